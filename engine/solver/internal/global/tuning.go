package global

const (
	largest  = 1e150
	farthest = 1e50

	openSteps    = 10.0
	openFactor   = 4.0
	looseSteps   = 1e5
	looseDecades = 20.0
	zeroLog      = 0.0

	usualBudget       = 200
	leastDesign       = 8
	mostDesign        = 60
	designPerVariable = 10
	designShare       = 0.2

	refitGrowth    = 1.15
	mostSites      = 180
	mostConsidered = 1000
	promisingShare = 0.4
	longestLength  = 3.0

	nearPerVariable = 6
	nearShare       = 0.5
	mostNear        = 120
	nearFrom        = 1.4
	nearReach       = 1.5
	leastReach      = 1e-9
	nearEvery       = 3
	wholeEvery      = 4
	exploitEvery    = 3
	refineShare     = 0.3

	likely        = 0.5
	safe          = 0.85
	coarseValues  = 12
	exactRepeats  = 20
	modelDoubt    = 1.5
	limitDoubt    = 1.1
	safeInLongRun = 0.95
	noiseWeight   = 4.0
	checkShare    = 0.06

	replicateGain   = 1.0
	sitesInRun      = 140
	clearShape      = 0.3
	leastBlockCalls = 3
	blockSites      = 5
	mostShared      = 0.9
	failurePower    = 3.0
	countsInWeight  = 1e4
	newtonSteps     = 3
	longestOdds     = 9.0
	mostly          = 0.8
	contradiction   = 2.0
	refineInLongRun = 0.6
	failurePenalty  = 50.0
	caution         = 2.0
	mostCaution     = 0.95
	failureMemory   = 0.15
	triesForNew     = 2000

	mostOutdated  = 120
	outdatedCalls = 5
	guideEvery    = 6

	leastBeforeHandOver = 200
	leastAfterHandOver  = 200
	handOverPerVariable = 10
	mostBeforeHandOver  = 400
	handOverShare       = 0.3
	rivalErrors         = 1.5
	localStep           = 0.15

	rivalRadius  = 0.7
	rivalReach   = 0.35
	rivalTries   = 3
	smallOfNoise = 0.05
	smallOfRange = 0.002
	rivalEvery   = 4
	rivalGain    = 0.03
	stallNoise   = 1.0
	stallExtra   = 3
	rivalTurns   = 2
	leftDoubt    = 2.0
	quietNoise   = 3.0
	quietShare   = 0.005

	smallChance    = 0.02
	leastProposals = 8
	leftEvery      = 6

	randomPoints    = 120
	nearPoints      = 60
	rounds          = 6
	roundPoints     = 32
	eliteSize       = 8
	firstStep       = 0.3
	leastStep       = 0.01
	differenceShare = 0.3
)

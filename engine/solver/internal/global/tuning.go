package global

const (
	largest  = 1e150
	farthest = 1e50

	openSteps    = 10
	looseSteps   = 1e5
	looseDecades = 20
	edgeShare    = 0.1

	usualBudget       = 200
	leastDesign       = 8
	mostDesign        = 60
	designPerVariable = 10
	designShare       = 0.2

	refitGrowth   = 1.15
	mostSites     = 160
	longestLength = 3

	likely       = 0.5
	safe         = 0.9
	exactRepeats = 20
	modelDoubt   = 1.5
	noiseWeight  = 4
	checkShare   = 0.08

	replicateGain     = 0.25
	callsPerReplicate = 60

	randomPoints    = 120
	nearPoints      = 60
	rounds          = 6
	roundPoints     = 32
	eliteSize       = 8
	firstStep       = 0.3
	leastStep       = 0.01
	differenceShare = 0.3
)

package global

// The table of tuning. It was chosen on tuningProblems and monteCarloProblems; BenchmarkAnswers scores those and others.
// A change to it changes the path of a run, which TestPathsAreUnchanged notices.
const (
	// Limits on numbers, so that their squares stay finite.
	largest  = 1e150 // of a value
	farthest = 1e50  // of a variable without bounds

	// The box of a variable that lacks a bound.
	openSteps    = 10.0 // typical steps to each side, which by default reach from 0 to twice the start
	openFactor   = 4.0  // to each side of a positive size; also how fast a box that shows nothing grows
	looseSteps   = 1e5  // a wider range only stands for none, as in Task.DefaultScale
	looseDecades = 20.0 // the same on a log scale

	// The first design.
	usualBudget       = 200 // to plan for where there is no budget
	designShare       = 0.2 // of the budget
	designPerVariable = 10  // at most, the usual rule for a first model
	mostDesign        = 60  // beyond which a model places points better than chance does
	leastDesign       = 8   // unless there are so few variables that two more than their number will do

	// The models.
	refitGrowth    = 1.15 // of the data between fits, so that all of them cost a few times the last
	mostSites      = 180  // in the whole view, whose fit costs their cube
	promisingShare = 0.4  // of those are the best; the others cover the box
	mostConsidered = 1000 // in choosing them
	longestLength  = 3.0  // so that a variable which seems not to matter still counts in distances
	coarseValues   = 12   // an output with fewer values than this, which often tie, is not warped
	exactRepeats   = 20   // that must agree before such an output counts as free of noise
	exactProofs    = 3    // repeats that must agree before another output does; rounded values may by chance
	countsInWeight = 1e4  // the surrogate weighs by whole counts, and the log odds need finer weights
	newtonSteps    = 3    // from each site's own log odds, which are already close
	longestOdds    = 9.0  // as a logarithm: about 1 in 8,000
	mostly         = 0.8  // stands for "always" in a limit on an output of two values

	// The best site's surroundings.
	nearPerVariable = 6    // sites at least, to show the curvature
	nearShare       = 0.5  // of the whole view's sites, if that is more
	mostNear        = 120  // sites
	nearFrom        = 1.4  // times as many in all, or the two views would be the same
	nearReach       = 1.5  // times their root mean square distance, which holds most of them
	leastReach      = 1e-9 // of the box

	// The turns. Without the surroundings' a sharp minimum is missed, and without the box's a better valley.
	nearEvery       = 3    // while searching
	wholeEvery      = 4    // while refining
	exploitEvery    = 3    // while refining, for what the models would recommend
	refineShare     = 0.3  // of the budget is left when refining begins
	refineInLongRun = 0.6  // with requirements, whose noise takes most of the calls to average out
	checkShare      = 0.06 // is left when the answer is checked: enough to expose a wrong model

	// Other valleys.
	rivalEvery   = 4     // turns, of which
	rivalTurns   = 2     // go to them once the best has stalled
	stallExtra   = 3     // turns beyond one a variable, without a gain above the noise, are a stall
	smallOfNoise = 0.05  // so is an expected gain below this share of the noise,
	smallOfRange = 0.002 // or of the values' spread
	rivalRadius  = 0.7   // lengths: a site with a better one this near is in that one's valley
	rivalReach   = 0.35  // lengths, of a step within a valley
	rivalGain    = 0.03  // of its way to the best value is the least that a step must promise
	rivalChance  = 0.1   // or this chance of being feasible, in a valley that is not yet
	rivalTries   = 3     // valleys are looked at in one turn

	// The answer.
	likely        = 0.5  // chance of meeting the requirements at which a site sets the value to beat
	safe          = 0.85 // at which it is recommended; the monitor's own is a little lower
	safeInLongRun = 0.95 // where calls are many, certainty costs little
	unsafePenalty = 1e3  // in warped values, for each factor of e that a chance falls short: more than any gain
	fewCalls      = 10.0 // at which the error is doubled, since the noise level is still rough
	modelDoubt    = 1.35 // widens the objective's error, for choosing by the same model: 95% intervals then hold
	limitDoubt    = 1.1  // the same for a limited output, which has less say in the choice
	noiseWeight   = 4.0  // calls that the model's noise level counts as, beside the checks' own scatter
	contradiction = 2.0  // standard errors between the checks and the model, beyond which the checks are believed

	// What is left.
	smallChance    = 0.02  // of a gain that still counts as possible
	leftDoubt      = 2.0   // widens it, since a model is too sure of what it has not seen
	leastProposals = 8     // before anything is said
	leftEvery      = 6     // proposals; it costs as much as two
	quietNoise     = 3.0   // noise levels are a negligible gain, as in the verdict's other rule
	quietShare     = 0.005 // of the gain so far is too, which ends a search without noise

	// Failures. A region that fails is never measured, so its expected improvement stays high.
	failurePower   = 3.0  // of the chance of success, to outweigh that
	failureMemory  = 0.15 // the weight of the last call in the rate of failures
	caution        = 2.0  // times that rate is the chance of success that a call needs,
	mostCaution    = 0.95 // up to this
	failurePenalty = 50.0 // the power of any shortfall
	triesForNew    = 2000 // random points that must all have been called before the box counts as exhausted

	// Several calls at a point.
	sitesInRun      = 140 // at least, so that the whole view takes them all
	replicateGain   = 1.0 // the calls tell as much as was known there before
	clearShape      = 0.3 // of the differences between the first sites is the noise that their means may have
	leastBlockCalls = 3   // at a site, to show how much noise is shared
	blockSites      = 5   // more would sharpen differences, but leave too few seeds for the level
	sharedErrors    = 3.0 // standard errors by which shared noise must show
	mostShared      = 0.9 // since points far apart share less than the mean

	// Outdated evaluations.
	mostOutdated  = 120 // sites
	outdatedCalls = 5   // of the best are called afresh
	guideEvery    = 6   // proposals between corrections

	// The hand-over.
	leastBeforeHandOver = 200  // calls; until then the models here gain more
	leastAfterHandOver  = 200  // the local solver begins with no model, and needs as many,
	handOverPerVariable = 10   // or this many for each number
	handOverShare       = 0.3  // of the budget is spent first, or twice that while another choice is as good,
	mostBeforeHandOver  = 400  // or so many proposals
	rivalErrors         = 1.5  // standard errors within which it is as good
	localStep           = 0.15 // of the surroundings is the local solver's typical step

	// The search for a point to call, which is most of the solver's time.
	randomPoints    = 120
	nearPoints      = 60
	rounds          = 6
	roundPoints     = 32
	eliteSize       = 8
	firstStep       = 0.3  // lengths, in the first round
	leastStep       = 0.01 // in the last
	differenceShare = 0.3  // of the moves follow a difference, which runs along a requirement's edge
	integerMoves    = 0.3  // of the moves that would round to none go one whole step
)

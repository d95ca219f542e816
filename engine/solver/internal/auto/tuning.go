package auto

// This file is auto's table of tuning. The descent's values were chosen on the Moré–Wild problems,
// and the others on the catalog's tuningSimulations. Lengths are in scales or in radii of the region.

// thresholds decide between a descent and averaging, and depend on whether seeds are honoured. Gains and changes are in noise levels.
type thresholds struct {
	faintChange float64 // if no pair of the initial design changes by this much, averaging begins at once
	clearGain   float64 // a run that has gained this much is left to a descent
	patience    float64 // below that, a descent may stall for this long for each level gained, beyond leastStall
	leastRadius float64 // and for ever if its region is smaller than this, as the signal is then strong
	largeLoss   float64 // a rare loss above this share of the gain ends a descent at once
	targetPower float64 // of the number of variables in the target curvature; with common seeds, long steps make noise of their own
}

// thresholdsFor favours averaging where seeds are honoured, since they then cancel most of the noise.
func thresholdsFor(seedsRepeat bool) thresholds {
	if seedsRepeat {
		return thresholds{faintChange: 15, clearGain: 200, patience: 0.05, leastRadius: 0, largeLoss: 0.05, targetPower: 0.25}
	}
	return thresholds{faintChange: 1, clearGain: 20, patience: 1, leastRadius: 3, largeLoss: 0.5, targetPower: 1}
}

// The initial design.
const (
	firstLength   = 1    // of the pairs
	widerLength   = 5    // of those of a restart
	doubtfulScale = 1000 // a start near 0 gives a tiny scale; one that goes this many times into 1 is in doubt
	mostTies      = 40   // repeats of a whole-number value before it counts as exact
	firstLuck     = 4    // noise levels by which a single call must be lower to become the answer
)

// The stages of a descent that stalls, in simplex gradients of n + 1 calls.
const (
	leastStall  = 3    // averaging may take over
	testAfter   = 10   // its answer may be tested by a wider restart
	gatherAfter = 30   // it keeps near its answer
	endAfter    = 60   // it ends, if repeats can add nothing
	doneShare   = 3e-6 // of its gain: with more left than this, a restart is not worth its calls
)

// A descent's model.
const (
	degree     = 6   // the highest order of the Taylor series
	orderLean  = 0.3 // each order's prior leans towards the largest size that the data allow, against overconfidence
	noiseLean  = 0.6 // and so does the noise
	mostCubic  = 0.3 // caps the variance of the third order, as a share of that of the typical change
	mostGrowth = 0.1 // of the noise with the value; more would let a lucky centre look exact, and all else noisy
	clipAt     = 100 // times the usual change at its distance: a value above this says only that the place is high
	outlierAt  = 3   // standard deviations beyond which a site loses weight
	rareAt     = 6   // standard deviations beyond which a call may be a rare loss, and is repeated
	lossShare  = 0.2 // of a rare loss: the first guess at the noise, as if it came in one call of 25
)

// A descent's region.
const (
	goodRatio      = 0.5  // a step that achieves this share of its predicted decrease may grow the region
	poorRatio      = 0.1  // one that achieves less shrinks it
	grow           = 1.8  // the factor after a good step
	shrink         = 0.6  // and after a poor one
	shortStep      = 0.3  // a step shorter than this shrinks the region too
	leastSignal    = 2.0  // noise levels of change across the region, below which it does not shrink
	mostStretch    = 5    // times the way travelled, which keeps a variable that has no effect from running off
	shapeRate      = 0.15 // the share of the way to the model's shape that one iteration goes
	shapeSpan      = 2    // the largest logarithm of a ratio of curvatures that it acts on
	flatDecrease   = 0.3  // curvature counts as flat below this share of the predicted decrease
	flatNoise      = 0.3  // plus this share of the noise
	meanCentreRate = 0.15 // how fast the mean centre catches up with the centre
)

// A descent's calls.
const (
	largestPlan  = 512   // points of one iteration, whatever the batch: each costs the square of their number
	leastReach   = 2     // points for the model are sought at least this far out
	mostReach    = 16    // and up to this, while the furthest are the best
	lead         = 2     // times a drifting centre's lead on its mean: the model is improved that far ahead, for curved valleys
	gatheredRise = 4     // noise levels above its answer within which a finished descent calls
	nearby       = 0.03  // a distance over which the objective changes by much less than the noise
	asyncShare   = 0.125 // of the workers: so many calls arrive between two fits, which bounds the work for each
)

// Failures.
const (
	unusableRate  = 0.1 // the weight of the latest call in the share of unusable ones
	mostUnusable  = 0.5 // above this share, the region draws back
	boundaryRange = 4   // the distance within which calls place the edge of the failures
)

// The regression of averaging.
const (
	mostForCrossTerms = 14    // variables; with more, the data could not settle the cross terms, and the work grows as n⁴
	termLean          = 0.5   // as orderLean, for the squares and the cross terms
	halfWeightAt      = 1.4   // the distance at which a call has half its weight
	weightPower       = 3     // of the squared distance, as in Larson 2012, (3.15)
	leastWeight       = 0.02  // a call with less is left out
	mostRise          = 30    // times the noise and the usual change: a value above that is clipped
	mostCalls         = 20000 // in one fit, which bounds the memory
	refitShare        = 0.04  // by which the calls grow between two fits, so that the work for each stays level
	keptBlocks        = 20    // the latest are kept even if far away, and place the edge of the failures
	settlingSeeds     = 5     // up to this many, each fit is repeated, since the first guesses at the variances are rough
	leastSeeds        = 30    // with fewer, a rare loss may not have shown yet
)

// The region of averaging. A step is the root mean square of one variable's moves in a block.
const (
	firstStep       = 2    // in scales
	manyVariables   = 4    // with more, a block moves so many at once that each must move less
	firstOfWay      = 0.15 // or this share of the way that the variable has travelled
	firstLongest    = 2.5  // the longest step, until the centre travels at full speed or nothing at all shows
	mostOfWay       = 0.3  // or this share of the way travelled
	mostOfRange     = 0.25 // but no more than this share of the variable's range
	mostLongest     = 1e7  // where the search for any signal ends
	blankAt         = 1.5  // standard errors below which slope and curvature count as nothing at all
	towardBound     = 0.6  // the share of the way to a bound that a block's points may go
	stepToBound     = 0.3  // and that the centre may go; at 0.6 it came too near a pole before the blocks showed it
	nearBound       = 0.02 // the distance from which the centre may go all the way
	damping         = 2    // a slope of t standard errors moves a variable by t/damping steps
	targetCurvature = 0.5  // along one step, in standard deviations of the noise that seeds do not cancel
	targetDecay     = 0.2  // the power of the calls by which that falls; theory gives 1/3 in the limit
	travelCurvature = 2    // times the predicted decrease is added to it, so that the region grows on a long way
	curvatureMargin = 0.5  // standard errors by which the curvature must miss its target
	reshapeRate     = 0.25 // half of the power that would meet the target at once
	mostFactor      = 1.3  // by which one iteration stretches or shrinks a direction
)

// The log scales of averaging. Ratios are to the variable's start.
const (
	leastLogRatio = 3   // of its lower bound, below which a logarithm would change little
	mostLogRatio  = 100 // so far below, the scale turns linear again, so that a best value of 0 is within reach
	leastLogStep  = 1.2 // the factor of one scale; at 1.5, variables that had to move together were lost
	mostLogStep   = 2   // the same, where wide bounds call for long steps
	mostStartStep = 5   // a start that goes this many times into its scale is only a guess at "small"
)

// Integers.
const (
	integerStep  = 0.6 // the least step of averaging, in whole numbers, so that blocks reach both neighbours
	integerReach = 2   // the distance within which a shift of the integers is considered
)

// The answer. Scores are in standard errors of the difference from the start.
const (
	betterAt         = 2     // the score that makes a centre the answer
	provenAt         = 4     // beyond this score, only one block in so many calls the start
	worseAt          = 2.5   // the score that sends the search back to the start
	leastComparisons = 6     // before it may
	fallDoubt        = 0.5   // of the model's fall since earlier centres, which chose them and so flatters them
	agreeWithin      = 1     // the standard errors within which the means of fewer and of more centres must all agree
	doubtfulRise     = 2     // noise levels above the answer, at which a centre's call keeps it from becoming the answer
	enoughOfGain     = 0.01  // averaging has done enough when it expects less than this share of its gain to be left
	enoughOfNoise    = 0.005 // or this share of the noise, if that is more
	leastEvents      = 10    // and when its estimate of the noise rests on so many calls
	optimism         = 1.75  // widens a descent's error: the model that values the centre also chose it
	meanOptimism     = 1.1   // widens averaging's, whose variance is only an estimate
	checkShare       = 40    // one call in so many is kept to check a descent's answer
	leastCheck       = 5     // but at least so many,
	mostCheck        = 20    // and at most so many, which give its value to a quarter of the noise
	contradictionAt  = 2.5   // standard errors, or times the noise, at which the check overrules the model
)

// largest bounds the values that auto works with, in its unit, so that their squares stay finite.
const largest = 1e100

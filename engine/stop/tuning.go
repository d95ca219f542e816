package stop

// The verdict's tuning. It was chosen on the runs described in docs/appendix/measurements.md, to save the most
// evaluations while stopping under 1% of runs early. Each entry has a test in verdict_test.go.
const (
	// The window, in points, over which the best value must rest.
	windowPerVariable = 8   // a few rounds of any method that tries each variable
	windowExtra       = 40  // in few variables, luck alone gives rests this long
	windowShare       = 0.1 // of the run: a slow run needs a longer rest
	patience          = 4   // times longer where a rest shows less; see whyPatient
	escapeMargin      = 1.5 // times the longest plateau that the run has escaped, since it may again

	// The window, in evaluations, over which a search of a whole box must have had too little left. It tries other
	// valleys meanwhile. These were chosen on the problems of that solver's benchmarks, and box_test.go has their tests.
	quietPerVariable = 2
	quietExtra       = 10
	quietShare       = 0.25 // of the run

	// Before so many points nothing is said.
	fewestPerVariable = 3  // a first design, and a step from it
	fewestPoints      = 12 // the least that shows a noise level
	typicalDim        = 10 // for a log that does not show its variables

	// Tolerances, in noise levels ε.
	clearGain     = 3.0  // noise seldom gives as much
	luckyGain     = 2.0  // the lowest of many noisy values creeps down by this much; halved for a patient window
	medianFall    = 0.1  // a median is sharp, and even a slow fall adds up
	settledAbove  = 2.0  // from the lowest median so far: further off, the search is exploring
	settledSpread = 3.0  // noise alone gives 1.28: a wider spread is the landscape
	wildestLuck   = 30.0 // from the median to the best value: heavy tails give as much, but further off lies a better region
	smoothSpread  = 0.5  // a narrower one means noise that is deterministic, or common to all points
	leftAbove     = 10.0 // from the lowest median: the search has restarted, well past any wobble of ε

	// A median is of so many points a variable, and of two variables' worth at least.
	medianPerVariable = 10
	// Noise below this share of f is arithmetic's own, and spoils no finite difference.
	harmlessNoise = 1e-11
)

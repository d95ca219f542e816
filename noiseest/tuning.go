package noiseest

// The tuning of the estimates from a run's history, chosen on the runs in docs/appendix/measurements.md.
// A level is a noise level. The probe's constants stand beside its code, and follow Moré and Wild (2011).
const (
	// Which samples are looked at.
	pairsPerVariable = 12   // enough for some close pairs along every variable
	fewestPaired     = 60   // six groups of pairs
	mostPaired       = 160  // older samples lie too far away, and cost time
	nearLevels       = 8    // noise may change with f, so pairs more levels than this above the lowest are left out
	nearSpreads      = 8    // likewise for the model, in spreads of the values from their median
	refitShare       = 0.25 // of the window must be new before the model is fitted again

	// What counts as an estimate.
	fewestPairs   = 10  // or degrees of freedom: fewer give a level that is off by a third or more
	sameScatter   = 1.8 // two groups of ten pairs seldom differ by more, if both are noise
	modelMargin   = 1.5 // within this factor the model and the pairs agree, and the model is preferred
	manyRepeats   = 15  // so many repeats settle the level whatever the close pairs say
	fewestRepeats = 3   // so few do if the close pairs give no level, or a far higher one
	nearRounding  = 1.5 // a level within this factor of the rounding error is that error
	tailCut       = 3.5 // standard deviations, at which an error is clipped
	outlierCut    = 10  // standard deviations, from which an error is taken for a slope, and left out

	// When a level is trusted.
	trustedFreedom  = 6    // of repeats: the level is then within a factor of 2, nineteen times in twenty
	flatSpan        = 10   // differences that stay level over this ratio of distances are noise, if the model agrees
	sureSpan        = 100  // over this ratio they are noise without a model
	agreement       = 1.6  // successive estimates within this factor are of one level
	provenAgreement = 2.2  // wider once the level is proven, so that chance does not undo it
	shrinkage       = 4    // a model's misfit would have fallen if its neighbourhood shrank by this factor
	noiseOnlySpread = 1.35 // values that spread no more than this many levels hold nothing but noise
	lowTail         = 1.3  // levels from the median to the lowest value: noise has more, values near a minimum less
	longStreak      = 4    // windows, over which a level without such a tail must hold
	localRatio      = 10   // a search is local once its neighbourhood, or its values' spread, shrank by this factor
	staleGain       = 30   // levels by which f may improve before the noise must be measured again

	// The true value at the best point.
	manyCalls    = 5    // enough for their mean to have no heavy tail
	choiceMargin = 1.25 // widens a standard error, since the neighbourhood with the least variance was chosen
	leastPrior   = 0.3  // divided by √n, the variance of true values that n neighbours could miss
	sharedError  = 25   // neighbours whose variance is this many times under the noise's share one error
)

package sampling

// Limits, and what every method uses. An option's default stands where the option is declared.
const (
	largestSample             = 1_000_000     // calls at one point that an option may ask for, since each is kept
	mostVariables             = 2000          // for the methods whose memory grows as the square of their number
	smallestGain, largestGain = 1e-300, 1e300 // that the user may give: near the range of a float64
	probeCalls                = 20            // enough for a difference table, or for repeats and a check of the seeds
	lastBits                  = 1e-13         // the share of |f| by which values may differ only by the order of their sums
	z95                       = 1.96          // the normal quantile of a two-sided 95% interval
	firstMaxStep              = 4             // in scales: a scale is a typical step, and success lengthens this
)

// Difference intervals, in scales.
const (
	shortestInterval      = 1e-7 // near the root of the machine precision, below which rounding rules
	longestInterval       = 4    // a difference over more than a first step says little of the slope
	longestForward        = 1e-4 // a forward difference's bias is in proportion to it, so central ones take over here
	smoothInterval        = 1e-2 // where the probe gives none and the noise cancels: its bias is of order 1e-4
	noisyInterval         = 0.3  // where the noise does not cancel, and only a long difference shows a slope
	clearSecondDifference = 10   // noise levels, at which the gradient's noise costs about a fortieth of a level in f
	clearFirstDifference  = 100  // noise levels, at which the slope is known to 1% and needs no longer interval
	mostIntervalChange    = 4    // the factor in one iteration, since it rests on one noisy difference
)

// The line searches: vss, fd-qn and saa.
const (
	armijoShare              = 1e-4      // η (Krejić and Krklec Jerinkić, §5)
	averageWeight            = 0.85      // η̃ (the same)
	maximumMemory            = 10        // M (the same)
	slackDecay               = 1.1       // the power of k (the same); above 1, so that the slacks have a finite sum
	paperHalvings            = 60        // with paper=true a search goes on to the precision of a float64
	fdqnHalvings             = 26        // end near 1e-8, as in Bollapragada and Wild's own code
	smoothHalvings           = 12        // after these, better differences or more calls are likelier to help than a shorter step
	noisyHalvings            = 8         // fewer, since independent noise hides a short step's decrease
	wolfeShare               = 0.9       // c₂, the usual value for Newton steps (Nocedal and Wright, §3.1)
	mostDoublings            = 5         // towards Wolfe's condition, since each costs a gradient
	paperCurvature           = 1e-2      // β (Bollapragada and Wild, eq. 17)
	sr1Skip                  = 1e-8      // r, below which the update is skipped (Nocedal and Wright, eq. 6.26)
	spectralLimit            = 1e10      // with paper=true, bounds the spectral length and its inverse, as the theory needs
	conjugateSteps           = 10        // for a Newton step, since each costs a gradient on the subsample
	loosestResidual          = 0.01      // the share of the gradient that ends them: a noisy Hessian deserves no more
	fastestGrowth            = 5         // of the sample in one variance test, which rests on a noisy variance
	pilotSteps               = 5         // two pairs of falls, three steps apart, give the diagonal schedule its rate
	fastestRate, slowestRate = 0.1, 0.95 // keep that rate from 0 and 1, where the gap's estimate breaks down
	stepGrowth               = 4         // a step may be this many times the last, so that a poor Hessian cannot throw it far
	stallShrink              = 16        // a failed search has refused the long steps, so the next begins this much shorter
	stallGrowth              = 4         // and has this many times the calls, which halves the standard error
	clearRise                = 3         // standard errors by which an iterate is worse before an earlier one is the answer: chance seldom does it
	negligibleShare          = 1e-3      // of a standard error is no gain, though common draws can resolve it
	futileBelow              = 1e3       // a step that gains this many times less again is not worth its calls
	stagnantIterations       = 10        // and n/2 more without gain make an end: the nonmonotone rules remember as many
	patience                 = 2         // failed searches on the largest sample make an end too: one may be the direction's fault
)

// The stochastic approximations: sa, scaled-sa and spsa.
const (
	spallPower, spallIntervalPower  = 0.602, 0.101 // α and γ, the lowest that the theory allows (after Spall)
	centralPower                    = 1.0 / 6      // γ that balances a central difference's bias against its noise
	leastOffset, mostOffset         = 10, 100      // A is a tenth of the steps (after Spall), but a run may outlast its budget or end long before
	assumedSteps                    = 1000         // with no budget: the fewest that give the largest offset
	turnChance, turnMargin          = 0.5, 0.1     // P and v (after Xu and Dai): pure noise turns half the time
	pilotCount, mostPilotLines      = 4, 40        // estimates at the start: enough for a spread, and bounded for many variables
	scanSteps, shortestScan         = 11, 1.0 / 64 // doubling steps up to 16 scales, since a scale is only a guess
	assumedCondition                = 100          // L/μ, which nothing at the start reveals
	assumedDistance                 = 10           // scales to the solution in each variable: a default scale is a tenth of one
	leastNormShare                  = 1e-3         // of the first gradient: the ε of paper=true, freed of the units of f
	clearGradient                   = 3            // times its error, above which hybrid can trust a gradient for a search
	hybridHalvings                  = 20           // reach a millionth of the first step, and then the gain rule takes over
	clearChange                     = 4            // standard deviations at which a change in f is believed: thousands of steps are tested
	gainCut, gainRise               = 0.5, 1.2     // after a clear rise or fall: too large a gain does more harm than too small
	gainRecovery                    = 1.05         // undoes a cut in some 15 quiet steps, so that the gain rule rules in the end
	noiseRepeats, noiseSpacing      = 8, 10        // calls give the noise to a quarter; steps apart at least, to bound their cost
	intervalTooLong, intervalShrink = 0.7, 0.8     // c shrinks only on a clear sign, and by less than it asks, as the sign is noisy
	idleSteps, idleLength           = 50, 1e-10    // steps that go nowhere, in scales, end a run: noise or a bound can stop a few
)

// The factors that widen a reported standard error.
const (
	meanOptimism = 1.1  // of an average that was minimized, and so is a little lucky
	stepOptimism = 1.75 // of a few calls at the start or at one step, whose noise level is a rough estimate
)

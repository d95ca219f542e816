package thesis

// Both methods. The first seven are those of Algorithm CSV2 in §3.5.2.
const (
	acceptable    = 1e-6 // η₀, the least ρ that a certified model's step needs
	successful    = 0.5  // η₁
	contraction   = 0.5  // γ, and ω in the criticality step
	expansion     = 2    // γ_inc
	critical      = 0.01 // ε_c
	criticalAbove = 2    // μ: a critical model's radius is brought below μς …
	criticalBelow = 0.5  // β: … but not far below βς
	leastPivot    = 1e-4 // ξ_acc of FindSet (§3.4), the threshold for taking a point into a poised set
	unitLength    = 10   // scales to the thesis's length of 1: its variables are of size 1, and a default scale is a tenth of one
	largestDim    = 60   // variables at most, since the work of a fit grows as n⁶
	optimism      = 1.75 // widens the error that is reported: the fit that values the centre also chose it
)

// wls-tr.
const (
	keptRadii    = 3    // r of Algorithm MIA (§3.4): points further away than this many radii are phased out
	leastGain    = 1.01 // ξ_imp: what a new point must gain to replace one of an interpolation set
	leastWeight  = 1e-8 // the theory needs the ratio of the weights bounded
	mostSubsets  = 4    // the set holds at most this many times the coefficients, so that a fit's cost is bounded
	failedRounds = 4    // rounds of failing points before the radius is blamed: fewer may be chance
)

// stochastic-tr. Chapter 4 gives no practical version, so the values are ours.
const (
	innerShare  = 0.5  // r of Algorithm 1: the linear model's share of the radius, which keeps it near the trial point
	largestRisk = 0.05 // α is the radius, as in the theory, but no model is trusted below the usual 95%
	leastCopies = 2    // points for each coefficient at least, so that the residual can show the noise
	keptModels  = 4    // the history holds this many quadratic models' points, so that a fit's cost is bounded
	drawRounds  = 5    // of new points for one model, so that a region where calls fail is given up
)

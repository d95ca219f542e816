package importance

// The tuned constants. Those that are not budgets were set on generated objectives whose true effects were known,
// under Optuna's TPE and random samplers, Nelder-Mead, Powell's method, CMA-ES and the auto solver.
const (
	// The budget.
	maxRows      = 1000    // rows read from a long run
	maxCells     = 100_000 // rows times variables read, so that very many variables cost no more
	fitRows      = 112     // rows in one fit, whose cost is their cube; with 96, weak variables of local searches went unseen
	maxVariables = 36      // varied variables in one fit: about fitRows/rowsPerVariable
	sobolPoints  = 192     // their sampling error is then smaller than the model's

	// Too little to go on.
	minRows         = 15   // distinct points
	rowsPerVariable = 3    // and for each varied variable
	minMoves        = 4    // rows off a variable's most common value; fewer could all be outliers
	minSpan         = 0.01 // of a variable's size; a finite difference or a rounding error moves it less

	// Kinds of variable and of search.
	startRows     = 12   // a sampler's first points are spread evenly; TPE's first 10 are random
	logRatio      = 8    // highest over lowest, below which a log scale changes little; 16 to 128 is one
	localLogRatio = 100  // the same for a local search, whose first points say little
	fewValues     = 8    // a numeric variable with no more values than this is taken to have none between them
	localCover    = 0.5  // a sampler's first points span more of a range than this; random ones span 0.85
	smallStep     = 0.07 // of a range
	localSteps    = 0.75 // a sampler has fewer small steps than this share; TPE can pass 0.6

	// The rows that the model takes.
	outlierSigmas = 3  // at 4, crashed trials gave shares to idle variables
	outlierRounds = 2  // the largest outliers hide the others
	capSpreads    = 20 // a sampler's values count as no more than this many spreads above the best: diverged is diverged
	startSpreads  = 3  // a local search's step overshot if it is this many times as far above the best as the start was

	// When to say nothing.
	maxDoubt         = 0.1    // share of the variation that may hide in a variable's effect
	localDoubt       = 0.04   // the same in a local search, where one doubtful variable may stand in for any other
	pathCollinearity = 0.75   // a variable that the others explain this much of moved with them along a path,
	pathDoubt        = 0.0005 // and only a model that is all but exact tells them apart;
	lineCollinearity = 0.99   // beyond this, none does
	relativeDoubt    = 0.05   // of a variable's own effect: doubt that is small beside it passes those limits

	// Good ranges.
	spreadShare    = 0.05  // of the way from the best to the median, the tolerance when the noise is unknown
	edgeErrors     = 2.75  // standard errors by which a good value keeps the tolerance; the model is too sure at a kink
	clearErrors    = 3     // an effect beyond this many standard errors has shown
	anyError       = 1.5   // "any" needs a standard error below this many tolerances,
	idleShare      = 0.002 // or else a share below this
	idleAnyError   = 0.03  // and a standard error below this share of the spread
	idleTolerances = 300   // and this many tolerances, or a weak variable hides beneath a steep start
)

package confirm

// The tuned constants. They were set on generated logs whose true values were known.
const (
	// The race.
	raceShare   = 0.7  // of the budget; the rest goes to the leader, which then has 12 calls of 30
	keptShare   = 0.5  // of the race's remaining calls, which one round may spend
	roundShare  = 0.05 // of the calls so far, the least that a round makes
	hopeless    = 0.01 // the chance of beating the leader below which a candidate gets no call
	sure        = 0.8  // the chance of meeting the requirements, short of which a safer candidate leads
	promising   = 0.5  // a better candidate that is this likely to meet them is called before the leader,
	leaderCalls = 4    // once that has so many calls
	caution     = 1    // standard deviations added to each estimate, so that a little-tried candidate cannot take the lead by luck
	mostFailed  = 2    // more failed calls than good ones, at which a candidate is out

	// The estimates.
	priorMisfit    = 0.25 // of one call's variance, added to that of the log's estimate, whose model may be wrong
	priorShift     = 9    // times that: the variance of an error that all of the log's estimates share
	guessedFreedom = 3    // degrees of freedom until which the log's errors stand in for the noise
	pairedFreedom  = 3    // and from which the paired differences show what common seeds cancel
	borrowed       = 12   // the most that the other candidates lend to one's own
	unlike         = 4    // a ratio of variances beyond which they lend nothing
	wild           = 400  // and beyond which a candidate is left out of the pooled noise

	// Agreement with the log.
	fineAgreements   = 3      // calls that must repeat a value before the simulator counts as deterministic,
	coarseAgreements = 12     // or so many where values can agree by chance
	strictLevel      = 0.9999 // of the allowance for a noise level that was underestimated; the test is made every round
	luckMargin       = 1      // noise levels by which a logged value may be off, beyond the luck of its rank
	freshErrors      = 2      // standard errors by which the fresh mean may be off
)

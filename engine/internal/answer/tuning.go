package answer

// The tuning of the answer. It was chosen on the runs described in docs/appendix/measurements.md.
const (
	// The model.
	fewestModelled  = 12   // points; fewer leave the priors as they were
	mostModelled    = 100  // its cost is the cube of this
	nearestModelled = 70   // of those are the nearest to the best point, where noise can be told from shape
	mostVariables   = 40   // beyond which so few points show nothing
	firstValues     = 20   // of a variable show its scale; later ones crowd wherever the objective is good
	leastLogRatio   = 20   // between the ends of a range, under which a log scale hardly differs
	wideShare       = 0.15 // of a variable's range, which the latter half of a global search still covers

	// Weighing a point's calls against the model.
	roughness = 0.1  // of the noise's variance: so much of a point's true value is finer than the model can follow
	misfit    = 0.24 // of the variance of a point's mean, added for a model that was fitted to the values that then chose the point
	mostPull  = 2.2  // standard errors between the two, beyond which it is the model that is wrong

	// A point's own calls.
	fewestRepeats = 3    // show something of their own noise
	enoughRepeats = 5    // to set the least that it can be, and to have no luck worth removing
	chanceLow     = 0.02 // at which repeats rule a higher level out
	exactFreedom  = 3    // repeats that agree, with none that differs, show a simulator to be deterministic
	knownFreedom  = 6    // of repeats that differ: the level is then within a factor of 2, 19 times in 20

	// The choice.
	SureChance = 0.8 // the chance of meeting the requirements, short of which a safer point is preferred
	mostRivals = 32  // of the lowest values are weighed, beside the model's points

	// The digits.
	clearChange  = 3    // noise levels between two values, beyond which their slope is the function's
	slopePoints  = 10   // with two more a variable, show the slopes in every direction
	mostLeeway   = 0.01 // of a variable's range, however little it seems to matter
	unseenLeeway = 1e-4 // of it, where no other value shows a slope
	shortDigits  = 4    // so few are printed as they are

	// A point at the edge.
	edgeShare  = 0.01 // of the range tried
	earlyShare = 0.1  // of it, within which the first half of a search comes to each of its bounds
	edgeCrowd  = 20   // once a twentieth of the points lie further out, the search has seen past it
	edgeValues = 4    // a variable that has taken fewer is often at an end by chance
)

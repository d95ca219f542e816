package table

// The numbers by which tables are found.
const (
	mostCandidates         = 6  // followed at once: a program prints few kinds of table, and each costs a split of every line
	mostSeries             = 12 // of labelled lines, followed at once
	mostHeaders            = 16 // remembered: nearly any line of words could be one
	headerReach            = 3  // lines from a plain header to its first row, which leaves room for units and a rule
	linesAroundLoneHeader  = 8  // with more, and no row, the file is other output and not an empty table
	namedBonus             = 20 // a row under a telling name outweighs this many of a matrix printed on the way
	mostFieldsOfLoneObject = 64 // a first line of JSON with more is read once a second one follows
	leastAmongOutput       = 3  // rows with no telling name, among other output; fewer are stray numbers
	rowsPerSkip            = 4  // at least, in such rows
	convincingRows         = 20 // under a telling name; after them, only a telling header starts another table
)

// The numbers by which columns are judged.
const (
	defaultSample           = 8 << 20 // bytes of cells kept to judge by: thousands of rows, yet hundreds of open logs fit in memory
	numbersPerWord          = 10      // in a numeric column, so that a rare "error" does not cost a variable
	manyColumns             = 256     // past them, a field that few rows have is a name made up for each row
	stepsOfTrend            = 4       // all one way, which five values do by chance once in 60 times
	stepsOfCounter          = 8       // of 1, in a first column of unknown name; a swept variable seldom has more
	mostWorkersUnseen       = 16      // so many ranks may show in a log with fewer rows
	risesOfClock            = 5       // through plausible Unix times, in a column with no name
	stepsOfBest             = 2       // in a best-so-far column that never turns; one may be a failed first value
	mostChoices             = 32      // in a category that nothing marks as a parameter; a column with more holds names or measurements
	freeChoices             = 3       // so many of its words need not have come again, as in a short run
	rowsOfConstant          = 3       // with one value; two rows may agree by chance
	mostWorkers             = 256     // so a run with parallel workers begins with a number below this
	penaltyRatio            = 1000    // times the size of every other value
	rowsOfFit               = 200     // the first ones, in which a search has not drawn its variables together yet
	rowsPerTerm             = 3       // at least, for a fit to mean anything
	explainedShare          = 0.1     // of a column's variance: if a fit to the columns before it leaves less, it may be their result
	movingShare             = 0.9     // of the rows in which the objective changes, at least, a result does too; the rest is its rounding
	exactShare              = 1e-6    // of the objective's: a fit that leaves less is a sum of parts, up to their rounding
	shownRows, shownRivals  = 5, 3    // in a question to the user
	rowsPerConditionalGap   = 10      // a parameter that is absent less often than once in so many rows is not conditional
	recoveriesOfConditional = 3       // from NaN to a number; a solver that has reached NaN seldom comes back
	shuffledFall            = 0.25    // of the rows: a counter that falls further was sorted, where parallel workers are only a little out of turn
	shuffledRange           = 3       // times the rows: values past that are a setting or a cost, not a shuffled count
)

package trace

// ReadOptions say how to read a log where its content does not.
// Columns are comma-separated names, 1-based numbers or ranges.
type ReadOptions struct {
	Format         string
	FCol           string
	XCols          string
	ConstraintCols string
	Pattern        string // a regular expression with the named groups f, x and samples
}

// Layout is what a reader has understood of a file so far.
type Layout struct {
	Format    string    // "dfotui" for a trace; empty until it is known
	Objective string    // the column or field read as f
	Guessed   bool      // nothing but its position says that Objective is f
	Variables []string  // the name of each coordinate of Eval.X; nil if the log shows no x
	Direction Direction // empty if the file does not say
	// Sparse says what the log holds where that is not every evaluation,
	// such as "one row a generation".
	Sparse   string
	Runs     int      // runs seen in the file; the records are those of the last
	Skipped  int      // rows that could not be read
	Warnings []string // each names the place, the cause and the remedy
	Stop     GracefulStop
}

// GracefulStop is how the optimizer that writes a format is asked to end.
// The zero value means that nothing is known.
type GracefulStop struct {
	Signal   string // such as "INT"
	File     string // or a file to write in its working directory
	FileText string
	// Caveat is set when the optimizer will end without writing its result.
	Caveat string
}

// Batch is what one poll of a file found.
type Batch struct {
	// Reset means that all earlier records are void: the file was truncated or
	// replaced, a new run began in it, or it has to be read another way.
	Reset   bool
	Records []Record
	Layout  Layout
	Missing bool // the file does not exist yet
	More    bool // the poll stopped at its limit; poll again at once
	Ended   bool // a stream has closed, and all of it has been read
	// Read and Size count bytes, for a progress bar. Size is 0 for a stream.
	Read, Size int64
}

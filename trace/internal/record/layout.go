package record

import "time"

// ReadOptions say how to read a log where its content does not.
// Columns are comma-separated names, 1-based numbers or ranges.
type ReadOptions struct {
	Format         string
	FCol           string
	XCols          string
	ConstraintCols string
	OutputCols     string // further results, beside those that the reader finds
	IgnoreCols     string // those to leave out, whatever they hold
	// Roles count where the fields above say nothing else. If they are empty, those remembered for the file are taken.
	Roles Roles
	// Limited names outputs that requirements are set on, one a line. A column of such a name is an output, unless XCols has it.
	Limited string
	Pattern string // a regular expression with the named groups f, x and samples
	Study   string // which study of an Optuna database or journal; by default the newest with a finished trial
	// ReuseEvals lets Read overwrite a batch's evaluations and their points once its function has returned, which is faster.
	ReuseEvals bool
}

// Layout is what a reader has understood of a file so far.
type Layout struct {
	Format    string    `json:"format,omitempty"`    // "dfotui" for a trace; empty until it is known
	Objective string    `json:"objective,omitempty"` // the column or field read as f
	Guessed   bool      `json:"guessed,omitempty"`   // little but its position says that Objective is f
	Variables []string  `json:"variables,omitempty"` // the name of each coordinate of Eval.X; nil if the log shows no x
	Direction Direction `json:"direction,omitempty"` // empty if the file does not say
	// Categories names each entry of Eval.Categories: the parameters that are choices, not numbers.
	Categories []string `json:"categories,omitempty"`
	// LogScale names those of Variables that the optimizer searches by their logarithm.
	LogScale []string `json:"log_scale,omitempty"`
	// Space has the Variables and the Categories together, in the log's order, with the bounds, kinds and
	// choices that it states. It is nil if the log gives no more than the names above.
	Space Space `json:"space,omitempty"`

	// Outputs names the results that an evaluation may have beside the objective.
	Outputs []string `json:"outputs,omitempty"`
	// Requirements are the limits that the log itself sets. An evaluation that breaks one is also marked Infeasible.
	Requirements Requirements `json:"requirements,omitempty"`
	// Objectives is set where there are several. The first is read as f, and the others are among the outputs.
	Objectives []Objective `json:"objectives,omitempty"`
	// ObjectiveChosen says that the user has named one of those several as the one to judge the run by.
	ObjectiveChosen bool `json:"objective_chosen,omitempty"`

	// Tool is the program that a table is known to come from, by the names of its columns.
	Tool string `json:"tool,omitempty"`
	// Columns has those of a table, also where an error says that the objective is in doubt.
	Columns []Column `json:"-"`
	// Roles are the ones that were chosen on the screen, or remembered from there, if they are in force.
	Roles Roles `json:"roles,omitzero"`
	// Doubts are the guesses that would change the answer if they were wrong, each with the flags that
	// settle it. They are the first of the Warnings too.
	Doubts []string `json:"doubts,omitempty"`
	// Likely is the direction that a table hints at, where it does not say, and LikelyBecause the reason.
	Likely        Direction `json:"likely,omitempty"`
	LikelyBecause string    `json:"likely_because,omitempty"`
	Order         RowOrder  `json:"order,omitempty"`

	// Study is the Optuna study that is read, and Studies all that the file holds, oldest first.
	Study   string   `json:"study,omitempty"`
	Studies []string `json:"studies,omitempty"`
	// Running is the trials that have begun and not ended, by number. It is only set after Follower.ShowUnfinished.
	Running []RunningTrial `json:"-"`
	// Heartbeats says that the study's workers send them, so that the trial of one that stands still is failed.
	Heartbeats bool `json:"heartbeats,omitempty"`
	// Ended is the optimizer's own notice that it has ended, in its words; empty while it has given none.
	Ended string `json:"ended,omitempty"`
	// Sparse says what the log holds where that is not every evaluation,
	// such as "one row a generation".
	Sparse   string       `json:"sparse,omitempty"`
	Runs     int          `json:"runs,omitempty"`     // runs seen in the file; the records are those of the last
	Skipped  int          `json:"skipped,omitempty"`  // rows that could not be read
	Warnings []string     `json:"warnings,omitempty"` // each names the place, the cause and the remedy
	Stop     GracefulStop `json:"stop,omitzero"`
}

// RunningTrial is an evaluation that another optimizer has begun. One whose worker was killed stays so for ever.
type RunningTrial struct {
	Number  int       // the optimizer's own, from 0
	Started time.Time // zero if unknown
}

// GracefulStop is how the optimizer that writes a format is asked to end.
// The zero value means that nothing is known.
type GracefulStop struct {
	Signal   string `json:"signal,omitempty"` // such as "INT"
	File     string `json:"file,omitempty"`   // or a file to write in its working directory
	FileText string `json:"file_text,omitempty"`
	// Caveat is set when the optimizer will end without writing its result.
	Caveat string `json:"caveat,omitempty"`
}

package record

import "time"

// Direction says whether lower or higher values are better.
type Direction string

// The directions. The empty one means that nothing has said, and counts as Minimize.
const (
	Minimize Direction = "minimize"
	Maximize Direction = "maximize"
)

// Sign is the factor that turns a value into one to minimize, and back.
func (d Direction) Sign() float64 {
	if d == Maximize {
		return -1
	}
	return 1
}

// Header opens a trace, and holds all that resume needs.
// At most one of Problem, Simulator and Watched is set.
type Header struct {
	Version   int        `json:"version"`
	Started   time.Time  `json:"started,omitzero"`
	Direction Direction  `json:"direction,omitempty"`
	Variables []Variable `json:"variables,omitempty"`
	Dim       int        `json:"dim,omitempty"` // the number of variables, where a watched log shows none

	// Constraints are linear inequalities that no call may break, such as "low + 1 <= high".
	Constraints []string `json:"constraints,omitempty"`

	// Objective is the output to optimize, or a weighted sum of outputs; empty where a call gives a bare number.
	Objective string `json:"objective,omitempty"`

	// From names the logs whose evaluations the run begins with. They are copied into the trace.
	From []string `json:"from,omitempty"`

	// Confirm is the plan of a run that calls a log's best points again, and searches for no others.
	Confirm *Confirmation `json:"confirm,omitempty"`

	Solver  string   `json:"solver,omitempty"`
	Options []string `json:"options,omitempty"` // each key=value
	Seed    int64    `json:"seed,omitempty"`
	Budget  int      `json:"budget,omitempty"` // in simulator calls; 0 for no limit
	Batch   int      `json:"batch,omitempty"`
	Penalty *float64 `json:"penalty,omitempty"` // a value that stands for a failure
	// FixedBatch says that the user chose Batch, so that it does not grow with the workers.
	FixedBatch bool `json:"fixed_batch,omitempty"`
	// NoPenalty says that no value is to be guessed to be a failure.
	NoPenalty bool `json:"no_penalty,omitempty"`

	Problem *Problem `json:"problem,omitempty"`
	Watched *Watched `json:"watched,omitempty"`
	Setup

	Settings Settings `json:"settings,omitzero"`
}

// Setup is how the calls are made. A resume may change it, and so may a set event.
type Setup struct {
	Simulator *Simulator `json:"simulator,omitempty"`
	Workers   int        `json:"workers,omitempty"`
	// Async gives a worker its next point as soon as it is free. Only then does a solver see the workers.
	Async bool `json:"async,omitempty"`
	// MaxTime is the seconds after which each runner stops; 0 for no limit.
	MaxTime float64 `json:"max_time,omitempty"`
	// MaxFailures is the points that may fail in a row; 0 for the default.
	MaxFailures int `json:"max_failures,omitempty"`
}

// Variable is one coordinate of a Point. Of another optimizer's variables, often only the names are known.
type Variable struct {
	Name  string   `json:"name"`
	Start float64  `json:"start,omitempty"`
	Scale float64  `json:"scale,omitempty"` // a typical step; in powers of ten on a log scale
	Lower *float64 `json:"lower,omitempty"`
	Upper *float64 `json:"upper,omitempty"`
	// Integer takes only whole numbers, and LogScale is searched by its logarithm. Values are in the user's units either way.
	Integer  bool `json:"integer,omitempty"`
	LogScale bool `json:"log_scale,omitempty"`
	// Choices makes the variable categorical. Its coordinate, and Start, is then the index of one.
	Choices *Choices `json:"choices,omitempty"`
	// Levels are the only values that another optimizer gives a number, where it keeps to a list or to steps.
	Levels *Choices `json:"levels,omitempty"`
	// NoStart says that the user gave no Start, which needs both bounds or choices.
	NoStart bool `json:"no_start,omitempty"`
}

// Problem names a built-in objective and its noise.
type Problem struct {
	Name  string  `json:"name"`
	Noise string  `json:"noise,omitempty"`
	Sigma float64 `json:"sigma,omitempty"`
	// IgnoreSeeds draws fresh noise for every call, as a simulator with no seed does.
	IgnoreSeeds bool `json:"ignore_seeds,omitempty"`
}

// Simulator says how to call the user's program.
type Simulator struct {
	Command      []string `json:"command"`
	Dir          string   `json:"dir,omitempty"`
	Persistent   bool     `json:"persistent,omitempty"`
	Gradient     bool     `json:"gradient,omitempty"` // a gradient follows the value
	Timeout      float64  `json:"timeout,omitempty"`  // seconds a call
	Template     string   `json:"template,omitempty"` // the path of an input deck
	ValuePattern string   `json:"value_pattern,omitempty"`
	// Outputs pick named outputs out of other text, each as NAME=REGEX.
	Outputs    []string `json:"outputs,omitempty"`
	OutputFile string   `json:"output_file,omitempty"` // holds the reply, in the call's folder
	// Checksum is that of the template, the program and its scripts, so that a resume can tell whether they were edited.
	Checksum string `json:"checksum,omitempty"`

	Scratch      string `json:"scratch,omitempty"` // the folder under which each call gets its own
	Launcher     string `json:"launcher,omitempty"`
	Hosts        string `json:"hosts,omitempty"`          // the path of their list, for the ssh launcher; empty for a job's own
	TasksPerCall int    `json:"tasks_per_call,omitempty"` // of an MPI simulator under Slurm; 0 is one
}

// Watched describes another optimizer that a supervisor follows.
type Watched struct {
	Command  []string `json:"command,omitempty"`
	Log      string   `json:"log,omitempty"`
	PID      int      `json:"pid,omitempty"`
	SlurmJob string   `json:"slurm_job,omitempty"`
	Output   string   `json:"output,omitempty"` // the file that keeps what Command prints
	// StopSignal or StopFile is how to ask it to end, where the user has said.
	StopSignal string `json:"stop_signal,omitempty"`
	StopFile   string `json:"stop_file,omitempty"`
}

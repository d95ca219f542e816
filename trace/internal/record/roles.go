package record

import (
	"cmp"

	"dfotui/internal/text"
)

// Roles are what a user has said of a table's columns, on the screen. Each field is as in ReadOptions.
type Roles struct {
	FCol           string    `json:"objective,omitempty"`
	Direction      Direction `json:"direction,omitempty"` // of that objective
	XCols          string    `json:"variables,omitempty"`
	OutputCols     string    `json:"outputs,omitempty"`
	ConstraintCols string    `json:"constraints,omitempty"`
	IgnoreCols     string    `json:"ignored,omitempty"`
	// Width is the number of columns, in a table that has no names for them. The roles hold for no other width.
	Width int `json:"width,omitempty"`
}

// Flags says the same for a command line.
func (r Roles) Flags() string {
	var words []string
	add := func(flag, columns string) {
		if columns != "" {
			words = append(words, flag, columns)
		}
	}
	add("--f-col", r.FCol)
	if r.Direction != "" {
		words = append(words, "--"+string(r.Direction))
	}
	add("--x-cols", r.XCols)
	add("--output-cols", r.OutputCols)
	add("--constraint-cols", r.ConstraintCols)
	add("--ignore-cols", r.IgnoreCols)
	return text.Shell(words...)
}

// Objective is the column that the user has named as f, in either way.
func (o ReadOptions) Objective() string { return cmp.Or(o.FCol, o.Roles.FCol) }

// A ColumnRole is what a column of a table is read as.
type ColumnRole string

// The roles. A counter, a time and a status show in the table itself; the others can also be chosen.
const (
	ColumnObjective  ColumnRole = "objective"
	ColumnVariable   ColumnRole = "variable"
	ColumnOutput     ColumnRole = "output"
	ColumnConstraint ColumnRole = "constraint"
	ColumnIgnored    ColumnRole = "ignored"
	ColumnCounter    ColumnRole = "counter"
	ColumnTime       ColumnRole = "time"
	ColumnStatus     ColumnRole = "status"
)

// A Column is one column of a table, as it was understood.
type Column struct {
	Name string
	// Key names it in ReadOptions and Roles: its name, or its number where the name would not do.
	Key      string
	Role     ColumnRole
	First    []string // its first few values
	Numeric  bool     // it could be the objective
	Unnamed  bool     // the table has no header
	Chosen   bool     // the user gave it its role
	Doubtful bool     // its role is a guess
}

// A RowOrder says that a table does not show the order in which its rows were evaluated. It is empty if it does.
type RowOrder string

// Rows whose values only rise or only fall were sorted, unless each improves on the one before.
const (
	OrderUnknown RowOrder = "unknown"
	OrderRising  RowOrder = "rising"
	OrderFalling RowOrder = "falling"
)

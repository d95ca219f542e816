package columns

import (
	"slices"
	"strconv"
	"strings"

	"dfotui/trace"
	"dfotui/tui/internal/runs"
)

const none = -1

// A choice is the role of each column, as the screen shows it.
type choice struct {
	columns []trace.Column     // as they were read
	others  []trace.ColumnRole // each column's role for when it is not the objective
	// The displaced objective comes back if the one that took its place gets another role.
	objective, displaced int
	sum                  string // the objective, where that is made of several columns
	hasSum               bool
	remembered           trace.Roles
}

func choiceOf(r *runs.Run) choice {
	layout := r.Snapshot.Layout
	c := choice{columns: layout.Columns, objective: none, displaced: none, remembered: layout.Roles}
	for i, column := range c.columns {
		c.others = append(c.others, column.Role)
		if column.Role == trace.ColumnObjective {
			c.objective, c.others[i] = i, trace.ColumnOutput
		}
	}
	if c.objective == none && r.Err == nil {
		c.hasSum, c.sum = true, r.Reading().Objective()
	}
	return c
}

func (c *choice) hasObjective() bool { return c.objective != none || c.hasSum }

func (c *choice) role(i int) trace.ColumnRole {
	if i == c.objective {
		return trace.ColumnObjective
	}
	return c.others[i]
}

// next is the role after a column's own, or before it. A counter, a time or a status can only get its role back.
func (c *choice) next(i, step int) trace.ColumnRole {
	if i < 0 {
		return trace.ColumnIgnored
	}
	cycle := []trace.ColumnRole{trace.ColumnVariable, trace.ColumnOutput, trace.ColumnConstraint, trace.ColumnIgnored}
	if c.columns[i].Numeric {
		cycle = append(cycle, trace.ColumnObjective)
	}
	if own := c.columns[i].Role; !slices.Contains(cycle, own) {
		cycle = append(cycle, own)
	}
	return cycle[(slices.Index(cycle, c.role(i))+step+len(cycle))%len(cycle)]
}

func (c *choice) give(i int, role trace.ColumnRole) {
	switch {
	case role == trace.ColumnObjective && i != c.objective:
		c.objective, c.displaced = i, c.objective
	case role == trace.ColumnObjective:
	case i == c.objective:
		c.objective, c.displaced, c.others[i] = c.displaced, none, role
	default:
		c.others[i] = role
	}
}

// roles lists the objective and all variables. Of the other columns it lists those that the reader might take otherwise.
func (c *choice) roles() trace.Roles {
	list := func(role trace.ColumnRole) string {
		var found []int
		for i, column := range c.columns {
			isPlain := role != trace.ColumnVariable && column.Role == role && !column.Chosen && !column.Doubtful
			if c.role(i) == role && !isPlain {
				found = append(found, i)
			}
		}
		return c.list(found)
	}
	roles := trace.Roles{
		FCol: c.sum, XCols: list(trace.ColumnVariable), OutputCols: list(trace.ColumnOutput),
		ConstraintCols: list(trace.ColumnConstraint), IgnoreCols: list(trace.ColumnIgnored),
	}
	if c.objective != none {
		roles.FCol = c.columns[c.objective].Key
	}
	if roles.FCol == c.remembered.FCol {
		roles.Direction = c.remembered.Direction
	}
	if len(c.columns) > 0 && c.columns[0].Unnamed {
		roles.Width = len(c.columns)
	}
	return roles
}

// list writes neighbours as a range, if they go by number or are many.
func (c *choice) list(columns []int) string {
	const mostNames = 12
	var items []string
	for len(columns) > 0 {
		length := 1
		for length < len(columns) && columns[length] == columns[0]+length {
			length++
		}
		first, last := c.columns[columns[0]].Key, c.columns[columns[length-1]].Key
		isNumbered := first == strconv.Itoa(columns[0]+1) && length > 2
		if (isNumbered || length > mostNames) && !strings.Contains(first, "-") {
			items = append(items, first+"-"+last)
		} else {
			items, length = append(items, first), 1
		}
		columns = columns[length:]
	}
	return strings.Join(items, ",")
}

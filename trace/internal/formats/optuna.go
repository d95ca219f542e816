package formats

import (
	"math"
	"strconv"
	"strings"

	"dfotui/trace/internal/literal"
)

// Optuna's three logs are read into sheets with the columns of Study.trials_dataframe.

var optunaStop = Stop{Signal: "INT", Caveat: "Optuna marks the running trial as failed, and the script ends there unless it catches KeyboardInterrupt"}

// optunaDialect has a large sample, since a conditional parameter may first appear late in a study.
func optunaDialect(format string) dialect {
	return dialect{format: format, sample: 64 << 20, categorical: true, complete: true}
}

func optunaColumn(name string) column {
	c := column{name: name, role: roleIgnored, lower: math.Inf(-1)}
	switch lower := strings.ToLower(name); {
	case strings.HasPrefix(lower, "params_"):
		c.role = roleVariable
	case lower == "value" || strings.HasPrefix(lower, "value_") || strings.HasPrefix(lower, "values_"):
		c.role, c.rank = roleObjective, rankObjective
	case lower == "number":
		c.role = roleTrial
	case lower == "state":
		c.role = roleState
	case lower == "datetime_start":
		c.role = roleStart
	case lower == "datetime_complete":
		c.role = roleClock
	case lower == "system_attrs_constraints":
		c.role = roleConstraint
	case strings.HasPrefix(lower, "system_attrs_constraints:"): // from Trial.set_constraint, which a trial need not call
		c.role, c.optional = roleConstraint, true
	}
	return c
}

// study is a sheet of finished trials, which arrive with their fields by name.
type study struct {
	sheet
	row record
}

// newStudy follows an earlier one, if there is any.
func newStudy(log *Log, format string, line int, earlier *study) *study {
	s := &study{sheet: sheet{log: log, line: line, dialect: optunaDialect(format)}}
	s.setField("value", blankCell)
	if earlier != nil {
		if s.earlierRuns = earlier.earlierRuns; earlier.rows > 0 {
			s.earlierRuns++
		}
	}
	return s
}

func (s *study) beginTrial(line int, stamp float64, state string) {
	s.row = record{line, stamp, s.row.cells[:0]}
	s.setField("state", textCell(state))
}

func (s *study) setField(name string, c cell) { s.set(&s.row, []byte(name), c, optunaColumn) }

// setValues reads one value, a list of them, or a dict of them by their metrics' names.
func (s *study) setValues(text []byte) {
	values := literal.Items(text)
	names := make([]string, len(values))
	for i := range values {
		names[i] = strconv.Itoa(i)
	}
	_, _ = literal.Members(text, func(key, value []byte) { names, values = append(names, string(key)), append(values, value) })
	if len(values) < 2 {
		s.setField("value", newCell(append(values, text)[0]))
		return
	}
	s.columns[s.indexes["value"]].role, s.columns[s.indexes["value"]].rank = roleIgnored, rankNone
	for i, value := range values {
		s.setField("values_"+names[i], newCell(value))
	}
}

// setParameter knows that None, '32' and [32] are categories here, not missing values or numbers.
func (s *study) setParameter(name string, value []byte) {
	c := newCell(value)
	if !c.isNumber() || literal.IsString(value) || value[0] == '[' {
		c = textCell("category")
	}
	s.setField("params_"+name, c)
}

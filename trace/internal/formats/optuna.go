package formats

import (
	"bytes"
	"cmp"
	"math"
	"slices"
	"strconv"
	"strings"

	"dfotui/trace/internal/literal"
	"dfotui/trace/internal/parse"
	"dfotui/trace/internal/record"
	"dfotui/trace/internal/table"
)

// Optuna's logs and its database are read into tables with the columns of Study.trials_dataframe.

var optunaStop = record.GracefulStop{Signal: "INT", Caveat: "Optuna marks the running trial as failed, and the script ends there unless it catches KeyboardInterrupt"}

// optunaDialect has a large sample, since a conditional parameter may first appear late in a study.
func optunaDialect(format string) table.Dialect {
	return table.Dialect{Format: format, Sample: 64 << 20, Categorical: true, Complete: true}
}

// The columns, or starts of columns, that hold a trial's attributes.
const (
	userAttribute    = "user_attrs_"
	listedConstraint = "system_attrs_constraints"  // all that a sampler's constraints_func returned
	namedConstraint  = "system_attrs_constraints:" // from Trial.set_constraint, which came with version 5
)

// isConstraintList knows the keys that the samplers had before version 3.
func isConstraintList(column string) bool {
	return column == listedConstraint || column == "system_attrs_nsga2:constraints" || column == "system_attrs_botorch:constraints"
}

func optunaColumn(name string) table.Column {
	c := table.Column{Name: name, Role: table.RoleIgnored, Lower: math.Inf(-1)}
	switch lower := strings.ToLower(name); {
	case strings.HasPrefix(lower, "params_"):
		c.Role = table.RoleVariable
	case lower == "value" || strings.HasPrefix(lower, "value_") || strings.HasPrefix(lower, "values_"):
		c.Role, c.Rank = table.RoleObjective, table.RankObjective
		if _, metric, _ := strings.Cut(name, "_"); !isDigits(metric) {
			c.Label = metric
		}
	case lower == "number":
		c.Role = table.RoleTrial
	case lower == "state":
		c.Role = table.RoleState
	case lower == "datetime_start":
		c.Role = table.RoleStart
	case lower == "datetime_complete":
		c.Role = table.RoleClock
	case isConstraintList(lower):
		c.Role, c.Label = table.RoleConstraint, "constraint"
	case strings.HasPrefix(name, namedConstraint): // which a trial need not set
		c.Role, c.Label, c.Optional = table.RoleConstraint, "constraint_"+name[len(namedConstraint):], true
	case strings.HasPrefix(name, userAttribute):
		c.Role, c.Label = table.RoleOutput, name[len(userAttribute):]
	}
	return c
}

func isDigits(text string) bool { return strings.Trim(text, "0123456789") == "" }

// reconcileOptuna settles what one column's name cannot. An attribute keeps its prefix where its name is taken, or the user gave it so.
// From version 5 on, a trial that has no constraints_func's values is feasible, where before it was not.
func reconcileOptuna(s *table.Table, version5 bool) {
	columns := s.Columns
	taken := map[string]bool{}
	for _, c := range columns {
		if c.Role != table.RoleOutput {
			taken[cmp.Or(c.Label, strings.TrimPrefix(c.Name, "params_"))] = true
		}
		version5 = version5 || strings.HasPrefix(c.Name, namedConstraint)
	}
	for i := range columns {
		switch c := &columns[i]; {
		case c.Name == s.Log.Options.Objective(), c.Role == table.RoleOutput && (taken[c.Label] || isDigits(strings.TrimPrefix(c.Label, "constraint")) && taken["constraint"]):
			c.Label = c.Name
		case c.Role == table.RoleConstraint && version5:
			c.Optional = true
		}
	}
}

// study is a table of finished trials, which arrive with their fields by name.
type study struct {
	table.Table
	row table.Row

	objectives []string // their columns
	storage             // nothing is known of it from the console
}

// newStudy follows an earlier one, if there is any.
func newStudy(log *parse.Log, format string, line int, earlier *study) *study {
	s := &study{Table: table.Table{Log: log, FirstLine: line, Dialect: optunaDialect(format)}}
	s.setObjectives(1, nil, nil)
	if earlier != nil {
		if s.EarlierRuns = earlier.EarlierRuns; earlier.Rows > 0 {
			s.EarlierRuns++
		}
	}
	return s
}

func (s *study) beginTrial(line int, stamp float64, state string) {
	s.row = table.Row{Line: line, Stamp: stamp, Cells: s.row.Cells[:0]}
	s.setField("state", table.TextCell(state))
}

func (s *study) setField(name string, c table.Cell) { s.Set(&s.row, []byte(name), c, optunaColumn) }

// setValues reads one value, a list of them, or a dict of them by their metrics' names.
func (s *study) setValues(text []byte) {
	values := literal.Items(text)
	var metrics []string
	_, _ = literal.Members(text, func(key, value []byte) { metrics, values = append(metrics, string(key)), append(values, value) })
	if values == nil {
		values = [][]byte{text}
	}
	if len(values) > len(s.objectives) || metrics != nil {
		s.setObjectives(len(values), metrics, nil)
	}
	for i, value := range values {
		s.setField(s.objectives[i], table.NewCell(value))
	}
}

// setObjectives adds their columns, with the names and directions that are known. Several take the place of the single value.
func (s *study) setObjectives(count int, metrics []string, directions []record.Direction) {
	s.objectives = []string{"value"}
	if count > 1 {
		single := &s.Columns[s.Indexes["value"]]
		single.Role, single.Rank, single.Label = table.RoleIgnored, table.RankNone, ""
		s.objectives = nil
		for i := range count {
			s.objectives = append(s.objectives, "values_"+strconv.Itoa(i))
		}
	}
	for i, name := range s.objectives {
		s.setField(name, table.BlankCell)
		k, kept := s.Indexes[name]
		if !kept {
			continue
		}
		c := &s.Columns[k]
		if i < len(directions) {
			c.Direction = directions[i]
		}
		if i < len(metrics) {
			c.Label = metrics[i]
		}
		// The user may name it as Study.trials_dataframe does, and it then goes by that name.
		if chosen := s.Log.Options.Objective(); chosen == name || c.Label != "" && (chosen == "values_"+c.Label || chosen == "value_"+c.Label) {
			c.Name, c.Label = chosen, ""
		}
	}
	s.Changed = true
}

// pythonWords are a choice as the script wrote it, from the journal's JSON or NumPy's printing.
var pythonWords = map[string]string{"true": "True", "false": "False", "null": "None", "np.True_": "True", "np.False_": "False"}

// parameterCell knows that None, '32' and [32] are categories here, not missing values or numbers.
func parameterCell(value []byte) table.Cell {
	if inside, isNumPy := bytes.CutPrefix(value, []byte("np.str_(")); isNumPy && len(inside) > 1 {
		value = inside[:len(inside)-1]
	}
	c := table.NewCell(value)
	if !c.IsNumber() || literal.IsString(value) || value[0] == '[' {
		c = table.TextCell(cmp.Or(pythonWords[string(value)], string(literal.Unquote(value))))
	}
	return c
}

// optunaCSV is Study.trials_dataframe, saved as a table.
var optunaCSV = Format{
	Name: "optuna-csv", Aliases: []string{"optuna"}, Stop: optunaStop, Columns: true,
	Claims: func(log *parse.Log, line *parse.Line) bool {
		lower := bytes.ToLower(line.Text)
		return parse.Contains(lower, "value") && parse.Contains(lower, "params_") && slices.ContainsFunc(table.HeadersIn(line, log.Options), isOptunaHeader)
	},
	New: func(log *parse.Log) Decoder {
		return &table.Detector{Log: log, Tables: true, Claim: isOptunaHeader, Adapt: adaptOptuna}
	},
}

func isOptunaHeader(h *table.Header) bool {
	has := map[table.Role]bool{}
	for _, name := range h.Names {
		has[optunaColumn(name).Role] = true
	}
	return has[table.RoleObjective] && (has[table.RoleTrial] || has[table.RoleState]) && has[table.RoleVariable]
}

func adaptOptuna(s *table.Table) {
	s.Dialect = optunaDialect("optuna-csv")
	s.Dialect.AlwaysSorted = true
	for i, c := range s.Columns {
		s.Columns[i] = optunaColumn(c.Name)
	}
	reconcileOptuna(s, false)
}

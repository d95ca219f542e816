package formats

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"dfotui/internal/text"
	"dfotui/trace/internal/parse"
	"dfotui/trace/internal/record"
	"dfotui/trace/internal/table"
)

// What Optuna's two storages, the journal and the database, know beyond its console.

// storage is the part of a study that only they fill.
type storage struct {
	distributions map[string]*distribution   // the latest of each parameter
	space         map[string]record.Variable // covers all that it has had
	version5      bool
	reconciled    int  // columns
	attributes    int  // columns of the user's
	checked       bool // the trial that is being added has a constraint's value
	unchecked     int  // complete trials that had none
}

// A distribution is the values that a parameter may take.
type distribution struct {
	column  []byte
	json    string
	choices []table.Cell
	record.Variable
}

func parseDistribution(name, json string) *distribution {
	fields := objectOf([]byte(json))
	attributes, kind := fields.in("attributes"), fields.text("name")
	d := &distribution{column: []byte("params_" + name), json: json}
	for _, choice := range attributes.list("choices") {
		d.choices = append(d.choices, parameterCell(choice))
	}
	if d.choices != nil {
		d.Variable = among(d.choices)
		return d
	}
	d.Variable = ranged(attributes.number("low"), attributes.number("high"))
	// Before version 3, the scale was part of the name, as in IntLogUniformDistribution.
	d.Integer, d.LogScale = strings.HasPrefix(kind, "Int"), attributes.text("log") == "true" || strings.Contains(kind, "LogUniform")
	if step := attributes.number("step"); !d.Integer || step != 1 {
		d.Levels = stepped(attributes.number("low"), attributes.number("high"), step)
	}
	return d
}

// setStoredParameter looks a categorical parameter up among its choices, since Optuna stores only its index.
func (s *study) setStoredParameter(name string, value table.Cell, json string) {
	d := s.distributions[name]
	if d == nil || d.json != json {
		d = s.addDistribution(name, json)
	}
	if i := value.Value; i >= 0 && i < float64(len(d.choices)) {
		value = d.choices[int(i)]
	}
	s.Set(&s.row, d.column, value, optunaColumn)
}

func (s *study) addDistribution(name, json string) *distribution {
	if s.distributions == nil {
		s.distributions, s.space = map[string]*distribution{}, map[string]record.Variable{}
	}
	d := parseDistribution(name, json)
	s.distributions[name] = d
	if isDigits(name) {
		name = string(d.column) // the table keeps the prefix, since a number stands for a column's place
	}
	if old, found := s.space[name]; found {
		s.space[name] = covering(old, d.Variable)
	} else {
		s.space[name] = d.Variable
	}
	return d
}

// setAttribute keeps a constraint, and an attribute of the user's that is a number or true or false.
// Their other attributes, which may be large, are kept only when a flag could name one.
func (s *study) setAttribute(column, json string) {
	if isConstraintList(column) {
		column = listedConstraint
		if json == "[]" {
			json = "[0]" // none is broken
		}
	}
	cell := table.NewCell([]byte(cmp.Or(truthValues[json], json)))
	if !strings.HasPrefix(column, userAttribute) {
		s.checked = s.checked || json != "null"
		s.setField(column, cell)
		return
	}
	if _, known := s.Indexes[column]; !known {
		// One more than the limit is kept, so that the table warns of it.
		if wanted := cell.IsNumber() && s.attributes <= record.MaxOutputs; !wanted && !s.isAskedFor(column) {
			return
		}
		s.attributes++
	}
	s.setField(column, cell)
}

var truthValues = map[string]string{"true": "1", "false": "0"}

func (s *study) isAskedFor(column string) bool {
	o := &s.Log.Options
	return strings.Contains(strings.ToLower(o.FCol+o.XCols+o.ConstraintCols+o.OutputCols+o.Limited+o.Roles.Flags()), strings.ToLower(column[len(userAttribute):]))
}

// endTrial adds the trial that was begun.
func (s *study) endTrial(state string) {
	if !s.checked && strings.EqualFold(state, "complete") {
		s.unchecked++
	}
	if len(s.Columns) > s.reconciled {
		reconcileOptuna(&s.Table, s.version5)
	}
	s.checked, s.reconciled = false, len(s.Columns)
	s.Add(&s.row)
}

// flushAmong makes the log show this study, which is the one of that name among those in its file.
func (s *study) flushAmong(studies []string, name string, final bool) error {
	s.Dialect.Notes = s.storageNotes(studies, name)
	err := s.Flush(final)
	layout := &s.Log.Layout
	layout.Study, layout.Studies = name, studies
	for _, c := range s.Columns {
		if c.Role == table.RoleObjective && cmp.Or(c.Label, c.Name) == layout.Objective {
			layout.Direction = c.Direction
		}
	}
	describeSpace(layout, s.space)
	return err
}

func (s *study) storageNotes(studies []string, name string) (notes []string) {
	if len(studies) > 1 && s.Log.Options.Study == "" && s.Rows > 0 {
		notes = append(notes, fmt.Sprintf("of the studies %s, only the newest with a finished trial is read, %s; name another with --study",
			parse.Listed(studies), parse.Excerpt(name)))
	}
	var late []string
	for parameter, d := range s.distributions {
		if _, kept := s.Indexes[string(d.column)]; !kept {
			late = append(late, parameter)
		}
	}
	if slices.Sort(late); late != nil {
		notes = append(notes, fmt.Sprintf("the study was too large already when %s first appeared, so points are shown without that; the values are all kept",
			parse.Listed(late)))
	}
	if i := slices.IndexFunc(s.Columns, func(c table.Column) bool { return c.Role == table.RoleConstraint }); i >= 0 && s.unchecked > 0 {
		verdict := "infeasible, as in Optuna 4"
		if s.Columns[i].Optional {
			verdict = "feasible, as in Optuna 5; check the point before you use it"
		}
		notes = append(notes, fmt.Sprintf("the constraints have no values in %s; such a trial counts as %s", text.Plural(s.unchecked, "complete trial"), verdict))
	}
	return notes
}

// missingStudy is the error of a file that lacks the study wanted. One with no study at all may be about to get it.
func missingStudy(log *parse.Log, studies []string, final bool) error {
	switch {
	case len(studies) > 0:
		return fmt.Errorf("%s: there is no study %s among %s; give --study one of those", log.Path, parse.Excerpt(log.Options.Study), parse.Listed(studies))
	case final:
		return fmt.Errorf("%s holds no Optuna study; to wait for one, use dfotui attach", log.Path)
	}
	return nil
}

// runningTrial takes the start as the time of day in a zone. One that would lie ahead comes from another zone, and is left unknown.
func runningTrial(number int, stamp float64, zone *time.Location) record.RunningTrial {
	const clockSkew = 5 * time.Minute
	if math.IsNaN(stamp) {
		return record.RunningTrial{Number: number}
	}
	t := time.UnixMilli(int64(stamp * 1000)).UTC()
	started := time.Date(t.Year(), t.Month(), t.Day(), t.Hour(), t.Minute(), t.Second(), t.Nanosecond(), zone)
	if time.Until(started) > clockSkew {
		started = time.Time{}
	}
	return record.RunningTrial{Number: number, Started: started}
}

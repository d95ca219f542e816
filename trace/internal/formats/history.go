package formats

import (
	"bytes"
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"dfotui/trace/internal/literal"
	"dfotui/trace/internal/parse"
	"dfotui/trace/internal/record"
	"dfotui/trace/internal/table"
)

// A history is the decoder of the formats that save their trials as JSON. Each only says how to list them.
type history struct {
	log       *parse.Log
	read      func(*history, *parse.Line) bool
	trials    []trial
	direction record.Direction
	notes     []string
	// These are what the format states, if anything. It also marks the trials that break a requirement.
	directions   map[string]record.Direction // of each objective
	labels       map[string]string           // the user's own name for it
	requirements record.Requirements
	space        map[string]record.Variable

	table     table.Table
	inTable   int     // trials
	topBudget float64 // of those
}

// A trial is one evaluation that has ended.
type trial struct {
	line       int
	objectives []member // the outputs that the format says are objectives
	outputs    []member // others, which go by their names
	parameters []member
	failure    string
	infeasible bool
	start, end float64 // Unix times; 0 if unknown
	budget     float64 // the fidelity that it was run at; 0 if there is just one
}

// A member is a name and its JSON value.
type member struct {
	name  string
	value []byte
}

// historyFormat is a format whose lines are JSON with all the given keys.
func historyFormat(name string, read func(*history, *parse.Line) bool, keys ...string) Format {
	claims := func(_ *parse.Log, line *parse.Line) bool {
		return (line.Text[0] == '{' || line.Text[0] == '[') && !slices.ContainsFunc(keys, func(key string) bool { return !parse.Contains(line.Text, `"`+key+`"`) })
	}
	readClaimed := func(h *history, line *parse.Line) bool { return claims(h.log, line) && read(h, line) }
	return Format{
		Name: name, Columns: true,
		Claims: func(log *parse.Log, line *parse.Line) bool {
			return claims(log, line) && read(&history{log: &parse.Log{}}, line)
		},
		New: func(log *parse.Log) Decoder {
			return &history{log: log, read: readClaimed, table: table.Table{Dialect: table.Dialect{Format: name}}}
		},
	}
}

func (h *history) Line(line *parse.Line) bool {
	taken := h.read(h, line)
	if !taken && len(h.trials) > 0 && (line.Text[0] == '{' || line.Text[0] == '[') {
		h.table.Skipped.Add(line.Number, "it is cut short, or is no trial")
	}
	return taken
}

// replace is for a document, which holds all the trials so far.
func (h *history) replace() {
	h.trials, h.notes, h.inTable = nil, nil, 0
	h.requirements, h.space = nil, map[string]record.Variable{}
}

func (h *history) Flush(final bool) error {
	top := h.topBudget
	if h.inTable == 0 {
		top = 0
	}
	for _, t := range h.trials[h.inTable:] {
		if t.failure == "" {
			top = max(top, t.budget)
		}
	}
	if h.inTable == 0 || top != h.topBudget {
		dialect := table.Dialect{Format: h.table.Dialect.Format, Sample: 64 << 20, Complete: true}
		h.table, h.inTable, h.topBudget = table.Table{Log: h.log, FirstLine: 1, Dialect: dialect, Skipped: h.table.Skipped}, 0, top
	}
	var row table.Row
	for ; h.inTable < len(h.trials); h.inTable++ {
		h.fill(&row, &h.trials[h.inTable])
		h.table.Add(&row)
	}
	if !slices.ContainsFunc(h.trials, func(t trial) bool { return t.objectives != nil || t.outputs != nil }) {
		h.inTable = 0 // the objective's name is not known yet
		h.table.Set(&row, []byte("value"), table.BlankCell, h.objectiveColumn)
	}
	h.table.Dialect.Direction, h.table.Dialect.Notes = h.direction, h.notes
	if slices.ContainsFunc(h.trials, h.isCheap) {
		h.table.Dialect.Notes = append(slices.Clip(h.notes), fmt.Sprintf("values at a budget below %v cannot be compared with those at it, so they count as infeasible and are never the best", top))
	}
	err := h.table.Flush(final)
	h.log.Layout.Requirements = slices.Concat(h.log.Layout.Requirements, h.requirements)
	describeSpace(&h.log.Layout, h.space)
	return err
}

func (h *history) isCheap(t trial) bool { return t.failure == "" && t.budget < h.topBudget }

func (h *history) objectiveColumn(name string) table.Column {
	return table.Column{Name: name, Label: h.labels[name], Role: table.RoleObjective, Rank: table.RankObjective, Direction: h.directions[name]}
}

func (h *history) fill(row *table.Row, t *trial) {
	*row = table.Row{Line: t.line, Stamp: math.NaN(), Cells: row.Cells[:0]}
	set := func(name string, cell table.Cell, role table.Role) {
		h.table.Set(row, []byte(name), cell, func(name string) table.Column { return table.Column{Name: name, Role: role} })
	}
	for _, m := range t.objectives {
		h.table.Set(row, []byte(m.name), table.NewCell(m.value), h.objectiveColumn)
	}
	for _, m := range t.outputs {
		if slices.ContainsFunc(t.objectives, func(o member) bool { return m.name == o.name || m.name == h.labels[o.name] }) {
			continue // a script's own copy, which must not take the objective's place
		}
		h.table.Set(row, []byte(m.name), table.NewCell(m.value), table.OutputColumn)
	}
	for _, m := range t.parameters {
		set("params_"+m.name, jsonParameter(m.value), table.RoleVariable)
	}
	switch {
	case t.failure != "":
		set("(state)", table.TextCell(t.failure), table.RoleState)
	case t.infeasible || h.isCheap(*t):
		set("(state)", table.TextCell("infeasible"), table.RoleState)
	}
	if t.end > 0 {
		row.Stamp = t.end
		set("(start)", table.NumberCell(cmp.Or(t.start, t.end)), table.RoleStart)
	}
}

func jsonParameter(value []byte) table.Cell {
	cell := table.NewCell(literal.Unquote(value))
	if literal.IsString(value) && len(value) > 2 && !cell.IsNumber() {
		return table.TextCell(string(literal.Unquote(value))) // "none" is a choice
	}
	return cell
}

// amongJSON is a variable that takes one of some JSON values.
func amongJSON(values [][]byte) record.Variable {
	var cells []table.Cell
	for _, value := range values {
		cells = append(cells, jsonParameter(value))
	}
	return among(cells)
}

// object is the members of a JSON object, by key. What is missing or broken has none.
type object map[string][]byte

func objectOf(text []byte) object {
	if fields, err := literal.Fields(text); err == nil {
		return fields
	}
	return nil
}

func (o object) in(key string) object     { return objectOf(o[key]) }
func (o object) text(key string) string   { return string(literal.Unquote(o[key])) }
func (o object) list(key string) [][]byte { return literal.Items(o[key]) }

// number is NaN for a member that is missing, or is no number.
func (o object) number(key string) float64 { return table.NewCell(o[key]).Value }

// code is a member's text, with a whole number in one spelling.
func (o object) code(key string) string { return strings.TrimSuffix(o.text(key), ".0") }

// numberIn is 0 for what is not a finite number.
func numberIn(text []byte) float64 {
	if cell := table.NewCell(text); cell.IsOrdinary() {
		return cell.Value
	}
	return 0
}

// membersOf copies an object's members in their order. Those of an object inside it are named as in net/depth.
func membersOf(text []byte) (members []member) { return appendMembers(nil, "", text) }

func appendMembers(members []member, prefix string, text []byte) []member {
	const longestPrefix = 128
	_, _ = literal.Members(text, func(key, value []byte) { // what is no object has none
		if value[0] == '{' && len(prefix) < longestPrefix {
			members = appendMembers(members, prefix+string(key)+"/", value)
		} else {
			members = append(members, member{prefix + string(key), bytes.Clone(value)})
		}
	})
	return members
}

// numbersAmong leaves out what cannot be an output, such as a traceback.
func numbersAmong(members []member) []member {
	return slices.DeleteFunc(members, func(m member) bool { return !table.NewCell(m.value).IsNumber() })
}

// numbered names one value, or each in a list of several.
func numbered(name string, text []byte) (members []member) {
	items := literal.Items(text)
	if len(items) < 2 {
		return []member{{name, bytes.Clone(append(items, text)[0])}}
	}
	for i, label := range parse.Numbered(name, len(items)) {
		members = append(members, member{label, bytes.Clone(items[i])})
	}
	return members
}

// sortByEnd puts trials in the order in which their values came.
func (h *history) sortByEnd() {
	if !slices.ContainsFunc(h.trials, func(t trial) bool { return t.end == 0 }) {
		slices.SortStableFunc(h.trials, func(a, b trial) int { return cmp.Compare(a.end, b.end) })
	}
}

package table

import (
	"bytes"
	"math"
	"regexp"
	"slices"
	"strings"

	"dfotui/trace/internal/number"
	"dfotui/trace/internal/parse"
	"dfotui/trace/internal/record"
)

// A Console describes the progress that a minimizer prints. It gives way to a script's own record of more evaluations.
//
// Its values go by these names: f, x, iter, evals (those spent so far) and violation.
type Console struct {
	Name   string
	Marker string // every line that Pattern matches holds it, and few others
	// Pattern matches a row, and names its values by groups. If there are Columns, it matches the header instead.
	Pattern *regexp.Regexp
	// Columns gives, for each of the names, the words that may stand for it in the header.
	Columns   map[string]string
	Tolerance float64 // of the violation
	Sparse    string  // what the rows are, if not every evaluation
}

// consoleHeader is the header that a console printed last.
type consoleHeader struct {
	console   *Console
	delimiter byte
	names     []string
	needed    int  // the cells that every row has
	isFresh   bool // no row has followed it
}

func consoleColumn(name string) Column {
	roles := map[string]Role{"f": RoleObjective, "x": RoleVariable, "iter": roleIteration, "evals": RoleEvaluations, "violation": RoleConstraint}
	c := Column{Name: name, Role: roleMeasure, Lower: math.Inf(-1), Optional: true}
	if role, found := roles[name]; found {
		c.Role = role
	}
	if name == "f" {
		c.Rank = RankObjective
	}
	return c
}

// readConsole reports whether the line is a console's.
func (f *Detector) readConsole(line *parse.Line) bool {
	l := &f.labelled
	for i := range f.Consoles {
		console := &f.Consoles[i]
		if !parse.Contains(line.Text, console.Marker) {
			continue
		}
		match := console.Pattern.FindSubmatch(line.Text)
		if match == nil {
			continue
		}
		if console.Columns != nil {
			f.console = console.header(line.Text)
			return true
		}
		l.fields = l.fields[:0]
		for k, name := range console.Pattern.SubexpNames() {
			if name != "" && match[k] != nil {
				l.fields = append(l.fields, field{[]byte(name), match[k]})
			}
		}
		f.addConsoleRow(console, line, true)
		return true
	}
	return f.console.console != nil && parse.IsDigit(line.Text[0]) && f.readConsoleCells(line)
}

// qualified matches what makes two words of one column's name, as in "min f(x)".
var qualified = regexp.MustCompile(`\b(?:min|Best|Mean) (f\(x\))`)

func (c *Console) header(text []byte) consoleHeader {
	h := consoleHeader{console: c, delimiter: Spaces, isFresh: true}
	if parse.Contains(text, "|") {
		h.delimiter = '|'
	}
	cells, _ := Split(nil, qualified.ReplaceAll(text, []byte("$1")), h.delimiter)
	for i, cell := range cells {
		name := string(cell.Text)
		if consoleColumn(name).Role != roleMeasure {
			name += "'" // pymoo's particle swarm has an f of its own
		}
		for meaning, words := range c.Columns {
			if slices.Contains(strings.Fields(words), string(cell.Text)) && !slices.Contains(h.names, meaning) {
				name, h.needed = meaning, i+1
			}
		}
		h.names = append(h.names, name)
	}
	if h.delimiter == Spaces { // later names may have spaces, and later cells may be blank
		h.names = h.names[:h.needed]
	}
	return h
}

func (f *Detector) readConsoleCells(line *parse.Line) bool {
	h, l := &f.console, &f.labelled
	cells, _ := Split(f.shapes.cells[:0], line.Text, h.delimiter)
	if f.shapes.cells = cells; len(cells) < len(h.names) {
		return false
	}
	l.fields = l.fields[:0]
	for i, name := range h.names {
		counts := name == "iter" || name == "evals"
		if i < h.needed && cells[i].Kind == number.Text || counts && bytes.ContainsFunc(cells[i].Text, func(r rune) bool { return r < '0' || r > '9' }) {
			return false
		}
		l.fields = append(l.fields, field{[]byte(name), cells[i].Text})
	}
	taken := f.addConsoleRow(h.console, line, h.isFresh)
	h.isFresh = h.isFresh && !taken
	return taken
}

// addConsoleRow reports whether the fields go on from the console's last row, or may start a run.
func (f *Detector) addConsoleRow(console *Console, line *parse.Line, mayStart bool) bool {
	l := &f.labelled
	valueOf := func(name string) (Cell, bool) {
		if i := slices.IndexFunc(l.fields, func(field field) bool { return string(field.path) == name }); i >= 0 {
			return NewCell(l.fields[i].value), true
		}
		return BlankCell, false
	}
	value, hasValue := valueOf("f")
	if hasValue && !value.IsNumber() { // nothing feasible or finished yet
		return true
	}
	var s, earlier *series
	if i := slices.IndexFunc(l.series, func(s *series) bool { return s.console == console }); i >= 0 {
		s = l.series[i]
	}
	for _, name := range []string{"evals", "iter"} {
		count, found := valueOf(name)
		if s == nil || !found {
			continue
		}
		switch i, known := s.Indexes[name]; {
		case known && count.Value == s.Columns[i].last:
			return true // the same state, shown again
		case known && count.Value > s.Columns[i].last:
		case !mayStart:
			return false
		default:
			s, earlier = nil, s
		}
		break
	}
	if s == nil {
		if earlier != nil {
			l.drop(&earlier.candidate)
		}
		s = l.begin(f.Log, line, Dialect{Format: console.Name, Sparse: console.Sparse, Complete: true, labelled: true})
		if s.console, s.objective = console, "f"; hasValue {
			s.Dialect.Direction = record.Minimize
		}
		if earlier != nil {
			s.Follow(earlier.Table)
		}
	}
	l.remark = l.remark[:0]
	l.addRow(s, line)
	if i, found := s.Indexes["violation"]; found {
		s.Columns[i].Upper = console.Tolerance
	}
	f.afterRow(&s.candidate, line)
	return true
}

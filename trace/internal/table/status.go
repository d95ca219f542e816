package table

import (
	"bytes"
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"

	"dfotui/trace/internal/number"
	"dfotui/trace/internal/parse"
)

// A state is what a cell says of its evaluation.
type state struct {
	failure                string
	infeasible, unfinished bool
	ok                     bool   // it plainly says that all went well
	odd                    string // the text, if it is none of these and not harmless
}

var (
	unfinishedStates = WordSet(`running waiting pending queued started submitted scheduled candidate staged`)
	failedWords      = WordSet(`fail failed failure error errored exception pruned timeout timedout crash crashed killed aborted
		cancelled canceled abandoned diverged oom segfault`)
	okWords       = WordSet(`ok okay success successful succeeded complete completed done finished passed pass converged valid`)
	harmlessWords = WordSet(`good normal optimal feasible infeasible improved improvement best better worse accepted rejected cached
		duplicate init initial start baseline final retry retried warning terminated stopped`)
	// These take back a failure, as in "no error" and "ok after timeout".
	reassuringWords = WordSet(`no not without ok success complete completed converged`)
	noErrorWords    = WordSet(`ok none nil - false no f n success`)
)

// stateOf finds a failure among other words too, as in mesh_failed and "ERROR: no licence".
func stateOf(text string) state {
	lower := strings.TrimPrefix(strings.ToLower(norm.NFKC.String(text)), "trialstate.")
	words := strings.FieldsFunc(lower, func(r rune) bool { return r < 'a' || r > 'z' && r < 0x80 })
	if len(words) == 0 || unfinishedStates[lower] {
		return state{unfinished: len(words) > 0}
	}
	among := func(words []string, set map[string]bool) int {
		return slices.IndexFunc(words, func(word string) bool { return set[word] })
	}
	s := state{infeasible: words[0] == "infeasible" || words[0] == "infeas"}
	switch i := among(words, failedWords); {
	case i >= 0 && among(words[:i], reassuringWords) >= 0:
	case i >= 0 && words[i] == "fail":
		s.failure = "failed"
	case i >= 0:
		s.failure = words[i]
	case among(words, okWords) >= 0 && words[0] != "no" && words[0] != "not" && words[0] != "non":
		s.ok = true
	case among(words, harmlessWords) < 0 && !s.infeasible:
		s.odd = strings.Trim(parse.Excerpt(lower), `"`)
	}
	return s
}

func (c Cell) saysOK() bool { return c.Kind == number.Text && stateOf(string(c.Text)).ok }
func (c Cell) isOdd() bool  { return c.Kind == number.Text && stateOf(string(c.Text)).odd != "" }

// namesFailure is for a column of any name. There, an error is more often a quantity, as in "squared error".
func (c Cell) namesFailure() bool { return c.Kind == number.Text && failureIn(string(c.Text)) != "" }

// A statusColumn can say that a row has failed, is infeasible or has not finished, whatever its value.
type statusColumn struct {
	column int
	name   string
	rule   statusRule
}

// A statusRule says which cells do so.
type statusRule uint8

const (
	byWords       statusRule = iota
	byStrictWords            // most rows say ok, so an odd word is a failure too
	whenTrue                 // or it holds a message
	whenFalse
	whenNonZero  // a process's exit code
	whenOddCode  // a code that is no success for NLopt or for HTTP either
	whenBadCode  // a negative code, or an error of HTTP's
	whenNoNumber // a variable that is NaN or infinite
	unlessFeasible
)

// holdsStatus reports whether a column that is named like a status holds one, and not a count, a rate or a setting.
func (c *Column) holdsStatus() bool {
	name := joinedWords(c.Name)
	switch {
	case c.maybe == roleExitCode:
		return !c.fractional && (len(name) > len("errno") || 2*c.count(Cell.isZero) >= c.numbers)
	case c.maybe == roleFailed && c.Role == RoleObjective: // error may be either
		return c.numbers+c.lists+c.quantities == 0
	}
	return c.isBoolean() || c.maybe == roleFailed && c.numbers == 0 && name != "timeout"
}

// planStatus comes after the objective is chosen, since a column named error may be that.
func (p *inference) planStatus() {
	for i := range p.columns {
		c := &p.columns[i]
		if p.open[i] && i != p.f && c.maybe == roleFailed && c.isBoolean() && 2*c.count(Cell.isTrue) < c.filled() {
			p.roles[i] = roleFailed
		}
		p.addStatus(i)
		isPredicted := func(v Cell) bool { return bytes.HasPrefix(v.Text, []byte("APPROX_INTERFACE")) }
		if c.count(isPredicted) > 0 {
			p.note("rows marked APPROX_INTERFACE are a surrogate's predictions, but count as evaluations; to judge the simulator alone, filter them out with grep -v")
		}
	}
	if !p.table.Dialect.Categorical && (p.table.tool == nil || !p.table.tool.exact) { // there, a gap is a conditional parameter
		p.findBadPoints()
	}
}

// addLateStatus reads the column that the table has just gained.
func (p *inference) addLateStatus() {
	p.columns = p.table.Columns
	p.roles = append(p.roles, p.columns[len(p.roles)].shownRole(p.table.Rows))
	p.addStatus(len(p.roles) - 1)
}

func (p *inference) addStatus(i int) {
	c := &p.columns[i]
	switch p.roles[i] {
	case roleFeasible:
		p.read(i, unlessFeasible)
	case roleFailed:
		p.read(i, whenTrue)
	case roleSucceeded:
		p.readSuccess(i)
	case RoleState, roleExitCode:
		if c.numbers > c.texts && !strings.HasSuffix(joinedWords(c.Name), "state") || c.filled() == 0 && p.roles[i] == roleExitCode {
			p.readCodes(i)
		}
		oks := c.count(Cell.saysOK)
		if oks > 0 && oks >= c.count(Cell.isOdd) {
			p.read(i, byStrictWords)
			return
		}
		p.read(i, byWords)
		if oks > 0 {
			p.noteUnclear(i, "a word other than ok")
		}
	}
}

// read does not believe that every row has failed while the values differ: error_type may name a norm.
func (p *inference) read(i int, rule statusRule) {
	c := &p.columns[i]
	always := c.count(rule.fails) == p.table.Rows || rule == whenTrue && c.varied && c.texts == p.table.Rows
	if !always || p.f == None || p.columns[p.f].steps() == 0 {
		p.statuses = append(p.statuses, statusColumn{i, c.label(), rule})
	} else if !c.holdsWords() || c.isBoolean() {
		p.noteUnclear(i, "what stands")
	}
}

// readCodes knows that 0 is not always success: NLopt returns 1 to 6 for it, MATLAB's exitflag
// any positive number, and HTTP 200. A status of 0 or 1 may be meant either way round.
func (p *inference) readCodes(i int) {
	c, name := &p.columns[i], joinedWords(p.columns[i].Name)
	zeros := c.count(Cell.isZero) + p.table.Rows - c.filled() // a row with no code has not failed
	isStatus, isProcess := p.roles[i] == RoleState, strings.Contains(name, "exit") && !strings.HasSuffix(name, "flag")
	usual := 2*zeros >= p.table.Rows
	rule := whenOddCode
	switch {
	case strings.HasSuffix(name, "exitflag"), isStatus && (!usual || c.isBoolean() && zeros < p.table.Rows):
		rule = whenBadCode
	case usual, zeros > 0 && isProcess:
		rule = whenNonZero
	}
	p.read(i, rule)
	passes := c.count(func(v Cell) bool { return v.IsNumber() && !v.isZero() && !rule.fails(v) && v.Value < 200 })
	if passes > 0 && (zeros > 0 || isProcess || isStatus && passes > c.values[0].count) {
		p.noteUnclear(i, "a code")
	}
}

// readSuccess allows that success may mean that a step improved, and converged that the whole search has.
func (p *inference) readSuccess(i int) {
	name := joinedWords(p.columns[i].Name)
	var good, bad trend // of f, in the rows that say false and in the others
	for k := 0; p.f != None && k < len(p.stored); k++ {
		if f := p.stored[k].cell(p.f); f.IsOrdinary() && p.stored[k].cell(i).isFalse() {
			bad.add(f.Value)
		} else if f.IsOrdinary() {
			good.add(f.Value)
		}
	}
	isRare, isConverged := 2*p.columns[i].count(Cell.isFalse) <= p.table.Rows, strings.HasSuffix(name, "converged")
	standsIn := bad.steps() == 0 && (bad.first == 0 || bad.finite > 1 && good.steps() > 0 && isRare)
	switch {
	case strings.HasSuffix(name, "ok"), strings.HasSuffix(name, "valid"), standsIn, !isConverged && isRare && min(good.rises, good.falls) > 0:
		p.read(i, whenFalse)
	case !isConverged || isRare:
		p.noteUnclear(i, "false")
	}
}

func (p *inference) noteUnclear(i int, what string) {
	p.note("rows count whatever is in %s; if %s there means a failed evaluation, write nan for its objective", p.columns[i].Name, what)
}

// findBadPoints tells a point that has gone bad from a conditional parameter whose blank is written as NaN.
// That is NaN often, and either beside a choice or again and again. NaN in the first rows alone is a figure not yet defined.
func (p *inference) findBadPoints() {
	var conditional []int
	for _, span := range p.x {
		c := &p.columns[span.column]
		isFrequent := c.gaps > 1 && c.gaps*rowsPerConditionalGap >= p.table.Rows
		switch alone := len(p.x) == 1 || c.holdsLists(); {
		case !alone && c.gaps > 0 && c.lateGaps == 0 && c.count(func(v Cell) bool { return math.IsInf(v.Value, 0) }) == 0:
		case !alone && isFrequent && (p.categories != nil || c.recoveries >= recoveriesOfConditional):
			conditional = append(conditional, span.column)
		default:
			p.read(span.column, whenNoNumber)
		}
	}
	if conditional != nil && p.categories == nil {
		p.note("NaN in %s is so frequent that it is read as a parameter with no value; if those evaluations failed, write nan for their objective", p.names(conditional...))
	}
}

func (r statusRule) fails(c Cell) bool {
	const lastOfNLopt = 6
	switch code := c.Value; r {
	case whenTrue:
		isEmpty := c.isOneOf(noErrorWords) || bytes.EqualFold(c.Text, []byte("no error")) || len(bytes.Trim(c.Text, "[]{}")) == 0
		return code == 1 || c.Kind == number.Text && !isEmpty
	case whenFalse:
		return c.isFalse()
	case whenNonZero:
		return math.Abs(code) > 0
	case whenOddCode:
		return code < 0 || code > lastOfNLopt && (code < 200 || code >= 300 || code == 255)
	case whenBadCode:
		return code < 0 || code >= 400 && code < 600
	case whenNoNumber:
		return c.IsNumber() && code-code != 0 || c.Kind == number.Text && isList(c.Text) && ContainsFailure(c.Text)
	}
	return false
}

// reason says why a row with the cell has failed. Failures are counted by their reasons, so it is short.
func (s *statusColumn) reason(c Cell) string {
	switch {
	case s.rule == whenNoNumber:
		return parse.NaNPoint
	case s.rule == whenFalse:
		return s.name + " is false"
	case c.isTrue() && s.rule == whenTrue:
		return s.name
	case s.rule == whenTrue:
		return cmp.Or(stateOf(string(c.Text)).failure, c.excerpt())
	}
	return fmt.Sprint(s.name, " ", c.Value)
}

package table

import (
	"bytes"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"

	"dfotui/trace/internal/number"
	"dfotui/trace/internal/parse"
)

// A failureMark is a column whose cells can say that a row's evaluation failed, whatever its value.
type failureMark struct {
	column int
	name   string
	rule   failureRule
}

// A failureRule says which cells do so.
type failureRule uint8

const (
	whenTrue     failureRule = iota // crashed
	whenFalse                       // ok
	whenText                        // error_message
	whenNonZero                     // a process's exit code
	whenOddCode                     // a code that is no success for NLopt or for HTTP either
	whenBadCode                     // a negative code, or an error of HTTP's
	whenNaNPoint                    // a variable
)

// The names are without spaces and punctuation, as in namedRoles.
const (
	markOwner      = `(sim|simulation|solver|job|run|eval|process|task|http)?`
	exitCodeNames  = markOwner + `(exit|return|ret|err|error|status)(code|status|flag)|rc|ierr|errno|exit`
	failedNames    = markOwner + `(is|has|was)?(fail|failed|failure|crash|crashed|errored|timeout|timedout|aborted|killed|diverged)(flag)?|(is|has)error`
	succeededNames = markOwner + `(is|was)?(ok|valid|success|successful|succeeded|converged)`
	stateNames     = `(trial|eval|run|sim|simulation|solver|job|task|http)?(state|status)`
)

var (
	messageName = entire(markOwner + `(err|error|exception|fail|failure)s?(msg|message|reason|text|type)?|traceback`)
	markName    = entire(exitCodeNames + `|` + failedNames + `|` + succeededNames + `|` + stateNames + `|exception|traceback`)
	// Of the names of codes, these cannot be a variable's, and these are a process's.
	surelyCode  = regexp.MustCompile(`code$|status$|flag$`)
	processCode = regexp.MustCompile(`exit(code|status)?$`)

	trueWords  = WordSet(`true t yes y 1 1.0 .true.`)
	falseWords = WordSet(`false f no n 0 0.0 .false.`)
)

// MayMarkFailure reports whether a field's name suggests that it tells failed evaluations from the others.
func MayMarkFailure(name string) bool { return markName.MatchString(joinedWords(name)) }

// markRole settles whether a column that is named like a mark of failure holds one. If not, it may be a variable.
func (c *Column) markRole() Role {
	name := joinedWords(c.Name)
	switch {
	case c.Role == roleExitCode && c.numbers == 0:
		return RoleState
	case c.Role == roleExitCode && !c.fractional && (surelyCode.MatchString(name) || 2*c.count(isZero) >= c.numbers):
		return roleExitCode
	case c.Role != roleExitCode && c.isBoolean(), c.Role == roleFailed && c.numbers == 0 && name != "timeout":
		return c.Role
	case surelyCode.MatchString(name) || name == "failed" || name == "success" || name == "converged":
		return RoleIgnored // such as a count or a rate
	}
	return RoleVariable
}

func isZero(c Cell) bool { return c.Value == 0 }
func isTrue(c Cell) bool { return c.Value == 1 || c.Kind == number.Text && hasWord(trueWords, c.Text) }
func isFalse(c Cell) bool {
	return c.Value == 0 || c.Kind == number.Text && hasWord(falseWords, c.Text)
}

func hasWord(words map[string]bool, text []byte) bool {
	return len(text) <= len("not applicable") && words[strings.ToLower(string(text))]
}

func (t *columnStats) isBoolean() bool { return t.count(isTrue)+t.count(isFalse) == t.numbers+t.texts }

// findFailureMarks comes after the objective is chosen, since a column named error may be that.
func (p *schemaBuilder) findFailureMarks() {
	namesTell := !p.dialect.Categorical && !p.dialect.VariablesFirst
	for i := range p.columns {
		c, role := &p.columns[i], p.roles[i]
		switch {
		case i == p.f || p.chosen[i] || c.spelled:
		case role == roleExitCode:
			p.markByCode(i)
		case role == roleSucceeded:
			p.markBySuccess(i)
		case role == roleFailed, namesTell && (c.numbers+c.lists+c.quantities == 0 || c.isBoolean() && 2*c.count(isTrue) < c.numbers) && messageName.MatchString(joinedWords(c.Name)):
			if p.roles[i] = roleFailed; c.numbers > 0 {
				p.mark(i, whenTrue)
			} else {
				p.mark(i, whenText)
			}
		case role == RoleState && c.numbers > c.texts && strings.HasSuffix(joinedWords(c.Name), "status"):
			p.markByCode(i)
			p.addState(i)
		case role == RoleState, namesTell && role == RoleVariable && !groupPrefix.MatchString(c.Name) && c.saysOK():
			p.addState(i)
		}
	}
}

// mark does not believe that every row has failed while the values differ: error_type may name a norm.
func (p *schemaBuilder) mark(column int, rule failureRule) {
	c := &p.columns[column]
	always := c.count(rule.holds) == p.rows || rule == whenText && c.varied && c.texts == p.rows
	if always && p.f != None && p.columns[p.f].rises+p.columns[p.f].falls > 0 {
		if rule != whenText {
			p.noteUnclear(column, "what stands")
		}
		return
	}
	p.marks = append(p.marks, failureMark{column, p.columns[column].label(), rule})
}

// markByCode knows that 0 is not always success: NLopt returns 1 to 6 for it, MATLAB's exitflag
// any positive number, and HTTP 200. A status of 0 or 1 may be meant either way round.
func (p *schemaBuilder) markByCode(i int) {
	c, name := &p.columns[i], joinedWords(p.columns[i].Name)
	zeros, isStatus, isFlag := c.count(isZero), p.roles[i] == RoleState, strings.HasSuffix(name, "exitflag")
	usual := zeros > 0 && 2*zeros >= c.numbers
	rule := whenOddCode
	switch {
	case isFlag, isStatus && (!usual || c.isBoolean() && zeros < c.numbers):
		rule = whenBadCode
	case usual, zeros > 0 && processCode.MatchString(name):
		rule = whenNonZero
	}
	p.mark(i, rule)
	kept := slices.DeleteFunc(slices.Clone(c.values), func(v countedCell) bool { return !v.IsNumber() || rule.holds(v.Cell) })
	mixed := len(kept) > 1 && (zeros > 0 || isStatus && c.first < 200)
	if mixed || len(kept) > 0 && zeros == 0 && processCode.MatchString(name) && c.first < 200 {
		p.noteUnclear(i, "a code")
	}
}

// markBySuccess allows that success may mean that a step improved, and converged that the whole search has.
func (p *schemaBuilder) markBySuccess(i int) {
	c, name := &p.columns[i], joinedWords(p.columns[i].Name)
	falses, isConverged := c.count(isFalse), strings.HasSuffix(name, "converged")
	var good, bad columnStats // of f, in the rows that say true and in the others
	var row Row
	for k := 0; falses > 0 && p.f != None && k < len(p.stored); k++ {
		if p.stored[k].restore(&row); isFalse(row.At(i)) && row.At(p.f).IsOrdinary() {
			bad.addFinite(row.At(p.f).Value)
		} else if isTrue(row.At(i)) && row.At(p.f).IsOrdinary() {
			good.addFinite(row.At(p.f).Value)
		}
	}
	isRare := 2*falses <= c.numbers+c.texts
	standsIn := bad.rises+bad.falls == 0 && (bad.first == 0 || bad.finite > 1 && good.rises+good.falls > 0 && isRare)
	switch {
	case strings.HasSuffix(name, "ok") || strings.HasSuffix(name, "valid"), standsIn, !isConverged && isRare && min(good.rises, good.falls) > 0:
		p.mark(i, whenFalse)
	case !isConverged || isRare:
		p.noteUnclear(i, "false")
	}
}

func (p *schemaBuilder) noteUnclear(column int, what string) {
	p.notes = append(p.notes, fmt.Sprintf("rows count whatever is in %s; if %s there means a failed evaluation, write nan for its objective", p.columns[column].Name, what))
}

// findNaNPoints tells a point that has gone bad from a conditional parameter whose blank is written as NaN.
// That is NaN often, and either beside a choice or again and again. NaN in the first rows alone is a figure not yet defined.
func (p *schemaBuilder) findNaNPoints() {
	if p.dialect.Categorical { // Optuna's samplers give no NaN
		return
	}
	var conditional []int
	for _, span := range p.x {
		switch c := &p.columns[span.column]; {
		case c.spelled:
			continue
		case len(p.x) == 1 || c.holdsLists():
		case c.nans > 0 && c.lateNaNs == 0:
			continue
		case c.nans*rowsPerConditionalGap >= p.rows && c.nans > 1 && (p.categories != nil || c.recoveries >= recoveriesOfConditional):
			conditional = append(conditional, span.column)
			continue
		}
		p.mark(span.column, whenNaNPoint)
	}
	if conditional != nil && p.categories == nil {
		p.notes = append(p.notes, fmt.Sprintf("NaN in %s is so frequent that it is read as a parameter with no value; if those evaluations failed, write nan for their objective", p.names(conditional)))
	}
}

var noErrorWords = WordSet(`ok none nil - false no f n success`)

func (r failureRule) holds(c Cell) bool {
	const lastOfNLopt = 6
	switch code := c.Value; r {
	case whenTrue:
		return isTrue(c)
	case whenFalse:
		return isFalse(c)
	case whenText:
		return c.Kind == number.Text && !hasWord(noErrorWords, c.Text) && !bytes.EqualFold(c.Text, []byte("no error")) && len(bytes.Trim(c.Text, "[]{}")) > 0
	case whenNonZero:
		return math.Abs(code) > 0
	case whenOddCode:
		return code < 0 || code > lastOfNLopt && (code < 200 || code >= 300 || code == 255)
	case whenBadCode:
		return code < 0 || code >= 400 && code < 600
	}
	return math.IsNaN(c.Value) && (c.Kind == number.Numeric || c.Kind == number.Text && parse.HoldsNaN(c.Text))
}

// holds is quick for a number in a variable, which is nearly every cell that it is asked about.
func (m *failureMark) holds(c *Cell) bool {
	return (m.rule != whenNaNPoint || math.IsNaN(c.Value)) && m.rule.holds(*c)
}

// reason says why a row with the cell has failed. Failures are counted by their reasons, so it is short.
func (m failureMark) reason(c Cell) string {
	switch {
	case m.rule == whenNaNPoint:
		return parse.NaNPoint
	case m.rule == whenFalse:
		return m.name + " is false"
	case m.rule == whenTrue || m.rule == whenText && isTrue(c):
		return m.name
	case m.rule == whenText:
		return m.name + ": " + strings.Trim(parse.Excerpt(string(c.Text)), `"`)
	}
	return fmt.Sprintf("%s %.0f", m.name, c.Value)
}

// Package constraint reads the linear inequalities of a run, for the runner and for the monitor.
package constraint

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"dfotui/engine/solver"
	"dfotui/trace"
)

// maxConstraintBytes has room for a term in each of the most variables, and bounds the depth of brackets.
const maxConstraintBytes = 1 << 17

// strictMargin is how far inside "<" keeps, as a share of the size of its terms at the start, unless they are whole.
const strictMargin = 1e-9

var (
	typeset      = strings.NewReplacer("≤", "<=", "≥", ">=", "=<", "<=", "=>", ">=", "−", "-", "×", "*", "·", "*", "{", "(", "}", ")")
	leadingFloat = regexp.MustCompile(`^(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?`)
	leadingWord  = regexp.MustCompile(`^[\pL_][\pL\pN_.]*`)
	errNotLinear = errors.New("it is not linear; a variable may only be multiplied or divided by a number")
)

// All returns the inequalities of a run, over its whole points. A nil header has none.
func All(header *trace.Header) (all []solver.Constraint, err error) {
	if header == nil {
		return nil, nil
	}
	for _, written := range header.Constraints {
		constraints, err := parse(written, header.Variables)
		if err != nil {
			return nil, err
		}
		all = append(all, constraints...)
	}
	return all, nil
}

// parse reads linear sums with <=, >=, < or > between them. A chain such as 0 <= a - b <= 5 gives one
// inequality for each comparison. The start point must keep those whose variables all have a start.
func parse(written string, variables []trace.Variable) ([]solver.Constraint, error) {
	if len(written) > maxConstraintBytes {
		return nil, fmt.Errorf("the constraint %.40q… is longer than %d bytes", written, maxConstraintBytes)
	}
	p := constraintParser{rest: typeset.Replace(written), variables: variables}
	constraints := p.chain()
	if p.err != nil {
		return nil, fmt.Errorf("the constraint %.200q: %w", written, p.err)
	}
	return constraints, nil
}

// linear is a coefficient for each variable, and then a constant.
type linear []float64

func (l linear) constant() (value float64, isConstant bool) {
	return l[len(l)-1], !slices.ContainsFunc(l[:len(l)-1], func(a float64) bool { return a != 0 })
}

// plus returns l + factor·other, in l's place.
func (l linear) plus(factor float64, other linear) linear {
	for i := range l {
		l[i] += factor * other[i]
	}
	return l
}

// constraintParser descends recursively. After its first error it reads nothing more.
type constraintParser struct {
	rest      string
	variables []trace.Variable
	err       error
}

func (p *constraintParser) fail(err error) {
	if p.err == nil {
		p.err, p.rest = err, ""
	}
}

func (p *constraintParser) zero() linear { return make(linear, len(p.variables)+1) }

// take consumes the first of the symbols that comes next, and returns it.
func (p *constraintParser) take(symbols ...string) string {
	p.rest = strings.TrimSpace(p.rest)
	for _, symbol := range symbols {
		if rest, found := strings.CutPrefix(p.rest, symbol); found {
			p.rest = rest
			return symbol
		}
	}
	return ""
}

func (p *constraintParser) chain() (constraints []solver.Constraint) {
	for left := p.sum(); ; {
		switch comparison := p.take("<=", ">=", "<", ">", "=", "!="); {
		case comparison == "=" || comparison == "!=":
			p.fail(errors.New("only inequalities are taken; for an equation, leave one variable out and let the simulator work it out from the others"))
		case comparison != "":
			right := p.sum()
			sign := 1.0
			if comparison[0] == '>' {
				sign = -1
			}
			constraints = append(constraints, p.atMostZero(p.zero().plus(sign, left).plus(-sign, right), len(comparison) == 1))
			left = right
		case p.rest != "":
			p.fail(fmt.Errorf("%.40q cannot follow there; write sums of numbers and variables, as in 2*low + 1 <= high, and one --constraint for each", p.rest))
		case constraints == nil:
			p.fail(errors.New("it compares nothing; write <= or >=, as in 'low + 1 <= high', with quotes to keep the shell from it"))
			return nil
		default:
			return constraints
		}
	}
}

// atMostZero turns l ≤ 0, or l < 0 if strict, into a constraint, and tries it on the start point.
func (p *constraintParser) atMostZero(l linear, strict bool) solver.Constraint {
	constant, isConstant := l.constant()
	c := solver.Constraint{Coefficients: l[:len(l)-1], Bound: -constant}
	start, whole, size := make([]float64, len(p.variables)), true, math.Abs(constant)
	slack, started := -constant, true
	for i, a := range c.Coefficients {
		v := p.variables[i]
		if v.Choices != nil && a != 0 {
			p.fail(fmt.Errorf("%s has choices, which cannot be added or compared; let the simulator fail, or use --require", v.Name))
		}
		if v.NoStart && a != 0 && v.Lower != nil && v.Upper != nil {
			// The start is fitted to the constraints, so they must not depend on it.
			v.Start, started = max(math.Abs(*v.Lower), math.Abs(*v.Upper)), false
		}
		start[i], size = v.Start, size+math.Abs(a)*max(math.Abs(v.Start), v.Scale)
		slack -= a * v.Start
		whole = whole && (a == 0 || v.Integer && a == math.Round(a))
	}
	switch {
	case strict && whole:
		c.Bound = math.Ceil(c.Bound) - 1
	case strict && !started:
		c.Bound -= strictMargin * size
	case strict && slack > 0: // a start that was an earlier run's answer may lie within the margin
		c.Bound -= min(strictMargin*size, slack/2)
	}
	switch {
	case !trace.Float(size).Finite():
		p.fail(errors.New("it divides by 0, or a number in it is too large"))
	case isConstant:
		p.fail(errors.New("it does not depend on any variable"))
	case started && (!c.Holds(start) || strict && slack <= 0):
		p.fail(fmt.Errorf("the start point breaks it, with %s; give --x0 a point that keeps it", p.startOf(c)))
	}
	return c
}

// startOf lists the start values of the first few variables of a constraint.
func (p *constraintParser) startOf(c solver.Constraint) string {
	var values []string
	for i, v := range p.variables {
		if c.Coefficients[i] != 0 {
			values = append(values, fmt.Sprintf("%s=%g", v.Name, v.Start))
		}
	}
	return firstFew(values)
}

func firstFew(words []string) string {
	const few = 8
	if len(words) > few {
		words = append(words[:few:few], "…")
	}
	return strings.Join(words, ", ")
}

func (p *constraintParser) sum() linear {
	for total := p.product(); ; {
		switch p.take("+", "-") {
		case "+":
			total.plus(1, p.product())
		case "-":
			total.plus(-1, p.product())
		default:
			return total
		}
	}
}

func (p *constraintParser) product() linear {
	for total := p.factor(); ; {
		operator := p.take("**", "^", "*", "/")
		value, isConstant := total.constant()
		if operator == "" && !(isConstant && (leadingWord.MatchString(p.rest) || strings.HasPrefix(p.rest, "("))) { // as in 2 low
			return total
		}
		next := p.factor()
		switch by, byConstant := next.constant(); {
		case operator == "**" || operator == "^" || !byConstant && (operator == "/" || !isConstant):
			p.fail(errNotLinear)
		case operator == "/":
			total = p.zero().plus(1/by, total)
		case byConstant:
			total = p.zero().plus(by, total)
		default:
			total = p.zero().plus(value, next)
		}
	}
}

func (p *constraintParser) factor() linear {
	switch p.take("(", "-", "+") {
	case "(":
		inner := p.sum()
		if p.take(")") == "" {
			p.fail(errors.New("a bracket is not closed"))
		}
		return inner
	case "-":
		negated := p.factor()
		return p.zero().plus(-1, negated)
	case "+":
		return p.factor()
	}
	l := p.zero()
	if digits := leadingFloat.FindString(p.rest); digits != "" {
		l[len(l)-1], _ = strconv.ParseFloat(digits, 64) // out of range gives infinity, which is refused later
		p.rest = p.rest[len(digits):]
	} else if i := p.variable(); i >= 0 {
		l[i] = 1
	}
	return l
}

// variable consumes the longest name that comes next, since a name may hold a hyphen, or else x1, x2…
func (p *constraintParser) variable() int {
	word, found, names := leadingWord.FindString(p.rest), -1, make([]string, len(p.variables))
	for i, v := range p.variables {
		rest, begins := strings.CutPrefix(p.rest, v.Name)
		next, _ := utf8.DecodeRuneInString(rest)
		ends := !unicode.IsLetter(next) && !unicode.IsNumber(next) && next != '_' && next != '.'
		if names[i] = v.Name; begins && ends && (found < 0 || len(v.Name) > len(names[found])) {
			found = i
		}
	}
	digits, numbered := strings.CutPrefix(word, "x")
	switch number, _ := strconv.Atoi(digits); {
	case found >= 0:
		word = names[found]
	case numbered && number >= 1 && number <= len(names):
		found = number - 1
	case p.rest == "":
		p.fail(errors.New("it ends where a number or a variable should follow"))
	case word == "":
		p.fail(fmt.Errorf("a number or a variable should stand at %.40q", p.rest))
	case strings.HasPrefix(p.rest[len(word):], "("):
		p.fail(errNotLinear)
	default:
		p.fail(fmt.Errorf("%.40s is not a variable; they are %s", word, firstFew(names)))
	}
	p.rest = strings.TrimPrefix(p.rest, word)
	return found
}

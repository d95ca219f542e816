package formats

import (
	"bytes"
	"math"
	"regexp"
	"strings"

	"dfotui/trace/internal/number"
)

// A cell is one value of a row.
type cell struct {
	text       []byte
	value      float64 // NaN unless it is numeric
	kind       number.Kind
	accounting bool // it was written as (1.2) or 1.2-
}

var blankCell = cell{value: math.NaN()}

func newCell(text []byte) cell {
	value, kind := number.Parse(text, false)
	return cell{text: bytes.TrimSpace(text), value: value, kind: kind}
}

func numberCell(value float64) cell { return cell{value: value, kind: number.Numeric} }

func textCell(text string) cell {
	return cell{text: []byte(text), value: math.NaN(), kind: number.Text}
}

// list appends the numbers of a cell such as [0.5, 2] to values.
func (c cell) list(values []float64) ([]float64, bool) {
	if c.kind == number.Numeric {
		return append(values, c.value), true
	}
	if c.kind == number.Blank || !bytes.ContainsAny(c.text, "[( ;") {
		return values, false
	}
	all, ok := number.List(values, c.text)
	// (1.5) is how a spreadsheet may write -1.5. A tuple of one has a comma.
	return all, ok && (len(all) != len(values)+1 || c.text[0] != '(' || contains(c.text, ","))
}

// A column has a meaning, from its name or its format, and a tally of what it has held.
type column struct {
	name         string
	role         role
	rank         rank
	lower, upper float64 // of a constraint
	optional     bool    // a constraint that holds where it is blank
	tally
}

func newColumn(name string) column {
	c := column{name: name, lower: math.Inf(-1)}
	c.role, c.rank = meaningOf(name)
	return c
}

// tally sums up the cells of a column.
type tally struct {
	numbers, texts, stamps int
	quantities             int // texts that are a number with a unit, or in brackets
	lists, length          int // cells that hold several numbers, and the most in one
	marks                  [number.DoubtfulComma + 1]int
	denies                 bool // a cell says false
	predicted              bool // a cell names one of Dakota's surrogates
	accounting             bool

	// These are about the finite numbers, in order.
	finite               int
	fractional           bool
	first, last, highest float64
	rises, ones, falls   int // ones are the rises by exactly 1
	returns              int // the falls to the first value
	deepestFall          float64
}

func (t *tally) add(c cell) {
	switch c.kind {
	case number.Numeric:
		t.numbers, t.accounting = t.numbers+1, t.accounting || c.accounting
		t.marks[number.MarkOf(string(c.text))]++
		if !math.IsNaN(c.value) && !math.IsInf(c.value, 0) {
			t.addFinite(c.value)
		}
	case number.Text:
		t.texts, t.denies = t.texts+1, t.denies || bytes.EqualFold(c.text, []byte("false"))
		t.predicted = t.predicted || bytes.HasPrefix(c.text, []byte("APPROX_INTERFACE"))
		if !math.IsNaN(findStamp(c.text)) {
			t.stamps++
		} else if values, ok := c.list(nil); ok && len(values) > 0 {
			t.lists, t.length = t.lists+1, max(t.length, len(values))
		} else if quantity.Match(c.text) {
			t.quantities++
		}
	}
}

var quantity = regexp.MustCompile(`^\([\d.eE+-]+\)$|^[\d.,]+-$|^-?\p{Sc} ?-?[\d.,]+$|^-?[\d.,]+(?:[eE][-+]?\d+)? ?[\pL\p{Sc}°][\pL/²³]{0,7}$`)

// hasUnits reports whether the column would hold numbers, but for the units written with them.
func (t *tally) hasUnits() bool { return t.quantities > t.numbers && t.quantities == t.texts }

func (t *tally) addFinite(value float64) {
	switch {
	case t.finite == 0:
		t.first, t.highest = value, value
	case value > t.last:
		if t.rises++; value == t.last+1 {
			t.ones++
		}
	case value < t.last:
		if t.falls++; value == t.first {
			t.returns++
		}
	}
	t.finite++
	t.fractional = t.fractional || value != math.Trunc(value)
	t.last, t.highest = value, max(t.highest, value)
	t.deepestFall = max(t.deepestFall, t.highest-value)
}

// numeric lets a few stray words pass in a long column.
func (t *tally) numeric() bool { return t.numbers > 10*t.texts }

func (t *tally) holdsLists() bool { return t.lists > 10*(t.texts-t.lists) }

// onlyAdvances reports whether the values never fall, other than to start again.
func (t *tally) onlyAdvances() bool { return t.finite > 0 && t.falls == t.returns }

func (t *tally) countsUp() bool {
	return t.onlyAdvances() && !t.fractional && (t.first == 0 || t.first == 1 || t.rises > 2 && t.ones == t.rises)
}

func (t *tally) countsInOnes() bool {
	return t.countsUp() && t.ones >= 2 && t.ones+t.returns == t.finite-1
}

// hasGaps reports whether a counter rises with every row, and at times by more than 1.
func (t *tally) hasGaps() bool {
	return !t.fractional && t.onlyAdvances() && t.rises+t.falls == t.finite-1 && t.ones < t.rises
}

// skipsAhead reports whether it mostly does.
func (t *tally) skipsAhead() bool { return t.hasGaps() && 2*t.ones < t.rises }

// monotone reports whether the values go one way only, for longer than chance explains.
func (t *tally) monotone() bool { return min(t.rises, t.falls) == 0 && t.rises+t.falls >= 4 }

// isUnixTime reports whether the values advance through the seconds or milliseconds of this era.
func (t *tally) isUnixTime() bool {
	const from, to = 1e9, 4e9
	inEra := t.first > from && t.last < to || t.first > from*1000 && t.last < to*1000
	return inEra && t.falls == 0
}

// observedRole settles, by what a column has held, the roles that its name leaves open.
func (c *column) observedRole() role {
	const enough = 5
	switch {
	case c.role == roleLikeCounter && (c.countsUp() || c.numbers == 0):
		return roleIndex
	case c.role == roleLikeIndex && c.countsInOnes():
		return roleIndex
	case c.role == roleLikeClock && c.falls == 0, c.role == roleLikeIndex && c.rises >= enough && c.isUnixTime():
		return roleClock
	case c.stamps > 0 && c.numbers == 0 && c.role != roleStart && c.role != roleIgnored:
		return roleClock
	case c.role == roleLikeCounter, c.role == roleLikeIndex, c.role == roleLikeClock:
		return roleVariable
	case c.role.counts() && c.fractional, c.role == roleSamples && c.fractional:
		return roleVariable
	}
	return c.role
}

// label is a variable's name without the prefix that its whole group shares.
func (c *column) label() string {
	if prefix := groupPrefix.FindString(c.name); prefix != c.name && strings.Trim(c.name[len(prefix):], "0123456789") != "" {
		return c.name[len(prefix):]
	}
	return c.name
}

func (c cell) isNumber() bool { return c.kind == number.Numeric }

// isOrdinary reports whether a cell holds a number that cannot stand for a failure.
func (c cell) isOrdinary() bool { return math.Abs(c.value) < 1e20 }

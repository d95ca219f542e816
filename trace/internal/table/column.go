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

// A Column has a role, from its format or its name, and a summary of what it has held.
type Column struct {
	Name         string
	Role         Role
	Rank         rank
	Lower, Upper float64 // of a constraint
	Optional     bool    // a constraint that holds where it is blank
	// Label is the name that its variable or output goes by, where that is not the column's.
	Label     string
	Direction record.Direction // of an objective, where the format says
	// Compute works the cell out from others in the row. Such columns come after all that the log has.
	Compute func(*Row) float64

	open      bool // only its name suggests its role, so its values may overrule that
	maybe     Role // what its name suggests, if its values bear that out
	marked    bool // as a variable, by a name such as params.rate
	choice    bool // its cells are words, even those that look like numbers
	unnamed   bool
	leading   bool   // among the first of a table with no header, where a counter would stand
	always    bool   // a row without it has failed
	unit      string // the first that a cell had
	withUnits int    // cells
	summary
}

// label is a variable's name without the prefix that its whole group shares.
func (c *Column) label() string {
	if c.Label != "" {
		return c.Label
	}
	if rest := c.Name[len(groupPrefix.FindString(c.Name)):]; strings.Trim(rest, "0123456789") != "" {
		return rest
	}
	return c.Name
}

// isCoordinate reports whether the name alone shows a variable.
func (c Column) isCoordinate() bool { return c.marked || numberedVariable.MatchString(c.Name) }

// A summary is what the cells of a column have shown.
type summary struct {
	numbers, texts int
	stamps         int // texts that are a date or a time
	quantities     int // texts that are a number with a unit, or in brackets
	lists, length  int // texts that hold several numbers, and the most in one
	marks          [number.DoubtfulComma + 1]int
	accounting     bool
	firstTexts     []string

	values []countedCell // each distinct one, until there are too many
	varied bool          // there were
	// Gaps are the numbers that are not finite. The late ones follow a finite number, and so many are followed by one.
	gaps, lateGaps, recoveries int
	inGap                      bool
	trend
}

type countedCell struct {
	Cell
	count int
}

var quantityLike = regexp.MustCompile(
	`^\([\d.eE+-]+\)$|^[\d.,]+-$|^-?\p{Sc} ?-?[\d.,]+$|^-?[\d.,]+(?:[eE][-+]?\d+)? ?[\pL\p{Sc}°][\pL/²³]{0,7}$`)

func (s *summary) add(c Cell) {
	if c.Kind == number.Blank {
		return
	}
	s.addValue(c)
	if c.Kind == number.Text {
		s.addText(c)
		return
	}
	s.numbers++
	s.accounting = s.accounting || c.accounting
	s.marks[number.MarkOf(string(c.Text))]++
	isGap := !record.Float(c.Value).Finite()
	if isGap {
		s.gaps++
		s.lateGaps += min(s.finite, 1)
	} else if s.trend.add(c.Value); s.inGap {
		s.recoveries++
	}
	s.inGap = isGap
}

func (s *summary) addText(c Cell) {
	s.texts++
	if !math.IsNaN(parse.FindStamp(c.Text)) {
		s.stamps++
	} else if values, ok := c.list(nil); ok && len(values) > 0 {
		s.lists++
		s.length = max(s.length, len(values))
	} else if quantityLike.Match(c.Text) {
		s.quantities++
	}
}

func (s *summary) addValue(c Cell) {
	if len(s.firstTexts) < shownRows {
		s.firstTexts = append(s.firstTexts, c.excerpt())
	}
	i := slices.IndexFunc(s.values, func(v countedCell) bool {
		return v.Value == c.Value || math.IsNaN(c.Value) && bytes.Equal(v.Text, c.Text)
	})
	switch {
	case s.varied:
	case i >= 0:
		s.values[i].count++
	case len(s.values) == mostChoices:
		s.values, s.varied = nil, true
	default:
		c.Text = bytes.Clone(c.Text)
		s.values = append(s.values, countedCell{c, 1})
	}
}

// count says how many cells pass a test. It is 0 for a column of many values.
func (s *summary) count(test func(Cell) bool) (cells int) {
	for _, value := range s.values {
		if test(value.Cell) {
			cells += value.count
		}
	}
	return cells
}

func (s *summary) filled() int { return s.numbers + s.texts }

// numeric lets a few stray words pass in a long column.
func (s *summary) numeric() bool { return s.numbers > numbersPerWord*s.texts }

func (s *summary) holdsLists() bool { return s.lists > numbersPerWord*(s.texts-s.lists) }

func (s *summary) holdsWords() bool { return s.texts > 0 && s.numbers+s.lists+s.quantities == 0 }

// hasUnits reports whether the column would hold numbers, but for the units written with them.
func (s *summary) hasUnits() bool { return s.quantities > s.numbers && s.quantities == s.texts }

func (s *summary) isBoolean() bool { return s.count(Cell.isTrue)+s.count(Cell.isFalse) == s.filled() }

func (s *summary) isConstant() bool { return len(s.values) == 1 && s.filled() >= rowsOfConstant }

// repeats reports whether the values are few, and come again.
func (s *summary) repeats() bool { return !s.varied && 2*len(s.values) <= s.filled() }

// A trend is about the finite numbers of a column, in order.
type trend struct {
	finite                       int
	fractional                   bool
	first, last, lowest, highest float64
	rises, ones, falls           int // ones are the rises by exactly 1
	returns                      int // the falls to the first value
	deepestFall                  float64
}

func (t *trend) add(value float64) {
	switch {
	case t.finite == 0:
		t.first, t.lowest, t.highest = value, value, value
	case value == t.last+1:
		t.ones++
		t.rises++
	case value > t.last:
		t.rises++
	case value < t.last && value == t.first:
		t.returns++
		t.falls++
	case value < t.last:
		t.falls++
	}
	t.finite++
	t.fractional = t.fractional || value != math.Trunc(value)
	t.last, t.lowest, t.highest = value, min(t.lowest, value), max(t.highest, value)
	t.deepestFall = max(t.deepestFall, t.highest-value)
}

func (t *trend) steps() int { return t.rises + t.falls }

// monotone reports whether the values go one way only, for longer than chance explains.
func (t *trend) monotone() bool { return min(t.rises, t.falls) == 0 && t.steps() >= stepsOfTrend }

// onlyAdvances reports whether the values never fall, other than to start again.
func (t *trend) onlyAdvances() bool { return t.finite > 0 && t.falls == t.returns }

// countsRows reports whether whole numbers advance with every row.
func (t *trend) countsRows() bool {
	return t.onlyAdvances() && !t.fractional && t.steps() == t.finite-1
}

// countsUp reports whether whole numbers advance from the start of a count, or else for long.
func (t *trend) countsUp() bool {
	goesOn := t.rises > 2 && t.ones == t.rises || t.countsRows() && t.rises >= max(stepsOfTrend, 2*t.falls+1)
	return t.onlyAdvances() && !t.fractional && (t.first == 0 || t.first == 1 || goesOn)
}

func (t *trend) countsInOnes() bool {
	return t.countsUp() && t.ones >= 2 && t.ones+t.returns == t.finite-1
}

// isUnixTime reports whether the values are the seconds or milliseconds since 1970 of one recent year.
func (t *trend) isUnixTime() bool {
	const from, to, year = 1e9, 4e9, 3.2e7
	within := func(unit float64) bool {
		return t.lowest > from*unit && t.highest < to*unit && t.highest-t.lowest < year*unit
	}
	return within(1) || within(1000)
}

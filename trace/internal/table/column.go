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

// A Cell is one value of a row.
type Cell struct {
	Text       []byte
	Value      float64 // NaN unless it is numeric
	Kind       number.Kind
	accounting bool // it was written as (1.2) or 1.2-
}

var BlankCell = Cell{Value: math.NaN()}

func NewCell(text []byte) Cell {
	value, kind := number.Parse(text, false)
	return Cell{Text: bytes.TrimSpace(text), Value: value, Kind: kind}
}

func NumberCell(value float64) Cell { return Cell{Value: value, Kind: number.Numeric} }

func TextCell(text string) Cell {
	return Cell{Text: []byte(text), Value: math.NaN(), Kind: number.Text}
}

// list appends the numbers of a cell such as [0.5, 2] to values.
func (c Cell) list(values []float64) ([]float64, bool) {
	if c.Kind == number.Numeric {
		return append(values, c.Value), true
	}
	if c.Kind == number.Blank || !bytes.ContainsAny(c.Text, "[( ;") {
		return values, false
	}
	all, ok := number.List(values, c.Text)
	// (1.5) is how a spreadsheet may write -1.5. A tuple of one has a comma.
	return all, ok && (len(all) != len(values)+1 || c.Text[0] != '(' || parse.Contains(c.Text, ","))
}

// A Column has a meaning, from its name or its format, and statistics of what it has held.
type Column struct {
	Name         string
	Role         Role
	Rank         rank
	Lower, Upper float64 // of a constraint
	Optional     bool    // a constraint that holds where it is blank
	// Label is the name that its variable or output goes by, where that is not the column's.
	Label string
	// Direction is that of one of several objectives, where the format says.
	Direction record.Direction
	// Compute works the cell out from others in the row. Such columns come after all that the log has.
	Compute         func(*Row) float64
	spelled, choice bool // the header gives its role outright; as a variable whose cells are words
	marked          bool // as a variable, by a name such as x1 or params.rate
	unnamed         bool
	always          bool   // a row without it has failed
	unit            string // the first that a cell had
	withUnits       int    // cells
	columnStats
}

func newColumn(name string) Column {
	c := Column{Name: name, Lower: math.Inf(-1)}
	if prefix, label, _ := strings.Cut(name, ":"); label != "" && (prefix == "x" || prefix == "choice" || prefix == "out") {
		c.Label, c.spelled, c.choice, c.marked = label, true, prefix == "choice", prefix != "out"
		if prefix == "out" {
			c.Role = RoleOutput
		}
		return c
	}
	c.Role, c.Rank = meaningOf(name)
	c.marked = groupPrefix.MatchString(name) || numberedVariable.MatchString(name)
	return c
}

// columnStats sums up the cells of a column.
type columnStats struct {
	numbers, texts, stamps int
	dates                  [parse.MonthFirst + 1]dateSpan // of the stamps, read in each order
	quantities             int                            // texts that are a number with a unit, or in brackets
	lists, length          int                            // cells that hold several numbers, and the most in one
	marks                  [number.DoubtfulComma + 1]int
	predicted              bool // a cell names one of Dakota's surrogates
	accounting             bool

	values []countedCell // each distinct one, until there are too many
	varied bool          // there were
	// Of the cells that say NaN, the late ones follow a finite number, and so many are followed by one.
	nans, lateNaNs, recoveries int
	afterNaN                   bool

	// These are about the finite numbers, in order.
	finite                       int
	fractional                   bool
	first, last, lowest, highest float64
	rises, ones, falls           int // ones are the rises by exactly 1
	returns                      int // the falls to the first value
	deepestFall                  float64
}

type countedCell struct {
	Cell
	count int
}

// count says how many cells pass a test. It is 0 for a column of many values.
func (t *columnStats) count(test func(Cell) bool) (cells int) {
	for _, value := range t.values {
		if test(value.Cell) {
			cells += value.count
		}
	}
	return cells
}

func (t *columnStats) addValue(c Cell) {
	i := slices.IndexFunc(t.values, func(v countedCell) bool {
		return v.Value == c.Value || math.IsNaN(c.Value) && bytes.Equal(v.Text, c.Text)
	})
	switch {
	case i >= 0:
		t.values[i].count++
	case len(t.values) == mostChoices:
		t.values, t.varied = nil, true
	default:
		c.Text = bytes.Clone(c.Text)
		t.values = append(t.values, countedCell{c, 1})
	}
}

func (t *columnStats) add(c Cell) {
	if c.Kind != number.Blank && !t.varied {
		t.addValue(c)
	}
	switch c.Kind {
	case number.Numeric:
		t.numbers, t.accounting = t.numbers+1, t.accounting || c.accounting
		t.marks[number.MarkOf(string(c.Text))]++
		if math.IsNaN(c.Value) {
			t.nans, t.lateNaNs, t.afterNaN = t.nans+1, t.lateNaNs+min(t.finite, 1), true
		} else if !math.IsInf(c.Value, 0) {
			t.addFinite(c.Value)
		}
	case number.Text:
		t.texts++
		t.predicted = t.predicted || bytes.HasPrefix(c.Text, []byte("APPROX_INTERFACE"))
		if !math.IsNaN(parse.FindStamp(c.Text)) {
			t.addStamp(c.Text)
		} else if values, ok := c.list(nil); ok && len(values) > 0 {
			t.lists, t.length = t.lists+1, max(t.length, len(values))
		} else if quantityLike.Match(c.Text) {
			t.quantities++
		}
	}
}

// A dateSpan is NaN once a date has been impossible.
type dateSpan struct{ first, last float64 }

func (t *columnStats) addStamp(text []byte) {
	for order := parse.DayFirst; order <= parse.MonthFirst; order++ {
		stamp, span := parse.FindStampAs(text, order), &t.dates[order]
		if t.stamps == 0 {
			*span = dateSpan{stamp, stamp}
		}
		*span = dateSpan{min(span.first, stamp), max(span.last, stamp)}
	}
	t.stamps++
}

var quantityLike = regexp.MustCompile(`^\([\d.eE+-]+\)$|^[\d.,]+-$|^-?\p{Sc} ?-?[\d.,]+$|^-?[\d.,]+(?:[eE][-+]?\d+)? ?[\pL\p{Sc}°][\pL/²³]{0,7}$`)

// hasUnits reports whether the column would hold numbers, but for the units written with them.
func (t *columnStats) hasUnits() bool { return t.quantities > t.numbers && t.quantities == t.texts }

func (t *columnStats) addFinite(value float64) {
	switch {
	case t.finite == 0:
		t.first, t.lowest, t.highest = value, value, value
	case value > t.last:
		if t.rises++; value == t.last+1 {
			t.ones++
		}
	case value < t.last:
		if t.falls++; value == t.first {
			t.returns++
		}
	}
	if t.afterNaN {
		t.recoveries, t.afterNaN = t.recoveries+1, false
	}
	t.finite++
	t.fractional = t.fractional || value != math.Trunc(value)
	t.last, t.lowest, t.highest = value, min(t.lowest, value), max(t.highest, value)
	t.deepestFall = max(t.deepestFall, t.highest-value)
}

// numeric lets a few stray words pass in a long column.
func (t *columnStats) numeric() bool { return t.numbers > numbersPerWord*t.texts }

func (t *columnStats) holdsLists() bool { return t.lists > numbersPerWord*(t.texts-t.lists) }

// onlyAdvances reports whether the values never fall, other than to start again.
func (t *columnStats) onlyAdvances() bool { return t.finite > 0 && t.falls == t.returns }

func (t *columnStats) countsUp() bool {
	return t.onlyAdvances() && !t.fractional && (t.first == 0 || t.first == 1 || t.rises > 2 && t.ones == t.rises)
}

// stepsOn allows for a count that is only printed now and then.
func (c *Column) stepsOn() bool {
	return c.countsUp() || stepNames[strings.ToLower(c.Name)] && c.hasGaps() && c.rises > c.falls && c.rises >= stepsOfTrend
}

func (t *columnStats) countsInOnes() bool {
	return t.countsUp() && t.ones >= 2 && t.ones+t.returns == t.finite-1
}

// hasGaps reports whether a counter rises with every row, and at times by more than 1.
func (t *columnStats) hasGaps() bool {
	return !t.fractional && t.onlyAdvances() && t.rises+t.falls == t.finite-1 && t.ones < t.rises
}

// skipsAhead reports whether it mostly does.
func (t *columnStats) skipsAhead() bool { return t.hasGaps() && 2*t.ones < t.rises }

// monotone reports whether the values go one way only, for longer than chance explains.
func (t *columnStats) monotone() bool {
	return min(t.rises, t.falls) == 0 && t.rises+t.falls >= stepsOfTrend
}

// isUnixTime reports whether the values advance through the seconds or milliseconds of this era.
func (t *columnStats) isUnixTime() bool {
	const from, to = 1e9, 4e9
	inEra := t.first > from && t.last < to || t.first > from*1000 && t.last < to*1000
	return inEra && t.falls == 0
}

// isRecentTime reports whether the values are the Unix times of one year, in any order.
func (t *columnStats) isRecentTime() bool {
	const from, to, year = 1.2e9, 2.2e9, 3.2e7
	return t.lowest > from && t.highest < to && t.highest-t.lowest < year || t.lowest > from*1000 && t.highest < to*1000 && t.highest-t.lowest < year*1000
}

// observedRole settles, by what a column has held, the roles that its name leaves open.
func (c *Column) observedRole() Role {
	switch {
	case c.spelled:
	case c.Role == roleExitCode, c.Role == roleFailed, c.Role == roleSucceeded:
		return c.markRole()
	case c.Role == roleLikeCounter && (c.stepsOn() || c.numbers == 0):
		return roleIndex
	case c.Role == roleLikeIndex && c.countsInOnes():
		return roleIndex
	case c.Role == roleLikeClock && c.falls == 0, c.Role == roleLikeIndex && c.rises >= risesOfClock && c.isUnixTime():
		return RoleClock
	case c.stamps > 0 && c.numbers == 0 && c.Role != RoleStart && c.Role != RoleIgnored && !groupPrefix.MatchString(c.Name):
		return RoleClock
	case c.Role == roleLikeCounter, c.Role == roleLikeIndex, c.Role == roleLikeClock:
		return RoleVariable
	case c.Role.counts() && c.fractional, c.Role == roleSamples && c.fractional:
		return RoleVariable
	}
	return c.Role
}

// label is a variable's name without the prefix that its whole group shares.
func (c *Column) label() string {
	if c.Label != "" {
		return c.Label
	}
	if prefix := groupPrefix.FindString(c.Name); prefix != c.Name && strings.Trim(c.Name[len(prefix):], "0123456789") != "" {
		return c.Name[len(prefix):]
	}
	return c.Name
}

func (c Cell) IsNumber() bool { return c.Kind == number.Numeric }

// IsOrdinary reports whether a cell holds a number that cannot stand for a failure.
func (c Cell) IsOrdinary() bool { return math.Abs(c.Value) < 1e20 }

// OutputColumn is for a column that is no variable. Its name says how likely it is to be the objective.
func OutputColumn(name string) Column {
	if c := jsonColumn(name[strings.LastIndexByte(name, '/')+1:]); c.Role == RoleObjective {
		return Column{Name: name, Role: RoleObjective, Rank: min(c.Rank, RankCommon)}
	}
	return Column{Name: name, Role: RoleOutput}
}

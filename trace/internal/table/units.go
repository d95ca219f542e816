package table

import (
	"bytes"
	"regexp"
	"slices"
	"strings"

	"dfotui/trace/internal/number"
	"dfotui/trace/internal/parse"
)

var (
	// withUnit matches 57.7s, 3 m/s and $7.5. Its groups are a sign, a currency, the number and a unit.
	withUnit = regexp.MustCompile(`^([-+]?)(\p{Sc}?) ?([-+]?\d[\d.,]*(?:[eE][-+]?\d+)?)( ?[\pL\p{Sc}°][\pL/²³^·]{0,8}[23]?)?$`)
	// decorated matches 3.2 ± 0.1 and Markdown's **3.2**.
	decorated = regexp.MustCompile(`^([-+]?[\d.]+(?:[eE][-+]?\d+)?) ?(?:±|\+/?-) ?[\d.]+(?:[eE][-+]?\d+)?$|^\*\*([-+]?[\d.]+(?:[eE][-+]?\d+)?)\*\*$`)
	knownUnit = regexp.MustCompile(`^(?:[nuµμmckMG]?(?:s|m|g|N|Nm|Pa|Hz|W|Wh|J|V|A|eV|B|iB|[lL])|secs?|seconds?|mins?|minutes?|h|hrs?|hours?|days?|deg|rad|°[CF]?|K|dBm?|rpm|bar|psi|lbs?|ft|USD|EUR|\p{Sc})(?:\^?[23²³])?(?:/\pL+[23²³]?)?$`)

	secondsIn = map[string]float64{"sec": 1, "secs": 1, "second": 1, "seconds": 1, "min": 60, "mins": 60, "minute": 60, "minutes": 60,
		"h": 3600, "hr": 3600, "hrs": 3600, "hour": 3600, "hours": 3600, "day": 86400, "days": 86400}
	siPrefixes = map[string]float64{"n": 1e-9, "u": 1e-6, "µ": 1e-6, "μ": 1e-6, "m": 1e-3, "c": 1e-2, "k": 1e3, "M": 1e6, "G": 1e9}
)

// A quantity is a number and its unit.
type quantity struct {
	Cell
	unit string
}

// unitOf returns nil unless the cell is a number with a unit. It leaves names such as 3d, and multiples such as 1.2k.
func unitOf(c Cell) *quantity {
	if c.Kind != number.Text || startsWithLetter(c.Text) || len(c.Text) > 40 || bytes.IndexByte(c.Text, ':') >= 0 || c.Text[0] == '[' {
		return nil
	}
	match := withUnit.FindSubmatch(c.Text)
	if match == nil || len(match[2]) > 0 && len(match[4]) > 0 {
		return nil
	}
	unit := string(match[2]) + strings.TrimSpace(string(match[4]))
	isMultiple := len(match[4]) == 1 && strings.Contains("kKMGB", unit) || unit == "k" || unit == "bn"
	q := &quantity{NewCell(append(bytes.Clone(match[1]), match[3]...)), unit}
	if !q.IsNumber() || isMultiple || !knownUnit.MatchString(unit) && !bytes.ContainsAny(match[3], ".,") {
		return nil
	}
	return q
}

// startsWithLetter spares a column of words every test for a number in disguise.
func startsWithLetter(text []byte) bool { return text[0]|0x20-'a' <= 'z'-'a' }

// baseOf returns the unit without its prefix, and the factor between them.
func baseOf(unit string) (base string, factor float64) {
	if seconds, found := secondsIn[unit]; found {
		return "s", seconds
	}
	for prefix, factor := range siPrefixes {
		if base, found := strings.CutPrefix(unit, prefix); found && knownUnit.MatchString(unit) && knownUnit.MatchString(base) && !strings.ContainsAny(base, "23²³") {
			return base, factor
		}
	}
	return unit, 1
}

// readUnits turns the quantities in a row into numbers.
func (t *Table) readUnits(r *Row) {
	for i := range r.Cells {
		if c := &r.Cells[i]; c.Kind == number.Text && !startsWithLetter(c.Text) && !t.Dialect.Categorical && !t.Columns[i].choice {
			*c = t.Columns[i].inUnit(*c)
		}
	}
}

// inUnit returns a quantity as a number, in the first unit that the column had. One that cannot be converted stays text.
func (c *Column) inUnit(cell Cell) Cell {
	q := unitOf(cell)
	if q == nil {
		return undecorated(cell)
	}
	if c.unit == "" {
		c.unit = q.unit
	}
	if q.unit != c.unit {
		from, fromFactor := baseOf(q.unit)
		to, toFactor := baseOf(c.unit)
		if from != to || parse.Contains(q.Text, ",") {
			return cell
		}
		q.Cell = NumberCell(q.Value * fromFactor / toFactor)
	}
	c.withUnits++
	return q.Cell
}

func undecorated(cell Cell) Cell {
	if cell.Text[0] == '*' || bytes.IndexByte(cell.Text, '+') > 0 || parse.Contains(cell.Text, "±") {
		if match := decorated.FindSubmatch(cell.Text); match != nil {
			return NewCell(slices.Concat(match[1], match[2]))
		}
	}
	return cell
}

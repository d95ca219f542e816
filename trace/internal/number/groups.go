package number

import "strings"

// A Mark is what a number shows of the decimal mark that its writer uses.
type Mark uint8

// The marks.
const (
	NoMark        Mark = iota // 1234
	Point                     // 12.5 or 1,234,567
	Comma                     // 12,5 or 1.234.567
	DoubtfulPoint             // 1.234
	DoubtfulComma             // 1,234
)

// MarkOf tells which decimal mark a number is written with.
func MarkOf(word string) Mark {
	points, commas := strings.Count(word, "."), strings.Count(word, ",")
	last := strings.LastIndexAny(word, ".,")
	switch {
	case last < 0:
		return NoMark
	case points+commas == 1 && last == len(word)-4 && isGrouped(strings.TrimLeft(word, "+-"), word[last:last+1]):
		if commas == 1 {
			return DoubtfulComma
		}
		return DoubtfulPoint
	case commas == 1 && word[last] == ',', points > 1 && commas == 0:
		return Comma
	}
	return Point
}

// isGrouped reports whether whole is digits in groups of three, as in 12,345,678.
func isGrouped(whole, separator string) bool {
	group, rest, more := strings.Cut(whole, separator)
	fits := len(group) >= 1 && len(group) <= 3 && group[0] != '0'
	for fits && strings.Trim(group, "0123456789") == "" {
		if !more {
			return true
		}
		group, rest, more = strings.Cut(rest, separator)
		fits = len(group) == 3
	}
	return false
}

// ungroup removes the thousands separators from a number and gives it a decimal point.
// It returns "" if the separators are not where a number has them.
func ungroup(word string, decimalComma bool) string {
	decimal := "."
	if mark := MarkOf(word); mark == Comma || decimalComma && mark != Point {
		decimal = ","
	}
	whole, fraction, hasFraction := strings.Cut(word, decimal)
	if i := strings.IndexAny(whole, ".,'’ "); i >= 0 {
		separator := string([]rune(whole[i:])[0])
		if !isGrouped(strings.TrimLeft(whole, "+-"), separator) {
			return ""
		}
		whole = strings.ReplaceAll(whole, separator, "")
	}
	if hasFraction {
		return whole + "." + fraction
	}
	return whole
}

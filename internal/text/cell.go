package text

import "strings"

// Cell makes text for a CSV file that a spreadsheet will not run as a formula.
func Cell(s string) string {
	if s = Clean(s); strings.IndexAny(strings.TrimSpace(s), "=+-@") == 0 {
		return "'" + s
	}
	return s
}

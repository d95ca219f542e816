package table

import (
	"regexp"
	"slices"
	"strings"
)

// This is how evaluations are told from the numbers that any text has: a printed matrix, a summary, the years in a licence.

// isStray reports whether a candidate is only some numbers among other output. The user may say otherwise.
func (f *Detector) isStray(c *candidate) bool {
	t, others := c.delimited, f.lines-c.Rows
	switch {
	case c.schemaFixed || c.tool != nil && c.Rows > 1 || f.Claim != nil || f.Log.Options.Format != "" || f.Log.NamesColumns():
		return false
	case t == nil:
		return !c.named && c.Rows < leastAmongOutput && others > convincingRows
	case t.introduced && t.Rows > t.blocks && t.header == nil, t.width == 1 && t.blocks == 1 && !c.named && others > linesAroundLoneHeader:
		return true
	case !c.named && others > linesAroundLoneHeader && 2*t.Skipped.Count > t.Rows && !t.isCounted():
		return true
	case others <= max(t.Rows, linesAroundLoneHeader):
		return false
	case t.header != nil && t.header.isProse, t.texts*2 >= t.width && (t.delimiter == Spaces || t.header == nil):
		return true
	case t.isCounted():
		return !c.named && t.Rows < leastAmongOutput
	case c.named:
		return t.Skipped.Count > t.Rows
	}
	// With nothing else to go by, the rows must be regular, and come one at a time or go on to the end.
	after := f.lines - t.lastRow
	goesOn := after <= linesAroundLoneHeader || 2*t.blocks > t.Rows && after <= t.lastRow-t.firstRow
	return t.Rows < leastAmongOutput || rowsPerSkip*t.Skipped.Count > t.Rows || !goesOn
}

// isCounted reports whether a column numbers the rows.
func (t *delimited) isCounted() bool {
	for i := range t.Columns {
		if c := &t.Columns[i]; c.Role >= roleGeneration && c.finite > 0 || i == 0 && c.countsInOnes() && c.falls == 0 && t.width > 2 {
			return true
		}
	}
	return false
}

// notAName matches a phrase, or a piece of a program.
var notAName = regexp.MustCompile("^[^(\\[]*(?:\\S+ +){4}|[{}`$;]|: |\\(\\)|\\w'\\w|[,.]$")

func isProse(names []string) bool {
	return slices.ContainsFunc(names, func(name string) bool {
		return strings.ContainsAny(name, " {}`$;(',.") && notAName.MatchString(name) && !strings.EqualFold(name, "No.")
	})
}

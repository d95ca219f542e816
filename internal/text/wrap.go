package text

import (
	"strings"

	"github.com/charmbracelet/x/ansi"
)

// Wrap fills lines up to a width. It breaks only at spaces, so that a flag or 1e-3 stays whole.
func Wrap(words string, width int) string {
	var out strings.Builder
	used := 0
	for word := range strings.FieldsSeq(words) {
		size := ansi.StringWidth(word)
		if used > 0 && used+1+size > width {
			out.WriteByte('\n')
			used = 0
		} else if used > 0 {
			out.WriteByte(' ')
			used++
		}
		out.WriteString(word)
		used += size
	}
	return out.String()
}

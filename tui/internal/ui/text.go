// Package ui holds the drawing helpers that the components share: styled text, boxes,
// tables, scrolling and a text field. It knows nothing of runs.
//
// The text field is Bubbles'. Its table is not used, because that must hold every row as strings, and
// a log may have a million. Nor is its help, which drops hints by their place and not by their worth.
package ui

import (
	"math"
	"slices"
	"strings"

	"dfotui/themes"
	"dfotui/tui/internal/canvas"
)

// Line is a row of styled text.
type Line = canvas.Line

// Plain and the functions below it make a line in one style.
func Plain(s string) Line { return canvas.Text(themes.Plain, s) }

func Muted(s string) Line { return canvas.Text(themes.Muted, s) }

func Strong(s string) Line { return canvas.Text(themes.Bold, s) }

func Accent(s string) Line { return canvas.Text(themes.Accent|themes.Bold, s) }

func Good(s string) Line { return canvas.Text(themes.Good, s) }

func Caution(s string) Line { return canvas.Text(themes.Caution, s) }

func Alarm(s string) Line { return canvas.Text(themes.Alarm, s) }

// Words joins the parts that are not empty with single blanks.
func Words(parts ...Line) Line { return canvas.Join(" ", parts...) }

// FirstFit picks the first wording that fits the area, or else the last.
func FirstFit(area canvas.Area, wordings ...Line) Line {
	if i := slices.IndexFunc(wordings, func(l Line) bool { return area.Width(l) <= area.W }); i >= 0 {
		return wordings[i]
	}
	return wordings[len(wordings)-1]
}

// Widest is the width of the longest line.
func Widest(area canvas.Area, lines []Line) (width int) {
	for _, l := range lines {
		width = max(width, area.Width(l))
	}
	return width
}

// If is the conditional expression, for choices between two wordings or styles.
func If[T any](condition bool, yes, no T) T {
	if condition {
		return yes
	}
	return no
}

// Labelled puts a label before a value, unless that is empty.
func Labelled(label string, value Line) Line {
	if value.Empty() {
		return nil
	}
	return Words(Muted(label), value)
}

// WholeClauses shortens a sentence at a comma or semicolon, unless that leaves much of the row unused.
func WholeClauses(row canvas.Area, sentence string) Line {
	for short := sentence; row.Width(Plain(sentence)) > row.W; {
		end := max(strings.LastIndex(short, ", "), strings.LastIndex(short, "; "))
		if end < row.W*2/3 {
			break
		}
		short = short[:end]
		if cut := Words(Plain(short), Muted("…")); row.Width(cut) <= row.W {
			return cut
		}
	}
	return Plain(sentence)
}

// Bar is a progress bar for a share from 0 to 1.
func Bar(share float64, width int) Line {
	width = max(width, 0)
	done := min(max(int(math.Round(share*float64(width))), 0), width)
	return Line{{Text: strings.Repeat("━", done), Style: themes.Accent}, {Text: strings.Repeat("─", width-done), Style: themes.Faint}}
}

// Meter is a bar for a share from 0 to 1, to half a cell. It is empty for NaN.
func Meter(share float64, width int) Line {
	if math.IsNaN(share) {
		return nil
	}
	halves := int(math.Round(2 * min(max(share, 0), 1) * float64(width)))
	return canvas.Text(themes.Series(0), strings.Repeat("■", halves/2)+If(halves%2 == 1, "▪", If(halves == 0, "·", "")))
}

// Keyed marks the keys in a sentence of the program's own, which are written in brackets.
func Keyed(sentence string) (line Line) {
	for i, part := range strings.Split(strings.ReplaceAll(sentence, "]", "["), "[") {
		line = append(line, If(i%2 == 1, Accent(part), Plain(part))...)
	}
	return line
}

// Section puts a heading above lines and a blank row below them, unless there are none.
func Section(heading string, lines ...Line) []Line {
	if len(lines) == 0 {
		return nil
	}
	return append(append([]Line{Accent(heading)}, lines...), nil)
}

// Fact is a label and its value, which wraps in a column of its own.
func Fact(area canvas.Area, label string, value Line) []Line {
	const labelWidth = 12
	if value.Empty() {
		return nil
	}
	return area.Wrap(append(area.Pad(Muted(label+" "), labelWidth), value...), labelWidth)
}

// Paragraphs wraps each line of a text.
func Paragraphs(area canvas.Area, style themes.Style, content string) (lines []Line) {
	for paragraph := range strings.SplitSeq(strings.TrimRight(content, "\n"), "\n") {
		lines = append(lines, area.Wrap(canvas.Text(style, paragraph), 2)...)
	}
	return lines
}

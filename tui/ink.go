package tui

import (
	"slices"

	"dfotui/themes"
	"dfotui/tui/internal/canvas"
)

type line = canvas.Line

func plain(s string) line   { return canvas.Text(themes.Plain, s) }
func muted(s string) line   { return canvas.Text(themes.Muted, s) }
func strong(s string) line  { return canvas.Text(themes.Bold, s) }
func accent(s string) line  { return canvas.Text(themes.Accent|themes.Bold, s) }
func good(s string) line    { return canvas.Text(themes.Good, s) }
func caution(s string) line { return canvas.Text(themes.Caution, s) }
func alarm(s string) line   { return canvas.Text(themes.Alarm, s) }

// words joins the parts that are not empty with single blanks.
func words(parts ...line) line { return canvas.Join(" ", parts...) }

// firstFit picks the first wording that fits the area, or else the last.
func firstFit(area canvas.Area, wordings ...line) line {
	if i := slices.IndexFunc(wordings, func(l line) bool { return area.Width(l) <= area.W }); i >= 0 {
		return wordings[i]
	}
	return wordings[len(wordings)-1]
}

func widest(area canvas.Area, lines []line) (width int) {
	for _, l := range lines {
		width = max(width, area.Width(l))
	}
	return width
}

// frame draws a box that does not have the focus, and returns its inside less a margin.
func frame(area canvas.Area, title string, tag line) canvas.Area {
	return area.Box(strong(title), tag, themes.Faint).Inset(1)
}

// choose is the conditional expression, for choices between two wordings or inks.
func choose[T any](condition bool, yes, no T) T {
	if condition {
		return yes
	}
	return no
}

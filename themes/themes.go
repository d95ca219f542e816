// Package themes holds the screen's palettes, and an ASCII form for each of its glyphs.
package themes

import (
	"fmt"
	"os"
	"slices"
	"strings"

	"charm.land/lipgloss/v2"
	"github.com/charmbracelet/colorprofile"
)

// Ink is what a piece of the screen means. A theme decides how it looks.
type Ink uint8

// The inks.
const (
	Plain   Ink = iota
	Muted       // labels and units
	Faint       // frames and axes
	Accent      // keys, and whatever has the focus
	Good        // improving, running
	Caution     // slowing, paused, warnings
	Alarm       // stop, failures
	series      // the first of seriesCount inks for chart lines

	seriesCount = 6
	inkCount    = series + seriesCount
)

// Emphasis is added to an ink with |.
const (
	Bold Ink = 1 << (iota + 4)
	Inverse
	Shaded // lies within a band of a chart

	inkLimit = Shaded << 1
)

// Series is the ink of the ith line of a chart.
func Series(i int) Ink { return series + Ink(i%seriesCount) }

// Name chooses a theme. The empty name is Auto.
type Name string

// The themes. Auto and Colorblind follow the terminal's background.
const (
	Auto       Name = "auto"
	Dark       Name = "dark"
	Light      Name = "light"
	Colorblind Name = "colorblind"
	Mono       Name = "mono"
)

// Parse reads a theme's name as the user types it.
func Parse(text string) (Name, error) {
	name := Name(strings.ToLower(strings.TrimSpace(text)))
	if !slices.Contains([]Name{Auto, Dark, Light, Colorblind, Mono}, name) {
		return "", fmt.Errorf("%q is not a theme; use auto, dark, light, colorblind or mono", text)
	}
	return name, nil
}

// Terminal is what is known of the terminal that a theme is for.
type Terminal struct {
	Profile    colorprofile.Profile
	Background Background
}

// Background is how bright a terminal is behind its text.
type Background int

// The backgrounds. Some terminals never say, as under GNU screen.
const (
	UnknownBackground Background = iota
	DarkBackground
	LightBackground
)

// Theme gives each ink its look.
type Theme struct {
	starts [inkLimit]string
	// Tints is false where Shaded does not show, and a band has to be drawn with glyphs.
	Tints bool
}

// New builds the named theme for a terminal.
func New(name Name, terminal Terminal) *Theme {
	palette := choosePalette(name, terminal)
	theme := &Theme{Tints: palette.shade != ""}
	for ink := range inkLimit {
		base := ink &^ (Bold | Inverse | Shaded)
		if base >= inkCount {
			continue
		}
		style := lipgloss.NewStyle().Bold(ink&Bold != 0).Reverse(ink&Inverse != 0)
		if color := palette.inks[base]; color != "" {
			style = style.Foreground(lipgloss.Color(color))
		} else {
			style = style.Faint(base == Faint)
		}
		if ink&Shaded != 0 && theme.Tints {
			style = style.Background(lipgloss.Color(palette.shade))
		}
		theme.starts[ink], _, _ = strings.Cut(style.Render("\x00"), "\x00")
	}
	return theme
}

// Paint writes text in an ink. The styles are worked out once, as a frame has thousands of pieces.
func (t *Theme) Paint(out *strings.Builder, ink Ink, text []byte) {
	out.WriteString(t.starts[ink])
	out.Write(text)
	if t.starts[ink] != "" {
		out.WriteString("\x1b[m")
	}
}

// HintedBackground reads COLORFGBG, which is all there is to go by until the terminal answers.
func HintedBackground() Background {
	hint := os.Getenv("COLORFGBG")
	switch hint[strings.LastIndex(hint, ";")+1:] {
	case "7", "15":
		return LightBackground
	case "0", "8":
		return DarkBackground
	}
	return UnknownBackground
}

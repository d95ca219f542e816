package canvas

import (
	"strings"
	"testing"
	"unicode"

	"github.com/charmbracelet/x/ansi"
	"pgregory.net/rapid"

	"dfotui/internal/property"
	"dfotui/themes"
)

func render(a Area) string { return a.Render(themes.New(themes.Mono, themes.Terminal{})) }

func TestAnyTextKeepsABoxStraightAndTheTerminalSafe(t *testing.T) {
	awkward := rapid.SampledFrom([]string{"翼", "e\u0301", "👩‍🔬", "❤️", "🇳🇴", "\x1b[2J", "\x1b]0;x\a", "\x9b", "\u009b", "\r", "\n", "\t", "\u202e", "φ", "a", " "})
	property.Check(t, func(t *rapid.T) {
		width, ascii := rapid.IntRange(2, 20).Draw(t, "width"), rapid.Bool().Draw(t, "ascii")
		name := Text(themes.Plain, strings.Join(rapid.SliceOf(awkward).Draw(t, "name"), ""))
		area := New(width, 4, ascii)
		inside := area.Box(name, name, themes.Plain)
		inside.Lines(inside.Wrap(name, 2))
		inside.Print(rapid.IntRange(0, 3).Draw(t, "x"), 0, name)
		for row := range strings.SplitSeq(render(area), "\n") {
			if ansi.StringWidth(row) != width || ansi.StringWidthWc(row) != width {
				t.Fatalf("%q is not %d cells wide", row, width)
			}
			if strings.ContainsFunc(row, func(r rune) bool { return unicode.IsControl(r) || ascii && r > unicode.MaxASCII }) {
				t.Fatalf("%q would reach the terminal", row)
			}
		}
	})
}

func TestWrapBreaksBetweenWordsAndCutsLongOnes(t *testing.T) {
	area := New(10, 4, false)
	area.Lines(area.Wrap(Text(themes.Plain, "the noises level abcdefghijkl"), 2))
	if got, want := render(area), "the noises\n  level\n  abcdefgh\n  ijkl"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestPrintMarksWhatItCuts(t *testing.T) {
	for ascii, want := range map[bool]string{false: "φ1 has s…", true: "phi1 h..."} {
		area := New(9, 1, ascii)
		area.Print(0, 0, Text(themes.Plain, "φ1 has stalled"))
		if got := render(area); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

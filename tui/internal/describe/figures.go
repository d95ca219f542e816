// Package describe puts a snapshot into words, so that the screen and the plain lines agree.
package describe

import (
	"cmp"
	"math"
	"strconv"
	"strings"

	"dfotui/engine/monitor"
	"dfotui/engine/stop"
	"dfotui/internal/text"
	"dfotui/noiseest"
	"dfotui/themes"
	"dfotui/trace"
	"dfotui/tui/internal/canvas"
	"dfotui/tui/internal/ui"
)

// Measured keeps the zeros that are significant, so that 5.000 ± 0.002 does not read as a round 5.
func Measured(x, uncertainty float64) string {
	const mostDecimals = 8
	short, decimals := text.Measured(x, uncertainty), 1-math.Floor(math.Log10(uncertainty))
	if !(decimals >= 1 && decimals <= mostDecimals) || strings.Contains(short, "e") || math.Abs(x) < uncertainty {
		return short
	}
	return strconv.FormatFloat(x, 'f', int(decimals), 64)
}

// BestValue is the best value seen, to the digits that the noise allows.
// It is empty while there is none.
func BestValue(s *monitor.Snapshot) string {
	if s.Best == nil {
		return ""
	}
	return Measured(s.Best.F, s.BestNoise)
}

// Estimate is the true value at the recommended point, and half its 95% interval if that is known.
func Estimate(r *monitor.Recommendation) (value, margin string) { return interval(r.F, r.Low, r.High) }

func interval(f, low, high float64) (value, margin string) {
	half := (high - low) / 2
	if !(half > 0) {
		return text.Number(f, 6), ""
	}
	return Measured(f, half), text.Margin(f, low, high)
}

// TrueValue is Estimate under the objective's name, if that fits. It is called true only once the noise level is trusted.
func TrueValue(row canvas.Area, r *monitor.Recommendation, s *monitor.Snapshot) ui.Line {
	value, margin := Estimate(r)
	figures, name := ui.Words(ui.Strong(value), ui.Plain(margin)), Objective(s)
	if margin == "" {
		return ui.FirstFit(row, ui.Words(ui.Muted(name), figures, ui.Muted("as seen")), ui.Labelled("seen", figures))
	}
	kind := ui.If(s.Noise.Trusted, "true", "rough")
	return ui.FirstFit(row, ui.Labelled(kind+" "+name, figures), ui.Labelled(kind+" value", figures), ui.Labelled(kind, figures), figures)
}

// Objective is its name, where that says more than "f".
func Objective(s *monitor.Snapshot) string {
	name := s.Layout.Objective
	if s.Header != nil {
		name = cmp.Or(s.Header.Objective, name)
	}
	return ui.If(len(name) > 1, name, "value")
}

// Coordinate is a point's value for the variable at a place in its space, or NaN if it has none.
func Coordinate(p trace.Point, place int) float64 {
	if place < 0 || place >= len(p) {
		return math.NaN()
	}
	return p[place]
}

// Value is a variable's value in brief: the word of a choice, or a number. It is empty if there is none.
func Value(v trace.Variable, coordinate float64) string {
	if v.Choices != nil || v.Integer || math.IsNaN(coordinate) {
		return v.Text(coordinate)
	}
	return text.Number(coordinate, 6)
}

// NoiseLevel is the level of one call and its source. A "?" marks one that is not trusted yet.
func NoiseLevel(noise noiseest.Estimate, detailed bool) ui.Line {
	if math.IsNaN(noise.Abs) {
		return ui.Plain("unknown")
	}
	source := string(noise.Source)
	if detailed && noise.Rel >= 1e-6 && noise.Rel < 10 {
		source = text.Number(100*noise.Rel, 2) + "%, " + source
	}
	if !noise.Trusted {
		source += ui.If(detailed, ", unsure", "?")
	}
	return ui.Words(ui.Strong(text.Number(noise.Abs, 2)), ui.Muted("("+source+")"))
}

// VerdictStyles has the style of each state of the verdict.
var VerdictStyles = [...]themes.Style{stop.Warming: themes.Accent, stop.Improving: themes.Good, stop.Slowing: themes.Caution, stop.Stop: themes.Alarm}

// Verdict is the state as one bold word.
func Verdict(state stop.State) ui.Line {
	return canvas.Text(VerdictStyles[state]|themes.Bold, strings.ToUpper(state.String()))
}

// TestStyle is the style of a stopping test, in its row and in the charts.
func TestStyle(test int) themes.Style { return themes.Series([...]int{0, 1, 2, 3, 5}[test]) }

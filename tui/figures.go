package tui

import (
	"math"
	"strconv"
	"strings"

	"dfotui/engine/monitor"
	"dfotui/internal/text"
	"dfotui/noiseest"
	"dfotui/tui/internal/canvas"
)

// measured keeps the zeros that are significant, so that 5.000 ± 0.002 does not read as a round 5.
func measured(x, uncertainty float64) string {
	const mostDecimals = 8
	short, decimals := text.Measured(x, uncertainty), 1-math.Floor(math.Log10(uncertainty))
	if !(decimals >= 1 && decimals <= mostDecimals) || strings.Contains(short, "e") || math.Abs(x) < uncertainty {
		return short
	}
	return strconv.FormatFloat(x, 'f', int(decimals), 64)
}

func bestValue(s *monitor.Snapshot) string { return measured(s.Best.F, s.BestNoise) }

// trueValue is the estimated true value at the recommended point, with half its 95% interval.
func trueValue(r *monitor.Recommendation) line {
	half := (r.High - r.Low) / 2
	if !(half > 0) {
		return nil
	}
	return words(strong(measured(r.F, half)), plain("± "+text.Number(half, 2)))
}

// noiseLevel is the level of one call and its source. A "?" marks one that is not trusted yet.
func noiseLevel(noise noiseest.Estimate, detailed bool) line {
	if math.IsNaN(noise.Abs) {
		return plain("unknown")
	}
	source := string(noise.Source)
	if detailed && noise.Rel >= 1e-6 && noise.Rel < 10 {
		source = text.Number(100*noise.Rel, 2) + "%, " + source
	}
	if !noise.Trusted {
		source += choose(detailed, ", unsure", "?")
	}
	return words(strong(text.Number(noise.Abs, 2)), muted("("+source+")"))
}

func labelled(label string, value line) line {
	if value.Empty() {
		return nil
	}
	return words(muted(label), value)
}

func figuresLine(row canvas.Area, s *monitor.Snapshot) line {
	var failed line
	if s.Failed > 0 {
		failed = labelled("failed", caution(text.Count(s.Failed)))
	}
	if s.Best == nil {
		return canvas.Join("   ", muted("no value yet"), failed)
	}
	best := labelled("best", strong(bestValue(s)))
	found := words(best, muted("at"), plain("#"+text.Count(s.Best.Eval)))
	truth := trueValue(s.Recommended)
	noise, fullNoise := labelled("noise", noiseLevel(s.Noise, false)), labelled("noise", noiseLevel(s.Noise, true))
	return firstFit(row,
		canvas.Join("    ", found, labelled("true value at the recommended point", truth), fullNoise, failed),
		canvas.Join("   ", found, labelled("true", truth), fullNoise, failed),
		canvas.Join("  ", found, labelled("true", truth), noise, failed),
		canvas.Join("  ", best, labelled("true", truth), noise, failed),
		canvas.Join("  ", found, noise, failed),
		canvas.Join("  ", best, noise, failed),
		row.Fit(row.W, "  ", best, labelled("noise", strong(text.Number(s.Noise.Abs, 2))), failed))
}

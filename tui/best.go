package tui

import (
	"math"
	"slices"

	"dfotui/engine/monitor"
	"dfotui/internal/text"
	"dfotui/themes"
	"dfotui/trace"
	"dfotui/tui/internal/chart"
)

func bestChart(w window, wanted yScale) panel {
	const fewValues = 10
	p := oneLine("Best value", w, monitor.SeriesBest, themes.Series(0))
	p.Scatter, p.Empty = w.source(monitor.SeriesValues), "no evaluation has given a feasible value"
	if w.Best == nil {
		p.pick(wanted, linearScale)
		return p
	}
	all := w.whole(monitor.SeriesBest)
	if w.BestNoise > 0 {
		p.Band = &chart.Band{Low: w.Best.F - w.BestNoise, High: w.Best.F + w.BestNoise}
	}
	p.pickForBest(wanted, all, w.BestNoise, w.Direction, w.Rows < fewValues)
	return p
}

// pickForBest sets the scale for best values that range over the bin.
func (p *panel) pickForBest(wanted yScale, all chart.Bin, noise float64, direction trace.Direction, preferLinear bool) {
	suitable := []yScale{gapScale, logScale, linearScale}
	if preferLinear || all.Max-all.Min <= 10*noise || all.Max <= all.Min {
		suitable = []yScale{linearScale, gapScale, logScale}
	}
	if !(all.Min > 0) {
		suitable = slices.DeleteFunc(suitable, func(s yScale) bool { return s == logScale })
	}
	if p.pick(wanted, suitable...); p.scale == gapScale {
		p.showGap(all, noise, direction)
	}
}

// showGap redraws a panel as the distance from the best value in the bin. On a log
// axis that shows the last stretch against the noise, whatever level the run tends to.
func (p *panel) showGap(all chart.Bin, noise float64, direction trace.Direction) {
	down := direction == trace.Maximize
	origin := choose(down, all.Max, all.Min)
	gap := func(bin chart.Bin) chart.Bin {
		a, b := direction.Sign()*(bin.Min-origin), direction.Sign()*(bin.Max-origin)
		return chart.Bin{Min: min(a, b), Max: max(a, b), Last: direction.Sign() * (bin.Last - origin)}
	}
	asGaps := func(source chart.Source) chart.Source {
		return func(columns int) []chart.Bin {
			bins := source(columns)
			for i, bin := range bins {
				bins[i] = gap(bin)
			}
			return bins
		}
	}
	for i, l := range p.Lines {
		p.Lines[i].Bins = asGaps(l.Bins)
	}
	if p.Scatter != nil {
		p.Scatter = asGaps(p.Scatter)
	}
	if p.Band != nil {
		band := gap(chart.Bin{Min: p.Band.Low, Max: p.Band.High})
		p.Band.Low, p.Band.High = band.Min, band.Max
	}
	const unknownNoiseShare = 1e-4
	floor := max(choose(noise > 0, noise/2, (all.Max-all.Min)*unknownNoiseShare), math.Abs(origin)*1e-16, 1e-305)
	p.Y = chart.Axis{Log: true, Floor: floor, Down: down, Prefix: choose(down, "−", "+"), Base: text.Number(origin, 4)}
	if p.Band != nil {
		p.Y.Edge = p.Band.High
	}
	p.Y.Ceiling = floor * 1e4
	for _, l := range p.Lines {
		p.Y.Ceiling = max(p.Y.Ceiling, afterPlunge(l.Bins, floor))
	}
	p.tag = choose(down, "log, below best", "log, above best")
}

// afterPlunge is the gap an eighth of the way through the descent. What comes
// before can span more decades than all the rest, and is the part that matters least.
func afterPlunge(gaps chart.Source, floor float64) float64 {
	bins := slices.DeleteFunc(gaps(64), func(bin chart.Bin) bool { return !(bin.Max > floor) })
	if len(bins) == 0 {
		return 0
	}
	return bins[len(bins)/8].Max
}

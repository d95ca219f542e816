package plot

import (
	"math"
	"slices"

	"dfotui/engine/monitor"
	"dfotui/internal/text"
	"dfotui/themes"
	"dfotui/trace"
	"dfotui/tui/internal/chart"
	"dfotui/tui/internal/describe"
	"dfotui/tui/internal/ui"
)

func bestChart(w Window, wanted yScale) panel {
	const fewValues = 10
	p := oneLine("Best value", w, monitor.SeriesBest, themes.Series(0))
	p.Empty = ui.If(w.Rows == 0, "no evaluation yet", ui.If(w.Infeasible > 0, "every value so far is infeasible", "no evaluation has given a value"))
	if w.Best == nil {
		p.pick(wanted, linearScale)
		return p
	}
	p.figure = describe.BestValue(w.Snapshot)
	p.lucky = w.Lucky()
	all := w.whole(monitor.SeriesBest)
	spread := all.Max - all.Min
	if w.withDots {
		values := w.whole(monitor.SeriesValues)
		p.Scatter, spread = w.source(monitor.SeriesValues), ui.If(values.Max > values.Min, values.Max-values.Min, spread)
	}
	if w.BestNoise > 0 {
		p.Band = &chart.Band{Low: w.Best.F - w.BestNoise, High: w.Best.F + w.BestNoise}
	}
	var reach float64
	if w.withFan && w.Forecast != nil {
		p.Fan = w.fan()
		end := p.Fan.At(1)
		reach = max(w.Forecast.High, ui.If(math.IsNaN(end.Real), 0, math.Abs(end.Real-end.From)))
	}
	p.pickForBest(wanted, bestRange{all, spread, w.BestNoise, reach, w.Direction}, w.Rows-w.Failed < fewValues)
	return p
}

// fan carries the best value on as far as the forecast's horizon.
func (w Window) fan() *chart.Fan {
	f, sign := w.Forecast, w.Direction.Sign()
	label := ui.If(w.axis == monitor.AxisTime && f.Seconds >= 1, text.Seconds(f.Seconds), text.Count(f.Evaluations))
	return &chart.Fan{Label: "+" + label, At: func(share float64) chart.Outlook {
		ahead := int(math.Ceil(share * float64(f.Evaluations)))
		o := chart.Outlook{From: w.Best.F, Median: w.Best.F - sign*f.Gain(ahead, 0.5), Far: w.Best.F - sign*f.Gain(ahead, 0.9), Real: math.NaN()}
		if w.future != nil && w.future.Direction == w.Direction && w.Evaluations+ahead <= w.future.Evaluations {
			o.Real = w.Best.F - sign*w.future.Gained(w.Evaluations, w.Evaluations+ahead)
		}
		return o
	}}
}

// bestRange is what a chart of best values has to hold.
type bestRange struct {
	chart.Bin         // of the best values
	spread    float64 // of all that is drawn
	noise     float64
	reach     float64 // how far the fan goes past the best
	direction trace.Direction
}

// pickForBest starts on a linear scale where that would show the noise band.
func (p *panel) pickForBest(wanted yScale, all bestRange, preferLinear bool) {
	suitable := []yScale{gapScale, logScale, linearScale}
	if preferLinear || !(all.spread > 0) || all.spread <= 15*all.noise {
		suitable = []yScale{linearScale, gapScale, logScale}
	}
	if !(all.Min-all.reach > 0) {
		suitable = slices.DeleteFunc(suitable, func(s yScale) bool { return s == logScale })
	}
	p.pick(wanted, suitable...)
	if p.scale == gapScale {
		p.showGap(all)
	}
}

// showGap puts a panel on a log axis of the distance from just past the best value. That shows the end
// of the run against the noise and the forecast, whatever level the run tends to. The labels stay values.
func (p *panel) showGap(all bestRange) {
	const unknownNoiseShare = 1e-4
	down, sign := all.direction == trace.Maximize, all.direction.Sign()
	best := ui.If(down, all.Max, all.Min)
	depth := max(ui.If(all.noise > 0, all.noise, all.spread*unknownNoiseShare), all.reach, math.Abs(best)*1e-14, 1e-300)
	// Round figures keep the axis still while the best value creeps.
	floor := math.Exp2(math.Floor(math.Log2(min(depth, 1e300)))) / 2
	origin := sign * floor * (math.Floor((sign*best-depth)/floor) - 1)
	gap := func(bin chart.Bin) chart.Bin {
		a, b := sign*(bin.Min-origin), sign*(bin.Max-origin)
		return chart.Bin{Min: min(a, b), Max: max(a, b), Last: sign * (bin.Last - origin)}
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
	if p.Fan != nil {
		values := p.Fan.At
		p.Fan.At = func(share float64) chart.Outlook {
			o := values(share)
			return chart.Outlook{From: sign * (o.From - origin), Median: sign * (o.Median - origin), Far: sign * (o.Far - origin), Real: sign * (o.Real - origin)}
		}
	}
	p.Y = gapAxis(origin, floor, all.direction)
	if p.Band != nil {
		p.Y.Edge = p.Band.High
	}
	p.Y.Ceiling = floor * 1e3
	for _, l := range p.Lines {
		p.Y.Ceiling = max(p.Y.Ceiling, afterFirstDrop(l.Bins, sign*(best-origin)+floor))
	}
	p.tag = "log"
}

// gapAxis takes distances from an origin on the better side of all values, and is labelled with the values themselves.
func gapAxis(origin, floor float64, direction trace.Direction) chart.Axis {
	return chart.Axis{Log: true, Floor: floor, Down: direction == trace.Maximize,
		Label: func(gap float64) string { return text.Measured(origin+direction.Sign()*gap, 3*gap) }}
}

// afterFirstDrop is the gap an eighth of the way through the descent. What comes
// before can span more decades than all the rest, and is the part that matters least.
func afterFirstDrop(gaps chart.Source, floor float64) float64 {
	bins := slices.DeleteFunc(gaps(64), func(bin chart.Bin) bool { return !(bin.Max > floor) })
	if len(bins) == 0 {
		return 0
	}
	return bins[len(bins)/8].Max
}

package figure

import (
	"errors"
	"fmt"
	"image/color"
	"io"
	"math"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"dfotui/engine/monitor"
	"dfotui/internal/text"
	"dfotui/trace"
)

// mostColumns bounds the size of a picture, however long the run.
const mostColumns = 700

// Run draws the four charts of a run: best value, noise level, sample size and stopping tests.
// The forecast, the variables' shares and the trade-offs follow, where the run has them.
// With several objectives, the trade-offs come first.
func Run(w io.Writer, s *monitor.Snapshot, title string, format Format) error {
	r := run{s}
	tradeOffs, heading := r.tradeOffs(), title+": "+text.Plural(s.Evaluations, "evaluation")
	switch {
	case s.Best == nil && tradeOffs == nil:
		return errors.New("no evaluation has given a value, so there is nothing to draw")
	case s.Best == nil:
		return write(w, heading+", none feasible", tradeOffs, format)
	}
	panels := []*panel{r.best(), r.noise(), r.samples(), r.tests()}
	for _, p := range panels {
		if p.Y.Min > p.Y.Max {
			p.Y.Min, p.Y.Max, p.Y.Tick.Marker = 0, 1, plot.ConstantTicks(nil)
		} else if _, log := p.Y.Tick.Marker.(decades); log {
			room := max(0.03*(p.Y.Max-p.Y.Min), (1-(p.Y.Max-p.Y.Min))/2)
			p.Y.Min, p.Y.Max = p.Y.Min-room, p.Y.Max+room
		}
		if at := float64(s.Verdict.FirstStop); at > 0 {
			p.addGuide("verdict first said stop", []vg.Length{1, 2}, plotter.XY{X: at, Y: p.Y.Min}, plotter.XY{X: at, Y: p.Y.Max})
		}
		if count := s.Imported(); count > 0 {
			at := float64(s.Row(count - 1).Number)
			p.addGuide("imported up to here", []vg.Length{5, 2}, plotter.XY{X: at, Y: p.Y.Min}, plotter.XY{X: at, Y: p.Y.Max})
		}
		p.X.Min, p.X.Max, p.X.Tick.Marker = 0, float64(s.Evaluations), rounds{least: 1}
	}
	if s.Forecast != nil {
		panels = append(panels, r.forecast())
	}
	if p := r.importance(); p != nil {
		panels = append(panels, p)
	}
	heading += ", verdict " + s.Verdict.State.String()
	if len(s.Layout.Objectives) > 1 {
		return write(w, heading+" on "+s.Results()[0].Name+" only", append(tradeOffs, panels...), format)
	}
	return write(w, heading, append(panels, tradeOffs...), format)
}

type run struct{ *monitor.Snapshot }

// series has a point for each column, with the height that the function gives its bin.
func (r run) series(series monitor.Series, height func(monitor.Bin) float64) (points plotter.XYs) {
	bins := r.Bins(series, 1, r.Evaluations, min(r.Evaluations, mostColumns))
	for i, bin := range bins {
		points = append(points, plotter.XY{X: float64(r.Evaluations) * float64(i+1) / float64(len(bins)), Y: height(bin)})
	}
	return finite(points)
}

func logLast(bin monitor.Bin) float64 { return math.Log10(bin.Last) }

func logPanel(title, yLabel string) *panel {
	p := newPanel(title, "evaluation", yLabel)
	p.Y.Tick.Marker = decades{}
	return p
}

// best shows the distance from the last best value, which keeps the end of a run in sight against the noise.
func (r run) best() *panel {
	side := "above"
	if r.Direction == trace.Maximize {
		side = "below"
	}
	p := logPanel(fmt.Sprintf("Best value: %s at #%s", text.Measured(r.Best.F, r.BestNoise), text.Count(r.Best.Eval)), "distance "+side+" that value")
	distance := func(f float64) float64 { return math.Log10(max(0, r.Direction.Sign()*(f-r.Best.F))) }
	nearest, farthest := math.Inf(1), math.Inf(-1)
	for _, point := range r.series(monitor.SeriesBest, func(bin monitor.Bin) float64 { return distance(bin.Last) }) {
		nearest, farthest = min(nearest, point.Y), max(farthest, point.Y)
	}
	// A distance far below the noise lies on the floor with 0, and values far worse than the start on the ceiling.
	floor := nearest - 1
	if r.BestNoise > 0 {
		floor = max(min(floor, math.Log10(r.BestNoise)-1), math.Log10(r.BestNoise)-2)
	} else if math.IsInf(floor, 0) {
		floor = -1
	}
	p.Y.Tick.Marker = decades{zero: &floor}
	within := func(f float64) float64 { return min(max(distance(f), floor), max(farthest, floor+3)+2) }
	values := append(
		r.series(monitor.SeriesValues, func(bin monitor.Bin) float64 { return within(bin.Min) }),
		r.series(monitor.SeriesValues, func(bin monitor.Bin) float64 { return within(bin.Max) })...)
	dots := &plotter.Scatter{XYs: values, GlyphStyle: draw.GlyphStyle{Color: color.Gray{Y: 160}, Radius: 1, Shape: draw.CircleGlyph{}}}
	p.Add(dots)
	p.keys = append(p.keys, key{"values (lowest and highest)", []plot.Thumbnailer{dots}})
	p.addLine("best so far", 0, r.series(monitor.SeriesBest, func(bin monitor.Bin) float64 { return within(bin.Last) }), nil)
	if level := math.Log10(r.BestNoise); r.BestNoise > 0 {
		p.addLine("last noise level", 1, plotter.XYs{{X: 0, Y: level}, {X: float64(r.Evaluations), Y: level}}, nil)
	}
	return p
}

func (r run) noise() *panel {
	p := logPanel("Noise level", "standard deviation")
	levels := r.series(monitor.SeriesNoise, logLast)
	if len(levels) == 0 {
		p.remark = "no level above 0 is known"
		return p
	}
	p.addLine(fmt.Sprintf("of the best value (%s)", r.Noise.Source), 0, levels, nil)
	return p
}

func (r run) samples() *panel {
	highest := func(bin monitor.Bin) float64 { return bin.Max }
	p := newPanel("Sample size", "evaluation", "count")
	switch {
	case r.Has(monitor.SeriesSamples):
		p.addLine("sample size", 0, r.series(monitor.SeriesSamples, highest), nil)
		if r.Has(monitor.SeriesMinSamples) {
			p.addLine("its lower bound", 1, r.series(monitor.SeriesMinSamples, highest), nil)
		}
	case r.Has(monitor.SeriesPerPoint):
		p.addLine("evaluations in a row at one point", 0, r.series(monitor.SeriesPerPoint, highest), nil)
	default:
		p.remark = "the log shows no sample sizes or points"
		return p
	}
	p.Y.Min, p.Y.Max, p.Y.Tick.Marker = 0, max(2, 1.05*p.Y.Max), rounds{least: 1}
	return p
}

func (r run) tests() *panel {
	const floor, ceiling, marksEach = -3, 10, 5
	p := logPanel("Stopping tests", "statistic ÷ limit, kept within 0.001 to 1e+10")
	for i, test := range r.Tests[:4] {
		ratios := r.series(monitor.SeriesRatio(i), func(bin monitor.Bin) float64 { return min(max(logLast(bin), floor), ceiling) })
		if len(ratios) == 0 {
			continue
		}
		marked := make(plotter.XYs, marksEach)
		for k := range marked {
			marked[k] = ratios[len(ratios)*(8*k+2*i+1)/(8*marksEach)]
		}
		name := test.Symbol() + " " + test.Meaning()
		if !test.Enabled {
			name += " (off)"
		}
		p.addLine(name, i, ratios, marked)
	}
	if len(p.keys) == 0 {
		p.remark = "no test has a value yet"
		return p
	}
	p.addGuide("limit: met below it", nil, plotter.XY{}, plotter.XY{X: float64(r.Evaluations)})
	return p
}

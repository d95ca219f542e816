package plot

import (
	"math"
	"slices"

	"dfotui/engine/monitor"
	"dfotui/internal/text"
	"dfotui/noiseest"
	"dfotui/themes"
	"dfotui/tui/internal/chart"
	"dfotui/tui/internal/describe"
	"dfotui/tui/internal/ui"
)

type panelID int

const (
	bestPanel panelID = iota
	noisePanel
	radiusPanel
	samplesPanel
	testsPanel
	panelCount
)

// panel is one chart and its frame.
type panel struct {
	chart.Chart
	title, tag string
	figure     string    // its present value, beside the title
	lucky      bool      // that value lies outside the interval of the true one
	captions   []ui.Line // wordings for the bottom edge, from the longest
	scale      yScale
	scales     []yScale // those that suit its values
}

type yScale int

const (
	autoScale yScale = iota
	gapScale         // the distance from the best value, on a log axis
	logScale
	linearScale
)

func buildPanel(id panelID, w Window, scale yScale) panel {
	return [panelCount]func(Window, yScale) panel{bestChart, noiseChart, radiusChart, samplesChart, testsChart}[id](w, scale)
}

// panelsOf lists a run's charts in their order on the screen.
func panelsOf(s *monitor.Snapshot) []panelID {
	ids := []panelID{bestPanel, noisePanel}
	hasRadius := s.Has(monitor.SeriesRadius)
	if !hasRadius || s.Has(monitor.SeriesSamples) {
		ids = append(ids, samplesPanel)
	}
	if hasRadius {
		ids = append(ids, radiusPanel)
	}
	return append(ids, testsPanel)
}

// pick sets the scale: the wanted one if it suits, else the first that does.
func (p *panel) pick(wanted yScale, suitable ...yScale) {
	p.scales, p.scale = suitable, ui.If(slices.Contains(suitable, wanted), wanted, suitable[0])
	p.Y.Log, p.tag = p.scale != linearScale, ui.If(p.scale == linearScale, "", "log")
}

func (p panel) nextScale() yScale { return p.scales[(slices.Index(p.scales, p.scale)+1)%len(p.scales)] }

// whyEmpty gives a chart's own reason for having nothing to show, unless the run has no value for any chart.
func whyEmpty(w Window, own string) string {
	return ui.If(w.Best == nil, "needs a feasible value", own)
}

func oneLine(title string, w Window, series monitor.Series, style themes.Style) panel {
	return panel{title: title, Chart: chart.Chart{X: w.span, Lines: []chart.Line{{Bins: w.source(series), Style: style}},
		Empty: "none is recorded in this part of the run"}}
}

var noiseSources = map[noiseest.Source]string{noiseest.Given: "as given", noiseest.Repeats: "from repeats", noiseest.Probed: "from a probe",
	noiseest.History: "from near points", noiseest.Rounding: "only rounding"}

// noiseChart has the overview's one noise figure: that of the best value, which is what the tests and the band use.
func noiseChart(w Window, wanted yScale) panel {
	p := oneLine("Noise", w, monitor.SeriesNoise, themes.Series(1))
	p.Empty = whyEmpty(w, "not known until points lie close; t sets it")
	p.pick(wanted, logScale, linearScale)
	if !math.IsNaN(w.BestNoise) {
		p.Empty = "known only since the last values"
		source := ui.If(w.Noise.Trusted, noiseSources[w.Noise.Source], "a rough guess")
		p.figure, p.captions = text.Number(w.BestNoise, 2), []ui.Line{ui.Muted(source)}
		if w.BestNoise < w.Noise.Abs {
			p.captions = []ui.Line{ui.Muted("in a mean of calls, " + source), ui.Muted(ui.If(w.Noise.Trusted, "in a mean of calls", source))}
		}
	}
	return p
}

func radiusChart(w Window, wanted yScale) panel {
	p := oneLine("Trust radius", w, monitor.SeriesRadius, themes.Series(5))
	p.pick(wanted, logScale, linearScale)
	p.captions = []ui.Line{ui.Muted("how far it searches")}
	if w.Iter != nil && w.Iter.Radius > 0 {
		p.figure = text.Number(float64(w.Iter.Radius), 2)
	}
	return p
}

func samplesChart(w Window, wanted yScale) panel {
	p := oneLine("Sample size", w, monitor.SeriesSamples, themes.Series(3))
	most := func(series monitor.Series) float64 { return View{}.Window(w.Snapshot).whole(series).Max }
	switch {
	case !(most(monitor.SeriesSamples) > 1) && !(most(monitor.SeriesPerPoint) > 2):
		return latestChart(w, wanted)
	case !(most(monitor.SeriesSamples) > 1):
		p = oneLine("Sample size", w, monitor.SeriesPerPoint, themes.Series(3))
		p.Lines[0].Bins, p.captions = upperEnvelope(p.Lines[0].Bins), []ui.Line{ui.Muted("rows at one point")}
	case w.Has(monitor.SeriesMinSamples):
		p.Lines = append(p.Lines, chart.Line{Bins: w.source(monitor.SeriesMinSamples), Style: themes.Muted})
	}
	p.Y.Whole = true
	p.pick(wanted, linearScale, logScale)
	if iter := w.Iter; iter != nil && iter.Samples > 0 {
		p.figure, p.captions = text.Count(iter.Samples), []ui.Line{ui.Muted(ui.If(iter.Radius > 0, "values in its model", "calls at each point"))}
	}
	return p
}

// latestChart takes the place of the sample size in a log that repeats no point: the last values against the best.
func latestChart(w Window, wanted yScale) panel {
	const fewest, most = 20, 100
	if skipped := w.Rows - min(max(w.Rows/2, fewest), most); skipped > 0 {
		w.span.From = max(w.span.From, w.position(w.Row(skipped-1).Number))
		if w.span.To > w.span.End && w.axis == monitor.AxisEvaluations {
			// It moves in steps, or every dot would be drawn again for each new one.
			const step = most / 4
			w.span.From, w.span.To = math.Floor(w.span.From/step)*step, math.Ceil(w.span.End/step)*step
		} else {
			w.span.To = w.span.End
		}
	}
	w.withDots, w.withFan = true, false
	p := bestChart(w, wanted)
	p.title, p.figure, p.lucky, p.Y.Ceiling = "Latest values", "", false, 0
	p.Empty, p.captions = whyEmpty(w, p.Empty), []ui.Line{ui.Muted("one call at a point")}
	return p
}

// upperEnvelope calms a series that swings: its line follows the highest value of every few
// columns, and ends on the present one. A brief dip then shows as a dot.
func upperEnvelope(source chart.Source) chart.Source {
	const group = 3
	return func(columns int) []chart.Bin {
		bins := source(columns)
		present := len(bins) - 1
		for present > 0 && math.IsNaN(bins[present].Last) {
			present--
		}
		for start := 0; start < present; start += group {
			some, peak := bins[start:min(start+group, present)], math.Inf(-1)
			for _, bin := range some {
				peak = ui.If(bin.Max > peak, bin.Max, peak)
			}
			for i, bin := range some {
				some[i].Last = ui.If(math.IsNaN(bin.Last), bin.Last, peak)
			}
		}
		return bins
	}
}

func testsChart(w Window, _ yScale) panel {
	p := panel{title: "Stopping tests", Chart: chart.Chart{X: w.span}}
	p.pick(logScale, logScale)
	p.captions = []ui.Line{ui.Muted("met below the limit")}
	p.tag, p.Y = "", chart.Axis{Log: true, Limit: true, Edge: 1, Floor: 0.1, Ceiling: 1e3}
	p.Empty = whyEmpty(w, "no test has enough values yet")
	for i, test := range w.Tests[:4] {
		if test.Enabled {
			p.Lines = append(p.Lines, chart.Line{Bins: upperEnvelope(w.source(monitor.SeriesRatio(i))), Style: describe.TestStyle(i), Label: test.Symbol()})
		}
	}
	if len(p.Lines) == 0 {
		p.Empty = "every test is off; t turns them on"
	}
	return p
}

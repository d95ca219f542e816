package tui

import (
	"math"
	"slices"

	"dfotui/engine/monitor"
	"dfotui/themes"
	"dfotui/tui/internal/canvas"
	"dfotui/tui/internal/chart"
)

// mostChosen leaves one of the six line colours for the selected run.
const mostChosen = 5

func (l *runList) toggleChosen() {
	if i := slices.Index(l.chosen, l.selected); i >= 0 {
		l.chosen = slices.Delete(l.chosen, i, i+1)
	} else if l.selected != nil {
		l.chosen = append(l.chosen, l.selected)
		l.chosen, l.moved = l.chosen[max(len(l.chosen)-mostChosen, 0):], true
	}
}

// compared are the runs in the chart: those chosen, or else the leading ones, and the selected one.
func (l *runList) compared(runs []*run) []*run {
	compared := slices.Clone(l.chosen)
	if len(compared) == 0 {
		compared = slices.SortedStableFunc(slices.Values(runs), by(signedBest))[:min(len(runs), mostChosen)]
		slices.SortFunc(compared, func(a, b *run) int { return compareNames(a.path, b.path) })
	}
	if !slices.Contains(compared, l.selected) {
		compared = append(compared, l.selected)
	}
	return compared
}

// letter ties a row to its line in the chart.
func letter(r *run, compared []*run) line {
	i := slices.Index(compared, r)
	if i < 0 {
		return nil
	}
	return canvas.Text(themes.Series(i)|themes.Bold, string('A'+rune(i)))
}

func (l *runList) drawOverlay(area canvas.Area, runs []*run) {
	p := panel{Chart: chart.Chart{Empty: "no values to draw against " + axisNames[l.along]}}
	var end float64
	for _, r := range runs {
		end = max(end, extentAlong(l.along, r.Snapshot))
	}
	p.X = l.span(end)
	all, noise := chart.Bin{Min: math.Inf(1), Max: math.Inf(-1)}, math.NaN()
	for i, r := range runs {
		w := window{Snapshot: r.Snapshot, along: l.along, span: p.X}
		if own := w.whole(monitor.SeriesBest); extentAlong(l.along, r.Snapshot) > 0 && !math.IsNaN(own.Last) {
			p.Lines = append(p.Lines, chart.Line{Bins: w.source(monitor.SeriesBest), Ink: themes.Series(i), Label: letter(r, runs).String()})
			all.Min, all.Max = min(all.Min, own.Min), max(all.Max, own.Max)
			noise = choose(w.BestNoise > 0 && !(noise < w.BestNoise), w.BestNoise, noise)
		}
	}
	direction := runs[0].Snapshot.Direction
	mixed := slices.ContainsFunc(runs, func(r *run) bool { return r.Snapshot.Direction != direction })
	p.pickForBest(l.scale, bestRange{all, all.Max - all.Min, noise, direction}, mixed)
	which := choose(len(l.chosen) > 0, "of the chosen runs", choose(len(runs) >= mostChosen, "of the leading runs", ""))
	p.Draw(area.Box(words(strong("Best value"), muted(which)), muted(p.tag), themes.Faint))
	drawCaption(area, muted(l.describe()))
	l.nextScale = p.nextScale()
}

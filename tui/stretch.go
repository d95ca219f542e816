package tui

import (
	"slices"

	"dfotui/engine/monitor"
	"dfotui/tui/internal/chart"
)

// stretch is the part of a run that charts show, and what it is laid out along.
type stretch struct {
	along monitor.Axis
	// halvings leaves the last half, quarter and so on.
	halvings int
}

const maxHalvings = 4

var axisNames = [...]string{monitor.AxisEvaluations: "evaluations", monitor.AxisCalls: "calls", monitor.AxisTime: "time"}

func extentAlong(axis monitor.Axis, s *monitor.Snapshot) float64 {
	return [...]float64{float64(s.Evaluations), float64(s.Calls), s.Elapsed}[axis]
}

// nextAxis skips those that would show nothing new for any of the runs.
func (st *stretch) nextAxis(runs ...*monitor.Snapshot) {
	switch {
	case st.along < monitor.AxisCalls && slices.ContainsFunc(runs, func(s *monitor.Snapshot) bool { return s.Calls > s.Evaluations }):
		st.along = monitor.AxisCalls
	case st.along < monitor.AxisTime && slices.ContainsFunc(runs, func(s *monitor.Snapshot) bool { return s.Elapsed > 0 }):
		st.along = monitor.AxisTime
	default:
		st.along = monitor.AxisEvaluations
	}
}

func (st stretch) span(end float64) chart.Span {
	span := chart.Span{From: end - end/float64(int(1)<<st.halvings), To: end, Seconds: st.along == monitor.AxisTime}
	if !span.Seconds {
		span.From = float64(int(span.From))
	}
	return span
}

// window is a stretch of one snapshot.
type window struct {
	*monitor.Snapshot
	along    monitor.Axis
	span     chart.Span
	withDots bool // the evaluations are drawn behind the best value
}

func (st stretch) of(s *monitor.Snapshot) window {
	return window{Snapshot: s, along: st.along, span: st.span(extentAlong(st.along, s))}
}

// source gives each evaluation its share of the columns where there are fewer of them than columns.
func (w window) source(series monitor.Series) chart.Source {
	return func(columns int) []chart.Bin {
		count := int(w.span.To - w.span.From)
		if w.along != monitor.AxisEvaluations || count < 1 || count >= columns || series == monitor.SeriesValues {
			return w.BinsAlong(w.along, series, w.span.From, w.span.To, columns)
		}
		each, bins := w.BinsAlong(w.along, series, w.span.From, w.span.To, count), make([]chart.Bin, columns)
		for x := range bins {
			bins[x] = each[(x+1)*count/(columns+1)]
		}
		return bins
	}
}

// whole is one bin for all of the window.
func (w window) whole(series monitor.Series) chart.Bin { return w.source(series)(1)[0] }

// place is where an evaluation lies along the axis.
func (w window) place(evaluation int) float64 {
	e := w.Evaluation(evaluation)
	return [...]float64{float64(e.Number), float64(e.Calls), e.Time}[w.along]
}

// describe is empty for the usual stretch: all evaluations.
func (st stretch) describe() string {
	part := [...]string{"", "last half", "last quarter", "last eighth", "last sixteenth"}[st.halvings]
	if st.along == monitor.AxisEvaluations {
		return part
	}
	return choose(part == "", "", part+", ") + "by " + axisNames[st.along]
}

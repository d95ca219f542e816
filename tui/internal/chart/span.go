package chart

import (
	"math"

	"dfotui/internal/text"
	"dfotui/themes"
	"dfotui/tui/internal/canvas"
)

// Span is the part of a run that lies along a chart.
type Span struct {
	From, To float64
	// End, if above From, is where the run has got to. The rest is room to grow, which keeps the chart still.
	End     float64
	Seconds bool // it is time, not a count
	// Label, if set, writes the ticks of what is neither.
	Label func(at float64) string
}

// column is where a place falls, by the same rule as the bins: each ends on its upper edge.
func (s Span) column(at float64, columns int) (x int, shown bool) {
	share := s.share(at)
	if !(at >= s.From && at <= s.To) || math.IsNaN(share) {
		return 0, false
	}
	return max(int(math.Ceil(share*float64(columns)))-1, 0), true
}

// share is how far along the span a place lies, from 0 to 1. It is NaN where the span is empty or has no end.
func (s Span) share(at float64) float64 {
	switch length := s.To - s.From; {
	case !(length > 0) || math.IsInf(s.From, 0) || math.IsInf(s.To, 0):
		return math.NaN()
	case math.IsInf(length, 0): // the halves of two finite numbers have a finite difference
		return (at/2 - s.From/2) / (s.To/2 - s.From/2)
	default:
		return (at - s.From) / length
	}
}

// reached is the part of the span that the run has covered, and its share of the columns.
func (s Span) reached(columns int) (Span, int) {
	x, shown := s.column(s.End, columns)
	if !shown || s.End <= s.From {
		return s, columns
	}
	s.To = s.End
	return s, x + 1
}

func (s Span) label(at float64) canvas.Line {
	switch {
	case math.IsNaN(at) || math.IsInf(at, 0):
		return nil
	case s.Label != nil:
		return canvas.Text(themes.Muted, s.Label(at))
	case s.Seconds && s.To > 0 && s.To < 10:
		return canvas.Text(themes.Muted, text.Number(at, 2)+"s")
	case s.Seconds:
		return canvas.Text(themes.Muted, text.Seconds(at))
	case math.Abs(at) > 1e15:
		return canvas.Text(themes.Muted, text.Number(at, 2))
	}
	return canvas.Text(themes.Muted, text.Count(int(at)))
}

// drawTicks labels both ends, and the round numbers that fit between them.
func (s Span) drawTicks(row canvas.Area) {
	const gap, cellsPerTick = 2, 9
	end := row.Right(0, s.label(s.To))
	if !(s.To > s.From) || row.Width(s.label(s.From)) >= end {
		return
	}
	free := row.Print(0, 0, s.label(s.From)) + gap
	step := s.roundStep((s.To - s.From) * float64(max(cellsPerTick, row.W-end+gap+1, row.W/8)) / float64(row.W))
	for i := range row.W {
		at := (math.Floor(s.From/step) + 1 + float64(i)) * step
		centre, shown := s.column(at, row.W)
		if !shown {
			return
		}
		width := row.Width(s.label(at))
		if x := centre - width/2; x >= free && x+width+gap <= end {
			free = row.Print(x, 0, s.label(at)) + gap
		}
	}
}

func (s Span) roundStep(least float64) float64 {
	const minute, hour, day = 60, 3600, 86400
	if s.Seconds && least > 10 {
		for _, step := range []float64{15, 30, minute, 2 * minute, 5 * minute, 10 * minute, 30 * minute, hour, 2 * hour, 6 * hour, 12 * hour} {
			if step >= least {
				return step
			}
		}
		return day * math.Ceil(least/day)
	}
	if !s.Seconds && (s.Label == nil || s.To-s.From > 2) {
		least = max(least, 1)
	}
	return roundUp(least)
}

// roundUp gives the next of 1, 2 and 5 times a power of ten.
func roundUp(least float64) float64 {
	unit := math.Pow(10, math.Floor(math.Log10(least)))
	for _, multiple := range []float64{1, 2, 5} {
		if multiple*unit >= least {
			return multiple * unit
		}
	}
	return 10 * unit
}

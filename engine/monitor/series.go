package monitor

import (
	"math"
	"sort"

	"dfotui/engine/stop"
	"dfotui/trace"
)

// Series names a quantity that changes over a run.
type Series int

// The series. Each is NaN where it is unknown.
const (
	SeriesValues     Series = iota // the values that the tests see: no failures, infeasible points, differences or probes
	SeriesBest                     // the best value so far
	SeriesNoise                    // ε, the noise of the best value
	SeriesSamples                  // the solver's sample size, or else each evaluation's
	SeriesMinSamples               // the lower bound on the solver's sample size
	SeriesPerPoint                 // evaluations in a row at one point
	SeriesRadius                   // the trust-region radius
	seriesRatio
	seriesBestX = seriesRatio + 4
)

// SeriesRatio is statistic ÷ limit for Tests[test], with test from 0 to 3. It may be 0 or infinite.
func SeriesRatio(test int) Series { return seriesRatio + Series(test) }

// SeriesBestX is one coordinate of the best point, counted from 0.
func SeriesBestX(variable int) Series { return seriesBestX + Series(variable) }

// Axis is what a series is laid out along.
type Axis int

// The axes. They end at a snapshot's Evaluations, Calls and Elapsed.
const (
	AxisEvaluations Axis = iota
	AxisCalls
	AxisTime
)

// Bin sums up a series over one column of a chart. Its fields are NaN where there is nothing to draw.
type Bin struct{ Min, Max, Last float64 }

// Bins cuts the evaluations from one number to another, both included, into equal columns.
// The time it takes depends on the columns, not on the length of the run.
func (s *Snapshot) Bins(series Series, from, to, columns int) []Bin {
	return s.BinsAlong(AxisEvaluations, series, float64(from-1), float64(to), columns)
}

// BinsAlong is Bins over the stretch of any axis above from and up to to. A column with no
// evaluation of its own repeats the value before it, except in SeriesValues and after the run's end.
func (s *Snapshot) BinsAlong(axis Axis, series Series, from, to float64, columns int) []Bin {
	track := s.track(series)
	bins := make([]Bin, max(0, columns))
	first := 0
	if from > 0 {
		first = s.rowsAlong(axis, from)
	}
	for i := range bins {
		end := max(first, s.rowsAlong(axis, from+(to-from)*float64(i+1)/float64(columns)))
		bins[i] = noBin
		if first < end || series != SeriesValues && 0 < first && first < s.Rows {
			bins[i] = track.bin(min(first, end-1), end)
		}
		first = end
	}
	return bins
}

// EvaluationAt is the number of the last evaluation at or before a place on an axis, or 0 if there is none.
func (s *Snapshot) EvaluationAt(axis Axis, place float64) int {
	if rows := s.rowsAlong(axis, place); rows > 0 {
		return s.l.number(rows - 1)
	}
	return 0
}

func (s *Snapshot) rowsAlong(axis Axis, limit float64) int {
	return sort.Search(s.Rows, func(row int) bool { return s.position(axis, row) > limit })
}

// Has reports whether a series has any value.
func (s *Snapshot) Has(series Series) bool {
	return s.Rows > 0 && !math.IsNaN(s.track(series).bin(0, s.Rows).Min)
}

func (s *Snapshot) position(axis Axis, row int) float64 {
	switch axis {
	case AxisCalls:
		return float64(s.l.calls(row))
	case AxisTime:
		return s.l.time.at(row)
	}
	return float64(s.l.number(row))
}

var noBin = Bin{math.NaN(), math.NaN(), math.NaN()}

// A track is where a series is kept.
type track struct {
	at   func(int) float64
	tree *minMaxTree // nil for a series that is only sampled
	// entry is the index in force after a row, for a series that does not have one entry a row.
	entry func(row int) int
}

func (s *Snapshot) track(series Series) track {
	l := s.l
	ofIters := func(o *minMaxTree, field func(*trace.Iter) float64) track {
		return track{func(i int) float64 { return field(l.iters.items.at(i)) }, o, func(row int) int { return l.iters.count(row+1) - 1 }}
	}
	switch {
	case series == SeriesValues:
		return track{at: s.shownValue, tree: &s.c.extents.values}
	case series == SeriesBest:
		return track{at: s.shownBest, tree: &s.c.extents.best}
	case series == SeriesNoise:
		return track{at: s.v.noise.at, tree: &s.v.extents.noise}
	case series == SeriesSamples && s.Iter != nil && s.Iter.Samples > 0:
		return ofIters(&l.extents.iterSamples, func(iter *trace.Iter) float64 { return positive(iter.Samples) })
	case series == SeriesSamples:
		return track{at: l.searchSamples, tree: &l.extents.samples}
	case series == SeriesMinSamples:
		return ofIters(&l.extents.minSamples, func(iter *trace.Iter) float64 { return positive(iter.MinSamples) })
	case series == SeriesPerPoint:
		return track{at: l.perPoint, tree: &l.extents.perPoint}
	case series == SeriesRadius:
		return ofIters(&l.extents.radius, func(iter *trace.Iter) float64 { return positive(iter.Radius) })
	case series < seriesBestX:
		test := series - seriesRatio
		return track{at: func(row int) float64 { return float64(s.v.rows.at(row).ratios[test]) }, tree: &s.v.extents.ratios[test]}
	}
	return track{at: func(row int) float64 {
		if best := s.c.bestRow(row); best >= 0 && int(series-seriesBestX) < len(l.point(best)) {
			return l.point(best)[series-seriesBestX]
		}
		return math.NaN()
	}}
}

// bin sums up the rows from first up to end, of which there is at least one.
func (t track) bin(first, end int) Bin {
	if t.entry != nil {
		first, end = max(0, t.entry(first)), t.entry(end-1)+1
	}
	all := t.extent(first, end)
	if all == noExtent {
		return noBin
	}
	last := t.at(end - 1)
	if math.IsNaN(last) {
		last = t.at(first + sort.Search(end-first, func(i int) bool { return t.extent(first+i+1, end) == noExtent }))
	}
	return Bin{all.low, all.high, last}
}

func (t track) extent(first, end int) extent {
	if t.tree != nil {
		return t.tree.extent(first, end, t.at)
	}
	all := noExtent
	for i := end - 1; i >= first; i -= 1 + (end-first)/(2*blockSize) {
		all.cover(extent{t.at(i), t.at(i)})
	}
	return all
}

func (s *Snapshot) shownValue(row int) float64 {
	if !s.c.isStep(s.l, row) {
		return math.NaN()
	}
	return s.l.f.at(row)
}

func (s *Snapshot) shownBest(row int) float64 {
	if best := s.c.bestRow(row); best >= 0 {
		return s.l.f.at(best)
	}
	return math.NaN()
}

// Evaluation is one row of a run, and how the run stood after it.
type Evaluation struct {
	// Eval has its Number and Calls filled in, and a Failure whenever the row counts as failed.
	// Its X has only the numbers, and Infeasible goes by the requirements in force.
	trace.Eval
	Point        trace.Point // in the snapshot's Space; nil if the log shows none
	Best         float64     // NaN while there is none
	BestEval     int         // 0 while there is none
	Noise        float64     // ε; NaN if unknown
	NoiseTrusted bool
	Ratios       [4]float64
	Met          [4]bool
	State        stop.State
}

// Evaluation returns the evaluation with the given number. If the log leaves that
// one out, it is the last before it, or else the first; with no rows it is zero.
func (s *Snapshot) Evaluation(number int) Evaluation {
	if s.Rows == 0 {
		return Evaluation{}
	}
	return s.Row(max(0, s.rowsThrough(number)-1))
}

// Row returns an evaluation by its place in the log, from 0 up to Rows.
func (s *Snapshot) Row(row int) Evaluation {
	l, now := s.l, s.v.rows.at(row)
	marks := l.marks.at(row)
	e := Evaluation{Best: s.shownBest(row), Noise: s.v.noise.at(row), NoiseTrusted: now.trusted, Met: now.met, State: now.state, Eval: trace.Eval{
		Number: l.number(row), F: trace.Float(l.f.at(row)), X: l.point(row), Role: marks.role(),
		Samples: int(l.samples.at(row)), SE: l.se.at(row), Revises: l.revises.at(row),
		Outputs: l.outputs.named(&l.outputs.values, row), OutputErrors: l.outputs.named(&l.outputs.errors, row),
		Calls: l.calls(row), Time: l.time.at(row), Imported: marks&markImported != 0,
	}}
	e.Point = s.pointAt(row)
	_, e.Categories = split(s.Space, e.Point)
	switch {
	case marks&markFailure != 0:
		e.Failure = l.failures.latest(row)
	case !e.F.Finite():
		e.Failure = "no finite value"
	case s.c.hasFailed(l, row):
		e.Failure = "a penalty value"
	default:
		e.Infeasible = s.c.limits.breaks(l, row)
	}
	if best := s.c.bestRow(row); best >= 0 {
		e.BestEval = l.number(best)
	}
	for i, ratio := range now.ratios {
		e.Ratios[i] = float64(ratio)
	}
	return e
}

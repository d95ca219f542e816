package monitor

import (
	"context"
	"math"
	"math/rand/v2"
	"sync"
	"testing"

	"dfotui/trace"
)

func TestAtEqualsFoldingThePrefix(t *testing.T) {
	skipIfShort(t)
	for seed := range uint64(6) {
		records := untidy(seed, 1200)
		whole, m := fold(Options{}, records), New(Options{})
		last := 0
		for i, record := range records {
			if eval, ok := record.(*trace.Eval); ok {
				if last > 0 && (i < 40 || i%13 == 0) {
					requireSame(t, "At and the prefix", whole.At(last), m.Snapshot())
				}
				last = eval.Number
			}
			m.Add(record)
		}
		requireSame(t, "the whole, asked once and asked often", whole.At(last+10), m.Snapshot())
	}
}

func TestBatchingChangesNothing(t *testing.T) {
	for seed := range uint64(4) {
		records, rng := untidy(seed, 600), rand.New(rand.NewPCG(seed, 2))
		layout := trace.Layout{Format: "table"}
		m := New(Options{})
		for rest := records; len(rest) > 0; {
			size := min(len(rest), rng.IntN(40))
			m.AddBatch(trace.Batch{Records: rest[:size], Layout: layout})
			m.AutoStop()
			m.WantsProbe()
			rest = rest[size:]
		}
		once := New(Options{})
		once.AddBatch(trace.Batch{Records: records, Layout: layout})
		requireSame(t, "in pieces and at once", m.Snapshot(), once.Snapshot())
	}
}

func stops(s *Snapshot) [5]int {
	return [5]int{s.Tests[0].FirstMet, s.Tests[1].FirstMet, s.Tests[2].FirstMet, s.Tests[3].FirstMet, s.Verdict.FirstStop}
}

func TestScalingShiftingAndNegatingMoveNoStop(t *testing.T) {
	skipIfShort(t)
	for seed := range uint64(8) {
		records := climb(seed, 2+int(seed%3), 900, 0.01)
		for _, given := range []float64{0, 0.01} {
			want := stops(fold(givenNoise(given), records))
			if want[0] == 0 || want[4] == 0 {
				t.Fatalf("seed %d has only the stops %v", seed, want)
			}
			for _, c := range []struct{ scale, shift float64 }{{3e-200, 0}, {7e200, 0}, {1, -1000}, {0.37, 55}, {-1, 0}} {
				options := givenNoise(given * math.Abs(c.scale))
				if c.scale < 0 {
					options.Direction = trace.Maximize
				}
				changed := edited(records, func(e *trace.Eval) { e.F = e.F*trace.Float(c.scale) + trace.Float(c.shift) })
				if got := stops(fold(options, changed)); got != want {
					t.Errorf("seed %d, noise given as %g: %+v moves the stops from %v to %v", seed, given, c, want, got)
				}
			}
		}
	}
}

func TestAPrefixHasTheSameStops(t *testing.T) {
	skipIfShort(t)
	for seed := range uint64(6) {
		records := climb(seed, 3, 700, 0.01)
		whole := stops(fold(Options{}, records))
		for _, stop := range whole {
			for _, length := range []int{max(1, stop-1), stop} {
				want := whole
				for i := range want {
					if want[i] > length {
						want[i] = 0
					}
				}
				if got := stops(fold(Options{}, records[:length])); got != want {
					t.Errorf("seed %d: the first %d rows give %v, but all give %v", seed, length, got, whole)
				}
			}
		}
	}
}

func TestRejudgeEqualsFoldingUnderThoseSettings(t *testing.T) {
	change := givenNoise(0.02).Settings
	change.Phi1 = &trace.Threshold{Kappa: trace.Window{Count: 15}, Mu: 0.1}
	change.Phi2 = &trace.Threshold{Off: true}
	for seed := range uint64(4) {
		records := untidy(seed, 600)
		s, want := fold(Options{}, records), fold(Options{Settings: change}, records)
		requireSame(t, "rejudged", s.Rejudge(t.Context(), change), want)
		requireSame(t, "rejudged in part", s.At(300).Rejudge(t.Context(), change), want.At(300))
		requireSame(t, "the original", s, fold(Options{}, records))
	}
	ended, cancel := context.WithCancel(t.Context())
	cancel()
	if fold(Options{}, values(1, 2)).Rejudge(ended, change) != nil {
		t.Error("Rejudge went on after its context had ended")
	}
}

func TestSnapshotsHoldStillWhileTheRunGrows(t *testing.T) {
	records, m := untidy(1, 2500), New(Options{})
	var readers sync.WaitGroup
	var snapshots []*Snapshot
	var first []string
	for i, record := range records {
		if m.Add(record); i%500 == 100 {
			s := m.Snapshot()
			snapshots, first = append(snapshots, s), append(first, shown(t, s))
			readers.Go(func() { shown(t, s.At(s.Evaluations-1).Rejudge(t.Context(), trace.Settings{})) })
		}
	}
	m.Snapshot()
	readers.Wait()
	for i, s := range snapshots {
		if shown(t, s) != first[i] {
			t.Errorf("the snapshot at %d changed", s.Evaluations)
		}
	}
}

func TestBinsAgreeWithTheRows(t *testing.T) {
	s, rng := fold(Options{}, untidy(3, 3000)), rand.New(rand.NewPCG(3, 3))
	fields := map[Series]func(Evaluation) float64{
		SeriesBest:     func(e Evaluation) float64 { return e.Best },
		SeriesNoise:    func(e Evaluation) float64 { return e.Noise },
		SeriesRatio(1): func(e Evaluation) float64 { return e.Ratios[1] },
		SeriesValues: func(e Evaluation) float64 {
			if e.Failure != "" || e.Infeasible || !e.Role.Searches() {
				return math.NaN()
			}
			return float64(e.F)
		},
	}
	for series, field := range fields {
		for range 15 {
			columns, from := 1+rng.IntN(4), 100+rng.IntN(500)
			width := 10 + rng.IntN((s.Evaluations-from)/columns-10)
			for column, got := range s.Bins(series, from, from+columns*width-1, columns) {
				want := Bin{Min: math.Inf(1), Max: math.Inf(-1)}
				for number := from + column*width; number < from+(column+1)*width; number++ {
					if e := s.Evaluation(number); e.Number == number && !math.IsNaN(field(e)) {
						want = Bin{min(want.Min, field(e)), max(want.Max, field(e)), field(e)}
					}
				}
				if got != want {
					t.Fatalf("series %d, column %d of width %d from %d: got %v, want %v", series, column, width, from, got, want)
				}
			}
		}
	}
}

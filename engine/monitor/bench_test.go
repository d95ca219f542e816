package monitor

import (
	"fmt"
	"math"
	"math/rand/v2"
	"runtime"
	"testing"

	"dfotui/trace"
)

// largeRun folds a run that closes in on its minimum throughout, and is noise for its second half.
// The random numbers come from a table, so that making the records costs little.
func largeRun(rows, dim int) *Snapshot {
	rng, draws := rand.New(rand.NewPCG(1, 1)), make([]float64, 1<<16+dim)
	for i := range draws {
		draws[i] = rng.NormFloat64()
	}
	m, eval := New(Options{}), trace.Eval{X: make([]float64, dim)}
	size, shrink := 1.0, math.Pow(1e-6, 1/float64(rows))
	for range rows {
		size *= shrink
		for j, draw := range draws[rng.IntN(1<<16):][:dim] {
			eval.X[j] = 1 + size*draw
		}
		eval.F = trace.Float(bowl(eval.X) + 1e-3*draws[rng.IntN(1<<16)])
		m.Add(&eval)
	}
	return m.Snapshot()
}

func BenchmarkLargeRun(b *testing.B) {
	for _, size := range []struct{ rows, dim int }{{1_000_000, 10}, {20_000, 1000}} {
		s, name := largeRun(size.rows, size.dim), fmt.Sprintf("%dx%d/", size.rows, size.dim)
		b.Run(name+"fold", func(b *testing.B) {
			for b.Loop() {
				s = largeRun(size.rows, size.dim)
			}
			var memory runtime.MemStats
			runtime.GC()
			runtime.ReadMemStats(&memory)
			b.ReportMetric(float64(memory.HeapAlloc)/1e6, "MB-held")
		})
		b.Run(name+"rejudge", func(b *testing.B) {
			for b.Loop() {
				s.Rejudge(b.Context(), givenNoise(1e-3).Settings)
			}
		})
		b.Run(name+"seek", func(b *testing.B) {
			for b.Loop() {
				s.At(size.rows * 7 / 8)
			}
		})
		b.Run(name+"bins", func(b *testing.B) {
			for b.Loop() {
				s.Bins(SeriesValues, 1, size.rows, 160)
			}
		})
	}
}

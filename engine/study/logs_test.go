package study

import (
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/optimize"

	"dfotui/engine/problem"
	"dfotui/internal/text"
)

func writeLog(t testing.TB, dir, name, content string) string {
	t.Helper()
	path := filepath.Join(dir, name)
	if err := os.WriteFile(path, []byte(content), 0o666); err != nil {
		t.Fatal(err)
	}
	return path
}

// writeValues logs values at points that never coincide.
func writeValues(t testing.TB, dir string, values ...float64) string {
	t.Helper()
	content := "f,x1\n"
	for i, f := range values {
		content += fmt.Sprintf("%v,%d\n", f, i)
	}
	files, _ := os.ReadDir(dir)
	return writeLog(t, dir, fmt.Sprintf("run%03d.csv", len(files)), content)
}

// solvedLog is a log of one of gonum's optimizers, and the truth behind each row.
type solvedLog struct {
	path          string
	values        []float64
	truth, levels []float64
}

// solveWithGonum runs Nelder–Mead for an odd seed, and CMA-ES for an even one.
func solveWithGonum(t testing.TB, dir string, p *problem.Problem, seed, budget int) solvedLog {
	t.Helper()
	var log solvedLog
	var content strings.Builder
	content.WriteString("f")
	for i := range p.Start {
		fmt.Fprint(&content, ",x", i+1)
	}
	draws := rand.New(rand.NewPCG(uint64(seed), math.Float64bits(p.True(p.Start))))
	objective := func(x []float64) float64 {
		f := p.Call(x, draws.Int())
		fmt.Fprintf(&content, "\n%v,%s", f, text.Exact(x, ","))
		if math.IsNaN(f) || math.IsInf(f, 0) {
			f = math.MaxFloat64
		}
		log.values, log.truth, log.levels = append(log.values, f), append(log.truth, p.True(x)), append(log.levels, p.Level(x))
		return f
	}
	step := max(1, floats.Norm(p.Start, math.Inf(1)))
	var method optimize.Method = &optimize.NelderMead{SimplexSize: step}
	if seed%2 == 0 {
		method = &optimize.CmaEsChol{InitStepSize: 0.3 * step, StopLogDet: math.NaN(), Src: rand.NewPCG(uint64(seed), 1)}
	}
	// As in a user's log, a run ends at its budget or where its optimizer gives up.
	_, _ = optimize.Minimize(optimize.Problem{Func: objective}, slices.Clone(p.Start), &optimize.Settings{FuncEvaluations: budget, Converger: optimize.NeverTerminate{}}, method)
	log.path = writeLog(t, dir, fmt.Sprintf("%s-%d.csv", p.Name, seed), content.String()+"\n")
	return log
}

// trulyEarly judges a stop by the noise-free values at the best points.
func (log solvedLog) trulyEarly(stop int) bool {
	then, last := floats.MinIdx(log.values[:stop]), floats.MinIdx(log.values)
	return log.truth[then]-log.truth[last] > earlyBeyond*log.levels[then]
}

// BenchmarkStop studies 318 logs of up to 5,000 evaluations, reading and search included.
func BenchmarkStop(b *testing.B) {
	var files []string
	dir, rows := b.TempDir(), 0
	for _, p := range problem.MoreWild() {
		for seed := range 6 {
			log := solveWithGonum(b, dir, p, seed, 5000)
			files, rows = append(files, log.path), rows+len(log.values)
		}
	}
	for b.Loop() {
		if result, err := Stop(files, StopOptions{MaxPremature: 0.02, Workers: 2}); err != nil || len(result.Advice) == 0 {
			b.Fatal(err)
		}
	}
	b.ReportMetric(float64(rows), "evaluations")
}

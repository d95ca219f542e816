package catalog

import (
	"encoding/binary"
	"flag"
	"fmt"
	"hash/fnv"
	"math"
	"math/rand/v2"
	"os"
	"runtime"
	"strings"
	"testing"

	"golang.org/x/sys/cpu"

	"dfotui/engine/solver"
	"dfotui/trace"
)

var update = flag.Bool("update", false, "rewrite testdata/trajectories.txt")

// A resume replays the solver, so a change to a tuning table or to the arithmetic
// strands the runs that are under way. This test is what notices one.
func TestTrajectoriesAreUnchanged(t *testing.T) {
	if runtime.GOARCH != "amd64" || !cpu.X86.HasFMA || fuses(1+0x1p-30) {
		t.Skip("the digests hold for the rounding of GOAMD64=v1 on a processor with FMA")
	}
	const path = "testdata/trajectories.txt"
	recorded, err := os.ReadFile(path)
	if err != nil && !*update {
		t.Fatal(err)
	}
	var lines strings.Builder
	for _, method := range All() {
		if method.Name == Global { // its own package records its paths, on problems with choices and requirements
			continue
		}
		t.Run(method.Name, func(t *testing.T) {
			for _, options := range optionSets(method) {
				line := fmt.Sprintf("%s %v %016x\n", method.Name, options, trajectoryDigest(t, method, options))
				lines.WriteString(line)
				if !*update && !strings.Contains("\n"+string(recorded), "\n"+line) {
					t.Errorf("%s %v is new or takes another path; if that is meant, run this test with -update", method.Name, options)
				}
			}
		})
	}
	if *update {
		if err := os.WriteFile(path, []byte(lines.String()), 0o666); err != nil {
			t.Fatal(err)
		}
	}
}

// fuses reports whether the compiler joins a product and a sum into one rounding.
//
//go:noinline
func fuses(x float64) bool { return x*x-1 != float64(x*x)-1 }

// combinations reach the code that no single choice does.
var combinations = map[string][]string{
	"stochastic-tr": {"cap=2 min-radius=0.1"},
	"vss":           {"paper=true direction=spectral", "max-samples=4 converge=false"},
	"saa":           {"max-samples=4 replications=2", "schedule=variance-test direction=newton-cg", "schedule=budget convergence=sublinear"},
}

// optionSets are the defaults, the combinations, and each single choice that differs from them.
func optionSets(method solver.Method) [][]string {
	sets := [][]string{nil}
	for _, set := range combinations[method.Name] {
		sets = append(sets, strings.Fields(set))
	}
	for _, option := range method.Options() {
		values := choices(option)
		switch option.Key {
		case "paper":
			values = []string{"true"}
		case "max-samples":
			values = []string{"6"} // so that a short run reaches its end
		}
		for _, value := range values {
			if value != option.Default {
				sets = append(sets, []string{option.Key + "=" + value})
			}
		}
	}
	return sets
}

// trajectoryDigest covers every call, evaluation, iteration and ending of a run on each scenario.
func trajectoryDigest(t *testing.T, method solver.Method, options []string) uint64 {
	run, err := method.Configure(options)
	if err != nil {
		t.Fatal(err)
	}
	cusp := bowl()
	cusp.print = func(f float64) float64 { return math.Sqrt(math.Abs(f - 5)) }
	all := append(scenarios(), cusp)
	for seed := range uint64(8) {
		all = append(all, mixedScenario(rand.New(rand.NewPCG(seed, 4))))
	}
	digest := fnv.New64a()
	write := func(x []float64, more ...float64) {
		for _, value := range append(more, x...) {
			digest.Write(binary.LittleEndian.AppendUint64(nil, math.Float64bits(value)))
		}
	}
	for i, s := range all {
		host := &solver.Local{Budget: budget(variant{name: method.Name}) / 2, Batch: s.batch}
		if s.ignoreSeeds && i%2 == 0 {
			host.Noise.Abs = s.sigma
		}
		host.Objective = func(call solver.Call) solver.Reply {
			write(call.X, float64(call.Seed))
			return s.reply(call, host.Inputs().Spent)
		}
		host.Sink = func(record trace.Record) {
			switch r := record.(type) {
			case *trace.Eval:
				write(r.X, float64(r.F), r.SE, float64(r.Samples), float64(r.Revises))
				digest.Write([]byte(r.Role))
			case *trace.Iter:
				write(r.X, float64(r.F), float64(r.SE), float64(r.Radius), float64(r.Step), float64(r.Gap))
				fmt.Fprint(digest, r.K, r.Samples, r.MinSamples, r.MaxSamples, r.Nonmonotone, r.SizeTest)
			case *trace.Event:
				digest.Write([]byte(r.Text))
			}
		}
		task := solver.NewTask(s.start, s.lower, s.upper, int64(i))
		task.Gradient = s.gradient
		if s.maximize {
			task.Direction = trace.Maximize
		}
		converged, err := run(solver.NewSession(task, host))
		fmt.Fprint(digest, converged, err)
	}
	return digest.Sum64()
}

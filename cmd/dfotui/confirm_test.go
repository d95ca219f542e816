package main

import (
	"encoding/json"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"dfotui/internal/clitest"
	"dfotui/internal/compat"
	"dfotui/trace"
)

type confirmReport struct {
	Calls       int
	Verdict     struct{ State, Reason string }
	Recommended *struct {
		F, Low, High   float64
		Params         map[string]any
		ChanceFeasible *float64 `json:"chance_feasible"`
	}
	Confirmation struct {
		Luck          *float64
		Deterministic bool
		Contradiction *string
		Candidates    []struct{ Eval, Calls int }
	}
}

func (w workspace) confirmReport(name string) (report confirmReport) {
	w.t.Helper()
	if err := json.Unmarshal([]byte(w.output("report", "--json", name)), &report); err != nil {
		w.t.Fatal(err)
	}
	return report
}

func plankCost(depth float64, wood string) float64 {
	return math.Pow(depth-4, 2)/2 + map[string]float64{"oak": 0, "pine": 2}[wood]
}

// withPlankLog has a table of the noisy simulator plank, which logs each call, and waits at the tenth while there is a file hold.
func withPlankLog(t *testing.T) workspace {
	w := newWorkspace(t)
	w.write("plank", `#!/bin/sh
echo "$DFOTUI_CALL" >> calls
while [ -e hold ] && [ $DFOTUI_CALL = 10 ]; do sleep 0.05; done
awk -v d=$1 -v m=$2 'function noise(i, s) { for (i = 0; i < 12; i++) s += rand(); return s - 6 }
BEGIN { srand('$DFOTUI_SEED' % 1000003 + int(d*1000)); printf "cost=%.17g sag=%.17g\n", (d-4)^2/2 + 2*(m == "pine") + noise(), 10/d + noise()/20 }'`)
	table, random := "trial,depth,wood,cost,sag\n", rand.New(rand.NewPCG(1, 2))
	for i := range 60 {
		depth, wood := 1+7*random.Float64(), []string{"oak", "pine"}[random.IntN(2)]
		table += fmt.Sprintf("%d,%v,%s,%v,%v\n", i, depth, wood, plankCost(depth, wood)+random.NormFloat64(), 10/depth+random.NormFloat64()/20)
	}
	w.write("log.csv", table)
	return w
}

func confirmPlank(flags ...string) []string {
	return slices.Concat([]string{"confirm", "log.csv", "--objective=cost", "--x-cols=depth,wood"}, flags, []string{"--", "./plank", "{x}"})
}

func TestConfirmTakesTheLuckOutOfATable(t *testing.T) {
	t.Parallel()
	w := withPlankLog(t)
	table := w.read("log.csv")
	out := w.output(confirmPlank()...)
	for _, want := range []string{"trace log-confirmed.jsonl", "is confirmed by", "of it was luck", "cannot be told from it", "use this"} {
		if !strings.Contains(out, want) {
			t.Errorf("no %q in:\n%s", want, out)
		}
	}
	r := w.confirmReport("log-confirmed.jsonl")
	use := r.Recommended
	truth := plankCost(use.Params["depth"].(float64), use.Params["wood"].(string))
	if truth > 0.6 || math.Abs(use.F-truth) > 1 || use.High-use.Low > 1.8 || r.Calls != 30 || r.Confirmation.Contradiction != nil || w.read("log.csv") != table {
		t.Errorf("the truth is %.2f, after:\n%s", truth, out)
	}

	if out := w.output("report", "log-confirmed.jsonl", "--require=sag<=2.2"); strings.Contains(out, "is confirmed") || strings.Contains(out, "cannot be told") {
		t.Errorf("under a requirement that the calls were not spent on:\n%s", out)
	}

	w.output(confirmPlank("--require=sag<=2", "--trace=stiff.jsonl")...)
	if use := w.confirmReport("stiff.jsonl").Recommended; use.Params["depth"].(float64) < 5 || use.F > 2.5 || *use.ChanceFeasible < 0.9 {
		t.Errorf("under a requirement the answer is %+v", use)
	}
	out = w.output(confirmPlank("--require=sag<=1", "--trace=never.jsonl", "--budget=9")...)
	if w.confirmReport("never.jsonl").Recommended != nil || !strings.Contains(out, "no candidate meets the requirements") {
		t.Errorf("under a requirement that no point meets:\n%s", out)
	}
}

func TestConfirmSaysWhenTheSimulatorDiffers(t *testing.T) {
	t.Parallel()
	w := withPlankLog(t)
	out := w.output("confirm", "log.csv", "--objective=cost", "--x-cols=depth,wood", "--trace=c.jsonl", "--", "./plank", "12", "{wood}", "{depth}")
	r := w.confirmReport("c.jsonl")
	if !strings.Contains(r.Verdict.Reason, "order of its variables differs") || r.Confirmation.Luck != nil || r.Recommended.F < 30 {
		t.Errorf("the report is %+v, after:\n%s", r, out)
	}
}

func TestAKilledConfirmationResumesWithoutItsLog(t *testing.T) {
	t.Parallel()
	w := withPlankLog(t)
	w.output(confirmPlank("--trace=whole.jsonl")...)
	os.Remove(w.path("calls"))
	w.write("hold", "")
	runner := w.background(confirmPlank("--trace=cut.jsonl")...)
	clitest.Eventually(t, "the tenth call has begun", func() bool { return len(w.words("calls")) == 10 })
	runner.Process.Kill()
	runner.Wait()
	os.Remove(w.path("hold"))
	os.Remove(w.path("log.csv"))

	w.output("resume", "cut.jsonl")
	whole, cut := w.confirmReport("whole.jsonl"), w.confirmReport("cut.jsonl")
	if calls := w.words("calls"); len(calls) != 31 || cut.Recommended.F != whole.Recommended.F || cut.Recommended.Low != whole.Recommended.Low {
		t.Errorf("the calls %v gave %+v, not %+v", calls, cut.Recommended, whole.Recommended)
	}
	w.output("resume", "cut.jsonl", "--budget=60")
	more := w.confirmReport("cut.jsonl")
	if len(w.words("calls")) != 61 || strings.Contains(w.read("cut.jsonl"), `"restart"`) || more.Confirmation.Candidates[0].Calls <= whole.Confirmation.Candidates[0].Calls {
		t.Errorf("with a larger budget the report is %+v", more)
	}
}

func TestConfirmSpendsThreeCallsOnADeterministicSimulator(t *testing.T) {
	t.Parallel()
	w := newWorkspace(t)
	table := "%eval_id interface x1 x2 obj_fn\n"
	for i := range 20 {
		a, b := 0.3*float64(i%7), 0.7*float64(i%5)
		table += fmt.Sprintf("%d NO_ID %.10g %.10g %.10g\n", i+1, a, b, math.Pow(a-1, 2)/3+math.Pow(b-2, 2)/7)
	}
	w.write("dakota.dat", table)
	out := w.output("confirm", "dakota.dat", "--trace=c.jsonl", "--", "awk", `BEGIN { printf "%.17g\n", (ARGV[1]-1)^2/3 + (ARGV[2]-2)^2/7 }`, "{x}")
	if r := w.confirmReport("c.jsonl"); r.Calls != 3 || !r.Confirmation.Deterministic || r.Confirmation.Candidates[0].Eval != 4 || !strings.Contains(out, "pass it {seed}") {
		t.Errorf("the report is %+v, after:\n%s", r, out)
	}
}

func TestConfirmNeedsNoCommandForATraceOfEachRelease(t *testing.T) {
	for _, stored := range slices.Concat(compat.Files(t, "auto.jsonl"), compat.Files(t, "saa.jsonl")) {
		t.Run(filepath.Base(filepath.Dir(stored))+"/"+filepath.Base(stored), func(t *testing.T) {
			t.Parallel()
			w := newWorkspace(t)
			content, _ := os.ReadFile(stored)
			w.write("old.jsonl", string(content))
			out := w.output("confirm", "old.jsonl", "--budget=12", "--trace=new.jsonl")
			r := w.confirmReport("new.jsonl")
			truth := math.Pow(r.Recommended.Params["x1"].(float64)-3, 2) + 2*math.Pow(r.Recommended.Params["x2"].(float64)+1, 4) + 0.05
			if math.Abs(r.Recommended.F-truth) > 0.04 || r.Confirmation.Contradiction != nil || r.Verdict.State != "stop" {
				t.Errorf("the truth is %g, after:\n%s", truth, out)
			}
			for _, record := range w.records("new.jsonl") {
				if call, ok := record.(*trace.Call); ok && strings.Contains(string(content), fmt.Sprintf(`"seed":%d,`, call.Seed)) {
					t.Errorf("the seed %d is not fresh", call.Seed)
				}
			}
			os.Chmod(w.path("old.jsonl"), 0o666)
			if got := clitest.Run(t, w.dir, "confirm", "old.jsonl"); got.Status == 0 || !strings.Contains(got.Stderr, "its command is not run") {
				t.Errorf("a trace that anyone can write gave %+v", got)
			}
		})
	}
}

func TestConfirmShowsItsFindingsOnTheScreen(t *testing.T) {
	t.Parallel()
	w := withPlankLog(t)
	term := w.screen(confirmPlank()...)
	term.WaitFor("is confirmed by", "cannot be told from it", "is really", "use this")
}

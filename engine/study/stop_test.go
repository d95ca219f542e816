package study

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"dfotui/engine"
	"dfotui/engine/monitor"
	"dfotui/engine/problem"
	"dfotui/trace"
)

func threshold(t *testing.T, words string) *trace.Threshold {
	t.Helper()
	parsed := new(trace.Threshold)
	if err := parsed.UnmarshalText([]byte(words)); err != nil {
		t.Fatal(err)
	}
	return parsed
}

func withNoise(level float64) StopOptions {
	return StopOptions{MaxPremature: 0.02, Judge: monitor.Options{Settings: trace.Settings{Noise: &trace.GivenNoise{Abs: level}}}}
}

func studyStop(t *testing.T, files []string, options StopOptions) Result {
	t.Helper()
	result, err := Stop(files, options)
	if err != nil {
		t.Fatal(err)
	}
	return result
}

// rowOf is the row that begins with the given words, as it is shown.
func rowOf(table Table, first string) string {
	for _, row := range table.Rows {
		if line := strings.Trim(fmt.Sprint(row), "[]"); strings.HasPrefix(line, first+" ") {
			return strings.TrimPrefix(line, first+" ")
		}
	}
	return "no such row"
}

func TestStopOnACaseWorkedByHand(t *testing.T) {
	// φ1 is set to fire once the best has stood for three values, and φ2 once two lie within 1 of it.
	for _, sign := range []float64{1, -1} {
		dir, failure := t.TempDir(), math.NaN()
		var files []string
		for _, values := range [][]float64{
			{90, 10, 50, 60, 70, 80, 90, 99},             // φ1 at 4, with nothing lost
			{90, 40, 50, failure, 60, 10, 10.5, 99},      // φ1 at 5, 30 short; φ2 at 7
			{80, 70, 60, 50, 40, 30, 20, 10},             // neither fires
			{failure, 20, 90, 20.5, 20.25, 50, 50, 19.5}, // φ1 at 4 and φ2 at 5, half a level short
		} {
			for i := range values {
				values[i] *= sign
			}
			files = append(files, writeValues(t, dir, values...))
		}
		options := withNoise(1)
		options.Judge.Settings.Phi1, options.Judge.Settings.Phi2 = threshold(t, "3,0"), threshold(t, "2,1")
		if sign < 0 {
			options.Judge.Direction = trace.Maximize
		}
		result := studyStop(t, files, options)

		for rule, want := range map[string]string{
			"φ1 3,0":      "75.0% 34.4% - 25.0%", // 21 of 32 evaluations
			"φ2 2,1":      "50.0% 12.5% - 0.0%",
			"φ3 n,1e-07":  "0.0% 0.0% - 0.0% - -",
			"any test":    "75.0% 34.4% - 25.0%",
			"hindsight":   "100.0% 43.8% - 0.0%", // at 2, 6, 8 and 2
			"full budget": "0.0% 0.0% - 0.0% - -",
		} {
			if got := rowOf(result.Tables[0], rule); !strings.HasPrefix(got, want) {
				t.Errorf("%s: got %s, want %s", rule, got, want)
			}
		}
		accuracy, performance := result.Profiles[0].Curves, result.Profiles[1].Curves
		at := []float64{0, 0.5 / 20, 0.74, 30.0 / 40, never}
		wantShares(t, accuracy[0], at, []float64{0.25, 0.5, 0.5, 0.75, 0.75})
		wantShares(t, accuracy[1], at, []float64{0.25, 0.5, 0.5, 0.5, 0.5})
		wantShares(t, accuracy[2], at, []float64{0, 0, 0, 0, 0})
		// The fewest evaluations that pass are 4, 7, 8 and 4. A rule that never fires ties with the full budget.
		at = []float64{1, 8.0 / 7, 1.25, 2}
		wantShares(t, performance[0], at, []float64{0.75, 0.75, 0.75, 0.75})
		wantShares(t, performance[1], at, []float64{0.5, 0.5, 0.75, 1})
		wantShares(t, performance[2], at, []float64{0.25, 0.5, 0.5, 1})
		wantShares(t, performance[5], at, []float64{0.25, 0.5, 0.5, 1})
		if result.Flags != nil || !strings.Contains(result.Advice[0], "Too few runs") {
			t.Errorf("four runs gave the advice %q %q", result.Advice, result.Flags)
		}
	}
}

func TestTimeSavedFollowsTheClock(t *testing.T) {
	log := `{"f":5,"x":[1],"t":10}` + "\n" + `{"f":6,"x":[2],"t":20}` + "\n" + `{"f":7,"x":[3],"t":100}` + "\n"
	options := withNoise(1)
	options.Judge.Settings.Phi1 = threshold(t, "2,0")
	table := studyStop(t, []string{writeLog(t, t.TempDir(), "run.jsonl", log)}, options).Tables[0]
	if got := rowOf(table, "φ1 2,0"); !strings.HasPrefix(got, "100.0% 33.3% 80.0%") {
		t.Error(got)
	}
}

func loadHistory(t *testing.T, path string, options monitor.Options) *history {
	t.Helper()
	run, err := monitor.Load(path, trace.ReadOptions{}, options)
	if err != nil {
		t.Fatal(err)
	}
	return newHistory(run)
}

func TestLuckIsNotProgress(t *testing.T) {
	const runs, stop, length = 30, 3, 400
	dir, chance := t.TempDir(), rand.New(rand.NewPCG(1, 2))
	for gain, wantEarly := range map[float64][2]int{0: {0, 1}, 6: {runs - 1, runs}} {
		early, looksEarly := 0, 0
		for range runs {
			values := make([]float64, length)
			for i := range values {
				if values[i] = chance.NormFloat64(); i >= length/2 {
					values[i] -= gain
				}
			}
			o := loadHistory(t, writeValues(t, dir, values...), withNoise(1).Judge).outcomeAt(stop)
			if o.early() {
				early++
			}
			if o.gap > earlyBeyond {
				looksEarly++
			}
		}
		if early < wantEarly[0] || early > wantEarly[1] || looksEarly <= 1 {
			t.Errorf("with a real gain of %g, %d of %d stops count as early, and %d look it", gain, early, runs, looksEarly)
		}
	}
}

// With -v this prints how well the estimate of an early stop agrees with the noise-free values.
func TestEarlyAgreesWithTheTruth(t *testing.T) {
	if testing.Short() {
		t.Skip("solves 106 problems")
	}
	dir := t.TempDir()
	var stops, early, missed, blamed int
	for _, p := range problem.MoreWild() {
		for seed := range 2 {
			log := solveWithGonum(t, dir, p, seed, 1500)
			h := loadHistory(t, log.path, monitor.Options{})
			for _, r := range testsOf(trace.DefaultSettings()) {
				if o := h.outcomeAt(h.stopsAt(r)); o.fired {
					if stops++; log.trulyEarly(o.evaluation) {
						early++
					}
					if log.trulyEarly(o.evaluation) && !o.early() {
						missed++
					} else if o.early() && !log.trulyEarly(o.evaluation) {
						blamed++
					}
				}
			}
		}
	}
	if t.Logf("%d stops, %d truly early; %d of those missed, and %d others blamed", stops, early, missed, blamed); early < 10 || 10*missed > early || 10*blamed > stops {
		t.Fail()
	}
}

// The search must stop a run where the monitor would, or its flags would not do what it says.
func TestSearchAgreesWithTheMonitor(t *testing.T) {
	dir := t.TempDir()
	p, _ := problem.Lookup(trace.Problem{Name: "bard"})
	driven := filepath.Join(dir, "vss.jsonl")
	run, err := engine.Start(driven, trace.Header{Solver: "vss", Budget: 20_000, Problem: &trace.Problem{Name: "bard", Noise: "n2", Sigma: 0.3}}, engine.Options{})
	if err == nil {
		_, err = run.Wait(context.Background())
	}
	if err != nil {
		t.Fatal(err)
	}
	fired := 0
	for _, path := range []string{solveWithGonum(t, dir, p, 1, 600).path, solveWithGonum(t, dir, p, 2, 600).path, driven} {
		h := loadHistory(t, path, monitor.Options{})
		for _, r := range slices.Concat(family(phi1), family(phi2), family(phi3), family(phi4)) {
			var change trace.Settings
			*change.Thresholds()[r.kind] = &r.threshold
			got, want := 0, h.run.Rejudge(context.Background(), change).Tests[r.kind].FirstMet
			if step := h.stopsAt(r); step >= 0 {
				got, fired = h.rows[step].number, fired+1
			}
			if got != want {
				t.Errorf("%s on %s: stops at %d, but the monitor at %d", r, filepath.Base(path), got, want)
			}
		}
	}
	if fired < 20 {
		t.Errorf("only %d rules fired", fired)
	}
}

func TestBadLogsAreNamedAndLeftOut(t *testing.T) {
	dir := t.TempDir()
	files := []string{
		writeValues(t, dir, 3, 2, 1), filepath.Join(dir, "missing.csv"), writeValues(t, dir, math.NaN(), math.NaN()),
		writeValues(t, dir, 3, 2, 1), writeValues(t, dir, 7), writeValues(t, dir, 0, 0, 0), writeValues(t, dir, 1e299, -1e299, 1e-300),
	}
	var leftOut []int
	options := StopOptions{Workers: 3, Group: regexp.MustCompile(`run00([01])`), Done: func(file string, _ []string, err error) {
		if i := slices.Index(files, file); err != nil {
			if leftOut = append(leftOut, i); !strings.Contains(err.Error(), file) || errors.Is(err, ErrDuplicate) != (i == 3) {
				t.Errorf("%s: %v", file, err)
			}
		}
	}}
	result := studyStop(t, files, options)
	if !slices.Equal(leftOut, []int{1, 2, 3}) || !strings.Contains(result.Tables[0].Title, "4 runs") {
		t.Errorf("left out %v: %s", leftOut, result.Tables[0].Title)
	}
	if groups := result.Tables[1]; !strings.HasPrefix(rowOf(groups, "(no match)"), "3 ") || !strings.HasPrefix(rowOf(groups, "0"), "1 ") {
		t.Errorf("groups: %v", groups.Rows)
	}
	if _, err := Stop(files[1:3], StopOptions{}); err == nil {
		t.Error("a study of no runs succeeded")
	}
}

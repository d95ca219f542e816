package trace

import (
	"encoding/json"
	"math"
	"os"
	"path/filepath"
	"testing"

	"dfotui/internal/refdata"
)

// sample is a real optimizer's log, with the right answers for it.
type sample struct {
	File        string
	Flags       []string
	Evaluations int
	Failed      int
	Dim         int
	BestF       *float64 `json:"best_f"`
	Direction   Direction

	path     string
	options  ReadOptions
	maximize bool
}

func loadSamples(t *testing.T) []sample {
	t.Helper()
	path := refdata.Path(t, "samples/expected.json")
	var samples []sample
	if err := json.Unmarshal(readFile(t, path), &samples); err != nil || len(samples) == 0 {
		t.Fatalf("no samples in %s: %v", path, err)
	}
	for i := range samples {
		s := &samples[i]
		s.path = filepath.Join(filepath.Dir(path), s.File)
		for k, flag := range s.Flags {
			switch flag {
			case "--maximize":
				s.maximize = true
			case "--f-col":
				s.options.FCol = s.Flags[k+1]
			case "--x-cols":
				s.options.XCols = s.Flags[k+1]
			case "--constraint-cols":
				s.options.ConstraintCols = s.Flags[k+1]
			}
		}
	}
	return samples
}

func TestRealLogsGiveTheRightAnswers(t *testing.T) {
	for _, s := range loadSamples(t) {
		t.Run(s.File, func(t *testing.T) {
			got := mustRead(t, s.path, s.options)
			if s.maximize {
				got.Direction = Maximize
			}
			if got.Direction.Sign() != s.Direction.Sign() {
				t.Errorf("direction %q, want %q", got.Direction, s.Direction)
			}
			if count, failed := got.counts(); count != s.Evaluations || failed != s.Failed || len(got.Variables) != s.Dim || got.Skipped != 0 {
				t.Errorf("%d evaluations, %d failed, %d variables, %d skipped; want %d, %d, %d, 0",
					count, failed, len(got.Variables), got.Skipped, s.Evaluations, s.Failed, s.Dim)
			}
			if best := got.best(); math.IsNaN(best) != (s.BestF == nil) || s.BestF != nil && math.Abs(best / *s.BestF - 1) > 1e-9 {
				t.Errorf("best %v, want %v", best, s.BestF)
			}
			t.Logf("%+v", got.Layout)
		})
	}
}

func TestRealLogsReadTheSameAsTheyGrow(t *testing.T) {
	for i, s := range loadSamples(t) {
		t.Run(s.File, func(t *testing.T) {
			// NOMAD's parameter file has to come along.
			dir := t.TempDir()
			if err := os.CopyFS(dir, os.DirFS(filepath.Dir(s.path))); err != nil {
				t.Fatal(err)
			}
			checkGrowth(t, filepath.Join(dir, filepath.Base(s.path)), readFile(t, s.path), s.options, uint64(i))
		})
	}
}

package journal

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"

	"dfotui/engine/control"
	"dfotui/trace"
)

func newJournal(t *testing.T) *Journal {
	t.Helper()
	j, err := Create(filepath.Join(t.TempDir(), "run.jsonl"), &trace.Header{Solver: "auto", Variables: []trace.Variable{{Name: "x"}}})
	if err != nil {
		t.Fatal(err)
	}
	return j
}

func evalOf(f float64) *trace.Eval { return &trace.Eval{F: trace.Float(f), X: []float64{f}} }

// contents reads a trace back: its values, the texts of its warnings, and its end.
func contents(t *testing.T, path string) (values []float64, warnings string, end *trace.End) {
	t.Helper()
	err := trace.Read(path, trace.ReadOptions{}, func(batch trace.Batch) error {
		for _, record := range batch.Records {
			switch r := record.(type) {
			case *trace.Eval:
				values = append(values, float64(r.F))
			case *trace.Event:
				if r.Kind == trace.EventWarning {
					warnings += r.Text + "\n"
				}
			case *trace.End:
				end = r
			}
		}
		return nil
	})
	if err != nil {
		t.Fatal(err)
	}
	return values, warnings, end
}

func TestEveryRecordReachesTheTraceAndTheMonitor(t *testing.T) {
	const writers, each = 4, 25
	j := newJournal(t)
	var writing sync.WaitGroup
	var want []float64
	for w := range writers {
		for i := range each {
			want = append(want, float64(w*each+i))
		}
		writing.Go(func() {
			for i := range each {
				j.Write(evalOf(float64(w*each + i)))
			}
		})
	}
	snapshot, err := j.Finish(trace.End{Reason: trace.EndBudget}, writing.Wait)
	values, _, end := contents(t, j.Path)
	if slices.Sort(values); err != nil || !slices.Equal(values, want) || end == nil || snapshot.Report(j.Path).Evaluations != len(want) {
		t.Errorf("%v; the trace has %v and the end %v", err, values, end)
	}
	if state := control.Dial(j.Path).Status().State; state != control.NoRunner {
		t.Errorf("after the end the run is %s", state)
	}
}

func TestOnlyCostlyCallsAndAcknowledgementsWaitForTheDisk(t *testing.T) {
	j := newJournal(t)
	defer j.Close()
	for record, want := range map[trace.Record]bool{
		&trace.Call{Request: 1, Seconds: 1}:               true,
		&trace.Call{Request: 2, Seconds: 0.9}:             false,
		&trace.Event{Kind: trace.EventNote, Command: "7"}: true,
		&trace.Event{Kind: trace.EventNote}:               false,
	} {
		if j.Append(record) != want {
			t.Errorf("urgent is not %t for %+v", want, record)
		}
	}
}

func TestATraceIsNeverOverwritten(t *testing.T) {
	j := newJournal(t)
	j.Write(evalOf(1))
	j.Close()
	_, err := Create(j.Path, &trace.Header{})
	if values, _, _ := contents(t, j.Path); !errors.Is(err, fs.ErrExist) || len(values) != 1 {
		t.Errorf("%v; the trace has %v", err, values)
	}
}

func TestARemovedTraceIsWrittenAgainWhole(t *testing.T) {
	j := newJournal(t)
	defer j.Close()
	j.Write(evalOf(1))
	os.RemoveAll(filepath.Dir(j.Path))
	j.Write(evalOf(2))
	j.Restore()
	j.Write(evalOf(3))
	if values, warnings, _ := contents(t, j.Path); j.Failure() != nil || !slices.Equal(values, []float64{1, 2, 3}) || !strings.Contains(warnings, "written again") {
		t.Errorf("%v; the trace has %v and the warnings %q", j.Failure(), values, warnings)
	}
}

func TestATraceThatCannotBePutBackIsRescued(t *testing.T) {
	j, elsewhere := newJournal(t), t.TempDir()
	t.Setenv("TMPDIR", elsewhere)
	j.Write(evalOf(1))
	folder := filepath.Dir(j.Path)
	if err := errors.Join(os.RemoveAll(folder), os.WriteFile(folder, nil, 0o644)); err != nil {
		t.Fatal(err)
	}
	j.Restore()
	j.Write(evalOf(2))
	err := j.Close()
	rescued, _ := filepath.Glob(filepath.Join(elsewhere, "run.jsonl.rescued-*"))
	if j.Failure() == nil || len(rescued) != 1 || !strings.Contains(err.Error(), rescued[0]) {
		t.Fatalf("%v; the copies are %v", err, rescued)
	}
	if values, _, _ := contents(t, rescued[0]); !slices.Equal(values, []float64{1, 2}) {
		t.Errorf("the copy has %v", values)
	}
}

func TestARunnerThatWasTakenOverWritesNoMore(t *testing.T) {
	j := newJournal(t)
	j.Write(evalOf(1))
	successor := filepath.Join(j.Lease.Folder(), "lease.2")
	if err := os.WriteFile(successor, []byte(`{"incarnation": "next"}`), 0o600); err != nil {
		t.Fatal(err)
	}
	j.Lease.Publish(control.Activity{State: control.Running})
	j.Write(evalOf(2))
	err := j.Close()
	_, removed := os.Stat(successor)
	if values, _, _ := contents(t, j.Path); err == nil || removed != nil || len(values) != 1 {
		t.Errorf("%v; the trace has %v, and the successor's lease: %v", err, values, removed)
	}
}

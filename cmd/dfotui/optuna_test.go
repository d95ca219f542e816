package main

import (
	"bytes"
	"compress/gzip"
	"encoding/json"
	"errors"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"dfotui/internal/clitest"
	"dfotui/internal/refdata"
	"dfotui/trace"
)

// withStudies has a study.db in which Optuna 4.8 ran the studies mixed, pair and constrained.
func withStudies(t *testing.T) workspace {
	packed, err := os.ReadFile(filepath.Join(refdata.Root(t), "trace/testdata/optuna/4.8.db.gz"))
	if err != nil {
		t.Fatal(err)
	}
	unpacker, _ := gzip.NewReader(bytes.NewReader(packed))
	content, _ := io.ReadAll(unpacker)
	w := newWorkspace(t)
	w.write("study.db", string(content))
	return w
}

func TestSeveralStudiesOpenAsAList(t *testing.T) {
	t.Parallel()
	w := withStudies(t)
	w.screen("replay", "sqlite:///study.db").WaitFor("mixed", "pair", "constrained", "0.267")
	w.screen("attach").WaitFor("mixed", "constrained")
	picked := w.screen("attach", "study.db", "--study", "mixed")
	if picked.WaitFor("0.267"); strings.Contains(picked.Screen(), "constrained") {
		t.Errorf("--study shows:\n%s", picked.Screen())
	}
}

func TestWithNoScreenTheNewestStudyIsRead(t *testing.T) {
	t.Parallel()
	w := withStudies(t)
	for _, command := range []string{"report", "replay", "export"} {
		got := clitest.Run(t, w.dir, command, "sqlite:///study.db")
		if !strings.Contains(got.Stdout, "0.1659") || !strings.Contains(got.Stderr, "of the studies mixed, pair, constrained") {
			t.Errorf("%s: %+v", command, got)
		}
	}
	before := w.read("study.db")
	w.write("other.db", before)
	for _, output := range []string{"study.db", "other.db"} {
		if got := clitest.Run(t, w.dir, "export", "sqlite:///study.db#mixed", "-o", output); !strings.Contains(got.Stderr, "never overwritten") || w.read(output) != before {
			t.Errorf("export to %s: %+v", output, got)
		}
	}
}

// liveStudy has three workers share a database until the file "enough" appears, and then writes what Optuna makes of it.
const liveStudy = `
import json, multiprocessing, os, sqlite3, sys, time
import optuna

def objective(trial):
    x, rate = trial.suggest_float("x", -5, 5), trial.suggest_float("rate", 1e-3, 1, log=True)
    time.sleep(rate / 10)
    if trial.suggest_categorical("kind", ["a", "b", "c", "d"]) == "d":
        raise optuna.TrialPruned()
    return rate - x * x

def work(seed):
    created.wait()
    study = optuna.load_study(study_name="live", storage="sqlite:///study.db", sampler=optuna.samplers.RandomSampler(seed))
    while not os.path.exists("enough") and os.path.exists("study.py"):
        study.optimize(objective, n_trials=1)

optuna.logging.set_verbosity(optuna.logging.WARNING)
processes = multiprocessing.get_context("fork")  # before any connection is open, which must not be shared
created = processes.Event()
workers = [processes.Process(target=work, args=(seed,), daemon=True) for seed in range(3)]
for worker in workers:
    worker.start()
sqlite3.connect("study.db").execute("PRAGMA journal_mode = " + sys.argv[1]).connection.close()
study = optuna.create_study(study_name="live", storage="sqlite:///study.db", direction="maximize")
created.set()
for worker in workers:
    worker.join()
with open("result", "w") as out:
    json.dump({"Values": sorted(t.value for t in study.trials if t.value is not None), "Trials": len(study.trials)}, out)
sys.exit(any(worker.exitcode for worker in workers))
`

func TestALiveOptunaDatabaseIsFollowed(t *testing.T) {
	if testing.Short() {
		t.Skip("Optuna is slow to start")
	}
	t.Parallel()
	python := pythonWith(t, "optuna")
	for _, mode := range []string{"delete", "wal"} {
		t.Run(mode, func(t *testing.T) {
			w := newWorkspace(t)
			w.write("study.py", liveStudy)
			follower := trace.Follow("sqlite:///"+w.path("study.db"), trace.ReadOptions{})
			defer follower.Close()
			follower.ShowUnfinished()
			var values []float64
			var trials, mostRunning int
			poll := func() {
				batch, err := follower.Poll()
				if err != nil {
					t.Fatal(err)
				}
				if batch.Reset { // a parameter's first value may change what the columns mean
					values, trials = nil, 0
				}
				for _, record := range batch.Records {
					if trials++; record.(*trace.Eval).Failure != "pruned" {
						values = append(values, float64(record.(*trace.Eval).F))
					}
				}
				mostRunning = max(mostRunning, len(batch.Layout.Running))
			}

			watch := w.background("watch", "--trace", "watched.jsonl", "--log", "sqlite:///study.db#live", "--", python, "study.py", mode)
			clitest.Eventually(t, "a trial has begun", func() bool { poll(); return mostRunning > 0 })
			clitest.Eventually(t, "several workers have run 20 trials", func() bool { poll(); return trials >= 20 && mostRunning > 1 })
			w.awaitMore("watched.jsonl", 1)
			w.write("enough", "")
			if err := watch.Wait(); err != nil {
				t.Fatalf("%v:\n%s\n%s", err, watch.Stderr, w.read("watched.jsonl.out"))
			}

			var want struct {
				Values []float64
				Trials int
			}
			if err := json.Unmarshal([]byte(w.read("result")), &want); err != nil {
				t.Fatal(err)
			}
			if poll(); trials != want.Trials || !slices.Equal(slices.Sorted(slices.Values(values)), want.Values) {
				t.Errorf("followed %d trials with %v, but Optuna has %+v", trials, values, want)
			}
			s := w.status("watched.jsonl")
			if s.Evaluations != want.Trials || s.Best.F != slices.Max(want.Values) || s.End.Reason != "exited" || s.Format != "optuna-database" {
				t.Errorf("watched %+v, but Optuna has %+v", s, want)
			}
		})
	}
}

// frontStudy runs one study of two objectives and a constraint into each storage, and writes where its best trials are.
const frontStudy = `
import json, optuna
from optuna import storages

def objective(trial):
    x, y = trial.suggest_float("x", 0, 5), trial.suggest_int("y", 0, 3)
    shift = {"a": 0, "b": 1}[trial.suggest_categorical("kind", ["a", "b"])]
    if trial.number % 11 == 5:
        raise optuna.TrialPruned()
    trial.set_user_attr("reach", x + y)
    return 4 * x * x + 4 * y * y + shift, -(x - 5) ** 2 - (y - 5) ** 2 + 9 * shift

optuna.logging.set_verbosity(optuna.logging.ERROR)
backend = getattr(getattr(storages, "journal", None), "JournalFileBackend", None) or storages.JournalFileStorage
sampler = optuna.samplers.NSGAIISampler(population_size=15, seed=1, constraints_func=lambda t: [t.user_attrs.get("reach", 0) - 5])
study = optuna.create_study(study_name="pair", directions=["minimize", "maximize"], sampler=sampler, storage=storages.JournalStorage(backend("study.log")))
study.optimize(objective, n_trials=60)
optuna.copy_study(from_study_name="pair", from_storage=storages.JournalStorage(backend("study.log")), to_storage="sqlite:///study.db")
# Before version 4, best_trials takes no notice of constraints.
feasible = optuna.create_study(directions=study.directions)
feasible.add_trials([t for t in study.trials if t.values and t.system_attrs["constraints"][0] <= 0])
best = feasible.best_trials if optuna.__version__ < "4" else study.best_trials
ends = [t.datetime_complete for t in study.trials]
print(json.dumps(sorted(ends.index(t.datetime_complete) + 1 for t in best)))
`

func TestTheFrontOfAStudyIsItsBestTrials(t *testing.T) {
	if testing.Short() {
		t.Skip("Optuna is slow to start")
	}
	t.Parallel()
	w := newWorkspace(t)
	script := exec.Command(pythonWith(t, "optuna"), "-W", "ignore", "-c", frontStudy)
	script.Dir, script.Stderr = w.dir, os.Stderr
	printed, err := script.Output()
	var want []int
	if err := errors.Join(err, json.Unmarshal(printed, &want)); err != nil || len(want) < 5 {
		t.Fatalf("Optuna's best trials are %s: %v", printed, err)
	}
	for _, storage := range []string{"study.db", "study.log"} {
		var report struct {
			Front      []int
			Infeasible int
			Outputs    []string
		}
		got := clitest.Run(t, w.dir, "report", "--json", storage)
		if err := json.Unmarshal([]byte(got.Stdout), &report); err != nil {
			t.Fatalf("%+v", got)
		}
		if slices.Sort(report.Front); !slices.Equal(report.Front, want) || report.Infeasible == 0 || !slices.Contains(report.Outputs, "reach") {
			t.Errorf("%s has %+v, but Optuna's best trials are %v", storage, report, want)
		}
	}
}

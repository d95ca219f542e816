package supervise

import (
	"errors"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"dfotui/internal/clitest"
	"dfotui/trace"
)

const python = "/usr/bin/python3"

func needModule(t *testing.T, module string) {
	if exec.Command(python, "-c", "import importlib.util, sys; sys.exit(not importlib.util.find_spec(sys.argv[1]))", module).Run() != nil {
		clitest.Lacking(t, "Python with "+module)
	}
}

// startWorker runs a command, and waits until it has made the file at path + ".ready".
func startWorker(t *testing.T, path string, args ...string) target {
	t.Helper()
	worker, err := startChild(append(args, path), io.Discard)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { worker.Kill(true) })
	clitest.Eventually(t, "the worker is ready", func() bool { return exists(path + ".ready") })
	return worker
}

func exists(path string) bool {
	_, err := os.Lstat(path)
	return err == nil
}

func standsStill(worker target) bool {
	return !slices.ContainsFunc(worker.LocalProcesses(), func(p *process) bool { return !p.Stopped })
}

// transaction holds a lock until it has been stopped and woken once, so the first attempt at a pause always meets it.
const transaction = `
import signal, sqlite3, sys, time
mode, statement, path = sys.argv[1:]
signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGCONT])
study = sqlite3.connect(path, isolation_level=None)
study.execute("PRAGMA journal_mode = " + mode)
study.execute("CREATE TABLE studies (study_id, study_name)")
study.execute("INSERT INTO studies VALUES (1, 'shared')")
study.execute("BEGIN")
study.execute(statement).fetchall()
open(path + ".ready", "w")
signal.sigwait([signal.SIGCONT])
study.execute("COMMIT")
time.sleep(600)
`

func TestAPausedWorkerLetsTheOthersWrite(t *testing.T) {
	needModule(t, "sqlite3")
	const write, read = "INSERT INTO studies VALUES (2, 'other')", "SELECT * FROM studies"
	for name, c := range map[string]struct{ mode, statement, log string }{
		"in a commit":           {"delete", write, "sqlite:///%s#shared"},
		"in a query":            {"delete", read, "%s"},
		"with a WAL":            {"wal", write, "%s"},
		"followed by its print": {"delete", write, ""},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			if c.log == "" && !exists("/proc/self/fd") {
				t.Skip("this system does not list a process's files")
			}
			path := filepath.Join(t.TempDir(), "study.db")
			worker := startWorker(t, path, python, "-c", transaction, c.mode, c.statement)
			if err := pauseOutsideLocks(worker, strings.ReplaceAll(c.log, "%s", path)); err != nil || !standsStill(worker) {
				t.Fatalf("it is not paused: %v", err)
			}
			const other = "import sqlite3, sys; sqlite3.connect(sys.argv[1], timeout=0, isolation_level=None).execute(sys.argv[2])"
			if out, err := exec.Command(python, "-c", other, path, write).CombinedOutput(); err != nil {
				t.Errorf("another worker cannot write: %s", out)
			}
		})
	}
}

func TestAPausedWorkerDoesNotKeepAJournalsLock(t *testing.T) {
	t.Parallel()
	path := filepath.Join(t.TempDir(), "study.log")
	const script = `echo '{"op_code":0}' >"$0"; ln -s "$0" "$0.lock"; trap 'rm -f "$0.lock"' CONT; : >"$0.ready"; while :; do sleep 1 & wait; done`
	worker := startWorker(t, path, "sh", "-c", script)
	if err := pauseOutsideLocks(worker, path); err != nil || !standsStill(worker) || exists(path+".lock") {
		t.Errorf("%v; the lock is there: %t", err, exists(path+".lock"))
	}
}

func TestAWorkerThatNeverUnlocksIsLeftRunning(t *testing.T) {
	t.Parallel()
	path := filepath.Join(t.TempDir(), "study.log")
	worker := startWorker(t, path, "sh", "-c", `echo '{"op_code":0}' >"$0"; : >"$0.lock"; : >"$0.ready"; exec sleep 600`)
	if err := pauseOutsideLocks(worker, path); !errors.Is(err, errLocked) || standsStill(worker) {
		t.Errorf("%v; it stands still: %t", err, standsStill(worker))
	}
}

const heartbeatStudies = `
import optuna, sys
for name, interval in [("plain", None), ("beating", 60)]:
    storage = optuna.storages.RDBStorage("sqlite:///" + sys.argv[1], heartbeat_interval=interval)
    optuna.create_study(study_name=name, storage=storage).optimize(lambda trial: trial.suggest_float("x", 0, 1), n_trials=2)
`

func TestHeartbeatsAreWarnedOfBeforeAPause(t *testing.T) {
	if testing.Short() {
		t.Skip("Optuna is slow to start")
	}
	t.Parallel()
	needModule(t, "optuna")
	path := filepath.Join(t.TempDir(), "study.db")
	if out, err := exec.Command(python, "-c", heartbeatStudies, path).CombinedOutput(); err != nil {
		t.Fatalf("%v: %s", err, out)
	}
	for study, want := range map[string]bool{"plain": false, "beating": true} {
		run := watch(t, trace.Watched{Log: path + "#" + study}, "exec sleep 600")
		if err := os.Chtimes(path, time.Time{}, time.Now()); err != nil { // or it is taken for an earlier run's
			t.Fatal(err)
		}
		run.awaitEvaluations(2)
		run.obey(trace.EventKill)
		<-run.done
		if caveat := run.Activity().PauseCaveat; strings.Contains(caveat, "has heartbeats on") != want {
			t.Errorf("the study %s has the caveat %q", study, caveat)
		}
	}
}

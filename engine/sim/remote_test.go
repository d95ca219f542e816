package sim

import (
	"context"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strconv"
	"strings"
	"sync"
	"syscall"
	"testing"

	"dfotui/internal/clitest"
	"dfotui/internal/proc"
	"dfotui/internal/sshtest"
	"dfotui/trace"
)

// lab is some hosts, each a real sshd on this machine.
type lab struct {
	sshtest.Site
	t   *testing.T
	dir string
}

func newLab(t *testing.T, settings string) lab {
	l := lab{sshtest.Piped(t, settings), t, filepath.Join(t.TempDir(), "it's $a folder")}
	if err := os.Mkdir(l.dir, 0o755); err != nil {
		t.Fatal(err)
	}
	t.Setenv("PATH", l.Bin+":"+os.Getenv("PATH"))
	write(t, l.Bin, ".bashrc", "echo 99; echo 'Last login: never' >&2")
	return l
}

func (l lab) simulator(t *testing.T, hosts string, spec trace.Simulator) *Simulator {
	t.Helper()
	write(t, l.dir, "hosts", hosts)
	spec.Launcher, spec.Hosts, spec.Dir = "ssh", filepath.Join(l.dir, "hosts"), l.dir
	s, err := New(spec, []string{"gain", "delay"})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { s.Close() })
	return s
}

func (l lab) worker(t *testing.T, s *Simulator, number int) Worker {
	worker := s.NewWorker(number, t.TempDir())
	t.Cleanup(worker.Close)
	return worker
}

// cut breaks the connections to a host, and refuses new ones.
func (l lab) cut(host string) {
	write(l.t, l.Bin, host+".off", "")
	for pid := range strings.FieldsSeq(read(l.Bin, host+".pid")) {
		server := processIn(pid)
		for _, id := range append(proc.Descendants(server), server) {
			if info, _ := proc.Find(id.PID); strings.HasPrefix(info.Name, "sshd") {
				id.Signal(syscall.SIGKILL)
			}
		}
	}
}

func processIn(pid string) proc.ID {
	number, _ := strconv.Atoi(pid)
	info, _ := proc.Find(number)
	return info.ID
}

func (l lab) awaitProcess(name string) proc.ID {
	clitest.Eventually(l.t, name+" is written", func() bool { return read(l.dir, name) != "" })
	return processIn(read(l.dir, name))
}

func TestCallsThroughSSHAreAsLocalOnes(t *testing.T) {
	l := newLab(t, "RequestTTY force\nRemoteCommand tmux")
	t.Setenv("MODEL", "a 'b'\n$c")
	const hostile = "'; touch owned #\n$(touch owned) `x` \\ \" ! * ~ MARK PROGRAM"
	write(t, l.dir, "deck.in", "\x00gain={gain}\n")
	for name, c := range map[string]struct {
		spec            trace.Simulator
		file, got, says string
		f               float64
		fault           Fault
	}{
		"arguments and variables": {
			spec: trace.Simulator{Command: shell(`printf '<%s>' "$@" "$(cat)" "$MODEL" $DFOTUI_SEED $DFOTUI_WORKER > got; printf 1.5`, "{x}", hostile, "")},
			file: "got", got: "<0.1><0.3333333333333333><" + hostile + "><><><a 'b'\n$c><42><1>", f: 1.5,
		},
		"the point on standard input": {spec: trace.Simulator{Command: []string{"awk", "{ print $1 }"}}, f: 0.1},
		"a template on standard input": {
			spec: trace.Simulator{Command: shell(`cmp - "$DFOTUI_INPUT" && cut -d= -f2 "$DFOTUI_INPUT"`), Template: "deck.in"}, f: 0.1,
		},
		"a scratch folder and an output file": {
			spec: trace.Simulator{Command: shell(`echo 7; echo 2.5 > out.txt`), Template: "deck.in", Scratch: "runs", OutputFile: "out.txt"},
			file: "runs/call-000007/out.txt", got: "2.5", f: 2.5,
		},
		"the status that ssh fails with": {spec: trace.Simulator{Command: shell("echo diverged >&2; exit 255")}, fault: Failed, says: "exit status 255 diverged"},
		"no number but the login's":      {spec: trace.Simulator{Command: []string{"true"}}, fault: BadProtocol},
	} {
		t.Run(name, func(t *testing.T) {
			result := l.worker(t, l.simulator(t, "a", c.spec), 1).Call(t.Context(), request)
			if result.Fault != c.fault || result.F != c.f || result.Node != "a" || c.says != "" && result.Reason+" "+result.Stderr != c.says {
				t.Errorf("%+v", result)
			}
			if got := read(l.dir, c.file); c.file != "" && got != c.got {
				t.Errorf("the simulator got %q, want %q", got, c.got)
			}
		})
	}
}

func TestManyWorkersShareAFewConnections(t *testing.T) {
	l := newLab(t, "")
	const workers = 12 // more than sshd lets one connection carry
	const meeting = `echo >> began; until [ $(wc -l < began) -ge 12 ]; do sleep 0.2; done; echo $DFOTUI_WORKER`
	s := l.simulator(t, "a", trace.Simulator{Command: shell(meeting)})
	var calls sync.WaitGroup
	for number := 1; number <= workers; number++ {
		worker := l.worker(t, s, number)
		calls.Go(func() {
			for range 2 {
				if result := worker.Call(t.Context(), request); result.Fault != None || result.F != float64(number) {
					t.Errorf("worker %d: %+v", number, result)
				}
			}
		})
	}
	calls.Wait()
	if logins := len(strings.Fields(read(l.Bin, "a.pid"))); logins != 2 {
		t.Errorf("there were %d logins, want 2", logins)
	}
}

func TestAPersistentSimulatorThroughSSH(t *testing.T) {
	l := newLab(t, "")
	if _, err := exec.LookPath("perl"); err != nil || runtime.GOOS != "linux" {
		t.Skip("needs Perl, which flushes only to a terminal, and Linux's script")
	}
	// It greets, computes for longer than an idle one is waited for, and never flushes.
	const script = `print "loading\n"; $until = time + 5; while (time < $until) { $x++ for 1..1e6; select undef, undef, undef, 0.2 }
		while (<STDIN>) { print ++$count + (split)[1], "\n" } open DONE, ">done"`
	worker := l.worker(t, l.simulator(t, "a", trace.Simulator{Command: []string{"perl", "-e", script}, Persistent: true, Scratch: "runs"}), 1)
	for _, want := range []float64{1.1, 2.1, 3.1} {
		if result := worker.Call(t.Context(), request); result.Fault != None || result.F != want {
			t.Fatalf("want %g: %+v", want, result)
		}
	}
	worker.Close()
	if _, err := os.Stat(filepath.Join(l.dir, "runs/worker-1/done")); err != nil {
		t.Error("it did not see the end of its input:", err)
	}
}

func TestRemoteProcessesEndWithTheirCall(t *testing.T) {
	l := newLab(t, "")
	const child = `sleep 600 & echo $! > "$1"; `
	for name, c := range map[string]struct {
		spec  trace.Simulator
		kill  bool
		fault Fault
	}{
		"left behind": {spec: trace.Simulator{Command: shell(child + "echo 1")}},
		"timeout":     {spec: trace.Simulator{Command: shell("trap '' TERM; " + child + "wait"), Timeout: 1}, fault: Failed},
		"kill":        {spec: trace.Simulator{Command: shell(child + "wait")}, kill: true, fault: Interrupted},
		"persistent":  {spec: trace.Simulator{Command: shell(child + "yes >&2 & exec sleep 600"), Persistent: true}, kill: true, fault: Interrupted},
	} {
		t.Run(name, func(t *testing.T) {
			c.spec.Command = append(c.spec.Command, name)
			s := l.simulator(t, "a", c.spec)
			ctx, kill := context.WithCancel(t.Context())
			defer kill()
			results, worker := make(chan Result), l.worker(t, s, 1)
			go func() { results <- worker.Call(ctx, request) }()
			left := l.awaitProcess(name)
			if c.kill {
				kill()
			}
			if result := <-results; result.Fault != c.fault || s.Dropouts() != nil {
				t.Errorf("%+v, with the dropouts %v", result, s.Dropouts())
			}
			clitest.Eventually(t, "the child has gone", func() bool { return !left.Alive() })
		})
	}
}

func TestAHostThatDropsOutFailsNoCallAndIsTriedAgain(t *testing.T) {
	for _, persistent := range []bool{false, true} {
		t.Run("persistent "+strconv.FormatBool(persistent), func(t *testing.T) {
			l := newLab(t, "")
			const script = `while read line; do [ -e pid ] || { printf 12.; echo $$ > pid; exec sleep 600; }; echo 1; done`
			s := l.simulator(t, "a\nb", trace.Simulator{Command: shell(script), Persistent: persistent})
			results, worker := make(chan Result), l.worker(t, s, 1)
			go func() { results <- worker.Call(t.Context(), request) }()
			stranded := l.awaitProcess("pid")
			l.cut("a")
			if result := <-results; result.Fault != Interrupted || result.Node != "a" {
				t.Fatalf("the call that was cut off gave %+v", result)
			}
			if result := worker.Call(t.Context(), request); result.F != 1 || result.Node != "b" || len(s.Dropouts()) != 1 {
				t.Fatalf("its repeat gave %+v, with the dropouts %v", result, s.Dropouts())
			}
			clitest.Eventually(t, "the stranded process has gone", func() bool { return !stranded.Alive() })
			os.Remove(l.Path("a.off"))
			clitest.Eventually(t, "the host is back", func() bool { return s.Dropouts() == nil })
			if result := l.worker(t, s, 1).Call(t.Context(), request); result.F != 1 || result.Node != "a" {
				t.Errorf("once it was back: %+v", result)
			}
		})
	}
}

func TestAHostThatCannotBeUsedSaysWhy(t *testing.T) {
	l := newLab(t, "Host stranger\nHostKeyAlias unknown\nHost locked\nPubkeyAuthentication no")
	known := read(l.Bin, "known_hosts")
	for _, c := range []struct{ host, program, says string }{
		{"stranger", "echo", "Host key verification failed; connect once"},
		{"locked", "echo", "without a password"},
		{"a", "no-such-solver", "it has no program no-such-solver"},
	} {
		s := l.simulator(t, c.host, trace.Simulator{Command: []string{c.program, "1"}})
		if result := l.worker(t, s, 1).Call(t.Context(), request); result.Fault != Interrupted || !strings.Contains(result.Reason, c.says) {
			t.Errorf("%s: %+v", c.host, result)
		}
	}
	if read(l.Bin, "known_hosts") != known {
		t.Error("an unknown key was accepted")
	}
	s := l.simulator(t, "stranger\na", trace.Simulator{Command: []string{"echo", "1"}})
	if result := l.worker(t, s, 1).Call(t.Context(), request); result.F != 1 || result.Node != "a" {
		t.Errorf("beside a host that works: %+v", result)
	}
}

func TestAStopGivesUpTheCallsThatWaitForAHost(t *testing.T) {
	l := newLab(t, "")
	s := l.simulator(t, "a 1", trace.Simulator{Command: shell(`echo $$ > pid; until [ -e go ]; do sleep 0.05; done; echo 1`)})
	stopping, results := make(chan struct{}), make(chan Result)
	s.Stopping = stopping
	first, second := l.worker(t, s, 1), l.worker(t, s, 2)
	go func() { results <- first.Call(t.Context(), request) }()
	l.awaitProcess("pid")
	go func() { results <- second.Call(t.Context(), request) }()
	clitest.Eventually(t, "the second call waits", func() bool { return PlaceOf(second).Waiting })
	close(stopping)
	waited := <-results
	write(t, l.dir, "go", "")
	if ran := <-results; waited.Fault != Interrupted || ran.F != 1 {
		t.Errorf("the call that waited gave %+v, and the one in flight %+v", waited, ran)
	}
}

func TestAHostOnWhichEveryCallFailsCostsFewOrNone(t *testing.T) {
	l := newLab(t, "")
	const script = `echo $SSH_TEST_HOST >> tried
		[ ! -e broken.$SSH_TEST_HOST ] || { echo 'No module named numpy' >&2; exit 1; }
		[ $DFOTUI_CALL != 13 ] && echo 1`
	s := l.simulator(t, "a\nb\nc", trace.Simulator{Command: shell(script)})
	// call has a new worker make one, which therefore prefers the host of that number.
	call := func(worker, number int) (result Result, tried string) {
		write(t, l.dir, "tried", "")
		result = l.worker(t, s, worker).Call(t.Context(), Request{Number: number, X: request.X})
		return result, strings.Join(strings.Fields(read(l.dir, "tried")), " ")
	}
	if result, tried := call(1, 13); result.Fault != Failed || tried != "a b" || s.Dropouts() != nil {
		t.Errorf("a point that fails everywhere was tried on %s, and gave %+v", tried, result)
	}
	call(3, 1)
	write(t, l.dir, "broken.a", "")
	write(t, l.Bin, "a.off", "") // so that it is not back too soon
	result, tried := call(1, 2)
	if out := s.Dropouts(); result.F != 1 || tried != "a c" || len(out) != 1 || !strings.Contains(out[0].Reason, "numpy") {
		t.Errorf("a call on a broken host was tried on %s, and gave %+v, with the dropouts %v", tried, result, out)
	}
	call(2, 3)
	write(t, l.dir, "broken.c", "")
	for number := 4; number <= 7; number++ {
		if result, tried := call(3, number); (result.Fault == Failed) != (number < 7) {
			t.Errorf("call %d, after a host broke, was tried on %s, and gave %+v", number, tried, result)
		}
	}
}

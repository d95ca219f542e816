package engine

import (
	"bufio"
	"fmt"
	"os/exec"
	"testing"
	"time"

	"dfotui/trace"
)

func simulated(solver string, dim, budget int, command ...string) trace.Header {
	header := trace.Header{Solver: solver, Variables: make([]trace.Variable, dim), Seed: 1, Budget: budget}
	header.Simulator = &trace.Simulator{Command: command}
	return header
}

func timed(b *testing.B, header trace.Header) (seconds float64, calls int) {
	began := time.Now()
	s, err := start(b, newPath(b), header, Options{}).wait()
	if err != nil {
		b.Fatal(err)
	}
	return time.Since(began).Seconds(), s.Calls
}

// BenchmarkWorkers makes the same calls with one worker and with eight. Each sleeps 100 ms.
func BenchmarkWorkers(b *testing.B) {
	const call = `select undef, undef, undef, 0.1; srand shift @F; ($f, $i) = (); $f += ++$i * ($_ - 1)**2 for @F; printf "%.17g\n", $f + rand`
	for name, simulator := range map[string]trace.Simulator{
		"a process a call": {Command: []string{"perl", "-e", "@F = @ARGV;" + call, "--", "{seed}", "{x}"}},
		"persistent":       {Command: []string{"perl", "-ane", call}, Persistent: true},
	} {
		b.Run(name, func(b *testing.B) {
			header := simulated("vss", 16, 2000)
			header.Simulator, header.Batch = &simulator, 8
			for b.Loop() {
				header.Workers = 1
				one, _ := timed(b, header)
				header.Workers = 8
				eight, _ := timed(b, header)
				b.ReportMetric(one, "s/1-worker")
				b.ReportMetric(eight, "s/8-workers")
				b.ReportMetric(one/eight, "speedup")
			}
		})
	}
}

// BenchmarkPersistentCall times all that a call costs, the trace and the monitor included, beside
// a bare loop over pipes to the same simulator. SPSA's own arithmetic is next to nothing.
func BenchmarkPersistentCall(b *testing.B) {
	const calls = 20_000
	command := []string{"sh", "-c", `while read -r seed x; do echo $seed; done`}
	header := simulated("spsa", 2, calls, command...)
	header.Simulator.Persistent, header.Options = true, []string{"converge=false"}
	for i := range header.Variables {
		header.Variables[i].Lower, header.Variables[i].Upper = new(-1.0), new(1.0)
	}
	for b.Loop() {
		seconds, made := timed(b, header)
		if made != calls {
			b.Fatalf("the run made %d calls", made)
		}
		b.ReportMetric(1e3*seconds/calls, "ms/call")
		b.ReportMetric(1e3*bareLoop(b, command, calls)/calls, "ms/bare-call")
	}
}

func bareLoop(b *testing.B, command []string, calls int) (seconds float64) {
	simulator := exec.Command(command[0], command[1:]...)
	requests, _ := simulator.StdinPipe()
	output, _ := simulator.StdoutPipe()
	if err := simulator.Start(); err != nil {
		b.Fatal(err)
	}
	defer simulator.Wait()
	defer requests.Close()
	replies, began := bufio.NewScanner(output), time.Now()
	for seed := range calls {
		fmt.Fprintln(requests, 1<<30+seed, 1.0/3, 2.0/3)
		if !replies.Scan() {
			b.Fatal("the simulator has gone")
		}
	}
	return time.Since(began).Seconds()
}

package drive

import (
	"cmp"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"

	"dfotui/engine/sim"
	"dfotui/internal/proc"
	"dfotui/internal/text"
	"dfotui/trace"
)

const (
	// defaultMaxFailures allows a line search or a first design to find its way out of a failing region.
	defaultMaxFailures = 25
	// suspectFailures is the failed points in a row after which a solver's giving up is not convergence.
	suspectFailures = 5
)

// setupError matches the error output of a program that could not be loaded, or did not understand its command line.
// No other point would mend that. Errors that a bad point can cause too, such as a missing file or a wrong type, are not here.
var setupError = regexp.MustCompile(`(?m)` + strings.Join([]string{
	`^(ModuleNotFound|Import|Syntax|Indentation|Tab|Name)Error: `,                                      // Python
	`: can't open file '|: No module named `,                                                           // its interpreter
	`: error: (unrecognized arguments|the following arguments are required)`,                           // argparse
	`^Can't locate \S+ in @INC|aborted due to compilation errors`,                                      // Perl
	`there is no package called|could not find function "`,                                             // R
	`ArgumentError: Package \S+ not found|UndefVarError: `,                                             // Julia
	`Error: Cannot find module |Could not find or load main class`,                                     // Node, Java
	`error while loading shared libraries|symbol lookup error|Library not loaded: |GLIBC\S+ not found`, // the dynamic linker
	`: (line )?\d+: [Ss]yntax error`,                                                                   // sh, awk
}, "|"))

// failures follows the calls that have failed in a row. It counts points,
// since a hundred replications at one bad point say nothing of the simulator's health.
type failures struct {
	limit     int // 0 for the default
	succeeded bool

	first, calls, points int
	lacking              int // the last calls, in a row, that lacked the same output
	lastX                []float64
	last                 sim.Result
}

func (f *failures) add(request int, x []float64, result sim.Result) {
	if result.Reason == "" {
		*f = failures{limit: f.limit, succeeded: true}
		return
	}
	if !slices.Equal(x, f.lastX) {
		f.points++
	}
	if f.lacking++; result.Missing == "" || result.Missing != f.last.Missing {
		f.lacking = 1
	}
	f.first, f.calls, f.lastX, f.last = cmp.Or(f.first, request), f.calls+1, x, result
}

// tooMany returns the end of the run, if it is time. Until a call has succeeded the
// command itself is in doubt, so every call counts, and one that breaks the protocol or shows a setupError is enough.
// A bad point can cost a call an output, but one that no call has ever given is soon taken for a wrong name.
func (f *failures) tooMany(hasSeen func(output string) bool) *trace.End {
	limit := cmp.Or(f.limit, defaultMaxFailures)
	switch {
	case f.last.Fault == sim.OutOfSync, f.last.Fault == sim.BadProtocol && !f.succeeded:
		return f.end("the simulator gave no value: " + f.last.Reason)
	case !f.succeeded && setupError.MatchString(f.last.Stderr):
		return f.end("the simulator cannot run at any point: " + f.last.Reason)
	case f.last.Missing != "" && f.last.Remedy != "" && f.lacking >= cmp.Or(f.limit, suspectFailures) && !hasSeen(f.last.Missing):
		f.last.Remedy += " If only these points lack it, give a larger --max-failures."
		return f.failure()
	case f.points >= limit, f.calls >= limit && !f.succeeded:
		return f.failure()
	}
	return nil
}

// asCause returns the end of a run that is over for another reason, if the failures are the real one.
func (f *failures) asCause(budgetSpent bool) *trace.End {
	if f.calls > 0 && !f.succeeded || f.points >= suspectFailures && !budgetSpent {
		return f.failure()
	}
	return nil
}

func (f *failures) failure() *trace.End {
	return f.end(fmt.Sprintf("%s in a row failed, the last with: %s", text.Plural(f.calls, "call"), f.last.Reason))
}

func (f *failures) end(cause string) *trace.End {
	remedy := "\nMend the cause; `dfotui resume` then makes these calls again."
	switch {
	case f.last.Remedy != "":
		remedy = "\n" + f.last.Remedy
	case f.last.Fault == sim.BadProtocol:
		remedy = "\nPrint the value alone on a line, or say where it is, as in --value-pattern 'cost = (\\S+)' or --objective cost."
	case f.last.Fault == sim.OutOfSync:
		remedy = "\nThe values so far may be the wrong numbers, so mend the cause and start a new run."
	}
	return &trace.End{Reason: trace.EndFailed, Text: proc.WithStderr(cause, f.last.Stderr) + remedy, RetryFrom: f.first}
}

// BrokenFrom returns the first of the failed calls that the history ends with, if they look like a broken
// simulator's and not like bad points, and else 0. Ended says that the runner did not crash.
func (h *History) BrokenFrom(ended bool) int {
	f := failures{succeeded: h.Restart != nil}
	calls := slices.SortedFunc(maps.Values(h.calls), func(a, b recordedCall) int {
		return cmp.Or(cmp.Compare(a.after, b.after), cmp.Compare(a.Request, b.Request))
	})
	for _, call := range calls {
		if !call.optional {
			f.add(call.Request, call.X, *call.result())
		}
	}
	if f.points >= suspectFailures || ended && !f.succeeded {
		return f.first
	}
	return 0
}

func lastLine(stderr string) string {
	if stderr == "" {
		return ""
	}
	return " (" + stderr[strings.LastIndexByte(stderr, '\n')+1:] + ")"
}

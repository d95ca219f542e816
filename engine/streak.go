package engine

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"dfotui/engine/sim"
	"dfotui/internal/text"
	"dfotui/trace"
)

const (
	// defaultMaxFailures allows a line search or a first design to find its way out of a failing region.
	defaultMaxFailures = 25
	// suspectStreak is the failed points in a row after which a solver's giving up is not convergence.
	suspectStreak = 5
)

// streak follows the calls that have failed in a row. It counts points,
// since a hundred replications at one bad point say nothing of the simulator's health.
type streak struct {
	limit     int // 0 for the default
	succeeded bool

	first, calls, points int
	lastX                []float64
	last                 sim.Result
}

func (s *streak) add(request int, x []float64, result sim.Result) {
	if result.Reason == "" {
		*s = streak{limit: s.limit, succeeded: true}
		return
	}
	if !slices.Equal(x, s.lastX) {
		s.points++
	}
	s.first, s.calls, s.lastX, s.last = cmp.Or(s.first, request), s.calls+1, x, result
}

// tooLong returns the end of the run, if it is time. Until a call has succeeded the
// command itself is in doubt, so every call counts, and one that breaks the protocol is enough.
func (s *streak) tooLong() *trace.End {
	limit := cmp.Or(s.limit, defaultMaxFailures)
	switch {
	case s.last.Fault == sim.Confused, s.last.Fault == sim.Misfit && !s.succeeded:
		return s.end("the simulator gave no value: " + s.last.Reason)
	case s.points >= limit, s.calls >= limit && !s.succeeded:
		return s.failure()
	}
	return nil
}

// blame returns the end of a run that is over for another reason, if the failures are the real one.
func (s *streak) blame(budgetSpent bool) *trace.End {
	if s.calls > 0 && !s.succeeded || s.points >= suspectStreak && !budgetSpent {
		return s.failure()
	}
	return nil
}

func (s *streak) failure() *trace.End {
	return s.end(fmt.Sprintf("%s in a row failed, the last with: %s", text.Plural(s.calls, "call"), s.last.Reason))
}

func (s *streak) end(cause string) *trace.End {
	remedy := "\nMend the cause; `dfotui resume` then makes these calls again."
	switch s.last.Fault {
	case sim.Misfit:
		remedy = "\nPrint the value alone on a line, or say where it is with --value-pattern."
	case sim.Confused:
		remedy = "\nThe values so far may be the wrong numbers, so mend the cause and start a new run."
	}
	return &trace.End{Reason: trace.EndFailed, Text: withStderr(cause, s.last.Stderr) + remedy, RetryFrom: s.first}
}

func withStderr(message, stderr string) string {
	if stderr == "" {
		return message
	}
	return message + "\nIts error output:\n    " + strings.ReplaceAll(stderr, "\n", "\n    ")
}

func lastLine(stderr string) string {
	if stderr == "" {
		return ""
	}
	return " (" + stderr[strings.LastIndexByte(stderr, '\n')+1:] + ")"
}

package engine

import (
	"testing"

	"dfotui/engine/control"
	"dfotui/engine/solver"
	"dfotui/trace"
)

// busyMethod makes three calls, and then does not come back to its host until it is released.
func busyMethod(busy chan<- struct{}, release <-chan struct{}, late chan<- error) *solver.Method {
	run := func(s *solver.Session) (string, error) {
		for i := 0; ; i++ {
			if i == 3 && busy != nil {
				close(busy)
				<-release
			}
			s.Report(trace.Iter{X: s.Start})
			err := s.Evaluate(solver.Request{Sample: s.NewSample([]float64{float64(i), 0}, s.Draws(1)), N: 1, Role: trace.RoleTrial})
			if err != nil {
				late <- err
				return "", err
			}
		}
	}
	return &solver.Method{Name: "busy", Define: func(*solver.Options) solver.Run { return run }}
}

func TestABusySolverHoldsUpNeitherAStopNorAKill(t *testing.T) {
	t.Parallel()
	for command, reason := range map[trace.EventKind]trace.EndReason{trace.EventStop: trace.EndStopped, trace.EventKill: trace.EndKilled} {
		busy, release, late := make(chan struct{}), make(chan struct{}), make(chan error, 2)
		options := Options{Func: func(x []float64) (float64, error) { return x[0], nil }, Method: busyMethod(busy, release, late)}
		path := newPath(t)
		run := start(t, path, ofFunction("", 6), options)
		<-busy
		send(t, path, control.Command{Kind: command})
		run.ends(t, reason)

		ended := string(contentOf(t, path))
		close(release)
		if <-late; string(contentOf(t, path)) != ended {
			t.Errorf("after a %s, the solver still wrote to the trace", command)
		}

		options.Method = busyMethod(nil, nil, late)
		resumed, err := Resume(t.Context(), path, Changes{}, options)
		background(t, resumed, err).ends(t, trace.EndBudget)
		if calls, restarts := recordsOf[*trace.Call](t, path), eventsOf(t, path, trace.EventRestart); len(calls) != 6 || len(restarts) > 0 {
			t.Errorf("after a %s and a resume there are %d calls and %d restarts", command, len(calls), len(restarts))
		}
	}
}

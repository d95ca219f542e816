package monitor

import (
	"fmt"
	"slices"

	"dfotui/engine/stop"
	"dfotui/trace"
)

// AutoStop says whether the auto-stop mode in force would end the run now, and why.
// It never acts on a guessed column, and after a resume it waits for a window of fresh values.
func (m *Monitor) AutoStop() (reason string, due bool) {
	m.fold()
	mode, now := m.settings.AutoStop, m.judge.last
	if mode == trace.AutoStopOff || m.ledger.layout.Guessed {
		return "", false
	}
	fresh := m.course.steps.len - countBelow(&m.course.steps, m.resumedAt)
	waited := func(window int) bool { return m.resumedAt == 0 || fresh >= window }
	if mode == trace.AutoStopVerdict {
		if now.state != stop.Stop || !waited(stop.ShortestWindow(m.course.dim)) {
			return "", false
		}
		return m.Snapshot().Verdict.Reason, true
	}
	for i, test := range m.judge.tests {
		chosen := string(mode) == test.Name || mode == trace.AutoStopAny && test.Enabled
		if chosen && now.met[i] && waited(test.Kappa) {
			return fmt.Sprintf("%s is met: %s", test.Symbol(), test.Meaning()), true
		}
	}
	return "", false
}

// WantsProbe says whether the verdict is waiting for a noise level that history
// has not given, and where to measure it. It depends only on the records so far.
func (m *Monitor) WantsProbe() (x []float64, wanted bool) {
	m.fold()
	j := m.judge
	if j.best < 0 || j.facts.Trusted || m.ledger.point(j.best) == nil || m.course.steps.len < stop.ShortestWindow(m.course.dim) {
		return nil, false
	}
	for i := range m.ledger.events.items.len {
		if m.ledger.events.items.at(i).Kind == trace.EventNoise {
			return nil, false
		}
	}
	return slices.Clone(m.ledger.point(j.best)), true
}

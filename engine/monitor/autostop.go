package monitor

import (
	"fmt"
	"slices"

	"dfotui/engine/stop"
	"dfotui/trace"
)

// AutoStop says whether the auto-stop mode in force would end the run now, and why.
// It never acts on a guessed column, on one of several objectives that the user has not chosen, or on a direction
// that the data contradict. After a resume it waits for a window of fresh values.
func (m *Monitor) AutoStop() (reason string, due bool) {
	m.fold()
	mode, now := m.settings.AutoStop, m.verdicts.last
	if mode == trace.AutoStopOff || m.log.layout.Guessed || m.checker.unordered || m.log.awaitsObjective() || m.checker.contradicted(&m.checker.now) {
		return "", false
	}
	fresh := m.convergence.steps.len - countBelow(&m.convergence.steps, m.resumedAt)
	waited := func(window int) bool { return m.resumedAt == 0 || fresh >= window }
	if mode == trace.AutoStopVerdict {
		if now.state != stop.Stop || !waited(stop.ShortestWindow(m.convergence.dim)) {
			return "", false
		}
		return m.Snapshot().Verdict.Grounds(), true
	}
	for i, test := range m.verdicts.tests {
		chosen := string(mode) == test.Name || mode == trace.AutoStopAny && test.Enabled
		if chosen && now.met[i] && waited(test.Kappa) {
			return fmt.Sprintf("%s is met: %s", test.Symbol(), test.Meaning()), true
		}
	}
	return "", false
}

// WantsProbe says whether the verdict lacks a noise level that history cannot give, and where to
// measure it. It depends only on the evaluations, iterations, probes and settings so far.
func (m *Monitor) WantsProbe() (x []float64, wanted bool) {
	m.fold()
	c, v := &m.convergence, m.verdicts
	if methodOf(m.log.iters.latest(m.log.rows())) == trace.MethodGlobal { // it measures the noise itself
		return nil, false
	}
	// Each wait is half as long again as the run so far, so probes that do not help stay rare.
	wait := max(stop.ShortestWindow(c.dim)/2, c.probedAt/2)
	if c.steps.len < c.probedAt+wait || v.given != (trace.GivenNoise{}) || m.log.point(v.best) == nil {
		return nil, false
	}
	if f := c.value(&m.log, v.best); !v.checkpoint.noise.NeedsProbe(f) || v.checkpoint.takesModel(f) && v.checkpoint.modelled.Trusted {
		return nil, false
	}
	// A probe is soon out of date while the run gains many noise levels at a time.
	gain := c.lowest.at(c.steps.len-wait) - c.lowest.at(c.steps.len-1)
	if v.last.state == stop.Improving && !(gain <= 10*c.probeLevel) {
		return nil, false
	}
	return slices.Clone(m.Snapshot().pointAt(v.best)), true
}

func (l *runLog) awaitsObjective() bool {
	return len(l.layout.Objectives) > 1 && !l.layout.ObjectiveChosen
}

package solver

import (
	"dfotui/noiseest"
	"dfotui/trace"
)

// probeDraws is more than any probe uses.
const probeDraws = 1000

// ProbeNoise measures the noise at x with at most maxCalls calls, on draws of its own,
// and records them and the result. The returned F is to be minimized, like any value here.
func (s *Session) ProbeNoise(x []float64, maxCalls int) (trace.Probe, error) {
	first := s.Draws(probeDraws)
	site := noiseest.Site{X: x, Scale: s.Scale, Lower: s.Lower, Upper: s.Upper, MaxCalls: maxCalls}
	if s.restricted() && len(x) == len(s.Start) {
		site.X = s.Repaired(x, s.Start)
		site.Scale = s.stepsAt(site.X)
		site.Lower, site.Upper = s.boxAround(site.X)
	}
	m, err := noiseest.Probe(site, func(trials []noiseest.Trial) ([]float64, error) {
		requests := make([]Request, len(trials))
		for i, trial := range trials {
			requests[i] = Request{Sample: s.NewSample(trial.X, first+trial.Draw), N: 1, Role: trace.RoleProbe}
		}
		if err := s.Evaluate(requests...); err != nil {
			return nil, err
		}
		values := make([]float64, len(trials))
		for i, request := range requests {
			values[i] = request.Sample.Values[0]
		}
		return values, nil
	})
	if err != nil {
		return trace.Probe{}, err
	}
	probe := trace.Probe{
		F: trace.Float(m.F), Level: trace.Float(m.Level), Interval: trace.Float(m.Interval), Calls: m.Calls,
		Stochastic: m.Stochastic, SeedsRepeat: m.SeedsRepeat, CommonSeeds: m.CommonSeeds, AtMost: m.AtMost,
	}
	recorded := probe
	recorded.F *= trace.Float(s.Direction.Sign())
	s.host.Record(&trace.Event{Kind: trace.EventNoise, Who: "solver", Text: m.Remark, X: site.X, Probe: &recorded})
	return probe, nil
}

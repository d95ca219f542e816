package monitor

import (
	"slices"

	"dfotui/trace"
)

// Pairs lists the x and y of the trade-offs that tell the most: each two of several objectives, and then
// the objective against each output that is limited. Failing those, it is the objective against each output.
func (s *Snapshot) Pairs() (pairs [][2]trace.Objective) {
	results := s.Results()
	objectives, limited := results[:1:1], []trace.Objective(nil)
	for _, result := range results[1:] {
		switch {
		case slices.ContainsFunc(s.Layout.Objectives, func(o trace.Objective) bool { return o.Name == result.Name }):
			for _, earlier := range objectives {
				pairs = append(pairs, [2]trace.Objective{earlier, result})
			}
			objectives = append(objectives, result)
		case slices.ContainsFunc(s.Requirements, func(r trace.Requirement) bool { return r.Output == result.Name }):
			limited = append(limited, result)
		}
	}
	if len(pairs)+len(limited) == 0 {
		limited = results[1:]
	}
	for _, output := range limited {
		pairs = append(pairs, [2]trace.Objective{output, results[0]})
	}
	return pairs
}

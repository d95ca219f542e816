package study

import (
	"fmt"
	"strings"

	"dfotui/trace"
)

type ruleKind int

// The first four kinds are φ1 to φ4, and index a snapshot's tests.
const (
	phi1 ruleKind = iota
	phi2
	phi3
	phi4
	anyTest
	verdict
	hindsight
	fullBudget
)

// A rule says when to stop. Only a single test has a threshold.
type rule struct {
	kind      ruleKind
	threshold trace.Threshold
}

func testRule(kind ruleKind, perVariable int, mu float64) rule {
	return rule{kind, trace.Threshold{Kappa: trace.Window{Count: perVariable, PerVariable: true}, Mu: mu}}
}

func (k ruleKind) String() string {
	return [...]string{"φ1", "φ2", "φ3", "φ4", "any test", "verdict", "hindsight", "full budget"}[k]
}

func (r rule) String() string {
	if r.kind > phi4 {
		return r.kind.String()
	}
	return fmt.Sprint(r.kind, " ", r.threshold)
}

// testsOf gives φ1 to φ4 as they are set, whether or not they are switched on.
func testsOf(settings trace.Settings) (rules []rule) {
	for i, field := range settings.Thresholds() {
		rules = append(rules, rule{ruleKind(i), trace.Threshold{Kappa: (*field).Kappa, Mu: (*field).Mu}})
	}
	return rules
}

// searched holds the κ, for each variable, and the μ that tuning tries, the cautious ones first.
var searched = [...]struct {
	kappas []int
	mus    []float64
}{
	phi1: {[]int{320, 240, 160, 120, 80, 60, 40, 30, 20, 10, 5}, []float64{0, 3e-4, 1e-3, 3e-3, 0.01, 0.03, 0.1}},
	phi2: {[]int{120, 80, 60, 40, 30, 20, 15, 10, 5, 3}, []float64{1, 3, 5, 7, 10, 15, 30, 100}},
	phi3: {[]int{20, 10, 5, 3, 1}, []float64{1e-10, 1e-7, 1e-5, 1e-3}},
	phi4: {[]int{160, 80, 40, 20, 10}, []float64{1e-7, 1e-4, 1e-2}},
}

func candidates(kind ruleKind) (rules []rule) {
	for _, kappa := range searched[kind].kappas {
		for _, mu := range searched[kind].mus {
			rules = append(rules, testRule(kind, kappa, mu))
		}
	}
	return rules
}

// varied holds the members of each family that are set beside the recommended one, in the
// manner of Larson (2012, §5.4): first its κ with other μ, then its μ with other κ.
var varied = [...]struct {
	mus    []float64
	kappas []int
}{
	phi1: {[]float64{0, 0.1, 1}, []int{3, 10, 30, 80}},
	phi2: {[]float64{1, 100}, []int{3, 20, 40}},
	phi3: {[]float64{1e-10, 1e-4}, []int{3, 10}},
	phi4: {[]float64{1e-3}, []int{10, 40, 80}},
}

// family has the recommended member first.
func family(kind ruleKind) []rule {
	recommended := testsOf(trace.DefaultSettings())[kind]
	rules := []rule{recommended}
	for _, mu := range varied[kind].mus {
		rules = append(rules, testRule(kind, recommended.threshold.Kappa.Count, mu))
	}
	for _, kappa := range varied[kind].kappas {
		rules = append(rules, testRule(kind, kappa, recommended.threshold.Mu))
	}
	return rules
}

// flags are the options of `dfotui run` that stop by this rule, with the user's own settings that it was judged under.
func (r rule) flags(given trace.Settings) []string {
	mode := trace.AutoStopVerdict
	if r.kind <= phi4 {
		mode, given = trace.AutoStop(fmt.Sprint("phi", int(r.kind)+1)), trace.Settings{Noise: given.Noise}
		*given.Thresholds()[r.kind] = &r.threshold
	}
	if given.Noise != nil && *given.Noise == (trace.GivenNoise{}) {
		given.Noise = nil
	}
	given.AutoStop = mode
	var flags []string
	for setting := range strings.FieldsSeq(given.String()) {
		flags = append(flags, "--"+setting)
	}
	return flags
}

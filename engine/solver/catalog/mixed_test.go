package catalog

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"
)

// mixedScenario piles several troubles on one task.
func mixedScenario(chance *rand.Rand) scenario {
	oneIn := func(n int) bool { return chance.IntN(n) == 0 }
	oneOf := func(values ...float64) float64 { return values[chance.IntN(len(values))] }
	s := scenario{sigma: oneOf(0, 1e-9, 0.02, 50), jump: oneOf(0, 0, 1), batch: int(oneOf(1, 2, 7, 64))}
	s.ignoreSeeds, s.maximize, s.gradient = oneIn(3), oneIn(3), oneIn(4)
	for range 1 + chance.IntN(4) {
		start := oneOf(0, 1e-9, -2, 3, 1e7)
		s.start, s.centre = append(s.start, start), append(s.centre, chance.NormFloat64())
		s.lower = append(s.lower, start-oneOf(0, 1e-12, 1, math.Inf(1), math.Inf(1)))
		s.upper = append(s.upper, start+oneOf(0, 1e-12, 1, math.Inf(1), math.Inf(1)))
	}
	share, wall := oneOf(0, 0, 0.3, 0.8), oneOf(math.Inf(-1), math.Inf(-1), s.start[0], s.start[0]-0.5)
	s.fails = func(x []float64, draws *rand.Rand) bool { return x[0] < wall || draws.Float64() < share }
	factor, unit := oneOf(1, 1, 1e-300, 1e290), oneOf(0, 0, 1)
	s.print = func(f float64) float64 {
		if unit > 0 {
			f = math.Round(f / unit)
		}
		return factor * f
	}
	return s
}

// No progress can be promised here, but the referee's rules still hold: no error, no spinning, no call out of bounds.
func TestMixedTroublesAndOptions(t *testing.T) {
	cases := uint64(500)
	if testing.Short() {
		cases = 50
	}
	for seed := range cases {
		chance := rand.New(rand.NewPCG(seed, 3))
		method := All()[chance.IntN(len(All()))]
		var options []string
		for _, option := range method.Options() {
			if all := choices(option); all != nil {
				options = append(options, option.Key+"="+all[chance.IntN(len(all))])
			}
			if option.Key == "max-samples" {
				options = append(options, "max-samples=8") // so that the end game is reached too
			}
		}
		run, err := method.Configure(options)
		if err != nil {
			continue // some combinations are refused
		}
		t.Run(fmt.Sprint(seed, method.Name, options), func(t *testing.T) {
			play(t, run, mixedScenario(chance), int64(seed), budget(variant{name: method.Name})/2)
		})
	}
}

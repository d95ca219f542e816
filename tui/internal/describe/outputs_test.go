package describe

import (
	"math"
	"testing"

	"dfotui/engine/monitor"
	"dfotui/trace"
)

func TestARequirementIsCalledMetOnlyWhereThatIsKnown(t *testing.T) {
	unknown := math.NaN()
	for want, c := range map[string]struct{ f, low, high, chance float64 }{
		"gain 301600 ± 2000 (≥ 300000: 94% likely)":      {301_612, 299_612, 303_612, 0.94},
		"gain 301600 +2000/-8000 (≥ 300000: 70% likely)": {301_612, 293_612, 303_612, 0.7},
		"gain 290000 ± 2000 (≥ 300000: <1% likely)":      {290_000, 288_000, 292_000, 1e-9},
		"gain 301612 (≥ 300000: seems met)":              {301_612, unknown, unknown, unknown},
		"gain 299999 (≥ 300000: not met)":                {299_999, unknown, unknown, unknown},
		"gain 301612 (≥ 300000: met)":                    {301_612, 301_612 - 1e-9, 301_612 + 1e-9, 1},
		"gain ? (≥ 300000: unknown)":                     {unknown, unknown, unknown, unknown},
	} {
		limited := monitor.LimitedOutput{Chance: c.chance, Requirement: trace.Requirement{AtLeast: true, Limit: 3e5},
			OutputEstimate: monitor.OutputEstimate{Name: "gain", F: c.f, Low: c.low, High: c.high}}
		if got := Limited(limited).Sentence(); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

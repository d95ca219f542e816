package main

import (
	"encoding/json"
	"math"
	"strings"
	"testing"

	"dfotui/internal/clitest"
)

// The cheapest point that keeps the limit is oak at a depth of 0.6, where the cost is 1.16.
const beamSimulator = `BEGIN {
	srand(ARGV[3]); depth = ARGV[1]
	printf "cost=%.6f sag=%.6f\n", (ARGV[2] == "oak" ? 1 : 2) + (depth-0.2)^2 + 0.02*rand() - 0.01, 1 - depth
}`

func TestGlobalSearchStopsItselfWithinTheRequirement(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	clitest.Output(t, dir, "run", "--headless", "--trace=t.jsonl", "--seed=1", "--budget=120", "--auto-stop",
		"--lower=depth=0", "--upper=1", "--choices=wood=ash,oak", "--objective=cost", "--require=sag <= 0.4",
		"--", "awk", beamSimulator, "{x}", "{seed}")
	var report struct {
		Calls       int
		Verdict     struct{ State, Reason string }
		Forecast    struct{ Gain struct{ High float64 } }
		Recommended struct {
			Params struct {
				Depth float64
				Wood  string
			}
		}
	}
	if err := json.Unmarshal([]byte(clitest.Output(t, dir, "report", "--json", "t.jsonl")), &report); err != nil {
		t.Fatal(err)
	}
	if v := report.Verdict; report.Calls > 80 || v.State != "stop" || !strings.Contains(v.Reason, "left in the box") {
		t.Errorf("after %d calls the verdict is %+v", report.Calls, v)
	}
	if high := report.Forecast.Gain.High; high == 0 || high > 0.05 {
		t.Errorf("the forecast has a gain of %g, against the verdict", high)
	}
	if p := report.Recommended.Params; p.Wood != "oak" || p.Depth < 0.6 || math.Abs(p.Depth-0.6) > 0.03 {
		t.Errorf("the answer is %+v", p)
	}
}

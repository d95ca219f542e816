package main

import (
	"encoding/json"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"dfotui/internal/clitest"
)

// A tuning study has a rate on a log scale, a share and a choice. Like TPE, it mostly tries points near its best so far.
func tuningLoss(rate, share float64, method string) float64 {
	best := map[string]float64{"sgd": -1.5, "adam": -3}[method]
	return 1 + math.Log1p(math.Pow(math.Log10(rate)-best, 2)) + 2*math.Pow(share-0.3, 2) + float64(len(method)%4)/10
}

func tuningLog(seed uint64, sigma float64) string {
	rng, log := rand.New(rand.NewPCG(seed, 9)), "rate,share,method,loss\n"
	var bestPower, bestShare float64
	bestMethod, least := "", math.Inf(1)
	for i := range 80 {
		power, share, method := -5*rng.Float64(), rng.Float64(), []string{"sgd", "adam"}[rng.IntN(2)]
		if i >= 20 && i%5 > 0 {
			power, share, method = bestPower+0.3*rng.NormFloat64(), bestShare+0.06*rng.NormFloat64(), bestMethod
		}
		rate := math.Pow(10, power)
		loss := tuningLoss(rate, share, method) + sigma*rng.NormFloat64()
		if loss < least {
			bestPower, bestShare, bestMethod, least = power, share, method, loss
		}
		log += fmt.Sprintf("%g,%g,%s,%g\n", rate, share, method, loss)
	}
	return log
}

// The interval must be wide enough to hold the truth, and no wider: halving it or doubling it fails.
func TestReportsIntervalHoldsTheTrueValue(t *testing.T) {
	const studies, sigma = 40, 0.05
	logs, args := map[string]string{}, []string{"report", "--json"}
	for seed := range uint64(studies) {
		name := fmt.Sprint(seed, ".csv")
		logs[name], args = tuningLog(seed, sigma), append(args, name)
	}
	var covered, coveredByHalf int
	var widths []float64
	for line := range strings.Lines(clitest.Output(t, writeLogs(t, logs), args...)) {
		var report struct {
			Recommended struct {
				F, Low, High float64
				Params       struct {
					Rate, Share float64
					Method      string
				}
			}
		}
		if err := json.Unmarshal([]byte(line), &report); err != nil {
			t.Fatal(err)
		}
		r := report.Recommended
		truth, half := tuningLoss(r.Params.Rate, r.Params.Share, r.Params.Method), (r.High-r.Low)/2
		if r.Low <= truth && truth <= r.High {
			covered++
		}
		if math.Abs(truth-r.F) <= half/2 {
			coveredByHalf++
		}
		widths = append(widths, half/sigma)
	}
	slices.Sort(widths)
	const needed = studies * 9 / 10
	if width := widths[len(widths)/2]; covered < needed || coveredByHalf >= needed || width > 1.5 {
		t.Errorf("%d of %d intervals hold the true value, and %d would at half the width, which is %.2f noise levels", covered, studies, coveredByHalf, width)
	}
}

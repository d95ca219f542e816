package sampling

import (
	"fmt"

	"gonum.org/v1/gonum/stat/distuv"

	"dfotui/internal/text"
	"dfotui/trace"
)

// gapPlan asks for a bound on how far the answer is from optimal.
type gapPlan struct {
	replications int // M independent sample averages to minimize; 0 for no bound
	validation   int // N′ fresh calls at the answer
	confidence   float64
}

// boundGap sets an upper confidence limit on f at the answer against a lower one on the
// optimum, which minimized averages underestimate (after Shapiro, Dentcheva and Ruszczyński).
func (d *descent) boundGap(converged string) (string, error) {
	plan := d.plan.gap
	if !d.noise.CommonSeeds {
		d.Warn("no bound on the optimality gap: it needs stochastic noise that equal seeds repeat")
		d.plan.gap = gapPlan{}
		return d.conclude(converged)
	}
	answer, err := d.valueAnswer(plan.validation)
	if err != nil {
		return "", err
	}
	optima := make([]float64, plan.replications)
	for i := range optima {
		if optima[i], err = d.replicate(); err != nil {
			return "", err
		}
		d.Note(fmt.Sprintf("minimized %d of %d independent averages for the gap bound", i+1, len(optima)))
	}
	optimum := summarize(optima)
	if optimum.count < 2 || !answer.F.Finite() {
		d.Warn("no bound on the optimality gap: too many calls failed")
		return converged, nil
	}
	level := (1 + plan.confidence) / 2                                                             // each limit may fail half as often as the bound
	upper := float64(answer.F) + distuv.UnitNormal.Quantile(level)*float64(answer.SE)/meanOptimism // fresh draws have no optimism
	lower := optimum.mean - distuv.StudentsT{Sigma: 1, Nu: float64(optimum.count - 1)}.Quantile(level)*optimum.standardError()
	gap := max(0, upper-lower)
	answer.Gap = trace.Float(gap)
	d.Report(answer)
	return fmt.Sprintf("%s; with %g%% confidence the answer is within %s of the optimum", converged, 100*plan.confidence, text.Number(gap, 3)), nil
}

// replicate returns the minimum of an independent average of the largest size, searching from the answer.
func (d *descent) replicate() (float64, error) {
	plan, side := d.plan, *d.objective
	plan.minSamples, plan.schedule, plan.fresh = plan.maxSamples, func() schedule { return constantSize{} }, false
	// A search that ends early would make the bound too small.
	plan.tolerance, side.unrecorded = 0, true
	side.intervalsFromProbe()
	replica := plan.newDescent(&side, side.newPoint(d.incumbent.X, side.freshDraws()))
	if _, err := replica.run(); err != nil {
		return 0, err
	}
	return replica.incumbent.Mean(replica.heldAt), nil
}

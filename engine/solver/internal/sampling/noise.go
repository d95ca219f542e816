package sampling

import (
	"math"
	"strconv"
	"strings"

	"dfotui/engine/solver"
	"dfotui/trace"
)

// noise is what the latest probe found.
type noise struct {
	trace.Probe
	warned bool
}

// independent reports whether the noise of two calls adds up in their difference.
func (n noise) independent() bool { return n.Stochastic && !n.CommonSeeds }

// measureNoise finds out whether equal seeds give common random numbers at p, and sets the intervals.
func (o *objective) measureNoise(p *point) error {
	o.noise.Probe = trace.Probe{Stochastic: true, CommonSeeds: true}
	if !o.paper && !o.pinned() {
		probe, err := o.probe(p.X)
		if err != nil {
			return err
		}
		o.noise.Probe = probe
	}
	if o.noise.independent() && !o.noise.warned {
		o.noise.warned = true
		o.Warn("equal seeds do not give common random numbers, so differences take their interval from the noise level; " +
			"a simulator that draws all its random numbers from the seed needs far fewer calls")
	}
	o.intervalsFromProbe()
	return nil
}

func (o *objective) probe(x []float64) (trace.Probe, error) {
	draw := o.Draws(3)
	here, near := o.newPoint(x, draw), o.newPoint(o.moved(x, 1e-6, o.normalStep()), draw)
	err := o.Evaluate(solver.Request{Sample: here.Sample, N: 3, Role: trace.RoleProbe}, solver.Request{Sample: near.Sample, N: 3, Role: trace.RoleProbe})
	if err != nil {
		return trace.Probe{}, err
	}
	level := here.StdDev(3)
	return trace.Probe{F: trace.Float(here.Mean(3)), Level: trace.Float(level), Stochastic: level > 0, CommonSeeds: change(here, near, 3).deviation < level/20}, nil
}

// unsharedNoise is the noise of one call at p that does not cancel between nearby points.
func (o *objective) unsharedNoise(p *point, n int) float64 {
	if o.noise.Stochastic && o.noise.CommonSeeds {
		return 0
	}
	f := p.Mean(n)
	if given := o.Inputs().Noise.At(f); given > 0 {
		return given
	}
	if here := summarize(p.Values[:n]); o.noise.Stochastic && here.count > 1 {
		return min(here.deviation, p.stencil.noiseLevel(p, n))
	}
	if !o.noise.Level.Finite() {
		return 0
	}
	// Noise often falls with |f|. If this does not, the next probe will tell.
	if then := math.Abs(float64(o.noise.F)); math.Abs(f) < then && !o.noise.Stochastic {
		return float64(o.noise.Level) * (math.Abs(f) / then)
	}
	return float64(o.noise.Level)
}

// blur is the error in the mean of n calls at p that does not cancel between nearby points.
func (o *objective) blur(p *point, n int) float64 {
	if o.noise.Stochastic {
		return o.unsharedNoise(p, n) / math.Sqrt(float64(n))
	}
	return o.unsharedNoise(p, n)
}

// roundingError is the standard deviation that comes of printing the values to the
// digits they have, or of holding them in a float64. It is 0 if all are 0 or NaN.
func roundingError(values ...float64) float64 {
	lastPlace, largest := math.MaxInt, 0.0
	for _, value := range values {
		if value == 0 || !finite(value) {
			continue
		}
		digits, power, _ := strings.Cut(strconv.FormatFloat(math.Abs(value), 'e', -1, 64), "e")
		exponent, _ := strconv.Atoi(power)
		lastPlace, largest = min(lastPlace, exponent-max(0, len(digits)-2)), max(largest, math.Abs(value))
	}
	if largest == 0 {
		return 0
	}
	return max(math.Pow10(lastPlace)/math.Sqrt(12), 0x1p-52*largest)
}

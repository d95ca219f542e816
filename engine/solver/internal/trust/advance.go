package trust

import "math"

// How the frame follows the steps.
const (
	goodRatio = 0.5 // a step that keeps this share of its promise may grow the frame
	poorRatio = 0.1 // one that keeps less shrinks it
	grow      = 1.8
	shrink    = 0.6
	shortStep = 0.3 // a step shorter than this share of the frame shrinks it too
	// leastSignal is the change across the frame, in noise levels, below which it does not shrink.
	leastSignal = 2.0
	// Curvature counts as flat when it is below these shares of the step's promise and of the noise.
	flatPromise = 0.3
	flatNoise   = 0.3
	wakeRate    = 0.15 // how fast the wake catches up with the centre
)

// move is where an iteration takes the centre.
type move struct {
	x, u   []float64
	change float64 // in the level
	ratio  float64 // ρ: the share of its promise that the step kept, or −1 if its value is implausible
}

// chooseMove judges the plan's points by the model that has taken their values in, so that luck counts for little.
// The step need only look lower than the centre. The other points, and all where the objective is faint, must be lower by a standard deviation.
func (d *descent) chooseMove(p *plan, values []float64) move {
	model := p.model
	m := move{x: d.frame.centre, u: make([]float64, d.dim()), ratio: -1}
	here := model.mean(m.u)
	m.change = here
	for i, x := range p.points {
		// A value far above the centre's is believed over the model. A failed call ends here too.
		if plausible := values[i]-d.level-here <= 4*d.noise(); !plausible {
			continue
		}
		u := d.frame.local(x)
		value := model.mean(u)
		if i == 0 && p.promise > 0 {
			m.ratio = (here - value) / p.promise
		}
		if value < m.change && (i == 0 && !d.faint || value+model.changeDeviation(u) < m.change) {
			m.x, m.u, m.change = x, u, value
		}
	}
	return m
}

// advance makes the move, and fits the frame and the prior to what the model says there.
func (d *descent) advance(p *plan, m move, learned prior) {
	local := p.model.expand(m.u)
	curvature := local.meanCurvature()
	factor := max(d.resizing(p, m.ratio), d.leastResizing(curvature/2+p.promise))
	factor = min(factor, d.longest/d.frame.radius())
	if d.overreaching() {
		factor, d.reach = min(factor, shrink), leastReach
	}

	d.missed = m.ratio < poorRatio
	d.regret = p.promise + square(p.doubt)/(2*curvature)
	d.wake = between(d.wake, m.x, wakeRate)
	d.frame.centre, d.se = m.x, p.model.deviation(m.u)
	d.frame.reshape(local, flatPromise*p.promise+flatNoise*d.noise()+1e-6*curvature, d.longest)
	d.frame.resize(factor)
	d.prior = learned
	d.prior.resize(factor)
	d.shiftLevel(m.change)
	d.markProgress()
}

// resizing is the factor for the frame that the step calls for.
func (d *descent) resizing(p *plan, ratio float64) float64 {
	switch length := norm(p.step); {
	case d.failedSteps == 1: // one failure may be chance
		return 1
	case d.failedSteps > 1:
		return 0.8
	case ratio < poorRatio:
		return shrink
	case ratio > goodRatio && length > 0.9 && p.promise > p.model.changeDeviation(p.step):
		return grow
	default:
		return clamp(length/shortStep, shrink, 1)
	}
}

// overreaching reports whether most calls give nothing to model, for a reason other than chance.
func (d *descent) overreaching() bool { return d.wasted > mostWaste && !d.centreFailed }

// leastResizing keeps the frame large enough that signal, the objective's change across it, stands above the noise.
func (d *descent) leastResizing(signal float64) float64 {
	if d.widens() {
		d.longest = max(d.longest, 4*d.frame.radius())
		return 2
	}
	return min(1.3, math.Sqrt(leastSignal*d.noise()/signal))
}

// shiftLevel changes the level, and with it the part of the noise that is in proportion to the value.
func (d *descent) shiftLevel(change float64) {
	d.level += change
	factor := d.gauge.follow(clamp(1+math.Sqrt(d.prior.growth)*change/d.noise(), 0.3, 1))
	ceiling := max(d.gauge.ceiling(), d.repeatNoise(d.level))
	d.prior.noise = max(square(min(factor*d.noise(), ceiling)), d.leastNoise())
}

func (d *descent) markProgress() {
	switch fall := d.mark - d.level; {
	case fall > d.noise():
		if fall > d.gain()/100 && !d.faint {
			d.longest = max(d.longest, mostStretch*(1+norm(d.frame.centre)))
		}
		d.mark, d.markedAt = d.level, d.calls
	case fall < -5*d.noise(): // the mark was an outlier's
		d.mark = d.level
	}
}

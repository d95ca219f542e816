package trust

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

const (
	// largestPlan caps the points of one iteration, whatever the batch: each costs the square of their number.
	largestPlan = 512
	// Points for the model are sought up to a reach, in frames, that grows while the furthest are the best.
	leastReach, mostReach = 2, 16
	// lead is how far ahead of a drifting centre the model is improved, for each unit that its wake
	// lies behind. Without it, old points hold the search back in a curved valley under heavy noise.
	lead = 2
	// gatheredRise is how far above its answer, in noise levels, a descent that has finished evaluates.
	gatheredRise = 4
	// nearby is a distance, in frames, over which the objective changes by much less than the noise.
	nearby = 0.03
)

// plan is the points that one iteration evaluates: the step first, then those that best improve the model.
type plan struct {
	*design
	points  [][]float64
	step    []float64 // in the frame
	promise float64   // the decrease that the model expects of the step
	doubt   float64   // about the gradient there
	// dropped and repeated are the worths of the sites: see design.worths.
	dropped, repeated []float64

	gauged bool   // the second point is for the gauge
	walls  []wall // of the fence
}

func (d *descent) plan(model *surrogate, inverse [][]float64) *plan {
	n := d.dim()
	p := &plan{walls: d.fence.walls(d.frame, model.data)}
	walls := append(d.walls(d.frame.centre, d.frame.axes, grow*grow), p.walls...)
	p.step = model.minimize(n, 1, walls)
	p.promise = max(0, model.mean(make([]float64, n))-model.mean(p.step))
	p.design = newDesign(model, d.aheadOf(p.step))
	p.doubt = p.design.doubt()
	p.dropped, p.repeated = p.worths(inverse)

	p.add(d.candidate(p, p.step))
	wanted := 1 + d.pointsForModel(p)
	if p.gauged = (d.missed || d.calm > 0) && d.gauge.due(d.calls, n); p.gauged {
		p.add(d.gaugePoint(p))
	}
	if d.wasted > mostWaste { // the centre shows whether chance is to blame, and keeps the run from ending on failures
		p.add(d.candidateAt(p, d.frame.centre))
	}
	wanted = min(d.wholeBatches(max(wanted, len(p.points))), largestPlan)
	// Spare workers try the steps that a larger or a smaller frame would take.
	for _, radius := range []float64{grow, 1 / grow, grow * grow} {
		if d.batch() > 2*len(p.points) && d.calm == 0 && norm(p.step) > 0.9 {
			p.add(d.candidate(p, model.minimize(n, radius, walls)))
		}
	}
	for len(p.points) < wanted {
		p.add(d.mostInformative(p))
	}
	return p
}

// aheadOf returns the point at which the gradient is most worth knowing.
func (d *descent) aheadOf(step []float64) []float64 {
	behind := d.frame.local(d.wake)
	if d.calm == 0 || norm(behind) == 0 {
		return step
	}
	return moved(step, -lead/max(1, norm(behind)), behind)
}

// pointsForModel is the number of points to evaluate beside the step: none while the model
// is sure of the way down, and more the longer that it has promised less than the noise.
func (d *descent) pointsForModel(p *plan) int {
	count := 0
	if p.doubt*norm(p.step) >= p.promise || d.failedSteps > 0 {
		count = 1 + d.dim()/16
	}
	if d.calm++; p.promise > d.noise() {
		d.calm = 0
	}
	return max(count, min(d.calm, 1+d.dim()/2))
}

// gaugePoint repeats the centre, or comes near enough that only noise can make a difference,
// which is what shows noise that depends on the point alone.
func (d *descent) gaugePoint(p *plan) candidate {
	if d.stochastic && d.gauge.taken%2 == 0 {
		return d.candidateAt(p, d.frame.centre)
	}
	return d.candidate(p, scaled(nearby, randomDirection(d.session.Rand, d.dim())))
}

// candidate is a point that might be evaluated, with the observation that it is expected to give.
type candidate struct {
	x []float64
	observation
}

// candidate returns the point at u in the frame, brought within the fence and the bounds.
func (d *descent) candidate(p *plan, u []float64) candidate {
	for _, w := range p.walls {
		if beyond := floats.Dot(w.normal, u) - w.distance; beyond > 0 {
			u = moved(u, -beyond, w.normal)
		}
	}
	return d.candidateAt(p, d.confine(d.frame.global(u)))
}

func (d *descent) candidateAt(p *plan, x []float64) candidate {
	if !finite(norm(x)) {
		x = d.frame.centre
	}
	u := d.frame.local(x)
	rise := max(0, p.model.mean(u))
	return candidate{x, observation{u: u, rise: rise, variance: d.prior.callVariance(rise)}}
}

func (p *plan) add(c candidate) {
	p.points = append(p.points, c.x)
	p.model.add(c.observation)
	p.catchUp()
}

// mostInformative returns the best of some new points and, once the memory is full, a repeat.
func (d *descent) mostInformative(p *plan) candidate {
	// A search that has finished stays near its answer, where the stopping tests can see that it has.
	highest := math.Inf(1)
	if d.stalled() > gatherAfter {
		highest = gatheredRise * d.noise()
	}
	best, gain := d.bestNewPoint(p, highest)
	if !d.stochastic || len(d.sites) < d.capacity() {
		return best
	}
	i := -1
	for j, worth := range p.repeated {
		if p.model.data[j].rise <= highest && (i < 0 || worth > p.repeated[i]) {
			i = j
		}
	}
	if i < 0 {
		return best
	}
	p.repeated[i] /= 2
	if repeat := d.candidateAt(p, d.sites[i].x); p.gain(repeat.observation) > gain-floats.Min(p.dropped) {
		return repeat
	}
	return best
}

// bestNewPoint tries points at halving distances from the design's, along directions in which the gradient is in doubt.
func (d *descent) bestNewPoint(p *plan, highest float64) (best candidate, gain float64) {
	random := d.session.Rand
	var distance float64
	for range 2 {
		direction := p.doubtful(randomDirection(random, d.dim()))
		for r := d.reach * math.Exp2(-random.Float64()); r > d.reach/16; r /= 2 {
			for _, signed := range []float64{r, -r} {
				c := d.candidate(p, moved(p.at, signed, direction))
				worth := -r // of points that are out of the question, the nearest is the least harm
				if c.rise <= highest && floats.Distance(c.x, d.frame.centre, 2) <= 2*max(d.longest, d.frame.radius()) {
					worth = p.gain(c.observation)
				}
				if best.x == nil || worth > gain {
					best, gain, distance = c, worth, r
				}
			}
		}
	}
	if distance > d.reach/2 && d.calm > 0 {
		d.reach = min(d.reach*1.1, mostReach)
	} else {
		d.reach = max(d.reach/1.2, leastReach)
	}
	return best, gain
}

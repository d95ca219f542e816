package trust

import (
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"dfotui/trace"
)

// largest bounds the values that a descent works with, in its unit.
const largest = 1e100

// descent is one local search of auto's. Its values are in a unit of its own.
type descent struct {
	*space
	memory
	fence fence
	gauge gauge
	frame frame
	wake  []float64
	prior prior
	unit  float64

	level, se float64 // the true value at the centre, as the model has it
	start     float64 // the level at which the descent began
	typical   float64 // the change of the objective across the frame
	regret    float64 // how far above the minimum the model expects the centre to be
	longest   float64 // the most that the frame is stretched to, which keeps a variable with no effect from running off
	reach     float64 // how far from the step, in frames, points are considered for the model

	calls       int     // made so far
	mark        float64 // the level when it last fell by more than the noise
	markedAt    int     // the calls made by then
	calm        int     // iterations in a row that promised less than the noise
	missed      bool    // the last step fell short of its promise
	failedSteps int     // steps in a row that gave no value
}

// newDescent begins a search from a point whose value is known, with a frame of about the given length.
func newDescent(sp *space, from estimate, length float64, improved func(estimate)) (*descent, error) {
	s, err := takeSurvey(sp, from, length, improved)
	if err != nil {
		return nil, err
	}
	d := &descent{space: sp, frame: newFrame(from.x, s.lengths), unit: s.unit(), reach: 2, wake: from.x}
	for i, x := range s.points {
		if math.IsNaN(s.values[i]) {
			d.fence.add(x)
		} else {
			d.keep(x, d.inUnit(s.values[i]), math.Inf(1))
		}
	}
	d.level = d.sites[0].mean
	d.start, d.mark = d.level, d.level
	d.longest = longestK * max(1+norm(from.x), slices.Max(s.lengths))
	d.observe()
	d.prior.noise = max(square(s.noise/d.unit), d.leastNoise())
	d.prior.growth = clamp(d.prior.noise/square(d.level), 1e-12, 1e-2)
	for order := range d.prior.order {
		d.prior.order[order] = square(d.typical) * math.Pow(0.03, float64(order-1))
	}
	return d, nil
}

func (d *descent) inUnit(value float64) float64 { return clamp(value/d.unit, -largest, largest) }

func (d *descent) noise() float64 { return math.Sqrt(d.prior.noise) }

// leastNoise is the variance that the noise is known to have at least.
func (d *descent) leastNoise() float64 {
	given := d.inUnit(d.givenNoise(d.level * d.unit))
	return square(max(given/2, d.roundingNoise(2*d.dim()+6), 1e-16*math.Abs(d.level), 1e-9*d.typical, 1/largest))
}

func (d *descent) answer() estimate {
	return estimate{d.frame.centre, d.level * d.unit, d.se * d.unit}
}

// stalled is how long the level has not fallen by more than the noise, in simplex gradients of n + 1 calls.
func (d *descent) stalled() float64 { return float64(d.calls-d.markedAt) / float64(d.dim()+1) }

// capacity is the number of sites that the model may hold.
func (d *descent) capacity() int {
	n := d.dim()
	return max(min(int(capQ*float64(coefficients(n))+capC), 100+int(capN)*n), 2*min(d.batch(), largestPlan))
}

// observe returns the sites as seen from the frame, and takes the typical change from them.
func (d *descent) observe() []observation {
	data := make([]observation, len(d.sites))
	var changes []float64
	for i, s := range d.sites {
		data[i].u = d.frame.local(s.x)
		if r := norm(data[i].u); r > 0 && s.mean != d.level {
			changes = append(changes, math.Abs(s.mean-d.level)/max(0.1, (r+r*r)/2))
		}
	}
	d.typical = median(changes)
	for i, s := range d.sites {
		data[i] = d.observation(s, data[i].u)
	}
	return data
}

func (d *descent) observation(s *site, u []float64) observation {
	o := observation{u: u, y: s.mean - d.level, scatter: s.scatter, repeats: s.calls - 1}
	// Weighting by the model's value, not the site's own, keeps the weights from favouring luck.
	o.rise = max(0, s.fitted-d.level, (o.y-riseZ*d.noise())/2)
	o.variance = s.distrust * d.prior.callVariance(o.rise) / s.calls
	r := norm(u)
	if limit := clipAt * (d.typical*(0.1+r+r*r) + d.noise()); o.y > limit {
		o.y, o.variance, o.clipped = limit, limit*limit/4, true
	}
	return o
}

// fit returns the model of the sites, and notes in each what the model makes of it.
func (d *descent) fit() *surrogate {
	data := d.observe()
	d.prior.anchor(d.typical)
	model := fitSurrogate(d.prior, data)
	for i, s := range d.sites {
		fitted := model.fitted(i)
		s.fitted = d.level + fitted
		s.distrust = max(1, square((data[i].y-fitted)/outlierZ)*s.calls/d.prior.callVariance(data[i].rise))
	}
	return model
}

// iterate fits the model, evaluates a step and some points that will improve the model, and moves the frame.
func (d *descent) iterate() error {
	model := d.fit()
	inverse := model.factor.inverse()
	learned := model.learned(inverse, d.gauge.evidence(d.prior.noise))
	p := d.plan(model, inverse)
	values, err := d.evaluate(trace.RoleTrial, p.points...)
	if err != nil {
		return err
	}
	d.absorb(p, values)
	d.prior = learned
	d.advance(p, values)
	d.trim(d.capacity(), p.dropped[:max(0, len(p.dropped)-d.dim()-1)], d.frame.centre)
	if d.level < -largest/1e10 || norm(d.frame.centre) > largest {
		return errors.New("the objective improves without limit; set bounds, or check its sign")
	}
	return nil
}

// absorb takes the plan's values into the memory and the model, and leaves them in the descent's unit.
func (d *descent) absorb(p *plan, values []float64) {
	model := p.model
	model.truncate(len(d.sites))
	d.calls += len(values)
	if centre := d.at(d.frame.centre); p.gauged && centre != nil && finite(values[1]) {
		slope := model.mean(d.frame.local(p.points[1])) - model.mean(make([]float64, d.dim()))
		d.gauge.record((d.inUnit(values[1])-centre.mean-slope)/math.Sqrt(1+1/centre.calls), d.noise(), d.calls)
	}
	for i, x := range p.points {
		if values[i] = d.inUnit(values[i]); math.IsNaN(values[i]) {
			d.fence.add(x)
			continue
		}
		s, u := newSite(x, values[i]), d.frame.local(x)
		s.fitted = min(s.mean, d.level+model.mean(u))
		o := d.observation(s, u)
		model.add(o)
		d.keep(x, values[i], 6*math.Sqrt(o.variance))
	}
	model.solve()
}

// advance moves the centre to the best of the plan's points, and fits the frame to what the model now says.
func (d *descent) advance(p *plan, values []float64) {
	model, noise := p.model, math.Sqrt(p.model.prior.noise)
	to, centre := make([]float64, d.dim()), d.frame.centre
	here := model.mean(to)
	low, ratio := here, -1.0
	for i, x := range p.points {
		// A value far above the centre's is believed over the model. A failed call ends here too.
		if plausible := values[i]-d.level-here <= 4*noise; !plausible {
			continue
		}
		u := d.frame.local(x)
		value := model.mean(u)
		if i == 0 && p.promise > 0 {
			ratio = (here - value) / p.promise
		}
		if value < low && (i == 0 || value+model.changeDeviation(u) < low) {
			to, centre, low = u, x, value
		}
	}
	if d.failedSteps++; finite(values[0]) {
		d.failedSteps = 0
	}
	d.missed = ratio < badRho

	local := model.expand(to)
	curvature := local.meanCurvature()
	longest := d.longest
	factor := d.resizing(p, ratio)
	// The frame never shrinks to where the objective changes across it by less than the noise.
	least := min(1.3, math.Sqrt(floorK*noise/(curvature/2+p.promise)))
	if d.start-d.level < 5*noise { // nothing but noise has shown yet, so the scales may be far too small
		longest = max(longest, 1e7)
		if d.typical < blindK*noise && d.stalled() > 2 {
			least = 2
		}
	}
	factor = max(factor, least)
	factor = min(factor, longest/d.frame.radius())
	if Debug != nil {
		Debug("ev %d N %d lvl %.6g rad %.2g len %.2f pred %.2g rho %.2f k %d typ %.2g curve %.2g noise %.2g gr %.2g reach %.1f reg %.1g ord %.0e", d.session.Inputs().Spent, len(d.sites), (d.level+low)*d.unit-1, d.frame.radius(), norm(p.step), p.promise*d.unit, ratio, len(values), d.typical*d.unit, curvature/2*d.unit, noise*d.unit, math.Sqrt(d.prior.growth), d.reach, d.regret*d.unit, scaled(1/square(d.typical), d.prior.order[2:]))
	}
	d.regret = p.promise + square(p.doubt)/(2*curvature)
	d.wake = between(d.wake, centre, leadRate)
	d.frame.centre, d.se = centre, model.deviation(to)
	d.frame.reshape(local, shapeFloor*p.promise+shapeNoise*noise+1e-6*curvature, longest)
	d.frame.resize(factor)
	d.prior.resize(factor)
	d.shift(low)
}

// resizing is the factor for the frame after a step that made good the given share of its promise.
func (d *descent) resizing(p *plan, ratio float64) float64 {
	switch length := norm(p.step); {
	case d.failedSteps == 1:
		return 1
	case d.failedSteps > 1:
		return failShrink
	case ratio < badRho:
		return shrink
	case ratio > goodRho && length > 0.9 && p.promise > growSig*p.model.changeDeviation(p.step):
		return grow
	default:
		return clamp(length/shortStep, shrink, 1)
	}
}

// shift changes the level, and with it the noise that is in proportion to the value.
func (d *descent) shift(change float64) {
	d.level += change
	factor := clamp(1+math.Sqrt(d.prior.growth)*change/d.noise(), dropK, 1)
	floats.Scale(math.Pow(factor, gaugeShift), d.gauge.errors)
	noise := min(factor*d.noise(), max(d.gauge.ceiling(), d.repeatNoise(d.level)))
	d.prior.noise = max(noise*noise, d.leastNoise())
	if d.level < d.mark-d.noise() {
		if d.mark-d.level > (d.start-d.level)/100 {
			d.longest = max(d.longest, longestK*(1+norm(d.frame.centre)))
		}
		d.mark, d.markedAt = d.level, d.calls
	}
}

// resolved reports whether floating point has nothing finer to show.
func (d *descent) resolved() bool {
	change := d.typical + d.noise()
	return change < 1e-13*math.Abs(d.level) || change < 1e-24*(d.start-d.level) || d.typical == 0 ||
		d.frame.radius() < 1e-13*(1+norm(d.frame.centre))
}

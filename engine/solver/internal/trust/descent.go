package trust

import (
	"math"
	"slices"

	"dfotui/trace"
)

const (
	// largest bounds the values that a descent works with, in its unit, so that their squares stay finite.
	largest = 1e100
	// mostStretch is how many times longer than the way travelled the frame may be,
	// which keeps a variable that has no effect from running off.
	mostStretch = 5
	// clipAt is how many times the usual change at its distance a value may be. One above that, from
	// an exponential wall or a penalty, is taken to say only that the place is high.
	clipAt = 100
	// outlierAt is the residual, in standard deviations, beyond which a site loses weight.
	outlierAt = 3
	// wasteRate is the weight of the latest call in the share of those wasted.
	wasteRate = 0.1
	mostWaste = 0.5 // above this share, the descent draws back
)

// descent is one local search of auto's. Its values are in a unit of its own.
type descent struct {
	*space
	memory
	widening
	fence fence
	gauge gauge
	frame frame
	prior prior
	unit  float64

	level, se float64   // the true value at the centre, as the model has it
	start     float64   // the level at which the descent began
	typical   float64   // the change of the objective across the frame
	regret    float64   // how far above the minimum the model expects the centre to be
	longest   float64   // the most that the frame is stretched to
	reach     float64   // how far out, in frames, points are considered for the model
	wasted    float64   // the share of recent calls that failed or were clipped
	wake      []float64 // a running mean of the centres

	calls        int     // made since the survey
	mark         float64 // the level when it last fell by more than the noise
	markedAt     int     // the calls made by then
	calm         int     // iterations in a row that promised less than the noise
	failedSteps  int     // steps in a row that gave no value
	missed       bool    // the last step fell short of its promise
	centreFailed bool    // the last call at the centre gave no value, so failures come by chance
}

// newDescent begins a search from a point whose value is known, with a frame of about the given length.
func newDescent(sp *space, from estimate, length float64, improved func(estimate)) (*descent, error) {
	s, err := takeSurvey(sp, from, length, improved)
	if err != nil {
		return nil, err
	}
	d := &descent{space: sp, frame: newFrame(from.x, s.lengths), unit: s.unit(), reach: leastReach, wake: from.x}
	for i, x := range s.points {
		if math.IsNaN(s.values[i]) {
			d.fence.add(x)
		} else {
			d.keep(x, d.inUnit(s.values[i]), math.Inf(1))
		}
	}
	d.level = d.sites[0].mean
	d.start, d.mark = d.level, d.level
	d.longest = mostStretch * max(1+norm(from.x), slices.Max(s.lengths))
	d.observe()
	d.prior.noise = max(square(s.noise/d.unit), d.leastNoise())
	if !d.stochastic { // repeats cannot show noise that depends on the point, and a guess of none is slow to unlearn
		d.prior.noise = max(d.prior.noise, square(d.typical/100))
	}
	// Until more is known, the noise is taken to be relative, and each order much smaller than the last.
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

// answer does not follow the centre while that roams by luck.
func (d *descent) answer() estimate {
	if d.home != nil {
		return *d.home
	}
	return d.centre()
}

func (d *descent) centre() estimate {
	return estimate{d.frame.centre, clamp(d.level*d.unit, -math.MaxFloat64, math.MaxFloat64), d.se * d.unit}
}

// gain is how far the level has fallen.
func (d *descent) gain() float64 { return d.start - d.level }

// stalled is how long the level has not fallen by more than the noise, in simplex gradients of n + 1 calls.
func (d *descent) stalled() float64 { return float64(d.calls-d.markedAt) / float64(d.dim()+1) }

// capacity is the number of sites that the model may hold.
func (d *descent) capacity() int {
	n := d.dim()
	return max(min(3*coefficients(n)/2+20, 100+10*n), 2*min(d.batch(), largestPlan))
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
	o.rise = max(0, s.fitted-d.level, (o.y-outlierAt*d.noise())/2)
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
		s.distrust = max(1, square((data[i].y-fitted)/outlierAt)*s.calls/d.prior.callVariance(data[i].rise))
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
	if m := d.chooseMove(p, values); finite(m.change) {
		d.advance(p, m, learned)
	} else {
		d.typical = math.NaN()
	}
	// The newest sites stay, whatever their worth: they tell of where the search is going.
	d.trim(d.capacity(), p.dropped[:max(0, len(p.dropped)-d.dim()-1)], d.frame.centre)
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
		values[i] = d.inUnit(values[i])
		if slices.Equal(x, d.frame.centre) {
			d.centreFailed = math.IsNaN(values[i])
		}
		if d.wasted *= 1 - wasteRate; math.IsNaN(values[i]) {
			d.wasted += wasteRate
			d.fence.add(x)
			continue
		}
		s, u := newSite(x, values[i]), d.frame.local(x)
		s.fitted = min(s.mean, d.level+model.mean(u))
		o := d.observation(s, u)
		if o.clipped {
			d.wasted += wasteRate
		}
		model.add(o)
		d.keep(x, values[i], 6*math.Sqrt(o.variance))
	}
	model.solve()
	if d.failedSteps++; finite(values[0]) {
		d.failedSteps = 0
	}
}

// outOfRange reports whether the values have outgrown the descent's unit, or its arithmetic has broken down.
func (d *descent) outOfRange() bool { return d.gain() > math.Sqrt(largest) || math.IsNaN(d.typical) }

// resolved reports whether floating point has nothing finer to show.
func (d *descent) resolved() bool {
	change := d.typical + d.noise()
	return change < 1e-13*math.Abs(d.level) || change < 1e-24*d.gain() || d.typical == 0 ||
		d.frame.radius() < 1e-13*(1+norm(d.frame.centre))
}

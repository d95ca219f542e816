package trust

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"dfotui/trace"
)

var (
	shapeClamp  = 2.0
	shapeRate   = 0.3
	shapeFloor  = 0.3
	shapeNoise  = 0.3
	vague       = 100.0
	bowlVague   = 10.0
	cap2        = 10.0
	cap3        = 0.3
	capNext     = 1.0
	damp        = 0.1
	maxFactor   = 10.0
	leanOrder   = 0.3
	leanNoise   = 0.6
	leanGrowth  = 0.0
	maxGrowth   = 0.03
	newtonSteps = 5.0
	clipAt      = 100.0
	capQ        = 1.5
	capC        = 20.0
	grow        = 1.8
	shrink      = 0.6
	shortStep   = 0.3
	floorK      = 2.0
	doubtK      = 1.0
	caution     = 0.0
	startRadius = 1.0
	maxDesign   = 2.0
	minDesign   = 0.125
	noisyShare  = 0.5
	goodRho     = 0.6
	badRho      = 0.1
	growSig     = 1.0
	longestK    = 30.0
	checkK      = 1.0
	dropK       = 0.3
)

// site is a point and the calls that gave a value there.
type site struct {
	x             []float64
	mean, scatter float64
	calls         float64
	fitted        float64 // the last model's value
}

func (s *site) add(value float64) {
	s.calls++
	step := value - s.mean
	s.mean += step / s.calls
	s.scatter += step * (value - s.mean)
}

type auto struct {
	*space
	frame      frame
	prior      prior
	sites      []*site
	level      float64
	unit       float64
	typical    float64
	stochastic bool
	missed     bool
	calm       int
	checked    int
}

func runAuto(sp *space, x []float64, f float64) (string, error) {
	a := &auto{space: sp, unit: 1}
	if err := a.begin(x, f); err != nil {
		return "", err
	}
	for {
		if err := a.iterate(); err != nil {
			return "", err
		}
		if a.frame.radius() < 1e-9 || a.typical < 1e-15*math.Abs(a.level) {
			return "the trust region has shrunk to nothing", nil
		}
	}
}

func (a *auto) keep(x []float64, value float64) {
	if math.IsNaN(value) {
		return
	}
	value = clamp(value/a.unit, -1e100, 1e100)
	i := slices.IndexFunc(a.sites, func(s *site) bool { return slices.Equal(s.x, x) })
	if i < 0 {
		a.sites = append(a.sites, &site{x: x, mean: value, calls: 1, fitted: value})
		return
	}
	a.stochastic = a.stochastic || value != a.sites[i].mean
	a.sites[i].add(value)
}

func (a *auto) begin(x []float64, f float64) error {
	n := a.dim()
	points := [][]float64{x}
	lengths := make([]float64, n)
	for i := range n {
		lengths[i] = min(startRadius, (a.upper[i]-a.lower[i])/3)
		for _, sign := range []float64{1, -1} {
			p := slices.Clone(x)
			p[i] += sign * lengths[i]
			if p[i] < a.lower[i] || p[i] > a.upper[i] {
				p[i] = x[i] - 2*sign*lengths[i]
			}
			points = append(points, a.confine(p))
		}
	}
	values, err := a.evaluate(trace.RoleTrial, points...)
	if err != nil {
		return err
	}
	var changes []float64
	for _, v := range values {
		if v != f && !math.IsNaN(v) {
			changes = append(changes, math.Abs(v/2-f/2))
		}
	}
	a.unit = math.Ldexp(1, min(1023, math.Ilogb(cmp.Or(median(changes), f, 1))))
	a.keep(x, f)
	for i, p := range points {
		a.keep(p, values[i])
	}
	a.frame, a.level = newFrame(x, lengths), a.sites[0].mean
	a.observe()
	a.stochastic = a.sites[0].scatter > 0
	a.prior.noise = max(a.sites[0].scatter, square(1e-8*a.typical), 1e-200)
	a.prior.growth = clamp(a.prior.noise/square(a.level), 1e-12, 1e-2)
	for d := range a.prior.order {
		a.prior.order[d] = square(a.typical) * math.Pow(0.03, float64(d-1))
	}
	return nil
}

func (a *auto) capacity() int {
	n := a.dim()
	return min(int(capQ*float64((n+1)*(n+2)/2)+capC), 100+10*n)
}

func (a *auto) observation(s *site, u []float64) observation {
	o := observation{u: u, y: s.mean - a.level, scatter: s.scatter, repeats: s.calls - 1}
	r, noise := norm(u), math.Sqrt(a.prior.noise)
	o.rise = max(0, s.fitted-a.level, (o.y-3*noise)/2)
	o.variance = a.prior.callVariance(o.rise) / s.calls
	if limit := clipAt * (a.typical*(0.1+r+r*r) + noise); o.y > limit {
		o.y, o.variance, o.clipped = limit, limit*limit/4, true
	}
	return o
}

func (a *auto) observe() []observation {
	data := make([]observation, len(a.sites))
	var changes []float64
	for i, s := range a.sites {
		data[i].u = a.frame.local(s.x)
		if r := norm(data[i].u); r > 0 && s.mean != a.level {
			changes = append(changes, math.Abs(s.mean-a.level)/max(0.2, r+r*r)*2)
		}
	}
	a.typical = median(changes)
	for i, s := range a.sites {
		data[i] = a.observation(s, data[i].u)
	}
	return data
}

func (a *auto) planned(m *surrogate, u []float64) observation {
	rise := max(0, m.mean(u))
	return observation{u: u, rise: rise, variance: m.prior.callVariance(rise)}
}

func (a *auto) iterate() error {
	n := a.dim()
	origin := make([]float64, n)
	data := a.observe()
	a.prior.anchor(a.typical)
	m := fitSurrogate(a.prior, data)
	inverse := m.factor.inverse()
	next := m.learned(inverse)
	for i, s := range a.sites {
		s.fitted = a.level + m.fitted(i)
	}
	walls := a.walls(a.frame.centre, a.frame.axes, 2)
	step := m.minimize(n, 1, walls)
	here := m.mean(origin)
	predicted, sd := here-m.mean(step), m.changeDeviation(step)
	for range 3 {
		if caution == 0 || predicted > 4*caution*sd {
			break
		}
		s := m.minimize(n, norm(step)/2, walls)
		p, e := here-m.mean(s), m.changeDeviation(s)
		if p-caution*e < predicted-caution*sd {
			break
		}
		step, predicted, sd = s, p, e
	}
	length := norm(step)
	d := newDesign(m, step)
	dropped, repeated := d.worths(inverse)
	noise := math.Sqrt(a.prior.noise)

	extra := 0
	doubt := d.doubt()
	if doubt*length > doubtK*predicted || predicted <= 0 {
		extra = 1 + n/16
	}
	if predicted < noise {
		a.calm++
		extra = max(extra, min(a.calm, 1+int(noisyShare*float64(n))))
	} else {
		a.calm = 0
	}
	batch := a.batch()
	count := (extra + batch) / batch * batch
	var cost float64
	if len(a.sites) >= a.capacity() {
		cost = floats.Min(dropped)
	}
	points := [][]float64{a.confine(a.frame.global(step))}
	old := len(m.data)
	m.add(a.planned(m, a.frame.local(points[0])))
	if a.stochastic && a.missed && float64(a.session.Inputs().Spent-a.checked) > checkK*float64(n+2) {
		a.checked = a.session.Inputs().Spent
		points = append(points, a.frame.centre)
		m.add(a.planned(m, origin))
	}
	for len(points) < count {
		d.catchUp()
		var bestX []float64
		var best observation
		bestGain := math.Inf(-1)
		try := func(x []float64, cost float64) bool {
			o := a.planned(m, a.frame.local(x))
			gain := d.gain(o) - cost
			if gain > bestGain || bestX == nil {
				bestX, best, bestGain = x, o, gain
				return true
			}
			return false
		}
		for range 2 {
			v := randomDirection(a.session.Rand, n)
			if w := d.spread(d.spread(v)); norm(w) > 0 {
				v = scaled(1/norm(w), w)
			}
			r := maxDesign * math.Pow(2, -a.session.Rand.Float64())
			for ; r > minDesign; r /= 2 {
				try(a.confine(a.frame.global(moved(step, r, v))), cost)
				try(a.confine(a.frame.global(moved(step, -r, v))), cost)
			}
		}
		if a.stochastic && cost > 0 {
			i := floats.MaxIdx(repeated)
			if try(a.sites[i].x, 0) {
				repeated[i] /= 2
			} else {
				repeated[i] *= 0.8
			}
		}
		points = append(points, bestX)
		m.add(best)
	}
	values, err := a.evaluate(trace.RoleTrial, points...)
	if err != nil {
		return err
	}
	m.truncate(old)
	for i, x := range points {
		if !math.IsNaN(values[i]) {
			a.keep(x, values[i])
			v := clamp(values[i]/a.unit, -1e100, 1e100)
			m.add(a.observation(&site{mean: v, calls: 1, fitted: min(v, a.level+m.mean(a.frame.local(x)))}, a.frame.local(x)))
		}
	}
	m.solve()
	here = m.mean(origin)
	rho := (here - m.mean(step)) / predicted
	plausible := func(i int) bool { return values[i]/a.unit-a.level-here <= 4*noise }
	if !plausible(0) || predicted <= 0 {
		rho = -1
	}
	to, toX, low := origin, a.frame.centre, here
	if rho > 0 {
		to, toX, low = step, points[0], m.mean(step)
	}
	for i, x := range points[1:] {
		u := a.frame.local(x)
		if v := m.mean(u); plausible(i+1) && v < low && v+m.changeDeviation(u) < low {
			to, toX, low = u, x, v
		}
	}
	a.missed = rho < badRho
	q := m.expand(to)
	var curve float64
	for i := range n {
		curve += math.Abs(q.h.At(i, i)) / float64(2*n)
	}
	signal := curve + max(0, predicted)
	factor := 1.0
	switch {
	case rho < badRho:
		factor = shrink
	case rho > goodRho && length > 0.9 && predicted > growSig*m.changeDeviation(step):
		factor = grow
	case length < shortStep:
		factor = max(shrink, length/shortStep)
	}
	factor = max(factor, min(1.3, math.Sqrt(floorK*noise/signal)))
	a.level += low
	if low < 0 {
		next.noise = square(max(math.Sqrt(next.noise)+math.Sqrt(next.growth)*low, dropK*math.Sqrt(next.noise)))
	}
	next.noise = max(next.noise, square(1e-16*a.level), square(1e-9*a.typical), 1e-200)
	a.prior = next
	a.frame.centre = toX
	a.frame.reshape(q, shapeFloor*max(0, predicted)+shapeNoise*noise+1e-6*curve, shapeRate, longestK*(1+norm(toX)))
	a.frame.resize(factor)
	a.prior.resize(factor)
	if excess := len(a.sites) - a.capacity(); excess > 0 {
		order := make([]int, max(excess, old-n-1))
		for i := range order {
			order[i] = i
		}
		order = order[:min(len(order), old)]
		slices.SortStableFunc(order, func(i, j int) int { return cmp.Compare(dropped[i], dropped[j]) })
		for _, i := range order[:min(excess, len(order))] {
			a.sites[i] = nil
		}
		a.sites = slices.DeleteFunc(a.sites, func(s *site) bool { return s == nil })
	}
	a.report(estimate{toX, a.level * a.unit, m.deviation(to) * a.unit}, trace.Iter{Radius: trace.Float(a.frame.radius()), Samples: len(m.data)})
	return nil
}

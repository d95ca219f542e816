package answer

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"

	"dfotui/noiseest"
)

// A Quantity is the objective or an output, at each point of a sample. Goroutines may share it.
type Quantity struct {
	sample    *Sample
	pools     []Pool
	posterior *posterior // nil without a model
	noise     Noise
	repeats   repeats
	low, high float64 // that its values plainly cannot pass

	minimized   bool // it is the objective, so its lowest values are lucky
	modelled    bool // the noise is the model's, and so may grow with the value
	share       bool // every call gave 0 or 1
	sharedSeeds bool
}

func (s *Sample) quantity(pools []Pool, model *Model) *Quantity {
	q := &Quantity{sample: s, pools: pools, repeats: repeatsIn(pools)}
	q.low, q.high = naturalRange(pools)
	if model != nil && s.modelled != nil {
		q.posterior = model.given(s, pools)
	}
	return q
}

// Objective reads the calls of a quantity that was minimized. Without a model, a point's neighbours serve.
func (s *Sample) Objective(pools []Pool, model *Model, noise Noise) *Quantity {
	q := s.quantity(pools, model)
	q.noise, q.minimized = noise, true
	if most := mostNoise(pools); !noise.Trusted && most < noise.Level {
		q.noise.Level = most
	}
	return q
}

// Output reads the calls of any other quantity. Its noise comes from its repeats, or else from the model, which may be nil.
// Where the points shared their seeds, they share their errors too, and one says little about another's.
func (s *Sample) Output(pools []Pool, model *Model, sharedSeeds bool) *Quantity {
	q := s.quantity(pools, model)
	q.share, q.sharedSeeds = isShare(pools), sharedSeeds
	switch {
	case model != nil && !sharedSeeds && (model.Noise.Trusted || q.repeats.freedom == 0):
		q.noise, q.modelled = model.Noise, true
	case q.repeats.freedom > 0:
		q.noise = Noise{Level: q.repeats.level(), Trusted: q.repeats.freedom >= knownFreedom}
	default:
		q.noise = UnknownNoise
	}
	if q.repeats.deterministic() {
		q.noise.Trusted = false
	}
	return q
}

// At estimates the true mean at point i.
func (q *Quantity) At(i int) Estimate {
	p := q.pools[i]
	if p.Calls == 0 {
		return unknown
	}
	if q.isExact(p) {
		return Normal(p.Mean, 0)
	}
	level, calls := q.callNoise(p), p.news()
	if p.Squares == 0 && q.repeats.freedom > 0 {
		calls = p.Calls // other repeats differ, so these did not come from a cache
	}
	e := Normal(p.Mean, level/math.Sqrt(float64(calls)))
	switch point := q.sample.points[i]; {
	case !(level > 0) || !finite(level) || q.sharedSeeds || q.noise.Rounding:
	case q.posterior != nil && point != nil:
		e = q.posterior.combine(i, point, p.Mean, calls, Noise{Level: level, Trusted: q.noise.Trusted})
	case q.minimized:
		e = Normal(noiseest.TrueValue(noiseest.Sample{F: p.Mean, X: point, Calls: calls}, q.neighbours(point, i), level))
	}
	if !q.noise.Trusted || p.Squares == 0 && calls >= enoughRepeats {
		// The level may be all roughness, and the calls' own mean then the truth.
		se := e.SE()
		e = Estimate{p.Mean, min(e.Low, p.Mean-z95*se), max(e.High, p.Mean+z95*se)}
	}
	return e.Within(q.low, q.high)
}

// Near estimates the true mean at any point, such as a solver's answer.
func (q *Quantity) Near(point []float64) Estimate {
	if i := q.sample.Index(point); i >= 0 && q.pools[i].Calls > 0 {
		return q.At(i)
	}
	switch {
	case q.posterior != nil && q.sharedSeeds:
		e, nearest := q.posterior.predict(point), q.At(q.sample.around(point)[0])
		return Normal(e.Value, math.Hypot(e.SE(), nearest.SE())).Within(q.low, q.high)
	case q.posterior != nil:
		return q.posterior.predict(point).Within(q.low, q.high)
	case q.minimized:
		at := noiseest.Sample{F: math.NaN(), X: point, Calls: 1}
		return Normal(noiseest.TrueValue(at, q.neighbours(point, len(q.pools)), q.noise.Level)).Within(q.low, q.high)
	}
	return unknown
}

// Index finds a point of the sample, or returns -1.
func (s *Sample) Index(point []float64) int {
	return slices.IndexFunc(s.points, func(p []float64) bool { return p != nil && slices.Compare(p, point) == 0 })
}

// isExact is true where calling again would give the same value.
func (q *Quantity) isExact(p Pool) bool {
	agree := p.Calls >= fewestRepeats && p.Squares == 0 && q.repeats.freedom == 0
	return (!q.noise.Trusted || q.noise.Rounding) && (agree || q.repeats.deterministic())
}

// callNoise is the noise of one call at a point. The level may come from elsewhere, and leaves out
// rare large values, so it is held to what the point's own repeats allow.
func (q *Quantity) callNoise(p Pool) float64 {
	level := q.noise.Level
	if q.modelled {
		level = q.posterior.noiseAt(p.Mean)
	}
	if !(p.Squares > 0) || p.Calls < fewestRepeats && finite(level) {
		return level
	}
	freedom := float64(p.Calls - 1)
	if !q.noise.Trusted {
		return p.Deviation() * distuv.StudentsT{Sigma: 1, Nu: freedom}.Quantile(0.975) / z95
	}
	level = min(level, math.Sqrt(p.Squares/distuv.ChiSquared{K: freedom}.Quantile(chanceLow)))
	if p.Calls >= enoughRepeats {
		level = max(level, p.Deviation())
	}
	return level
}

// neighbours returns the means that are likely to lie near a point, which was tried at place i: those with
// the same choices, from just before and after it, and the latest.
func (q *Quantity) neighbours(point []float64, i int) (samples []noiseest.Sample) {
	const reach = 100
	add := func(k int) {
		if k >= 0 && k < len(q.pools) && q.pools[k].Calls > 0 && q.sample.sameChoices(point, q.sample.points[k]) {
			samples = append(samples, noiseest.Sample{F: q.pools[k].Mean, X: q.sample.points[k], Calls: q.pools[k].news()})
		}
	}
	for lag := 1; lag <= reach; lag++ {
		add(i + lag)
		add(i - lag)
	}
	for k := max(i+reach+1, len(q.pools)-reach); k < len(q.pools); k++ {
		add(k)
	}
	return samples
}

func (s *Sample) sameChoices(a, b []float64) bool {
	for j, v := range s.space[:min(len(a), len(b))] {
		if v.Choices > 0 && a[j] != b[j] && !(math.IsNaN(a[j]) && math.IsNaN(b[j])) {
			return false
		}
	}
	return true
}

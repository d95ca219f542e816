package answer

import (
	"math"

	"dfotui/engine/internal/surrogate"
)

// A Model is the shape and the noise that a fit found in one quantity. It holds none of the points, so it also serves
// a later sample of the same search. It never changes, so goroutines may share it.
type Model struct {
	process   *surrogate.Model
	variables []int // of the sample, those that varied
	// Noise is that of one call at the focus.
	Noise Noise
}

// FitObjective takes the calls at each point, and their noise level if that is known, or else 0. It costs some tens
// of milliseconds, and returns nil where a model has nothing to go on. An earlier model, if there is one, halves the cost.
func (s *Sample) FitObjective(pools []Pool, noise float64, earlier *Model) *Model {
	m := s.fit(pools, nil, noise, earlier)
	if most := mostNoise(pools); m != nil && most < m.Noise.Level {
		m.Noise = Noise{Level: most}
	}
	return m
}

// FitOutput is FitObjective for any other quantity. The model is most exact about its limit, if it has one.
func (s *Sample) FitOutput(pools []Pool, limit *float64) *Model { return s.fit(pools, limit, 0, nil) }

func (s *Sample) fit(pools []Pool, centre *float64, noise float64, earlier *Model) *Model {
	m := new(Model)
	var space []surrogate.Variable
	for j, v := range s.space {
		if v.Lower < v.Upper && finite(v.Upper-v.Lower) {
			m.variables, space = append(m.variables, j), append(space, v)
		}
	}
	if len(space) == 0 || len(space) > mostVariables {
		return nil
	}
	data, _ := m.observations(s, pools)
	if len(data) < fewestModelled || !varies(data) {
		return nil
	}
	if centre == nil && pools[s.focus].Calls > 0 {
		centre = &pools[s.focus].Mean
	}
	options := surrogate.Options{Centre: centre, Noise: noise, Linear: isShare(pools), Quick: true}
	if earlier != nil {
		options.Start = earlier.process
	}
	process := surrogate.Fit(space, data, options)
	m.process = process.Condition(nil)
	m.Noise = Noise{Level: process.Noise(), Trusted: noise > 0 || process.NoiseTrusted()}
	if !m.Noise.Trusted {
		m.Noise.Level = process.MostNoise()
	}
	return m
}

func varies(data []surrogate.Observation) bool {
	for _, o := range data {
		if o.Mean != data[0].Mean {
			return true
		}
	}
	return false
}

// observations returns the sample's data for the process, and the place among them of each point that they hold.
func (m *Model) observations(s *Sample, pools []Pool) (data []surrogate.Observation, places map[int]int) {
	places = make(map[int]int, len(s.modelled))
	for _, i := range s.modelled {
		p := pools[i]
		if p.Calls == 0 || !finite(p.Mean) {
			continue
		}
		o := surrogate.Observation{Point: m.project(s.points[i]), Mean: p.Mean, Count: p.news()}
		if finite(p.Squares) {
			o.SumSquares = p.Squares
		}
		places[i], data = len(data), append(data, o)
	}
	return data, places
}

func (m *Model) project(point []float64) []float64 {
	projected := make([]float64, len(m.variables))
	for k, j := range m.variables {
		projected[k] = math.NaN()
		if j < len(point) && finite(point[j]) {
			projected[k] = point[j]
		}
	}
	return projected
}

// A posterior is a model that has taken in a sample's values. Its means and deviations are warped.
type posterior struct {
	model     *Model
	process   *surrogate.Model
	places    map[int]int
	means, sd []float64 // by observation, as the others predict it
}

func (m *Model) given(s *Sample, pools []Pool) *posterior {
	data, places := m.observations(s, pools)
	p := &posterior{model: m, process: m.process.Condition(data), places: places}
	p.means, p.sd = p.process.LeaveOneOut()
	return p
}

// fromOthers is what the other points predict at point i of the sample.
func (p *posterior) fromOthers(i int, point []float64) (mean, sd float64) {
	if k, held := p.places[i]; held {
		return p.means[k], p.sd[k]
	}
	return p.process.Predictor().At(p.model.project(point))
}

// combine weighs the mean of a point's calls against that prediction, by their precisions. The noise of one call is given in the user's units.
func (p *posterior) combine(i int, point []float64, own float64, calls int, of Noise) Estimate {
	warp := p.process.Warp()
	z := warp.To(own)
	noise := of.Level / warp.Slope(z)
	mean, sd := p.fromOthers(i, point)
	ownVariance, variance := noise*noise/float64(calls), sd*sd+roughness*noise*noise
	gap := mean - z
	weigh := func(variance float64) Estimate {
		weight := ownVariance / (ownVariance + variance)
		if of.Trusted { // any other level has its margin already
			variance += misfit * ownVariance
		}
		return Normal(own+weight*gap*warp.Slope(z), math.Sqrt(weight*variance)*warp.Slope(z))
	}
	// Where the two disagree by more than chance allows, the model is taken to be wrong. But the noise
	// may have a heavy tail instead, so the interval allows for either.
	e, byModel := weigh(max(variance, gap*gap/(mostPull*mostPull)-ownVariance)), weigh(variance)
	return Estimate{e.Value, min(e.Low, byModel.Low), max(e.High, byModel.High)}
}

// predict is for a point that has no calls.
func (p *posterior) predict(point []float64) Estimate {
	mean, sd := p.process.Predictor().At(p.model.project(point))
	z, warp := Normal(mean, sd), p.process.Warp()
	return Estimate{warp.From(z.Value), warp.From(z.Low), warp.From(z.High)}
}

// noiseAt is the level where the value is y. It grows with the distance from the model's centre.
func (p *posterior) noiseAt(y float64) float64 {
	warp := p.process.Warp()
	z := warp.To(y)
	return max(p.model.Noise.Level, p.process.WarpedNoise(z)*warp.Slope(z))
}

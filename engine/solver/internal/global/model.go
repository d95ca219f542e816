package global

import (
	"math"
	"slices"

	"dfotui/engine/internal/surrogate"
)

// A kind is how an output is modelled, by the values that it has taken.
type kind int

const (
	smooth   kind = iota // on the surrogate's warp
	coarse               // a few values, such as counts, whose mean a warp would shift
	binary               // two values: the model is of the log odds of the higher
	constant             // one value so far
)

// A model predicts one output's mean, in a warped space where that is normal.
type model struct {
	*surrogate.Model
	output    string
	kind      kind
	exact     bool    // the output is free of noise
	low, high float64 // the values of a binary or constant output
}

// fit models an output at some sites. The fit begins from an earlier model, if that is not nil.
func (s *search) fit(b box, sites []*site, output string, options surrogate.Options, earlier *model) *model {
	values := s.values[output]
	m := &model{output: output, kind: values.kind()}
	m.low, m.high = values.extremes()
	if earlier != nil && earlier.kind == m.kind {
		options.Start = earlier.Model
	}
	options.Linear, options.Shared = m.kind == coarse, sharedNoise(sites, output)
	if data := observations(sites, output); m.kind == binary {
		m.fitOdds(b, data, options)
	} else {
		m.Model = surrogate.Fit(b, data, options)
	}
	return m
}

// fitOdds fits the working values of Newton's method, in turn with its steps
// (Breslow and Clayton 1993, "penalized quasi-likelihood").
func (m *model) fitOdds(b box, data []surrogate.Observation, options surrogate.Options) {
	options.Linear, options.Centre, options.Noise, options.Quick = true, nil, math.Sqrt(countsInWeight), true
	m.Model = surrogate.Fit(b, m.working(data, nil), options)
	options.Start = m.conditionOdds(data)
	m.Model = surrogate.Fit(b, options.Start.Observations(), options)
}

// conditioned returns the model with the calls that have arrived since the fit.
func (m *model) conditioned(sites []*site) *model {
	c := *m
	if data := observations(sites, m.output); m.kind == binary {
		c.Model = m.conditionOdds(data)
	} else {
		c.Model = m.Condition(data)
	}
	return &c
}

// conditionOdds finds the likeliest log odds by Newton's method, each step of which is a regression. The last gives
// Laplace's approximation to their law (Rasmussen and Williams 2006, §3.4).
func (m *model) conditionOdds(data []surrogate.Observation) *surrogate.Model {
	fitted := m.Condition(m.working(data, nil))
	for range newtonSteps {
		fitted = fitted.Condition(m.working(data, fitted))
	}
	return fitted
}

// working returns the data for a step from the fitted log odds or, if there are none, from each site's own.
func (m *model) working(data []surrogate.Observation, fitted *surrogate.Model) []surrogate.Observation {
	working := slices.Clone(data)
	for i, o := range data {
		calls, share := float64(o.Count), m.share(o.Mean)
		odds := logit((share*calls + 0.5) / (calls + 1))
		if fitted != nil {
			odds = clamp(fitted.Warp().From(fitted.Fitted(i)), -longestOdds, longestOdds)
		}
		chance := logistic(odds)
		count := max(1, int(math.Round(countsInWeight*calls*chance*(1-chance))))
		step := (share - chance) * calls * countsInWeight / float64(count)
		working[i] = surrogate.Observation{Point: o.Point, Mean: odds + step, Count: count, Block: o.Block, BlockCalls: o.BlockCalls * count / o.Count}
	}
	return working
}

func (m *model) share(value float64) float64 { return (value - m.low) / (m.high - m.low) }

func logit(chance float64) float64 { return math.Log(chance / (1 - chance)) }

func logistic(odds float64) float64 { return 1 / (1 + math.Exp(-odds)) }

// to returns the warped value.
func (m *model) to(value float64) float64 {
	if m.kind == binary {
		value = clamp(logit(clamp(m.share(value), 0, 1)), -longestOdds, longestOdds)
	}
	return m.Warp().To(value)
}

// from undoes to.
func (m *model) from(z float64) float64 {
	if m.kind == binary {
		return m.low + (m.high-m.low)*logistic(m.Warp().From(z))
	}
	return m.Warp().From(z)
}

// slope is the change in the value for a unit change in the warped value, at z.
func (m *model) slope(z float64) float64 {
	if m.kind == binary {
		return (m.high - m.low) * m.variance(z) * m.Warp().Slope(z)
	}
	return m.Warp().Slope(z)
}

// variance is that of one call of a binary output that is 0 or 1.
func (m *model) variance(z float64) float64 {
	chance := logistic(clamp(m.Warp().From(z), -longestOdds, longestOdds))
	return chance * (1 - chance)
}

// noise is the standard deviation of one call in the warped space, at z.
func (m *model) noise(z float64) float64 {
	if m.kind == binary {
		return 1 / math.Sqrt(m.variance(z)) / m.Warp().Slope(z)
	}
	return m.WarpedNoise(z)
}

// isAlways reports whether a limit allows only one of a binary output's values, as "converged >= 1" does.
func (m *model) isAlways(l limit) bool {
	return m.kind == binary && (l.low == m.high || l.high == m.low)
}

// warpedLimit is infinite on a side that no value so far could break.
func (m *model) warpedLimit(l limit) (low, high float64) {
	low, high = math.Inf(-1), math.Inf(1)
	lowest, highest := low, high
	if m.kind == binary || m.kind == constant {
		lowest, highest = m.low, m.high
	}
	if l.low > lowest {
		low = m.to(l.low)
	}
	if l.high < highest {
		high = m.to(l.high)
	}
	if m.isAlways(l) { // no model could be sure of "always"
		low, high = min(low, m.Warp().To(logit(mostly))), max(high, m.Warp().To(-logit(mostly)))
	}
	return low, high
}

// believing returns the model as it would be if the pending calls at some sites had returned what it predicts. The means
// stay, and the uncertainty about those sites shrinks (Ginsbourger et al. 2010, the "kriging believer").
func (m *model) believing(sites []*site) *surrogate.Model {
	if len(sites) == 0 {
		return m.Model
	}
	data, predictor := slices.Clip(m.Observations()), m.Predictor()
	for _, at := range sites {
		z, _ := predictor.At(at.x)
		o := surrogate.Observation{Point: at.x, Mean: m.Warp().From(z), Count: max(at.pending, 1)}
		if m.kind == binary {
			o.Count = int(countsInWeight * float64(o.Count) * m.variance(z))
		}
		data = append(data, o)
	}
	return m.Condition(data)
}

// spread is the standard deviation of the warped values that are fitted at the sites.
func (m *model) spread() float64 {
	var all moments
	for i := range m.Observations() {
		all.add(m.Fitted(i), 1)
	}
	return math.Sqrt(all.squares / float64(max(all.count, 1)))
}

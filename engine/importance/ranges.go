package importance

import (
	"math"
	"slices"
)

// judge reads good ranges from the model of a run.
type judge struct {
	*model
	tolerance  float64 // NaN if the model is too poor to give ranges
	noiseKnown bool
}

func newJudge(m *model, noise float64) judge {
	values := sorted(m.table.values, m.table.distinct)
	g := judge{model: m, tolerance: noise, noiseKnown: finite(noise) && noise > 0}
	firstWorse := slices.IndexFunc(values, func(v float64) bool { return v > values[0] })
	typical := max(quantile(values, 0.5), values[firstWorse]) - values[0] // most values may tie for best
	if !g.noiseKnown {
		g.tolerance = max(spreadShare*typical, m.Noise())
	}
	// A best value that stands alone on a spike says that the model is wrong just where the ranges are read.
	// A scatter as large as a typical value is a poor model too, and by it everything would be as good.
	if m.spike || !g.noiseKnown && g.tolerance > typical {
		g.tolerance = math.NaN()
	}
	return g
}

// scan gathers what the model shows as one variable moves away from its recommended value. It works in warped values.
type scan struct {
	*model
	along     int
	base      []float64
	cliff     cliff
	limit     float64 // the tolerance
	precision float64 // the standard error at which an effect that matters would show
	worse     bool    // some value was clearly worse
	harmless  bool    // at every value no effect showed, and one would have
}

// newScan is told whether the variable's share is known to be next to nothing.
func (g judge) newScan(along int, cliff cliff, idle bool) *scan {
	s := &scan{model: g.model, along: along, base: g.recommended(), cliff: cliff, harmless: !g.axes[along].hardlyVaried()}
	level, _ := g.Predictor().At(possible(g.axes, s.base))
	warp := g.Warp()
	warped := func(rise float64) float64 { return warp.To(warp.From(level)+rise) - level }
	s.limit = warped(g.tolerance)
	s.precision = anyError * s.limit
	if idle {
		s.precision = max(s.precision, warped(max(anyError*g.Noise(), min(idleAnyError*g.spread, idleTolerances*g.tolerance))))
	}
	return s
}

// good says whether the model shows x to be about as good as the recommended value.
func (s *scan) good(x float64) bool {
	a := &s.axes[s.along]
	if s.cliff.beyond > 0 && s.cliff.outside(x) {
		return false
	}
	if _, tried := slices.BinarySearch(a.tried, x); !tried && (a.categorical || x < a.low() || x > a.high()) {
		s.harmless = false
		return false
	}
	mean, doubt := s.rise(s.base, s.along, x)
	if s.table.local { // a slope down from where a local search stands is more often the model's error than a find
		mean = math.Abs(mean)
	}
	s.worse = s.worse || mean > max(s.limit, clearErrors*doubt)
	s.harmless = s.harmless && math.Abs(mean) <= max(s.limit, clearErrors*doubt) && doubt <= s.precision
	return mean+edgeErrors*doubt <= s.limit
}

// edge returns how far good values reach from the recommended one towards end. It looks on beyond them, for s.worse.
func (s *scan) edge(c *column, end float64) float64 {
	const strides, halvings = 6, 10
	at := func(part float64) float64 {
		if part == 1 {
			return end
		}
		if c.log {
			return c.recommended * math.Pow(end/c.recommended, part)
		}
		return c.recommended + part*(end-c.recommended)
	}
	good, bad := 0.0, math.Inf(1)
	for k := 1.0; k <= strides; k++ {
		if part := k / strides; !s.good(at(part)) {
			bad = min(bad, part)
		} else if part < bad {
			good = part
		}
	}
	for k := 0; good < 1 && k < halvings; k++ {
		part := (good + bad) / 2
		if good == 0 {
			part = bad / 4 // the edge may be nearer by orders of magnitude
		}
		if s.good(at(part)) {
			good = part
		} else {
			bad = part
		}
	}
	return at(good)
}

func (g judge) goodRange(j int, share float64, cliff cliff) Range {
	c := &g.table.columns[j]
	low, high := bounds(c.x)
	if !(low <= c.recommended && c.recommended <= high && g.tolerance > 0 && finite(g.tolerance)) {
		return Range{}
	}
	along := g.axisOf(j)
	if along < 0 {
		return Range{}
	}
	a, s := &g.axes[along], g.newScan(along, cliff, share < idleShare)
	some, all := Range{Extent: Some}, Range{Extent: Any, Categories: c.names}
	if c.categorical {
		for k, name := range c.names {
			if s.good(float64(k)) || float64(k) == c.recommended {
				some.Categories = append(some.Categories, name)
			}
		}
	} else {
		// Steps that overshot are in no model. Short of a cliff, a variable with no effect elsewhere did not spoil them.
		all.Low, all.High = low, high
		low, high = min(c.recommended, a.low()), max(c.recommended, a.high())
		some.Low, some.High = max(s.edge(c, low), low), min(s.edge(c, high), high)
		if a.discrete() {
			inside := slices.DeleteFunc(slices.Clone(a.tried), func(x float64) bool { return x < some.Low || x > some.High })
			some.Low, some.High = bounds(append(inside, c.recommended))
		} else if c.integer {
			some.Low, some.High = min(math.Ceil(some.Low), c.recommended), max(math.Floor(some.High), c.recommended)
		}
	}
	switch {
	case s.worse || cliff.beyond > 0 && s.harmless:
		return some
	case s.harmless && (g.noiseKnown || !math.IsNaN(share)): // a guessed tolerance alone is too little for "any"
		return all
	}
	return Range{}
}

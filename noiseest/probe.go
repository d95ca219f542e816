package noiseest

import (
	"cmp"
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
)

// Trial is one call that a probe asks for. Equal draws must get equal seeds,
// and different draws different ones. Draws count from 0 and stay below 1000.
type Trial struct {
	X    []float64
	Draw int
}

// Site is where to measure the noise, and what that may cost.
type Site struct {
	X            []float64
	Scale        []float64 // each variable's typical step
	Lower, Upper []float64 // nil for no bounds
	MaxCalls     int       // 0 for 30; below 8, little can be told
}

// Measurement is what a probe found.
type Measurement struct {
	// F is the mean value at the site, and Level the standard deviation of one call.
	// They are NaN where too few calls succeeded.
	F, Level float64
	// Stochastic is false when calls at one point agree whatever their seeds.
	Stochastic bool
	// SeedsRepeat is true when a second call with the same point and seed gave the same value.
	SeedsRepeat bool
	// CommonSeeds is true when the noise is stochastic and equal seeds share it, at nearby points too.
	CommonSeeds bool
	// Interval is the forward-difference interval in units of the scales, for the noise
	// that is left when both calls have one seed. It is 0 if unknown.
	Interval float64
	Calls    int
	// AtMost is true where Level may be the function's own shape, and so only bounds the noise.
	AtMost bool
	// Remark says what limits the result, if anything does.
	Remark string
}

const (
	defaultProbeCalls = 30
	mostProbeCalls    = 1000
	// roundoff is the share of |f| by which values can differ from the order of floating-point operations alone.
	roundoff = 1e-13
)

// Probe measures the noise at a site: by repeats, and where those agree, by difference
// tables along lines through it. It hands call a few trials at a time, all within the
// bounds, and takes NaN for one that failed. Equal replies lead to equal trials.
func Probe(site Site, call func([]Trial) ([]float64, error)) (Measurement, error) {
	p, err := newProber(site, call)
	if err != nil {
		return Measurement{}, err
	}
	found := p.measure()
	found.Calls = p.calls
	return found, p.err
}

// prober holds a probe's budget. After an error it has no calls left, so that its steps need not check.
type prober struct {
	Site
	call         func([]Trial) ([]float64, error)
	rng          *rand.Rand
	calls, draws int
	err          error
}

func newProber(site Site, call func([]Trial) ([]float64, error)) (*prober, error) {
	n := len(site.X)
	if site.Lower == nil {
		site.Lower = slices.Repeat([]float64{math.Inf(-1)}, n)
	}
	if site.Upper == nil {
		site.Upper = slices.Repeat([]float64{math.Inf(1)}, n)
	}
	if n == 0 || len(site.Scale) != n || len(site.Lower) != n || len(site.Upper) != n {
		return nil, errors.New("a noise probe needs a point, " +
			"and one scale and pair of bounds for each of its variables")
	}
	for i, x := range site.X {
		inBounds := site.Lower[i] <= x && x <= site.Upper[i]
		if !inBounds || !isFinite(x) || !isFinite(site.Scale[i]) || site.Scale[i] <= 0 {
			return nil, errors.New("a noise probe needs a finite point within the bounds, and scales above 0")
		}
	}
	site.MaxCalls = min(cmp.Or(site.MaxCalls, defaultProbeCalls), mostProbeCalls)
	return &prober{Site: site, call: call, rng: rand.New(rand.NewPCG(1, 2))}, nil
}

// left is the number of calls left in the budget.
func (p *prober) left() int {
	if p.err != nil {
		return 0
	}
	return max(0, p.MaxCalls-p.calls)
}

// ask makes the trials that the budget allows. The others, and those that fail, give NaN.
func (p *prober) ask(trials ...Trial) []float64 {
	values := slices.Repeat([]float64{math.NaN()}, len(trials))
	trials = trials[:min(len(trials), p.left())]
	if len(trials) == 0 {
		return values
	}
	replies, err := p.call(trials)
	if err == nil && len(replies) != len(trials) {
		err = errors.New("a noise probe needs one value for each of its trials")
	}
	if err != nil {
		p.err = err
		return values
	}
	p.calls += len(trials)
	for i, reply := range replies {
		if isFinite(reply) {
			values[i] = reply
		}
	}
	return values
}

// replicas are the calls that succeeded at one point, each with a draw of its own.
type replicas struct {
	x      []float64
	draws  []int
	values []float64
}

// replicate tries count further draws at r's point.
func (p *prober) replicate(r *replicas, count int) {
	trials := make([]Trial, max(0, min(count, p.left())))
	for i := range trials {
		trials[i] = Trial{r.x, p.draws}
		p.draws++
	}
	for i, value := range p.ask(trials...) {
		if !math.IsNaN(value) {
			r.draws, r.values = append(r.draws, trials[i].Draw), append(r.values, value)
		}
	}
}

func (r *replicas) differ() bool {
	return slices.ContainsFunc(r.values, func(value float64) bool { return !sameValue(value, r.values[0]) })
}

func sameValue(a, b float64) bool { return math.Abs(a-b) <= roundoff*math.Abs(a) }

// isCount is true of a small count, or a pass or failure, which calls often agree on by chance.
func isCount(value float64) bool { return value == math.Trunc(value) && math.Abs(value) < 10 }

// isCoarse is true of a value with so few digits that rounding can hide its noise.
func isCoarse(value float64) bool {
	short, _ := strconv.ParseFloat(strconv.FormatFloat(value, 'g', 4, 64), 64)
	return short == value
}

// measure repeats the call at the site. If the values differ the noise is stochastic, and else deterministic.
func (p *prober) measure() Measurement {
	const patience = 8 // calls, before a point is given up
	here := &replicas{x: p.X}
	for len(here.values) < 2 && p.left() > 0 && p.calls < patience {
		p.replicate(here, 2)
	}
	for len(here.values) > 0 && !here.differ() && isCount(here.values[0]) && p.calls < p.MaxCalls/2 && p.left() > 0 {
		p.replicate(here, 2)
	}
	switch {
	case len(here.values) == 0:
		return Measurement{F: math.NaN(), Level: math.NaN(), Remark: "no call at this point succeeded"}
	case len(here.values) == 1:
		return Measurement{F: here.values[0], Level: math.NaN(), Remark: "only one call at this point succeeded"}
	case here.differ():
		return p.measureStochastic(here)
	}

	return p.measureDeterministic(here)
}

// measureDeterministic measures the noise along lines, after the calls at the site agreed. They may have agreed
// by rounding, or because the noise vanishes at that very point, so it first repeats a call a short step away.
func (p *prober) measureDeterministic(here *replicas) Measurement {
	const recheckFrom = 12 // calls in the budget
	search := p.newLineSearch(here, firstSpacing(p.left()))
	var away *replicas
	if p.MaxCalls >= recheckFrom {
		away = search.begin(p.left() - 1)
	}
	if away != nil {
		p.replicate(away, 1)
		if search.coarse() && !away.differ() {
			p.replicate(away, p.left()-linePoints)
		}
		if away.differ() {
			found := p.measureStochastic(away)
			found.F = here.values[0]
			found.Remark = "two calls at this point agreed, so the noise was measured a short step away"
			return found
		}
	}
	found := search.finish(p.left())
	found.SeedsRepeat = true
	if found.Remark == "" && search.coarse() {
		found.Remark = "the values have few digits, so calls may have agreed by chance; print more, or allow more calls"
	}
	return found
}

package sampling

import (
	"math"

	"dfotui/engine/solver"
	"dfotui/trace"
)

// A point keeps the calls made at it and around it, so that a larger sample pays only for new ones.
type point struct {
	*solver.Sample
	firstDraw int
	recorded  int // the largest sample whose mean is on record
	stencil   *stencil
}

func (o *objective) newPoint(x []float64, firstDraw int) *point {
	return &point{Sample: o.NewSample(x, firstDraw), firstDraw: firstDraw}
}

// request asks for n calls. Their mean goes on record only if it adds to what is there.
func (p *point) request(n int, role trace.Role) solver.Request {
	if role == "" || n <= p.recorded {
		return solver.Request{Sample: p.Sample, N: n}
	}
	p.recorded = n
	return solver.Request{Sample: p.Sample, N: n, Role: role}
}

func (p *point) usable(n int) bool { return finite(p.Mean(n)) }

// state begins the report of an iterate, whose standard error it widens by a factor.
func (p *point) state(n int, optimism float64) trace.Iter {
	value := summarize(p.Values[:n])
	return trace.Iter{X: p.X, F: trace.Float(value.mean), SE: trace.Float(optimism * value.standardError()), Samples: n}
}

func (p *point) standardError(n int) float64 { return summarize(p.Values[:n]).standardError() }

// imprecision is the lack of precision ε_δ (Krejić and Krklec Jerinkić, eq. 13).
func (p *point) imprecision(n int) float64 { return z95 * p.standardError(n) }

// summary describes the values of a sample that are not NaN.
type summary struct {
	mean, deviation float64
	count           int
}

func summarize(values []float64) summary {
	sample := solver.Sample{Values: values}
	s := summary{mean: sample.Mean(len(values)), deviation: sample.StdDev(len(values))}
	for _, value := range values {
		if !math.IsNaN(value) {
			s.count++
		}
	}
	return s
}

func (s summary) standardError() float64 { return s.deviation / math.Sqrt(float64(max(1, s.count))) }

// change is the rise in value from one point to another, draw by draw over the first n.
// A draw that failed at either is left out of both, or common noise would not cancel.
func change(from, to *point, n int) summary {
	return summarize(minus(to.Values[:n], from.Values[:n]))
}

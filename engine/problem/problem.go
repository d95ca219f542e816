// Package problem holds the built-in objectives: least-squares functions from the
// literature, each of which can be given any of several models of noise.
package problem

import (
	"fmt"
	"slices"
	"sync/atomic"

	"dfotui/engine/solver"
	"dfotui/trace"
)

// Problem is a function with its noise. Its methods need len(x) == len(Start),
// and are safe to call from several goroutines.
type Problem struct {
	Name, About string
	Start       []float64
	// Minimum is the value of True at the local minimum that a good solver
	// reaches from Start, or NaN where it is not known.
	Minimum     float64
	HasGradient bool

	function    *function
	noise       Noise
	sigma       float64
	ignoreSeeds bool
}

func newProblem(f *function, noise Noise, sigma float64) *Problem {
	return &Problem{
		Name: f.name, About: f.about, Start: slices.Clone(f.start),
		Minimum:     noise.minimum(f.minimum),
		HasGradient: f.slope != nil && noise.perturb != nil,
		function:    f, noise: noise, sigma: sigma,
	}
}

// Spec names this problem in full, with no default left to fill in.
func (p *Problem) Spec() trace.Problem {
	return trace.Problem{Name: p.Name, Noise: p.noise.Name, Sigma: p.sigma, IgnoreSeeds: p.ignoreSeeds}
}

// Call is one noisy value. Equal seeds give equal draws, at any x.
func (p *Problem) Call(x []float64, seed int) float64 {
	return p.noise.call(p, x, drawsFor(uint64(seed)))
}

// Gradient is the exact gradient of Call for this seed, or nil unless HasGradient.
func (p *Problem) Gradient(x []float64, seed int) []float64 {
	if !p.HasGradient {
		return nil
	}
	gradient := p.function.gradient(x)
	p.noise.perturb(p, x, gradient, drawsFor(uint64(seed)))
	return gradient
}

// True is the value without its noise.
func (p *Problem) True(x []float64) float64 { return p.noise.mean(p, x) }

// Level is the standard deviation of a call at x; for deterministic noise, of calls near x.
func (p *Problem) Level(x []float64) float64 { return p.noise.level(p, x) }

// Objective answers the calls of one run, with a gradient where the problem has one.
// Where seeds are to be ignored, the draws also depend on how many calls came before.
func (p *Problem) Objective() func(solver.Call) solver.Reply {
	var calls atomic.Uint64
	return func(call solver.Call) solver.Reply {
		if len(call.X) != len(p.Start) {
			return solver.Reply{Failure: fmt.Sprintf("%s has %d variables, not %d", p.Name, len(p.Start), len(call.X))}
		}
		seed := call.Seed
		if p.ignoreSeeds {
			seed = int(scramble(calls.Add(1)<<32 ^ uint64(seed)))
		}
		f := p.Call(call.X, seed)
		if !trace.Float(f).Finite() {
			return solver.Reply{Failure: "the value is not finite"}
		}
		return solver.Reply{F: f, Gradient: p.Gradient(call.X, seed)}
	}
}

package stop

import (
	"math"
	"strings"
	"testing"
)

// searchOfBox has four variables, and a best value that last gained at the 20th of so many evaluations.
func searchOfBox(evaluations int, left float64, quiet int) *Inputs {
	return &Inputs{
		Points: evaluations, Dim: 4, Noise: 0.1, Trusted: true, Driven: true, Calls: 1, Met: [4]bool{true},
		Gains: []Gain{{Point: 1, Number: 1, Best: 9}, {Point: 20, Number: 20, Best: 2}},
		Now:   Gain{Point: evaluations, Number: evaluations, Best: 2},
		Box:   Box{Searched: true, Phase: "sampling the box", Left: left, Quiet: quiet},
	}
}

func TestASearchOfABoxIsJudgedByWhatIsLeft(t *testing.T) {
	for _, c := range []struct {
		in     *Inputs
		state  State
		reason string
	}{
		{searchOfBox(60, math.NaN(), 0), Warming, "too early to say: the solver is sampling the box"},
		{searchOfBox(22, 4, 0), Improving, "up to about 4 may be left in the box"},
		{searchOfBox(5000, 4, 0), Slowing, "up to about 4 may be left in the box"},
		{searchOfBox(60, 0.2, 17), Slowing, "still trying other valleys"},
		{searchOfBox(60, 0.2, 18), Stop, "up to about 0.2 may be left in the box, and 18 evaluations have found no more"},
		{searchOfBox(200, 0.2, 49), Slowing, "still trying other valleys"},
		{searchOfBox(200, 0, 50), Stop, "nothing seems to be left in the box"},
	} {
		v := Explain(c.in, Context{Last: c.in.Points})
		if v.State != c.state || !strings.Contains(v.Reason, c.reason) {
			t.Errorf("%+v after %d is %s: %s", c.in.Box, c.in.Points, v.State, v.Reason)
		}
	}
}

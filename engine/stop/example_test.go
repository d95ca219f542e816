package stop_test

import (
	"fmt"

	"dfotui/engine/stop"
)

// A run of 200 points last gained at its 20th, and its values are now only noise.
func ExampleExplain() {
	in := &stop.Inputs{
		Points: 200, Dim: 2, HasPoints: true, Calls: 1, Best: 7, Noise: 0.5, Trusted: true, Met: [4]bool{true},
		Gains:   []stop.Gain{{Point: 1, Number: 1, Best: 50}, {Point: 20, Number: 20, Best: 7}},
		Now:     stop.Gain{Point: 200, Number: 200, Best: 7},
		Medians: stop.Medians{Points: 200, Latest: 8, Lowest: 8, Scatter: 0.6},
	}
	verdict := stop.Explain(in, stop.Context{Last: 200})
	fmt.Printf("%s: %s\n", verdict.State, verdict.Reason)
	// Output: stop: no gain above the noise in 180 evaluations; φ1 is met; you can stop now
}

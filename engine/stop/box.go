package stop

import (
	"cmp"
	"fmt"
	"math"

	"dfotui/internal/text"
)

// Box is what a solver that searches a whole box says of it. Such a search never settles at one point, and its best
// value can rest while whole valleys are untried. So it is judged by what its model leaves possible, not by the φ tests.
type Box struct {
	Searched bool    // the latest report is from such a solver
	Phase    string  // what it is doing
	Left     float64 // as in trace.Iter; NaN if unknown
	Quiet    int     // as in trace.Iter
}

// quietWindow is the number of evaluations for which too little must have been left in the box.
func (in *Inputs) quietWindow() int {
	return max(quietPerVariable*dimOrTypical(in.Dim)+quietExtra, int(quietShare*float64(in.Now.Number)))
}

func (in *Inputs) judgeBox() State {
	switch {
	case in.unfinished() == allEqual:
		return Warming
	case in.Box.Quiet >= in.quietWindow():
		return Stop
	case !in.Failing && in.Box.Quiet == 0 && in.Points >= fewestPoints && in.gain(in.recentPoints()) > clearGain*in.Noise:
		return Improving
	case math.IsNaN(in.Box.Left):
		return Warming
	}
	return Slowing
}

// boxVerdict words a state of judgeBox.
func (e explanation) boxVerdict(state State) Verdict {
	box, window := e.Box, e.quietWindow()
	left := "up to about " + text.Number(box.Left, 2) + " may be left in the box"
	switch {
	case math.IsNaN(box.Left):
		left = "it cannot yet tell what is left in the box"
	case box.Left == 0:
		left = "nothing seems to be left in the box"
	}
	v := Verdict{State: state, Evidence: []Evidence{
		{"little is left", box.Quiet > 0, left},
		{"waited long enough", box.Quiet >= window, fmt.Sprintf("for %s; needs %s", evaluations(box.Quiet), text.Count(window))},
	}}
	if state != Stop {
		v.Earliest = e.Last + window - box.Quiet
	}
	f := finding{text: left}
	switch {
	case e.unfinished() == allEqual && e.Points > 1:
		f = e.finding(state)
	case state == Warming:
		f.text = "too early to say: the solver is " + cmp.Or(box.Phase, "searching the box")
	case state == Improving:
		f = finding{text: "the best " + e.gainedLately() + ", and " + left, tellsGain: true}
	case state == Stop:
		f.text += ", and " + evaluations(box.Quiet) + " have found no more"
	case box.Quiet > 0:
		f.text += ", but it is still trying other valleys"
	}
	v = e.worded(v, f)
	if !math.IsNaN(box.Left) {
		v.Outlook = append(v.Outlook, "what is left is its model's estimate: a narrow valley that no call has touched would not show")
	}
	return v
}

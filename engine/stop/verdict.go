package stop

import (
	"fmt"
	"math"
	"slices"

	"dfotui/internal/text"
	"dfotui/trace"
)

// State is the verdict in a word.
type State uint8

// The states. A run can leave any of them, Stop included.
const (
	Warming   State = iota // too little data to say
	Improving              // recent gains stand out from the noise
	Slowing                // none does, but the evidence for stopping is incomplete
	Stop                   // further evaluations are unlikely to gain more than the noise
)

func (s State) String() string { return [...]string{"warming", "improving", "slowing", "stop"}[s] }

// Verdict is the advice on a run, with its grounds.
type Verdict struct {
	State  State
	Reason string // one sentence, with the heart of it first
	// FirstStop is the number of the evaluation at which the state was first Stop, or 0.
	FirstStop int
	// Evidence lists all that Stop needs.
	Evidence []Evidence
	// Outlook has further sentences for the decision: recent gains, plateaus, and when the verdict could turn.
	Outlook []string
	// Earliest is the first evaluation at which the state could be Stop, or 0 if it is, or if that cannot be told.
	Earliest int
}

// Evidence is one condition for stopping.
type Evidence struct {
	Name   string `json:"name"`
	Holds  bool   `json:"holds"`
	Detail string `json:"detail"`
}

// Past gives the steps of a run, counted from 0.
type Past interface {
	Value(step int) float64
	Progress(step int) float64 // as in Step
	Number(step int) int
	Time(step int) float64
}

// Trend is what takes a pass over the values to find.
type Trend struct{ median float64 }

// Survey finds the trend after so many steps.
func Survey(past Past, steps, dim int) Trend {
	values := make([]float64, min(steps, 10*max(1, dim), 256))
	for i := range values {
		values[i] = past.Value(steps - 1 - i)
	}
	slices.Sort(values)
	return Trend{values[len(values)/2]}
}

// Facts are all that the verdict rests on.
type Facts struct {
	Past                Past
	Steps, Dim          int
	Trend               *Trend
	Noise               float64 // ε; NaN if unknown
	Trusted             bool
	TestMet             bool // an enabled test is met
	Samples, MaxSamples int  // as in trace.Iter
}

// Context is what only the wording needs.
type Context struct {
	Tests               [5]Test
	Evaluations, Failed int
	Elapsed             float64
	End                 *trace.End
}

// ShortestWindow is the fewest steps that the verdict looks back over.
func ShortestWindow(dim int) int { return 40 * max(1, dim) }

func (f *Facts) gain(window int) float64 {
	return f.Past.Progress(max(0, f.Steps-window)) - f.Past.Progress(f.Steps-1)
}

// State is the verdict alone, and takes constant time.
func (f *Facts) State() State {
	window := max(ShortestWindow(f.Dim), f.Steps*3/10)
	switch {
	case f.Steps < window/4 || math.IsNaN(f.Noise):
		return Warming
	case f.gain(window/2) > 2*f.Noise:
		return Improving
	case f.TestMet && f.Trusted && f.Steps >= window && f.gain(window) <= f.Noise && f.Samples >= f.MaxSamples &&
		f.Trend.median-f.Past.Progress(f.Steps-1) <= 4*f.Noise:
		return Stop
	}
	return Slowing
}

// Verdict words the facts. It leaves FirstStop to the caller.
func (f *Facts) Verdict(c Context) Verdict {
	if f.Steps == 0 {
		return Verdict{Reason: "no evaluation has given a value yet"}
	}
	window := min(f.Steps, max(ShortestWindow(f.Dim), f.Steps*3/10))
	reason := fmt.Sprintf("the best gained %s over the last %s; the noise is %s", text.Number(f.gain(window), 2), text.Plural(window, "value"), text.Number(f.Noise, 2))
	return Verdict{State: f.State(), Reason: reason, Evidence: []Evidence{{"best at rest", f.gain(window) <= f.Noise, reason}}}
}

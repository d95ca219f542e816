package stop

import "math"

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

// Facts are all that the verdict rests on.
//
// It is Stop when an enabled test is met, the noise level ε is trusted, the best value has gained
// no more than noise over a window, and the typical value has settled near it. The window grows with the
// run and with the plateaus that the run has escaped, and is longer where each evaluation shows less.
type Facts struct {
	Past       Past
	Steps, Dim int // Dim is 0 if unknown
	Best       float64
	// Evaluations counts the steps, and the difference points that also told the solver something.
	Evaluations int
	// StoppedAt is the step at which the state became Stop, until the run improves again; else 0.
	StoppedAt int
	Trend     *Trend
	Escaped   int // from Trend.Escaped

	Noise   float64 // ε; NaN if unknown
	Trusted bool
	// Rounding is true when ε is only the precision of the values.
	Rounding bool
	TestMet  bool // an enabled test is met

	HasPoints  bool
	Driven     bool // the solver reports its iterations
	LineSearch bool // from Lines.Mostly
	Doubt      Doubt
	// Samples and MaxSamples are as in trace.Iter. AtFullSize is the step from which they have been equal.
	Samples, MaxSamples, AtFullSize int
}

// The window, in steps. These figures and the next were chosen on the runs described in docs/verdict.md.
const (
	windowPerVariable = 8.0
	windowExtra       = 40.0
	windowShare       = 0.1 // of the run
	mostWindowShare   = 0.4 // of the run, however patient the window
	fewestSteps       = 12
	escapeMargin      = 1.5 // times the longest plateau escaped

	lineSearchPatience = 6.0
	blindPatience      = 3.0
	smoothPatience     = 3.0
	drivenPatience     = 3.0
)

// Tolerances, in noise levels.
const (
	clearGain     = 3.0 // what stands out from the noise
	luckyGain     = 2.0
	smoothGain    = 0.5
	medianFall    = 0.25
	calmTop       = 4.5 // above the median
	nearValue     = 4.0 // from the best value to the median
	nearMedian    = 2.0 // from the best median to the median
	wildestLuck   = 100.0
	smoothScatter = 0.5 // noise alone gives 1.28
)

// assumed stands in a number of variables for a log that gives none.
func assumed(dim int) int {
	if dim == 0 {
		return 10
	}
	return dim
}

// ShortestWindow is the fewest steps that the verdict looks back over.
func ShortestWindow(dim int) int { return int(windowPerVariable*float64(assumed(dim)) + windowExtra) }

func baseWindow(steps, dim int) int { return max(ShortestWindow(dim), int(windowShare*float64(steps))) }

// smooth is true where the noise is deterministic, or common to all points. It does not blind a solver, which can creep on.
func (f *Facts) smooth() bool { return f.Trend.scatter < smoothScatter*f.Noise && !f.Rounding }

// patience is the factor by which the window exceeds the base window, and why.
func (f *Facts) patience() (factor float64, why string) {
	switch {
	case f.LineSearch:
		// A line search can rest for dozens of values and say nothing about the other directions.
		return lineSearchPatience, "the solver searches along lines"
	case !f.HasPoints:
		return blindPatience, "the log shows no points"
	case f.smooth():
		return smoothPatience, "values are smoother than the noise"
	case 2*f.Evaluations > 3*f.Steps:
		return smoothPatience, "many evaluations go into gradients"
	case f.Driven:
		return drivenPatience, "the solver may yet refine or widen its search"
	}
	return 1, ""
}

// tolerance is the gain in the best value that counts as none. Where the noise is in plain
// sight the best creeps down by luck alone, and it is the median that shows real gains.
// Where values are smooth there is no luck, and a small gain is a sign of more.
func (f *Facts) tolerance() float64 {
	if factor, _ := f.patience(); factor == 1 {
		return luckyGain * f.Noise
	}
	if f.smooth() {
		return smoothGain * f.Noise
	}
	return f.Noise
}

// shortestWindow is in steps, of which there are few where most evaluations go into gradients.
func (f *Facts) shortestWindow() int {
	if f.Evaluations == f.Steps {
		return ShortestWindow(f.Dim)
	}
	return max(fewestSteps, ShortestWindow(f.Dim)*f.Steps/f.Evaluations)
}

// window is the number of steps over which the best value must have rested, once the run has so many.
func (f *Facts) window(steps int) int {
	factor, _ := f.patience()
	least := factor * float64(f.shortestWindow())
	return int(max(least, min(factor*windowShare, mostWindowShare)*float64(steps), escapeMargin*float64(f.Escaped)))
}

// gain is what the best value gained over the latest steps.
func (f *Facts) gain(steps int) float64 {
	return f.Past.Progress(max(0, f.Steps-steps)) - f.Past.Progress(f.Steps-1)
}

// recentSteps is the stretch over which a run counts as improving.
func (f *Facts) recentSteps() int {
	return min(max(f.shortestWindow(), int(windowShare*float64(f.Steps))), max(f.Steps/4, 2*assumed(f.Dim))+1)
}

func (f *Facts) bestRests() bool {
	window := f.window(f.Steps)
	return f.StoppedAt > 0 || f.Steps >= window && f.gain(window) <= f.tolerance()
}

// calm is true when even the highest recent value is within the noise.
func (f *Facts) calm() bool { return f.Trend.top-f.Trend.median <= calmTop*f.Noise }

// levelRests is true if the median has stopped falling. Once a run is calm, an earlier descent does not count against it.
func (f *Facts) levelRests() bool {
	t := f.Trend
	return f.StoppedAt > 0 || t.fall <= medianFall*f.Noise || f.calm() && t.recent <= medianFall*f.Noise
}

// nearBest is true if the solver is working where it has done best. With heavy tails the
// best value itself can be far below all others, so the best median will do as well.
func (f *Facts) nearBest() bool {
	t, above := f.Trend, f.Trend.median-f.Best
	return above <= nearValue*f.Noise || t.median-t.lowest <= nearMedian*f.Noise && t.scatter <= clearGain*f.Noise && above <= wildestLuck*f.Noise
}

// fullSize is false for a solver that has stalled on a small sample, or has only just raised it.
func (f *Facts) fullSize() bool {
	return f.MaxSamples == 0 || f.Samples >= f.MaxSamples && f.Steps-f.AtFullSize >= f.shortestWindow()
}

// doubts passes over tiny differences where there is too little noise to spoil them.
func (f *Facts) doubts() bool {
	const harmless = 1e-11 // of f
	return f.Doubt == Drift || f.Doubt == BlindDifferences && !f.Rounding && f.Noise > harmless*math.Abs(f.Best)
}

// flat is true while every value has been the same, which says more about the simulator than the run.
func (f *Facts) flat() bool {
	return f.Trend.top == f.Trend.lowest && f.Trend.top == f.Past.Value(0) && f.gain(f.Steps) == 0
}

// Advance returns the state after a step, in constant time, and keeps StoppedAt. A run that has
// reached Stop leaves it only on a clear gain, not on each lucky value or wobble of the median.
func (f *Facts) Advance() State {
	if f.StoppedAt > 0 && (f.gain(f.Steps-f.StoppedAt+1) > clearGain*f.Noise || min(f.Trend.fall, f.Trend.recent) > nearMedian*f.Noise) {
		f.StoppedAt = 0
	}
	state := f.state()
	if state == Stop && f.StoppedAt == 0 {
		f.StoppedAt = f.Steps
	}
	return state
}

func (f *Facts) state() State {
	switch {
	case f.Steps < max(fewestSteps, 3*assumed(f.Dim)*f.Steps/max(1, f.Evaluations)) || math.IsNaN(f.Noise):
		return Warming
	case f.StoppedAt == 0 && f.gain(f.recentSteps()) > clearGain*f.Noise:
		return Improving
	case f.TestMet && f.Trusted && f.bestRests() && f.levelRests() && f.nearBest() && f.fullSize() && !f.flat() && !f.doubts():
		return Stop
	case f.Steps < f.shortestWindow() && !f.Trusted:
		return Warming
	}
	return Slowing
}

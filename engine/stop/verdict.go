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

// Judge returns the state, and what StoppedAt is to be at the next point.
func Judge(in *Inputs) (state State, stoppedAt int) {
	if in.Box.Searched {
		state = in.judgeBox()
	} else {
		state, stoppedAt = in.judgeByNoise()
	}
	if in.NotWorth && in.unfinished() != allEqual || in.ReachedAt > 0 || in.AtZero {
		state = Stop
	}
	return state, stoppedAt
}

// Luck is the most that the best value gains by luckier draws alone.
func (in *Inputs) Luck() float64 { return luckyGain * in.Noise }

func (in *Inputs) judgeByNoise() (state State, stoppedAt int) {
	switch {
	case in.Points < in.inPoints(fewestPerVariable*dimOrTypical(in.Dim)) || math.IsNaN(in.Noise):
		return Warming, 0
	case in.StoppedAt > 0 && !in.movedOn():
		return Stop, in.StoppedAt
	case !in.Failing && in.gain(in.recentPoints()) > clearGain*in.Noise:
		return Improving, 0
	case in.Met != [4]bool{} && in.Trusted && in.bestRests() && in.medianRests() && in.settled() && in.unfinished() == finished:
		return Stop, in.Points
	case in.Points < in.shortestWindow() && !in.Trusted:
		return Warming, 0
	}
	return Slowing, 0
}

// movedOn is true once a run that was told to stop has clearly changed, or its noise level is in doubt again.
// Luck, or a test that comes and goes, is not enough.
func (in *Inputs) movedOn() bool {
	gained := in.gain(in.Points-in.StoppedAt+1) > clearGain*in.Noise
	left := in.Medians.Latest-in.Medians.Lowest > leftAbove*in.Noise
	return gained || left || !in.Trusted || in.unfinished() != finished
}

func (in *Inputs) bestRests() bool {
	window := in.window(in.Points)
	return in.Points >= window && in.gain(window) <= in.tolerance()
}

func (in *Inputs) medianRests() bool { return in.Medians.Fall <= medianFall*in.Noise }

// settled is true if the search is working where it has done best, and its values there are mostly noise.
func (in *Inputs) settled() bool {
	m := in.Medians
	return m.Latest-m.Lowest <= settledAbove*in.Noise && !in.bestStandsApart() && m.Scatter <= settledSpread*in.Noise
}

// bestStandsApart is true if the best value is further from the latest ones than luck would put it. A search that has
// not gathered can lie on a plain with a narrow well in it, so there only the luck of normal noise is allowed.
func (in *Inputs) bestStandsApart() bool {
	const normalLuck = 5.0 // the lowest of a million values
	most := wildestLuck
	if in.Modelled {
		most = normalLuck
	}
	return !(in.Medians.Latest-in.Best <= most*in.Noise)
}

// unfinished is a sign that a rest in the values will not last.
type unfinished uint8

const (
	finished    unfinished = iota
	allEqual               // which says more about the simulator than the run
	smallSample            // the solver can still buy precision
	doubted
)

func (in *Inputs) unfinished() unfinished {
	switch {
	case in.Medians.Flat && in.gain(in.Points) == 0:
		return allEqual
	case in.Doubt == Drift, in.Doubt == BlindDifferences && !in.Rounding && in.Noise > harmlessNoise*math.Abs(in.Best):
		return doubted
	case !in.fullSize():
		return smallSample
	}
	return finished
}

// fullSize is false for a solver that has stalled on a small sample, or has only just raised it.
func (in *Inputs) fullSize() bool {
	return in.MaxSamples == 0 || in.Samples >= in.MaxSamples && in.Points-in.AtFullSize >= in.shortestWindow()
}

// whyPatient says why a rest in this run shows less than in most, if it does.
func (in *Inputs) whyPatient() string {
	switch {
	case in.LineSearch:
		// A line search can rest for dozens of values and say nothing about the other directions.
		return "the solver searches along lines"
	case !in.HasPoints:
		return "the log shows no points"
	case in.Medians.Scatter < smoothSpread*in.Noise && !in.Rounding:
		// Such noise does not blind a solver, which can creep on.
		return "values are smoother than the noise"
	case in.Modelled:
		return "the search still ranges widely"
	case in.Driven:
		return "the solver may yet refine or widen its search"
	}
	return ""
}

// window is the number of points over which the best value must have rested, once the run has so many.
func (in *Inputs) window(points int) int {
	window := max(in.shortestWindow(), int(windowShare*float64(points)))
	if in.whyPatient() != "" {
		window *= patience
	}
	return max(window, int(escapeMargin*float64(in.Escaped)))
}

// tolerance is the gain in the best value that counts as none.
func (in *Inputs) tolerance() float64 {
	if in.whyPatient() != "" {
		return in.Luck() / 2
	}
	return in.Luck()
}

// recentPoints is the stretch over which a run counts as improving: the plain window, or a quarter of a short run.
func (in *Inputs) recentPoints() int {
	return min(max(in.shortestWindow(), int(windowShare*float64(in.Points))), max(in.Points/4, 2*dimOrTypical(in.Dim))+1)
}

// ShortestWindow is the fewest points that the verdict looks back over.
func ShortestWindow(dim int) int { return windowPerVariable*dimOrTypical(dim) + windowExtra }

func (in *Inputs) shortestWindow() int { return in.inPoints(ShortestWindow(in.Dim)) }

// inPoints scales a count down for a solver that learns mostly from difference points.
func (in *Inputs) inPoints(count int) int {
	return max(fewestPoints, count*in.Points/max(1, in.Points+in.Differences))
}

func dimOrTypical(dim int) int {
	if dim == 0 {
		return typicalDim
	}
	return dim
}

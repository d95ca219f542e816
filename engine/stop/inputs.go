package stop

import (
	"math"
	"sort"
)

// Inputs are all that the verdict rests on. It counts points, not calls: the calls at one point are one mean.
type Inputs struct {
	// Points counts those that gave a feasible value, and Differences the further ones that went into gradients.
	Points, Differences int
	Dim                 int // 0 if unknown

	Best  float64 // the best point's mean
	Calls int     // behind a usual mean
	// Gains lists the falls of the best value up to the point before the last, and Now is how it stands.
	Gains []Gain
	Now   Gain
	// Medians and Escaped take a pass over the run, and may be a few points old.
	Medians Medians
	Escaped int // from LongestEscape

	Noise   float64 // ε, the noise of such a mean; NaN if unknown
	Trusted bool
	// Modelled is true when only a model of a search that ranges widely shows ε.
	Modelled bool
	// Rounding is true when ε is only the precision of the values.
	Rounding bool
	Met      [4]bool // which of φ1 to φ4 are enabled and met

	HasPoints  bool
	Driven     bool // the solver reports its iterations
	LineSearch bool // from Lines.Mostly
	Doubt      Doubt
	// Samples and MaxSamples are as in trace.Iter. AtFullSize is the point from which they have been equal.
	Samples, MaxSamples, AtFullSize int

	// Box takes the place of the tests for a solver that searches a whole box.
	Box Box

	// NotWorth is true once the chance of the least gain that the user cares for has stayed low.
	NotWorth bool
	// ReachedAt is the evaluation at which the true value became surely as good as the user's Target, or 0. Target is in the user's sign.
	ReachedAt int
	Target    float64
	// AtZero is true once a loss has fallen to 0, within the precision of its first values.
	AtZero bool
	// Failing is true while the latest evaluations have all failed.
	Failing bool
	// StoppedAt is the point at which the state became Stop, as Judge last returned it.
	StoppedAt int
}

// Gain is the best value after some point.
type Gain struct {
	Point  int // counted from 1
	Number int // of the evaluation
	Time   float64
	// Best leaves out the upward revisions of a solver's means, so that it never rises.
	Best float64
}

// bestAfter is the best value once there were so many points.
func (in *Inputs) bestAfter(points int) float64 {
	if len(in.Gains) == 0 || points >= in.Points {
		return in.Now.Best
	}
	if last := in.Gains[len(in.Gains)-1]; last.Point <= points {
		return last.Best
	}
	return in.Gains[max(0, sort.Search(len(in.Gains), func(i int) bool { return in.Gains[i].Point > points })-1)].Best
}

// gain is what the best value gained after the first of the latest points.
func (in *Inputs) gain(points int) float64 { return in.bestAfter(in.Points-points+1) - in.Now.Best }

// plateauStart is the first gain that came within a tolerance of the given best value.
func (in *Inputs) plateauStart(best, tolerance float64) Gain {
	if i := sort.Search(len(in.Gains), func(i int) bool { return in.Gains[i].Best-best <= tolerance }); i < len(in.Gains) {
		return in.Gains[i]
	}
	return in.Now
}

// LongestEscape is the length in points of the longest plateau, a stretch that gained no more
// than the noise, after which the run went on to make a clear gain. It reads Gains, Now and Noise.
func (in *Inputs) LongestEscape() (points int) {
	if math.IsNaN(in.Noise) {
		return 0
	}
	// A sample of the places where a plateau could end finds its length to within a few percent.
	const most = 256
	end := in.plateauStart(in.Now.Best, clearGain*in.Noise).Point
	for last := end - 1; last > points; last -= 1 + max(points/16, end/most) {
		points = max(points, last+1-in.plateauStart(in.bestAfter(last), in.Noise).Point)
	}
	return points
}

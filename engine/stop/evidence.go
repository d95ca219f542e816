package stop

import (
	"fmt"
	"math"

	"dfotui/internal/text"
)

// Evidence is one condition for stopping.
type Evidence struct {
	Name   string `json:"name"`
	Holds  bool   `json:"holds"`
	Detail string `json:"detail"`
}

func (a account) evidence() []Evidence {
	rest := fmt.Sprintf("%s; needs %s", a.rested(), text.Count(a.needed()))
	if why := a.whyLonger(); why != "" {
		rest += ", as " + why
	}
	fell := "did not improve"
	if a.Trend.fall > 0 {
		fell = "improved by " + a.levels(a.Trend.fall)
	}
	place := "it is no worse than the best value"
	if above := a.Trend.median - a.Best; above > 0 {
		place = "it lies " + a.levels(above) + " from the best value"
	}
	span := min(a.Steps, 2*fallBlock(a.Trend.steps, a.Dim))
	trend := fmt.Sprintf("it %s over the last %s", fell, evaluations(a.inEvaluations(span)))
	if !a.Trusted { // on a level that may be far too high, these would hold too easily
		trend, place = "this needs the noise level", "this needs the noise level"
	}
	all := []Evidence{
		{"a test agrees", a.TestMet, a.testsMet()},
		{"noise is known", a.Trusted, a.noiseDetail()},
		{"best has stalled", a.Trusted && a.bestRests() && !a.flat(), rest},
		{"median has stalled", a.Trusted && a.levelRests(), trend},
		{"median is near best", a.Trusted && a.nearBest(), place},
	}
	if a.MaxSamples > 0 {
		detail := fmt.Sprintf("it is %d of %d", a.Samples, a.MaxSamples)
		if a.Samples >= a.MaxSamples {
			detail += ", and has been for " + evaluations(a.since(max(1, a.Steps-a.AtFullSize)))
		}
		all = append(all, Evidence{"sample is full size", a.fullSize(), detail})
	}
	if a.doubts() {
		all = append(all, Evidence{"the rest will last", false, a.Doubt.String()})
	}
	return all
}

func (a account) noiseDetail() string {
	switch {
	case math.IsNaN(a.Noise):
		return "there is no estimate yet"
	case a.Trusted:
		return "the best value's is " + text.Number(a.Noise, 2)
	}
	return "the estimate of " + text.Number(a.Noise, 2) + " is not trusted yet"
}

// quarter is the steps over which the last quarter of the run has gained.
func (a account) quarter() int { return (a.Steps+3)/4 + 1 }

// lastedFor gives the time since the last real gain, if the log has times.
func (a account) lastedFor() string {
	if seconds := a.Elapsed - a.Past.Time(a.Steps-a.plateau); seconds >= 1 {
		return " (" + text.Seconds(seconds) + ")"
	}
	return ""
}

func (a account) lastGain() string {
	what, ago := "new best", a.since(a.plateau)
	if a.Trusted {
		what = "gain above the noise"
	}
	switch {
	case a.plateau == a.Steps:
		return fmt.Sprintf("there has been no %s since the first value%s", what, a.lastedFor())
	case ago == 0:
		return fmt.Sprintf("the latest evaluation was a %s%s", what, a.lastedFor())
	}
	return fmt.Sprintf("the last %s was %s ago%s", what, evaluations(ago), a.lastedFor())
}

// earliest supposes that the run gains no more, and that the other evidence arrives in time.
func (a account) earliest() int {
	start, steps := a.Steps-a.plateau, a.Steps+1
	for steps-start < a.window(steps) {
		steps = start + a.window(steps)
	}
	if a.Samples < a.MaxSamples {
		steps = max(steps, a.Steps+a.shortestWindow())
	} else if a.MaxSamples > 0 {
		steps = max(steps, a.AtFullSize+a.shortestWindow())
	}
	return a.Last + a.inEvaluations(steps-a.Steps)
}

func (a account) outlook(earliest int) []string {
	if a.Steps == 1 {
		return nil
	}
	lines := []string{"the best " + a.gained(a.quarter()) + ", a quarter of the run", a.lastGain()}
	if a.Trusted && a.plateau >= a.quarter() && a.gain(a.quarter()) > a.Noise {
		lines[0] += "; luck can give as much"
	}
	if a.Escaped > 1 {
		lines = append(lines, "the longest plateau that this run escaped lasted "+evaluations(a.inEvaluations(a.Escaped)))
	}
	if earliest > 0 && a.End == nil {
		line := fmt.Sprintf("with no further gain, the verdict could be stop at about #%s at the earliest", text.Count(earliest))
		first := max(0, a.Steps-a.quarter())
		pace := (a.Past.Time(a.Steps-1) - a.Past.Time(first)) / float64(a.Past.Number(a.Steps-1)-a.Past.Number(first))
		if seconds := pace * float64(earliest-a.Last); seconds >= 1 {
			line += ", in about " + text.Seconds(seconds)
		}
		lines = append(lines, line)
	}
	return lines
}

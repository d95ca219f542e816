package stop

import (
	"fmt"
	"math"
	"strings"

	"dfotui/internal/text"
)

// Evidence is one condition for stopping.
type Evidence struct {
	Name   string `json:"name"`
	Holds  bool   `json:"holds"`
	Detail string `json:"detail"`
}

func (e explanation) evidence() []Evidence {
	all := []Evidence{
		{"a test agrees", e.Met != [4]bool{}, testsMet(e.Met, "is", "are")},
		{"noise is known", e.Trusted, e.noiseDetail()},
	}
	if e.Trusted {
		all = append(all, Evidence{"waited long enough", e.bestRests(), e.rested() + "; " + e.needs()},
			Evidence{"median has stalled", e.medianRests(), e.trend()}, Evidence{"values have settled", e.settled(), e.spread()})
	} else { // on a level that may be far too high, those three would hold too easily
		all = append(all, Evidence{"values have settled", false, "this is judged once the noise is known"})
	}
	if e.MaxSamples > 0 {
		all = append(all, Evidence{"sample is full size", e.fullSize(), e.sampleDetail()})
	}
	switch e.unfinished() {
	case doubted:
		all = append(all, Evidence{"the rest will last", false, e.Doubt.String()})
	case allEqual:
		all = append(all, Evidence{"the rest will last", false, "every value has been the same"})
	}
	return all
}

func (e explanation) trend() string {
	over := " over the last " + evaluations(e.inEvaluations(min(e.Points, baseWindow(e.Medians.Points, e.Dim))))
	if e.Medians.Fall > e.Noise/100 {
		return "it improved by " + e.levels(e.Medians.Fall) + over
	}
	return "it did not improve" + over
}

func (e explanation) sampleDetail() string {
	if e.Samples < e.MaxSamples {
		return fmt.Sprintf("the solver's answer rests on %s, and it will raise that to %s by itself",
			text.Plural(e.Samples, "call"), text.Count(e.MaxSamples))
	}
	return "the solver has had all the calls that it wants behind its answer for " + evaluations(e.inEvaluations(e.Points-e.AtFullSize))
}

// spread tells the part of settled that fails, or else how near it is to failing.
func (e explanation) spread() string {
	m := e.Medians
	switch {
	case e.bestStandsApart():
		return "recent values lie " + e.levels(m.Latest-e.Best) + " from the best"
	case m.Latest-m.Lowest > settledAbove*e.Noise:
		return "recent values are worse than earlier ones by " + e.levels(m.Latest-m.Lowest)
	}
	return "recent values spread over " + e.levels(m.Scatter)
}

func (e explanation) noiseDetail() string {
	switch {
	case math.IsNaN(e.Noise):
		return "there is no estimate yet"
	case !e.Trusted:
		return "the estimate of " + text.Number(e.Noise, 2) + " is not trusted yet"
	case e.Calls > 1:
		return fmt.Sprintf("it is %s in a mean of %s calls", text.Number(e.Noise, 2), text.Count(e.Calls))
	}
	return "it is " + text.Number(e.Noise, 2) + " at the best point"
}

// whenLastGained gives only the time if the evaluations have been told. It is empty if nothing is left to say.
func (e explanation) whenLastGained(told bool) string {
	what, ago := "new best", e.Last-e.lastGain.Number
	if e.Trusted {
		what = "gain above the noise"
	}
	var lasted string
	if seconds := e.Elapsed - e.lastGain.Time; seconds >= 1 {
		lasted = text.Seconds(seconds)
	}
	switch {
	case told && (lasted == "" || ago == 0):
		return ""
	case told:
		return fmt.Sprintf("there has been no %s for %s", what, lasted)
	case e.lastGain.Point == 1:
		return fmt.Sprintf("there has been no %s since the first point%s", what, inBrackets(lasted))
	case ago == 0:
		return "the latest evaluation was a " + what
	}
	return fmt.Sprintf("the last %s was %s ago%s", what, evaluations(ago), inBrackets(lasted))
}

func inBrackets(words string) string {
	if words == "" {
		return ""
	}
	return " (" + words + ")"
}

// earliest supposes that the run gains no more, and that the other evidence arrives in time.
func (e explanation) earliest() int {
	start, points := e.lastGain.Point-1, e.Points+1
	for points-start < e.window(points) {
		points = start + e.window(points)
	}
	if e.Samples < e.MaxSamples {
		points = max(points, e.Points+e.shortestWindow())
	} else if e.MaxSamples > 0 {
		points = max(points, e.AtFullSize+e.shortestWindow())
	}
	return e.Last + e.inEvaluations(points-e.Points)
}

// outlook has what the finding has left unsaid.
func (e explanation) outlook(f finding, earliest int) (lines []string) {
	if e.Points == 1 {
		return nil
	}
	quarter := e.quarterStart()
	if gain := e.gainAfter(quarter); !f.tellsGain && (gain > 0 || !f.tellsPlateau) {
		line := "the best " + e.gainedAfter(quarter) + ", a quarter of the run"
		if e.Trusted && e.lastGain.Number <= quarter && gain > e.Noise {
			line += "; luck can give as much"
		}
		lines = append(lines, line)
	}
	if when := e.whenLastGained(f.tellsPlateau); when != "" {
		lines = append(lines, when)
	}
	if e.Escaped > 1 && !strings.Contains(f.text, "escaped") {
		lines = append(lines, "the longest plateau that this run escaped lasted "+evaluations(e.inEvaluations(e.Escaped)))
	}
	// A wait of one point means that it is other evidence which is missing, and there is no telling when that will come.
	if wait := earliest - e.Last; wait > e.inEvaluations(1) && e.End == nil && e.Notice == "" && e.WorthOdds == "" {
		var takes string
		if seconds := e.Pace * float64(wait); seconds >= 1 {
			takes = text.Seconds(seconds)
		}
		lines = append(lines, "a verdict of stop needs about "+text.Plural(wait, "more evaluation")+inBrackets(takes)+" at the least")
	}
	return lines
}

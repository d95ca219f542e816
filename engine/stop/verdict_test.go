package stop

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"dfotui/trace"
)

// atRest is a run in 2 variables, with a noise level of 1, that meets every condition.
// Its last gain was at the given point of 200, so its window is 56 points.
func atRest(lastGain int) *Inputs {
	return &Inputs{
		Points: 200, Dim: 2, Calls: 1, Noise: 1, Trusted: true, HasPoints: true, Met: [4]bool{true},
		Gains:   []Gain{{Point: 1, Number: 1, Best: 50}, {Point: lastGain - 1, Number: lastGain - 1, Best: 2.5}, {Point: lastGain, Number: lastGain}},
		Now:     Gain{Point: 200, Number: 200},
		Medians: Medians{Points: 200, Latest: 2, Lowest: 2, Scatter: 1.3},
	}
}

func (in *Inputs) grownTo(points int) {
	in.Points, in.Now.Point, in.Now.Number, in.Medians.Points = points, points, points, points
}

func (in *Inputs) gainsNow(gain float64) { in.Best, in.Now.Best = -gain, -gain }

// Each case gives a value on either side of one limit of the rule.
func TestEachConditionOfTheRule(t *testing.T) {
	patient := func(change func(*Inputs)) func(*Inputs, float64) {
		return func(in *Inputs, points float64) { in.grownTo(int(points)); change(in) }
	}
	for name, c := range map[string]struct {
		set         func(in *Inputs, value float64)
		stops, goes float64
		reason      string
	}{
		"a test is met":       {func(in *Inputs, v float64) { in.Met[0] = v > 0 }, 1, 0, "no enabled test is met"},
		"the noise is known":  {func(in *Inputs, v float64) { in.Trusted = v > 0 }, 1, 0, "noise level is still a guess"},
		"luck is no gain":     {func(in *Inputs, v float64) { in.gainsNow(v) }, 2, 2.1, "stop needs"},
		"the window":          {func(in *Inputs, v float64) { *in = *atRest(int(v)) }, 145, 146, "stop needs 55"},
		"its variables":       {func(in *Inputs, v float64) { *in = *atRest(int(v)); in.Dim = 12 }, 65, 66, "stop needs 135"},
		"its share":           {func(in *Inputs, v float64) { *in = *atRest(int(v)); in.grownTo(2000) }, 1801, 1802, "stop needs 199"},
		"an escaped plateau":  {func(in *Inputs, v float64) { in.Escaped = int(v) }, 120, 122, "escaped a plateau"},
		"a line search":       {patient(func(in *Inputs) { in.LineSearch = true }), 243, 242, "along lines"},
		"no points":           {patient(func(in *Inputs) { in.HasPoints = false }), 243, 242, "shows no points"},
		"smooth values":       {patient(func(in *Inputs) { in.Medians.Scatter = 0 }), 243, 242, "smoother"},
		"a driven run":        {patient(func(in *Inputs) { in.Driven = true }), 243, 242, "may yet refine"},
		"what is smooth":      {func(in *Inputs, v float64) { in.Medians.Scatter = v }, 0.5, 0.49, "smoother"},
		"rounding is not":     {func(in *Inputs, v float64) { in.Medians.Scatter, in.Rounding = 0, v > 0 }, 1, 0, "smoother"},
		"a patient tolerance": {func(in *Inputs, v float64) { in.grownTo(300); in.Driven = true; in.gainsNow(v) }, 1, 1.1, "stop needs"},
		"the median's fall":   {func(in *Inputs, v float64) { in.Medians.Fall = v }, 0.1, 0.11, "still improved"},
		"the lowest median":   {func(in *Inputs, v float64) { in.Medians.Lowest = 2 - v }, 2, 2.1, "worse than earlier"},
		"a far better best":   {func(in *Inputs, v float64) { in.Best = 2 - v }, 30, 31, "31× the noise from the best"},
		"the spread":          {func(in *Inputs, v float64) { in.Medians.Scatter = v }, 3, 3.1, "spread over"},
		"the sample size":     {func(in *Inputs, v float64) { in.Samples, in.MaxSamples = int(v), 9 }, 9, 8, "still adding calls"},
		"a fresh sample size": {func(in *Inputs, v float64) { in.Samples, in.MaxSamples, in.AtFullSize = 9, 9, int(v) }, 144, 145, "only just"},
		"drift":               {func(in *Inputs, v float64) { in.Doubt = Doubt(v) }, 0, float64(Drift), "drifts"},
		"blind differences": {func(in *Inputs, v float64) {
			in.Doubt, in.Best, in.Medians.Latest, in.Medians.Lowest = BlindDifferences, v, v, v
		}, 1.1e11, 0.9e11, "only noise"},
		"equal values": {func(in *Inputs, v float64) { in.Gains, in.Medians.Flat = in.Gains[2:], v > 0 }, 0, 1, "are the same"},
	} {
		for _, value := range []float64{c.stops, c.goes} {
			in := atRest(20)
			c.set(in, value)
			v := Explain(in, Context{Last: in.Points})
			allHold := !slices.ContainsFunc(v.Evidence, func(e Evidence) bool { return !e.Holds })
			if stops := value == c.stops; (v.State == Stop) != stops || allHold != stops || !stops && !strings.Contains(v.Reason, c.reason) {
				t.Errorf("%s, at %g: %+v", name, value, v)
			}
		}
	}
}

func TestEveryReasonEndsInWhatToDo(t *testing.T) {
	const odds = "40% chance of a new best"
	improving := func(in *Inputs) { in.gainsNow(9) }
	slowing := func(in *Inputs) { in.Met[0] = false }
	for _, c := range []struct {
		set     func(*Inputs)
		context Context
		ending  string
	}{
		{func(*Inputs) {}, Context{}, "you can stop now"},
		{func(*Inputs) {}, Context{End: &trace.End{Reason: trace.EndBudget}}, "there is nothing more to do"},
		{func(*Inputs) {}, Context{OneOfSeveral: true}, "go by the front, which may still move"},
		{func(*Inputs) {}, Context{Unmet: true}, "loosen them or search further"},
		{improving, Context{Odds: odds}, "let it run"},
		{improving, Context{Odds: odds, Notice: "maxfun"}, "run it for longer if the forecast is worth it"},
		{improving, Context{Streak: 12}, "find out why it fails before you go on"},
		{improving, Context{Streak: 12, Pruned: 12}, "let it run"},
		{slowing, Context{Odds: odds}, "go on if the forecast is worth it"},
		{slowing, Context{Collapsed: true}, "stop it, or start it again elsewhere"},
		{func(in *Inputs) { in.Trusted = false }, Context{}, "if you know it, or go by the forecast"},
		{func(in *Inputs) { in.Doubt, in.Best = BlindDifferences, 1 }, Context{}, "give it a longer step"},
		{func(in *Inputs) { in.Points = 0 }, Context{Failed: 200}, "find out why"},
	} {
		in := atRest(20)
		c.set(in)
		c.context.Last = 200
		if v := Explain(in, c.context); !strings.HasSuffix(v.Reason, c.ending) || v.Advice != "" && strings.Contains(v.Grounds(), c.ending) {
			t.Errorf("want %q at the end of %+v", c.ending, v)
		}
	}
}

func TestAVerdictSaysEachThingOnce(t *testing.T) {
	for _, c := range []struct {
		set   func(*Inputs)
		words string
		times int
	}{
		{func(in *Inputs) { in.gainsNow(9) }, "the best gained", 1},
		{func(in *Inputs) { in.Trusted = false }, "180 evaluations", 1},
		{func(in *Inputs) { in.Trusted = false }, "once the noise is known", 1},
		{func(in *Inputs) { in.Met[0] = false }, "a verdict of stop needs", 0}, // waiting alone will not bring it
		{func(in *Inputs) { *in = *atRest(190) }, "a verdict of stop needs about 45 more evaluations", 1},
	} {
		in := atRest(20)
		c.set(in)
		v := Explain(in, Context{Last: 200})
		if all := fmt.Sprint(v.Reason, v.Outlook, v.Evidence); strings.Count(all, c.words) != c.times {
			t.Errorf("want %q %d times in %s", c.words, c.times, all)
		}
	}
	if got := (Test{Name: "phi3", Ratio: 1.9e12}).Standing(); got != "far from met" {
		t.Errorf("got %q", got)
	}
}

func TestTheOtherStates(t *testing.T) {
	for name, c := range map[string]struct {
		set  func(*Inputs)
		want State
	}{
		"a clear gain":            {func(in *Inputs) { in.gainsNow(3.1) }, Improving},
		"not quite":               {func(in *Inputs) { in.gainsNow(3) }, Slowing},
		"a gain, then failures":   {func(in *Inputs) { in.gainsNow(9); in.Failing = true }, Slowing},
		"no noise level":          {func(in *Inputs) { in.Noise = math.NaN() }, Warming},
		"11 points":               {func(in *Inputs) { *in = *atRest(3); in.grownTo(11) }, Warming},
		"12 points":               {func(in *Inputs) { *in = *atRest(3); in.grownTo(12) }, Slowing},
		"29 in unknown variables": {func(in *Inputs) { *in = *atRest(3); in.grownTo(29); in.Dim = 0 }, Warming},
		"30 in unknown variables": {func(in *Inputs) { *in = *atRest(3); in.grownTo(30); in.Dim = 0; in.Gains[0].Best = 2.5 }, Slowing},
		"stopped, and wavering":   {func(in *Inputs) { in.StoppedAt, in.Met[0], in.Medians.Fall = 100, false, 5 }, Stop},
		"stopped, and in doubt":   {func(in *Inputs) { in.StoppedAt, in.Trusted = 100, false }, Slowing},
		"on a plain with a well":  {func(in *Inputs) { in.Modelled, in.Best = true, in.Medians.Latest-6*in.Noise }, Slowing},
		"gathered, and in luck":   {func(in *Inputs) { in.Best = in.Medians.Latest - 6*in.Noise }, Stop},
		"stopped, and lucky":      {func(in *Inputs) { in.StoppedAt = 100; in.gainsNow(3) }, Stop},
		"stopped, and gaining":    {func(in *Inputs) { in.StoppedAt = 100; in.gainsNow(3.1) }, Improving},
		"stopped, and astray":     {func(in *Inputs) { in.StoppedAt, in.Medians.Latest = 100, 12 }, Stop},
		"stopped, and restarted":  {func(in *Inputs) { in.StoppedAt, in.Medians.Latest = 100, 12.1 }, Slowing},
		"stopped, and resampled":  {func(in *Inputs) { in.StoppedAt, in.Samples, in.MaxSamples = 100, 3, 9 }, Slowing},
	} {
		in := atRest(20)
		c.set(in)
		if got, _ := Judge(in); got != c.want {
			t.Errorf("%s: got %v, want %v", name, got, c.want)
		}
	}
}

func TestMediansOfASlope(t *testing.T) {
	values := make([]float64, 100)
	for i := range values {
		values[i] = -float64(i)
	}
	want := Medians{Points: 100, Latest: -84, Lowest: -84, Fall: 32, Scatter: 12}
	if got := (Medians{}).Next(values, values, 3); got != want {
		t.Errorf("got %+v, want %+v", got, want)
	}
}

func TestTheLongestEscape(t *testing.T) {
	in := atRest(150)
	in.Gains = []Gain{{Point: 1, Best: 50}, {Point: 10, Best: 20}, {Point: 90, Best: 19.5}, {Point: 110, Best: 2}, {Point: 150}}
	if got := in.LongestEscape(); got != 100 {
		t.Errorf("got %d, want the 100 points from 10 to 109", got)
	}
}

// stairs is a Past that falls by 10 a step for 20 steps, and is then noise.
type stairs struct{}

func (stairs) Value(step int) float64    { return 10*float64(max(0, 20-step)) + float64(step%4) }
func (s stairs) Level(step int) float64  { return s.Value(step) }
func (stairs) Progress(step int) float64 { return 10 * float64(max(0, 20-step)) }
func (stairs) Number(step int) int       { return step + 1 }
func (stairs) Time(int) float64          { return 0 }

func TestFactsStillJudge(t *testing.T) {
	facts := Facts{Past: stairs{}, Dim: 2, Noise: 1, Trusted: true, TestMet: true, HasPoints: true, Trend: new(Trend)}
	var states []State
	for facts.Steps = 1; facts.Steps <= 100; facts.Steps++ {
		*facts.Trend = facts.Trend.Extend(stairs{}, facts.Steps, 2)
		facts.Evaluations, facts.Escaped = facts.Steps, facts.Trend.Escaped(stairs{}, 1)
		states = append(states, facts.Advance())
	}
	v := facts.Verdict(Context{Last: 101})
	if !slices.Equal(slices.Compact(states), []State{Warming, Improving, Slowing, Stop}) || facts.StoppedAt != 76 || v.State != Stop {
		t.Errorf("stopped at %d, through %v: %+v", facts.StoppedAt, slices.Compact(states), v)
	}
}

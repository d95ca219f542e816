package stop

import (
	"fmt"
	"math"
	"strings"

	"dfotui/internal/text"
	"dfotui/trace"
)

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
	// Earliest is about the first evaluation at which the state could be Stop. It is 0 if it is Stop, or has no values.
	Earliest int
}

// Context is what only the wording of a verdict needs.
type Context struct {
	Tests   [5]Test
	Last    int // the number of the last evaluation
	Failed  int
	Elapsed float64 // seconds; 0 if unknown
	End     *trace.End
}

// account words the facts. Windows are kept in steps, but told in evaluations, which the user sees.
type account struct {
	*Facts
	Context
	// plateau is the latest steps with no real gain: none above the noise or, while that is not trusted, none at all.
	plateau int
}

// Verdict words the facts. It leaves FirstStop to the caller.
func (f *Facts) Verdict(c Context) Verdict {
	if f.Steps == 0 {
		return Verdict{Reason: withoutValues(c)}
	}
	a := account{Facts: f, Context: c, plateau: plateauLength(f.Past, f.Steps, 0)}
	if f.StoppedAt > 0 && f.Trusted {
		a.plateau = plateauLength(f.Past, f.StoppedAt, f.tolerance()) + f.Steps - f.StoppedAt
	} else if f.Trusted {
		a.plateau = plateauLength(f.Past, f.Steps, f.tolerance())
	}
	v := Verdict{State: f.state(), Evidence: a.evidence()}
	if v.State != Stop {
		v.Earliest = a.earliest()
	}
	v.Reason, v.Outlook = a.reason(v.State), a.outlook(v.Earliest)
	if c.End != nil && c.End.Reason == trace.EndConverged {
		v.Reason = "the solver converged by its own test; " + v.Reason
	}
	return v
}

func withoutValues(c Context) string {
	switch {
	case c.Last == 0:
		return "no evaluation has finished yet"
	case c.Last == 1 && c.Failed == 1:
		return "the only evaluation failed"
	case c.Failed == c.Last:
		return fmt.Sprintf("all %s evaluations failed", text.Count(c.Failed))
	}
	return fmt.Sprintf("no feasible point has been tried in %s", evaluations(c.Last))
}

func evaluations(count int) string { return text.Plural(count, "evaluation") }

// since is the number of evaluations after the first of the latest steps.
func (a account) since(steps int) int { return a.Last - a.Past.Number(max(0, a.Steps-steps)) }

// inEvaluations converts a number of steps at the rate of the run so far.
func (a account) inEvaluations(steps int) int {
	return int(math.Round(float64(steps) * float64(a.Past.Number(a.Steps-1)) / float64(a.Steps)))
}

// needed is the plateau that the window asks for, in evaluations.
func (a account) needed() int {
	if a.StoppedAt > 0 {
		return min(a.since(a.plateau), a.inEvaluations(a.window(a.StoppedAt)))
	}
	return a.since(a.plateau) + a.inEvaluations(a.window(a.Steps)-a.plateau)
}

func (a account) levels(difference float64) string {
	ratio := difference / a.Noise
	if math.IsInf(ratio, 0) || math.IsNaN(ratio) {
		return text.Number(difference, 2)
	}
	if a.Samples > 1 && a.MaxSamples > 0 {
		return text.Number(ratio, 2) + "× its noise" // that of a mean, not of the call that the screen shows
	}
	return text.Number(ratio, 2) + "× the noise"
}

func (a account) gained(steps int) string {
	gain, over := a.gain(steps), evaluations(a.since(steps))
	switch {
	case gain == 0:
		return "gained nothing in the last " + over
	case a.Trusted && a.Noise > 0:
		return fmt.Sprintf("gained %s (%s) in the last %s", text.Number(gain, 2), a.levels(gain), over)
	}
	return fmt.Sprintf("gained %s in the last %s", text.Number(gain, 2), over)
}

// rested tells the length of the plateau.
func (a account) rested() string {
	length := evaluations(a.since(a.plateau))
	switch {
	case a.since(a.plateau) == 0 && a.Steps > 1:
		return "the latest evaluation was a new best"
	case a.Trusted:
		return "no gain above the noise in " + length
	}
	return "no new best in " + length
}

func (a account) reason(state State) string {
	switch {
	case a.Steps == 1:
		return "too early to say: there is only 1 value"
	case a.flat():
		return fmt.Sprintf("all %s values are the same; check that the objective depends on x", text.Count(a.Steps))
	case state == Warming && a.gain(a.quarter()) == 0:
		return "too early to say; " + a.rested() + a.lastedFor()
	case state == Warming:
		return fmt.Sprintf("too early to say; the best %s; %s", a.gained(a.quarter()), a.lastGain())
	case state == Improving:
		return "the best " + a.gained(a.recentSteps())
	case state == Stop:
		return fmt.Sprintf("no gain above the noise (%s) in %s; %s", text.Number(a.Noise, 2), evaluations(a.since(a.plateau)), a.testsMet())
	}
	return a.whatIsMissing()
}

// whatIsMissing names the gap in the evidence that will take the longest to close.
func (a account) whatIsMissing() string {
	switch {
	case a.Dim == 0 && !a.TestMet:
		return a.rested() + "; give --dim to say more"
	case !a.Trusted && a.plateau < a.shortestWindow()/4 && a.gain(a.recentSteps()) > 0:
		return "the best " + a.gained(a.recentSteps()) + ", which may be noise: its level is not known yet"
	case !a.Trusted:
		return a.rested() + ", but the noise level is not known yet"
	case a.doubts():
		return "no clear gain, but " + a.Doubt.String()
	case a.Samples < a.MaxSamples:
		return fmt.Sprintf("no clear gain, but the sample size is only %d of %d; %s", a.Samples, a.MaxSamples, a.rested())
	case !a.bestRests():
		reason := fmt.Sprintf("%s; stop needs %s", a.rested(), text.Count(a.needed()))
		if why := a.whyLonger(); why != "" {
			reason += ", as " + why
		}
		return reason
	case !a.fullSize():
		return fmt.Sprintf("the sample size has only just reached %d; %s", a.MaxSamples, a.rested())
	case !a.levelRests():
		return fmt.Sprintf("the best has stalled, but typical values still improved by %s", a.levels(a.Trend.fall))
	case !a.nearBest():
		return fmt.Sprintf("%s, but recent values lie %s from the best", a.rested(), a.levels(a.Trend.median-a.Best))
	}
	return a.rested() + ", but " + a.testsMet()
}

func (a account) whyLonger() string {
	unescaped := *a.Facts
	if unescaped.Escaped = 0; unescaped.window(a.Steps) < a.window(a.Steps) {
		return "the run escaped a plateau of " + text.Count(a.inEvaluations(a.Escaped))
	}
	_, why := a.patience()
	return why
}

func (a account) testsMet() string {
	var met []string
	for _, test := range a.Tests[:4] {
		if test.Enabled && test.MetNow {
			met = append(met, test.Symbol())
		}
	}
	switch last := len(met) - 1; last {
	case -1:
		return "no enabled test is met"
	case 0:
		return met[0] + " is met"
	default:
		return strings.Join(met[:last], ", ") + " and " + met[last] + " are met"
	}
}

package stop

import (
	"cmp"
	"fmt"
	"math"
	"sort"
	"strings"

	"dfotui/internal/text"
	"dfotui/trace"
)

// Verdict is the advice on a run, with its grounds.
type Verdict struct {
	State State
	// Reason is one sentence. It opens with the heart of it, and ends in what the user can do.
	Reason string
	// Advice is the last clause of Reason, where that only follows from the state and is no remedy of its own.
	Advice string
	// FirstStop is the number of the evaluation at which the state was first Stop, or 0.
	FirstStop int
	// Evidence lists all that Stop needs. In that state, it is as it stood when the state was reached.
	Evidence []Evidence
	// Outlook has further sentences for the decision: recent gains, plateaus, and when the verdict could turn.
	Outlook []string
	// Earliest is about the first evaluation at which the state could be Stop. It is 0 if it is Stop, or has no values.
	Earliest int
}

// Grounds is the Reason without the Advice, for where something else says or does what comes next.
func (v Verdict) Grounds() string { return strings.TrimSuffix(v.Reason, "; "+v.Advice) }

// Context is what only the wording of a verdict needs.
type Context struct {
	Tests   [5]Test
	Last    int // the number of the last evaluation
	Failed  int
	Elapsed float64 // seconds; 0 if unknown
	End     *trace.End

	Pace float64 // seconds an evaluation, of late; 0 if unknown
	// Before is the number of evaluations that are not judged, since the objective changed after them.
	Before int
	// Streak counts the failures that the run ends with, if they are news, and Pruned those of them that were pruned.
	Streak, Pruned int
	Notice         string // the optimizer's own, that it has ended
	Collapsed      bool   // the search no longer leaves one point
	// Odds and WorthOdds are the forecast in words, if there is one: of a new best, and of the gain that the user cares for.
	Odds, WorthOdds string
	// OneOfSeveral says that the log has further objectives, and Unmet that no point meets the requirements.
	OneOfSeveral, Unmet bool
	// AtStop holds the inputs at the point at which the state became Stop.
	AtStop *Inputs
}

// An explanation words the inputs. Windows are kept in points, but told in evaluations, which the user sees.
type explanation struct {
	*Inputs
	Context
	// lastGain began the present plateau: it was the last above the noise or, while that is not trusted, the last of all.
	lastGain Gain
}

// Explain judges a run, and words the verdict. It leaves FirstStop to the caller.
func Explain(in *Inputs, c Context) Verdict {
	if in.Points == 0 {
		grounds, advice := withoutValues(c)
		return Verdict{Reason: grounds + "; " + advice, Advice: advice}
	}
	state, stoppedAt := Judge(in)
	e := explain(in, c)
	if in.ReachedAt > 0 {
		reached := fmt.Sprintf("the true value surely reached the target of %s at #%s", text.Number(in.Target, -1), text.Count(in.ReachedAt))
		return e.worded(Verdict{State: Stop, Evidence: []Evidence{{"target is reached", true, reached}}}, finding{text: reached})
	}
	if finished := e.finishedExactly(state); finished != "" {
		e.Collapsed = e.Collapsed && !e.AtZero // no restart could gain
		return e.worded(Verdict{State: Stop, Evidence: []Evidence{{"nothing is left", true, finished}}}, finding{text: finished})
	}
	if in.Box.Searched && state == in.judgeBox() {
		return e.boxVerdict(state)
	}
	if state == Stop && stoppedAt == 0 {
		v := Verdict{State: Stop, Evidence: []Evidence{{"a gain is unlikely", true, c.WorthOdds}}}
		return e.worded(v, finding{text: "not worth going on: " + c.WorthOdds})
	}
	v := Verdict{State: state}
	grounds := e
	if v.State == Stop && c.AtStop != nil {
		grounds = explain(c.AtStop, Context{Last: c.AtStop.Now.Number, Before: c.Before})
		e.lastGain = grounds.lastGain
	}
	v.Evidence = grounds.evidence()
	if grounds.Last < c.Last {
		for i := range v.Evidence {
			v.Evidence[i].Detail = fmt.Sprintf("at #%s, %s", text.Count(grounds.Last), v.Evidence[i].Detail)
		}
	}
	if v.State != Stop {
		v.Earliest = e.earliest()
	}
	return e.worded(v, e.finding(v.State))
}

// finishedExactly words a stop that needs no wait, since there is no noise to hide a gain. It is empty for any other run.
func (e explanation) finishedExactly(state State) string {
	converged := e.End != nil && e.End.Reason == trace.EndConverged
	noiseless := e.Trusted && (e.Rounding || e.Noise <= harmlessNoise*math.Abs(e.Best))
	switch {
	case e.AtZero:
		return "the best value is 0 within the precision of the numbers"
	case state == Slowing && converged && noiseless && e.unfinished() == finished:
		return "the best value changes only in its last digits"
	}
	return ""
}

// A finding is the main clause of a reason.
type finding struct {
	text   string
	remedy string // what the user can do about just this, if anything
	// The outlook does not repeat a recent gain, or the length of the plateau, that the text has told.
	tellsGain, tellsPlateau bool
}

// worded gives a verdict its reason and its outlook.
func (e explanation) worded(v Verdict, f finding) Verdict {
	closing := f.remedy
	if closing == "" {
		v.Advice = e.advice(v.State)
		closing = v.Advice
	}
	v.Reason = strings.Join(append(e.news(), f.text, closing), "; ")
	v.Outlook = e.outlook(f, v.Earliest)
	return v
}

// advice is what to do where the finding has no remedy of its own.
func (e explanation) advice(state State) string {
	converged := e.End != nil && e.End.Reason == trace.EndConverged
	ended := e.End != nil || e.Notice != ""
	switch {
	case e.Streak > e.Pruned, e.End != nil && e.End.Reason == trace.EndFailed:
		return "find out why it fails before you go on"
	case e.Unmet:
		return "no point meets the requirements, so " + loosenOrSearch
	case e.OneOfSeveral:
		return "go by the front, which may still move"
	case converged, ended && state == Stop:
		return "there is nothing more to do"
	case e.Collapsed:
		return "stop it, or start it again elsewhere"
	case ended && e.Odds != "":
		return "run it for longer if the forecast is worth it"
	case ended:
		return "run it for longer to know more"
	case state == Stop:
		return "you can stop now"
	case state == Improving, e.Odds == "":
		return "let it run"
	}
	return "go on if the forecast is worth it"
}

const loosenOrSearch = "loosen them or search further"

func explain(in *Inputs, c Context) explanation {
	var tolerance float64
	if in.Trusted {
		tolerance = in.tolerance()
	}
	return explanation{in, c, in.plateauStart(in.Now.Best, tolerance)}
}

func withoutValues(c Context) (grounds, advice string) {
	switch {
	case c.Last == 0 && c.End != nil:
		return "no evaluation finished", "start it again"
	case c.Last == 0:
		return "no evaluation has finished yet", "there is nothing to do but wait"
	case c.Last == c.Before:
		return "no evaluation has finished since the objective changed", "there is nothing to do but wait"
	case c.Last == 1 && c.Failed == 1:
		return "the only evaluation failed", "find out why"
	case c.Failed == c.Last:
		return fmt.Sprintf("all %s evaluations failed", text.Count(c.Failed)), "find out why"
	}
	return "no feasible point has been tried in " + evaluations(c.Last), "check the requirements, and " + loosenOrSearch
}

// news is what the run's owner must know before any talk of gains.
func (e explanation) news() (news []string) {
	switch streak := "the last " + evaluations(e.Streak); {
	case e.Streak == 0:
	case e.Pruned == e.Streak:
		news = append(news, streak+" failed to finish, as they were pruned")
	case e.Pruned > 0:
		news = append(news, streak+" failed or were pruned")
	default:
		news = append(news, streak+" failed")
	}
	switch {
	case e.End != nil && e.End.Reason == trace.EndConverged:
		news = append(news, "the solver converged by its own test")
	case e.Notice != "":
		news = append(news, fmt.Sprintf("the optimizer says that it has ended (%s)", e.Notice))
	case e.Collapsed:
		news = append(news, "the search has collapsed to a point, so only a restart can gain more")
	}
	return news
}

func (e explanation) finding(state State) finding {
	opening := cmp.Or(e.Odds, "too early to say") + "; "
	switch {
	case e.Points == 1 && e.Now.Number-e.Before-e.Failed > 1:
		return finding{text: "too early to say: only 1 point has been tried"}
	case e.Points == 1:
		return finding{text: "too early to say: there is only 1 value"}
	case e.unfinished() == allEqual && e.Medians.Points > 1:
		same := fmt.Sprintf("the values at all %s points are the same", text.Count(e.Points))
		return finding{text: same, remedy: "check that the objective depends on x", tellsPlateau: true}
	case state == Warming && e.gainAfter(e.quarterStart()) == 0:
		return finding{text: opening + e.rested(), tellsPlateau: true}
	case state == Warming:
		return finding{text: opening + "the best " + e.gainedAfter(e.quarterStart()), tellsGain: true}
	case state == Improving:
		return finding{text: "the best " + e.gainedLately(), tellsGain: true}
	case state == Stop:
		return finding{text: e.stopReason(), tellsPlateau: true}
	}
	return e.whatIsMissing()
}

func (e explanation) stopReason() string {
	reason := "no gain above the noise in " + evaluations(e.Last-e.lastGain.Number)
	if e.Met == [4]bool{} && e.AtStop != nil {
		return fmt.Sprintf("%s; %s at #%s", reason, testsMet(e.AtStop.Met, "was", "were"), text.Count(e.AtStop.Now.Number))
	}
	return reason + "; " + testsMet(e.Met, "is", "are")
}

// whatIsMissing names the gap in the evidence that will take the longest to close.
func (e explanation) whatIsMissing() finding {
	const giveNoise = "give it with --noise-abs if you know it, or go by the forecast"
	gaining := e.gain(e.recentPoints())
	rested := func(gap, remedy string) finding {
		return finding{text: e.rested() + gap, remedy: remedy, tellsPlateau: true}
	}
	switch {
	case e.Failing && gaining > clearGain*e.Noise:
		return finding{text: "until then the best was improving"}
	case e.Dim == 0 && e.Met == [4]bool{}:
		return rested("", "give the number of variables with --dim")
	case !e.Trusted && e.Points-e.lastGain.Point < e.shortestWindow()/4 && gaining > 0:
		return finding{text: "the best " + e.gainedLately() + ", which may be noise: its level is still a guess", tellsGain: true}
	case !e.Trusted:
		return rested(", but the noise level is still a guess", giveNoise)
	case e.unfinished() == doubted:
		doubt, remedy, _ := strings.Cut(e.Doubt.String(), "; ")
		return finding{text: "no clear gain, but " + doubt, remedy: remedy}
	case e.Samples < e.MaxSamples:
		return rested(", but the solver is still adding calls to see smaller gains", "")
	case !e.bestRests():
		return rested("; stop "+e.needs(), "")
	case e.unfinished() == smallSample:
		return rested(", but the solver has only just begun to see smaller gains", "")
	case !e.medianRests():
		return rested(", but typical values still improved by "+e.levels(e.Medians.Fall), "")
	case !e.settled():
		return rested(", but "+e.spread(), "")
	}
	return rested(", but "+testsMet(e.Met, "is", "are"), "")
}

func evaluations(count int) string { return text.Plural(count, "evaluation") }

// inEvaluations converts a number of points at the rate of the run so far.
func (e explanation) inEvaluations(points int) int {
	return int(math.Round(float64(points) * float64(e.Now.Number-e.Before) / float64(e.Points)))
}

// needs tells the plateau that the window asks for.
func (e explanation) needs() string {
	needed := e.Last - e.lastGain.Number + e.inEvaluations(e.window(e.Points)-1-(e.Points-e.lastGain.Point))
	why, unescaped := e.whyPatient(), *e.Inputs
	unescaped.Escaped = 0
	if unescaped.window(e.Points) < e.window(e.Points) {
		why = "the run escaped a plateau of " + text.Count(e.inEvaluations(e.Escaped))
	}
	return strings.TrimSuffix(fmt.Sprintf("needs %s, as %s", text.Count(needed), why), ", as ")
}

func (e explanation) levels(difference float64) string {
	ratio := difference / e.Noise
	if math.IsInf(ratio, 0) || math.IsNaN(ratio) {
		return text.Number(difference, 2)
	}
	if e.Calls > 1 {
		return text.Number(ratio, 2) + "× the noise of a mean" // the screen shows that of a call
	}
	return text.Number(ratio, 2) + "× the noise"
}

// quarterStart is the evaluation after which the last quarter of the run begins.
func (e explanation) quarterStart() int { return e.Last - (e.Last-e.Before+3)/4 }

// gainAfter is what the best value has gained since an evaluation.
func (e explanation) gainAfter(number int) float64 {
	if len(e.Gains) == 0 || number >= e.Now.Number {
		return 0
	}
	return e.Gains[max(0, sort.Search(len(e.Gains), func(i int) bool { return e.Gains[i].Number > number })-1)].Best - e.Now.Best
}

func (e explanation) gainedAfter(number int) string {
	gain, over := e.gainAfter(number), evaluations(e.Last-number)
	switch {
	case gain == 0:
		return "gained nothing in the last " + over
	case e.Trusted && e.Noise > 0:
		return fmt.Sprintf("gained %s (%s) in the last %s", text.Number(gain, 2), e.levels(gain), over)
	}
	return fmt.Sprintf("gained %s in the last %s", text.Number(gain, 2), over)
}

// gainedLately tells the gain that decides whether a run is improving, over a stretch that holds just that gain.
func (e explanation) gainedLately() string {
	before := e.Points - e.recentPoints() + 1
	start := e.Now.Number - e.inEvaluations(e.recentPoints()-1)
	next := max(1, sort.Search(len(e.Gains), func(i int) bool { return e.Gains[i].Point > before }))
	first := e.Now
	if next < len(e.Gains) {
		first = e.Gains[next]
	}
	return e.gainedAfter(min(max(start, e.Gains[next-1].Number), first.Number-1))
}

// rested tells the length of the plateau.
func (e explanation) rested() string {
	length := e.Last - e.lastGain.Number
	switch {
	case length == 0 && e.Points > 1:
		return "the latest evaluation was a new best"
	case e.Trusted:
		return "no gain above the noise in " + evaluations(length)
	}
	return "no new best in " + evaluations(length)
}

func testsMet(met [4]bool, singular, plural string) string {
	var symbols []string
	for i := range met {
		if met[i] {
			symbols = append(symbols, fmt.Sprint("φ", i+1))
		}
	}
	switch last := len(symbols) - 1; last {
	case -1:
		return "no enabled test " + singular + " met"
	case 0:
		return symbols[0] + " " + singular + " met"
	default:
		return strings.Join(symbols[:last], ", ") + " and " + symbols[last] + " " + plural + " met"
	}
}

package monitor

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"dfotui/engine/internal/answer"
	"dfotui/engine/stop"
	"dfotui/internal/text"
	"dfotui/noiseest"
	"dfotui/trace"
)

// tiedChance is the chance of being the better answer, above which a candidate cannot be told from the chosen one.
const tiedChance = 0.05

// A Confirmation is what fresh calls have shown of another log's best points.
type Confirmation struct {
	Of string `json:"of"` // that log
	// Candidates has the chosen one first, and then the others from the likeliest to be better.
	Candidates []Candidate `json:"candidates"`
	// Luck is how much better the log's best value is than the truth at its point, and LuckError the half width of
	// a 95% interval for that. They are NaN if unknown, as when the fresh calls contradict the log, or the simulator has changed since.
	Luck      trace.Float `json:"luck"`
	LuckError trace.Float `json:"luck_error"`
	// Deterministic says that calls with different seeds agree.
	Deterministic bool `json:"deterministic"`
	// Contradiction is an example, in words, of how the fresh calls disagree with the log; nil if they do not.
	Contradiction *string `json:"contradiction"`

	loggedBest Candidate
}

// A Candidate is one of those points. What is unknown is NaN.
type Candidate struct {
	Eval   int         `json:"eval"` // its number in that log; 0 for a solver's answer that was never called
	Point  trace.Point `json:"-"`
	Params rawObject   `json:"params"`
	Logged trace.Float `json:"logged"`
	Calls  int         `json:"calls"`
	Failed int         `json:"failed"`
	// F is its true value by the fresh calls alone, within a 95% interval.
	F    trace.Float `json:"f"`
	Low  trace.Float `json:"low"`
	High trace.Float `json:"high"`
	// ChanceFeasible is that of meeting the requirements, and ChanceBetter that of being a better answer than the chosen one.
	ChanceFeasible trace.Float `json:"chance_feasible"`
	ChanceBetter   trace.Float `json:"chance_better"`
	Chosen         bool        `json:"chosen"`
	Tied           bool        `json:"tied"`  // it cannot be told from the chosen one
	Risky          bool        `json:"risky"` // its value is better, but it may break a requirement
}

// rawObject is JSON that is written as it stands.
type rawObject string

// MarshalJSON implements json.Marshaler.
func (o rawObject) MarshalJSON() ([]byte, error) { return []byte(o), nil }

// UnmarshalJSON implements json.Unmarshaler.
func (o *rawObject) UnmarshalJSON(data []byte) error {
	*o = rawObject(data)
	return nil
}

// Name is the candidate's number in the log, or "unlogged" for a solver's answer that was never called.
func (c Candidate) Name() string {
	if c.Eval == 0 {
		return "unlogged"
	}
	return "#" + text.Count(c.Eval)
}

// Text is its true value, as in "4,336 ± 80". It is empty if there is none.
func (c Candidate) Text() string {
	half := float64(c.High - c.F)
	switch {
	case !c.F.Finite():
		return ""
	case half > 0:
		return text.Measured(float64(c.F), half/2) + " ± " + text.Number(half, 2)
	}
	return text.Number(float64(c.F), 6)
}

// LoggedText is its value in the log. It is empty if there is none.
func (c Candidate) LoggedText() string {
	if !c.Logged.Finite() {
		return ""
	}
	if half := float64(c.High - c.F); half > 0 {
		return text.Measured(float64(c.Logged), half/2)
	}
	return text.Number(float64(c.Logged), 6)
}

// Standing says in a word or two what became of it.
func (c Candidate) Standing() string {
	switch {
	case c.Chosen && c.ChanceFeasible < 0.5:
		return "nearest"
	case c.Chosen:
		return "use this"
	case c.Calls > 0 && c.Failed == c.Calls:
		return "failed"
	case c.Tied:
		return "tied"
	case c.Risky:
		return "risky"
	case c.Calls == 0:
		return "not called"
	case !c.ChanceBetter.Finite():
		return ""
	case c.ChanceFeasible < 0.5:
		return "infeasible"
	}
	return "worse"
}

func (s *Snapshot) isConfirmation() bool { return s.Header != nil && s.Header.Confirm != nil }

// findings is nil unless the run is a confirmation, and has an answer.
func (s *Snapshot) findings() *trace.Findings {
	iter := s.solversAnswer()
	if !s.isConfirmation() || iter == nil || iter.Findings == nil {
		return nil
	}
	f, count := iter.Findings, len(s.Header.Confirm.Candidates)
	if len(f.Standings) != count || f.Chosen < 0 || f.Chosen >= count {
		return nil
	}
	return f
}

// rejudged says that the requirements are not those that the calls were spent on.
func (s *Snapshot) rejudged() bool {
	return !slices.Equal(s.Settings.Require.List(), s.l.recorded.Require.List())
}

// confirmedAnswer takes the value as the confirmation gives it. Only where the requirements
// have changed since may another of its candidates take the chosen one's place.
func (s *Snapshot) confirmedAnswer(focus int, f *trace.Findings) (*Recommendation, answer.Feasibility) {
	chosen, e := f.Standings[f.Chosen], s.estimator(focus)
	if f.Deterministic {
		s.Noise, s.BestNoise = noiseest.Estimate{Source: noiseest.Repeats, Trusted: true}, 0
	}
	r := s.newRecommendation(answer.Normal(s.c.sign*float64(chosen.F), float64(chosen.SE)), s.Iter.X)
	feasibility := e.addSolversOutputs(r, s.Iter)
	if s.rejudged() {
		return e.chooseEvaluated()
	}
	return r, feasibility
}

// Confirmation is nil unless the run is one of `dfotui confirm`, and a call has given a value.
func (s *Snapshot) Confirmation() *Confirmation {
	f := s.findings()
	if f == nil {
		return nil
	}
	plan, unknown := s.Header.Confirm, trace.Float(math.NaN())
	c := &Confirmation{Of: plan.Of, Luck: unknown, LuckError: unknown, Deterministic: f.Deterministic, Contradiction: orNull(f.Contradiction)}
	use := cmp.Or(s.Nearest, s.Recommended)
	for i, planned := range plan.Candidates {
		standing := f.Standings[i]
		e := answer.Normal(float64(standing.F), float64(standing.SE))
		candidate := Candidate{
			Eval: planned.Eval, Point: planned.X, Params: rawObject(s.Space.JSON(planned.X)), Logged: planned.F,
			Calls: standing.Calls, Failed: standing.Failed,
			F: standing.F, Low: trace.Float(e.Low), High: trace.Float(e.High), ChanceFeasible: trace.Float(standing.Feasible),
			ChanceBetter: trace.Float(standing.Better), Chosen: use != nil && slices.Equal(planned.X, use.Point),
		}
		if !candidate.Chosen && standing.Better > tiedChance {
			lower := s.c.sign*float64(standing.F-f.Standings[f.Chosen].F) < 0
			candidate.Risky = lower && standing.Feasible < sureChance
			candidate.Tied = !candidate.Risky
		}
		if s.rejudged() {
			candidate.ChanceFeasible, candidate.ChanceBetter = unknown, unknown
			candidate.Tied, candidate.Risky = false, false
		}
		if candidate.Chosen {
			candidate.F, candidate.Low, candidate.High = trace.Float(use.F), trace.Float(use.Low), trace.Float(use.High)
		}
		if len(s.Requirements) == 0 {
			candidate.ChanceFeasible = unknown
		} else if candidate.Chosen {
			candidate.ChanceFeasible = trace.Float(use.ChanceFeasible)
		}
		c.Candidates = append(c.Candidates, candidate)
	}
	if c.loggedBest = c.Candidates[0]; f.Contradiction == "" && s.c.first == 0 {
		c.Luck, c.LuckError = trace.Float(s.c.sign)*(c.loggedBest.F-c.loggedBest.Logged), c.loggedBest.High-c.loggedBest.F
	}
	rank := func(c Candidate) float64 {
		if c.Chosen {
			return math.Inf(-1)
		}
		if !c.ChanceBetter.Finite() {
			return 0
		}
		return -float64(c.ChanceBetter)
	}
	slices.SortStableFunc(c.Candidates, func(a, b Candidate) int { return cmp.Or(cmp.Compare(rank(a), rank(b)), b.Calls-a.Calls) })
	return c
}

// luckText says how much of the log's best value was luck.
func (c *Confirmation) luckText() string {
	best := c.loggedBest
	if c.Deterministic || !c.Luck.Finite() || !c.LuckError.Finite() {
		return ""
	}
	claim := fmt.Sprintf("the log's best, %s at %s, is really %s", best.LoggedText(), best.Name(), best.Text())
	if c.Luck <= c.LuckError {
		return claim
	}
	return claim + ", so about " + text.Number(float64(c.Luck), 2) + " of it was luck"
}

// rivalsText says which other candidates may be the better answer.
func (c *Confirmation) rivalsText() (sentences []string) {
	if tied := c.names(func(c Candidate) bool { return c.Tied }); tied != "" {
		sentences = append(sentences, tied+" cannot be told from it")
	}
	if risky := c.names(func(c Candidate) bool { return c.Risky }); risky != "" {
		sentences = append(sentences, risky+" did better, but may break a requirement")
	}
	switch {
	case sentences != nil:
		return sentences
	case len(c.Candidates) == 1:
		return []string{"the log has no other candidate"}
	}
	return []string{"no other candidate is likely to be better"}
}

// names lists some candidates, as in "#3, #8 and #9".
func (c *Confirmation) names(wanted func(Candidate) bool) string {
	const most = 5
	var names []string
	for _, candidate := range c.Candidates {
		if wanted(candidate) {
			names = append(names, candidate.Name())
		}
	}
	if len(names) > most {
		names = append(names[:most-1], fmt.Sprint(len(names)-most+1, " more"))
	}
	if last := len(names) - 1; last > 0 {
		return strings.Join(names[:last], ", ") + " and " + names[last]
	}
	return strings.Join(names, "")
}

// confirmationVerdict takes the place of the one on a search, whose tests and forecast do not apply.
func (s *Snapshot) confirmationVerdict() stop.Verdict {
	c, v := s.Confirmation(), stop.Verdict{State: stop.Warming, Advice: "let it go on"}
	finished := s.End != nil && (s.End.Reason == trace.EndBudget || s.End.Reason == trace.EndConverged)
	if s.End != nil {
		v.Advice = "resume to finish"
	}
	if c == nil {
		v.Reason = "no fresh call has given a value yet; " + v.Advice
		return v
	}
	chosen := c.Candidates[0]
	grounds := fmt.Sprintf("confirming %s: %s leads after %s", text.Plural(len(c.Candidates), "candidate"), chosen.Name(), text.Plural(s.Calls, "call"))
	if finished {
		v.State, v.FirstStop, v.Advice = stop.Stop, s.Evaluations, "use it"
		grounds = fmt.Sprintf("%s is confirmed by %s", chosen.Name(), text.Plural(chosen.Calls-chosen.Failed, "fresh call"))
	}
	unsure := chosen.ChanceFeasible < sureChance
	switch {
	case c.Contradiction != nil:
		grounds = "fresh calls contradict the log (" + *c.Contradiction + "), so the simulator or the order of its variables differs"
		v.Advice, v.Outlook = "check the command", []string{"the answer rests on the fresh calls alone"}
	case s.rejudged():
		grounds = "the calls were spent under other requirements, so " + chosen.Name() + " is only the best that they show"
		v.State, v.FirstStop, v.Advice = stop.Warming, 0, "resume with these and a larger --budget"
	case !finished:
	case s.Nearest != nil:
		grounds, v.Advice = "no candidate meets the requirements in fresh calls", "search on with dfotui run --from"
	case c.Deterministic:
		grounds = "calls with different seeds repeat the log's values, so " + chosen.Name() + " stands"
		v.Outlook = append(v.Outlook, "if the simulator draws random numbers, it ignored the seed and has only repeated its luck; pass it {seed}")
	case unsure:
		grounds = fmt.Sprintf("%s has only a %s chance of meeting the requirements", chosen.Name(), text.Chance(float64(chosen.ChanceFeasible)))
		v.Advice = "resume with a larger --budget to be surer"
	case !chosen.Low.Finite():
		grounds, v.Advice = "the calls so far do not show the noise", "resume with a larger --budget"
	}
	v.Reason = grounds + "; " + v.Advice
	if chosen.Failed > 0 {
		v.Outlook = append(v.Outlook, fmt.Sprintf("%d of its %d calls failed", chosen.Failed, chosen.Calls))
	}
	if !c.Deterministic && !s.rejudged() {
		v.Outlook = append(v.Outlook, c.rivalsText()...)
	}
	if luck := c.luckText(); luck != "" {
		v.Outlook = append(v.Outlook, luck)
	}
	return v
}

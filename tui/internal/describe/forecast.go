package describe

import (
	"math"
	"strings"

	"dfotui/engine/monitor"
	"dfotui/engine/stop"
	"dfotui/internal/text"
	"dfotui/tui/internal/canvas"
	"dfotui/tui/internal/ui"
)

// Reason is the verdict's, less the odds, which stand beside it. Its advice may be left to a row that names the keys.
func Reason(s *monitor.Snapshot, withAdvice bool) string {
	reason := ui.If(withAdvice, s.Verdict.Reason, s.Verdict.Grounds())
	if name := OneOfSeveral(s); name != "" {
		reason = "on " + name + " only: " + reason
	}
	if s.Forecast == nil {
		return reason
	}
	if s.Forecast.Worth > 0 {
		reason = strings.Replace(reason, s.Forecast.WorthOdds(), "the gain that you asked for is unlikely", 1)
	}
	return strings.Replace(reason, s.Forecast.Odds()+"; ", "", 1)
}

// ReasonFits reports whether the verdict and all of its reason fit in a row.
func ReasonFits(row canvas.Area, s *monitor.Snapshot) bool {
	const padding = 3
	return row.Width(Verdict(s.Verdict.State))+padding+row.Width(ui.Plain(Reason(s, true))) <= row.W
}

// Forecast words the odds and the size of a gain, from the longest wording.
func Forecast(s *monitor.Snapshot) []ui.Line {
	f := s.Forecast
	if f.From == f.Limit {
		return []ui.Line{ui.Plain(f.Odds())}
	}
	chance, of := ui.Strong(text.Chance(f.Chance)+" chance"), "of a new best"
	if f.Worth > 0 {
		chance, of = ui.Strong(text.Chance(f.ChanceOfWorth)+" chance"), "of gaining "+text.Number(f.Worth, 6)
	}
	more := text.Count(f.Evaluations) + " more"
	timed := more + ui.If(f.Seconds >= 1, " ("+text.Seconds(f.Seconds)+")", "")
	var wordings []ui.Line
	if Lucky(s) { // that comes first, or a high chance would read as a reason to go on
		for _, within := range []string{" in " + f.Horizon(), " in " + timed, " in " + more, ""} {
			wordings = append(wordings, ui.Words(ui.Plain("a new best would likely be luck:"), chance, ui.Plain("of one"+within)))
		}
		return append(wordings, ui.Words(chance, ui.Plain("of a luckier value")))
	}
	high := ui.If(f.High > 0, "1 in 10 would gain over "+text.Number(f.High, 2), "")
	for _, w := range [][2]string{{f.Horizon(), f.Gains()}, {f.Horizon(), high}, {timed, high}, {more, high}, {timed, ""}, {more, ""}} {
		wordings = append(wordings, ui.Words(chance, ui.Plain(of+" in "+w[0]+ui.If(w[1] == "", "", "; "+w[1]))))
	}
	return append(wordings, ui.Words(chance, ui.Plain(of)))
}

// Lucky reports whether the chance of a new best must not be read as a reason to go on.
func Lucky(s *monitor.Snapshot) bool {
	f := s.Forecast
	return f != nil && f.Worth == 0 && (f.High <= f.Luck || s.Verdict.State == stop.Stop && f.Median <= f.Luck)
}

// Hindsight says what the whole run went on to gain within the horizon of an earlier forecast. It is empty at the run's end.
func Hindsight(then, whole *monitor.Snapshot) string {
	if then.Forecast == nil || whole.Evaluations <= then.Evaluations || whole.Direction != then.Direction {
		return ""
	}
	count := min(then.Forecast.Evaluations, whole.Evaluations-then.Evaluations)
	gain := whole.Gained(then.Evaluations, then.Evaluations+count)
	if math.IsNaN(gain) {
		return "" // the objective changed later
	}
	return "the " + ui.If(count < then.Forecast.Evaluations, "remaining ", "next ") + text.Plural(count, "evaluation") +
		" really gained " + ui.If(gain > 0, text.Number(gain, 2), "nothing")
}

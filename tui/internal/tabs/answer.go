package tabs

import (
	"slices"
	"strings"

	"dfotui/engine/monitor"
	"dfotui/engine/stop"
	"dfotui/internal/text"
	"dfotui/trace"
	"dfotui/tui/internal/canvas"
	"dfotui/tui/internal/describe"
	"dfotui/tui/internal/runs"
	"dfotui/tui/internal/ui"
)

// answer is what follows the verdict on the overview: the forecast, the next step, and whatever puts them in doubt.
// If that takes more than so many rows, each gets one.
func answer(area canvas.Area, r *runs.Run, s *monitor.Snapshot, rows int) (lines []ui.Line) {
	var parts []ui.Line
	if s.Forecast != nil {
		parts = append(parts, ui.FirstFit(area, describe.Forecast(s)...))
	} else if s.Best != nil && (!r.Finished() || r.Replay) {
		parts = append(parts, ui.FirstFit(area, ui.Muted("the odds of a gain will show from the tenth value on"), ui.Muted("too few values for odds")))
	}
	if r.Replay {
		parts = append(parts, ui.Labelled("in hindsight:", ui.Plain(describe.Hindsight(s, r.Snapshot))))
	} else if advice, action := nextStep(r, s); advice != "" {
		parts = append(parts, ui.Words(ui.Strong(advice), ui.Keyed(action)))
	}
	for _, finding := range s.Findings() {
		if s.DirectionAssumed && strings.HasPrefix(finding, "lower values are assumed") {
			finding = "lower is assumed to be better; if higher is, press d or give --maximize"
		}
		parts = append(parts, ui.Caution("! "+finding))
	}
	for _, part := range parts {
		lines = append(lines, area.Wrap(part, ui.If(strings.HasPrefix(part.String(), "!"), 2, 0))...)
	}
	return ui.If(len(lines) > rows, parts, lines)
}

// nextStep gives advice, and the keys that act on it in brackets.
func nextStep(r *runs.Run, s *monitor.Snapshot) (advice, action string) {
	stopped, f := s.Verdict.State == stop.Stop, s.Forecast
	copying := ui.If(len(s.Space) > 0 && s.Best != nil, "[Y] to copy the point", "")
	confirming := ui.If(r.CanConfirm() && s.Recommended != nil && s.Recommended.SE != 0, "[C] to confirm", "")
	watching := r.Controllable() && s.Settings.AutoStop != trace.AutoStopOff
	switch phase := r.Phase(); {
	case !r.Loaded:
		return "", ""
	case s.Nearest != nil && !failing(s) && !r.Paused() && phase != runs.Stopping:
		goOn := ui.If(r.CanResume(), "[R] to resume", "[6] to see why")
		return "No point meets the requirements" + ui.If(r.Growing(), " yet.", "."), press("[r] to change them", goOn)
	case describe.OneOfSeveral(s) != "" && s.Best != nil && !failing(s) && !r.Paused():
		return "The other objectives may still gain.", press("[6] to choose a point on the front")
	case r.CanResume() && stopped:
		return ending(phase, s), press(copying, confirming, "[R] to resume")
	case r.CanResume():
		return ending(phase, s), press("[R] to resume", confirming, copying)
	case r.Finished() || phase == runs.Failed || s.Layout.Ended != "":
		return ending(phase, s), press(copying, confirming)
	case phase == runs.Stopping:
		return "The run is stopping.", press(copying)
	case phase == runs.Pausing:
		return "The run will pause once its calls in flight finish.", ""
	case r.Paused() && r.Controllable():
		return "The run is paused.", press("[space] to continue", "[s] to stop")
	case failing(s):
		return "The latest evaluations failed.", press("[v] to see why", ui.If(r.Controllable(), "[space] to pause", ""))
	case s.Best == nil && s.Infeasible > 0:
		return "The log marks every value as infeasible.", press("[v] to see them")
	case s.Best == nil:
		return "No evaluation has given a usable value.", press("[v] to see them")
	case stopped && r.Controllable():
		return "You can stop now.", press("[s] to stop", copying)
	case stopped:
		return "You can stop the optimizer now.", press(copying)
	case f != nil && f.From == f.Limit:
		return "A better value looks impossible.", press(ui.If(r.Controllable(), "[s] to stop", ""), copying)
	case watching:
		return "Let it run.", "It will stop by itself once more is unlikely to pay."
	case s.Verdict.State == stop.Improving || f == nil:
		return "Let it run.", press(ui.If(r.Controllable(), "[a] to have it stop once more is unlikely to pay", ""))
	case f.High <= f.Luck && f.Worth == 0 && r.Controllable():
		return "Any gain is likely to be luck.", press("[s] to stop", "[a] to stop when sure")
	case f.High <= f.Luck && f.Worth == 0:
		return "Any gain is likely to be luck.", "Stop the optimizer, or wait to be sure."
	case f.Worth > 0:
		return "Go on if those odds are worth it.", press(ui.If(r.Controllable(), "[a] to stop once they stay poor", ""))
	}
	return ui.If(f.High > 0, "Go on if such a gain is worth it.", "Go on if those odds are worth it."), press("[w] to say what gain is enough")
}

func press(choices ...string) string {
	choices = slices.DeleteFunc(choices, func(choice string) bool { return choice == "" })
	if last := len(choices) - 1; last > 0 {
		choices[last] = "or " + choices[last]
	}
	return ui.If(len(choices) == 0, "", "Press "+strings.Join(choices, ", ")+".")
}

func ending(phase runs.Phase, s *monitor.Snapshot) string {
	switch {
	case phase == runs.Dead || phase == runs.Unfinished:
		return "Its runner is gone."
	case phase == runs.Failed:
		return "The run failed."
	case s.End != nil && s.End.Reason == trace.EndBudget:
		return "The budget is spent."
	case s.End != nil && s.End.Reason == trace.EndMaxTime:
		return "Its time is up."
	}
	return "The run has ended."
}

// failing is true if the run ends in several failures that were not prunings.
func failing(s *monitor.Snapshot) bool {
	const several = 5
	for row := s.Rows - several; row < s.Rows; row++ {
		if row < 0 || s.Row(row).Failure == "" || s.Row(row).Failure == "pruned" {
			return false
		}
	}
	return true
}

// tally counts the evaluations that failed, and apart from them those that were pruned or imported.
func tally(s *monitor.Snapshot) ui.Line {
	return canvas.Join(", ", ui.Caution(ui.If(s.Failed > s.Pruned, text.Count(s.Failed-s.Pruned)+" failed", "")),
		ui.Muted(ui.If(s.Pruned > 0, text.Count(s.Pruned)+" pruned", "")),
		ui.Muted(ui.If(s.Imported() > 0, text.Count(s.Imported())+" imported", "")))
}

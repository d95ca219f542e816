package monitor

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"dfotui/internal/text"
	"dfotui/noiseest"
	"dfotui/trace"
)

func (s *Snapshot) warnings() []string {
	warnings := slices.Clone(s.Layout.Warnings)
	for _, event := range s.Events {
		if event.Kind == trace.EventWarning && !slices.Contains(warnings, event.Text) {
			warnings = append(warnings, event.Text)
		}
	}
	// A runner writes a header first, so these are most likely a script's own lines under a trace's names.
	if s.Header == nil && s.Rows == 0 && (s.Iter != nil || s.Calls > 0) {
		warnings = append(warnings, `the log has lines of type "iter" or "call", but no evaluation; if those are the evaluations, give --format jsonl`)
	}
	warnings = slices.Concat(warnings, s.outputWarnings(), s.findingWarnings())
	if s.v.horizon.Seconds > 0 && s.Forecast != nil && s.Forecast.Seconds == 0 {
		warnings = append(warnings, "the log has no clock, so the forecast cannot look a time ahead; give --horizon in evaluations, as in 200 or 50%")
	}
	if measured, ok := s.contradictsGivenNoise(); ok {
		warnings = append(warnings, fmt.Sprintf("the given noise level is %s, but the data show about %s; check it, or leave it out to have it estimated",
			text.Number(s.Noise.Abs, 2), text.Number(measured, 2)))
	}
	return warnings
}

// contradictsGivenNoise compares a given level with a trusted measurement. Deterministic noise
// hides from history, so a measurement that arithmetic's own errors could give contradicts nothing.
func (s *Snapshot) contradictsGivenNoise() (measured float64, contradicts bool) {
	if s.Noise.Source != noiseest.Given || s.Best == nil {
		return 0, false
	}
	const arithmetic = 1e-11 // of f, after a long computation
	own := s.c.checkpointAt(after(s.Rows)).noise.At(s.c.sign * s.Best.F)
	differs := own.Abs > 10*s.Noise.Abs || own.Abs < s.Noise.Abs/10
	return own.Abs, own.Trusted && own.Source != noiseest.Rounding && !(own.Rel < arithmetic) && differs
}

// findingWarnings says what the checks have changed in the run, or could not settle.
func (s *Snapshot) findingWarnings() (warnings []string) {
	found := s.checks.findingsAt(s.Rows)
	if s.checks.unordered {
		warnings = append(warnings, unorderedWarning(s.Layout.Order))
	}
	if warning := s.directionWarning(found); warning != "" {
		warnings = append(warnings, warning)
	}
	if penalties := slices.Compact(slices.Sorted(slices.Values(slices.Concat(found.guessed, found.told)))); penalties != nil {
		warnings = append(warnings, fmt.Sprintf("the other values do not lead up to exactly %s, so that is taken for a failure and set aside; say so with --penalty %[2]g, or keep it with --penalty none",
			text.Exact(penalties, " or "), penalties[len(penalties)-1]))
	}
	if change := found.change; change.Row > 0 && math.IsNaN(change.Shift) {
		warnings = append(warnings, fmt.Sprintf("the objective changed after evaluation %d, so only the evaluations since are judged", s.l.number(change.Row-1)))
	} else if change.Row > 0 {
		way := "higher"
		if change.Shift < 0 {
			way = "lower"
		}
		warnings = append(warnings, fmt.Sprintf("the objective changed at evaluation %d: the same region now gives values about %s %s, so only the evaluations from there on are judged",
			s.l.number(change.Row), text.Number(math.Abs(change.Shift), 2), way))
	}
	return warnings
}

func (s *Snapshot) directionWarning(found *findings) string {
	name := cmp.Or(s.Layout.Objective, "f")
	switch {
	case s.checks.declared != "" || s.Best == nil:
	case s.checks.contradicted(found) && found.searched == trace.Maximize:
		return fmt.Sprintf("%s is minimized, but its values rise over the run; auto-stop waits until you give --maximize or --minimize", name)
	case s.checks.contradicted(found):
		return fmt.Sprintf("%s is maximized, as its name suggests, but its values fall over the run; auto-stop waits until you give --minimize or --maximize", name)
	case s.DirectionAssumed && s.Direction == trace.Maximize:
		return "higher values are assumed to be better, since " + s.Layout.LikelyBecause + "; give --minimize if they are not, or --maximize if they are"
	case s.DirectionAssumed:
		return "lower values are assumed to be better, as the log does not say; give --maximize if they are not, or --minimize if they are"
	case s.checks.named == "" && found.searched == trace.Maximize:
		return "higher values are taken to be better, since the search went to them; give --maximize if they are, or --minimize if not"
	}
	return ""
}

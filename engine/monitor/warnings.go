package monitor

import (
	"fmt"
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
	if s.declared == "" && s.looksMaximized() {
		warnings = append(warnings, "the values rise over the run, as if they were being maximized; if so, give --maximize")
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
	own := s.c.reviewAt(after(s.Rows)).noise.At(s.c.sign * s.Best.F)
	differs := own.Abs > 10*s.Noise.Abs || own.Abs < s.Noise.Abs/10
	return own.Abs, own.Trusted && own.Source != noiseest.Rounding && !(own.Rel < arithmetic) && differs
}

// looksMaximized is true when the latest values have gathered near the top, well above the first ones.
func (s *Snapshot) looksMaximized() bool {
	steps := countBelow(&s.c.steps, s.Rows)
	size := min(steps/3, 32)
	if size < 6 {
		return false
	}
	p := past{s.l, s.c}
	early, late := make([]float64, size), make([]float64, size)
	for i := range size {
		early[i], late[i] = p.Value(i), p.Value(steps-size+i)
	}
	slices.Sort(early)
	slices.Sort(late)
	all := s.c.outlines.values.extent(0, s.Rows, s.shownValue)
	middle := late[size/2]
	rise := middle - early[size/2]
	return late[size/4] > early[size/2] && rise > late[size*3/4]-late[size/4] &&
		late[size*3/4] > early[size-1-size/8] && all.high-middle < (middle-all.low)/2
}

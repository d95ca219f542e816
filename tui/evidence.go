package tui

import (
	"fmt"
	"slices"

	"dfotui/engine/monitor"
	"dfotui/engine/stop"
	"dfotui/internal/text"
	"dfotui/themes"
	"dfotui/tui/internal/canvas"
)

func (m *model) drawEvidence(area canvas.Area, s *monitor.Snapshot) {
	inside := area.Inset(2)
	var names, evidence []line
	for _, e := range s.Verdict.Evidence {
		names = append(names, append(evidenceName(e, themes.Bold), plain("  ")...))
	}
	indent := choose(area.W < gridWidth, 2, widest(inside, names))
	for i, e := range s.Verdict.Evidence {
		evidence = append(evidence, inside.Wrap(append(inside.Pad(names[i], indent), plain(e.Detail)...), indent)...)
	}
	drawText(area, "Evidence", &m.place, slices.Concat(
		append(inside.Wrap(words(verdictWord(s.Verdict.State), plain(s.Verdict.Reason)), 0), nil),
		section("What stop needs: "+evidenceCount(s), evidence...),
		section("Outlook", outlook(inside, s)...),
		section("Value and noise", estimates(inside, s)...),
		section("The tests, as published", testRows(inside, s, len(s.Tests))...)))
}

func evidenceName(e stop.Evidence, ink themes.Ink) line {
	return words(choose(e.Holds, good("✓"), caution("✗")), canvas.Text(ink, e.Name))
}

func evidenceCount(s *monitor.Snapshot) string {
	holding := 0
	for _, e := range s.Verdict.Evidence {
		holding += choose(e.Holds, 1, 0)
	}
	return fmt.Sprintf("%d/%d", holding, len(s.Verdict.Evidence))
}

func outlook(area canvas.Area, s *monitor.Snapshot) (lines []line) {
	sentences := s.Verdict.Outlook
	if first := s.Verdict.FirstStop; first > 0 && first < s.Evaluations {
		cost := s.Cost(first)
		sentences = append(slices.Clip(sentences), fmt.Sprintf("the verdict first said stop at #%s; the %s since then gained %s",
			text.Count(first), text.Plural(cost.Evaluations, "evaluation"), choose(cost.Loss == 0, "nothing", text.Number(cost.Loss, 2))))
	}
	for _, sentence := range sentences {
		lines = append(lines, area.Wrap(words(muted("·"), plain(sentence)), 2)...)
	}
	return lines
}

func estimates(area canvas.Area, s *monitor.Snapshot) []line {
	if s.Best == nil {
		return nil
	}
	var interval, ofMean, size, gap line
	r := s.Recommended
	if half := (r.High - r.Low) / 2; half > 0 {
		interval = words(strong(measured(r.F, half)), plain(fmt.Sprintf("at the recommended point; 95%% interval %s to %s", measured(r.Low, half), measured(r.High, half))))
	}
	if s.BestNoise < s.Noise.Abs {
		ofMean = plain("a call; " + text.Number(s.BestNoise, 2) + " for the best value, which is a mean")
	}
	if s.Iter != nil && s.Iter.SizeTest != nil {
		size = sizeReasons(s.Iter)[0]
	}
	if s.Iter != nil && s.Iter.Gap > 0 {
		gap = plain("the solver bounds the gap to the optimum by " + text.Number(float64(s.Iter.Gap), 2))
	}
	return slices.Concat(
		fact(area, "best seen", words(strong(bestValue(s)), plain("at #"+text.Count(s.Best.Eval)+choose(interval == nil, "", ", flattered by the luck of the draw")))),
		fact(area, "true value", interval),
		fact(area, "noise", words(noiseLevel(s.Noise, true), ofMean)),
		fact(area, "", plain(s.Noise.Remark)),
		fact(area, "optimality", gap),
		fact(area, "sample size", size))
}

package tabs

import (
	"fmt"
	"slices"
	"strings"

	"dfotui/engine/monitor"
	"dfotui/engine/stop"
	"dfotui/internal/text"
	"dfotui/themes"
	"dfotui/tui/internal/canvas"
	"dfotui/tui/internal/describe"
	"dfotui/tui/internal/plot"
	"dfotui/tui/internal/ui"
)

// testsPane shows all that the verdict rests on, and explains each term where it appears.
type testsPane struct {
	ui.Scroller
	charts *plot.Grid
}

func (*testsPane) title() string { return "Tests" }

func (p *testsPane) draw(area canvas.Area, heading ui.Line, s *monitor.Snapshot) {
	if area.W >= ui.SidePaneWidth {
		var charts canvas.Area
		area, charts = area.Beside(area.W * 3 / 5)
		p.charts.DrawDetail(charts, s)
	}
	inside := area.Inset(2)
	ui.DrawText(area, heading, &p.Scroller, slices.Concat(
		ui.Section("What stop needs: "+evidenceCount(s), evidenceRows(inside, s)...),
		ui.Section("The stopping tests", testRows(inside, s)...),
		ui.Section("Outlook", outlook(inside, s)...),
		ui.Section("Value and noise", estimates(inside, s)...),
		ui.Section("The solver", solverFacts(inside, s.Iter)...)))
}

// testName shows by the shape of its dot whether a test is met.
func testName(i int, test stop.Test) ui.Line {
	return canvas.Text(ui.If(test.Enabled, describe.TestStyle(i)|themes.Bold, themes.Muted), ui.If(test.MetNow, "● ", "○ ")+test.Symbol())
}

// testRows gives each test its standing and thresholds, and then its rule as a sentence.
func testRows(area canvas.Area, s *monitor.Snapshot) (lines []ui.Line) {
	var rows [][]ui.Line
	var rules []string
	for i, test := range s.Tests {
		var thresholds string
		if i < len(s.Settings.Thresholds()) {
			thresholds = "κ=" + (*s.Settings.Thresholds()[i]).Kappa.String() + " μ=" + text.Number(test.Mu, 6) + ui.If(test.Enabled, "", " off")
		}
		now, earlier, wasMet := strings.Cut(test.Standing(), "; ")
		rules = append(rules, rule(i, test)+ui.If(wasMet, " It "+earlier+".", ""))
		standing := canvas.Text(ui.If(!test.Enabled || test.Missing != "", themes.Muted, ui.If(test.MetNow, themes.Bold, themes.Plain)), now)
		rows = append(rows, []ui.Line{ui.Words(testName(i, test), ui.Strong(ui.If(area.W < 56, "", test.Meaning()))), standing, ui.Muted(thresholds)})
	}
	for i, row := range ui.Table(area, []ui.Column{{}, {Max: max(area.W-48, 28)}, {}}, rows)[1:] {
		lines = append(append(lines, row), area.Wrap(ui.Muted("  "+rules[i]), 2)...)
	}
	return append(lines, area.Wrap(ui.Keyed("κ is a test's window (20n is 20 for each variable) and μ its tolerance. At 3× its limit, "+
		"what a test measures must shrink threefold to meet it. Press [t] to try other thresholds."), 0)...)
}

func rule(i int, test stop.Test) string {
	window, mu := ui.If(test.Kappa > 0, text.Count(test.Kappa), "κ"), text.Number(test.Mu, 3)
	return [...]string{
		"Met when the last " + window + " values gain under " + mu + "× the noise each.",
		"Met when the last " + window + " values all lie within " + mu + "× the noise of the best.",
		"Met when the last " + window + " points all lie within " + mu + " of each other.",
		"Met when the best point has moved under " + mu + " in the last " + window + " values.",
		"Met when the budget of " + ui.If(test.Kappa > 0, window+" ", "") + "calls is used up.",
	}[i]
}

// testStates is the tests in a row, each with as much of its meaning as fits. Those that cannot be judged say why, once.
func testStates(row canvas.Area, s *monitor.Snapshot) ui.Line {
	var full, named, bare []ui.Line
	var waitedFor string
	for i, test := range s.Tests[:4] {
		if !test.Enabled {
			continue
		}
		name, gap := testName(i, test), gapOf(i, test, s)
		switch last := len(full) - 1; {
		case gap == "":
			meaning := canvas.Text(ui.If(test.MetNow, themes.Plain, themes.Muted), test.Meaning()+":")
			full = append(full, ui.Words(name, meaning, ui.If(test.MetNow, ui.Strong("yes"), ui.Muted("no"))))
			named = append(named, ui.Words(name, ui.Muted(test.Meaning())))
		case gap == waitedFor:
			full[last] = ui.Words(full[last][:len(full[last])-2], name, ui.Muted(gap))
			named[last] = full[last]
		default:
			full, named = append(full, ui.Words(name, ui.Muted(gap))), append(named, ui.Words(name, ui.Muted(gap)))
		}
		waitedFor, bare = gap, append(bare, name)
	}
	return ui.FirstFit(row, canvas.Join("   ", full...), canvas.Join("  ", full...), canvas.Join("  ", named...), canvas.Join("  ", bare...))
}

// gapOf says why a test can be called neither met nor unmet. It is empty if it can.
func gapOf(i int, test stop.Test, s *monitor.Snapshot) string {
	switch usesNoise := i < 2; {
	case test.MetNow:
		return ""
	case strings.HasSuffix(test.Missing, " values"):
		return "too few values yet"
	case usesNoise && !s.Noise.Trusted && (test.Missing == "" || strings.Contains(test.Missing, "noise")):
		return "noise level unsure"
	}
	return test.Missing
}

func evidenceRows(area canvas.Area, s *monitor.Snapshot) (lines []ui.Line) {
	var names []ui.Line
	for _, e := range s.Verdict.Evidence {
		names = append(names, append(evidenceName(e, themes.Bold), ui.Plain("  ")...))
	}
	indent := ui.If(area.W < 56, 2, ui.Widest(area, names))
	for i, e := range s.Verdict.Evidence {
		lines = append(lines, area.Wrap(append(area.Pad(names[i], indent), ui.Plain(e.Detail)...), indent)...)
	}
	return lines
}

func evidenceName(e stop.Evidence, style themes.Style) ui.Line {
	return ui.Words(ui.If(e.Holds, ui.Good("✓"), ui.Caution("✗")), canvas.Text(style, e.Name))
}

func evidenceCount(s *monitor.Snapshot) string {
	holding := 0
	for _, e := range s.Verdict.Evidence {
		holding += ui.If(e.Holds, 1, 0)
	}
	return fmt.Sprintf("%d of %d", holding, len(s.Verdict.Evidence))
}

func outlook(area canvas.Area, s *monitor.Snapshot) (lines []ui.Line) {
	var sentences []string
	if !describe.ReasonFits(area, s) { // so the header has cut it
		sentences = append(sentences, describe.Reason(s, true))
	}
	if f := s.Forecast; f != nil {
		sentences = append(sentences, f.Odds(), f.Gains(), f.WorthOdds())
	}
	sentences = append(sentences, s.Verdict.Outlook...)
	if first := s.Verdict.FirstStop; first > 0 && first < s.Evaluations {
		cost := s.Cost(first)
		sentences = append(sentences, fmt.Sprintf("the verdict first said stop at #%s; the %s since then gained %s",
			text.Count(first), text.Plural(cost.Evaluations, "evaluation"), ui.If(cost.Loss == 0, "nothing", text.Number(cost.Loss, 2))))
	}
	for _, sentence := range sentences {
		if sentence != "" {
			lines = append(lines, area.Wrap(ui.Words(ui.Muted("·"), ui.Plain(sentence)), 2)...)
		}
	}
	return lines
}

func estimates(area canvas.Area, s *monitor.Snapshot) []ui.Line {
	if s.Best == nil {
		return nil
	}
	var interval, ofMean ui.Line
	r := s.Recommended
	if half := (r.High - r.Low) / 2; half > 0 {
		sure := ui.If(s.Noise.Trusted, "95% sure that it is", "until the noise level is trusted, a rough range is")
		interval = ui.Words(ui.Strong(describe.Measured(r.F, half)),
			ui.Muted(fmt.Sprintf("is what the point to use gives on average; %s %s to %s.", sure, describe.Measured(r.Low, half), describe.Measured(r.High, half))))
	}
	if s.BestNoise < s.Noise.Abs {
		ofMean = ui.Muted("The best value is a mean of calls, so its own noise is " + text.Number(s.BestNoise, 2) + ".")
	}
	return slices.Concat(
		ui.Fact(area, "best seen", ui.Words(ui.Strong(describe.BestValue(s)), ui.Muted("at #"+text.Count(s.Best.Eval)+ui.If(!s.Lucky(), "", ". The best of many noisy values is partly luck.")))),
		ui.Fact(area, "true value", interval),
		ui.Fact(area, "noise", ui.Words(describe.NoiseLevel(s.Noise, true), ui.Muted(ui.If(s.Noise.Abs >= 0, "is the standard deviation of one call at the best point.", "")), ofMean)),
		ui.Fact(area, "", ui.Plain(s.Noise.Remark)))
}

// ratio is a test's statistic ÷ limit in a few cells.
func ratio(value float64) ui.Line {
	switch {
	case value <= 1:
		return ui.Strong("met")
	case value > 1000:
		return ui.Plain("far")
	case value > 1:
		return ui.Plain(text.Number(value, 2) + "×")
	}
	return ui.Muted("–")
}

package editor

import (
	"fmt"
	"math"
	"strconv"
	"strings"

	tea "charm.land/bubbletea/v2"

	"dfotui/engine/monitor"
	"dfotui/internal/text"
	"dfotui/themes"
	"dfotui/trace"
	"dfotui/tui/internal/canvas"
	"dfotui/tui/internal/describe"
	"dfotui/tui/internal/ui"
)

// The fields are κ and μ for each of four tests, and then the noise level.
const (
	editedTests = 4
	noiseField  = 2 * editedTests
)

// thresholds is the form for the stopping tests and the noise level.
type thresholds struct {
	fields [noiseField + 1]*ui.Field
	off    [editedTests]bool
	focus  int
	before trace.Settings
}

func newThresholds(settings trace.Settings) *thresholds {
	e := &thresholds{before: settings}
	for i, threshold := range settings.Thresholds() {
		t := *threshold
		e.fields[2*i], e.fields[2*i+1], e.off[i] = ui.NewField(t.Kappa.String()), ui.NewField(text.Number(t.Mu, -1)), t.Off
	}
	e.fields[noiseField] = ui.NewField(formatNoise(*settings.Noise))
	e.moveFocus(0)
	return e
}

func (e *thresholds) edit(msg tea.Msg) { e.fields[e.focus].Edit(msg) }

func formatNoise(given trace.GivenNoise) string {
	switch {
	case given.Abs > 0:
		return text.Number(given.Abs, -1)
	case given.Rel > 0:
		return text.Number(100*given.Rel, 12) + "%"
	}
	return "auto"
}

func parseNoise(typed string) (trace.GivenNoise, error) {
	typed = strings.ToLower(strings.TrimSpace(typed))
	if typed == "auto" || typed == "" {
		return trace.GivenNoise{}, nil
	}
	digits, percent := strings.CutSuffix(typed, "%")
	level, err := strconv.ParseFloat(strings.TrimSpace(digits), 64)
	if err != nil || level <= 0 || !trace.Float(level).Finite() {
		return trace.GivenNoise{}, fmt.Errorf("%q is not a noise level; give auto, 0.05 or 0.1%%", typed)
	}
	return ui.If(percent, trace.GivenNoise{Rel: level / 100}, trace.GivenNoise{Abs: level}), nil
}

func (e *thresholds) moveFocus(step int) {
	e.focus = (e.focus + step + len(e.fields)) % len(e.fields)
	e.fields[e.focus].Selected = true
}

func (e *thresholds) moveRow(step int) {
	const rows = editedTests + 1
	e.focus = min((e.focus/2+step+rows)%rows*2+e.focus%2, noiseField)
	e.moveFocus(0)
}

func (e *thresholds) toggleTest() {
	if e.focus < noiseField {
		e.off[e.focus/2] = !e.off[e.focus/2]
	}
}

func (e *thresholds) change(*monitor.Snapshot) (change trace.Settings, err error) {
	for i, field := range change.Thresholds() {
		var threshold trace.Threshold
		kappa, mu := e.fields[2*i].Text(), e.fields[2*i+1].Text()
		_, err = trace.ParseWindow(kappa)
		if err == nil {
			err = threshold.UnmarshalText([]byte(kappa + "," + mu))
		}
		if err != nil {
			return change, fmt.Errorf("φ%d: %w", i+1, err)
		}
		threshold.Off = e.off[i]
		if threshold != **e.before.Thresholds()[i] {
			*field = &threshold
		}
	}
	noise, err := parseNoise(e.fields[noiseField].Text())
	if formatNoise(noise) != formatNoise(*e.before.Noise) {
		change.Noise = &noise
	}
	return change, err
}

func (e *thresholds) hint(problem error) ui.Line {
	switch {
	case problem != nil:
		return ui.Caution(problem.Error())
	case e.focus == noiseField:
		return ui.Muted("the noise of one call: auto, a level such as 0.05, or a share such as 0.1%")
	case e.focus%2 == 0:
		return ui.Muted("κ is the window: 200 evaluations, or 20n for 20 a variable")
	}
	return ui.Muted([...]string{
		"μ is the least gain an evaluation, in noise levels",
		"μ is how far values may lie from the best, in noise levels",
		"μ is how far apart the points may lie",
		"μ is how far the best point may have moved",
	}[e.focus/2])
}

// lines are the fields, each row with what its rule would have done.
func (e *thresholds) lines(area canvas.Area, _, preview *monitor.Snapshot) []ui.Line {
	cell := func(label string, i int) ui.Line {
		if i == e.focus {
			return ui.Words(ui.Muted(label), e.fields[i].View(area, 12))
		}
		return ui.Words(ui.Muted(label), ui.Shorten(area, ui.Plain(e.fields[i].Text()), 12))
	}
	var rows, outcomes [][]ui.Line
	for i, test := range preview.Tests[:editedTests] {
		name := canvas.Text(ui.If(e.off[i], themes.Muted, describe.TestStyle(i)|themes.Bold), test.Symbol()+ui.If(e.off[i], " off", " on"))
		rows, outcomes = append(rows, []ui.Line{name, cell("κ", 2*i), cell("μ", 2*i+1)}), append(outcomes, outcomesOf(preview, i, test.FirstMet))
	}
	rows, outcomes = append(rows, []ui.Line{ui.Strong("noise"), cell("ε", noiseField), nil}), append(outcomes, outcomesOf(preview, editedTests, preview.Verdict.FirstStop))
	lines := ui.Table(area, []ui.Column{{Min: 6}, {Min: 7}, {Min: 8}}, rows)[1:]
	return appendOutcomes(area, lines, ui.Widest(area, lines)+2, outcomes)
}

// appendOutcomes gives all the rows the same wording, the longest that fits them all.
func appendOutcomes(area canvas.Area, lines []ui.Line, x int, outcomes [][]ui.Line) []ui.Line {
	level := 0
	for _, wordings := range outcomes {
		for level < len(wordings)-1 && x+area.Width(wordings[level]) > area.W {
			level++
		}
	}
	for i, wordings := range outcomes {
		lines[i] = append(area.Pad(lines[i], x), wordings[min(level, len(wordings)-1)]...)
	}
	return lines
}

// outcomesOf words what stopping on a row's rule would have done, from the longest wording.
func outcomesOf(preview *monitor.Snapshot, row, first int) []ui.Line {
	rule := ui.If(row == editedTests, "verdict ", "")
	if first == 0 {
		if row < editedTests && preview.Tests[row].Missing != "" {
			return []ui.Line{ui.Muted(preview.Tests[row].Missing)}
		}
		never := ui.Muted(rule + "would not have stopped")
		return []ui.Line{never, never, never, ui.Muted("never")}
	}
	cost, at := preview.Cost(first), ui.Strong("#"+text.Count(first))
	saved := fmt.Sprintf("saves %.0f%%", 100*cost.Saved)
	loss := text.Number(cost.Loss, 2)
	brief, full := "loses "+loss, "loses "+loss
	if levels := cost.NoiseLevels; cost.Loss > 0 && !math.IsNaN(levels) && !math.IsInf(levels, 0) {
		brief = "loses " + text.Number(levels, 2) + "× noise"
		full += " (" + text.Number(levels, 2) + "× the noise)"
	}
	lossStyle := ui.If(cost.NoiseLevels > 3, themes.Caution, themes.Plain)
	spent := ui.If(cost.Seconds >= 1, " ("+text.Seconds(cost.Seconds)+")", "")
	return []ui.Line{
		ui.Words(ui.Muted(rule+"would stop at"), at, ui.Plain(" "+saved+spent+","), canvas.Text(lossStyle, full)),
		ui.Words(ui.Muted(rule+"stops at"), at, ui.Plain(" "+saved+","), canvas.Text(lossStyle, brief)),
		ui.Words(ui.Muted(strings.TrimSpace(rule)), at, ui.Plain(saved+","), canvas.Text(lossStyle, brief)),
		ui.Words(at, ui.Plain(saved)),
		at,
	}
}

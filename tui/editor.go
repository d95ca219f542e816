package tui

import (
	"context"
	"fmt"
	"math"
	"strconv"
	"strings"

	"dfotui/engine/monitor"
	"dfotui/internal/text"
	"dfotui/themes"
	"dfotui/trace"
	"dfotui/tui/internal/canvas"
)

// The editor's fields are κ and μ for each of four tests, and then the noise level.
const (
	editedTests = 4
	noiseField  = 2 * editedTests
)

// editor changes the thresholds and the noise level, and previews what they would have done.
type editor struct {
	fields [noiseField + 1]*field
	off    [editedTests]bool
	focus  int
	before trace.Settings

	preview *monitor.Snapshot
	base    *monitor.Snapshot  // what the latest preview was asked of
	cancel  context.CancelFunc // set while a preview is being worked out
}

func newEditor(s *monitor.Snapshot) *editor {
	e := &editor{before: s.Settings, preview: s, base: s}
	for i, threshold := range s.Settings.Thresholds() {
		t := *threshold
		e.fields[2*i], e.fields[2*i+1], e.off[i] = newField(t.Kappa.String()), newField(text.Number(t.Mu, -1)), t.Off
	}
	e.fields[noiseField] = newField(formatNoise(*s.Settings.Noise))
	e.moveFocus(0)
	return e
}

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
	if typed = strings.ToLower(strings.TrimSpace(typed)); typed == "auto" || typed == "" {
		return trace.GivenNoise{}, nil
	}
	digits, percent := strings.CutSuffix(typed, "%")
	level, err := strconv.ParseFloat(strings.TrimSpace(digits), 64)
	if err != nil || level <= 0 || !trace.Float(level).Finite() {
		return trace.GivenNoise{}, fmt.Errorf("%q is not a noise level; give auto, 0.05 or 0.1%%", typed)
	}
	return choose(percent, trace.GivenNoise{Rel: level / 100}, trace.GivenNoise{Abs: level}), nil
}

func (e *editor) moveFocus(step int) {
	e.focus = (e.focus + step + len(e.fields)) % len(e.fields)
	e.fields[e.focus].selected = true
}

func (e *editor) moveRow(step int) {
	const rows = editedTests + 1
	e.focus = min((e.focus/2+step+rows)%rows*2+e.focus%2, noiseField)
	e.moveFocus(0)
}

func (e *editor) toggleTest() {
	if e.focus < noiseField {
		e.off[e.focus/2] = !e.off[e.focus/2]
	}
}

// change holds only what differs from the settings that the editor began with.
func (e *editor) change() (change trace.Settings, err error) {
	for i, field := range change.Thresholds() {
		var threshold trace.Threshold
		kappa, mu := e.fields[2*i].text(), e.fields[2*i+1].text()
		if _, err = trace.ParseWindow(kappa); err == nil {
			err = threshold.UnmarshalText([]byte(kappa + "," + mu))
		}
		if err != nil {
			return change, fmt.Errorf("φ%d: %w", i+1, err)
		}
		if threshold.Off = e.off[i]; threshold != **e.before.Thresholds()[i] {
			*field = &threshold
		}
	}
	noise, err := parseNoise(e.fields[noiseField].text())
	if formatNoise(noise) != formatNoise(*e.before.Noise) {
		change.Noise = &noise
	}
	return change, err
}

func (e *editor) hint() line {
	if _, err := e.change(); err != nil {
		return caution(err.Error())
	}
	switch {
	case e.focus == noiseField:
		return muted("the noise of one call: auto, a level such as 0.05, or a share such as 0.1%")
	case e.focus%2 == 0:
		return muted("κ is the window: 200 evaluations, or 20n for 20 a variable")
	}
	return muted([...]string{
		"μ is the least gain an evaluation, in noise levels",
		"μ is how far values may lie from the best, in noise levels",
		"μ is how far apart the points may lie",
		"μ is how far the best point may have moved",
	}[e.focus/2])
}

func (e *editor) lines(area canvas.Area) []line {
	cell := func(label string, i int) line {
		if i == e.focus {
			return words(muted(label), e.fields[i].view(area, 12))
		}
		return words(muted(label), shorten(area, plain(e.fields[i].text()), 12))
	}
	var rows, outcomes [][]line
	for i, test := range e.preview.Tests[:editedTests] {
		name := canvas.Text(choose(e.off[i], themes.Muted, testInk(i)|themes.Bold), test.Symbol()+choose(e.off[i], " off", " on"))
		rows, outcomes = append(rows, []line{name, cell("κ", 2*i), cell("μ", 2*i+1)}), append(outcomes, e.outcomes(i, test.FirstMet))
	}
	rows, outcomes = append(rows, []line{strong("noise"), cell("ε", noiseField), nil}), append(outcomes, e.outcomes(editedTests, e.preview.Verdict.FirstStop))
	lines := tabulate(area, []column{{least: 6}, {least: 7}, {least: 8}}, rows)[1:]
	return appendOutcomes(area, lines, widest(area, lines)+2, outcomes)
}

// appendOutcomes gives all the rows the same wording, the longest that fits them all.
func appendOutcomes(area canvas.Area, lines []line, x int, outcomes [][]line) []line {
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

// outcomes words what stopping on a row's rule would have done, from the longest wording.
func (e *editor) outcomes(row, first int) []line {
	rule := choose(row == editedTests, "verdict ", "")
	if first == 0 {
		if row < editedTests && e.preview.Tests[row].Missing != "" {
			return []line{muted(e.preview.Tests[row].Missing)}
		}
		never := muted(rule + "would not have stopped")
		return []line{never, never, never, muted("never")}
	}
	cost, at := e.preview.Cost(first), strong("#"+text.Count(first))
	saved := fmt.Sprintf("saves %.0f%%", 100*cost.Saved)
	loss := text.Number(cost.Loss, 2)
	brief, full := "loses "+loss, "loses "+loss
	if levels := cost.NoiseLevels; cost.Loss > 0 && !math.IsNaN(levels) && !math.IsInf(levels, 0) {
		brief = "loses " + text.Number(levels, 2) + "× noise"
		full += " (" + text.Number(levels, 2) + "× the noise)"
	}
	lossInk := choose(cost.NoiseLevels > 3, themes.Caution, themes.Plain)
	spent := choose(cost.Seconds >= 1, " ("+text.Seconds(cost.Seconds)+")", "")
	return []line{
		words(muted(rule+"would stop at"), at, plain(" "+saved+spent+","), canvas.Text(lossInk, full)),
		words(muted(rule+"stops at"), at, plain(" "+saved+","), canvas.Text(lossInk, brief)),
		words(muted(strings.TrimSpace(rule)), at, plain(saved+","), canvas.Text(lossInk, brief)),
		words(at, plain(saved)),
		at,
	}
}

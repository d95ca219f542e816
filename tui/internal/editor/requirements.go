package editor

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	tea "charm.land/bubbletea/v2"

	"dfotui/engine/monitor"
	"dfotui/internal/text"
	"dfotui/trace"
	"dfotui/tui/internal/canvas"
	"dfotui/tui/internal/describe"
	"dfotui/tui/internal/ui"
)

// requirements is the form for the user's requirements, typed as --require takes them.
type requirements struct {
	field  *ui.Field
	before trace.Requirements
	names  []string // that may be limited
}

func newRequirements(s *monitor.Snapshot) *requirements {
	f := &requirements{before: s.Settings.Require.List()}
	f.field = ui.NewField(ui.If(len(f.before) == 0, "", f.before.String()))
	results := s.Results()
	for _, result := range append(results[1:], results[0]) {
		f.names = append(f.names, result.Name)
	}
	return f
}

func (f *requirements) edit(msg tea.Msg) { f.field.Edit(msg) }

func (f *requirements) change(s *monitor.Snapshot) (trace.Settings, error) {
	typed, err := trace.ParseRequirements(cmp.Or(strings.TrimSpace(f.field.Text()), "none"))
	if err != nil || slices.Equal(typed, f.before) {
		return trace.Settings{}, err
	}
	for _, r := range typed {
		if !f.mayLimit(r.Output, s) {
			return trace.Settings{}, fmt.Errorf("there is no output %q; tab completes a name", r.Output)
		}
	}
	if typed.Over(s.Layout.Requirements).Check() != nil {
		return trace.Settings{}, errors.New("no value meets both that and the log's own limit; give both sides")
	}
	return trace.Settings{Require: &typed}, nil
}

// mayLimit keeps a slip in a name from a runner, whose every call would then fail for lack of that output.
func (f *requirements) mayLimit(name string, s *monitor.Snapshot) bool {
	isDriven := s.Header != nil && s.Header.Solver != ""
	return slices.Contains(f.names, name) || !isDriven && slices.Contains(s.Variables, name) ||
		slices.ContainsFunc(s.Requirements, func(r trace.Requirement) bool { return r.Output == name })
}

// unfinished returns the name that the text ends in, if its requirement has got no further, and the names that begin so.
func (f *requirements) unfinished() (begun string, matches []string) {
	typed := f.field.Text()
	if end := strings.LastIndexAny(typed, "<>≤≥"); end >= 0 {
		_, next, hasNext := strings.Cut(typed[end:], ",")
		if !hasNext {
			return "", nil
		}
		typed = next
	}
	begun = strings.TrimLeft(typed, " ")
	for _, name := range f.names {
		if strings.HasPrefix(name, begun) {
			matches = append(matches, name)
		}
	}
	return begun, matches
}

// complete types as much of a name as all that match have in common.
func (f *requirements) complete() {
	begun, matches := f.unfinished()
	if len(matches) == 0 {
		return
	}
	shared := []rune(matches[0])
	for _, name := range matches {
		for !strings.HasPrefix(name, string(shared)) {
			shared = shared[:len(shared)-1]
		}
	}
	f.field.Edit(tea.KeyPressMsg{Code: tea.KeyEnd})
	f.field.Edit(tea.PasteMsg{Content: strings.TrimPrefix(string(shared), begun) + ui.If(len(matches) == 1, " ", "")})
}

func (f *requirements) hint(problem error) ui.Line {
	begun, matches := f.unfinished()
	switch {
	case len(matches) > 0:
		return ui.Labelled("outputs:", ui.Plain(strings.Join(matches, ", ")))
	case slices.Contains(f.names, strings.TrimSpace(begun)):
		return ui.Muted("now <= or >=, and a number")
	case problem != nil:
		// The advice on quotes is for a shell.
		return ui.Caution(strings.Replace(problem.Error(), ", with quotes to keep the shell from it", "", 1))
	}
	return ui.Muted("a comma begins another; with no text, there are none")
}

// lines are the field, and what its text would change.
func (f *requirements) lines(area canvas.Area, now, preview *monitor.Snapshot) []ui.Line {
	const label = "require"
	lines := []ui.Line{ui.Words(ui.Strong(label), f.field.View(area, area.W-len(label)-1))}
	if f.field.Text() == "" {
		lines[0] = ui.Words(lines[0], ui.Muted("such as "+f.names[0]+" <= 200"))
	}
	was := func(before, after string) ui.Line { return ui.Muted(ui.If(before == after, "", "(was "+before+")")) }
	count, countNow := text.Count(describe.FeasibleCount(preview)), text.Count(describe.FeasibleCount(now))
	feasible := ui.Words(ui.Strong(count), ui.Plain("of "+text.Count(preview.Rows)+" feasible"), was(countNow, count))
	value := ui.Words(ui.Plain(describe.Objective(preview)), ui.Strong(valueOf(preview)), was(valueOf(now), valueOf(preview)))
	if preview.Nearest != nil || preview.Recommended == nil {
		value = ui.Caution("no point to use")
	}
	if both := canvas.Join("; ", feasible, value); area.Width(both) <= area.W {
		lines = append(lines, both)
	} else {
		lines = append(lines, feasible, value)
	}
	if own := preview.Requirements[min(len(preview.Settings.Require.List()), len(preview.Requirements)):]; len(own) > 0 {
		lines = append(lines, ui.Labelled("and the log's own:", ui.Plain(own.String())))
	}
	return lines
}

func valueOf(s *monitor.Snapshot) string {
	if s.Nearest != nil || s.Recommended == nil {
		return "none"
	}
	value, margin := describe.Estimate(s.Recommended)
	return strings.TrimSpace(value + " " + margin)
}

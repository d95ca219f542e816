package controls

import (
	"errors"
	"math"
	"strconv"
	"strings"

	tea "charm.land/bubbletea/v2"

	"dfotui/engine/control"
	"dfotui/internal/text"
	"dfotui/themes"
	"dfotui/trace"
	"dfotui/tui/internal/canvas"
	"dfotui/tui/internal/runs"
	"dfotui/tui/internal/ui"
)

// form edits what the forecast is asked, and what a driven run may spend.
type form struct {
	run     *runs.Run
	entries []entry
	focus   int
	problem error
}

// entry is one setting, under the name that `dfotui ctl set` knows it by.
type entry struct {
	name, about, before string
	read                func(typed string, to *change) error
	field               *ui.Field
}

type change struct {
	settings trace.Settings
	limits   control.Limits
}

const none = "none"

func (c *Model) openForm(r *runs.Run, acted func()) {
	if r == nil || !r.Loaded {
		return
	}
	acted()
	worth, horizon := none, trace.Horizon{}
	if given := r.Snapshot.Settings.Worth; given != nil && *given > 0 {
		worth = text.Number(*given, -1)
	}
	if given := r.Snapshot.Settings.Horizon; given != nil {
		horizon = *given
	}
	target := none
	if given := r.Snapshot.Settings.Target; given != nil && !given.Off {
		target = given.String()
	}
	f := &form{run: r, entries: []entry{
		{name: "worth", about: "the smallest gain worth going on for", before: worth, read: readWorth},
		{name: "horizon", about: "how far to look: 200, 50%, 8h or auto", before: horizon.String(), read: func(typed string, to *change) error {
			to.settings.Horizon = new(trace.Horizon)
			return to.settings.Horizon.UnmarshalText([]byte(typed))
		}},
	}}
	if limits := r.Status.Limits; limits != nil && r.Controllable() {
		f.entries = append(f.entries, limitEntries(*limits, r.Status.CanAsync)...)
	}
	f.entries = append(f.entries, entry{name: "target", about: "a true value that is good enough, or none", before: target,
		read: func(typed string, to *change) error {
			to.settings.Target = new(trace.Target)
			return to.settings.Target.UnmarshalText([]byte(typed))
		}})
	for i, e := range f.entries {
		f.entries[i].field = ui.NewField(e.before)
	}
	f.move(0)
	c.Form = f
}

func limitEntries(now control.Limits, canAsync bool) []entry {
	budget, maxTime := none, none
	if now.Budget != nil && *now.Budget > 0 {
		budget = strconv.Itoa(*now.Budget)
	}
	if now.MaxTime != nil && *now.MaxTime > 0 {
		maxTime = trace.Horizon{Seconds: *now.MaxTime}.String()
	}
	entries := []entry{
		{name: "budget", about: "calls in all, or none", before: budget, read: func(typed string, to *change) error {
			count, err := readCount(ui.If(typed == none, "0", typed), 0, math.MaxInt32)
			to.limits.Budget = &count
			return err
		}},
		{name: "max-time", about: "since this runner began: 90m, 8h or none", before: maxTime, read: readMaxTime},
		{name: "workers", about: "calls made at once", before: strconv.Itoa(now.Workers), read: func(typed string, to *change) (err error) {
			to.limits.Workers, err = readCount(typed, 1, control.MaxWorkers)
			return err
		}},
	}
	if !canAsync {
		return entries
	}
	return append(entries, entry{name: "async", about: "on: no worker waits for another", before: ui.If(now.Async != nil && *now.Async, "on", "off"),
		read: func(typed string, to *change) error {
			to.limits.Async = new(typed == "on")
			return ui.If(typed == "on" || typed == "off", nil, errors.New("give on or off"))
		}})
}

func readWorth(typed string, to *change) error {
	worth, err := strconv.ParseFloat(ui.If(typed == none, "0", typed), 64)
	if err != nil || worth < 0 || !trace.Float(worth).Finite() {
		return errors.New("give a gain in the objective's units, such as 0.002, or none")
	}
	to.settings.Worth = &worth
	return nil
}

func readMaxTime(typed string, to *change) error {
	var limit trace.Horizon
	if typed != none && (limit.UnmarshalText([]byte(typed)) != nil || limit.Seconds == 0) {
		return errors.New("give a time such as 90m, 8h or 2d, or none")
	}
	to.limits.MaxTime = &limit.Seconds
	return nil
}

func readCount(typed string, least, most int) (int, error) {
	count, err := strconv.Atoi(typed)
	if err != nil || count < least || count > most {
		return 0, errors.New("give a whole number from " + text.Count(least) + " to " + text.Count(most))
	}
	return count, nil
}

func (f *form) move(step int) {
	f.focus = (f.focus + step + len(f.entries)) % len(f.entries)
	f.entries[f.focus].field.Selected = true
}

// Edit types in the field that has the focus.
func (f *form) Edit(msg tea.Msg) {
	f.entries[f.focus].field.Edit(msg)
	f.problem = nil
}

// applyForm sends only what was changed. Wrong text keeps the form open, on its field.
func (c *Model) applyForm(string) tea.Cmd {
	f, all := c.Form, change{}
	for i, e := range f.entries {
		if typed := strings.ToLower(strings.TrimSpace(e.field.Text())); typed != e.before {
			if f.problem = e.read(typed, &all); f.problem != nil {
				f.move(i - f.focus)
				return nil
			}
		}
	}
	if c.Form = nil; all == (change{}) {
		return nil
	}
	if _, why := f.run.Refusal(); why != "" && all.limits != (control.Limits{}) {
		c.Say(ui.Caution(why))
		return nil
	}
	return f.run.Change(all.settings, ui.If(all.limits == control.Limits{}, nil, &all.limits), c.Say)
}

// Draw lays the form over the bottom of the area.
func (f *form) Draw(area canvas.Area) {
	const fieldWidth = 12
	inside := area.Inset(2)
	var rows [][]ui.Line
	for i, e := range f.entries {
		value := ui.If(i == f.focus, e.field.View(inside, fieldWidth), ui.Plain(e.field.Text()))
		rows = append(rows, []ui.Line{ui.Strong(e.name), value, ui.Muted(e.about)})
	}
	lines := ui.Table(inside, []ui.Column{{}, {Min: fieldWidth, Max: fieldWidth}, {}}, rows)[1:]
	if f.problem != nil {
		lines = append(lines, inside.Wrap(ui.Alarm(f.problem.Error()), 0)...)
	}
	_, box := area.Above(area.H - len(lines) - 2)
	box.Box(ui.Strong(ui.If(f.run.Controllable(), "Change the run", "Change this view")), nil, themes.Accent).Inset(1).Lines(lines)
	if area.W < ui.GridWidth {
		ui.DrawCaption(box, ui.Muted(f.entries[f.focus].about))
	}
}

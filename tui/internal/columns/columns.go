// Package columns is the screen that shows what each column of a table is read as, and lets the user say otherwise.
// It opens by itself where that is in doubt. Each change has the file read again, which is its preview.
package columns

import (
	"cmp"
	"slices"

	"dfotui/trace"
	"dfotui/tui/internal/keys"
	"dfotui/tui/internal/runs"
	"dfotui/tui/internal/ui"
)

// rowsToAsk spares a log that has only begun the question of its direction, which more rows often answer.
const rowsToAsk = 3

// Model is the screen for one run.
type Model struct {
	ui.Scroller
	run *runs.Run
	say func(ui.Line)

	open, asked bool
	choice      choice
	changed     bool // by the user; until then the choice follows the log
	accepted    bool // enter was pressed, and waits for the preview
	problem     string
	// These are put back if the user leaves with esc.
	reading   trace.ReadOptions
	direction trace.Direction
}

// New returns the screen, closed. The run is nil while the list is shown.
func New(r *runs.Run, say func(ui.Line)) *Model { return &Model{run: r, say: say} }

// IsOpen reports whether the screen takes the place of the run's own.
func (m *Model) IsOpen() bool { return m.open }

// Refresh takes the run's news. It asks about a doubt once, and only if mayAsk says that the user is not busy.
func (m *Model) Refresh(mayAsk bool) {
	switch {
	case m.run == nil || !m.run.Loaded:
	case m.accepted:
		m.accept()
	case m.open && !m.changed:
		m.choice = choiceOf(m.run)
	case !m.open && m.canOpen() && (m.run.Candidates() != nil || mayAsk && !m.asked && m.inDoubt()):
		m.show()
	}
}

func (m *Model) canOpen() bool {
	return m.run != nil && !m.run.Piped() && len(m.run.Snapshot.Layout.Columns) > 0
}

func (m *Model) inDoubt() bool {
	s := m.run.Snapshot
	return s.Rows > 0 && len(s.Layout.Doubts) > 0 || s.DirectionAssumed && s.Rows >= rowsToAsk && len(s.Layout.Objectives) < 2
}

func (m *Model) show() {
	switch {
	case m.run.Piped():
		m.say(ui.Caution("a pipe cannot be read again; give --f-col and --x-cols"))
	case !m.canOpen():
		m.say(ui.Caution("this file has no columns to choose from"))
	default:
		*m = Model{run: m.run, say: m.say, open: true, asked: true, choice: choiceOf(m.run), reading: m.run.Reading(), direction: m.run.Judging.Direction}
		m.Index = max(0, cmp.Or(1+slices.IndexFunc(m.choice.columns, func(c trace.Column) bool { return c.Doubtful }), 1+m.choice.objective)-1)
	}
}

// shortcuts give a role at once, and go on to the next column.
var shortcuts = map[string]trace.ColumnRole{
	"f": trace.ColumnObjective, "x": trace.ColumnVariable, "o": trace.ColumnOutput, "i": trace.ColumnIgnored,
}

// OpenKey opens the screen for any table.
func (m *Model) OpenKey() keys.Binding {
	return keys.Binding{Keys: "T", Help: "say what each column of a table is", In: keys.InRun, Do: func(string) { m.show() },
		Hint: ui.If(m.canOpen() && m.inDoubt(), "columns", ""), Rank: 8}
}

// Keys are those of the open screen.
func (m *Model) Keys() []keys.Binding {
	const in = keys.InChooser
	return []keys.Binding{
		{Keys: "left right", Help: "give the column another role", In: in, Hint: "role", Rank: 9,
			Do: func(key string) { m.give(m.choice.next(m.selected(), keys.Step(key))) }},
		{Keys: "f x o i", Help: "make it the objective, a variable, an output, or ignored", In: in, Do: func(key string) {
			m.give(shortcuts[key])
			m.Index = min(m.selected()+1, len(m.choice.columns)-1)
		}},
		{Keys: "d", Help: "maximize or minimize", In: in, Hint: "direction", Rank: 8, Do: func(string) {
			m.run.SetDirection(ui.If(m.shownDirection() == trace.Maximize, trace.Minimize, trace.Maximize))
		}},
		{Keys: "enter", Help: "use these roles, and remember them for this file", In: in, Hint: "remember", Rank: 10,
			Do: func(string) { m.accept() }},
		{Keys: "u", Help: "forget the roles that are remembered", In: in, Do: func(string) { m.forget() },
			Hint: ui.If(m.open && !m.changed && m.run.Snapshot.Layout.Roles != (trace.Roles{}), "forget", ""), Rank: 9},
	}
}

func (m *Model) selected() int { return min(max(m.Index, 0), len(m.choice.columns)-1) }

func (m *Model) give(role trace.ColumnRole) {
	if m.selected() < 0 {
		return
	}
	if role == trace.ColumnObjective && !m.choice.columns[m.selected()].Numeric {
		m.problem = "that column holds no numbers"
		return
	}
	m.choice.give(m.selected(), role)
	m.changed, m.accepted, m.problem = true, false, ""
	if m.choice.hasObjective() {
		m.read(m.choice.roles())
	}
}

// read has the roles take the place of the flags, which the choice began from.
func (m *Model) read(roles trace.Roles) {
	options := m.reading
	options.FCol, options.XCols, options.OutputCols, options.ConstraintCols, options.IgnoreCols = "", "", "", "", ""
	options.Roles = roles
	m.run.SetReading(options)
}

// isPreviewed reports whether the run's snapshot is that of the choice.
func (m *Model) isPreviewed() bool {
	return m.run.Loaded && (!m.changed || m.run.Snapshot.Layout.Roles == m.choice.roles())
}

func (m *Model) shownDirection() trace.Direction {
	return cmp.Or(m.run.Judging.Direction, m.run.Snapshot.Direction, trace.Minimize)
}

// accept waits for the preview, since the direction may follow from the objective's name.
func (m *Model) accept() {
	m.accepted = m.choice.hasObjective() && !m.isPreviewed()
	switch {
	case !m.choice.hasObjective():
		m.problem = "first make one column the objective, with f"
	case m.accepted:
	case m.run.Err != nil:
		m.problem = m.run.Err.Error()
	default:
		roles := m.choice.roles()
		roles.Direction = m.shownDirection()
		m.read(roles)
		m.open = false
		m.remember("remembered for this file, in every command; T changes it")
	}
}

func (m *Model) forget() {
	m.read(trace.Roles{})
	m.remember("forgotten")
	m.run.SetDirection(m.direction)
	m.reading, m.changed = m.run.Reading(), false
	m.run.SetReading(m.reading) // the first reading may have begun before the roles were gone
}

func (m *Model) remember(reply string) {
	if _, err := trace.Remember(m.run.Path, m.run.Reading()); err != nil {
		m.say(ui.Alarm("for this view only: " + err.Error()))
		return
	}
	m.say(ui.Plain(reply))
}

// Cancel closes the screen, and puts back what it has changed.
func (m *Model) Cancel() {
	if m.changed {
		m.run.SetReading(m.reading)
	}
	if m.run.Judging.Direction != m.direction {
		m.run.SetDirection(m.direction)
	}
	m.open, m.accepted = false, false
}

// Package keys is the table that drives key dispatch, the footer and the help. Each component
// gives its rows as they stand now, so the table is built anew for every key and frame.
package keys

import (
	"slices"
	"strings"

	tea "charm.land/bubbletea/v2"

	"dfotui/tui/internal/ui"
)

// Scope is a set of the places where a key can be pressed.
type Scope int

// The places. One of them has the keyboard at a time.
const (
	InOverview Scope = 1 << iota
	InTab            // any other tab
	InList
	InHelp
	InChooser
	InThresholds
	InRequirements
	InQuestion
	InNote
	InForm
	InFilter

	InEditor   = InThresholds | InRequirements
	InRun      = InOverview | InTab
	Browsing   = InRun | InList | InHelp | InChooser
	Everywhere = Browsing | InEditor | InQuestion | InNote | InForm | InFilter
)

// Binding is one row of the table. It has either Do or Cmd.
type Binding struct {
	Keys string // separated by blanks
	Help string
	In   Scope
	Do   func(key string)
	Cmd  func(key string) tea.Cmd

	Hint   string // its word in the footer, if any
	HintIn Scope  // where the hint shows, if not in all of In
	Rank   int    // the highest stay in the footer when room is short
}

// Group is the bindings under one heading of the help.
type Group struct {
	Title    string
	Off      bool
	Bindings []Binding
}

// Table is searched in order, and the first binding that applies takes the key.
type Table []Group

// Active lists the bindings that apply in a place.
func (t Table) Active(in Scope) (active []Binding) {
	for _, group := range t {
		for _, b := range group.Bindings {
			if !group.Off && b.In&in != 0 {
				active = append(active, b)
			}
		}
	}
	return active
}

// Press carries out a key, and reports whether a binding took it.
func (t Table) Press(in Scope, key string) (cmd tea.Cmd, taken bool) {
	for _, b := range t.Active(in) {
		switch {
		case !slices.Contains(strings.Fields(b.Keys), key):
		case b.Cmd != nil:
			return b.Cmd(key), true
		default:
			b.Do(key)
			return nil, true
		}
	}
	return nil, false
}

// Send is a Cmd that runs the same command whatever the key.
func Send(cmd tea.Cmd) func(string) tea.Cmd { return func(string) tea.Cmd { return cmd } }

// Step is -1 for the keys that go left, up or back, and 1 for the others.
func Step(key string) int {
	return ui.If(slices.Contains([]string{"left", "up", "shift+tab", "<"}, key), -1, 1)
}

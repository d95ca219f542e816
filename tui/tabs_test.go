package tui

import (
	"strings"
	"testing"
	"time"

	tea "charm.land/bubbletea/v2"

	"dfotui/engine/control"
	"dfotui/trace"
	"dfotui/tui/internal/runtest"
)

func TestWhatTheStateAloneWouldHideIsShown(t *testing.T) {
	for state, notice := range map[control.State]string{control.Running: "Slurm job 7 is pending", control.Stopping: "evaluations still arrive"} {
		s := *runtest.Driven()
		s.Header = &trace.Header{Watched: &trace.Watched{}}
		now := runtest.WithRunner(&s, state)
		now.Status.Notice = notice
		viewOne(t, 80, 24, now).shows(notice)
	}
}

func TestAClickOnTheBarOpensThatTab(t *testing.T) {
	v := viewOne(t, 80, 24, runtest.WithoutRunner(runtest.SlowPair()))
	bar := strings.Split(v.screen(), "\n")[barRow]
	v.update(tea.MouseClickMsg{X: strings.Index(bar, "Events"), Y: barRow, Button: tea.MouseLeft})
	v.shows("History, newest first", "a new best: 1")
}

func TestTheFormKeepsWrongTextAndChangesOnlyTheViewOfALog(t *testing.T) {
	v := viewOne(t, 80, 24, runtest.WithoutRunner(runtest.Log(runtest.Descent(50, 1))))
	v.press("w - 1 tab 8 h enter")
	v.shows("Change this view", "give a gain")
	v.hides("budget")
	v.press("2 enter")
	if got := v.open.Judging.Settings.String(); got != "worth=2 horizon=8h" {
		t.Errorf("got %s", got)
	}
}

func TestNewsIsHeldBackUntilTheLinkHasCarriedTheLastFrame(t *testing.T) {
	var link traffic
	now := time.Now()
	link.written.Add(2 * bytesPerSecond)
	if got := link.wait(now); got != 2*time.Second-redrawEvery || link.wait(now.Add(got)) != 0 {
		t.Errorf("it waits %v", got)
	}
	link.written.Add(9 * bytesPerSecond)
	if link.excuse(now, keyGrace); link.wait(now) != 0 {
		t.Error("the answer to a key was held back")
	}
}

package tui

import (
	"strings"
	"testing"

	"dfotui/engine/monitor"
	"dfotui/trace"
)

func TestLinesGiveEachEventAndTheEndOnceHoweverOftenTheyAreAsked(t *testing.T) {
	t.Setenv("LC_ALL", "C")
	var out strings.Builder
	lines, m := NewLines(&out), monitor.New(monitor.Options{})
	records := append(descent(300, 1), &trace.Event{Kind: trace.EventNote, Text: "μ is \x1b[31mlow"}, &trace.End{Reason: trace.EndBudget})
	for _, record := range records {
		m.Add(record)
		lines.Print(m.Snapshot())
		lines.Print(m.Snapshot())
	}
	got := out.String()
	for _, once := range []string{"#1       WARMING", "#300     note: mu is low\n", "#300     ended: budget\n"} {
		if strings.Count(got, once) != 1 {
			t.Errorf("want %q once in:\n%s", once, got)
		}
	}
	if count := strings.Count(got, "\n"); count > 100 || !strings.Contains(got, "IMPROVING") {
		t.Errorf("want the changes of verdict, and few other lines:\n%s", got)
	}
}

func TestLinesOfAResumedRunBeginAtTheResume(t *testing.T) {
	var out strings.Builder
	NewLines(&out).Print(logOf(append(descent(5, 1), &trace.Event{Kind: trace.EventPause}, &trace.Event{Kind: trace.EventResume})))
	if got := out.String(); strings.Contains(got, "pause") || !strings.Contains(got, "resume") {
		t.Errorf("got:\n%s", got)
	}
}

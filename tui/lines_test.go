package tui

import (
	"strings"
	"testing"

	"dfotui/engine/monitor"
	"dfotui/trace"
	"dfotui/tui/internal/runtest"
)

func TestLinesGiveEachEventAndTheEndOnceHoweverOftenTheyAreAsked(t *testing.T) {
	t.Setenv("LC_ALL", "C")
	var out strings.Builder
	lines, m := NewLines(&out), monitor.New(monitor.Options{})
	records := append(runtest.Descent(300, 1), &trace.Event{Kind: trace.EventNote, Text: "μ is \x1b[31mlow"}, &trace.End{Reason: trace.EndBudget})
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
	NewLines(&out).Print(runtest.Log(append(runtest.Descent(5, 1), &trace.Event{Kind: trace.EventPause}, &trace.Event{Kind: trace.EventResume})))
	if got := out.String(); strings.Contains(got, "pause") || !strings.Contains(got, "resume") {
		t.Errorf("got:\n%s", got)
	}
}

func TestLinesGiveTheRequirementsAndSayWhichObjectiveIsJudged(t *testing.T) {
	t.Setenv("LC_ALL", "C")
	for s, wanted := range map[*monitor.Snapshot][]string{
		runtest.Beams("stress <= 160"): {"2 infeasible", "the point to use has mass 2", "; stress 1", "(<= 160: "},
		runtest.Beams("stress <= 50"):  {"7 infeasible", "no point meets the requirements; the nearest has mass 4"},
		runtest.Beams("none", trace.Objective{Name: "mass"}, trace.Objective{Name: "stress"}): {"on mass only", "2 objectives has 5 evaluations"},
	} {
		var out strings.Builder
		lines := NewLines(&out)
		lines.Print(s)
		lines.Print(s)
		for _, once := range wanted {
			if strings.Count(out.String(), once) != 1 {
				t.Errorf("want %q once in:\n%s", once, &out)
			}
		}
	}
}

package tui

import (
	"fmt"
	"testing"

	"dfotui/engine/control"
	"dfotui/internal/text"
	"dfotui/trace"
	"dfotui/tui/internal/runtest"
)

func TestTheEditorPreviewsAndAppliesToTheViewOfALog(t *testing.T) {
	s := runtest.Log(runtest.Descent(400, 1))
	v := viewOne(t, 130, 24, runtest.WithoutRunner(s))
	v.press("t 5 n tab 0 . 5")
	want := trace.Settings{Phi1: &trace.Threshold{Kappa: trace.Window{Count: 5, PerVariable: true}, Mu: 0.5}}
	first := s.Rejudge(t.Context(), want).Tests[0].FirstMet
	if first == s.Tests[0].FirstMet {
		t.Fatal("the edit changes nothing, so the test shows nothing")
	}
	v.shows(fmt.Sprintf("κ 5n     μ 0.5   would stop at #%s", text.Count(first)))
	v.press("down space down down down 2 %")
	v.press("enter")
	if got := v.open.Judging.Settings.String(); got != "phi1=5n,0.5 phi2=10n,10,off noise-rel=0.02" {
		t.Errorf("got %s", got)
	}
	v.shows("in this view only")
}

func TestTheEditorKeepsWrongTextAndSaysWhatIsWanted(t *testing.T) {
	for keys, want := range map[string]string{"t q": `φ1: "q" is not a window`, "t tab - 1": `φ1: "-1" is not a tolerance`, "t up 0": `"0" is not a noise level`} {
		v := viewOne(t, 80, 24, runtest.WithRunner(runtest.Driven(), control.Running))
		if v.press(keys+" enter") != nil || !v.editor.IsOpen() {
			t.Errorf("%q was applied", keys)
		}
		v.shows(want)
	}
}

func TestTheEditorSendsNothingUnlessAChangeIsApplied(t *testing.T) {
	for keys, sends := range map[string]bool{"t enter": false, "t 3 0 esc": false, "t 2 0 n enter": false, "t 3 0 enter": true} {
		v := viewOne(t, 80, 24, runtest.WithRunner(runtest.Driven(), control.Running))
		v.press(keys)
		if v.open.Awaits(trace.EventSet) != sends || v.editor.IsOpen() {
			t.Errorf("%q: sending should be %v", keys, sends)
		}
	}
}

func TestAnEditSentToTheRunnerLiftsTheViewersOwnFlag(t *testing.T) {
	options := Options{Paths: []string{"wing.jsonl"}}
	options.Judging.Settings = trace.Settings{Phi1: trace.DefaultSettings().Phi1, Phi2: trace.DefaultSettings().Phi2}
	v := newViewer(t, options, 80, 24, runtest.WithRunner(runtest.Driven(), control.Running))
	v.press("t 3 0 enter")
	if got := v.open.Judging.Settings.String(); got != "phi2=10n,10" {
		t.Errorf("got %s", got)
	}
}

func TestAFieldCanBeChangedInTheMiddle(t *testing.T) {
	v := viewOne(t, 80, 24, runtest.WithRunner(runtest.Driven(), control.Running))
	v.press("t left backspace 5 home 1")
	v.shows("κ 125n")
}

func TestRequirementsArePreviewedAndAppliedToTheViewOfALog(t *testing.T) {
	v := viewOne(t, 80, 24, runtest.WithoutRunner(runtest.Beams("stress <= 160")))
	v.shows("2 infeasible")
	v.press("6 r , space s")
	v.shows("outputs: stress, sag")
	v.press("a tab < 0 . 5")
	v.shows("stress <= 160, sag <0.5", "3 of 7 feasible (was 5)", "4 infeasible", "2 are on the front", "Selected: #5")
	v.press("esc")
	v.shows("2 infeasible", "3 are on the front", "Selected: #2")
	v.press("r backspace backspace backspace 5 0")
	v.shows("0 of 7 feasible", "no point to use")
	v.press("enter")
	if got := v.open.Judging.Settings.Require.String(); got != "stress <= 50" {
		t.Errorf("got %s", got)
	}
}

func TestOnlyRequirementsOnKnownOutputsReachARunner(t *testing.T) {
	for typed, want := range map[string]string{"s t r e s < 9": `there is no output "stres"`, "s a g = 1": "is an equation", "s a g": "outputs: sag", "s a g < 1": ""} {
		v := viewOne(t, 100, 24, runtest.WithRunner(runtest.Beams("none"), control.Running))
		v.press("r " + typed + " enter")
		if v.shows(want); v.open.Awaits(trace.EventSet) != (want == "") {
			t.Errorf("%q: sending should be %v", typed, want == "")
		}
	}
}

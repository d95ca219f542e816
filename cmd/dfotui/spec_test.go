package main

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"dfotui/internal/clitest"
	"dfotui/internal/refdata"
	"dfotui/trace"
)

func (w workspace) header(name string) *trace.Header { return w.records(name)[0].(*trace.Header) }

func TestTheExampleSpecRuns(t *testing.T) {
	t.Parallel()
	pythonWith(t, "random")
	w := newWorkspace(t)
	w.output("run", "--spec", filepath.Join(refdata.Root(t), "examples", "inventory.toml"), "--budget", "12")
	if s, h := w.status("inventory.jsonl"), w.header("inventory.jsonl"); s.Calls != 12 || s.Failed != 0 || h.Workers != 4 || !h.Variables[0].Integer || !h.Variables[1].LogScale {
		t.Errorf("the run is %+v, of %+v", s, h)
	}
}

func TestFlagsWinOverASpec(t *testing.T) {
	t.Parallel()
	w := newWorkspace(t)
	w.write("model/sim", "#!/bin/sh\ncat $1 >> ../got; echo 1\n")
	w.write("model/deck", "{zeta} {alpha}\n")
	w.write("model/run.toml", "\ufeff"+strings.ReplaceAll(`command = "./sim {input}"
template = "deck"
budget = 1e3
max_time = "2h"
noise-rel = 0.01
auto-stop = true
phi1 = ["30n", 0.02]
constraints = ["alpha < zeta"]
variables.zeta = {start = 7, upper = 9, integer = true}
variables.alpha = {start = 0.5, lower = 0.1, upper = inf}
`, "\n", "\r\n"))
	w.output("run", "--spec=model/run.toml", "--budget=1", "--noise-abs=2", "--x0=alpha=0.25", "--upper=zeta=8", "--log-scale=2", "--constraint=alpha<=3")
	h := w.header("run.jsonl")
	if h.Budget != 1 || h.MaxTime != 7200 || *h.Variables[0].Upper != 8 || !h.Variables[1].LogScale || !slices.Equal(h.Constraints, []string{"alpha < zeta", "alpha<=3"}) {
		t.Errorf("the header is %+v", h)
	}
	if settings := h.Settings.String(); !strings.HasPrefix(settings, "phi1=30n,0.02 ") || !strings.Contains(settings, "noise-abs=2 auto-stop=verdict") || w.read("got") != "7 0.25\n" {
		t.Errorf("the settings are %s, and the simulator got %q", settings, w.read("got"))
	}
	w.output("run", "--spec=model/run.toml", "--budget=1", "--", "sh", "-c", "cat > mine; echo 1")
	if got := w.read("mine"); got != "7 0.5\n" {
		t.Errorf("a command of our own got %q", got)
	}
	if out := w.output("noise", "--spec=model/run.toml"); !strings.Contains(out, "noise") {
		t.Error(out)
	}
}

func TestAMistakeInASpecNamesItsLine(t *testing.T) {
	t.Parallel()
	w := newWorkspace(t)
	// Each case gives line 2, among the settings, and line 5, in the variable's table.
	for _, c := range [][3]string{
		{"budgt = 5", "", `:2: there is no setting "budgt"`},
		{"budget = -5", "", ":2: budget cannot be"},
		{"max-time = 2h", "", ":2: "},
		{`seed = "one"`, "", ":2: seed cannot be \"one\": give a whole number"},
		{`solver = "vs"`, "", `:2: no solver "vs"`},
		{`option = ["depth=2"]`, "", ":2: solver auto"},
		{`launcher = "pbs"`, "", ":2: there is no launcher"},
		{`template = "gone.in"`, "", ":2: reading the --template"},
		{`value-pattern = "("`, "", ":2: --value-pattern"},
		{`constraint = ["rat <= 2"]`, "", ":2: the constraint"},
		{`constraint = "rate >= 2"`, "", ":2: the constraint"},
		{`integer = ["size"]`, "", ":2: --integer"},
		{"variables.size = 3", "", ":2: give each variable a table"},
		{"variables.size.lower = 3", "", ":2: size has no start"},
		{`variables.wood.choices = "oak"`, "", ":2: give the choices of wood as a list"},
		{`variables.wood.choices = ["oak", "oak"]`, "", `:2: wood has the choice "oak" twice`},
		{`variables.wood = {choices = ["oak"], start = "ash"}`, "", `:2: start of wood cannot be "ash"`},
		{"noise-abs = 1\nnoise-rel = 1", "", ":3: give noise-abs or noise-rel"},
		{"", "integer = true", ":3: rate is an integer, but starts at 1.5"},
		{"", "lower = 2", ":3: rate starts at 1.5, outside"},
		{"", `upper = "2"`, `:5: upper of rate cannot be "2"`},
		{"", "budget = 5", `:5: a variable has no "budget"`},
		{"", "start = 2", ":5: "},
	} {
		w.write("s.toml", "command = ['echo', '{rate}']\n"+c[0]+"\n[variables.rate]\nstart = 1.5\n"+c[1]+"\n")
		if out, err := clitest.Command(w.dir, "run", "--spec=s.toml").CombinedOutput(); err == nil || !strings.Contains(string(out), "s.toml"+c[2]) {
			t.Errorf("%q gave %s", c, out)
		}
	}
	if left, _ := os.ReadDir(w.dir); len(left) != 1 {
		t.Errorf("the folder holds %v", left)
	}
}

func TestKindsAreCheckedBeforeAnythingStarts(t *testing.T) {
	t.Parallel()
	w := newWorkspace(t)
	for flags, want := range map[string]string{
		"--integer=3":                     `"3" is not a variable`,
		"--integer=1-2":                   "b is an integer, but starts at -0.5",
		"--log-scale=all":                 "b is on a log scale, but starts at -0.5",
		"--constraint=a<b":                "the start point breaks it",
		"--integer=a --solver=spsa":       "spsa cannot honour integer",
		"--constraint=a>b --solver=fd-qn": "fd-qn cannot honour constraints",
	} {
		command := clitest.Command(w.dir, slices.Concat([]string{"run", "--x0=a=1,b=-0.5"}, strings.Fields(flags), []string{"--", "echo", "{a}{b}"})...)
		if out, _ := command.CombinedOutput(); command.ProcessState.ExitCode() != exitUsage || !strings.Contains(string(out), want) {
			t.Errorf("%s gave %s", flags, out)
		}
	}
}

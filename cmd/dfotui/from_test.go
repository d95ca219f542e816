package main

import (
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"dfotui/internal/clitest"
	"dfotui/internal/compat"
	"dfotui/internal/refdata"
	"dfotui/trace"
)

type fromReport struct {
	Calls, Imported, Evaluations, Failed int
	Requirements                         []string
	Recommended                          struct {
		F      float64
		Params map[string]json.RawMessage
	}
}

func (w workspace) fromReport(name string) (report fromReport) {
	w.t.Helper()
	if err := json.Unmarshal([]byte(w.output("report", "--json", name)), &report); err != nil {
		w.t.Fatal(err)
	}
	return report
}

// withBeamLog has a table of the simulator beam, which logs each call.
func withBeamLog(t *testing.T) workspace {
	w := newWorkspace(t)
	w.write("beam", `#!/bin/sh
echo "$@" >> calls
awk -v d=$1 -v m=$2 -v n=$3 'BEGIN { printf "cost=%.17g sag=%.17g\n", (d-9)^2 + (m == "oak") + n/10, 10/d }'`)
	table := "depth,material,ribs,cost\n"
	for i := range 12 {
		depth, ribs := 1.25+float64(i*5%12)/2, 1+i*7%4
		table += fmt.Sprintf("%g,%s,%d,%.17g\n", depth, []string{"steel", "oak"}[i%2], ribs, (depth-9)*(depth-9)+float64(i%2)+float64(ribs)/10)
	}
	w.write("log.csv", table)
	return w
}

func TestARunBeginsFromATableAndThenFromItsOwnTrace(t *testing.T) {
	t.Parallel()
	w := withBeamLog(t)
	table := w.read("log.csv")
	out := w.output("run", "--from=log.csv", "--budget=8", "--trace=a.jsonl", "--", "./beam", "{x}")
	for _, want := range []string{"depth from 1.25 to 6.75", "ribs from 1 to 4, whole", "agree with 2 fresh calls"} {
		if !strings.Contains(out, want) {
			t.Errorf("no %q in:\n%s", want, out)
		}
	}
	if r := w.fromReport("a.jsonl"); r.Imported != 12 || r.Calls != 8 || w.read("log.csv") != table {
		t.Errorf("the report is %+v", r)
	}
	os.Remove(w.path("log.csv"))
	w.output("resume", "a.jsonl", "--budget=10", "--require=sag<=2")

	w.output("run", "--from=a.jsonl", "--upper=depth=12", "--choices=material=steel,oak,pine", "--budget=25", "--trace=b.jsonl")
	r := w.fromReport("b.jsonl")
	if r.Imported != w.fromReport("a.jsonl").Evaluations || r.Recommended.F > 2 || !slices.Equal(r.Requirements, []string{"sag <= 2"}) {
		t.Errorf("with a wider bound, the report is %+v", r)
	}
	if calls := w.read("calls"); strings.Count(calls, "\n") != 35 || !strings.Contains(calls, "pine") {
		t.Errorf("the calls were:\n%s", calls)
	}

	os.Chmod(w.path("a.jsonl"), 0o666)
	if got := clitest.Run(t, w.dir, "run", "--from=a.jsonl", "--budget=1"); got.Status == 0 || !strings.Contains(got.Stderr, "its command is not run") {
		t.Errorf("a trace that anyone can write gave %+v", got)
	}
}

func TestALogThatDoesNotFitCostsNoCall(t *testing.T) {
	t.Parallel()
	w := withBeamLog(t)
	w.write("part.toml", "[variables.depth]\n[variables.material]\n")
	w.write("more.toml", "[variables.depth]\n[variables.material]\n[variables.ribs]\n[variables.wall]\nstart = 1\n")
	w.write("best.jsonl", `{"type":"header","version":1,"direction":"maximize","solver":"auto","variables":[{"name":"a"}]}`+"\n"+`{"type":"eval","f":1,"x":[2]}`+"\n")
	for flags, want := range map[string]string{
		"--from=log.csv --spec=part.toml":             "also varies ribs",
		"--from=log.csv --spec=more.toml":             "no variable wall, only depth, material, ribs",
		"--from=log.csv --upper=dept=9":               `"dept" is not a variable`,
		"--from=log.csv --choices=material=Steel,oak": `the choice "steel" for material`,
		"--from=log.csv --lower=depth=7 --upper=9":    "12 evaluations with depth outside its bounds",
		"--from=log.csv --objective=cost+2*sag":       "has an output sag",
		"--from=best.jsonl --minimize":                "give --maximize",
		"--from=log.csv --from=best.jsonl":            "best.jsonl: the log has no variable depth",
		"--from=log.csv --trace=log.csv":              "never overwritten",
		"--from=none.csv":                             "none.csv",
	} {
		got := clitest.Run(t, w.dir, slices.Concat([]string{"run", "--budget=3"}, strings.Fields(flags), []string{"--", "./beam", "{x}"})...)
		if got.Status == 0 || !strings.Contains(got.Stderr, want) || exists(w.path("calls")) || exists(w.path("beam.jsonl")) {
			t.Errorf("%s gave %+v, want %q", flags, got, want)
		}
	}
	out := w.output("run", "--from=log.csv", "--objective=cost", "--upper=depth=4", "--choices=material=oak", "--budget=3", "--", "./beam", "{x}")
	if want := "leaves out 6 evaluations with depth outside its bounds, and 3 evaluations with material=steel"; !strings.Contains(out, want) {
		t.Errorf("no %q in:\n%s", want, out)
	}
}

func TestARunBeginsFromATraceOfEachRelease(t *testing.T) {
	for _, stored := range slices.Concat(compat.Files(t, "auto.jsonl"), compat.Files(t, "vss.jsonl")) {
		t.Run(filepath.Base(filepath.Dir(stored))+"/"+filepath.Base(stored), func(t *testing.T) {
			t.Parallel()
			w := newWorkspace(t)
			content, _ := os.ReadFile(stored)
			w.write("old.jsonl", string(content))
			out := w.output("run", "--from=old.jsonl", "--budget=8", "--trace=new.jsonl")
			if r := w.fromReport("new.jsonl"); r.Imported != w.fromReport("old.jsonl").Evaluations || r.Calls != 8 || !strings.Contains(out, "agree with 2 fresh") {
				t.Errorf("the report is %+v, after:\n%s", r, out)
			}
		})
	}
}

func TestARunTakesItsVariablesFromAnOptunaDatabase(t *testing.T) {
	t.Parallel()
	w := withStudies(t)
	before := w.read("study.db")
	out := w.output("run", "--from=sqlite:///study.db#mixed", "--budget=14", "--trace=run.jsonl", "--", "sh", "-c", "echo 1000.$DFOTUI_SEED", "sim", "{x}")
	space := trace.Space(w.header("run.jsonl").Variables)
	if !space.HasChoices() || !slices.ContainsFunc(space, func(v trace.Variable) bool { return v.LogScale }) || strings.Contains(out, "keeps to what it tried") {
		t.Errorf("the variables are %+v, after:\n%s", space, out)
	}
	if r := w.fromReport("run.jsonl"); r.Imported == 0 || r.Recommended.F < 999 || !strings.Contains(out, "only guide") || w.read("study.db") != before {
		t.Errorf("of another simulator, the report is %+v, after:\n%s", r, out)
	}
}

func TestTheAmplifierMeetsItsRequirementsInNgspice(t *testing.T) {
	if _, err := exec.LookPath("ngspice"); err != nil {
		clitest.Lacking(t, "ngspice")
	}
	t.Parallel()
	w, examples := newWorkspace(t), filepath.Join(refdata.Root(t), "examples")
	w.output("run", "--spec", filepath.Join(examples, "amplifier.toml"))
	r := w.fromReport("amplifier.jsonl")
	deck, _ := os.ReadFile(filepath.Join(examples, "amplifier.cir"))
	fill := []string{"agauss(200, 60, 3)", "200", "agauss(1, 0.05, 3)", "1", "{seed}", "1"}
	for name, value := range r.Recommended.Params {
		fill = append(fill, "{"+name+"}", string(value))
	}
	w.write("nominal.cir", strings.NewReplacer(fill...).Replace(string(deck)))
	printed, err := exec.Command("ngspice", "-b", w.path("nominal.cir")).Output()
	got := map[string]float64{}
	for line := range strings.Lines(string(printed)) {
		var name string
		var value float64
		if _, err := fmt.Sscanf(line, "%s = %g", &name, &value); err == nil {
			got[name] = value
		}
	}
	// The middle of the box draws 12 mW. The limits allow for half the spread of one circuit.
	if err != nil || got["power_mw"] > 5 || got["gain_db"] < 19.9 || got["bandwidth"] < 298e3 {
		t.Errorf("with nominal parts the answer %s gives %v, %v", r.Recommended.Params, got, err)
	}
}

func TestAWrongNameInARunFromALogCanBePutRight(t *testing.T) {
	t.Parallel()
	w := withBeamLog(t)
	if got := clitest.Run(t, w.dir, "run", "--from=log.csv", "--objective=cots", "--budget=4", "--", "./beam", "{x}"); !strings.Contains(got.Stderr, "is cost meant?") {
		t.Fatalf("got %+v", got)
	}
	if out := w.output("resume", "beam.jsonl", "--objective=cost"); !strings.Contains(out, "agree with 2 fresh calls") || len(w.words("calls")) > 6*3 {
		t.Errorf("the calls were %v, with:\n%s", w.words("calls"), out)
	}
}

const steppedStudy = `
import optuna
def cost(t): return abs(t.suggest_categorical("batch", [16, 64, 256]) - 60) + t.suggest_float("drop", 0, 0.5, step=0.1) + t.suggest_int("n", 1, 50)
optuna.create_study(storage="sqlite:///study.db", sampler=optuna.samplers.RandomSampler(1)).optimize(cost, 12)
`

func TestNumbersThatOptunaChoseAmongStayChoices(t *testing.T) {
	t.Parallel()
	w := newWorkspace(t)
	study := exec.Command(pythonWith(t, "optuna"), "-c", steppedStudy)
	study.Dir = w.dir
	if out, err := study.CombinedOutput(); err != nil {
		t.Fatalf("%v: %s", err, out)
	}
	const cost = `BEGIN { printf "%.17g\n", sqrt((ARGV[1]-60)^2) + ARGV[2] + ARGV[3] }`
	out := w.output("run", "--from=study.db", "--budget=3", "--trace=run.jsonl", "--", "awk", cost, "{batch}", "{drop}", "{n}")
	var choices []string
	for _, v := range w.header("run.jsonl").Variables {
		choices = append(choices, fmt.Sprint(v.Name, v.Choices.List()))
	}
	slices.Sort(choices)
	if fmt.Sprint(choices) != "[batch[16 64 256] drop[0 0.1 0.2 0.3 0.4 0.5] n[]]" || w.fromReport("run.jsonl").Imported != 12 || !strings.Contains(out, "agree") {
		t.Errorf("the variables are %v, after:\n%s", choices, out)
	}
}

func TestTheOfferedCommandSearchesPastABound(t *testing.T) {
	t.Parallel()
	w := newWorkspace(t)
	out := w.output("run", "--x0=a=1,b=2", "--lower=0,0", "--upper=2.5,3", "--budget=30", "--trace=my run.jsonl", "--", "sh", "-c", noisyBowl, "sim", "{x}")
	const offered = "dfotui run --from 'my run.jsonl' --upper=a=3.8 --budget=40"
	if !strings.Contains(out, offered) {
		t.Fatalf("no %q in:\n%s", offered, out)
	}
	if out, err := w.shell(offered + " --trace=wide.jsonl").CombinedOutput(); err != nil || strings.Contains(string(out), "run --from") {
		t.Fatalf("%v:\n%s", err, out)
	}
	if x := w.status("wide.jsonl").Recommended.X; x[0] < 2.7 || x[0] > 3.3 {
		t.Errorf("the answer is %v", x)
	}
}

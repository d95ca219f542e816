package sim

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"dfotui/internal/proc"
	"dfotui/trace"
)

func asking(objective string, required ...string) Request {
	sum, _ := trace.ParseSum(objective)
	return Request{X: request.X, Objective: sum, GuessObjective: objective == "", Required: required}
}

func readAll(t testing.TB, text string, r Request, picks ...string) Result {
	format, err := newReplyFormat(trace.Simulator{Outputs: picks}, 2)
	if err != nil {
		t.Fatal(err)
	}
	reply := &reading{format: &format, request: r}
	lines := &proc.Lines{Each: reply.add}
	fmt.Fprint(lines, text)
	lines.Flush()
	return reply.result()
}

func TestEveryWayOfNamingOutputsReadsAlike(t *testing.T) {
	for _, text := range []string{
		"cost=2.5 stress=180",
		"\ufeffcost = 2.5, stress = 1.8D+02\r\n",
		"Solver 2.0\ncost=9 stress=1\n17\ncost=2.5\n\x1b[32mstress=180\x1b[0m\ndone in 3 s\n",
		`cost=2.5; status=ok; note="a b"; stress=np.float64(180.0)`,
		`{"cost": 2.5, "stress": 180, "mesh": "fine {", "history": [1, 2], "why": null}`,
		`{"cost": 2.5, "stress": 180, }`,
		`{'cost': np.float64(2.5), 'stress': tensor(180.)}`,
		"{\n \"cost\": 2.5,\n \"runs\": [\n  {\"a\": 1},\n  7\n ],\n \"stress\": [180]\n}\n",
		"{ is not an object\n{\"cost\": \"2.5\", \"stress\": 180}",
	} {
		for _, r := range []Request{asking("cost", "stress"), asking("cost + 0*stress")} {
			if got := readAll(t, text, r); got.F != 2.5 || fmt.Sprint(got.Outputs) != "[{cost 2.5} {stress 180}]" || got.Fault != None {
				t.Errorf("%q gave %+v", text, got)
			}
		}
	}
}

func TestWhichOutputIsTheValue(t *testing.T) {
	for _, c := range []struct {
		text    string
		request Request
		picks   []string
		want    string
	}{
		{"iter=3 loss=9\n2.5\ntime=1", asking(""), nil, "2.5 []"},
		{"stress=180\n2.5", asking("", "stress"), nil, "2.5 [{stress 180}]"},
		{"cost=2.5", asking(""), nil, "2.5 [{cost 2.5}]"},
		{"stress=180 cost=2.5", asking("", "stress"), nil, "2.5 [{stress 180} {cost 2.5}]"},
		{"val-loss=2.5 v(a,b)=1", asking("val-loss", "v(a,b)"), nil, "2.5 [{val-loss 2.5} {v(a,b) 1}]"},
		{`{"m": {"a": 1, "b": 0.15}, "ok": true}`, asking("m.a + 10*m.b"), nil, "2.5 [{m.a 1} {m.b 0.15} {ok 1}]"},
		{"mass: 9 kg\nmass: 2.5 kg\n4\nmass=7 sag=1", asking("mass"), []string{`mass=mass: (\S+)`}, "2.5 [{mass 2.5} {sag 1}]"},
		{"energy\n\n  2.5\nvolume\n  7\n", asking("e"), []string{`e=^energy\n(\S+)`}, "2.5 [{e 2.5}]"},
		{"peak 180 MPa\n2.5", asking(""), []string{`stress=peak (\S+)`}, "2.5 [{stress 180}]"},
	} {
		if got := readAll(t, c.text, c.request, c.picks...); fmt.Sprint(got.F, got.Outputs) != c.want || got.Fault != None {
			t.Errorf("%q gave %+v, want %s", c.text, got, c.want)
		}
	}
}

func TestAReplyThatLacksWhatIsNeededFailsAndSaysWhy(t *testing.T) {
	many := "cost=1"
	for i := range trace.MaxOutputs {
		many += fmt.Sprintf(" y%d=1", i)
	}
	for _, c := range []struct {
		text    string
		request Request
		picks   []string
		fault   Fault
		want    string
	}{
		{"cost=1", asking("cost", "stress"), nil, Failed, "no output stress, only cost"},
		{"1", asking("", "stress"), nil, Failed, "no output stress"},
		{"cost=1 g1=0", asking("cost", "g2"), nil, Failed, "no output g2"},
		{"mass=1", asking("mass + 10*sag"), nil, Failed, "no output sag"},
		{"cost=1", asking("val-loss"), nil, Failed, "no output val-loss"},
		{"cost=1 stress=2", asking("cost", "stres"), nil, BadProtocol, "is stress meant?"},
		{`{"cost": 1, "stress": NaN}`, asking("cost", "stress"), nil, Failed, "stress is NaN"},
		{"cost=1\ncost=*****", asking("cost"), nil, Failed, `cost is "*****"`},
		{"cost=12,5", asking("cost"), nil, BadProtocol, `"cost=12,5"`},
		{"2.5", asking("cost"), nil, BadProtocol, "no output cost, since it named none"},
		{"nan", asking("cost"), nil, Failed, "the value is NaN"},
		{"cost=1 stress=2", asking(""), nil, BadProtocol, "cost, stress, and nothing says which"},
		{"seed=5\nResult: 3", asking(""), nil, BadProtocol, "no number on a line of its own"},
		{"seed=5", Request{}, nil, BadProtocol, "no number on a line of its own"},
		{"no crossing", asking("bw"), []string{`bw=bw is (\S+)`}, Failed, "no line matched --output bw"},
		{many, asking("cost"), nil, BadProtocol, "more than 200 outputs"},
	} {
		if got := readAll(t, c.text, c.request, c.picks...); got.Fault != c.fault || !strings.Contains(got.Reason, c.want) {
			t.Errorf("%.40q gave %+v, want %q", c.text, got, c.want)
		}
	}
	if got := readAll(t, many+"\n2.5", asking("")); got.F != 2.5 {
		t.Errorf("many pairs beside a bare number gave %+v", got)
	}
}

func TestPersistentWorkersNameOutputs(t *testing.T) {
	for name, c := range map[string]struct {
		reply  string
		picks  []string
		want   []Fault // for the seeds 1, 2, 3…, each of which is its own cost and stress
		starts int
	}{
		"among chatter":  {`echo iter=1; echo cost=$seed stress=$seed; echo time=3`, nil, []Fault{None, None, None}, 1},
		"an object":      {`printf '{\n"cost": %s,\n"h": [\n7,\n8\n],\n"stress": %s\n}\n' $seed $seed`, nil, []Fault{None, None}, 1},
		"one is missing": {`[ $seed = 2 ] && echo cost=2 || echo cost=$seed stress=$seed`, nil, []Fault{None, Failed, None}, 1},
		"nan":            {`[ $seed = 2 ] && echo nan || echo cost=$seed stress=$seed`, nil, []Fault{None, Failed, None}, 1},
		"a line each":    {`echo cost=$seed; echo stress=$seed`, nil, []Fault{Failed, Failed}, 2},
		"picked":         {`echo cost is $seed; echo 7; echo peak $seed`, []string{`cost=cost is (.*)`, `stress=peak (.*)`}, []Fault{None, None}, 1},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			spec := trace.Simulator{Command: shell("echo x >> starts; while read seed x; do " + c.reply + "; done"), Dir: t.TempDir(), Persistent: true, Outputs: c.picks}
			worker, r := newWorker(t, spec), asking("cost", "stress")
			for i, want := range c.want {
				r.Seed = i + 1
				result := worker.Call(t.Context(), r)
				if result.Fault != want || want == None && fmt.Sprint(result.Outputs) != fmt.Sprintf("[{cost %d} {stress %[1]d}]", r.Seed) {
					t.Fatalf("call %d gave %+v, want fault %d", r.Seed, result, want)
				}
			}
			if starts := len(strings.Fields(read(spec.Dir, "starts"))); starts != c.starts {
				t.Errorf("%d starts, want %d", starts, c.starts)
			}
		})
	}
}

func TestAnOutputFileIsNeverAnEarlierCalls(t *testing.T) {
	for name, spec := range map[string]trace.Simulator{
		"in a shared folder": {},
		"in a scratch":       {Scratch: "work"},
		"beside the deck":    {Template: "deck"},
	} {
		spec.Dir, spec.OutputFile = t.TempDir(), "out"
		spec.Command = shell(`echo cost=99; [ $DFOTUI_SEED = 0 ] || echo cost=$DFOTUI_SEED > "$(dirname "${DFOTUI_INPUT:-.}")/out"`)
		write(t, spec.Dir, "deck", "{x}")
		write(t, spec.Dir, "out", "cost=77")
		worker, r := newWorker(t, spec), asking("cost")
		for i, seed := range []int{0, 1, 0, 2, 2} {
			r.Number, r.Seed = i+1, seed
			if result := worker.Call(t.Context(), r); result.F != float64(seed) || (seed == 0) != strings.Contains(result.Reason, "did not write out") {
				t.Errorf("%s: call %d gave %+v", name, r.Number, result)
			}
			if i == 0 && read(spec.Dir, "out") != "cost=77" {
				t.Errorf("%s: a file that the simulator never wrote was touched", name)
			}
		}
	}
}

func FuzzReading(f *testing.F) {
	for _, seed := range []string{"cost=1 stress=2", "{\"cost\": 1,\n\"a\": {\"b\": NaN}, 'stress': [2]}", "peak 3\n1.5"} {
		f.Add(seed, true)
	}
	f.Fuzz(func(t *testing.T, text string, byName bool) {
		r, picks := asking("cost", "stress"), []string(nil)
		if !byName {
			r, picks = asking(""), []string{`stress=peak (\S+)`}
		}
		got := readAll(t, text, r, picks...)
		if (got.Fault == None) != (got.Reason == "") || math.IsNaN(got.F) || math.IsInf(got.F, 0) || len(got.Outputs) > trace.MaxOutputs {
			t.Errorf("got %+v", got)
		}
		if cost, _ := got.Outputs.Value("cost"); byName && got.Fault == None && cost != got.F {
			t.Errorf("got %+v", got)
		}
	})
}

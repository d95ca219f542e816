package trace

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"unsafe"
)

// Choices are kept as they are spelled, among any of the other text that a script logs, and survive a trace.
func TestChoicesAreToldFromOtherText(t *testing.T) {
	choices := [][2]string{{"kernel", "rbf|Poly|linear"}, {"use_bias", "True|False"}, {"loss", "huber|L1"}, {"Werkstoff", "Stahl 316|Alu|None"}, {"penalty", "l1|l2|"}}
	others := [][2]string{
		{"host", "node01|node02"}, {"worker_id", "wA|wB"}, {"uuid", "a%x"}, {"blob", "z%x"}, {"output", "runs/a|runs/b"}, {"mesh", "a.msh|b.msh"},
		{"note", "fine|slow"}, {"status", "ok"}, {"phase", "warmup|search"}, {"kind", "reflect|expand"}, {"campaign", "spring"}, {"what", "it took rather long|as quick as ever"},
	}
	for seed := range uint64(40) {
		random := rand.New(rand.NewPCG(seed, 5))
		columns := [][2]string{{"rate", "1.%d"}}
		for _, i := range random.Perm(len(choices) + len(others))[:6] {
			columns = slices.Insert(columns, random.IntN(len(columns)+1), slices.Concat(choices, others)[i])
		}
		columns = append(columns, [2]string{"trial", ""}, [2]string{"depth", "%d"}, [2]string{"objective", "2.%d"})
		var names, wantNames []string
		rows, want := make([][]string, 30), make([][]string, 30)
		for _, column := range columns {
			isChoice := slices.Contains(choices, column)
			if names = append(names, column[0]); isChoice {
				wantNames = append(wantNames, column[0])
			}
			for k := range rows {
				cell := pick(random, column[1])
				if column[0] == "trial" {
					cell = fmt.Sprint(k)
				} else if strings.Contains(cell, "%") {
					cell = fmt.Sprintf(cell, 1e5+random.IntN(1e5))
				}
				if rows[k] = append(rows[k], cell); isChoice {
					want[k] = append(want[k], cell)
				}
			}
		}
		content := writeRows(names, rows, seed%2 == 0)
		got := checkGrowth(t, tempLog(t, ""), []byte(strings.ReplaceAll(content, "null", `""`)), ReadOptions{}, seed)
		if !slices.Equal(got.Categories, wantNames) || !slices.Equal(got.Variables, []string{"rate", "depth"}) || len(got.evals()) != len(rows) || got.Warnings != nil {
			t.Fatalf("%s\ngives %s", content, got)
		}
		var exported []byte
		for k, eval := range got.evals() {
			line, err := Encode(eval)
			if exported = append(exported, line...); err != nil || !slices.Equal(eval.Categories, want[k]) {
				t.Fatalf("seed %d: row %d has %q, want %q (%v)", seed, k, eval.Categories, want[k], err)
			}
		}
		if again := mustRead(t, tempLog(t, string(exported)), ReadOptions{}); again.rows() != got.rows() {
			t.Fatalf("as a trace it is %s", again)
		}
	}
}

func TestRowsShareTheTextOfAChoice(t *testing.T) {
	for _, content := range []string{"a,params_k,f\n1,rbf,2\n2,rbf,3\n", strings.Repeat(`{"type":"eval","f":1,"categories":["rbf"]}`+"\n", 2)} {
		evals := mustRead(t, tempLog(t, content), ReadOptions{}).evals()
		if unsafe.StringData(evals[0].Categories[0]) != unsafe.StringData(evals[1].Categories[0]) {
			t.Errorf("each row of %q has a copy", content)
		}
	}
}

var categoryCases = []logCase{
	{name: "Optuna's console", content: "Trial 0 finished with value: 1 and parameters: {'a': 2, 'k': 'rbf', 'b': True, 'n': '32', 'd': None}.\n" +
		"Trial 1 finished with value: 3 and parameters: {'a': 4, 'k': np.str_('poly'), 'b': False, 'd': 1.0, 'late': (1, 2)}.\n",
		understood: "optuna-console value(a){k|b|n|d|late}", rows: "1[2]{rbf|True|32|None|}; 3[4]{poly|False||1.0|(1, 2)}"},
	{name: "Optuna's journal", content: `{"op_code":0,"worker_id":"w","study_name":"s","directions":[1]}
{"op_code":4,"worker_id":"w","study_id":0}
{"op_code":5,"worker_id":"w","trial_id":0,"param_name":"k","param_value_internal":1,"distribution":"{\"attributes\": {\"choices\": [\"a\", \"gr\\u00fcn\"]}}"}
{"op_code":5,"worker_id":"w","trial_id":0,"param_name":"b","param_value_internal":0,"distribution":"{\"attributes\": {\"choices\": [true, false]}}"}
{"op_code":5,"worker_id":"w","trial_id":0,"param_name":"d","param_value_internal":1,"distribution":"{\"attributes\": {\"choices\": [3, null]}}"}
{"op_code":6,"worker_id":"w","trial_id":0,"state":2,"values":[1]}
`, understood: "optuna-journal value(){k|b|d} minimize", rows: "pruned{grün|True|None}"},
	{name: "Optuna's CSV", content: "number,value,params_a,params_b,params_layers,user_attrs_host\n0,1,2,True,\"[3, 5]\",n1\n1,3,4,,[7],n1\n",
		understood: "optuna-csv value(a){b|layers}", rows: "1[2]{True|[3, 5]}; 3[4]{|[7]}"},
	{name: "only the marked ones", content: "config/a,config/act,colour,loss\n1,relu,red,2\n3,relu,blue,4\n", understood: "table loss(a){act}", rows: "2[1]{relu}; 4[3]{relu}"},
	{name: "numbers among words", content: "a,gamma,f\n1,0.10,2\n1,auto,2\n3,0.10,2\n1,auto,2\n", understood: "table f(a){gamma}", rows: "2[1]{0.10}; 2[1]{auto}; 2[3]{0.10}; 2[1]{auto}"},
	{name: "one odd choice", content: "a,model,f\n1,sst,2\n3,k/eps,2\n1,sst,2\n", understood: "table f(a){model}", rows: "2[1]{sst}; 2[3]{k/eps}; 2[1]{sst}"},
	{name: "a flag among the outputs", content: "a,f,stalled\n1,2,True\n3,4,False\n", understood: "table f(a)", rows: "2[1]; 4[3]"},
	{name: "chosen", content: "a,host,kernel,f\n1,n1,rbf,2\n3,n2,poly,4\n", options: ReadOptions{XCols: "a,host"}, understood: "table f(a){host}", rows: "2[1]{n1}; 4[3]{n2}"},
}

func TestCategories(t *testing.T) { checkLogs(t, categoryCases) }

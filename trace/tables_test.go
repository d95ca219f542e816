package trace

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

// A logCase is a small log and how it must be read, both whole and as it grows.
type logCase struct {
	name, content string
	options       ReadOptions
	file          string            // its name, where that matters
	beside        map[string]string // other files in its folder
	// understood and rows are as the methods of reading write them.
	understood, rows string
	// warning and err are parts of a message. With no warning given, there must be none.
	warning, err string
}

func checkLogs(t *testing.T, cases []logCase) {
	t.Helper()
	for i, c := range cases {
		t.Run(c.name, func(t *testing.T) {
			dir := t.TempDir()
			for name, content := range c.beside {
				writeFile(t, filepath.Join(dir, name), content)
			}
			if c.file == "" {
				c.file = "log"
			}
			got := checkGrowth(t, filepath.Join(dir, c.file), []byte(c.content), c.options, uint64(i))
			if c.err != "" || got.err != nil {
				if c.err == "" || got.err == nil || !strings.Contains(got.err.Error(), c.err) {
					t.Fatalf("got %s\nwant the error %q", got, c.err)
				}
				return
			}
			if got.understood() != c.understood || got.rows() != c.rows {
				t.Errorf("got  %s: %s\nwant %s: %s", got.understood(), got.rows(), c.understood, c.rows)
			}
			if got.Guessed && (len(got.Doubts) == 0 || !strings.Contains(got.Warnings[0], "--f-col")) {
				t.Errorf("a guess, with the warnings %q", got.Warnings)
			}
			if got.Guessed && c.warning == "" {
				got.Warnings = got.Warnings[1:]
			}
			if warnings := strings.Join(got.Warnings, "\n"); !strings.Contains(warnings, c.warning) || c.warning == "" && warnings != "" {
				t.Errorf("warnings %q, want %q", warnings, c.warning)
			}
		})
	}
}

var objectiveCases = []logCase{
	{name: "first", content: "f,a,b\n1,2,3\n", understood: "table f(a b)", rows: "1[2 3]"},
	{name: "in the middle", content: "a,Loss,b\n1,2,3\n", understood: "table Loss(a b)", rows: "2[1 3]", warning: "may be results: b; if that is right, say so with --x-cols a,b"},
	{name: "with a unit", content: "Cost (EUR),a\n1,2\n", understood: "table Cost (EUR)(a)", rows: "1[2]"},
	{name: "last is a guess", content: "a,b,drag\n1,2,3\n", understood: "table drag?(a b)", rows: "3[1 2]"},
	{name: "the one that is no x", content: "sag,x1,x2\n1,2,3\n", understood: "table sag?(x1 x2)", rows: "1[2 3]"},
	{name: "y beside numbered x", content: "y,x1,x2\n1,2,3\n", understood: "table y(x1 x2)", rows: "1[2 3]"},
	{name: "y among coordinates", content: "x,y,z\n1,2,3\n", understood: "table z?(x y)", rows: "3[1 2]"},
	{name: "f in the alphabet", content: "d,e,f,loss\n1,2,3,4\n", understood: "table loss(d e f)", rows: "4[1 2 3]"},
	{name: "not the best so far", content: "a,loss,best_loss\n1,2,2\n3,4,2\n", understood: "table loss(a)", rows: "2[1]; 4[3]"},
	{name: "validation over training", content: "lr,val_loss,train_loss\n1,2,3\n", understood: "table val_loss(lr)", rows: "2[1]"},
	{name: "a setting named like a loss", content: "stop_loss,a,profit\n1,2,3\n", understood: "table profit?(stop_loss a)", rows: "3[1 2]"},
	{name: "an error amid others", content: "a,orbit_error,mass\n1,2,3\n", understood: "table orbit_error?(a)", rows: "2[1]", warning: "may be variables: mass"},
	{name: "the total over its parts", content: "a,total_cost,fuel_cost,drift_error\n1,2,3,4\n", understood: "table total_cost(a)", rows: "2[1]"},
	{name: "not the time", content: "a,drag,seconds\n1,2,3\n", understood: "table drag?(a)", rows: "2[1]"},
	{name: "a column of words", content: "a,loss,drag\n1,huber,3\n", understood: "table drag?(a)", rows: "3[1]"},
	{name: "alone", content: "loss\n3\nnan\n2\n", understood: "table loss()", rows: "3; not a number; 2"},
	{name: "two alike", content: "a,loss,cost\n1,2,3\n", err: "any of loss, cost could be the objective; name one with --f-col"},
	{name: "two of one name", content: "a,f,f\n1,2,3\n", err: "any of 2, 3 could"},
	{name: "a generation's extremes", content: "gen\tnevals\tmin\tmax\n0\t9\t1\t2\n", understood: "table max?()", rows: "2", warning: "such as min"},
	{name: "chosen by name", content: "a,loss,cost\n1,2,3\n", options: ReadOptions{FCol: "COST"}, understood: "table cost(a)", rows: "3[1]"},
	{name: "chosen by number", content: "1 2 3\n", options: ReadOptions{FCol: "1"}, understood: "table column 1(column 2 column 3)", rows: "1[2 3]"},
	{name: "all that is left", content: "a,drag,b\n1,2,3\n", options: ReadOptions{XCols: "b,a"}, understood: "table drag(b a)", rows: "2[3 1]"},
	{name: "ranges", content: "a,b,c,d,f\n1,2,3,4,5\n", options: ReadOptions{XCols: "1-2,c-d"}, understood: "table f(a b c d)", rows: "5[1 2 3 4]"},
	{name: "no such column", content: "a,f\n1,2\n", options: ReadOptions{FCol: "g"}, err: `log:1: no column "g" among a, f; give --f-col a name, or a number from 1 to 2`},
	{name: "a range too far", content: "a,f\n1,2\n", options: ReadOptions{XCols: "1-9"}, err: `no column "1-9"`},
	{name: "chosen twice", content: "a,f\n1,2\n", options: ReadOptions{FCol: "f", XCols: "1-2"}, err: "cannot be both"},
	{name: "chosen words", content: "a,b\nx,2\n", options: ReadOptions{FCol: "a"}, err: "a holds no numbers"},
	{name: "not a fixed target", content: "a,target,mse\n1,5,3\n2,5,2\n4,5,1\n", understood: "table mse(a)", rows: "3[1]; 2[2]; 1[4]"},
	{name: "Y beside numbered variables", content: "Y,var_1,var_2\n1,2,3\n", understood: "table Y(var_1 var_2)", rows: "1[2 3]"},
	{name: "not an attribute of Optuna's", content: "number,accuracy,lr,user_attrs_loss\n0,1,2,3\n", understood: "table accuracy(lr)", rows: "1[2]"},
	{name: "f beside a loss", content: "f,q,loss\n1,2,3\n", understood: "table f?(q)", rows: "1[2]"},
	{name: "an indented header from a web page", content: " f\u00a0\u00a0a\n 1 2\n", understood: "table f(a)", rows: "1[2]"},
}

func TestTheObjectiveIsFound(t *testing.T) { checkLogs(t, objectiveCases) }

func TestAmbiguityNamesItsCandidates(t *testing.T) {
	path := tempLog(t, "x,score,loss\n1,2,3\n")
	var ambiguous *AmbiguousError
	if err := read(path, ReadOptions{}).err; !errors.As(err, &ambiguous) || ambiguous.Path != path || !slices.Equal(ambiguous.Candidates, []string{"score", "loss"}) {
		t.Errorf("got %v", err)
	}
}

var meaningCases = []logCase{
	{name: "counters and seeds", content: ",iter,seed,a,f\n0,1,77,5,1\n1,2,13,6,2\n", understood: "table f(a)", rows: "1[5]; 2[6]"},
	{name: "n that counts", content: "n,a,f\n1,5,1\n2,6,2\n", understood: "table f(a)", rows: "1[5]; 2[6]"},
	{name: "n that is tuned", content: "n,a,f\n1,5,1\n40,6,2\n7,6,3\n", understood: "table f(n a)", rows: "1[1 5]; 2[40 6]; 3[7 6]"},
	{name: "an unnamed counter", content: "1 .5 9\n2 .6 8\n3 .4 7\n", understood: "table column 3?(column 2)", rows: "9[0.5]; 8[0.6]; 7[0.4]"},
	{name: "sample sizes", content: "a,f,n_samples,std\n1,2,4,1\n", understood: "table f(a)", rows: "2[1] n=4 se=0.5"},
	{name: "calls", content: "evals,samples,f\n4,4,2\n12,8,1\n", understood: "table f()", rows: "2 n=4 calls=4; 1 n=8 calls=12"},
	{name: "dates", content: "when,f\n2024-01-31 23:59:58,2\n2024-02-01T00:00:01.5Z,1\n", understood: "table f()", rows: "2; 1 t=3.5"},
	{name: "dates with spaces", content: "time a f\n2024-01-31 10:00:00 1 2\n2024-01-31 10:01:00 3 4\n", understood: "table f(a)", rows: "2[1]; 4[3] t=60"},
	{name: "past midnight", content: "f,at\n2,23:59:50\n1,00:00:10\n", understood: "table f()", rows: "2; 1 t=20"},
	{name: "Unix time", content: "timestamp,f\n1700000000.5,2\n1700000010.5,1\n", understood: "table f()", rows: "2; 1 t=10"},
	{name: "elapsed", content: "elapsed,f\n4,2\n9,1\n", understood: "table f()", rows: "2 t=4; 1 t=9"},
	{name: "durations", content: "time,f\n4,2\n9,1\n5,3\n", understood: "table f()", rows: "2; 1; 3"},
	{name: "states", content: "a,f,status\n1,2,ok\n2,0,FAILED\n3,,running\n4,1,infeasible\n", understood: "table f(a)", rows: "2[1]; failed[2]; 1[4] infeasible"},
	{name: "feasibility", content: "a,f,feasible\n1,2,True\n2,0,False\n", understood: "table f(a)", rows: "2[1]; 0[2] infeasible"},
	{name: "constraints", content: "a,drag,g,h\n1,2,0,-1\n2,1,-1,1e-9\n3,0,nan,0\n", options: ReadOptions{ConstraintCols: "g,h"},
		understood: "table drag?(a)", rows: "2[1]; 1[2] infeasible; 0[3] infeasible"},
	{name: "undeclared constraints", content: "a,f,constraint_1\n1,2,3\n", understood: "table f(a)", rows: "2[1]", warning: "--constraint-cols"},
	{name: "a list as the point", content: "iter,x,f\n1,\"[1, 2]\",3\n2,[4 5],6\n3,[7, 8],9\n", understood: "table f(x1 x2)", rows: "3[1 2]; 6[4 5]; 9[7 8]"},
	{name: "a list that wraps", content: "x,f\n\"[1 2\n 3]\",1\n\"[4 5\n 6]\",2\n", understood: "table f(x1 x2 x3)", rows: "1[1 2 3]; 2[4 5 6]"},
	{name: "marked variables", content: "loss,config/lr,gpu_util\n1,2,3\n", understood: "table loss(lr)", rows: "1[2]"},
	{name: "a missing variable", content: "a,b,f\n1,,2\n3,4,5\n", understood: "table f(a b)", rows: "2[1 NaN]; 5[3 4]"},
	{name: "failures", content: "a,f\n1,\n2,#DIV/0!\n3,-inf\n4,FAILED\n", understood: "table f(a)", rows: "no value[1]; no value[2]; infinite[3]; no value[4]"},
	{name: "failures among other words", content: "a,f,status\n1,0,mesh_failed\n2,0,ERROR: no licence\n3,4,no error\n", understood: "table f(a)", rows: "failed[1]; error[2]; 4[3]"},
	{name: "the best point alone", content: "best_fitness,best_span,best_sweep\n1,2,3\n", understood: "table best_fitness(best_span best_sweep)", rows: "1[2 3]"},
	{name: "a counter in another language", content: "Versuch,a,f\n1,1,1\n2,1,1\n3,1,1\n4,1,1\n5,1,1\n6,1,1\n7,1,1\n8,1,1\n9,1,1\n", understood: "table f(a)", rows: strings.Repeat("1[1]; ", 8) + "1[1]"},
	{name: "numbered runs", content: "run,iter,a,f\n1,1,1,1\n1,2,1,2\n2,1,1,3\n2,2,1,4\n", understood: "table f(a) runs=2", rows: "3[1]; 4[1]", warning: "reached a lower value, 1, than the last run's 3"},
	{name: "no success", content: "a,f,success\n1,0,False\n", understood: "table f(a)", rows: "success is false[1]"},
	{name: "a best that rises", content: "a,score,best_score\n1,1,1\n1,3,3\n1,2,3\n1,4,4\n", understood: "table score(a) maximize", rows: "1[1]; 3[1]; 2[1]; 4[1]"},
	{name: "a best that falls", content: "a,score,best_score\n1,4,4\n1,2,2\n1,3,2\n1,1,1\n", understood: "table score(a) minimize", rows: "4[1]; 2[1]; 3[1]; 1[1]"},
	{name: "the best of something else", content: "a,loss,best_acc\n1,9,1\n1,8,3\n1,7,4\n", understood: "table loss(a)", rows: "9[1]; 8[1]; 7[1]"},
}

func TestColumnsGetTheirMeaning(t *testing.T) { checkLogs(t, meaningCases) }

var orderCases = []logCase{
	{name: "a header again", content: "iter,f\n1,9\niter,f\n2,8\n", understood: "table f()", rows: "9; 8"},
	{name: "a counter that starts again", content: "iter,f\n1,9\n2,8\niter,f\n1,7\n", understood: "table f() runs=2", rows: "7"},
	{name: "a counter that steps back", content: "iter,f\n1,9\n2,8\n3,7\n2,8.5\n", understood: "table f()", rows: "9; 8; 7; 8.5"},
	{name: "an inner counter", content: "gen,iter,f\n1,1,9\n1,2,8\n2,1,7\n", understood: "table f()", rows: "9; 8; 7"},
	{name: "other columns", content: "a,b,f\n1,2,3\n4,5,6\nb,a,f\n7,8,9\n", understood: "table f(b a) runs=2", rows: "9[7 8]", warning: "reached a lower value, 3,"},
	{name: "one more column", content: "a,b,f\n1,2,3\n4,5,6\na,b,c,f\n7,8,9,0\n", understood: "table f(a b c) runs=2", rows: "0[7 8 9]"},
	{name: "sorted by value", content: "trial,f\n3,1\n0,2\n2,3\n1,4\n", understood: "table f()", rows: "2; 4; 3; 1"},
	{name: "a setting named like a counter", content: "iter,f\n100,1\n500,3\n100,2\n", understood: "table f()", rows: "1; 3; 2"},
	{name: "a cost named like a counter", content: "nfev,f\n340,1\n87,3\n120,2\n", understood: "table f()", rows: "1; 3; 2"},
	{name: "parallel workers", content: "trial,f\n1,1\n3,3\n2,2\n4,9\n5,5\n", understood: "table f()", rows: "1; 3; 2; 9; 5"},
	{name: "only the improvements", content: "eval,f\n1,9\n4,8\n9,7\n30,6\n32,5\n", understood: "table f() only the improvements", rows: "#1 9; #4 8; #9 7; #30 6; #32 5"},
	{name: "generations", content: "gen,evals,best_f,mean_f\n1,8,3,9\n2,16,4,8\n3,24,2,7\n", understood: "table best_f() one row a generation", rows: "#8 3; #16 4; #24 2"},
}

func TestRunsAndOrder(t *testing.T) { checkLogs(t, orderCases) }

var mixedCases = []logCase{
	{name: "chatter", content: "Loading 3 meshes, please wait\n1 0\n0 1\nx,y,f\nsolving...\n1,2,3\nstep 4 of 9 done\n4,5,6\nBest: 3\n", understood: "table f(x y)", rows: "3[1 2]; 6[4 5]"},
	{name: "a sentence is no header", content: "Minimizing the cost\n1.5 2 3\n", understood: "table column 3?(column 1 column 2)", rows: "3[1.5 2]"},
	{name: "a line of as many words", content: "x y f\n1 2 3\ntook 4 seconds\nall is well\n4 5 6\n", understood: "table f(x y)", rows: "3[1 2]; 6[4 5]"},
	{name: "a summary after it", content: "x,f\n1,2\n3,4\nwinner,score\n1,2\n", understood: "table f(x) skipped=1", rows: "2[1]; 4[3]", warning: "log:5"},
	{name: "settings in JSON", content: "{\"seed\": 3, \"rate\": 0.1}\nx,f\n1,2\n", understood: "table f(x)", rows: "2[1]"},
	{name: "damaged rows", content: "a,b,f\n1\n1,2,3\n4,5\n6,7,8,9\n1,2,about 3\n", understood: "table f(a b) skipped=4", rows: "3[1 2]", warning: "log:4: row skipped: it has 2 cells for 3 columns"},
	{name: "an open quote", content: "a,n,f\n1,\"x,2\n3,y,4\n", understood: "table f(a) skipped=1", rows: "4[3]", warning: "log:2: row skipped: a quote is opened and never closed"},
	{name: "a header that does not fit", content: "a,f\n1,5,2,5\n", understood: "table column 4?(column 1 column 2 column 3)", rows: "5[1 5 2]", warning: "line 1 names 2 columns, but the rows have 4"},
	{name: "a row of totals", content: "when,a,f\n10:00:00,1,2\nTotal,1,2\n", understood: "table f(a) skipped=1", rows: "2[1]", warning: "log:3: row skipped: it sums up"},
	{name: "a damaged first row", content: "1.5 2\n1.5 2 3\n4 5 6\n", understood: "table column 3?(column 1 column 2) skipped=1", rows: "3[1.5 2]; 6[4 5]", warning: "log:1"},
	{name: "an unnamed last column", content: "a,f,\n5,6,0\n", understood: "table f(a)", rows: "6[5]"},
	{name: "negatives in brackets", content: "a,b,f\n1,1,2\n(1.5),1,3\n", understood: "table f(a b)", rows: "2[1 1]; 3[-1.5 1]", warning: "in a are read as negative"},
	{name: "an accountant's objective", content: "a,f\n1,\"(1,234.5)\"\n2,1.5-\n", understood: "table f(a)", rows: "-1234.5[1]; -1.5[2]", warning: "in f are read as negative"},
	{name: "with decimal commas", content: "a;f\n1,5;(2,5)\n", understood: "table f(a)", rows: "-2.5[1.5]", warning: "in f are read as negative"},
	{name: "a trailing minus between spaces", content: "a b f\n1.5- 1 2\n", understood: "table f(b)", rows: "2[1]", warning: "more than numbers: a"},
	{name: "tuples are not negatives", content: "a,layers,f\n1,\"(64,128)\",2\n2,\"(32,)\",3\n", understood: "table f(a)", rows: "2[1]; 3[2]"},
	{name: "lists among numbers", content: "a,b,f\n1,2.5,2\n2,\"(1,5)\",3\n", understood: "table f(a)", rows: "2[1]; 3[2]", warning: "more than numbers: b"},
	{name: "only a header", content: "a,b,f\n", understood: "table f(a b)"},
	{name: "nothing", content: "", err: "log is empty"},
	{name: "prose", content: "It was the best of values,\nit was 1 of the worst.\n", err: "--pattern"},
	{name: "numpy.savetxt", content: "# a, b, loss\n1.0e+00 2.0e+00 3.0e+00\n", understood: "table loss(a b)", rows: "3[1 2]"},
	{name: "aligned names", content: "wing span   sweep angle   cost\n1  2  3\n", understood: "table cost(wing span sweep angle)", rows: "3[1 2]"},
	{name: "R", content: "\"a\" \"f\"\n\"1\" 5 6\n\"2\" 7 8\n", understood: "table f(a)", rows: "6[5]; 8[7]"},
	{name: "pandas", content: ",0,1,loss\n0,5,6,7\n", understood: "table loss(0 1)", rows: "7[5 6]"},
	{name: "pandas with no names", content: "0,1,2\n5,6,7\n", understood: "table 2?(0 1)", rows: "7[5 6]"},
	{name: "printed lists", content: "[1.5, 2, 3]\n[4, 5, 6]\n", understood: "table column 3?(column 1 column 2)", rows: "3[1.5 2]; 6[4 5]"},
	{name: "bayes_opt's console", content: "|  iter  | target |  x  |\n------\n| \x1b[39m1 \x1b[39m | -7.1 | 2.8 |\n", understood: "table target(x) maximize", rows: "-7.1[2.8]"},
	{name: "doubtful commas", content: "a\tf\n1\t1,234\n", understood: "table f(a)", rows: "1.234[1]", warning: "can be read two ways"},
}

func TestTablesAmongOtherOutput(t *testing.T) { checkLogs(t, mixedCases) }

var jsonCases = []logCase{
	{name: "flat", content: `{"step":1,"a":2,"loss":3}` + "\n" + `{"loss":NaN,"a":"4","step":2}` + "\n", understood: "jsonl loss(a)", rows: "3[2]; not a number[4]"},
	{name: "nested", content: `{"config":{"a":1,"act":"relu"},"metrics":{"loss":3,"flops":9}}`, understood: "jsonl metrics.loss(a){act}", rows: "3[1]{relu}"},
	{name: "a list", content: `{"x":[1,2],"value":3,"pid":7,"memory":5}`, understood: "jsonl value(x1 x2)", rows: "3[1 2]"},
	{name: "a field that comes late", content: `{"a":1,"f":2}` + "\n" + `{"a":3,"b":4,"f":5}`, understood: "jsonl f(a b)", rows: "2[1 NaN]; 5[3 4]"},
	{name: "a failure with no value", content: `{"a":1,"b":1,"f":2}` + "\n" + `{"a":3,"b":4}`, understood: "jsonl f(a b)", rows: "2[1 1]; no value[3 4]"},
	{name: "other objects", content: `{"budget":9}` + "\n" + `{"a":1,"cost":2}` + "\n" + `{"note":"hi","memory":3}` + "\n", understood: "jsonl cost(a)", rows: "2[1]"},
	{name: "Python's dicts", content: "{'a': np.float64(1.5), 'ok': True, 'loss': 2}\n", understood: "jsonl loss(a)", rows: "2[1.5]"},
	{name: "one array", content: `[{"loss":1,"x":[2]},{"loss":3,"x":[4]}]`, understood: "jsonl loss(x)", rows: "1[2]; 3[4]"},
	{name: "indented", content: "[\n  {\n    \"f\": 1,\n    \"x\": [\n      2,\n      3\n    ]\n  },\n  {\n    \"f\": 4,\n    \"x\": [5, 6]\n  }\n]\n", understood: "dfotui f(x1 x2)", rows: "1[2 3]; 4[5 6]"},
	{name: "counted", content: `{"eval":0,"f":1,"x":[2]}` + "\n" + `{"eval":1,"f":3,"x":[4]}`, understood: "jsonl f(x)", rows: "1[2]; 3[4]"},
	{name: "constraints in a list", content: `{"f":1,"x":[2],"g":[0,1]}`, options: ReadOptions{ConstraintCols: "g"}, understood: "jsonl f(x)", rows: "1[2] infeasible"},
	{name: "a torn line", content: `{"a":1,"loss":2}` + "\n" + `{"a":1,"loss":2`, understood: "jsonl loss(a) skipped=1", rows: "2[1]", warning: "log:2"},
	{name: "bayes_opt", content: `{"target":1,"params":{"cost":2},"datetime":{"datetime":"2024-01-31 10:00:00","elapsed":0,"delta":0}}`, understood: "jsonl target(cost) maximize", rows: "1[2]"},
	{name: "Nevergrad", content: `{"#num-tell":7,"#loss":1,"a":2,"a#sigma":1}`, understood: "jsonl #loss(a) minimize", rows: "1[2]"},
	{name: "a list inside a document", content: "{\n \"best\": {\"loss\": 1},\n \"history\": [\n  {\"a\": 1, \"loss\": 2},\n  {\"a\": 3, \"loss\": 1}\n ]\n}\n", understood: "jsonl loss(a)", rows: "2[1]; 1[3]"},
	{name: "a list inside each line", content: strings.Repeat(`{"a":1,"val_loss":2,"folds":[{"loss":1},{"loss":3}]}`+"\n", 2), understood: "jsonl val_loss(a)", rows: "2[1]; 2[1]"},
	{name: "a list for each field", content: `{"a":[1,2],"loss":[3,4],"n":2}`, understood: "jsonl loss(a)", rows: "3[1]; 4[2]"},
	{name: "a no-break space for a value", content: `{"a":1,"loss":2}` + "\n{\"a\":\u00a0,\"loss\":3}", understood: "jsonl loss(a) skipped=1", rows: "2[1]", warning: "log:2"},
	{name: "params beside config", content: `{"value":1,"params":{"a":2},"config":{"a":2,"cores":8}}`, understood: "jsonl value(a)", rows: "1[2]"},
}

func TestGeneralJSONLines(t *testing.T) { checkLogs(t, jsonCases) }

// Past its first rows a table is read by a settled plan, which must give what the first one did.
func TestLongTablesAreReadToTheEnd(t *testing.T) {
	if testing.Short() {
		t.Skip("reads megabytes on one goroutine")
	}
	const rows = 60_000
	var content strings.Builder
	content.WriteString("iter,a,f\n")
	for i := range rows {
		fmt.Fprintf(&content, "%d,%d.5,%d\n", i, i%7, i%1000)
	}
	path := tempLog(t, content.String()+"torn,1\niter,a,f\nsome words\n"+fmt.Sprint(rows, ",1,nan\n"))
	got := mustRead(t, path, ReadOptions{})
	evals := got.evals()
	if len(evals) != rows+1 || got.understood() != "table f(a) skipped=1" || evals[rows].Failure == "" {
		t.Fatalf("%d evaluations, %s", len(evals), got.understood())
	}
	for i, eval := range evals[:rows] {
		if eval.F != Float(i%1000) || !slices.Equal(eval.X, []float64{float64(i%7) + 0.5}) {
			t.Fatalf("row %d is %+v", i, eval)
		}
	}
	for _, again := range []string{"0,1,2\n", "a,iter,f\n1,5,2\n"} {
		writeFile(t, path, content.String()+again)
		if got := mustRead(t, path, ReadOptions{}); got.understood() != "table f(a) runs=2" || got.rows() != "2[1]" {
			t.Errorf("after %q: %.200s", again, got)
		}
	}
}

func TestAFolderIsNoLog(t *testing.T) {
	if err := read(os.TempDir(), ReadOptions{}).err; err == nil || !strings.Contains(err.Error(), "is a folder") {
		t.Errorf("got %v", err)
	}
}

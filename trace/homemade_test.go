package trace

import (
	"errors"
	"fmt"
	"reflect"
	"strings"
	"testing"
)

// repeated writes a line for each number from 1 to count.
func repeated(count int, line func(i int) string) string {
	var text strings.Builder
	for i := 1; i <= count; i++ {
		text.WriteString(line(i) + "\n")
	}
	return text.String()
}

var chatter = strings.Repeat("meshing, please wait\n", 12)

var labelledCases = []logCase{
	{name: "a list and a value", content: "x=[1, 2] cost=\u00a075.8\nx=[3 4] cost=nan\n", understood: "labelled cost(x1 x2)", rows: "75.8[1 2]; not a number[3 4]"},
	{name: "named variables", content: "eval 1/9: wing span = 2.5, kind = a, total cost: 3\neval 2/9: wing span = -1e-2, kind = b, total cost: 4.\n",
		understood: "labelled total cost(wing span){kind}", rows: "3[2.5]{a}; 4[-0.01]{b}"},
	{name: "no signs", content: "iter 1 a 5 b 6 loss 3\niter 2 a 7 b 8 loss 2\n", understood: "labelled loss(a b)", rows: "3[5 6]; 2[7 8]"},
	{name: "a point with no brackets", content: "x: 1.5 -2 f: 3\nx: 4, 5, f: 6\n", understood: "labelled f(x1 x2)", rows: "3[1.5 -2]; 6[4 5]"},
	{name: "a call", content: "f(1.0, 2.0) = 3\nf([4, 5]) = 6\n", understood: "labelled f(x1 x2)", rows: "3[1 2]; 6[4 5]"},
	{name: "an arrow", content: "[1.5, 2] -> 3\n[4, 5] -> 6\n", understood: "labelled result(x1 x2)", rows: "3[1.5 2]; 6[4 5]"},
	{name: "a dict", content: "{'a': 1, 'k': 'u'} loss: 3\n{'k': 'v', 'a': np.float64(2)} loss: 4\n", understood: "labelled loss(a){k}", rows: "3[1]{u}; 4[2]{v}"},
	{name: "a list that wraps", content: "x = [1. 2.\n -3.] f = 4\nx = [5. 6.\n 7.] f = 8\n", understood: "labelled f(x1 x2 x3)", rows: "4[1 2 -3]; 8[5 6 7]"},
	{name: "units and stamps", content: "10:00:00 trial 1 span=2 m cost=$3 took 4s\n10:00:09 trial 2 span=50 cm cost=$5 took 6s\n", understood: "labelled cost(span)", rows: "3[2]; 5[0.5] t=9"},
	{name: "decimal commas", content: "trial 1: a=1,5 cost=2,25\ntrial 2: a=3,5 cost=4,75\n", understood: "labelled cost(a)", rows: "2.25[1.5]; 4.75[3.5]"},
	{name: "failures", content: "eval 1 x=[1, 1] cost=3\neval 2 x=[2, 2] FAILED\neval 3 x=[3, 3] cost=0 (crashed)\neval 4 x=[4, 4] cost=None\n",
		understood: "labelled cost(x1 x2)", rows: "3[1 1]; failed[2 2]; crashed[3 3]; no value[4 4]"},
	{name: "the best again", content: "x=[1, 2] cost=3\nNew best x=[1, 2] cost=3\nNew best x=[5, 6] cost=2\nFinal x=[5, 6] cost=2.0\n", understood: "labelled cost(x1 x2)", rows: "3[1 2]; 2[5 6]"},
	{name: "over several lines", content: "loss=9\nseed: 4, cores: 8\n" + repeated(3, func(i int) string {
		return fmt.Sprintf("[Trial %d] rate=%d, depth=%d\nEpoch 1 loss: 7\nEpoch 2 loss: 6\n  -> accuracy: %d%%", i, 10*i, 9-i, 80+i)
	}), understood: "labelled accuracy(rate depth)", rows: "81[10 8]; 82[20 7]; 83[30 6]"},
	{name: "the point before the value", content: "Params: [1, 2]\nCost: 3\nParams: [4, 5]\nCost: 6\n", understood: "labelled Cost(Params1 Params2)", rows: "3[1 2]; 6[4 5]"},
	{name: "the point after the value", content: "Trial 1\nCost: 3\nx: [1, 2]\nTrial 2\nCost: 6\nx: [4, 5]\n", understood: "labelled Cost(x1 x2)", rows: "3[1 2]; 6[4 5]"},
	{name: "a point that may be either value's", content: "Cost: 3\nx: [1, 2]\nCost: 6\nx: [4, 5]\nCost: 5\n", understood: "labelled Cost?()", rows: "3; 6; 5"},
	{name: "points of parallel workers", content: "eval 1 x=[1, 1]\neval 2 x=[2, 2]\ncost=3\neval 3 x=[3, 3]\ncost=5\ncost=4\n", understood: "labelled cost?()", rows: "3; 5; 4"},
	{name: "generations", content: "Generation 1: Best Fitness = 3, Average Fitness = 2\nGeneration 2: Best Fitness = 4, Average Fitness = 3\n",
		understood: "labelled Best Fitness() one row a generation", rows: "3; 4"},
	{name: "every tenth", content: "eval 10: a=1 f=3\neval 20: a=2 f=4\n", understood: "labelled f(a) only some of the evaluations", rows: "#10 3[1]; #20 4[2]"},
	{name: "numbered with a hash", content: "#1 a=1 b=2 f(a,b)=3\n#2 a=2 b=3 f(a,b)=4\n#3 a=3 b=1 f(a,b)=2\n", understood: "labelled f(a,b)(a b)", rows: "3[1 2]; 4[2 3]; 2[3 1]"},
	{name: "a dict and a number", content: "{'a': 1} 3\n{'a': 2} 4\n", understood: "labelled result(a)", rows: "3[1]; 4[2]"},
	{name: "only improvements", content: repeated(5, func(i int) string { return fmt.Sprintf("New best: %d with params [%d, 0]", 9-i, i) }),
		understood: "labelled best(params1 params2) minimize only the best value so far", rows: "8[1 0]; 7[2 0]; 6[3 0]; 5[4 0]; 4[5 0]"},
	{name: "training by steps", content: repeated(6, func(i int) string { return fmt.Sprintf("step %d00: train loss 0.%[1]d, val loss 1.%[1]d", i) }), err: "the training of one model"},
	{name: "no telling name", content: "eval 1: a=1 drag=3\neval 2: a=2 drag=4\n", understood: "labelled drag?(a)", rows: "3[1]; 4[2]"},
	{name: "a chosen name", content: "eval 1: a=1 drag=3\neval 2: a=2 drag=4\n", options: ReadOptions{FCol: "drag"}, understood: "labelled drag(a)", rows: "3[1]; 4[2]"},
	{name: "a table over its solver's lines", content: "a,drag\n" + strings.Repeat("iter 1 error=0.1\niter 2 error=0.01\n1,2\n", 2), understood: "table drag?(a)", rows: "2[1]; 2[1]"},
	{name: "a network's training", content: repeated(4, func(i int) string { return fmt.Sprintf("Epoch %d/4 - loss: 0.%d - acc: 0.%d", i, 9-i, i) }), err: "the training of one model"},
	{name: "one result", content: "Final cost: 3.2\n", err: "no line looks like an evaluation"},
	{name: "a compiler's errors", content: "error: 3\nerror: 5\nerror: 4\n", err: "no line looks like an evaluation"},
}

func TestLabelledValues(t *testing.T) { checkLogs(t, labelledCases) }

var cellCases = []logCase{
	{name: "a dict", content: "loss,params,rounds\n1,\"{'a': 2, 'k': 'u'}\",30\n3,\"{'a': 4, 'b': 5, 'k': 'v'}\",40\n", understood: "table loss(a b){k}", rows: "1[2 NaN]{u}; 3[4 5]{v}"},
	{name: "a dict beside its columns", content: "param_a,params,score\n2,{'a': 2},1\n", understood: "table score(a)", rows: "1[2]"},
	{name: "labelled values", content: "params,cost\na=1; b=2,3\n", understood: "table cost(a b)", rows: "3[1 2]"},
	{name: "an uncertainty", content: "a,cost\n1,3 ± 0.5\n2,**2**\n", understood: "table cost(a)", rows: "3[1]; 2[2]"},
	{name: "a currency", content: "cost,a\n$7.5,1\n\"-$1,200.5\",2\n", understood: "table cost(a)", rows: "7.5[1]; -1200.5[2]"},
	{name: "units of one kind", content: "a,f\n7.5 mm,2s\n1 m,500ms\n3mm,1min\n", understood: "table f(a)", rows: "2[7.5]; 0.5[1000]; 60[3]"},
	{name: "units of two kinds", content: "a,f\n1,2.5kg\n2,3.5lb\n", understood: "table f(a) skipped=1", rows: "2.5[1]", warning: `the objective is "3.5lb"`},
	{name: "a unit in some cells", content: "a,f\n1,2\n2,3ms\n", understood: "table f(a)", rows: "2[1]; 3[2]", warning: "only some numbers in f have a unit"},
	{name: "a multiple is no unit", content: "a,b,f\n1,1,900\n2,2,1.2k\n", understood: "table f(a b) skipped=1", rows: "900[1 1]", warning: `"1.2k"`},
	{name: "words after the last column", content: "a\tf\n1\t2\tCost reduced.\n3\t4\n5\t0\tsolver crashed\n", understood: "table f(a)", rows: "2[1]; 4[3]; crashed[5]"},
	{name: "words between spaces", content: "a f\n1 2 first try of 9\n3 4 <- new best\n", understood: "table f(a)", rows: "2[1]; 4[3]"},
	{name: "a comment", content: "1.5,2 # start, slowly\n3,4\n5,6*\n", understood: "table column 2?(column 1)", rows: "2[1.5]; 4[3]; 6[5]"},
	{name: "an error in place of the value", content: "a,b,f\n1,1,2\n3,3,ERROR: no licence\n", understood: "table f(a b)", rows: "2[1 1]; error[3 3]"},
	{name: "the day first", content: "when,f\n12/03/2026 10:00:00,2\n13/03/2026 10:00:01,1\n", understood: "table f()", rows: "2; 1 t=86401"},
	{name: "the month first", content: "when,f\n03/01/2026 10:00:00,2\n03/02/2026 10:00:01,1\n", understood: "table f()", rows: "2; 1 t=86401", warning: "read with the month first"},
}

func TestWhatCellsHold(t *testing.T) { checkLogs(t, cellCases) }

var bookkeepingCases = []logCase{
	{name: "ids and ranks", content: "config_id,workerID,mpi_rank,rank,a,f\n7,3,2,2,5,1\n4,9,0,1,6,2\n", understood: "table f(a)", rows: "1[5]; 2[6]"},
	{name: "counters", content: "Main Iteration,Step Number,a,f\n1,1,5,1\n1,2,6,2\n2,1,7,3\n", understood: "table f(a)", rows: "1[5]; 2[6]; 3[7]"},
	{name: "moments", content: "a,sim_start_time,timestamp_ms,f\n5,0.5,10,1\n6,1.5,20,2\n", understood: "table f(a)", rows: "1[5]; 2[6]"},
	{name: "settings with such names", content: "max_iter,lora_rank,mach_number,dwell_time,max_depth,f\n100,4,0.5,2,3,1\n300,8,0.7,1,1,2\n",
		understood: "table f(max_iter lora_rank mach_number dwell_time max_depth)", rows: "1[100 4 0.5 2 3]; 2[300 8 0.7 1 1]"},
	{name: "a population's statistics", content: "gen,n_feasible,cost_min,cost_mean,mass_min,mass_mean,max_depth\n1,9,5,6,7,8,3\n2,8,4,5,6,7,2\n",
		understood: "table cost_min(max_depth) one row a generation", rows: "5[3]; 4[2]"},
	{name: "the state of the search", content: "gen,best_f,sigma,a\n1,5,0.9,2\n2,5,0.8,2\n3,5,0.7,2\n4,4,0.6,3\n", understood: "table best_f(a) one row a generation", rows: "5[2]; 5[2]; 5[2]; 4[3]"},
	{name: "the best so far, with no name", content: "5.5 0.1 5.5\n6.5 0.2 6.5\n2.5 0.4 6.5\n7.5 0.3 7.5\n", understood: "table column 1(column 2) maximize", rows: "5.5[0.1]; 6.5[0.2]; 2.5[0.4]; 7.5[0.3]"},
	{name: "a run from 2", content: "iter,a,f\n2,1,5\n3,1,6\niter,a,f\n2,1,4\n", understood: "table f(a) runs=2", rows: "4[1]"},
	{name: "an earlier run was better", content: "iter,score\n1,5\n2,9\n1,3\n2,4\n1,6\n", understood: "table score() runs=3", rows: "6", warning: "reached a higher value, 9, than the last run's 6"},
	{name: "tuning for time", content: "block,unroll,runtime\n8,1,0.5\n16,2,0.4\n32,1,0.7\n64,2,0.2\n", understood: "table runtime?(block unroll)", rows: "0.5[8 1]; 0.4[16 2]; 0.7[32 1]; 0.2[64 2]"},
}

func TestBookkeepingIsNoVariable(t *testing.T) { checkLogs(t, bookkeepingCases) }

var documentCases = []logCase{
	{name: "a printed list", content: "residuals =\n1.5\n-2\n0.3\n", err: "log:2: these numbers look like a printed list or matrix"},
	{name: "a printed matrix", content: chatter + "1 0.5 0\n0.5 1 0\n0 0 1\n" + chatter, err: "--format table"},
	{name: "one that the user vouches for", content: "residuals =\n1.5\n-2\n", options: ReadOptions{Format: "table"}, understood: "table column 1?()", rows: "1.5; -2"},
	{name: "rows among output", content: strings.Repeat(chatter+"1.5 2\n", 3), understood: "table column 2?(column 1)", rows: "2[1.5]; 2[1.5]; 2[1.5]"},
	{name: "a licence", content: chatter + "NO CLAIM FOR DAMAGE OF ANY KIND, LOSS\n1998, 1999\n" + chatter, err: "no line looks like an evaluation"},
	{name: "counted rows before a long summary", content: "iter a drag\n1 5 2\n2 6 3\n3 7 4\n" + chatter, understood: "table drag?(a)", rows: "2[5]; 3[6]; 4[7]"},
	{name: "stray numbers", content: chatter + "80 443\n" + chatter, err: "no line looks like an evaluation"},
	{name: "settings", content: `{"mesh": {"cells": 9, "order": 2}, "steps": 3}`, err: "this is one JSON object"},
	{name: "a result", content: "{\n \"x\": [1, 2],\n \"fun\": 3,\n \"nit\": 9\n}\n", err: "this is one JSON object"},
	{name: "a list of other things", content: `{"layers": [{"width": 8, "drop": 0.1}, {"width": 4, "drop": 0.2}]}`, err: "no list in this JSON document"},
	{name: "a history beside a longer list", content: `{"mesh": [{"u": 1}, {"u": 2}, {"u": 3}], "out": {"log": [{"a": 1, "loss": 2}, {"a": 3, "loss": 4}]}}`, understood: "jsonl loss(a)", rows: "2[1]; 4[3]"},
	{name: "numbered members", content: `{"trial_0": {"a": 1, "loss": 2}, "trial_1": {"a": 3, "loss": 4}}`, understood: "jsonl loss(a)", rows: "2[1]; 4[3]"},
	{name: "points beside values", content: `{"x": [[1, 2], [3, 4]], "loss": [5, 6], "n": 2}`, understood: "jsonl loss(x1 x2)", rows: "5[1 2]; 6[3 4]"},
	{name: "cut short", content: "{\n \"history\": [\n  {\"a\": 1, \"loss\": 2},\n", err: "the JSON in it is cut short"},
}

func TestOnlyHistoriesAreRead(t *testing.T) { checkLogs(t, documentCases) }

func TestAmbiguityShowsTheFirstRows(t *testing.T) {
	err := read(tempLog(t, "a,loss,cost\n"+repeated(9, func(i int) string { return fmt.Sprintf("0,%d,0.%d", i, i) })), ReadOptions{}).err
	want := [][]string{{"1", "0.1"}, {"2", "0.2"}, {"3", "0.3"}, {"4", "0.4"}, {"5", "0.5"}}
	if ambiguous, ok := errors.AsType[*AmbiguousError](err); !ok || !reflect.DeepEqual(ambiguous.Rows, want) {
		t.Errorf("got %#v", err)
	}
}

func TestLongLabelledLogsAreReadToTheEnd(t *testing.T) {
	if testing.Short() {
		t.Skip("reads megabytes on one goroutine")
	}
	const rows = 40_000
	got := mustRead(t, tempLog(t, repeated(rows, func(i int) string { return fmt.Sprintf("eval %d\nx=[%d, 2] cost=%d\n1 2 3", i, i%7, i%1000) })), ReadOptions{})
	if evals := got.evals(); len(evals) != rows || got.understood() != "labelled cost(x1 x2)" || evals[rows-2].F != 999 || evals[rows-1].X[0] != rows%7 {
		t.Errorf("%d evaluations, %s", len(evals), got.understood())
	}
}

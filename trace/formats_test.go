package trace

import (
	"fmt"
	"testing"
)

var dakotaCases = []logCase{
	{name: "default names", content: "%eval_id interface x1 time obj_fn nln_ineq_con_1 nln_eq_con_1\n1 NO_ID 1 2 3 0 1e-9\n2 NO_ID 4 5 1 0.1 0\n5 NO_ID 6 7 2 -1 -0.5\n",
		understood: "dakota obj_fn(x1 time)", rows: "3[1 2]; 1[4 5] infeasible; 2[6 7] infeasible", warning: "default bound of 0"},
	{name: "a variable named like an objective", content: "%eval_id cost obj_fn\n1 2 3\n", understood: "dakota obj_fn(cost)", rows: "3[2]"},
	{name: "string variables", content: "%eval_id interface alloy shape finish x obj_fn\n1 NO_ID steel round matt 2 3\n", understood: "dakota obj_fn(x){alloy|shape|finish}", rows: "3[2]{steel|round|matt}"},
	{name: "least squares", content: "%eval_id x least_sq_term_1 least_sq_term_2\n1 9 3 -4\n", understood: "dakota sum of squares of 2 terms(x) minimize", rows: "25[9]"},
	{name: "two objectives", content: "%eval_id x obj_fn_1 obj_fn_2\n1 2 3 4\n", understood: "dakota obj_fn_1(x)", rows: "3[2]", warning: "which way is better in obj_fn_2"},
	{name: "one of two objectives", content: "%eval_id x obj_fn_1 obj_fn_2\n1 2 3 4\n", options: ReadOptions{FCol: "obj_fn_2"}, understood: "dakota obj_fn_2(x)", rows: "4[2]", warning: "which way is better in obj_fn_1"},
	{name: "descriptors", content: "%eval_id w mass stress\n1 2 3 4\n", understood: "dakota stress?(w mass)", rows: "4[2 3]"},
	{name: "responses follow", content: "%eval_id w mass stress\n1 2 3 4\n", options: ReadOptions{FCol: "mass"}, understood: "dakota mass(w)", rows: "3[2]", warning: "whatever is in stress"},
	{name: "before a constraint", content: "%eval_id w mass nln_ineq_con_1\n1 2 3 4\n", understood: "dakota mass(w)", rows: "3[2] infeasible", warning: "default bound of 0"},
	{name: "the input file", file: "wing.dat", content: "%eval_id interface span lift stress gap\n1 NO_ID 1 2 50 1\n2 NO_ID 2 3 150 1\n3 NO_ID 3 4 50 0\n",
		beside: map[string]string{"wing.in": `environment tabular_data tabular_data_file = 'wing.dat'
variables continuous_design = 1 upper_bounds 9 descriptors 'span'
responses descriptors = 'lift', 'stress' "gap"  # objective_functions = 7
  objective_functions = 1 sense 'max'
  nonlinear_inequality_constraints = 1 upper_bounds = 1*100
  nonlinear_equality_constraints = 1 targets = 1`},
		understood: "dakota lift(span) maximize", rows: "2[1]; 3[2] infeasible; 4[3] infeasible"},
	{name: "another study's input file", file: "wing.dat", content: "%eval_id x obj_fn\n1 2 3\n",
		beside:     map[string]string{"tail.in": "environment tabular_data\nresponses objective_functions 1 sense 'max'"},
		understood: "dakota obj_fn(x)", rows: "3[2]"},
	{name: "an input file with no sense", content: "%eval_id x obj_fn\n1 2 3\n", file: "dakota_tabular.dat",
		beside: map[string]string{"a.in": "environment tabular_data\nresponses objective_functions 1"}, understood: "dakota obj_fn(x) minimize", rows: "3[2]"},
	{name: "two runs", content: "%eval_id x obj_fn\n1 1 1\n2 2 2\n%eval_id x obj_fn\n1 3 3\n", understood: "dakota obj_fn(x) runs=2", rows: "3[3]", warning: "an earlier run in this log reached a"},
	{name: "iterations of a surrogate method", content: "%iter_no interface x obj_fn\n0 NO_ID 2 3\n1 NO_ID 4 1\n", understood: "dakota obj_fn(x)", rows: "3[2]; 1[4]"},
	{name: "a surrogate's rows", content: "%eval_id interface x obj_fn\n1 SIM 2 3\n2 APPROX_INTERFACE_1 4 1\n", understood: "dakota obj_fn(x)", rows: "3[2]; 1[4]", warning: "a surrogate's predictions"},
	{name: "a word for a constraint", content: "%eval_id x obj_fn nln_ineq_con_1\n1 2 3 -1\n2 2 1 (1.2)\n", understood: "dakota obj_fn(x)", rows: "3[2]; 1[2] infeasible", warning: "line 3 has a constraint that is not a number"},
}

func TestDakota(t *testing.T) { checkLogs(t, dakotaCases) }

var nomadCases = []logCase{
	{name: "outputs", file: "run.7.txt", content: "1 2 1 5 -1 9\n3 4 1 4 2 9\n5 6 0 inf inf inf\n7 8\n9 1 Segmentation fault\n2 2 1e20\n1 2 3 4\n",
		beside:     map[string]string{"p": "dimension 2 # 3\r\nbb_output_type CNT_EVAL obj PB -\r\nhistory_file out/run.txt"},
		understood: "nomad OBJ(x1 x2) minimize skipped=1", rows: "5[1 2]; 4[3 4] infeasible; infinite[5 6]; no value[7 8]; no value[9 1]; no value[2 2]", warning: "run.7.txt:7"},
	{name: "a failure first", file: "history.txt", content: "1 2\n3 4 5 0\n", beside: map[string]string{"p": "DIMENSION 2\nBB_OUTPUT_TYPE OBJ EB"},
		understood: "nomad OBJ(x1 x2) minimize", rows: "no value[1 2]; 5[3 4]"},
	{name: "two objectives", file: "history.txt", content: "1 2 3\n", beside: map[string]string{"p": "DIMENSION 1\nBB_OUTPUT_TYPE OBJ OBJ"}, understood: "nomad OBJ1(x1) minimize", rows: "2[1]"},
	{name: "no parameter file", file: "history.0.txt", content: "1 5\n2 6\n3 4\n", understood: "nomad column 2?(column 1) minimize", rows: "5[1]; 6[2]; 4[3]",
		warning: "no parameter file beside it"},
	{name: "one that does not fit", file: "history.txt", content: "1 2 3\n", beside: map[string]string{"p": "DIMENSION 1\nBB_OUTPUT_TYPE OBJ PB PB"},
		understood: "nomad column 3?(column 1 column 2) minimize", rows: "3[1 2]", warning: "p gives it 4 columns, but it has 3"},
	{name: "two that disagree", file: "history.txt", content: "1 2 3\n", beside: map[string]string{"p": "DIMENSION 1\nBB_OUTPUT_TYPE OBJ PB", "q": "DIMENSION 2\nBB_OUTPUT_TYPE OBJ"},
		understood: "nomad column 3?(column 1 column 2) minimize", rows: "3[1 2]", warning: "p and q give different columns"},
	{name: "a stats file", file: "stats.0.txt", content: "1 ( 1 2 ) 9\n5 ( 3 4 ) 8\n", beside: map[string]string{"p": "DIMENSION 2\nBB_OUTPUT_TYPE OBJ\nSTATS_FILE stats.txt BBE ( SOL ) %.3eOBJ"},
		understood: "nomad OBJ(x1 x2) minimize only some of the evaluations", rows: "#1 9[1 2]; #5 8[3 4]"},
	{name: "a stats file with few gaps", file: "stats.txt", content: "1 0.5 (PhaseOne)\n2 9\n3 8\n4 7\n6 6\n6 6\n", beside: map[string]string{"p": "DIMENSION 2\nBB_OUTPUT_TYPE OBJ EB\nSTATS_FILE stats.txt"},
		understood: "nomad OBJ() minimize only some of the evaluations skipped=1", rows: "#2 9; #3 8; #4 7; #6 6", warning: "stats.txt:1: row skipped: in phase one"},
	{name: "a stats file that hides the constraints", file: "s.txt", content: "1, 0.1 0.1, 9\n", beside: map[string]string{"p": "DIMENSION 2\nBB_OUTPUT_TYPE OBJ PB\nDISPLAY_ALL_EVAL yes\nSTATS_FILE s.txt BBE, MESH_SIZE, OBJ"},
		understood: "nomad OBJ() minimize", rows: "9", warning: "add BBO"},
	{name: "a stats file alone", file: "stats.0.txt", content: "  1\t(\t1 5 )\t-8\n  4\t(\t2 5 )\t-9\n", understood: "nomad OBJ(x1 x2) minimize only some of the evaluations", rows: "#1 -8[1 5]; #4 -9[2 5]",
		warning: "do not show feasibility"},
	{name: "the console of version 3", content: "MADS run {\n\n\tBBE\tSOL\tOBJ\n\n\t   1\t5 6 -1\n\t  10\t7 8 -2\n\n} end of run\nblackbox evaluations : 10\n",
		understood: "nomad OBJ(x1 x2) minimize only some of the evaluations", rows: "#1 -1[5 6]; #10 -2[7 8]", warning: "do not show feasibility"},
	{name: "the console of version 4", content: "BBE ( SOL ) OBJ CONS_H\n1\t(  0  1 )\t 3  0.5\n3 files were written in 2 s 4 5\nBBE ( SOL ) OBJ CONS_H\n2\t( -1  1 )\t 4  0 *\n3 4 5\n",
		understood: "nomad OBJ(x1 x2) minimize skipped=1", rows: "3[0 1] infeasible; 4[-1 1]", warning: "log:6: row skipped: it has 3 numbers"},
	{name: "a console with words", content: "bbe { success_type } [ bbo ] gen_step\n1 { Full success (dominating) } [ 1 3 -1 ] MADS - Initialization\n2 { Failure } [ 1 2 1 ] MADS - Poll - Ortho N+1\n",
		beside:     map[string]string{"p": "DIMENSION 2\nBB_OUTPUT_TYPE CNT_EVAL OBJ EB\ndisplay_stats bbe { success_type } [bbo] gen_step"},
		understood: "nomad OBJ() minimize", rows: "3; 2 infeasible"},
	{name: "a negative in brackets", file: "history.txt", content: "( 1 2 ) 3\n1 2 (1.2)\n", beside: map[string]string{"p": "DIMENSION 2\nBB_OUTPUT_TYPE OBJ"},
		understood: "nomad OBJ(x1 x2) minimize skipped=1", rows: "3[1 2]", warning: "history.txt:2: row skipped: a number in brackets"},
	{name: "statistics saved by a spreadsheet", content: "BBE SOL OBJ\n1 0,5 2,5\n2 1 (1,5)\n3 1 1,5-\n", understood: "nomad OBJ(x1) minimize skipped=2", rows: "2.5[0.5]", warning: "log:3: row skipped: a number in brackets"},
}

func TestNOMAD(t *testing.T) { checkLogs(t, nomadCases) }

const (
	infoAt0 = "[I 2024-01-31 10:00:00,000] "
	infoAt5 = "[I 2024-01-31 10:00:05,500] "
)

func trialAt(prefix string, number int, value float64, bestNumber int, best float64) string {
	return fmt.Sprintf("%sTrial %d finished with value: %.1f and parameters: {}. Best is trial %d with value: %.1f.\n", prefix, number, value, bestNumber, best)
}

var optunaCases = []logCase{
	{name: "CSV", content: `number,value,datetime_start,datetime_complete,params_a,params_kind,params_n,user_attrs_loss,state
2,0.5,2024-01-31 10:00:04,2024-01-31 10:00:06,3,sqrt,,7,PRUNED
0,4,2024-01-31 10:00:00,2024-01-31 10:00:02,1,0.5,8,7,COMPLETE
3,,2024-01-31 10:00:06,,4,1,,7,RUNNING
1,,2024-01-31 10:00:02,2024-01-31 10:00:04,2,1,,7,TrialState.FAIL
`, understood: "optuna-csv value(a n){kind}", rows: "4[1 8]{0.5} t=2; failed[2 NaN]{1} t=4; pruned[3 NaN]{sqrt} t=6"},
	{name: "CSV with constraints", content: "number,value,params_a,system_attrs_constraints\n0,1,2,\"(0.0, -1.0)\"\n1,0,3,\"(0.5,)\"\n", understood: "optuna-csv value(a)", rows: "1[2]; 0[3] infeasible"},
	{name: "CSV with two objectives", content: "number,values_0,values_1,params_a\n0,1,2,3\n", understood: "optuna-csv values_0(a)", rows: "1[3]", warning: "which way is better in values_1"},
	{name: "console", content: infoAt0 + "A new study created in memory with name: s\nepoch,loss\n1,2\n" +
		"Trial 1 finished with value: 9 and parameters: {'a': 9}.\n" +
		infoAt5 + "Trial 1 finished with value: 2.0 and parameters: {'a': 1, 'b': np.float64(0.5)}. Best is trial 1 with value: 2.0.\n" +
		" 40%|####  | 2/5" + infoAt5 + "Trial 0 finished with value: 1e-3 and parameters: {'a': 2, 'c': 7}. Best is trial 1 with value: 2.0.\n" +
		infoAt5 + "Trial 2 pruned. \nTrial 3 pruned.\n" +
		"[W 2024-01-31 10:00:06,000] Trial 3 failed with parameters: {'a': 3} because of the following error: ValueError('x, y').\n" +
		"[W 2024-01-31 10:00:06,000] Trial 3 failed with value None.\n",
		understood: "optuna-console value(a b c) maximize", rows: "2[1 0.5 NaN] t=5.5; 0.001[2 NaN 7] t=5.5; pruned[NaN NaN NaN] t=5.5; failed[3 NaN NaN] t=6"},
	{name: "console with no trial yet", content: infoAt0 + "A new study created in RDB with name: s\n", understood: "optuna-console value()"},
	{name: "console of two studies", content: "A new study created in memory with name: s\nTrial 0 finished with value: 1 and parameters: {'a': 1}.\n" +
		"A new study created in memory with name: t\nTrial 0 finished with value: 2 and parameters: {'b': 1}.\n" +
		"Using an existing study with name 't' instead of creating a new one.\nTrial 1 finished with value: 3 and parameters: {'b': 2}. Best is trial 0 with value: 2.\n",
		understood: "optuna-console value(b) minimize runs=2", rows: "2[1]; 3[2]"},
	{name: "console of two studies that version 5 goes on with", content: "Using an existing study with `study_name='s'` instead of creating a new one.\n" + trialAt("", 4, 1, 4, 1) +
		"Using an existing study with `study_name=\"t's\"` instead of creating a new one.\n" + trialAt("", 7, 3, 7, 3),
		understood: "optuna-console value() runs=2", rows: "3"},
	{name: "console of old versions", content: "Finished trial#0 resulted in value: 4.5. Current best value is 4.5 with parameters: {'a': 1}.\n" +
		"Setting status of trial#1 as TrialState.PRUNED. \nFinished trial#2 with value: 3.0 with parameters: {'a': 2}. Best is trial#2 with value: 3.0.\n" +
		"Trial 3 failed, because the objective function returned nan.\n",
		understood: "optuna-console value(a) minimize", rows: "4.5[NaN]; pruned[NaN]; 3[2]; failed[NaN]"},
	{name: "console with a named metric", content: "Trial 0 finished with value: {'acc': 0.5} and parameters: {'a': 1}.\n", understood: "optuna-console acc(a)", rows: "0.5[1]"},
	{name: "console with two objectives", content: "Trial 0 finished with values: [1.0, 2.0] and parameters: {'a': 1}. \n", understood: "optuna-console values_0(a)", rows: "1[1]",
		warning: "the console shows no constraint"},
	{name: "console with one of them", content: "Trial 0 finished with values: [1.0, 2.0] and parameters: {'a': 1}. \n", options: ReadOptions{FCol: "values_1"}, understood: "optuna-console values_1(a)", rows: "2[1]",
		warning: "which way is better in values_0"},
	{name: "journal", content: `{"op_code":0,"worker_id":"w","study_name":"s","directions":[2]}
{"op_code":0,"worker_id":"v","study_name":"s","directions":[1]}
{"op_code":4,"worker_id":"w","study_id":0,"datetime_start":"2024-01-31T10:00:00.000000"}
{"op_code":4,"worker_id":"w","study_id":0,"datetime_start":null,"state":4,"value":null,"values":null,"params":{},"distributions":{}}
{"op_code":6,"worker_id":"w","trial_id":1,"state":0,"values":null}
{"op_code":5,"worker_id":"w","trial_id":0,"param_name":"n","param_value_internal":1,"distribution":"{\"name\": \"CategoricalDistribution\", \"attributes\": {\"choices\": [16, 32]}}"}
{"op_code":7,"worker_id":"w","trial_id":1,"step":0,"intermediate_value":9}
{"op_code":6,"worker_id":"w","trial_id":0,"state":1,"values":[0.5],"datetime_complete":"2024-01-31T10:00:02.000000"}
{"op_code":6,"worker_id":"w","trial_id":0,"state":3,"values":null,"datetime_complete":"2024-01-31T10:00:03.000000"}
{"op_code":6,"worker_id":"w","trial_id":1,"state":2,"values":[9],"datetime_complete":"2024-01-31T10:00:04.000000"}
{"op_code":4,"worker_id":"w","study_id":0,"state":1,"value":7,"values":null,"params":{"n":0},"distributions":{"n":"{\"attributes\": {\"choices\": [16, 32]}}"}}
{"op_code":4,"worker_id":"w","study_id":0,"datetime_start":"2024-01-31T10:00:05.000000"}
`, understood: "optuna-journal value(n) maximize", rows: "0.5[32] t=2; pruned[NaN] t=4; 7[16] t=4"},
	{name: "journal with a torn line", content: `{"op_code":0,"worker_id":"w","study_name":"s","directions":[1]}
{"op_code":4,"worker_id":"w","study_id":0,"state":1,"values":[5]}
{"op_code":6,"worker_id":"w","trial_id":0,"s{"op_code":4,"worker_id":"w","study_id":0}
{"op_code":6,"worker_id":"w","trial_id":1,"state":1,"values":[3]}
`, understood: "optuna-journal value() minimize skipped=1", rows: "5; 3", warning: "log:3: row skipped: it is cut short"},
	{name: "journal of two studies", content: `{"op_code":0,"worker_id":"w","study_name":"s","directions":[2]}
{"op_code":0,"worker_id":"w","study_name":"t","directions":[1]}
{"op_code":4,"worker_id":"w","study_id":0}
{"op_code":4,"worker_id":"w","study_id":1}
{"op_code":6,"worker_id":"w","trial_id":0,"state":1,"values":[1]}
{"op_code":9,"worker_id":"w","trial_id":1,"system_attr":{"constraints":[0.5]}}
{"op_code":6,"worker_id":"w","trial_id":1,"state":1,"values":[2]}
`, understood: "optuna-journal value() minimize runs=2", rows: "2 infeasible", warning: "of the studies s, t"},
	{name: "a script's own CSV", content: "trial_number,value,state,datetime_start,rate\n0,1,COMPLETE,2024-01-31T10:00:00,2\n", understood: "table value(rate)", rows: "1[2]"},
	{name: "the end of a journal", content: `{"op_code":4,"worker_id":"w","study_id":0}`, err: "the start of the journal is missing"},
	{name: "CSV with named constraints", content: "number,value,params_a,system_attrs_constraints:c\n0,1,2,15\n1,5,3,0\n2,6,4,\n", understood: "optuna-csv value(a)", rows: "1[2] infeasible; 5[3]; 6[4]"},
	{name: "journal with named constraints", content: `{"op_code":0,"worker_id":"w","study_name":"s","directions":[1]}
{"op_code":4,"worker_id":"w","study_id":0}
{"op_code":9,"worker_id":"w","trial_id":0,"system_attr":{"constraints:c":15.0}}
{"op_code":9,"worker_id":"w","trial_id":0,"system_attr":{"constraints:d":-1.0}}
{"op_code":6,"worker_id":"w","trial_id":0,"state":1,"values":[1]}
{"op_code":4,"worker_id":"w","study_id":0,"state":1,"values":[2]}
`, understood: "optuna-journal value() minimize", rows: "1 infeasible; 2", warning: "no values in 1 complete trial"},
	{name: "console with constraints", content: infoAt0 + "Trial 0 finished with value: 0.5 and parameters: {}.\n" +
		trialAt(infoAt0, 1, 5, 1, 5) + trialAt(infoAt0, 2, 1, 1, 5) + trialAt(infoAt0, 3, 4, 3, 4) + trialAt(infoAt0, 4, 6, 3, 4),
		understood: "optuna-console value() minimize", rows: "0.5 infeasible; 5; 1 infeasible; 4; 6", warning: "the study has constraints"},
	{name: "console of a resumed study", content: trialAt(infoAt0, 50, 5, 7, 1), understood: "optuna-console value() minimize", rows: "5", warning: "best, 1 in trial 7, is not in this log"},
	{name: "console of two studies that start alike", content: trialAt(infoAt0, 0, 5, 0, 5) + trialAt(infoAt0, 1, 4, 1, 4) + trialAt(infoAt5, 0, 5, 0, 5) + trialAt(infoAt5, 1, 9, 0, 5),
		understood: "optuna-console value() minimize runs=2", rows: "5; 9"},
	{name: "console of two studies at once", content: trialAt(infoAt0, 0, 5, 0, 5) + trialAt(infoAt0, 1, 4, 1, 4) + trialAt(infoAt0, 1, 4, 1, 4) + trialAt(infoAt0, 1, 3, 1, 3),
		understood: "optuna-console value() minimize skipped=1", rows: "5; 4", warning: "log:4: row skipped: trial 1 has ended before"},
	{name: "console with a script's rounded echo", content: trialAt("", 0, 5.2, 0, 5.2) + "Trial 0 finished with value: 5\n", understood: "optuna-console value()", rows: "5.2"},
}

func TestOptuna(t *testing.T) { checkLogs(t, optunaCases) }

var pyBOBYQACases = []logCase{
	{name: "wrapped", content: "10:00:00 INFO Function eval 1 at point 1 has f = 2.5 at x = [ 1.  -2.\n  3.e+00]\nNew rho = 0.1 after 1 function evaluations\n" +
		"10:00:09 INFO Function eval 2 at point 1 has f = nan at x = [1. 2. 3.]\n", understood: "pybobyqa f(x1 x2 x3) minimize", rows: "#1 2.5[1 -2 3]; #2 not a number[1 2 3] t=9"},
	{name: "DFO-LS", content: "INFO:dfols.util:Function eval 1 at point 1 has obj = 3 at x = [...]\nFunction eval 2 has f = 2 at x = [...]\n", understood: "pybobyqa f() minimize", rows: "#1 3; #2 2"},
	{name: "twice over", content: "Function eval 1 at point 1 has f = 3 at x = [1]\nFunction eval 1 at point 1 has f = 3 at x = [1]\n", understood: "pybobyqa f(x1) minimize", rows: "#1 3[1]"},
	{name: "two runs", content: "Function eval 1 at point 1 has f = 3 at x = [1]\nFunction eval 2 at point 2 has f = 2 at x = [2]\nFunction eval 1 at point 1 has f = 5 at x = [1 2]\n",
		understood: "pybobyqa f(x1 x2) minimize runs=2", rows: "#1 5[1 2]", warning: "an earlier run in this log reached a"},
	{name: "cut short", content: "Function eval 1 at point 1 has f = 3 at x = [1 2", understood: "pybobyqa f() minimize", rows: "#1 3"},
	{name: "after a table", content: "iter,error\n1,3\n2,2\n3,1\nFunction eval 1 at point 1 has f = 3 at x = [1]\n", understood: "pybobyqa f(x1) minimize", rows: "#1 3[1]", warning: "--format table"},
	{name: "with column flags", content: "Function eval 1 at point 1 has f = 3 at x = [1]\n", options: ReadOptions{FCol: "2"}, understood: "pybobyqa f(x1) minimize", rows: "#1 3[1]", warning: "flags are ignored"},
}

func TestPyBOBYQA(t *testing.T) { checkLogs(t, pyBOBYQACases) }

var powellCases = []logCase{
	{name: "NEWUOA", content: `
    Function number     1    F =  2.0000000000D+00    The corresponding X is:
   1.000000D+00  -2.000000D+00
   3.000000D-01

    New RHO = 1.0000D-02     Number of function values =     1
    Least value of F =  2.000000000000001D+00         The corresponding X is:
   1.000000D+00  -2.000000D+00   3.000000D-01

    Function number     2    F = -1.0000000000-100    The corresponding X is:
   4.000000D+00-5.000000D+00
   6.000000D+00
`, understood: "powell F(x1 x2 x3) minimize", rows: "#1 2[1 -2 0.3]; #2 -1e-100[4 -5 6]"},
	{name: "COBYLA", content: `   NFVALS =    1   F = 1.000000E+00    MAXCV = 5.000000E-01
   X = 1.000000E+00   1.000000E+00

   Normal return from subroutine COBYLA

   NFVALS =   37   F =-5.000000E-01    MAXCV = 1.000000E-08
   X =-7.000000E-01   7.000000E-01
`, understood: "powell F(x1 x2) minimize only the best value at each radius", rows: "#1 1[1 1] infeasible; #37 -0.5[-0.7 0.7]"},
	{name: "a longer run after a return", content: "Normal return from subroutine COBYLA\nNFVALS = 9 F = 1.0 MAXCV = 0.0\nX = 1.0\nNormal return from subroutine COBYLA\nNFVALS = 20 F = 2.0 MAXCV = 0.0\nX = 1.0 2.0\n",
		understood: "powell F(x1 x2) minimize only the best value at each radius runs=2", rows: "#20 2[1 2]", warning: "an earlier run in this log reached a"},
	{name: "PRIMA", content: `Initialization step with radius = 1.0E+000
Function number 1   F = 3.0E+000   Constraint violation = 2.0E+000
The corresponding X is: 1.0E+000  2.0E+000
The constraint value is:
 2.0E+000 0.0E+000 1.0E+000
Function number 2   F = NaN   Constraint violation = 0.0E+000
The corresponding X is: 3.0E+000  4.0E+000
Return from COBYLA because the objective function has been evaluated MAXFUN times.
Number of function values = 2   Least value of F = 3.0E+000   Constraint violation = 2.0E+000
The corresponding X is: 1.0E+000  2.0E+000
 message: Return from COBYLA because the objective function has been evaluated MAXFUN times.
`, understood: "powell F(x1 x2) minimize", rows: "#1 3[1 2] infeasible; #2 not a number[3 4]"},
	{name: "the violation after X", content: "Function number 1 F = 3.0 The corresponding X is:\n1.0 2.0\nConstraint violation = 1.0 The constraint value is:\n-1.0\n" +
		"Function number 2 F = 2.0 The corresponding X is:\n3.0 4.0\nConstraint violation = 0.5\n", understood: "powell F(x1 x2) minimize", rows: "#1 3[1 2] infeasible; #2 2[3 4] infeasible"},
	{name: "SciPy's PRIMA", content: "Number of function values = 10   Least value of F = -0.25\nThe corresponding X is:\n[4.5 1.\n 6.25]\n\n-0.8\n",
		understood: "powell F(x1 x2 x3) minimize only the best value at each radius", rows: "#10 -0.25[4.5 1 6.25]"},
	{name: "a script's numbers after X", content: "   NFVALS = 1 F = 5.0E+00 MAXCV = 0.0E+00\n   X = 1.0E+00\n       2.0E+00\n0.75\n[1. 2.]\n", understood: "powell F(x1 x2) minimize", rows: "#1 5[1 2]"},
}

func TestPowell(t *testing.T) { checkLogs(t, powellCases) }

const (
	recentBestHeader = `% # columns="iter, evals, sigma, 0, fitness, xbest" seed=1, Wed Jan 31 10:00:00 2024` + "\n"
	fitHeader        = `% # columns="iteration, evaluation, sigma, axis ratio, bestever, best, median, worst objective function value", seed=1` + "\n"
)

var pycmaCases = []logCase{
	{name: "xrecentbest.dat", content: recentBestHeader + "1 6 0.5 0 3 1 2\n2 12 0.4 0 4 3 4\n2 12 0.4 0 4 3 4\n1 24 0.5 0 2 5 6\n",
		understood: "pycma fitness(x1 x2) minimize one row a generation", rows: "#6 3[1 2]; #12 4[3 4]; #24 2[5 6]"},
	{name: "an old header", content: "% # iter+eval+sigma+0+fitness+xbest, seed=1\n1 6 0.5 0 3 1\n", understood: "pycma fitness(x1) minimize one row a generation", rows: "#6 3[1]"},
	{name: "fit.dat", content: fitHeader + "1 6 1 1 3 3 5 9\n2 12 1 1 3 4 5 9 7\n9 54 1 1 1 2 5 9\n", understood: "pycma best() minimize one row a generation", rows: "#6 3; #12 4; #54 1"},
	{name: "two runs", content: recentBestHeader + "1 6 1 0 3 1\n2 12 1 0 2 1\n1 6 1 0 5 1\n", understood: "pycma fitness(x1) minimize one row a generation runs=2", rows: "#6 5[1]", warning: "an earlier run in this log reached a"},
	{name: "console", content: "(3_w,6)-aCMA-ES in dimension 2\nIterat #Fevals   function value  axis ratio  sigma  min&max std  t[m:s]\n    1      6 1.5e+01 1.0e+00 4.5e-01  4e-01  5e-01 1:02.5\n3 4 5\n",
		understood: "pycma function value() minimize one row a generation", rows: "#6 15 t=62.5"},
	{name: "no header", file: "xrecentbest.dat", content: "7 42 0.5 0 3 1 2\n", understood: "pycma fitness(x1 x2) minimize one row a generation", rows: "#42 3[1 2]"},
	{name: "another of its files", content: `% # columns="iteration, evaluation, void, void, void, xmean"` + "\n1 6 0 0 0 1\n", err: "read xrecentbest.dat or fit.dat"},
	{name: "its deviations", content: `% # columns=["iteration, evaluation, sigma, void, void, stds"` + "\n1 6 1 0 0 1\n", err: "read xrecentbest.dat or fit.dat"},
	{name: "console with no times", content: "Iterat #Fevals   function value\n1 7 1.5e+01 1.2e+00 1.08e+00 1e+00 1e+00\n9 9 9 9 9 9 9\n", understood: "pycma function value() minimize one row a generation", rows: "#7 15"},
	{name: "a run of one generation, and another", content: recentBestHeader + "1 6 1 0 3 1\n" + recentBestHeader + "1 6 1 0 5 1\n", understood: "pycma fitness(x1) minimize one row a generation runs=2", rows: "#6 5[1]", warning: "an earlier run in this log reached a"},
	{name: "Java's points", content: "%# iteration evaluations sigma void fitness_of_recent_best x_of_recent_best(1...dimension) (randomSeed=1, Wed)\n1 8 0.5 0 3 1 2\n",
		understood: "pycma fitness(x1 x2) minimize one row a generation", rows: "#8 3[1 2]"},
	{name: "Java's values", content: "%# iteration evaluations sigma axisratio fitness_of(bestever best median worst) mindii\n1 8 0.5 1 3 3 4 5 0.1\n", understood: "pycma best() minimize one row a generation", rows: "#8 3"},
}

func TestPycma(t *testing.T) { checkLogs(t, pycmaCases) }

func TestPatternsAndNamedFormats(t *testing.T) {
	pattern := func(expression string) ReadOptions { return ReadOptions{Pattern: expression} }
	checkLogs(t, []logCase{
		{name: "all groups", content: "hello\n[10:00:00] J=1.5D0, at (1, 2) from 30 runs\n[10:00:02] J=nan, at (3, 4) from 5 runs\nJ=big, at (1, 2) from 1 runs\n",
			options:    pattern(`^J=(?P<f>\S+) at \((?P<x>.*)\) from (?P<samples>\d+)`),
			understood: "pattern f(x1 x2) skipped=1", rows: "1.5[1 2] n=30; not a number[3 4] n=5 t=2", warning: `log:4: row skipped: the group f matched "big"`},
		{name: "one group a variable", content: "a=1 b=2 f=3\n", options: pattern(`a=(?P<x1>\S+) b=(?P<x2>\S+) f=(?P<f>\S+)`), understood: "pattern f(x1 x2)", rows: "3[1 2]"},
		{name: "no match", content: "1,2\n", options: pattern(`f=(?P<f>\S+)`), err: "no line matches --pattern"},
		{name: "no f", options: pattern(`f=(\S+)`), err: "no group named f"},
		{name: "an unknown group", options: pattern(`(?P<f>.)(?P<y>.)`), err: "a group named y"},
		{name: "bad syntax", options: pattern(`(?P<f>`), err: "--pattern: error parsing"},
		{name: "a format by name", content: "%eval_id x obj_fn\n1 2 3\n", options: ReadOptions{Format: "CSV", FCol: "3"}, understood: "table obj_fn(x)", rows: "3[2]"},
		{name: "the wrong format", content: "a,f\n1,2\n", options: ReadOptions{Format: "optuna"}, err: "no line is in the optuna format"},
		{name: "an unknown format", options: ReadOptions{Format: "nomda"}, err: ", dfotui, "},
	})
}

func TestKnownOptimizersHaveTheirOwnStop(t *testing.T) {
	for _, cases := range [][]logCase{dakotaCases, optunaCases, pyBOBYQACases, powellCases} {
		if got := mustRead(t, tempLog(t, cases[0].content), ReadOptions{}); got.Stop.Signal != "INT" || got.Stop.Caveat == "" {
			t.Errorf("%s is stopped by %+v", got.Format, got.Stop)
		}
	}
	if got := mustRead(t, tempLog(t, fitHeader), ReadOptions{}); got.Stop != (GracefulStop{File: "cma_signals.in", FileText: "{'timeout': 0, 'maxfevals': 0}\n"}) {
		t.Errorf("pycma is stopped by %+v", got.Stop)
	}
}

package trace

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
)

var consoleCases = []logCase{
	{name: "differential_evolution", content: "differential_evolution step 1: f(x)= inf\ndifferential_evolution step 2: f(x)= 2.5\n",
		understood: "scipy-de f() minimize one row a generation", rows: "infinite; 2.5"},
	{name: "a script's own rows say more", content: "a,f\n1,5\n2,4\ndifferential_evolution step 1: f(x)= 4\n3,6\n", understood: "table f(a)", rows: "5[1]; 4[2]; 6[3]"},
	{name: "two runs of it", content: "differential_evolution step 1: f(x)= 2\ndifferential_evolution step 2: f(x)= 1\ndifferential_evolution step 1: f(x)= 3\n",
		understood: "scipy-de f() minimize one row a generation runs=2", rows: "3", warning: "a better value, 1,"},
	{name: "scikit-optimize", content: repeated(3, func(i int) string {
		return fmt.Sprintf("Iteration No: %d started. Evaluating function at random point.\nrate=%d, depth=%d\nIteration No: %[1]d ended. Evaluation done at random point.\n"+
			"Time taken: 0.%[1]d\nFunction value obtained: %[1]d.5000\nCurrent minimum: 1.5000", i, 10*i, 9-i)
	}), understood: "skopt f(rate depth) minimize", rows: "1.5[10 8]; 2.5[20 7]; 3.5[30 6]"},
	{name: "hyperopt", content: "\r  0%|  | 0/9 [00:00<?, ?trial/s, best loss=?]\r 22%|# | 2/9 [00:01<00:04, 1.5trial/s, best loss: 4.5]" +
		strings.Repeat("\r100%|##| 9/9 [00:06<00:00, 1.5s/trial, best loss: -1e-05]", 2) + "\n{'a': 0.5}\n",
		understood: "hyperopt f() minimize only the best value so far", rows: "#2 4.5; #9 -1e-05"},
	{name: "DEoptim", content: "Iteration: 1 bestvalit: 3.000000 bestmemit:    1.000000   -2.000000\n", understood: "deoptim f(x1 x2) minimize one row a generation", rows: "3[1 -2]"},
	{name: "pymoo", content: "=====\nn_gen | n_eval | cv_min | f | f_avg | f_min\n=====\n1 | 10 | 0.5 | - | - | -\n2 | 20 | 0 | 9 | 4 | 3\n3 | 30 | 0 | 9 | 4 | 2\n",
		understood: "pymoo f() minimize one row a generation", rows: "#20 3; #30 2"},
	{name: "pymoo with several objectives", content: "n_gen | n_eval | n_nds | igd | hv\n1 | 10 | 3 | 0.5 | 0.1\n", understood: "pymoo hv?() one row a generation", rows: "#10 0.1"},
	{name: "Py-BOBYQA's progress", content: " Run  Iter  Obj  Grad  Delta  rho  Evals\n1 1 9 1 1 1 5\n1 2 8 1 1 1 6\n1 3 8 1 1 1 6\n2 1 7 1 1 1 9\n",
		understood: "pybobyqa-progress f() minimize only the best value so far", rows: "#5 9; #6 8; #9 7"},
	{name: "fminsearch", content: " Iteration   Func-count     min f(x)         Procedure\n 0  1  24.2\n 1  3  20.05  initial simplex\n 0.5 7 1\n 2  5  5.2  expand\n",
		understood: "matlab f() minimize one row an iteration", rows: "#1 24.2; #3 20.05; #5 5.2"},
	{name: "fmincon", content: "        First-order  Norm of\n Iter F-count  f(x)  Feasibility  optimality  step\n 0  3  1.0e+00  2.0e-01  4.0e+00\n 1  6  2.0e+00  0.0e+00  1.0e+00  5.0e-01\n",
		understood: "matlab f() minimize one row an iteration", rows: "#3 1 infeasible; #6 2"},
	{name: "ga", content: strings.ReplaceAll("H 1  100  5  9  0\nH 2  150  4  8  0\n", "H", "   Best  Mean  Stall\nGeneration  Func-count  f(x)  f(x)  Generations\n"),
		understood: "matlab f() minimize one row a generation", rows: "#100 5; #150 4"},
	{name: "fminbnd", content: " Func-count  x  f(x)  Procedure\n 1  0.5  3  initial\n 2  0.7  2  golden\n", understood: "matlab f(x) minimize one row an iteration", rows: "#1 3[0.5]; #2 2[0.7]"},
	{name: "bayesopt", content: `|======|
| Iter | Eval   | Objective   | Objective   | BestSoFar   | BestSoFar   |  box |  kernel |
|      | result |             | runtime     | (observed)  | (estim.)    |      |         |
|======|
|    1 | Best   |         0.6 |        0.07 |         0.6 |         0.6 |   13 |     rbf |
|    2 | Error  |         NaN |        0.09 |         0.6 |         0.6 |    2 |  linear |
|    3 | Infeas |         0.1 |        0.08 |         0.6 |         0.6 |    5 |     rbf |
`, understood: "table Objective(box){kernel} minimize", rows: "0.6[13]{rbf}; error[2]{linear}; 0.1[5]{rbf} infeasible"},
}

func TestConsoles(t *testing.T) { checkLogs(t, consoleCases) }

func dakotaBlock(title string, number int, lines ...string) string {
	return fmt.Sprintf("%s evaluation %d:\n", title, number) + repeated(len(lines), func(i int) string { return strings.Repeat(" ", 22) + lines[i-1] })
}

const dakotaPoint, dakotaResult = "Parameters for", "Active response data for"

var dakotaConsoleCases = []logCase{
	{name: "results out of turn", content: dakotaBlock(dakotaPoint, 1, "1.0e+00 a", "steel kind") + dakotaBlock(dakotaPoint, 2, "2.0e+00 a", "wood kind") +
		dakotaBlock(dakotaResult+" SIM", 2, "Active set vector = { 1 1 }", "3.0e+00 obj_fn", "1.0e+00 nln_ineq_con_1") +
		dakotaBlock(dakotaResult+" SIM", 1, "Active set vector = { 3 1 }", "4.0e+00 obj_fn", "-1.0e+00 nln_ineq_con_1", "[ 1.0e+00 ] obj_fn gradient") +
		"<<<<< Best residual terms =\n1\n2\n3\n", understood: "dakota-console obj_fn(a){kind}", rows: "4[1]{steel}; 3[2]{wood} infeasible", warning: "default bound of 0"},
	{name: "the echoed input", content: "Begin DAKOTA input file\nresponses objective_functions 1 sense 'max'\n nonlinear_inequality_constraints 1 upper_bounds 5\n descriptors 'lift' 'mass'\nEnd DAKOTA input file\n" +
		dakotaBlock(dakotaPoint, 1, "1 a") + dakotaBlock(dakotaResult, 1, "2 lift", "4 mass") + dakotaBlock(dakotaPoint, 2, "3 a") + dakotaBlock(dakotaResult, 2, "9 lift", "6 mass"),
		understood: "dakota-console lift(a) maximize", rows: "2[1]; 9[3] infeasible"},
	{name: "residuals", content: dakotaBlock(dakotaPoint, 1, "1 a") + dakotaBlock(dakotaResult, 1, "3 least_sq_term_1", "4 least_sq_term_2"),
		understood: "dakota-console sum of squares of 2 terms(a) minimize", rows: "25[1]"},
	{name: "quiet", content: "Begin DAKOTA input file\nEnd DAKOTA input file\n", err: "read its tabular_data file"},
}

func TestDakotaConsole(t *testing.T) { checkLogs(t, dakotaConsoleCases) }

const smacConfigs = `"configs": {"1": {"a": 5, "k": "u"}, "2": {"a": 6, "k": "v"}}}`

func axTrial(index int, status, a string) string {
	return fmt.Sprintf(`"%d": {"status": {"name": %q}, "generator_run": {"arms": [{"__type": "Arm", "name": "%[1]d_0", "parameters": {"a": %[3]s}}]}}`, index, status, a)
}

func axSnapshot(config string) string {
	frame := `{"arm_name":{"0":"0_0","1":"0_0","2":"2_0","3":"2_0"},"metric_name":{"0":"lift","1":"mass","2":"lift","3":"mass"},` +
		`"mean":{"0":3,"1":1,"2":4,"3":9},"trial_index":{"0":0,"1":0,"2":2,"3":2}}`
	return `{"_type": "AxClient", "experiment": {"__type": "Experiment", "search_space": {}, "optimization_config": ` + config + `, "trials": {` +
		strings.Join([]string{axTrial(0, "COMPLETED", "5"), axTrial(1, "FAILED", "6"), axTrial(2, "COMPLETED", "7"), axTrial(3, "RUNNING", "8")}, ", ") +
		`}, "data_by_trial": {"0": {"value": [[1, {"df": {"__type": "DataFrame", "value": ` + strconv.Quote(frame) + `}}]]}}}}`
}

func rayResult(id string, a, drag int) string {
	return fmt.Sprintf(`{"drag": %d, "lift": 1.5, "time_this_iter_s": 1, "training_iteration": 1, "trial_id": %q, "config": {"a": %d, "net": {"k": "u"}}}`, drag, id, a)
}

var rayExperiment = fmt.Sprintf(`{"trial_data": [[%q, %q], [%q, "{}"], [%q, %q]], "runner_data": {"_metric": "drag"}}`,
	`{"status": "TERMINATED"}`, `{"last_result": `+rayResult("p", 5, 3)+`}`, `{"status": "ERROR", "config": {"a": 6, "net": {"k": "v"}}}`, `{"status": "RUNNING"}`, `{"last_result": `+rayResult("r", 7, 1)+`}`)

var historyCases = []logCase{
	{name: "SMAC 2.3", content: `{"stats": {}, "data": [{"config_id": 2.0, "cost": "3", "status": 1.0, "starttime": 10, "endtime": 12}, {"config_id": 1, "cost": 9, "status": 0}], ` + smacConfigs,
		understood: "smac cost(a){k} minimize", rows: "3[6]{v} t=2"},
	{name: "SMAC 2.0", content: `{"data": [[1, null, 0, null, 3, 1, 1, 10, 15, {}], [2, null, 0, null, Infinity, 1, 2, 10, 12, {}]], ` + smacConfigs,
		understood: "smac cost(a){k} minimize", rows: "crashed[6]{v} t=2; 3[5]{u} t=5"},
	{name: "SMAC 1 on instances", content: `{"data": [[[1, "p", 0], [3, 1, {"__enum__": "StatusType.SUCCESS"}, {}]], [[2, "q", 0], [9, 1, {"__enum__": "StatusType.TIMEOUT"}, {}]]], ` + smacConfigs,
		understood: "smac cost(a){k} minimize", rows: "3[5]{u}; timeout[6]{v}", warning: "several instances"},
	{name: "SMAC with two objectives", content: `{"data": [[1, null, 0, null, [3, 4], 1, 1, 0, 0, {}]], ` + smacConfigs, understood: "smac cost1(a){k} minimize", rows: "3[5]{u}"},
	{name: "SMAC with no trial yet", content: `{"stats": {}, "data": [], "configs": {}}`, understood: "smac value() minimize"},
	{name: "bayes_opt", content: `{"pbounds": {}, "keys": ["b", "a"], "params": [["1", "2"], [3, 4]], "target": [5, 6], "constraint_values": null}`,
		understood: "bayes-opt target(b a) maximize", rows: "5[1 2]; 6[3 4]"},
	{name: "Ax", content: axSnapshot(`{"objective": {"metric": {"name": "lift"}, "minimize": false}, "outcome_constraints": [{"metric": {"name": "mass"}, "op": {"name": "LEQ"}, "bound": 2}]}`),
		understood: "ax lift(a) maximize", rows: "3[5]; failed[6]; 4[7] infeasible"},
	{name: "Ax with one of two objectives", options: ReadOptions{FCol: "mass"},
		content:    axSnapshot(`{"objective": {"objectives": [{"metric": {"name": "lift"}, "minimize": false}, {"metric": {"name": "mass"}, "minimize": true}]}}`),
		understood: "ax mass(a) minimize", rows: "1[5]; failed[6]; 9[7]"},
	{name: "HpBandSter", beside: map[string]string{"configs.json": "[[0, 0, 0], {\"a\": 5}, {}]\n[[0, 0, 1], {\"a\": 6}, {}]\n"},
		content: `[[0, 0, 0], 1.0, {"submitted": 10, "started": 10, "finished": 11}, {"loss": 2, "info": {}}, null]
[[0, 0, 1], 1.0, {"submitted": 11, "started": 11, "finished": 12}, null, "Traceback"]
[[0, 0, 0], 3.0, {"submitted": 12, "started": 12, "finished": 15}, {"loss": 4, "info": {}}, null]
`, understood: "hpbandster loss(a) minimize", rows: "2[5] t=1 infeasible; crashed[6] t=2; 4[5] t=5", warning: "a budget below 3"},
	{name: "Ray Tune", content: rayExperiment, understood: "ray-tune drag(a){net/k}", rows: "3[5]{u}; error[6]{v}"},
	{name: "Ray Tune's results", content: rayResult("p", 5, 9) + "\n" + rayResult("p", 5, 3) + "\n" + rayResult("q", 6, 4) + "\n", options: ReadOptions{FCol: "drag"},
		understood: "ray-tune drag(a){net/k}", rows: "3[5]{u}; 4[6]{u}"},
	{name: "Ray Tune with no metric", content: rayResult("p", 5, 9) + "\n", understood: "ray-tune lift?(a){net/k}", rows: "1.5[5]{u}", warning: "such as drag"},
	{name: "one trial's progress", content: "drag,time_this_iter_s,training_iteration,trial_id,iterations_since_restore\n3,1,1,p,1\n", err: "give the experiment's folder"},
	{name: "HpBandSter's other file", content: "[[0, 0, 0], {\"a\": 5}, {}]\n", err: "give results.json"},
	{name: "DeepHyper", content: "p:a,p:k,objective,job_id,job_status,m:timestamp_submit,m:timestamp_gather,m:loss\n5,u,-3,1,DONE,0.5,2,3\n6,v,F_timeout,0,DONE,0.5,4,\n7,u,F,2,DONE,2,5,\n",
		understood: "deephyper objective(a){k} maximize", rows: "-3[5]{u} t=2; failed[6]{v} t=4; failed[7]{u} t=5"},
	{name: "libEnsemble", content: libEnsembleArray, understood: "libensemble f(x1 x2)", rows: "1.5[5 6]; -2[9 10]"},
	{name: "a cut array", content: libEnsembleArray[:len(libEnsembleArray)-3], err: "ends after 2 of its 3 rows"},
	{name: "a plain array", content: npyFile("'<f8'", 1, 1.5), err: "numpy.savetxt"},
	{name: "an array with objects", content: npyFile("[('f', '<f8'), ('note', '|O')]", 1), err: "holds Python objects"},
	{name: "any other record array", content: npyFile("[('a', '<i2'), ('kind', '|S2'), ('loss', '<f4')]", 2, int16(-3), []byte("u\x00"), float32(0.1), int16(4), []byte("vw"), float32(2)),
		understood: "jsonl loss(a){kind}", rows: "0.1[-3]{u}; 2[4]{vw}"},
}

func npyFile(descr string, rows int, values ...any) string {
	header := fmt.Sprintf("{'descr': %s, 'fortran_order': False, 'shape': (%d,), }\n", descr, rows)
	file := bytes.NewBufferString("\x93NUMPY\x01\x00")
	for _, value := range append([]any{uint16(len(header)), []byte(header)}, values...) {
		if err := binary.Write(file, binary.LittleEndian, value); err != nil {
			panic(err)
		}
	}
	return file.String()
}

var libEnsembleArray = npyFile("[('f', '<f8'), ('x', '<f8', (2,)), ('sim_id', '<i8'), ('sim_ended', '|b1'), ('sim_worker', '<i4')]", 3,
	1.5, []float64{5, 6}, int64(0), true, int32(1), 0.0, []float64{7, 8}, int64(1), false, int32(0), -2.0, []float64{9, 10}, int64(2), true, int32(0))

func TestSavedHistories(t *testing.T) { checkLogs(t, historyCases) }

// A document ends without a newline, and is written again whole for each trial.
func TestAnExperimentsFolderIsFollowed(t *testing.T) {
	dir := t.TempDir()
	writeFile(t, filepath.Join(dir, "experiment_state-2024-01-01.json"), "{}")
	state := writeFile(t, filepath.Join(dir, "experiment_state-2024-01-02.json"), rayExperiment)
	follower, got := Follow(dir, ReadOptions{}), &reading{}
	defer follower.Close()
	if batch := got.catchUp(follower); got.rows() != "3[5]{u}; error[6]{v}" || batch.Provisional {
		t.Fatalf("got %s", got)
	}
	writeFile(t, state, strings.Replace(rayExperiment, "RUNNING", "TERMINATED", 1))
	if got.catchUp(follower); got.rows() != "3[5]{u}; error[6]{v}; 1[7]{u}" {
		t.Errorf("got %s", got)
	}
}

func FuzzNumPyArray(f *testing.F) {
	for _, c := range historyCases {
		if strings.HasPrefix(c.content, "\x93") {
			f.Add([]byte(c.content))
		}
	}
	path := filepath.Join(f.TempDir(), "log.npy")
	f.Fuzz(func(t *testing.T, content []byte) {
		if err := os.WriteFile(path, content, 0o644); err != nil {
			t.Fatal(err)
		}
		got := read(path, ReadOptions{})
		for _, eval := range got.evals() {
			if got.err == nil && got.Format != "dfotui" && eval.X != nil && len(eval.X) != len(got.Variables) {
				t.Fatalf("%+v does not fit %s", eval, got)
			}
		}
	})
}

func TestAKnownPickleGetsItsOwnConversion(t *testing.T) {
	for class, remedy := range map[string]string{"OptimizeResult": "skopt.load", "hyperopt.base": "['misc']['vals']", "optuna.study": "trials_dataframe"} {
		if err := read(tempLog(t, "\x80\x04\x95 "+class), ReadOptions{}).err; err == nil || !strings.Contains(err.Error(), remedy) {
			t.Errorf("%s: got %v", class, err)
		}
	}
}

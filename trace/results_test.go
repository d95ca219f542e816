package trace

import (
	"cmp"
	"fmt"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
)

// A resultCase is a log of an optimizer's that states outputs, limits or variables.
type resultCase struct {
	logCase
	kept string // as reading.kept writes it
}

// kept writes the variables, the objectives if there are several, the requirements and the last row's outputs.
func (r *reading) kept() string {
	var parts []string
	for _, v := range r.Space {
		text := v.Name
		if v.Lower != nil {
			text += fmt.Sprint(">=", *v.Lower)
		}
		if v.Upper != nil {
			text += fmt.Sprint("<=", *v.Upper)
		}
		if v.Integer {
			text += ":whole"
		}
		if v.LogScale {
			text += ":log"
		}
		if v.Choices != nil {
			text += "=" + strings.Join(*v.Choices, "|")
		}
		parts = append(parts, text)
	}
	for _, objective := range r.Objectives {
		parts = append(parts, fmt.Sprintf("%s(%s)", objective.Direction, objective.Name))
	}
	evals := r.evals()
	return fmt.Sprintf("%s; %s; %v", strings.Join(parts, " "), r.Requirements, evals[len(evals)-1].Outputs)
}

func checkResults(t *testing.T, cases []resultCase) {
	t.Helper()
	for _, c := range cases {
		checkLogs(t, []logCase{c.logCase})
		dir := t.TempDir()
		for name, content := range c.beside {
			writeFile(t, filepath.Join(dir, name), content)
		}
		if c.kept == "" {
			continue
		}
		if got := mustRead(t, writeFile(t, filepath.Join(dir, cmp.Or(c.file, "log")), c.content), c.options).kept(); got != c.kept {
			t.Errorf("%s:\ngot  %s\nwant %s", c.name, got, c.kept)
		}
	}
}

func logsOf(cases []resultCase) (logs []logCase) {
	for _, c := range cases {
		logs = append(logs, c.logCase)
	}
	return logs
}

func journalParameter(trial int, name string, value float64, distribution string) string {
	return fmt.Sprintf(`{"op_code":5,"worker_id":"w","trial_id":%d,"param_name":%q,"param_value_internal":%v,"distribution":%q}`+"\n", trial, name, value, distribution)
}

var optunaResults = []resultCase{
	{logCase{name: "a journal", content: `{"op_code":0,"worker_id":"w","study_name":"s","directions":[1,2]}
{"op_code":3,"worker_id":"w","study_id":0,"system_attr":{"study:metric_names":["drag","lift"]}}
{"op_code":4,"worker_id":"w","study_id":0}
` + journalParameter(0, "kind", 1, `{"attributes": {"choices": ["a", null, 3]}}`) +
		journalParameter(0, "ribs", 2, `{"name": "IntDistribution", "attributes": {"low": 1, "high": 4, "log": true}}`) +
		`{"op_code":9,"worker_id":"w","trial_id":0,"system_attr":{"constraints":[1,-1]}}
{"op_code":6,"worker_id":"w","trial_id":0,"state":1,"values":[1,2]}
{"op_code":4,"worker_id":"w","study_id":0}
` + journalParameter(1, "ribs", 8, `{"name": "IntDistribution", "attributes": {"low": 2, "high": 9, "log": true}}`) +
		journalParameter(1, "batch", 0, `{"attributes": {"choices": [32, 16]}}`) +
		`{"op_code":8,"worker_id":"w","trial_id":1,"user_attr":{"stress":170.5}}
{"op_code":8,"worker_id":"w","trial_id":1,"user_attr":{"held":true}}
{"op_code":8,"worker_id":"w","trial_id":1,"user_attr":{"host":"n1"}}
{"op_code":8,"worker_id":"w","trial_id":1,"user_attr":{"ribs":7}}
{"op_code":9,"worker_id":"w","trial_id":1,"system_attr":{"constraints:sag":-0.5}}
{"op_code":6,"worker_id":"w","trial_id":1,"state":1,"values":[3,4]}
`, understood: "optuna-journal drag(ribs batch){kind} minimize", rows: "1[2 NaN]{None} infeasible; 3[8 32]{}"},
		"kind=a|None|3 ribs>=1<=9:whole:log batch>=16<=32:whole minimize(drag) maximize(lift); constraint1 <= 0, constraint2 <= 0, constraint_sag <= 0; " +
			"[{lift 4} {stress 170.5} {held 1} {user_attrs_ribs 7} {constraint_sag -0.5}]"},
	{logCase{name: "a table with both forms of constraint", content: "number,value_drag,params_a,user_attrs_stress,system_attrs_constraints,system_attrs_constraints:sag\n" +
		"0,1,2,9,[0.5],\n1,2,3,8,[-1],\n2,3,4,7,,-2\n", understood: "optuna-csv drag(a)", rows: "1[2] infeasible; 2[3]; 3[4]"},
		"; constraint <= 0, constraint_sag <= 0; [{stress 7} {constraint_sag -2}]"},
	{logCase{name: "a console that shows a constraint only by its best", content: trialAt(infoAt0, 0, 5, 0, 5) + trialAt(infoAt0, 1, 9, 0, 5) + trialAt(infoAt0, 2, 6, 2, 6),
		understood: "optuna-console value() maximize", rows: "5; 9 infeasible; 6", warning: "the study has constraints"}, "; none; []"},
}

func TestOptunaResults(t *testing.T) { checkResults(t, optunaResults) }

// dakotaCase is a tabular file beside its input. What each method writes there was checked against Dakota 6.16.
func dakotaCase(name, input, content, understood, rows, warning, kept string) resultCase {
	return resultCase{logCase{name: name, file: "dakota_tabular.dat", content: "%eval_id interface " + content,
		beside: map[string]string{"dakota.in": input}, understood: understood, rows: rows, warning: warning}, kept}
}

const twoDesigns = "environment tabular_data\nvariables continuous_design 2 descriptors 'a' 'b'\n"

var dakotaResults = []resultCase{
	dakotaCase("short keywords", "env tabular_d\nvar continuous_d 1 lower -2 upper 9 desc 'a'\nresp obj 1 nonlinear_ineq 2 upper = 2*0.5 lower -1e30 -1 desc 'f' 'g' 'h'",
		"a f g h\n1 ID 1 2 0.4 -2\n2 ID 2 3 -9 0.5\n", "dakota f(a) minimize", "2[1] infeasible; 3[2]", "",
		"a>=-2<=9; g <= 0.5, h >= -1, h <= 0.5; [{g -9} {h 0.5}]"),
	dakotaCase("linear constraints", twoDesigns+"linear_inequality_constraint_matrix 1 1 1 -1 linear_inequality_upper_bounds 1 inf\n"+
		"linear_inequality_lower_bounds -inf 0\nresponses objective_functions 1",
		"a b obj_fn\n1 ID 0.6666666667 0.3333333334 5\n2 ID 1 2 4\n3 ID 0.5 0.25 6\n", "dakota obj_fn(a b) minimize", "5[0.6666666667 0.3333333334]; 4[1 2] infeasible; 6[0.5 0.25]", "",
		"a b; lin_ineq_con_1 <= 1, lin_ineq_con_2 >= 0; [{lin_ineq_con_1 0.75} {lin_ineq_con_2 0.25}]"),
	dakotaCase("a linear equality in the method, with a tolerance", twoDesigns+"method npsol_sqp constraint_tolerance 0.25 linear_equality_constraint_matrix 2 1\n"+
		"linear_equality_targets 3\nresponses objective_functions 1",
		"a b obj_fn\n1 ID 1 2 4\n2 ID 1 1.125 5\n", "dakota obj_fn(a b) minimize", "4[1 2] infeasible; 5[1 1.125]", "",
		"a b; lin_eq_con_1 >= 2.75, lin_eq_con_1 <= 3.25; [{lin_eq_con_1 3.125}]"),
	dakotaCase("a matrix of another width", twoDesigns+"linear_inequality_constraint_matrix 1 1 1\nresponses objective_functions 1",
		"a b obj_fn\n1 ID 1 2 4\n", "dakota obj_fn(a b) minimize", "4[1 2]", "cannot be matched with the design variables", ""),
	dakotaCase("discrete variables", "environment tabular_data\nvariables discrete_design_set int 2 elements_per_variable 2 3 elements 1 2 4:2:8\n"+
		"string 1 elements 'oak' 'ash' descriptors 'wood' discrete_design_range 1 lower_bounds 1 upper_bounds 4\nresponses objective_functions 1",
		"ddriv_1 ddsiv_1 ddsiv_2 wood obj_fn\n1 ID 3 1 6 ash 4\n", "dakota obj_fn(ddriv_1 ddsiv_1 ddsiv_2){wood} minimize", "4[3 1 6]{ash}", "",
		"ddriv_1>=1<=4:whole ddsiv_1>=1<=2:whole ddsiv_2>=4<=8:whole wood=oak|ash; none; []"),
	dakotaCase("two responses blocks", twoDesigns+`method id_method 'inner' model_pointer 'simulation' sampling
method id_method 'outer' model_pointer 'robust' soga
model id_model 'robust' nested sub_method_pointer 'inner' responses_pointer 'statistics'
responses id_responses 'statistics' objective_functions 1 sense 'max' nonlinear_inequality_constraints 1 upper_bounds 1
model id_model 'simulation' single responses_pointer 'raw'
responses id_responses 'raw' objective_functions 1 nonlinear_inequality_constraints 1`,
		"a b obj_fn nln_ineq_con_1\n1 ID 1 2 9 2\n2 ID 3 4 5 0.5\n", "dakota obj_fn(a b) maximize", "9[1 2] infeasible; 5[3 4]", "", ""),
	dakotaCase("a front", twoDesigns+"method moga\nresponses objective_functions 2 sense 'min' 'max' weights 1 2 descriptors 'drag' 'lift'",
		"a b drag lift\n1 ID 1 2 3 4\n", "dakota drag(a b) minimize", "3[1 2]", "", "a b minimize(drag) maximize(lift); none; [{lift 4}]"),
	dakotaCase("weights", twoDesigns+"method soga\nresponses objective_functions 2 sense 'min' 'max' weights 1 2 descriptors 'drag' 'lift'",
		"a b drag lift\n1 ID 1 2 3 4\n", "dakota weighted sum of the objectives(a b) minimize", "-5[1 2]", "", "a b; none; [{drag 3} {lift 4}]"),
	dakotaCase("objectives that Dakota has summed", twoDesigns+"responses objective_functions 2 sense 'max' nonlinear_inequality_constraints 1 descriptors 'p' 'q' 'c'",
		"a b f1 f2\n1 ID 1 2 -3 4\n", "dakota f1(a b) minimize", "-3[1 2] infeasible", "", ""),
	dakotaCase("squares that it has summed", twoDesigns+"responses calibration_terms 3", "a b least_sq_term_1\n1 ID 1 2 3\n", "dakota least_sq_term_1(a b) minimize", "3[1 2]", "", ""),
	dakotaCase("residuals of two experiments", twoDesigns+"responses calibration_terms 1 calibration_data_file 'd' num_experiments 2 descriptors 'y'",
		"a b y_1 y_2\n1 ID 1 2 3 4\n", "dakota sum of squares of 2 terms(a b) minimize", "25[1 2]", "", ""),
	dakotaCase("scaling", twoDesigns+"lower_bounds 5 5 scale_types 'auto'\nmethod soga scaling\nresponses objective_functions 1 nonlinear_inequality_constraints 1 upper_bounds 1 scales 0.5",
		"a b obj_fn nln_ineq_con_1\n1 ID 0 1 3 1.5\n", "dakota obj_fn(a b) minimize", "3[0 1]", "scaled units", "; nln_ineq_con_1 <= 2; [{nln_ineq_con_1 1.5}]"),
	dakotaCase("the input as the console echoed it", "Begin DAKOTA input file\n----\n"+twoDesigns+"responses objective_functions 1 sense 'max' descriptors 'lift'\n----\n"+
		"End DAKOTA input file\nThe responses are these", "a b lift\n1 ID 1 2 3\n", "dakota lift(a b) maximize", "3[1 2]", "", ""),
	{logCase: logCase{name: "two inputs that disagree", file: "dakota_tabular.dat", content: "%eval_id x obj_fn\n1 2 3\n",
		beside:     map[string]string{"a.in": "environment tabular_data responses objective_functions 1", "b.in": "environment tabular_data responses objective_functions 1 sense 'max'"},
		understood: "dakota obj_fn(x)", rows: "3[2]", warning: "a.in and b.in could each have written it"}},
	{logCase{name: "a console with weighted residuals", content: "Begin DAKOTA input file\n----\nvariables continuous_design 1 upper_bounds 4 descriptors 'a'\n" +
		"responses calibration_terms 2 weights 1 4 descriptors 'u' 'v'\n----\nEnd DAKOTA input file\n" + dakotaBlock(dakotaPoint, 1, "1 a") + dakotaBlock(dakotaResult, 1, "3 u", "2 v") +
		dakotaBlock(dakotaPoint+" APPROX_INTERFACE_1", 1, "2 a") + dakotaBlock(dakotaResult+" APPROX_INTERFACE_1", 1, "0 u", "0 v"),
		understood: "dakota-console weighted sum of squares(a) minimize", rows: "25[1]"}, "a<=4; none; [{u 3} {v 2}]"},
	{logCase: logCase{name: "the console of a nested model", content: "Begin DAKOTA input file\nmodel nested\nEnd DAKOTA input file\n" +
		dakotaBlock(dakotaPoint, 1, "1 a") + dakotaBlock(dakotaResult, 1, "3 response_fn_1"), err: "only the inner model's evaluations"}},
}

func TestDakotaResults(t *testing.T) { checkResults(t, dakotaResults) }

// nomadCase is a stats file, or else a console, beside its parameters if there are any.
func nomadCase(name, parameters, content, rows, warning string) resultCase {
	c := logCase{name: name, file: "stats.0.txt", content: content, understood: "nomad OBJ() minimize only some of the evaluations", rows: rows, warning: warning}
	if strings.HasPrefix(content, "BBE") {
		c.file = "out"
	}
	if parameters != "" {
		c.beside = map[string]string{"p": "DIMENSION 2\nSTATS_FILE stats.txt\n" + parameters}
	}
	return resultCase{logCase: c}
}

func (c resultCase) skipping(rows int) resultCase {
	c.understood += fmt.Sprint(" skipped=", rows)
	return c
}

func nomadSummary(feasible, infeasible string) string {
	return "Best feasible solution:     " + feasible + "\nBest infeasible solution:   " + infeasible + "\n"
}

var nomadResults = []resultCase{
	{logCase{name: "a history", file: "history.txt", content: "1 0 2.5 5 6 -1 7\n", understood: "nomad OBJ1(x1 x2 x3) minimize", rows: "5[1 0 2.5]",
		beside: map[string]string{"p": "DIMENSION 3\nBB_OUTPUT_TYPE OBJ OBJ PB NOTHING\nBB_INPUT_TYPE (I B R)\nLOWER_BOUND * -1\nlower_bound 2 0.5\nUPPER_BOUND ( 9 - 1e20 )"}},
		"x1>=-1<=9:whole x2>=0<=1:whole x3>=0.5 minimize(OBJ1) minimize(OBJ2); PB <= 0; [{OBJ2 6} {PB -1} {EXTRA_O 7}]"},
	nomadCase("infeasible incumbents", "BB_OUTPUT_TYPE OBJ PB\nHISTORY_FILE h.txt", "1 2\n3 1\n7 5\n9 4\n", "#1 2 infeasible; #3 1 infeasible; #7 5; #9 4", "history file, h.txt"),
	nomadCase("no constraint", "BB_OUTPUT_TYPE OBJ", "1 2\n3 4\n", "#1 2; #3 4", ""),
	nomadCase("every point", "BB_OUTPUT_TYPE OBJ PB\nDISPLAY_UNSUCCESSFUL yes", "1 2\n3 4\n", "#1 2; #3 4", "every row counts as feasible"),
	nomadCase("phase one", "BB_OUTPUT_TYPE OBJ EB", "3 0.5\n4 0\n6 -1\n9 -2\n", "#6 -1; #9 -2", "stats.0.txt:2: row skipped: in phase one").skipping(2),
	nomadCase("perhaps still in phase one", "BB_OUTPUT_TYPE OBJ EB\nSTATS_FILE stats.txt BBE OBJ CONS_H", "3 0.5 0\n7 0.25 0\n", "#3 0.5; #7 0.25", "OBJ holds the violation"),
	nomadCase("a feasible start that goes through 0", "BB_OUTPUT_TYPE OBJ EB", "1 0.5\n4 0\n6 -1\n", "#1 0.5; #4 0; #6 -1", "do not show the constraints"),
	nomadCase("the objective among the outputs", "BB_OUTPUT_TYPE OBJ EB\nSTATS_FILE stats.txt BBE BBO OBJ", "3 7 2 4\n6 9 0 9\n", "#3 7 infeasible; #6 9", ""),
	nomadCase("a console's infeasible start", "", "BBE OBJ\n1 0\n8 5\n12 4\n20 3\n", "#1 0 infeasible; #8 5; #12 4; #20 3", "no parameter file"),
	nomadCase("a console with most points", "", "BBE OBJ\n1 1\n3 5\n4 2\n5 3\n", "#1 1; #3 5; #4 2; #5 3", "no parameter file"),
	nomadCase("and with its summary", "", "BBE OBJ\n1 1\n3 5\n4 2.666666\n5 3\n"+nomadSummary("#9 ( 1 2 )\tEvaluation OK\t f = 2.6666664 \t h = 0", "#2 ( 0 0 ) f = 1 h = 4"),
		"#1 1 infeasible; #3 5; #4 2.666666; #5 3", "none of them beats"),
	nomadCase("a summary with nothing feasible", "", "BBE OBJ\n1 3\n5 2\n"+nomadSummary("Undefined.", "#2 ( 0 0 ) f = 2 h = 4"), "#1 3 infeasible; #5 2 infeasible", "no feasible point"),
	nomadCase("a summary with nothing infeasible", "", "BBE OBJ\n1 3\n5 2\n"+nomadSummary("#2 ( 0 0 ) f = 2 h = 0", "Undefined."), "#1 3; #5 2", ""),
	nomadCase("a run that goes on after its summary", "", "BBE OBJ\n1 3\n"+nomadSummary("#2 ( 0 0 ) f = 3 h = 0", "Undefined.")+"5 2\n", "#1 3; #5 2", "no parameter file"),
	nomadCase("the six digits of version 3", "", "BBE OBJ\n1 3\n5 -47.6182340788\nbest feasible solution    : ( 0 1 ) h=0 f=-47.6182\n", "#1 3; #5 -47.6182340788", ""),
}

func TestNOMADResults(t *testing.T) { checkResults(t, nomadResults) }

// axExperiment has two trials, at a = 1 and 2, with the means of lift, drag and "wing mass". The first is the status quo.
func axExperiment(parameter, config string) string {
	frame := `{"arm_name":{"0":"0_0","1":"0_0","2":"0_0","3":"1_0","4":"1_0","5":"1_0","6":"1_0"},"trial_index":{"0":0,"1":0,"2":0,"3":1,"4":1,"5":1,"6":1},` +
		`"metric_name":{"0":"lift","1":"drag","2":"wing mass","3":"lift","4":"drag","5":"wing mass","6":"lift"},` +
		`"mean":{"0":3,"1":1,"2":10,"3":4,"4":2,"5":12,"6":99},"step":{"3":5,"6":1}}`
	return `{"__type": "Experiment", "status_quo": {"name": "0_0"}, "search_space": {"parameters": [{"name": "a", ` + parameter + `}]}, "optimization_config": {` + config +
		`}, "trials": {` + axTrial(0, "COMPLETED", "1") + ", " + axTrial(1, "COMPLETED", "2") + `}, "data": {"df": {"__type": "DataFrame", "value": ` + strconv.Quote(frame) + `}}}`
}

func axCase(expression, more, understood, rows, warning, kept string) resultCase {
	config := fmt.Sprintf(`"objective": {"expression": %q}`, expression) + more
	return resultCase{logCase{name: expression + more, content: axExperiment(`"lower": 1`, config), understood: understood, rows: rows, warning: warning}, kept}
}

var historyResults = []resultCase{
	axCase("-1 * drag", "", "ax drag(a) minimize", "1[1]; 2[2]", "", "a>=1; none; [{lift 4} {wing mass 12}]"),
	axCase("lift, -drag", `, "objective_thresholds": [{"metric": {"name": "lift"}, "op": {"name": "GEQ"}, "bound": 3.5}]`, "ax lift(a) maximize", "3[1] infeasible; 4[2]", "",
		"a>=1 maximize(lift) minimize(drag); lift >= 3.5; [{drag 2} {wing mass 12}]"),
	axCase("2*(lift - wing mass/4) + 1", "", "ax 2*lift - 0.5*wing mass(a) maximize", "1[1]; 2[2]", "", ""),
	axCase("-drag - 2*lift", "", "ax drag + 2*lift(a) minimize", "7[1]; 10[2]", "", ""),
	axCase("lift", `, "outcome_constraints": [{"metric": {"name": "wing mass"}, "op": {"name": "LEQ"}, "bound": 10, "relative": true}]`, "ax lift(a) maximize", "3[1]; 4[2] infeasible", "",
		"a>=1; wing mass <= 11; [{drag 2} {wing mass 12}]"),
	axCase("lift", `, "outcome_constraints": [{"metrics": [{"name": "drag"}, {"name": "lift"}], "weights": [2, -1], "op": {"name": "GEQ"}, "bound": 0}]`,
		"ax lift(a) maximize", "3[1] infeasible; 4[2]", "", "a>=1; 2*drag - lift >= 0; [{drag 2} {wing mass 12} {2*drag - lift 0}]"),
	axCase("lift", `, "outcome_constraints": [{"expression": "drag <= 0.9 * baseline"}]`, "ax lift(a) maximize", "3[1]; 4[2]", "rows count as feasible whatever it says", ""),
	{logCase: logCase{name: "Ax with no sum", content: axExperiment(`"lower": 1`, `"objective": {"expression": "lift * drag"}`),
		understood: "ax wing mass?(a)", rows: "10[1]; 12[2]", warning: "is not a weighted sum"}},
	{logCase{name: "Ax with a fidelity", content: axExperiment(`"values": [1, 2, 4], "is_fidelity": true, "target_value": 2.0`,
		`"objective": {"metrics": [{"name": "drag"}, {"name": "lift"}], "weights": [1, -0.25], "minimize": true}`),
		understood: "ax drag - 0.25*lift(a) minimize", rows: "0.25[1] infeasible; 1[2]", warning: `"a" is not at its target`}, "a>=1<=4:whole; none; [{lift 4} {drag 2} {wing mass 12}]"},
	{logCase{name: "SMAC", content: `{"data": [[1, null, 0, null, [3, 4], 1, 1, 0, 0, {"stress": 7, "error": "none"}]], ` + smacConfigs, understood: "smac drag(a){k} minimize", rows: "3[5]{u}",
		beside: map[string]string{"scenario.json": `{"objectives": ["drag", "mass"]}`, "configspace.json": `{"hyperparameters": [
			{"type": "uniform_int", "name": "a", "lower": 1, "upper": 9, "log": true}, {"type": "categorical", "name": "k", "choices": ["v", "u"]}]}`}},
		"a>=1<=9:whole:log k=v|u minimize(drag) minimize(mass); none; [{mass 4} {stress 7}]"},
	{logCase{name: "bayes_opt", content: `{"pbounds": {"a": [0, 5]}, "keys": ["a"], "params": [[1]], "target": [5], "constraint_values": [[0.5, 2]]}`,
		understood: "bayes-opt target(a) maximize", rows: "5[1]", warning: "give them with --require"}, "a>=0<=5; none; [{constraint1 0.5} {constraint2 2}]"},
	{logCase{name: "HpBandSter", beside: map[string]string{"configs.json": "[[0, 0, 0], {\"a\": 5}, {}]\n"}, understood: "hpbandster loss(a) minimize", rows: "2[5]",
		content: `[[0, 0, 0], 1.0, {"submitted": 0, "started": 0, "finished": 0}, {"loss": 2, "info": {"loss": 7, "weights": 900}}, null]` + "\n"}, "; none; [{weights 900}]"},
	{logCase{name: "DeepHyper", content: "p:a,objective,job_id,m:timestamp_submit,m:timestamp_gather,m:stress\n5,-3,1,0.5,2,170\n",
		understood: "deephyper objective(a) maximize", rows: "-3[5] t=2"}, "; none; [{stress 170}]"},
	{logCase{name: "Ray Tune", content: rayResult("p", 5, 9) + "\n" + rayResult("q", 6, 4) + "\n", options: ReadOptions{FCol: "drag"},
		understood: "ray-tune drag(a){net/k}", rows: "9[5]{u}; 4[6]{u}"}, "a net/k=; none; [{lift 1.5}]"},
}

func TestSavedHistoriesResults(t *testing.T) { checkResults(t, historyResults) }

func TestPowellResults(t *testing.T) {
	checkResults(t, []resultCase{
		{logCase{name: "COBYLA", content: "NFVALS = 1 F = 1.0 MAXCV = 0.5\nX = 1.0\n", understood: "powell F(x1) minimize", rows: "#1 1[1] infeasible"}, "; violation <= 1e-06; [{violation 0.5}]"},
		{logCase: logCase{name: "LINCOA", content: "Function number 1 F = 3.0 The corresponding X is:\n1.0\nAt the return from LINCOA Number of function values = 1\n",
			understood: "powell F(x1) minimize", rows: "#1 3[1]", warning: "every row counts as feasible"}},
	})
}

func FuzzResults(f *testing.F) {
	for _, cases := range [][]resultCase{optunaResults, nomadResults, dakotaResults} {
		for _, c := range cases {
			f.Add(c.content)
		}
	}
	fuzzReader(f, ReadOptions{}, logsOf(historyResults))
}

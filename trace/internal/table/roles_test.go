package table_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"dfotui/trace/internal/record"
)

// describe writes a reading briefly, as in "loss(a b)[mass] maximize: 3 1 x". An x is a failure, and ! an infeasible row.
func describe(layout record.Layout, evals []*record.Eval) string {
	variables := layout.Variables
	if layout.Space != nil {
		variables = layout.Space.Names()
	}
	text := fmt.Sprintf("%s(%s)", layout.Objective, strings.Join(variables, " "))
	if layout.Outputs != nil {
		text += fmt.Sprint(layout.Outputs)
	}
	text = strings.TrimSpace(text+" "+string(layout.Direction)) + ":"
	for _, eval := range evals {
		switch {
		case eval.Failure != "":
			text += " x"
		case eval.Infeasible:
			text += fmt.Sprint(" ", eval.F, "!")
		default:
			text += fmt.Sprint(" ", eval.F)
		}
	}
	return text
}

// A reading is a small log, how it must be read, and a part of its warnings. With none given, there must be none.
type reading struct {
	name, log, want, warning string
	options                  record.ReadOptions
}

func check(t *testing.T, readings []reading) {
	t.Helper()
	for _, r := range readings {
		layout, evals, err := read(r.log, r.options)
		got, warnings := describe(layout, evals), strings.Join(layout.Warnings, "\n")
		if err != nil {
			got, warnings = "refused", err.Error()
		}
		if got != r.want || !strings.Contains(warnings, r.warning) || r.warning == "" && warnings != "" {
			t.Errorf("%s:\n got %s %q\nwant %s %q", r.name, got, warnings, r.want, r.warning)
		}
	}
}

func TestKnownTools(t *testing.T) {
	check(t, []reading{
		{name: "scikit-learn", want: "mean_test_score(C kernel)[mean_train_score] maximize: 0.7 0.9",
			log: ",mean_fit_time,param_C,param_kernel,params,split0_test_score,mean_test_score,rank_test_score,mean_train_score\n" +
				"1,0.2,10,rbf,\"{'C': 10}\",0.8,0.9,1,1\n0,0.1,1,poly,\"{'C': 1}\",0.6,0.7,2,0.8"},
		{name: "scikit-learn's time", options: record.ReadOptions{FCol: "mean_fit_time"}, want: "mean_fit_time(C)[mean_test_score]: 0.2",
			log: "mean_fit_time,param_C,mean_test_score,rank_test_score\n0.2,10,0.9,1"},
		{name: "Weights & Biases", want: "val_loss(lr width): 0.5 x 0.3",
			log: "Name,State,Notes,Created,Runtime,Sweep,batch,lr,width,_step,epoch,val_loss\n" +
				"c,finished,-,2031-03-04T12:00:00.000Z,71,s,32,0.3,8,90,9,0.3\nb,crashed,-,2031-03-04T11:00:00.000Z,12,s,32,0.1,4,10,1,0.1\n" +
				"a,finished,-,2031-03-04T10:00:00.000Z,65,s,32,0.2,2,80,8,0.5"},
		{name: "MLflow's search_runs", want: "metrics.rmse(alpha)[metrics.size]: 2 1",
			log: ",run_id,experiment_id,status,start_time,metrics.rmse,metrics.size,params.alpha,tags.user\n" +
				"0,b,7,FINISHED,2031-03-04 11:00:00+00:00,1,40,0.5,ann\n1,a,7,FINISHED,2031-03-04 10:00:00+00:00,2,30,0.1,bo"},
		{name: "MLflow's download", want: "rmse(alpha): 2 1",
			log: "Start Time,Duration,Run ID,Name,Source Type,Status,alpha,rmse\n" +
				"2031-03-04 11:00:00,2.1s,b,n,LOCAL,FINISHED,0.5,1\n2031-03-04 10:00:00,1.4min,a,m,LOCAL,FINISHED,0.1,2"},
		{name: "Ax", want: "hartmann(x1 gap): 3 x", warning: "--f-col hartmann",
			log: "trial_index,arm_name,trial_status,generation_node,hartmann,x1,gap\n" +
				"0,0_0,COMPLETED,Sobol,3,0.1,2\n1,1_0,FAILED,Sobol,,0.2,3\n2,2_0,CANDIDATE,MBM,,0.3,4"},
		{name: "SPOTPY", want: "like1(lag cost): -3 -2", log: "like1,parlag,parcost,simulation_0,chain\n-3,1,2,7.5,0.0\n-2,2,3,8.5,1.0"},
		{name: "OSTRICH", want: "obj.function(loss_rate n) minimize: 3 2", log: "Run   obj.function   loss_rate  n  \n1  3.0E+00  0.5  1\n2  2.0E+00  0.7  2"},
		{name: "Xopt", want: "f(a b): 3 x",
			log: "xopt_index,a,b,f,xopt_runtime,xopt_error,xopt_error_str\n0,1,2,3,0.1,False,\n1,2,3,0,0.2,True,no beam"},
		{name: "Ultralytics", want: "fitness(lr0 lrf box) maximize: 0.8 0.9 0.7",
			log: "fitness,lr0,lrf,box,shear\n0.8,0.01,0.01,7.5,0\n0.9,0.02,0.03,7.6,0\n0.7,0.01,0.02,7.1,0"},
		{name: "DeepHyper", want: "objective_0(a)[objective_1] maximize: 3 x",
			log: "p:a,objective_0,objective_1,job_id,m:timestamp_submit\n1,3,4,0,0.5\n2,F,F,1,0.7"},
		{name: "PEST++", want: "total_phi()[wells] minimize: 9 4", log: "iteration,model_runs_completed,total_phi,wells\n0,1,9,8\n1,2,4,3"},
		{name: "Keras Tuner", want: "score(width) maximize: 0.6",
			log: `{"trial_id": "0", "hyperparameters": {"values": {"width": 8, "tuner/epochs": 2}}, "score": 0.6, "best_step": 1, "status": "COMPLETED", ` +
				`"metrics": {"metrics": {"loss": {"direction": "min", "observations": [{"value": [2]}]}, "auc": {"direction": "max", "observations": [{"value": [0.6]}]}}}}`},
		{name: "irace", log: "#-----\n# irace: An implementation\n1 2 3", want: "refused", warning: "last elite"},
		{name: "a list of results", log: "Parameter,Value\nrate,0.1\ndepth,3", want: "refused", warning: "not a history"},
	})
}

func TestResultsAreNotVariables(t *testing.T) {
	check(t, []reading{
		{name: "parts", log: "error,error_flow,rough,slope\n4,2,1,6\n3,1,2,5", want: "error(rough slope)[error_flow]: 4 3"},
		{name: "a weight is none", log: "error_weight,slope,error\n1,6,4\n2,5,3", want: "error(error_weight slope): 4 3"},
		{name: "beyond the objective", log: "a,b,loss,size\n1,2,3,4", want: "loss(a b)[size]: 3", warning: "may be variables: size; if that is right, say so with --x-cols a,b,"},
		{name: "between results", log: "a,b,train_loss,gap,val_loss\n1,2,3,4,5", want: "val_loss(a b)[train_loss gap]: 5", warning: "may be variables: gap"},
		{name: "named like one", log: "a,b,stress,cost\n1,2,3,4", want: "cost(a b)[stress]: 4", warning: "may be variables: stress"},
		{name: "in the order of the alphabet", log: "alpha,depth,eta,loss,width\n1,2,3,4,5", want: "loss(alpha depth eta width): 4"},
		{name: "a constraint", log: "depth,g1,loss\n1,2,3", want: "loss(depth)[g1]: 3", warning: "--constraint-cols"},
		{name: "the alphabet", log: "d,e,j,k,f\n1,2,3,4,5", want: "f(d e j k): 5", warning: "--f-col f"},
		{name: "a duration as the objective", log: "block,inference_time\n8,0.5\n8,0.4\n4,0.7\n4,0.6", want: "inference_time(block): 0.5 0.4 0.7 0.6", warning: "--f-col inference_time"},
		{name: "genes", log: "g1,g2,loss\n1,2,3", want: "loss(g1 g2): 3"},
		{name: "feasibility", log: "a,Feasibility,loss\n1,1.0,3\n2,0.0,1", want: "loss(a): 3 1!"},
		{name: "a constant", log: "a,cores,loss\n1,8,3\n2,8,4\n3,8,2", want: "loss(a): 3 4 2"},
		{name: "a coordinate that has not moved", log: "x1,x2,loss\n1,8,3\n2,8,4\n3,8,2", want: "loss(x1 x2): 3 4 2"},
		{name: "a count", log: "a,model_runs,loss\n1,20,3\n4,41,4\n3,63,2\n2,80,3\n5,99,1", want: "loss(a): 3 4 2 3 1"},
		{name: "rivals", log: "a,val_loss,val_acc\n1,2,3", want: "val_loss(a)[val_acc]: 2", warning: "--f-col val_loss, or else name another, such as val_acc"},
		{name: "one model's training", log: "epoch,loss\n1,3\n2,2\n3,1", want: "loss(): 3 2 1", warning: "the training of one model"},
	})
}

// Whatever its name, a column that the variables determine raises a doubt, and variables alone raise none.
func TestAResultShowsInItsValues(t *testing.T) {
	for seed := range uint64(20) {
		random := rand.New(rand.NewPCG(seed, 1))
		plain, mixed := "a,b,c,cost\n", "a,b,c,q,cost\n"
		for range 30 {
			a, b, c := random.Float64(), random.Float64(), random.Float64()
			q, cost := math.Exp(a)+b*(1+c/4), math.Sin(9*a)+b*c
			plain += fmt.Sprintf("%.4f,%.4f,%.4f,%.4f\n", a, b, c, cost)
			mixed += fmt.Sprintf("%.4f,%.4f,%.4f,%.4f,%.4f\n", a, b, c, q, cost)
		}
		if layout, _, _ := read(plain, record.ReadOptions{}); layout.Doubts != nil {
			t.Errorf("seed %d: variables alone give %q", seed, layout.Doubts)
		}
		if layout, _, _ := read(mixed, record.ReadOptions{}); !strings.Contains(fmt.Sprint(layout.Doubts), "may be results: q;") {
			t.Errorf("seed %d: a result gives %q", seed, layout.Doubts)
		}
	}
}

func TestTheUsersRoles(t *testing.T) {
	const log = "depth,mass,sag,crashed\n1,4,0.5,0\n2,3,0.25,1"
	said := record.Roles{FCol: "mass", Direction: record.Maximize, XCols: "depth", ConstraintCols: "sag", IgnoreCols: "crashed"}
	check(t, []reading{
		{name: "a sum", log: log, options: record.ReadOptions{FCol: "mass + 10*sag"}, want: "mass + 10*sag(depth)[mass sag]: 9 x"},
		{name: "a sum of what is not there", log: log, options: record.ReadOptions{FCol: "mass + tilt"}, want: "refused", warning: "no column"},
		{name: "from the screen", log: log, options: record.ReadOptions{Roles: said}, want: "mass(depth)[sag] maximize: 4! 3!"},
		{name: "a flag comes first", log: log, options: record.ReadOptions{Roles: said, FCol: "sag"}, want: "sag(depth)[mass]: 0.5 0.25"},
		{name: "another file in its place", log: "a,loss\n1,2", options: record.ReadOptions{Roles: said}, want: "loss(a): 2", warning: "do not fit its columns now"},
		{name: "another width", log: "1.5 2 3", options: record.ReadOptions{Roles: record.Roles{FCol: "2", Width: 2}},
			want: "column 3(column 1 column 2): 3", warning: "do not fit"},
	})
}

func TestNoRowVanishes(t *testing.T) {
	check(t, []reading{
		{name: "failures at the top", log: "run,status,lr,loss\nr1,FAILED,,\nr2,FINISHED,,\nr3,FINISHED,0.1,2", want: "loss(lr): x x 2"},
		{name: "a row of units is none", log: "span,load,loss\nmm,kg,-\n1,2,3", want: "loss(span load): 3"},
		{name: "more words than the first row", log: "id,loss,lr,a,b,c\n1,,,,,\n2,3,0.1,u,v,w", want: "loss(lr): x 3"},
		{name: "a header that is short", log: "iter | f | a\n1 | 4 | 0.5 | 7", want: "f(a column 4): 4", warning: "--f-col"},
		{name: "newest first", log: "when,a,loss\n3 Mar 2031 10:00:00,1,1\n2 Mar 2031 10:00:00,2,3\n1 Mar 2031 10:00:00,3,2", want: "loss(a): 2 3 1"},
		{name: "a restart out of turn", log: "eval,loss\n2,7\n1,8\n4,9\n3,6\neval,loss\n3,5\n1,4\n2,3", want: "loss(): 5 4 3"},
		{name: "one with no header", log: "eval,loss\n2,7\n1,8\n4,9\n3,6\n3,5\n1,4\n2,3", want: "loss(): 5 4 3"},
		{name: "a last run with no value", log: "eval,loss\n1,9\n2,8\n1,nan", want: "loss(): x", warning: "an earlier one reached 8"},
		{name: "a crash with few fields", want: "loss(a b): 3 x",
			log: `{"trial": 1, "a": 1, "b": 2, "loss": 3}` + "\n" + `{"trial": 2, "error": "no licence"}` + "\n" + `{"trial": 3, "event": "start"}`},
		{name: "a failure after an arrow", want: "loss(a b): 3 x 2",
			log: "trial 0: a=1 b=2 -> loss=3\ntrial 1: a=5 b=1 -> FAILED\ntrial 2: a=2 b=7 -> loss=2"},
		{name: "a row of totals", log: "run,status,a,loss\nr1,ok,1,2\nTotal,,1,2", want: "loss(a): 2", warning: "it sums up"},
		{name: "nothing is the best so far of infinity", log: "a,b,loss\ninf,1,1\n0.5,3,2\n0.7,2,3\n0.6,5,4", want: "loss(a b): x 2 3 4"},
		{name: "an infinite variable", log: "a,b,loss\n1,2,3\n2,inf,0", want: "loss(a b): 3 x"},
		{name: "a list for each column", log: `{"in": {"gap": [1, 2]}, "loss": [5, 4], "feasible": [true, false]}`, want: "loss(in.gap): 5 4!"},
	})
}

// What comes after the sample still marks a failure, or is named in a warning.
func TestLateSurprises(t *testing.T) {
	const rows = 4500
	var log strings.Builder
	for i := range rows {
		fmt.Fprintf(&log, `{"a": %d, "cores": 8, "loss": %d, "pad": "%s"}`+"\n", i%7, 5+i%3, strings.Repeat("p", 2000))
	}
	marks := []string{`"crashed": true`, `"exit_code": 1`, `"error": "no licence"`, `"status": "failed"`, `"ok": false`, `"note": "solver crashed"`}
	for _, mark := range marks {
		fmt.Fprintf(&log, `{"a": 1, "cores": 8, "loss": 0, %s}`+"\n", mark)
	}
	layout, evals, err := read(log.String()+`{"a": 1, "cores": 4, "loss": 6, "tilt": 2}`, record.ReadOptions{})
	if err != nil || len(evals) != rows+len(marks)+1 {
		t.Fatalf("%d evaluations, %v", len(evals), err)
	}
	if got := describe(layout, evals[rows-1:]); got != "loss(a): 7 x x x x x x 6" {
		t.Errorf("got %s", got)
	}
	for _, want := range []string{`"tilt" first appears at line 4507`, "cores is left out because it never changes in the first rows, but it does at line 4507"} {
		if !strings.Contains(fmt.Sprint(layout.Warnings), want) {
			t.Errorf("%q lack %q", layout.Warnings, want)
		}
	}
}

func TestHintsOfDirectionAndOrder(t *testing.T) {
	for log, want := range map[string]string{
		"iter,a,score\n1,3,1\n2,1,2\n3,2,4\n4,5,5\n5,4,7":       "maximize/",
		"a,score\n3,1\n1,2\n2,4\n5,5\n4,7":                      "/rising",
		"rank,a,score\n1,3,7\n2,1,5\n3,2,4\n4,5,2\n5,4,1":       "/falling",
		"a,score\n1,0.4\n2,-1e9\n3,0.6\n4,-1e9":                 "maximize/",
		"a,score\n1,0.4\n2,-100\n3,0.6\n4,-100":                 "/",
		"gen,a,score\n1,3,7\n2,1,5\n3,2,4\n4,5,2\n5,4,1\n6,2,0": "/",
	} {
		if layout, _, err := read(log, record.ReadOptions{}); err != nil || fmt.Sprint(layout.Likely, "/", layout.Order) != want {
			t.Errorf("%q gives %s/%s, %v; want %s", log, layout.Likely, layout.Order, err, want)
		}
	}
}

package formats

import (
	"bytes"
	"cmp"
	"fmt"
	"maps"
	"slices"

	"dfotui/trace/internal/literal"
	"dfotui/trace/internal/parse"
	"dfotui/trace/internal/record"
	"dfotui/trace/internal/table"
)

// ax is the JSON snapshot of an Ax client, or of an experiment alone. Each arm of a trial is an evaluation.
var ax = historyFormat("ax", readAx, "__type", "search_space", "trials")

// axStates are the values of TrialStatus that end a trial.
var axStates = map[string]string{"COMPLETED": "", "FAILED": "failed", "ABANDONED": "abandoned", "EARLY_STOPPED": "pruned", "STALE": "abandoned"}

func readAx(h *history, line *parse.Line) bool {
	experiment := objectOf(line.Text)
	if inner := experiment.in("experiment"); inner != nil {
		experiment = inner
	}
	if experiment["search_space"] == nil || experiment["trials"] == nil {
		return false
	}
	h.replace()
	results := axResults{means: map[axArm][]member{}, steps: map[axMetric]float64{}}
	for _, key := range []string{"data_by_trial", "data"} {
		eachAxObject(experiment[key], "DataFrame", 0, results.add)
	}
	statusQuo := results.ofArm(experiment.in("status_quo").text("name"))
	goal := readAxGoal(experiment.in("optimization_config"), results.metrics(experiment), statusQuo)
	goal.describe(h)
	targets := readAxSpace(h, experiment.in("search_space"))
	missed := map[string]bool{}
	_, _ = literal.Members(experiment["trials"], func(index, text []byte) { // the document was read whole above
		eachAxArm(objectOf(text), func(name string, t trial) {
			t.line = line.Number
			goal.judge(&t, results.means[axArm{string(index), name}])
			for _, p := range t.parameters {
				if target, has := targets[p.name]; has && t.failure == "" && !sameValue(p.value, target) {
					t.infeasible, missed[p.name] = true, true
				}
			}
			h.trials = append(h.trials, t)
		})
	})
	for _, name := range slices.Sorted(maps.Keys(missed)) {
		h.notes = append(h.notes, fmt.Sprintf("values where %s is not at its target, %s, cannot be compared with those at it, so they count as infeasible and are never the best",
			parse.Excerpt(name), parse.Excerpt(string(literal.Unquote(targets[name])))))
	}
	h.sortByEnd()
	return true
}

func sameValue(a, b []byte) bool {
	return bytes.Equal(a, b) || table.NewCell(a).Value == table.NewCell(b).Value
}

// eachAxArm visits the arms of a trial that has ended, each with its point and no results.
func eachAxArm(fields object, visit func(name string, t trial)) {
	failure, ended := axStates[fields.in("status").text("name")]
	if !ended {
		return
	}
	seen, abandoned := map[string]bool{}, fields.in("abandoned_arms_metadata")
	for _, key := range []string{"generator_run", "generator_runs", "generator_run_structs"} {
		eachAxObject(fields[key], "Arm", 0, func(arm object) {
			name := arm.text("name")
			if seen[name] {
				return
			}
			seen[name] = true
			t := trial{parameters: membersOf(arm["parameters"]), failure: failure, start: axTime(fields.in("time_run_started")), end: axTime(fields.in("time_completed"))}
			if abandoned[name] != nil {
				t.failure = "abandoned"
			}
			visit(name, t)
		})
	}
}

// readAxSpace notes the variables, and returns the target value of each that sets a fidelity or a task.
func readAxSpace(h *history, space object) (targets map[string][]byte) {
	targets = map[string][]byte{}
	for _, text := range space.list("parameters") {
		fields := objectOf(text)
		v := ranged(fields.number("lower"), fields.number("upper"))
		v.Integer = fields.in("parameter_type").text("name") == "INT"
		if values := fields.list("values"); values != nil {
			v = amongJSON(values)
		}
		v.LogScale = fields.text("log_scale") == "true"
		h.space[fields.text("name")] = v
		if target := fields["target_value"]; target != nil && string(target) != "null" && (fields.text("is_fidelity") == "true" || fields.text("is_task") == "true") {
			targets[fields.text("name")] = target
		}
	}
	return targets
}

func (g *axGoal) describe(h *history) {
	h.direction, h.directions, h.notes = "", map[string]record.Direction{}, g.notes
	for i, objective := range g.objectives {
		h.directions[objective.name()] = g.directions[i]
	}
	if len(g.objectives) > 0 {
		h.direction = h.directions[cmp.Or(h.log.Options.Objective(), g.objectives[0].name())]
	}
	for _, limit := range g.limits {
		h.requirements = append(h.requirements, limit.Requirement)
	}
}

func axTime(datetime object) float64 {
	if stamp := parse.FindStamp([]byte(datetime.text("value"))); stamp > 0 {
		return stamp
	}
	return 0
}

// eachAxObject visits the objects of a type, wherever a version of Ax nests them.
func eachAxObject(text []byte, kind string, depth int, visit func(object)) {
	const deepest = 8
	if depth > deepest || !parse.Contains(text, `"`+kind+`"`) {
		return
	}
	if fields := objectOf(text); fields.text("__type") == kind {
		visit(fields)
		return
	}
	for _, item := range literal.Items(text) {
		eachAxObject(item, kind, depth+1, visit)
	}
	_, _ = literal.Members(text, func(key, value []byte) { // a list has none
		if string(key) != "best_arm_predictions" {
			eachAxObject(value, kind, depth+1, visit)
		}
	})
}

type axArm struct{ trial, name string }

type axMetric struct {
	axArm
	name string
}

// axResults holds each arm's latest mean of each metric. Where a trial reports as it goes, that is the one at its highest step.
type axResults struct {
	means map[axArm][]member
	steps map[axMetric]float64
}

// add reads a pandas DataFrame, which is JSON by columns inside a string.
func (r axResults) add(frame object) {
	columns := objectOf(literal.Unquote(frame["value"]))
	arms, metrics, trials, steps := columns.in("arm_name"), columns.in("metric_name"), columns.in("trial_index"), columns.in("step")
	for _, mean := range membersOf(columns["mean"]) {
		row := mean.name
		arm, metric := axArm{trials.text(row), arms.text(row)}, metrics.text(row)
		if latest, seen := r.steps[axMetric{arm, metric}]; seen && steps.number(row) < latest {
			continue
		}
		r.steps[axMetric{arm, metric}] = steps.number(row)
		r.means[arm] = append(slices.DeleteFunc(r.means[arm], func(m member) bool { return m.name == metric }), member{metric, mean.value})
	}
}

// ofArm returns an arm's results in the last trial that had it.
func (r axResults) ofArm(name string) (results []member) {
	last := -1.0
	for arm, means := range r.means {
		if index := numberIn([]byte(arm.trial)); arm.name == name && index > last {
			results, last = means, index
		}
	}
	return results
}

// metrics names those that are tracked or have a result, the longest first.
func (r axResults) metrics(experiment object) []string {
	names := map[string]bool{}
	for metric := range r.steps {
		names[metric.name] = true
	}
	for _, metric := range experiment.list("tracking_metrics") {
		names[objectOf(metric).text("name")] = true
	}
	return slices.SortedFunc(maps.Keys(names), func(a, b string) int { return len(b) - len(a) })
}

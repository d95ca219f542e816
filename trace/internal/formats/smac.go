package formats

import (
	"slices"
	"strings"

	"dfotui/trace/internal/literal"
	"dfotui/trace/internal/parse"
	"dfotui/trace/internal/record"
)

// smac is SMAC's runhistory.json, in which each trial points to one of the configurations.
var smac = historyFormat("smac", readSMAC, "data", "configs")

// smacStates names the values of StatusType: by number from version 2 on, and by name before. A trial in no such state has not ended.
var smacStates = map[string]string{
	"1": "", "2": "crashed", "3": "timeout", "4": "oom",
	"SUCCESS": "", "DONOTADVANCE": "", "CRASHED": "crashed", "TIMEOUT": "timeout", "MEMOUT": "oom", "ABORT": "aborted", "CAPPED": "pruned", "STOP": "aborted",
}

func readSMAC(h *history, line *parse.Line) bool {
	document := objectOf(line.Text)
	configs, data := document.in("configs"), document.list("data")
	if configs == nil || len(data) == 0 && document["stats"] == nil || len(data) > 0 && smacFields(data[0])["status"] == nil {
		return false
	}
	h.replace()
	h.direction = record.Minimize
	readSMACScenario(h)
	instances := map[string]bool{}
	for _, item := range data {
		fields := smacFields(item)
		status := fields.code("status")
		if name := fields.in("status").text("__enum__"); name != "" {
			status = strings.TrimPrefix(name, "StatusType.")
		}
		if failure, ended := smacStates[status]; ended {
			instances[fields.text("instance")] = true
			h.trials = append(h.trials, trial{
				line: line.Number, objectives: numbered("cost", fields["cost"]), parameters: membersOf(configs[fields.code("config_id")]), failure: failure,
				outputs: numbersAmong(membersOf(fields["additional_info"])),
				start:   numberIn(fields["starttime"]), end: numberIn(fields["endtime"]), budget: numberIn(fields["budget"]),
			})
		}
	}
	if h.sortByEnd(); len(instances) > 1 {
		h.notes = []string{"the trials ran on several instances, whose differences count as noise here; for the best configuration over all of them, take SMAC's incumbent"}
	}
	return true
}

// readSMACScenario reads the names of several objectives, and the variables, from the files that SMAC saves beside its history.
func readSMACScenario(h *history) {
	objectives := jsonBeside(h.log, "scenario.json").list("objectives")
	h.labels = map[string]string{}
	for i, column := range parse.Numbered("cost", len(objectives)) {
		if column != h.log.Options.Objective() {
			h.labels[column] = string(literal.Unquote(objectives[i]))
		}
	}
	for _, text := range jsonBeside(h.log, "configspace.json").list("hyperparameters") {
		fields := objectOf(text)
		v := ranged(fields.number("lower"), fields.number("upper"))
		v.Integer, v.LogScale = strings.HasSuffix(fields.text("type"), "_int"), fields.text("log") == "true"
		if values := slices.Concat(fields.list("choices"), fields.list("sequence")); values != nil {
			v = amongJSON(values)
		}
		h.space[fields.text("name")] = v
	}
}

// smacFields reads a trial as an object (2.3), as one list (2.0), or as the list of its key and that of its result (1.4 and before).
func smacFields(item []byte) object {
	items := literal.Items(item)
	if items == nil {
		return objectOf(item)
	}
	key, result := items[:min(len(items), 4)], items[min(len(items), 4):]
	if len(items) == 2 {
		key, result = literal.Items(items[0]), literal.Items(items[1])
	}
	names := []string{"cost", "time", "status", "starttime", "endtime", "additional_info"}
	if len(result) == 4 { // before there were times
		names = []string{"cost", "time", "status", "additional_info"}
	}
	if len(result) == 7 {
		names = slices.Insert(names, 2, "cpu_time")
	}
	fields := object{}
	for i, name := range []string{"config_id", "instance", "seed", "budget"}[:min(len(key), 4)] {
		fields[name] = key[i]
	}
	for i, name := range names[:min(len(result), len(names))] {
		fields[name] = result[i]
	}
	return fields
}

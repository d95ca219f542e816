package formats

import (
	"slices"
	"strings"

	"dfotui/trace/internal/parse"
	"dfotui/trace/internal/table"
)

// libEnsemble is its history array, as package npy gives it: one JSON object for each point that was generated.
var libEnsemble = historyFormat("libensemble", readLibEnsemble, "sim_id", "sim_worker")

// libEnsembleFields are its own, in every version.
var libEnsembleFields = table.WordSet(`sim_id sim_worker sim_started sim_started_time sim_ended sim_ended_time gen_worker gen_started_time gen_ended_time
	gen_informed gen_informed_time cancel_requested kill_sent given given_time given_back returned returned_time gen_time last_gen_time last_given_time
	last_given_back_time allocated paused priority resource_sets num_procs num_gpus x_on_cube`)

func readLibEnsemble(h *history, line *parse.Line) bool {
	fields := objectOf(line.Text)
	ended := fields.text("sim_ended") + fields.text("returned")
	if ended != "true" {
		return ended == "false"
	}
	t := trial{line: line.Number, start: numberIn(fields["sim_started_time"]) + numberIn(fields["given_time"]), end: numberIn(fields["sim_ended_time"]) + numberIn(fields["returned_time"])}
	if fields.text("kill_sent") == "true" {
		t.failure = "killed"
	}
	for _, m := range slices.DeleteFunc(membersOf(line.Text), func(m member) bool { return libEnsembleFields[m.name] }) {
		switch isOutput := fields["x"] != nil || table.OutputColumn(m.name).Role == table.RoleObjective; {
		case m.name == "x":
			t.parameters = numbered("x", m.value)
		case m.name == "f":
			t.objectives = numbered("f", m.value)
		case isOutput || strings.HasPrefix(m.name, "_") || strings.HasPrefix(m.name, "trial_") || m.name == h.log.Options.Objective():
			t.outputs = append(t.outputs, m)
		default: // newer generators give each variable a field
			t.parameters = append(t.parameters, numbered(m.name, m.value)...)
		}
	}
	h.trials = append(h.trials, t)
	return true
}

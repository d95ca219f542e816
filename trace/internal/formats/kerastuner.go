package formats

import (
	"strings"

	"dfotui/trace/internal/parse"
	"dfotui/trace/internal/record"
)

// kerasTuner is the trial.json files of a Keras Tuner project, joined into one.
var kerasTuner = historyFormat("keras-tuner", readKerasTrial, "trial_id", "hyperparameters", "best_step")

func readKerasTrial(h *history, line *parse.Line) bool {
	fields := objectOf(line.Text)
	values, status := fields.in("hyperparameters")["values"], fields.text("status")
	if values == nil || fields["score"] == nil {
		return false
	}
	t := trial{line: line.Number, objectives: numbered("score", fields["score"])}
	for _, m := range membersOf(values) {
		if !strings.HasPrefix(m.name, "tuner/") { // Hyperband's own
			t.parameters = append(t.parameters, m)
		}
	}
	switch status {
	case "RUNNING", "IDLE":
		return true
	case "FAILED", "INVALID":
		t.failure = "failed"
	}
	h.trials = append(h.trials, t)
	if direction := directionOfScore(fields); direction != "" {
		h.direction = direction
	}
	return true
}

// directionOfScore is that of the metrics that equal the score, if they agree. The file does not name the objective.
func directionOfScore(trial object) (found record.Direction) {
	for _, metric := range trial.in("metrics").in("metrics") {
		for _, observation := range objectOf(metric).list("observations") {
			values := objectOf(observation).list("value")
			if len(values) != 1 || numberIn(values[0]) != numberIn(trial["score"]) {
				continue
			}
			direction := map[string]record.Direction{"min": record.Minimize, "max": record.Maximize}[objectOf(metric).text("direction")]
			if found != "" && found != direction {
				return ""
			}
			found = direction
		}
	}
	return found
}

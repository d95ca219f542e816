package formats

import (
	"errors"
	"regexp"

	"dfotui/trace/internal/parse"
)

// companions are the first lines of files that lie beside an optimizer's history, and could pass for it.
var companions = []struct {
	firstLine *regexp.Regexp
	remedy    string
}{
	{regexp.MustCompile(`^\[\[\d+, \d+, \d+\], \{`), "these are HpBandSter's configurations, without their values; give results.json beside them"},
	{regexp.MustCompile(`^(?:[^,{]*,)*?(?:time_this_iter_s,|training_iteration,)[^/]*,iterations_since_restore[^/]*$`), "this is the progress of one trial of Ray Tune's; give the experiment's folder"},
	{regexp.MustCompile(`(?i)^"?(?:(?:hyper)?param(?:eter)?|metric|key|setting)s?"?[,;\t] *"?(?:best[ _])?value"?$`), "this is a list of names and their values, such as a result, not a history of evaluations"},
	{regexp.MustCompile(`^# irace: `), "this is irace's console, whose means are over different instances and cannot be compared; its answer is the last elite configuration there"},
	{regexp.MustCompile(`^"[^"]*".*__MIN","[^"]*__MAX"`), "this is the export of a chart of Weights & Biases, with a column for each run; export the table of runs instead"},
}

// linesOfCompanion leaves room for a rule or a title before the line that tells.
const linesOfCompanion = 4

var yamlName = regexp.MustCompile(`(?i)\.ya?ml(\.gz)?$`)

// checkCompanion is for the first lines of a log.
func checkCompanion(path string, line *parse.Line) error {
	if yamlName.MatchString(path) && line.Text[0] != '{' && line.Text[0] != '[' {
		return errors.New("this is YAML, which is not read; save the evaluations as CSV or JSON, as X.data.to_csv does in Xopt, or give --format labelled to read its lines all the same")
	}
	const longest = 1 << 16
	for _, companion := range companions {
		if len(line.Text) < longest && companion.firstLine.Match(line.Text) {
			return errors.New(companion.remedy)
		}
	}
	return nil
}

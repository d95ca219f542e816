package formats

import (
	"math"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"dfotui/trace/internal/parse"
	"dfotui/trace/internal/record"
	"dfotui/trace/internal/table"
)

// nomadRun is what one parameter file says of a log. Without a file, only words is known.
type nomadRun struct {
	name            string
	dim             int
	outputs         []string // BB_OUTPUT_TYPE
	words           []string // of STATS_FILE or DISPLAY_STATS
	showsAll        bool     // the statistics have points that did not become the incumbent
	shownObjectives int      // by the word OBJ, if several
	history         string   // HISTORY_FILE
	space           map[string]record.Variable
}

func (r nomadRun) width() int { return r.dim + len(r.outputs) }

func (r nomadRun) objectives() (count int) {
	for _, kind := range r.outputs {
		if kind == "OBJ" {
			count++
		}
	}
	return count
}

func (r nomadRun) hasColumnsOf(other nomadRun) bool {
	return r.dim == other.dim && slices.Equal(r.outputs, other.outputs) && slices.Equal(r.words, other.words)
}

// nomadSearch remembers the parameter files that could have written a log, as each kind of log.
type nomadSearch struct {
	histories, stats, consoles []nomadRun
	done                       bool
}

var seedInName = regexp.MustCompile(`\.-?\d+(\.\w+)?$`)

// beside searches once. It prefers the parameter files that name the log. Any other will do for a log called history.
func (s *nomadSearch) beside(log *parse.Log) *nomadSearch {
	if s.done {
		return s
	}
	own := strings.TrimSuffix(filepath.Base(log.Path), ".gz")
	names := func(words []string) bool {
		return len(words) > 0 && slices.ContainsFunc([]string{own, seedInName.ReplaceAllString(own, "$1")}, func(name string) bool {
			return strings.EqualFold(name, filepath.Base(words[0]))
		})
	}
	var others []nomadRun
	for name, text := range filesBeside(log) {
		if !strings.Contains(strings.ToUpper(text), "BB_OUTPUT_TYPE") {
			continue
		}
		parameters := parseNomadParameters(text)
		run, ok := newNomadRun(name, parameters)
		if !ok {
			continue
		}
		run.space = nomadSpace(text, run.dim)
		switch {
		case names(parameters["HISTORY_FILE"]):
			s.histories = append(s.histories, run)
		case names(parameters["STATS_FILE"]):
			s.stats = append(s.stats, run.showing(parameters["STATS_FILE"][1:]))
		case log.Options.Format != "" || strings.Contains(strings.ToLower(own), "hist"):
			others = append(others, run)
		}
		s.consoles = append(s.consoles, run.showing(parameters["DISPLAY_STATS"]))
	}
	if s.histories == nil && s.stats == nil {
		s.histories = others
	}
	s.done = true
	return s
}

var nomadPunctuation = strings.NewReplacer("(", " ", ")", " ", "[", " ", "]", " ", `"`, " ", "'", " ")

func parseNomadParameters(text string) map[string][]string {
	parameters := map[string][]string{}
	for line := range strings.Lines(nomadPunctuation.Replace(text)) {
		if words := strings.Fields(line); len(words) > 1 {
			parameters[strings.ToUpper(words[0])] = words[1:]
		}
	}
	return parameters
}

func newNomadRun(name string, parameters map[string][]string) (nomadRun, bool) {
	dim, err := strconv.Atoi(strings.Join(parameters["DIMENSION"], " "))
	if err != nil || dim < 1 || dim > parse.MaxColumns {
		return nomadRun{}, false
	}
	isOn := func(key string) bool {
		return parameters[key] != nil && strings.ContainsAny(parameters[key][0][:1], "yYtT1")
	}
	outputs := strings.Fields(strings.ToUpper(strings.Join(parameters["BB_OUTPUT_TYPE"], " ")))
	for i, kind := range outputs {
		if slices.Contains([]string{"-", "NOTHING", "BBO_UNDEFINED", "STAT_AVG", "STAT_SUM"}, kind) {
			outputs[i] = "EXTRA_O"
		}
	}
	run := nomadRun{name: name, dim: dim, outputs: outputs, showsAll: isOn("DISPLAY_ALL_EVAL") || isOn("DISPLAY_UNSUCCESSFUL")}
	run.history = valueOr(parameters["HISTORY_FILE"], 0, "")
	return run, slices.Contains(outputs, "OBJ")
}

// showing gives the run the words of its statistics, or NOMAD's default ones.
func (r nomadRun) showing(words []string) nomadRun {
	if r.words = statsWords(strings.Join(words, " ")); len(r.words) == 0 {
		r.words = []string{"BBE", "OBJ"}
	}
	return r
}

// nomadSpace reads the bounds and the kinds of the variables.
func nomadSpace(text string, dim int) map[string]record.Variable {
	lower, upper, kinds := nomadVector(text, "LOWER_BOUND", dim), nomadVector(text, "UPPER_BOUND", dim), nomadVector(text, "BB_INPUT_TYPE", dim)
	space := map[string]record.Variable{}
	for i, name := range parse.Numbered("x", dim) {
		v := ranged(nomadBound(lower[i]), nomadBound(upper[i]))
		if strings.HasPrefix(kinds[i], "B") {
			v = ranged(0, 1)
		}
		v.Integer = kinds[i] != "" && strings.Contains("BIC", kinds[i][:1]) && !strings.HasPrefix(kinds[i], "CON") // binary, integer or categorical
		space[name] = v
	}
	return space
}

// nomadBound is NaN for a dash, and for the 1e20 that stands for no bound.
func nomadBound(text string) float64 {
	if cell := table.NewCell([]byte(text)); cell.IsOrdinary() {
		return cell.Value
	}
	return math.NaN()
}

// nomadVector reads a parameter with a word for each variable. Its lines give all of them in brackets, or else
// one word for the variables that *, 3 or 0-2 stand for.
func nomadVector(text, parameter string, dim int) []string {
	vector := make([]string, dim)
	for line := range strings.Lines(strings.ToUpper(text)) {
		words := strings.Fields(nomadPunctuation.Replace(strings.Replace(line, "*", " * ", 1)))
		switch {
		case len(words) < 2 || words[0] != parameter:
		case strings.ContainsAny(line, "([") || len(words) == dim+1 && dim > 2:
			copy(vector, words[1:])
		case len(words) == 3:
			first, last := nomadIndexes(words[1], dim)
			for i := first; i <= last; i++ {
				vector[i] = words[2]
			}
		}
	}
	return vector
}

// nomadIndexes returns an empty range for what is none.
func nomadIndexes(text string, dim int) (first, last int) {
	from, to, isRange := strings.Cut(text, "-")
	first, err := strconv.Atoi(from)
	switch {
	case text == "*":
		return 0, dim - 1
	case err != nil || first < 0:
		return 0, -1
	case !isRange:
		return first, min(first, dim-1)
	}
	if last, err = strconv.Atoi(to); err != nil { // 2- goes on to the end
		last = dim
	}
	return first, min(last, dim-1)
}

package formats

import (
	"math"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// nomadRun is what one parameter file says of a log. Without a file, only words is known.
type nomadRun struct {
	name    string
	dim     int
	outputs []string // BB_OUTPUT_TYPE
	words   []string // of STATS_FILE or DISPLAY_STATS
	// showsInfeasible is set if infeasible points are asked for among the statistics.
	showsInfeasible bool
}

func (r nomadRun) width() int { return r.dim + len(r.outputs) }

func (r nomadRun) hasColumnsOf(other nomadRun) bool {
	return r.dim == other.dim && slices.Equal(r.outputs, other.outputs) && slices.Equal(r.words, other.words)
}

// nomadSearch remembers the parameter files that could have written a log, as each kind of log.
type nomadSearch struct{ histories, stats, consoles []nomadRun }

var seedInName = regexp.MustCompile(`\.-?\d+(\.\w+)?$`)

// findNomadRuns prefers the parameter files that name the log. Any other will do for a log called history.
func findNomadRuns(log *Log) *nomadSearch {
	if log.nomad != nil {
		return log.nomad
	}
	own := strings.TrimSuffix(filepath.Base(log.Path), ".gz")
	names := func(words []string) bool {
		return len(words) > 0 && slices.ContainsFunc([]string{own, seedInName.ReplaceAllString(own, "$1")}, func(name string) bool {
			return strings.EqualFold(name, filepath.Base(words[0]))
		})
	}
	found := &nomadSearch{}
	var others []nomadRun
	for name, text := range filesBeside(log) {
		if !strings.Contains(strings.ToUpper(text), "BB_OUTPUT_TYPE") {
			continue
		}
		parameters := parseNomadParameters(text)
		run, ok := newNomadRun(name, parameters)
		switch {
		case !ok:
			continue
		case names(parameters["HISTORY_FILE"]):
			found.histories = append(found.histories, run)
		case names(parameters["STATS_FILE"]):
			found.stats = append(found.stats, run.showing(parameters["STATS_FILE"][1:]))
		case log.Options.Format != "" || strings.Contains(strings.ToLower(own), "hist"):
			others = append(others, run)
		}
		found.consoles = append(found.consoles, run.showing(parameters["DISPLAY_STATS"]))
	}
	if found.histories == nil && found.stats == nil {
		found.histories = others
	}
	log.nomad = found
	return found
}

func parseNomadParameters(text string) map[string][]string {
	parameters := map[string][]string{}
	for line := range strings.Lines(strings.NewReplacer("(", " ", ")", " ", "[", " ", "]", " ", `"`, " ", "'", " ").Replace(text)) {
		if words := strings.Fields(line); len(words) > 1 {
			parameters[strings.ToUpper(words[0])] = words[1:]
		}
	}
	return parameters
}

func newNomadRun(name string, parameters map[string][]string) (nomadRun, bool) {
	dim, err := strconv.Atoi(strings.Join(parameters["DIMENSION"], " "))
	if err != nil || dim < 1 || dim > maxColumns {
		return nomadRun{}, false
	}
	isOn := func(key string) bool {
		return parameters[key] != nil && strings.ContainsAny(parameters[key][0][:1], "yYtT1")
	}
	outputs := strings.Fields(strings.ToUpper(strings.Join(parameters["BB_OUTPUT_TYPE"], " ")))
	run := nomadRun{name: name, dim: dim, outputs: outputs, showsInfeasible: isOn("DISPLAY_ALL_EVAL") || isOn("DISPLAY_INFEASIBLE")}
	return run, slices.Contains(outputs, "OBJ")
}

// showing gives the run the words of its statistics, or NOMAD's default ones.
func (r nomadRun) showing(words []string) nomadRun {
	if r.words = statsWords(strings.Join(words, " ")); len(r.words) == 0 {
		r.words = []string{"BBE", "OBJ"}
	}
	return r
}

var nomadConstraints = wordSet(`EB PB CSTR PEB F RPB EQPB CONS_H`)

// nomadColumns describes columns by their kinds: each a BB_OUTPUT_TYPE, a word of the statistics, or SOL for a variable.
func nomadColumns(kinds []string) (columns []column) {
	totals, counts := map[string]int{}, map[string]int{}
	for _, kind := range kinds {
		totals[kind]++
	}
	for _, kind := range kinds {
		c := column{name: kind, role: roleIgnored, lower: math.Inf(-1)}
		if counts[kind]++; totals[kind] > 1 {
			c.name += strconv.Itoa(counts[kind])
		}
		switch {
		case kind == "SOL":
			c.name, c.role = "x"+strconv.Itoa(counts[kind]), roleVariable
		case kind == "OBJ":
			c.role, c.rank = roleObjective, rankObjective
		case kind == "EQPB":
			c.role, c.lower = roleConstraint, 0
		case nomadConstraints[kind]:
			c.role = roleConstraint
		case kind == "BBE":
			c.role = roleEvaluations
		case kind == "TIME":
			c.role = roleClock
		}
		columns = append(columns, c)
	}
	return columns
}

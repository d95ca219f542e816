package formats

import (
	"bytes"
	"fmt"
	"math"
	"regexp"
	"slices"

	"dfotui/trace/internal/table"
)

// NOMAD's usual statistics show infeasible points with no mark: its console always shows the start, and from version 4.3
// every new incumbent is shown. This file works out what can be known of them from the values and the closing summary.

// nomadEvidence is what the last run's rows and summary say.
type nomadEvidence struct {
	run     *nomadRun
	console bool // it marks the rows of phase one, which a stats file does not

	values      []float64 // of OBJ
	first, last float64   // BBE, or NaN
	decimals    int       // the most that a value was printed with
	exponents   bool      // they are printed with one

	summarized    bool
	bestFeasible  float64 // infinite if there is none
	slack         float64 // what the summary's digits may be off by
	hasInfeasible bool    // the summary names such a point
}

// A nomadVerdict says which rows of the last run are not what they seem.
type nomadVerdict struct {
	phaseOne   int     // so many rows show a violation in place of the objective
	infeasible int     // the rows before this one are
	below      float64 // so is any lower value
}

func (e *nomadEvidence) add(evaluations float64, objective table.Cell) {
	if e.values == nil {
		e.first = evaluations
	}
	e.values, e.last = append(e.values, objective.Value), evaluations
	e.summarized = false // any was of a run that has since gone on
	digits, _, hasExponent := bytes.Cut(bytes.ToLower(objective.Text), []byte("e"))
	_, decimals, _ := bytes.Cut(digits, []byte("."))
	e.decimals, e.exponents = max(e.decimals, len(decimals)), e.exponents || hasExponent
}

var (
	nomadSummary = regexp.MustCompile(`^([Bb])est (in)?feasible solutions?[^:]*:(.*)`)
	summaryValue = regexp.MustCompile(`\bf *= *(\S+)`)
)

// readSummary reports whether a line names NOMAD's best feasible or infeasible point.
func (e *nomadEvidence) readSummary(text []byte) bool {
	match := nomadSummary.FindSubmatch(text)
	if match == nil {
		return false
	}
	f := math.Inf(1)
	if value := summaryValue.FindSubmatch(match[3]); value != nil {
		f = table.NewCell(value[1]).Value
	} else if !bytes.Contains(match[3], []byte("Undefined")) && !bytes.Contains(match[3], []byte("no feasible")) {
		return true // it is cut short
	}
	if match[2] != nil {
		e.hasInfeasible = !math.IsInf(f, 1)
		return true
	}
	e.summarized, e.bestFeasible, e.slack = !math.IsNaN(f), f, 0
	if isVersion3 := match[1][0] == 'b'; isVersion3 && !math.IsInf(f, 0) {
		e.slack = 1e-5 * math.Abs(f) // it prints six digits
	}
	return true
}

// judge takes whether the rows show their constraints.
func (e *nomadEvidence) judge(shown bool) nomadVerdict {
	v := nomadVerdict{below: math.Inf(-1)}
	if e.run.objectives() > 1 {
		return v
	}
	// Phase one lowers the violation of the extreme barrier, and ends when that is 0.
	if end := slices.Index(e.values, 0); e.mayHidePhaseOne() && !e.run.showsAll && 0 <= end && end < len(e.values)-1 && rises(e.values[:end+1]) == nil {
		v.phaseOne = end + 1
	}
	if shown {
		return v
	}
	if e.summarized {
		v.below = e.bestFeasible - e.roundoff()
	}
	// Once the incumbent is feasible, only a lower value takes its place. So all that came before a rise were infeasible.
	if places := rises(e.values); places != nil && e.showsOnlyIncumbents(len(places)) {
		v.infeasible = places[len(places)-1]
	}
	return v
}

// roundoff is how far a row's value may be from the same value in the summary.
func (e *nomadEvidence) roundoff() float64 {
	if math.IsInf(e.bestFeasible, 0) {
		return 0
	}
	lastDigit := math.Pow(10, -float64(e.decimals))
	if e.exponents {
		lastDigit *= math.Abs(e.bestFeasible)
	}
	return lastDigit/2 + e.slack + 1e-12*math.Abs(e.bestFeasible)
}

// rises lists the places of the values that are above the one before.
func rises(values []float64) (places []int) {
	for i := 1; i < len(values); i++ {
		if values[i] > values[i-1] {
			places = append(places, i)
		}
	}
	return places
}

// mayHidePhaseOne is false if the start is shown, since only one that keeps the extreme barrier becomes an incumbent.
func (e *nomadEvidence) mayHidePhaseOne() bool {
	return !e.console && slices.Contains(e.run.outputs, "EB") && !slices.Contains(e.run.words, "BBO") && (e.first != 1 || e.run.showsAll)
}

// showsOnlyIncumbents goes by the parameter file. Without one, most evaluations must be left out, and the values
// must mostly fall or end at the best, where those of any other points would rise at every second step.
func (e *nomadEvidence) showsOnlyIncumbents(rises int) bool {
	switch count := len(e.values); {
	case e.summarized && !(math.Abs(e.values[count-1]-e.bestFeasible) <= e.roundoff()):
		return false
	case e.run.name != "":
		return !e.run.showsAll
	default:
		return float64(2*count) < e.last && (e.summarized || 3*rises < count)
	}
}

// warning says what cannot be known. It is empty if all can.
func (e *nomadEvidence) warning(shown bool, v nomadVerdict) string {
	remedy := "add BBO to NOMAD's statistics, or read its history file"
	if e.run.history != "" {
		remedy = "read NOMAD's history file, " + e.run.history + ", which has the constraints"
	}
	lowest := slices.Min(append(slices.Clip(e.values), 0))
	switch beaten := slices.ContainsFunc(e.values, func(f float64) bool { return f < v.below }); {
	case e.values == nil:
		return ""
	case e.mayHidePhaseOne() && v.phaseOne == 0 && (e.run.showsAll || lowest >= 0 && rises(e.values) == nil):
		return "until NOMAD 4 has a feasible point, OBJ holds the violation with no mark, so the best row may be infeasible; " + remedy
	case shown:
		return ""
	case e.summarized && math.IsInf(e.bestFeasible, 1):
		return "NOMAD found no feasible point; to see how near it came, " + remedy
	case e.summarized && (e.run.name != "" || e.hasInfeasible || beaten):
		return "the rows do not show feasibility, so some that count as feasible may not be, though none of them beats NOMAD's best feasible value; " + remedy
	case e.summarized:
		return ""
	case e.run.name == "":
		return "the rows do not show feasibility, and no parameter file beside them says whether there are constraints; " +
			"if there are, the best row may be infeasible, so " + remedy
	case e.run.showsAll || e.run.objectives() > 1:
		return fmt.Sprintf("every row counts as feasible, since the constraints of %s are not shown; %s", e.run.name, remedy)
	}
	return fmt.Sprintf("the rows do not show the constraints of %s, so those before a rise in OBJ count as infeasible, "+
		"and the best is feasible only if NOMAD has found any point that is; %s", e.run.name, remedy)
}

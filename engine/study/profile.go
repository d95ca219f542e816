package study

import (
	"math"
	"slices"
	"sort"
)

// Profile is a set of curves, each the share of runs whose measure is at most x.
type Profile struct {
	Name   string `json:"name"`
	Title  string `json:"title"`
	XLabel string `json:"x_label"`
	YLabel string `json:"y_label"`
	// From and To are the stretch of x that is worth drawing, on a log axis if Log is set.
	From   float64 `json:"from"`
	To     float64 `json:"to"`
	Log    bool    `json:"log"`
	Curves []Curve `json:"curves"`
}

// Curve is one rule or solver in a profile.
type Curve struct {
	Name string `json:"name"`
	// Measures are in rising order. A run whose measure is infinite is left out of them, but not of Runs.
	Measures []float64 `json:"measures"`
	Runs     int       `json:"runs"`
}

func newCurve(name string, measures []float64) Curve {
	finite := slices.DeleteFunc(slices.Clone(measures), func(m float64) bool { return !(m < math.Inf(1)) })
	slices.Sort(finite)
	return Curve{Name: name, Measures: finite, Runs: len(measures)}
}

// Share is the curve's height at x.
func (c Curve) Share(x float64) float64 {
	return float64(sort.Search(len(c.Measures), func(i int) bool { return c.Measures[i] > x })) / float64(max(1, c.Runs))
}

// curvesOf takes measures by curve, then by run.
func curvesOf(names []string, measures [][]float64) []Curve {
	curves := make([]Curve, len(names))
	for i, name := range names {
		curves[i] = newCurve(name, measures[i])
	}
	return curves
}

// performanceCurves divide each cost by the least on its run (Dolan and Moré 2002).
// A failure costs infinitely much. All that tie are best, and a run that none passes counts against all.
func performanceCurves(names []string, costs [][]float64) []Curve {
	ratios := make([][]float64, len(costs))
	for i := range costs {
		for run, cost := range costs[i] {
			least := cost
			for _, other := range costs {
				least = min(least, other[run])
			}
			ratios[i] = append(ratios[i], cost/least)
		}
	}
	return curvesOf(names, ratios)
}

func performanceProfile(name, title, xLabel, yLabel string, names []string, costs [][]float64) Profile {
	p := Profile{Name: name, Title: title, XLabel: xLabel, YLabel: yLabel, From: 1, Log: true, Curves: performanceCurves(names, costs)}
	p.To = max(2, 1.1*p.largest())
	return p
}

func (p Profile) largest() (largest float64) {
	for _, curve := range p.Curves {
		if count := len(curve.Measures); count > 0 {
			largest = max(largest, curve.Measures[count-1])
		}
	}
	return largest
}

// Table gives every curve's height at each x where one of them steps.
func (p Profile) Table() Table {
	table := Table{Name: p.Name, Title: p.Title, Columns: []string{p.XLabel}}
	var steps []float64
	for _, curve := range p.Curves {
		table.Columns, steps = append(table.Columns, curve.Name), append(steps, curve.Measures...)
	}
	slices.Sort(steps)
	for _, x := range slices.Compact(steps) {
		row := []Cell{Number(x, 4)}
		for _, curve := range p.Curves {
			row = append(row, shareCell(curve.Share(x)))
		}
		table.Rows = append(table.Rows, row)
	}
	return table
}

// Result is all that a study found.
type Result struct {
	Study    string    `json:"study"` // "stop", "solvers" or "experiment"
	Tables   []Table   `json:"tables"`
	Profiles []Profile `json:"profiles,omitempty"`
	// Details have a row for each run, too many to print unasked.
	Details []Table `json:"details,omitempty"`
	// Advice is the conclusion in sentences, and Flags the options that act on it.
	Advice []string `json:"advice,omitempty"`
	Flags  []string `json:"flags,omitempty"`
}

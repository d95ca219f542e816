package main

import (
	"cmp"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"

	"github.com/charmbracelet/x/ansi"

	"dfotui/engine/monitor"
	"dfotui/internal/text"
)

// printAnswer writes the point to use and its outputs, or the nearest point if none meets the requirements.
func printAnswer(w io.Writer, s *monitor.Snapshot) {
	r := s.Recommended
	switch {
	case s.Nearest != nil:
		r = s.Nearest
		printFact(w, "recommended", "none: no point is known to meet the requirements; loosen one, or search further")
		printFact(w, "nearest", describeRecommendation(r, s.Noise.Trusted))
	case r == nil:
		return
	default:
		printFact(w, "recommended", describeRecommendation(r, s.Noise.Trusted))
	}
	printVariables(w, s.Importance())
	printFact(w, "at a bound", s.BoundNote())
	var limited [][]string
	for _, output := range r.Limited {
		limit := output.Requirement.Comparison() + " " + text.Number(output.Requirement.Limit, 6)
		limited = append(limited, []string{output.Name, output.Text(), limit, describeChance(output)})
	}
	printFacts(w, "requirements", aligned(limited))
	printFact(w, "outputs", describeOtherOutputs(r, s.Results()[0].Name))
}

func describeChance(output monitor.LimitedOutput) string {
	switch {
	case math.IsNaN(output.F):
		return "this point has no such output"
	case output.Low == output.High && output.Requirement.Holds(output.F):
		return "holds"
	case output.Low == output.High:
		return "does not hold"
	case !math.IsNaN(output.Chance):
		return text.Chance(output.Chance) + " chance that it holds"
	case output.Requirement.Holds(output.F):
		return "holds as measured, but its noise is unknown"
	}
	return "does not hold as measured"
}

func describeOtherOutputs(r *monitor.Recommendation, objective string) string {
	const most = 8
	var parts []string
	for _, output := range r.Outputs {
		isLimited := slices.ContainsFunc(r.Limited, func(limited monitor.LimitedOutput) bool { return limited.Name == output.Name })
		if !isLimited && output.Name != objective && !math.IsNaN(output.F) {
			parts = append(parts, output.Name+" "+output.Text())
		}
	}
	if len(parts) > most {
		parts = append(parts[:most], fmt.Sprintf("and %d more in --json", len(parts)-most))
	}
	return strings.Join(parts, ", ")
}

// printFront lists a long front by evenly spaced points, from one end to the other.
func printFront(w io.Writer, s *monitor.Snapshot) {
	const most, mostVariables = 10, 6
	front := s.Front()
	if len(front) == 0 {
		return
	}
	table := [][]string{{""}}
	for _, objective := range s.Layout.Objectives {
		table[0] = append(table[0], objective.Name)
	}
	space := s.Space
	if len(space) > mostVariables {
		space = nil
	}
	table[0] = append(table[0], space.Names()...)
	shown := min(len(front), most)
	for k := range shown {
		e := s.Row(front[k*(len(front)-1)/max(1, shown-1)])
		cells := []string{"#" + text.Count(e.Number), text.Number(float64(e.F), 5)}
		for _, objective := range s.Layout.Objectives[1:] {
			value, _ := e.Outputs.Value(objective.Name)
			cells = append(cells, text.Number(value, 5))
		}
		for i, v := range space[:min(len(space), len(e.Point))] {
			cell := v.Text(e.Point[i])
			if v.Choices == nil && cell != "" {
				cell = text.Number(e.Point[i], 5)
			}
			cells = append(cells, cell)
		}
		table = append(table, cells)
	}
	heading := text.Plural(len(front), "evaluation") + " that no other beats in every objective"
	if shown < len(front) {
		heading += fmt.Sprintf("; here are %d, and --json has all", shown)
	}
	printFacts(w, "front", append([]string{heading}, aligned(table)...))
}

// aligned pads the cells of a table into columns.
func aligned(table [][]string) (lines []string) {
	const widest = 32 // a long word need not push every row aside
	var widths []int
	for _, row := range table {
		for k, cell := range row {
			if k == len(widths) {
				widths = append(widths, 0)
			}
			widths[k] = max(widths[k], min(widest, ansi.StringWidth(text.Clean(cell))))
		}
	}
	for _, row := range table {
		var line string
		for k, cell := range row {
			cell = text.Clean(cell)
			line += cell + strings.Repeat(" ", 2+max(0, widths[k]-ansi.StringWidth(cell)))
		}
		lines = append(lines, strings.TrimRight(line, " "))
	}
	return lines
}

func describeRecommendation(r *monitor.Recommendation, trusted bool) string {
	if math.IsNaN(r.SE) {
		return text.Number(r.F, 7) + ", with no error bar until the noise is known"
	}
	if r.SE == 0 {
		return text.Number(r.F, 7) + " (exact: calls there do not differ)"
	}
	meaning := "the true value there, with a 95% interval"
	if !trusted {
		meaning = "rough, until the noise level is trusted"
	}
	return fmt.Sprintf("%s %s (%s)", text.Measured(r.F, r.SE), text.Margin(r.F, r.Low, r.High), meaning)
}

// printVariables gives each a row if the run shows anything of them, and else lists the point on one.
func printVariables(w io.Writer, variables []monitor.Variable) {
	var settings []string
	var table [][]string
	var anyKnown, anyUnknown bool
	for _, v := range variables {
		if v.Text() == "" {
			continue
		}
		share := "matters ?"
		if !math.IsNaN(v.Share) {
			share = fmt.Sprintf("matters %3.0f%%", 100*v.Share)
		}
		settings = append(settings, v.Name+"="+v.Text())
		table = append(table, []string{v.Name + "=" + v.Text(), share, "as good: " + cmp.Or(v.GoodText(), "?")})
		anyKnown = anyKnown || !math.IsNaN(v.Share) || v.GoodText() != ""
		anyUnknown = anyUnknown || math.IsNaN(v.Share) || v.GoodText() == ""
	}
	if !anyKnown {
		printFact(w, "", strings.Join(settings, " "))
		return
	}
	printFacts(w, "", aligned(table))
	if anyUnknown {
		printFact(w, "", "? is where the points tried so far cannot tell")
	}
}

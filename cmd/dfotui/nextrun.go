package main

import (
	"cmp"
	"fmt"
	"math"
	"strconv"
	"strings"

	"dfotui/engine/monitor"
	"dfotui/engine/solver/catalog"
	"dfotui/engine/stop"
	"dfotui/internal/text"
	"dfotui/trace"
)

// nextRun offers the command that searches where this run could not: past a bound that the answer
// lies on, or in the rest of the box once a local search has finished. It is empty otherwise.
func nextRun(file string, s *monitor.Snapshot) (purpose, command string) {
	header := cmp.Or(s.Header, new(trace.Header))
	local := header.Solver != catalog.Global && header.Solver != "" && header.Simulator != nil
	finished := s.Verdict.State == stop.Stop || s.End != nil && s.End.Reason == trace.EndConverged
	flags := widerBounds(s)
	switch {
	case file == "-", header.Solver != "" && (header.Simulator == nil || !isListed(header.Solver)):
		return "", ""
	case flags != nil:
		purpose = "to search past the bound"
	case local && finished && isBox(s.Space):
		purpose = "to look for a better optimum elsewhere in the box"
	default:
		return "", ""
	}
	const leastBudget = 40
	words := append([]string{"dfotui", "run", "--from", file}, flags...)
	words = append(words, fmt.Sprint("--budget=", max(leastBudget, 10*len(s.Space))))
	if header.Solver == "" {
		words = append(words, "--", "SIMULATOR")
	}
	return purpose, text.Shell(words...)
}

func isListed(solver string) bool {
	_, err := catalog.Lookup(solver)
	return err == nil
}

func isBox(space trace.Space) bool {
	for _, v := range space {
		if v.Choices == nil && (v.Lower == nil || v.Upper == nil) {
			return false
		}
	}
	return true
}

// widerBounds are the flags that move each stated bound which the answer lies on.
func widerBounds(s *monitor.Snapshot) (flags []string) {
	moved := map[bool][]string{}
	for _, bound := range s.Bounds() {
		i := s.Space.Index(bound.Variable)
		if !bound.Stated || i < 0 || s.Space[i].Levels != nil || strings.ContainsAny(bound.Variable, ",=") {
			continue
		}
		if wider := beyond(s.Space[i], bound); wider != bound.Value && trace.Float(wider).Finite() {
			moved[bound.Upper] = append(moved[bound.Upper], bound.Variable+"="+s.Space[i].Text(wider))
		}
	}
	if moved[false] != nil {
		flags = append(flags, "--lower="+strings.Join(moved[false], ","))
	}
	if moved[true] != nil {
		flags = append(flags, "--upper="+strings.Join(moved[true], ","))
	}
	return flags
}

// beyond is a round number half a range further out. It never crosses 0, which is seldom a limit by chance.
func beyond(v trace.Variable, bound monitor.Bound) float64 {
	step, outwards := math.Abs(bound.Value)/2, -1.0
	if v.Lower != nil && v.Upper != nil {
		step = *v.Upper/2 - *v.Lower/2
	}
	if bound.Upper {
		outwards = 1
	}
	wider := bound.Value + outwards*step
	switch {
	case v.LogScale:
		wider = bound.Value * math.Pow(10, outwards)
	case wider*bound.Value <= 0:
		wider = bound.Value / 2
	}
	for digits := 2; digits < 17; digits++ {
		round, _ := strconv.ParseFloat(strconv.FormatFloat(wider, 'g', digits, 64), 64)
		if math.Abs(round-wider) <= math.Abs(wider-bound.Value)/4 {
			wider = round
			break
		}
	}
	if v.Integer {
		return math.Round(wider)
	}
	return wider
}

package main

import (
	"io"

	"dfotui/engine/monitor"
	"dfotui/internal/text"
)

func isConfirmation(s *monitor.Snapshot) bool { return s.Header != nil && s.Header.Confirm != nil }

// printCandidates takes the place of a search's tests and evidence.
func printCandidates(w io.Writer, s *monitor.Snapshot) {
	c := s.Confirmation()
	if c == nil {
		return
	}
	table := [][]string{{"", "logged", "true value", "calls", ""}}
	for _, candidate := range c.Candidates {
		standing := candidate.Standing()
		if candidate.Tied {
			standing += ": " + text.Chance(float64(candidate.ChanceBetter)) + " chance that it is better"
		}
		if candidate.Risky {
			standing += ": " + text.Chance(float64(candidate.ChanceFeasible)) + " chance that it meets the requirements"
		}
		table = append(table, []string{candidate.Name(), candidate.LoggedText(), candidate.Text(), text.Count(candidate.Calls), standing})
	}
	printFacts(w, "candidates", aligned(table))
}

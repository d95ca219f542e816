package main

import (
	"encoding/csv"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"

	"dfotui/engine/monitor"
	"dfotui/internal/text"
)

// An exportColumn is one column of the CSV, other than a variable.
type exportColumn struct {
	name  string
	value func(*monitor.Evaluation) string
}

func exportColumns() []exportColumn {
	columns := []exportColumn{
		{"eval", func(e *monitor.Evaluation) string { return strconv.Itoa(e.Number) }},
		{"f", func(e *monitor.Evaluation) string { return exactCell(float64(e.F)) }},
		{"best", func(e *monitor.Evaluation) string { return exactCell(e.Best) }},
		{"noise", func(e *monitor.Evaluation) string { return exactCell(e.Noise) }},
	}
	for i := range len(monitor.Evaluation{}.Ratios) {
		columns = append(columns,
			exportColumn{fmt.Sprintf("phi%d_ratio", i+1), func(e *monitor.Evaluation) string {
				return strings.TrimSuffix(strconv.FormatFloat(e.Ratios[i], 'g', 6, 64), "NaN")
			}},
			exportColumn{fmt.Sprintf("phi%d_met", i+1), func(e *monitor.Evaluation) string { return strconv.FormatBool(e.Met[i]) }})
	}
	return append(columns, []exportColumn{
		{"verdict", func(e *monitor.Evaluation) string { return e.State.String() }},
		{"status", evaluationStatus},
		{"failure", func(e *monitor.Evaluation) string { return text.Cell(e.Failure) }},
		{"role", func(e *monitor.Evaluation) string { return text.Cell(string(e.Role)) }},
		{"samples", func(e *monitor.Evaluation) string { return givenCell(float64(e.Samples)) }},
		{"se", func(e *monitor.Evaluation) string { return givenCell(e.SE) }},
		{"calls", func(e *monitor.Evaluation) string { return strconv.Itoa(e.Calls) }},
		{"elapsed", func(e *monitor.Evaluation) string { return exactCell(math.Round(e.Time*1e6) / 1e6) }},
	}...)
}

func evaluationStatus(e *monitor.Evaluation) string {
	switch {
	case e.Failure != "":
		return "failed"
	case e.Infeasible:
		return "infeasible"
	}
	return "ok"
}

// exactCell is empty for a number that is unknown.
func exactCell(value float64) string {
	if math.IsNaN(value) {
		return ""
	}
	return strconv.FormatFloat(value, 'g', -1, 64)
}

// givenCell is empty for the zero that stands for "not given".
func givenCell(value float64) string {
	if value == 0 {
		return ""
	}
	return exactCell(value)
}

// writeEvaluations writes one row an evaluation, with the variables last.
func writeEvaluations(w io.Writer, s *monitor.Snapshot) error {
	columns, out := exportColumns(), csv.NewWriter(w)
	var row []string
	for _, column := range columns {
		row = append(row, column.name)
	}
	prefix := ""
	if slices.ContainsFunc(s.Variables, func(name string) bool { return slices.Contains(row, strings.ToLower(name)) }) {
		prefix = "x." // so that no two columns have one name
	}
	for _, name := range s.Variables {
		row = append(row, text.Cell(prefix+name))
	}
	err := out.Write(row)
	for i := 0; i < s.Rows && err == nil; i++ {
		evaluation := s.Row(i)
		clear(row)
		for k, column := range columns {
			row[k] = column.value(&evaluation)
		}
		for k, value := range evaluation.X[:min(len(evaluation.X), len(s.Variables))] {
			row[len(columns)+k] = exactCell(value)
		}
		err = out.Write(row)
	}
	out.Flush()
	return out.Error()
}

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
	"dfotui/trace"
)

// An exportColumn is one column of the CSV.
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

// The prefixes say what a column is, so that the file reads back as it was written.
const numberPrefix, choicePrefix, outputPrefix = "x.", "choice.", "output."

// pointColumns has the numbers and then the choices. The numbers get their prefix only if a name would mislead without it.
func pointColumns(space trace.Space, others []exportColumn) []exportColumn {
	misleads := func(v trace.Variable) bool {
		name := strings.ToLower(v.Name)
		isTaken := slices.ContainsFunc(others, func(other exportColumn) bool { return other.name == name })
		return v.Choices == nil && (isTaken || strings.HasPrefix(name, numberPrefix) || strings.HasPrefix(name, choicePrefix) || strings.HasPrefix(name, outputPrefix))
	}
	prefix := ""
	if slices.ContainsFunc(space, misleads) {
		prefix = numberPrefix
	}
	var numbers, choices []exportColumn
	for i, v := range space {
		coordinate := func(e *monitor.Evaluation) float64 {
			if i < len(e.Point) {
				return e.Point[i]
			}
			return math.NaN()
		}
		if v.Choices == nil {
			numbers = append(numbers, exportColumn{prefix + v.Name, func(e *monitor.Evaluation) string { return exactCell(coordinate(e)) }})
		} else {
			choices = append(choices, exportColumn{choicePrefix + v.Name, func(e *monitor.Evaluation) string { return text.Cell(v.Text(coordinate(e))) }})
		}
	}
	return append(numbers, choices...)
}

func outputColumns(names []string) (columns []exportColumn) {
	for _, name := range names {
		columns = append(columns, exportColumn{outputPrefix + name, func(e *monitor.Evaluation) string {
			value, _ := e.Outputs.Value(name)
			return exactCell(value)
		}})
	}
	return columns
}

// writeEvaluations writes one row an evaluation, with its point and its outputs last.
func writeEvaluations(w io.Writer, s *monitor.Snapshot) error {
	columns, out := exportColumns(), csv.NewWriter(w)
	columns = slices.Concat(columns, pointColumns(s.Space, columns), outputColumns(s.Outputs))
	row := make([]string, len(columns))
	for k, column := range columns {
		row[k] = text.Cell(column.name)
	}
	err := out.Write(row)
	for i := 0; i < s.Rows && err == nil; i++ {
		evaluation := s.Row(i)
		for k, column := range columns {
			row[k] = column.value(&evaluation)
		}
		err = out.Write(row)
	}
	out.Flush()
	return out.Error()
}

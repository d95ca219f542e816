package main

import (
	"encoding/json"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"dfotui/engine/monitor"
	"dfotui/internal/property"
	"dfotui/trace"
)

// These names and words are the ones that a reader of tables could take for something else.
var (
	awkwardNames = []string{"depth", "f", "best", "time", "loss", "g1", "status", "seed", "x.a", "output.b", "=sum", "wall, mm", "größe", "trial", "error"}
	awkwardWords = []string{"steel", "16", "1.0", "-1", "-O2", "none", "nan", "true", "failed", "a,b", `say "no"`, "=1+1", "[1, 2]", "2024-01-02", "3 ms"}
)

func drawNumber(t *rapid.T, label string) float64 {
	return rapid.OneOf(rapid.Float64Range(-1e6, 1e6), rapid.SampledFrom([]float64{0, 1, 2, 1e-300, 1234})).Draw(t, label)
}

// drawRun returns the records of a run with numbers, choices and outputs, some of which have no value at times.
func drawRun(t *rapid.T) []trace.Record {
	names := rapid.SliceOfNDistinct(rapid.SampledFrom(awkwardNames), 1, 7, rapid.ID).Draw(t, "names")
	variables := rapid.IntRange(1, len(names)).Draw(t, "variables")
	header := &trace.Header{Version: trace.Version, Solver: "own", Direction: trace.Minimize}
	for _, name := range names[:variables] {
		v := trace.Variable{Name: name}
		if rapid.Bool().Draw(t, "is a choice") {
			v.Choices = new(trace.Choices(rapid.SliceOfNDistinct(rapid.SampledFrom(awkwardWords), 1, 4, rapid.ID).Draw(t, "words")))
		}
		header.Variables = append(header.Variables, v)
	}
	records := []trace.Record{header}
	for row := range rapid.IntRange(1, 12).Draw(t, "rows") {
		isAbsent := func() bool { return row > 0 && rapid.IntRange(0, 5).Draw(t, "absent") == 5 }
		eval := &trace.Eval{F: trace.Float(drawNumber(t, "f"))}
		if isAbsent() {
			eval.F, eval.Failure = trace.Float(math.NaN()), "exit status 1"
		}
		for i, v := range header.Variables {
			switch {
			case i > 0 && isAbsent():
				eval.X = append(eval.X, math.NaN())
			case v.Choices != nil:
				eval.X = append(eval.X, float64(rapid.IntRange(0, len(*v.Choices)-1).Draw(t, v.Name)))
			default:
				eval.X = append(eval.X, drawNumber(t, v.Name))
			}
		}
		for _, name := range names[variables:] {
			if !isAbsent() {
				eval.Outputs.Set(name, drawNumber(t, name))
			}
		}
		records = append(records, eval)
	}
	return records
}

// contents gives each evaluation's value, point and outputs by name.
func contents(t *rapid.T, path string) (rows []string) {
	s, err := monitor.Load(path, trace.ReadOptions{}, monitor.Options{NoPenalty: true})
	if err != nil {
		t.Fatal(err)
	}
	for row := range s.Rows {
		e := s.Row(row)
		var point map[string]json.RawMessage
		if err := json.Unmarshal(s.Space.JSON(e.Point), &point); err != nil {
			t.Fatal(err)
		}
		slices.SortFunc(e.Outputs, func(a, b trace.Output) int { return strings.Compare(a.Name, b.Name) })
		rows = append(rows, fmt.Sprintf("%v failed=%v %s %v", e.F, e.Failure != "", point, e.Outputs))
	}
	return rows
}

func TestAnExportHasTheSamePointsChoicesAndOutputs(t *testing.T) {
	dir := t.TempDir()
	property.Check(t, func(t *rapid.T) {
		var lines []byte
		for _, record := range drawRun(t) {
			line, err := trace.Encode(record)
			if err != nil {
				t.Fatal(err)
			}
			lines = append(lines, line...)
		}
		folder, _ := os.MkdirTemp(dir, "")
		source := filepath.Join(folder, "run.jsonl")
		if err := os.WriteFile(source, lines, 0o644); err != nil {
			t.Fatal(err)
		}
		want := contents(t, source)
		// Each is made from the one before, so a table is exported as well as a trace.
		for _, name := range []string{"a.jsonl", "b.csv", "c.jsonl", "d.csv"} {
			output := filepath.Join(folder, name)
			if err := export(io.Discard, source, exportFlags{output: output, options: monitor.Options{Direction: trace.Minimize, NoPenalty: true}}); err != nil {
				t.Fatal(err)
			}
			if got := contents(t, output); !slices.Equal(got, want) {
				written, _ := os.ReadFile(output)
				t.Fatalf("%s reads as\n%s\nwant\n%s\nfrom\n%s", name, strings.Join(got, "\n"), strings.Join(want, "\n"), written)
			}
			source = output
		}
	})
}

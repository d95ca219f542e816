package main

import (
	"encoding/csv"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"dfotui/internal/clitest"
)

// exportFolder holds log.csv, in which the score levels off and one point is infeasible.
func exportFolder(t *testing.T) string {
	t.Helper()
	log := "trial,=cmd,score,g\n0,0.5,nan,0\n1,0.25,99,1\n"
	for i := 2; i < 60; i++ {
		log += fmt.Sprintf("%d,%g,%g,0\n", i, 1/float64(i), float64(min(i, 10))+float64(i%3)/1000)
	}
	dir := t.TempDir()
	if err := os.WriteFile(filepath.Join(dir, "log.csv"), []byte(log), 0o644); err != nil {
		t.Fatal(err)
	}
	return dir
}

var exportedLog = []string{"log.csv", "--maximize", "--constraint-cols", "g", "--noise-abs", "0.5"}

func TestExportWritesARowAnEvaluation(t *testing.T) {
	out := clitest.Output(t, exportFolder(t), append([]string{"export"}, exportedLog...)...)
	rows, err := csv.NewReader(strings.NewReader(out)).ReadAll()
	if err != nil || len(rows) != 61 {
		t.Fatalf("%d rows, %v:\n%s", len(rows), err, out)
	}
	for eval, want := range map[int]string{1: "1,,,failed,false,0.5", 2: "2,99,,infeasible,false,0.25", 4: "4,3,3,ok,false,0.3333333333333333", 60: "60,10.002,10.002,ok,true,0.01694915254237288"} {
		var got []string
		// The variable's name would be a formula in a spreadsheet.
		for _, name := range []string{"eval", "f", "best", "status", "phi1_met", "'=cmd"} {
			got = append(got, rows[eval][slices.Index(rows[0], name)])
		}
		if strings.Join(got, ",") != want {
			t.Errorf("got %q, want %s", got, want)
		}
	}
	if last := strings.Join(rows[60], ","); !strings.HasPrefix(last, "60,10.002,10.002,0.5,0,true,") {
		t.Errorf("the noise and φ1 are missing from %s", last)
	}
}

func TestAnExportIsJudgedLikeItsSource(t *testing.T) {
	dir := exportFolder(t)
	want := clitest.Output(t, dir, append([]string{"export"}, exportedLog...)...)
	clitest.Output(t, dir, append([]string{"export", "-o", "log.jsonl"}, exportedLog...)...)
	clitest.Output(t, dir, "export", "log.jsonl", "--to", "trace", "-o", "copy")
	for _, file := range []string{"log.jsonl", "copy"} {
		if got := clitest.Output(t, dir, "export", file); got != want {
			t.Errorf("%s needs no flags to give\n%s\nbut gives\n%s", file, want, got)
		}
	}
	clitest.Output(t, dir, "export", "copy", "-o", "again.csv")
	got := clitest.Output(t, dir, "export", "again.csv", "--maximize", "--noise-abs", "0.5")
	if got != want {
		t.Errorf("the CSV reads back as\n%s\nwant\n%s", got, want)
	}
}

func TestExportNeverOverwritesARecord(t *testing.T) {
	dir := exportFolder(t)
	clitest.Output(t, dir, "export", "log.csv", "-o", "log.jsonl")
	if err := os.Symlink("log.csv", filepath.Join(dir, "link.csv")); err != nil {
		t.Fatal(err)
	}
	growLog(t, dir, "other.csv", "f,x1,x2\n3,1,2\n2,1,1\n")
	for _, output := range []string{"again.csv", "again.csv", "again.svg", "again.svg", "again.png", "again.png"} {
		clitest.Output(t, dir, "export", "log.csv", "-o", output)
	}
	for _, output := range []string{"log.csv", "link.csv", "log.jsonl", "other.csv"} {
		before, _ := os.ReadFile(filepath.Join(dir, output))
		result := clitest.Run(t, dir, "export", "log.csv", "-o", output)
		after, _ := os.ReadFile(filepath.Join(dir, output))
		if result.Status != exitFailure || !strings.Contains(result.Stderr, "never overwritten") || !slices.Equal(before, after) {
			t.Errorf("-o %s: %+v", output, result)
		}
	}
	result := clitest.Run(t, dir, "export", "absent.csv", "-o", "out.csv")
	if left, _ := filepath.Glob(filepath.Join(dir, "out*")); result.Status != exitFailure || left != nil {
		t.Errorf("a failed export left %q: %+v", left, result)
	}
}

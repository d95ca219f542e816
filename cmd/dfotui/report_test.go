package main

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"dfotui/internal/clitest"
)

func writeLogs(t *testing.T, logs map[string]string) (dir string) {
	dir = t.TempDir()
	for name, content := range logs {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(content), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	return dir
}

func TestReportKeepsItsJSONNames(t *testing.T) {
	dir := writeLogs(t, map[string]string{"log.csv": "f,x1\n3,0\nnan,1\n2,2\n2.5,3\n", "none.csv": "f,x1\n"})
	lines := strings.Split(clitest.Output(t, dir, "report", "--json", "--noise-abs", "0.5", "--phi2", "2,1", "log.csv", "none.csv"), "\n")
	for i, wants := range [][]string{{
		`{"file":"log.csv","evaluations":4,"calls":4,"failed":1,"dim":1,"direction":"minimize","best":{"f":2,"eval":3,"x":[2]},"recommended":{"f":`,
		`"noise":{"abs":0.5,"rel":0.25,"source":"given","trusted":true`,
		`"phi1":{"kappa":20,"mu":0.01,"first_met":null,"met_now":false`,
		`"phi2":{"kappa":2,"mu":1,"first_met":4,"met_now":true`,
		`"phi5":{"kappa":null,"mu":null,"first_met":null,"met_now":false`,
		`"verdict":{"state":"warming","first_stop":null,"reason":"`,
	}, {
		`"evaluations":0,`, `"best":null,"recommended":null`,
	}} {
		for _, want := range wants {
			if !json.Valid([]byte(lines[i])) || !strings.Contains(lines[i], want) {
				t.Errorf("no %s in %s", want, lines[i])
			}
		}
	}
}

func TestReportSkipsAnUnreadableFileAndKeepsTheOrder(t *testing.T) {
	logs, args := map[string]string{}, []string{"report", "--json", "absent.csv"}
	for i := range 12 {
		name := fmt.Sprint(i, ".csv")
		logs[name], args = "f,x1\n"+strings.Repeat("1,2\n", 1+i%2*5000), append(args, name)
	}
	result := clitest.Run(t, writeLogs(t, logs), args...)
	lines := strings.Split(strings.TrimSpace(result.Stdout), "\n")
	if result.Status != exitFailure || !strings.Contains(result.Stderr, "absent.csv") || len(lines) != len(logs) {
		t.Fatalf("got %+v", result)
	}
	for i, line := range lines {
		if !strings.HasPrefix(line, fmt.Sprintf(`{"file":"%d.csv"`, i)) {
			t.Errorf("line %d is %s", i+1, line)
		}
	}
}

func TestReportSummarizesForPeopleAndWarnsApart(t *testing.T) {
	log := "f,gain\n"
	for i := range 40 {
		log += fmt.Sprintf("%g,%g\n", 10-10/float64(i+1), 1/float64(i+3))
	}
	dir := writeLogs(t, map[string]string{"rising.csv": log})
	result := clitest.Run(t, dir, "report", "rising.csv")
	if result.Status != 0 || !strings.Contains(result.Stderr, "rising.csv") || !strings.Contains(result.Stderr, "--maximize") || strings.Contains(result.Stdout, "--maximize") {
		t.Errorf("got %+v", result)
	}
	result = clitest.Run(t, dir, "report", "--maximize", "rising.csv")
	for _, want := range []string{"maximize f over gain", "40 evaluations", "9.75 at #40", "IMPROVING"} {
		if !strings.Contains(result.Stdout, want) || result.Stderr != "" {
			t.Errorf("no %q, or a warning, in %+v", want, result)
		}
	}
}

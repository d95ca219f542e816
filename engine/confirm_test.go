package engine

import (
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"

	"dfotui/engine/monitor"
	"dfotui/trace"
)

// candidatesOf gives the numbers of those that a confirmation takes from a table of x, cost and stress.
func candidatesOf(t *testing.T, rows []string, budget int, require trace.Requirements) (numbers []int) {
	t.Helper()
	path := strings.TrimSuffix(newPath(t), "jsonl") + "csv"
	if err := os.WriteFile(path, []byte("x,cost,stress\n"+strings.Join(rows, "\n")+"\n"), 0o644); err != nil {
		t.Fatal(err)
	}
	log, err := ReadLog(path, trace.ReadOptions{FCol: "cost", XCols: "x", OutputCols: "stress"}, monitor.Options{Direction: trace.Minimize})
	if err != nil {
		t.Fatal(err)
	}
	header := trace.Header{Variables: []trace.Variable{{Name: "x", NoStart: true}}, Budget: budget, Settings: trace.Settings{Require: &require}}
	if _, err := planConfirmation(log, &header); err != nil {
		t.Fatal(err)
	}
	for _, c := range header.Confirm.Candidates {
		numbers = append(numbers, c.Eval)
	}
	return numbers
}

func TestCandidatesAreTheBestDistinctPoints(t *testing.T) {
	rows := []string{"50.5,1.1,9", "50,1,9", "51.5,1.2,9", "53,1.3,3", "0,7,1", "100,8,1", "70,2,5", "20,1.5,4.5", "80,3,2"}
	for want, got := range map[string][]int{
		"[2 4 8]":     candidatesOf(t, rows, 4, nil),
		"[2 4 8 7 9]": candidatesOf(t, rows, 15, nil),
	} {
		if fmt.Sprint(got) != want {
			t.Errorf("the candidates are %v, not %s", got, want)
		}
	}
	if got := candidatesOf(t, rows, 9, trace.Requirements{{Output: "stress", Limit: 4.8}}); !slices.Equal(got, []int{4, 8, 9}) {
		t.Errorf("under a requirement the candidates are %v", got)
	}
}

package engine

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"dfotui/engine/solver"
	"dfotui/trace"
)

func boxed(name string, lower, upper float64) trace.Variable {
	return trace.Variable{Name: name, Lower: &lower, Upper: &upper, NoStart: true}
}

func chosen(name string, words ...string) trace.Variable {
	return trace.Variable{Name: name, Choices: new(trace.Choices(words)), NoStart: true}
}

func TestBoundsStandInForAStart(t *testing.T) {
	rate, count, open := boxed("rate", 0.01, 100), boxed("count", 1, 4), boxed("open", 0, 1)
	rate.LogScale, count.Integer, open.Upper = true, true, nil
	for _, c := range []struct {
		variables   []trace.Variable
		constraints []string
		want        string
	}{
		{[]trace.Variable{boxed("a", 2, 6), rate, count, chosen("m", "oak", "ash")}, nil, "global from [4 1 3 0]"},
		{[]trace.Variable{{Name: "a", Start: 1}, count}, []string{"count <= a"}, "global from [1 1]"},
		{[]trace.Variable{{Name: "a", Start: 1}}, nil, "auto from [1]"},
		{[]trace.Variable{open}, nil, "open has no start, so it needs both bounds"},
		{[]trace.Variable{count}, []string{"count > 4"}, "found no point within the bounds"},
		{[]trace.Variable{count, chosen("m", "oak", "ash")}, []string{"count <= m"}, "m has choices, which cannot be added"},
		{[]trace.Variable{chosen("m", "oak", "")}, nil, "each must be printable text"},
	} {
		header := trace.Header{Variables: c.variables, Constraints: c.constraints}
		var task solver.Task
		err := complete(&header)
		if err == nil {
			task, err = taskOf(&header)
		}
		got := fmt.Sprint(header.Solver, " from ", task.Start)
		if err != nil {
			got = err.Error()
		}
		if !strings.Contains(got, c.want) {
			t.Errorf("got %s, want %s", got, c.want)
		}
	}
}

func TestTheSimulatorGetsTheWordOfAChoice(t *testing.T) {
	t.Parallel()
	header := scripted(t, `echo "$1" "$2" >> got; echo 1`, 1)
	header.Variables = []trace.Variable{boxed("depth", 1, 2), chosen("wood", "oak", "silver birch")}
	header.Variables[1].Start, header.Variables[1].NoStart = 1, false
	header.Solver = NoiseProbe
	start(t, newPath(t), header, Options{}).wait()
	if got := logged(header, "got"); !slices.Equal(got, []string{"1.5", "silver", "birch"}) {
		t.Errorf("the simulator got %q", got)
	}
	header.Solver = "auto"
	if _, err := Start(newPath(t), header, Options{}); err == nil || !strings.Contains(err.Error(), "cannot honour choices") {
		t.Errorf("a local solver gave %v", err)
	}
	header.Solver, header.Simulator.Command = NoiseProbe, []string{"cat"}
	if _, err := Start(newPath(t), header, Options{}); err == nil || !strings.Contains(err.Error(), "without a space") {
		t.Errorf("a word with a space, in one line, gave %v", err)
	}
}

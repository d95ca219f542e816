package table_test

import (
	"fmt"
	"strings"
	"testing"

	"dfotui/trace/internal/formats"
	"dfotui/trace/internal/parse"
	"dfotui/trace/internal/record"
)

// read gives what a reader makes of a whole log.
func read(text string, options record.ReadOptions) (record.Layout, []*record.Eval, error) {
	reader, err := formats.NewReader("log", options)
	if err != nil {
		return record.Layout{}, nil, err
	}
	for i, line := range strings.Split(text, "\n") {
		reader.Line(i+1, []byte(line))
	}
	layout, err := reader.Flush(true)
	var evals []*record.Eval
	for _, r := range reader.Records {
		evals = append(evals, r.(*record.Eval))
	}
	return layout, evals, err
}

func TestOutputs(t *testing.T) {
	const bracket = "depth,stress,ok,loss\n1.5,180,true,3\n2.5,,false,2"
	for _, c := range []struct {
		name, log string
		options   record.ReadOptions
		want      string // variables, the first row's outputs, requirements and objectives
	}{
		{"named", bracket, record.ReadOptions{OutputCols: "stress"}, "[depth] [{stress 180}] none []"},
		{"limited", bracket, record.ReadOptions{Limited: "stress\nok\nabsent"}, "[depth] [{stress 180} {ok 1}] none []"},
		{"a limited variable", bracket, record.ReadOptions{Limited: "stress", XCols: "depth,stress"}, "[depth stress] [] none []"},
		{"a constraint", bracket, record.ReadOptions{ConstraintCols: "stress"}, "[depth] [{stress 180}] stress <= 0 []"},
		{"found in JSON", `{"a": 1, "loss": 2, "accuracy": 0.5}` + "\n" + `{"a": 2, "loss": 1, "accuracy": 0.7}`, record.ReadOptions{}, "[a] [{accuracy 0.5}] none []"},
		{"labelled", "trial 1: a=1 sag=4 loss=2\ntrial 2: a=3 sag=5 loss=1", record.ReadOptions{Limited: "sag"}, "[a] [{sag 4}] none []"},
		{"two objectives", "number,values_0,values_1,params_a,state\n0,1,2,3,COMPLETE", record.ReadOptions{FCol: "values_1"}, "[a] [{values_0 1}] none [{values_1 } {values_0 }]"},
	} {
		layout, evals, err := read(c.log, c.options)
		if err != nil {
			t.Fatalf("%s: %v", c.name, err)
		}
		if got := fmt.Sprint(layout.Variables, evals[0].Outputs, layout.Requirements, layout.Objectives); got != c.want {
			t.Errorf("%s: got %s, want %s", c.name, got, c.want)
		}
	}
}

func TestTooManyOutputs(t *testing.T) {
	const many = record.MaxOutputs + 1
	log := "f," + strings.Join(parse.Numbered("con", many), ",") + "\n1" + strings.Repeat(",2", many)
	if _, _, err := read(log, record.ReadOptions{OutputCols: fmt.Sprint("2-", many+1)}); err == nil || !strings.Contains(err.Error(), "over 200 outputs") {
		t.Errorf("those asked for: got %v, want a refusal", err)
	}
	layout, _, err := read(log, record.ReadOptions{})
	if err != nil || len(layout.Outputs) != record.MaxOutputs || !strings.Contains(fmt.Sprint(layout.Warnings), "not con201") {
		t.Errorf("those found: got %d outputs, %q and %v", len(layout.Outputs), layout.Warnings, err)
	}
}

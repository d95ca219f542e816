package monitor

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"dfotui/trace"
)

func TestATraceIsJudgedByAnyOfItsOutputs(t *testing.T) {
	const evaluations = `{"type":"eval","f":1,"x":[1],"outputs":{"lift":2,"sag":5}}
{"type":"eval","f":3,"x":[2],"outputs":{"lift":7,"sag":1}}
{"type":"eval","f":2,"x":[3],"outputs":{"lift":4,"sag":3}}
`
	const driven = `{"type":"header","version":1,"solver":"own","direction":"maximize","objective":"drag","variables":[{"name":"a"}]}
`
	const exported = `{"type":"header","version":1,"direction":"minimize"}
{"type":"event","kind":"layout","layout":{"objective":"drag","variables":["a"],"outputs":["lift","sag"],` +
		`"objectives":[{"name":"drag","direction":"minimize"},{"name":"lift","direction":"maximize"}]}}
`
	for _, c := range []struct {
		opening, objective string
		best               float64
		direction          trace.Direction
	}{
		{driven, "drag", 3, trace.Maximize},
		{driven, "sag", 1, trace.Minimize},
		{driven, "drag + 10*sag", 13, trace.Minimize},
		{exported, "drag", 1, trace.Minimize},
		{exported, "lift", 7, trace.Maximize},
		{strings.Replace(exported, "minimize", "maximize", 1), "drag", 3, trace.Maximize},
		{driven, "lfit", 0, ""},
	} {
		path := filepath.Join(t.TempDir(), "run.jsonl")
		if err := os.WriteFile(path, []byte(c.opening+evaluations), 0o644); err != nil {
			t.Fatal(err)
		}
		switch s, err := Load(path, trace.ReadOptions{FCol: c.objective}, Options{}); {
		case c.direction == "":
			if err == nil || !strings.Contains(err.Error(), "the outputs are lift, sag, drag") {
				t.Errorf("%s: got the error %v", c.objective, err)
			}
		case err != nil:
			t.Errorf("%s: %v", c.objective, err)
		case s.Best.F != c.best || s.Direction != c.direction:
			t.Errorf("%s: would %s to %g, want %s to %g", c.objective, s.Direction, s.Best.F, c.direction, c.best)
		}
	}
}

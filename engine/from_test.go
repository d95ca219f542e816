package engine

import (
	"bytes"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"dfotui/engine/monitor"
	"dfotui/engine/solver"
	"dfotui/trace"
)

func logOf(t *testing.T, table string) *Log {
	path := filepath.Join(t.TempDir(), "log.csv")
	if err := os.WriteFile(path, []byte(table), 0o644); err != nil {
		t.Fatal(err)
	}
	log, err := ReadLog(path, trace.ReadOptions{FCol: "cost"}, monitor.Options{})
	if err != nil {
		t.Fatal(err)
	}
	return log
}

func tilted(x []float64) float64 { return math.Pow(x[0]-0.3, 2) + 2*math.Pow(x[1]-0.6, 2) }

// tiltedLog has its columns in the other order.
func tiltedLog(t *testing.T) *Log {
	table := "b,a,cost\n"
	for i := range 12 {
		x := []float64{math.Mod(0.618*float64(i+1), 1), math.Mod(0.414*float64(i+1), 1)}
		table += fmt.Sprintf("%v,%v,%v\n", x[1], x[0], tilted(x))
	}
	return logOf(t, table)
}

func inBox(budget int) trace.Header {
	between := func(name string) trace.Variable {
		return trace.Variable{Name: name, Lower: new(0.0), Upper: new(1.0), NoStart: true}
	}
	return trace.Header{Variables: []trace.Variable{between("a"), between("b")}, Budget: budget}
}

// heir says what it was given, and walks on from its start.
var heir = &solver.Method{Name: "heir", Choices: true, Define: func(*solver.Options) solver.Run {
	return func(s *solver.Session) (string, error) {
		outdated := slices.DeleteFunc(slices.Clone(s.Known), func(k solver.Known) bool { return !k.Outdated })
		s.Note(fmt.Sprintf("%d known, %d outdated, from %.3f", len(s.Known), len(outdated), s.Start))
		for x := slices.Clone(s.Start); ; x[0] += s.Rand.Float64() / 100 {
			if err := s.Evaluate(solver.Request{Sample: s.NewSample(x, s.Draws(1)), N: 1, Role: trace.RoleTrial}); err != nil {
				return "", err
			}
		}
	}
}}

func TestARunFromALogSurvivesACrashAtAnyLine(t *testing.T) {
	for level, want := range map[float64]string{0: "14 known, 0 outdated, from [0.472 0.656]", 5: "18 known, 12 outdated, from [0.472 0.656]"} {
		t.Run(fmt.Sprint("raised by ", level), func(t *testing.T) {
			t.Parallel()
			path, calls := newPath(t), 0
			options := Options{Method: heir, From: []*Log{tiltedLog(t)}, Func: func(x []float64) (float64, error) {
				calls++
				return level + tilted(x), nil
			}}
			s := start(t, path, inBox(9), options).ends(t, trace.EndBudget)
			content := contentOf(t, path)
			if !bytes.Contains(content, []byte(want)) || s.Imported() != 12 || s.Calls != 9 || calls != 9 || s.Best.F < level {
				t.Fatalf("%d imported, %d calls, the best %+v, and no %q in\n%s", s.Imported(), s.Calls, s.Best, want, content)
			}
			options.From = nil
			for size := bytes.Index(content, []byte(`"eval":12`)); size < len(content)-100; size += 1 + bytes.IndexByte(content[size:], '\n') {
				crashed := cut(t, content, size)
				run, err := Resume(t.Context(), crashed, Changes{}, options)
				if !bytes.Contains(content[:size], []byte(`"check"`)) {
					if err == nil || !strings.Contains(err.Error(), "while it copied") {
						t.Fatalf("a part of the copy gave %v", err)
					}
					continue
				}
				calls = bytes.Count(content[:size], []byte(`"type":"call"`))
				again := background(t, run, err).ends(t, trace.EndBudget)
				if calls != 9 || again.Outdated() != s.Outdated() || again.Best.F < level {
					t.Fatalf("cut at %d: %d calls in all, and %d set aside", size, calls, again.Outdated())
				}
				if level == 0 {
					sameTrajectory(t, trajectory(t, crashed), trajectory(t, path))
				}
			}
		})
	}
}

func TestTheSameEvaluationIsTakenOverOnce(t *testing.T) {
	t.Parallel()
	first, options := newPath(t), Options{Method: heir, From: []*Log{tiltedLog(t)}, Func: func(x []float64) (float64, error) { return tilted(x), nil }}
	before := start(t, first, inBox(6), options).ends(t, trace.EndBudget)
	log, err := ReadLog(first, trace.ReadOptions{}, monitor.Options{})
	if err != nil {
		t.Fatal(err)
	}
	options.From = []*Log{log, options.From[0]}
	if s := start(t, newPath(t), inBox(6), options).ends(t, trace.EndBudget); s.Imported() != before.Rows {
		t.Errorf("%d were imported of %d", s.Imported(), before.Rows)
	}
}

func TestAVariableThatAChoiceSwitchesOffMayHaveNoValue(t *testing.T) {
	t.Parallel()
	log := logOf(t, "a,kind,b,cost\n0.11,plain,,1.5\n0.72,tuned,0.93,2.5\n0.35,plain,,3.5\n0.41,tuned,,4.5\n0.52,tuned,0.27,0.5\n")
	header := inBox(1)
	header.Variables = append(header.Variables, trace.Variable{Name: "kind", Choices: &trace.Choices{"tuned", "plain"}, NoStart: true})
	part, err := importLog(log, &header)
	if err != nil {
		t.Fatal(err)
	}
	var points [][]float64
	for _, eval := range part.evals {
		points = append(points, eval.X)
	}
	if got := fmt.Sprint(points); got != "[[0.11 0.5 1] [0.72 0.93 0] [0.35 0.5 1] [0.52 0.27 0]]" || !strings.Contains(fmt.Sprint(part.warnings), "1 evaluation with no value of b") {
		t.Errorf("the points are %s, with the warnings %q", got, part.warnings)
	}
}

func TestValuesThatShareTheirSeedsOnlyGuideTheSolver(t *testing.T) {
	t.Parallel()
	first, second, header := newPath(t), newPath(t), inBox(80)
	options := Options{SeededFunc: func(x []float64, seed int) (float64, error) { return tilted(x) + float64(seed%1000)/1e4, nil }}
	header.Solver = "vss"
	before := start(t, first, header, options).ends(t, trace.EndBudget)
	log, err := ReadLog(first, trace.ReadOptions{}, monitor.Options{})
	if err != nil {
		t.Fatal(err)
	}
	options.From, options.Method = []*Log{log}, heir
	start(t, second, inBox(4), options).ends(t, trace.EndBudget)
	run, err := Resume(t.Context(), second, Changes{Budget: new(6)}, options)
	s := background(t, run, err).ends(t, trace.EndBudget)
	var known, outdated int
	for _, event := range s.Events {
		fmt.Sscanf(event.Text, "%d known, %d outdated", &known, &outdated)
	}
	if known < before.Rows/2 || outdated != known || bytes.Count(contentOf(t, second), []byte(" known, ")) != 1 || s.Outdated() != 0 {
		t.Errorf("%d of %d are outdated for the solver, and %d for the monitor", outdated, known, s.Outdated())
	}
}

package tui

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"dfotui/engine/control"
	"dfotui/tui/internal/runs"
	"dfotui/tui/internal/runtest"
	"dfotui/tui/internal/ui"
)

func TestViewsOfADrivenRun(t *testing.T) {
	for _, c := range []struct {
		name          string
		width, height int
		keys          string
	}{
		{"charts-80x24", 80, 24, ""},
		{"charts-160x48", 160, 48, ""},
		{"charts-40x12", 40, 12, ""},
		{"charts-20x5", 20, 5, ""},
		{"enlarged", 80, 24, "enter z x"},
		{"editor", 80, 24, "t"},
		{"editor-40x12", 40, 12, "t tab"},
		{"question", 80, 24, "s"},
		{"evidence", 80, 30, "e"},
		{"point", 80, 24, "b down"},
		{"values", 80, 18, "v up"},
		{"about", 80, 28, "i"},
		{"workers", 80, 12, "4"},
		{"limits", 80, 12, "w"},
		{"output", 60, 12, "o"},
		{"help", 130, 36, "?"},
	} {
		s := runtest.WithRunner(withFixedAdvice(runtest.Driven()), control.Running)
		s.Status.Stderr = []string{"mesh: 40,112 cells", "solver: residual stalled at 3e-5"}
		s.Status.Workers, s.Status.Busy = []control.Worker{{Number: 1, Node: "node07", Call: 401, Since: 4801}, {Number: 2, Node: "node08", Since: 4800}}, 0.62
		s.Status.Limits = &control.Limits{Budget: new(50000), Workers: 2}
		v := viewOne(t, c.width, c.height, s)
		v.press(c.keys)
		golden(t, c.name, v.screen())
	}
}

func TestViewOfALogInASCII(t *testing.T) {
	v := viewOne(t, 80, 24, runtest.WithoutRunner(withFixedAdvice(runtest.Log(runtest.Descent(400, 1)))))
	v.ascii = true
	golden(t, "log-ascii", v.screen())
}

func TestViewOfSeveralRuns(t *testing.T) {
	var options Options
	var sights []runs.State
	for i, state := range []control.State{control.NoRunner, control.Paused, control.Dead, control.Running} {
		options.Paths = append(options.Paths, fmt.Sprintf("runs/job-%d.jsonl", 8+i))
		sights = append(sights, runtest.WithRunner(withFixedAdvice(runtest.Log(runtest.Descent(400-70*i, uint64(2*i)))), state))
	}
	golden(t, "list", newViewer(t, options, 80, 24, sights...).screen())
}

func TestViewOfAProfile(t *testing.T) {
	t.Setenv("LC_ALL", "C.UTF-8")
	var out strings.Builder
	profile := Profile{Title: "Runs solved", XLabel: "calls ÷ fewest", From: 1, To: 100, Log: true, Curves: []Curve{
		{"quick", func(x float64) float64 { return min(0.5+x/20, 0.8) }},
		{"thorough", func(x float64) float64 { return math.Log10(x) / 2 }}}}
	if err := profile.Print(&out, 60); err != nil {
		t.Fatal(err)
	}
	golden(t, "profile", strings.TrimSuffix(out.String(), "\n"))
}

// BenchmarkFrame is a seek and its frame. The cost should follow the size of the screen, not the length of the run.
func BenchmarkFrame(b *testing.B) {
	for _, rows := range []int{10_000, 1_000_000} {
		run := runtest.WithoutRunner(runtest.Log(runtest.Descent(rows, uint64(rows/200))))
		for _, size := range [][2]int{{80, 24}, {160, 48}} {
			b.Run(fmt.Sprintf("%d rows at %dx%d", rows, size[0], size[1]), func(b *testing.B) {
				v := newViewer(b, Options{Paths: []string{"large.csv"}, Replay: true}, size[0], size[1], run)
				for i := 0; b.Loop(); i++ {
					v.press(ui.If(i%10 == 0, "end", "down"))
				}
			})
		}
	}
}

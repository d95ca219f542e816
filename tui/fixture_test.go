package tui

import (
	"flag"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"
	"unicode/utf8"

	tea "charm.land/bubbletea/v2"
	"github.com/charmbracelet/x/ansi"

	"dfotui/engine/monitor"
	"dfotui/engine/stop"
	"dfotui/trace"
	"dfotui/tui/internal/runs"
)

var update = flag.Bool("update", false, "rewrite the golden views")

func golden(t *testing.T, name, got string) {
	t.Helper()
	path := filepath.Join("testdata", name+".golden")
	if *update {
		if err := os.WriteFile(path, []byte(got+"\n"), 0o644); err != nil {
			t.Fatal(err)
		}
	}
	if want, err := os.ReadFile(path); err != nil || string(want) != got+"\n" {
		t.Errorf("%s differs (%v); if that is meant, run go test ./tui -update. Got:\n%s\nwant:\n%s", path, err, got, want)
	}
}

// withFixedAdvice keeps the golden views apart from the verdict's rule and wording, which have tests of their own.
func withFixedAdvice(s *monitor.Snapshot) *monitor.Snapshot {
	fixed := *s
	fixed.Forecast = nil
	fixed.Warnings = s.Layout.Warnings
	fixed.Recommended = &monitor.Recommendation{F: 12.401, SE: 0.002, Low: 12.397, High: 12.405, Point: trace.Point{3.001, 0}, X: []float64{3.001, 0}}
	fixed.Verdict = stop.Verdict{State: stop.Slowing, Reason: "φ1 is met, but recent values still spread over 31 noise levels",
		Outlook: []string{"the verdict could turn at #480 at the earliest"},
		Evidence: []stop.Evidence{
			{Name: "a test is met", Holds: true, Detail: "φ1"},
			{Name: "values have gathered", Detail: "the median of the last 20 lies 31 noise levels above the best"}}}
	return &fixed
}

// viewer is a model that is given its runs' news, and never starts to watch their files.
type viewer struct {
	*model
	t testing.TB
}

func newViewer(t testing.TB, options Options, width, height int, sights ...runs.State) viewer {
	t.Setenv("LC_ALL", "C.UTF-8")
	v := viewer{newModel(t.Context(), options), t}
	v.Init()
	v.Update(tea.WindowSizeMsg{Width: width, Height: height})
	for i, s := range sights {
		v.tell(i, s)
	}
	return v
}

func viewOne(t testing.TB, width, height int, s runs.State) viewer {
	return newViewer(t, Options{Paths: []string{"wing.jsonl"}}, width, height, s)
}

func (v viewer) tell(run int, s runs.State) {
	v.runs.All[run].Source.Publish(s)
	v.now = time.Now()
	v.update(clockMsg{})
}

var specialKeys = map[string]rune{"enter": tea.KeyEnter, "tab": tea.KeyTab, "esc": tea.KeyEscape, "backspace": tea.KeyBackspace, "space": tea.KeySpace,
	"left": tea.KeyLeft, "right": tea.KeyRight, "up": tea.KeyUp, "down": tea.KeyDown, "home": tea.KeyHome, "end": tea.KeyEnd, "pgdown": tea.KeyPgDown}

// press takes keys separated by blanks, draws after each as the program does, and waits for the editor's previews.
func (v viewer) press(keys string) (last tea.Cmd) {
	for key := range strings.FieldsSeq(keys) {
		v.View()
		msg := tea.KeyPressMsg{Code: specialKeys[key]}
		if msg.Code == 0 {
			msg.Code, _ = utf8.DecodeRuneInString(key)
			msg.Text = key
		}
		if key == "space" {
			msg.Text = " "
		}
		v.now = time.Now()
		last = v.update(msg)
		if last != nil && v.editor.IsOpen() {
			v.update(last())
		}
	}
	return last
}

// screen stops the clock at the moment when the runs were opened.
func (v viewer) screen() string {
	v.View()
	for cmd := v.tabs.Background(false); cmd != nil; cmd = v.tabs.Background(false) {
		v.update(cmd())
	}
	v.now = v.runs.All[0].Opened
	return ansi.Strip(v.View().Content)
}

func (v viewer) shows(texts ...string) {
	v.t.Helper()
	screen := v.screen()
	for _, text := range texts {
		if !strings.Contains(screen, text) {
			v.t.Errorf("no %q on:\n%s", text, screen)
		}
	}
}

func (v viewer) hides(text string) {
	v.t.Helper()
	if screen := v.screen(); strings.Contains(screen, text) {
		v.t.Errorf("%q is on:\n%s", text, screen)
	}
}

package tui

import (
	"fmt"
	"os"
	"regexp"
	"strings"
	"testing"

	"dfotui/tui/internal/keys"
	"dfotui/tui/internal/runtest"
	"dfotui/tui/internal/ui"
)

func TestTheManualHasTheRealKeyTable(t *testing.T) {
	want := "| Where | Key | Does |\n|---|---|---|\n"
	for _, group := range newModel(t.Context(), Options{}).keyTable() {
		for i, b := range group.Bindings {
			want += fmt.Sprintf("| %s | `%s` | %s |\n", ui.If(i == 0, group.Title, ""), strings.Join(b.Names(), "` `"), b.Help)
		}
	}
	const path = "../docs/appendix/keys.md"
	manual, err := os.ReadFile(path)
	if *update && err == nil {
		manual = regexp.MustCompile(`\| Where .*\n(\|.*\n)+`).ReplaceAllLiteral(manual, []byte(want))
		err = os.WriteFile(path, manual, 0o644)
	}
	if err != nil || !strings.Contains(string(manual), want+"\n") {
		t.Errorf("docs/appendix/keys.md (%v) should hold:\n%s", err, want)
	}
}

func TestNoKeyIsShadowedByAnEarlierOne(t *testing.T) {
	for _, replay := range []bool{false, true} {
		for _, pressed := range strings.Fields("e b v i o c 6") {
			v := newViewer(t, Options{Paths: []string{"a", "b"}, Replay: replay}, 80, 24, runtest.WithoutRunner(runtest.Beams("none")))
			v.show(v.runs.All[0])
			v.press(pressed)
			v.tabs.Charts.Cursor = 1 // a cursor takes the arrows from the player
			taken := map[string]keys.Scope{}
			for _, b := range v.keyTable().Active(keys.Everywhere) {
				for key := range strings.FieldsSeq(b.Keys) {
					if b.In&^taken[key] == 0 {
						t.Errorf("%s can never %s", key, b.Help)
					}
					taken[key] |= b.In
				}
			}
		}
	}
}

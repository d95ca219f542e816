package tui

import (
	"fmt"
	"os"
	"strings"
	"testing"
)

func TestTheManualHasTheRealKeyTable(t *testing.T) {
	want := "| Where | Key | Does |\n|---|---|---|\n"
	for _, group := range keyTable() {
		for i, b := range group.bindings {
			want += fmt.Sprintf("| %s | `%s` | %s |\n", choose(i == 0, group.title, ""), strings.Join(b.names(), "` `"), b.help)
		}
	}
	manual, err := os.ReadFile("../docs/screen.md")
	if err != nil || !strings.Contains(string(manual), want+"\n") {
		t.Errorf("docs/screen.md (%v) should hold:\n%s", err, want)
	}
}

func TestNoKeyIsShadowedByAnEarlierOne(t *testing.T) {
	for _, replay := range []bool{false, true} {
		m := &model{options: Options{Replay: replay}}
		taken := map[string]scope{}
		for _, group := range keyTable() {
			for _, b := range group.bindings {
				if b.when != nil || group.when != nil && !group.when(m) {
					continue
				}
				for key := range strings.FieldsSeq(b.keys) {
					if b.in&^taken[key] == 0 {
						t.Errorf("%s can never %s", key, b.help)
					}
					taken[key] |= b.in
				}
			}
		}
	}
}

package tabs

import (
	"regexp"
	"testing"

	"dfotui/engine/control"
	"dfotui/trace"
	"dfotui/tui/internal/runtest"
)

func TestAHostThatHasDroppedOutIsShownWithItsReason(t *testing.T) {
	now := runtest.WithRunner(runtest.SlowPair(), control.Running)
	now.Status.Elapsed = 70
	now.Status.Workers = []control.Worker{{Number: 1, Node: "n1", Call: 9, Since: 69}, {Number: 2, Call: 8, Since: 1, Waiting: true}}
	now.Status.Dropouts = []control.Dropout{{Host: "n2", Reason: "No route to host\x1b[2J", RetryIn: 16}}
	v := open(t, 80, 24, now)
	v.press("4")
	want := regexp.MustCompile(`(?s)2 workers, 1 host out.*#8 +1m09s +no host yet.*Dropped out.*! n2 +next try in 16s +No route to host`)
	if screen := v.screen(); !want.MatchString(screen) || regexp.MustCompile("! straggler|\x1b").MatchString(screen) {
		t.Errorf("got:\n%s", screen)
	}
}

func TestALiveSearchSaysWhatItIsDoing(t *testing.T) {
	s := *runtest.Driven()
	s.Iter = &trace.Iter{Phase: "sampling the box"}
	open(t, 80, 20, runtest.WithRunner(&s, control.Running)).shows("sampling the box")
	open(t, 80, 20, runtest.WithRunner(&s, control.Paused)).hides("sampling the box")
}

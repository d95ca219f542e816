package monitor

import (
	"os"
	"path/filepath"
	"testing"
	"time"

	"dfotui/trace"
)

func TestFeedFollowsAFile(t *testing.T) {
	path := filepath.Join(t.TempDir(), "log.csv")
	feed := NewFeed(trace.Follow(path, trace.ReadOptions{}), Options{})
	await := func(what string, holds func(Update) bool) {
		t.Helper()
		for deadline := time.After(30 * time.Second); ; {
			select {
			case update := <-feed.Updates():
				if holds(update) {
					return
				}
			case <-deadline:
				t.Fatalf("no update showed %s", what)
			}
		}
	}
	write := func(content string) {
		if err := os.WriteFile(path+".new", []byte(content), 0o600); err != nil {
			t.Fatal(err)
		}
		if err := os.Rename(path+".new", path); err != nil {
			t.Fatal(err)
		}
	}
	await("a missing file", func(u Update) bool { return u.Missing && u.Snapshot.Evaluations == 0 })
	write("f,x1\n3,0\n1,1\n2,2\n9,3")
	await("three whole rows", func(u Update) bool { return u.Snapshot.Evaluations == 3 && !u.Grew.IsZero() })
	feed.SetOptions(Options{Direction: trace.Maximize})
	await("the new direction", func(u Update) bool { return u.Snapshot.Best.F == 3 })
	write("f,x1\n7,5\n")
	await("the new file", func(u Update) bool { return u.Snapshot.Evaluations == 1 })
	feed.Close()
	for range feed.Updates() {
		// Close must have closed the channel, or this never ends.
	}
}

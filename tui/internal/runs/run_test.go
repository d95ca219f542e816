package runs

import (
	"testing"

	"dfotui/trace"
)

func TestChangesReachTheWatcher(t *testing.T) {
	set := NewSet(Options{Replay: true})
	set.Add(t.Context(), []string{"wing.csv"})
	r := set.All[0]
	r.setSettings(trace.Settings{Noise: &trace.GivenNoise{Rel: 0.02}})
	r.SetReading(trace.ReadOptions{FCol: "lift"})
	r.SetReading(trace.ReadOptions{FCol: "drag"})
	if got := (<-r.Source.judging).Settings.String(); got != "noise-rel=0.02" {
		t.Errorf("the settings are %s", got)
	}
	if got := (<-r.Source.reading).FCol; got != "drag" {
		t.Errorf("the objective is %s", got)
	}
}

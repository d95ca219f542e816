package columns

import (
	"fmt"
	"strings"
	"testing"

	"dfotui/engine/monitor"
	"dfotui/themes"
	"dfotui/trace"
	"dfotui/tui/internal/canvas"
	"dfotui/tui/internal/runs"
	"dfotui/tui/internal/ui"
)

// opened shows the screen for a run that has such columns.
func opened(t *testing.T, columns ...trace.Column) *Model {
	set := runs.NewSet(runs.Options{Replay: true})
	set.Add(t.Context(), []string{"log.csv"})
	judge := monitor.New(monitor.Options{})
	judge.AddBatch(trace.Batch{Layout: trace.Layout{Columns: columns}})
	r := set.All[0]
	r.Snapshot, r.Loaded = judge.Snapshot(), true
	m := New(r, func(ui.Line) {})
	m.show()
	return m
}

func column(name string, role trace.ColumnRole) trace.Column {
	return trace.Column{Name: name, Key: name, Role: role, Numeric: true, First: []string{name, "2"}}
}

func TestPassingThroughTheObjectiveGivesItBack(t *testing.T) {
	m := opened(t, column("n", trace.ColumnCounter), column("a", trace.ColumnVariable), column("loss", trace.ColumnObjective))
	m.Index = 0
	for _, want := range []string{
		"--f-col loss --x-cols n,a", "--f-col loss --x-cols a --output-cols n", "--f-col loss --x-cols a --constraint-cols n",
		"--f-col loss --x-cols a --ignore-cols n", "--f-col n --x-cols a --output-cols loss", "--f-col loss --x-cols a",
	} {
		m.give(m.choice.next(0, 1))
		if got := m.run.Reading().Roles.Flags(); got != want {
			t.Fatalf("got %s, want %s", got, want)
		}
	}
}

func TestColumnsWithNoNamesAreListedAsRanges(t *testing.T) {
	var columns []trace.Column
	for i := range 6 {
		columns = append(columns, trace.Column{Key: fmt.Sprint(i + 1), Role: trace.ColumnVariable, Numeric: true, Unnamed: true})
	}
	m := opened(t, columns...)
	m.Index = 4
	m.give(trace.ColumnObjective)
	if got, want := m.run.Reading().Roles, (trace.Roles{FCol: "5", XCols: "1-4,6", Width: 6}); got != want {
		t.Errorf("got %+v, want %+v", got, want)
	}
}

func TestAnyNameIsDrawnAsTextAtAnySize(t *testing.T) {
	const hostile = "\x1b]0;title\a名前"
	m := opened(t, column(hostile, trace.ColumnObjective), column(strings.Repeat("long", 50), trace.ColumnVariable), column("", trace.ColumnTime))
	for width := 30; width < 130; width += 11 {
		for height := 4; height < 30; height += 3 {
			screen := canvas.New(width, height, false)
			m.Draw(screen)
			if drawn := screen.Render(themes.New("mono", themes.Terminal{})); strings.Contains(drawn, "\x1b]") || !strings.Contains(drawn, "objective") && height > 6 {
				t.Fatalf("at %d by %d:\n%s", width, height, drawn)
			}
		}
	}
}

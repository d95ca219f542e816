package papers

import (
	"context"
	"errors"
	"math"
	"testing"

	"dfotui/engine/study"
)

// quick runs an experiment, and checks the shape of its tables.
func quick(t *testing.T, run func(context.Context, Options) ([]study.Table, error)) []study.Table {
	t.Helper()
	if testing.Short() {
		t.Skip("heavy numerics")
	}
	tables, err := run(t.Context(), Options{Quick: true, Seed: 1})
	if err != nil {
		t.Fatal(err)
	}
	for _, table := range tables {
		for _, row := range table.Rows {
			if len(row) != len(table.Columns) {
				t.Fatalf("%s: the row %v does not fit %v", table.Name, row, table.Columns)
			}
		}
	}
	return tables
}

// The expected means come from 100,000 replications of an independent program, and the
// margins are four standard errors of the 20 here.
func TestAndradottirsTable(t *testing.T) {
	rows := quick(t, andradottir)[0].Rows
	for i, want := range []struct{ mean, margin float64 }{{99.918, 0.012}, {99.804, 0.04}, {64.2, 6.3}, {1.25, 4.9}, {0.07, 1}, {0, 0.1}} {
		if got := rows[i][2].Value(); math.Abs(got-want.mean) > want.margin {
			t.Errorf("%v: want %g ± %g", rows[i], want.mean, want.margin)
		}
	}
}

func TestOnlyArmijosRuleIsMonotone(t *testing.T) {
	for _, table := range quick(t, krejicIndices) {
		for _, row := range table.Rows {
			efficiency, nonmonotonicity := row[2].Value(), row[4].Value()
			if !(efficiency > 0 && efficiency <= 1) || (nonmonotonicity == 0) != (row[1].String() == "B1") {
				t.Errorf("%s: %v", table.Name, row)
			}
		}
	}
}

func TestIndicesFollowTheirDefinitions(t *testing.T) {
	one := grid{{{cost: 10, nonmonotone: 0.2}, {cost: 30, nonmonotone: 0.4}}, {{cost: 100}, {cost: 100}}}
	other := grid{{{cost: 40}, {cost: 40}}, {{cost: 25}, {cost: 25}}}
	rivals := []grid{one, other}
	if a, b := one.efficiency(rivals).Value(), other.efficiency(rivals).Value(); a != (1+0.25)/2 || b != (0.5+1)/2 {
		t.Errorf("the efficiencies are %g and %g", a, b)
	}
	// For a plain mean, the jackknife gives the usual standard error.
	if got, want := one.nonmonotonicity().String(), study.Estimate(0.15, 0.05).String(); got != want {
		t.Errorf("the nonmonotonicity is %s, want %s", got, want)
	}
}

func TestAdaptiveScheduleIsCheaperOnTheRegression(t *testing.T) {
	for _, row := range quick(t, krejicSchedules)[0].Rows {
		if !(row[3].Value() > 1) {
			t.Errorf("%v", row)
		}
	}
}

func TestQuasiNewtonBeatsTheBaseline(t *testing.T) {
	rows := quick(t, bollapragada)[0].Rows
	for i := 0; i < len(rows); i += 3 {
		norm, innerProduct, baseline := rows[i][4].Value(), rows[i+1][4].Value(), rows[i+2][4].Value()
		if !(10*max(norm, innerProduct) < baseline && baseline < rows[i+2][2].Value()) {
			t.Errorf("%v", rows[i:i+3])
		}
	}
}

func TestGapBoundHolds(t *testing.T) {
	for _, row := range quick(t, gapCoverage)[0].Rows {
		if confidence, held := row[2].Value(), row[3].Value(); held < confidence-0.1 {
			t.Errorf("%v", row)
		}
	}
}

func TestCancellingEndsEveryExperiment(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	for _, experiment := range All() {
		if _, err := experiment.Run(ctx, Options{}); !errors.Is(err, context.Canceled) {
			t.Errorf("%s returned %v", experiment.Name, err)
		}
	}
}

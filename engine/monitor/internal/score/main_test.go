package main

import (
	"testing"

	"dfotui/internal/synthetic"
)

// The bands are about three points either side of the figures as measured. A change of the rule that
// leaves them should be made on purpose, and with the manual's table.
func TestSavedAndPremature(t *testing.T) {
	if testing.Short() {
		t.Skip("it judges hundreds of runs")
	}
	for family, want := range map[synthetic.Family]struct {
		saved     float64
		premature int
	}{
		synthetic.Local: {87, 0}, synthetic.LineSearch: {52, 0}, synthetic.Population: {38, 1},
		synthetic.ModelBased: {70, 1}, synthetic.Restarting: {32, 1}, synthetic.Random: {19, 1},
	} {
		t.Run(string(family), func(t *testing.T) {
			t.Parallel()
			got := score(suite(family, 1, 2))
			if saved := percent(got.saved, got.evaluations); saved < want.saved-3 || saved > want.saved+3 || got.premature > want.premature || got.alarms > 1 {
				t.Errorf("%s, want %+v", got.format(string(family)), want)
			}
		})
	}
}

package study

import (
	"math"
	"slices"
	"strings"
	"testing"
)

var never = math.Inf(1)

func wantShares(t *testing.T, curve Curve, at, want []float64) {
	t.Helper()
	var got []float64
	for _, x := range at {
		got = append(got, curve.Share(x))
	}
	if !slices.Equal(got, want) {
		t.Errorf("%s at %v is %v, want %v", curve.Name, at, got, want)
	}
}

func TestPerformanceProfileWithTiesAndFailures(t *testing.T) {
	// The runs: a tie, a win for b by 3, one that only a solves, and one that none does.
	profile := performanceProfile("p", "", "ratio", "", []string{"a", "b", "c"}, [][]float64{
		{10, 60, 7, never},
		{10, 20, never, never},
		{never, never, never, never},
	})
	at := []float64{0.99, 1, 2.99, 3, never}
	wantShares(t, profile.Curves[0], at, []float64{0, 0.5, 0.5, 0.75, 0.75})
	wantShares(t, profile.Curves[1], at, []float64{0, 0.5, 0.5, 0.5, 0.5})
	wantShares(t, profile.Curves[2], at, []float64{0, 0, 0, 0, 0})

	var out strings.Builder
	if err := profile.Table().WriteCSV(&out); err != nil || out.String() != "ratio,a,b,c\n1,0.5,0.5,0\n3,0.75,0.5,0\n" {
		t.Errorf("got %q, %v", out.String(), err)
	}
}

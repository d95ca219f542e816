package noiseest

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/floats/scalar"
)

var ecnoiseVector = []float64{
	1.0033434181681138, 1.010883444585433, 1.0205688273307196, 1.0325863607679024,
	1.0412575418230983, 1.0496328588251613, 1.0591495758387885,
}

func TestDifferenceTableOnTheTestVector(t *testing.T) {
	for _, factor := range []float64{1, -1e300, 1e-290} {
		values := make([]float64, len(ecnoiseVector))
		for i, value := range ecnoiseVector {
			values[i] = factor * value
		}
		table := equallySpaced(values)
		if table.Order != 2 || !scalar.EqualWithinRel(table.Level()/math.Abs(factor), 8.68521433480028e-4, 1e-11) {
			t.Errorf("times %g: order %d, level %v", factor, table.Order, table.Level())
		}
	}
}

func TestDifferenceTableFindsNoNoiseWhereItCannot(t *testing.T) {
	for name, c := range map[string]struct {
		values []float64
		flat   bool
	}{
		"smooth":   {[]float64{1, 2, 4, 8, 16, 32, 64}, false},
		"rounded":  {[]float64{1, 1, 1, 2, 2, 2, 3}, true},
		"constant": {[]float64{5, 5, 5, 5, 5, 5, 5}, true},
		"short":    {[]float64{1, 3, 2}, false},
		"empty":    {},
	} {
		if table := equallySpaced(c.values); table.Flat != c.flat || !math.IsNaN(table.Level()) {
			t.Errorf("%s: got %+v", name, table)
		}
	}
}

func TestDifferenceTableStepsOverAFailure(t *testing.T) {
	values := []float64{0, 100, 200, math.NaN(), 400, 500, 600, 700, 800}
	for i, value := range ecnoiseVector {
		values[i] += value
	}
	values[7], values[8] = values[7]+1.069, values[8]+1.077
	if level := equallySpaced(values).Level(); !(level > 3e-4 && level < 2e-3) {
		t.Errorf("level %v: the gap was read as noise", level)
	}
}

func equallySpaced(values []float64) differenceTable {
	positions := make([]float64, len(values))
	for i := range positions {
		positions[i] = float64(i)
	}
	return tabulate(finitePairs(positions, values))
}

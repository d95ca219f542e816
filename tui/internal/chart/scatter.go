package chart

import (
	"math"
	"slices"

	"dfotui/themes"
	"dfotui/tui/internal/canvas"
)

// A braille cell has 2 by 4 dots. brailleDots gives the bit of each, by row from the top and column.
var brailleDots = [4][2]rune{{0x01, 0x08}, {0x02, 0x10}, {0x04, 0x20}, {0x40, 0x80}}

const brailleBlank = 0x2800

// binsPerCell is enough for a cloud that shows where most values lie, as well as its extremes.
const binsPerCell = 4

func drawScatter(plot canvas.Area, s scale, source Source) {
	cells := make([]rune, plot.W*plot.H)
	for i, bin := range source(plot.W * binsPerCell) {
		x, side := i/binsPerCell, i%binsPerCell*2/binsPerCell
		for _, value := range []float64{bin.Min, bin.Max, bin.Last} {
			if math.IsNaN(value) {
				continue
			}
			dot := int((float64(s.rows) - 0.5 - s.height(value)) * 4)
			cells[dot/4*plot.W+x] |= brailleDots[dot%4][side]
		}
	}
	for i, dots := range cells {
		if dots != 0 {
			plot.Set(i%plot.W, i/plot.W, brailleBlank+dots, themes.Muted)
		}
	}
}

// bulk is the range of a scatter without its outliers, which would flatten everything else.
func bulk(source Source) (low, high float64) {
	const samples = 64
	var values []float64
	for _, bin := range source(samples) {
		if !math.IsNaN(bin.Last) {
			values = append(values, bin.Last)
		}
	}
	if len(values) == 0 {
		return math.NaN(), math.NaN()
	}
	slices.Sort(values)
	outliers := len(values) / 8
	return values[outliers], values[len(values)-1-outliers]
}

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

// samplesPerCell is enough for a cloud that shows where most values lie.
const samplesPerCell = 8

// drawScatter plots a sample of the values, and the lowest and highest of each column.
func drawScatter(plot canvas.Area, s scale, source Source) {
	cells := make([]rune, plot.W*plot.H)
	dot := func(x, side int, value float64) {
		if !math.IsNaN(value) {
			y := int((float64(s.rows) - 0.5 - s.height(value)) * 4)
			cells[y/4*plot.W+x] |= brailleDots[y%4][side]
		}
	}
	bins := source(plot.W * samplesPerCell)
	for x := range plot.W {
		column := bins[x*samplesPerCell:][:samplesPerCell]
		low, high := -1, -1
		for i, bin := range column {
			if math.IsNaN(bin.Last) {
				continue
			}
			dot(x, 2*i/samplesPerCell, bin.Last)
			if low < 0 || bin.Min < column[low].Min {
				low = i
			}
			if high < 0 || bin.Max > column[high].Max {
				high = i
			}
		}
		if low >= 0 {
			dot(x, 2*low/samplesPerCell, column[low].Min)
			dot(x, 2*high/samplesPerCell, column[high].Max)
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
	outliers := len(values) / 16
	return values[outliers], values[len(values)-1-outliers]
}

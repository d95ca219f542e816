package noiseest

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// The most variables for which a full quadratic, and one with no cross terms, are cheap enough.
const (
	fullModelDim     = 14
	diagonalModelDim = 60
)

// modelSize is how many samples a local model is fitted to.
func modelSize(dim int) int {
	terms := 4
	if dim <= fullModelDim {
		terms = (dim + 1) * (dim + 2) / 2
	} else if dim <= diagonalModelDim {
		terms = 2*dim + 1
	}
	return terms*2 + 30
}

// A basis is a set of orthonormal columns, each with one entry a sample.
type basis [][]float64

// add orthonormalizes the column in place, and appends it. A column that depends on the
// others is dropped, so points on a line or a plane get a model of that line or plane.
func (b *basis) add(column []float64) {
	before := floats.Norm(column, 2)
	b.remove(column)
	if after := math.Sqrt(floats.Dot(column, column)); after > 1e-7*before {
		floats.Scale(1/after, column)
		*b = append(*b, column)
	}
}

// remove subtracts from the column its projection on the basis, by modified Gram-Schmidt.
func (b basis) remove(column []float64) {
	for _, q := range b {
		floats.AddScaled(column, -floats.Dot(q, column), q)
	}
}

// quadratics returns a basis for the fullest quadratic model that is cheap enough in so many variables.
func quadratics(samples []Sample, m metric, centre []float64) basis {
	columns := make([][]float64, 0, len(m))
	for j, weight := range m {
		if weight == 0 {
			continue
		}
		column := make([]float64, len(samples))
		for i, s := range samples {
			if s.has(j) {
				column[i] = (s.X[j] - centre[j]) * weight
			}
		}
		columns = append(columns, column)
	}
	var b basis
	b.add(slices.Repeat([]float64{1}, len(samples)))
	product := func(u, v []float64) []float64 { return floats.MulTo(make([]float64, len(u)), u, v) }
	switch {
	case len(m) <= fullModelDim:
		for _, column := range columns {
			b.add(column)
		}
		// Products of the orthonormal columns stay well conditioned in a narrow valley.
		linear := b[1:]
		for i, u := range linear {
			for _, v := range linear[:i+1] {
				b.add(product(u, v))
			}
		}
	case len(m) <= diagonalModelDim:
		for _, column := range columns {
			b.add(product(column, column))
			b.add(column)
		}
	default:
		along, squares := make([]float64, len(samples)), make([]float64, len(samples))
		// Only the direction of travel, and the distance from the centre.
		for _, column := range columns {
			half := len(column) / 2
			floats.AddScaled(along, floats.Sum(column[len(column)-half:])-floats.Sum(column[:half]), column)
			floats.Add(squares, floats.MulTo(column, column, column))
		}
		b.add(product(along, along))
		b.add(along)
		b.add(squares)
	}
	return b
}

// A fit is a local quadratic fitted by least squares, with each sample's residual and leverage.
type fit struct {
	samples  []Sample
	residual []float64
	leverage []float64
}

// fitModel fits the samples whose values are near the median. Those far up a slope would distort the model.
func fitModel(samples []Sample, m metric, centre []float64) fit {
	values := sortedValues(samples)
	middle := quantile(values, 0.5)
	unit := middle - values[len(values)/10]
	if !(unit > 0) || math.IsInf(unit, 0) {
		return fit{}
	}
	var f fit
	for _, s := range samples {
		if math.Abs(s.F-middle) <= nearSpreads*unit {
			f.samples = append(f.samples, s)
			f.residual = append(f.residual, (s.F-middle)/unit)
		}
	}
	b := quadratics(f.samples, m, centre)
	b.remove(f.residual)
	floats.Scale(unit, f.residual)
	f.leverage = make([]float64, len(f.samples))
	for _, q := range b {
		for i, value := range q {
			f.leverage[i] += value * value
		}
	}
	return f
}

// level is the noise of one call, from the studentized residuals, or NaN with too few degrees of freedom.
func (f fit) level() float64 {
	var sizes []float64
	var freedom float64
	for i, residual := range f.residual {
		if free := 1 - f.leverage[i]; free > 0.1 {
			sizes = append(sizes, math.Abs(residual)*math.Sqrt(float64(f.samples[i].Calls)/free))
			freedom += free
		}
	}
	if freedom < fewestPairs {
		return math.NaN()
	}
	return scatter(sizes)
}

// radius is the size of the fitted neighbourhood: the geometric mean, over the variables,
// of the samples' mean distance from the centre.
func (f fit) radius(m metric, centre []float64) float64 {
	var sum, count float64
	for j, weight := range m {
		var spread float64
		for _, s := range f.samples {
			if s.has(j) {
				spread += math.Abs(s.X[j] - centre[j])
			}
		}
		if weight > 0 && spread > 0 {
			sum += math.Log(spread / float64(len(f.samples)))
			count++
		}
	}
	return math.Exp(sum / count)
}

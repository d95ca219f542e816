package importance

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/optimize"
	"gonum.org/v1/gonum/stat"
)

// generated is a random objective on the unit cube. Only the first half of its variables, rounded up, have an effect.
func generated(r *rand.Rand, d, shape int) func(x []float64) float64 {
	active := (d + 1) / 2
	centre, weight := make([]float64, active), make([]float64, active)
	for j := range centre {
		centre[j], weight[j] = 0.2+0.6*r.Float64(), 4*math.Exp(r.NormFloat64())
	}
	return func(x []float64) (sum float64) {
		for j, c := range centre {
			switch gap := x[j] - c; shape {
			case 1:
				sum += weight[j] * square(gap+0.7*(x[(j+1)%active]-centre[(j+1)%active]))
			case 2:
				sum += weight[j] * (square(gap) + 0.05*(1-math.Cos(12*gap)))
			case 3:
				sum += weight[j] * math.Abs(gap) / 3
			default:
				sum += weight[j] * square(gap)
			}
		}
		if shape == 4 {
			return math.Expm1(min(sum, 30))
		}
		return sum
	}
}

// trueShares are the total effects over the ranges of the better nine tenths of a run.
func trueShares(run []Evaluation, truth func([]float64) float64) []float64 {
	r, better := seeded(0), slices.SortedFunc(slices.Values(run), byValue)[:len(run)*9/10]
	lows, highs := slices.Clone(better[0].X), slices.Clone(better[0].X)
	for _, e := range better {
		for j, x := range e.X {
			lows[j], highs[j] = min(lows[j], x), max(highs[j], x)
		}
	}
	draw := func(j int) float64 { return lows[j] + r.Float64()*(highs[j]-lows[j]) }
	x, effects := make([]float64, len(lows)), make([]float64, len(lows))
	for j := range x {
		x[j] = draw(j)
	}
	for k := range 400 * len(x) {
		j, before := k%len(x), truth(x)
		x[j] = draw(j)
		effects[j] += square(truth(x) - before)
	}
	floats.Scale(1/floats.Sum(effects), effects)
	return effects
}

// quality holds a 1 or a 0 for each variable that a figure applies to.
type quality map[string][]float64

func (q quality) add(figure string, holds bool) {
	q[figure] = append(q[figure], 0)
	if holds {
		q[figure][len(q[figure])-1] = 1
	}
}

func (q quality) judge(run []Evaluation, truth func([]float64) float64, noise float64) {
	best, got := slices.MinFunc(run, byValue).X, analyzeBest(run, noise)
	shares := trueShares(run, truth)
	for j, v := range got.Numeric {
		q.add("share-off", math.Abs(v.Share-shares[j]) > 0.2)
		q.add("shared", !math.IsNaN(v.Share))
		if j >= (len(best)+1)/2 {
			q.add("idle-any", v.Good.Extent == Any)
			q.add("idle-cut", v.Good.Extent == Some)
			continue
		}
		q.add("ranged", v.Good.Extent != Unknown)
		loss := func(x float64) float64 { return truth(slices.Replace(slices.Clone(best), j, j+1, x)) - truth(best) }
		worst := max(loss(v.Good.Low), loss(v.Good.High))
		q.add("wrong", v.Good.Extent != Unknown && worst > 2*got.Tolerance)
		q.add("tight", v.Good.Extent != Unknown && worst > got.Tolerance/3 && worst <= 2*got.Tolerance)
	}
}

// BenchmarkQuality gives the figures of docs/appendix/measurements.md.
func BenchmarkQuality(b *testing.B) {
	for _, search := range []string{"random", "adaptive", "cmaes", "nelder-mead"} {
		for _, d := range []int{3, 6, 12} {
			b.Run(fmt.Sprint(search, "/", d), func(b *testing.B) {
				q := quality{}
				for b.Loop() {
					for seed := range 20 {
						r := seeded(seed + 1000*d)
						truth, noise := generated(r, d, seed%5), []float64{0.03, 0.003}[seed/5%2]
						f := func(x []float64) float64 { return truth(x) + noise*r.NormFloat64() }
						var run []Evaluation
						switch search {
						case "cmaes":
							run = descend(cmaes(seed), 150*d, d, f)
						case "nelder-mead":
							run = descend(&optimize.NelderMead{SimplexSize: 0.5}, 60*d, d, f)
						default:
							run = sample(r, 40+10*d, d, search == "adaptive", plain(f))
						}
						q.judge(run, truth, []float64{noise, nan}[seed/10])
					}
				}
				for figure, outcomes := range q {
					b.ReportMetric(math.Round(100*stat.Mean(outcomes, nil)), "%"+figure)
				}
			})
		}
	}
}

package monitor

import (
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"testing"

	"dfotui/engine/importance"
	"dfotui/trace"
)

// The objective falls towards the constraint, so that without it half of each range would lie beyond.
func TestGoodRangesKeepAConstraintTogether(t *testing.T) {
	for seed := range uint64(5) {
		m, random := New(Options{Settings: trace.Settings{Noise: &trace.GivenNoise{Abs: 0.3}}}), rand.New(rand.NewPCG(seed, 1))
		m.Add(&trace.Header{Variables: []trace.Variable{{Name: "a"}, {Name: "b"}, {Name: "idle"}}, Constraints: []string{"1.3*a + b + idle/10 <= 5.55"}})
		for range 150 {
			a, b, idle := 4*random.Float64(), 5*random.Float64(), random.Float64()
			if 1.3*a+b+idle/10 <= 5.55 {
				m.Add(&trace.Eval{F: trace.Float(math.Pow(a-2.2, 2) + math.Pow(b-3.4, 2)), X: []float64{a, b, idle}})
			}
		}
		var highs []float64
		for _, v := range m.Snapshot().Importance() {
			_, printed := v.FormatRange(v.Value)
			high, err := strconv.ParseFloat(printed, 64)
			if err != nil || v.Good.Low == v.Good.High {
				t.Fatalf("seed %d: %+v has no range", seed, v)
			}
			highs = append(highs, high)
		}
		if sum := 1.3*highs[0] + highs[1] + highs[2]/10; sum > 5.55 {
			t.Errorf("seed %d: the ranges end at %v, where the sum is %g", seed, highs, sum)
		}
	}
}

func TestGoodRangesEndWhereARequirementBecomesDoubtful(t *testing.T) {
	words := trace.Choices{"steel", "oak", "glass"}
	space := trace.Space{{Name: "depth"}, {Name: "ribs"}, {Name: "material", Choices: &words}}
	build := func() ranges {
		all := importance.Range{Extent: importance.Any, Low: 0, High: 10, Categories: words}
		return ranges{trace.Point{5, 5, 0}, []*Variable{
			{Variable: importance.Variable{Good: all}},
			{Variable: importance.Variable{Good: all, Integer: true}},
			{Variable: importance.Variable{Good: all}, Categorical: true},
		}}
	}
	r := build()
	r.keepRequirements(space, func(p trace.Point) float64 {
		if p[0] < 3.3 || p[1] > 7.5 || p[2] == 2 {
			return 0.5
		}
		return 0.99
	})
	depth, ribs, material := r.variables[0].Good, r.variables[1].Good, r.variables[2].Good
	if depth.Low < 3.3 || depth.Low > 3.31 || depth.High != 10 || ribs.High != 7 || ribs.Extent != importance.Some || !slices.Equal(material.Categories, words[:2]) {
		t.Errorf("the ranges are %+v, %+v and %+v", depth, ribs, material)
	}
	r = build()
	r.keepRequirements(space, func(trace.Point) float64 { return math.NaN() })
	if got := r.variables[0].Good; got.Extent != importance.Unknown {
		t.Errorf("with the chance unknown, the range is %+v", got)
	}
}

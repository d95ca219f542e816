package global

import (
	"math"
	"math/rand/v2"

	"dfotui/trace"
)

// A variable is a range, with one of the kinds below, or a number of choices.
type variable struct {
	lower, upper float64
	whole, log   bool
	choices      int
}

func between(lower, upper float64) variable { return variable{lower: lower, upper: upper} }
func whole(lower, upper float64) variable   { return variable{lower: lower, upper: upper, whole: true} }
func wide(lower, upper float64) variable    { return variable{lower: lower, upper: upper, log: true} }
func oneOf(count int) variable              { return variable{upper: float64(count - 1), choices: count} }

func cube(n int, lower, upper float64) (all []variable) {
	for range n {
		all = append(all, between(lower, upper))
	}
	return all
}

// A problem gives its true outputs: the cost, and then those that must be at most 1.
// A call adds normal noise that no seed cancels. A cost of NaN is a failed call.
type problem struct {
	name         string
	variables    []variable
	budget       int
	noise        float64 // of the cost
	outputNoise  float64
	outputs      func(x []float64) []float64
	requirements int
	// A Monte Carlo problem draws its outputs instead, and has a start and no upper bounds.
	sample func(x []float64, random *rand.Rand) []float64
	start  []float64
}

var outputNames = []string{"a", "b", "c", "d", "e", "f", "g", "h"}

func (p problem) require() (all trace.Requirements) {
	for _, name := range outputNames[:p.requirements] {
		all = append(all, trace.Requirement{Output: name, Limit: 1})
	}
	return all
}

func cost(f func(x []float64) float64) func([]float64) []float64 {
	return func(x []float64) []float64 { return []float64{f(x)} }
}

func pick(index float64, values ...float64) float64 { return values[int(index)] }

// tuningProblems are those that the table of tuning was chosen on.
var tuningProblems = []problem{
	{name: "camel", variables: []variable{between(-3, 3), between(-2, 2)}, budget: 50, noise: 0.05, outputs: cost(camel)},
	{name: "levy", variables: cube(5, -10, 8), budget: 150, noise: 0.3, outputs: cost(levy)},
	{name: "wells", variables: cube(8, 0, 1), budget: 150, noise: 0.03, outputs: cost(wells)},
	{name: "ripples", variables: cube(4, -3, 7), budget: 150, noise: 0.3, outputs: cost(ripples)},
	{name: "michalewicz", variables: cube(3, 0, math.Pi), budget: 120, noise: 0.03, outputs: cost(michalewicz)},
	{name: "valley", variables: cube(4, -2, 3), budget: 120, noise: 1, outputs: cost(valley)},
	{name: "boosting", variables: []variable{wide(1e-3, 1), {lower: 10, upper: 2000, whole: true, log: true}, whole(1, 14), oneOf(3), oneOf(2)},
		budget: 80, noise: 0.004, outputs: cost(boosting)},
	{name: "alloys", variables: append(cube(3, 0, 1), oneOf(5), oneOf(4)), budget: 110, noise: 0.04, outputs: cost(alloys)},
	{name: "meshing", variables: []variable{wide(0.01, 1), between(0.1, 2), whole(1, 4), oneOf(3)}, budget: 80, noise: 0.05, outputs: cost(meshing)},
	{name: "spring", variables: []variable{between(0.05, 0.2), between(0.25, 1.3), between(2, 15)},
		budget: 100, noise: 2e-4, outputNoise: 0.02, outputs: spring, requirements: 4},
	{name: "islands", variables: cube(2, 0, 6), budget: 60, noise: 0.03, outputNoise: 0.02, outputs: islands, requirements: 1},
	{name: "cantilever", variables: cube(5, 1, 12), budget: 120, noise: 0.01, outputNoise: 0.02, outputs: cantilever, requirements: 1},
	{name: "spares", variables: []variable{whole(1, 8), whole(1, 8), whole(1, 8), whole(1, 8), oneOf(3)},
		budget: 100, noise: 0.3, outputNoise: 0.03, outputs: spares, requirements: 2},
	{name: "exchanger", variables: []variable{wide(0.005, 0.05), between(0.5, 6), whole(10, 200), oneOf(3)},
		budget: 100, noise: 0.1, outputNoise: 0.02, outputs: exchanger, requirements: 2},
}

// heldOutProblems played no part in the tuning.
var heldOutProblems = []problem{
	{name: "goldstein", variables: cube(2, -2, 2), budget: 60, noise: 1, outputs: cost(goldstein)},
	{name: "griewank", variables: cube(6, -30, 60), budget: 150, noise: 0.03, outputs: cost(griewank)},
	{name: "schwefel", variables: cube(3, -500, 500), budget: 150, noise: 10, outputs: cost(schwefel)},
	{name: "decay", variables: []variable{wide(0.1, 100), wide(0.01, 10), wide(0.1, 100), wide(0.01, 10)}, budget: 120, noise: 0.02, outputs: cost(decay)},
	{name: "cache", variables: []variable{whole(4, 20), whole(0, 4), between(0, 1), oneOf(4), oneOf(3), oneOf(2)}, budget: 90, noise: 0.1, outputs: cost(cache)},
	{name: "truss", variables: cube(2, 0.02, 1), budget: 50, noise: 0.5, outputNoise: 0.01, outputs: truss, requirements: 3},
	{name: "himmelblau", variables: append([]variable{between(78, 102), between(33, 45)}, cube(3, 27, 45)...),
		budget: 100, noise: 30, outputNoise: 0.002, outputs: himmelblau, requirements: 6},
	{name: "filter", variables: []variable{wide(100, 1e5), wide(1e-9, 1e-6), whole(1, 6), oneOf(3)},
		budget: 90, noise: 0.03, outputNoise: 0.02, outputs: filter, requirements: 3},
}

func camel(x []float64) float64 {
	a, b := x[0], x[1]
	return (4-2.1*a*a+a*a*a*a/3)*a*a + a*b + (4*b*b-4)*b*b + 0.3*b
}

func levy(x []float64) float64 {
	w := func(j int) float64 { return 1 + (x[j]-1)/4 }
	last := len(x) - 1
	sum := square(math.Sin(math.Pi*w(0))) + square(w(last)-1)*(1+square(math.Sin(2*math.Pi*w(last))))
	for j := range last {
		sum += square(w(j)-1) * (1 + 10*square(math.Sin(math.Pi*w(j)+1)))
	}
	return sum
}

// wells has three, of which the deepest is the narrowest. Only five variables matter.
func wells(x []float64) (sum float64) {
	for i, centre := range [][]float64{{0.2, 0.7, 0.3, 0.8, 0.4}, {0.8, 0.3, 0.6, 0.3, 0.7}, {0.4, 0.1, 0.9, 0.6, 0.1}} {
		var distance float64
		for j, c := range centre {
			distance += float64(1+(i+j)%3) * square(x[j]-c)
		}
		sum -= (2 - 0.35*float64(i)) * math.Exp(-(3.5-0.5*float64(i))*distance)
	}
	return sum
}

// ripples is a funnel with a sharp tip and a rough wall.
func ripples(x []float64) (sum float64) {
	var distance float64
	for _, v := range x {
		distance += v * v
		sum += 0.4 * (1 - math.Cos(5*v))
	}
	return sum + 8*math.Log1p(math.Sqrt(distance))
}

func michalewicz(x []float64) (sum float64) {
	for j, v := range x {
		sum -= math.Sin(v) * math.Pow(math.Sin(float64(j+1)*v*v/math.Pi), 6)
	}
	return sum
}

func valley(x []float64) (sum float64) {
	for j := range x[1:] {
		sum += 100*square(x[j+1]-x[j]*x[j]) + square(1-x[j])
	}
	return sum
}

// boosting is a validation error, in a rate, a number of trees, their depth, a loss and a way of sampling.
func boosting(x []float64) float64 {
	effort := math.Log10(x[0]*x[1]) - pick(x[3], 1.2, 0.6, 1.6) + 0.08*(x[2]-6)
	excess := 0.05*effort*effort + 0.06*x[0] + 0.0012*square(x[2]-pick(x[4], 4, 8)) + pick(x[3], 0.015, 0.03, 0) + pick(x[4], 0.012, 0)
	return 0.1 + 0.4*math.Tanh(excess/0.4)
}

// alloys has its best numbers elsewhere for each choice.
func alloys(x []float64) float64 {
	first := pick(x[3], 0.4, 0.7, 0, 0.25, 0.9) + 5*square(x[0]-pick(x[3], 0.5, 0.3, 0.9, 0.15, 0.6))
	second := pick(x[4], 0.3, 0, 0.5, 0.2) + 3*square(x[1]-pick(x[4], 0.4, 0.1, 0.6, 0.8))
	return first + second + 2*square(x[2]-0.5*x[0]-0.3*x[1])
}

// meshing fails beyond a stable step, and is best just inside it.
func meshing(x []float64) float64 {
	if x[1] > pick(x[3], 0.8, 1.6, 1.2)/math.Sqrt(x[2]) {
		return math.NaN()
	}
	work := pick(x[3], 1, 1.3, 2) * x[2] * x[2] / (x[0] * x[1])
	return math.Log(work/20 + 300*math.Pow(x[0], x[2]))
}

// spring is the coil of Arora 2004.
func spring(x []float64) []float64 {
	wire, coil, turns := x[0], x[1], x[2]
	shear := (4*coil*coil-wire*coil)/(12566*(coil-wire)*math.Pow(wire, 3)) + 1/(5108*wire*wire)
	return []float64{(turns + 2) * coil * wire * wire,
		71785 * math.Pow(wire, 4) / (math.Pow(coil, 3) * turns), shear, coil * coil * turns / (140.45 * wire), (wire + coil) / 1.5}
}

// islands is feasible on a fiftieth of its box (Gardner et al. 2014, simulation 2).
func islands(x []float64) []float64 {
	return []float64{math.Sin(x[0]) + x[1], 1.95 + math.Sin(x[0])*math.Sin(x[1])}
}

// cantilever is that of Svanberg 1987.
func cantilever(x []float64) []float64 {
	var weight, sag float64
	for j, load := range []float64{61, 37, 19, 7, 1} {
		weight, sag = weight+0.0624*x[j], sag+load/math.Pow(x[j], 3)
	}
	return []float64{weight, sag}
}

// spares has four stages in a row, each with parts side by side, of one of three grades.
func spares(x []float64) []float64 {
	var price, risk, mass float64
	for j, chance := range []float64{0.3, 0.15, 0.4, 0.2} {
		price += x[j] * float64(j+2) * pick(x[4], 1, 1.3, 2.2)
		risk += math.Pow(chance*pick(x[4], 1, 0.55, 0.3), x[j])
		mass += x[j] * pick(x[4], 1, 1.2, 0.9)
	}
	return []float64{price, math.Sqrt(risk / 0.02), mass / 16}
}

// exchanger has tubes of a bore, a length, a number and a metal, and limits on its lost heat and pressure.
func exchanger(x []float64) []float64 {
	bore, length, tubes := x[0], x[1], x[2]
	speed := 0.004 / (tubes * bore * bore)
	area := math.Pi * bore * length * tubes
	conductance := area / (math.Pow(bore, 0.2)/(1.4*math.Pow(speed, 0.8)) + pick(x[3], 0.5, 0.1, 0.25))
	return []float64{area*pick(x[3], 1, 2.1, 1.2) + 0.02*tubes, 5 / conductance, length / bore * speed * speed / 150}
}

func goldstein(x []float64) float64 {
	a, b := x[0], x[1]
	return (1 + square(a+b+1)*(19-14*a+3*a*a-14*b+6*a*b+3*b*b)) * (30 + square(2*a-3*b)*(18-32*a+12*a*a+48*b-36*a*b+27*b*b))
}

func griewank(x []float64) float64 {
	sum, product := 1.0, 1.0
	for j, v := range x {
		sum, product = sum+v*v/1000, product*math.Cos(v/4/math.Sqrt(float64(j+1)))
	}
	return sum - product/2
}

func schwefel(x []float64) (sum float64) {
	for _, v := range x {
		sum -= v * math.Sin(math.Sqrt(math.Abs(v)))
	}
	return sum
}

// decay is the misfit of two exponentials.
func decay(x []float64) (sum float64) {
	for _, t := range []float64{0, 0.3, 1, 2, 4, 8, 16} {
		sum += square(x[0]*math.Exp(-x[1]*t) + x[2]*math.Exp(-x[3]*t) - 6*math.Exp(-1.5*t) - 2*math.Exp(-0.1*t))
	}
	return math.Sqrt(sum)
}

// cache is a mean delay, in the logarithms of a size and of a number of ways, a share of prefetching, and three policies.
func cache(x []float64) float64 {
	misses := math.Pow(2, -0.3*x[0]) * (1 + pick(x[3], 1, 0.6, 2, 0.8)/(1+x[1])) * (1 - pick(x[4], 0, 0.6, 0.4)*x[2]*(1.6-x[2]))
	return 60*misses*pick(x[5], 1, 0.8) + 0.02*x[0]*x[0] + pick(x[3], 0.2, 0.4, 0.05, 0.15)*x[1] + pick(x[4], 0, 1, 0.3)*x[2] + 0.3*x[5]
}

// truss has three bars (Nowacki 1974).
func truss(x []float64) []float64 {
	a, b := x[0], x[1]
	stiffness := math.Sqrt2*a*a + 2*a*b
	return []float64{100 * (2*math.Sqrt2*a + b), (math.Sqrt2*a + b) / stiffness, b / stiffness, 1 / (a + math.Sqrt2*b)}
}

// himmelblau is problem 11 of Himmelblau 1972.
func himmelblau(x []float64) []float64 {
	u := 85.334407 + 0.0056858*x[1]*x[4] + 0.0006262*x[0]*x[3] - 0.0022053*x[2]*x[4]
	v := 80.51249 + 0.0071317*x[1]*x[4] + 0.0029955*x[0]*x[1] + 0.0021813*x[2]*x[2]
	w := 9.300961 + 0.0047026*x[2]*x[4] + 0.0012547*x[0]*x[2] + 0.0019085*x[2]*x[3]
	return []float64{5.3578547*x[2]*x[2] + 0.8356891*x[0]*x[4] + 37.293239*x[0] - 40792.141, u / 92, 1 - u/92, v / 110, 90 / v, w / 25, 20 / w}
}

// filter is a low-pass one of a resistance, a capacitance, an order and a family, with limits on its droop, leak and hiss.
func filter(x []float64) []float64 {
	corner, order := 1/(2*math.Pi*x[0]*x[1]), x[2]
	loss := func(frequency float64) float64 {
		return 10 * math.Log10(1+math.Pow(frequency/corner, 2*order*pick(x[3], 1, 1.3, 0.75)))
	}
	price := order * (pick(x[3], 1, 1.2, 0.9) + 3e6*x[1] + 300/x[0])
	return []float64{price, loss(1000) / 1.5, 2 - loss(6000)/40, math.Sqrt(order * x[0] / 3e4)}
}

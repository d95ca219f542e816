package global

import (
	"math"
	"math/rand/v2"
)

// monteCarloProblems have noise as large as all there is to gain, honour their seeds, and have no upper bounds.
// Their variables' ranges only say where the best point is.
var monteCarloProblems = []problem{
	{name: "depots", variables: cube(3, 100, 400), start: []float64{300, 300, 300}, budget: 3000, requirements: 1,
		outputNoise: 0.1, outputs: depots, sample: sampleDepots},
	{name: "short", variables: cube(3, 100, 400), start: []float64{40, 40, 40}, budget: 3000, requirements: 1,
		outputNoise: 0.1, outputs: depots, sample: sampleDepots},
	{name: "shelves", variables: cube(8, 0, 100), start: []float64{20, 20, 20, 20, 20, 20, 20, 20}, budget: 3000, requirements: 1,
		outputNoise: 0.04, outputs: shelves, sample: sampleShelves},
	{name: "deadline", variables: cube(6, 0.1, 6), start: []float64{5, 5, 5, 5, 5, 5}, budget: 3000, requirements: 1,
		outputNoise: 0.04, outputs: deadline, sample: sampleDeadline},
	{name: "tandem", variables: cube(4, 1.1, 8), start: []float64{8, 8, 8, 8}, budget: 2000, requirements: 1,
		outputNoise: 0.02, outputs: tandem, sample: sampleTandem},
	{name: "agents", variables: []variable{whole(1, 25), whole(1, 45), whole(1, 30), oneOf(2)}, start: []float64{10, 10, 10, 0},
		budget: 2000, requirements: 1, outputNoise: 0.04, outputs: agents, sample: sampleAgents},
	{name: "suppliers", variables: append(cube(5, 0, 100), oneOf(3)), start: []float64{8, 8, 8, 8, 8, 0}, budget: 2000,
		outputs: suppliers, sample: sampleSuppliers},
}

func normalCDF(u float64) float64 { return math.Erfc(-u/math.Sqrt2) / 2 }

func indicator(event bool) float64 {
	if event {
		return 1
	}
	return 0
}

// depots may run out at most one time in twenty. A call says only whether they did.
func depots(x []float64) []float64 {
	served := 1.0
	for j, size := range x {
		served *= normalCDF((size - 100) / (20 * float64(j+1)))
	}
	return []float64{3*x[0] + 2*x[1] + x[2], (1 - served) / 0.05}
}

func sampleDepots(x []float64, random *rand.Rand) []float64 {
	out := false
	for j, size := range x {
		out = 100+20*float64(j+1)*random.NormFloat64() > size || out
	}
	return []float64{depots(x)[0], indicator(out) / 0.05}
}

// shelves pay for what is left over, and may miss a tenth of the demand, which is exponential.
func shelves(x []float64) []float64 {
	var price, missed float64
	for j, stock := range x {
		mean := float64(4 + 2*j)
		unmet := mean * math.Exp(-stock/mean)
		price, missed = price+float64(1+j%3)*(stock-mean+unmet), missed+unmet
	}
	return []float64{price, missed / 8.8}
}

func sampleShelves(x []float64, random *rand.Rand) []float64 {
	var price, missed float64
	for j, stock := range x {
		demand := float64(4+2*j) * random.ExpFloat64()
		price, missed = price+float64(1+j%3)*max(stock-demand, 0), missed+max(demand-stock, 0)
	}
	return []float64{price, missed / 8.8}
}

// deadline has tasks side by side, of mean durations x, which may be late one time in five.
func deadline(x []float64) []float64 {
	price, onTime := 0.0, 1.0
	for j, mean := range x {
		price, onTime = price+float64(j+1)/mean+0.2*mean, onTime*(1-math.Exp(-5/mean))
	}
	return []float64{price, (1 - onTime) / 0.2}
}

func sampleDeadline(x []float64, random *rand.Rand) []float64 {
	price, late := 0.0, false
	for j, mean := range x {
		duration := mean * random.ExpFloat64()
		price, late = price+float64(j+1)/mean+0.2*duration, late || duration > 5
	}
	return []float64{price, indicator(late) / 0.2}
}

// tandem is queues in a row with rates x, and a limit on the time through them.
func tandem(x []float64) []float64 { return tandemWith(x, func() float64 { return 1 }) }

func sampleTandem(x []float64, random *rand.Rand) []float64 { return tandemWith(x, random.ExpFloat64) }

func tandemWith(x []float64, draw func() float64) []float64 {
	var price, time float64
	for j, rate := range x {
		price, time = price+square(float64(j+1))*rate, time+draw()/(rate-1)
	}
	return []float64{price, time / 3}
}

// agents answer calls in three shifts, and a fifth of the callers may wait (Erlang's C). Trained ones cost more and work faster.
func agents(x []float64) []float64 {
	return agentsWith(x, func(chance float64) float64 { return chance })
}

func sampleAgents(x []float64, random *rand.Rand) []float64 {
	return agentsWith(x, func(chance float64) float64 { return indicator(random.Float64() < chance) })
}

func agentsWith(x []float64, waits func(chance float64) float64) []float64 {
	var waiting float64
	for j, calls := range []float64{6, 22, 12} {
		load, blocked := calls*pick(x[3], 1, 0.7), 1.0
		for k := 1.0; k <= x[j]; k++ {
			blocked = load * blocked / (k + load*blocked)
		}
		chance := 1.0
		if x[j] > load {
			chance = x[j] * blocked / (x[j] - load*(1-blocked))
		}
		waiting += calls / 40 * waits(chance)
	}
	return []float64{(1.5*x[0] + x[1] + x[2]) * pick(x[3], 1, 1.2), waiting / 0.2}
}

// suppliers is the loss of a newsvendor with five products, who buys from one of three.
func suppliers(x []float64) []float64 {
	return suppliersWith(x, func(stock, mean float64) float64 { return mean * (1 - math.Exp(-stock/mean)) })
}

func sampleSuppliers(x []float64, random *rand.Rand) []float64 {
	return suppliersWith(x, func(stock, mean float64) float64 { return min(stock, mean*random.ExpFloat64()) })
}

func suppliersWith(x []float64, sold func(stock, mean float64) float64) []float64 {
	loss := pick(x[5], 0, 40, 150)
	for j, stock := range x[:5] {
		loss += pick(x[5], 4, 3, 2.3)*stock - 9*sold(stock, float64(10+5*j))
	}
	return []float64{loss}
}

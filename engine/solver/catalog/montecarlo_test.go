package catalog

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"dfotui/engine/solver"
	"dfotui/engine/solver/internal/model"
)

// A simulation is a Monte Carlo model whose mean is to be minimized. One call's noise is near all there is to gain.
type simulation struct {
	name         string
	call         func(x []float64, r *rand.Rand) float64
	start        []float64
	lower, upper float64
	best         []float64 // from a long search on a large fixed sample
}

// mean is the mean of a fixed sample at x, and its standard error.
func (m simulation) mean(x []float64, size int) (mean, se float64) {
	var sum, squares float64
	source := rand.NewPCG(0, 0)
	r := rand.New(source)
	for i := range size {
		source.Seed(uint64(i), 77)
		f := m.call(x, r)
		sum, squares = sum+f, squares+f*f
	}
	mean = sum / float64(size)
	return mean, math.Sqrt((squares/float64(size) - mean*mean) / float64(size))
}

// seeding is what a simulator makes of its seed.
type seeding string

const (
	honoured seeding = "honoured"
	ignored  seeding = "ignored"
	partly   seeding = "partly" // the draws fall out of step at a random place
)

// slipping is a source of chance that changes to another at some draw.
type slipping struct{ seeded, own *rand.Rand }

func (s *slipping) Uint64() uint64 {
	if s.own.Float64() < 0.05 {
		s.seeded = s.own
	}
	return s.seeded.Uint64()
}

func (m simulation) trial(seeds seeding, budget, seed int) trial {
	own, n := seeded(-seed-1), len(m.start)
	reply := func(call solver.Call) solver.Reply {
		r := seeded(call.Seed)
		switch seeds {
		case ignored:
			r = own
		case partly:
			r = rand.New(&slipping{r, own})
		}
		return solver.Reply{F: m.call(call.X, r)}
	}
	return trial{start: m.start, lower: filled(n, m.lower), upper: filled(n, m.upper), reply: reply, budget: budget, seed: seed}
}

func logNormal(r *rand.Rand, sigma float64) float64 { return math.Exp(sigma * r.NormFloat64()) }

func indicator(b bool) float64 {
	if b {
		return 1
	}
	return 0
}

// stages is the length of a project whose stages each wait for their parallel tasks, and the cost of haste.
func stages(width int) func(x []float64, r *rand.Rand) float64 {
	return func(x []float64, r *rand.Rand) (cost float64) {
		for tasks := range slices.Chunk(x, width) {
			var longest float64
			for _, mean := range tasks {
				longest, cost = max(longest, mean*r.ExpFloat64()), cost+1/mean
			}
			cost += longest
		}
		return cost
	}
}

// reorder is the daily cost of ordering x2 units whenever the stock falls below x1.
func reorder(x []float64, r *rand.Rand) (cost float64) {
	const days = 30
	stock, ordered := x[0], 0.0
	for range days {
		stock += ordered - 20*r.ExpFloat64()
		ordered = x[1] * indicator(stock < x[0])
		cost += max(stock, 0) + 9*max(-stock, 0) + 80*indicator(ordered > 0)
	}
	return cost / days
}

// stalls is the loss on perishable goods whose demands rise and fall together.
func stalls(x []float64, r *rand.Rand) (loss float64) {
	weather := logNormal(r, 0.35)
	for i, stock := range x {
		loss += 3*stock - 5*min(stock, float64(5+3*i)*weather*logNormal(r, 0.4))
	}
	return loss
}

// tandem is the time through servers in a row with the rates x, and their cost.
func tandem(x []float64, r *rand.Rand) (cost float64) {
	const customers = 40
	free := make([]float64, len(x))
	var arrival float64
	for range customers {
		arrival += r.ExpFloat64()
		now := arrival
		for i, rate := range x {
			now = max(now, free[i]) + r.ExpFloat64()/rate
			free[i] = now
		}
		cost += (now - arrival) / customers
	}
	for i, rate := range x {
		cost += 0.05 * float64(1+i) * rate * rate
	}
	return cost
}

// dike is a smooth cost, and a flood whose chance falls with the first variable.
func dike(chance, loss float64) func(x []float64, r *rand.Rand) float64 {
	return func(x []float64, r *rand.Rand) float64 {
		return ellipsoid(x) + loss*indicator(r.Float64() < chance/(1+math.Exp(4*(x[0]-1.4)))) + 0.02*r.NormFloat64()
	}
}

// storage is the loss from buying below the price x1 and selling above x2, with room for x3. It is flat far from its minimum.
func storage(x []float64, r *rand.Rand) (loss float64) {
	price, stock := 50.0, 0.0
	for range 80 {
		price += 0.06*(50-price) + 4*r.NormFloat64()
		made := indicator(price > x[0]) * model.Clamp(x[2]-stock, 0, 1)
		sold := indicator(price > x[1]) * (stock + made)
		stock += made - sold
		loss += 48*made + 0.25*stock - price*sold
	}
	return loss - 0.8*price*stock
}

// weibull is the negative log-likelihood of one lifetime under the shape x1 and the scale x2.
func weibull(x []float64, r *rand.Rand) float64 {
	t := 3 * math.Sqrt(r.ExpFloat64()) / x[1]
	return math.Pow(t, x[0]) - (x[0]-1)*math.Log(t) - math.Log(x[0]/x[1])
}

// appointments is the cost of waiting and of idleness, with the gaps x between patients.
func appointments(x []float64, r *rand.Rand) (cost float64) {
	var wait float64
	for _, gap := range x {
		wait += 10*logNormal(r, 0.6) - gap
		cost += 2*max(-wait, 0) + max(wait, 0)
		wait = max(wait, 0)
	}
	return cost
}

// replacement is the cost of parts that are changed at the ages x, or at a high price when they break first.
func replacement(x []float64, r *rand.Rand) (cost float64) {
	const horizon = 60
	for i, age := range x {
		for now := 0.0; now < horizon; { // the number of draws depends on x, so seeds fall out of step
			life := float64(6+3*i) * math.Cbrt(r.ExpFloat64())
			cost += (1 + 6*indicator(life < age)) * min(1, (horizon-now)/min(life, age))
			now += min(life, age)
		}
	}
	return cost
}

// depots is the distance from random calls to the nearest of the depots at the pairs of x.
func depots(x []float64, r *rand.Rand) (distance float64) {
	for range 5 {
		east, north, nearest := r.Float64()*r.Float64()*10, r.Float64()*10, math.Inf(1)
		for depot := range slices.Chunk(x, 2) {
			nearest = min(nearest, math.Hypot(depot[0]-east, depot[1]-north))
		}
		distance += nearest / 5
	}
	return distance
}

// misses is the share of ten shots that miss a target.
func misses(x []float64, r *rand.Rand) (share float64) {
	for range 10 {
		share += indicator(r.Float64() > 0.8*math.Exp(-ellipsoid(x)/16)) / 10
	}
	return share
}

// feedback is the cost of steering a noisy mass with the gains x. It explodes where they are unstable.
func feedback(x []float64, r *rand.Rand) (cost float64) {
	var position, speed float64
	for range 25 {
		force := -x[0]*position - x[1]*speed
		position, speed = position+0.5*speed, speed+0.5*force+r.NormFloat64()
		cost += (position*position + 0.3*force*force) / 25
	}
	return cost
}

// pricing is the loss from the prices x, when each of 30 customers buys the product of the most worth to them, or none.
func pricing(x []float64, r *rand.Rand) (loss float64) {
	for range 30 {
		var surplus, margin float64
		for i, price := range x {
			if worth := float64(8+2*i)*(0.5+r.Float64()) - price; worth > surplus {
				surplus, margin = worth, price-float64(3+i)
			}
		}
		loss -= margin
	}
	return loss
}

var inf = math.Inf(1)

// tuningSimulations are those that auto was tuned on.
var tuningSimulations = []simulation{
	{"stages", stages(3), filled(12, 5), 0.05, inf, filled(12, 1.28)},
	{"reorder", reorder, []float64{150, 200}, 0, inf, []float64{18.9, 85}},
	{"stalls", stalls, filled(7, 2), 0, inf, []float64{4.33, 6.88, 9.51, 12.2, 14.5, 17.2, 19.9}},
	{"tandem", tandem, filled(3, 6), 0.5, 10, []float64{2.82, 2.38, 2.16}},
	{"dike", dike(0.1, 20), []float64{1, 1.5, 0.5}, -5, 5, []float64{1.69, 0.998, 1}},
	{"storage", storage, []float64{30, 40, 25}, 0, inf, []float64{47.1, 51, 12.1}},
	{"weibull", weibull, []float64{1, 1}, 0.3, 8, []float64{2.01, 3.07}},
	{"misses", misses, filled(3, 2.5), -inf, inf, filled(3, 1)},
	{"replacement", replacement, filled(3, 10), 0.5, 30, []float64{2.54, 3.96, 5.41}},
}

// furtherSimulations were first run after the tuning. The last two then led to changes.
var furtherSimulations = []simulation{
	{"appointments", appointments, filled(8, 20), 0, inf, []float64{9.47, 13.8, 13.9, 14.3, 14.5, 13.9, 13.2, 11.3}},
	{"depots", depots, []float64{6, 4, 7, 5, 6, 6}, 0, 10, []float64{1.42, 2.38, 1.37, 7.6, 5.45, 5.13}},
	{"feedback", feedback, []float64{0.2, 0.6}, 0, 5, []float64{1.1, 1.77}},
	{"pricing", pricing, filled(4, 7), 0, 25, []float64{9.57, 11.6, 13.6, 15.5}},
	{"rarer dike", dike(0.04, 80), []float64{1, 1.3, 1.3, 0.7, 0.7}, -inf, inf, []float64{1.87, 0.997, 0.997, 1, 1}},
	{"long project", stages(4), filled(24, 4), 0.05, 20, filled(24, 1.38)},
}

// score is what auto made of a simulation, as shares of some runs.
type score struct {
	closed  float64 // of the gap from the start's mean to the best's, and at least 0
	covered float64 // its 95% interval holds the mean at the answer
	worse   float64 // the answer is worse than the start, by over 2% of the gap
	early   float64 // auto let the verdict say stop, with less than 80% of the gap closed
}

func (m simulation) score(t testing.TB, seeds seeding, budget, runs int) (s score) {
	size := 2000
	if _, se := m.mean(m.start, size); se > m.gap(size)/40 {
		size *= 10
	}
	start, _ := m.mean(m.start, size)
	gap := m.gap(size)
	for seed := range runs {
		answer := m.trial(seeds, budget, 100+seed).run(t, "auto").answer()
		truth, se := m.mean(answer.X, size)
		closed := (start - truth) / gap
		s.closed += model.Clamp(closed, 0, 1) / float64(runs)
		s.covered += indicator(math.Abs(float64(answer.F)-truth) <= 1.96*math.Hypot(float64(answer.SE), se)) / float64(runs)
		s.worse += indicator(closed < -0.02) / float64(runs)
		s.early += indicator(closed < 0.8 && answer.Samples >= answer.MaxSamples) / float64(runs)
	}
	return s
}

func (m simulation) gap(size int) float64 {
	start, _ := m.mean(m.start, size)
	best, _ := m.mean(m.best, size)
	return start - best
}

func meanScore(t testing.TB, models []simulation, seeds seeding, budget, runs int) (mean score) {
	count := float64(len(models))
	for _, m := range models {
		s := m.score(t, seeds, budget, runs)
		mean = score{mean.closed + s.closed/count, mean.covered + s.covered/count, mean.worse + s.worse/count, mean.early + s.early/count}
	}
	return mean
}

// BenchmarkSimulations gives the figures of docs/appendix/measurements.md, from six runs of each model.
func BenchmarkSimulations(b *testing.B) {
	for i, models := range [][]simulation{tuningSimulations, furtherSimulations} {
		for _, budget := range []int{300, 1000} {
			for _, seeds := range []seeding{honoured, partly, ignored} {
				b.Run(fmt.Sprintf("%s/calls=%d/%s", []string{"tuning", "further"}[i], budget, seeds), func(b *testing.B) {
					var s score
					for b.Loop() {
						s = meanScore(b, models, seeds, budget, 6)
					}
					b.ReportMetric(100*s.closed, "%closed")
					b.ReportMetric(100*s.covered, "%covered")
					b.ReportMetric(100*s.worse, "%worse")
					b.ReportMetric(100*s.early, "%early")
				})
			}
		}
	}
}

func TestAutoOnSimulations(t *testing.T) {
	if testing.Short() {
		t.Skip("heavy arithmetic")
	}
	for seeds, least := range map[seeding]float64{honoured: 0.93, ignored: 0.75} {
		if s := meanScore(t, tuningSimulations, seeds, 1000, 2); s.closed < least || s.covered < 0.8 || s.worse > 0 || s.early > 0.07 {
			t.Errorf("seeds %s: %+v", seeds, s)
		}
	}
}

// The smooth part is least at x1 = 1, where a flood makes the mean 1.66. The least mean is 0.97.
func TestAutoCountsARareLoss(t *testing.T) {
	m := simulation{call: dike(0.1, 20), start: []float64{0, 2, 0}, lower: -5, upper: 5}
	for _, seeds := range []seeding{honoured, ignored} {
		var means []float64
		for seed := range 3 {
			mean, _ := m.mean(m.trial(seeds, 1000, seed).run(t, "auto").answer().X, 20000)
			means = append(means, mean)
		}
		if median(means) > 1.25 {
			t.Errorf("seeds %s: the answers have the means %.2f", seeds, means)
		}
	}
}

// From a start that is already the best, any other answer is worse.
func TestAutoKeepsAStartThatItCannotBeat(t *testing.T) {
	m := tuningSimulations[0]
	m.start = m.best
	least, _ := m.mean(m.best, 2000)
	for _, seeds := range []seeding{honoured, ignored} {
		for seed := range 3 {
			if mean, _ := m.mean(m.trial(seeds, 400, seed).run(t, "auto").answer().X, 2000); mean > least+0.2 {
				t.Errorf("seeds %s, run %d: from %.2f to %.2f", seeds, seed, least, mean)
			}
		}
	}
}

func TestAutoSaysWhenAveragingHasDoneEnough(t *testing.T) {
	c := trial{start: filled(3, 0), f: ellipsoid, noise: additive(1), budget: 1000}
	run := c.run(t, "auto")
	early, last := run.iters[len(run.iters)/10], run.answer()
	if early.Samples >= early.MaxSamples || last.Samples < last.MaxSamples || last.MaxSamples == 0 {
		t.Errorf("it had %d of %d calls early on, and %d of %d at the end", early.Samples, early.MaxSamples, last.Samples, last.MaxSamples)
	}
}

// A descent's model cannot know that the simulator has changed, but the last calls show it.
func TestAutoChecksADescentsAnswer(t *testing.T) {
	const budget = 200
	calls := 0
	shifting := func(x []float64) float64 {
		calls++
		return ellipsoid(x) + 0.5*indicator(calls > budget-5)
	}
	answer := trial{start: filled(2, 0), f: shifting, noise: unseeded(additive(1e-3), 0), budget: budget}.run(t, "auto").answer()
	if math.Abs(float64(answer.F)-0.5) > 0.01 || ellipsoid(answer.X) > 1e-3 {
		t.Errorf("the answer is %+v", answer)
	}
}

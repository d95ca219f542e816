package surrogate

import "math"

const (
	choiceDistance = 0.5   // squared, between two choices, where the ends of a number's range are 1 apart
	constant       = 1     // the variance of the process's constant level
	jitterShare    = 1e-10 // of the kernel's diagonal, added to keep K positive definite
)

// column holds one coordinate of every observation. A conditional number has two columns: its value, which is the middle
// of the range where it has none, and whether it has one, as a choice. Distances stay Euclidean, and so K stays valid.
type column struct {
	variable   int
	kind       columnKind
	log        bool
	low, width float64   // of a number's range, on its scale
	at         []float64 // by observation
}

type columnKind int

const (
	number columnKind = iota
	choice
	presence
)

func newColumns(space []Variable, data []Observation) []column {
	var columns []column
	for j, v := range space {
		if v.Choices > 0 {
			columns = append(columns, column{variable: j, kind: choice})
			continue
		}
		low, high := v.Lower, v.Upper
		if v.Log {
			low, high = math.Log(low), math.Log(high)
		}
		columns = append(columns, column{variable: j, log: v.Log, low: low, width: high - low})
		for _, o := range data {
			if math.IsNaN(o.Point[j]) {
				columns = append(columns, column{variable: j, kind: presence})
				break
			}
		}
	}
	for k := range columns {
		c := &columns[k]
		c.at = make([]float64, len(data))
		for i, o := range data {
			c.at[i] = c.position(o.Point)
		}
	}
	return columns
}

func (c *column) position(point []float64) float64 {
	x := point[c.variable]
	switch {
	case c.kind != number && math.IsNaN(x):
		return -1
	case c.kind == choice:
		return x
	case c.kind == presence:
		return 0
	case c.log:
		x = math.Log(x)
	}
	u := (x - c.low) / c.width
	if math.IsNaN(u) || c.width == 0 {
		return 0.5
	}
	return clamp(u, -farthest, farthest)
}

// addDistances adds weight times the squared distance from position u to each of the first len(sums) observations.
func (c *column) addDistances(sums []float64, u, weight float64) {
	at := c.at[:len(sums)]
	if c.kind == number {
		for i, v := range at {
			sums[i] += weight * (u - v) * (u - v)
		}
		return
	}
	for i, v := range at {
		gap := (u - v) * (u - v)
		if gap > 1 { // indices differ by whole numbers
			gap = 1
		}
		sums[i] += weight * choiceDistance * gap
	}
}

// matern returns the Matérn 5/2 correlation at a squared distance, and its derivative in that squared distance.
func matern(squared float64) (correlation, slope float64) {
	s := math.Sqrt(5 * squared)
	decay := expMinus(s)
	return (1 + s + s*s*(1./3)) * decay, -5. / 6 * (1 + s) * decay
}

// decays has exp(−s) at every multiple of 1/decaySteps, up to where the correlation is lost in rounding.
var decays = func() (table [45 * decaySteps]float64) {
	for i := range table {
		table[i] = math.Exp(-float64(i) / decaySteps)
	}
	return table
}()

const decaySteps = 32

// expMinus is exp(−s) for s ≥ 0, to 15 digits, in a third of the time of math.Exp, which was most of a prediction's.
func expMinus(s float64) float64 {
	if !(s < float64(len(decays)-1)/decaySteps) {
		return 0
	}
	i := int(s*decaySteps + 0.5)
	r := float64(i)/decaySteps - s
	r2 := r * r
	return decays[i] * (1 + r + r2*(1./2+r*(1./6)+r2*(1./24+r*(1./120)+r2*(1./720))))
}

// distances writes the squared distance, in lengths, from a point to each of the first len(to) observations.
func (m *Model) distances(to, point []float64) {
	clear(to)
	for k := range m.columns {
		c := &m.columns[k]
		length := m.lengths[c.variable]
		c.addDistances(to, c.position(point), 1/(length*length))
	}
}

// covariances writes k between a point and each of the first len(to) observations.
func (m *Model) covariances(to, point []float64) {
	m.distances(to, point)
	for i, squared := range to {
		correlation, _ := matern(squared)
		to[i] = m.amplitude*correlation + constant
	}
}

func (h *hyperparameters) jitter() float64 { return jitterShare * (h.amplitude + constant) }

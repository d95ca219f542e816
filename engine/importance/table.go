package importance

import (
	"encoding/binary"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"dfotui/internal/logscale"
)

// table holds the evaluations by column, the numeric variables first.
type table struct {
	columns  []column
	numeric  int
	values   []float64 // by row; at a distinct row, the median of its replicates
	local    bool      // whether the run is a local search
	distinct []int     // the first row of each point
}

// column is one variable. A category is held as its index in names, and an absent value as NaN.
type column struct {
	x                         []float64
	recommended               float64
	names                     []string
	categorical, integer, log bool
}

func newTable(evaluations []Evaluation, recommended Point) *table {
	t := &table{numeric: len(recommended.X)}
	categorical := len(recommended.Categories)
	if len(evaluations) > 0 {
		t.numeric, categorical = max(t.numeric, len(evaluations[0].X)), max(categorical, len(evaluations[0].Categories))
	}
	var points []Point
	for _, i := range Rows(len(evaluations), t.numeric+categorical, func(i int) float64 { return evaluations[i].Value }) {
		e := evaluations[i]
		t.numeric, categorical = max(t.numeric, len(e.X)), max(categorical, len(e.Categories))
		if finite(e.Value) {
			points, t.values = append(points, e.Point), append(t.values, e.Value)
		}
	}
	for j := range t.numeric {
		t.columns = append(t.columns, numericColumn(j, points, recommended))
	}
	for j := range categorical {
		t.columns = append(t.columns, categoricalColumn(j, points, recommended))
	}
	t.mergeReplicates()
	t.local = t.isLocal()
	for j := range t.numeric {
		c := &t.columns[j]
		c.log = c.log && (!t.local || logscale.Likely(c.x, localLogRatio))
	}
	return t
}

func numericColumn(j int, points []Point, recommended Point) column {
	read := func(p Point) float64 {
		if j < len(p.X) && finite(p.X[j]) {
			return p.X[j]
		}
		return math.NaN()
	}
	c := column{x: make([]float64, len(points)), recommended: read(recommended)}
	tried := make([]float64, 0, len(points))
	for i, p := range points {
		c.x[i] = read(p)
		if finite(c.x[i]) {
			tried = append(tried, c.x[i])
		}
	}
	if len(tried) > 0 {
		c.log = logscale.Likely(tried, logRatio)
		c.integer = !slices.ContainsFunc(tried, func(x float64) bool { return x != math.Trunc(x) || math.Abs(x) > 1<<53 })
	}
	return c
}

// isLocal tells a local search from a sampler. A sampler covers its ranges at the start and goes on leaping across them.
func (t *table) isLocal() bool {
	var covered, small []float64
	for _, c := range t.columns[:t.numeric] {
		x := make([]float64, 0, len(t.distinct))
		for _, i := range t.distinct {
			if v := c.x[i]; finite(v) {
				x = append(x, c.scaled(v))
			}
		}
		low, high := bounds(x)
		if len(x) < minRows || low == high {
			continue
		}
		first, last := bounds(x[:startRows])
		count := 0
		for k := range x[1:] {
			if math.Abs(x[k+1]-x[k]) < smallStep*(high-low) {
				count++
			}
		}
		covered, small = append(covered, (last-first)/(high-low)), append(small, float64(count)/float64(len(x)-1))
	}
	return len(covered) > 0 && (stat.Mean(covered, nil) < localCover || stat.Mean(small, nil) > localSteps)
}

// moves counts the rows that have the variable at another value than most do, which Boyer and Moore's vote finds.
func (c *column) moves(rows []int) int {
	common, lead, count := 0.0, 0, 0
	for _, i := range rows {
		switch x := c.x[i]; {
		case math.IsNaN(x):
		case lead == 0 || x == common:
			common, lead = x, lead+1
		default:
			lead--
		}
	}
	for _, i := range rows {
		if x := c.x[i]; !math.IsNaN(x) && x != common {
			count++
		}
	}
	return count
}

// scaled is x on the variable's scale.
func (c *column) scaled(x float64) float64 {
	if c.log {
		return math.Log(x)
	}
	return x
}

// bounds returns the least and greatest of x, passing over NaN.
func bounds(x []float64) (low, high float64) {
	low, high = math.Inf(1), math.Inf(-1)
	for _, v := range x {
		if v < low {
			low = v
		}
		if v > high {
			high = v
		}
	}
	return low, high
}

// below returns the distinct rows whose value is at most limit.
func (t *table) below(limit float64) []int {
	return slices.DeleteFunc(slices.Clone(t.distinct), func(i int) bool { return t.values[i] > limit })
}

// overshoot is the value above which a local search's step went too far to say anything of the region searched.
func (t *table) overshoot() float64 {
	if !t.local {
		return math.Inf(1)
	}
	values := sorted(t.values, t.distinct)
	start := quantile(sorted(t.values, t.distinct[:min(len(t.columns)+1, len(t.distinct))]), 0.5)
	return values[0] + startSpreads*(max(start, quantile(values, 0.75))-values[0])
}

func categoricalColumn(j int, points []Point, recommended Point) column {
	c := column{x: make([]float64, len(points)), recommended: math.NaN(), categorical: true}
	index := map[string]float64{"": math.NaN()}
	for i, p := range points {
		name := ""
		if j < len(p.Categories) {
			name = p.Categories[j]
		}
		if _, ok := index[name]; !ok {
			index[name] = float64(len(c.names))
			c.names = append(c.names, name)
		}
		c.x[i] = index[name]
	}
	if j < len(recommended.Categories) {
		if k, ok := index[recommended.Categories[j]]; ok {
			c.recommended = k
		}
	}
	return c
}

// mergeReplicates leaves one row for each point, or else a held-out value would be predicted from its twin.
func (t *table) mergeReplicates() {
	group := make(map[string]int, len(t.values))
	var replicates [][]float64
	var key []byte
	for i, v := range t.values {
		key = key[:0]
		for j := range t.columns {
			key = binary.LittleEndian.AppendUint64(key, math.Float64bits(t.columns[j].x[i]))
		}
		g, ok := group[string(key)]
		if !ok {
			g = len(replicates)
			group[string(key)] = g
			replicates, t.distinct = append(replicates, nil), append(t.distinct, i)
		}
		replicates[g] = append(replicates[g], v)
	}
	for g, values := range replicates {
		slices.Sort(values)
		t.values[t.distinct[g]] = quantile(values, 0.5)
	}
}

// sorted returns the entries of x at rows that are not NaN, in increasing order.
func sorted(x []float64, rows []int) []float64 {
	s := make([]float64, 0, len(rows))
	for _, i := range rows {
		if !math.IsNaN(x[i]) {
			s = append(s, x[i])
		}
	}
	slices.Sort(s)
	return s
}

func quantile(sorted []float64, p float64) float64 {
	whole, part := math.Modf(p * float64(len(sorted)-1))
	low, high := sorted[int(whole)], sorted[min(int(whole)+1, len(sorted)-1)]
	if low == high {
		return low
	}
	return low*(1-part) + high*part
}

func finite(x float64) bool { return !math.IsNaN(x) && !math.IsInf(x, 0) }

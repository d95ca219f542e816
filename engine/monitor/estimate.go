package monitor

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"
)

// An OutputEstimate is the true mean of one output at a point.
type OutputEstimate struct {
	Name      string
	F         float64 // NaN if the point has no such output
	Low, High float64 // a 95% interval; NaN if unknown
}

// Estimate returns what is known of the true values at a row's point.
func (s *Snapshot) Estimate(row int) *Recommendation {
	f, se := s.meanAt(field{kind: objectiveField}, s.rowsAtPointOf(row))
	r := newRecommendation(f, se, nil)
	s.locate(r, s.pointAt(row))
	s.estimateOutputs(r, row)
	return r
}

func (s *Snapshot) rowsAtPointOf(row int) (rows []int) {
	if !s.l.pools(row) || !s.l.hasPoint(row) {
		return []int{row}
	}
	for other := max(s.c.first, row-rememberedPoints); other < min(s.Rows, row+rememberedPoints); other++ {
		if other == row || s.l.pools(other) && !s.c.hasFailed(s.l, other) && s.l.samePoint(row, other) {
			rows = append(rows, other)
		}
	}
	return rows
}

func (s *Snapshot) meanAt(of field, rows []int) (mean, se float64) {
	var values []float64
	for _, row := range rows {
		if value := s.l.value(of, row); !math.IsNaN(value) {
			values = append(values, value)
		}
	}
	switch len(values) {
	case 0:
		return math.NaN(), math.NaN()
	case 1:
		return values[0], s.l.standardError(of, rows[0])
	}
	mean, deviation := stat.MeanStdDev(values, nil)
	return mean, deviation / math.Sqrt(float64(len(values)))
}

func (s *Snapshot) estimateOutputs(r *Recommendation, row int) {
	r.Eval, r.ChanceFeasible = s.l.number(row), math.NaN()
	if len(s.Outputs)+len(s.Requirements) == 0 {
		return
	}
	rows := s.rowsAtPointOf(row)
	for i, name := range s.Outputs {
		f, se := s.meanAt(field{outputField, i}, rows)
		r.Outputs = append(r.Outputs, OutputEstimate{name, f, f - 1.96*se, f + 1.96*se})
	}
	for i, limit := range s.c.limits.inForce() {
		f, se := s.meanAt(limit.of, rows)
		chance := distuv.UnitNormal.CDF(-limit.Excess(f) / se)
		if se == 0 && limit.Holds(f) {
			chance = 1
		}
		if i == 0 {
			r.ChanceFeasible = 1
		}
		r.Limited = append(r.Limited, LimitedOutput{OutputEstimate{limit.Output, f, f - 1.96*se, f + 1.96*se}, limit.Requirement, chance})
		r.ChanceFeasible *= chance
	}
}

// nearest returns the point that misses the requirements by the least, each in units of its output's spread.
func (s *Snapshot) nearest() *Recommendation {
	var rows []int
	for row := s.c.first; row < s.Rows; row++ {
		if s.isCandidate(row) {
			rows = append(rows, row)
		}
	}
	limits := s.c.limits.inForce()
	if len(rows) == 0 || len(limits) == 0 {
		return nil
	}
	misses := make([]float64, len(rows))
	for _, limit := range limits {
		_, se := s.meanAt(limit.of, rows)
		spread := se * math.Sqrt(float64(len(rows)))
		if !(spread > 0) {
			spread = 1
		}
		for i, row := range rows {
			excess := limit.Excess(s.l.value(limit.of, row))
			if math.IsNaN(excess) {
				excess = math.Inf(1)
			}
			misses[i] += max(0, excess) / spread
		}
	}
	if least := slices.Min(misses); least < math.Inf(1) {
		return s.Estimate(rows[slices.Index(misses, least)])
	}
	return nil
}

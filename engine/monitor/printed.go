package monitor

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"dfotui/engine/internal/answer"
	"dfotui/engine/internal/constraint"
	"dfotui/engine/solver"
	"dfotui/internal/text"
	"dfotui/trace"
)

// A Bound is an end of a variable's range, on which the recommended point lies.
type Bound struct {
	Variable string  `json:"variable"`
	Upper    bool    `json:"upper"`
	Value    float64 `json:"value"`
	// Stated is false where the log gives no bound, and Value is only the farthest that the search tried.
	Stated bool `json:"stated"`
}

// Bounds lists those that the recommended point lies on, or the nearest point. A better one may lie beyond them.
func (s *Snapshot) Bounds() []Bound { return s.presentation().bounds }

// BoundNote words the Bounds. It is empty if there are none.
func (s *Snapshot) BoundNote() string {
	const most = 3
	bounds := s.Bounds()
	var parts []string
	for _, b := range bounds[:min(len(bounds), most)] {
		end := map[bool]string{false: "its lower bound", true: "its upper bound"}[b.Upper]
		if !b.Stated {
			end = map[bool]string{false: "the lowest value tried", true: "the highest value tried"}[b.Upper]
		}
		parts = append(parts, b.Variable+" is at "+end+" ("+text.Number(b.Value, 4)+")")
	}
	if len(bounds) > most {
		parts = append(parts, "so are "+text.Count(len(bounds)-most)+" more")
	}
	if parts == nil {
		return ""
	}
	return strings.Join(parts, ", ") + "; a better point may lie beyond"
}

// A presentation is how the point to use is shown.
type presentation struct {
	printed trace.Point // it with only the digits that matter
	bounds  []Bound
}

func (s *Snapshot) presentation() presentation {
	s.analysis.presenting.Do(func() {
		r := cmp.Or(s.Nearest, s.Recommended)
		if r == nil || len(r.Point) != len(s.Space) {
			return
		}
		if e := s.focused(); e.sample.pointAt(s.Space, r.Point) != nil {
			s.analysis.presentation = presentation{e.printed(r), e.bounds(r.Point)}
		}
	})
	return s.analysis.presentation
}

// numberAt is the sample's coordinate for variable i of the space, or -1 if that is a choice or no row has it.
func (s *Snapshot) numberAt(i int) int {
	if j := s.coordinates[i].index; s.Space[i].Choices == nil && j < s.l.width {
		return j
	}
	return -1
}

// printed rounds a point as far as keeps its stated value, its bounds, its constraints and its requirements.
func (e *estimator) printed(r *Recommendation) trace.Point {
	constraints, err := constraint.All(e.Header)
	if err != nil || e.Infeasible > 0 && len(e.limits) == 0 { // the point may lie on a limit that nothing shows
		return r.Point
	}
	leeway := e.leeway(r)
	if e.failsWithin(r.Point, leeway) {
		return r.Point
	}
	return answer.Round(r.Point, leeway, func(p []float64) bool {
		breaks := func(c solver.Constraint) bool { return !c.Holds(p) }
		return e.inRange(p, r.Point) && !slices.ContainsFunc(constraints, breaks)
	})
}

// Rounding may change a value by this share of its error. A rough error may be far too large, and one that is unknown or 0 leaves the digits printed.
const (
	trustedShare, roughShare = 0.25, 0.05
	printedPrecision         = 1e-8
)

// leeway says how far each variable of the space may move.
func (e *estimator) leeway(r *Recommendation) []float64 {
	tolerance := func(f, se, share float64) float64 {
		if se > 0 {
			return share * se
		}
		return printedPrecision * math.Abs(f)
	}
	share := roughShare
	if e.Noise.Trusted {
		share = trustedShare
	}
	point := e.sample.pointAt(e.Space, r.Point)
	all := [][]float64{e.objective.Leeway(point, e.c.sign*r.F, tolerance(r.F, r.SE, share))}
	for k, limited := range r.Limited[:min(len(r.Limited), len(e.limits))] {
		if of := e.limits[k].Of; of != nil && !math.IsNaN(limited.F) {
			se, margin := answer.Estimate{Low: limited.Low, High: limited.High}.SE(), math.Abs(limited.Requirement.Excess(limited.F))
			all = append(all, of.Leeway(point, limited.F, min(tolerance(limited.F, se, trustedShare), margin/2)))
		}
	}
	leeway := make([]float64, len(e.Space))
	for i := range leeway {
		if j := e.numberAt(i); j >= 0 {
			leeway[i] = math.Inf(1)
			for _, each := range all {
				leeway[i] = min(leeway[i], each[j])
			}
		}
	}
	return leeway
}

// failsWithin is true if a late failure lay within a few times the leeway of a point, which may then be on a cliff.
func (e *estimator) failsWithin(p trace.Point, leeway []float64) bool {
	const latest, reach = 256, 10
	for k := max(0, e.Failed-latest); k < e.Failed; k++ {
		failed := e.pointAt(int(e.c.failed.at(k)))
		near := failed != nil && !slices.Equal(failed, p)
		for i := range failed {
			near = near && !(math.Abs(failed[i]-p[i]) > reach*leeway[i])
		}
		if near {
			return true
		}
	}
	return false
}

// inRange holds a rounded point to the bounds or, where the log states none, to what has been tried.
func (e *estimator) inRange(p, exact trace.Point) bool {
	for i, v := range e.Space {
		if p[i] == exact[i] || e.numberAt(i) < 0 || math.IsNaN(p[i]) {
			continue
		}
		low, high := e.sample.Tried(e.numberAt(i))
		if p[i] < *cmp.Or(v.Lower, &low) || p[i] > *cmp.Or(v.Upper, &high) || v.LogScale && p[i] <= 0 {
			return false
		}
	}
	return true
}

// bounds takes the ends of what a global search tried for its bounds, where the log states none.
func (e *estimator) bounds(p trace.Point) (bounds []Bound) {
	if e.c.checkpointAt(after(e.Rows)).medians.Flat {
		return nil // where all values are the same, nothing points beyond
	}
	ranges := e.Iter == nil && e.sample.Ranges()
	for i, v := range e.Space {
		j := e.numberAt(i)
		if j < 0 {
			continue
		}
		low, high := e.sample.Tried(j)
		for side, stated := range [...]*float64{v.Lower, v.Upper} {
			end := *cmp.Or(stated, &[]float64{low, high}[side])
			driven := e.Iter != nil && stated != nil && p[i] == end && !v.Integer && low < high
			if driven || (stated != nil || ranges && e.sample.LooksBounded(j, end)) && e.sample.IsAtEdge(j, p[i], end) {
				bounds = append(bounds, Bound{v.Name, side == 1, end, stated != nil})
			}
		}
	}
	return bounds
}

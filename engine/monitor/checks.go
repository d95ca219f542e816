package monitor

import (
	"cmp"
	"math"
	"slices"

	"dfotui/engine/internal/anomaly"
	"dfotui/trace"
)

// given is what the user and the file say about the values. When it changes, they are checked again.
type given struct {
	declared  trace.Direction // by a flag or by the format; empty if neither says
	named     trace.Direction // by the objective's name
	likely    trace.Direction // by what a table hints at
	unordered bool            // the rows are not in the order of their evaluations
	penalty   float64         // infinite if there is none
	noPenalty bool
	dim       int // 0 if unknown
}

// findings are what the values themselves have shown up to some row. Each stands until the next.
type findings struct {
	guessed  []float64      // penalties
	told     []float64      // penalties that the runner found among the calls
	toldAt   int            // the rows before the last of those
	change   anomaly.Change // its Shift is NaN where the runner told of it
	searched trace.Direction
	sure     bool // of that; if not, it only casts doubt on another direction
}

var noFindings = new(findings)

// checks look for failures in disguise, a change of objective and the search's direction.
type checks struct {
	given
	findings timeline[*findings]
}

// A checker extends the checks. Unlike those, it cannot be copied.
type checker struct {
	checks
	now              findings
	rows, seenEvents int
	penalties        anomaly.Penalties
	changes          anomaly.Changes
	nextDirection    int // in rows
}

func (c *checks) findingsAt(rows int) *findings { return cmp.Or(c.findings.latest(rows), noFindings) }

func (c *checks) direction(f *findings) trace.Direction {
	if f.sure {
		return cmp.Or(c.declared, c.named, f.searched)
	}
	return cmp.Or(c.declared, c.named, c.likely, trace.Minimize)
}

// contradicted is true if neither the user nor the format gives the direction, and the search went the other way.
func (c *checks) contradicted(f *findings) bool {
	return c.declared == "" && f.searched != "" && f.searched != c.direction(f)
}

// assumed is true if nothing bears the direction out.
func (c *checks) assumed(f *findings) bool {
	return cmp.Or(c.declared, c.named, f.searched) == "" || c.contradicted(f)
}

// An interpretation is what the logged values mean. When it changes, the best value is followed again from the start.
type interpretation struct {
	sign      float64
	dim       int
	penalties []float64
	told      []float64 // of those, the ones that may have spoilt a mean before toldAt
	toldAt    int
	first     int // the first row of the present objective
	limits    limits
}

func (c *checks) interpretation(f *findings) interpretation {
	return interpretation{c.direction(f).Sign(), c.dim, slices.Concat([]float64{c.penalty}, f.guessed, f.told), f.told, f.toldAt, f.change.Row, limits{}}
}

func (in *interpretation) equal(other interpretation) bool {
	return in.sign == other.sign && in.dim == other.dim && in.first == other.first && in.toldAt == other.toldAt && slices.Equal(in.penalties, other.penalties) &&
		in.limits.equal(&other.limits)
}

// before is the number of evaluations that belong to an earlier objective.
func (in *interpretation) before(l *runLog) int {
	if in.first == 0 {
		return 0
	}
	return l.number(in.first - 1)
}

// failedPlainly is true of a failure that needs no guess.
func failedPlainly(l *runLog, row int) bool {
	f := l.f.at(row)
	return l.marks.at(row)&markFailure != 0 || !trace.Float(f).Finite() || trace.IsPenalty(f)
}

func (in *interpretation) hasFailed(l *runLog, row int) bool {
	f := l.f.at(row)
	if failedPlainly(l, row) || slices.Contains(in.penalties, f) {
		return true
	}
	// A mean of n can hold a value only within n-1 standard errors of it (Samuelson's inequality).
	return row < in.toldAt && slices.ContainsFunc(in.told, func(penalty float64) bool {
		return math.Abs(penalty-f) <= 1.001*l.se.at(row)*float64(l.size(row)-1)
	})
}

// isStep is true of a row that looked for a better point of the present objective, and gave a feasible value.
func (in *interpretation) isStep(l *runLog, row int) bool {
	return row >= in.first && l.marks.at(row)&(markDifference|markProbe) == 0 && !in.hasFailed(l, row) && !in.limits.breaks(l, row)
}

// catchUp checks the rows that the log has gained.
func (c *checker) catchUp(l *runLog) {
	for ; ; c.rows++ {
		for event := range l.events.since(&c.seenEvents, c.rows) {
			if event.Kind == trace.EventPenalty && event.Penalty != nil && !c.noPenalty && !slices.Contains(c.now.told, *event.Penalty) {
				c.now.told, c.now.toldAt = append(slices.Clone(c.now.told), *event.Penalty), c.rows
				c.publish(c.rows)
			}
			if event.Kind == trace.EventChange && c.rows > 0 {
				c.now.change, c.changes = anomaly.Change{Row: c.rows, Shift: math.NaN()}, anomaly.Changes{}
				c.now.guessed, c.penalties = nil, anomaly.Penalties{}
				c.publish(c.rows)
			}
		}
		if c.rows == l.rows() {
			return
		}
		c.check(l, c.rows)
	}
}

func (c *checker) publish(rows int) {
	now := c.now
	c.findings.push(rows, &now)
}

func (c *checker) check(l *runLog, row int) {
	f, x, marks := l.f.at(row), l.point(row), l.marks.at(row)
	// An infeasible point shows what values the objective takes, unless it is given a constant in place of one.
	if marks&markInfeasible != 0 && anomaly.IsRound(f) || f == c.penalty || failedPlainly(l, row) {
		return
	}
	c.penalties.Sign = c.direction(&c.now).Sign()
	if !c.noPenalty && c.penalties.Add(x, f) {
		c.now.guessed = c.penalties.Values()
		c.publish(row + 1)
	}
	if c.unordered {
		return
	}
	// All of a solver's means shift when it changes their sample or their seed, and a category is a variable that x does not show.
	alike := l.size(row) == 1 && !sharesSeeds(l, row) && l.choice.at(row) == l.choice.at(max(0, row-1))
	if alike && marks&(markInfeasible|markDifference|markProbe) == 0 && !c.penalties.Has(f) && !slices.Contains(c.now.told, f) {
		if change, found := c.changes.Add(row, x, f, c.direction(&c.now).Sign()); found {
			c.now.change = change
			c.publish(row + 1)
		}
	}
	if c.declared == "" && row >= c.nextDirection {
		c.nextDirection = row + 1 + row/16
		c.checkDirection(l, row+1)
	}
}

// checkDirection samples the first objective, more densely at its start, where a long run makes its gains.
func (c *checker) checkDirection(l *runLog, rows int) {
	const most = 128
	if c.now.change.Row > 0 {
		return // the shift is no trend, and the direction stays
	}
	in := c.interpretation(&c.now)
	var values []float64
	var points [][]float64
	for i, row := 0, 0; row < rows; i++ {
		if in.isStep(l, row) {
			values, points = append(values, l.f.at(row)), append(points, l.point(row))
		}
		share := float64(i+1) / most
		row = max(row+1, int(share*share*float64(rows)))
	}
	searched, sure := anomaly.SearchedDirection(values, points, c.now.searched)
	if searched != c.now.searched || sure != c.now.sure {
		c.now.searched, c.now.sure = searched, sure
		c.publish(rows)
	}
}

package tabs

import (
	"cmp"
	"math"
	"slices"
	"time"

	tea "charm.land/bubbletea/v2"

	"dfotui/engine/monitor"
	"dfotui/trace"
)

// DoneMsg brings the result of work done in the background. Calling it puts the result in place.
type DoneMsg func()

// pacing runs one slow job at a time, so that no key waits for it.
type pacing struct {
	running bool
	next    time.Time // before which a job is not repeated for a run that has only grown
}

// The rest after a job keeps it to about a hundredth of a core, and its result still for long enough to be read.
const (
	restFactor = 80
	leastRest  = time.Second
)

// run takes a job that returns what puts its result in place.
func (p *pacing) run(job func() (finish func())) tea.Cmd {
	p.running = true
	return func() tea.Msg {
		began := time.Now()
		finish := job()
		next := time.Now().Add(max(restFactor*time.Since(began), leastRest))
		return DoneMsg(func() {
			*p = pacing{next: next}
			finish()
		})
	}
}

// analysis keeps the latest snapshot whose variables have been analysed.
type analysis struct {
	done      *monitor.Snapshot
	variables []monitor.Variable
	pacing
}

// start waits out its rest only while more is coming, so that a run which stands still is shown as it stands.
func (a *analysis) start(s *monitor.Snapshot, moving bool) tea.Cmd {
	if a.running || a.done == s || s.Recommended == nil || a.serves(s) && moving && time.Now().Before(a.next) {
		return nil
	}
	return a.run(func() func() {
		found := s.Importance()
		return func() {
			// Near the limit of what a run can tell, shares would come and go with each value.
			if moving && a.serves(s) && !slices.ContainsFunc(found, hasShare) && slices.ContainsFunc(a.variables, hasShare) {
				found = a.variables
			}
			a.done, a.variables = s, found
		}
	})
}

func hasShare(v monitor.Variable) bool { return !math.IsNaN(v.Share) }

func (a *analysis) serves(s *monitor.Snapshot) bool { return precedes(a.done, s) }

// precedes reports whether a snapshot is the same run as a later one, judged the same way.
func precedes(earlier, later *monitor.Snapshot) bool {
	return earlier == later || earlier != nil && earlier.Rows <= later.Rows && earlier.Direction == later.Direction &&
		earlier.Layout.Objective == later.Layout.Objective && earlier.Layout.Study == later.Layout.Study &&
		slices.EqualFunc(earlier.Space, later.Space, func(a, b trace.Variable) bool { return a.Name == b.Name }) &&
		slices.Equal(earlier.Requirements, later.Requirements) && (earlier.Nearest == nil) == (later.Nearest == nil)
}

// pointToUse is a recommendation with its variables and the snapshot that gave it, which always belong together.
type pointToUse struct {
	*monitor.Recommendation // nil while there is none
	variables               []monitor.Variable
	of                      *monitor.Snapshot
}

// point is always the snapshot's own. Only what matters may be a moment old, while the snapshot is being analysed.
func (a *analysis) point(s *monitor.Snapshot) pointToUse {
	point := pointToUse{Recommendation: cmp.Or(s.Nearest, s.Recommended), of: s}
	if a.serves(s) && s.Recommended != nil {
		point.variables = s.ParametersAfter(a.variables)
	} else {
		point.variables = s.Parameters()
	}
	return point
}

package monitor

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"dfotui/trace"
)

// A limit is a requirement, and where the log keeps what it limits.
type limit struct {
	trace.Requirement
	of field
}

// limits decide which rows are feasible. The zero value goes by the log's own marks.
type limits struct {
	user   []limit
	kept   []limit // of the log's own, those that the user has not replaced
	lifted []limit // and those that they have
}

func limitsOf(settings trace.Settings, l *runLog) (all limits) {
	user := settings.Require.List()
	for _, requirement := range user {
		all.user = append(all.user, limit{requirement, l.field(requirement.Output)})
	}
	inForce := user.Over(l.layout.Requirements)
	for _, requirement := range l.layout.Requirements {
		own := limit{requirement, l.field(requirement.Output)}
		if slices.Contains(inForce[len(user):], requirement) {
			all.kept = append(all.kept, own)
		} else {
			all.lifted = append(all.lifted, own)
		}
	}
	return all
}

func (a *limits) equal(b *limits) bool {
	return slices.Equal(a.user, b.user) && slices.Equal(a.kept, b.kept) && slices.Equal(a.lifted, b.lifted)
}

// inForce is in the order of Snapshot.Requirements.
func (a *limits) inForce() []limit { return slices.Concat(a.user, a.kept) }

// breaks reports whether a row's own values miss a requirement. A row that lacks an output which the user
// limits cannot be shown to meet it. For the log's own limits, the reader has marked such a row if that is right.
func (a *limits) breaks(l *runLog, row int) bool {
	for i := range a.user {
		if !a.user[i].Holds(l.value(a.user[i].of, row)) {
			return true
		}
	}
	if l.marks.at(row)&markInfeasible != 0 && !exceedsAny(a.lifted, l, row) {
		return true
	}
	return exceedsAny(a.kept, l, row)
}

func exceedsAny(limits []limit, l *runLog, row int) bool {
	for i := range limits {
		if value := l.value(limits[i].of, row); !math.IsNaN(value) && !limits[i].Holds(value) {
			return true
		}
	}
	return false
}

// CheckRequirements returns an error if one of the user's requirements names nothing that the evaluations so far have.
func (s *Snapshot) CheckRequirements() error {
	for _, limit := range s.c.limits.user {
		if limit.of.kind != noField || s.Rows == s.Failed {
			continue
		}
		const mostNames = 20
		var names []string
		for _, result := range s.Results() {
			names = append(names, result.Name)
		}
		if names = append(names, s.Variables...); len(names) > mostNames {
			names = append(names[:mostNames], "...")
		}
		return fmt.Errorf("no evaluation can meet %s, since none has a number named %q; limit one of %s", limit.Requirement, limit.Output, strings.Join(names, ", "))
	}
	return nil
}

func (s *Snapshot) outputWarnings() (warnings []string) {
	if err := s.CheckRequirements(); err != nil {
		warnings = append(warnings, err.Error())
	}
	user := s.Settings.Require.List()
	if dropped := user.Over(s.l.required)[len(user):]; len(user) > 0 && len(dropped) > 0 {
		warnings = append(warnings, fmt.Sprintf("the run no longer requires %s, since new requirements replace the whole list; give that again to keep it", dropped))
	}
	if len(user) > 0 && s.l.marked && s.Layout.Requirements == nil && s.Header == nil {
		warnings = append(warnings, "the log marks evaluations infeasible without saying by what limit, so they stay so, and --require can only rule out more")
	}
	if s.l.awaitsObjective() && s.Settings.AutoStop != trace.AutoStopOff {
		warnings = append(warnings, "the study has several objectives, and the verdict is on only one; auto-stop waits until you name that one with --objective")
	}
	if s.l.outputs.dropped {
		warnings = append(warnings, fmt.Sprintf("only the first %d outputs are kept, which is the limit; record fewer", trace.MaxOutputs))
	}
	return warnings
}

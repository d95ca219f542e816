package drive

import (
	"errors"
	"slices"
	"strings"

	"dfotui/engine/internal/journal"
	"dfotui/engine/internal/recheck"
	"dfotui/engine/solver"
	"dfotui/internal/text"
	"dfotui/trace"
)

// dueChecks makes those that no call of the solver's will bring on: before it begins, or after it has converged.
func (e *evaluator) dueChecks() error {
	for probe := e.scheduler.takeCheck(); probe != nil; probe = e.scheduler.takeCheck() {
		if err := e.prober.run(probe); err != nil {
			return err
		}
	}
	return nil
}

// check calls earlier points again. If their values have changed, it records that and unwinds the solver.
func (p *prober) check(plan *trace.Check) error {
	fresh := make([][]solver.Reply, len(plan.Points))
	var finding recheck.Finding
	var err error
	for i, stage := range recheck.Stages {
		err = p.callStage(plan, stage, fresh)
		finding = recheck.Compare(plan, fresh)
		if err != nil || finding.Sure || i > 0 && finding.Example == "" {
			break
		}
	}
	calls := len(slices.Concat(fresh...))
	cutShort := errors.Is(err, solver.ErrBudget)
	switch {
	case err != nil && !cutShort:
		return err
	case cutShort && (finding.Example == "" || !finding.Differs || !finding.Sure):
		p.journal.Warn("the budget is spent before fresh calls could confirm the values of " + plan.Of +
			"; resume with a larger --budget")
		return err
	case finding.Example == "":
		cause := "the simulator fails at points where " + plan.Of + " has values" + p.order() +
			", the last with: " + p.failures.last.Reason
		p.scheduler.close(*p.failures.end(cause))
		return errEnded
	case !finding.Differs:
		note := "the values of " + plan.Of + " agree with " + text.Plural(calls, "fresh call")
		p.Record(&trace.Event{Kind: trace.EventNote, Who: journal.Runner, Text: note})
		p.recordFresh(plan, fresh)
		return nil
	}
	change := &trace.Event{Kind: trace.EventChange, Who: journal.Runner, X: p.nextStart()}
	change.Text = "fresh calls disagree with " + plan.Of + " (" + finding.Example + "), so the simulator differs, " +
		"or the order of its variables" + p.order() + "; the earlier values only guide the search"
	p.journal.Write(change)
	p.History.Add(change)
	p.recordFresh(plan, fresh)
	p.diverged = true
	return errDiverged
}

// order names the first few variables, since a log may have them in another order than the simulator takes.
func (p *prober) order() string {
	const most = 8
	names := trace.Space(p.Header.Variables).Names()
	if len(names) > most {
		names = append(names[:most], "…")
	}
	return " (it was given " + strings.Join(names, ", ") + ")"
}

// callStage calls no point again that has failed.
func (p *prober) callStage(plan *trace.Check, stage recheck.Stage, fresh [][]solver.Reply) error {
	var calls []solver.Call
	var owners []int
	for i, point := range plan.Points[:min(stage.Points, len(plan.Points))] {
		if len(point.X) != len(p.task.Start) || !p.task.Allows(point.X) || len(fresh[i]) > 0 && fresh[i][0].Failure != "" {
			continue
		}
		for _, seed := range point.Seeds[len(fresh[i]):stage.Calls] {
			calls, owners = append(calls, solver.Call{X: point.X, Seed: seed}), append(owners, i)
		}
	}
	return p.Call(calls, func(i int, reply solver.Reply) { fresh[owners[i]] = append(fresh[owners[i]], reply) })
}

// recordFresh leaves out a call that only repeated a seed's value, which would pass for an independent one.
// The calls count as trials where the solver is about to begin from them.
func (p *prober) recordFresh(plan *trace.Check, fresh [][]solver.Reply) {
	changed, role := p.History.change != nil, trace.RoleProbe
	if changed || p.History.importing {
		role = trace.RoleTrial
	}
	for i, replies := range fresh {
		point := plan.Points[i]
		for j, reply := range replies {
			repeated := j > 0 && reply.F == replies[0].F || !changed && reply.F == point.F
			if reply.Failure == "" && !(repeated && point.Seeds[0] == point.Seeds[1]) {
				p.Record(&trace.Eval{F: trace.Float(reply.F), X: point.X, Role: role, Samples: 1, Outputs: reply.Outputs})
			}
		}
	}
}

// nextStart is the best point known. A run that begins from a log keeps the coordinates that the user gave.
func (d *Driver) nextStart() []float64 {
	if change := d.History.change; change != nil && len(change.X) == len(d.Task.Start) {
		return change.X
	}
	x := slices.Clone(d.bestPoint())
	for i, v := range d.Header.Variables {
		if d.History.importing && !v.NoStart {
			x[i] = v.Start
		}
	}
	return d.Task.Repaired(x, d.Task.Start)
}

// known lists the evaluations from before the solver began, where the run has taken some over or has changed.
func (d *Driver) known() (known []solver.Known) {
	if d.History.knownEvals == 0 {
		return nil
	}
	s := d.journal.Snapshot().At(d.History.knownEvals)
	revised := map[int]bool{}
	for row := s.Rows - 1; row >= 0; row-- {
		eval := s.Row(row)
		if !revised[eval.Number] && len(eval.Point) == len(d.Task.Start) {
			known = append(known, solver.Known{
				X: eval.Point, F: float64(eval.F), Outputs: eval.Outputs, Calls: eval.Samples,
				Failed: eval.Failure != "", Outdated: eval.Number <= d.History.outdatedEvals,
			})
		}
		revised[eval.Revises] = true
	}
	slices.Reverse(known)
	return known
}

package monitor

import (
	"context"
	"slices"
	"sync"

	"dfotui/engine/internal/answer"
	"dfotui/trace"
)

// Models are fitted after numbers of rows that are fixed beforehand, and each serves until the next.
// The fold fits only those that the verdict needs. The others wait until a snapshot asks.
//
// Studies mostly end at round numbers, so the fits fall on those; past the last, at each doubling.
var fitRows = [...]int{12, 16, 20, 25, 30, 40, 50, 60, 80, 100, 120, 150, 200, 300, 500, 1000}

const (
	foldFitsStart = 25 // rows, before which no level could be trusted
	// After so many a fit can only confirm a level. It sees too few of the points to find one: the part of a
	// large population that lies nearest the best looks gathered, and its spread looks like noise.
	firstTrustEnd = 300
	foldFitsEnd   = 1000 // after which the fold keeps the level that it has, so that long logs stay quick
)

// nextFit is the number of rows at which the fit after one is due.
func nextFit(rows int) int {
	if rows >= fitRows[len(fitRows)-1] {
		return 2 * rows
	}
	next, _ := slices.BinarySearch(fitRows[:], rows+1)
	return fitRows[next]
}

// lastFit is the number of rows at the latest fit among so many.
func (c *convergence) lastFit(rows int) int {
	last := 0
	for c.first+nextFit(last) <= rows {
		last = nextFit(last)
	}
	return c.first + last
}

// A fitKey names one model.
type fitKey struct {
	rows        int
	of          field
	asObjective bool
	noise       float64 // if it is known, and else 0
}

// fits remembers the models of one interpretation of a run, for all of its snapshots.
type fits struct {
	sync.Mutex
	models map[fitKey]func() *answer.Model
}

// model returns nil where the rows give none. The objective has one only in a search that ranges widely:
// once that has gathered, a point's neighbours tell as much, at far less cost.
func (c *convergence) model(l *runLog, key fitKey, earlier *answer.Model) *answer.Model {
	if key.rows <= c.first || l.withoutModels {
		return nil
	}
	c.fits.Lock()
	model, known := c.fits.models[key]
	if !known {
		model = sync.OnceValue(func() *answer.Model { return c.fit(l, key, earlier) })
		c.fits.models[key] = model
	}
	c.fits.Unlock()
	return model()
}

func (c *convergence) fit(l *runLog, key fitKey, earlier *answer.Model) *answer.Model {
	focus := c.focusAfter(key.rows)
	if focus < 0 {
		return nil
	}
	s := c.sampleAfter(l, key.rows, focus)
	if key.asObjective {
		if !s.Ranges() {
			return nil
		}
		return s.FitObjective(s.pools(key.of, true), key.noise, earlier)
	}
	for _, limit := range c.limits.inForce() {
		if limit.of == key.of {
			return s.FitOutput(s.pools(key.of, false), &limit.Limit)
		}
	}
	return s.FitOutput(s.pools(key.of, false), nil)
}

// modelNoise asks a model for the noise level, at each fit, where the run's history has not proven one.
func (c *convergence) modelNoise(l *runLog, isStep bool) {
	rows := c.rows()
	c.fittedAt = rows - c.first
	next, best := *c.checkpointAt(after(rows)), c.bestPointRow(rows-1)
	if best < 0 || l.solvesLocally(rows) {
		return
	}
	if next.modelled != nil && !next.modelled.Trusted {
		next.modelled = nil // only a trusted level outlasts the last fit
	}
	switch f := c.pool(l, best).Mean; {
	case next.noise.At(f).Trusted:
		next.modelled = nil
	case c.fittedAt > firstTrustEnd && next.modelled == nil:
	case foldFitsStart <= c.fittedAt && c.fittedAt <= foldFitsEnd:
		next.modelled = nil
		if model := c.model(l, fitKey{rows: rows, of: field{kind: objectiveField}, asObjective: true}, c.fitted); model != nil {
			next.modelled, c.fitted = &modelledNoise{model.Noise, f}, model
		}
	}
	switch {
	case next.modelled == nil && c.checkpointAt(after(rows)).modelled == nil:
	case isStep:
		c.checkpoints.push(during(rows-1), &next)
	default:
		c.checkpoints.push(after(rows), &next)
	}
}

// solvesLocally is true of a run of our own whose solver, after so many rows, is not one that searches a whole box.
func (l *runLog) solvesLocally(rows int) bool {
	method := methodOf(l.iters.latest(rows - 1))
	return method != "" && method != trace.MethodGlobal
}

// Prepare fits the models that At would otherwise wait for. A screen that replays a run should call it in the background.
func (s *Snapshot) Prepare(ctx context.Context) {
	for rows := nextFit(0); s.c.first+rows < s.Rows && ctx.Err() == nil; rows = nextFit(rows) {
		s.At(s.l.number(s.c.first + rows - 1))
	}
}

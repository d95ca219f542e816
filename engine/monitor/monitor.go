// Package monitor folds the records of a run into snapshots.
//
// The fold is deterministic and looks only backwards, so a live view, a replay and
// a report agree for the same records and settings, however those were batched.
// It has four layers, each of append-only columns that snapshots share:
//
//  1. runLog keeps the records as they were written.
//  2. checks finds what the values mean: their direction, failures in disguise, a change of objective.
//  3. convergence follows the best value, the mean at each point, and the noise (package noiseest).
//  4. verdictSeries applies the stopping tests and the verdict (package stop) under the user's settings.
//
// A change redoes only the layers after it. A Snapshot adds the recommended point, the forecast
// (package forecast) and what matters (package importance). Load reads a file once, and a Feed follows one.
package monitor

import (
	"cmp"
	"math"

	"dfotui/engine/internal/anomaly"
	"dfotui/trace"
)

// Monitor is the fold. It is for one goroutine; its snapshots are for any.
type Monitor struct {
	options     Options
	settings    trace.Settings
	log         runLog
	checker     *checker
	convergence convergence
	verdicts    *verdictTracker
	earlier     *earlierView
	// unsettled means that something has come that may change how rows are read or judged.
	unsettled bool
	resumedAt int // in rows
}

// New returns a monitor that has seen no records.
func New(options Options) *Monitor { return &Monitor{options: options, unsettled: true} }

// Add takes the next record. It keeps all but evaluations and calls, so the caller must not change those.
func (m *Monitor) Add(record trace.Record) {
	width, outputs := m.log.width, m.log.outputs.names.items.len
	switch record := record.(type) {
	case *trace.Header:
		m.unsettled = true
	case *trace.Event:
		m.addEvent(record)
	}
	m.log.add(record)
	m.unsettled = m.unsettled || m.log.width > width || m.log.outputs.names.items.len > outputs
}

func (m *Monitor) addEvent(event *trace.Event) {
	m.unsettled = true
	switch event.Kind {
	case trace.EventResume:
		m.resumedAt = m.log.rows()
	case trace.EventReset:
		m.checker, m.convergence, m.verdicts, m.resumedAt = nil, convergence{}, nil, 0
	}
}

// AddBatch takes what one poll of a file found.
func (m *Monitor) AddBatch(batch trace.Batch) {
	if batch.Reset {
		*m = *New(m.options)
	}
	if m.unsettled = true; !m.log.watched {
		m.log.layout = batch.Layout
	}
	for _, record := range batch.Records {
		m.Add(record)
	}
}

// fold brings the upper layers level with the log.
func (m *Monitor) fold() {
	m.settle()
	m.convergence.catchUp(&m.log, m.log.rows())
	m.verdicts.catchUp(&m.log, &m.convergence, m.log.rows())
}

// settle checks the new rows, and drops the layers that were built on what no longer holds.
func (m *Monitor) settle() {
	if m.unsettled {
		m.settings = trace.DefaultSettings().With(m.options.Defaults).With(m.log.recorded).With(m.options.Settings)
		if now := m.given(); m.checker == nil || now != m.checker.given {
			m.checker = &checker{checks: checks{given: now}}
		}
	}
	known := m.checker.findings.items.len
	m.checker.catchUp(&m.log)
	if !m.unsettled && m.checker.findings.items.len == known {
		return
	}
	m.unsettled = false
	now := m.checker.interpretation(&m.checker.now)
	now.limits = limitsOf(m.settings, &m.log)
	if !m.convergence.equal(now) {
		m.convergence, m.verdicts = convergence{interpretation: now}, nil
	}
	if now := criteriaOf(m.settings, &m.log, m.checker.unordered); m.verdicts == nil || now != m.verdicts.criteria {
		m.verdicts, m.earlier = newVerdictTracker(now, m.convergence.dim), new(earlierView)
	}
}

func (m *Monitor) given() given {
	header, layout := cmp.Or(m.log.header, new(trace.Header)), &m.log.layout
	g := given{
		declared: cmp.Or(m.options.Direction, header.Direction, layout.Direction), named: anomaly.NamedDirection(layout.Objective),
		penalty: math.Inf(1), noPenalty: m.options.NoPenalty || (header.NoPenalty || m.log.noPenalty) && m.options.Penalty == nil,
		dim: cmp.Or(max(m.log.width, len(layout.Variables), countNumbers(header.Variables)), m.options.Dim, header.Dim),
	}
	switch {
	case header.Solver != "":
		g.declared = cmp.Or(g.declared, trace.Minimize)
	case layout.Format == "pattern":
		g.named = "" // f is only the name of a group there
	case layout.Objective == "", layout.Format == "dakota":
		g.named = cmp.Or(g.named, trace.Minimize) // the field f of a trace, or Dakota's default
	}
	g.likely, g.unordered = layout.Likely, isUnordered(layout.Order, cmp.Or(g.declared, g.named))
	if penalty := cmp.Or(m.options.Penalty, header.Penalty); penalty != nil && !math.IsNaN(*penalty) && !m.options.NoPenalty {
		g.penalty = *penalty
	}
	return g
}

func countNumbers(space trace.Space) (count int) {
	for _, v := range space {
		if v.Choices == nil {
			count++
		}
	}
	return count
}

// Snapshot returns the run as it stands.
func (m *Monitor) Snapshot() *Snapshot {
	m.fold()
	l, k, c, v := m.log, m.checker.checks, m.convergence, m.verdicts.verdictSeries
	return source{&l, &k, &c, &v, m.settings, m.earlier}.snapshot(l.rows())
}

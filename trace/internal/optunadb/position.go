package optunadb

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// A position is how far a study has been read. A reading works on a copy, which is dropped if it fails.
type position struct {
	study Study
	// scanned is the last row of trials that has been looked at, in a file of any study, and own the last that began in this one.
	scanned, own mark
	open         []*Trial // those that wait or run, by id
	held         []*Trial // finished, but perhaps after some that have not been read
	latestStart  float64
	zone         zoneShift
	heartbeats   bool
	lastID       int64 // when the reading began
}

// A mark is a row of trials by which to tell that a study was deleted and made again, since ids are used again too.
type mark struct {
	id, study int64
	started   string // empty while the trial waits
}

func readMark(s session, id int64) (m mark) {
	s.each("SELECT study_id, state, datetime_start FROM trials WHERE trial_id = ?", func(r row) {
		if m = (mark{id: id, study: r.Int(0)}); string(r.Bytes(1)) != waiting {
			m.started = r.Text(2)
		}
	}, id)
	return m
}

func (m mark) stands(s session) bool {
	now := readMark(s, m.id)
	return now.id == m.id && now.study == m.study && (m.started == "" || now.started == m.started)
}

func (p *position) continuesIn(s session, study Study) bool {
	sameObjectives := p.own.id == 0 || slices.Equal(p.study.Directions, study.Directions) && slices.Equal(p.study.Metrics, study.Metrics)
	return p.study.id == study.id && p.study.Name == study.Name && sameObjectives && p.scanned.stands(s) && p.own.stands(s)
}

// advance reads the next rows of trials, and reports whether there may be more.
// The open trials are read again only at the end, since writers would spoil every step that looked at them.
func (p *position) advance(d *detailReader, rows int, final bool) (more bool, err error) {
	var last int64
	unread := "trial_id > ?"
	if d.queries.concurrent {
		unread += fmt.Sprint(" AND study_id = ", p.study.id)
	}
	d.each("SELECT max(trial_id), count(*) FROM (SELECT trial_id FROM trials WHERE "+unread+" ORDER BY trial_id LIMIT ?) AS unread", func(r row) {
		last, more = r.Int(0), r.Int(1) == int64(rows)
	}, p.scanned.id, int64(rows))
	if !more {
		err = p.reviewOpen(d, final)
	}
	if err != nil || last <= p.scanned.id {
		return false, err
	}
	trials, err := readTrials(d.session, d.queries, p.study.id, fmt.Sprintf("BETWEEN %d AND %d", p.scanned.id+1, last))
	p.scanned = readMark(d.session, last)
	p.latestStart = p.take(d, trials, p.latestStart)
	return more, err
}

// share is how much of the database has been read. It looks at the busy end of the table only once.
func (p *position) share(s session) float64 {
	if p.lastID == 0 {
		s.each("SELECT max(trial_id) FROM trials", func(r row) { p.lastID = r.Int(0) })
	}
	return float64(p.scanned.id) / float64(max(p.lastID, p.scanned.id, 1))
}

// queueHead is how many waiting trials a poll looks at. Workers take them in order, so those behind still wait.
const queueHead = 64

// reviewOpen reads the open trials again, many in each query.
func (p *position) reviewOpen(d *detailReader, all bool) error {
	before, stillWaiting := p.open, 0
	p.open = make([]*Trial, 0, len(before))
	for group := range slices.Chunk(before, queueHead) {
		isLeft := func(trial *Trial) bool { return trial.State == waiting && stillWaiting >= queueHead && !all }
		var ids []string
		for _, trial := range group {
			if !isLeft(trial) {
				ids = append(ids, strconv.FormatInt(trial.id, 10))
			}
		}
		if ids == nil {
			p.open = append(p.open, group...)
			continue
		}
		read, err := readTrials(d.session, d.queries, p.study.id, "IN ("+strings.Join(ids, ", ")+")")
		if err != nil {
			return err
		}
		found := 0
		for _, trial := range group {
			if isLeft(trial) {
				p.open = append(p.open, trial)
			}
			if len(read) == 0 || read[0].id != trial.id {
				continue
			}
			if read[0].State == waiting {
				found++
			}
			read[0].Shift, read[0].placed = trial.Shift, trial.State == running
			p.take(d, read[:1], trial.order)
			read = read[1:]
		}
		stillWaiting += found
	}
	return nil
}

// take sorts trials into the open and the finished, and gives each its place in the order of evaluations.
//
// That is the time when it ended. Clocks are put back and differ between hosts, so it counts
// as no earlier than the latest start of the trials that were created before it.
func (p *position) take(d *detailReader, trials []*Trial, latestStart float64) float64 {
	var finished []*Trial
	var begun int64
	for _, trial := range trials {
		if trial.State != waiting {
			begun = trial.id
			p.shiftTimes(trial, d.queries.utc)
		}
		if trial.State != waiting && trial.Started > latestStart {
			latestStart = trial.Started
		}
		if trial.order = latestStart; !trial.finished() {
			p.open = append(p.open, trial)
			continue
		}
		if trial.Ended > trial.order {
			trial.order = trial.Ended
		}
		finished = append(finished, trial)
	}
	if begun > p.own.id {
		p.own = readMark(d.session, begun)
	}
	d.read(finished)
	p.held = append(p.held, finished...)
	return latestStart
}

func (p *position) shiftTimes(trial *Trial, allUTC bool) {
	if !trial.placed && !allUTC {
		trial.Shift = p.zone.begin(trial.Started)
	}
	trial.Started, trial.Ended = trial.Started+trial.Shift, trial.Ended+trial.Shift
	p.zone.reach(trial.Ended)
}

// release gives, in order, the finished trials that no unread one can come before.
func (p *position) release(more bool) []*Trial {
	slices.SortFunc(p.held, func(a, b *Trial) int { return cmp.Or(cmp.Compare(a.order, b.order), cmp.Compare(a.id, b.id)) })
	n := len(p.held)
	for more && n > 0 && p.held[n-1].order > p.latestStart {
		n--
	}
	ready := p.held[:n]
	p.held = slices.Clone(p.held[n:])
	return ready
}

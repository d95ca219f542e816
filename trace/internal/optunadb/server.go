package optunadb

import (
	"errors"
	"fmt"
	"time"

	"dfotui/internal/dburl"
	"dfotui/trace/internal/sqlserver"
)

// A server is shared with the workers, so it is asked less often than a file, and less often still after it has refused.
const (
	askEvery     = 500 * time.Millisecond
	retryEvery   = time.Second
	retryRefused = time.Minute
	// patience is how long Next waits for an answer, before it leaves that to a later call.
	patience = 20 * time.Millisecond
	// listPatience is how long a list of studies may hold up a first screen.
	listPatience = 3 * time.Second
)

var (
	// ErrPending means that there is no news yet. Nothing is wrong.
	ErrPending = errors.New("the server has yet to answer")
	// ErrLost means that a server which was being followed has stopped answering.
	ErrLost = errors.New("the server is lost")
)

// A ServerReader is a Reader of a study on a server. It reads in the background, so that a silent server holds no caller up.
type ServerReader struct {
	server  *sqlserver.Server
	reader  *Reader
	answers chan answer // nil unless a reading is under way
	askAt   time.Time
	reached bool    // it has answered before
	err     error   // of the latest reading
	last    *Update // what is left to say once the study has ended
}

type answer struct {
	Update
	err   error
	final bool
}

// NewServerReader is as NewReader. It does not connect yet.
func NewServerReader(u dburl.URL, name string, longAttributes bool) (*ServerReader, error) {
	server, err := sqlserver.Open(u)
	if err != nil {
		return nil, err
	}
	return &ServerReader{server: server, reader: newReader(&serverStore{Server: server}, name, longAttributes)}, nil
}

// Close does not wait for a reading that is under way. Call it once.
func (r *ServerReader) Close() { r.server.Close() }

// Next is as a Reader's. Until an answer comes, it returns the last error again, or else ErrPending.
// Once the study has ended, only the answer to a question from after that counts, and no more are asked.
func (r *ServerReader) Next(final bool) (Update, error) {
	if r.last != nil {
		return *r.last, r.err
	}
	if r.answers == nil && (final || time.Now().After(r.askAt)) {
		answers := make(chan answer, 1)
		go func() {
			update, err := r.reader.Next(final)
			answers <- answer{update, err, final}
		}()
		r.answers = answers
	}
	a, answered := r.await()
	switch {
	case answered && a.err == nil:
		a.More = a.More || final && !a.final
		if final && !a.More {
			r.last = new(a.Update)
			r.last.Restarted, r.last.Finished = false, nil
		}
		return a.Update, nil
	case answered && a.final:
		r.last = &Update{}
	case final || r.err == nil:
		return Update{}, ErrPending
	}
	return Update{}, r.err
}

func (r *ServerReader) await() (a answer, answered bool) {
	if r.answers == nil {
		return answer{}, false
	}
	select {
	case a = <-r.answers:
		r.answers = nil
		r.note(a)
		return a, true
	case <-time.After(patience):
		return answer{}, false
	}
}

func (r *ServerReader) note(a answer) {
	wait := retryEvery
	switch unreachable := errors.Is(a.err, sqlserver.ErrUnreachable); {
	case a.err == nil && a.More:
		r.reached, r.err, wait = true, nil, 0
	case a.err == nil:
		r.reached, r.err, wait = true, nil, askEvery
	case unreachable && errors.Is(r.err, ErrLost) && !a.final: // its words change as it restarts, and each would be a new warning
	case unreachable && r.reached && !a.final:
		r.err = fmt.Errorf("%w: %w; it is tried again every second", ErrLost, a.err)
	case unreachable:
		r.err = fmt.Errorf("%w; check the host and the port, and that it is running", a.err)
	case errors.Is(a.err, sqlserver.ErrRefused):
		r.err, wait = a.err, retryRefused
	default:
		r.err = a.err
	}
	r.askAt = time.Now().Add(wait)
}

// ServerStudies returns the names of the studies on a server, oldest first, or nil if it does not soon say.
func ServerStudies(u dburl.URL) []string {
	server, err := sqlserver.Open(u)
	if err != nil {
		return nil
	}
	impatient := time.AfterFunc(listPatience, server.Close)
	names, err := studiesOf(&serverStore{Server: server})
	if impatient.Stop() {
		server.Close()
	}
	if err != nil {
		return nil
	}
	return names
}

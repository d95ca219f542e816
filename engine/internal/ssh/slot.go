package ssh

import "slices"

// trustedFailures is how many calls in a row may fail on a host that has given a value, before the host is doubted.
// More would let a full disk cost more calls, and fewer would repeat more calls in a region where the simulator fails.
const trustedFailures = 3

// Slot is room for one call on a host.
type Slot struct {
	Number int // from 1, among those of all hosts

	pool  *Pool
	host  *host
	place int  // of its connection, among the host's
	taken bool // guarded by the pool's lock

	connection *connection
	session    *Session // the latest
}

// Host is the name of the slot's host, as the list has it.
func (s *Slot) Host() string { return s.host.name }

// Start runs a command over the slot's connection. Its error is this machine's; the host's show as [Session.Lost].
func (s *Slot) Start(c Command) (session *Session, err error) {
	options := slices.Concat(s.connection.options, []string{"-S", s.connection.socket, "-o", "ControlMaster=no"})
	s.session, err = startSession(client(options, s.host.name, c.shell()), c, c.Args[0], s.connection)
	return s.session, err
}

// Answered notes that the host has given a value.
func (s *Slot) Answered() {
	s.pool.mu.Lock()
	defer s.pool.mu.Unlock()
	s.host.credit = trustedFailures
	if s.host.down == "" {
		s.host.retryDelay = 0
	}
}

// Failed notes that a call has failed on the host. That may be the host's fault, as when it lacks a library, if it has given
// no value lately. Then, if there is another to try the call on, it returns the hosts that should not be that one.
func (s *Slot) Failed() (doubted []string) {
	s.pool.mu.Lock()
	defer s.pool.mu.Unlock()
	if s.host.credit > 0 {
		s.host.credit--
		return nil
	}
	others := slices.DeleteFunc(slices.Clone(s.pool.hosts), func(h *host) bool { return h == s.host || h.down != "" })
	if len(others) == 0 {
		return nil
	}
	doubted = []string{s.host.name}
	if slices.ContainsFunc(others, func(h *host) bool { return h.credit > 0 }) {
		for _, h := range others {
			if h.credit == 0 {
				doubted = append(doubted, h.name)
			}
		}
	}
	return doubted
}

// Blame drops the slot's host, for a failure that another host did not have.
func (s *Slot) Blame(reason string) {
	s.pool.mu.Lock()
	defer s.pool.mu.Unlock()
	s.pool.drop(s.host, reason)
}

// Abandon gives the slot back after a session that was lost, and has the host checked before it gets another call.
// It reports whether the program had started.
func (s *Slot) Abandon() (started bool) {
	c, reason := s.session.over, "it stopped answering"
	started = isClosed(s.session.Started)
	switch {
	case closesWithin(c.Exited, outputGrace/4): // its ssh knows best
		reason = explain(c.complaints.Lines())
	case !started:
		reason = explain(s.session.login.Lines())
	}
	s.pool.blame(s.host, c, reason)
	s.Release()
	return started
}

// Release gives the slot back.
func (s *Slot) Release() {
	s.pool.mu.Lock()
	defer s.pool.mu.Unlock()
	s.taken = false
	s.pool.assign()
}

package ssh

import (
	"bufio"
	"crypto/rand"
	"io"
	"os/exec"
	"strconv"
	"sync"
	"sync/atomic"
	"syscall"
	"time"

	"dfotui/internal/proc"
)

const (
	// loginPatience is how long a host may take to start a command. One with a hung file server never does.
	loginPatience = time.Minute
	// endPatience is the two seconds that the script leaves between SIGTERM and SIGKILL, and time for the network.
	endPatience = 4 * time.Second
	// outputGrace bounds the wait for output from children that outlive the program.
	outputGrace = time.Second
	// shutdownPatience is how long a connection may outlive the processes of a host that is shutting down.
	shutdownPatience = 2 * time.Second
)

// Session is one command on a host.
type Session struct {
	// Started is closed when the program is about to run, and Exited when its output has ended and ssh has gone.
	Started, Exited chan struct{}

	over    *connection // nil if this session is itself a connection's
	client  *exec.Cmd
	input   io.WriteCloser
	writing sync.Mutex // keeps an order out of the middle of a request
	login   proc.Tail  // the error output that is not the program's
	work    chan uint64

	start     sync.Once
	status    atomic.Pointer[int] // nil unless the program was seen to exit
	ending    atomic.Bool         // the host has heard that it is to end the program
	signalled atomic.Bool         // the script got SIGTERM or SIGHUP
}

// startSession has ssh run a command. The host is first checked for program.
func startSession(client *exec.Cmd, c Command, program string, over *connection) (*Session, error) {
	s := &Session{Started: make(chan struct{}), Exited: make(chan struct{}), over: over, client: client, work: make(chan uint64, 1)}
	mark := "@dfotui-" + rand.Text()
	login := &proc.Lines{Each: s.login.Add}
	stdout := &markFilter{mark: []byte(mark), said: s.hear, before: io.Discard, after: c.Stdout}
	stderr := &markFilter{mark: []byte(mark), said: s.hear, before: login, after: c.Stderr}
	client.Stdout, client.Stderr, client.WaitDelay = stdout, stderr, outputGrace
	var err error
	if s.input, err = client.StdinPipe(); err != nil {
		return nil, err
	}
	if err := client.Start(); err != nil {
		return nil, err
	}
	go s.feed(c.script(mark, program), c.Requests)
	go s.watchLogin()
	go func() {
		_ = client.Wait() // its status cannot be told from the program's, so the script reports that
		stdout.flush()
		stderr.flush()
		login.Flush()
		close(s.Exited)
	}()
	return s, nil
}

func (s *Session) hear(word, detail string) {
	number, _ := strconv.Atoi(detail)
	switch word {
	case saysStarted:
		s.start.Do(func() { close(s.Started) })
	case saysEnding:
		s.ending.Store(true)
	case saysSignalled:
		s.signalled.Store(true)
	case saysWork:
		select {
		case s.work <- uint64(number):
		default:
		}
	case saysExited:
		s.status.Store(&number)
		if s.over != nil { // a child that has left the group may keep the output open
			time.AfterFunc(outputGrace, s.kill)
		}
	}
}

// feed holds the requests back until the script runs, because a shell reads ahead.
func (s *Session) feed(script string, requests io.Reader) {
	s.write(script)
	if requests == nil {
		return
	}
	select {
	case <-s.Started:
	case <-s.Exited:
		return
	}
	for lines := bufio.NewReader(requests); ; {
		line, err := lines.ReadString('\n')
		if err != nil {
			s.write(orderClose)
			return
		}
		s.write(line)
	}
}

func (s *Session) write(text string) {
	s.writing.Lock()
	defer s.writing.Unlock()
	_, _ = io.WriteString(s.input, text) // if ssh has gone, Exited says so
}

// watchLogin gives up on a command that does not start.
func (s *Session) watchLogin() {
	var connectionEnded <-chan struct{}
	if s.over != nil {
		connectionEnded = s.over.Exited
	}
	select {
	case <-s.Started:
	case <-s.Exited:
	case <-connectionEnded:
		s.kill()
	case <-time.After(loginPatience):
		s.login.Add("the login did not finish in " + loginPatience.String())
		s.kill()
	}
}

func (s *Session) kill() {
	if !isClosed(s.Exited) {
		_ = proc.SignalGroup(s.client.Process.Pid, syscall.SIGKILL)
	}
}

// End has the host end the program and all that it has started, and waits until ssh has gone.
func (s *Session) End() {
	s.input.Close()
	if !isClosed(s.Started) || !closesWithin(s.Exited, endPatience) {
		s.kill()
	}
	<-s.Exited
}

// Status is the program's exit status, as a shell gives it. Call it once the session has exited.
func (s *Session) Status() int {
	if status := s.status.Load(); status != nil {
		return *status
	}
	return 128 + int(syscall.SIGKILL)
}

// Lost reports whether the session has ended for the host's reasons or the network's, and so says nothing of the program.
func (s *Session) Lost() bool {
	switch status := s.Status(); {
	case !isClosed(s.Exited), s.ending.Load():
		return false
	case s.status.Load() == nil:
		return true
	case s.signalled.Load(), status == 128+int(syscall.SIGTERM), status == 128+int(syscall.SIGKILL):
		return closesWithin(s.over.Exited, shutdownPatience)
	}
	return false
}

// Work is a count that changes while the program computes. It stays 0 on a host without Linux's /proc.
// It reports false if the host does not answer soon.
func (s *Session) Work() (ticks uint64, answered bool) {
	go s.write(orderWork)
	select {
	case ticks = <-s.work:
		return ticks, true
	case <-s.Exited:
	case <-time.After(outputGrace):
	}
	return 0, false
}

func isClosed(channel <-chan struct{}) bool {
	select {
	case <-channel:
		return true
	default:
		return false
	}
}

func closesWithin(channel <-chan struct{}, limit time.Duration) bool {
	select {
	case <-channel:
		return true
	case <-time.After(limit):
		return isClosed(channel)
	}
}

package ssh

import (
	"context"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"time"

	"dfotui/internal/proc"
)

const (
	// slotsPerConnection stays under sshd's default MaxSessions of 10, with the connection's own session and one that is closing.
	// Where a server allows fewer, ssh connects anew for the others.
	slotsPerConnection = 8
	// A host that has dropped out is tried again after firstRetry, and then ever more seldom,
	// so that a refused key does not get the user banned.
	firstRetry, longestRetry = 2 * time.Second, 5 * time.Minute
)

// connection is an ssh that others share. Its own session ends with this process, however that ends.
type connection struct {
	*Session
	socket  string
	options []string
	// complaints is what ssh has printed since it logged in.
	complaints proc.Tail
}

// host is the state of one machine. The pool's lock guards all that changes.
type host struct {
	name    string
	slots   int
	dialing chan struct{} // held while connecting, since sshd refuses many logins at once

	connections map[int]*connection // by their place among the host's
	down        string              // why it has dropped out, if it has
	droppedAt   time.Time
	retryAt     time.Time
	retryDelay  time.Duration
	credit      int // the failures that will yet be believed
}

// connect returns the host's connection of that place, and makes it if need be.
func (p *Pool) connect(ctx context.Context, h *host, place int) (*connection, error) {
	if c, _ := p.connectionOf(h, place); c != nil {
		return c, nil
	}
	select {
	case h.dialing <- struct{}{}:
		defer func() { <-h.dialing }()
	case <-ctx.Done():
		return nil, ctx.Err()
	}
	if c, down := p.connectionOf(h, place); down != "" {
		return nil, errors.New(down)
	} else if c != nil {
		return c, nil
	}
	c, err := p.dial(ctx, h)
	p.mu.Lock()
	defer p.mu.Unlock()
	if err == nil {
		p.adopt(h, place, c)
	} else if ctx.Err() == nil {
		p.drop(h, err.Error())
	}
	return c, err
}

func (p *Pool) connectionOf(h *host, place int) (c *connection, down string) {
	p.mu.Lock()
	defer p.mu.Unlock()
	return h.connections[place], h.down
}

// dial logs in, and checks that the host has the simulator and its folder.
func (p *Pool) dial(ctx context.Context, h *host) (*connection, error) {
	folder, err := p.sockets()
	if err != nil {
		return nil, err
	}
	c := &connection{socket: filepath.Join(folder.path, fmt.Sprint(p.dials.Add(1))), options: optionsFor(ctx, h.name)}
	lines := &proc.Lines{Each: func(line string) { c.complaints.Add(line) }}
	never, _ := io.Pipe()
	master := client(slices.Concat(c.options, []string{"-S", c.socket, "-o", "ControlMaster=yes"}), h.name, plainShell)
	idle := Command{Args: []string{"/bin/sh", "-c", "read -r line"}, Dir: p.dir, Requests: never, Stdout: io.Discard, Stderr: lines}
	if c.Session, err = startSession(master, idle, p.program, nil); err != nil {
		return nil, err
	}
	p.background.Go(func() {
		select {
		case <-c.Exited:
		case <-p.open.Done():
			c.End()
		}
		never.Close()
	})
	select {
	case <-c.Started:
		return c, nil
	case <-c.Exited:
		return nil, errors.New(explain(c.login.Lines()))
	case <-ctx.Done():
		c.End()
		return nil, ctx.Err()
	}
}

// adopt puts a connection to use, until it ends. It needs the lock.
func (p *Pool) adopt(h *host, place int, c *connection) {
	h.connections[place], p.reached = c, true
	p.background.Go(func() {
		<-c.Exited
		p.blame(h, c, explain(c.complaints.Lines()))
	})
}

// blame drops a host for what happened on a connection, unless that has been replaced since.
func (p *Pool) blame(h *host, c *connection, reason string) {
	p.mu.Lock()
	defer p.mu.Unlock()
	for _, current := range h.connections {
		if current == c {
			p.drop(h, reason)
		}
	}
}

// drop gives the host no more calls until it answers again. Those that it has are left to finish. It needs the lock.
func (p *Pool) drop(h *host, reason string) {
	if h.down != "" || p.open.Err() != nil {
		return
	}
	h.down, h.droppedAt = reason, time.Now()
	h.delayRetry()
	for _, c := range h.connections {
		c.input.Close() // its ssh stays for as long as others share it
	}
	clear(h.connections)
	p.assign()
	message := fmt.Sprintf("the host %s has dropped out (%s); its calls go elsewhere, and it is tried again later", h.name, reason)
	p.background.Go(func() {
		p.warn(message)
		p.retry(h)
	})
}

func (h *host) delayRetry() {
	h.retryDelay = min(max(2*h.retryDelay, firstRetry), longestRetry)
	h.retryAt = time.Now().Add(h.retryDelay)
}

// retry returns when the host is back, or the pool has closed.
func (p *Pool) retry(h *host) {
	for back := false; !back; {
		p.mu.Lock()
		wait := time.Until(h.retryAt)
		p.mu.Unlock()
		if closesWithin(p.open.Done(), wait) {
			return
		}
		c, err := p.dial(p.open, h)
		p.mu.Lock()
		if back = err == nil; back {
			h.down = ""
			p.adopt(h, 0, c)
			p.assign()
		} else {
			h.down = err.Error()
			h.delayRetry()
		}
		p.mu.Unlock()
	}
	p.warn(fmt.Sprintf("the host %s is back, and takes calls again", h.name))
}

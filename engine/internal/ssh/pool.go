// Package ssh runs calls on other hosts, through the system's own ssh.
//
// [FindHosts] reads which hosts there are. A [Pool] lends their slots, keeps a connection to each, and notices
// when one drops out or comes back. A [Slot] runs one [Command] at a time as a [Session], under a short
// shell script that reports on it, and ends it when the connection ends. Nothing need be installed on the hosts.
package ssh

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"dfotui/internal/text"
)

// outagePatience is how long a call waits while every host is out. It covers a reboot.
const outagePatience = 10 * time.Minute

// Pool is the hosts of a run. It is safe for concurrent use.
type Pool struct {
	dir, program string
	counted      bool
	warn         func(string)

	open       context.Context
	close      context.CancelFunc
	background sync.WaitGroup
	sockets    func() (*socketFolder, error)
	dials      atomic.Int64

	mu      sync.Mutex
	hosts   []*host
	slots   []*Slot    // by number
	waiting []*request // oldest first
	reached bool       // some host has answered at some time
}

// request is a call's wait for a slot.
type request struct {
	preferred int
	avoided   []string
	granted   chan *Slot
}

// NewPool connects to nothing yet. A host is used only if it has the folder and the program.
func NewPool(list List, dir, program string, warn func(string)) *Pool {
	p := &Pool{dir: dir, program: program, counted: list.Counted, warn: warn, sockets: sync.OnceValues(newSocketFolder)}
	p.open, p.close = context.WithCancel(context.Background())
	for _, listed := range list.Hosts {
		p.hosts = append(p.hosts, &host{name: listed.Name, dialing: make(chan struct{}, 1), connections: map[int]*connection{}})
	}
	// The numbers go round the hosts, so that a few workers are spread over them.
	for total := list.Slots(); len(p.slots) < total; {
		for i, h := range p.hosts {
			if h.slots < list.Hosts[i].Slots {
				p.addSlot(h)
			}
		}
	}
	return p
}

func (p *Pool) addSlot(h *host) {
	p.slots = append(p.slots, &Slot{Number: len(p.slots) + 1, pool: p, host: h, place: h.slots / slotsPerConnection})
	h.slots++
}

// MakeRoom adds slots up to so many, unless the list has set their number. It returns how many there are.
func (p *Pool) MakeRoom(calls int) (slots int) {
	p.mu.Lock()
	defer p.mu.Unlock()
	for !p.counted && len(p.slots) < calls {
		p.addSlot(p.hosts[len(p.slots)%len(p.hosts)])
	}
	return len(p.slots)
}

// Take waits for a slot on a host that answers: that of the preferred number if it is free, and none on an
// avoided host while there is another. It fails when the context ends, when it would have to wait after
// stopping is closed, and when no host can be reached.
func (p *Pool) Take(ctx context.Context, stopping <-chan struct{}, preferred int, avoided []string) (*Slot, error) {
	for {
		slot, err := p.await(ctx, stopping, &request{preferred, avoided, make(chan *Slot, 1)})
		if err != nil {
			return nil, err
		}
		if slot.connection, err = p.connect(ctx, slot.host, slot.place); err == nil {
			return slot, nil
		}
		slot.Release()
		if ctx.Err() != nil {
			return nil, ctx.Err()
		}
	}
}

// ErrStopping is Take's error for a call that was still waiting when the run began to stop.
var ErrStopping = errors.New("the run is stopping")

func (p *Pool) await(ctx context.Context, stopping <-chan struct{}, r *request) (*Slot, error) {
	const lookEvery = 200 * time.Millisecond
	p.mu.Lock()
	p.waiting = append(p.waiting, r)
	p.assign()
	p.mu.Unlock()
	var err error
	for began := time.Now(); err == nil; {
		select {
		case slot := <-r.granted:
			return slot, nil
		case <-ctx.Done():
			err = ctx.Err()
		case <-stopping:
			err = ErrStopping
		case <-time.After(lookEvery):
			err = p.outage(began)
		}
	}
	p.mu.Lock()
	defer p.mu.Unlock()
	if len(r.granted) > 0 {
		return <-r.granted, nil
	}
	p.waiting = slices.DeleteFunc(p.waiting, func(other *request) bool { return other == r })
	return nil, err
}

// outage is an error if no host has ever answered, or none for too much of a wait.
func (p *Pool) outage(waitingSince time.Time) error {
	const mostNamed = 3
	p.mu.Lock()
	defer p.mu.Unlock()
	var reasons []string
	for _, h := range p.hosts {
		if h.down == "" || p.reached && min(time.Since(h.droppedAt), time.Since(waitingSince)) < outagePatience {
			return nil
		}
		reasons = append(reasons, h.name+": "+h.down)
	}
	if more := len(reasons) - mostNamed; more > 0 {
		reasons = append(reasons[:mostNamed], "and "+text.Count(more)+" more")
	}
	return fmt.Errorf("no host can be used: %s", strings.Join(reasons, ". "))
}

// assign gives the free slots to the calls that have waited longest. It needs the lock.
func (p *Pool) assign() {
	var unserved []*request
	for i, r := range p.waiting {
		if slot := p.choose(r); slot != nil {
			slot.taken = true
			r.granted <- slot
		} else if len(r.avoided) == 0 { // then none is free for anyone
			unserved = append(unserved, p.waiting[i:]...)
			break
		} else {
			unserved = append(unserved, r)
		}
	}
	p.waiting = unserved
}

func (p *Pool) choose(r *request) *Slot {
	isUp := func(h *host) bool { return h.down == "" }
	suits := func(h *host) bool { return isUp(h) && !slices.Contains(r.avoided, h.name) }
	if !slices.ContainsFunc(p.hosts, suits) {
		suits = isUp
	}
	usable := func(slot *Slot) bool { return !slot.taken && suits(slot.host) }
	if r.preferred >= 1 && r.preferred <= len(p.slots) && usable(p.slots[r.preferred-1]) {
		return p.slots[r.preferred-1]
	}
	if i := slices.IndexFunc(p.slots, usable); i >= 0 {
		return p.slots[i]
	}
	return nil
}

// Dropout is a host that gets no calls for now.
type Dropout struct {
	Host, Reason string
	RetryIn      time.Duration // 0 while it is being tried
}

// Dropouts lists them in the order of the hosts.
func (p *Pool) Dropouts() (dropouts []Dropout) {
	p.mu.Lock()
	defer p.mu.Unlock()
	for _, h := range p.hosts {
		if h.down != "" {
			dropouts = append(dropouts, Dropout{h.name, h.down, max(0, time.Until(h.retryAt))})
		}
	}
	return dropouts
}

// Close ends the connections. End the sessions first.
func (p *Pool) Close() {
	p.mu.Lock()
	p.close()
	p.mu.Unlock()
	p.background.Wait()
	if p.dials.Load() > 0 {
		folder, _ := p.sockets()
		folder.remove()
	}
}

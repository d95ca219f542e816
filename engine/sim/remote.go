package sim

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"time"

	"dfotui/engine/internal/ssh"
	"dfotui/internal/proc"
	"dfotui/internal/text"
)

// hosts lends the slots of other hosts to the workers. A persistent process belongs
// to its slot, so a worker whose host has dropped out can take turns at another's.
type hosts struct {
	*ssh.Pool
	warnOfRoom sync.Once

	mu     sync.Mutex
	bySlot map[*ssh.Slot]*slotWorker
}

// slotWorker makes the calls of one slot.
type slotWorker struct {
	Worker
	mu       sync.Mutex    // held for a call, or to close it
	borrower *remoteWorker // the latest; guarded by the lock of hosts
}

func (s *Simulator) newHosts(list ssh.List) (*hosts, error) {
	if _, err := exec.LookPath("ssh"); err != nil {
		return nil, errors.New("--launcher ssh needs ssh, which is not on the PATH")
	}
	dir, err := filepath.Abs(s.spec.Dir)
	return &hosts{Pool: ssh.NewPool(list, dir, s.spec.Command[0], s.warn), bySlot: map[*ssh.Slot]*slotWorker{}}, err
}

// remoteWorker takes a slot for each call: the one that it had before, while that is free and its host answers.
type remoteWorker struct {
	*Simulator
	tempDir string
	slot    int

	lastCall int
	began    time.Time
	lostOn   []string // the hosts that have dropped out under that call

	mu    sync.Mutex
	place Place
}

func (s *Simulator) newRemoteWorker(number int, tempDir string) Worker {
	if slots := s.hosts.MakeRoom(number); number > slots {
		s.hosts.warnOfRoom.Do(func() {
			s.warn(fmt.Sprintf("the hosts have room for %s at once, so the other workers wait their turn; "+
				"lower --workers, or give the hosts more slots", text.Plural(slots, "call")))
		})
	}
	return &remoteWorker{Simulator: s, tempDir: tempDir, slot: number}
}

// Call repeats a failure on another host if it may be the host's fault, since such a host would soon fail most of the budget.
func (w *remoteWorker) Call(ctx context.Context, request Request) Result {
	if request.Number != w.lastCall {
		w.lastCall, w.lostOn = request.Number, nil
	}
	w.began = time.Now()
	result, slot := w.callAvoiding(ctx, request, nil)
	if result.Fault != Failed && result.Fault != BadProtocol || strings.HasPrefix(result.Reason, timedOut) {
		return result
	}
	doubted := slot.Failed()
	if doubted == nil {
		return result
	}
	repeat, other := w.callAvoiding(ctx, request, doubted)
	if repeat.Fault == None && other.Host() != slot.Host() {
		lines := strings.Split(result.Stderr, "\n")
		cause := strings.TrimSuffix(result.Reason+": "+lines[len(lines)-1], ": ")
		slot.Blame(fmt.Sprintf("call %d failed there and not on %s, with %s", request.Number, other.Host(), cause))
	}
	return repeat
}

// callAvoiding goes from host to host until the program has started on one. If that host then drops out, the call is
// Interrupted. The slot, which has been given back, is nil if there was none.
func (w *remoteWorker) callAvoiding(ctx context.Context, request Request, avoided []string) (Result, *ssh.Slot) {
	for {
		w.setPlace(Place{Waiting: true})
		slot, err := w.hosts.Take(ctx, w.Stopping, w.slot, slices.Concat(avoided, w.lostOn))
		if err != nil {
			w.setPlace(Place{Waited: time.Since(w.began)})
			if ctx.Err() != nil || errors.Is(err, ssh.ErrStopping) {
				return gaveUp, nil
			}
			return fault(Interrupted, "%v", err), nil
		}
		w.slot = slot.Number
		w.setPlace(Place{Node: slot.Host(), Waited: time.Since(w.began)})
		result := w.callIn(ctx, slot, request)
		result.Node = slot.Host()
		if result.Fault == None {
			slot.Answered()
		}
		if result.Reason != hostLost.Reason || ctx.Err() != nil {
			slot.Release()
			return result, slot
		}
		w.lostOn = append(w.lostOn, slot.Host())
		if started := slot.Abandon(); started {
			return result, slot
		}
	}
}

var hostLost = fault(Interrupted, "its host dropped out")

func (w *remoteWorker) callIn(ctx context.Context, slot *ssh.Slot, request Request) Result {
	w.hosts.mu.Lock()
	worker := w.hosts.bySlot[slot]
	if worker == nil {
		worker = &slotWorker{Worker: oneShotWorker{w.Simulator, slot.Number, w.tempDir, slot}}
		if w.spec.Persistent {
			worker.Worker = &persistentWorker{Simulator: w.Simulator, number: slot.Number, slot: slot}
		}
		w.hosts.bySlot[slot] = worker
	}
	worker.borrower = w
	w.hosts.mu.Unlock()

	worker.mu.Lock()
	defer worker.mu.Unlock()
	return worker.Call(ctx, request)
}

// Close ends the persistent processes that no other worker has used since this one.
func (w *remoteWorker) Close() {
	var closing sync.WaitGroup
	defer closing.Wait()
	w.hosts.mu.Lock()
	defer w.hosts.mu.Unlock()
	for _, worker := range w.hosts.bySlot {
		if worker.borrower == w {
			worker.mu.Lock() // it is idle, and its next call waits for this
			worker.borrower = nil
			closing.Go(func() {
				defer worker.mu.Unlock()
				worker.Close()
			})
		}
	}
}

func (w *remoteWorker) setPlace(place Place) {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.place = place
}

// Place is where a worker's latest call runs, under --launcher ssh.
type Place struct {
	Node    string
	Waiting bool          // for a host to have room
	Waited  time.Duration // before it had one
}

// PlaceOf is safe to call during a call. Under other launchers it is zero.
func PlaceOf(worker Worker) Place {
	w, isRemote := worker.(*remoteWorker)
	if !isRemote {
		return Place{}
	}
	w.mu.Lock()
	defer w.mu.Unlock()
	return w.place
}

// Dropout is a host that gets no calls until it answers again.
type Dropout struct {
	Host, Reason string
	RetryIn      time.Duration // 0 while it is being tried
}

// Dropouts lists them in the order of the hosts.
func (s *Simulator) Dropouts() (dropouts []Dropout) {
	if s.hosts == nil {
		return nil
	}
	for _, dropout := range s.hosts.Dropouts() {
		dropouts = append(dropouts, Dropout(dropout))
	}
	return dropouts
}

// startRemote is start, on the host of the spec's slot.
func (s *Simulator) startRemote(spec processSpec) (*process, error) {
	p := &process{exited: make(chan struct{})}
	stderr := &proc.Lines{Each: func(line string) {
		p.stderr.Add(line)
		s.stderr.Add(line)
	}}
	command := ssh.Command{Args: spec.args, Env: slices.Concat(spec.env, spec.workerEnv()), Stdout: spec.stdout, Stderr: stderr}
	command.Dir, _ = filepath.Abs(spec.dir) // newHosts has found the working directory
	switch command.Deck = spec.deck; {
	case s.spec.Persistent:
		command.Requests = spec.stdin
	case spec.stdin == nil:
	case spec.deck != "":
		command.DeckOnInput = true
	default:
		input, _ := io.ReadAll(spec.stdin) // it is in memory
		command.Input = string(input)
	}
	session, err := spec.slot.Start(command)
	if err != nil {
		spec.release()
		return nil, err
	}
	p.session, p.started = session, session.Started
	go func() {
		<-p.session.Exited
		stderr.Flush()
		spec.release()
		close(p.exited)
	}()
	return p, nil
}

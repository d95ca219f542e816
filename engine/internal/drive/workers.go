package drive

import (
	"cmp"
	"math"
	"sync"
	"time"

	"dfotui/engine/control"
	"dfotui/engine/sim"
	"dfotui/internal/text"
)

// These keep the lease, which is rewritten every second, small.
const mostWorkersShown, mostVariablesShown = 256, 8

// worker makes one call at a time.
type worker struct {
	sim.Worker
	number int
	node   string      // where a launcher ran its last call
	call   sim.Request // in flight, unless its Number is 0
	since  float64     // when it took or finished a call, on the run's clock
}

// workers is a set of workers whose size may change, and the account of how busy they have been.
// It is safe for concurrent use.
type workers struct {
	create func(number int) sim.Worker
	clock  func() float64

	mu      sync.Mutex
	all     []*worker // by number, made when first needed; one beyond the size leaves after its call
	size    int
	busy    int
	resting bool // the run is paused or ending, so that idle workers are not wasted
	closing sync.WaitGroup

	use       usage
	countedAt time.Time // zero before the first call
}

// usage is how the workers have spent their time.
type usage struct {
	seconds         float64 // that calls were wanted for
	worked, offered float64 // in seconds of one worker
	calls           int
}

func (u usage) busyShare() float64 {
	if u.offered == 0 {
		return 0
	}
	return u.worked / u.offered
}

// count is called before each change.
func (w *workers) count() {
	if w.countedAt.IsZero() {
		return
	}
	now := time.Now()
	if passed := now.Sub(w.countedAt).Seconds(); !w.resting {
		w.use.seconds += passed
		w.use.worked += passed * float64(w.busy)
		w.use.offered += passed * float64(max(w.size, w.busy))
	}
	w.countedAt = now
}

func (w *workers) usage() usage {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.count()
	return w.use
}

func (w *workers) rest(resting bool) {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.count()
	w.resting = resting
}

// resize also begins the account anew, since it is to judge the run as it is now.
func (w *workers) resize(size int) {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.count()
	w.size, w.use = size, usage{}
	w.dismiss()
}

// dismiss closes the idle workers beyond the size, which gives a persistent simulator's processors back.
func (w *workers) dismiss() {
	for _, extra := range w.all[min(w.size, len(w.all)):] {
		if extra.call.Number == 0 && extra.Worker != nil {
			w.closing.Go(extra.Close)
			extra.Worker = nil
		}
	}
}

func (w *workers) hasFree() bool {
	w.mu.Lock()
	defer w.mu.Unlock()
	return w.busy < w.size
}

// take gives a call to the first idle worker. That is beyond the size only if it has shrunk since hasFree.
func (w *workers) take(call sim.Request) *worker {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.count()
	i := 0
	for i < len(w.all) && w.all[i].call.Number != 0 {
		i++
	}
	if i == len(w.all) {
		w.all = append(w.all, &worker{number: i + 1})
	}
	taken := w.all[i]
	if taken.Worker == nil {
		taken.Worker = w.create(taken.number)
	}
	taken.call, taken.since, w.busy, w.countedAt = call, w.clock(), w.busy+1, time.Now()
	return taken
}

func (w *workers) release(done *worker, node string) {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.count()
	done.call, done.since, w.busy = sim.Request{}, w.clock(), w.busy-1
	done.node, w.use.calls = cmp.Or(node, done.node), w.use.calls+1
	w.dismiss()
}

// close needs every worker to be idle.
func (w *workers) close() {
	w.mu.Lock()
	w.size = 0
	w.dismiss()
	w.mu.Unlock()
	w.closing.Wait()
}

// describe fills in what an activity says of the workers. Node is where they run, if that is known.
func (w *workers) describe(activity *control.Activity, node string) {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.count()
	activity.InFlight, activity.Busy = w.busy, w.use.busyShare()
	now := w.clock()
	for i := range max(w.size, len(w.all)) {
		row := control.Worker{Number: i + 1, Node: node}
		if i < len(w.all) {
			row.Node, row.Call, row.Since = cmp.Or(w.all[i].node, node), w.all[i].call.Number, w.all[i].since
			if place := sim.PlaceOf(w.all[i].Worker); row.Call != 0 && place != (sim.Place{}) {
				row.Node, row.Waiting, row.Since = place.Node, place.Waiting, min(now, row.Since+place.Waited.Seconds())
			}
			if x := w.all[i].call.X; len(x) <= mostVariablesShown {
				row.X = x
			}
		}
		if row.Call != 0 {
			activity.Waiting = max(activity.Waiting, math.Round((now-row.Since)*1e6)/1e6)
		}
		if (i < w.size || row.Call != 0) && len(activity.Workers) < mostWorkersShown {
			activity.Workers = append(activity.Workers, row)
		}
	}
}

// describeDropouts fills in what an activity says of the hosts that get no calls.
func describeDropouts(activity *control.Activity, dropouts []sim.Dropout) {
	for _, d := range dropouts[:min(len(dropouts), mostWorkersShown)] {
		activity.Dropouts = append(activity.Dropouts, control.Dropout{Host: d.Host, Reason: d.Reason, RetryIn: math.Ceil(d.RetryIn.Seconds())})
	}
	if len(dropouts) == 1 {
		activity.Notice = "the host " + dropouts[0].Host + " has dropped out, and is tried again later"
	} else if len(dropouts) > 1 {
		activity.Notice = text.Count(len(dropouts)) + " hosts have dropped out, and are tried again later"
	}
}

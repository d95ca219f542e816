package global

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"dfotui/engine/solver"
)

// cluster has asynchronous workers and a clock. A call's time is log-normal: one in ten takes over 3.6 times the median.
type cluster struct {
	*solver.Local
	workers  int
	random   *rand.Rand
	now      float64
	started  int
	running  []job
	arrivals []float64 // the time of each call's end, in order
	doubled  int       // calls that began at a point where another was running
}

type job struct {
	id   int
	call solver.Call
	end  float64
}

func (c *cluster) Inputs() solver.Inputs {
	in := c.Local.Inputs()
	in.Async, in.Workers, in.Spent = true, c.workers, c.started
	return in
}

func (c *cluster) Submit(call solver.Call) (id int, err error) {
	if c.started >= c.Budget {
		return 0, solver.ErrBudget
	}
	if slices.ContainsFunc(c.running, func(j job) bool { return slices.Equal(j.call.X, call.X) }) {
		c.doubled++
	}
	c.started++
	c.running = append(c.running, job{c.started, call, c.now + math.Exp(c.random.NormFloat64())})
	return c.started, nil
}

func (c *cluster) Next() (id int, reply solver.Reply, err error) {
	slices.SortFunc(c.running, func(a, b job) int { return cmp.Compare(a.end, b.end) })
	first := c.running[0]
	c.running, c.now = c.running[1:], first.end
	c.arrivals = append(c.arrivals, c.now)
	return first.id, c.Objective(first.call), nil
}

func (p problem) playOnCluster(t testing.TB, seed int64, workers int) (*played, *cluster) {
	r := new(played)
	c := &cluster{Local: p.host(), workers: workers, random: rand.New(rand.NewPCG(uint64(seed), 5))}
	c.Sink = r.keep
	r.drive(t, p.task(seed), c)
	return r, c
}

// timeToReach is when the answer first left no more than a share of the gap, or infinity.
func (p problem) timeToReach(t testing.TB, g gap, share float64, seed int64, workers int) float64 {
	r, c := p.playOnCluster(t, seed, workers)
	for _, a := range r.reports {
		if a.calls > 0 && p.left(g, a.X) <= share {
			return c.arrivals[a.calls-1]
		}
	}
	return math.Inf(1)
}

func median(values []float64) float64 { return slices.Sorted(slices.Values(values))[len(values)/2] }

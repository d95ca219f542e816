package sim

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"sync"
	"time"

	"dfotui/engine/internal/slurm"
	"dfotui/internal/proc"
	"dfotui/internal/text"
)

// stepPatience is how long a step may take to start before that is worth explaining.
const stepPatience = 5 * time.Second

const nestedStepWaits = "the simulator's own srun or mpiexec waits for CPUs or GPUs that the calls themselves hold; " +
	"leave it out, and give --tasks-per-call, or keep it and use --launcher local"

const stepLimitRemedy = "carry the run on in a new job, or use --persistent, which takes one step a worker"

// steps follows the processes that run as Slurm steps, to explain why one cannot start.
type steps struct {
	*slurm.Allocation
	warn func(string)

	mu       sync.Mutex
	live     map[*process]bool
	warned   map[string]bool
	shared   map[int]*sharedProcess
	nextLook proc.Backoff
	// waiting holds each srun that was pending at the last look, and stuck the calls that can never end.
	waiting map[slurm.Address]bool
	stuck   []*process
}

func newSteps(allocation *slurm.Allocation, warn func(string)) *steps {
	return &steps{
		Allocation: allocation, warn: warn, nextLook: proc.Backoff{Min: stepPatience, Max: 5 * time.Minute},
		live: map[*process]bool{}, warned: map[string]bool{}, shared: map[int]*sharedProcess{},
	}
}

func (s *steps) add(p *process) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.live[p] = true
}

func (s *steps) remove(p *process) {
	s.mu.Lock()
	defer s.mu.Unlock()
	delete(s.live, p)
}

func (s *steps) processes() []*process {
	s.mu.Lock()
	defer s.mu.Unlock()
	return slices.Collect(maps.Keys(s.live))
}

func (s *steps) running() (count int) {
	for _, p := range s.processes() {
		if p.isStarted() {
			count++
		}
	}
	return count
}

func (s *steps) warnOnce(topic, message string) {
	s.mu.Lock()
	again := s.warned[topic]
	s.warned[topic] = true
	s.mu.Unlock()
	if !again {
		s.warn(message)
	}
}

// explainWait says why a step has not started. More workers than there is room for have been warned of already.
func (s *steps) explainWait() string {
	running := s.running()
	reason := fmt.Sprintf("a call waits for Slurm to start its step, with %d running where %d should fit: "+
		"another step holds the CPUs, GPUs or memory, or the controller is slow; see squeue --steps --jobs=%s, and start dfotui itself without srun", running, s.Room, s.Job)
	if running < s.Room {
		s.warnOnce("wait", reason)
	}
	return reason
}

// deadlocked reports whether the call, like every other, waits for a step of its own that can never start.
func (s *steps) deadlocked(p *process) bool {
	s.mu.Lock()
	due, stuck := s.nextLook.Due(), slices.Contains(s.stuck, p)
	s.mu.Unlock()
	if due && !stuck {
		s.lookForNestedSteps()
	}
	return stuck
}

func (s *steps) lookForNestedSteps() {
	ours, unstarted := map[string]*process{}, 0
	for _, p := range s.processes() {
		if p.isStarted() {
			ours[p.step] = p
		} else {
			unstarted++
		}
	}
	all, _ := slurm.Steps(s.Job)
	pending, othersRun := map[slurm.Address]bool{}, false
	for _, step := range all {
		if step.Pending {
			pending[step.Srun] = true
		} else if step.ID != slurm.Batch && ours[step.ID] == nil {
			othersRun = true
		}
	}
	if len(pending) <= unstarted {
		return
	}
	job, err := slurm.Find(s.Job)
	if err != nil {
		return
	}
	processes, _ := job.Processes()
	s.mu.Lock()
	var blocked []*process // at two looks in a row, since a step is also pending while room is made for it
	for _, p := range processes {
		if call := ours[p.Step]; call != nil && pending[p.Address] && s.waiting[p.Address] {
			blocked = append(blocked, call)
		} else if call != nil && pending[p.Address] && !s.warned["nested"] {
			s.nextLook.Reset()
		}
	}
	s.waiting = pending
	mayEnd := func(p *process) bool { return p.inCall.Load() && !slices.Contains(blocked, p) }
	if !othersRun && !slices.ContainsFunc(slices.Collect(maps.Values(ours)), mayEnd) {
		s.stuck = blocked
		s.nextLook.Reset()
	}
	s.mu.Unlock()
	if len(blocked) > 0 {
		s.warnOnce("nested", nestedStepWaits)
	}
}

// checkRoom warns of a worker that the allocation cannot hold beside those before it.
func (s *steps) checkRoom(number int) {
	if number > s.Room {
		s.warnOnce("room", fmt.Sprintf("the allocation has room for %s at once, so the other workers wait their turn; "+
			"lower --workers, or ask sbatch for more tasks or GPUs", text.Plural(s.Room, "call")))
	}
}

// checkLimit warns when the step that has started is among the last tenth that the job may have.
func (s *steps) checkLimit(step string) {
	if number, _ := strconv.Atoi(step); s.MaxSteps > 0 && number >= s.MaxSteps-s.MaxSteps/10 {
		s.warnOnce("limit", fmt.Sprintf("Slurm allows this job %s (MaxStepCount), and the run will end when they are used up, which is soon; %s",
			text.Plural(s.MaxSteps, "step"), stepLimitRemedy))
	}
}

// CheckBudget returns a warning if the launcher cannot make so many calls, and else "".
func (s *Simulator) CheckBudget(calls int) (warning string) {
	if s.steps == nil || s.spec.Persistent || s.steps.MaxSteps == 0 || calls <= s.steps.MaxSteps {
		return ""
	}
	return fmt.Sprintf("each call is a step, and Slurm allows a job %s (MaxStepCount), so this one cannot spend the budget; %s",
		text.Count(s.steps.MaxSteps), stepLimitRemedy)
}

// sharedProcess is a persistent worker that also serves those for which the allocation has no room.
// Their own steps would never start, since a persistent worker keeps its step.
type sharedProcess struct {
	steps  *steps
	worker Worker
	turn   chan struct{}
	users  int
}

func (s *steps) share(number int, create func(number int) Worker) Worker {
	s.mu.Lock()
	defer s.mu.Unlock()
	if number > s.Room {
		number = (number-1)%s.Room + 1
	}
	if s.shared[number] == nil {
		s.shared[number] = &sharedProcess{steps: s, worker: create(number), turn: make(chan struct{}, 1)}
	}
	s.shared[number].users++
	return s.shared[number]
}

func (w *sharedProcess) Call(ctx context.Context, request Request) Result {
	select {
	case w.turn <- struct{}{}:
		defer func() { <-w.turn }()
		return w.worker.Call(ctx, request)
	case <-ctx.Done():
		return gaveUp
	}
}

func (w *sharedProcess) Close() {
	w.steps.mu.Lock()
	w.users--
	last := w.users == 0
	w.steps.mu.Unlock()
	if last {
		w.turn <- struct{}{}
		w.worker.Close()
		<-w.turn
	}
}

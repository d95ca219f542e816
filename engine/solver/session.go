package solver

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"dfotui/trace"
)

// Session is all that a method sees of the world. It makes every call keep the bounds, the
// integers and the constraints, turns draws into seeds, hides the direction and records the evaluations.
type Session struct {
	Task
	// Rand is the method's only source of chance.
	Rand *rand.Rand

	host      Host
	method    trace.Method
	usedDraws int
	iteration int
	inFlight  map[int]Request // by the host's id
}

// NewSession joins a task to the host that will make its calls.
func NewSession(task Task, host Host) *Session {
	return &Session{Task: task, Rand: rand.New(rand.NewPCG(uint64(task.Seed), 0x9e3779b97f4a7c15)), host: host, method: MethodOther}
}

// MethodOther marks the reports of a solver that declares nothing. Only old traces have no mark.
const MethodOther trace.Method = "other"

// Declare says how the solver works, and so how the monitor is to judge it. Every later report carries it.
func (s *Session) Declare(method trace.Method) { s.method = method }

// Inputs returns the budget, batch size, noise level and requirements in force.
func (s *Session) Inputs() Inputs { return s.host.Inputs() }

// Draws sets aside count draws that nothing has used, and returns the first.
func (s *Session) Draws(count int) int {
	s.usedDraws += count
	return s.usedDraws - count
}

// NewSample returns an empty sample at a copy of x, moved to where the task allows. Its
// calls will use the draws from firstDraw on.
func (s *Session) NewSample(x []float64, firstDraw int) *Sample {
	return &Sample{X: s.Repaired(x, s.Start), firstDraw: firstDraw}
}

// Request asks that a sample hold at least N calls. With a Role, the mean of the
// first N is recorded as an evaluation; with none, only the calls are.
type Request struct {
	Sample *Sample
	N      int
	Role   trace.Role
}

// Evaluate makes the calls that the requests lack, all at once so that workers can
// share them. A sample may stand in only one request. An error ends the run: return it.
func (s *Session) Evaluate(requests ...Request) error {
	var calls []Call
	var owners []*Sample
	for _, r := range requests {
		if err := s.checkPoint(r.Sample.X); err != nil {
			return err
		}
		for i := len(r.Sample.Values); i < r.N; i++ {
			calls = append(calls, Call{X: r.Sample.X, Seed: seedOf(s.Seed, r.Sample.firstDraw+i)})
			owners = append(owners, r.Sample)
		}
	}
	recordComplete := func() {
		for ; len(requests) > 0 && len(requests[0].Sample.Values) >= requests[0].N; requests = requests[1:] {
			s.record(requests[0])
		}
	}
	recordComplete()
	return s.host.Call(calls, func(i int, reply Reply) {
		s.keep(owners[i], reply)
		recordComplete()
	})
}

func (s *Session) checkPoint(x []float64) error {
	switch {
	case slices.ContainsFunc(x, func(v float64) bool { return !trace.Float(v).Finite() }):
		return fmt.Errorf("the solver diverged to the point %v; set bounds, or a smaller --scale", x)
	case s.restricted() && !s.Allows(x):
		return fmt.Errorf("the solver asked for the point %v, which breaks a bound, an integer or a constraint; check the start point", x)
	}
	return nil
}

func (s *Session) keep(sample *Sample, reply Reply) {
	value, gradient := s.Direction.Sign()*reply.F, slices.Clone(reply.Gradient)
	for i := range gradient {
		gradient[i] *= s.Direction.Sign()
	}
	if reply.Failure == "" && !trace.Float(value).Finite() {
		reply.Failure = fmt.Sprint("the value is ", reply.F)
	}
	if reply.Failure != "" {
		value, gradient, reply.Outputs, sample.failure = math.NaN(), nil, nil, reply.Failure
	}
	sample.Values = append(sample.Values, value)
	sample.Outputs = append(sample.Outputs, reply.Outputs)
	if s.Gradient {
		sample.Gradients = append(sample.Gradients, gradient)
	}
}

func (s *Session) record(r Request) {
	if r.Role == "" {
		return
	}
	mean, deviation, count := moments(r.Sample.Values[:r.N])
	eval := &trace.Eval{F: trace.Float(s.Direction.Sign() * mean), X: r.Sample.X, Role: r.Role, Samples: count, Revises: r.Sample.lastEval}
	if count == 0 {
		eval.Failure = r.Sample.failure
	} else {
		eval.SE = deviation / math.Sqrt(float64(count))
		eval.Outputs, eval.OutputErrors = r.Sample.OutputMeans(r.N)
	}
	s.host.Record(eval)
	r.Sample.lastEval = eval.Number
}

// Report records the method's state, and numbers it. The latest X is the run's
// answer if it ends here, so report as soon as there is one, and whenever it changes.
// SE is shown as it is given, so it must allow for the luck of having chosen X by the same estimate.
func (s *Session) Report(state trace.Iter) {
	state.Calibrated = true
	state.K, state.Method, state.X = s.iteration, s.method, s.Repaired(state.X, s.Start)
	state.F *= trace.Float(s.Direction.Sign())
	s.iteration++
	s.host.Record(&state)
}

// Note records a remark of the method's, such as a restart.
func (s *Session) Note(text string) {
	s.host.Record(&trace.Event{Kind: trace.EventNote, Who: "solver", Text: text})
}

// Warn records something that the user should see, such as seeds being ignored.
func (s *Session) Warn(text string) {
	s.host.Record(&trace.Event{Kind: trace.EventWarning, Who: "solver", Text: text})
}

// seedOf scrambles a draw into a simulator's seed. Each step is one-to-one on 31 bits,
// so no two draws of a run share a seed, and neighbouring draws get unrelated ones.
func seedOf(runSeed int64, draw int) int {
	const mask = 1<<31 - 1
	z := (uint64(runSeed)*0x9e3779b97f4a7c15>>33 + uint64(draw) + 1) & mask
	z = (z ^ z>>16) * 0x45d9f3b & mask
	z = (z ^ z>>15) * 0x2c1b3c6d & mask
	return int(z ^ z>>16)
}

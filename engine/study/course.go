package study

import (
	"cmp"
	"math"
	"slices"

	"dfotui/engine/monitor"
	"dfotui/engine/problem"
	"dfotui/trace"
)

// A course is how far a run got, and when. Its values are to be minimized. They are
// free of noise for a built-in problem, and as observed for a simulator.
type course struct {
	start   float64
	gains   []gain
	calls   int
	answerX []float64
	answer  float64 // the value at the solver's last recommended point; NaN if unknown
	minimum float64 // NaN if unknown
	noise   float64 // of a simulator's best value; NaN if unknown
	probed  float64 // the mean that the last noise probe found; NaN if none did
	end     *trace.End
}

// A gain is a value lower than any before it.
type gain struct {
	calls int
	value float64
}

func (c *course) reach(value float64) {
	if value < c.lowest() {
		c.gains = append(c.gains, gain{max(1, c.calls), value})
	}
}

func (c *course) lowest() float64 {
	if len(c.gains) == 0 {
		return math.Inf(1)
	}
	return c.gains[len(c.gains)-1].value
}

// callsTo is the number of calls that it took to get as low as the target, or infinity.
func (c *course) callsTo(target float64) float64 {
	if i := slices.IndexFunc(c.gains, func(g gain) bool { return g.value <= target }); i >= 0 {
		return float64(c.gains[i].calls)
	}
	return math.Inf(1)
}

// over is false for a run that was cut short, and for a simulator's failure, whose cause may have been mended.
func (c *course) over(header trace.Header) bool {
	return c.end != nil && (c.end.Reason == trace.EndBudget || c.end.Reason == trace.EndConverged ||
		c.end.Reason == trace.EndFailed && header.Simulator == nil)
}

func readCourse(path string, header trace.Header) (course, error) {
	nan := math.NaN()
	c := course{start: nan, answer: nan, minimum: nan, noise: nan, probed: nan}
	read := c.readSimulated
	if header.Problem != nil {
		read = c.readBuiltIn
	}
	err := read(path, header)
	return c, err
}

// readBuiltIn takes every point that the run evaluated or recommended within the study's budget.
func (c *course) readBuiltIn(path string, header trace.Header) error {
	p, err := problem.Lookup(*header.Problem)
	if err != nil {
		return err
	}
	var start []float64
	for _, variable := range header.Variables {
		start = append(start, variable.Start)
	}
	value := func(x []float64) float64 {
		if len(x) != len(p.Start) || c.calls > header.Budget {
			return math.NaN()
		}
		return header.Direction.Sign() * p.True(x)
	}
	if c.start = value(start); header.Direction != trace.Maximize {
		c.minimum = p.Minimum
	}
	return trace.Read(path, trace.ReadOptions{}, func(batch trace.Batch) error {
		for _, record := range batch.Records {
			switch record := record.(type) {
			case *trace.Eval:
				c.calls, c.end = record.Calls, nil
				c.reach(value(record.X))
			case *trace.Iter:
				if f := value(record.X); !math.IsNaN(f) {
					c.answer = f
					c.reach(f)
				}
			case *trace.End:
				c.end = record
			}
		}
		return nil
	})
}

func (c *course) readSimulated(path string, header trace.Header) error {
	run, err := monitor.Load(path, trace.ReadOptions{}, monitor.Options{})
	if err != nil {
		return err
	}
	sign := run.Direction.Sign()
	for i := range run.Rows {
		row := run.Row(i)
		if row.Calls > header.Budget {
			break
		}
		// A best value that a larger sample has revised upwards was never reached.
		for len(c.gains) > 0 && c.lowest() < sign*row.Best {
			c.gains = c.gains[:len(c.gains)-1]
		}
		if c.calls = row.Calls; math.IsNaN(c.start) && row.Failure == "" {
			c.start = sign * float64(row.F)
		}
		c.reach(sign * row.Best)
	}
	for _, event := range run.Events {
		if event.Probe != nil {
			c.probed = sign * float64(event.Probe.F)
		}
	}
	answer := cmp.Or(run.Recommended, &monitor.Recommendation{F: math.NaN()})
	c.calls, c.end, c.noise, c.answerX, c.answer = run.Calls, run.End, run.BestNoise, answer.X, sign*answer.F
	return nil
}

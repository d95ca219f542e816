package solver

import (
	"math"
	"slices"

	"dfotui/trace"
)

// A Sample is a point and the calls made at it. They use consecutive draws, so two
// samples that begin at the same draw ask for common random numbers.
type Sample struct {
	X []float64 // within the bounds; not to be changed
	// Values has one entry a call, to be minimized, and NaN where the call failed.
	Values []float64
	// Gradients is like Values when the task has gradients, with nil where the call failed.
	Gradients [][]float64
	// Outputs is like Values too, with nil where the call failed or named none. They keep the user's signs.
	Outputs []trace.Outputs

	firstDraw int
	lastEval  int    // the evaluation that a further one of this sample revises
	failure   string // the latest reason
}

// Mean is the mean of the calls that succeeded among the first n, or NaN if none did.
func (s *Sample) Mean(n int) float64 {
	mean, _, _ := moments(s.Values[:n])
	return mean
}

// StdDev is the sample standard deviation of those calls, or 0 if there are fewer than two.
func (s *Sample) StdDev(n int) float64 {
	_, deviation, _ := moments(s.Values[:n])
	return deviation
}

// OutputMeans gives the mean of each output over those of the first n calls that have a finite value of it,
// or NaN if none has. An output has a standard error if two or more have.
func (s *Sample) OutputMeans(n int) (means, standardErrors trace.Outputs) {
	var names []string
	values := map[string][]float64{}
	for _, outputs := range s.Outputs[:min(n, len(s.Outputs))] {
		for _, output := range outputs {
			if values[output.Name] == nil {
				names = append(names, output.Name)
			}
			if math.IsInf(output.Value, 0) {
				output.Value = math.NaN() // as a trace would give it back
			}
			values[output.Name] = append(values[output.Name], output.Value)
		}
	}
	for _, name := range names {
		mean, deviation, count := moments(values[name])
		means = append(means, trace.Output{Name: name, Value: mean})
		if count > 1 {
			standardErrors = append(standardErrors, trace.Output{Name: name, Value: deviation / math.Sqrt(float64(count))})
		}
	}
	return means, standardErrors
}

// moments passes over NaN. It divides before it adds, so that values near the largest float do not overflow.
func moments(values []float64) (mean, deviation float64, count int) {
	if slices.ContainsFunc(values, math.IsNaN) {
		values = slices.DeleteFunc(slices.Clone(values), math.IsNaN)
	}
	count = len(values)
	if count == 0 {
		return math.NaN(), 0, 0
	}
	for i, value := range values {
		mean += value/float64(i+1) - mean/float64(i+1)
	}
	var widest, squares float64
	for _, value := range values {
		widest = max(widest, math.Abs(value/2-mean/2)) // halves, so that no difference overflows
	}
	if widest == 0 {
		return mean, 0, count
	}
	for _, value := range values {
		share := (value/2 - mean/2) / widest
		squares += share * share
	}
	return mean, min(2*widest*math.Sqrt(squares/float64(count-1)), math.MaxFloat64), count
}

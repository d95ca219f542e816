package drive

import (
	"context"
	"fmt"
	"runtime"
	"slices"
	"strings"

	"dfotui/engine/sim"
	"dfotui/trace"
)

// Function is an objective in this process. It serves as its own workers.
type Function func(request sim.Request) (sim.Result, error)

// ValueFunction is for one that returns a bare number.
func ValueFunction(f func(x []float64, seed int) (float64, error)) Function {
	return func(request sim.Request) (sim.Result, error) {
		value, err := f(slices.Clone(request.X), request.Seed)
		if !trace.Float(value).Finite() {
			return sim.Result{Fault: sim.Failed, Reason: fmt.Sprint("the value is ", value)}, err
		}
		return sim.Result{F: value}, err
	}
}

// OutputsFunction is for one that returns named outputs.
func OutputsFunction(f func(x []float64, seed int) (trace.Outputs, error)) Function {
	return func(request sim.Request) (sim.Result, error) {
		given, err := f(slices.Clone(request.X), request.Seed)
		var outputs trace.Outputs // a copy, with each name once and as a trace will give it back
		for _, output := range given {
			if len(outputs) <= trace.MaxOutputs {
				outputs.Set(shortened(output.Name, maxNameBytes), output.Value)
			}
		}
		return request.ResultOf(outputs), err
	}
}

// Call implements sim.Worker. A function cannot be interrupted, so a kill waits for its value.
func (f Function) Call(_ context.Context, request sim.Request) sim.Result {
	// It has a goroutine of its own, which it may end with runtime.Goexit, as t.Fatal does.
	results := make(chan sim.Result, 1)
	go func() {
		result := sim.Result{Fault: sim.Failed, Reason: "the function ended its goroutine, and never returned"}
		defer func() {
			if fault := recover(); fault != nil {
				result = sim.Result{Fault: sim.Failed, Reason: fmt.Sprint("the function panicked: ", fault), Stderr: panicSite()}
			}
			results <- result
		}()
		returned, err := f(request)
		if err != nil {
			returned = sim.Result{Fault: sim.Failed, Reason: fmt.Sprint("the function returned an error: ", err)}
		}
		result = returned
	}()
	return <-results
}

// panicSite is for the deferred function that has recovered.
func panicSite() string {
	for skip := 2; ; skip++ {
		pc, file, line, ok := runtime.Caller(skip)
		if !ok || !strings.HasPrefix(runtime.FuncForPC(pc).Name(), "runtime.") {
			return fmt.Sprintf("at %s:%d", file, line)
		}
	}
}

// Close implements sim.Worker.
func (Function) Close() {}

// These keep what a Go program says far below the longest line that a trace may have.
const maxNameBytes, maxTextBytes = 200, 8 << 10

// shortened is valid UTF-8, and ends in "…" if it was cut.
func shortened(text string, bytes int) string {
	if len(text) > bytes {
		return strings.ToValidUTF8(text[:bytes], "") + "…"
	}
	return strings.ToValidUTF8(text, "\ufffd")
}

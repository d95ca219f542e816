package sim

import (
	"context"
	"fmt"
	"io"
	"iter"
	"os"
	"sync"
	"time"

	"dfotui/engine/internal/ssh"
	"dfotui/internal/proc"
	"dfotui/internal/text"
)

// minPatience is how long a worker may be silent and idle after a line that is not a number. A banner
// is followed by the reply, but a message in place of the reply is followed by nothing.
const minPatience = 3 * time.Second

// persistentWorker keeps one process, sends it a line a request, and restarts it when it dies.
type persistentWorker struct {
	*Simulator
	number  int
	slot    *ssh.Slot     // nil unless it runs through ssh
	slowest time.Duration // of the calls that were answered
	// understood says that a reply has had all that was needed, so one that lacks an output is not the first of several lines.
	understood bool
	last       Request // the latest that was sent

	process  *process // nil until the next call starts one
	requests *os.File
	output   *os.File
	lines    <-chan string // closed at the end of the output
	answered bool          // by this process
}

func (w *persistentWorker) Call(ctx context.Context, request Request) Result {
	for {
		if w.process == nil {
			if err := w.startProcess(); err != nil {
				return fault(BadProtocol, "it could not be started: %v", err)
			}
		}
		result, retired := w.ask(ctx, request)
		if !retired {
			return result
		}
	}
}

// ask reports retired when the process left between requests, which says nothing against this one.
func (w *persistentWorker) ask(ctx context.Context, request Request) (result Result, retired bool) {
	p := w.process
	if w.answered {
		if extra, found := w.unaskedReply(); found {
			return w.abandon(fault(OutOfSync, "it printed %s after its reply; print one line of numbers a request", excerpt(extra))), false
		}
		if p.exitsWithin(0) {
			return w.abandon(Result{}), true
		}
	}
	began := time.Now()
	overdue, done := w.overdue(p)
	defer done()
	w.send(fmt.Sprintf("%d %s\n", request.Seed, w.command.line(request.X)))

	w.last = request
	reply := w.newReading()
	var silence <-chan time.Time
	var work uint64
	var drained <-chan time.Time
	exited := p.exited
	patience := max(minPatience, 3*w.slowest)
	for {
		select {
		case line, open := <-w.lines:
			if !open {
				return w.died(reply)
			}
			if reply.add(line); reply.complete() {
				w.slowest = max(w.slowest, time.Since(began))
				return w.accept(reply.result()), false
			}
			w.stderr.Add(line)
			if work = 0; reply.begun() {
				silence = time.After(patience / 2)
			}
		case <-exited: // a child that has left the group may keep the output open
			exited, drained = nil, time.After(outputGrace)
		case <-drained:
			return w.died(reply)
		case <-silence:
			if count, known := p.work(); !known || count+1 != work {
				work = count + 1
				silence = time.After(patience / 2)
				continue
			}
			if result := reply.result(); result.Fault == None {
				return w.accept(result), false
			} else if result.Remedy != "" {
				return w.abandon(result), false
			}
			return w.abandon(fault(BadProtocol, "it printed %s, and then no number while it sat idle for %s; send other text to standard error",
				excerpt(reply.lastLine()), text.Seconds(patience.Seconds()))), false
		case result := <-overdue:
			return w.abandon(result), false
		case <-ctx.Done():
			return w.abandon(gaveUp), false
		}
	}
}

func (w *persistentWorker) newReading() *reading {
	return &reading{format: &w.replies, request: w.last, oneLine: true}
}

// accept ends the process if the real reply, or the rest of it, may still be on its way.
func (w *persistentWorker) accept(result Result) Result {
	w.answered, w.understood = true, w.understood || result.Fault == None
	_, isNamed := result.Outputs.Value(result.Missing)
	if result.Missing != "" && !isNamed && !w.understood {
		result.Remedy += " A --persistent simulator names all its outputs on one line."
		return w.abandon(result)
	}
	if result.Fault == BadProtocol {
		return w.abandon(result)
	}
	return w.process.explained(result)
}

// isReply reports whether a line by itself would answer the last request.
func (w *persistentWorker) isReply(line string) bool {
	reply := w.newReading()
	reply.add(line)
	return reply.complete() || reply.picked.outputs != nil
}

// send never waits for a worker that does not read. If the process has gone, the end of its output says so.
func (w *persistentWorker) send(line string) {
	const fitsAnyPipe = 4096
	if len(line) <= fitsAnyPipe {
		_, _ = w.requests.WriteString(line)
	} else {
		go w.requests.WriteString(line)
	}
}

// unaskedReply finds a second reply to the last request, which would be taken for the next one's.
func (w *persistentWorker) unaskedReply() (line string, found bool) {
	for len(w.lines) > 0 {
		line = <-w.lines
		if w.isReply(line) {
			return line, true
		}
		w.stderr.Add(line)
	}
	return "", false
}

func (w *persistentWorker) died(reply *reading) (result Result, retired bool) {
	if !w.process.exitsWithin(termGrace) {
		return w.abandon(fault(BadProtocol, "it closed its standard output")), false
	}
	if result = w.process.exitFault(); result.Fault == None {
		result = reply.result()
		retired = w.answered && result.Fault != None
	}
	return w.abandon(result), retired
}

// abandon ends the process, so that no late reply can be taken for another request's.
func (w *persistentWorker) abandon(result Result) Result {
	p := w.process
	w.process = nil
	var draining sync.WaitGroup
	draining.Go(func() { // ssh does not exit while its output is unread
		for range w.lines {
		}
	})
	p.end()
	w.requests.Close()
	w.output.Close()
	draining.Wait()
	return p.explained(result)
}

// Close gives the process the end of its input, and a moment to leave by itself.
func (w *persistentWorker) Close() {
	if w.process != nil {
		w.requests.Close()
		w.process.exitsWithin(termGrace)
		for line := range w.lastLines() {
			if w.isReply(line) {
				w.unasked.Store(&line)
			}
		}
		w.abandon(Result{})
	}
}

// lastLines yields the output up to its end, which a child that outlives the worker can put off for ever.
func (w *persistentWorker) lastLines() iter.Seq[string] {
	return func(yield func(string) bool) {
		for patience := time.After(outputGrace); ; {
			select {
			case line, open := <-w.lines:
				if !open || !yield(line) {
					return
				}
			case <-patience:
				return
			}
		}
	}
}

func (w *persistentWorker) startProcess() (err error) {
	spec := processSpec{args: w.command.args, dir: w.spec.Dir, worker: w.number, slot: w.slot, env: []string{"PYTHONUNBUFFERED=1"}}
	if w.spec.Scratch != "" {
		if spec.dir, err = freshDir(inDir(w.spec.Dir, w.spec.Scratch), fmt.Sprint("worker-", w.number)); err != nil {
			return err
		}
	}
	stdin, requests, err := os.Pipe()
	if err != nil {
		return err
	}
	output, stdout, err := proc.PromptPipe()
	if err != nil {
		stdin.Close()
		requests.Close()
		return err
	}
	spec.stdin, spec.stdout, spec.ends = stdin, stdout, []io.Closer{stdin, stdout}
	if w.process, err = w.start(spec); err != nil {
		requests.Close()
		output.Close()
		return err
	}
	lines := make(chan string, 64)
	go func() {
		splitter := &proc.Lines{Each: func(line string) { lines <- line }}
		_, _ = io.Copy(splitter, output) // a last line with no end may have been cut short, and is dropped
		close(lines)
	}()
	w.requests, w.output, w.lines, w.answered = requests, output, lines, false
	return nil
}

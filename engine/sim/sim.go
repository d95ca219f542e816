// Package sim calls a user's simulator, on this machine, through Slurm or through ssh.
//
// A [Simulator] fills the point into its command or template, and each of its workers makes one call at a time.
// The runner (package engine) hands the results to the solver, and writes them to the trace.
package sim

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync/atomic"

	"dfotui/internal/proc"
	"dfotui/internal/text"
	"dfotui/trace"
)

// Simulator is a checked description of how to call a program.
type Simulator struct {
	spec    trace.Simulator
	command *commandLine
	replies replyFormat
	steps   *steps // nil unless calls go through Slurm
	hosts   *hosts // nil unless they go through ssh
	reaper  reaper
	stderr  proc.Tail
	unasked atomic.Pointer[string]
	// writtenFile is the last output file that a call wrote.
	writtenFile atomic.Pointer[string]

	// Warning is what looks wrong with the command, if anything does.
	Warning string
	// Misspelt is set if a word in braces was meant for a variable that has no place. A new run should not start.
	Misspelt error
	// PointOnInput says that the command has no place for the point, which goes to each call's standard input.
	PointOnInput bool
	// Warn, unless nil, is told why calls cannot start. Set it before the first NewWorker.
	Warn func(message string)
	// Stopping, once it is closed, gives up the calls that still wait for a host. Set it likewise.
	Stopping <-chan struct{}
}

// New checks that the simulator can be called with these variables. It runs nothing.
func New(spec trace.Simulator, variables []string) (*Simulator, error) {
	s := &Simulator{spec: spec}
	var err error
	if err = findProgram(spec); err != nil {
		return nil, err
	}
	if s.command, err = newCommandLine(spec, variables); err != nil {
		return nil, err
	}
	if !spec.Persistent {
		p := readPlaceholders(s.command, variables)
		s.PointOnInput = p.onStandardInput()
		s.Warning, s.Misspelt = p.misspelling(spec.Command)
	}
	if err = checkOutputFile(spec); err != nil {
		return nil, err
	}
	if s.replies, err = newReplyFormat(spec, len(variables)); err != nil {
		return nil, err
	}
	nesting, err := checkNesting(spec)
	if err != nil {
		return nil, err
	}
	allocation, list, err := placesFor(spec)
	switch {
	case err != nil:
	case allocation != nil:
		s.steps = newSteps(allocation, s.warn)
		s.Warning = text.And(s.Warning, nesting, allocation.Warning)
	case list.Hosts != nil:
		s.hosts, err = s.newHosts(list)
	}
	if err != nil {
		return nil, err
	}
	return s, nil
}

func (s *Simulator) warn(message string) {
	if s.Warn != nil {
		s.Warn(message)
	}
}

func findProgram(spec trace.Simulator) error {
	if len(spec.Command) == 0 {
		return errors.New("no simulator is named; give its command after --")
	}
	if _, err := os.Stat(spec.Dir); spec.Dir != "" && err != nil {
		return fmt.Errorf("the simulator's folder %s is gone; give the command again after --, from where it is now", spec.Dir)
	}
	name, program := spec.Command[0], spec.Command[0]
	if strings.Contains(name, "/") {
		program = inDir(spec.Dir, name)
	}
	_, err := exec.LookPath(program)
	switch _, notHere := os.Stat(inDir(spec.Dir, name)); {
	case err == nil:
		return nil
	case errors.Is(err, fs.ErrPermission):
		return fmt.Errorf("the simulator %q is not executable; run chmod +x on it, or name its interpreter first", name)
	case notHere == nil && !strings.Contains(name, "/"):
		return fmt.Errorf("the simulator %q is not on the PATH; write ./%s for the one in this folder", name, name)
	case spec.Launcher == "ssh" && !strings.Contains(name, " ") && (filepath.IsAbs(name) || !strings.Contains(name, "/")):
		return nil // it may be installed only on the hosts, which are checked for it
	case strings.Contains(name, " "):
		return fmt.Errorf("the simulator %q was not found; no shell reads the command, so give its words without quotes around them all", name)
	}
	return fmt.Errorf("the simulator %q was not found; check its path, or the PATH", name)
}

func inDir(dir, path string) string {
	if filepath.IsAbs(path) || dir == "" {
		return path
	}
	return filepath.Join(dir, path)
}

// Stderr is the latest error output of all the workers.
func (s *Simulator) Stderr() []string { return s.stderr.Lines() }

// Close releases what the workers shared. Close them first. It returns a reply that no request asked for, if one was left.
func (s *Simulator) Close() (unasked string) {
	s.reaper.close()
	if s.hosts != nil {
		s.hosts.Close()
	}
	if line := s.unasked.Load(); line != nil {
		return excerpt(*line)
	}
	return ""
}

// Request is one call to make.
type Request struct {
	Number int
	X      []float64
	Seed   int
	// Objective makes the value out of the outputs. Without it, the value is a bare number.
	Objective trace.Sum
	// GuessObjective lets a reply that has no bare number give its only output that is not required.
	GuessObjective bool
	// Required names the other outputs without which the call has failed.
	Required []string
}

// Fault says what kind of thing went wrong with a call.
type Fault int

// The faults.
const (
	// None: the call gave a value.
	None Fault = iota
	// Failed: the simulator could not give a value at this point.
	Failed
	// BadProtocol: the simulator does not follow the protocol, or cannot be started.
	BadProtocol
	// Signalled: something else ended the process, as a scheduler does before it signals the runner.
	Signalled
	// Interrupted: the caller gave the call up, or its node was lost.
	Interrupted
	// OutOfSync: replies can no longer be matched with requests.
	OutOfSync

	// Deprecated: use BadProtocol.
	Misfit = BadProtocol
	// Deprecated: use OutOfSync.
	Confused = OutOfSync
)

// Result is how a call came out.
type Result struct {
	F         float64
	Gradient  []float64
	Outputs   trace.Outputs // those that the reply named, even if the call failed
	Line      string        // the output that they were read from
	Fault     Fault
	Reason    string // why there is no value
	Missing   string // the output whose lack is the reason, if one is
	Remedy    string // a sentence on what to do, if the reason lies in the set-up
	Objective string // the output that was guessed to be the objective, if one was
	Stderr    string // the end of the error output, if there is no value
	Node      string // where the launcher ran the call, as in "n3" or "n[3-4]"; empty for a call on this machine
}

func fault(kind Fault, format string, args ...any) Result {
	return Result{Fault: kind, Reason: fmt.Sprintf(format, args...)}
}

// A Worker makes one call at a time. When the context ends, so do the call's processes.
type Worker interface {
	Call(ctx context.Context, request Request) Result
	Close()
}

// NewWorker returns a worker, which starts its process when first called. More may be added while others work.
// Input decks that need not be kept go under tempDir, which every node must be able to read.
func (s *Simulator) NewWorker(number int, tempDir string) Worker {
	persistent := func(number int) Worker { return &persistentWorker{Simulator: s, number: number} }
	if s.steps != nil {
		s.steps.checkRoom(number)
	}
	switch {
	case s.hosts != nil:
		return s.newRemoteWorker(number, tempDir)
	case !s.spec.Persistent:
		return oneShotWorker{Simulator: s, number: number, tempDir: tempDir}
	case s.steps != nil:
		return s.steps.share(number, persistent)
	}
	return persistent(number)
}

var gaveUp = fault(Interrupted, "the run was ended")

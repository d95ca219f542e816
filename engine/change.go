package engine

import (
	"cmp"
	"crypto/sha256"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"dfotui/engine/internal/drive"
	"dfotui/engine/internal/journal"
	"dfotui/engine/monitor"
	"dfotui/trace"
)

// A change is how a resume differs in what its values mean.
type change struct {
	objective string    // the new one, if it has changed
	corrects  bool      // the name was wrong, so nothing is set aside
	simulator bool      // it may give other values
	earlier   *imported // nil if no earlier evaluation has a value of the objective now in force
}

// changeOf refuses outputs that the recorded calls lack, unless the simulator has changed too.
func changeOf(p *past, header *trace.Header) (c change, err error) {
	c.simulator = simulatorDiffers(p.header.Simulator, header.Simulator)
	if header.Objective != p.header.Objective {
		c.objective = header.Objective
	}
	s := p.log.Snapshot
	// Until a call has succeeded, a name can only be put right. Values from a log still await their check.
	if c.corrects = !p.history.Succeeded && header.Problem == nil; c.corrects || s.Rows == s.Failed {
		return c, nil
	}
	if !c.simulator && s.Outputs != nil {
		err = drive.CheckNames(drive.Required(header.Settings.Require.List(), header.Objective, header.Variables), s.Outputs)
	}
	if err != nil || !c.simulator && c.objective == "" {
		return c, err
	}
	if c.earlier, err = importLog(&p.log, header); err != nil && !c.simulator {
		return c, err
	}
	return c, nil
}

// write sets the earlier evaluations aside, or has them checked. Those with the outputs
// of a new objective are copied with that value, so that it costs no call.
func (c change) write(d *drive.Driver, j *journal.Journal, before *monitor.Snapshot) {
	// A bare number that is now given a name is the same objective, if the check agrees.
	renamed := c.earlier != nil && c.earlier.objective.String() == ""
	switch {
	case c.objective == "":
	case c.corrects || before.Rows == before.Failed || renamed:
		j.Write(&trace.Event{Kind: trace.EventNote, Who: journal.Runner, Objective: c.objective, Text: "the objective is " + c.objective})
	default:
		event := &trace.Event{Kind: trace.EventChange, Who: journal.Runner, Objective: c.objective}
		event.Text = fmt.Sprintf("the objective is now %s, not %s", c.objective, cmp.Or(before.Header.Objective, "a bare number"))
		j.Write(event)
		d.History.Add(event)
		if c.earlier != nil {
			d.Import(c.earlier.evals)
		}
	}
	if c.earlier != nil && (c.simulator || renamed) && !d.History.Unchecked {
		d.Check(c.earlier.plan(d), "the simulator may have changed, so a few earlier points are called again")
	}
}

func (c change) tell(options Options) {
	if c.objective != "" {
		options.tell("the objective is now %s", c.objective)
	}
	if c.simulator && c.earlier != nil {
		options.tell("the simulator has changed, so a few earlier points are called again to see whether their values still hold")
	}
}

func isChange(event monitor.Event) bool { return event.Kind == trace.EventChange }

// simulatorDiffers goes by all that decides a call's value. The first releases kept no checksum.
func simulatorDiffers(before, now *trace.Simulator) bool {
	if before == nil || now == nil {
		return false
	}
	return !slices.Equal(before.Command, now.Command) || !slices.Equal(before.Outputs, now.Outputs) ||
		before.ValuePattern != now.ValuePattern || before.OutputFile != now.OutputFile ||
		before.Checksum != "" && before.Checksum != now.Checksum
}

// scriptName tells a program from an argument that the simulator may write to.
var scriptName = regexp.MustCompile(`\.(?i:py|sh|bash|r|jl|m|pl|rb|js|lua|awk|tcl|jar)$`)

// withChecksum returns a copy with the checksum of the template, the program and the scripts that the command names.
func withChecksum(simulator *trace.Simulator) *trace.Simulator {
	const mostBytes = 256 << 20
	if simulator == nil {
		return nil
	}
	paths := []string{simulator.Template}
	for i, word := range simulator.Command {
		if i == 0 && strings.Contains(word, "/") || scriptName.MatchString(word) {
			paths = append(paths, word)
		}
	}
	hash := sha256.New()
	for _, path := range paths {
		if !filepath.IsAbs(path) {
			path = filepath.Join(simulator.Dir, path)
		}
		if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() {
			continue
		}
		if file, err := os.Open(path); err == nil {
			_, _ = io.CopyN(hash, file, mostBytes) // most files end sooner
			file.Close()
		}
	}
	summed := *simulator
	summed.Checksum = fmt.Sprintf("%.8x", hash.Sum(nil))
	return &summed
}

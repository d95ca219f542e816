package supervise

import (
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"time"

	"dfotui/engine/internal/slurm"
	"dfotui/internal/proc"
)

// The programs that stand around an optimizer.
var (
	// relays pass a signal on, so that the optimizer would get two, or take it as the order to kill it.
	relays = []string{"timeout", "gtimeout", "srun", "salloc", "mpiexec", "mpirun", "orterun", "orted", "prterun", "prte", "prted", "hydra_pmi_proxy", "hydra_bstrap_proxy"}
	// filters would take the optimizer's last output with them, and end by themselves after it.
	filters = []string{"tee", "cat", "grep", "sed", "cut", "ts"}
	shells  = []string{"sh", "bash", "dash", "ash", "ksh", "ksh93", "mksh", "zsh", "csh", "bsd-csh", "tcsh", "fish"}
)

// process is one of an optimizer's, here or on a node of a job. With no PID it is a whole step.
type process struct {
	slurm.Process
	job      *slurm.Job // nil on this host
	step     slurm.Step
	parent   *process
	children tree
}

func (p *process) is(names ...string) bool {
	return slices.ContainsFunc([]string{p.Name, filepath.Base(p.Program)}, func(name string) bool {
		if strings.HasPrefix(name, "mpi") { // as in mpiexec.hydra
			name, _, _ = strings.Cut(name, ".")
		}
		return slices.Contains(names, name)
	})
}

func (p *process) isShell() bool { return p.is(shells...) || p.PID == 0 && p.step.ID == slurm.Batch }

func (p *process) openFiles() []string {
	if p.job != nil || p.PID == 0 {
		return p.Files
	}
	return proc.OpenFiles(p.PID)
}

// tree is a list of processes that know their parents and children.
type tree []*process

func (t tree) at(address slurm.Address) *process {
	if i := slices.IndexFunc(t, func(p *process) bool { return p.PID != 0 && p.Address == address }); i >= 0 {
		return t[i]
	}
	return nil
}

func (t tree) has(p *process) bool {
	return slices.ContainsFunc(t, func(q *process) bool {
		return q.ID == p.ID && q.Address == p.Address && q.step.Job == p.step.Job && q.step.ID == p.step.ID
	})
}

// link puts each process under its parent, and the tasks of a step under its srun, or else under the job's script.
func (t tree) link() tree {
	byAddress := map[slurm.Address]*process{}
	var script *process
	for _, p := range t {
		p.children = nil
		if p.PID != 0 {
			byAddress[p.Address] = p
		} else if p.isShell() {
			script = p
		}
	}
	for _, p := range t {
		p.parent = byAddress[slurm.Address{Host: p.Address.Host, PID: p.Parent}]
		if p.parent == nil && p.step.ID != "" && p.step.ID != slurm.Batch {
			if p.parent = byAddress[p.step.Srun]; p.parent == nil {
				p.parent = script
			}
		}
		if p.parent != nil {
			p.parent.children = append(p.parent.children, p)
		}
	}
	return t
}

// recipients are the processes that a stop signal should go to: the optimizer and all that it has started, as with
// Ctrl-C, but not the scripts and launchers around it. A child of a script is the optimizer if it is at least minAge
// old. A younger one has not lived through an evaluation, so it is a simulator, and the script is the optimizer.
// Those that have had the signal are left out, with all that is under them.
func (t tree) recipients(signal syscall.Signal, minAge time.Duration, had tree) (found tree) {
	var visit func(p *process, inOptimizer bool)
	visit = func(p *process, inOptimizer bool) {
		spared := false
		switch {
		case had.has(p) && !p.is(relays...):
			return
		case p.is("srun") && p.parent != nil && p.parent.is("srun") && p.parent.step == p.step: // its own helper
			return
		case p.is(relays...):
			spared = inOptimizer || had.has(p) || slices.ContainsFunc(p.children, func(child *process) bool { return !child.is("srun") || len(child.children) > 0 })
		case inOptimizer:
		case p.is(filters...) && p.parent != nil:
			spared = true
		case p.isShell():
			spared = slices.ContainsFunc(p.children, func(child *process) bool {
				return child.Age >= minAge && !child.is(filters...) && !child.is("sleep") && !child.Ignores(signal)
			})
			// A shell always catches SIGINT, but another signal only for a trap.
			if spared && signal != syscall.SIGINT && p.Catches(signal) {
				found = append(found, p)
			}
		}
		if !spared {
			found = append(found, p)
		}
		for _, child := range p.children {
			visit(child, inOptimizer || !spared)
		}
	}
	for _, p := range t {
		if p.parent == nil {
			visit(p, false)
		}
	}
	return found
}

// byJob groups the processes that are on the nodes of a job.
func (t tree) byJob() map[*slurm.Job][]slurm.Process {
	groups := map[*slurm.Job][]slurm.Process{}
	for _, p := range t {
		if p.job != nil {
			groups[p.job] = append(groups[p.job], p.Process)
		}
	}
	return groups
}

// signal sends each process the signal once.
func (t tree) signal(signal syscall.Signal) (err error) {
	for _, p := range t {
		if p.PID == 0 {
			err = errors.Join(err, p.step.Signal(signal))
		} else if p.job == nil {
			if failure := p.Signal(signal); !errors.Is(failure, os.ErrProcessDone) {
				err = errors.Join(err, failure)
			}
		}
	}
	for job, processes := range t.byJob() {
		err = errors.Join(err, job.SignalProcesses(processes, signal))
	}
	return err
}

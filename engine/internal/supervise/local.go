package supervise

import (
	"errors"
	"fmt"
	"os"
	"slices"
	"syscall"

	"dfotui/engine/internal/slurm"
	"dfotui/internal/proc"
)

// local is an optimizer on this host. Signals go down its family tree: its process group may hold the
// user's shell, and leaves out what timeout or mpiexec start. What its srun starts is reached through Slurm.
type local struct {
	root    proc.ID
	session int // 0 unless the session is the optimizer's own
	dir     string
	// family is who was there at the last command, kept because a child whose parent has died leaves the tree.
	family      []proc.ID
	pausedSteps []slurm.Step
}

// findProcess takes control of a running process.
func findProcess(pid int) (target, error) {
	info, found := proc.Find(pid)
	if !found {
		return nil, fmt.Errorf("there is no process %d on this host; run dfotui where the optimizer runs, or use --slurm-job", pid)
	}
	if err := info.Signal(0); err != nil {
		return nil, fmt.Errorf("process %d cannot be signalled (%w); only its owner can control it", pid, err)
	}
	if self, _ := proc.Find(os.Getpid()); slices.Contains(proc.Descendants(info.ID), self.ID) || pid == self.PID {
		return nil, fmt.Errorf("process %d is one that dfotui itself runs under; give the optimizer's own PID", pid)
	}
	_, dir := proc.Paths(pid)
	return &local{root: info.ID, dir: dir}, nil
}

func (l *local) LocalProcesses() (found tree) {
	host, _ := os.Hostname()
	children := map[int][]proc.Info{}
	var members []proc.Info
	for _, info := range proc.All() {
		if info.ID == l.root || l.session != 0 && info.Session == l.session || slices.Contains(l.family, info.ID) {
			members = append(members, info)
		} else {
			children[info.Parent] = append(children[info.Parent], info)
		}
	}
	for i := 0; i < len(members); i++ {
		members = append(members, children[members[i].PID]...)
		program, dir := proc.Paths(members[i].PID)
		found = append(found, &process{Process: slurm.Process{Info: members[i], Address: slurm.AddressOn(host, members[i].PID), Program: program, Dir: dir}})
	}
	return found.link()
}

// remember finds the processes on this host, and keeps them as the family.
func (l *local) remember() tree {
	found := l.LocalProcesses()
	l.family = nil
	for _, p := range found {
		l.family = append(l.family, p.ID)
	}
	return found
}

func (l *local) Processes() (tree, error) {
	found := l.remember()
	steps, err := stepsStartedBy(found)
	var jobs []string
	for _, step := range steps {
		if !slices.Contains(jobs, step.Job) {
			jobs = append(jobs, step.Job)
		}
	}
	for _, id := range jobs {
		ours := slices.DeleteFunc(slices.Clone(steps), func(step slurm.Step) bool { return step.Job != id })
		job, findErr := slurm.Find(id)
		inJob, listErr := processesOf(job, ours)
		found, err = append(found, inJob...), errors.Join(err, findErr, listErr)
	}
	return found.link(), err
}

func stepsStartedBy(processes tree) ([]slurm.Step, error) {
	if !slices.ContainsFunc(processes, func(p *process) bool { return p.is("srun") }) {
		return nil, nil
	}
	steps, err := slurm.Steps("")
	return slices.DeleteFunc(steps, func(step slurm.Step) bool { return step.Pending || processes.at(step.Srun) == nil }), err
}

// Pause goes round again, for children that were started before their parent stood still.
func (l *local) Pause() error {
	var paused tree
	for {
		fresh := slices.DeleteFunc(l.remember(), paused.has)
		if len(fresh) == 0 {
			break
		}
		if err := fresh.signal(syscall.SIGSTOP); err != nil {
			return err
		}
		paused = append(paused, fresh...)
	}
	steps, err := stepsStartedBy(paused)
	if err == nil {
		l.pausedSteps = steps
	}
	for _, step := range steps {
		err = errors.Join(err, step.Signal(syscall.SIGSTOP))
	}
	return err
}

func (l *local) Continue() (err error) {
	for _, step := range l.pausedSteps {
		err = errors.Join(err, step.Signal(syscall.SIGCONT))
	}
	if err == nil {
		l.pausedSteps = nil
	}
	return errors.Join(err, l.remember().signal(syscall.SIGCONT))
}

func (l *local) Woken() bool { return false }

func (l *local) CancelIfWaiting() (bool, error) { return false, nil }

// Kill needs nothing of Slurm: srun takes its step down with it.
func (l *local) Kill(force bool) error {
	if force {
		return l.remember().signal(syscall.SIGKILL)
	}
	return l.remember().signal(syscall.SIGTERM)
}

// familyLives matters only once the end is asked for: an optimizer may well leave a server behind.
func (l *local) familyLives() bool { return slices.ContainsFunc(l.family, proc.ID.Alive) }

func (l *local) Poll(ending bool) (*proc.Exit, string) {
	if l.root.Alive() || ending && l.familyLives() {
		return nil, ""
	}
	return &proc.Exit{Text: fmt.Sprintf("process %d has ended", l.root.PID)}, ""
}

func (l *local) Dir() string { return l.dir }

package sim

import (
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"dfotui/engine/internal/slurm"
	"dfotui/engine/internal/ssh"
	"dfotui/trace"
)

// taskLaunchers start the tasks of an MPI program.
var taskLaunchers = []string{"srun", "mpiexec", "mpirun"}

// placesFor finds where calls may run: in an allocation, on a list of hosts, or with neither, on this machine.
func placesFor(spec trace.Simulator) (allocation *slurm.Allocation, list ssh.List, err error) {
	switch {
	case !slices.Contains([]string{"", "local", "slurm", "ssh"}, spec.Launcher):
		err = fmt.Errorf("there is no launcher %q; use local, slurm or ssh", spec.Launcher)
	case spec.Hosts != "" && spec.Launcher != "ssh":
		err = errors.New("--hosts needs --launcher ssh")
	case spec.Launcher == "slurm":
		allocation, err = slurm.Divide(spec.TasksPerCall)
	case spec.TasksPerCall > 1:
		err = errors.New("--tasks-per-call needs --launcher slurm; elsewhere, put mpiexec -n N before the simulator")
	case spec.Launcher == "ssh":
		list, err = ssh.FindHosts(spec.Hosts)
	}
	return allocation, list, err
}

// checkNesting finds a command that launches tasks from within a step. One launcher may
// work there, on the CPUs of its task, but one for each task is always a mistake.
func checkNesting(spec trace.Simulator) (warning string, err error) {
	name := filepath.Base(spec.Command[0])
	switch stem, _, _ := strings.Cut(name, "."); { // as in mpiexec.hydra
	case spec.Launcher != "slurm" || !slices.Contains(taskLaunchers, stem) || strings.HasSuffix(name, ".sh"):
		return "", nil
	case spec.TasksPerCall > 1:
		return "", fmt.Errorf("with --tasks-per-call, Slurm starts the tasks; leave %s and its options out of the simulator's command", name)
	}
	return fmt.Sprintf("%s runs inside a step of one task, where it may wait for ever; leave it out, and give --tasks-per-call", name), nil
}

// Workers is how many calls the allocation or the hosts are meant to run at once, and else one.
func Workers(spec trace.Simulator) int {
	allocation, list, _ := placesFor(spec)
	if allocation != nil {
		return allocation.Workers
	}
	return max(1, list.Slots())
}

// DefaultWorkers is [Workers] for calls of one task.
func DefaultWorkers(launcher string) int { return Workers(trace.Simulator{Launcher: launcher}) }

package slurm

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"time"

	"dfotui/internal/proc"
)

// Slurm signals whole steps only. To single out a process, a short step of our own runs one of
// these scripts on each node of the job. They need no program of ours there.
const (
	// listScript prints a line about the node, and then lines of the form PID/FILE:CONTENT.
	listScript = `cd /proc; read -r uptime idle <uptime
echo "node:$SLURMD_NODENAME $(uname -n) $uptime $SLURM_STEP_ID"
own=$(find [0-9]* -maxdepth 0 -user "$(id -u)")
grep -aH '' $(printf '%s/stat ' $own)
grep -azHE '^SLURM_(JOB|STEP)_ID=' $(printf '%s/environ ' $own) | tr '\0' '\n'
find $(printf '%s/exe ' $own) $(printf '%s/cwd ' $own) -maxdepth 0 -printf '%p:%l\n'
find $(printf '%s/fd ' $own) -lname '/*' ! -lname '/dev/*' -printf '%h:%l\n'`

	// eachScript runs an action on each triple "node pid start" that is on its node, and is still that process.
	eachScript = `a=$1 b=$2; shift 2
while [ $# -gt 0 ]; do
  [ "$1" = "$SLURMD_NODENAME" ] && read -r stat <"/proc/$2/stat" && case $stat in *" $3 "*) %s;; esac
  shift 3
done`
)

// Process is a process of a job, on one of its nodes.
type Process struct {
	proc.Info
	Address      Address
	Program, Dir string
	Files        []string // that it has open
	Step         string
	node         string
}

// Processes lists the processes of a running job, on all its nodes, each after its parent.
func (j *Job) Processes() ([]Process, error) {
	out, err := j.onEveryNode(listScript)
	if err != nil {
		return nil, fmt.Errorf("listing the processes of Slurm job %s: %w", j.ID, err)
	}
	byTask := map[string][]string{}
	for line := range strings.SplitSeq(out, "\n") {
		task, text, _ := strings.Cut(strings.TrimLeft(line, " "), ": ")
		byTask[task] = append(byTask[task], text)
	}
	var all []Process
	hosts := map[string]bool{} // several of Slurm's nodes may be one host
	for _, task := range slices.Sorted(maps.Keys(byTask)) {
		if found := parseNode(byTask[task], j.number); len(found) > 0 && !hosts[found[0].Address.Host] {
			hosts[found[0].Address.Host] = true
			all = append(all, found...)
		}
	}
	return all, nil
}

// parseNode keeps the processes that have the job in their environment, or descend from one that has.
func parseNode(lines []string, job string) (found []Process) {
	var node, host, ownStep string
	var uptime float64
	files, open := map[string]string{}, map[string][]string{}
	var infos []proc.Info
	for _, line := range lines {
		switch file, content, _ := strings.Cut(line, ":"); {
		case file == "node":
			_, _ = fmt.Sscan(content, &node, &host, &uptime, &ownStep)
		case strings.HasSuffix(file, "/stat"):
			if info, live := proc.ParseStat(content, time.Duration(uptime*float64(time.Second))); live {
				infos = append(infos, info)
			}
		case strings.HasSuffix(file, "/environ"):
			name, value, _ := strings.Cut(content, "=")
			files[file+"/"+name] = value
		case strings.HasSuffix(file, "/fd"):
			open[file] = append(open[file], content)
		default:
			files[file] = content
		}
	}
	slices.SortStableFunc(infos, func(a, b proc.Info) int { return cmp.Or(cmp.Compare(a.Start, b.Start), a.PID-b.PID) }) // parents first
	steps := map[int]string{}
	for _, info := range infos {
		pid := strconv.Itoa(info.PID)
		step, inherited := steps[info.Parent]
		switch {
		case inherited:
		case files[pid+"/environ/SLURM_JOB_ID"] != job || info.Name == "slurmstepd":
			continue
		case info.Name == "slurm_script": // it keeps the step, if any, that it was submitted from
			step = Batch
		default:
			step = cmp.Or(files[pid+"/environ/SLURM_STEP_ID"], Batch)
		}
		if steps[info.PID] = step; step != ownStep {
			found = append(found, Process{
				Info: info, Address: AddressOn(host, info.PID), Step: step, node: node,
				Program: files[pid+"/exe"], Dir: files[pid+"/cwd"], Files: open[pid+"/fd"],
			})
		}
	}
	return found
}

// SignalProcesses signals these processes of the job, in their order, and no others.
func (j *Job) SignalProcesses(processes []Process, signal syscall.Signal) error {
	return j.forEach(processes, `kill -s "$a" "$2"`, signalName(signal), "")
}

// WriteBeside writes a file into the working directory of each process, which only its node may see.
func (j *Job) WriteBeside(processes []Process, name, content string) error {
	return j.forEach(processes, `printf %s "$b" >"/proc/$2/cwd/$a"`, name, content)
}

func (j *Job) forEach(processes []Process, action string, a, b string) error {
	args := []string{a, b}
	for _, p := range processes {
		args = append(args, p.node, strconv.Itoa(p.PID), strconv.FormatUint(p.Start, 10))
	}
	_, err := j.onEveryNode(fmt.Sprintf(eachScript, action), args...)
	if err != nil && j.Refresh() == nil && !j.State.Runs() && j.State != Stopped {
		return nil // the job ended at once, and took our step with it
	}
	return err
}

// onEveryNode takes nothing from the job's own steps. A script is not failed by a process that exits under it.
func (j *Job) onEveryNode(script string, args ...string) (string, error) {
	return run("srun", append([]string{
		"--jobid=" + j.number, "--nodes=" + j.nodes, "--ntasks=" + j.nodes, "--ntasks-per-node=1", "--job-name=dfotui-control",
		"--overlap", "--mem=0", "--gres=none", "--mpi=none", "--immediate=5", "--chdir=/", "--input=none", "--quiet", "--label",
		"/bin/sh", "-c", "PATH=/usr/bin:/bin:$PATH LC_ALL=C; exec 2>/dev/null\n" + script + "\nexit 0", "dfotui"}, args...)...)
}

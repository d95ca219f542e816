package slurm

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"dfotui/internal/text"
)

// srun does not say when or where a step starts, so each task does, before it becomes the simulator.
const (
	startMark   = "dfotui: step started:"
	startScript = `echo "` + startMark + ` $SLURM_STEP_ID $SLURM_STEP_NODELIST" >&2; exec "$@"`
)

// Started reads the line of error output by which a step says that it runs.
func Started(line string) (step, nodes string, found bool) {
	rest, found := strings.CutPrefix(line, startMark)
	step, nodes, _ = strings.Cut(strings.TrimSpace(rest), " ")
	return step, nodes, found
}

// Allocation is this process's job, divided among calls of the same size.
type Allocation struct {
	Job string
	// Srun goes before a command to make it a call.
	Srun []string
	// Workers is how many calls the job's tasks and GPUs are meant for, and Room how many its CPUs and GPUs can hold.
	Workers, Room int
	// MaxSteps is how many steps Slurm lets a job start, or 0 if that is unknown.
	MaxSteps int
	// Warning says why some tasks stay idle, if they do.
	Warning string
}

// node is what the job has on one node.
type node struct{ tasks, cpus, gpus int }

// Divide shares this process's allocation among calls of so many tasks.
func Divide(tasksPerCall int) (*Allocation, error) {
	if ownJob() == "" {
		return nil, errors.New("--launcher slurm needs an allocation; run inside sbatch or salloc, or use --launcher local")
	}
	if _, err := exec.LookPath("srun"); err != nil {
		return nil, errors.New("--launcher slurm needs srun, which is not on the PATH")
	}
	details, err := run("scontrol", "--details", "show", "job", ownJob())
	a, divideErr := divide(os.Getenv, ownRecord(details), max(1, tasksPerCall))
	if divideErr != nil {
		return nil, divideErr
	}
	if err != nil && os.Getenv("SLURM_GPUS_ON_NODE") != "" {
		a.Warning = "the job's GPUs cannot be shared out, so each call may take all those of its node: " + err.Error()
	}
	config, _ := run("scontrol", "show", "config")
	if match := maxStepCount.FindStringSubmatch(config); match != nil {
		a.MaxSteps = atoi(match[1])
	}
	return a, nil
}

var maxStepCount = regexp.MustCompile(`(?m)^MaxStepCount\s*=\s*(\d+)`)

// ownRecord is needed for the element that has its array's number, since scontrol then shows them all.
func ownRecord(details string) string {
	for record := range strings.SplitSeq(details, "\n\n") {
		if strings.HasPrefix(record, "JobId="+ownJob()+" ") {
			return record
		}
	}
	return ""
}

func divide(env func(string) string, details string, tasksPerCall int) (*Allocation, error) {
	nodes, cpusPerTask := nodesOf(env, details)
	tasks, gpus := 0, 0
	for _, n := range nodes {
		tasks, gpus = tasks+n.tasks, gpus+n.gpus
	}
	// A call spans as few nodes as can hold it.
	slices.SortStableFunc(nodes, func(a, b node) int { return b.tasks - a.tasks })
	span := 0
	for held := 0; held < tasksPerCall; span++ {
		if span == len(nodes) {
			return nil, fmt.Errorf("--tasks-per-call is %d, but the job has %s; lower it, or ask sbatch for more with --ntasks", tasksPerCall, text.Plural(tasks, "task"))
		}
		held += nodes[span].tasks
	}
	// On each of them it gets its tasks' share of the GPUs, and at least one.
	gpusPerNode := 0
	for _, n := range nodes {
		if n.gpus > 0 && n.tasks > 0 {
			share := max(1, n.gpus*min(n.tasks, (tasksPerCall+span-1)/span)/n.tasks)
			gpusPerNode = min(cmp.Or(gpusPerNode, share), share)
		}
	}
	a := &Allocation{Job: env("SLURM_JOB_ID"), Srun: srunFor(env, span, tasksPerCall, cpusPerTask, gpusPerNode)}
	if element := env("SLURM_ARRAY_TASK_ID"); element != "" {
		a.Job = env("SLURM_ARRAY_JOB_ID") + "_" + element
	}
	byTasks := func(n node) int { return n.tasks }
	a.Workers = callsThatFit(nodes, span, tasksPerCall, gpusPerNode, byTasks)
	a.Room = callsThatFit(nodes, span, tasksPerCall, gpusPerNode, func(n node) int { return max(n.tasks, n.cpus/max(1, cpusPerTask)) })
	if a.Workers < callsThatFit(nodes, span, tasksPerCall, 0, byTasks) {
		a.Warning = fmt.Sprintf("the job has %s for %s, and calls do not share a GPU, so it runs %s at once", text.Plural(gpus, "GPU"), text.Plural(tasks, "task"), text.Plural(a.Workers, "call"))
	}
	return a, nil
}

// callsThatFit takes the nodes in groups of span, since Slurm splits no call further.
func callsThatFit(nodes []node, span, tasksPerCall, gpusPerNode int, tasksOn func(node) int) (calls int) {
	for ; len(nodes) >= span; nodes = nodes[span:] {
		tasks := 0
		for _, n := range nodes[:span] {
			tasks += tasksOn(n)
		}
		fit := tasks / tasksPerCall
		for _, n := range nodes[:span] {
			if gpusPerNode > 0 {
				fit = min(fit, n.gpus/gpusPerNode)
			}
		}
		calls += fit
	}
	return max(1, calls)
}

// By srun(1), a step takes all that the job has on its node unless it says otherwise, and the others queue
// behind it: the CPUs without --exact, the memory without --mem=0, and the GPUs without a count of its own.
func srunFor(env func(string) string, span, tasks, cpusPerTask, gpusPerNode int) []string {
	srun := []string{"env"}
	// srun would read these as requests for each step.
	for _, name := range []string{"GPUS", "GPUS_PER_NODE", "GPUS_PER_SOCKET", "GPUS_PER_TASK", "TRES_PER_TASK", "CPUS_PER_GPU", "NTASKS_PER_GPU", "NTASKS_PER_NODE"} {
		srun = append(srun, "-u", "SLURM_"+name)
	}
	srun = append(srun, "srun", "--quiet", fmt.Sprint("--nodes=", span), fmt.Sprint("--ntasks=", tasks), "--exact", "--export=ALL", "--job-name=dfotui-call")
	if env("SLURM_MEM_PER_NODE") != "" {
		srun = append(srun, "--mem=0")
	}
	if cpusPerTask > 0 { // it is not inherited from sbatch in every version
		srun = append(srun, fmt.Sprint("--cpus-per-task=", cpusPerTask))
	}
	if gpusPerNode > 0 {
		srun = append(srun, fmt.Sprint("--gres=gpu:", gpusPerNode))
	}
	if tasks > 1 { // as mpiexec does; the other ranks would wait for a dead one for ever
		srun = append(srun, "--input=0", "--kill-on-bad-exit=1")
	}
	return append(srun, "/bin/sh", "-c", startScript, "dfotui")
}

var (
	asksForGPUs = regexp.MustCompile(`TresPer(Job|Node|Socket|Task)=\S*\bgpu\b`)
	nodeDetails = regexp.MustCompile(`(?m)^\s+Nodes=(\S+) .*GRES=(\S*)`)
	gpuCount    = regexp.MustCompile(`(?:^|,)gpu(?::[^:(,]+)?(?::|\(CNT:)(\d+)`)
	hostRange   = regexp.MustCompile(`(\d+)(?:-(\d+))?[,\]]`)
	hostGroup   = regexp.MustCompile(`(?:[^,\[]|\[[^\]]*\])+`)
	brackets    = regexp.MustCompile(`\[[^\]]*\]`)
)

// nodesOf reads the tasks and CPUs from the environment. The GPUs are only in scontrol's details, and count
// only if they were asked for: an --exclusive job has them all anyway. CPUs per task is 0 unless it was given.
func nodesOf(env func(string) string, details string) (nodes []node, cpusPerTask int) {
	cpusPerTask, _ = strconv.Atoi(env("SLURM_CPUS_PER_TASK"))
	cpusPerGPU, _ := strconv.Atoi(env("SLURM_CPUS_PER_GPU"))
	tasks, cpus := expandCounts(env("SLURM_TASKS_PER_NODE")), expandCounts(env("SLURM_JOB_CPUS_PER_NODE"))
	var gpus []int
	for _, match := range nodeDetails.FindAllStringSubmatch(details, -1) {
		count := 0
		for _, kind := range gpuCount.FindAllStringSubmatch(match[2], -1) {
			count += atoi(kind[1])
		}
		gpus = append(gpus, slices.Repeat([]int{count}, countHosts(match[1]))...)
	}
	if len(tasks) == 0 {
		tasks = []int{max(1, atoi(env("SLURM_NTASKS")))}
	}
	for i, count := range tasks {
		n := node{tasks: count}
		if i < len(cpus) {
			n.cpus = cpus[i]
		}
		if i < len(gpus) && asksForGPUs.MatchString(details) {
			n.gpus = gpus[i]
		}
		if cpusPerGPU > 0 && n.gpus > 0 {
			if env("SLURM_NTASKS") == "" {
				n.tasks = n.gpus
			}
			share := max(1, min(cpusPerGPU*n.gpus, n.cpus)/max(1, n.tasks))
			cpusPerTask = min(cmp.Or(cpusPerTask, share), share)
		}
		nodes = append(nodes, n)
	}
	return nodes, cpusPerTask
}

// expandCounts reads a list such as "4(x2),1".
func expandCounts(list string) (counts []int) {
	for item := range strings.SplitSeq(list, ",") {
		count, repeats := 0, 1
		if read, _ := fmt.Sscanf(item, "%d(x%d)", &count, &repeats); read > 0 && repeats > 0 {
			counts = append(counts, slices.Repeat([]int{count}, repeats)...)
		}
	}
	return counts
}

// countHosts reads a list such as "n[1-3,7],gpu2".
func countHosts(list string) (count int) {
	for _, group := range hostGroup.FindAllString(list, -1) {
		product := 1
		for _, ranges := range brackets.FindAllString(group, -1) {
			sum := 0
			for _, r := range hostRange.FindAllStringSubmatch(ranges, -1) {
				sum += max(0, atoi(r[2])-atoi(r[1])) + 1
			}
			product *= sum
		}
		count += product
	}
	return count
}

func atoi(digits string) int {
	number, _ := strconv.Atoi(digits)
	return number
}

// SinceSuspension is how long the job has run since it was last suspended. It reports false if it never was.
func (a *Allocation) SinceSuspension() (time.Duration, bool) {
	details, _ := run("scontrol", "show", "job", a.Job)
	fields := fieldsOf(ownRecord(details))
	if cmp.Or(fields["SuspendTime"], "None") == "None" {
		return 0, false
	}
	var days, hours, minutes, seconds int
	runTime := fields["RunTime"]
	if !strings.Contains(runTime, "-") {
		runTime = "0-" + runTime
	}
	_, err := fmt.Sscanf(runTime, "%d-%d:%d:%d", &days, &hours, &minutes, &seconds)
	return time.Duration(((days*24+hours)*60+minutes)*60+seconds-atoi(fields["SecsPreSuspend"])) * time.Second, err == nil
}

package sim

import (
	"errors"
	"fmt"
	"os"
	"os/exec"
	"regexp"
	"strconv"
)

// stepLost matches what srun prints when a step fails for Slurm's reasons, not the simulator's.
var stepLost = regexp.MustCompile(`(?i)^(srun|slurmstepd[^:]*): .*(node failure|unable to create step|task launch for .* failed|unable to confirm allocation|has expired|(step|job) .* cancelled at)`)

// launcher returns what goes before the simulator's command.
func launcher(name string) ([]string, error) {
	switch name {
	case "", "local":
		return nil, nil
	case "slurm":
	default:
		return nil, fmt.Errorf("there is no launcher %q; use local or slurm", name)
	}
	if os.Getenv("SLURM_JOB_ID") == "" {
		return nil, errors.New("--launcher slurm needs an allocation; run inside sbatch or salloc, or use --launcher local")
	}
	if _, err := exec.LookPath("srun"); err != nil {
		return nil, errors.New("--launcher slurm needs srun, which is not on the PATH")
	}
	// By srun(1): without --exact a step takes its node's whole share of the job, and the
	// others queue behind it. It takes the job's --mem likewise, unless it asks for 0.
	// --cpus-per-task is not inherited from sbatch in every version.
	srun := []string{"srun", "--quiet", "--nodes=1", "--ntasks=1", "--exact", "--export=ALL"}
	if os.Getenv("SLURM_MEM_PER_NODE") != "" {
		srun = append(srun, "--mem=0")
	}
	if cpus := os.Getenv("SLURM_CPUS_PER_TASK"); cpus != "" {
		srun = append(srun, "--cpus-per-task="+cpus)
	}
	return srun, nil
}

// DefaultWorkers is one for each task of the allocation under Slurm, and else one.
func DefaultWorkers(launcher string) int {
	if launcher != "slurm" {
		return 1
	}
	tasks, _ := strconv.Atoi(os.Getenv("SLURM_NTASKS"))
	nodes, _ := strconv.Atoi(os.Getenv("SLURM_JOB_NUM_NODES"))
	return max(1, tasks, nodes)
}

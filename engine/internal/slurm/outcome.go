package slurm

import (
	"regexp"
	"strings"
)

var (
	// launchLost is srun's word, or an older slurmstepd's, that a step did not run or lost its node.
	launchLost = regexp.MustCompile(`(?i)^(srun|slurmstepd[^:]*): .*(node failure|unable to create step|` +
		`task launch for .* failed|task \d+ launch failed|unable to confirm allocation|has expired)`)
	// cancelled is slurmstepd's notice. What stands before it is its name, or from Slurm 25.05
	// a time stamp in the site's format (_log_msg in src/common/log.c), so that is not matched.
	cancelled  = regexp.MustCompile(`error: \*\*\* (JOB|STEP) \S+ ON \S+ CANCELLED AT \S+ (.*)\*\*\*`)
	taskFailed = regexp.MustCompile(`^srun: error: \S+: tasks? [\d,-]+: `)
)

// Outcome reads a step's error output, to tell whether it failed for Slurm's reasons and not the simulator's.
type Outcome struct {
	// Tasks is the step's number. When one of several fails, srun cancels the step itself.
	Tasks      int
	taskFailed bool
}

// Lost reports whether the next line says that Slurm lost the step.
func (o *Outcome) Lost(line string) bool {
	if o.Tasks > 1 && taskFailed.MatchString(line) {
		o.taskFailed = true
	}
	match := cancelled.FindStringSubmatch(line)
	if match == nil {
		return launchLost.MatchString(line)
	}
	entity, cause := match[1], match[2]
	switch {
	case strings.HasPrefix(cause, "DUE TO TASK FAILURE"):
		o.taskFailed = true
		return false
	case strings.HasPrefix(cause, "DUE TO"): // the time limit, preemption, a requeue or a node; a plain signal is "DUE to"
		return true
	}
	return entity == "JOB" || !o.taskFailed
}

// OutOfSteps reports whether a line of error output is srun's word that the job may start no more steps.
func OutOfSteps(line string) bool {
	return strings.HasPrefix(line, "srun: ") && strings.Contains(line, "Step limit reached")
}

package auto

import (
	"math"
	"slices"

	"dfotui/engine/solver"
	"dfotui/engine/solver/internal/model"
)

// scalesForAveraging searches each positive variable by its logarithm below its start, and as it is above. Rates, sizes
// and durations often have a pole at 0, which no quadratic fits and equal steps overshoot. A logarithm above the start
// would overshoot there instead. A variable keeps its scale if the user chose it, or a constraint would bend.
func scalesForAveraging(sp *model.Space) (scales []model.Scale, changed bool) {
	task := sp.Session.Task
	defaults := task.DefaultScale()
	for j, i := range sp.Free {
		scale, lower, start := sp.Scale(j), task.Lower[i], task.Start[i]
		constrained := slices.ContainsFunc(task.Constraints, func(c solver.Constraint) bool { return c.Coefficients[i] != 0 })
		free := !scale.Log && scale.Step == defaults[i] && !task.IsInteger(i) && !constrained
		if free && lower >= 0 && start > leastLogRatio*lower && scale.Step < start*mostStartStep {
			step := model.Clamp(scale.Step/start, math.Log(leastLogStep), math.Log(mostLogStep))
			scale = model.Scale{Step: step / math.Ln10, Log: true, BelowStart: true, Shift: max(0, start/mostLogRatio-lower)}
			changed = true
		}
		scales = append(scales, scale)
	}
	return scales, changed
}

package tabs

import (
	"cmp"
	"slices"

	"dfotui/internal/text"
	"dfotui/trace"
	"dfotui/tui/internal/canvas"
	"dfotui/tui/internal/ui"
)

// sizeTests explains each comparison that a solver chooses its sample size by, under the name of its bound.
var sizeTests = map[string]string{
	"lack of precision": "The sample grows when a step gains less than the error of the mean, since such a gain could be noise.",
	"θ × gradient":      "The sample grows when the error of the gradient passes a share θ of its length.",
	"θ × step":          "The sample grows when the error along the step passes a share θ of the step's expected gain.",
	"stage tolerance":   "The sample grows once the gradient is small enough for the present size.",
	"cap":               "A smaller region needs more points to see through the noise, up to a cap.",
}

// solverFacts says what each of the solver's own quantities is.
func solverFacts(area canvas.Area, iter *trace.Iter) []ui.Line {
	if iter == nil {
		return nil
	}
	fact := func(label string, value float64, digits int, meaning string) []ui.Line {
		if !(value > 0) {
			return nil
		}
		return ui.Fact(area, label, ui.Words(ui.Strong(text.Number(value, digits)), ui.Muted(meaning)))
	}
	var why ui.Line
	if test := iter.SizeTest; test != nil {
		why = ui.Words(ui.Plain(test.Name+" "+text.Number(float64(test.Value), 2)+ui.If(test.Value < test.Bound, " < ", " ≥ ")+test.BoundName+" "+text.Number(float64(test.Bound), 2)+"."),
			ui.Muted(cmp.Or(sizeTests[test.BoundName], "This comparison chose the size.")))
	}
	var doing, left []ui.Line
	if iter.Phase != "" {
		doing = ui.Fact(area, "doing", ui.Words(ui.Plain(iter.Phase)))
	}
	if iter.Left != nil {
		left = fact("left", float64(*iter.Left), 2, "is the most that its model thinks is likely left to gain in the box.")
	}
	return slices.Concat(doing, left,
		fact("iteration", float64(iter.K), 9, "is how often it has updated its answer."),
		fact("sample size", float64(iter.Samples), 9, ui.If(iter.Method == trace.MethodModel || iter.Radius > 0, "values are fitted by its model.", "calls are averaged at each point.")),
		ui.Fact(area, "", why),
		fact("least size", float64(iter.MinSamples), 9, "is as low as the sample size may now fall."),
		fact("full size", float64(iter.MaxSamples), 9, "must be reached before it can finish."),
		fact("radius", float64(iter.Radius), 2, "is how far it trusts its model, in typical steps of each variable."),
		fact("step", float64(iter.Step), 2, "is how far its answer last moved."),
		fact("gap", float64(iter.Gap), 2, "is its bound on how far its answer's value is from the optimum."))
}

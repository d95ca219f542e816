package sim

import (
	"fmt"
	"slices"
	"strings"

	"dfotui/trace"
)

func (r Request) byName() bool { return r.Objective.String() != "" }

func (r Request) needs(name string) bool {
	return name == r.Objective.String() || slices.Contains(r.Required, name) || slices.Contains(r.Objective.Outputs(), name)
}

// ResultOf is the result of a call that gave these outputs, and no bare number.
func (r Request) ResultOf(outputs trace.Outputs) Result {
	if len(outputs) > trace.MaxOutputs {
		return tooManyOutputs()
	}
	if !r.byName() {
		return r.guess(outputs)
	}
	f, missing := r.Objective.Of(outputs)
	terms, whole := r.Objective.Outputs(), r.Objective.String()
	has := func(name string) bool { return slices.Contains(outputs.Names(), name) }
	if has(whole) || missing != "" && !strings.ContainsAny(whole, ` +*/"`) && !slices.ContainsFunc(terms, has) && whole[0] != '-' {
		terms = []string{whole} // such as val-loss, which is a name and not a difference
	}
	r.Required = slices.Concat(terms, r.Required)
	result := r.WithOutputs(Result{F: f}, outputs)
	if result.Fault == None && !trace.Float(f).Finite() {
		return Result{Fault: Failed, Reason: fmt.Sprint("the value is ", f), Outputs: outputs}
	}
	return result
}

// WithOutputs gives a result its outputs, and fails it if one that is required has no finite value.
func (r Request) WithOutputs(result Result, outputs trace.Outputs) Result {
	for _, name := range r.Required {
		switch value, found := outputs.Value(name); {
		case !found:
			return r.lacking(name, outputs)
		case !trace.Float(value).Finite():
			return Result{Fault: Failed, Reason: fmt.Sprintf("the output %s is %v", name, value), Missing: name, Outputs: outputs}
		}
	}
	result.Outputs = outputs
	return result
}

// lacking blames the point, unless the reply has a name that was surely meant.
func (r Request) lacking(name string, outputs trace.Outputs) Result {
	result := Result{Fault: Failed, Reason: "the reply has no output " + name, Missing: name, Outputs: outputs}
	result.Remedy = "Check the names in --objective and --require, and give them again to `dfotui resume`."
	if outputs != nil {
		result.Reason += ", only " + listed(outputs.Names())
	}
	withoutDigits := func(s string) string { return strings.TrimRight(s, "0123456789") }
	for _, other := range outputs.Names() {
		numbered := withoutDigits(other) == withoutDigits(name) // g1 is no slip for g2
		if (alike(other, name) || sameLetters(other, name)) && !numbered && !r.needs(other) {
			result.Fault = BadProtocol
			result.Reason += "; is " + other + " meant?"
			break
		}
	}
	return result
}

// sameLetters reports whether two names differ only in case and separators, as max_stress and maxStress.
func sameLetters(a, b string) bool {
	bare := strings.NewReplacer("_", "", "-", "", ".", "", " ", "")
	return strings.EqualFold(bare.Replace(a), bare.Replace(b))
}

// guess takes the only output that has no requirement.
func (r Request) guess(outputs trace.Outputs) Result {
	free := slices.DeleteFunc(outputs.Names(), r.needs)
	if len(free) != 1 || !r.GuessObjective {
		result := fault(BadProtocol, "it named the outputs %s, and nothing says which to optimize", listed(outputs.Names()))
		result.Remedy = "Say which with --objective NAME, to `dfotui resume` or to a new run."
		result.Outputs = outputs
		return result
	}
	value, _ := outputs.Value(free[0])
	r.Required = slices.Concat(free, r.Required)
	result := r.WithOutputs(Result{F: value}, outputs)
	if result.Fault == None {
		result.Objective = free[0]
	}
	return result
}

func tooManyOutputs() Result {
	result := fault(BadProtocol, "the reply has more than %d outputs, which is the limit", trace.MaxOutputs)
	result.Remedy = "Print fewer, or pick those that you need with --output NAME=REGEX."
	return result
}

// listed keeps a message short.
func listed(names []string) string {
	const most = 12
	if len(names) > most {
		return fmt.Sprintf("%s and %d more", strings.Join(names[:most], ", "), len(names)-most)
	}
	return strings.Join(names, ", ")
}

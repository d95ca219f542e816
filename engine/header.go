package engine

import (
	"cmp"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"dfotui/engine/internal/drive"
	"dfotui/engine/problem"
	"dfotui/engine/solver"
	"dfotui/engine/solver/catalog"
	"dfotui/trace"
)

// complete fills in what a new run's header leaves to its default, so that the trace
// records what was in force. A built-in problem gives the start, unless there are variables.
func complete(header *trace.Header) error {
	if header.Problem != nil {
		builtIn, err := problem.Lookup(*header.Problem)
		if err != nil {
			return err
		}
		spec := builtIn.Spec()
		header.Problem = &spec
		if header.Variables == nil {
			for _, start := range builtIn.Start {
				header.Variables = append(header.Variables, trace.Variable{Start: start})
			}
		}
	}
	if header.Solver == "" {
		header.Solver = defaultSolver(header)
	}
	if header.Direction == "" {
		header.Direction = trace.Minimize
	}
	header.Workers = max(1, header.Workers)
	header.FixedBatch = header.Batch != 0
	header.Batch = cmp.Or(header.Batch, header.Workers)
	header.Variables, header.Simulator = named(header.Variables), withChecksum(header.Simulator)
	for i := range header.Variables {
		variable := &header.Variables[i]
		if variable.NoStart {
			variable.Start = middleOf(*variable)
		}
	}
	for i, scale := range unconstrainedTask(header).Scale {
		header.Variables[i].Scale = scale
	}
	return keepConstraints(header)
}

// named returns a copy in which every variable has a name.
func named(variables []trace.Variable) []trace.Variable {
	variables = slices.Clone(variables)
	for i := range variables {
		variables[i].Name = cmp.Or(variables[i].Name, fmt.Sprint("x", i+1))
	}
	return variables
}

// checkSource refuses functions that compete, and outputs that what is called cannot give.
func checkSource(header *trace.Header, options Options) error {
	returnsNumber := options.Func != nil || options.SeededFunc != nil
	if options.Func != nil && options.SeededFunc != nil || returnsNumber && options.OutputsFunc != nil {
		return errors.New("two of Func, SeededFunc and OutputsFunc are set; give only one")
	}
	if _, err := trace.ParseSum(header.Objective); err != nil {
		return fmt.Errorf("--objective: %w", err)
	}
	needed := header.Objective
	for _, r := range header.Settings.Require.List() {
		if r.Output != "f" && trace.Space(header.Variables).Index(r.Output) < 0 {
			needed = cmp.Or(needed, r.Output)
		}
	}
	switch {
	case needed != "" && header.Problem != nil:
		return fmt.Errorf("a built-in problem gives one number, f, and no output %s; leave out --objective and --require", needed)
	case needed != "" && returnsNumber:
		return fmt.Errorf("the function returns one number, and no output %s; give OutputsFunc in its place", needed)
	}
	return nil
}

// separateCalls gives each call a folder where several at once would write the same output file, and then says so.
func separateCalls(header *trace.Header, path string) (warning string) {
	if header.Workers <= 1 || !drive.SharesOutputFile(header.Simulator) {
		return ""
	}
	simulator := *header.Simulator
	simulator.Scratch, _ = filepath.Abs(strings.TrimSuffix(path, filepath.Ext(path)) + "-calls")
	header.Simulator = &simulator
	return fmt.Sprintf("each call runs in a folder of its own under %s, so that none reads another's %s; --scratch names another place",
		simulator.Scratch, simulator.OutputFile)
}

// defaultSolver is the local one wherever that can do all that the run asks for.
func defaultSolver(header *trace.Header) string {
	needsBox := func(v trace.Variable) bool { return v.NoStart || v.Choices != nil }
	if hasRequirements(header) || slices.ContainsFunc(header.Variables, needsBox) {
		return catalog.Global
	}
	return catalog.Default
}

func hasRequirements(header *trace.Header) bool { return len(header.Settings.Require.List()) > 0 }

// unheededRequirements warns of a built-in solver that was chosen although its search is blind to them.
func unheededRequirements(header *trace.Header) string {
	method, err := catalog.Lookup(header.Solver)
	if err != nil || method.Requirements || !hasRequirements(header) {
		return ""
	}
	return fmt.Sprintf("solver %s searches as if there were no requirements; --solver %s heeds them", method.Name, catalog.Global)
}

// doubtfulScale warns of a default scale that a start near 0 has made tiny. Only the default solvers correct one.
func doubtfulScale(typed []trace.Variable, header *trace.Header) string {
	var largest float64
	for _, variable := range header.Variables {
		largest = max(largest, variable.Scale)
	}
	for i, variable := range header.Variables {
		fromStart := header.Problem == nil && typed[i].Scale == 0 && !variable.LogScale && (variable.Lower == nil || variable.Upper == nil)
		corrects := header.Solver == catalog.Default || header.Solver == catalog.Global
		if fromStart && !corrects && header.Confirm == nil && variable.Scale < min(1e-3, largest/100) {
			return fmt.Sprintf("%s takes steps of about %.2g, a tenth of its start; if it may lie far from there, give --scale or bounds", variable.Name, variable.Scale)
		}
	}
	return ""
}

func valueOr[T int | float64 | bool](value *T, otherwise T) T {
	if value == nil {
		return otherwise
	}
	return *value
}

// NoiseProbe is the solver name for a run that only measures the noise at its start point.
const NoiseProbe = drive.NoiseProbe

func methodOf(header *trace.Header, own *solver.Method) (solver.Method, error) {
	switch {
	case own != nil && (own.Name == "" || own.Define == nil):
		return *own, errors.New("Options.Method needs a Name and a Define")
	case own != nil && own.Name != header.Solver:
		return *own, fmt.Errorf("the run's solver is %s, but Options.Method is %s; a run keeps to one solver", header.Solver, own.Name)
	case own != nil:
		return *own, nil
	case header.Confirm != nil:
		return confirmMethod(header)
	case header.Solver == NoiseProbe:
		probe := func(s *solver.Session) (string, error) {
			_, err := s.ProbeNoise(s.Start, header.Budget)
			return "the noise is measured", err
		}
		define := func(*solver.Options) solver.Run { return probe }
		return solver.Method{Name: NoiseProbe, Define: define, Integer: true, LogScale: true, Constraints: true, Choices: true}, nil
	}
	return catalog.Lookup(header.Solver)
}

package problem

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"dfotui/trace"
)

// All lists every problem with its default noise, the Moré–Wild set first.
func All() []*Problem {
	problems := make([]*Problem, len(functions))
	for i := range functions {
		noise, _ := findNoise(cmp.Or(functions[i].noise, defaultNoise))
		problems[i] = newProblem(&functions[i], noise, noise.Sigma)
	}
	return problems
}

// MoreWild lists the 53 problems of Moré and Wild (2009) in their order, with the default noise.
func MoreWild() []*Problem { return All()[:len(moreWild)] }

// Lookup finds a problem by its name, or as mw1 to mw53. An empty Noise or Sigma takes the default.
func Lookup(spec trace.Problem) (*Problem, error) {
	f, err := findFunction(spec.Name)
	if err != nil {
		return nil, err
	}
	noise, err := findNoise(cmp.Or(spec.Noise, f.noise, defaultNoise))
	switch {
	case err != nil:
		return nil, err
	case spec.Sigma < 0 || !trace.Float(spec.Sigma).Finite():
		return nil, fmt.Errorf("%g is not a size of noise; give a number above 0, as in 1e-3", spec.Sigma)
	case spec.Sigma > 0 && noise.Sigma == 0:
		return nil, fmt.Errorf("the noise model %q has no size; leave sigma out, or choose another model", noise.Name)
	}
	p := newProblem(f, noise, cmp.Or(spec.Sigma, noise.Sigma))
	p.ignoreSeeds = spec.IgnoreSeeds
	return p, nil
}

func findNoise(name string) (Noise, error) {
	var names []string
	for _, noise := range Noises() {
		if noise.Name == canonical(name) {
			return noise, nil
		}
		names = append(names, noise.Name)
	}
	return Noise{}, fmt.Errorf("there is no noise model %q; choose one of %s", name, strings.Join(names, ", "))
}

func findFunction(name string) (*function, error) {
	wanted := canonical(name)
	if digits, found := strings.CutPrefix(wanted, "mw"); found {
		if number, err := strconv.Atoi(digits); err == nil && number >= 1 && number <= len(moreWild) {
			return &functions[number-1], nil
		}
		return nil, fmt.Errorf("there is no problem %q; the Moré–Wild problems are mw1 to mw%d", name, len(moreWild))
	}
	if i := slices.IndexFunc(functions, func(f function) bool { return f.name == wanted }); i >= 0 {
		return &functions[i], nil
	}
	if near := nearNames(wanted); len(near) > 0 {
		return nil, fmt.Errorf("there is no problem %q; did you mean %s? 'dfotui problems' lists them all", name, strings.Join(near, ", "))
	}
	return nil, fmt.Errorf("there is no problem %q; 'dfotui problems' lists them all", name)
}

func canonical(name string) string {
	return strings.ReplaceAll(strings.ToLower(strings.TrimSpace(name)), "_", "-")
}

// nearNames are those that hold the wanted name, or begin or end as it does.
func nearNames(wanted string) (near []string) {
	const telling = 4 // letters
	if len(wanted) < telling {
		return nil
	}
	for _, f := range functions {
		if strings.Contains(f.name, wanted) || strings.HasPrefix(f.name, wanted[:telling]) || strings.HasSuffix(f.name, wanted[max(0, len(wanted)-telling-1):]) {
			near = append(near, f.name)
		}
	}
	return near
}

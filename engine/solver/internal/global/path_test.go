package global

import (
	"fmt"
	"hash/fnv"
	"runtime"
	"testing"

	"golang.org/x/sys/cpu"

	"dfotui/engine/solver"
)

// A resume replays the solver, so a change to the tuning or to the arithmetic, here or in package surrogate,
// makes the runs that are under way begin again from their evaluations. This test is what notices one.
func TestPathsAreUnchanged(t *testing.T) {
	if runtime.GOARCH != "amd64" || !cpu.X86.HasFMA || fuses(1+0x1p-30) {
		t.Skip("the digests hold for the rounding of GOAMD64=v1 on a processor with FMA")
	}
	for _, c := range []struct {
		name     string
		budget   int
		outdated bool
		want     string
	}{
		{"meshing", 60, false, "b04001310e9c406f"},
		{"spares", 50, false, "c403232bd66d04be"},
		{"camel", 20, true, "ebd32178d4c9dbfc"},
		{"deadline", 420, false, "781fbcfe8a664734"},
	} {
		p := named(c.name)
		p.budget = c.budget
		task := p.task(1)
		if c.outdated {
			task.Known = knownOf(p.play(t, 2), true)
		}
		if got := digest(t, task, p.host()); got != c.want {
			t.Errorf("%s takes another path; if that is meant, its digest is now %s", c.name, got)
		}
	}
}

func digest(t *testing.T, task solver.Task, host *solver.Local) string {
	hash := fnv.New64a()
	r := play(t, task, host)
	for _, e := range r.evals {
		fmt.Fprint(hash, e.X, e.F)
	}
	for _, a := range r.reports {
		fmt.Fprint(hash, a.X, a.F, a.SE, a.OutputErrors, a.Quiet)
		if a.Left != nil {
			fmt.Fprint(hash, *a.Left)
		}
	}
	return fmt.Sprintf("%016x", hash.Sum64())
}

// fuses reports whether the compiler joins a product and a sum into one rounding.
//
//go:noinline
func fuses(x float64) bool { return x*x-1 != float64(x*x)-1 }

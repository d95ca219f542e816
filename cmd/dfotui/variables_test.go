package main

import (
	"fmt"
	"strings"
	"testing"

	"github.com/spf13/cobra"
)

func TestVariablesFromTheFlags(t *testing.T) {
	for flags, want := range map[string]string{
		"--lower=0 --upper=1,2":                           "x1 in 0..1; x2 in 0..2;",
		"--lower=a=0,b=1 --upper=5,6 --choices=m=oak,ash": "a in 0..5; b in 1..6; m of [oak ash];",
		"--lower=0 --upper=a=5,b=6":                       "a in 0..5; b in 0..6;",
		"--x0=m=ash,a=2 --choices=m=oak,ash --lower=1":    "m=ash of [oak ash]; a=2;",
		"--x0=a=2 --lower=a=0,b=1 --upper=a=3,b=4":        "a=2 in 0..3; b in 1..4;",
		"--choices=m=1,2,4 --choices=n=on,off --x0=m=4":   "m=4 of [1 2 4]; n of [on off];",
		"--x0=a=2 --lower=b=1":                            `"b" is not a variable`,
		"--x0=m=elm --choices=m=oak,ash":                  `"elm" is not a choice of m; give one of oak, ash`,
		"--choices=oak,ash":                               "names no variable",
		"--choices=m=oak,ash --lower=m=0 --upper=m=1":     "which is one of oak, ash",
		"--choices=m=oak --lower=a=0,b=0 --upper=1,1,1":   "none for a choice",
		"--x0=a=1 --choices=m=oak,ash --integer=all":      "a=1; m of [oak ash];",
	} {
		var f objectiveFlags
		command := &cobra.Command{}
		f.addSimulator(command)
		if err := command.ParseFlags(strings.Fields(flags)); err != nil {
			t.Fatal(err)
		}
		variables, err := f.variables(nil)
		var got string
		for _, v := range variables {
			got += v.Name
			if !v.NoStart {
				got += "=" + v.Text(v.Start)
			}
			if v.Lower != nil && v.Upper != nil {
				got += fmt.Sprintf(" in %g..%g", *v.Lower, *v.Upper)
			}
			if v.Choices != nil && !v.Integer {
				got += fmt.Sprint(" of ", *v.Choices)
			}
			got += "; "
		}
		if err != nil && !strings.Contains(err.Error(), want) || err == nil && strings.TrimSpace(got) != want {
			t.Errorf("%s gave %q, %v; want %s", flags, got, err, want)
		}
	}
}

package trace

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
)

// writeRows prints rows as CSV or as JSON Lines. A cell that is no number is a string, and an empty one is null.
func writeRows(names []string, rows [][]string, asJSON bool) string {
	if !asJSON {
		lines := []string{strings.Join(names, ",")}
		for _, row := range rows {
			lines = append(lines, strings.Join(row, ","))
		}
		return strings.Join(lines, "\n") + "\n"
	}
	var content strings.Builder
	for _, row := range rows {
		var fields []string
		for i, cell := range row {
			if cell == "" {
				cell = "null"
			} else if cell[0] > '9' && cell != "NaN" {
				cell = `"` + cell + `"`
			}
			fields = append(fields, fmt.Sprintf("%q: %s", names[i], cell))
		}
		fmt.Fprintf(&content, "{%s}\n", strings.Join(fields, ", "))
	}
	return content.String()
}

func randomCell(random *rand.Rand) string { return fmt.Sprintf("%.5f", 1+random.Float64()) }

func pick(random *rand.Rand, choices string) string {
	all := strings.Split(choices, "|")
	return all[random.IntN(len(all))]
}

// Whatever its place, the syntax and the rate, a mark fails its own rows and no others, and is no parameter.
func TestColumnsThatMarkAFailure(t *testing.T) {
	for i, mark := range []struct{ names, good, bad string }{
		{"exit_code|ExitStatus|returncode|rc|ierr", "0", "1|2|139|-9|255"},
		{"exitflag", "1|2|3", "-1|-2"},
		{"return_code", "1|3|4|5", "-1|-4"},
		{"status|status_code|http_status", "200", "500|404|503"},
		{"status|sim_status", "0", "139|-11|2"},
		{"failed|crashed|is_failed|timed_out|error", "0", "1"},
		{"failed|Crashed|error|has_error", "False", "True"},
		{"error|error_message|exception", "", "no licence|MemoryError"},
		{"ok|valid|is_valid|sim_ok", "true", "false"},
		{"success", "1", "0"},
		{"status|outcome|Ergebnis", "ok|OK|ok (cached)", "oom|mesh tangled|not converged|NODE_DOWN"},
	} {
		t.Run(mark.names+"="+mark.good, func(t *testing.T) {
			for seed := range uint64(8) {
				random := rand.New(rand.NewPCG(seed, uint64(i)))
				count, place := 20+random.IntN(40), random.IntN(4)
				failing := random.Perm(count)[:1+random.IntN(count/4)]
				var rows [][]string
				for k := range count {
					row, cell := []string{randomCell(random), randomCell(random), randomCell(random)}, pick(random, mark.good)
					if slices.Contains(failing, k) {
						row[2], cell = pick(random, "0|-5|"+row[2]), pick(random, mark.bad)
					}
					rows = append(rows, slices.Insert(row, place, cell))
				}
				content := writeRows(slices.Insert([]string{"span", "load", "cost"}, place, pick(random, mark.names)), rows, seed%2 == 0)
				got := mustRead(t, tempLog(t, content), ReadOptions{})
				if !strings.HasSuffix(got.understood(), " cost(span load)") || len(got.evals()) != count || got.Warnings != nil {
					t.Fatalf("%s\ngives %s", content, got)
				}
				for k, eval := range got.evals() {
					if (eval.Failure != "") != slices.Contains(failing, k) {
						t.Fatalf("%s\nrow %d gives %+v", content, k, eval)
					}
				}
			}
		})
	}
}

// A solver that reaches NaN has failed there. A conditional parameter has not, whether it is blank or NaN.
func TestANaNPointFailsButAConditionalParameterDoesNot(t *testing.T) {
	for seed := range uint64(40) {
		random := rand.New(rand.NewPCG(seed, 4))
		count, absent := 30+random.IntN(30), pick(random, "|NaN")
		from := 1 + random.IntN(count-1)
		until := []int{from + 1, count}[random.IntN(2)]
		var diverged, conditional [][]string
		for k := range count {
			row := []string{randomCell(random), randomCell(random), randomCell(random)}
			if conditional = append(conditional, append(slices.Clone(row), "poly")); random.IntN(2) == 0 {
				conditional[k][1], conditional[k][3] = absent, "rbf"
			}
			if k >= from && k < until {
				row[seed%2], row[2] = "NaN", "0"
			}
			diverged = append(diverged, row)
		}
		got := mustRead(t, tempLog(t, writeRows([]string{"a", "b", "loss"}, diverged, seed%3 == 0)), ReadOptions{})
		for k, eval := range got.evals() {
			if (eval.Failure != "") != (k >= from && k < until) {
				t.Fatalf("seed %d, row %d of %s", seed, k, got)
			}
		}
		kept := mustRead(t, tempLog(t, writeRows([]string{"a", "degree", "loss", "kernel"}, conditional, seed%3 == 0)), ReadOptions{})
		if all, failed := kept.counts(); len(got.evals()) != count || all != count || failed > 0 || kept.Warnings != nil {
			t.Fatalf("seed %d: %s", seed, kept)
		}
	}
}

var failureCases = []logCase{
	{name: "an exit code", content: "a,f,exit_code\n1,0,139\n2,3,0\n", understood: "table f(a)", rows: "exit_code 139[1]; 3[2]"},
	{name: "a crash before any success", content: "a,f,exit_code\n1,0,139\n", understood: "table f(a)", rows: "exit_code 139[1]"},
	{name: "mostly crashes", content: "a,f,exit_code\n1,0,1\n2,0,1\n3,4,0\n", understood: "table f(a)", rows: "exit_code 1[1]; exit_code 1[2]; 4[3]"},
	{name: "an exit code that is never 0", content: "a,f,exit_code\n1,2,4\n2,3,1\n", understood: "table f(a)", rows: "2[1]; 3[2]", warning: "whatever is in exit_code"},
	{name: "MATLAB's limit", content: "a,f,exitflag\n1,2,0\n2,3,1\n3,4,0\n", understood: "table f(a)", rows: "2[1]; 3[2]; 4[3]", warning: "whatever is in exitflag"},
	{name: "a status of 0 or 1", content: "a,f,status\n1,2,0\n2,3,1\n3,4,0\n", understood: "table f(a)", rows: "2[1]; 3[2]; 4[3]", warning: "whatever is in status"},
	{name: "statuses that are not ok", content: "a,f,status\n1,2,reflect\n2,3,expand\n", understood: "table f(a)", rows: "2[1]; 3[2]"},
	{name: "few that are", content: "a,f,status\n1,2,ok\n2,3,slow\n3,4,slow\n", understood: "table f(a)", rows: "2[1]; 3[2]; 4[3]", warning: "whatever is in status"},
	{name: "a harmless status", content: "a,f,status\n1,3,ok\n2,2,new best\n3,4,ok\n", understood: "table f(a)", rows: "3[1]; 2[2]; 4[3]"},
	{name: "success as an improvement", content: "a,f,success\n1,5,True\n2,4,True\n3,6,False\n4,3,True\n", understood: "table f(a)", rows: "5[1]; 4[2]; 6[3]; 3[4]", warning: "whatever is in success"},
	{name: "a search that has converged", content: "a,f,converged\n1,5,False\n2,4,False\n3,3,True\n", understood: "table f(a)", rows: "5[1]; 4[2]; 3[3]"},
	{name: "variables named like marks", content: "rc,timeout,f\n4700,30,1\n220,60,2\n", understood: "table f(rc timeout)", rows: "1[4700 30]; 2[220 60]"},
	{name: "an error that is the objective", content: "a,error\n1,0\n2,1\n3,0\n", understood: "table error(a)", rows: "0[1]; 1[2]; 0[3]"},
	{name: "a kind of error", content: "a,f,error_type\n1,2,rms\n2,3,rms\n", understood: "table f(a)", rows: "2[1]; 3[2]"},
	{name: "a figure not yet defined", content: "a,ratio,f\n1,nan,2\n2,0.5,3\n", understood: "table f(a ratio)", rows: "2[1 NaN]; 3[2 0.5]"},
	{name: "NaN again and again", content: "a,b,f\n" + strings.Repeat("1,2,3\n5,nan,4\n", 4), understood: "table f(a b)", rows: strings.Repeat("3[1 2]; 4[5 NaN]; ", 3) + "3[1 2]; 4[5 NaN]", warning: "NaN in b is so frequent"},
	{name: "NaN in a list", content: "x,f\n[1 2],3\n[nan 2],0\n", understood: "table f(x1 x2)", rows: "3[1 2]; the point is not a number[NaN 2]"},
	{name: "NaN and null in a trace", content: `{"f":1,"x":[1,null]}` + "\n" + `{"f":0,"x":[1,NaN]}`, understood: "dfotui f(x1 x2)", rows: "1[1 NaN]; the point is not a number[1 NaN]"},
	{name: "a code beside f and x", content: `{"f":0,"x":[1,2],"returncode":-9}` + "\n" + `{"f":1,"x":[3,4],"returncode":0}`, understood: "jsonl f(x1 x2)", rows: "returncode -9[1 2]; 1[3 4]"},
	{name: "NaN in an optimizer's log", content: "Function eval 1 at point 1 has f = 0 at x = [nan 1]\n", understood: "pybobyqa f(x1 x2) minimize", rows: "#1 the point is not a number[NaN 1]"},
}

func TestWhatIsAndIsNotAFailure(t *testing.T) { checkLogs(t, failureCases) }

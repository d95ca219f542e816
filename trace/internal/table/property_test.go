package table_test

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"dfotui/trace/internal/record"
)

// Whatever the names, the cells and the flags, every column gets one role, and every evaluation fits the layout.
func TestAnyTableGetsSoundRoles(t *testing.T) {
	names := strings.Fields(`a b x x1 x2 y f f1 f2 loss cost val_acc best_f best_x mean_fitness error error_flow g1 constraint
		eval gen epoch run Run obj.function rank status ok exit_code feasible time timestamp seconds samples std stress
		params params_a config/a like1 para chain xopt_error trial_index arm_name trial_status _`)
	for seed := range uint64(1500) {
		random := rand.New(rand.NewPCG(seed, 1))
		pick := func(words []string) string { return words[random.IntN(len(words))] }
		header, rows := make([]string, 1+random.IntN(7)), make([][]string, random.IntN(14))
		for i := range header {
			header[i] = strings.Trim(pick(names), "_")
			kind := random.IntN(9)
			for k := range rows {
				cells := []string{
					fmt.Sprint(k), fmt.Sprint(20 - k), "1", fmt.Sprint(random.IntN(2)), fmt.Sprint(random.Float64()), fmt.Sprint(random.Float64()),
					pick([]string{"ok", "failed", "", "nan", "3"}), fmt.Sprintf("[%d 2]", k), fmt.Sprintf("2031-01-%02d 10:00:00", 20-k),
				}
				rows[k] = append(rows[k], cells[kind])
			}
		}
		log := strings.Join(header, ",")
		for _, row := range rows {
			log += "\n" + strings.Join(row, ",")
		}
		some := func() string { return pick([]string{"", "", "", "", pick(header)}) }
		options := record.ReadOptions{FCol: some(), XCols: some(), Limited: some(), Roles: record.Roles{FCol: some(), XCols: some(), IgnoreCols: some()}}
		layout, evals, err := read(log, options)
		if err != nil || layout.Format != "table" {
			continue
		}
		objectives := 0
		for _, column := range layout.Columns {
			if column.Role == record.ColumnObjective {
				objectives++
			}
		}
		if objectives != 1 || layout.Guessed && layout.Doubts == nil {
			t.Fatalf("seed %d: %d objectives and the doubts %q, with %+v in\n%s", seed, objectives, layout.Doubts, options, log)
		}
		for _, eval := range evals {
			if len(eval.X) != len(layout.Variables) || len(eval.Categories) != len(layout.Categories) {
				t.Fatalf("seed %d: %+v does not fit %+v", seed, eval, layout)
			}
		}
	}
}

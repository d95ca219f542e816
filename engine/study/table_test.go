package study

import (
	"encoding/json"
	"math"
	"strings"
	"testing"
)

var sampleTable = Table{
	Title:   "Results",
	Columns: []string{"rule", "runs", "saved", "loss"},
	Rows: [][]Cell{
		{Text("φ1"), Count(1284), shareCell(0.1234), Estimate(1.23456, 0.012)},
		{Text("=1+1\x1b[2J,"), Count(0), shareCell(math.NaN()), Number(math.Inf(1), 3)},
	},
	Notes: []string{"A note."},
}

func TestTableLinesUpAfterRespelling(t *testing.T) {
	want := `Results
  rule        runs  saved           loss
  phi1-long  1,284  12.3%  1.235 ± 0.012
  =1+1,          0      -           +Inf
A note.
`
	if got := sampleTable.Format(strings.NewReplacer("φ1", "phi1-long").Replace); got != want {
		t.Errorf("got\n%swant\n%s", got, want)
	}
}

func TestTableSavesFullNumbersAndInertText(t *testing.T) {
	var out strings.Builder
	want := "rule,runs,saved,loss,loss se\nφ1,1284,0.1234,1.23456,0.012\n\"'=1+1,\",0,,+Inf,\n"
	if err := sampleTable.WriteCSV(&out); err != nil || out.String() != want {
		t.Errorf("got %q, %v", out.String(), err)
	}
	want = `{"title":"Results","columns":["rule","runs","saved","loss","loss se"],` +
		`"rows":[["φ1",1284,0.1234,1.23456,0.012],["=1+1,",0,null,null,null]],"notes":["A note."]}`
	if got, err := json.Marshal(sampleTable); err != nil || string(got) != want {
		t.Errorf("got %s, %v", got, err)
	}
}

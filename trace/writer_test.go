package trace

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestAppendMendsTheLastLine(t *testing.T) {
	const whole, added = `{"f":1}` + "\n", `{"type":"eval","f":2}` + "\n"
	for name, c := range map[string]struct{ before, kept string }{
		"whole":           {whole, whole},
		"torn":            {whole + `{"f":1,"x":[0.`, whole},
		"long and torn":   {whole + `{"x":[` + strings.Repeat("1,", 100_000), whole},
		"no newline":      {whole + `{"f":1}`, whole + whole},
		"padded with NUL": {whole + "{\"f\":1}\x00\x00", whole + whole},
		"only torn":       {`{"ty`, ""},
	} {
		path := filepath.Join(t.TempDir(), "run.jsonl")
		if err := os.WriteFile(path, []byte(c.before), 0o644); err != nil {
			t.Fatal(err)
		}
		w, err := Append(path)
		if err != nil || w.Write(&Eval{F: 2}) != nil || w.Close() != nil {
			t.Fatal(name, err)
		}
		if got, _ := os.ReadFile(path); string(got) != c.kept+added {
			t.Errorf("%s: got %.100q", name, got)
		}
	}
}

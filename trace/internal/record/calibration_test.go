package record

import (
	"encoding/json"
	"testing"
)

func TestOnlyAnOldErrorIsWidened(t *testing.T) {
	for line, want := range map[string]float64{
		`{"se":2}`:                   3.5,
		`{"se":2,"max_samples":100}`: 2.2,
		`{"se":2,"calibrated":true}`: 2,
	} {
		var iter Iter
		if err := json.Unmarshal([]byte(line), &iter); err != nil || iter.StandardError() != want {
			t.Errorf("%s has the error %g, not %g: %v", line, iter.StandardError(), want, err)
		}
	}
}

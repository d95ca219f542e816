package property

import (
	"slices"
	"testing"

	"pgregory.net/rapid"
)

func TestEveryCheckDrawsTheSameValues(t *testing.T) {
	var draws [2][]int
	for i := range draws {
		Check(t, func(t *rapid.T) { draws[i] = append(draws[i], rapid.Int().Draw(t, "n")) })
	}
	if len(draws[0]) == 0 || !slices.Equal(draws[0], draws[1]) {
		t.Errorf("one check drew %v, and the next %v", draws[0], draws[1])
	}
}

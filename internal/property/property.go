// Package property runs property tests from a fixed seed, so that they give the same result every time.
// To search further, set RAPID_SEED and RAPID_CHECKS.
package property

import (
	"flag"
	"sync"
	"testing"

	"pgregory.net/rapid"
)

// fixSeed goes through rapid's flag, which is its only way to take a seed. There, 0 means a random one.
var fixSeed = sync.OnceValue(func() error {
	seed := flag.Lookup("rapid.seed").Value
	if seed.String() != "0" {
		return nil
	}
	return seed.Set("1")
})

// Check is rapid.Check with a fixed seed, unless one was given.
func Check(t *testing.T, property func(*rapid.T)) {
	t.Helper()
	if err := fixSeed(); err != nil {
		t.Fatal(err)
	}
	rapid.Check(t, property)
}

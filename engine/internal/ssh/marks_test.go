package ssh

import (
	"slices"
	"strings"
	"testing"
)

// filtered gives the output in writes of a size, and returns what came before the start, after it, and from the script.
func filtered(output string, size int) [3]string {
	var before, after, said strings.Builder
	f := &markFilter{mark: []byte("@mark"), before: &before, after: &after}
	f.said = func(word, detail string) { said.WriteString(word + "(" + detail + ")") }
	for part := range slices.Chunk([]byte(output), size) {
		f.Write(part)
	}
	f.flush()
	return [3]string{before.String(), after.String(), said.String()}
}

func TestTheScriptsLinesAreTakenOutWhereverTheyFall(t *testing.T) {
	const output = "Welcome, 42 users@mark started\n12.@mark alive\n5 me@ma\nno end@m@mark exited 3\n@ma"
	want := [3]string{"Welcome, 42 users", "12.5 me@ma\nno end@m@ma", "started()alive()exited(3)"}
	for size := 1; size <= len(output); size++ {
		if got := filtered(output, size); got != want {
			t.Fatalf("in writes of %d: %q", size, got)
		}
	}
}

func FuzzMarkFilter(f *testing.F) {
	f.Add("a@mark started\nb@@mark exited 0\n@mar", uint8(3))
	f.Fuzz(func(t *testing.T, output string, size uint8) {
		if whole, parts := filtered(output, len(output)+1), filtered(output, int(size)+1); whole != parts {
			t.Errorf("%q gives %q at once, and %q in parts", output, whole, parts)
		}
	})
}

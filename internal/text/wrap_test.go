package text

import "testing"

func TestWrapKeepsFlagsWhole(t *testing.T) {
	if got, want := Wrap("give φ1 --noise-abs 1e-3 or  a-very-long-word", 14), "give φ1\n--noise-abs\n1e-3 or\na-very-long-word"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}

package text

import (
	"math"
	"os/exec"
	"strings"
	"testing"
)

func TestFormats(t *testing.T) {
	for _, c := range []struct{ got, want string }{
		{Clean("a\x1b[31mb\x1b]0;title\a\tc\u009b\u202e\x1b"), "ab c"},
		{Clean("bad \xff byte"), "bad \ufffd byte"},
		{CleanLines("a\r\n\x1b[2Jb"), "a\nb"},
		{Count(1234567), "1,234,567"},
		{Count(-123), "-123"},
		{Plural(1, "call"), "1 call"},
		{Number(312.4, 2), "310"},
		{Number(1e-7, 3), "1e-7"},
		{Number(-4.24e9, 2), "-4.2e+9"},
		{Number(1e300, 2), "1e+300"},
		{Number(math.NaN(), 2), "?"},
		{Measured(12.40712, 0.012), "12.407"},
		{Measured(12.40712345, 0), "12.40712"},
		{Seconds(185), "3m05s"},
		{Seconds(8040), "2h14m"},
		{Seconds(math.Inf(1)), "?"},
		{Exact([]float64{0.1, 1.0 / 3}, ","), "0.1,0.3333333333333333"},
	} {
		if c.got != c.want {
			t.Errorf("got %q, want %q", c.got, c.want)
		}
	}
}

func TestShellQuotingSurvivesAShell(t *testing.T) {
	bash, err := exec.LookPath("bash")
	if err != nil {
		t.Skip("needs bash")
	}
	words := []string{"plain.txt", "", "two words", "it's", "$(echo no)", "esc\x1b[2J'\\1\n", "{x}"}
	quoted := Shell(words...)
	out, err := exec.Command(bash, "-c", "printf '%s|' "+quoted).Output()
	if want := strings.Join(words, "|") + "|"; err != nil || string(out) != want || Clean(quoted) != quoted {
		t.Errorf("%q gave %q, %v; want %q", quoted, out, err, want)
	}
}

// Package compat holds the program to what its releases promised, for tests.
//
// Each folder of testdata is the record of one release: its exported Go names (api.txt), its
// commands, flags and exit statuses (cli.txt), the fields of its JSON output (json.txt), and
// traces that it wrote, cut short as by a crash. A text record has one fact a line. Every
// recorded fact must still be true, so additions pass, and removals and changes fail.
//
// To record a release, check it out and run
//
//	DFOTUI_RECORD=v1.2.0 go test -count=1 -run Compat ./internal/compat ./cmd/dfotui
//
// A record is never edited afterwards.
package compat

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"dfotui/internal/refdata"
)

func testdata(t *testing.T) string {
	return filepath.Join(refdata.Root(t), "internal", "compat", "testdata")
}

// Record writes a file of the release that DFOTUI_RECORD names. Without that it does nothing.
func Record(t *testing.T, name string, content func() string) {
	t.Helper()
	release := os.Getenv("DFOTUI_RECORD")
	if release == "" {
		return
	}
	dir := filepath.Join(testdata(t), release)
	if err := os.MkdirAll(dir, 0o755); err != nil {
		t.Fatal(err)
	}
	if err := os.WriteFile(filepath.Join(dir, name), []byte(content()), 0o644); err != nil {
		t.Fatal(err)
	}
}

// Files returns the files of every release whose names match a pattern. There must be some.
func Files(t *testing.T, pattern string) []string {
	t.Helper()
	paths, _ := filepath.Glob(filepath.Join(testdata(t), "*", pattern))
	if len(paths) == 0 {
		t.Fatalf("no release has a record %s under %s", pattern, testdata(t))
	}
	return paths
}

// Check fails for each recorded fact that is not among today's. Facts is given
// the record that it will be compared with, or nil when a record is being made.
func Check(t *testing.T, name string, facts func(recorded []string) []string) {
	t.Helper()
	Record(t, name, func() string {
		return strings.Join(slices.Compact(slices.Sorted(slices.Values(facts(nil)))), "\n") + "\n"
	})
	for _, path := range Files(t, name) {
		content, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		recorded := strings.Split(strings.TrimSpace(string(content)), "\n")
		for _, fact := range broken(recorded, facts(recorded)) {
			t.Errorf("release %s promised: %s", filepath.Base(filepath.Dir(path)), fact)
		}
	}
}

func broken(recorded, today []string) []string {
	return slices.DeleteFunc(slices.Clone(recorded), func(fact string) bool { return slices.Contains(today, fact) })
}

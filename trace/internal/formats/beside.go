package formats

import (
	"bytes"
	"iter"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"dfotui/trace/internal/parse"
)

// filesBeside yields the name and text of each small file beside a log, in which an optimizer's settings may be.
// Those whose names suggest settings come first, since a folder may hold too many to read.
func filesBeside(log *parse.Log) iter.Seq2[string, string] {
	const mostEntries, mostFiles, largest = 20_000, 200, 256 << 10
	return func(yield func(string, string) bool) {
		if !log.OnDisk {
			return
		}
		dir, err := os.Open(filepath.Dir(log.Path))
		if err != nil {
			return
		}
		names, _ := dir.Readdirnames(mostEntries)
		dir.Close()
		slices.Sort(names)
		slices.SortStableFunc(names, func(a, b string) int { return settingsOdds(b) - settingsOdds(a) })
		for _, name := range names[:min(len(names), mostFiles)] {
			path := filepath.Join(filepath.Dir(log.Path), name)
			if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() || info.Size() > largest || name == filepath.Base(log.Path) {
				continue
			}
			if content, err := os.ReadFile(path); err == nil && !yield(name, plainSettings(content)) {
				return
			}
		}
	}
}

// jsonBeside reads a small file of that name beside a log. What is missing or broken has no members.
func jsonBeside(log *parse.Log, name string) object {
	const largest = 4 << 20
	path := filepath.Join(filepath.Dir(log.Path), name)
	if info, err := os.Stat(path); !log.OnDisk || err != nil || !info.Mode().IsRegular() || info.Size() > largest {
		return nil
	}
	content, _ := os.ReadFile(path)
	return objectOf(bytes.TrimPrefix(content, []byte("\ufeff")))
}

func settingsOdds(name string) int {
	switch name = strings.ToLower(name); {
	case strings.HasSuffix(name, ".in") || strings.Contains(name, "nomad"):
		return 2
	case strings.Contains(name, "param") || strings.Contains(name, "dakota"):
		return 1
	}
	return 0
}

// plainSettings drops comments, and enough of a file's encoding to leave its keywords in ASCII.
func plainSettings(content []byte) string {
	text := strings.NewReplacer("\x00", "", "\r", "\n", "\u00a0", " ").Replace(string(content))
	var plain strings.Builder
	for line := range strings.SplitSeq(strings.TrimLeft(text, "\ufeff\ufffd"), "\n") {
		line, _, _ = strings.Cut(line, "#")
		plain.WriteString(line + "\n")
	}
	return plain.String()
}

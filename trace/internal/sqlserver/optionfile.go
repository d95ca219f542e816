package sqlserver

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
)

// usualOptionFiles are those that MySQL's client reads. A later one overrules an earlier.
func usualOptionFiles() []string {
	files := []string{"/etc/my.cnf", "/etc/mysql/my.cnf"}
	if folder := os.Getenv("MYSQL_HOME"); folder != "" {
		files = append(files, filepath.Join(folder, "my.cnf"))
	}
	return append(files, "~/.my.cnf")
}

// readOptionFile takes the settings in some groups of a file such as ~/.my.cnf. See "Using Option Files" in MySQL's manual.
func (s mySQLSettings) readOptionFile(path string, groups []string, depth int) error {
	const deepest, largest, worldWritable = 10, 1 << 20, 0o002
	if rest, found := strings.CutPrefix(path, "~/"); found {
		home, _ := os.UserHomeDir()
		path = filepath.Join(home, rest)
	}
	switch info, err := os.Stat(path); {
	case err != nil:
		return err
	case !info.Mode().IsRegular() || info.Size() > largest || depth > deepest:
		return fmt.Errorf("%s is no small, plain file", path)
	case info.Mode().Perm()&worldWritable != 0:
		return fmt.Errorf("anyone may write to %s; run chmod o-w on it", path)
	}
	content, err := os.ReadFile(path)
	wanted := false
	for line := range strings.Lines(strings.TrimPrefix(string(content), "\ufeff")) {
		line = strings.TrimSpace(line)
		directive, argument, _ := strings.Cut(line, " ")
		switch argument = strings.TrimSpace(argument); {
		case line == "" || line[0] == '#' || line[0] == ';':
		case line[0] == '[':
			group, _, _ := strings.Cut(line[1:], "]")
			wanted = slices.ContainsFunc(groups, func(name string) bool { return strings.EqualFold(name, strings.TrimSpace(group)) })
		case directive == "!include":
			_ = s.readOptionFile(argument, groups, depth+1) // the client passes over one that it cannot read
		case directive == "!includedir":
			files, _ := filepath.Glob(filepath.Join(argument, "*.cnf"))
			for _, file := range files {
				_ = s.readOptionFile(file, groups, deepest) // which may include no more
			}
		case wanted:
			name, value, _ := strings.Cut(line, "=")
			s[strings.TrimPrefix(strings.ReplaceAll(strings.TrimSpace(name), "-", "_"), "loose_")] = optionValue(strings.TrimSpace(value))
		}
	}
	return err
}

var optionEscapes = strings.NewReplacer(`\\`, `\`, `\"`, `"`, `\'`, `'`, `\s`, " ", `\t`, "\t", `\n`, "\n", `\r`, "\r", `\b`, "\b")

// optionValue drops the quotes, or else a comment after the value.
func optionValue(text string) string {
	if text != "" && (text[0] == '"' || text[0] == '\'') {
		for end := 1; end < len(text); end++ {
			if text[end] == '\\' {
				end++
			} else if text[end] == text[0] {
				return optionEscapes.Replace(text[1:end])
			}
		}
	}
	text, _, _ = strings.Cut(text, "#")
	return optionEscapes.Replace(strings.TrimSpace(text))
}

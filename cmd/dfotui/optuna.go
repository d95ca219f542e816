package main

import (
	"cmp"
	"path/filepath"
	"slices"
	"strings"

	"dfotui/internal/dburl"
	"dfotui/trace"
	"dfotui/tui"
)

// listStudies has each Optuna database or journal with several studies open as a list of them, unless --study has picked one.
func listStudies(options tui.Options) tui.Options {
	if options.Reading.Study != "" || options.Stream != nil {
		return options
	}
	named, discover := options.Paths, options.Discover
	if options.Paths = byStudy(named); discover == nil && slices.Equal(options.Paths, named) {
		return options
	}
	// Searching again finds the studies that begin later.
	listed := slices.DeleteFunc(slices.Clone(named), func(path string) bool { return slices.Contains(options.Paths, path) })
	options.Discover = func() []string {
		if discover == nil {
			return byStudy(listed)
		}
		return byStudy(slices.Concat(listed, discover()))
	}
	return options
}

// byStudy replaces each file that has several studies by a path for each.
func byStudy(paths []string) (runs []string) {
	for _, path := range paths {
		var studies []string
		file, study := trace.Locate(path)
		if study == "" {
			studies = trace.Studies(file)
		}
		if len(studies) < 2 {
			runs = append(runs, path)
			continue
		}
		for _, study := range studies {
			runs = append(runs, file+"#"+study)
		}
	}
	return runs
}

// fileOf is the file behind a path that may be a storage URL, or name a study.
func fileOf(path string) string {
	file, _ := trace.Locate(path)
	return file
}

// isURL reports whether a path names a server, and so is no missing file.
func isURL(path string) bool { return strings.Contains(fileOf(path), "://") }

// withoutPasswords takes the password out of each URL among dfotui's own arguments, so that no message, report or hook
// can show it. The reader still has it. What follows -- is another program's, which needs its arguments as they are.
func withoutPasswords(args []string) []string {
	args = slices.Clone(args)
	startsProgram := slices.ContainsFunc(args, func(arg string) bool { return slices.Contains(commandsWithAProgram, arg) })
	for i, arg := range args {
		if arg == "--" && startsProgram {
			break
		}
		if flag, value, found := strings.Cut(arg, "="); found && strings.HasPrefix(flag, "--") {
			args[i] = flag + "=" + dburl.Hide(value)
		} else {
			args[i] = dburl.Hide(arg)
		}
	}
	return args
}

// commandsWithAProgram take one after --. To the others, -- only ends the flags.
var commandsWithAProgram = []string{"run", "resume", "watch", "noise", "confirm", "solvers"}

// stemOfLog is what to name a file after that is made from a log: for a server, its database.
func stemOfLog(path string) string {
	if u, isURL := dburl.Parse(path); isURL {
		return filepath.Base(cmp.Or(u.Database, u.Dialect))
	}
	return strings.TrimSuffix(filepath.Base(path), filepath.Ext(path))
}

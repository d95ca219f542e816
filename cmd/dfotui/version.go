package main

import (
	"cmp"
	"fmt"
	"runtime"
	"runtime/debug"
	"strings"

	"dfotui/trace"
)

// commit is set by the release script. Other builds take it from Go's own record.
var commit string

func version() string {
	var revision, modified string
	if info, ok := debug.ReadBuildInfo(); ok {
		for _, setting := range info.Settings {
			switch {
			case setting.Key == "vcs.revision":
				revision = setting.Value[:min(12, len(setting.Value))]
			case setting.Key == "vcs.modified" && setting.Value == "true":
				modified = "-dirty"
			}
		}
	}
	return fmt.Sprintf("commit %s, trace format %d, %s %s/%s",
		cmp.Or(commit, revision+modified, "unknown"), trace.Version, strings.Fields(runtime.Version())[0], runtime.GOOS, runtime.GOARCH)
}

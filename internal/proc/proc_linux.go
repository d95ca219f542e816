package proc

import (
	"bytes"
	"os"
	"strconv"
	"strings"
)

// Find describes a process. One that has exited is not found, even before its parent reaps it.
func Find(pid int) (Info, bool) {
	stat, err := os.ReadFile("/proc/" + strconv.Itoa(pid) + "/stat")
	// The name, in parentheses, may hold anything. The numbers are those of proc_pid_stat(5).
	fields := strings.Fields(string(stat[bytes.LastIndexByte(stat, ')')+1:]))
	const state, parent, group, user, system, threads, start, ignored, caught = 3, 4, 5, 14, 15, 20, 22, 33, 34
	if err != nil || len(fields) <= caught-state {
		return Info{}, false
	}
	field := func(number int) uint64 {
		value, _ := strconv.ParseUint(fields[number-state], 10, 64)
		return value
	}
	if fields[0] == "X" || fields[0] == "Z" && field(threads) <= 1 {
		return Info{}, false
	}
	return Info{ID{pid, field(start)}, int(field(parent)), int(field(group)), field(user) + field(system), field(ignored), field(caught)}, true
}

func all() []Info {
	entries, _ := os.ReadDir("/proc")
	var infos []Info
	for _, entry := range entries {
		if pid, err := strconv.Atoi(entry.Name()); err == nil {
			if info, found := Find(pid); found {
				infos = append(infos, info)
			}
		}
	}
	return infos
}

// Space names the set of processes that this one can see: a PID means
// the same in two places only if their spaces are equal.
func Space() string {
	boot, _ := os.ReadFile("/proc/sys/kernel/random/boot_id")
	namespace, _ := os.Readlink("/proc/self/ns/pid")
	host, _ := os.Hostname()
	return host + " " + strings.TrimSpace(string(boot)) + " " + namespace
}

package proc

import (
	"os"
	"strconv"
	"strings"
	"time"

	"golang.org/x/sys/unix"
)

// Find describes a process. One that has exited is not found, even before its parent reaps it.
func Find(pid int) (Info, bool) {
	stat, err := os.ReadFile("/proc/" + strconv.Itoa(pid) + "/stat")
	var uptime unix.Timespec
	if err != nil || unix.ClockGettime(unix.CLOCK_BOOTTIME, &uptime) != nil {
		return Info{}, false
	}
	return ParseStat(string(stat), time.Duration(uptime.Nano()))
}

// Paths gives the executable and the working directory of a process, where the system tells.
func Paths(pid int) (program, dir string) {
	program, _ = os.Readlink("/proc/" + strconv.Itoa(pid) + "/exe")
	dir, _ = os.Readlink("/proc/" + strconv.Itoa(pid) + "/cwd")
	return program, dir
}

// OpenFiles lists the paths of the files that a process has open, where the system tells.
func OpenFiles(pid int) (paths []string) {
	folder := "/proc/" + strconv.Itoa(pid) + "/fd/"
	entries, _ := os.ReadDir(folder)
	for _, entry := range entries {
		if path, _ := os.Readlink(folder + entry.Name()); strings.HasPrefix(path, "/") {
			paths = append(paths, path)
		}
	}
	return paths
}

// All lists the live processes.
func All() []Info {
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

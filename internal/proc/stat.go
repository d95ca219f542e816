package proc

import (
	"strconv"
	"strings"
	"time"
)

// ParseStat reads the /proc/PID/stat of a Linux host that has been up for so long.
// It reports false for a process that has exited.
func ParseStat(stat string, uptime time.Duration) (Info, bool) {
	// The name, in parentheses, may hold anything. The numbers are those of proc_pid_stat(5).
	const state, parent, group, session, user, system, threads, start, ignored, caught = 3, 4, 5, 6, 14, 15, 20, 22, 33, 34
	const tick = time.Second / 100 // USER_HZ
	nameEnd := strings.LastIndexByte(stat, ')')
	number, name, _ := strings.Cut(stat[:max(0, nameEnd)], " (")
	pid, err := strconv.Atoi(number)
	fields := strings.Fields(stat[nameEnd+1:])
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
	return Info{
		ID: ID{pid, field(start)}, Parent: int(field(parent)), Group: int(field(group)), Session: int(field(session)),
		Name: name, Age: uptime - time.Duration(field(start))*tick, Stopped: strings.EqualFold(fields[0], "T"),
		ticks: field(user) + field(system), ignored: field(ignored), caught: field(caught),
	}, true
}

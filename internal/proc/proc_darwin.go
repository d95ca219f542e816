package proc

import (
	"os"
	"time"

	"golang.org/x/sys/unix"
)

// These are SSTOP and SZOMB of <sys/proc.h>.
const stopped, zombie = 4, 5

// Find describes a process. One that has exited is not found, even before its parent reaps it.
func Find(pid int) (Info, bool) {
	kinfo, err := unix.SysctlKinfoProc("kern.proc.pid", pid)
	if err != nil || kinfo.Proc.P_stat == zombie {
		return Info{}, false
	}
	return describe(kinfo), true
}

func describe(kinfo *unix.KinfoProc) Info {
	id := ID{int(kinfo.Proc.P_pid), uint64(kinfo.Proc.P_starttime.Nano())}
	session, _ := unix.Getsid(id.PID)
	return Info{
		ID: id, Parent: int(kinfo.Eproc.Ppid), Group: int(kinfo.Eproc.Pgid), Session: session,
		Name: unix.ByteSliceToString(kinfo.Proc.P_comm[:]), Age: time.Since(time.Unix(0, int64(id.Start))),
		ignored: uint64(kinfo.Proc.P_sigignore), caught: uint64(kinfo.Proc.P_sigcatch),
		Stopped: kinfo.Proc.P_stat == stopped,
	}
}

// Paths gives the executable and the working directory of a process, where the system tells.
func Paths(int) (program, dir string) { return "", "" }

// OpenFiles lists the paths of the files that a process has open, where the system tells.
func OpenFiles(int) []string { return nil }

// All lists the live processes.
func All() []Info {
	kinfos, _ := unix.SysctlKinfoProcSlice("kern.proc.all")
	var infos []Info
	for i := range kinfos {
		if kinfos[i].Proc.P_stat != zombie && kinfos[i].Proc.P_pid != 0 {
			infos = append(infos, describe(&kinfos[i]))
		}
	}
	return infos
}

// Space names the set of processes that this one can see: a PID means
// the same in two places only if their spaces are equal.
func Space() string {
	boot, _ := unix.Sysctl("kern.bootsessionuuid")
	host, _ := os.Hostname()
	return host + " " + boot
}

package supervise

import (
	"io"
	"os"
	"slices"
	"strings"
	"time"

	"golang.org/x/sys/unix"

	"dfotui/trace"
)

// studyFile is an SQLite database or a journal that Optuna's workers take turns to lock.
type studyFile struct {
	path    string
	journal bool
}

// studyFiles finds the studies among the log and the files that the processes have open.
func studyFiles(processes tree, log string) (found []studyFile) {
	file, _ := trace.Locate(log)
	paths := []string{file}
	for _, p := range processes {
		paths = append(paths, p.openFiles()...)
	}
	slices.Sort(paths)
	for _, path := range slices.Compact(paths) {
		switch start := startOf(path); {
		case strings.HasPrefix(start, `{"op_code"`):
			found = append(found, studyFile{path: path, journal: true})
		case strings.HasPrefix(start, "SQLite format 3") && (path == file || trace.Studies(path) != nil):
			found = append(found, studyFile{path: path})
		}
	}
	return found
}

// startOf is the first bytes of a regular file, and empty for anything else.
func startOf(path string) string {
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() {
		return ""
	}
	file, err := os.Open(path)
	if err != nil {
		return ""
	}
	defer file.Close()
	start, _ := io.ReadAll(io.LimitReader(file, 32))
	return string(start)
}

// freeWithin reports whether the file is seen unlocked before the time is up.
func (f studyFile) freeWithin(limit time.Duration) bool {
	for deadline := time.Now().Add(limit); f.locked(); time.Sleep(time.Millisecond) {
		if time.Now().After(deadline) {
			return false
		}
	}
	return true
}

// locked reports whether a process, on any host, holds a lock that a writer would wait for. It takes none itself.
func (f studyFile) locked() bool {
	if f.journal {
		_, err := os.Lstat(f.path + ".lock")
		return err == nil
	}
	// See "The Lock-Byte Page" in https://sqlite.org/fileformat.html, and "WAL Locks" in https://sqlite.org/walformat.html.
	const lockPage, lockBytes = 1 << 30, 512
	const walLocks, walWriterBytes = 120, 3
	const writeVersion, wal = 18, 2
	if start := startOf(f.path); len(start) > writeVersion && start[writeVersion] == wal {
		// Here every connection keeps a read lock, and readers hold no writer up.
		return conflicts(f.path, unix.F_RDLCK, lockPage, lockBytes) || conflicts(f.path+"-shm", unix.F_RDLCK, walLocks, walWriterBytes)
	}
	return conflicts(f.path, unix.F_WRLCK, lockPage, lockBytes)
}

// conflicts reports whether a lock of this kind on these bytes would have to wait.
func conflicts(path string, kind int16, start, length int64) bool {
	file, err := os.Open(path)
	if err != nil {
		return false
	}
	defer file.Close()
	lock := unix.Flock_t{Type: kind, Start: start, Len: length}
	return unix.FcntlFlock(file.Fd(), unix.F_GETLK, &lock) == nil && lock.Type != unix.F_UNLCK
}

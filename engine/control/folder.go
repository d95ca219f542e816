package control

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"time"

	"dfotui/internal/proc"
)

const (
	folderSuffix  = ".ctl"
	leasePrefix   = "lease."
	commandPrefix = "command."

	beatEvery = time.Second
)

// deadAfter is how long a runner on another host may stand still before it counts as gone.
// It is measured on the observer's own clock, and leaves room for a stalled file server.
const deadAfter = 30 * time.Second

// folderOf follows links, so that every name of a trace leads to one folder.
func folderOf(tracePath string) string {
	if resolved, err := filepath.EvalSymlinks(tracePath); err == nil {
		tracePath = resolved
	}
	return tracePath + folderSuffix
}

// Runs lists the traces in dir that have a runner, or had one that did not end its run.
func Runs(dir string) []string {
	entries, _ := os.ReadDir(dir)
	var traces []string
	for _, entry := range entries {
		if name, found := strings.CutSuffix(entry.Name(), folderSuffix); found && entry.IsDir() {
			path := filepath.Join(dir, name)
			if _, err := os.Stat(path); err == nil {
				traces = append(traces, path)
			}
		}
	}
	return traces
}

// holder is the content of a lease file.
type holder struct {
	Incarnation string  `json:"incarnation"`
	Host        string  `json:"host"`
	Space       string  `json:"space"`
	Process     proc.ID `json:"process"`
	Counter     int     `json:"counter"`
	Folder      string  `json:"folder,omitempty"` // the name of the one that it was written in
	Activity
}

// leasePath numbers leases, so that taking over from a dead runner is one exclusive
// creation. Removing its lease first would let two successors both win.
func leasePath(folder string, generation int) string {
	return filepath.Join(folder, leasePrefix+strconv.Itoa(generation))
}

// newestLease returns the generation in force, or 0 if there is none.
func newestLease(folder string) (int, error) {
	entries, err := os.ReadDir(folder)
	newest := 0
	for _, entry := range entries {
		if digits, found := strings.CutPrefix(entry.Name(), leasePrefix); found {
			generation, _ := strconv.Atoi(digits)
			newest = max(newest, generation)
		}
	}
	return newest, err
}

// readLease tries again, since a lease is rewritten in place and may be caught half-way.
func readLease(path string) (h holder, err error) {
	for range 3 {
		var content []byte
		if content, err = os.ReadFile(path); err != nil {
			return holder{}, err
		}
		if err = json.NewDecoder(bytes.NewReader(content)).Decode(&h); err == nil {
			return h, nil
		}
		time.Sleep(time.Millisecond)
	}
	return holder{}, err
}

// private says why a file or folder may hold what another user put there, if it may.
func private(info fs.FileInfo) error {
	switch {
	case info.Mode()&fs.ModeSymlink != 0:
		return fmt.Errorf("%s is a symbolic link", info.Name())
	case !proc.OwnFile(info):
		return fmt.Errorf("%s belongs to another user", info.Name())
	case info.Mode().Perm()&0o022 != 0:
		return fmt.Errorf("other users can write to %s (chmod go-w mends that)", info.Name())
	}
	return nil
}

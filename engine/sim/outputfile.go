package sim

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"time"

	"dfotui/internal/proc"
	"dfotui/trace"
)

// remoteFileGrace is how long a shared file system may take to show a file that another node has written.
const remoteFileGrace = 5 * time.Second

func checkOutputFile(spec trace.Simulator) error {
	switch {
	case spec.OutputFile == "":
		return nil
	case spec.Persistent:
		return errors.New("a --persistent simulator replies on standard output; leave out --output-file")
	case !filepath.IsLocal(spec.OutputFile):
		return fmt.Errorf("--output-file %q lies outside the call's folder; give its name from there, as in result.txt", spec.OutputFile)
	}
	return nil
}

// An outputFile is where one call leaves its reply.
type outputFile struct {
	*Simulator
	folders []string    // to look in: that of the input deck, and that which the call runs in
	before  fs.FileInfo // of a file that was there before the call
}

// expectFile sees to it that no call is given an earlier one's reply. Calls that share a folder
// share the file, which is removed once it is known to be the simulator's and not the user's.
func (s *Simulator) expectFile(deckDir, dir string) outputFile {
	f := outputFile{Simulator: s, folders: []string{dir}}
	if deckDir != "" && deckDir != dir {
		f.folders = []string{deckDir, dir}
	}
	path := filepath.Join(dir, s.spec.OutputFile)
	if written := s.writtenFile.Load(); written != nil && *written == path {
		os.Remove(path)
	}
	f.before, _ = os.Stat(path)
	return f
}

// find returns the path of the file that the call wrote, or "".
func (f outputFile) find() string {
	for _, folder := range f.folders {
		path := filepath.Join(folder, f.spec.OutputFile)
		info, err := os.Stat(path)
		if err != nil || !info.Mode().IsRegular() {
			continue
		}
		if !os.SameFile(info, f.before) || !info.ModTime().Equal(f.before.ModTime()) || info.Size() != f.before.Size() {
			return path
		}
	}
	return ""
}

func (f outputFile) read(reply *reading) Result {
	path := f.find()
	remote := f.spec.Launcher != "" && f.spec.Launcher != "local"
	for deadline := time.Now().Add(remoteFileGrace); path == "" && remote && time.Now().Before(deadline); path = f.find() {
		time.Sleep(remoteFileGrace / 25)
		for _, folder := range f.folders {
			_, _ = os.ReadDir(filepath.Dir(filepath.Join(folder, f.spec.OutputFile))) // has NFS forget that the file was missing
		}
	}
	if path == "" {
		result := fault(BadProtocol, "it did not write %s in the call's folder", f.spec.OutputFile)
		result.Remedy = "Check the name in --output-file, and that the simulator writes in the folder that it starts in."
		return result
	}
	f.writtenFile.Store(&path)
	file, err := os.Open(path)
	if err != nil {
		return fault(Failed, "reading the --output-file: %v", err)
	}
	defer file.Close()
	lines := &proc.Lines{Each: reply.add}
	if _, err := io.Copy(lines, file); err != nil {
		return fault(Failed, "reading the --output-file: %v", err)
	}
	lines.Flush()
	if reply.latest == nil {
		return fault(BadProtocol, "it left %s empty", f.spec.OutputFile)
	}
	return reply.result()
}

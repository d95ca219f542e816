package trace

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"syscall"
	"time"
)

// Restore writes the whole trace again under its name, and carries on there, if the file has been
// moved, removed or replaced. It says which, or nothing if all is well. A replacement is moved aside.
// A file that was emptied or overwritten in place is beyond repair, and gives an error.
func (w *Writer) Restore() (happened string, err error) {
	path := w.file.Name()
	own, err := w.file.Stat()
	if err != nil {
		return "", nil // the next write will tell
	}
	if own.Size() < w.size {
		return "", errors.New("something else has emptied or overwritten it")
	}
	// Inode numbers alone do not decide, since some network file systems do not keep them.
	unlinked := own.Sys().(*syscall.Stat_t).Nlink == 0
	switch named, err := os.Stat(path); {
	case errors.Is(err, fs.ErrNotExist):
		happened = "moved or removed"
	case err == nil && !os.SameFile(own, named) && (unlinked || named.Size() != own.Size()):
		aside := fmt.Sprint(path, ".replaced-", time.Now().UnixMilli())
		if err := os.Rename(path, aside); err != nil {
			return "", err
		}
		happened = "replaced by the file that is now " + aside
	default:
		return "", nil
	}
	if err := w.copyTo(path, own.Size()); err != nil && unlinked {
		return "", fmt.Errorf("it was %s: %w", happened, err)
	} else if err != nil {
		return "", nil // it is whole under another name, as when its folder has moved
	}
	return happened, nil
}

func (w *Writer) copyTo(path string, size int64) error {
	next, err := Create(path)
	if err != nil {
		return err
	}
	if next.size, err = io.Copy(next.file, io.NewSectionReader(w.file, 0, size)); err != nil {
		return errors.Join(err, next.file.Close(), os.Remove(path))
	}
	w.swap.Lock()
	defer w.swap.Unlock()
	w.file.Close()
	w.file, w.size = next.file, next.size
	return w.file.Sync()
}

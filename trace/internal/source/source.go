// Package source turns a growing file or a stream into clean lines of UTF-8.
// It is the one place that knows about compression, encodings, line ends and colour codes.
package source

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
)

// blockSize is the most that one call of Next handles.
const blockSize = 256 << 10

// endlessLine is how far a stream that has given lines is read in the hope of another.
const endlessLine = 16 * MaxLine

// A Source gives the lines of one log as they are written.
type Source struct {
	// ShowUnfinished has a file's last line given before its newline. If it then grows, the file is read again.
	ShowUnfinished bool
	// Crashed says that the writer may have ended in the middle of a line.
	Crashed bool

	name     string
	file     *file // one of file and stream is set
	stream   *stream
	decoder  *decoder
	lines    splitter
	finished bool
	end      error // what ended the reading: io.EOF, or a refusal
	warning  string
	unended  int // bytes since the last line ended

	stalled     bool // the input ran dry in the middle of a line
	provisional bool // the line has been given
	whole       bool // that line closes a JSON document, which needs no newline
	splitsLines bool // such a line has gone on, so this writer's are shown no more
}

// Status is what one call of Next found, beside lines.
type Status struct {
	Restarted   bool // the earlier lines are void, and the next is the first again
	Missing     bool
	More        bool // call again at once
	Provisional bool // the last line given has no newline yet
	Complete    bool // there will be no more lines
	Ended       bool // a stream has closed
	Read, Size  int64
	Warning     string
}

// Open returns the source for a path, which need not exist yet. A pipe is read as a stream.
func Open(path string) *Source {
	if info, err := os.Stat(path); err == nil && !info.Mode().IsRegular() && !info.IsDir() {
		return &Source{name: path, stream: newStream(func(w io.Writer) error {
			pipe, err := os.Open(path)
			if err != nil {
				return err
			}
			defer pipe.Close()
			_, err = io.Copy(w, pipe)
			return err
		})}
	}
	path = rayStateIn(path)
	return &Source{name: path, file: &file{path: path}}
}

// rayStateIn returns the newest state of a Ray Tune experiment, if the path is its folder, and otherwise the path.
func rayStateIn(path string) string {
	states, _ := fs.Glob(os.DirFS(path), "experiment_state-*.json") // the pattern is valid
	if len(states) == 0 {
		return path
	}
	return filepath.Join(path, states[len(states)-1])
}

// FromReader returns the source for a stream, which it starts to read at once.
func FromReader(name string, r io.Reader) *Source {
	return &Source{name: name, stream: newStream(func(w io.Writer) error {
		_, err := io.Copy(w, r)
		return err
	})}
}

// IsFile reports whether the log is a file on disk, which may have others beside it.
func (s *Source) IsFile() bool { return s.file != nil }

// Finish says that nothing more will be written.
func (s *Source) Finish() { s.finished = true }

// Finished reports whether Finish has been called.
func (s *Source) Finished() bool { return s.finished }

// Wait blocks until a stream has more to give, or has closed.
func (s *Source) Wait() {
	if s.stream != nil {
		s.stream.wait()
	}
}

// Close releases the source.
func (s *Source) Close() {
	if s.decoder != nil {
		s.decoder.stop()
	}
	if s.stream != nil {
		s.stream.close()
	}
}

// Next passes the next lines that are not blank to each, which must not keep the text. It never blocks.
func (s *Source) Next(each func(number int, text []byte)) (Status, error) {
	status, err := s.advance(each)
	switch {
	case errors.Is(err, errReplaced):
		s.Close()
		*s = Source{name: s.name, file: &file{path: s.name}, finished: s.finished, splitsLines: s.splitsLines, ShowUnfinished: s.ShowUnfinished, Crashed: s.Crashed}
		return Status{Restarted: true, More: true}, nil
	case errors.Is(err, fs.ErrNotExist):
		return Status{Missing: true, Provisional: s.provisional && !s.whole}, nil
	case err != nil && !errors.As(err, new(*fs.PathError)):
		err = fmt.Errorf("%s: %w", s.name, err)
	}
	if s.file != nil {
		status.Read, status.Size = s.file.offset, s.file.size()
	} else {
		status.Read, status.Ended = s.stream.count, status.Complete
	}
	status.Provisional = s.provisional && !s.whole
	if s.warning != "" {
		status.Warning = s.name + ": " + s.warning
	}
	return status, err
}

func (s *Source) advance(each func(int, []byte)) (Status, error) {
	if s.end != nil {
		return s.afterEnd()
	}
	if s.decoder == nil {
		s.decoder = newDecoder(s.name, s.read)
	}
	block, err := s.decoder.next()
	if errors.Is(err, io.ErrUnexpectedEOF) {
		s.warning = "the compressed data ends early, so the last evaluations may be missing; copy the file again once it is closed"
		s.lines.dropTail()
		err = io.EOF
	}
	switch {
	case err == io.EOF && s.provisional && s.Crashed:
		return Status{}, errReplaced
	case err == io.EOF:
		s.end = err
		s.takeLastLine(each)
		return Status{Complete: true}, nil
	case err != nil:
		s.end = s.decoder.err
		return Status{}, err
	case len(block) > 0:
		return Status{More: true}, s.split(block, each)
	}
	return s.holdLastLine(each), nil
}

func (s *Source) read(p []byte) (int, error) {
	if s.file != nil {
		return s.file.read(p, s.finished)
	}
	return s.stream.read(p)
}

func (s *Source) split(block []byte, each func(int, []byte)) error {
	if s.stalled && block[0] != '\n' && block[0] != '\r' {
		if s.splitsLines = true; s.provisional {
			return errReplaced
		}
	}
	s.stalled, s.provisional, s.whole = false, false, false
	err := s.lines.split(block, each)
	if s.lines.torn > 0 {
		s.warning = fmt.Sprintf("line %d runs into NUL bytes, where a crash lost data, so it is left out as half written", s.lines.torn)
	}
	s.unended += len(block)
	if end := bytes.LastIndexAny(block, "\r\n"); end >= 0 {
		s.unended = len(block) - end - 1
	}
	if s.stream != nil && (s.unended > MaxLine && s.lines.count == 0 || s.unended > endlessLine) {
		s.end = fmt.Errorf("line %d is longer than the limit of %d MiB, and shows no end; write one evaluation a line", s.lines.count+1, MaxLine>>20)
		return s.end
	}
	if err != nil && s.stream != nil {
		// Another program's output cannot be mended, and what follows is still wanted.
		s.warning = err.Error()
		return nil
	}
	s.end = err
	return err
}

// afterEnd repeats how the reading ended, until a refused file is replaced or a finished one changes after all.
func (s *Source) afterEnd() (Status, error) {
	if s.file != nil {
		probe := *s.file
		if n, err := probe.read(make([]byte, 1), true); n > 0 && s.end == io.EOF || errors.Is(err, errReplaced) {
			return Status{}, errReplaced
		}
		s.file.info = probe.info
	}
	if s.end == io.EOF {
		return Status{Complete: true}, nil
	}
	return Status{}, s.end
}

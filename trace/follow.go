package trace

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math"
	"os"
	"slices"
	"strconv"
	"strings"
	"sync"
)

// AmbiguousError reports that several columns could be the objective.
type AmbiguousError struct {
	Path       string
	Candidates []string
}

func (e *AmbiguousError) Error() string {
	return fmt.Sprintf("%s: any of %q could be the objective; name it with --f-col", e.Path, e.Candidates)
}

// IsPenalty reports whether f is one of the constants that programs return in place of a failed value.
func IsPenalty(f float64) bool {
	return slices.Contains([]float64{1e20, 1e30, 1e99, 1e100, 1e300, math.MaxFloat64}, math.Abs(f))
}

// A Follower reads a trace or log as it grows.
type Follower struct {
	path     string
	options  ReadOptions
	offset   int64
	pending  []byte
	layout   Layout
	fColumn  int
	finished bool

	stream  bool
	mutex   sync.Mutex
	arrived []byte
	ended   bool
}

// Follow returns a follower of the file at path, which need not exist yet.
func Follow(path string, options ReadOptions) *Follower {
	return &Follower{path: path, options: options}
}

// FollowStream returns a follower of r.
func FollowStream(name string, r io.Reader, options ReadOptions) *Follower {
	f := &Follower{path: name, options: options, stream: true}
	go func() {
		buffer := make([]byte, 1<<16)
		for err := error(nil); err == nil; {
			var n int
			n, err = r.Read(buffer)
			f.mutex.Lock()
			f.arrived, f.ended = append(f.arrived, buffer[:n]...), err != nil
			f.mutex.Unlock()
		}
	}()
	return f
}

// Finish says that no more will be written.
func (f *Follower) Finish() { f.finished = true }

// Close releases the follower.
func (f *Follower) Close() error { return nil }

// Poll returns what is new. It never blocks.
func (f *Follower) Poll() (Batch, error) {
	var batch Batch
	if err := f.fetch(&batch); err != nil {
		return batch, err
	}
	if (f.finished || batch.Ended) && !batch.More {
		f.pending = append(f.pending, '\n')
	}
	for {
		line, rest, whole := bytes.Cut(f.pending, []byte("\n"))
		if !whole {
			break
		}
		f.pending = rest
		if record := f.decode(bytes.TrimSpace(line)); record != nil {
			batch.Records = append(batch.Records, record)
		}
	}
	batch.Layout = f.layout
	return batch, nil
}

func (f *Follower) fetch(batch *Batch) error {
	if f.stream {
		f.mutex.Lock()
		defer f.mutex.Unlock()
		f.pending, f.arrived, batch.Ended = append(f.pending, f.arrived...), nil, f.ended
		return nil
	}
	file, err := os.Open(f.path)
	if batch.Missing = errors.Is(err, fs.ErrNotExist); batch.Missing {
		return nil
	} else if err != nil {
		return err
	}
	defer file.Close()
	if batch.Size, err = file.Seek(0, io.SeekEnd); err != nil {
		return err
	}
	if batch.Reset = batch.Size < f.offset; batch.Reset {
		f.offset, f.pending, f.layout = 0, nil, Layout{}
	}
	data := make([]byte, min(batch.Size-f.offset, 1<<20))
	if _, err := file.ReadAt(data, f.offset); err != nil {
		return err
	}
	f.offset += int64(len(data))
	f.pending = append(f.pending, data...)
	batch.Read, batch.More = f.offset, f.offset < batch.Size
	return nil
}

func (f *Follower) decode(line []byte) Record {
	if len(line) == 0 {
		return nil
	}
	if line[0] == '{' {
		f.layout.Format, f.layout.Objective, f.layout.Runs = "dfotui", "f", 1
		var kind struct{ Type string }
		if json.Unmarshal(line, &kind) != nil {
			return nil
		}
		record := map[string]Record{"": &Eval{}, "eval": &Eval{}, "header": &Header{}, "call": &Call{}, "iter": &Iter{}, "event": &Event{}, "end": &End{}}[kind.Type]
		if record == nil || json.Unmarshal(line, record) != nil {
			return nil
		}
		return record
	}
	cells := strings.Split(string(line), ",")
	if f.layout.Format == "" {
		if f.fColumn = slices.Index(cells, "f"); f.fColumn < 0 {
			f.fColumn = len(cells) - 1
		}
		f.layout = Layout{Format: "table", Objective: cells[f.fColumn], Runs: 1}
		f.layout.Variables = slices.Delete(cells, f.fColumn, f.fColumn+1)
		return nil
	}
	eval := &Eval{}
	for i, cell := range cells {
		value, err := strconv.ParseFloat(cell, 64)
		switch {
		case err != nil:
			return nil
		case i != f.fColumn:
			eval.X = append(eval.X, value)
		case !Float(value).Finite():
			eval.F, eval.Failure = Float(value), "no finite value"
		default:
			eval.F = Float(value)
		}
	}
	return eval
}

// Read reads a whole file, and passes each batch to each.
func Read(path string, options ReadOptions, each func(Batch) error) error {
	follower := Follow(path, options)
	follower.Finish()
	for {
		batch, err := follower.Poll()
		if err != nil {
			return err
		}
		if batch.Missing {
			return fmt.Errorf("%s: %w", path, fs.ErrNotExist)
		}
		if err := each(batch); err != nil || !batch.More {
			return err
		}
	}
}

package ssh

import (
	"bytes"
	"io"
	"strings"
)

// markFilter takes the script's own lines out of one of a session's outputs. One may come in the middle of a line of the program's.
type markFilter struct {
	mark []byte
	said func(word, detail string)
	// before gets what comes ahead of the program's start, such as a login's greeting, and after gets the rest.
	before, after io.Writer

	started bool
	pending []byte // a mark, or what may become one, whose line has not ended
}

// Write never fails, since an ssh that cannot write would stand still.
func (f *markFilter) Write(data []byte) (int, error) {
	rest := append(f.pending, data...)
	for {
		at := bytes.Index(rest, f.mark)
		if at < 0 {
			at = len(rest) - f.overlap(rest)
		}
		f.pass(rest[:at])
		line, next, complete := bytes.Cut(rest[at:], []byte("\n"))
		if !complete {
			f.pending = bytes.Clone(line)
			return len(data), nil
		}
		word, detail, _ := strings.Cut(strings.TrimSpace(string(line[len(f.mark):])), " ")
		f.started = f.started || word == saysStarted
		f.said(word, detail)
		rest = next
	}
}

// overlap is the length of the longest end of the text with which the mark begins.
func (f *markFilter) overlap(text []byte) int {
	length := min(len(text), len(f.mark))
	for !bytes.HasPrefix(f.mark, text[len(text)-length:]) {
		length--
	}
	return length
}

func (f *markFilter) pass(text []byte) {
	if f.started {
		_, _ = f.after.Write(text)
	} else {
		_, _ = f.before.Write(text)
	}
}

// flush is for the end of the output.
func (f *markFilter) flush() {
	if !bytes.HasPrefix(f.pending, f.mark) {
		f.pass(f.pending)
	}
	f.pending = nil
}

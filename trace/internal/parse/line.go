package parse

import (
	"bytes"
	"math"
	"regexp"
)

// A Line is one line of a log. It is only valid during the call that passes it.
type Line struct {
	Number int
	Raw    []byte
	// Text has no spaces at its ends, and none of the time stamps, ranks and levels
	// that loggers and launchers put before a line.
	Text []byte
	// Stamp is the time in that prefix, in seconds since some fixed moment; NaN if there is none.
	Stamp float64
	// Document is set for a JSON object that was indented over many lines, and is no item of a list.
	Document bool
}

// Set reports whether the line holds anything.
func (l *Line) Set(number int, raw []byte) bool {
	*l = Line{Number: number, Raw: raw, Text: TrimSpaces(raw), Stamp: math.NaN()}
	const mostPrefixes = 6
	for i := 0; i < mostPrefixes && len(l.Text) > 0; i++ {
		length := l.prefixLength()
		if length == 0 {
			break
		}
		l.Text = TrimSpaces(l.Text[length:])
	}
	return len(l.Text) > 0 && (l.Text[0] > ' ' || len(bytes.TrimSpace(l.Text)) > 0)
}

// TrimSpaces leaves tabs, which may stand around an empty cell.
func TrimSpaces(text []byte) []byte {
	for len(text) > 0 && text[0] == ' ' {
		text = text[1:]
	}
	for len(text) > 0 && text[len(text)-1] == ' ' {
		text = text[:len(text)-1]
	}
	return text
}

const levels = `(?:DEBUG|INFO|WARN|WARNING|ERROR|NOTICE)`

var (
	// [0], [rank 3], [1,0]<stdout>:, [node7:4711], [INFO], [I 2024-01-31 10:00:00,123], [  12.345]
	bracketPrefix = regexp.MustCompile(`^(?:\[\d+,\d+\]<std\w+>:|\[(?:(?i:rank|proc|task|worker|pid|default)?[ =:-]?\d+(?:/\d+)?|[a-zA-Z][\w.-]*:\d+|` +
		levels + ` *|[^\]{]*\d:\d\d:\d\d[^\]]*)\](?::|\s|$|\b|\B\[))`)
	// INFO:root:, INFO - and, after a time stamp, - name - INFO -
	levelPrefix        = regexp.MustCompile(`^` + levels + `(?::[\w.]+:|:| +[-|]| )`)
	stampedLevelPrefix = regexp.MustCompile(`^(?:[-|] +)?(?:[\w.]+ +(?:[-|] +)?)?` + levels + `(?::[\w.]+:|:| +[-|](?: |$)| )|^- `)
	syslogStamp        = regexp.MustCompile(`^(?:[A-Z][a-z]{2} )?[A-Z][a-z]{2} [ \d]\d \d\d:\d\d:\d\d(?:\.\d+)?(?: [A-Z]{3,4} \d{4})?:?\s`)
)

// prefixLength measures one prefix at the start of the text, and notes its time.
func (l *Line) prefixLength() int {
	text, stamped := l.Text, !math.IsNaN(l.Stamp)
	switch first := text[0]; {
	case IsDigit(first):
		return l.digitPrefixLength()
	case first == '[':
		prefix := bytes.TrimSuffix(bracketPrefix.Find(text), []byte("["))
		l.noteStamp(prefix)
		return len(prefix)
	case stamped && first != '{':
		return len(stampedLevelPrefix.Find(text[:min(len(text), 80)]))
	case first >= 'A' && first <= 'Z':
		if prefix := syslogStamp.Find(text); prefix != nil {
			l.noteStamp(prefix)
			return len(prefix)
		}
		return len(levelPrefix.Find(text))
	}
	return 0
}

// digitPrefixLength measures a time stamp, or a rank as in srun's "12: ".
// A stamp that a delimiter follows is a table's first cell, and stays.
func (l *Line) digitPrefixLength() int {
	text, end := l.Text, 1
	for end < len(text) && IsDigit(text[end]) {
		end++
	}
	if end == len(text) || text[end] != ':' && text[end] != '-' && text[end] != '/' {
		return 0
	}
	seconds, length := scanStamp(text, UnknownOrder)
	if length > 0 {
		end = length
	}
	labelled := end < len(text) && text[end] == ':'
	if labelled {
		end++
	}
	if length == 0 && !labelled || end < len(text) && text[end] != ' ' && text[end] != '\t' {
		return 0
	}
	if length > 0 && math.IsNaN(l.Stamp) {
		l.Stamp = seconds
	}
	return min(end+1, len(text))
}

func (l *Line) noteStamp(prefix []byte) {
	if math.IsNaN(l.Stamp) {
		l.Stamp = FindStamp(prefix)
	}
}

func IsDigit(c byte) bool { return c-'0' <= 9 }

// After returns what follows the first marker in text, if there is one.
func After(text []byte, marker string) ([]byte, bool) {
	_, rest, found := bytes.Cut(text, []byte(marker))
	return rest, found
}

func Contains(text []byte, marker string) bool { return bytes.Contains(text, []byte(marker)) }

package formats

import (
	"bytes"
	"fmt"

	"dfotui/trace/internal/literal"
	"dfotui/trace/internal/parse"
)

// A jsonJoiner puts JSON into the form that decoders take, one object a line.
// It joins an object that is indented over several lines, and parts the objects of a list.
type jsonJoiner struct {
	gathered []byte // nil unless an object is open
	indent   int
	inList   bool
	tooLarge bool // the open object has passed the limit
}

// largestDocument is the most bytes of JSON that are joined, without their indents.
const largestDocument = 256 << 20

var errTooLarge = fmt.Errorf("this JSON document is over the limit of %d MiB; write one evaluation a line, as jq -c '.history[]' does for a list named history", largestDocument>>20)

// join passes each line that results to each. Any other text passes unchanged.
func (u *jsonJoiner) join(line *parse.Line, each func(*parse.Line)) {
	text := line.Text
	if u.tooLarge {
		return
	}
	if u.gathered == nil && text[len(text)-1] != '{' && text[0] != '[' {
		each(line)
		return
	}
	indent := len(line.Raw) - len(bytes.TrimLeft(line.Raw, " \t"))
	if u.gathered != nil && indent > u.indent {
		u.gathered = append(u.gathered, line.Raw[indent:]...)
		u.tooLarge = len(u.gathered) > largestDocument
		return
	}
	gathered, isDocument := u.gathered, u.indent == 0 && !u.inList
	u.inList = u.inList || text[0] == '[' && len(bytes.Trim(text, "[{ ")) == 0
	if u.gathered = nil; text[len(text)-1] == '{' && len(bytes.Trim(text, "[{}, \t")) == 0 {
		u.gathered, u.indent = []byte{'{'}, indent
	}
	switch {
	case gathered != nil && text[0] == '}':
		line.Text, line.Document = append(gathered, '}'), isDocument
		each(line)
	case u.gathered != nil:
	case text[0] == '[' && bytes.HasPrefix(bytes.TrimSpace(text[1:]), []byte("{")):
		splitObjects(line, each)
	default:
		each(line)
	}
}

// splitObjects allows for a list that goes on in the next line.
func splitObjects(line *parse.Line, each func(*parse.Line)) {
	for rest := bytes.TrimSpace(line.Text[1:]); len(rest) > 0 && rest[0] == '{'; {
		following, _ := literal.Members(rest, func(_, _ []byte) {}) // the decoder reports a broken one
		line.Text = rest[:len(rest)-len(following)]
		each(line)
		rest = bytes.TrimLeft(following, ", \t")
	}
}

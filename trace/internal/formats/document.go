package formats

import (
	"bytes"
	"slices"

	"dfotui/trace/internal/literal"
)

// This is how a finder reads a JSON document such as {"best": 1, "history": [...]}.

// unwrap reads the longest list of objects in the one just read, unless that has an objective of its own.
func (f *finder) unwrap(line *Line) bool {
	var longest [][]byte
	for _, field := range f.json.fields {
		if !bytes.ContainsRune(field.path, '.') && rankOf(string(field.path)) >= rankCommon && newCell(field.value).isNumber() {
			return false
		}
		if items := literal.Items(field.value); len(items) > max(1, len(longest)) && items[0][0] == '{' {
			longest = items
		}
	}
	if longest == nil {
		return false
	}
	f.document = &Line{Number: line.Number, Stamp: line.Stamp, Text: bytes.Clone(line.Text)}
	for _, item := range longest {
		if err := f.json.read(item); err != nil {
			f.noteBrokenObject(line, err)
		} else {
			f.addObject(line)
		}
	}
	return true
}

// rewrap takes that back: with a second object, the first was just a line of JSON Lines.
func (f *finder) rewrap() {
	f.candidates = slices.DeleteFunc(f.candidates, func(c *candidate) bool { return c.table == nil })
	if f.json.read(f.document.Text) == nil {
		f.addObject(f.document)
	}
	f.document = nil
}

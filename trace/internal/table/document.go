package table

import (
	"bytes"
	"fmt"
	"slices"

	"dfotui/trace/internal/literal"
	"dfotui/trace/internal/parse"
)

// This is how a Detector reads a JSON document such as {"best": 1, "history": [...]}.

// unwrap reads the history in the object just read, unless that is one line with an objective of its own.
func (f *Detector) unwrap(line *parse.Line) bool {
	for _, field := range f.json.fields {
		if !line.Document && !bytes.ContainsRune(field.path, '.') && rankOf(string(field.path)) >= RankCommon && NewCell(field.value).IsNumber() {
			return false
		}
	}
	history := historyIn(line.Text, 0)
	if history.objects == nil {
		return false
	}
	f.document = &parse.Line{Number: line.Number, Stamp: line.Stamp, Text: bytes.Clone(line.Text)}
	for _, object := range history.objects {
		if err := f.json.read(object); err != nil {
			f.noteBrokenObject(line, err)
		} else {
			f.addObject(line)
		}
	}
	return true
}

// undoUnwrap takes that back: with a second object, the first was just a line of JSON Lines.
func (f *Detector) undoUnwrap() {
	f.candidates = slices.DeleteFunc(f.candidates, func(c *candidate) bool { return c.delimited == nil })
	if f.json.read(f.document.Text) == nil {
		f.addObject(f.document)
	}
	f.document = nil
}

// A history is some objects in a document that may be evaluations.
type history struct {
	objects [][]byte
	named   bool // the first has a field that is named like an objective
}

func newHistory(objects [][]byte) history {
	if len(objects) < 2 || slices.ContainsFunc(objects, func(object []byte) bool { return object[0] != '{' }) {
		return history{}
	}
	var reader objectReader
	_ = reader.read(objects[0]) // what is broken is reported when it is added
	return history{objects, slices.ContainsFunc(reader.fields, func(f field) bool { return newColumn(string(f.path)).Rank > rankHint })}
}

func (h history) or(other history) history {
	if other.named && !h.named || other.named == h.named && len(other.objects) > len(h.objects) {
		return other
	}
	return h
}

// historyIn finds the longest list of objects, or of members with numbered keys, or a list for each column.
func historyIn(object []byte, depth int) (found history) {
	const deepest = 3
	var numbered [][]byte
	_, _ = literal.Members(object, func(key, value []byte) { // the object has been read once already
		switch {
		case value[0] == '[':
			found = found.or(newHistory(literal.Items(value)))
		case value[0] == '{' && len(key) > 0 && parse.IsDigit(key[len(key)-1]):
			numbered = append(numbered, value)
		case value[0] == '{' && depth < deepest:
			found = found.or(historyIn(value, depth+1))
		}
	})
	if members := newHistory(numbered); members.named {
		found = found.or(members)
	}
	if columns := newHistory(zipped(object)); !found.named || len(columns.objects) > len(found.objects) {
		found = found.or(columns)
	}
	return found
}

// zipped makes an object of each row, where there is a list for each column. Lists of
// results alone are more often a network's training, and a result's own x is one point.
func zipped(object []byte) (objects [][]byte) {
	var reader objectReader
	_ = reader.read(object)
	var values [][]byte
	best := rankHint - 1
	for _, list := range reader.fields[:min(len(reader.fields), manyColumns)] {
		if items, rank := literal.Items(list.value), newColumn(string(list.path)).Rank; len(items) > 1 && rank > best {
			values, best = items, rank
		}
	}
	objects = make([][]byte, len(values))
	hasVariables := false
	for _, list := range reader.fields {
		items := literal.Items(list.value)
		if len(items) != len(values) || len(items) == 0 {
			continue
		}
		c := newColumn(string(list.path))
		hasVariables = hasVariables || c.Role == RoleVariable && c.Rank == RankNone && c.maybe == RoleVariable && !usualSetting.MatchString(joinedWords(c.Name))
		for i, item := range items {
			objects[i] = fmt.Appendf(objects[i], ",%q:%s", list.path, item)
		}
	}
	if !hasVariables {
		return nil
	}
	for i := range objects {
		objects[i] = append(objects[i], '}')
		objects[i][0] = '{'
	}
	return objects
}

// checkDocument refuses JSON that is a result or some settings, and not a history. The user may say otherwise.
func (f *Detector) checkDocument(c *candidate) error {
	if c.Dialect.Format != JSONLinesName || f.Log.Options.Objective() != "" {
		return nil
	}
	isLine := c.named && !f.isDocument && len(c.Columns) <= mostFieldsOfLoneObject && slices.ContainsFunc(c.Columns, func(c Column) bool { return c.Rank > rankHint && c.Rank != rankBest })
	switch {
	case f.document != nil && !c.named:
		return fmt.Errorf("%s: no list in this JSON document has a field that is named like an objective; name one with --f-col, or %s", f.Log.Path, Advice)
	case f.document == nil && c.Rows == 1 && (!isLine || slices.ContainsFunc(c.Columns, func(c Column) bool { return c.Rank >= RankCommon && c.length > 1 })):
		return fmt.Errorf("%s:%d: this is one JSON object, such as a result or some settings, not a history of evaluations; %s", f.Log.Path, c.FirstLine, Advice)
	}
	return nil
}

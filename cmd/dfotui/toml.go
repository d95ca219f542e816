package main

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"os"
	"regexp"
	"slices"
	"strings"

	"github.com/BurntSushi/toml"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

// maxSpecBytes has room for the most variables, with comments.
const maxSpecBytes = 4 << 20

// document is a TOML file whose keys keep their order and their lines.
type document struct {
	path  string
	meta  toml.MetaData
	order map[string]int // by full key
}

// entry is a key of a document, and its value.
type entry struct {
	*document
	key       string
	full      toml.Key
	value     any
	primitive toml.Primitive
}

// readTOML returns the entries at the top of a file, in its order.
func readTOML(path string) ([]entry, error) {
	info, err := os.Stat(path)
	if err != nil {
		return nil, failure{fmt.Errorf("reading the --spec: %w", err)}
	}
	if !info.Mode().IsRegular() || info.Size() > maxSpecBytes {
		return nil, fmt.Errorf("%s: a spec is a plain file of at most 4 MiB", path)
	}
	content, err := os.ReadFile(path)
	if err == nil {
		content, _, err = transform.Bytes(unicode.BOMOverride(unicode.UTF8.NewDecoder()), content)
	}
	if err != nil {
		return nil, failure{fmt.Errorf("reading the --spec: %w", err)}
	}
	if err := checkNesting(path, content); err != nil {
		return nil, err
	}
	var top map[string]toml.Primitive
	d := &document{path: path, order: map[string]int{}}
	d.meta, err = toml.Decode(strings.NewReplacer("\r\n", "\n", "\r", "\n").Replace(string(content)), &top)
	if parse := (toml.ParseError{}); errors.As(err, &parse) {
		return nil, fmt.Errorf(`%s:%d: %s; in TOML a text stands in straight quotes, as in max-time = "2h"`, path, parse.Position.Line, parse.Message)
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	for i, key := range slices.Backward(d.meta.Keys()) {
		for length := range key { // a table may be named only as part of a longer key
			d.order[key[:length+1].String()] = i
		}
	}
	return d.entries(nil, top), nil
}

// tomlTextOrComment matches the parts of a file in which a bracket means nothing.
var tomlTextOrComment = regexp.MustCompile(`(?s)"""(?:\\.|.)*?"{3,5}|'''.*?'{3,5}|"(?:\\.|[^"\\\n])*"|'[^'\n]*'|#[^\n\r]*`)

// checkNesting refuses what would overflow the stack of the parser, which has no limit of its own.
func checkNesting(path string, content []byte) error {
	const deepest = 64
	depth := 0
	for _, c := range tomlTextOrComment.ReplaceAll(content, nil) {
		switch c {
		case '[', '{':
			depth++
		case ']', '}':
			depth = max(depth-1, 0)
		}
		if depth > deepest {
			return fmt.Errorf("%s: its lists or tables are nested more than %d deep; look for brackets that are never closed", path, deepest)
		}
	}
	return nil
}

func (d *document) entries(parent toml.Key, table map[string]toml.Primitive) (entries []entry) {
	for key := range table {
		e := entry{document: d, key: key, full: append(slices.Clone(parent), key), primitive: table[key]}
		_ = d.meta.PrimitiveDecode(e.primitive, &e.value) // any value fits
		entries = append(entries, e)
	}
	slices.SortFunc(entries, func(a, b entry) int { return cmp.Compare(d.order[a.full.String()], d.order[b.full.String()]) })
	return entries
}

func (e entry) plainKey() string { return strings.ReplaceAll(strings.ToLower(e.key), "_", "-") }

func (e entry) isTable() bool {
	_, isTable := e.value.(map[string]any)
	return isTable
}

func (e entry) members() []entry {
	var table map[string]toml.Primitive
	if !e.isTable() || e.meta.PrimitiveDecode(e.primitive, &table) != nil {
		return nil
	}
	return e.entries(e.full, table)
}

func (e entry) number() (value float64, isNumber bool) {
	if whole, isWhole := e.value.(int64); isWhole {
		return float64(whole), true
	}
	value, isNumber = e.value.(float64)
	return value, isNumber && !math.IsNaN(value)
}

// words returns a value, or each of a list, as it would be typed. It is nil for any other kind of value.
func (e entry) words() (words []string, isList bool) {
	values, isList := e.value.([]any)
	if !isList {
		values = []any{e.value}
	}
	words = []string{}
	for _, value := range values {
		switch value.(type) {
		case string, int64, float64, bool:
			words = append(words, fmt.Sprint(value))
		default:
			return nil, isList
		}
	}
	return words, isList
}

// refusal makes the library tell a key's line, which it does only in an error.
type refusal struct{}

func (*refusal) UnmarshalTOML(any) error { return errors.ErrUnsupported }

func (e entry) place() string {
	var parse toml.ParseError
	if errors.As(e.meta.PrimitiveDecode(e.primitive, new(refusal)), &parse) && parse.Position.Line > 0 {
		return fmt.Sprintf("%s:%d", e.path, parse.Position.Line)
	}
	if members := e.members(); len(members) > 0 {
		return members[0].place()
	}
	return e.path
}

func (e entry) errorf(format string, args ...any) error {
	return fmt.Errorf("%s: %s", e.place(), fmt.Sprintf(format, args...))
}

package formats

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"reflect"
	"regexp"
	"strconv"
	"strings"

	"dfotui/trace/internal/literal"
	"dfotui/trace/internal/number"
	"dfotui/trace/internal/parse"
	"dfotui/trace/internal/record"
	"dfotui/trace/internal/table"
)

// dfotui is the project's own trace.
var dfotui = Format{
	Name: "dfotui", Aliases: []string{"trace"}, Claims: claimsTrace, Ends: anyEnds,
	New: func(log *parse.Log) Decoder {
		log.Layout.Objective = "f"
		return &traceDecoder{log: log, other: otherObjective{asked: log.Options.FCol}}
	},
}

// typeKeys holds, for each type of record, a key that all its lines have.
var typeKeys = map[string]string{"header": "version", "call": "request", "eval": "f", "iter": "k", "event": "kind", "end": "reason"}

// claimsTrace recognises a typed record, or a bare line with f and x. A bare line that has its variables
// under other names, or its own count, type or state, or that the user names fields of, is read as general JSON Lines.
func claimsTrace(log *parse.Log, line *parse.Line) bool {
	if line.Text[0] != '{' {
		return false
	}
	fields, err := literal.Fields(line.Text)
	if err != nil {
		return false
	}
	if key, typed := typeKeys[string(literal.Unquote(fields["type"]))]; typed {
		return fields[key] != nil
	}
	if log.Options.Format != "" || fields["f"] == nil {
		return fields["f"] != nil
	}
	_, kind := number.Parse(fields["f"], false)
	isBare := bytes.HasPrefix(fields["x"], []byte("[")) && fields["eval"] == nil && fields["type"] == nil || len(fields) == 1
	hasState := fields["feasible"] != nil
	for key, value := range fields {
		isMessage := key == "error" && !table.NewCell(value).IsNumber()
		hasState = hasState || isBare && len(key) > 1 && (isMessage || table.MayMarkFailure(key))
	}
	hasOwnFields := fields["role"] != nil || fields["failure"] != nil || fields["infeasible"] != nil
	return isBare && (!hasState || hasOwnFields) && kind != number.Text && !log.NamesColumns()
}

type traceDecoder struct {
	log      *parse.Log
	other    otherObjective
	mixed    bool         // the header has choices, so a point has more coordinates than there are numbers
	line     int          // the number of the one in hand
	begun    bool         // the run has a record
	eval     *record.Eval // for the next line, until one is an evaluation
	scratch  []float64
	words    []string
	outputs  record.Outputs
	nanPoint bool // the line's point says NaN, where null would be a variable with no value
}

func (d *traceDecoder) Line(line *parse.Line) bool {
	if line.Text[0] != '{' {
		return false
	}
	d.line = line.Number
	before := len(d.log.Records)
	if err := d.decode(line); errors.Is(err, literal.ErrTooDeep) {
		d.log.Refuse(line.Number, err)
	} else if err != nil {
		d.log.Skip(line.Number, err.Error())
	}
	d.begun = d.begun || len(d.log.Records) > before
	return true
}

func (d *traceDecoder) Flush(bool) error { return nil }

func (d *traceDecoder) add(r record.Record, err error) error {
	if r == nil || err != nil {
		return err
	}
	if d.other.asked != "" {
		keep, err := d.other.apply(r)
		if err != nil {
			d.log.Refuse(d.line, err)
		}
		if !keep || err != nil {
			return nil
		}
	}
	if header, ok := r.(*record.Header); ok {
		if d.begun {
			d.log.NewRun()
		}
		d.log.Layout.Direction = cmp.Or(header.Direction, d.other.direction)
		d.mixed = record.Space(header.Variables).HasChoices()
		for _, variable := range header.Variables {
			if variable.Choices == nil {
				d.log.Layout.Variables = append(d.log.Layout.Variables, variable.Name)
			}
		}
	}
	d.log.Records = append(d.log.Records, r)
	return nil
}

// decode passes over a line of a type that it does not know.
func (d *traceDecoder) decode(line *parse.Line) error {
	if d.eval == nil {
		d.eval = d.log.NewEval()
	} else {
		*d.eval = record.Eval{}
	}
	eval := d.eval
	eval.F, d.nanPoint = record.Float(math.NaN()), false
	kind, hasValue, err := d.scan(line.Text, "eval", reflect.ValueOf(eval).Elem(), evalKeys)
	if d.nanPoint && eval.Failure == "" && eval.F.Finite() {
		eval.F, eval.Failure = record.Float(math.NaN()), parse.NaNPoint
	}
	switch {
	case len(eval.Outputs) > record.MaxOutputs:
		d.log.Refuse(line.Number, fmt.Errorf("it has %d outputs, and the limit is %d; log only those that matter", len(eval.Outputs), record.MaxOutputs))
		return nil
	case kind == "call":
		call := &record.Call{F: record.Float(math.NaN())}
		_, _, err := d.scan(line.Text, kind, reflect.ValueOf(call).Elem(), callKeys)
		return d.add(call, err)
	case kind != "" && kind != "eval":
		return d.add(d.decodeRare(line, kind))
	case err != nil || !hasValue && eval.Failure == "" && kind == "" && eval.X == nil:
		return err
	case !hasValue && eval.Failure == "":
		return errors.New(`it has no "f"; write null for a failure`)
	case kind == "":
		eval.X = d.log.FitPoint(line.Number, eval.X)
		d.eval, d.log.RowsRead = nil, d.log.RowsRead+1
		d.log.Add(eval)
		return nil
	case d.log.Layout.Variables == nil && !d.mixed:
		d.log.FitPoint(line.Number, eval.X)
	}
	d.eval, d.log.RowsRead = nil, d.log.RowsRead+1
	return d.add(eval, nil)
}

// decodeRare reads the records that are too few for speed to matter.
func (d *traceDecoder) decodeRare(line *parse.Line, kind string) (record.Record, error) {
	var r record.Record
	switch kind {
	case "header":
		r = &record.Header{}
	case "iter":
		r = &record.Iter{}
	case "event":
		r = &record.Event{}
	case "end":
		r = &record.End{}
	default:
		return nil, lostValue(line, kind)
	}
	var version float64
	rest, err := literal.Members(line.Text, func(key, value []byte) {
		if kind == "header" && string(key) == "version" {
			version, _ = number.Parse(value, false)
		}
	})
	if err != nil {
		return nil, err
	}
	if version > record.Version {
		d.log.Refuse(line.Number, fmt.Errorf("this trace has format version %g, and this dfotui reads up to %d; install a newer dfotui", version, record.Version))
		return nil, nil
	}
	text := line.Text[:len(line.Text)-len(rest)]
	if err = json.Unmarshal(text, r); err != nil {
		err = json.Unmarshal(asPlainJSON(text), r)
	}
	if err != nil {
		return nil, fmt.Errorf("this %s record cannot be read: %w", kind, err)
	}
	return r, nil
}

// lostValue objects to a line of an unknown type if it is broken or holds a value, since it may then be an evaluation.
func lostValue(line *parse.Line, kind string) error {
	fields, err := literal.Fields(line.Text)
	if _, form := number.Parse(literal.Unquote(fields["f"]), false); fields["f"] != nil && form != number.Text {
		return fmt.Errorf(`it has a value, but the unknown type %.40q; write "eval", or read every line as one with --format jsonl`, kind)
	}
	return err
}

// stringOrNumber matches a string, to pass over it, or a number.
var stringOrNumber = regexp.MustCompile(`"(?:[^"\\]|\\.)*"|NaN|-?Infinity|-?\d[\d.eE+-]*`)

// asPlainJSON rewrites what encoding/json refuses: Python's NaN and Infinity, and 1.0 or 1e3 for a count.
func asPlainJSON(text []byte) []byte {
	return stringOrNumber.ReplaceAllFunc(text, func(match []byte) []byte {
		if last := match[len(match)-1]; last == 'N' || last == 'y' {
			return []byte("null")
		}
		value, length := number.Scan(match)
		if length != len(match) || value != math.Trunc(value) || math.Abs(value) >= exactIntegers {
			return match
		}
		return strconv.AppendFloat(nil, value, 'f', 0, 64)
	})
}

// Nearly all of a large trace is eval and call records, so those are scanned by hand:
// encoding/json takes ten times as long, and refuses Python's NaN.

var evalKeys, callKeys = keysOf[record.Eval](), keysOf[record.Call]()

// fieldKeys finds a struct's field by its JSON key, several times faster than a map.
type fieldKeys [64][]keyedField

type keyedField struct {
	key   string
	index int
}

func keysOf[T any]() (keys *fieldKeys) {
	keys = new(fieldKeys)
	for field := range reflect.TypeFor[T]().Fields() {
		key, _, _ := strings.Cut(field.Tag.Get("json"), ",")
		bucket := keys.bucket([]byte(key))
		*bucket = append(*bucket, keyedField{key, field.Index[0]})
	}
	return keys
}

func (k *fieldKeys) bucket(key []byte) *[]keyedField {
	if len(key) == 0 {
		return &k[0]
	}
	return &k[(uint(key[0])+uint(len(key)))%uint(len(k))]
}

func (k *fieldKeys) index(key []byte) int {
	for _, field := range *k.bucket(key) {
		if field.key == string(key) {
			return field.index
		}
	}
	return -1
}

// scan reads a line into the struct that has the keys. It stops as soon as the line proves to be of another kind.
func (d *traceDecoder) scan(text []byte, wanted string, into reflect.Value, keys *fieldKeys) (kind string, hasValue bool, err error) {
	s := scanner{Cursor: literal.Cursor{Rest: text[1:]}}
	for s.More('}') {
		key := s.Key()
		if string(key) == "type" {
			if kind = s.word("eval", "call"); kind != wanted && kind != "" {
				return kind, false, nil
			}
		} else if i := keys.index(key); i >= 0 {
			d.scanField(&s, key, into.Field(i))
			hasValue = hasValue || string(key) == "f"
		} else {
			s.Value()
		}
	}
	return kind, hasValue, s.err()
}

// scanField goes by the field's type, and leaves an unusual one to encoding/json.
func (d *traceDecoder) scanField(s *scanner, key []byte, field reflect.Value) {
	switch kind := field.Kind(); {
	case kind == reflect.Float64 && field.Type() == reflect.TypeFor[record.Float]():
		field.SetFloat(s.number(key))
	case kind == reflect.Slice && field.Type() == reflect.TypeFor[[]float64]():
		*field.Addr().Interface().(*[]float64) = d.scanPoint(s, key)
	case kind == reflect.Slice && field.Type() == reflect.TypeFor[[]string]() && s.Take('['):
		for d.words = d.words[:0]; s.More(']'); {
			value := s.Value()
			if string(value) == "null" {
				value = nil
			}
			d.words = append(d.words, d.log.Intern(literal.Unquote(value)))
		}
		*field.Addr().Interface().(*[]string) = append(d.log.Strings(len(d.words))[:0], d.words...)
	case kind == reflect.Slice && field.Type() == reflect.TypeFor[record.Outputs]() && s.Take('{'):
		*field.Addr().Interface().(*record.Outputs) = d.scanOutputs(s)
	case kind == reflect.Float64:
		field.SetFloat(s.amount())
	case kind == reflect.Int:
		field.SetInt(int64(s.count()))
	case kind == reflect.Bool:
		field.SetBool(s.flag())
	case kind == reflect.String:
		field.SetString(s.word(string(record.RoleTrial), string(record.RoleIterate), string(record.RoleDifference), string(record.RoleProbe)))
	default:
		_ = json.Unmarshal(s.Value(), field.Addr().Interface()) // a script's own use of the key must not cost it the value
	}
}

func (d *traceDecoder) scanOutputs(s *scanner) record.Outputs {
	for d.outputs = d.outputs[:0]; s.More('}'); {
		name := d.log.Intern(s.Key())
		d.outputs = append(d.outputs, record.Output{Name: name, Value: s.number(nil)})
	}
	return append(record.Outputs(nil), d.outputs...)
}

func (d *traceDecoder) scanPoint(s *scanner, key []byte) []float64 {
	d.scratch = d.scratch[:0]
	text := s.Rest
	if s.Take('[') {
		for s.More(']') {
			d.scratch = append(d.scratch, s.number(key))
		}
	} else if value := s.number(key); !math.IsNaN(value) {
		d.scratch = append(d.scratch, value)
	}
	for _, value := range d.scratch {
		if math.IsNaN(value) {
			d.nanPoint = parse.HoldsNaN(text[:len(text)-len(s.Rest)])
			break
		}
	}
	if len(d.scratch) == 0 {
		return nil
	}
	return append(d.log.Point(len(d.scratch))[:0], d.scratch...)
}

// scanner reads the values of one line. It goes on past a value of the wrong kind,
// since the line may yet prove to be of another type.
type scanner struct {
	literal.Cursor
	wrongKind error
}

func (s *scanner) err() error {
	if s.Err == nil && s.Peek() != 0 && s.Peek() != ',' {
		return literal.ErrMalformed
	}
	if s.Err != nil {
		return s.Err
	}
	return s.wrongKind
}

// number reads null as NaN. With a key, anything else that is no number makes the line unreadable.
func (s *scanner) number(key []byte) float64 {
	s.Peek()
	if value, length := number.Scan(s.Rest); length > 0 && length < len(s.Rest) {
		if next := s.Rest[length]; next == ',' || next == ']' || next == '}' {
			s.Rest = s.Rest[length:]
			return value
		}
	}
	value, kind := number.Parse(s.Value(), false)
	if kind == number.Text && key != nil && s.wrongKind == nil {
		s.wrongKind = fmt.Errorf("%q holds something that is not a number", key)
	}
	return value
}

// amount reads a number that is 0 where it is unknown.
func (s *scanner) amount() float64 {
	if value := s.number(nil); record.Float(value).Finite() {
		return value
	}
	return 0
}

// exactIntegers is the size below which a float64 holds every integer.
const exactIntegers = 1 << 53

func (s *scanner) count() int {
	if value := s.amount(); math.Abs(value) < exactIntegers {
		return int(value)
	}
	return 0
}

func (s *scanner) flag() bool {
	text := string(s.Value())
	return text == "true" || text == "True" || text == "1"
}

// word reads a string, without allocating for the usual ones. Any other value is "".
func (s *scanner) word(usual ...string) string {
	value := s.Value()
	if !literal.IsString(value) {
		return ""
	}
	value = literal.Unquote(value)
	for _, word := range usual {
		if string(value) == word {
			return word
		}
	}
	return string(value)
}

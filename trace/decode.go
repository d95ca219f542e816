package trace

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"regexp"
	"strconv"

	"dfotui/trace/internal/formats"
	"dfotui/trace/internal/literal"
	"dfotui/trace/internal/number"
)

// traceFormat lets the project's own format compete with the others for a log.
func (f *Follower) traceFormat() formats.Format {
	return formats.Format{
		Name: "dfotui", Aliases: []string{"trace"}, Claims: claimsTrace,
		New: func(log *formats.Log) formats.Decoder {
			log.Layout.Objective = "f"
			f.own = &decoder{log: log}
			return f.own
		},
	}
}

// typeKeys holds, for each type of record, a key that all its lines have.
var typeKeys = map[string]string{"header": "version", "call": "request", "eval": "f", "iter": "k", "event": "kind", "end": "reason"}

// claimsTrace recognises a typed record, or a bare line with f and x. A bare line that has its variables
// under other names, or its own count, type or state, or that the user names fields of, is read as general JSON Lines.
func claimsTrace(log *formats.Log, line *formats.Line) bool {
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
	hasState := fields["feasible"] != nil || fields["status"] != nil || fields["state"] != nil
	hasOwnFields := fields["role"] != nil || fields["failure"] != nil || fields["infeasible"] != nil
	return isBare && (!hasState || hasOwnFields) && kind != number.Text && !log.Options.NamesColumns()
}

// decoder reads the lines of a trace.
type decoder struct {
	log     *formats.Log
	records []Record
	begun   bool // the run has a record
	evals   []Eval
	scratch []float64
}

func (d *decoder) Line(line *formats.Line) bool {
	if line.Text[0] != '{' {
		return false
	}
	record, err := d.decode(line)
	switch {
	case errors.Is(err, literal.ErrTooDeep):
		d.log.Refuse(line.Number, err)
	case err != nil:
		d.log.Skip(line.Number, err.Error())
	case record != nil:
		if header, ok := record.(*Header); ok {
			d.beginRun(header)
		}
		d.records, d.begun = append(d.records, record), true
	}
	return true
}

func (d *decoder) Flush(bool) error { return nil }

func (d *decoder) beginRun(header *Header) {
	if d.begun {
		d.log.NewRun()
		d.records = nil
	}
	d.log.Layout.Direction = string(header.Direction)
	for _, variable := range header.Variables {
		d.log.Layout.Variables = append(d.log.Layout.Variables, variable.Name)
	}
}

// decode returns nil for a line of a type that it does not know.
func (d *decoder) decode(line *formats.Line) (Record, error) {
	if len(d.evals) == 0 {
		d.evals = make([]Eval, 256)
	}
	eval := &d.evals[0]
	*eval = Eval{}
	kind, hasValue, err := d.scanEval(line.Text, eval)
	switch {
	case kind == "call":
		return d.scanCall(line.Text)
	case kind != "" && kind != "eval":
		return d.decodeRare(line, kind)
	case err != nil || !hasValue && eval.Failure == "" && kind == "" && eval.X == nil:
		return nil, err
	case !hasValue && eval.Failure == "":
		return nil, errors.New(`it has no "f"; write null for a failure`)
	}
	if kind == "" {
		eval.X = d.log.FitPoint(line.Number, eval.X)
		eval.explainValue()
	} else if d.log.Layout.Variables == nil {
		d.log.FitPoint(line.Number, eval.X)
	}
	d.evals = d.evals[1:]
	return eval, nil
}

// pythonConstant matches a string, to pass over it, or a constant that Python writes and JSON lacks.
var pythonConstant = regexp.MustCompile(`"(?:[^"\\]|\\.)*"|NaN|-?Infinity`)

// decodeRare reads the records that are too few for speed to matter.
func (d *decoder) decodeRare(line *formats.Line, kind string) (Record, error) {
	var record Record
	switch kind {
	case "header":
		record = &Header{}
	case "iter":
		record = &Iter{}
	case "event":
		record = &Event{}
	case "end":
		record = &End{}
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
	if version > Version {
		d.log.Refuse(line.Number, fmt.Errorf("this trace has format version %g, and this dfotui reads up to %d; install a newer dfotui", version, Version))
		return nil, nil
	}
	text := line.Text[:len(line.Text)-len(rest)]
	if bytes.Contains(text, []byte("NaN")) || bytes.Contains(text, []byte("Infinity")) {
		text = pythonConstant.ReplaceAllFunc(text, func(match []byte) []byte {
			if match[0] == '"' {
				return match
			}
			return []byte("null")
		})
	}
	err = json.Unmarshal(text, record)
	if errors.As(err, new(*json.UnmarshalTypeError)) {
		err = json.Unmarshal(withPlainIntegers(text), record)
	}
	if err != nil {
		return nil, fmt.Errorf("this %s record cannot be read: %w", kind, err)
	}
	return record, nil
}

// lostValue objects to a line of an unknown type if it is broken or holds a value, since it may then be an evaluation.
func lostValue(line *formats.Line, kind string) error {
	fields, err := literal.Fields(line.Text)
	if _, form := number.Parse(literal.Unquote(fields["f"]), false); fields["f"] != nil && form != number.Text {
		return fmt.Errorf(`it has a value, but the unknown type %.40q; write "eval", or read every line as one with --format jsonl`, kind)
	}
	return err
}

// stringOrNumber matches a string, to pass over it, or a number.
var stringOrNumber = regexp.MustCompile(`"(?:[^"\\]|\\.)*"|-?\d[\d.eE+-]*`)

// withPlainIntegers rewrites 1.0 and 1e3, which other languages write for a count and encoding/json refuses as one.
func withPlainIntegers(text []byte) []byte {
	return stringOrNumber.ReplaceAllFunc(text, func(match []byte) []byte {
		value, length := number.Scan(match)
		if length != len(match) || value != math.Trunc(value) || math.Abs(value) >= exactIntegers {
			return match
		}
		return strconv.AppendFloat(nil, value, 'f', 0, 64)
	})
}

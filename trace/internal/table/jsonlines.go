package table

import (
	"errors"
	"slices"

	"dfotui/trace/internal/literal"
	"dfotui/trace/internal/parse"
)

// objectReader flattens JSON objects, or Python's printed dicts, into fields such as params.rate.
type objectReader struct {
	fields []field
	paths  []byte
	row    Row
}

type field struct {
	path  []byte
	value []byte
}

func fieldCell(value []byte) Cell { return NewCell(literal.Unquote(value)) }

// goesOnAfterObject is true of a line such as "{'a': 1} -> 0.3".
func goesOnAfterObject(text []byte) bool {
	return text[len(text)-1] != '}' && text[len(text)-1] != ',' && bracketsLength(text) > 0
}

func (f *Detector) readObject(line *parse.Line) {
	if f.document != nil {
		f.undoUnwrap()
	}
	if err := f.json.read(line.Text); err != nil {
		f.noteBrokenObject(line, err)
		return
	}
	isFirst := !f.hasObjects
	f.isDocument = isFirst && line.Document
	if f.hasObjects = true; !isFirst || !f.unwrap(line) {
		f.addObject(line)
	}
}

func (o *objectReader) read(object []byte) error {
	o.fields, o.paths = o.fields[:0], o.paths[:0]
	return o.flatten(nil, object, 0)
}

func (o *objectReader) flatten(prefix, object []byte, depth int) error {
	const deepest, longestPath = 4, 256
	_, err := literal.Members(object, func(key, value []byte) {
		if len(o.fields) > parse.MaxColumns || len(prefix)+len(key) > longestPath {
			return
		}
		start := len(o.paths)
		if o.paths = append(o.paths, prefix...); prefix != nil {
			o.paths = append(o.paths, '.')
		}
		o.paths = append(o.paths, key...)
		if path := o.paths[start:]; value[0] == '{' && depth < deepest {
			_ = o.flatten(path, value, depth+1) // what cannot be read in there is no field
		} else {
			o.fields = append(o.fields, field{path, value})
		}
	})
	return err
}

func (f *Detector) noteBrokenObject(line *parse.Line, err error) {
	if errors.Is(err, literal.ErrTooDeep) {
		f.Log.Refuse(line.Number, err)
	}
	for _, c := range f.candidates {
		if c.delimited == nil {
			c.Skipped.Add(line.Number, err.Error())
		}
	}
}

// addObject gives the object to the series that it is like, or begins one.
func (f *Detector) addObject(line *parse.Line) {
	i := slices.IndexFunc(f.candidates, func(c *candidate) bool { return c.delimited == nil && f.json.belongsIn(c) })
	if i < 0 {
		if f.schemaFixed() || !slices.ContainsFunc(f.json.fields, func(field field) bool { return NewCell(field.value).IsNumber() }) {
			return
		}
		i = 0
		f.addCandidate(&candidate{Table: &Table{Log: f.Log, FirstLine: line.Number, Dialect: Dialect{Format: JSONLinesName}}})
	}
	c, row, known := f.candidates[i], &f.json.row, len(f.candidates[i].Columns)
	row.Line, row.Stamp, row.Cells = line.Number, line.Stamp, row.Cells[:0]
	for _, field := range f.json.fields {
		c.Set(row, field.path, fieldCell(field.value), newColumn)
	}
	for _, column := range c.Columns[known:] {
		c.named = c.named || column.Rank > rankHint || namesObjective(column.Name, f.Log.Options) && f.Log.Options.Objective() != ""
	}
	if len(c.Columns) > known && !c.schemaFixed && (known == 0 || len(c.Columns) <= manyColumns) {
		c.recognise(namesOf(c.Columns), 0)
	}
	c.readUnits(row)
	c.addRow(row)
	f.afterRow(c, line)
}

// belongsIn reports whether the object has the objective of a series, or most of its fields, or its counter and a failure.
func (o *objectReader) belongsIn(c *candidate) bool {
	shared, counted := 0, false
	for _, field := range o.fields {
		i, found := c.Indexes[string(field.path)]
		if !found {
			continue
		}
		if c.Columns[i].Rank >= RankCommon {
			return true
		}
		shared, counted = shared+1, counted || c.Columns[i].Role >= RoleTrial
	}
	fails := func(f field) bool {
		cell := fieldCell(f.value)
		return cell.namesFailure() || !cell.IsNumber() && whenTrue.fails(cell) && newColumn(string(f.path)).maybe == roleFailed
	}
	return 2*shared > len(o.fields) && 2*shared >= len(c.Columns) || counted && slices.ContainsFunc(o.fields, fails)
}

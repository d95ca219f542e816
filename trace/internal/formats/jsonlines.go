package formats

import (
	"errors"
	"slices"
	"strings"

	"dfotui/trace/internal/literal"
)

var jsonLines = Format{Name: "jsonl", Aliases: []string{"json", "ndjson"}, Columns: true}

// objectReader flattens JSON objects, or Python's printed dicts, into fields such as params.rate.
type objectReader struct {
	fields []field
	paths  []byte
	row    record
}

type field struct {
	path  []byte
	value []byte
}

func (f *finder) readObject(line *Line) {
	if f.document != nil {
		f.rewrap()
	}
	if err := f.json.read(line.Text); err != nil {
		f.noteBrokenObject(line, err)
		return
	}
	isFirst := !f.hasObjects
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
		if len(o.fields) > maxColumns || len(prefix)+len(key) > longestPath {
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

func (f *finder) noteBrokenObject(line *Line, err error) {
	if errors.Is(err, literal.ErrTooDeep) {
		f.log.Refuse(line.Number, err)
	}
	for _, c := range f.candidates {
		if c.table == nil {
			c.skipped.add(line.Number, err.Error())
		}
	}
}

// addObject gives the object to the series that it is like, or begins one.
func (f *finder) addObject(line *Line) {
	i := slices.IndexFunc(f.candidates, func(c *candidate) bool { return c.table == nil && f.json.belongsIn(c) })
	if i < 0 {
		if f.settled() || !slices.ContainsFunc(f.json.fields, func(field field) bool { return newCell(field.value).isNumber() }) {
			return
		}
		i = 0
		f.admit(&candidate{sheet: &sheet{log: f.log, line: line.Number, dialect: dialect{format: jsonLines.Name}}})
	}
	c, row, known := f.candidates[i], &f.json.row, len(f.candidates[i].columns)
	row.line, row.stamp, row.cells = line.Number, line.Stamp, row.cells[:0]
	for _, field := range f.json.fields {
		c.set(row, field.path, newCell(literal.Unquote(field.value)), jsonColumn)
	}
	for _, column := range c.columns[known:] {
		c.named = c.named || column.rank > rankHint || namesObjective(column.name, f.log.Options) && f.log.Options.FCol != ""
	}
	if len(c.columns) > known && isBayesOpt(c.sheet) {
		c.dialect.direction = maximize
	}
	c.add(row)
	f.grown(c, line)
}

// jsonColumn judges a nested field, such as metrics.loss, by its own name too.
func jsonColumn(path string) column {
	c := newColumn(path)
	if (strings.HasPrefix(path, "#") || strings.HasSuffix(path, "#sigma")) && c.role != roleObjective { // Nevergrad's own fields, such as #num-tell and x#sigma
		c.role = roleIgnored
		return c
	}
	if dot := strings.LastIndexByte(path, '.'); dot >= 0 && c.role != roleClock && !groupPrefix.MatchString(path) {
		c.role, c.rank = meaningOf(path[dot+1:])
	}
	return c
}

// belongsIn reports whether the object has the objective of a series, or most of its fields.
func (o *objectReader) belongsIn(c *candidate) bool {
	shared := 0
	for _, field := range o.fields {
		if i, found := c.indexes[string(field.path)]; found {
			if shared++; c.columns[i].rank >= rankCommon {
				return true
			}
		}
	}
	return 2*shared > len(o.fields) && 2*shared >= len(c.columns)
}

// isBayesOpt recognises the log of the bayesian-optimization package, which always maximizes.
func isBayesOpt(s *sheet) bool {
	_, hasTarget := s.indexes["target"]
	_, hasClock := s.indexes["datetime.elapsed"]
	hasParams := slices.ContainsFunc(s.columns, func(c column) bool { return strings.HasPrefix(c.name, "params.") })
	return hasTarget && hasParams && (hasClock || !slices.ContainsFunc(s.columns, func(c column) bool { return c.name != "target" && c.label() == c.name }))
}

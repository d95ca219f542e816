package monitor

import (
	"cmp"
	"math"
	"slices"

	"dfotui/trace"
)

// An outputLog keeps the named results of each row. It costs nothing until one comes.
type outputLog struct {
	names          timeline[string]
	values, errors points         // in the order of the names; they end with the last row that has any
	dropped        bool           // there were more names than trace.MaxOutputs
	placeOf        map[string]int // serves only to add rows, as does vector
	vector         []float64
}

func (o *outputLog) push(row int, eval *trace.Eval) {
	o.pushTo(&o.values, row, eval.Outputs)
	o.pushTo(&o.errors, row, eval.OutputErrors)
}

func (o *outputLog) pushTo(column *points, row int, outputs trace.Outputs) {
	if len(outputs) == 0 {
		return
	}
	for column.len < row {
		column.push(nil)
	}
	o.vector = o.vector[:0]
	for i, output := range outputs {
		place := o.place(row, i, output.Name)
		for len(o.vector) <= place {
			o.vector = append(o.vector, math.NaN())
		}
		if place >= 0 {
			o.vector[place] = output.Value
		}
	}
	column.push(o.vector)
}

// place looks first where a name usually is. It is -1 for a new name past the limit.
func (o *outputLog) place(row, usual int, name string) int {
	count := o.names.items.len
	if usual < count && o.names.items.at(usual) == name {
		return usual
	}
	if place, known := o.placeOf[name]; known {
		return place
	}
	if count == trace.MaxOutputs {
		o.dropped = true
		return -1
	}
	if o.placeOf == nil {
		o.placeOf = map[string]int{}
	}
	o.placeOf[name] = count
	o.names.push(row+1, name)
	return count
}

// namesAfter lists the outputs that so many rows have shown.
func (o *outputLog) namesAfter(rows int) (names []string) {
	for i := range o.names.count(rows) {
		names = append(names, o.names.items.at(i))
	}
	return names
}

// entry is NaN where a row has no such coordinate.
func (p *points) entry(row, place int) float64 {
	if row < p.len {
		if vector := p.at(row); place < len(vector) {
			return vector[place]
		}
	}
	return math.NaN()
}

// named returns those of a row's entries that are known.
func (o *outputLog) named(column *points, row int) (outputs trace.Outputs) {
	if row >= column.len {
		return nil
	}
	for place, value := range column.at(row) {
		if !math.IsNaN(value) {
			outputs = append(outputs, trace.Output{Name: o.names.items.at(place), Value: value})
		}
	}
	return outputs
}

// A field is where the log keeps a named number of each row.
type field struct {
	kind  fieldKind
	index int // among the outputs, or the numbers of the point
}

type fieldKind int

const (
	noField fieldKind = iota
	objectiveField
	outputField
	variableField
)

// objectiveName is "f" where nothing names the objective.
func (l *runLog) objectiveName() string {
	if l.header != nil && l.header.Objective != "" {
		return l.header.Objective
	}
	return cmp.Or(l.layout.Objective, "f")
}

// field finds an output, or else the objective, or else a variable that is a number.
func (l *runLog) field(name string) field {
	if place := slices.Index(l.outputs.namesAfter(l.rows()), name); place >= 0 {
		return field{outputField, place}
	}
	if name == l.objectiveName() {
		return field{kind: objectiveField}
	}
	space, coordinates := l.space()
	if i := space.Index(name); i >= 0 && space[i].Choices == nil {
		return field{variableField, coordinates[i].index}
	}
	if name == "f" {
		return field{kind: objectiveField}
	}
	return field{}
}

// value is NaN where a row has none.
func (l *runLog) value(of field, row int) float64 {
	switch of.kind {
	case objectiveField:
		return l.f.at(row)
	case outputField:
		return l.outputs.values.entry(row, of.index)
	case variableField:
		if x := l.point(row); of.index < len(x) {
			return x[of.index]
		}
	}
	return math.NaN()
}

// standardError is that of a value which is a mean of several calls, and else NaN.
func (l *runLog) standardError(of field, row int) float64 {
	switch {
	case of.kind == variableField:
		return 0
	case of.kind == outputField:
		return l.outputs.errors.entry(row, of.index)
	case l.size(row) > 1:
		return l.se.at(row)
	}
	return math.NaN()
}

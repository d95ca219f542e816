package formats

import (
	"bytes"

	"dfotui/trace/internal/number"
)

// A keptRecord is a row in little memory, since a viewer may follow hundreds of logs.
// Of a plain number, only the value is kept.
type keptRecord struct {
	line   int
	stamp  float64
	values []float64
	others []placedCell
}

type placedCell struct {
	column int
	cell
}

func keep(r *record, columns []column) keptRecord {
	kept := keptRecord{line: r.line, stamp: r.stamp, values: make([]float64, len(r.cells))}
	for i, c := range r.cells {
		kept.values[i] = c.value
		readAsText := columns[i].role == roleFeasible || columns[i].role == roleStart
		if !c.isNumber() || readAsText || number.MarkOf(string(c.text)) >= number.DoubtfulPoint {
			c.text = bytes.Clone(c.text)
			kept.others = append(kept.others, placedCell{i, c})
		}
	}
	return kept
}

func (k *keptRecord) restore(r *record) {
	r.line, r.stamp, r.cells = k.line, k.stamp, r.cells[:0]
	for _, value := range k.values {
		r.cells = append(r.cells, numberCell(value))
	}
	for _, other := range k.others {
		r.cells[other.column] = other.cell
	}
}

func (k *keptRecord) value(column int) float64 {
	if column >= len(k.values) {
		return blankCell.value
	}
	return k.values[column]
}

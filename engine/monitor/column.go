package monitor

import (
	"iter"
	"math"
	"sort"
)

const (
	chunkBits = 10
	chunkSize = 1 << chunkBits
)

// A column is a list that only grows. Nothing in it is ever written twice, so a
// copy is a view that other goroutines may read while the original grows.
type column[T comparable] struct {
	full []*[chunkSize]T // nil for a chunk of zeros, which is all that most optional fields hold
	tail *[chunkSize]T   // nil while it holds only zeros
	len  int
}

func (c *column[T]) push(value T) {
	var zero T
	switch place := c.len & (chunkSize - 1); {
	case value == zero:
	case c.tail == nil:
		tail := new([chunkSize]T) // written before any nil check reads it, which would fault its page in twice
		tail[place], c.tail = value, tail
	default:
		c.tail[place] = value
	}
	if c.len++; c.len&(chunkSize-1) == 0 {
		c.full, c.tail = append(c.full, c.tail), nil
	}
}

func (c *column[T]) at(i int) (value T) {
	chunk := c.tail
	if i>>chunkBits < len(c.full) {
		chunk = c.full[i>>chunkBits]
	}
	if chunk != nil {
		value = chunk[i&(chunkSize-1)]
	}
	return value
}

// countBelow is the number of entries less than limit in a rising column.
func countBelow(c *column[int32], limit int) int {
	return sort.Search(c.len, func(i int) bool { return int(c.at(i)) >= limit })
}

// A timeline is a column of things that came between evaluations.
type timeline[T comparable] struct {
	items column[T]
	after column[int32] // the rows that came before each
}

func (t *timeline[T]) push(rows int, item T) {
	t.items.push(item)
	t.after.push(int32(rows))
}

// count is the number of items that came after at most so many rows.
func (t *timeline[T]) count(rows int) int { return countBelow(&t.after, rows+1) }

// latest is the last of those, or the zero value.
func (t *timeline[T]) latest(rows int) (item T) {
	if count := t.count(rows); count > 0 {
		item = t.items.at(count - 1)
	}
	return item
}

// upTo is a view of the items that came after at most so many rows.
func (t timeline[T]) upTo(rows int) timeline[T] {
	count := t.count(rows)
	t.items.len, t.after.len = count, count
	return t
}

// advance raises a count of items to count(rows), and reports whether it rose.
func (t *timeline[T]) advance(count *int, rows int) bool {
	before := *count
	for *count < t.after.len && int(t.after.at(*count)) <= rows {
		*count++
	}
	return *count > before
}

// since yields the items that advance passes.
func (t *timeline[T]) since(count *int, rows int) iter.Seq[T] {
	return func(yield func(T) bool) {
		first := *count
		for t.advance(count, rows); first < *count && yield(t.items.at(first)); first++ {
		}
	}
}

const pointsPerChunk = 64

// points is a column of vectors. Each chunk is as wide as its widest, and NaN fills the rest.
type points struct {
	full [][]float64
	tail []float64
	len  int
}

func (p *points) push(x []float64) {
	slot := p.len % pointsPerChunk
	if width := len(p.tail) / pointsPerChunk; len(x) > width {
		wider := make([]float64, len(x)*pointsPerChunk)
		for i := range slot {
			copyPadded(wider[i*len(x):][:len(x)], p.tail[i*width:][:width])
		}
		p.tail = wider
	}
	width := len(p.tail) / pointsPerChunk
	copyPadded(p.tail[slot*width:][:width], x)
	if p.len++; p.len%pointsPerChunk == 0 {
		p.full, p.tail = append(p.full, p.tail), nil
	}
}

func copyPadded(to, from []float64) {
	for i := copy(to, from); i < len(to); i++ {
		to[i] = math.NaN()
	}
}

// at returns a vector that must not be changed.
func (p *points) at(i int) []float64 {
	chunk := p.tail
	if i/pointsPerChunk < len(p.full) {
		chunk = p.full[i/pointsPerChunk]
	}
	width := len(chunk) / pointsPerChunk
	return chunk[i%pointsPerChunk*width:][:width:width]
}

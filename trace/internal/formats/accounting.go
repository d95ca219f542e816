package formats

import (
	"fmt"
	"slices"

	"dfotui/trace/internal/number"
)

// asAccountingNegative reads a cell such as (1.2) or 1.2- as -1.2, as a spreadsheet means it. Any other cell is returned as it is.
func asAccountingNegative(c cell, delimiter byte) cell {
	if c.kind != number.Text || delimiter == spaces { // there, (0.05) is more often an uncertainty
		return c
	}
	var size []byte
	switch last := len(c.text) - 1; {
	case c.text[0] == '(' && c.text[last] == ')':
		size = c.text[1:last]
	case c.text[last] == '-':
		size = c.text[:last]
	}
	isTuple := contains(size, " ") || contains(size, ",") && !contains(size, ".") && delimiter != ';'
	if len(size) == 0 || !isDigit(size[0]) || !isDigit(size[len(size)-1]) || isTuple {
		return c
	}
	negative := newCell(slices.Concat([]byte("-"), size))
	if negative.accounting = true; negative.isNumber() {
		return negative
	}
	return c
}

// noteAccounting says so, since brackets may also mark a value as doubtful.
func (p *planner) noteAccounting() {
	var found []int
	for i := range p.columns {
		if p.columns[i].accounting {
			found = append(found, i)
		}
	}
	if found != nil {
		p.notes = append(p.notes, fmt.Sprintf("numbers such as (1.2) or 1.2- in %s are read as negative; if they are not, save them as plain numbers", p.names(found)))
	}
}

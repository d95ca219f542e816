package formats

import (
	"bytes"
	"slices"

	"dfotui/trace/internal/number"
)

// spaces is the delimiter that stands for any run of spaces and tabs.
const spaces = ' '

// delimiters are in order of preference, where two split a line equally well.
var delimiters = []byte{';', '|', ',', spaces, '\t'}

// split appends the cells of a line. It stops early past the limit on columns,
// and reports whether a quoted cell runs on into the next line.
func split(cells []cell, text []byte, delimiter byte) (_ []cell, open bool) {
	for more := true; more && len(cells) <= maxColumns; {
		for len(text) > 0 && (text[0] == ' ' || text[0] == '\t' && delimiter != '\t') {
			text = text[1:]
		}
		if len(text) == 0 && delimiter == spaces {
			break
		}
		value, length := number.Scan(text)
		if length > 0 && (length == len(text) || text[length] == delimiter || delimiter == spaces && text[length] == '\t') {
			cells = append(cells, cell{text: text[:length], value: value, kind: number.Numeric})
		} else {
			var content []byte
			content, length, open = oddCell(text, delimiter)
			cells = append(cells, asAccountingNegative(newCell(content), delimiter))
		}
		if more = length < len(text); more {
			text = text[length+1:]
		}
	}
	return cells, open
}

// oddCell reads a cell that is not a bare number. Quotes and brackets protect the delimiters inside them.
func oddCell(text []byte, delimiter byte) (content []byte, length int, open bool) {
	if len(text) > 0 && text[0] == '"' {
		closing := closingQuote(text)
		if closing < 0 {
			return text, len(text), true
		}
		if length = closing + 1 + cellLength(text[closing+1:], delimiter); len(trimSpaces(text[closing+1:length])) == 0 {
			if content = text[1:closing]; contains(content, `""`) {
				content = bytes.ReplaceAll(content, []byte(`""`), []byte(`"`))
			}
			return content, length, false
		}
	}
	length = cellLength(text, delimiter)
	if bracket := bytes.IndexAny(text[:length], "[({"); bracket >= 0 {
		if closed := bracket + bracketsLength(text[bracket:]); closed > length {
			length = closed + cellLength(text[closed:], delimiter)
		}
	}
	return text[:length], length, false
}

func cellLength(text []byte, delimiter byte) int {
	for i, c := range text {
		if c == delimiter || c == '\t' && delimiter == spaces {
			return i
		}
	}
	return len(text)
}

// closingQuote passes over the doubled quotes that stand for one.
func closingQuote(text []byte) int {
	for i := 1; i < len(text); i++ {
		if text[i] == '"' {
			if i+1 == len(text) || text[i+1] != '"' {
				return i
			}
			i++
		}
	}
	return -1
}

// bracketsLength measures up to the bracket that closes the first. It is 0 if there is none, or they nest too deeply for a list.
func bracketsLength(text []byte) int {
	const deepest = 8
	depth := 0
	for i, c := range text {
		switch c {
		case '[', '(', '{':
			if depth++; depth > deepest {
				return 0
			}
		case ']', ')', '}':
			if depth--; depth == 0 {
				return i + 1
			}
		}
	}
	return 0
}

// unbracketed returns the inside of a row that was printed as one list or tuple.
func unbracketed(text []byte) []byte {
	if last := len(text) - 1; last > 0 && (text[0] == '[' && text[last] == ']' || text[0] == '(' && text[last] == ')') && bracketsLength(text) == len(text) {
		return text[1:last]
	}
	return text
}

// withoutTrailingBlanks drops the empty cells that trailing separators leave.
func withoutTrailingBlanks(cells []cell) []cell {
	for len(cells) > 0 && len(cells[len(cells)-1].text) == 0 {
		cells = cells[:len(cells)-1]
	}
	return cells
}

// census counts the cells that hold numbers or lists of them, and those that hold other text.
func census(cells []cell) (numbers, texts int) {
	for i := range cells {
		switch c := &cells[i]; {
		case c.kind == number.Numeric:
			numbers++
		case c.kind == number.Blank:
		case isList(c.text):
			numbers++
		default:
			texts++
		}
	}
	return numbers, texts
}

func isList(text []byte) bool {
	return len(text) > 2 && (text[0] == '[' || text[0] == '(') && slices.ContainsFunc(text[1:min(len(text), 5)], isDigit)
}

package table

import (
	"bytes"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"dfotui/trace/internal/number"
	"dfotui/trace/internal/parse"
	"dfotui/trace/internal/record"
)

// A Header is one way to read a line as the names of columns.
type Header struct {
	line      int
	Names     []string
	delimiter byte
	Comment   bool // it follows # or %
	stamped   bool // its line had a time stamp, so that of a row is no cell
	named     bool // one name is the objective's
	isProse   bool // its names read like a sentence or a program; set once it has rows
	unnamed   int  // blank cells after the last name
	distinct  int  // names that are neither blank, repeated nor units
	skipped   parse.Skips
}

var (
	wideGap = regexp.MustCompile(`\s{2,}|\t`)
	// proseWords show that a line is a sentence.
	proseWords = WordSet(`the of is are was with for from and by has have will this that not using`)
)

// HeadersIn returns the readings of a line that hold names and no numbers, the likeliest first.
func HeadersIn(line *parse.Line, options record.ReadOptions) (headers []*Header) {
	text := bytes.TrimLeft(line.Text, "#%")
	comment := len(text) < len(line.Text)
	var cells []Cell
	for _, delimiter := range []byte{'\t', ';', '|', ',', Spaces} {
		if delimiter != Spaces && bytes.IndexByte(text, delimiter) < 0 {
			continue
		}
		cells, _ = Split(cells[:0], unbracketed(parse.TrimSpaces(text)), delimiter)
		headers = appendHeader(headers, cells, delimiter)
	}
	if parse.Contains(text, "  ") && !parse.Contains(text, "=") && !parse.Contains(text, ": ") { // aligned columns, whose names may have spaces
		cells = cells[:0]
		for _, name := range wideGap.Split(string(bytes.TrimSpace(text)), parse.MaxColumns) {
			cells = append(cells, NewCell([]byte(name)))
		}
		headers = appendHeader(headers, cells, Spaces)
	}
	for _, h := range headers {
		h.line, h.Comment, h.stamped = line.Number, comment, !math.IsNaN(line.Stamp)
		h.named = slices.ContainsFunc(h.Names, func(name string) bool { return namesObjective(name, options) }) ||
			h.delimiter != Spaces && toolOf(h.Names, h.delimiter) != nil
	}
	slices.SortStableFunc(headers, func(a, b *Header) int { return b.explicitWidth() - a.explicitWidth() })
	return headers
}

func (h *Header) explicitWidth() int {
	if h.delimiter == Spaces {
		return 1
	}
	return len(h.Names)
}

func namesObjective(name string, options record.ReadOptions) bool {
	return rankOf(name) > rankHint || options.Objective() != "" && strings.EqualFold(name, strings.TrimSpace(options.Objective()))
}

func appendHeader(headers []*Header, cells []Cell, delimiter byte) []*Header {
	h := &Header{delimiter: delimiter, unnamed: len(cells) - len(withoutTrailingBlanks(cells))}
	cells = withoutTrailingBlanks(cells)
	seen, position, filled := map[string]bool{}, 0, 0
	for _, c := range cells {
		name := strings.Trim(string(c.Text), "'")
		if c.Kind == number.Numeric && !math.IsNaN(c.Value) {
			// pandas calls the columns of an array 0, 1, 2 and so on.
			if name != strconv.Itoa(position) || delimiter == Spaces {
				return headers
			}
			position++
		}
		if delimiter == Spaces && (proseWords[name] || strings.HasSuffix(name, ":") || strings.HasSuffix(name, "..")) || name == "=" || strings.Contains(name, " = ") && !strings.ContainsAny(name, "([") {
			return headers
		}
		if h.Names = append(h.Names, name); name != "" {
			filled++
		}
		if !seen[name] && len(wordsOf(name)) > 0 && name[0] != '[' && name[0] != '(' {
			seen[name] = true
			h.distinct++
		}
	}
	onlyPositions := position == filled
	if h.distinct == 0 || 2*filled < len(cells) || position == 1 || onlyPositions && position < 3 || len(cells) == 1 && (delimiter != Spaces || strings.ContainsAny(h.Names[0], ",;|=")) {
		return headers
	}
	return append(headers, h)
}

// notable reports whether a header is worth remembering across other lines.
func (h *Header) notable() bool { return h.named || h.Comment || h.delimiter != Spaces }

// score ranks the headers that fit the same row.
func (h *Header) score() int {
	if h.named {
		return parse.MaxColumns + h.distinct
	}
	return h.distinct
}

func (h *Header) equals(other *Header) bool {
	return slices.EqualFunc(h.Names, other.Names, strings.EqualFold)
}

// resembles reports whether two headers share most of their names, as those of one script's runs do.
func (h *Header) resembles(other *Header) bool {
	names, shared := map[string]bool{}, 0
	for _, name := range h.Names {
		names[strings.ToLower(name)] = true
	}
	for _, name := range other.Names {
		if names[strings.ToLower(name)] {
			shared++
		}
	}
	return shared >= 2 && 2*shared > max(len(h.Names), len(other.Names))
}

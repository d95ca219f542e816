package formats

import (
	"bytes"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"dfotui/trace/internal/number"
)

// A header is one way to read a line as the names of columns.
type header struct {
	line      int
	names     []string
	delimiter byte
	comment   bool // it follows # or %
	stamped   bool // its line had a time stamp, so that of a row is no cell
	named     bool // one name is the objective's
	unnamed   int  // blank cells after the last name
	distinct  int  // names that are neither blank, repeated nor units
	strays    skips
}

var (
	wideGap = regexp.MustCompile(`\s{2,}|\t`)
	// proseWords show that a line is a sentence.
	proseWords = wordSet(`the of is are was with for from and by has have will this that not using`)
)

// headersIn returns the readings of a line that hold names and no numbers, the likeliest first.
func headersIn(line *Line, options Options) (headers []*header) {
	text := bytes.TrimLeft(line.Text, "#%")
	comment := len(text) < len(line.Text)
	var cells []cell
	for _, delimiter := range []byte{'\t', ';', '|', ',', spaces} {
		if delimiter != spaces && bytes.IndexByte(text, delimiter) < 0 {
			continue
		}
		cells, _ = split(cells[:0], unbracketed(trimSpaces(text)), delimiter)
		headers = appendHeader(headers, cells, delimiter)
	}
	if contains(text, "  ") && !contains(text, "=") && !contains(text, ": ") { // aligned columns, whose names may have spaces
		cells = cells[:0]
		for _, name := range wideGap.Split(string(bytes.TrimSpace(text)), maxColumns) {
			cells = append(cells, newCell([]byte(name)))
		}
		headers = appendHeader(headers, cells, spaces)
	}
	for _, h := range headers {
		h.line, h.comment, h.stamped = line.Number, comment, !math.IsNaN(line.Stamp)
		h.named = slices.ContainsFunc(h.names, func(name string) bool { return namesObjective(name, options) })
	}
	slices.SortStableFunc(headers, func(a, b *header) int { return b.explicitWidth() - a.explicitWidth() })
	return headers
}

func (h *header) explicitWidth() int {
	if h.delimiter == spaces {
		return 1
	}
	return len(h.names)
}

func namesObjective(name string, options Options) bool {
	return rankOf(name) > rankHint || options.FCol != "" && strings.EqualFold(name, strings.TrimSpace(options.FCol))
}

func appendHeader(headers []*header, cells []cell, delimiter byte) []*header {
	h := &header{delimiter: delimiter, unnamed: len(cells) - len(withoutTrailingBlanks(cells))}
	cells = withoutTrailingBlanks(cells)
	seen, position, filled := map[string]bool{}, 0, 0
	for _, c := range cells {
		name := strings.Trim(string(c.text), "'")
		if c.kind == number.Numeric && !math.IsNaN(c.value) {
			// pandas calls the columns of an array 0, 1, 2 and so on.
			if name != strconv.Itoa(position) || delimiter == spaces {
				return headers
			}
			position++
		}
		if delimiter == spaces && (proseWords[name] || strings.HasSuffix(name, ":") || strings.HasSuffix(name, "..")) || name == "=" || strings.Contains(name, " = ") && !strings.ContainsAny(name, "([") {
			return headers
		}
		if h.names = append(h.names, name); name != "" {
			filled++
		}
		if !seen[name] && len(spelling(name)) > 0 && name[0] != '[' && name[0] != '(' {
			seen[name] = true
			h.distinct++
		}
	}
	onlyPositions := position == filled
	if h.distinct == 0 || 2*filled < len(cells) || position == 1 || onlyPositions && position < 3 || len(cells) == 1 && (delimiter != spaces || strings.ContainsAny(h.names[0], ",;|=")) {
		return headers
	}
	return append(headers, h)
}

// notable reports whether a header is worth remembering across other lines.
func (h *header) notable() bool { return h.named || h.comment || h.delimiter != spaces }

// merit ranks the headers that fit the same row.
func (h *header) merit() int {
	if h.named {
		return maxColumns + h.distinct
	}
	return h.distinct
}

func (h *header) equals(other *header) bool {
	return slices.EqualFunc(h.names, other.names, strings.EqualFold)
}

// resembles reports whether two headers share most of their names, as those of one script's runs do.
func (h *header) resembles(other *header) bool {
	names, shared := map[string]bool{}, 0
	for _, name := range h.names {
		names[strings.ToLower(name)] = true
	}
	for _, name := range other.names {
		if names[strings.ToLower(name)] {
			shared++
		}
	}
	return shared >= 2 && 2*shared > max(len(h.names), len(other.names))
}

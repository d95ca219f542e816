package table

import (
	"bytes"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"dfotui/trace/internal/literal"
	"dfotui/trace/internal/number"
	"dfotui/trace/internal/parse"
)

// A labelReader finds the labelled values in a line such as "eval 3: x=[1, 2] best cost: 75.8".
type labelReader struct {
	objectReader
	lead     string   // the words before the first value, in lower case
	remark   []string // the words that label nothing
	strays   int      // numbers that nothing labels
	hasLabel bool     // and not just a list or a dict
	unclosed bool     // a list runs on into the next line

	words    []string // since the last value or punctuation
	doubtful []int    // the fields that are only a word before a number
	meanings map[string]Column
}

var (
	// A label begins after the last of these words.
	linkWords = WordSet(`new with at for and is was has gave gives got of in on to the using evaluating evaluated testing trying running found`)
	// These belong to the word after them, as in "best loss=3".
	labelQualifiers = WordSet(`best global current mean average avg median worst min max std total val validation test train training function objective num n per`)
	// These belong to the word before them, as in "trial number 3".
	labelEndings = WordSet(`no nr num number id value far so`)
	assignment   = regexp.MustCompile(`^(?:=>|-+>|→|:=|[=:])`)
	fraction     = regexp.MustCompile(`^(\d+)/\d+$`)
)

// meaning is newColumn, which is too slow to ask for every line.
func (l *labelReader) meaning(label string) Column {
	const most = 1024
	c, known := l.meanings[label]
	if !known {
		if c = newColumn(label); l.meanings == nil || len(l.meanings) == most {
			l.meanings = map[string]Column{}
		}
		if strings.TrimSuffix(joinedWords(label), "sofar") == "best" { // "best: 3"
			c.Role, c.Rank = RoleObjective, rankBest
		}
		l.meanings[label] = c
	}
	return c
}

// counts reports whether a label numbers the steps of a search, or of a network's training.
func (l *labelReader) counts(label string) bool {
	return l.meaning(label).Role >= roleGeneration || stepNames[strings.ToLower(label)]
}

var stepNames = WordSet(`step epoch batch fold run round it sim simulation experiment`)

// read reports whether the line is made of labelled values, and not of prose or a table's cells.
func (l *labelReader) read(text []byte) bool {
	const mostRemarks = 12
	l.fields, l.paths, l.words, l.remark, l.doubtful = l.fields[:0], l.paths[:0], l.words[:0], l.remark[:0], l.doubtful[:0]
	l.lead, l.strays, l.unclosed, l.hasLabel = "", 0, false, false
	if bytes.Contains(text, []byte("\u00a0")) { // as pasted from a web page
		text = bytes.ReplaceAll(text, []byte("\u00a0"), []byte(" "))
	}
	for len(text) > 0 && len(l.remark) <= mostRemarks && len(l.fields) <= parse.MaxColumns && l.strays <= mostRemarks {
		text = text[l.step(text):]
	}
	if l.dropWords(); len(l.remark) > 0 || len(l.fields) < 2 { // in "a 1 b 2 loss 3", every word is a label
		for _, i := range slices.Backward(l.doubtful) {
			l.fields = slices.Delete(l.fields, i, i+1)
		}
	}
	return len(text) == 0 && len(l.fields) > 0 && l.strays <= len(l.fields) && len(l.doubtful) <= 2*len(l.fields) && (l.hasLabel || l.strays == 0)
}

// step reads one word, value or mark, and returns its length.
func (l *labelReader) step(text []byte) int {
	r, size := utf8.DecodeRune(text)
	switch {
	case r == ' ' || r == '\t' || r == '#' && len(text) > 1 && parse.IsDigit(text[1]):
		return size
	case unicode.IsLetter(r) || r == '_':
		return l.readWord(text)
	case strings.ContainsRune("=:-→", r) && assignment.Match(text):
		return l.readAssignment(text)
	case r == '[' || r == '(' || r == '{':
		label := l.label(false)
		if !isPointName(label) && !strings.EqualFold(label, "f") {
			label = ""
		}
		if length := l.readGroup(label, text); length > 0 {
			return length
		}
	default:
		if _, length := number.Scan(text); length > 0 {
			return l.readBareNumber(text)
		}
	}
	l.dropWords()
	return size
}

// readWord takes in what is attached to a name, as in f(x), x[0] and time(s). Of f(1, 2) it takes the point too.
func (l *labelReader) readWord(text []byte) int {
	end := bytes.IndexFunc(text, func(r rune) bool {
		return !unicode.IsLetter(r) && !unicode.IsDigit(r) && !strings.ContainsRune("_./-²", r)
	})
	if end < 0 {
		end = len(text)
	}
	end = len(bytes.TrimRight(text[:end], "./-"))
	word, attached := string(text[:end]), 0
	if end < len(text) && (text[end] == '(' || text[end] == '[') {
		attached = bracketsLength(text[end:min(len(text), end+longestGroup)])
	}
	if attached > 0 && text[end] == '(' && objectiveName.MatchString(strings.ToLower(word)) {
		if values, ok := number.List(nil, text[end:end+attached]); ok && len(values) > 0 {
			l.add("x", slices.Concat([]byte("["), text[end+1:end+attached-1], []byte("]")))
			l.words = append(l.words, word)
			return end + attached
		}
	}
	if bytes.ContainsAny(text[end:end+attached], "=:") {
		attached = 0
	}
	l.words = append(l.words, string(text[:end+attached]))
	return end + attached
}

// label is the end of the words so far. It has several only if a label may, or if they plainly belong together.
func (l *labelReader) label(severalWords bool) string {
	const longest = 4
	first := len(l.words) - 1
	if first < 0 || linkWords[strings.ToLower(l.words[first])] {
		return ""
	}
	for ; first > 0 && len(l.words)-first < longest; first-- {
		word, before := strings.ToLower(l.words[first]), strings.ToLower(l.words[first-1])
		if l.counts(word) && (before == "best" || !labelQualifiers[before]) || linkWords[before] || !severalWords && !labelQualifiers[before] && !labelEndings[word] {
			break
		}
	}
	return strings.Join(l.words[first:], " ")
}

func (l *labelReader) dropWords() { l.remark, l.words = append(l.remark, l.words...), l.words[:0] }

// begin takes the label's words off those so far.
func (l *labelReader) begin(label string) {
	if len(l.fields) == 0 {
		l.lead = strings.ToLower(strings.Join(slices.Concat(l.remark, l.words), " "))
	}
	l.hasLabel = l.hasLabel || len(l.words) > 0 || label == "result"
	if strings.HasSuffix(strings.Join(l.words, " "), label) {
		l.words = l.words[:max(0, len(l.words)-1-strings.Count(label, " "))]
	}
	l.dropWords()
}

func (l *labelReader) add(label string, value []byte) {
	l.begin(label)
	l.fields = append(l.fields, field{[]byte(label), value})
}

func (l *labelReader) readAssignment(text []byte) int {
	sign := assignment.Find(text)
	rest := bytes.TrimLeft(text[len(sign):], " \t")
	start := len(text) - len(rest)
	tight := sign[0] == '=' && start == 1
	label := l.label(!tight)
	if label == "" && l.endsInPoint() && sign[0] != ':' || label == "" && len(l.fields) > 0 && len(sign) > 1 && sign[0] != ':' {
		label = "result" // [1, 2] -> 3
	}
	if len(rest) > 0 && bytes.IndexByte([]byte("[({"), rest[0]) >= 0 {
		return start + l.readGroup(label, rest)
	}
	value := valueAt(rest)
	after := bytes.TrimLeft(rest[len(value):], " \t")
	switch cell := NewCell(value); {
	case label == "" || len(value) == 0:
	case sign[len(sign)-1] != ':' && len(l.words) == 0 && isWordy(value) && failureIn(string(value)) != "":
		// "x=1 -> FAILED" is a remark on that row, and no value of another series
	case cell.IsNumber() || fraction.Match(value) || unitOf(cell) != nil:
		return start + l.readNumbers(label, rest)
	case bytes.HasSuffix(value, []byte(")")) && parse.Contains(value, "(["): // array([1, 2])
		l.add(label, value)
		return start + len(value)
	case !assignment.Match(after) && (tight || cell.Kind == number.Blank || len(after) == 0 || bytes.IndexByte([]byte(",;|)]"), after[0]) >= 0), !isWordy(value):
		l.add(label, literal.Unquote(value))
		return start + len(value)
	}
	l.dropWords()
	return start
}

func (l *labelReader) endsInPoint() bool {
	if len(l.fields) == 0 || len(l.words) > 0 {
		return false
	}
	last := l.fields[len(l.fields)-1]
	return string(last.path) == "x" && last.value[0] == '[' || bytes.HasPrefix(last.path, []byte("params."))
}

func isWordy(value []byte) bool { return !parse.IsDigit(value[0]) }

// longestGroup bounds the search for a closing bracket, which a line of opening ones would make quadratic.
const longestGroup = 1 << 16

// valueAt returns the value that starts the text, without the punctuation after it.
func valueAt(text []byte) []byte {
	end := 0
	for ; end < len(text) && bytes.IndexByte([]byte(" \t;|)]}="), text[end]) < 0; end++ {
		if text[end] == ',' && (end == 0 || end+1 == len(text) || !parse.IsDigit(text[end-1]) || !parse.IsDigit(text[end+1])) {
			break
		}
		if text[end] == '(' {
			length := bracketsLength(text[end:min(len(text), end+longestGroup)])
			if length == 0 || end > 0 && NewCell(text[:end]).IsNumber() {
				break
			}
			end += length - 1
		}
		if text[end] == ':' && (end+1 == len(text) || !parse.IsDigit(text[end+1]) || !parse.IsDigit(text[0])) {
			break
		}
	}
	return bytes.TrimRight(text[:end], ".!*")
}

// readNumbers reads one number with its unit, or those of a point that is printed without brackets.
func (l *labelReader) readNumbers(label string, text []byte) int {
	value := valueAt(text)
	end := len(value)
	if match := fraction.FindSubmatch(value); match != nil && l.counts(label) {
		value = match[1]
	}
	for isPoint := isPointName(label); end < len(text); {
		rest := bytes.TrimLeft(text[end:], " \t,")
		next, gap := valueAt(rest), len(text)-end-len(rest)
		if isPoint && NewCell(next).IsNumber() {
			end += gap + len(next)
			value = text[:end]
			continue
		}
		if after := bytes.TrimLeft(rest[len(next):], " "); gap == 1 && text[end] == ' ' && knownUnit.Match(next) && !l.counts(label) && (len(after) == 0 || isWordy(after) && after[0] != '-' && !assignment.Match(after)) {
			end += gap + len(next)
			value = text[:end]
		}
		break
	}
	l.add(label, value)
	return end
}

func (l *labelReader) readBareNumber(text []byte) int {
	label, value := l.label(false), valueAt(text)
	if len(value) == len(text) && NewCell(value).IsNumber() && l.endsInPoint() && !l.hasLabel && l.strays == 0 { // [1, 2] 3
		return l.readNumbers("result", text)
	}
	if label == "" || !NewCell(value).IsNumber() && !fraction.Match(value) && unitOf(NewCell(value)) == nil {
		l.strays += 1 + bytes.Count(value, []byte(","))
		l.dropWords()
		return max(1, len(value))
	}
	if !l.counts(label) && l.meaning(label).Rank <= rankHint {
		l.doubtful = append(l.doubtful, len(l.fields))
	}
	return l.readNumbers(label, text)
}

// readGroup reads a list or a dict, which is the point unless it has a label. It returns 0 for brackets around anything else.
func (l *labelReader) readGroup(label string, text []byte) int {
	length := bracketsLength(text[:min(len(text), longestGroup)])
	if length == 0 {
		values, ok := number.List(nil, text[:min(len(text), longestGroup)])
		l.unclosed = l.unclosed || ok && len(values) > 0 && text[0] == '['
		return 0
	}
	group := text[:length]
	if text[0] == '{' {
		if label == "" || isPointName(label) {
			label = "params"
		}
		l.begin(label)
		if l.flatten([]byte(label), group, 1) != nil {
			return 0
		}
		return length
	}
	values, ok := number.List(nil, group)
	switch items := literal.Items(group); {
	case ok && (len(values) > 1 || len(values) == 1 && label != ""):
		if label == "" || strings.EqualFold(label, "f") && len(values) > 1 {
			label = "x"
		}
		if text[0] == '(' {
			group = slices.Concat([]byte("["), group[1:length-1], []byte("]"))
		}
		l.add(label, group)
	case len(items) > 1 && isPointName(label): // numbers and categories
		l.begin(label)
		for i, item := range items {
			l.fields = append(l.fields, field{[]byte("params.x" + strconv.Itoa(i+1)), item})
		}
	default:
		return 0
	}
	return length
}

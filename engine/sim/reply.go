package sim

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"dfotui/internal/text"
	"dfotui/trace"
)

// replyFormat finds the value in a simulator's output.
type replyFormat struct {
	pattern *regexp.Regexp // nil: the reply is a line of numbers only
	group   int
	count   int // the value, and the gradient if there is one

	picks     []pick
	linesKept int // enough for any of the picks
}

func newReplyFormat(spec trace.Simulator, dim int) (replyFormat, error) {
	format := replyFormat{count: 1, linesKept: 1}
	if spec.Gradient {
		format.count += dim
	}
	var err error
	if format.picks, err = parsePicks(spec.Outputs); err != nil {
		return format, err
	}
	for _, p := range format.picks {
		format.linesKept = max(format.linesKept, p.lines)
	}
	if spec.ValuePattern == "" {
		return format, nil
	}
	if format.pattern, err = regexp.Compile(spec.ValuePattern); err != nil {
		return format, fmt.Errorf(`--value-pattern: %w; an example is 'cost = (\S+)'`, err)
	}
	if format.group = format.pattern.SubexpIndex("f"); format.group < 0 {
		format.group = min(1, format.pattern.NumSubexp())
	}
	return format, nil
}

func (r replyFormat) doesNotPick(name string) bool {
	return !slices.ContainsFunc(r.picks, func(p pick) bool { return p.name == name })
}

func cleanLine(line string) string {
	return strings.TrimSpace(text.Clean(strings.TrimPrefix(line, "\ufeff")))
}

// readNumber returns the result that a clean line gives, if it holds the value with no name.
func (r replyFormat) readNumber(line string) (result Result, isReply bool) {
	numbersText := line
	if r.pattern != nil {
		matches := r.pattern.FindAllStringSubmatch(line, -1)
		if matches == nil {
			return Result{}, false
		}
		numbersText = matches[len(matches)-1][r.group]
	}
	numbers := parseNumbers(numbersText)
	switch {
	case numbers == nil && r.pattern == nil:
		return Result{}, false
	case numbers == nil:
		return fault(BadProtocol, "--value-pattern caught %s, which is not a number", excerpt(numbersText)), true
	case !trace.Float(numbers[0]).Finite():
		return fault(Failed, "the value is %v", numbers[0]), true
	case len(numbers) != r.count:
		return fault(BadProtocol, "the reply %s has %s, not %d", excerpt(line), text.Plural(len(numbers), "number"), r.count), true
	case slices.ContainsFunc(numbers, func(v float64) bool { return !trace.Float(v).Finite() }):
		return fault(Failed, "the gradient is not finite"), true
	}
	result = Result{F: numbers[0], Line: excerpt(line)}
	if r.count > 1 {
		result.Gradient = numbers[1:]
	}
	return result, true
}

// missing explains output that held no reply.
func (r replyFormat) missing(lastLine string) Result {
	switch {
	case lastLine == "":
		return fault(BadProtocol, "it printed no number, nor anything else, on standard output")
	case r.pattern == nil && r.picks != nil:
		return fault(BadProtocol, "it printed no number on a line of its own, and no --objective names an output; the last line was %s", excerpt(lastLine))
	case r.pattern != nil:
		return fault(BadProtocol, "no line matched --value-pattern; the last was %s", excerpt(lastLine))
	}
	return fault(BadProtocol, "it printed no number on a line of its own; the last line was %s", excerpt(lastLine))
}

func excerpt(line string) string {
	runes := []rune(strings.TrimSpace(text.Clean(line)))
	if len(runes) > 80 {
		runes = append(runes[:79], '…')
	}
	return `"` + string(runes) + `"`
}

var (
	// wrappers are what NumPy, PyTorch, Python's lists and R put round a number.
	wrappers = strings.NewReplacer("np.float64(", " ", "np.float32(", " ", "array(", " ", "tensor(", " ", "(", " ", ")", " ", "[", " ", "]", " ")
	rIndex   = regexp.MustCompile(`^\[1\] +(\S)`)
	// fortranExponent matches 1.0D-03, and 1.0-100, where three digits have pushed the letter out.
	fortranExponent = regexp.MustCompile(`^([+-]?\d*\.\d*)(?:[dD]([+-]?\d+)|([+-]\d{3}))$`)
)

// parseNumbers returns the numbers of a text that holds nothing else, or nil.
func parseNumbers(s string) []float64 {
	if value, ok := parseNumber(s); ok {
		return []float64{value}
	}
	s = wrappers.Replace(rIndex.ReplaceAllString(s, "$1"))
	var numbers []float64
	for field := range strings.FieldsFuncSeq(s, func(r rune) bool { return r == ',' || unicode.IsSpace(r) }) {
		value, ok := parseNumber(field)
		if !ok {
			return nil
		}
		numbers = append(numbers, value)
	}
	return numbers
}

func parseNumber(field string) (float64, bool) {
	value, err := strconv.ParseFloat(field, 64)
	if err == nil || errors.Is(err, strconv.ErrRange) {
		return value, true
	}
	if field == "NA" || strings.EqualFold(strings.TrimLeft(field, "+-"), "nan") {
		return math.NaN(), true
	}
	if fortranExponent.MatchString(field) {
		return parseNumber(fortranExponent.ReplaceAllString(field, "${1}e$2$3"))
	}
	return 0, false
}

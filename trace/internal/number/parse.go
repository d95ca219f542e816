package number

import (
	"bytes"
	"math"
	"regexp"
	"strings"

	"golang.org/x/text/unicode/norm"
)

// Kind says what a piece of text holds.
type Kind uint8

// The kinds. NaN and infinity are Numeric.
const (
	Blank   Kind = iota // nothing, or a word for nothing, such as None or #N/A
	Numeric             // a number
	Text                // anything else
)

// longest is the length past which text is not tried as a number. A float64 in full has 309 digits.
const longest = 512

// Parse reads one whole value. The value is NaN unless the kind is Numeric.
// decimalComma settles the forms that can be read two ways, 1,234 and 1.234.
func Parse(text []byte, decimalComma bool) (float64, Kind) {
	text = bytes.TrimSpace(text)
	if len(text) == 0 {
		return math.NaN(), Blank
	}
	if value, length := Scan(text); length == len(text) && !decimalComma {
		return value, Numeric
	}
	if len(text) > longest || isClock(text) {
		return math.NaN(), Text
	}
	if isWord(text) {
		return parseWord(strings.ToLower(string(text)))
	}
	word := normalize(text)
	if value, kind := parseWord(word); kind != Text {
		return value, kind
	}
	if word = ungroup(word, decimalComma); word != "" {
		plain := []byte(standardExponent(word))
		if value, length := Scan(plain); length == len(plain) {
			return value, Numeric
		}
	}
	return math.NaN(), Text
}

// isClock spares a column of time stamps the slow tests.
func isClock(text []byte) bool { return text[0]-'0' <= 9 && bytes.IndexByte(text, ':') > 0 }

// isWord does the same for other programs' chatter.
func isWord(text []byte) bool { return text[0]|0x20-'a' <= 'z'-'a' && text[len(text)-1] != ')' }

// wrapper matches np.float64(1.5), tensor([1.5], grad_fn=<Mean>) and their like.
var wrapper = regexp.MustCompile(`^(?:[a-z]+\.)*(?:float\d*|u?int\d*|(?:long)?double|array|tensor|decimal)\(([^,]*)(?:, *[a-z_]+=.*)?\)$`)

// normalize gives the lower-case ASCII form of a value, without what a language prints around it.
func normalize(text []byte) string {
	word := strings.ToLower(strings.ReplaceAll(norm.NFKC.String(string(text)), "−", "-"))
	if strings.HasSuffix(word, ")") {
		if match := wrapper.FindStringSubmatch(word); match != nil {
			word = match[1]
		}
	}
	for len(word) >= 2 {
		ends := word[:1] + word[len(word)-1:]
		if ends != `""` && ends != "''" && (ends != "[]" || strings.ContainsAny(strings.TrimSpace(word[1:len(word)-1]), ", ")) {
			break
		}
		word = strings.TrimSpace(word[1 : len(word)-1])
	}
	return strings.TrimSuffix(word, "%")
}

// parseWord reads the spellings of NaN, infinity and nothing.
func parseWord(word string) (float64, Kind) {
	unsigned := strings.TrimLeft(word, "+-")
	if strings.HasPrefix(unsigned, "1.#") { // old Microsoft C pads these with zeros
		unsigned, _, _ = strings.Cut(unsigned, "0")
	}
	switch unsigned {
	case "inf", "infinity", "infinite", "∞", ".inf", "1.#inf", "np.inf", "inf32":
		if word[0] == '-' {
			return math.Inf(-1), Numeric
		}
		return math.Inf(1), Numeric
	case "nan", "nanq", "nans", "qnan", "snan", ".nan", "1.#qnan", "1.#snan", "1.#ind", "np.nan", "nan32", "indeterminate":
		return math.NaN(), Numeric
	case "", "na", "n/a", "<na>", "none", "null", "nil", "nothing", "missing", "undefined", "?", "—", "–",
		"fail", "failed", "failure", "error", "timeout", "crash", "crashed",
		"#n/a", "#div/0!", "#num!", "#value!", "#ref!", "#name?", "#null!":
		return math.NaN(), Blank
	}
	fortranOverflow := len(word) > 3 && strings.Trim(word, "*") == ""
	if fortranOverflow || strings.HasPrefix(unsigned, "nan(") && strings.HasSuffix(unsigned, ")") {
		return math.NaN(), Numeric
	}
	return math.NaN(), Text
}

// standardExponent rewrites Fortran's 1.0d-03, and the 1.0-100 that it prints for three digits.
func standardExponent(word string) string {
	if i := strings.IndexAny(word, "dq"); i > 0 {
		return word[:i] + "e" + word[i+1:]
	}
	if i := len(word) - 4; i > 1 && (word[i] == '-' || word[i] == '+') && word[i-1] != 'e' && strings.Contains(word[:i], ".") {
		return word[:i] + "e" + word[i:]
	}
	return word
}

// List appends the numbers in text to values. They may stand in brackets, with commas, semicolons
// or spaces between them. It reports false if anything else is there.
func List(values []float64, text []byte) ([]float64, bool) {
	text = bytes.TrimSpace(text)
	if open := bytes.IndexByte(text, '['); open > 0 && text[open-1] == '(' { // array([1, 2], dtype=float32)
		text = text[open:max(open, bytes.LastIndexByte(text, ']'))]
	}
	for {
		if text = bytes.TrimLeft(text, " \t\n,;[]()"); len(text) == 0 {
			return values, true
		}
		end := bytes.IndexAny(text, " \t\n,;[]()")
		if end < 0 {
			end = len(text)
		} else if text[end] == '(' { // np.float64(1.5)
			end += bytes.IndexByte(text[end:min(len(text), end+longest)], ')') + 1
		}
		value, kind := Parse(text[:end], false)
		if kind != Numeric {
			return values, false
		}
		values, text = append(values, value), text[end:]
	}
}

package sim

import (
	"encoding/json"
	"regexp"
	"strings"
)

// maxNameBytes keeps a trace's lines short, and bounds how deep an object is followed.
const maxNameBytes = 200

// A pair is a name and its value, as a simulator wrote them.
type pair struct{ name, value string }

// leadingPair matches cost=12.3 or v(a,b) = 2, and the separator after it.
var leadingPair = regexp.MustCompile(`^([\pL_](?:[^\s=,;:"'()]|\([^\s=()]*\))*) *= *("[^"]*"|[^\s=,;]+|)(?:[\s,;]+|$)`)

// parsePairs returns the pairs of a line that holds nothing else, or nil.
func parsePairs(line string) (pairs []pair) {
	if !strings.Contains(line, "=") {
		return nil
	}
	for line != "" {
		match := leadingPair.FindStringSubmatch(line)
		if match == nil || len(match[1]) > maxNameBytes {
			return nil
		}
		pairs, line = append(pairs, pair{match[1], strings.Trim(match[2], `"`)}), line[len(match[0]):]
	}
	return pairs
}

// objectToken matches a string in either kind of quotes, or a bare word such as 1.5, NaN or np.float64(2).
var objectToken = regexp.MustCompile(`"(?:[^"\\]|\\.)*"|'[^']*'|[^\s{}\[\]:,"']+`)

// trailingComma is what a loop that prints members leaves before the end.
var trailingComma = regexp.MustCompile(`,\s*([}\]])`)

// openBraces is how many more braces a line opens than it closes, outside its strings.
func openBraces(line string) int {
	signs := objectToken.ReplaceAllString(line, "")
	return strings.Count(signs, "{") - strings.Count(signs, "}")
}

// parseObject returns the members of a JSON object, or of a dictionary as Python prints it, or else nil.
// A member of an inner object is named outer.inner.
func parseObject(object string) []pair {
	quoted := objectToken.ReplaceAllStringFunc(object, func(token string) string {
		if token[0] == '"' {
			return token
		}
		word, _ := json.Marshal(strings.Trim(token, "'")) // a string cannot fail
		return string(word)
	})
	quoted = trailingComma.ReplaceAllString(quoted, "$1")
	if !json.Valid([]byte(quoted)) {
		return nil
	}
	return members("", quoted)
}

// members needs valid JSON whose values are strings, lists and objects.
func members(prefix, object string) (pairs []pair) {
	decoder := json.NewDecoder(strings.NewReader(object))
	if opening, _ := decoder.Token(); opening != json.Delim('{') {
		return nil
	}
	for decoder.More() {
		key, _ := decoder.Token()
		var value json.RawMessage
		if decoder.Decode(&value) != nil {
			return nil
		}
		var word string
		switch name := prefix + cleanLine(key.(string)); { // a key is always a string
		case name == "" || len(name) > maxNameBytes:
		case value[0] == '{':
			pairs = append(pairs, members(name+".", string(value))...)
		case json.Unmarshal(value, &word) == nil:
			pairs = append(pairs, pair{name, word})
		default: // a list, which is a number only if it has one item
			pairs = append(pairs, pair{name, strings.ReplaceAll(string(value), `"`, "")})
		}
	}
	return pairs
}

// number reads a pair's value. True and false are 1 and 0, so that their mean is a yield.
func (p pair) number() (value float64, isNumber bool) {
	switch strings.ToLower(p.value) {
	case "true", ".true.":
		return 1, true
	case "false", ".false.":
		return 0, true
	}
	if numbers := parseNumbers(p.value); len(numbers) == 1 {
		return numbers[0], true
	}
	return 0, false
}

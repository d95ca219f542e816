package sim

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"dfotui/trace"
)

// maxObjectBytes bounds an object that spans lines.
const maxObjectBytes = 1 << 20

// A reading gathers the reply to one request, a line at a time. Where a thing is said twice, the later stands.
type reading struct {
	format  *replyFormat
	request Request
	// oneLine is set for a persistent simulator. A line with no needed output may be left over from its last reply.
	oneLine bool

	latest []string // the last few lines
	number *Result  // from the last line that held a bare number

	object       strings.Builder // one that has begun and not ended
	depth        int             // its open braces
	numberBefore *Result         // since a list in it may put a number on a line

	named, picked found
	namedLine     string // the last that gave outputs
	endsNamed     bool   // no other line has come since
	hasNeeded     bool   // some line has named an output that the request needs
}

// found is outputs, and the text of those that were not numbers.
type found struct {
	outputs trace.Outputs
	words   map[string]string
	tooMany bool
}

// add keeps a needed output whatever the limit.
func (f *found) add(p pair, needed bool) {
	value, isNumber := p.number()
	_, known := f.outputs.Value(p.name)
	delete(f.words, p.name)
	if !isNumber && needed {
		if f.words == nil {
			f.words = map[string]string{}
		}
		f.words[p.name] = p.value
	}
	switch {
	case !isNumber && !known && !needed:
	case !isNumber:
		f.outputs.Set(p.name, math.NaN())
	case !known && len(f.outputs) >= trace.MaxOutputs:
		f.tooMany = true
		if needed {
			f.outputs.Set(p.name, value)
		}
	default:
		f.outputs.Set(p.name, value)
	}
}

func (r *reading) add(line string) {
	line = cleanLine(line)
	r.latest = append(r.latest[max(0, len(r.latest)-r.format.linesKept+1):], line)
	pairs := r.pairsOf(line)
	if r.endsNamed = pairs != nil; r.endsNamed {
		r.addPairs(pairs)
		r.namedLine = cmp.Or(r.object.String(), line)
	}
	if result, isReply := r.format.readNumber(line); isReply {
		r.number = &result
	}
	for _, p := range r.format.picks {
		if value, isFound := p.find(r.latest); isFound {
			r.picked.add(pair{p.name, value}, true)
			r.namedLine = line
		}
	}
}

// pairsOf gives those of the line, or of the object that it ends.
func (r *reading) pairsOf(line string) []pair {
	if r.depth > 0 && strings.HasPrefix(line, "{") && !insideList(r.object.String()) || r.object.Len() > maxObjectBytes {
		r.depth = 0 // what began with a brace was other text
	}
	if r.depth <= 0 {
		r.object.Reset()
		r.depth, r.numberBefore = 0, r.number
		if !strings.HasPrefix(line, "{") {
			return parsePairs(line)
		}
	}
	r.object.WriteString(line + "\n")
	if r.depth += openBraces(line); r.depth > 0 {
		return parsePairs(line)
	}
	pairs := parseObject(r.object.String())
	if pairs != nil {
		r.number = r.numberBefore
	}
	return pairs
}

// insideList reports whether an inner object may come next in an unfinished one.
func insideList(object string) bool {
	return strings.HasSuffix(object, "[\n") || strings.HasSuffix(object, ",\n") || strings.HasSuffix(object, ":\n")
}

func (r *reading) addPairs(pairs []pair) {
	needed := slices.ContainsFunc(pairs, func(p pair) bool { return r.request.needs(p.name) })
	if r.oneLine && r.hasNeeded && !needed {
		return
	}
	if r.oneLine && !r.hasNeeded {
		r.named = found{}
	}
	r.hasNeeded = r.hasNeeded || needed
	for _, p := range pairs {
		r.named.add(p, r.request.needs(p.name))
	}
}

// complete reports whether a persistent simulator has given its whole reply.
func (r *reading) complete() bool {
	allPicked := len(r.picked.outputs) == len(r.format.picks)
	switch {
	case r.depth > 0 && r.request.byName():
		return false
	case r.number != nil && r.number.Fault == Failed:
		return true
	case !r.request.byName():
		return r.number != nil && allPicked
	case r.format.picks == nil:
		return r.hasNeeded || r.number != nil
	}
	_, missing := r.request.Objective.Of(r.picked.outputs)
	return allPicked && (r.hasNeeded || missing == "" && !slices.ContainsFunc(r.request.Required, r.format.doesNotPick))
}

// begun reports whether a persistent simulator that now falls silent has said all that it will.
// Where a pattern finds the reply, it may print any text long before.
func (r *reading) begun() bool {
	return r.format.pattern == nil && r.format.picks == nil || r.picked.outputs != nil || r.number != nil
}

func (r *reading) lastLine() string {
	if len(r.latest) == 0 {
		return ""
	}
	return r.latest[len(r.latest)-1]
}

// outputs are the picked ones, and then the others unless those are only the text around the reply.
func (r *reading) outputs() (all found) {
	all = found{outputs: slices.Clone(r.picked.outputs), words: map[string]string{}}
	onlyNeeded := r.named.tooMany || len(r.named.outputs)+len(r.format.picks) > trace.MaxOutputs
	all.tooMany = onlyNeeded && r.format.picks == nil && (r.number == nil || r.request.byName())
	onlyNeeded = onlyNeeded || r.oneLine && !r.hasNeeded && r.number != nil ||
		!r.request.byName() && (r.number != nil && r.request.Required == nil || r.format.picks != nil)
	for _, output := range r.named.outputs {
		if r.format.doesNotPick(output.Name) && (!onlyNeeded || r.request.needs(output.Name)) {
			all.outputs = append(all.outputs, output)
			all.words[output.Name] = r.named.words[output.Name]
		}
	}
	for name, word := range r.picked.words {
		all.words[name] = word
	}
	return all
}

// result judges all that has been read. Without a reply, it has no Line.
func (r *reading) result() Result {
	all := r.outputs()
	guessable := r.request.GuessObjective && r.format.pattern == nil && r.format.count == 1 &&
		(r.picked.outputs != nil || r.endsNamed && r.named.outputs != nil)
	// In text that outputs are picked from, a line of several numbers is only more text.
	noNumber := r.number == nil || r.number.Fault == BadProtocol && r.format.picks != nil
	switch byName := r.request.byName(); {
	case all.tooMany && (byName || guessable):
		return tooManyOutputs()
	case r.number != nil && r.number.Fault == Failed && !r.hasNeeded && r.picked.outputs == nil:
		return *r.number
	case byName && (all.outputs != nil || r.format.picks != nil), guessable && noNumber:
		return r.explained(r.request.ResultOf(all.outputs), all)
	case byName:
		return r.unnamed()
	case r.number == nil:
		return r.format.missing(r.lastLine())
	case r.number.Fault != None:
		return *r.number
	}
	return r.explained(r.request.WithOutputs(*r.number, all.outputs), all)
}

// explained adds what only the text shows.
func (r *reading) explained(result Result, all found) Result {
	if result.Line == "" {
		result.Line = excerpt(r.namedLine)
	}
	if word := all.words[result.Missing]; word != "" {
		result.Reason = "the output " + result.Missing + " is " + excerpt(word) + ", which is not a number"
	}
	if _, isPicked := r.picked.outputs.Value(result.Missing); !isPicked && !r.format.doesNotPick(result.Missing) {
		result.Fault = Failed
		result.Reason = "no line matched --output " + result.Missing + "; the last was " + excerpt(r.lastLine())
		result.Remedy = "Check the pattern, and give it again to `dfotui resume`, which then makes these calls again."
	}
	return result
}

// unnamed explains text that has no output in it, where the objective is one.
func (r *reading) unnamed() Result {
	result := r.request.ResultOf(nil)
	result.Fault = BadProtocol
	result.Reason += ", since it named none; the last line was " + excerpt(r.lastLine())
	result.Remedy = "Print the outputs as " + result.Missing + "=12.3 or as one JSON object, " +
		"or pick them out of other text with --output NAME=REGEX."
	return result
}

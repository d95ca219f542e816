package formats

import (
	"slices"
	"strings"
	"unicode"
)

// A state is what the text in a column such as status says of an evaluation.
type state struct {
	failure                string
	infeasible, unfinished bool
}

var (
	unfinishedStates = wordSet(`running waiting pending queued started submitted`)
	failedStates     = wordSet(`fail failed failure error errored exception pruned timeout timedout crash crashed killed aborted cancelled canceled abandoned diverged`)
	// These take back a failure, as in "no error" and "ok after timeout".
	reassuringWords = wordSet(`no not without ok success complete completed converged`)
)

// knownStates spares each row the work, since a log uses few states.
type knownStates []knownState

type knownState struct {
	text string
	state
}

func (k *knownStates) of(text []byte) state {
	const most = 16
	for i := range *k {
		if known := &(*k)[i]; known.text == string(text) {
			return known.state
		}
	}
	s := stateOf(string(text))
	if len(*k) < most {
		*k = append(*k, knownState{string(text), s})
	}
	return s
}

// stateOf finds a failure among other words too, as in mesh_failed and "ERROR: no licence".
func stateOf(text string) state {
	lower := strings.TrimPrefix(strings.ToLower(text), "trialstate.")
	s := state{unfinished: unfinishedStates[lower]}
	words := strings.FieldsFunc(lower, func(r rune) bool { return !unicode.IsLetter(r) })
	i := slices.IndexFunc(words, func(word string) bool { return failedStates[word] })
	if i >= 0 && !slices.ContainsFunc(words[:i], func(word string) bool { return reassuringWords[word] }) {
		if s.failure = words[i]; s.failure == "fail" {
			s.failure = "failed"
		}
	}
	s.infeasible = len(words) > 0 && words[0] == "infeasible"
	return s
}

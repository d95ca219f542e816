package text

import (
	"slices"
	"strings"
)

// And joins the clauses that are not empty into one message.
func And(clauses ...string) string {
	return strings.Join(slices.DeleteFunc(slices.Clone(clauses), func(clause string) bool { return clause == "" }), "; and ")
}

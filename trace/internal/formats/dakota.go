package formats

import (
	"bytes"
	"regexp"
	"slices"
	"strings"
)

// dakota is Dakota's tabular data file: the variables, then the objectives, then the constraints.
var dakota = Format{
	Name: "dakota", Columns: true,
	Stop: Stop{Signal: "INT", Caveat: "Dakota flushes its output and its restart file, but prints no final summary"},
	Claims: func(log *Log, line *Line) bool {
		marked := bytes.HasPrefix(bytes.TrimLeft(line.Text, `"`), []byte("%"))
		return marked && slices.ContainsFunc(headersIn(line, log.Options), isDakotaHeader)
	},
	New: func(log *Log) Decoder {
		return &finder{log: log, tables: true, claim: isDakotaHeader, adapt: adaptDakota}
	},
}

// dakotaResponse matches the names that Dakota gives to responses with no descriptor.
var dakotaResponse = regexp.MustCompile(`^(?i)(obj_fn|response_fn|least_sq_term|nln_ineq_con|nln_eq_con)(?:_\d+)?$`)

func isDakotaHeader(h *header) bool {
	first := strings.ToLower(strings.TrimPrefix(h.names[0], "%"))
	return len(h.names) > 1 && (first == "eval_id" || first == "interface" || h.comment && slices.ContainsFunc(h.names, dakotaResponse.MatchString))
}

func adaptDakota(s *sheet) {
	s.dialect = dialect{format: "dakota", direction: minimize, variablesFirst: true, complete: true}
	firstResponse := len(s.columns)
	for i := range s.columns {
		c := &s.columns[i]
		switch name := strings.ToLower(strings.TrimPrefix(c.name, "%")); {
		case name == "eval_id", name == "iter_no" && i == 0:
			c.role = roleTrial
		case name == "interface":
			c.role = roleIgnored
		case dakotaResponse.MatchString(name):
			firstResponse = min(firstResponse, i)
			describeDakotaResponse(c, dakotaResponse.FindStringSubmatch(name)[1])
		case c.role != roleObjective && (c.role != roleLikeConstraint || i == 0):
			c.role = roleVariable // a descriptor such as time or n is the user's own
		}
	}
	if input, found := findDakotaInput(s.log, s.columns); found {
		input.describe(s)
		return
	}
	// The objective is the response before the first constraint.
	if i := firstResponse - 1; firstResponse < len(s.columns) && s.columns[firstResponse].role == roleConstraint && i > 0 &&
		!slices.ContainsFunc(s.columns, func(c column) bool { return c.rank >= rankCommon }) {
		s.columns[i].role, s.columns[i].rank = roleObjective, rankObjective
	} else if firstResponse < len(s.columns) && s.columns[firstResponse].role != roleConstraint {
		onlyVariablesBefore(s.columns[:firstResponse])
	}
}

func describeDakotaResponse(c *column, kind string) {
	switch c.rank = rankNone; kind {
	case "obj_fn", "response_fn":
		c.role, c.rank = roleObjective, rankObjective
	case "least_sq_term":
		c.role = roleResidual
	case "nln_eq_con":
		c.role, c.lower = roleConstraint, 0
	default:
		c.role = roleConstraint
	}
}

// onlyVariablesBefore overrules the names of columns that are known to come before the responses.
func onlyVariablesBefore(columns []column) {
	for i := range columns {
		if c := &columns[i]; c.role != roleTrial && c.role != roleIgnored {
			c.role, c.rank = roleVariable, rankNone
		}
	}
}

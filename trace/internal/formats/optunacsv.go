package formats

import (
	"bytes"
	"slices"
)

// optunaCSV is Study.trials_dataframe, saved as a table.
var optunaCSV = Format{
	Name: "optuna-csv", Aliases: []string{"optuna"}, Stop: optunaStop, Columns: true,
	Claims: func(log *Log, line *Line) bool {
		lower := bytes.ToLower(line.Text)
		return contains(lower, "value") && contains(lower, "params_") && slices.ContainsFunc(headersIn(line, log.Options), isOptunaHeader)
	},
	New: func(log *Log) Decoder {
		return &finder{log: log, tables: true, claim: isOptunaHeader, adapt: adaptOptuna}
	},
}

func isOptunaHeader(h *header) bool {
	has := map[role]bool{}
	for _, name := range h.names {
		has[optunaColumn(name).role] = true
	}
	return has[roleObjective] && (has[roleTrial] || has[roleState]) && has[roleVariable]
}

func adaptOptuna(s *sheet) {
	s.dialect = optunaDialect("optuna-csv")
	s.dialect.alwaysSorted = true
	for i, c := range s.columns {
		s.columns[i] = optunaColumn(c.name)
	}
}

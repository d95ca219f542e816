package optunadb

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"dfotui/trace/internal/literal"
	"dfotui/trace/internal/parse"
)

// ErrNotOptuna means that the database is some other program's.
var ErrNotOptuna = errors.New("this SQLite database is not Optuna's")

// errUnready means that Optuna has yet to create some of its tables, which it does one commit at a time.
var errUnready = errors.New("tables are missing")

// A schema holds the queries that differ between versions of Optuna. They are chosen by the
// columns that exist, not by the revision's name, so a later migration that only adds to them is read too.
//
//	1.3  moved a trial's number from its system attributes to a column
//	2.4  moved directions and values to tables of their own, one row an objective
//	3.0  stores an infinite value as NULL, with its sign in value_type
//	5.0  stores times in UTC, where they were the writer's local time; it has no migration
type schema struct {
	number       string // an expression on a row of trials
	directions   string // of a study
	values       string // trial, objective, value and type, for a range of trials
	intermediate string // the same of intermediate values, by step
	heartbeats   bool   // it has their table
	utc          bool
	hasVersion   bool // Optuna writes it last, as it sets a database up
	// concurrent means that a trial may be committed before one of another study with a lower id.
	// Within a study the ids come in order, since Optuna locks the study's row while it adds a trial.
	concurrent bool
}

const (
	inRange      = " WHERE trial_id BETWEEN ?1 AND ?2"
	firstWithUTC = 5
)

func notOptuna(tables []string) error {
	return fmt.Errorf("%w: its tables are %s", ErrNotOptuna, parse.Listed(slices.Sorted(slices.Values(tables))))
}

// readSchema takes the names of the tables, and a test of whether one has a column.
func readSchema(s session, tables []string, has func(table, column string) bool) (schema, error) {
	for _, name := range []string{"studies", "version_info", "study_system_attributes", "trials", "trial_params", "trial_values", "trial_system_attributes", "trial_user_attributes"} {
		if !slices.Contains(tables, name) {
			return schema{}, errUnready
		}
	}
	q := schema{
		number:       "number",
		heartbeats:   slices.Contains(tables, "trial_heartbeats"),
		directions:   "SELECT direction FROM study_directions WHERE study_id = ? ORDER BY objective",
		values:       "SELECT trial_id, objective, value, value_type FROM trial_values" + inRange,
		intermediate: "SELECT trial_id, step, intermediate_value, '' FROM trial_intermediate_values" + inRange,
	}
	if !has("trials", "number") {
		q.number = "(SELECT value_json FROM trial_system_attributes a WHERE a.trial_id = trials.trial_id AND a.key = '_number')"
	}
	// A newer Optuna that is pointed at an old database adds its empty tables before it refuses to go on.
	if has("trials", "value") {
		q.directions = "SELECT direction FROM studies WHERE study_id = ?"
		q.values = "SELECT trial_id, 0, value, '' FROM trials" + inRange
		q.intermediate = "SELECT trial_id, step, value, '' FROM trial_values" + inRange
	} else if !has("trial_values", "value_type") {
		q.values = "SELECT trial_id, objective, value, '' FROM trial_values" + inRange
	}
	s.each("SELECT library_version FROM version_info", func(r row) {
		major, _, _ := strings.Cut(r.Text(0), ".")
		version, _ := strconv.Atoi(major)
		q.utc, q.hasVersion = version >= firstWithUTC, true
	})
	return q, nil
}

// A Study is one optimization among those in a database.
type Study struct {
	Name       string
	Directions []string // of each objective: MINIMIZE or MAXIMIZE in any case, or NOT_SET
	Metrics    []string // the objectives' names, if the user has given any

	id int64
	// inSteps marks a study of optuna.multi_objective (1.4 to 3.6). Its value is a dummy, and its objectives are the first intermediate values.
	inSteps bool
}

// readStudies gives only the names, oldest first.
func readStudies(s session) (studies []Study) {
	s.each("SELECT study_id, study_name FROM studies ORDER BY study_id", func(r row) {
		studies = append(studies, Study{id: r.Int(0), Name: r.Text(1)})
	})
	return studies
}

func (study *Study) readObjectives(s session, q schema) {
	s.each(q.directions, func(r row) { study.Directions = append(study.Directions, r.Text(0)) }, study.id)
	const query = "SELECT a.key, value_json FROM study_system_attributes a WHERE study_id = ? AND a.key IN ('study:metric_names', 'multi_objective:study:directions')"
	s.each(query, func(r row) {
		var words []string
		for _, item := range literal.Items(r.Bytes(1)) {
			words = append(words, string(literal.Unquote(item)))
		}
		if r.Text(0) == "study:metric_names" {
			study.Metrics = words
		} else {
			study.Directions, study.inSteps = words, true
		}
	}, study.id)
}

package optunadb

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"dfotui/trace/internal/parse"
)

// The states of a trial. In the last three it has finished, and never changes again.
const (
	waiting  = "WAITING"
	running  = "RUNNING"
	complete = "COMPLETE"
	pruned   = "PRUNED"
	failed   = "FAIL"
)

var states = []string{waiting, running, complete, pruned, failed}

// A Trial is one evaluation. Until it has finished, only its number, state and start are known.
type Trial struct {
	Number int
	State  string
	// Started and Ended are the seconds since 1970 that the writer's clock showed, or NaN.
	// Shift has been added to both, where that clock was in another zone than the first trial's.
	Started, Ended, Shift float64
	Values                []float64 // of each objective; NaN where there is none
	Parameters            []Parameter
	Attributes            []Attribute

	id     int64
	placed bool    // its Shift is known from an earlier reading
	order  float64 // see position.take
}

// A Parameter has the value that Optuna keeps: of a categorical one, the index of the choice.
type Parameter struct {
	Name         string
	Value        float64
	Distribution string // in JSON
}

// An Attribute is named as its column in Study.trials_dataframe is.
type Attribute struct{ Name, JSON string }

func (t *Trial) finished() bool { return t.State != waiting && t.State != running }

// readTrials gives the study's trials whose ids meet a condition, without their details.
func readTrials(s session, q schema, study int64, condition string) (trials []*Trial, err error) {
	query := "SELECT trial_id, state, datetime_start, datetime_complete, " + q.number + " FROM trials WHERE trial_id " + condition + " AND study_id = ? ORDER BY trial_id"
	s.each(query, func(r row) {
		state := string(r.Bytes(1))
		i := slices.Index(states, state)
		if i < 0 {
			err = fmt.Errorf("trial %d is in the state %s, which Optuna does not have", r.Int(4), parse.Excerpt(r.Text(1)))
			return
		}
		trials = append(trials, &Trial{id: r.Int(0), State: states[i], Started: parse.FindStamp(r.Bytes(2)), Ended: parse.FindStamp(r.Bytes(3)), Number: int(r.Int(4))})
	}, study)
	return trials, err
}

// A detailReader adds what the other tables hold to finished trials.
type detailReader struct {
	session
	queries        schema
	study          *Study
	longAttributes bool                 // the user's that cannot be numbers are wanted too
	latest         map[string]Parameter // by name, so that trials share their strings
}

// read takes trials that are in order of id, and best close together.
func (d *detailReader) read(trials []*Trial) {
	if len(trials) == 0 {
		return
	}
	current := trials[0]
	from, to := trials[0].id, trials[len(trials)-1].id
	each := func(query string, add func(*Trial, row), more ...int64) {
		d.each(query, func(r row) {
			if id := r.Int(0); id != current.id {
				i, found := slices.BinarySearchFunc(trials, id, func(t *Trial, id int64) int { return cmp.Compare(t.id, id) })
				if !found {
					return
				}
				current = trials[i]
			}
			add(current, r)
		}, append([]int64{from, to}, more...)...)
	}
	for _, trial := range trials {
		trial.Values = slices.Repeat([]float64{math.NaN()}, max(len(d.study.Directions), 1))
	}
	if d.study.inSteps {
		each(d.queries.intermediate, addValue)
	} else {
		each(d.queries.values, addValue)
	}
	// Parameters are most of the rows, and are wanted in the order that they were asked for.
	// Where they lie close together, it is quicker to read straight through them than to look each up.
	const parameters, mostSpread = "SELECT trial_id, param_name, param_value, distribution_json FROM trial_params", 4
	var first, last, count int64
	d.each("SELECT min(param_id), max(param_id), count(*) FROM trial_params"+inRange, func(r row) {
		first, last, count = r.Int(0), r.Int(1), r.Int(2)
	}, from, to)
	if last-first < mostSpread*count {
		each(parameters+" WHERE param_id BETWEEN ?3 AND ?4 AND +trial_id BETWEEN ?1 AND ?2 ORDER BY param_id", d.addParameter, first, last)
	} else {
		each(parameters+inRange+" ORDER BY +param_id", d.addParameter)
	}
	// Before version 3, each sampler had a key of its own for constraints.
	// The word key is reserved in MySQL, except after a dot.
	each("SELECT trial_id, a.key, value_json FROM trial_system_attributes a"+inRange+
		" AND (a.key IN ('constraints', 'nsga2:constraints', 'botorch:constraints') OR a.key LIKE 'constraints:%')", attributeAdder("system_attrs_"))
	attributes := "SELECT trial_id, a.key, value_json FROM trial_user_attributes a" + inRange
	if !d.longAttributes {
		attributes += " AND octet_length(value_json) <= " + longestNumber
	}
	each(attributes+" ORDER BY +trial_user_attribute_id", attributeAdder("user_attrs_"))
}

// longestNumber is the bytes in which JSON can write any float.
const longestNumber = "32"

func addValue(trial *Trial, r row) {
	objective := r.Int(1)
	switch kind := r.Bytes(3); {
	case objective < 0 || objective >= int64(len(trial.Values)):
	case string(kind) == "INF_POS":
		trial.Values[objective] = math.Inf(1)
	case string(kind) == "INF_NEG":
		trial.Values[objective] = math.Inf(-1)
	default:
		trial.Values[objective] = floatOrNaN(r, 2)
	}
}

// floatOrNaN undoes SQLite's storing of NaN as NULL.
func floatOrNaN(r row, column int) float64 {
	value := r.Float(column)
	if value == 0 && r.IsNull(column) {
		return math.NaN()
	}
	return value
}

func (d *detailReader) addParameter(trial *Trial, r row) {
	p, known := d.latest[string(r.Bytes(1))]
	if !known || p.Distribution != string(r.Bytes(3)) {
		p = Parameter{Name: r.Text(1), Distribution: r.Text(3)}
		d.latest[p.Name] = p
	}
	if trial.Parameters == nil {
		const usualMost = 32
		trial.Parameters = make([]Parameter, 0, min(len(d.latest), usualMost))
	}
	p.Value = floatOrNaN(r, 2)
	trial.Parameters = append(trial.Parameters, p)
}

func attributeAdder(prefix string) func(*Trial, row) {
	return func(trial *Trial, r row) {
		trial.Attributes = append(trial.Attributes, Attribute{prefix + string(r.Bytes(1)), r.Text(2)})
	}
}

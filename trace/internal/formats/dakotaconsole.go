package formats

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"

	"dfotui/trace/internal/parse"
	"dfotui/trace/internal/record"
	"dfotui/trace/internal/table"
)

// dakotaConsole is Dakota's standard output: each evaluation's parameters and, perhaps much later, its responses.
var dakotaConsole = Format{
	Name: "dakota-console", Aliases: []string{"dakota"}, Columns: true, Stop: dakota.Stop,
	Ends: regexp.MustCompile(`^<<<<< (Environment execution completed|Single Method Strategy completed)`),
	Claims: func(_ *parse.Log, line *parse.Line) bool {
		return string(line.Text) == dakotaEcho || bytes.HasPrefix(line.Text, []byte("Parameters for ")) && dakotaBlock.Match(line.Text)
	},
	New: func(log *parse.Log) Decoder {
		return &dakotaConsoleDecoder{log: log, points: map[string][]dakotaValue{}}
	},
}

const dakotaEcho, dakotaEchoEnd = "Begin DAKOTA input file", "End DAKOTA input file"

var dakotaBlock = regexp.MustCompile(`^(Parameters|Active response data) (?:for|from) (?:\S+ )?[Ee]valuation (\d+):`)

type dakotaConsoleDecoder struct {
	log     *parse.Log
	table   *table.Table
	names   []string // of the columns that the log has
	space   map[string]record.Variable
	input   []byte // as it was echoed
	echoing bool
	points  map[string][]dakotaValue // of the evaluations that have begun

	// The block that is being read.
	id        string
	responses bool
	expected  int // values, where its active set vector says
	values    []dakotaValue
	row       table.Row
}

type dakotaValue struct{ name, text string }

func (d *dakotaConsoleDecoder) Line(line *parse.Line) bool {
	if d.readEcho(line) {
		return true
	}
	if d.id != "" && d.readValue(line) {
		return true
	}
	d.endBlock()
	match := dakotaBlock.FindSubmatch(line.Text)
	if match != nil && !parse.Contains(line.Text, "APPROX_INTERFACE") { // a surrogate's predictions are no evaluations
		d.id, d.responses, d.expected, d.values = string(match[2]), match[1][0] == 'A', 0, nil
		d.row.Line, d.row.Stamp = line.Number, line.Stamp
	}
	return match != nil
}

func (d *dakotaConsoleDecoder) readEcho(line *parse.Line) bool {
	const longest = 1 << 20
	switch text := string(line.Text); {
	case text == dakotaEcho:
		d.endBlock()
		d.input, d.echoing = nil, true
	case !d.echoing:
		return false
	case text == dakotaEchoEnd || len(d.input) > longest:
		d.echoing = false
	default:
		d.input = append(append(d.input, text...), '\n')
	}
	return true
}

func (d *dakotaConsoleDecoder) readValue(line *parse.Line) bool {
	if vector, found := parse.After(line.Text, "Active set vector = {"); found {
		requests, _, _ := bytes.Cut(vector, []byte("}"))
		for request := range bytes.FieldsSeq(requests) {
			d.expected += int(request[0] & 1) // the bit that asks for the value
		}
		return true
	}
	words := strings.Fields(string(line.Text))
	if last := len(words) - 1; last > 1 && !d.responses { // a string may have spaces
		words = []string{strings.Join(words[:last], " "), words[last]}
	}
	// A word can only be a variable's value, which Dakota aligns to the right.
	if len(words) != 2 || len(d.values) == parse.MaxColumns || !table.NewCell([]byte(words[0])).IsNumber() && (d.responses || !bytes.Contains(line.Raw, []byte("      "+words[0]))) {
		return false
	}
	if d.values = append(d.values, dakotaValue{words[1], words[0]}); len(d.values) == d.expected {
		d.endBlock()
	}
	return true
}

func (d *dakotaConsoleDecoder) endBlock() {
	id, values := d.id, d.values
	if d.id, d.values = "", nil; id == "" {
		return
	}
	if !d.responses {
		d.points[id] = values
		return
	}
	point, begun := d.points[id]
	if delete(d.points, id); !begun || len(values) == 0 || len(values) < d.expected { // it asked only for derivatives, or is cut short
		return
	}
	values = slices.Concat([]dakotaValue{{"eval_id", id}}, point, values)
	sameNames := slices.EqualFunc(values, d.names, func(v dakotaValue, name string) bool { return v.name == name })
	if d.table == nil || !sameNames && d.input != nil {
		d.begin(values, len(point))
	} else if !sameNames {
		d.table.Skipped.Add(d.row.Line, "it has other variables or responses than the first evaluation")
		return
	}
	d.input, d.row.Cells = nil, d.row.Cells[:0]
	for _, value := range values {
		d.row.Cells = append(d.row.Cells, table.NewCell([]byte(value.text)))
	}
	d.table.Add(&d.row)
}

// begin describes the columns as for a tabular file, though here it is known where the variables end.
func (d *dakotaConsoleDecoder) begin(values []dakotaValue, dim int) {
	earlier := d.table
	d.table = &table.Table{Log: d.log, FirstLine: d.row.Line}
	if earlier != nil {
		d.table.Follow(earlier)
	}
	d.names, d.space = nil, nil
	for i, value := range values {
		d.names = append(d.names, value.name)
		c := table.Column{Name: value.name, Lower: math.Inf(-1)}
		if i > dim {
			c.Role = table.RoleLikeConstraint
		}
		d.table.Columns = append(d.table.Columns, c)
	}
	if first := &d.table.Columns[dim+1]; !dakotaResponse.MatchString(first.Name) {
		first.Role, first.Rank = table.RoleObjective, table.RankObjective
	}
	describeDakotaNames(d.table)
	problem := parseDakotaInput(plainSettings(d.input))
	if first := problem.firstResponse(d.table.Columns); first == dim+1 && !problem.nested {
		d.space = dakotaColumns{d.table, problem, "the input file", false}.describe()
	} else {
		guessDakotaResponses(d.table)
	}
	if problem.nested && d.log.Options.Objective() == "" {
		d.log.Refuse(d.row.Line, errors.New("the model is nested, so Dakota prints only the inner model's evaluations; read its tabular_data file, "+
			"or follow an inner response with --f-col"))
	} else if problem.nested {
		d.table.Dialect.Notes = []string{"the model is nested, and these are the inner model's evaluations, with no constraint checked; " +
			"for the objective and constraints that the optimizer saw, read the tabular_data file"}
	}
	d.table.Dialect.Format = "dakota-console"
}

func (d *dakotaConsoleDecoder) Flush(final bool) error {
	if final {
		d.endBlock()
	}
	switch {
	case d.table != nil:
		err := d.table.Flush(final)
		describeSpace(&d.log.Layout, d.space)
		return err
	case final:
		return fmt.Errorf("%s: Dakota has printed no evaluation here; read its tabular_data file, or run it without 'output quiet'", d.log.Path)
	}
	return nil
}

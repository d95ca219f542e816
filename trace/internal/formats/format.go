// Package formats reads the logs of optimizers, one line at a time, with one file for each.
//
// A Reader offers each line to the formats in known, and the first to claim one decodes the log.
// Until one does, package table looks for a plain table or JSON Lines.
//
// What a decoder makes of a log depends only on the lines so far, never on how they arrived.
// Where a later line changes the meaning of earlier ones, it voids its rows and gives them again.
package formats

import (
	"bytes"
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"dfotui/trace/internal/literal"
	"dfotui/trace/internal/parse"
	"dfotui/trace/internal/record"
	"dfotui/trace/internal/table"
)

// A Format is one kind of log.
type Format struct {
	Name    string
	Aliases []string
	Stop    record.GracefulStop
	// Ends matches the line that the optimizer prints as it ends, if there is one. See endsWith.
	Ends *regexp.Regexp
	// Columns is set if the column options apply.
	Columns bool
	// Claims reports whether a line could only come from this format. It must be quick to say no.
	Claims func(*parse.Log, *parse.Line) bool
	// New returns a decoder, whose first line will be the one that was claimed.
	New func(*parse.Log) Decoder
}

// A Decoder adds the evaluations of one format to a Log.
type Decoder interface {
	// Line reads one line, and reports whether it belongs to the format.
	Line(*parse.Line) bool
	// Flush brings the log up to date. Final means that no line will follow.
	// A later line may lift the error.
	Flush(final bool) error
}

// known lists the formats by precedence: where a log mixes two, as when an Optuna trial
// calls COBYLA, the first is read. Tables and JSON Lines claim nothing, and take what is left.
func known() []Format {
	return slices.Concat([]Format{
		libEnsemble, dfotui, optunaJournal, optunaConsole, optunaCSV,
		smac, ax, bayesOptState, rayState, rayResults(), hpBandSter(), kerasTuner,
		pyBOBYQA, dakota, dakotaConsole, pycma, powell, nomad(), plainTable, jsonLines, labelled,
	}, consoleFormats())
}

var (
	plainTable = Format{Name: table.DelimitedName, Aliases: []string{"csv", "tsv", "deephyper"}, Columns: true}
	jsonLines  = Format{Name: table.JSONLinesName, Aliases: []string{"json", "ndjson"}, Columns: true}
	labelled   = Format{Name: table.LabelledName, Aliases: []string{"labeled"}, Columns: true}
)

// A Reader finds the format of a log, and decodes it.
type Reader struct {
	parse.Log
	formats   []Format       // those that may be read
	rivals    []Format       // those that could still take over
	decoder   Decoder        // nil if there is none yet
	ends      *regexp.Regexp // of the format being read
	notice    endNotice
	lines     int
	line      parse.Line
	joiner    jsonJoiner
	displaced string // a warning about a table that another format took over from
}

// NewReader returns a reader for the log at path.
func NewReader(path string, options record.ReadOptions) (*Reader, error) {
	r := &Reader{Log: parse.Log{Path: path, Options: options}, ends: anyEnds}
	var err error
	if r.formats, err = allowed(options, known()); err != nil {
		return nil, err
	}
	r.rivals = r.formats
	general := &table.Detector{Log: &r.Log, Tables: r.allows(plainTable.Name), Objects: r.allows(jsonLines.Name), Labels: r.allows(labelled.Name)}
	for _, console := range consoles {
		if r.allows(console.Name) || general.Tables && console.Columns != nil {
			general.Consoles = append(general.Consoles, console)
		}
	}
	if general.Tables || general.Objects || general.Labels || general.Consoles != nil {
		r.decoder = general
	}
	return r, nil
}

func allowed(options record.ReadOptions, all []Format) ([]Format, error) {
	wanted := strings.ToLower(strings.TrimSpace(options.Format))
	switch {
	case options.Pattern != "" && (wanted == "" || wanted == patternName):
		format, err := patternFormat(options.Pattern)
		return []Format{format}, err
	case options.Pattern != "":
		return nil, fmt.Errorf("--pattern and --format %s are two ways to read the log; give one of them", wanted)
	case wanted == "" || wanted == "auto":
		return all, nil
	}
	var names []string
	var chosen []Format
	for _, format := range all {
		if names = append(names, format.Name); format.Name == wanted || slices.Contains(format.Aliases, wanted) {
			chosen = append(chosen, format)
		}
	}
	if chosen == nil {
		return nil, fmt.Errorf("--format: there is no format %q; use one of %s, or --pattern", options.Format, strings.Join(slices.Compact(names), ", "))
	}
	return chosen, nil
}

func (r *Reader) allows(name string) bool {
	return slices.ContainsFunc(r.formats, func(f Format) bool { return f.Name == name })
}

// ownProgress is the first line of a headless run's output. A job script may print a few before it.
var ownProgress = regexp.MustCompile(`^trace \S.*\.jsonl$`)

const linesBeforeProgress = 20

// Line reads the next line of the log.
func (r *Reader) Line(number int, text []byte) {
	if !r.line.Set(number, text) {
		return
	}
	switch r.lines++; {
	case r.Options.Pattern != "":
		r.decode(&r.line)
	case r.lines <= linesBeforeProgress && r.Options.Format == "" && ownProgress.Match(r.line.Text):
		r.Refuse(number, fmt.Errorf("this is what dfotui printed of a run; open its %s", r.line.Text))
	case r.lines <= linesOfCompanion && r.Options.Format == "" && checkCompanion(r.Path, &r.line) != nil:
		r.Refuse(number, checkCompanion(r.Path, &r.line))
	default:
		r.splitObjects(&r.line)
		r.joiner.join(&r.line, r.decode)
	}
	if r.joiner.tooLarge && r.Refusal == nil {
		r.Refuse(number, errTooLarge)
	}
}

// splitObjects decodes all but the last of the JSON objects on a line. Workers that print at once run them together.
func (r *Reader) splitObjects(line *parse.Line) {
	for line.Text[0] == '{' && bytes.Contains(line.Text, []byte("}{")) {
		rest, err := literal.Members(line.Text, func(_, _ []byte) {})
		if err != nil || !bytes.HasPrefix(rest, []byte("{")) {
			return
		}
		first := line.Text[:len(line.Text)-len(rest)]
		r.joiner.join(&parse.Line{Number: line.Number, Raw: first, Text: first, Stamp: line.Stamp}, r.decode)
		line.Raw, line.Text = rest, rest
	}
}

func (r *Reader) decode(line *parse.Line) {
	if r.Refusal != nil || r.decoder != nil && r.decoder.Line(line) {
		return
	}
	for i, format := range r.rivals {
		if format.Claims != nil && format.Claims(&r.Log, line) {
			r.takeOver(format)
			r.rivals = r.rivals[:i]
			r.decoder.Line(line)
			return
		}
	}
	if r.ends != nil && r.RowsRead > 0 && line.Text[0] != '{' {
		if match := r.ends.FindSubmatch(line.Text); match != nil {
			r.notice.note(match[1], r.RowsRead)
		}
	}
}

func (r *Reader) takeOver(format Format) {
	if general, ok := r.decoder.(*table.Detector); ok && general.ConvincingFormat() != "" {
		r.displaced = fmt.Sprintf("%s: the table before line %d is left out, because %s output follows; to read it instead, give --format %s",
			r.Path, r.line.Number, format.Name, general.ConvincingFormat())
	}
	r.Restart()
	r.Layout, r.EarlierRuns = record.Layout{Format: format.Name, Runs: 1}, parse.Extremes{}
	r.ends, r.notice, r.RowsRead = format.Ends, endNotice{}, 0
	r.decoder = format.New(&r.Log)
}

// Flush brings the log up to date, and returns its layout. Final means that no line will follow.
// The error says why the log cannot be read as it stands.
func (r *Reader) Flush(final bool) (record.Layout, error) {
	var err error
	if r.Provisional = false; r.decoder != nil {
		err = r.decoder.Flush(final)
	}
	layout := r.Layout
	layout.Ended = cmp.Or(layout.Ended, r.notice.standing(r.RowsRead))
	layout.Skipped = r.Skipped.Count
	layout.Warnings = slices.Concat(layout.Warnings, r.Skipped.Warnings(r.Path))
	if warning := r.BetterRun(); warning != "" {
		layout.Warnings = append(layout.Warnings, warning)
	}
	if warning := undirected(r.Path, layout); warning != "" {
		layout.Warnings = append(layout.Warnings, warning)
	}
	if r.displaced != "" {
		layout.Warnings = append(layout.Warnings, r.displaced)
	}
	if i := slices.IndexFunc(r.formats, func(f Format) bool { return f.Name == layout.Format }); i >= 0 {
		layout.Stop = r.formats[i].Stop
		if !r.formats[i].Columns && r.NamesColumns() {
			layout.Warnings = append(layout.Warnings, fmt.Sprintf("%s: the %s format has no columns to choose from, so the column flags are ignored", r.Path, layout.Format))
		}
	}
	if r.Refusal != nil {
		return layout, r.Refusal
	}
	if err == nil && final && layout.Format == "" {
		err = r.nothingFound()
	}
	return layout, err
}

// undirected warns of the further objectives that a log gives no direction for, since the front depends on them.
func undirected(path string, layout record.Layout) string {
	var names []string
	for i, objective := range layout.Objectives {
		if i > 0 && objective.Direction == "" {
			names = append(names, objective.Name)
		}
	}
	if names == nil {
		return ""
	}
	remedy := "negate it in the log"
	switch tool, _, _ := strings.Cut(layout.Format, "-"); tool {
	case "optuna":
		remedy = "read the study's database or journal"
	case "dakota":
		remedy = "put the input file beside this one"
	}
	return fmt.Sprintf("%s: the log does not say which way is better in %s, so the front takes lower as better; if that is wrong, %s",
		path, parse.Listed(names), remedy)
}

func (r *Reader) nothingFound() error {
	switch {
	case r.lines == 0:
		return fmt.Errorf("%s is empty: nothing has been logged yet; to wait for it, use dfotui attach", r.Path)
	case r.joiner.gathered != nil:
		return fmt.Errorf("%s: the JSON in it is cut short; if it is being written, try again", r.Path)
	case r.Options.Pattern != "":
		return fmt.Errorf("%s: no line matches --pattern; try it on one line of the log, and quote it against the shell", r.Path)
	case r.Options.Format != "":
		return fmt.Errorf("%s: no line is in the %s format; leave --format out to have the format detected", r.Path, r.Options.Format)
	}
	return fmt.Errorf(`%s: no line looks like an evaluation in a known format; %s, or describe one with --pattern, as in 'loss=(?P<f>\S+)'`, r.Path, table.Advice)
}

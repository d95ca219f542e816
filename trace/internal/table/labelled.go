package table

import (
	"bytes"
	"cmp"
	"regexp"
	"slices"
	"strings"

	"dfotui/trace/internal/parse"
)

// This is how a Detector reads evaluations from lines of labelled values.
//
// Lines of one kind make a series. A row also takes the values from the lines just before it,
// so an evaluation may be printed over several. Of all the series, the most like a search is read.

// labelledLines holds the series of a log, and the values that its next row may take.
type labelledLines struct {
	labelReader
	series       []*series
	earlier      []earlierValue // since the last line that counted on
	hasCountedOn bool
	lastLine     int    // that held labelled values
	wrapped      []byte // a line whose list has not closed yet
}

type earlierValue struct {
	label string
	value []byte
	line  int
	alone bool // on its line
	twice bool // it has replaced another
}

// A series is a table of the lines that begin with the same label, and give the same objective.
type series struct {
	candidate
	first, objective, lead string
	console                *Console
	lastLine               int
	lastValue              []byte // of the objective
	parallel               bool   // several evaluations began before the first ended, so earlier lines may be another's
}

// summaryLead matches the start of a line that repeats the best evaluation.
var summaryLead = regexp.MustCompile(`\b(?:best|final|optim(?:um|al)|minimum|maximum|top)\b`)

var improvementLead = regexp.MustCompile(`\b(?:best|better|improved?|improvement)\b`)

// readLabelled reports whether the line holds labelled values.
func (f *Detector) readLabelled(line *parse.Line) bool {
	l, text := &f.labelled, line.Text
	if l.wrapped != nil && isWordy(text) && text[0] != '-' && text[0] != ']' {
		l.wrapped = nil
	}
	if l.wrapped != nil {
		l.wrapped = append(append(l.wrapped, ' '), text...)
		if text = l.wrapped; !parse.Contains(line.Text, "]") && len(text) < longestGroup {
			return true
		}
	}
	l.wrapped = nil
	found := l.read(text)
	if l.unclosed && len(text) < longestGroup && (isWordy(text) || found) {
		l.wrapped = bytes.Clone(text)
		return true
	}
	if !found {
		return false
	}
	l.lastLine = line.Number
	if s := l.seriesFor(f.Log, line); s != nil {
		l.addRow(s, line)
		f.afterRow(&s.candidate, line)
	}
	l.remember(line.Number)
	return true
}

// counter returns the line's first field that counts, or nil.
func (l *labelledLines) counter() *field {
	for i, field := range l.fields {
		if l.counts(string(field.path)) && NewCell(field.value).IsNumber() {
			return &l.fields[i]
		}
	}
	return nil
}

func (l *labelledLines) isPoint(field field) bool {
	label := string(field.path)
	return l.meaning(label).isCoordinate() || bytes.ContainsAny(field.value, "[ ") && isPointName(label)
}

// objective returns the line's likeliest label for f, and its value.
func (l *labelledLines) objective(log *parse.Log) (label string, value []byte) {
	best := rankHint
	for _, field := range l.fields {
		rank := l.meaning(string(field.path)).Rank
		if strings.EqualFold(string(field.path), strings.TrimSpace(log.Options.Objective())) {
			rank = RankObjective + 1
		}
		if rank > best {
			best, label, value = rank, string(field.path), field.value
		}
	}
	return label, value
}

// seriesFor returns the series that the line is a row of, which may be a new one, or nil.
func (l *labelledLines) seriesFor(log *parse.Log, line *parse.Line) *series {
	if name, found := bytes.CutPrefix(l.fields[0].path, []byte("best ")); found && strings.Contains(l.lead, "new") &&
		slices.ContainsFunc(l.series, func(s *series) bool { return s.first == string(name) && l.isPoint(field{name, l.fields[0].value}) }) {
		l.fields[0].path = name // "New best x=" is a line like the others
	}
	first, counter := string(l.fields[0].path), l.counter()
	objective, value := l.objective(log)
	if groupPrefix.MatchString(first) {
		first = "params" // a dict's keys may come in any order
	}
	failed := objective == "" && len(l.series) > 0 && l.failure() != ""
	for _, s := range l.series {
		if s.console != nil || !strings.EqualFold(s.first, first) || !strings.EqualFold(s.objective, objective) && (!failed || s.objective == "") {
			continue
		}
		if l.lead != s.lead && summaryLead.MatchString(l.lead) && !s.isNew(counter, l.lead, value) {
			return nil
		}
		if objective == "" && !failed && !l.belongsIn(&s.candidate) && !slices.ContainsFunc(l.fields, l.isPoint) {
			continue
		}
		s.lastValue = append(s.lastValue[:0], value...)
		return s
	}
	if objective == "" && !slices.ContainsFunc(l.fields, l.isPoint) && (counter == nil || len(l.fields) < 2) {
		return nil
	}
	s := l.begin(log, line, Dialect{Format: LabelledName, labelled: true})
	s.first, s.objective, s.lead, s.lastValue = first, objective, l.lead, bytes.Clone(value)
	return s
}

// isNew reports whether a line that speaks of the best is an evaluation of its own.
func (s *series) isNew(counter *field, lead string, value []byte) bool {
	if counter == nil {
		return strings.Contains(lead, "new") && !bytes.Equal(value, s.lastValue)
	}
	i, found := s.Indexes[string(counter.path)]
	return found && NewCell(counter.value).Value > s.Columns[i].last
}

func (l *labelledLines) begin(log *parse.Log, line *parse.Line, dialect Dialect) *series {
	if len(l.series) == mostSeries {
		l.drop(&slices.MinFunc(l.series, func(a, b *series) int { return cmp.Compare(a.Rows, b.Rows) }).candidate)
	}
	s := &series{candidate: candidate{Table: &Table{Log: log, FirstLine: line.Number, Dialect: dialect}}, parallel: l.hasCountedOn}
	l.series = append(l.series, s)
	return s
}

func (l *labelledLines) drop(c *candidate) {
	l.series = slices.DeleteFunc(l.series, func(s *series) bool { return &s.candidate == c })
}

// failure is what the words on the line say has gone wrong, if anything.
func (l *labelledLines) failure() string {
	for _, field := range l.fields {
		if l.counts(string(field.path)) { // as in "trial 3: failed"
			continue
		}
		if l.meaning(string(field.path)).Role == RoleState && stateOf(string(field.value)).failure != "" {
			return stateOf(string(field.value)).failure
		}
	}
	return failureIn(strings.Join(l.remark, " "))
}

func (l *labelledLines) addRow(s *series, line *parse.Line) {
	row := &l.row
	row.Line, row.Stamp, row.Cells = line.Number, line.Stamp, row.Cells[:0]
	describe := l.meaning
	if s.console != nil {
		describe = consoleColumn
	}
	for _, earlier := range l.borrowed(s) {
		s.Set(row, []byte(earlier.label), fieldCell(earlier.value), func(label string) Column {
			if c := l.meaning(label); s.console == nil || c.Role != RoleObjective {
				return c
			}
			return Column{Name: label, Role: RoleIgnored}
		})
	}
	for _, field := range l.fields {
		s.Set(row, field.path, fieldCell(field.value), describe)
	}
	if i, found := s.Indexes[s.objective]; found {
		s.Columns[i].always = true
	}
	s.noteFailure(row, l.failure())
	s.readUnits(row)
	s.addRow(row)
	s.lastLine = line.Number
}

// borrowed returns the values since the series' last row that surely belong to the same evaluation as this line.
func (l *labelledLines) borrowed(s *series) (values []earlierValue) {
	if s.console != nil && s.console.Sparse != "" {
		return nil
	}
	counter, counted := l.counter(), false
	for _, earlier := range l.earlier {
		if earlier.line <= s.lastLine || !l.counts(earlier.label) {
			continue
		}
		if counter != nil && string(counter.path) == earlier.label && !bytes.Equal(counter.value, earlier.value) || counter == nil && s.parallel {
			return nil
		}
		counted = true
	}
	for _, earlier := range l.earlier {
		// With no counter to open each evaluation, only the first shows which lines come before the value, and which after.
		_, known := s.Indexes[earlier.label]
		precedes := (known || s.Rows == 0 && !earlier.twice) && l.meaning(earlier.label).Role != RoleObjective &&
			(!earlier.alone || l.isPoint(field{[]byte(earlier.label), earlier.value}))
		if earlier.line > s.lastLine && (counted || precedes) {
			values = append(values, earlier)
		}
	}
	return values
}

// remember keeps the line's values for the rows to come. A counter with a new value opens another evaluation.
func (l *labelledLines) remember(line int) {
	index := func(label []byte) int {
		return slices.IndexFunc(l.earlier, func(e earlierValue) bool { return e.label == string(label) })
	}
	if counter := l.counter(); counter != nil {
		if isInner(string(counter.path)) {
			return
		}
		if i := index(counter.path); i < 0 || !bytes.Equal(l.earlier[i].value, counter.value) {
			l.earlier, l.hasCountedOn = l.earlier[:0], l.hasCountedOn || i >= 0
		}
	}
	for _, field := range l.fields[:min(len(l.fields), manyColumns)] {
		i := index(field.path)
		if i >= 0 || len(l.earlier) == manyColumns {
			l.earlier = slices.Delete(l.earlier, max(i, 0), max(i, 0)+1)
		}
		l.earlier = append(l.earlier, earlierValue{string(field.path), bytes.Clone(field.value), line, len(l.fields) == 1, i >= 0})
	}
}

// isInner reports whether a label counts the steps within one evaluation.
func isInner(label string) bool {
	return strings.EqualFold(label, "epoch") || strings.EqualFold(label, "batch") || strings.EqualFold(label, "fold")
}

// A likeness says how much a series looks like a search.
type likeness uint8

const (
	unlike     likeness = iota
	valuesOnly          // a telling name, which a solver inside the objective might print too
	unnamed             // it is counted or has points, but no telling name
	counted             // a telling name, with iterations or settings
	certain             // a telling name, with trials, generations or points
)

func (s *series) likeness() likeness {
	if s.console != nil {
		return certain
	}
	var objective *Column
	var hasTrials, hasSteps, hasPoint, isTraining, hasTrainingLoss bool
	others := 0
	for i := range s.Columns {
		c := &s.Columns[i]
		if !c.isUsual(s.Rows) {
			if c.Role == RoleTrial && c.finite > 1 {
				return unlike // many rows for each trial
			}
			continue
		}
		chosen := strings.EqualFold(c.Name, strings.TrimSpace(s.Log.Options.Objective()))
		switch {
		case chosen && s.Rows > 0:
			return certain
		case c.Rank > rankHint && c.numbers > 0:
			hasTrainingLoss = hasTrainingLoss || strings.HasPrefix(strings.ToLower(c.Name), "train")
			if objective == nil || c.Rank > objective.Rank {
				objective = c
			}
		case isInner(c.Name) && c.countsUp() && c.rises > 0:
			isTraining = true
		case c.Role == RoleTrial, c.Role == RoleEvaluations, c.Role == roleGeneration:
			hasTrials = true
		case c.Role == roleIteration, c.maybe == roleIndex && c.countsUp():
			hasSteps = true
		case c.holdsLists() && isPointName(c.Name), c.isCoordinate():
			hasPoint = true
		case c.Role == RoleVariable && c.rises+c.falls > 0:
			others++
		}
	}
	isTraining = isTraining || hasTrainingLoss && hasSteps && !hasTrials && !hasPoint
	switch {
	case s.Rows < 2 && (objective == nil || !hasPoint && !hasTrials || summaryLead.MatchString(s.lead) || objective.Rank == rankBest):
		return unlike
	case objective == nil && others > 0 && !isTraining && (hasTrials || hasPoint || hasSteps && s.Rows > 2):
		return unnamed
	case objective == nil, isTraining && objective.Rank != rankBest:
		return unlike
	case hasTrials || hasPoint:
		return certain
	case hasSteps || isTraining || others > 0 && s.Rows > 2:
		return counted
	case objective.rises+objective.falls >= 2 && objective.Rank != rankLikely:
		return valuesOnly
	}
	return unlike
}

// isUsual reports whether a label comes with most rows, and not just from the lines before the first.
func (c *Column) isUsual(rows int) bool {
	seen := c.numbers + c.texts
	return 2*seen > rows || seen > 1 && c.isCoordinate() || c.always
}

// likeliest prefers the series with the most rows. Of those with as many, it takes the one that has gathered the most.
func (l *labelledLines) likeliest() (leader *series, likeness likeness) {
	for _, s := range l.series {
		own := s.likeness()
		if own > likeness || own == likeness && own > unlike && s.outranks(leader) {
			leader, likeness = s, own
		}
	}
	return leader, likeness
}

func (s *series) outranks(other *series) bool {
	if gap := s.Rows - other.Rows; gap > 1 || gap < -1 {
		return gap > 0
	}
	telling := func(s *series) (count int) {
		for i := range s.Columns {
			if c := &s.Columns[i]; c.isUsual(s.Rows) && (c.Rank > rankHint || isPointName(c.Name) || c.Role == RoleVariable && (s.objective != "" || c.isCoordinate())) {
				count++
			}
		}
		return count
	}
	return telling(s) > telling(other) || telling(s) == telling(other) && s.console != nil
}

// qualify takes back from the layout what the series does not bear out.
func (s *series) qualify() {
	layout := &s.Log.Layout
	if i, found := s.Indexes[s.objective]; found && layout.Sparse == "" && s.Columns[i].monotone() && improvementLead.MatchString(s.lead) {
		layout.Sparse = sparseImprovements
	}
	// MATLAB prints a maximized objective in its own sign.
	if i, found := s.Indexes["f"]; found && s.console != nil && s.console.Sparse != "" && s.Columns[i].monotone() && s.Columns[i].falls == 0 {
		layout.Direction = ""
	}
}

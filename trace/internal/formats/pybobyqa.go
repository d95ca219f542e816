package formats

import (
	"bytes"
	"regexp"
	"strconv"

	"dfotui/trace/internal/number"
)

// pyBOBYQA is the INFO log of Py-BOBYQA, DFO-LS and DFO-GN.
var pyBOBYQA = Format{
	Name: "pybobyqa", Aliases: []string{"py-bobyqa", "dfols", "dfo-ls"},
	Stop:   Stop{Signal: "INT", Caveat: "solve() returns nothing when it is interrupted, so the log is the only record of the best point"},
	Claims: func(_ *Log, line *Line) bool { return matchFunctionEval(line) != nil },
	New: func(log *Log) Decoder {
		log.Layout.Objective, log.Layout.Direction = "f", minimize
		return &pyBOBYQADecoder{log: log}
	},
}

var functionEval = regexp.MustCompile(`Function eval (\d+)(?: at point \d+)? has (?:f|obj) = (\S+) at x = *`)

// matchFunctionEval returns the evaluation's number, its value and the rest of the line.
func matchFunctionEval(line *Line) [][]byte {
	if !contains(line.Text, "Function eval ") {
		return nil
	}
	match := functionEval.FindSubmatch(line.Text)
	if match == nil {
		return nil
	}
	rest, _ := after(line.Text, string(match[0]))
	return [][]byte{match[1], match[2], rest}
}

type pyBOBYQADecoder struct {
	log   *Log
	clock clock
	last  Row
	line  int    // of the evaluation whose point is still being read, or 0
	point []byte // NumPy wraps it over lines
}

func (d *pyBOBYQADecoder) Line(line *Line) bool {
	if match := matchFunctionEval(line); match != nil {
		d.finishRow()
		d.beginRow(line, match)
		return true
	}
	if d.line == 0 {
		return false
	}
	if _, numbers := number.List(nil, line.Text); !numbers || len(d.point) > 32*maxColumns {
		return false // another thread's output may come in between
	}
	d.readPoint(line.Text)
	return true
}

func (d *pyBOBYQADecoder) beginRow(line *Line, match [][]byte) {
	count, _ := strconv.Atoi(string(match[0]))
	f, kind := number.Parse(match[1], false)
	switch {
	case kind == number.Text:
		d.log.Skip(line.Number, "f is "+excerpt(string(match[1]))+", which is not a number")
		return
	case count == d.last.Number && (f == d.last.F || count > 1):
		return // two handlers print everything twice
	case count <= d.last.Number:
		d.log.NewRun()
		d.clock = clock{}
	}
	d.last = Row{Number: wholeNumber(float64(count)), F: f, Time: d.clock.at(line.Stamp)}
	d.line, d.point = line.Number, d.point[:0]
	d.readPoint(match[2])
}

func (d *pyBOBYQADecoder) readPoint(text []byte) {
	inside, _, closed := bytes.Cut(text, []byte("]"))
	if d.point = append(append(d.point, ' '), inside...); closed {
		if x, numbers := number.List(nil, d.point); numbers { // from six variables on it is [...]
			d.last.X = d.log.FitPoint(d.line, x)
		}
		d.finishRow()
	}
}

func (d *pyBOBYQADecoder) finishRow() {
	if d.line > 0 {
		d.log.Rows, d.line = append(d.log.Rows, d.last), 0
	}
}

func (d *pyBOBYQADecoder) Flush(final bool) error {
	if final {
		d.finishRow()
	}
	return nil
}

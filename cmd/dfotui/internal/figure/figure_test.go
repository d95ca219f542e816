package figure

import (
	"bytes"
	"encoding/xml"
	"fmt"
	"image/png"
	"io"
	"math"
	"strings"
	"testing"

	"dfotui/engine/monitor"
	"dfotui/engine/study"
	"dfotui/trace"
)

// wordsOf checks that a picture is XML that only draws, and returns its text.
func wordsOf(t *testing.T, svg []byte) string {
	t.Helper()
	if bytes.Contains(svg, []byte("NaN")) || bytes.Contains(svg, []byte("Inf")) {
		t.Error("a coordinate is not finite")
	}
	var words []string
	for decoder := xml.NewDecoder(bytes.NewReader(svg)); ; {
		token, err := decoder.Token()
		if err == io.EOF {
			return strings.Join(words, "|")
		} else if err != nil {
			t.Fatal(err)
		}
		switch token := token.(type) {
		case xml.StartElement:
			if name := token.Name.Local; name != "svg" && name != "g" && name != "path" && name != "text" {
				t.Errorf("the picture holds a <%s>", name)
			}
		case xml.CharData:
			words = append(words, strings.TrimSpace(string(token)))
		}
	}
}

func wantWords(t *testing.T, svg []byte, wanted ...string) {
	t.Helper()
	words := wordsOf(t, svg)
	for _, want := range wanted {
		if !strings.Contains(words, want) {
			t.Errorf("%q is not among %s", want, words)
		}
	}
}

const markup, markupAsText = "<script>&\"\x1b[2J\x00\uffff</script>", `<script>&"</script>`

var sampleProfile = study.Profile{Title: "Profile", XLabel: "ratio", YLabel: "solved", From: 1, To: 10, Log: true, Curves: []study.Curve{
	{Name: markup, Measures: []float64{1, 2, 50}, Runs: 4}, {Name: "never", Runs: 4},
}}

func TestProfilesHaveAxesAndALegendOfPlainText(t *testing.T) {
	var out bytes.Buffer
	if err := Profiles(&out, []study.Profile{sampleProfile}, SVG); err != nil {
		t.Fatal(err)
	}
	wantWords(t, out.Bytes(), "Profile", "ratio", "solved (%)", markupAsText, "never", "|100|")
}

func TestProfilesAsPNG(t *testing.T) {
	var out bytes.Buffer
	if err := Profiles(&out, []study.Profile{sampleProfile}, PNG); err != nil {
		t.Fatal(err)
	}
	if size, err := png.DecodeConfig(&out); err != nil || size.Width < 800 {
		t.Errorf("got %+v, %v", size, err)
	}
}

func TestProfilesThatCannotBeDrawnAreRefused(t *testing.T) {
	for _, profiles := range [][]study.Profile{nil, {{To: 1, Log: true}}, {{From: 1, To: 1}}, {{To: math.Inf(1)}}, make([]study.Profile, 1000)} {
		if Profiles(io.Discard, profiles, SVG) == nil {
			t.Errorf("%d profiles were drawn", len(profiles))
		}
	}
}

func snapshotOf(withPoints bool, values ...float64) *monitor.Snapshot {
	m := monitor.New(monitor.Options{})
	for i, f := range values {
		eval := &trace.Eval{F: trace.Float(f)}
		if withPoints {
			eval.X = []float64{1 / float64(i+1)}
		}
		m.Add(eval)
	}
	return m.Snapshot()
}

func TestEveryRunGetsFourLabelledCharts(t *testing.T) {
	converging := make([]float64, 3000)
	for i := range converging {
		converging[i] = -5 + 1/float64(1+i*i) + 1e-3*math.Sin(float64(i*i))
	}
	for _, values := range [][]float64{converging, {1}, {0, 0, 0, 0}, {1e299, math.NaN(), 1e-300, -1e299}, {1.7e308, -1.7e308}, {5e-324, 0}} {
		for _, withPoints := range []bool{true, false} {
			var out bytes.Buffer
			if err := Run(&out, snapshotOf(withPoints, values...), markup, SVG); err != nil {
				t.Fatal(err)
			}
			wantWords(t, out.Bytes(), markupAsText, "Best value", "Noise level", "Sample size", "Stopping tests", "|evaluation|", "best so far")
		}
	}
	if Run(io.Discard, snapshotOf(true, math.NaN()), "", SVG) == nil {
		t.Error("a run with no value was drawn")
	}
}

func TestOutputsGetATradeOffEvenIfNoneIsFeasible(t *testing.T) {
	drawn := func(limit float64, several bool, stresses ...float64) []byte {
		layout := trace.Layout{Objective: "mass", Requirements: trace.Requirements{{Output: markup, Limit: limit}}}
		if several {
			layout.Objectives = []trace.Objective{{Name: "mass"}, {Name: markup, Direction: trace.Maximize}}
		}
		batch := trace.Batch{Layout: layout}
		for i, stress := range stresses {
			batch.Records = append(batch.Records, &trace.Eval{F: trace.Float(9 - i), Outputs: trace.Outputs{{Name: markup, Value: stress}}})
		}
		m := monitor.New(monitor.Options{})
		m.AddBatch(batch)
		var out bytes.Buffer
		if err := Run(&out, m.Snapshot(), "beams", SVG); err != nil {
			t.Fatal(err)
		}
		return out.Bytes()
	}
	wantWords(t, drawn(2.5, false, -1, 2, 3), "mass against "+markupAsText, "front, as seen: 2", "<= 2.5", "breaks a requirement", "|-1|")
	wantWords(t, drawn(0, false, 1, 2, 3), "none feasible", "the nearest")
	wantWords(t, drawn(9, true, 1, 2, 3), "on mass only", "(higher is better)", "front, as seen: 1")
	for _, stresses := range [][]float64{{0}, {1e9, 1e9 + 1e-6}, {1.7e308, -1.7e308}, {5e-324, 0}, {1e-300, 1e-300, 1e-299, 1e308}, {1e308}} {
		t.Run(fmt.Sprint(stresses), func(t *testing.T) { wantWords(t, drawn(math.MaxFloat64, false, stresses...), "mass against") })
	}
}

func TestImportedEvaluationsAreMarked(t *testing.T) {
	m := monitor.New(monitor.Options{})
	for i := range 5 {
		m.Add(&trace.Eval{F: trace.Float(9 - i), Imported: i < 3})
	}
	var out bytes.Buffer
	if err := Run(&out, m.Snapshot(), "", SVG); err != nil {
		t.Fatal(err)
	}
	wantWords(t, out.Bytes(), "imported up to here")
}

package chart

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/charmbracelet/x/ansi"
	"pgregory.net/rapid"

	"dfotui/internal/property"
	"dfotui/themes"
	"dfotui/tui/internal/canvas"
)

// source bins values, repeating them where there are fewer than columns.
func source(values ...float64) Source {
	return func(columns int) []Bin {
		bins := make([]Bin, columns)
		for x := range bins {
			from := x * len(values) / columns
			bins[x] = Bin{Min: values[from], Max: values[from], Last: values[from]}
			for _, value := range values[from:max((x+1)*len(values)/columns, from)] {
				bins[x] = Bin{Min: min(bins[x].Min, value), Max: max(bins[x].Max, value), Last: value}
			}
		}
		return bins
	}
}

func draw(c Chart, width, height int) string {
	return render(func(area canvas.Area) { c.Draw(area) }, width, height)
}

func render(draw func(canvas.Area), width, height int) string {
	area := canvas.New(width, height, false)
	draw(area)
	return ansi.Strip(area.Render(themes.New(themes.Mono, themes.Terminal{})))
}

func expect(t *testing.T, got, want string) {
	t.Helper()
	want = strings.TrimPrefix(want, "\n")
	if got != want {
		t.Errorf("got:\n%s\nwant:\n%s", got, want)
	}
}

func TestLogAxisFallsOnDecades(t *testing.T) {
	c := Chart{Y: Axis{Log: true}, X: Span{To: 1200}, Lines: []Line{{Bins: source(1000, 100, 10, 10)}}}
	expect(t, draw(c, 32, 6), `
 1e+3 ┤──────╮
      │      │
  100 ┤      ╰─────╮
      │            │
   10 ┤            ╰───────────
       0       500        1,200`)
}

func TestOneSpikeInAMillionStaysVisible(t *testing.T) {
	values := make([]float64, 1_000_000)
	values[612_345] = 10
	expect(t, draw(Chart{Lines: []Line{{Bins: source(values...)}}}, 18, 3), `
   10 ┤      ·
    5 ┤
    0 ┤──────────`)
}

func TestOnlyValuesWithinTheLimitTouchItsLine(t *testing.T) {
	c := Chart{Y: Axis{Log: true, Limit: true, Edge: 1, Floor: 0.01}, X: Span{To: 4}, Lines: []Line{{Bins: source(1e6, 1.01, 1, 0), Label: "φ1"}}}
	expect(t, draw(c, 27, 6), `
 1e+6 ┤────╮
 1e+4 ┤    │
 100× ┤    ╰───╮
limit ┤╌╌╌╌╌╌╌╌╰───╮╌╌╌
0.01× ┤            ╰─── φ1
       0              4`)
}

func TestNoValuesAreExplained(t *testing.T) {
	if got := draw(Chart{Lines: []Line{{Bins: source(math.NaN())}}, Empty: "none yet"}, 30, 5); !strings.Contains(got, "none yet") {
		t.Errorf("got:\n%s", got)
	}
}

func TestAPlaceAtInfinityIsLeftOut(t *testing.T) {
	at := math.Inf(1)
	c := Chart{X: Span{To: at}, Lines: []Line{{Bins: source(1, 2)}}, Cursor: &at, Marks: []Mark{{At: at, Label: "here"}}}
	if got := draw(c, 30, 6); strings.Contains(got, "●") || strings.Contains(got, "here") || !strings.Contains(got, "╯") {
		t.Errorf("got:\n%s", got)
	}
}

func TestASpanMayBeLongerThanTheLargestNumber(t *testing.T) {
	span := Span{From: -1.7e308, To: 1.7e308}
	for at, want := range map[float64]int{span.From: 0, 0: 4, 1e308: 7, span.To: 9} {
		if got, shown := span.column(at, 10); got != want || !shown {
			t.Errorf("%g is in column %d (shown: %v), not %d", at, got, shown, want)
		}
	}
}

func TestAnyValuesCanBeDrawnAtAnySize(t *testing.T) {
	number := rapid.OneOf(rapid.Float64(), rapid.SampledFrom([]float64{0, 1, 1 + 1e-15, -1, 5e-324, 1e-300, 1e300,
		math.MaxFloat64, -math.MaxFloat64, math.NaN(), math.Inf(1), math.Inf(-1)}))
	property.Check(t, func(t *rapid.T) {
		values := rapid.SliceOfN(number, 1, 6).Draw(t, "values")
		axis := rapid.SampledFrom([]Axis{{}, {Whole: true}, {Log: true}, {Log: true, Down: true, Floor: 1e-3},
			{Log: true, Limit: true, Floor: 0.01, Ceiling: 1e6}}).Draw(t, "axis")
		at := number.Draw(t, "at")
		span := Span{From: number.Draw(t, "from"), To: number.Draw(t, "to"), End: number.Draw(t, "end"), Seconds: rapid.Bool().Draw(t, "seconds")}
		width, height := rapid.IntRange(0, 60).Draw(t, "width"), rapid.IntRange(0, 20).Draw(t, "height")
		c := Chart{Y: axis, X: span,
			Lines: []Line{{Bins: source(values...), Label: "a"}}, Scatter: source(at), Band: &Band{High: at},
			Marks: []Mark{{At: at, Label: "here"}}, Cursor: &at}
		if rapid.Bool().Draw(t, "fan") {
			outlook := Outlook{From: values[0], Median: at, Far: number.Draw(t, "far"), Real: number.Draw(t, "real")}
			c.Fan = &Fan{At: func(float64) Outlook { return outlook }}
		}
		cloud := Cloud{Y: axis, X: span, Chosen: Point{at, values[0]}, Bands: []Band{{Low: values[0], High: at}}}
		for _, value := range values {
			cloud.Points = append(cloud.Points, slices.Repeat([]Point{{value, at}, {at, value}, {span.To, value}}, 20)...)
		}
		front := Front{Under: []Layer{{Points: cloud.Points, Glyph: '·'}}}
		for _, value := range slices.Sorted(slices.Values(values)) {
			if !math.IsNaN(value) && !math.IsInf(value, 0) {
				front.Steps = append(front.Steps, Point{value, value})
				front.X = Range{Low: front.Steps[0].X, High: value, Log: axis.Log && front.Steps[0].X > 0, Limits: []float64{at}}
			}
		}
		front.Y = front.X
		for _, got := range []string{draw(c, width, height), render(cloud.Draw, width, height), render(front.Draw, width, height)} {
			if strings.Contains(got, "NaN") || strings.Contains(got, "Inf") {
				t.Fatalf("got:\n%s", got)
			}
		}
		if spark := Sparkline(source(values...)(8), axis); len([]rune(spark)) != 8 {
			t.Fatalf("got the sparkline %q", spark)
		}
	})
}

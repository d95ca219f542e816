package number

import (
	"math"
	"math/big"
	"math/rand/v2"
	"slices"
	"strconv"
	"testing"
)

func checkScan(t *testing.T, text string) {
	t.Helper()
	got, length := Scan([]byte(text))
	if length == 0 {
		return
	}
	if want, _ := strconv.ParseFloat(text[:length], 64); math.Float64bits(got) != math.Float64bits(want) {
		t.Fatalf("%q is read as %v, want %v", text[:length], got, want)
	}
}

func TestScanAgreesWithStrconv(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 50_000 {
		x := random.NormFloat64() * math.Pow(10, float64(random.IntN(200)-100))
		checkScan(t, strconv.FormatFloat(x, "efg"[random.IntN(3)], random.IntN(22)-1, 64))
		// Rounding is hardest just beside the middle of two floats.
		middle := new(big.Float).SetPrec(60).SetFloat64(x)
		middle.Add(middle, big.NewFloat(math.Nextafter(x, 0))).Quo(middle, big.NewFloat(2))
		checkScan(t, middle.Text('e', 18))
		checkScan(t, strconv.FormatUint(1<<53+random.Uint64N(1<<56), 10)+[]string{"", ".0", ".5", "0e-1"}[random.IntN(4)])
	}
}

func TestScanStopsAtTheEndOfTheNumber(t *testing.T) {
	for text, want := range map[string]int{"": 0, "-": 0, ".": 0, "e5": 0, "1,2": 1, "1.e": 2, "-.5e+": 3, "+1E+2x": 5, "0.12345678:9": 10, "0.1234567/99": 9} {
		if _, length := Scan([]byte(text)); length != want {
			t.Errorf("%q: %d bytes, want %d", text, length, want)
		}
	}
}

func TestParseReadsEverySpelling(t *testing.T) {
	for want, spellings := range map[float64][]string{
		1234.5: {" 1234.5\t", "1.2345D+03", "1.2345q3", "1,234.5", "1.234,5", "1234,5", "1 234,5", "1'234.5", "1\u202f234.5", "１２３４.５",
			"np.float64(1234.5)", "tensor([1234.5], device='cuda:0')", "[1234.5]", `"1234.5"`, "Decimal('1234.5')"},
		1e-100:       {"1.0-100", "1,0E-100", "0.1-099"},
		-1234567:     {"-1,234,567", "−1.234.567"},
		math.Inf(1):  {"inf", "+Infinity", "INF", "1.#INF00", "∞", ".inf", "1e999"},
		math.Inf(-1): {"-Inf", "-1.#INF", "np.float32(-inf)"},
	} {
		for _, text := range spellings {
			if got, kind := Parse([]byte(text), false); got != want || kind != Numeric {
				t.Errorf("%q is %v, want %v", text, got, want)
			}
		}
	}
	for want, spellings := range map[Kind][]string{
		Numeric: {"nan", "-nan", "NaN", "-nan(ind)", "1.#QNAN0", "-1.#IND", "NaNQ", "*******"},
		Blank:   {"", " ", "-", "None", "null", "NA", "n/a", "#N/A", "#DIV/0!"},
		Text:    {"1-100", "2024-01-31", "10:00:00", "1.2.3", "1,23,4", "1 2", "[1, 2]", "[1,234]", "12 kg", "0x10", "1_000", "e", "1d", "information"},
	} {
		for _, text := range spellings {
			if got, kind := Parse([]byte(text), false); !math.IsNaN(got) || kind != want {
				t.Errorf("%q is %v of kind %d, want NaN of kind %d", text, got, kind, want)
			}
		}
	}
}

func TestOnlyDoubtfulNumbersDependOnTheDecimalMark(t *testing.T) {
	for text, want := range map[string][2]float64{"1,234": {1234, 1.234}, "1.234": {1.234, 1234}, "0.123": {0.123, 0.123}, "0,123": {0.123, 0.123}, "1.234e2": {123.4, 123.4}, "12": {12, 12}} {
		point, _ := Parse([]byte(text), false)
		comma, _ := Parse([]byte(text), true)
		if [2]float64{point, comma} != want {
			t.Errorf("%q is %v and %v, want %v", text, point, comma, want)
		}
	}
}

func TestList(t *testing.T) {
	for _, text := range []string{"1 -2.5", "[1., -2.5]", "(1; -2.5D0)", "array([ 1. , -2.5], dtype=float32)", "[np.float64(1.0), np.float64(-2.5)]"} {
		if got, ok := List(nil, []byte(text)); !ok || !slices.Equal(got, []float64{1, -2.5}) {
			t.Errorf("%q is %v", text, got)
		}
	}
	if _, ok := List(nil, []byte("[1 ... 2]")); ok {
		t.Error("an elided list is read")
	}
}

func FuzzNumber(f *testing.F) {
	for _, seed := range []string{"-1.5e-3", "9007199254740993", "0.000000000000000000001234567890123456789", "1.234,5", "array([1, f(2)])"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		checkScan(t, text)
		List(nil, []byte(text))
		if value, kind := Parse([]byte(text), true); kind != Numeric && !math.IsNaN(value) {
			t.Errorf("%q is no number, and is %v", text, value)
		}
	})
}

package record

import (
	"encoding/json"
	"math"
	"slices"
	"strings"
	"testing"
)

func TestRequirementsAsPeopleWriteThem(t *testing.T) {
	for text, want := range map[string]string{
		"stress<=200":                    "stress <= 200",
		"200 ≥ stress":                   "stress <= 200",
		"0.1 <= sag < 8e-1":              "sag >= 0.1, sag < 0.8",
		"yield >= 95%":                   "yield >= 0.95",
		"a<=1,b>=-2; c<3 and val loss>0": "a <= 1, b >= -2, c < 3, val loss > 0",
		"v(a,b) <= 1, 2 <= σ":            "v(a,b) <= 1, σ >= 2",
		"c1 <= inf":                      "c1 <= +Inf",
		"None":                           "none",
	} {
		if got, err := ParseRequirements(text); err != nil || got.String() != want {
			t.Errorf("%q gave %v (%v), want %s", text, got, err, want)
		}
	}
	for text, cause := range map[string]string{
		"stress":          "is not a requirement",
		"gain = 10":       "give a range",
		"a <= b":          "plain number",
		"mass <= 1,000":   "plain number",
		"f3db >= 1meg":    "plain number",
		"a <= 1 <= b":     "two outputs",
		"a >= 2, a <= 1":  "no value meets both",
		"1 <= 2":          "plain number",
		"a <= nan":        "plain number",
		" ":               "no requirement",
		"a <= 1 b <= 2":   "plain number",
		"1 < a < 2 < b<3": "is not a requirement",
	} {
		if got, err := ParseRequirements(text); err == nil || !strings.Contains(err.Error(), cause) {
			t.Errorf("%q gave %v (%v), want an error with %q", text, got, err, cause)
		}
	}
}

func TestAStrictLimitLeavesItselfOut(t *testing.T) {
	limits, _ := ParseRequirements("errors < 1, ok >= 1")
	if limits[0].Holds(1) || !limits[0].Holds(0) || !limits[1].Holds(1) || limits[1].Holds(math.NaN()) {
		t.Errorf("%v hold wrongly at their limits", limits)
	}
}

func TestSums(t *testing.T) {
	outputs := Outputs{{"mass", 2}, {"sag", 0.5}, {"val-loss", 7}, {"v(out)", 3}}
	for text, want := range map[string]float64{
		"mass": 2, "mass + 10*sag": 7, "-mass": -2, "mass/4 - 2 sag": -0.5, "1e1*sag+mass*2": 9,
		"val-loss": 7, "mass-sag": 1.5, "v(out)": 3, `2*"v(out)" − mass`: 4,
	} {
		sum, err := ParseSum(text)
		if got, missing := sum.Of(outputs); err != nil || got != want || missing != "" {
			t.Errorf("%q gave %v, missing %q (%v), want %v", text, got, missing, err, want)
		}
	}
	for _, text := range []string{"mass*sag", "mass^2", "mass + ", "mass / sag", "mass + sag/0"} {
		sum, err := ParseSum(text)
		if _, missing := sum.Of(outputs); err == nil && missing == "" {
			t.Errorf("%q was given a value", text)
		}
	}
}

func TestOutputsAndPointsAsJSON(t *testing.T) {
	text, _ := json.Marshal(Outputs{{"z", 1e-300}, {`a"`, math.Inf(1)}})
	var back Outputs
	if err := json.Unmarshal(text, &back); err != nil || !slices.Equal(back.Names(), []string{"z", `a"`}) || back[0].Value != 1e-300 || !math.IsNaN(back[1].Value) {
		t.Errorf("%s read back as %v (%v)", text, back, err)
	}
	space := Space{{Name: "n"}, {Name: "wood", Choices: &Choices{"oak", "7"}}, {Name: "unset"}}
	if got := string(space.JSON(Point{3e6, 1, math.NaN()})); got != `{"n":3000000,"wood":"7"}` {
		t.Errorf("got %s", got)
	}
}

func FuzzRequirements(f *testing.F) {
	f.Add("0.1 <= sag < 8e-1, v(a,b) ≥ 5%; c<3")
	f.Fuzz(func(t *testing.T, text string) {
		all, _ := ParseRequirements(text)
		for _, requirement := range all {
			var back Requirement
			if err := back.UnmarshalText([]byte(requirement.String())); err != nil || back != requirement {
				t.Fatalf("%q read back as %v (%v)", requirement, back, err)
			}
		}
	})
}

func FuzzSum(f *testing.F) {
	f.Add(`mass + 10*sag - "v(out)"/2`)
	f.Fuzz(func(t *testing.T, text string) {
		sum, err := ParseSum(text)
		var outputs Outputs
		for _, name := range sum.Outputs() {
			outputs.Set(name, 0)
		}
		if value, missing := sum.Of(outputs); err == nil && (value != 0 || missing != "") {
			t.Fatalf("%q of zeros is %v, missing %q", text, value, missing)
		}
	})
}

package record

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
)

// Settings are the choices that a run is judged by. A field at its zero value is
// not set, so the same type holds a whole configuration or one change to it.
type Settings struct {
	Phi1     *Threshold  `json:"phi1,omitempty"`
	Phi2     *Threshold  `json:"phi2,omitempty"`
	Phi3     *Threshold  `json:"phi3,omitempty"`
	Phi4     *Threshold  `json:"phi4,omitempty"`
	Noise    *GivenNoise `json:"noise,omitempty"`
	AutoStop AutoStop    `json:"auto_stop,omitempty"`
	// Worth is the smallest gain, in the units of f, that is worth running on for Horizon; 0 for none.
	Worth   *float64 `json:"worth,omitempty"`
	Horizon *Horizon `json:"horizon,omitempty"`
	Target  *Target  `json:"target,omitempty"`
	// Require replaces the user's earlier requirements; an empty list lifts them. A log's own stay, unless one is on the same output and side.
	Require *Requirements `json:"require,omitempty"`
}

// DefaultSettings has the recommended thresholds (Larson 2012, table 5.1), a noise level that is
// estimated, and no auto-stop. What it leaves nil means the same as its zero value.
func DefaultSettings() Settings {
	return Settings{
		Phi1:     &Threshold{Kappa: Window{Count: 20, PerVariable: true}, Mu: 0.01},
		Phi2:     &Threshold{Kappa: Window{Count: 10, PerVariable: true}, Mu: 10},
		Phi3:     &Threshold{Kappa: Window{Count: 1, PerVariable: true}, Mu: 1e-7},
		Phi4:     &Threshold{Kappa: Window{Count: 20, PerVariable: true}, Mu: 1e-7, Off: true},
		Noise:    &GivenNoise{},
		AutoStop: AutoStopOff,
	}
}

// Thresholds gives the fields of φ1 to φ4 in order, to read or to set.
func (s *Settings) Thresholds() [4]**Threshold {
	return [4]**Threshold{&s.Phi1, &s.Phi2, &s.Phi3, &s.Phi4}
}

// With returns s with every field that change sets replaced.
func (s Settings) With(change Settings) Settings {
	for i, field := range s.Thresholds() {
		next := *change.Thresholds()[i]
		switch {
		case next == nil:
		case next.onlyOff() && *field != nil:
			*field = &Threshold{Kappa: (*field).Kappa, Mu: (*field).Mu, Off: true}
		default:
			*field = next
		}
	}
	s.Noise = cmp.Or(change.Noise, s.Noise)
	s.AutoStop = cmp.Or(change.AutoStop, s.AutoStop)
	s.Worth = cmp.Or(change.Worth, s.Worth)
	s.Horizon = cmp.Or(change.Horizon, s.Horizon)
	s.Target = cmp.Or(change.Target, s.Target)
	s.Require = cmp.Or(change.Require, s.Require)
	return s
}

// String lists the fields that are set, as `dfotui ctl set` takes them.
func (s Settings) String() string {
	var parts []string
	for i, field := range s.Thresholds() {
		if *field != nil {
			parts = append(parts, fmt.Sprintf("phi%d=%s", i+1, *field))
		}
	}
	if s.Noise != nil {
		parts = append(parts, s.Noise.String())
	}
	if s.AutoStop != "" {
		parts = append(parts, "auto-stop="+string(s.AutoStop))
	}
	if s.Worth != nil {
		parts = append(parts, fmt.Sprintf("worth=%g", *s.Worth))
	}
	if s.Horizon != nil {
		parts = append(parts, "horizon="+s.Horizon.String())
	}
	if s.Target != nil {
		parts = append(parts, "target="+s.Target.String())
	}
	if s.Require != nil {
		parts = append(parts, "require='"+s.Require.String()+"'")
	}
	return strings.Join(parts, " ")
}

// GivenNoise is a noise level that the user knows: the standard deviation of one
// call, in the units of f or as a share of |f|. With both at 0, the level is estimated.
type GivenNoise struct {
	Abs float64 `json:"abs,omitempty"`
	Rel float64 `json:"rel,omitempty"`
}

// At is the absolute level where the objective is f, or 0 if none is given.
func (g GivenNoise) At(f float64) float64 {
	if g.Rel > 0 && g.Abs == 0 {
		return g.Rel * math.Abs(f)
	}
	return g.Abs
}

func (g GivenNoise) String() string {
	switch {
	case g.Abs > 0:
		return fmt.Sprintf("noise-abs=%g", g.Abs)
	case g.Rel > 0:
		return fmt.Sprintf("noise-rel=%g", g.Rel)
	}
	return "noise=auto"
}

// AutoStop names what may end a run with nobody watching: nothing, the verdict,
// any enabled test, or one test by its name ("phi1" to "phi4").
type AutoStop string

// The modes that do not name one test.
const (
	AutoStopOff     AutoStop = "off"
	AutoStopVerdict AutoStop = "verdict"
	AutoStopAny     AutoStop = "any"
)

// ParseAutoStop reads a mode as the user types it.
func ParseAutoStop(text string) (AutoStop, error) {
	modes := []string{"off", "verdict", "any", "phi1", "phi2", "phi3", "phi4"}
	if mode := strings.ToLower(strings.TrimSpace(text)); slices.Contains(modes, mode) {
		return AutoStop(mode), nil
	}
	return "", fmt.Errorf("%q is not a way to stop; use one of %s", text, strings.Join(modes, ", "))
}

// Threshold is the setting of one stopping test. A test that is off is still
// computed and shown, but stops nothing. Its text is "20n,0.01", "20n,0.01,off",
// or "off" to keep the κ and μ in force.
type Threshold struct {
	Kappa Window
	Mu    float64
	Off   bool
}

func (t Threshold) onlyOff() bool { return t.Off && t.Kappa.Count == 0 }

func (t Threshold) String() string {
	switch {
	case t.onlyOff():
		return "off"
	case t.Off:
		return fmt.Sprintf("%s,%g,off", t.Kappa, t.Mu)
	}
	return fmt.Sprintf("%s,%g", t.Kappa, t.Mu)
}

// MarshalText writes the form that the flags take.
func (t Threshold) MarshalText() ([]byte, error) { return []byte(t.String()), nil }

// UnmarshalText reads the form that the flags take.
func (t *Threshold) UnmarshalText(data []byte) error {
	text := strings.ToLower(strings.ReplaceAll(string(data), " ", ""))
	if text == "off" {
		*t = Threshold{Off: true}
		return nil
	}
	text, off := strings.CutSuffix(text, ",off")
	kappaText, muText, found := strings.Cut(text, ",")
	if !found {
		return fmt.Errorf("%q is not a threshold; give a window and a tolerance, as in 20n,0.01, or off", data)
	}
	kappa, err := ParseWindow(kappaText)
	if err != nil {
		return err
	}
	mu, err := strconv.ParseFloat(muText, 64)
	if err != nil || mu < 0 || !Float(mu).Finite() {
		return fmt.Errorf("%q is not a tolerance; give a number that is 0 or more, as in 0.01", muText)
	}
	*t = Threshold{Kappa: kappa, Mu: mu, Off: off}
	return nil
}

// maxWindow keeps Count·n far from overflow.
const maxWindow = 100_000_000

// Window is κ: a number of evaluations, or that many for each variable.
type Window struct {
	Count       int
	PerVariable bool
}

// ParseWindow reads "200", "20n" or "n".
func ParseWindow(text string) (Window, error) {
	digits, perVariable := strings.CutSuffix(strings.ToLower(strings.TrimSpace(text)), "n")
	if digits == "" && perVariable {
		digits = "1"
	}
	count, err := strconv.Atoi(digits)
	if err != nil || count < 1 || count > maxWindow || count == 1 && !perVariable {
		return Window{}, fmt.Errorf("%q is not a window; give 2 to %d evaluations, as in 200, or a number for each variable, as in 20n", text, maxWindow)
	}
	return Window{Count: count, PerVariable: perVariable}, nil
}

// Size is κ for dim variables. It is at least 2, since one value agrees with itself.
func (w Window) Size(dim int) int {
	if w.PerVariable {
		return max(2, w.Count*dim)
	}
	return max(2, w.Count)
}

func (w Window) String() string {
	switch {
	case !w.PerVariable:
		return strconv.Itoa(w.Count)
	case w.Count == 1:
		return "n"
	}
	return strconv.Itoa(w.Count) + "n"
}

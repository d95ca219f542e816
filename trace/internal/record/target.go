package record

import (
	"fmt"
	"strconv"
	"strings"
)

// A Target is a true value of the objective that is good enough to stop at. Its text is a number, or "off".
type Target struct {
	Value float64
	Off   bool
}

func (t Target) String() string {
	if t.Off {
		return "off"
	}
	return strconv.FormatFloat(t.Value, 'g', -1, 64)
}

// MarshalText writes the form that the flag takes.
func (t Target) MarshalText() ([]byte, error) { return []byte(t.String()), nil }

// UnmarshalText reads the form that the flag takes.
func (t *Target) UnmarshalText(data []byte) error {
	text := strings.ToLower(strings.TrimSpace(string(data)))
	if text == "off" || text == "none" {
		*t = Target{Off: true}
		return nil
	}
	value, err := strconv.ParseFloat(text, 64)
	if err != nil || !Float(value).Finite() {
		return fmt.Errorf("%.40q is not a target; give a value of the objective, as in 0.95, or off", data)
	}
	*t = Target{Value: value}
	return nil
}

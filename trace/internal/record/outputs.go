package record

import (
	"bytes"
	"encoding/json"
	"errors"
	"math"
)

// MaxOutputs is the most outputs that a run may have. The monitor keeps a column for each.
const MaxOutputs = 200

// Output is one named result of a call.
type Output struct {
	Name  string
	Value float64 // NaN if it is unknown
}

// Outputs are the results of one call or evaluation, in the order that they were given. They are a JSON object in a trace.
type Outputs []Output

// Value returns the output of that name, or NaN if there is none.
func (o Outputs) Value(name string) (value float64, found bool) {
	for _, output := range o {
		if output.Name == name {
			return output.Value, true
		}
	}
	return math.NaN(), false
}

// Set gives an output its value, and adds it if it is new.
func (o *Outputs) Set(name string, value float64) {
	for i := range *o {
		if (*o)[i].Name == name {
			(*o)[i].Value = value
			return
		}
	}
	*o = append(*o, Output{name, value})
}

// Names lists the outputs.
func (o Outputs) Names() []string {
	var names []string
	for _, output := range o {
		names = append(names, output.Name)
	}
	return names
}

// MarshalJSON writes null for a value that is not finite.
func (o Outputs) MarshalJSON() ([]byte, error) {
	var members object
	for _, output := range o {
		value, _ := Float(output.Value).MarshalJSON()
		members.add(output.Name, value)
	}
	return members.text(), nil
}

// UnmarshalJSON keeps the order of the members.
func (o *Outputs) UnmarshalJSON(data []byte) error {
	decoder := json.NewDecoder(bytes.NewReader(data))
	switch opening, err := decoder.Token(); {
	case err != nil || opening == nil:
		return err
	case opening != json.Delim('{'):
		return errors.New("the outputs are not an object of numbers by name")
	}
	for *o = nil; decoder.More(); {
		name, err := decoder.Token()
		if err != nil {
			return err
		}
		var value Float
		if err := decoder.Decode(&value); err != nil {
			return err
		}
		*o = append(*o, Output{name.(string), float64(value)}) // a key is always a string
	}
	return nil
}

// Objective is one of several outputs that a study optimizes.
type Objective struct {
	Name      string    `json:"name"`
	Direction Direction `json:"direction"`
}

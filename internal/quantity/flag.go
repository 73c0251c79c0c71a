package quantity

import "strconv"

// Flag is a command-line flag that takes a quantity.
type Flag struct {
	value *float64
	unit  Unit
}

// NewFlag returns a flag that stores into value, which also gives its default.
func NewFlag(value *float64, unit Unit) Flag { return Flag{value: value, unit: unit} }

// Set implements pflag.Value.
func (f Flag) Set(text string) error {
	value, err := Parse(text, f.unit)
	if err == nil {
		*f.value = value
	}
	return err
}

// String implements pflag.Value.
func (f Flag) String() string {
	if *f.value == 0 {
		return "0"
	}
	return strconv.FormatFloat(*f.value, 'g', -1, 64) + string(f.unit)
}

// Type implements pflag.Value, and names the value in help.
func (f Flag) Type() string {
	switch f.unit {
	case Second:
		return "time"
	case Plain:
		return "number"
	}
	return "quantity"
}

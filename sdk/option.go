package sdk

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"
)

// OptionType is the type of an option's values.
type OptionType string

// The types of option.
const (
	OptionInt    OptionType = "int"
	OptionFloat  OptionType = "float"
	OptionBool   OptionType = "bool"
	OptionString OptionType = "string"
)

// An Option is a setting of a component. Values are written as users type
// them, so that "inf" needs no special case in any format.
type Option struct {
	Name    string     `json:"name"`
	Type    OptionType `json:"type"`
	Default string     `json:"default"`
	// Min and Max bound a number, inclusively. Empty means no bound.
	Min string `json:"min,omitempty"`
	Max string `json:"max,omitempty"`
	// Choices, if not empty, lists the values that a string may take.
	Choices []string `json:"choices,omitempty"`
	Help    string   `json:"help"`
	// File reports that the value names a file. A problem file gives it relative to itself.
	File bool `json:"file,omitempty"`
	// RunsCode reports that a value can make the component run code, as loading a
	// pickle does. The host then takes none from a problem file or a saved run,
	// which may come from someone else.
	RunsCode bool `json:"runs_code,omitempty"`
}

// Options holds a checked value for every option that a component describes.
// Each getter returns the zero value for a name that is not described.
type Options map[string]string

// Int returns the value of an [OptionInt].
func (o Options) Int(name string) int {
	v, _ := strconv.Atoi(o[name])
	return v
}

// Float returns the value of an [OptionFloat].
func (o Options) Float(name string) float64 {
	v, _ := strconv.ParseFloat(o[name], 64)
	return v
}

// Bool returns the value of an [OptionBool].
func (o Options) Bool(name string) bool {
	v, _ := strconv.ParseBool(o[name])
	return v
}

// Resolve checks the given values against the component's options, and fills
// in the defaults of the rest.
func (info Info) Resolve(given map[string]string) (Options, error) {
	resolved := make(Options, len(info.Options))
	known := 0
	for _, option := range info.Options {
		value, ok := given[option.Name]
		if ok {
			known++
		} else {
			value = option.Default
		}
		if !option.allows(value) {
			return nil, fmt.Errorf("option %q of %s %s cannot be %q; give %s",
				option.Name, info.Kind, info.Name, value, option.Allowed())
		}
		resolved[option.Name] = value
	}
	if known == len(given) {
		return resolved, nil
	}
	for _, name := range slices.Sorted(maps.Keys(given)) {
		if _, ok := resolved[name]; ok {
			continue
		}
		cure := "it takes none"
		if len(resolved) > 0 {
			cure = "its options are " + strings.Join(slices.Sorted(maps.Keys(resolved)), ", ")
		}
		return nil, fmt.Errorf("%s %s has no option %q; %s", info.Kind, info.Name, name, cure)
	}
	return resolved, nil
}

// Allowed describes the option's values in words, as in "a number from 0 to 1".
func (o Option) Allowed() string {
	noun := "a number"
	switch o.Type {
	case OptionBool:
		return "true or false"
	case OptionString:
		if len(o.Choices) == 0 {
			return "any text"
		}
		return "one of " + strings.Join(o.Choices, ", ")
	case OptionInt:
		noun = "a whole number"
	case OptionFloat:
	}
	switch {
	case o.Min != "" && o.Max != "":
		return fmt.Sprintf("%s from %s to %s", noun, o.Min, o.Max)
	case o.Min != "":
		return fmt.Sprintf("%s of at least %s", noun, o.Min)
	case o.Max != "":
		return fmt.Sprintf("%s of at most %s", noun, o.Max)
	}
	return noun
}

func (o Option) allows(value string) bool {
	switch o.Type {
	case OptionBool:
		_, err := strconv.ParseBool(value)
		return err == nil
	case OptionString:
		return len(o.Choices) == 0 || slices.Contains(o.Choices, value)
	case OptionInt:
		_, err := strconv.Atoi(value)
		return err == nil && o.inRange(value)
	case OptionFloat:
		return o.inRange(value)
	}
	return false
}

// inRange admits an infinity only where a bound names it.
func (o Option) inRange(value string) bool {
	bound := func(text string, otherwise float64) float64 {
		if v, err := strconv.ParseFloat(text, 64); err == nil {
			return v
		}
		return otherwise
	}
	v := bound(value, math.NaN())
	return v >= bound(o.Min, -math.MaxFloat64) && v <= bound(o.Max, math.MaxFloat64)
}

// Package setting reads and checks the fields of a run's settings as text.
package setting

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/dcl-project/dcl/internal/fault"
	"github.com/dcl-project/dcl/sdk"
)

// A Field ties a variable to the name that users know it by.
type Field struct {
	// Option describes it, with its present value as the default.
	Option  sdk.Option
	pointer any
}

// New describes a string, bool, int, uint64 or float64. An empty bound is none.
func New(name string, pointer any, least, most, help string, choices ...string) Field {
	option := sdk.Option{Name: name, Min: least, Max: most, Help: help, Choices: choices}
	switch field := pointer.(type) {
	case *string:
		option.Type, option.Default = sdk.OptionString, *field
	case *bool:
		option.Type, option.Default = sdk.OptionBool, strconv.FormatBool(*field)
	case *int:
		option.Type, option.Default = sdk.OptionInt, strconv.Itoa(*field)
	case *uint64:
		option.Type, option.Default = sdk.OptionInt, strconv.FormatUint(*field, 10)
	case *float64:
		option.Type, option.Default = sdk.OptionFloat, strconv.FormatFloat(*field, 'g', -1, 64)
	}
	return Field{option, pointer}
}

// Or names the value that a variable's zero stands for.
func (f Field) Or(usual string) Field {
	if f.Option.Default == "" || f.Option.Default == "0" {
		f.Option.Default = usual
	}
	return f
}

// Check reports whether the present value is allowed.
func (f Field) Check() error {
	_, err := f.parse(f.Option.Default)
	return err
}

// parse returns the value, as the one entry of a set of options, if it is allowed.
func (f Field) parse(value string) (sdk.Options, error) {
	parsed, err := sdk.Info{Options: []sdk.Option{f.Option}}.Resolve(map[string]string{f.Option.Name: value})
	if err != nil {
		return nil, fault.Inputf("%s cannot be %q; give %s", f.Option.Name, value, f.Option.Allowed())
	}
	return parsed, nil
}

// Set changes the variable. A time limit is in seconds, or has a unit as in 5m.
func (f Field) Set(value string) error {
	name := f.Option.Name
	if d, err := time.ParseDuration(value); err == nil && strings.HasSuffix(name, "time-limit") {
		value = fmt.Sprint(d.Seconds())
	}
	parsed, err := f.parse(value)
	if err != nil {
		return err
	}
	switch field := f.pointer.(type) {
	case *string:
		*field = value
	case *bool:
		*field = parsed.Bool(name)
	case *int:
		*field = parsed.Int(name)
	case *uint64:
		*field = uint64(parsed.Int(name))
	case *float64:
		*field = parsed.Float(name)
	}
	return nil
}

// CheckOptionKey reports whether a key, such as "region.p", begins with the role of a component.
func CheckOptionKey(key string) error {
	roles := []string{"learner", "region", "solver", "auditor"}
	role, name, _ := strings.Cut(key, ".")
	if strings.HasPrefix(role, "learner:") { // The learner of one outcome.
		role = "learner"
	}
	if name == "" || !slices.Contains(roles, role) {
		return fault.Inputf("the option %q names no kind of component; begin it with learner., region., solver. or auditor., as in region.p=1", key)
	}
	return nil
}

package core

import (
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/dcl-project/dcl/internal/fault"
	"github.com/dcl-project/dcl/sdk"
)

// A setting ties a field of Settings to the name that users know it by.
type setting struct {
	name     string
	field    any
	min, max string
	help     string
}

func (s *Settings) table() []setting {
	const most = "1000000000"
	return []setting{
		{"learner", &s.Learner, "", "", "the surrogate's family: poly, cart, lineartree, forest, gbm, mlp, gp or a plugin"},
		{"region", &s.Region, "", "", "the trust region: hull, mahalanobis, lpball, weighted, tukey, hullplus, iforest, box or a plugin"},
		{"solver", &s.Solver, "", "", "auto, highs, simplex or a plugin"},
		{"auditor", &s.Auditor, "", "", "the learner that estimates each candidate again"},
		{"confidence", &s.Confidence, "0", "0.999999", "how sure a supported answer must be; 0 turns margin and audit off"},
		{"global", &s.Global, "", "", "fit one model on all rows and solve once: the baseline"},
		{"compare-global", &s.CompareGlobal, "", "", "show a global model's prediction at each iterate"},
		{"seed", &s.Seed, "0", "", "the seed of every random choice"},
		{"starts", &s.Starts, "1", "1000", "how many starting points to search from"},
		{"penalty", &s.Penalty, "0", "1e15", "the cost of a unit of slack; 0 derives it from the data"},
		{"min-rows", &s.MinRows, "0", most, "the first neighbourhood size tried; 0 derives it from the table"},
		{"row-step", &s.RowStep, "0", most, "how many rows each next size adds; 0 doubles (paper preset: 4 per input)"},
		{"max-rows", &s.MaxRows, "0", most, "the largest neighbourhood size tried; 0 derives it from the table"},
		{"audit-rows", &s.AuditRows, "0", most, "how many rows an audit fits; 0 derives it from the table"},
		{"min-degree", &s.MinDegree, "0", "10000", "the lowest degree tried; 0 leaves it to the learner"},
		{"max-degree", &s.MaxDegree, "0", "10000", "the highest degree tried; 0 leaves it to the learner"},
		{"degree-search", &s.DegreeSearch, "", "", "all, or first to stop at the first degree that is no better"},
		{"max-iter", &s.MaxIter, "1", most, "the most iterations of each start"},
		{"time-limit", &s.TimeLimit, "0", most, "stop after this long, in seconds or as 90s or 5m; 0 never stops"},
		{"solve-time-limit", &s.SolveTimeLimit, "0", most, "the same for one subproblem, which then gives its best point"},
		{"step-tol", &s.StepTol, "0", "", "stop at a step shorter than this; 0 never stops"},
		{"model-tol", &s.ModelTol, "0", "", "stop when a local model's test error is above this; 0 never stops"},
		{"stall-window", &s.StallWindow, "0", most, "stop after this many iterations without progress; 0 never stops"},
		{"stall-tol", &s.StallTol, "0", "1", "the least relative gain in the objective that counts as progress"},
		{"error-tol", &s.ErrorTol, "0", "", "stop without progress once a test shows the model's error below this; 0 never stops"},
		{"holdout-share", &s.HoldoutShare, "0", "1", "stop without progress once this share of the held-out rows that the model accepts is shown feasible; 0 never stops"},
		{"cycle-tol", &s.CycleTol, "0", "", "stop on coming this near to an earlier iterate; 0 never stops"},
	}
}

func (t setting) option() sdk.Option {
	option := sdk.Option{Name: t.name, Min: t.min, Max: t.max, Help: t.help}
	switch field := t.field.(type) {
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
	if t.name == "degree-search" {
		option.Choices = []string{"all", "first"}
	}
	return option
}

// check returns the value, as the one entry of a set of options, if it is allowed.
func (t setting) check(value string) (sdk.Options, error) {
	option := t.option()
	parsed, err := sdk.Info{Options: []sdk.Option{option}}.Resolve(map[string]string{t.name: value})
	if err != nil {
		return nil, fault.Inputf("%s cannot be %q; give %s", t.name, value, option.Allowed())
	}
	return parsed, nil
}

// Flags describes what [Settings.Set] takes, "option" aside, with the present
// values as defaults.
func (s *Settings) Flags() []sdk.Option {
	var flags []sdk.Option
	for _, t := range s.table() {
		flags = append(flags, t.option())
	}
	return flags
}

// Set changes the setting that has the given command-line name, such as
// "max-iter". The name "option" takes a value such as "region.p=1", and may be
// set many times. The preset is chosen by [NewSettings].
func (s *Settings) Set(name, value string) error {
	if name == "option" {
		return s.setOption(value)
	}
	names := []string{"option", "preset"}
	for _, t := range s.table() {
		if t.name == name {
			return t.set(value)
		}
		names = append(names, t.name)
	}
	return fault.Inputf("there is no setting %q; %s", name, fault.Suggest(name, names))
}

func (t setting) set(value string) error {
	if d, err := time.ParseDuration(value); err == nil && strings.HasSuffix(t.name, "time-limit") {
		value = fmt.Sprint(d.Seconds())
	}
	parsed, err := t.check(value)
	if err != nil {
		return err
	}
	switch field := t.field.(type) {
	case *string:
		*field = value
	case *bool:
		*field = parsed.Bool(t.name)
	case *int:
		*field = parsed.Int(t.name)
	case *uint64:
		*field = uint64(parsed.Int(t.name))
	case *float64:
		*field = parsed.Float(t.name)
	}
	return nil
}

func (s *Settings) setOption(assignment string) error {
	key, value, ok := strings.Cut(assignment, "=")
	if !ok {
		return fault.Inputf("the option %q has no value; write KIND.NAME=VALUE, as in region.p=1", assignment)
	}
	key = strings.TrimSpace(key)
	if err := checkOptionKey(key); err != nil {
		return err
	}
	// A copy, since copies of the settings share the map.
	options := map[string]string{}
	maps.Copy(options, s.Options)
	options[key] = strings.TrimSpace(value)
	s.Options = options
	return nil
}

func checkOptionKey(key string) error {
	roles := []string{"learner", "region", "solver", "auditor"}
	if role, name, _ := strings.Cut(key, "."); name == "" || !slices.Contains(roles, role) {
		return fault.Inputf("the option %q names no kind of component; begin it with learner., region., solver. or auditor., as in region.p=1", key)
	}
	return nil
}

func (s *Settings) validate() error {
	if _, err := NewSettings(s.Preset); err != nil {
		return err
	}
	for _, t := range s.table() {
		if _, err := t.check(t.option().Default); err != nil {
			return err
		}
	}
	for _, key := range slices.Sorted(maps.Keys(s.Options)) {
		if err := checkOptionKey(key); err != nil {
			return err
		}
	}
	switch {
	case s.MaxDegree > 0 && s.MinDegree > s.MaxDegree:
		return fault.Inputf("min-degree %d is above max-degree %d; lower it", s.MinDegree, s.MaxDegree)
	case s.MaxRows > 0 && s.MinRows > s.MaxRows:
		return fault.Inputf("min-rows %d is above max-rows %d; lower it", s.MinRows, s.MaxRows)
	case s.Confidence > 0 && s.Confidence < 0.5:
		return fault.Inputf("confidence %v would accept a design that probably fails; give at least 0.5, or 0 for no audit", s.Confidence)
	}
	for _, rows := range []int{s.MinRows, s.MaxRows, s.AuditRows} {
		if rows > 0 && rows < leastRows {
			return fault.Inputf("a neighbourhood of %d rows cannot be split to test a model; give min-rows, max-rows and audit-rows at least %d", rows, leastRows)
		}
	}
	return nil
}

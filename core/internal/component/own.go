package component

import (
	"cmp"
	"fmt"
	"maps"
	"path/filepath"
	"slices"
	"strings"

	"github.com/dcl-project/dcl/core/internal/setting"
	"github.com/dcl-project/dcl/core/problem"
	"github.com/dcl-project/dcl/internal/fault"
	"github.com/dcl-project/dcl/internal/text"
	"github.com/dcl-project/dcl/sdk"
)

// Role returns that of an outcome's own learner, as its options begin.
func Role(outcome string) string { return "learner:" + outcome }

// A Finder finds a learner by its name.
type Finder func(name string) (sdk.Learner, error)

// BindOwn binds a learner for each outcome that has its own, or options of its
// own. Of the same name as the run's, it begins with that one's options and
// degrees. Those of the problem come next, and those given for the outcome win.
func BindOwn(run Learner, outcomes []problem.Outcome, given map[string]string, find Finder) (map[int]Learner, error) {
	own, unused := map[int]Learner{}, maps.Clone(given)
	for j, o := range outcomes {
		options := withPrefix(given, Role(o.Name)+".")
		for name := range options {
			delete(unused, Role(o.Name)+"."+name)
		}
		if o.Learner == nil && len(options) == 0 {
			continue
		}
		stated := cmp.Or(o.Learner, &problem.Learner{})
		learner, err := bindOwn(run, stated, options, find)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", strings.TrimPrefix(stated.Place+": the learner of "+o.Name, ": "), err)
		}
		own[j] = learner
	}
	if stray := slices.Sorted(maps.Keys(withPrefix(unused, Role("")))); len(stray) > 0 {
		return nil, fault.Inputf("the option %q names no learned outcome; write it as in %s.NAME=VALUE", Role(stray[0]), Role(outcomes[0].Name))
	}
	return own, nil
}

func bindOwn(run Learner, stated *problem.Learner, given map[string]string, find Finder) (l Learner, err error) {
	impl, options, degrees := run.Impl, maps.Clone(run.Options), run.asked
	if stated.Name != "" && stated.Name != run.Info.Name {
		if impl, err = find(stated.Name); err != nil {
			return l, err
		}
		options, degrees = sdk.Options{}, [2]int{}
	}
	maps.Copy(options, stated.Options)
	for _, o := range impl.Info().Options {
		switch value := stated.Options[o.Name]; {
		case value == "":
		case o.RunsCode:
			return l, fault.Inputf("the option %s can run code, so a problem file may not set it; if you trust %s, give it with --option", o.Name, text.Quote(value))
		case o.File && !filepath.IsAbs(value):
			options[o.Name] = filepath.Join(stated.Folder, value)
		}
	}
	maps.Copy(options, given)
	for end, name := range []string{"min-degree", "max-degree"} {
		if value, set := options[name]; set && !slices.ContainsFunc(impl.Info().Options, func(o sdk.Option) bool { return o.Name == name }) {
			if err := setting.New(name, &degrees[end], "1", "10000", "").Set(value); err != nil {
				return l, err
			}
			delete(options, name)
		}
	}
	if degrees[1] > 0 && degrees[0] > degrees[1] {
		return l, fault.Inputf("min-degree %d is above max-degree %d; lower it", degrees[0], degrees[1])
	}
	b, err := bind("learner", impl, options)
	b.Clock = run.Clock
	return withDegrees(b, degrees), err
}

// Uninherited refuses an option that can run code, if its value is among those that a saved run gave.
func Uninherited(role string, info sdk.Info, options, inherited map[string]string) error {
	for _, o := range info.Options {
		if key := role + "." + o.Name; o.RunsCode && inherited[key] != "" && inherited[key] == options[key] {
			return fault.Inputf("the option %s can run code, so it is not taken from a saved run; if you trust %s, give it again with --option", key, text.Quote(options[key]))
		}
	}
	return nil
}

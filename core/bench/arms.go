package bench

import (
	"cmp"
	"context"
	"errors"
	"maps"
	"slices"
	"strings"

	"github.com/dcl-project/dcl/core"
	"github.com/dcl-project/dcl/core/internal/comparison"
	"github.com/dcl-project/dcl/core/problem"
	"github.com/dcl-project/dcl/internal/fault"
	"github.com/dcl-project/dcl/internal/text"
	"github.com/dcl-project/dcl/sdk"
)

// A draft is an arm whose choices are being made.
type draft struct {
	// name has a part for each choice that tells this arm from the others.
	name     []string
	settings map[string]word
	// baseline arms always name their learner, since the presets differ in it.
	baseline bool
	// at is where its last choice was written.
	at text.Node
}

// arms multiplies out the suite's choices, and checks each arm before any runs.
func (s *suite) arms(ctx context.Context, plugins core.Catalogue) ([]comparison.Arm, error) {
	drafts, err := s.bases()
	if err != nil {
		return nil, err
	}
	// A component's options wait until it is known which component that is.
	for _, ofComponent := range []bool{false, true} {
		for _, option := range s.options {
			if strings.Contains(option.key, ".") != ofComponent {
				continue
			}
			if drafts, err = crossWhereTaken(ctx, plugins, drafts, option); err != nil {
				return nil, err
			}
		}
	}
	var arms []comparison.Arm
	add := func(arm comparison.Arm, at text.Node) error {
		if slices.ContainsFunc(arms, func(other comparison.Arm) bool { return other.Name == arm.Name }) {
			return at.Errorf("two arms are named %q; give one another name", arm.Name)
		}
		arms = append(arms, arm)
		return nil
	}
	for _, d := range drafts {
		arm, err := d.finish(ctx, plugins)
		if err == nil {
			err = add(arm, d.at)
		}
		if err != nil {
			return nil, err
		}
	}
	if k := slices.IndexFunc(s.baselines, func(w word) bool { return w.text == comparison.BestRow }); k >= 0 {
		err = add(comparison.Arm{Name: comparison.BestRow, Settings: map[string]string{"baseline": comparison.BestRow}}, s.baselines[k].node)
	}
	return arms, err
}

// bases returns the arms before the options: the grid, those that the suite
// spells out, and the baselines.
func (s *suite) bases() ([]draft, error) {
	var drafts []draft
	var errs []error
	add := func(d draft, choices ...[]choice) {
		d.at = s.root
		crossed, err := cross([]draft{d}, slices.Concat(choices...)...)
		drafts, errs = append(drafts, crossed...), append(errs, err)
	}
	if len(s.listed) == 0 || len(s.learners)+len(s.regions)+len(s.solvers) > 0 {
		add(draft{}, s.learners, s.regions, s.solvers)
	}
	for _, choices := range s.listed {
		var d draft
		for _, c := range choices {
			if c.key == "name" {
				d.name = []string{c.values[0].text}
			}
		}
		unnamed := d.name == nil
		for _, c := range choices {
			if unnamed && len(c.values) == 1 {
				d.name = append(d.name, c.label(c.values[0]))
			}
		}
		add(d, slices.DeleteFunc(slices.Clone(choices), func(c choice) bool { return c.key == "name" }))
	}
	for _, baseline := range s.baselines {
		if baseline.text == comparison.BestRow { // It has no settings to vary.
			continue
		}
		d := draft{name: []string{baseline.text}, baseline: true, settings: map[string]word{"region": {"hull", baseline.node}}}
		if baseline.text == "global" {
			d.settings["global"] = word{"true", baseline.node}
		} else {
			d.settings["preset"] = baseline
		}
		add(d, s.learners, s.solvers)
	}
	return drafts, cmp.Or(errs...)
}

func (c choice) label(value word) string {
	if slices.Contains([]string{"learner", "region", "solver", "preset"}, c.key) {
		return value.text
	}
	return c.key + "=" + value.text
}

// cross gives each draft every combination of the choices' values.
func cross(drafts []draft, choices ...choice) ([]draft, error) {
	for _, c := range choices {
		if len(drafts)*len(c.values) > mostArms {
			return nil, tooManyArms(c)
		}
		var crossed []draft
		for _, d := range drafts {
			for _, value := range c.values {
				next := d
				next.settings, next.at = map[string]word{c.key: value}, value.node
				maps.Copy(next.settings, d.settings)
				if len(c.values) > 1 {
					next.name = append(slices.Clip(d.name), c.label(value))
				}
				crossed = append(crossed, next)
			}
		}
		drafts = crossed
	}
	return drafts, nil
}

func tooManyArms(c choice) error {
	return c.values[0].node.Errorf("with the values of %s the suite passes the limit of %d arms; split it", c.key, mostArms)
}

// crossWhereTaken crosses an option with the drafts that take it. One that no
// draft takes is a mistake.
func crossWhereTaken(ctx context.Context, plugins core.Catalogue, drafts []draft, option choice) ([]draft, error) {
	var result []draft
	var offered []string
	taken := false
	for _, d := range drafts {
		_, set := d.settings[option.key]
		// The paper's method keeps its own settings, but not for ever.
		takes := d.settings["preset"].text != core.PresetPaper || strings.HasSuffix(option.key, "time-limit")
		if strings.Contains(option.key, ".") {
			names, err := d.options(ctx, plugins)
			if err != nil {
				return nil, err
			}
			takes, offered = slices.Contains(names, option.key), append(offered, names...)
		}
		crossed := []draft{d}
		if taken = taken || takes; takes && !set {
			crossed, _ = cross(crossed, option)
		}
		if result = append(result, crossed...); len(crossed) == 0 || len(result) > mostArms {
			return nil, tooManyArms(option)
		}
	}
	at := option.values[0].node
	switch slices.Sort(offered); {
	case taken:
		return result, nil
	case strings.Contains(option.key, "."):
		return nil, at.Errorf("no component in the suite has the option %q; %s", option.key, fault.Suggest(option.key, slices.Compact(offered)))
	}
	return nil, at.Errorf("every arm has the paper's preset, which options leave as it is; set %s in an entry under \"arms\"", option.key)
}

// configure turns an arm's settings into those of a run, or names the one that
// is wrong.
func configure(given map[string]string) (settings core.Settings, wrong string, err error) {
	if settings, err = core.NewSettings(given["preset"]); err != nil {
		return settings, "preset", err
	}
	for _, key := range slices.Sorted(maps.Keys(given)) {
		if strings.Contains(key, ".") {
			err = settings.Set("option", key+"="+given[key])
		} else if key != "preset" {
			err = settings.Set(key, given[key])
		}
		if err != nil {
			return settings, key, err
		}
	}
	return settings, "", nil
}

func (d draft) texts() map[string]string {
	texts := map[string]string{}
	for key, value := range d.settings {
		texts[key] = value.text
	}
	return texts
}

// resolve returns the draft's settings and components. Its errors have their place.
func (d draft) resolve(ctx context.Context, plugins core.Catalogue) (core.Settings, core.Components, error) {
	settings, wrong, err := configure(d.texts())
	if err != nil {
		return settings, core.Components{}, d.settings[wrong].node.Errorf("%w", err)
	}
	c, err := core.Lookup(ctx, plugins, settings)
	if errors.Is(err, fault.ErrInput) {
		found := roles(c)
		for _, role := range []string{"learner", "region", "auditor", "solver"} {
			if given, ok := d.settings[role]; ok && found[role] == nil {
				return settings, c, given.node.Errorf("%w", err)
			}
		}
	}
	return settings, c, err
}

func roles(c core.Components) map[string]sdk.Component {
	all := map[string]sdk.Component{"learner": c.Learner, "region": c.Region, "solver": c.Solver, "auditor": c.Auditor}
	maps.DeleteFunc(all, func(_ string, component sdk.Component) bool { return component == nil })
	return all
}

// options lists those of the draft's components, as in "region.p".
func (d draft) options(ctx context.Context, plugins core.Catalogue) (names []string, err error) {
	_, c, err := d.resolve(ctx, plugins)
	for role, component := range roles(c) {
		for _, option := range component.Info().Options {
			names = append(names, role+"."+option.Name)
		}
	}
	return names, err
}

// finish pins the draft to the components that it resolves to here and now.
func (d draft) finish(ctx context.Context, plugins core.Catalogue) (comparison.Arm, error) {
	arm := comparison.Arm{Name: strings.Join(d.name, " "), Settings: d.texts(), Components: map[string]string{}}
	settings, c, err := d.resolve(ctx, plugins)
	if err != nil {
		return arm, err
	}
	for role, component := range roles(c) {
		arm.Settings[role] = component.Info().Name
		identity, err := identify(component)
		if err == nil {
			arm.Components[role], err = withFiles(identity, component.Info(), settings.Options, role+".", "")
		}
		if err != nil {
			return arm, err
		}
	}
	if arm.Name == "" {
		arm.Name = settings.Learner + " " + settings.Region
	}
	if d.baseline && !slices.Contains(d.name, settings.Learner) {
		arm.Name += " " + settings.Learner
	}
	if err := rehearse(c, settings); err != nil {
		return arm, d.at.Errorf("arm %q: %w", arm.Name, err)
	}
	return arm, nil
}

// rehearse begins a run on a trivial problem and stops it at once. That finds
// settings, options and components that cannot go together.
func rehearse(c core.Components, settings core.Settings) error {
	table := &problem.Table{Columns: []string{"x", "y"}, Values: sdk.NewMatrix(20, 2)}
	for i := range table.Values.Data {
		table.Values.Data[i] = float64(i)
	}
	p, _, err := problem.Parse("rehearsal", []byte("{variables: x, learned: y, minimize: y}"), problem.Options{Table: table})
	if err != nil {
		return err
	}
	stopped, cancel := context.WithCancel(context.Background())
	cancel()
	_, err = core.Solve(stopped, p, c, settings)
	return err
}

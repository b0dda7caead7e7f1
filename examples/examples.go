// Package examples holds the built-in problems. Most have generated tables and
// a known truth, so that answers can be scored; the others use public data, which is
// fetched when it is first needed.
package examples

import (
	"context"
	"embed"
	"maps"
	"slices"
	"strings"

	"github.com/dcl-project/dcl/core/problem"
	"github.com/dcl-project/dcl/internal/fault"
)

//go:embed problems/*.yaml
var files embed.FS

// Names lists the built-in problems in alphabetical order.
func Names() []string {
	entries, _ := files.ReadDir("problems") // An embedded folder is always there.
	names := make([]string, len(entries))
	for i, entry := range entries {
		names[i] = strings.TrimSuffix(entry.Name(), ".yaml")
	}
	names = slices.AppendSeq(names, maps.Keys(shapes()))
	slices.Sort(names)
	return names
}

// Load returns a built-in problem, and its truth or nil.
//
// The name may carry parameters, as in "peaks:sample=clustered,noise=0.05,rows=1000"
// or "diet:palatability=0.7". The seed draws the rows of a generated table, or the sample of a measured one.
// A table given in opts takes the place of the example's own.
func Load(ctx context.Context, name string, seed uint64, opts problem.Options) (*problem.Problem, *problem.Truth, error) {
	spec, err := parseSpec(name)
	if err != nil {
		return nil, nil, err
	}
	var text []byte
	if shape, ok := shapes()[spec.name]; ok {
		text, opts.Table, err = shape.generate(spec, seed, opts)
	} else if text, err = files.ReadFile("problems/" + spec.name + ".yaml"); err != nil {
		return nil, nil, err
	} else if design, generated := designs()[spec.name]; generated {
		text, opts.Table, err = design.generate(spec, text, seed, opts)
	} else {
		text, err = adjustPublic(spec, text)
		if opts.Seed = seed; opts.Locate == nil {
			opts.Locate = func(file string) (string, error) { return publicData().locate(ctx, file) }
		}
	}
	if err != nil {
		return nil, nil, err
	}
	return problem.Parse(spec.name+".yaml", text, opts)
}

// A spec is an example's name with its parameters.
type spec struct {
	name   string
	params map[string]string
}

func parseSpec(text string) (spec, error) {
	name, list, _ := strings.Cut(text, ":")
	s := spec{name: strings.TrimSpace(name), params: map[string]string{}}
	if !slices.Contains(Names(), s.name) {
		return s, fault.Inputf("there is no example %q; %s", s.name, fault.Suggest(s.name, Names()))
	}
	for pair := range strings.FieldsFuncSeq(list, func(r rune) bool { return r == ',' }) {
		key, value, ok := strings.Cut(pair, "=")
		if !ok {
			return s, fault.Inputf("example %s: %q has no value; write parameters as NAME=VALUE, with commas between", s.name, pair)
		}
		key = strings.TrimSpace(key)
		if _, twice := s.params[key]; twice {
			return s, fault.Inputf("example %s: %s is given twice; keep one", s.name, key)
		}
		s.params[key] = strings.TrimSpace(value)
	}
	return s, nil
}

// only refuses every parameter but those named.
func (s spec) only(known ...string) error {
	for _, key := range slices.Sorted(maps.Keys(s.params)) {
		if !slices.Contains(known, key) {
			return fault.Inputf("example %s has no parameter %q; %s", s.name, key, fault.Suggest(key, known))
		}
	}
	return nil
}

func (s spec) refuse(key, allowed string) error {
	return fault.Inputf("example %s: %s cannot be %q; give %s", s.name, key, s.params[key], allowed)
}

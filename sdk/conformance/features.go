package conformance

import (
	"fmt"
	"slices"

	"github.com/dcl-project/dcl/sdk"
)

// functionNeeds returns the features that a solver needs for f. Of a composite it returns
// only those that are certain, since what its lowering needs also depends on the bounds.
func functionNeeds(f sdk.Function, inputs int) []sdk.Feature {
	switch f := f.(type) {
	case *sdk.Ensemble:
		if slices.ContainsFunc(f.Trees, func(t sdk.Tree) bool { return len(t) > 1 }) {
			return integer
		}
	case *sdk.Network:
		if len(f.Layers) > 1 {
			return integer
		}
	case *sdk.Composite:
		return compositeNeeds(f, inputs)
	case sdk.Smooth:
		if _, _, linear := f.Expr().Linear(inputs); !linear {
			return nonlinear
		}
	}
	return nil
}

func compositeNeeds(c *sdk.Composite, inputs int) []sdk.Feature {
	needs := partNeeds(c.Outer, len(c.Inner))
	splits := slices.Contains(needs, sdk.FeatureInteger)
	for _, inner := range c.Inner {
		// A split on a monotone function of one input becomes a split on that input.
		if e, ok := inner.(*sdk.Expr); !ok || !splits || len(e.Variables()) > 1 {
			needs = slices.Concat(needs, partNeeds(inner, inputs))
		}
	}
	return needs
}

// partNeeds leaves out the kinks of an expression, which binaries can stand for in a composite.
func partNeeds(f sdk.Function, inputs int) []sdk.Feature {
	e, ok := f.(*sdk.Expr)
	if !ok {
		return functionNeeds(f, inputs)
	}
	nodes := slices.Clone(e.Nodes())
	for i, node := range nodes {
		if node.Op == sdk.OpMax || node.Op == sdk.OpMin || node.Op == sdk.OpAbs {
			nodes[i].Op = sdk.OpAdd
		}
	}
	unkinked, _ := sdk.ExprOf(nodes) // A sum takes any number of arguments.
	return functionNeeds(unkinked, inputs)
}

// setNeeds returns the features of a set's shape, and those of its function.
func setNeeds(set sdk.Set) [][]sdk.Feature {
	if projection, ok := set.(*sdk.Projection); ok {
		set = projection.Set
	}
	_, shape := sdk.Needs(set)
	if level, ok := set.(*sdk.Level); ok {
		return [][]sdk.Feature{shape, functionNeeds(level.F, level.Inputs)}
	}
	return [][]sdk.Feature{shape}
}

// undeclared reports a feature that a reply needs and the description omits.
// The host would pair the component with a solver that cannot take it.
func undeclared(info sdk.Info, needed []sdk.Feature) error {
	for _, feature := range needed {
		if !slices.Contains(info.Features, feature) {
			return fmt.Errorf("its replies need the feature %q from a solver, so it must list that among its features", feature)
		}
	}
	return nil
}

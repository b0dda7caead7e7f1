package conformance

import (
	"fmt"
	"slices"

	"github.com/dcl-project/dcl/sdk"
)

// functionNeeds returns the feature that a solver needs for f, or "" if f is linear.
func functionNeeds(f sdk.Function, inputs int) sdk.Feature {
	switch f := f.(type) {
	case *sdk.Ensemble:
		if slices.ContainsFunc(f.Trees, func(t sdk.Tree) bool { return len(t) > 1 }) {
			return sdk.FeatureInteger
		}
	case *sdk.Network:
		if len(f.Layers) > 1 {
			return sdk.FeatureInteger
		}
	case sdk.Smooth:
		if _, _, linear := f.Expr().Linear(inputs); !linear {
			return sdk.FeatureNonlinear
		}
	}
	return ""
}

func setNeeds(set sdk.Set) []sdk.Feature {
	switch set := set.(type) {
	case *sdk.Projection:
		return setNeeds(set.Set)
	case *sdk.Level:
		return []sdk.Feature{functionNeeds(set.F, set.Inputs)}
	}
	_, features := sdk.Needs(set)
	return features
}

// undeclared reports a feature that a reply needs and the description omits.
// The host would pair the component with a solver that cannot take it.
func undeclared(info sdk.Info, needed sdk.Feature) error {
	if needed == "" || slices.Contains(info.Features, needed) {
		return nil
	}
	return fmt.Errorf("its replies need the feature %q from a solver, so it must list that among its features", needed)
}

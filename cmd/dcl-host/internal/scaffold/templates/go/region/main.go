// This plugin serves a region: a box without the outermost rows.
// Make it yours by changing shape, and Info to match.
package main

import (
	"context"
	"slices"

	"github.com/dcl-project/dcl/sdk"
)

func main() { sdk.Serve(region{}) }

type region struct{}

var _ sdk.Region = region{} // The compiler checks the methods.

func (region) Info() sdk.Info {
	return sdk.Info{
		Kind:     sdk.KindRegion,
		Name:     "scaffold-name",
		Version:  "0.1.0",
		Summary:  "A box between two quantiles of each input",
		Features: nil,  // Ellipsoids and round balls need sdk.FeatureNonlinear, and unions sdk.FeatureInteger.
		AnyScale: true, // Remove this if Build relies on the user's units: it lets the host pass logarithms.
		Options: []sdk.Option{
			{Name: "trim", Type: sdk.OptionFloat, Default: "0.05", Min: "0", Max: "0.49", Help: "the share of rows cut off each side"},
		},
	}
}

// Build returns sets whose intersection is the trust region. The request has
// the local rows, nearest first, and the current iterate as its Center.
func (region) Build(ctx context.Context, req sdk.RegionRequest) ([]sdk.Set, error) {
	return sdk.OnNumbers(ctx, req, shape) // It deals with categories, so shape sees only numbers.
}

func shape(_ context.Context, req sdk.RegionRequest) ([]sdk.Set, error) {
	cut := int(req.Options.Float("trim") * float64(req.X.Rows))
	// Other forms are sdk.Hull, sdk.EnlargedHull, sdk.Polyhedron, sdk.Ellipsoid, sdk.Ball,
	// sdk.Union, sdk.Projection and, for anything else, sdk.Level.
	box := &sdk.Box{}
	column := make([]float64, req.X.Rows)
	for j := range req.X.Cols {
		for i := range column {
			column[i] = req.X.At(i, j)
		}
		slices.Sort(column)
		box.Lower = append(box.Lower, column[cut])
		box.Upper = append(box.Upper, column[len(column)-1-cut])
	}
	return []sdk.Set{box}, nil
}

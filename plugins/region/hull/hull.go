// Package hull is the convex hull of the local rows. It is the trust region of
// Öztekin, Öztoprak and Birbil, "Optimization with Dynamic Constraint Learning",
// section 2.3.
//
// Enlarging it by a distance is from Maragno, Wiberg, Bertsimas, Birbil, den Hertog and
// Fajemisin, "Mixed-Integer Optimization with Constraint Learning", arXiv:2111.04469.
package hull

import (
	"context"

	"github.com/dcl-project/dcl/plugins/internal/locality"
	"github.com/dcl-project/dcl/plugins/internal/sample"
	"github.com/dcl-project/dcl/sdk"
)

// New returns the region "hull".
func New() sdk.Region { return region{} }

type region struct{}

func (region) Info() sdk.Info {
	return sdk.Info{
		Kind: sdk.KindRegion, Name: "hull", Version: "1.0.0", AnyScale: true,
		Summary: "the convex hull of the local rows",
		Options: []sdk.Option{
			{Name: "distance", Type: sdk.OptionFloat, Default: "0", Min: "0", Max: "1e6", Help: "how far beyond the hull to reach, in local standard deviations"},
			{Name: "norm", Type: sdk.OptionFloat, Default: "2", Min: "1", Max: "inf", Help: "the p-norm that measures the distance; 1 and inf give linear rows"},
		},
	}
}

func (region) Build(ctx context.Context, req sdk.RegionRequest) ([]sdk.Set, error) {
	return locality.BuildWithSteps(ctx, req, shape)
}

func shape(_ context.Context, req sdk.RegionRequest) ([]sdk.Set, error) {
	hull, distance := sdk.Hull{Points: req.X}, req.Options.Float("distance")
	if distance == 0 {
		return []sdk.Set{&hull}, nil
	}
	rows := sample.Standardise(req.X)
	ball := sdk.Ball{Center: make([]float64, req.X.Cols), Radii: make([]float64, req.X.Cols), P: req.Options.Float("norm")}
	for _, j := range rows.Inputs {
		ball.Radii[j] = distance * rows.Scaling.Scale[j]
	}
	flats, err := locality.Flats(req.X)
	return append([]sdk.Set{&sdk.EnlargedHull{Hull: hull, Balls: []sdk.Ball{ball}}}, flats...), err
}

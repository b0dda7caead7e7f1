// Package lpball is the classical trust region, ‖(x − c)/σ‖ₚ ≤ r, with c the
// iterate and σ the standard deviations of the local rows. An input in which the
// rows do not vary is held at their value.
package lpball

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/dcl-project/dcl/plugins/internal/locality"
	"github.com/dcl-project/dcl/plugins/internal/sample"
	"github.com/dcl-project/dcl/sdk"
)

// New returns the region "lpball".
func New() sdk.Region { return region{} }

type region struct{}

func (region) Info() sdk.Info {
	return sdk.Info{
		Kind: sdk.KindRegion, Name: "lpball", Version: "1.0.0", AnyScale: true,
		Summary: "a p-norm ball around the iterate, on standardised inputs",
		Options: append(locality.RadiusOptions(),
			sdk.Option{Name: "p", Type: sdk.OptionFloat, Default: "2", Min: "1", Max: "inf", Help: "the norm; 1 and inf give linear rows"}),
		Features: []sdk.Feature{sdk.FeatureNonlinear},
	}
}

func (region) Build(ctx context.Context, req sdk.RegionRequest) ([]sdk.Set, error) {
	return locality.Build(ctx, req, shape)
}

func shape(_ context.Context, req sdk.RegionRequest) ([]sdk.Set, error) {
	rows := sample.Standardise(req.X)
	ball := &sdk.Ball{Center: slices.Clone(rows.Scaling.Center), Radii: make([]float64, req.X.Cols), P: req.Options.Float("p")}
	offsets := sdk.NewMatrix(req.X.Rows, len(rows.Inputs))
	iterate := rows.Scaling.Apply(req.Center)
	for k, j := range rows.Inputs {
		clamped := locality.ClampCenter(iterate[j], rows.Columns[k])
		ball.Radii[j] = rows.Scaling.Scale[j]
		ball.Center[j] = req.Center[j] + (clamped-iterate[j])*ball.Radii[j]
		for i, v := range rows.Columns[k] {
			offsets.Row(i)[k] = v - clamped
		}
	}
	distances := make([]float64, offsets.Rows)
	for i := range distances {
		// Dividing by the largest offset keeps a high power from overflowing.
		if largest := floats.Norm(offsets.Row(i), math.Inf(1)); largest > 0 {
			floats.Scale(1/largest, offsets.Row(i))
			distances[i] = largest * floats.Norm(offsets.Row(i), ball.P)
		}
	}
	floats.Scale(locality.Radius(req.Options, distances), ball.Radii)
	return []sdk.Set{ball}, nil
}

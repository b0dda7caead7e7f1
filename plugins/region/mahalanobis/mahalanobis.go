// Package mahalanobis is the region (x − c)ᵀΣ⁺(x − c) ≤ γ², with Σ the
// covariance of the local rows and c the iterate. The pseudoinverse alone would
// leave free each direction in which the rows do not vary; here it is held at
// the rows' own value.
//
// The region is from Öztekin, Öztoprak and Birbil, "Optimization with Dynamic
// Constraint Learning", section 2.3.
package mahalanobis

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/dcl-project/dcl/plugins/internal/locality"
	"github.com/dcl-project/dcl/plugins/internal/sample"
	"github.com/dcl-project/dcl/sdk"
)

// New returns the region "mahalanobis".
func New() sdk.Region { return region{} }

type region struct{}

func (region) Info() sdk.Info {
	return sdk.Info{
		Kind: sdk.KindRegion, Name: "mahalanobis", Version: "1.0.0", AnyScale: true,
		Summary:  "an ellipsoid around the iterate, shaped by the local rows' covariance",
		Options:  locality.RadiusOptions(),
		Features: []sdk.Feature{sdk.FeatureNonlinear},
	}
}

func (region) Build(ctx context.Context, req sdk.RegionRequest) ([]sdk.Set, error) {
	return locality.Build(ctx, req, shape)
}

func shape(_ context.Context, req sdk.RegionRequest) ([]sdk.Set, error) {
	rows := sample.Standardise(req.X)
	axes, err := locality.Axes(rows)
	if err != nil {
		return nil, err
	}
	// Constant inputs are held at their value; the rest start from the iterate.
	center, scaled := slices.Clone(rows.Scaling.Center), rows.Scaling.Apply(req.Center)
	iterate := make([]float64, len(rows.Inputs))
	for k, j := range rows.Inputs {
		center[j], iterate[k] = req.Center[j], scaled[j]
	}
	var semiaxes [][]float64
	distances := make([]float64, req.X.Rows)
	for _, axis := range axes {
		semiaxis := make([]float64, req.X.Cols)
		for k, j := range rows.Inputs {
			semiaxis[j] = axis.Direction[k] * rows.Scaling.Scale[j]
		}
		projections, projection := locality.Project(rows, axis.Direction), floats.Dot(axis.Direction, iterate)
		clamped := locality.ClampCenter(projection, projections)
		floats.AddScaled(center, clamped-projection, semiaxis)
		if axis.Deviation == 0 {
			continue
		}
		for i, h := range projections {
			distances[i] = math.Hypot(distances[i], (h-clamped)/axis.Deviation)
		}
		floats.Scale(axis.Deviation, semiaxis)
		semiaxes = append(semiaxes, semiaxis)
	}
	ellipsoid := &sdk.Ellipsoid{Center: center, Axes: sdk.MatrixOf(semiaxes...)}
	ellipsoid.Axes.Cols = req.X.Cols
	floats.Scale(locality.Radius(req.Options, distances), ellipsoid.Axes.Data)
	return []sdk.Set{ellipsoid}, nil
}

// Package hullplus is the extended convex hull. The point and its predicted outcomes
// together must be a convex combination of the local rows: (x, ĥ(x)) = Σ λᵢ·(xᵢ,
// yᵢ). So a model cannot promise what no such combination measured.
//
// See Zhu and Burer, "An Extended Validity Domain for Constraint Learning",
// arXiv:2406.10065.
package hullplus

import (
	"context"
	"fmt"

	"github.com/dcl-project/dcl/plugins/internal/locality"
	"github.com/dcl-project/dcl/plugins/internal/sample"
	"github.com/dcl-project/dcl/sdk"
)

// New returns the region "hullplus".
func New() sdk.Region { return region{} }

type region struct{}

func (region) Info() sdk.Info {
	return sdk.Info{
		Kind: sdk.KindRegion, Name: "hullplus", Version: "1.0.0", AnyScale: true,
		Summary: "the convex hull of the local rows' inputs and outcomes",
	}
}

func (region) Build(ctx context.Context, req sdk.RegionRequest) ([]sdk.Set, error) {
	return locality.BuildWithSteps(ctx, req, shape)
}

func shape(_ context.Context, req sdk.RegionRequest) ([]sdk.Set, error) {
	if req.Y.Rows != req.X.Rows {
		return nil, fmt.Errorf("there are %d rows of inputs and %d of outcomes", req.X.Rows, req.Y.Rows)
	}
	if err := sample.Check(req.Y); err != nil {
		return nil, err
	}
	points := sdk.NewMatrix(req.X.Rows, req.X.Cols+req.Y.Cols)
	for i := range points.Rows {
		copy(points.Row(i), req.X.Row(i))
		copy(points.Row(i)[req.X.Cols:], req.Y.Row(i))
	}
	return []sdk.Set{&sdk.Hull{Points: points}}, nil
}

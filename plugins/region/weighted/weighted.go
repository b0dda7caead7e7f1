// Package weighted is locally weighted regression as a region. Rows get weights
// that fall with distance, learners fit with them, and the region is the hull
// with each row's multiplier capped by its weight. The bandwidth follows the
// neighbourhood, so the host's search over sizes chooses it by validation.
//
// The tricube weights are those of Cleveland's LOWESS (Journal of the American
// Statistical Association 74, 1979), as cited for lowess in statsmodels.
package weighted

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/dcl-project/dcl/plugins/internal/locality"
	"github.com/dcl-project/dcl/sdk"
)

// New returns the region "weighted".
func New() sdk.Region { return region{} }

type region struct{}

func (region) Info() sdk.Info {
	return sdk.Info{
		Kind: sdk.KindRegion, Name: "weighted", Version: "1.0.0", AnyScale: true,
		Summary: "kernel weights on the rows, and the hull with each row's share capped by its weight",
		Options: []sdk.Option{
			{
				Name: "kernel", Type: sdk.OptionString, Default: "tricube", Choices: []string{"tricube", "epanechnikov", "gaussian", "uniform"},
				Help: "how weight falls with distance; uniform gives the region hull",
			},
			{Name: "reach", Type: sdk.OptionFloat, Default: "1.25", Min: "0.01", Max: "100", Help: "bandwidth, as a multiple of the way to the farthest local row"},
		},
		Weighs: true,
	}
}

func (region) Build(ctx context.Context, req sdk.RegionRequest) ([]sdk.Set, error) {
	return locality.BuildWithSteps(ctx, req, shape)
}

func shape(_ context.Context, req sdk.RegionRequest) ([]sdk.Set, error) {
	if len(req.Weights) == 0 {
		return []sdk.Set{&sdk.Hull{Points: req.X}}, nil
	}
	if len(req.Weights) != req.X.Rows || slices.Min(req.Weights) < 0 || slices.Max(req.Weights) == 0 {
		return nil, fmt.Errorf("the %d rows need a weight each, with none negative and not all zero", req.X.Rows)
	}
	var (
		kept []int
		caps []float64
	)
	// Weights are relative, and a cap of 1 on the heaviest row keeps the hull from being empty.
	largest := slices.Max(req.Weights)
	for i, w := range req.Weights {
		if w > 0 {
			kept, caps = append(kept, i), append(caps, w/largest)
		}
	}
	if slices.Min(caps) == 1 {
		caps = nil
	}
	return []sdk.Set{&sdk.Hull{Points: req.X.Select(kept), Caps: caps}}, nil
}

// Weigh measures distance from the end of the nearest quarter of the rows, not
// from the iterate. In many dimensions all rows are nearly equally far, and a
// kernel that began at the iterate would leave them all next to no weight.
func (region) Weigh(ctx context.Context, req sdk.WeighRequest) ([]float64, error) {
	d := req.Distances
	if len(d) == 0 || !slices.IsSorted(d) || !(d[0] >= 0) || math.IsInf(d[len(d)-1], 1) {
		return nil, errors.New("the distances must be finite, not negative and in rising order, and there must be one")
	}
	const plateauDivisor = 4 // The nearest quarter has full weight.
	start := d[(len(d)-1)/plateauDivisor]
	bandwidth := req.Options.Float("reach") * (d[len(d)-1] - start)
	weights, name := make([]float64, len(d)), req.Options["kernel"]
	for i := range d {
		weights[i] = 1
		if d[i] > start {
			weights[i] = kernel(name, (d[i]-start)/bandwidth)
		}
	}
	return weights, ctx.Err()
}

// kernel returns the weight at u bandwidths.
func kernel(name string, u float64) float64 {
	switch name {
	case "uniform":
		return 1
	case "gaussian":
		return math.Exp(-2 * u * u) // The bandwidth is two standard deviations.
	case "epanechnikov":
		return max(1-u*u, 0)
	}
	t := max(1-u*u*u, 0)
	return t * t * t
}

// Package locality holds what the regions share: the check of a request, the
// rules for categories and discrete numbers, the principal axes of the rows, and the
// centre and radius of a round region.
package locality

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/dcl-project/dcl/plugins/internal/sample"
	"github.com/dcl-project/dcl/sdk"
)

// A Shape builds a region on a checked request, and takes every input as a number.
type Shape func(context.Context, sdk.RegionRequest) ([]sdk.Set, error)

// Build checks a request, and builds the shape on its numbers as [sdk.OnNumbers] does.
func Build(ctx context.Context, req sdk.RegionRequest, shape Shape) ([]sdk.Set, error) {
	if err := check(ctx, req); err != nil {
		return nil, err
	}
	return sdk.OnNumbers(ctx, req, shape)
}

// check reports a malformed request, or one whose context has ended.
func check(ctx context.Context, req sdk.RegionRequest) error {
	if len(req.Center) != req.X.Cols {
		return fmt.Errorf("the centre has %d values, but there are %d inputs", len(req.Center), req.X.Cols)
	}
	if len(req.Inputs) != 0 && len(req.Inputs) != req.X.Cols {
		return fmt.Errorf("%d inputs are described, but there are %d", len(req.Inputs), req.X.Cols)
	}
	if err := sample.Check(req.X, req.Center, req.Weights); err != nil {
		return err
	}
	return ctx.Err()
}

// ClampCenter returns a coordinate of the iterate, moved to within half the rows'
// range of that range. Where the rows do not vary, that is their own value, which is
// the only one that the model knows. Where they hardly vary, it keeps a distant
// iterate from inflating the radius in every other direction.
func ClampCenter(v float64, rows []float64) float64 {
	lower, upper := slices.Min(rows), slices.Max(rows)
	margin := (upper - lower) / 2
	return min(max(v, lower-margin), upper+margin)
}

// RadiusOptions describes the options that [Radius] reads.
func RadiusOptions() []sdk.Option {
	return []sdk.Option{
		{Name: "fraction", Type: sdk.OptionFloat, Default: "0.5", Min: "0", Max: "1", Help: "share of the local rows to enclose"},
		{Name: "radius", Type: sdk.OptionFloat, Default: "0", Min: "0", Max: "1e6", Help: "radius in standard deviations; 0 sets it by the fraction"},
	}
}

// Radius returns the radius given, or the least that encloses the fraction of
// the distances. That reaches at least one row apart from the centre, so that
// repeats of the iterate cannot pin it.
func Radius(options sdk.Options, distances []float64) float64 {
	if radius := options.Float("radius"); radius > 0 {
		return radius
	}
	const (
		// rankTolerance keeps rounding from raising a whole rank to the next.
		rankTolerance = 1e-9
		// A row within repeatShare of the largest distance counts as a repeat of the centre.
		repeatShare = 1e-6
	)
	sorted := slices.Sorted(slices.Values(distances))
	last := len(sorted) - 1
	k := max(int(math.Ceil(options.Float("fraction")*float64(len(sorted))-rankTolerance))-1, 0)
	for k < last && sorted[k] <= repeatShare*sorted[last] {
		k++
	}
	return sorted[k]
}

// Package tukey is the region of points whose half-space depth among the local
// rows is at least k: every half-space through the point holds k rows. Only some
// directions are checked, so it is an outer approximation of that set.
//
// The depth is Tukey's (1975). Taking it over random directions is from
// Cuesta-Albertos and Nieto-Reyes, "The random Tukey depth", 2008. Both are
// described under depth.halfspace in the R package ddalpha.
package tukey

import (
	"context"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/dcl-project/dcl/plugins/internal/locality"
	"github.com/dcl-project/dcl/plugins/internal/sample"
	"github.com/dcl-project/dcl/sdk"
)

// New returns the region "tukey".
func New() sdk.Region { return region{} }

type region struct{}

func (region) Info() sdk.Info {
	return sdk.Info{
		Kind: sdk.KindRegion, Name: "tukey", Version: "1.0.0", AnyScale: true,
		Summary: "points deep among the local rows, by half-space depth over a set of directions",
		Options: []sdk.Option{
			{Name: "depth", Type: sdk.OptionFloat, Default: "0.02", Min: "0", Max: "0.5", Help: "share of the local rows cut off on each side of every direction"},
			{Name: "directions", Type: sdk.OptionInt, Default: "50", Min: "0", Max: "10000", Help: "random directions, beside the inputs and the principal axes"},
		},
	}
}

func (region) Build(ctx context.Context, req sdk.RegionRequest) ([]sdk.Set, error) {
	return locality.BuildWithSteps(ctx, req, shape)
}

func shape(ctx context.Context, req sdk.RegionRequest) ([]sdk.Set, error) {
	rows := sample.Standardise(req.X)
	axes, err := locality.Axes(rows)
	if err != nil {
		return nil, err
	}
	// The inputs come first among the normals, and become a box.
	d := req.X.Cols
	normals := sdk.NewMatrix(d, d)
	for j := range d {
		normals.Row(j)[j] = 1
	}
	var flats [][]float64
	for _, axis := range axes {
		if axis.Deviation == 0 {
			flats = append(flats, locality.InUnits(rows, axis.Direction))
		}
	}
	for _, direction := range directions(axes, req.Options.Int("directions"), req.Seed) {
		normals.Data = append(normals.Data, locality.InUnits(rows, direction)...)
		normals.Rows++
	}
	lower, upper, err := slabs(ctx, req.X, normals, int(req.Options.Float("depth")*float64(req.X.Rows)))
	if err != nil {
		return nil, err
	}
	sets := []sdk.Set{&sdk.Box{Lower: lower[:d], Upper: upper[:d]}}
	if normals.Rows > d {
		sets = append(sets, &sdk.Polyhedron{A: sdk.Matrix{Rows: normals.Rows - d, Cols: d, Data: normals.Data[d*d:]}, Lower: lower[d:], Upper: upper[d:]})
	}
	if len(flats) > 0 {
		// Across a flat, rows differ by rounding alone, which says nothing of depth.
		flat := &sdk.Polyhedron{A: sdk.MatrixOf(flats...)}
		if flat.Lower, flat.Upper, err = slabs(ctx, req.X, flat.A, 0); err != nil {
			return nil, err
		}
		sets = append(sets, flat)
	}
	return sets, nil
}

// directions returns the axes along which the rows vary, and count random
// directions. These are uniform once the rows are whitened, so a thin cloud is
// enclosed as closely as a round one.
func directions(axes []locality.Axis, count int, seed uint64) [][]float64 {
	var all [][]float64
	for _, axis := range axes {
		if axis.Deviation > 0 {
			all = append(all, floats.ScaleTo(make([]float64, len(axes)), 1/axis.Deviation, axis.Direction))
		}
	}
	if len(all) < 2 {
		return all
	}
	whitened, rng := all, rand.New(rand.NewPCG(seed, 0))
	for range count {
		direction := make([]float64, len(axes))
		for _, axis := range whitened {
			floats.AddScaled(direction, rng.NormFloat64(), axis)
		}
		all = append(all, direction)
	}
	return all
}

// slabs returns the range of the rows along each normal, less cut rows at each
// end. It cuts fewer if no row would be left in every slab: the region then
// always holds a measured point, with its whole numbers and its categories.
func slabs(ctx context.Context, x, normals sdk.Matrix, cut int) (lower, upper []float64, err error) {
	n := x.Rows
	cut = min(cut, (n-1)/2)
	// Each normal keeps its lowest and its highest cut+1 projections, outermost first.
	lows, highs := sdk.NewMatrix(normals.Rows, cut+1), sdk.NewMatrix(normals.Rows, cut+1)
	depths := slices.Repeat([]int{cut}, n) // the largest cut that leaves each row in
	projections, sorted := make([]float64, n), make([]float64, n)
	for k := range normals.Rows {
		if err := ctx.Err(); err != nil {
			return nil, nil, err
		}
		for i := range projections {
			projections[i] = floats.Dot(normals.Row(k), x.Row(i))
		}
		copy(sorted, projections)
		slices.Sort(sorted)
		copy(lows.Row(k), sorted)
		slices.Reverse(sorted)
		copy(highs.Row(k), sorted)
		for i, h := range projections {
			for h < lows.At(k, depths[i]) || h > highs.At(k, depths[i]) {
				depths[i]--
			}
		}
	}
	cut = slices.Max(depths)
	for k := range normals.Rows {
		lower, upper = append(lower, lows.At(k, cut)), append(upper, highs.At(k, cut))
	}
	return lower, upper, nil
}

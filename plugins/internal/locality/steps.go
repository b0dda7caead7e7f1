package locality

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/dcl-project/dcl/plugins/internal/sample"
	"github.com/dcl-project/dcl/sdk"
)

// BuildWithSteps is [Build] for a shape that follows the rows closely, as a hull does.
// Such a shape holds a corner of a grid only if that corner was measured. So it is
// enlarged by one step along each discrete number, and then cut back to its own range
// and to the rows' [Flats]. Two numbers that rise together still must, to within a step.
func BuildWithSteps(ctx context.Context, req sdk.RegionRequest, shape Shape) ([]sdk.Set, error) {
	return Build(ctx, req, func(ctx context.Context, req sdk.RegionRequest) ([]sdk.Set, error) {
		sets, err := shape(ctx, req)
		steps := steps(req)
		if err != nil || floats.Sum(steps) == 0 {
			return sets, err
		}
		limits := &sdk.Box{}
		limits.Lower, limits.Upper = req.X.Range()
		for i, set := range sets {
			if _, isHalfSpaces := set.(*sdk.Polyhedron); !isHalfSpaces {
				lower, upper := set.Bounds()
				for j := range steps {
					limits.Lower[j], limits.Upper[j] = min(limits.Lower[j], lower[j]), max(limits.Upper[j], upper[j])
				}
			}
			sets[i] = enlarge(set, steps)
		}
		flats, err := Flats(req.X)
		return slices.Concat(sets, []sdk.Set{limits}, flats), err
	})
}

// Discrete reports, for each input, whether a region should take it as a discrete number.
func Discrete(req sdk.RegionRequest) []bool {
	discrete := make([]bool, req.X.Cols)
	for j, column := range req.Inputs {
		discrete[j] = column.Type == sdk.ColumnDiscrete && !req.Plain
	}
	return discrete
}

// steps returns the median gap between the distinct values of each discrete input,
// and zero for the other inputs.
func steps(req sdk.RegionRequest) []float64 {
	steps := make([]float64, req.X.Cols)
	for j, discrete := range Discrete(req) {
		if !discrete {
			continue
		}
		values := make([]float64, req.X.Rows)
		for i := range values {
			values[i] = req.X.At(i, j)
		}
		slices.Sort(values)
		if values = slices.Compact(values); len(values) > 1 {
			gaps := floats.SubTo(make([]float64, len(values)-1), values[1:], values[:len(values)-1])
			slices.Sort(gaps)
			steps[j] = (gaps[(len(gaps)-1)/2] + gaps[len(gaps)/2]) / 2
		}
	}
	return steps
}

// enlarge adds the box from −steps to steps to a set. Half-spaces each move by the
// box's reach along their normal.
func enlarge(set sdk.Set, steps []float64) sdk.Set {
	radii := make([]float64, set.Dim()) // An outcome has no step.
	copy(radii, steps)
	ball := sdk.Ball{Center: make([]float64, len(radii)), Radii: radii, P: math.Inf(1)}
	switch set := set.(type) {
	case *sdk.Hull:
		return &sdk.EnlargedHull{Hull: *set, Balls: []sdk.Ball{ball}}
	case *sdk.EnlargedHull:
		set.Balls = append(set.Balls, ball)
	case *sdk.Union:
		for i, member := range set.Members {
			set.Members[i] = enlarge(member, steps)
		}
	case *sdk.Box:
		floats.Sub(set.Lower, radii)
		floats.Add(set.Upper, radii)
	case *sdk.Polyhedron:
		for i := range set.A.Rows {
			reach := floats.Norm(floats.MulTo(make([]float64, len(radii)), set.A.Row(i), radii), 1)
			set.Lower[i], set.Upper[i] = set.Lower[i]-reach, set.Upper[i]+reach
		}
	}
	return set
}

// spareRows is how many rows a flat needs, beyond those that span it, to be no accident.
// A row of a grid falls on a given flat at most half the time, and 2⁻⁷ is below 1%.
const spareRows = 7

// Flats returns a set that holds each combination of inputs that is constant over the
// rows, such as the sum of a mixture. It returns none if there is no such combination, or
// if the rows are so few that they might be flat by accident.
func Flats(x sdk.Matrix) ([]sdk.Set, error) {
	rows := sample.Standardise(x)
	axes, err := Axes(rows)
	if err != nil {
		return nil, err
	}
	var normals [][]float64
	for _, axis := range axes {
		if axis.Deviation == 0 {
			normals = append(normals, InUnits(rows, axis.Direction))
		}
	}
	if spanning := len(axes) - len(normals) + 1; len(normals) == 0 || x.Rows < spanning+spareRows {
		return nil, nil
	}
	flat := &sdk.Polyhedron{A: sdk.MatrixOf(normals...)}
	for _, normal := range normals {
		lower, upper := math.Inf(1), math.Inf(-1)
		for i := range x.Rows {
			height := floats.Dot(normal, x.Row(i))
			lower, upper = min(lower, height), max(upper, height)
		}
		flat.Lower, flat.Upper = append(flat.Lower, lower), append(flat.Upper, upper)
	}
	return []sdk.Set{flat}, nil
}

package sdk

import (
	"context"
	"fmt"
	"math"
	"slices"
)

// OnNumbers lets a region take categorical inputs. A shape that is built on their 0/1
// columns, such as a hull, tends to hold only the combinations that were measured.
// OnNumbers calls build with those columns left out, and adds what the rows say of them:
//
//   - A category is allowed only if a row has it.
//   - Two categories may go together, unless the rows clearly avoid that pair.
//   - A category may go with any value of a number, unless its rows clearly keep to
//     the low or the high values.
//
// These rules exclude no row. If all inputs are categorical, build is not called. If
// none is, or the request is Plain, the result is that of build alone.
func OnNumbers(ctx context.Context, req RegionRequest, build func(context.Context, RegionRequest) ([]Set, error)) ([]Set, error) {
	variables := Categories(req.Inputs)
	if req.Plain || len(variables) == 0 {
		return build(ctx, req)
	}
	n, d := req.X.Rows, req.X.Cols
	if n == 0 || len(req.Inputs) != d || len(req.Center) != d || len(req.X.Data) != n*d {
		return nil, fmt.Errorf("the request has %d rows of %d inputs, but describes %d inputs and has a centre of %d", n, d, len(req.Inputs), len(req.Center))
	}
	var numbers []int
	for j, c := range req.Inputs {
		if c.Type != ColumnCategory {
			numbers = append(numbers, j)
		}
	}
	var sets []Set
	if len(numbers) > 0 {
		inner := req
		inner.X, inner.Center, inner.Inputs = req.X.columns(numbers), pick(req.Center, numbers), pick(req.Inputs, numbers)
		shapes, err := build(ctx, inner)
		if err == nil {
			err = inner.Check(shapes)
		}
		if err != nil {
			return nil, err
		}
		sets = each(shapes, func(shape Set) Set { return project(shape, numbers, d) })
	}
	rows, columns := req.weighted(), slices.Concat(variables...)
	lower, upper := rows.Range()
	present := &Projection{Inputs: d, Coordinates: columns, Set: &Box{Lower: pick(lower, columns), Upper: pick(upper, columns)}}
	reach(sets, lower, upper)
	return slices.Concat(sets, []Set{present}, pairings(rows, variables, numbers, lower, upper)), ctx.Err()
}

// weighted returns the rows without those of weight zero.
func (req RegionRequest) weighted() Matrix {
	var kept []int
	for i, w := range req.Weights {
		if w > 0 && i < req.X.Rows {
			kept = append(kept, i)
		}
	}
	if len(kept) == 0 {
		return req.X
	}
	return req.X.Select(kept)
}

// project takes a set over the numbers, and perhaps the outcomes, to all the inputs.
func project(set Set, numbers []int, inputs int) Set {
	outcomes, coordinates := set.Dim()-len(numbers), slices.Clone(numbers)
	for j := range outcomes {
		coordinates = append(coordinates, inputs+j)
	}
	if inner, ok := set.(*Projection); ok {
		set, coordinates = inner.Set, pick(coordinates, inner.Coordinates)
	}
	return &Projection{Inputs: inputs + outcomes, Coordinates: coordinates, Set: set}
}

// reach widens a range of the inputs to the sets' bounds, where those are finite.
func reach(sets []Set, lower, upper []float64) {
	least, most := unbounded(len(lower))
	for _, set := range sets {
		below, above := set.Bounds()
		for j := range least {
			least[j], most[j] = max(least[j], below[j]), min(most[j], above[j])
		}
	}
	for j := range lower {
		if !math.IsInf(most[j]-least[j], 0) {
			lower[j], upper[j] = min(lower[j], least[j]), max(upper[j], most[j])
		}
	}
}

// columns copies the given columns into a new matrix.
func (m Matrix) columns(positions []int) Matrix {
	out := NewMatrix(m.Rows, len(positions))
	for i := range m.Rows {
		for k, j := range positions {
			out.Row(i)[k] = m.At(i, j)
		}
	}
	return out
}

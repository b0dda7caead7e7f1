package lower

import (
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/dcl-project/dcl/sdk"
)

// Sample returns columns for a random point in the first hull, ellipsoid, ball or
// union of the region, or else within the bounds. Like the program's Start, it sets
// only the columns of variables and of norms, and need not be feasible.
func (o *Outline) Sample(random *rand.Rand) []float64 {
	x := o.pointInBounds(random)
	for _, set := range o.sets {
		if inside := pointIn(set.Set, random); inside != nil {
			for k, j := range set.variables {
				x[j] = inside[k]
			}
			break
		}
	}
	for _, group := range o.choices {
		for _, j := range group {
			x[j] = 0
		}
		x[group[random.IntN(len(group))]] = 1
	}
	return o.columnsAt(x)
}

// findChoices finds the rows that make exactly one of some binary variables 1, such as
// the columns of a category. A point of a projection leaves those to chance, and a model
// says little of a point at which half of the categories hold.
func (o *Outline) findChoices() {
	if !slices.ContainsFunc(o.source.Sets, func(set sdk.Set) bool { _, ok := set.(*sdk.Projection); return ok }) {
		return
	}
	binaries := map[int]int{}
	for j, p := range o.mappings {
		if p.integer && p.lower == 0 && p.upper == 1 {
			binaries[p.column] = j
		}
	}
	for _, row := range o.Program.Rows {
		var group []int
		for k, column := range row.Columns {
			if j, ok := binaries[column]; ok && row.Values[k] == row.Lower && row.Lower == row.Upper {
				group = append(group, j)
			}
		}
		if len(group) > 0 && len(group) == len(row.Columns) {
			o.choices, o.Choices = append(o.choices, group), append(o.Choices, row.Columns)
		}
	}
}

func (o *Outline) pointInBounds(random *rand.Rand) []float64 {
	x := make([]float64, len(o.mappings))
	for j, p := range o.mappings {
		lower, upper := p.lower, p.upper
		if !finite(upper - lower) {
			lower, upper = max(lower, p.shift-p.unit), min(upper, p.shift+p.unit)
		}
		x[j] = lower + random.Float64()*(upper-lower)
	}
	return x
}

// pointIn returns a random point of a set, or nil if it has no way to draw one.
func pointIn(set sdk.Set, random *rand.Rand) []float64 {
	inBall := func(n int, p float64) []float64 {
		u := make([]float64, n)
		for i := range u {
			u[i] = random.NormFloat64()
		}
		floats.Scale(1/floats.Norm(u, inf), u)
		floats.Scale(max(random.Float64(), random.Float64())/floats.Norm(u, p), u)
		return u
	}
	switch set := set.(type) {
	case *sdk.Hull:
		return set.Points.Row(random.IntN(set.Points.Rows))
	case *sdk.EnlargedHull:
		x := slices.Clone(pointIn(&set.Hull, random))
		for _, ball := range set.Balls {
			floats.Add(x, pointIn(&ball, random))
		}
		return x
	case *sdk.Union:
		return pointIn(set.Members[random.IntN(len(set.Members))], random)
	case *sdk.Ellipsoid:
		x := slices.Clone(set.Center)
		for i, u := range inBall(set.Axes.Rows, 2) {
			floats.AddScaled(x, u, set.Axes.Row(i))
		}
		return x
	case *sdk.Ball:
		x := inBall(set.Dim(), set.P)
		floats.Mul(x, set.Radii)
		floats.Add(x, set.Center)
		return x
	}
	return nil
}

// columnsAt maps a point of the subproblem to the columns, within their bounds.
func (o *Outline) columnsAt(point []float64) []float64 {
	x := make([]float64, len(point))
	for j, p := range o.mappings {
		x[j] = min(max(point[j], p.lower), p.upper)
	}
	o.predict(x)
	z := make([]float64, len(o.Program.Columns))
	for j, p := range o.mappings {
		if p.column >= 0 && finite(x[j]) {
			z[p.column] = p.scaled(min(max(x[j], p.lower), p.upper))
		}
	}
	if len(o.Curves) > 0 { // Only a local search reads these.
		for _, e := range o.ellipsoids {
			o.setCoordinates(z, x, e)
		}
	}
	return z
}

// setCoordinates sets an ellipsoid's columns u to the least-squares solution of
// x = centre + Σ uᵢ·axisᵢ, drawn into the unit ball. Dependent axes leave u at 0.
func (o *Outline) setCoordinates(z, x []float64, e ellipsoid) {
	axes, gap := mat.NewDense(e.set.Dim(), len(e.columns), nil), mat.NewVecDense(e.set.Dim(), nil)
	for k, j := range e.variables {
		unit := o.mappings[j].unit
		gap.SetVec(k, (x[j]-e.set.Center[k])/unit)
		for i := range e.columns {
			axes.Set(k, i, e.set.Axes.At(i, k)/unit)
		}
	}
	var u mat.VecDense
	if u.SolveVec(axes, gap) != nil || !finite(u.Norm(2)) {
		return
	}
	length := max(1, u.Norm(2))
	for i, column := range e.columns {
		z[column] = u.AtVec(i) / length
	}
}

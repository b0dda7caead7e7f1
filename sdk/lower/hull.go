package lower

import (
	"math"
	"slices"
	"strconv"

	"github.com/dcl-project/dcl/sdk"
)

// addHull adds a column λᵢ for each point pᵢ, and the rows
//
//	Σ λᵢ = 1,   Σ λᵢ·(pᵢⱼ − shiftⱼ) = scaleⱼ·zⱼ  for each coordinate j.
//
// Without caps λ has no upper bound: the first row implies one, and stating it
// would only give the simplex method more vertices to visit.
func (o *Outline) addHull(name string, set *sdk.Hull) {
	p, n := o.Program, set.Points.Rows
	p.Columns, p.Cost = slices.Grow(p.Columns, n), slices.Grow(p.Cost, n)
	sum := sdk.Row{Name: name + "_sum", Columns: make([]int, n), Values: make([]float64, n), Lower: 1, Upper: 1}
	for i := range n {
		column := sdk.Variable{Name: name + "_" + strconv.Itoa(i), Upper: inf}
		if len(set.Caps) > 0 && set.Caps[i] < 1 {
			column.Upper = set.Caps[i]
		}
		sum.Columns[i], sum.Values[i] = addColumn(p, column), 1
	}
	p.Rows = append(p.Rows, sum)
	for j, at := range o.places[:set.Dim()] {
		row := sdk.Row{Name: name + "_" + o.source.Variables[j].Name, Columns: make([]int, 0, n+1), Values: make([]float64, 0, n+1)}
		farthest := 0.0
		for i := range n {
			if d := math.Abs(set.Points.At(i, j) - at.shift); d > farthest {
				farthest = d
			}
		}
		if at.column < 0 && farthest <= leeway*at.unit {
			continue
		}
		size := min(max(farthest, 1e-4*at.unit), at.unit)
		if at.column >= 0 {
			row.Columns, row.Values = append(row.Columns, at.column), append(row.Values, -at.scale/size)
		}
		for i, column := range sum.Columns {
			if a := (set.Points.At(i, j) - at.shift) / size; math.Abs(a) > 1e-14 {
				row.Columns, row.Values = append(row.Columns, column), append(row.Values, a)
			}
		}
		p.Rows = append(p.Rows, row)
	}
}

package lower

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/dcl-project/dcl/sdk"
)

// A form is the affine form constant + slope·z, over the leading columns z.
type form struct {
	slope    []float64
	constant float64
	// sensitivity is how much the form changes when each variable in it, fixed or not,
	// moves by its unit. A violation is judged against it.
	sensitivity float64
}

// plus returns f + weight·g.
func (f form) plus(weight float64, g form) form {
	sum := form{
		slope:       make([]float64, max(len(f.slope), len(g.slope))),
		constant:    f.constant + weight*g.constant,
		sensitivity: f.sensitivity + math.Abs(weight)*g.sensitivity,
	}
	copy(sum.slope, f.slope)
	floats.AddScaled(sum.slope[:len(g.slope)], weight, g.slope)
	return sum
}

func (f form) times(weight float64) form { return form{}.plus(weight, f) }

// term returns the form weight·z for one column.
func term(column int, weight float64) form {
	return mapping{column: column, scale: weight}.form()
}

// affine returns the form with the given slope by variable, and the given value
// at the origin.
func (o *Outline) affine(slope []float64, atOrigin float64) form {
	f := form{slope: make([]float64, min(len(slope), len(o.Program.Columns))), constant: atOrigin}
	for j, a := range slope {
		p := o.mappings[j]
		f.sensitivity += math.Abs(a) * p.unit
		if p.column >= 0 {
			f.slope[p.column] = a * p.scale
		}
	}
	return f
}

// size returns what to divide the form's row by: its largest coefficient, unless
// the columns can hardly move it. Magnifying such a row would magnify rounding.
func (f form) size() float64 { return max(floats.Norm(f.slope, inf), minRowScale*f.sensitivity) }

// row returns lower ≤ f ≤ upper, divided by size.
func (f form) row(name string, lower, upper, size float64) sdk.Row {
	row := sdk.Row{Name: name, Lower: (lower - f.constant) / size, Upper: (upper - f.constant) / size}
	for j, a := range f.slope {
		if math.Abs(a) > roundoff*size {
			row.Columns, row.Values = append(row.Columns, j), append(row.Values, a/size)
		}
	}
	return row
}

// addRow requires lower ≤ f ≤ upper.
func (o *Outline) addRow(name string, f form, lower, upper float64) error {
	if !finite(f.constant) || !finite(floats.Sum(f.slope)) {
		return infeasible("%q has no finite value", name)
	}
	if floats.Norm(f.slope, inf) <= roundoff*f.sensitivity {
		if max(lower-f.constant, f.constant-upper) > feasibilityTolerance*f.sensitivity+roundoff*math.Abs(f.constant) {
			return infeasible("%q is not met by the fixed variables", name)
		}
		return nil
	}
	if finite(lower) || finite(upper) {
		o.Program.Rows = append(o.Program.Rows, f.row(name, lower, upper, f.size()))
	}
	return nil
}

// addPolyhedron adds a row for each pair of half-spaces.
func (o *Outline) addPolyhedron(name string, set *sdk.Polyhedron, variables []int) error {
	origin, slope := pick(o.origin(), variables), make([]float64, len(o.mappings))
	for i := range set.A.Rows {
		for k, j := range variables {
			slope[j] = set.A.At(i, k)
		}
		f := o.affine(slope, floats.Dot(set.A.Row(i), origin))
		if err := o.addRow(fmt.Sprintf("%s_%d", name, i), f, set.Lower[i], set.Upper[i]); err != nil {
			return err
		}
	}
	return nil
}

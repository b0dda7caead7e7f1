package lower

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/dcl-project/dcl/sdk"
)

// A Curve is a nonlinear row. It adds a smooth term g to the sum of a linear row:
// Row.Lower ≤ Σ Row.Values[k]·z[Row.Columns[k]] + g(z) ≤ Row.Upper.
type Curve struct {
	Row sdk.Row
	// Inputs lists the columns that g depends on. Some may be in Row too.
	Inputs []int

	// g(z) = (f(x) − shift) / size, where x[variables[k]] comes from column Inputs[k].
	f           sdk.Smooth
	mappings    []mapping
	variables   []int
	shift, size float64
}

// place overwrites x with the variables that the columns z stand for.
func (c *Curve) place(x, z []float64) []float64 {
	for j := range c.mappings {
		p := &c.mappings[j]
		if x[j] = p.shift; p.column >= 0 {
			x[j] += p.scale * z[p.column]
		}
	}
	return x
}

// Value returns g at the columns z.
func (c *Curve) Value(z []float64) float64 {
	return (c.f.Eval(c.place(make([]float64, len(c.mappings)), z)) - c.shift) / c.size
}

// Gradient returns g at the columns z, and overwrites grad with its derivative
// by each of the Inputs.
func (c *Curve) Gradient(z, grad []float64) float64 {
	both := make([]float64, 2*len(c.mappings))
	x, slope := c.place(both[:len(c.mappings)], z), both[len(c.mappings):]
	value := c.f.Gradient(x, slope)
	for k, j := range c.variables {
		grad[k] = slope[j] * c.mappings[j].scale / c.size
	}
	return (value - c.shift) / c.size
}

func (c *Curve) constraint() sdk.Constraint {
	f := c.f.Expr().Substitute(func(j int) *sdk.Expr {
		p := c.mappings[j]
		if p.column < 0 {
			return sdk.Const(p.shift)
		}
		return sdk.Add(sdk.Const(p.shift), sdk.Mul(sdk.Const(p.scale), sdk.Var(p.column)))
	})
	terms := []*sdk.Expr{sdk.Div(sdk.Add(f, sdk.Const(-c.shift)), sdk.Const(c.size))}
	for k, column := range c.Row.Columns {
		terms = append(terms, sdk.Mul(sdk.Const(c.Row.Values[k]), sdk.Var(column)))
	}
	return sdk.Constraint{Name: c.Row.Name, Expr: sdk.Add(terms...), Lower: c.Row.Lower, Upper: c.Row.Upper}
}

// addNonlinearRow requires lower ≤ f + rest ≤ upper.
func (o *Outline) addNonlinearRow(name string, f sdk.Smooth, inputs int, rest form, lower, upper float64) error {
	c := Curve{f: f, mappings: o.mappings[:inputs]}
	e, isSparse := f.(interface{ Variables() []int })
	var used []int
	if isSparse {
		used = e.Variables()
	}
	for j, p := range c.mappings {
		if _, uses := slices.BinarySearch(used, j); p.column >= 0 && (uses || !isSparse) {
			c.Inputs, c.variables = append(c.Inputs, p.column), append(c.variables, j)
		}
	}
	if len(c.Inputs) == 0 {
		rest.constant += f.Eval(o.origin()[:inputs])
		return o.addRow(name, rest, lower, upper)
	}
	if !finite(rest.constant) || !finite(floats.Sum(rest.slope)) {
		return infeasible("%q has no finite value", name)
	}
	// A surrogate's row is in the unit of its output.
	if c.size = floats.Norm(rest.slope, inf); isSparse || c.size == 0 {
		_, size := o.estimateScale(f, inputs)
		c.size = max(c.size, size)
	}
	// g is measured from a side, so that a violation is not lost in a large value.
	for _, side := range []float64{lower, upper} {
		if finite(side) {
			c.shift = side - rest.constant
		}
	}
	rest.constant += c.shift
	c.Row = rest.row(name, lower, upper, c.size)
	o.Curves = append(o.Curves, c)
	return nil
}

// estimateScale returns a typical value of f, and a typical change across the columns.
// Both are medians over a few points, since any one may be stationary or a pole.
func (o *Outline) estimateScale(f sdk.Smooth, inputs int) (value, size float64) {
	const samples = 9 // Odd, so that it has a middle, and enough to outvote a few bad points.
	random := rand.New(rand.NewPCG(1, 1))
	grad := make([]float64, inputs)
	var values, sizes []float64
	reads := inputs
	if e, isSparse := f.(*sdk.Expr); isSparse {
		reads = slices.Max(append(e.Variables(), -1)) + 1
	}
	for range samples {
		x := o.pointInBounds(random)
		o.predict(x[:reads])
		v, sensitivity := f.Gradient(x[:inputs], grad), 0.0
		for j, p := range o.mappings[:inputs] {
			if p.column >= 0 {
				sensitivity = max(sensitivity, math.Abs(grad[j])*p.scale)
			}
		}
		if finite(v) && finite(sensitivity) && sensitivity > 0 {
			values, sizes = append(values, v), append(sizes, sensitivity)
		}
	}
	if len(values) == 0 {
		return 0, 1
	}
	slices.Sort(values)
	slices.Sort(sizes)
	return values[len(values)/2], sizes[len(sizes)/2]
}

// isAffine reports whether no term has two factors that can move.
func (o *Outline) isAffine(p *sdk.Polynomial) bool {
	for _, t := range p.Terms {
		moving := 0
		for _, j := range t.Factors {
			if o.mappings[j].column >= 0 {
				moving++
			}
		}
		if moving > 1 && t.Coefficient != 0 {
			return false
		}
	}
	return true
}

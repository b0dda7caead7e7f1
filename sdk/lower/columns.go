package lower

import (
	"fmt"
	"math"
	"slices"

	"github.com/dcl-project/dcl/sdk"
)

const (
	// feasibilityTolerance is the violation, in a variable's unit, that lowering puts
	// down to rounding. It is far inside [sdk.Tolerance].
	feasibilityTolerance = 1e-8
	// roundoff is the size, relative to 1, of a few dozen rounding errors. A smaller
	// coefficient is dropped.
	roundoff = 1e-14
	// minRowScale is the least that a row is divided by, as a share of its change over
	// the variables' units. A smaller divisor would magnify rounding.
	minRowScale = 1e-4
	// maxOffset is how many units a typical value may lie from the zero of its column.
	// Beyond that, the solver would lose digits.
	maxOffset = 1e3
)

// A mapping ties a variable to its column z: x = shift + scale·z. A fixed variable
// has the column −1 and the value shift.
type mapping struct {
	column       int
	shift, scale float64
	// lower and upper are the tightened bounds, and unit is [sdk.Variable.Unit].
	lower, upper, unit float64
	integer            bool
}

func (p mapping) scaled(x float64) float64 { return (x - p.shift) / p.scale }

// unscale returns the variable's value for z, with the solver's noise removed.
func (p mapping) unscale(z float64) float64 {
	const noise = 1e-11 // A value this near a bound was meant to be on it.
	switch {
	case z <= p.scaled(p.lower)+noise:
		return p.lower
	case z >= p.scaled(p.upper)-noise:
		return p.upper
	case p.integer:
		return p.shift + math.Round(z)
	}
	return p.shift + p.scale*z
}

func (p mapping) form() form {
	f := form{slope: make([]float64, p.column+1), constant: p.shift, sensitivity: p.unit}
	if p.column >= 0 {
		f.slope[p.column] = p.scale
	}
	return f
}

// middle returns a typical value of the variable.
func (p mapping) middle() float64 {
	if finite(p.upper - p.lower) {
		return p.lower + (p.upper-p.lower)/2
	}
	return p.shift
}

// mapVariables gives a column to each variable that can move. A bounded one
// starts at 0 and, unless it is an integer or wider than its unit, ends at 1.
func (o *Outline) mapVariables() error {
	if err := o.tighten(); err != nil {
		return err
	}
	typical := make([]float64, len(o.mappings))
	for j, p := range o.mappings { // An output may depend on the parts of a composite, which follow it.
		typical[j] = p.middle()
	}
	for j, v := range o.source.Variables {
		p := &o.mappings[j]
		p.shift, p.scale = min(max(0, p.lower), p.upper), p.unit
		if finite(p.lower) && p.upper-p.lower < maxOffset*p.unit {
			p.shift = p.lower
		}
		if width := p.upper - p.lower; width > 0 {
			p.scale = min(p.unit, width)
		}
		model := slices.IndexFunc(o.surrogates, func(s sdk.Surrogate) bool { return s.Output == j })
		if model >= 0 {
			// An output keeps its unit, which is what its model's row is measured in.
			s := o.surrogates[model]
			if y := s.F.Eval(typical[:s.Inputs]); finite(y) && math.Abs(y-p.shift) > maxOffset*p.unit && !p.integer {
				p.shift = min(max(y, p.lower), p.upper)
			}
			p.scale = p.unit
		}
		if p.integer {
			p.scale = 1
		}
		typical[j], p.column = p.middle(), -1
		if p.lower < p.upper || model >= 0 {
			p.column = addColumn(o.Program, sdk.Variable{Name: v.Name, Lower: p.scaled(p.lower), Upper: p.scaled(p.upper), Integer: p.integer})
		}
	}
	return nil
}

// tighten intersects the variables' bounds with the sets' bounding boxes and
// with the constraints on one variable.
func (o *Outline) tighten() error {
	o.mappings = make([]mapping, len(o.source.Variables))
	for j, v := range o.source.Variables {
		o.mappings[j] = mapping{lower: v.Lower, upper: v.Upper, unit: v.Unit(), integer: v.Integer}
	}
	for _, c := range o.source.Constraints {
		if j, lower, upper, ok := asBounds(c, len(o.mappings)); ok && !o.mappings[j].narrow(lower, upper) {
			return infeasible("the constraint %q leaves no value for %s", c.Name, o.source.Variables[j].Name)
		}
	}
	for _, set := range o.source.Sets {
		lower, upper := set.Bounds()
		for j := range lower {
			if !o.mappings[j].narrow(lower[j], upper[j]) {
				return infeasible("the trust region holds no allowed value of %s", o.source.Variables[j].Name)
			}
		}
	}
	for j := range o.mappings {
		if p := &o.mappings[j]; p.integer {
			p.lower, p.upper = math.Ceil(p.lower-feasibilityTolerance)+0, math.Floor(p.upper+feasibilityTolerance)
			if p.lower > p.upper {
				return infeasible("no whole number is allowed for %s", o.source.Variables[j].Name)
			}
		}
	}
	return nil
}

// narrow intersects the bounds with an interval, and reports whether they meet.
// An interval that misses by rounding fixes the variable at the nearer bound.
func (p *mapping) narrow(lower, upper float64) bool {
	const twoUlps = 4e-16 // Far from zero, the bounds themselves are rounded.
	gap := max(lower-p.upper, p.lower-upper)
	p.lower, p.upper = min(max(lower, p.lower), p.upper), max(min(upper, p.upper), p.lower)
	return gap <= feasibilityTolerance*p.unit+twoUlps*math.Abs(p.lower) || gap <= 0
}

// asBounds reads a linear constraint on one variable as bounds on it.
func asBounds(c sdk.Constraint, variables int) (j int, lower, upper float64, ok bool) {
	j = -1
	for _, node := range c.Expr.Nodes() {
		if node.Op == sdk.OpVar {
			if j >= 0 && j != node.Index {
				return 0, 0, 0, false
			}
			j = node.Index
		}
	}
	slope, offset, linear := c.Expr.Linear(variables)
	if j < 0 || !linear || slope[j] == 0 || !finite(slope[j]) || !finite(offset) {
		return 0, 0, 0, false
	}
	a, b := (c.Lower-offset)/slope[j], (c.Upper-offset)/slope[j]
	return j, min(a, b), max(a, b), true
}

// needBounds reports an input that a tree or a network cannot be embedded on.
func (o *Outline) needBounds(name string, inputs int) error {
	if inputs > o.variables { // It is part of a composite, and the variables that it reads were checked.
		return nil
	}
	for j, p := range o.mappings[:inputs] {
		if !finite(p.upper - p.lower) {
			return errUnbounded(name, o.source.Variables[j].Name)
		}
	}
	return nil
}

func errUnbounded(function, input string) error {
	return fmt.Errorf("%s: trees and networks need finite bounds on their input %s", function, input)
}

// origin returns the point at which every column is zero.
func (o *Outline) origin() []float64 {
	x := make([]float64, len(o.mappings))
	for j, p := range o.mappings {
		x[j] = p.shift
	}
	return x
}

func addColumn(p *sdk.Program, column sdk.Variable) int {
	p.Columns, p.Cost = append(p.Columns, column), append(p.Cost, 0)
	return len(p.Columns) - 1
}

// addFree adds a column for a quantity of the given typical value and size.
func (o *Outline) addFree(name string, value, size float64) mapping {
	column := addColumn(o.Program, sdk.Variable{Name: name, Lower: -inf, Upper: inf})
	return mapping{column: column, shift: value, scale: size, unit: size}
}

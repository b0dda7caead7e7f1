package lower

import (
	"slices"

	"github.com/dcl-project/dcl/sdk"
)

// A Link requires column Output to equal a function of the outputs of some forests with
// constant leaves, such as a logistic function, a maximum, or the spread of single trees.
// It is as constant within a cell as they are, so a search over cells needs no nonlinear row
// for it. Only composites give links.
type Link struct {
	Output int
	// Inputs lists the forests' output columns.
	Inputs []int
	// Linear reports that [Outline.Flatten] needs no nonlinear row for it either.
	Linear bool

	// scaled gives the output column from the Inputs, numbered from 0.
	scaled *sdk.Expr
	name   string
	source sdk.Surrogate
}

// Gradient returns the output for the values of the Inputs, and overwrites grad with its
// derivative by each.
func (l *Link) Gradient(inputs, grad []float64) float64 { return l.scaled.Gradient(inputs, grad) }

// Narrow takes bounds on the Inputs and, last, on the output. It tightens them by interval
// arithmetic, and reports whether any values are left. It makes no allowance for rounding.
func (l *Link) Narrow(lower, upper []float64) bool {
	n, nodes := len(l.Inputs), l.scaled.Nodes()
	inputs := make([]interval, n)
	for k := range inputs {
		inputs[k] = interval{lower[k], upper[k]}
	}
	values := enclose(nodes, inputs)
	output := last(values).intersect(interval{lower[n], upper[n]})
	if output.empty() || output != last(values) && !contract(nodes, values, output, inputs) {
		return false
	}
	for k, bounds := range inputs {
		lower[k], upper[k] = bounds.lower, bounds.upper
	}
	lower[n], upper[n] = output.lower, output.upper
	return !slices.ContainsFunc(inputs, interval.empty)
}

func (o *Outline) addLink(name string, s sdk.Surrogate) {
	e, output := s.F.(*sdk.Expr), o.mappings[s.Output]
	l := Link{Output: output.column, Linear: last(shapesOf(e.Nodes())) != curved, name: name, source: s}
	inputs := map[int]*sdk.Expr{}
	for k, j := range e.Variables() {
		p := o.mappings[j]
		l.Inputs, inputs[j] = append(l.Inputs, p.column), sdk.Add(sdk.Const(p.shift), sdk.Mul(sdk.Const(p.scale), sdk.Var(k)))
	}
	value := e.Substitute(func(j int) *sdk.Expr { return inputs[j] })
	l.scaled = sdk.Div(sdk.Add(value, sdk.Const(-output.shift)), sdk.Const(output.scale))
	o.Links = append(o.Links, l)
}

// linkRows writes the links into a copy of the outline's program, and returns the
// outline's nonlinear rows followed by theirs.
func (o *Outline) linkRows(p *sdk.Program) []Curve {
	whole := *o
	whole.Program, whole.Curves = p, slices.Clip(o.Curves)
	for _, l := range o.Links {
		if whole.addFormula(l.name, l.source.F.(*sdk.Expr), o.mappings[l.source.Output]) != nil {
			// The formula has no finite value, so no point is feasible.
			p.Rows = append(p.Rows, sdk.Row{Name: l.name, Lower: 1, Upper: inf})
		}
	}
	return whole.Curves
}

// Complete returns a copy of the columns in which each of [Outline.Defined] has its true
// value, at the point that [Outline.Point] gives.
func (o *Outline) Complete(columns []float64, cells []int) []float64 {
	x, z := o.wholePoint(columns, cells), slices.Clone(columns)
	for _, s := range o.surrogates {
		p := o.mappings[s.Output]
		z[p.column] = p.scaled(x[s.Output])
	}
	return z
}

package lower

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/dcl-project/dcl/sdk"
)

// addNetwork embeds a network exactly, and returns its output.
//
// A neuron whose input a lies in [L, U] is 0 if U ≤ 0, and a itself if L ≥ 0.
// Otherwise it is U·h, with columns h and s in [0, 1], a binary d, and the rows
//
//	a = U·h + L·s,   h ≤ d,   s ≤ 1 − d.
//
// In the first layer L and U are the extremes of a over each set of the region.
//
// This is the big-M formulation. See Fischetti and Jo, "Deep neural networks and
// mixed integer linear optimization", Constraints 23, 2018.
func (o *Outline) addNetwork(name string, n *sdk.Network, inputs int) (form, error) {
	if err := o.needBounds(name, inputs); err != nil {
		return form{}, err
	}
	values := make([]form, inputs)
	for j, p := range o.mappings[:inputs] {
		center, scale := n.Scaling.At(j)
		values[j] = p.form().plus(-1, form{constant: center}).times(1 / scale)
	}
	for l, layer := range n.Layers {
		next := make([]form, len(layer.Bias))
		for i, bias := range layer.Bias {
			a := form{constant: bias}
			for k, w := range layer.Weights.Row(i) {
				a = a.plus(w, values[k])
			}
			if l == len(n.Layers)-1 {
				return a, nil
			}
			lower, upper := o.activityBounds(a)
			var err error
			if next[i], err = o.addNeuron(fmt.Sprintf("%s_%d_%d", name, l, i), a, lower, upper); err != nil {
				return form{}, err
			}
		}
		values = next
	}
	return form{}, fmt.Errorf("%s: the network has no output", name)
}

func (o *Outline) addNeuron(name string, a form, lower, upper float64) (form, error) {
	switch {
	case upper <= 0:
		return form{}, nil
	case lower >= 0:
		return a, nil
	}
	p := o.Program
	h := addColumn(p, sdk.Variable{Name: name + "_above", Upper: 1})
	s := addColumn(p, sdk.Variable{Name: name + "_below", Upper: 1})
	d := addColumn(p, sdk.Variable{Name: name + "_on", Upper: 1, Integer: true})
	o.Neurons, o.neurons = append(o.Neurons, d), append(o.neurons, neuron{a, lower, upper, h, s})
	p.Rows = append(p.Rows,
		sdk.Row{Name: name + "_on", Columns: []int{h, d}, Values: []float64{1, -1}, Lower: -inf, Upper: 0},
		sdk.Row{Name: name + "_off", Columns: []int{s, d}, Values: []float64{1, 1}, Lower: -inf, Upper: 1})
	return term(h, upper), o.addRow(name, a.plus(-1, term(h, upper)).plus(-1, term(s, lower)), 0, 0)
}

// A neuron has an input between two bounds, and columns for its parts above and below zero.
type neuron struct {
	input        form
	lower, upper float64
	above, below int
}

// Activate sets the columns of each neuron from those of the variables.
func (o *Outline) Activate(z []float64) {
	for k, n := range o.neurons {
		a := n.input.constant + floats.Dot(n.input.slope, z[:len(n.input.slope)])
		z[n.above], z[n.below], z[o.Neurons[k]] = 0, a/n.lower, 0
		if a > 0 {
			z[n.above], z[n.below], z[o.Neurons[k]] = a/n.upper, 0, 1
		}
	}
}

// activityBounds bounds a form. Its part in the variables is bounded over the box and
// over each set, with the box for the variables that the set leaves free. Its part in
// earlier neurons is bounded over their bounds.
func (o *Outline) activityBounds(f form) (lower, upper float64) {
	over := func(columns []sdk.Variable, slope []float64) (lower, upper float64) {
		for j, a := range slope {
			if a != 0 {
				lower += min(a*columns[j].Lower, a*columns[j].Upper)
				upper += max(a*columns[j].Lower, a*columns[j].Upper)
			}
		}
		return lower, upper
	}
	direction, own := make([]float64, len(o.mappings)), 0
	for j, p := range o.mappings {
		if p.column >= 0 && p.column < len(f.slope) {
			direction[j], own = f.slope[p.column]/p.scale, p.column+1
		}
	}
	lower, upper = over(o.Program.Columns, f.slope[:own])
	origin := o.origin()
	for _, set := range o.sets {
		if floats.Norm(direction, inf) == 0 {
			break
		}
		rest := slices.Clone(f.slope[:own])
		for _, j := range set.variables {
			if column := o.mappings[j].column; column >= 0 && column < own {
				rest[column] = 0
			}
		}
		least, most := support(set.Set, pick(direction, set.variables), pick(origin, set.variables))
		below, above := over(o.Program.Columns, rest)
		lower, upper = max(lower, least+below), min(upper, most+above)
	}
	least, most := over(o.Program.Columns[own:], f.slope[own:])
	return f.constant + lower + least, f.constant + upper + most
}

// support bounds direction·(x − origin) over a set, by its support function.
func support(set sdk.Set, direction, origin []float64) (lower, upper float64) {
	offset := make([]float64, len(origin))
	project := func(x []float64) float64 { return floats.Dot(direction, floats.SubTo(offset, x, origin)) }
	switch set := set.(type) {
	case *sdk.Hull:
		lower, upper = inf, -inf
		for i := range set.Points.Rows {
			h := project(set.Points.Row(i))
			lower, upper = min(lower, h), max(upper, h)
		}
		return lower, upper
	case *sdk.EnlargedHull:
		lower, upper = support(&set.Hull, direction, origin)
		for _, ball := range set.Balls {
			least, most := support(&ball, direction, make([]float64, len(origin)))
			lower, upper = lower+least, upper+most
		}
		return lower, upper
	case *sdk.Union:
		lower, upper = inf, -inf
		for _, member := range set.Members {
			least, most := support(member, direction, origin)
			lower, upper = min(lower, least), max(upper, most)
		}
		return lower, upper
	case *sdk.Ellipsoid:
		radius := 0.0
		for i := range set.Axes.Rows {
			radius = math.Hypot(radius, floats.Dot(direction, set.Axes.Row(i)))
		}
		return project(set.Center) - radius, project(set.Center) + radius
	case *sdk.Ball:
		// Hölder's inequality, with 1/p + 1/q = 1. Dividing by the largest term
		// keeps a large q from overflowing.
		terms := floats.MulTo(make([]float64, len(origin)), direction, set.Radii)
		radius := floats.Norm(terms, inf)
		if radius > 0 {
			floats.Scale(1/radius, terms)
			radius *= floats.Norm(terms, 1/(1-1/set.P))
		}
		return project(set.Center) - radius, project(set.Center) + radius
	}
	return -inf, inf
}

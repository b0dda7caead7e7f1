package lower

import (
	"fmt"
	"maps"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/dcl-project/dcl/sdk"
)

// applyEnsemble rewrites trees on formulas as trees on the variables.
func (x *expansion) applyEnsemble(e *sdk.Ensemble, args []*sdk.Expr) (*sdk.Expr, error) {
	var slopes [][]float64
	axes := map[int]*axis{}
	moved := &sdk.Ensemble{Bias: e.Bias}
	for _, tree := range e.Trees {
		tree = slices.Clone(tree)
		for i := range tree {
			node := &tree[i]
			if node.IsLeaf() {
				slopes = append(slopes, node.Slope)
				continue
			}
			if axes[node.Input] == nil {
				axes[node.Input] = x.newAxis(args[node.Input])
			}
			axes[node.Input].move(node)
		}
		moved.Trees = append(moved.Trees, tree)
	}
	var used []int
	for _, a := range axes {
		used = append(used, a.variable)
	}
	inputs := x.newAffineInputs(e.Scaling, args, slopes, used)
	if err := x.needRanges(inputs.used); err != nil {
		return nil, err
	}
	moved.Scaling = inputs.scaling
	values, box := point(e.Bias), slices.Clone(x.ranges)
	for _, tree := range moved.Trees {
		for i := range tree {
			if node := &tree[i]; node.IsLeaf() {
				node.Slope, node.Value = inputs.combine(node.Slope, node.Value)
			}
		}
		values = values.plus(x.leafRange(tree, 0, box))
	}
	if values.width() == 0 {
		return sdk.Const(values.lower), nil
	}
	return sdk.Var(x.define(moved, inputs.used, values, role{step: len(inputs.forms) == 0})), nil
}

// leafRange bounds the leaves below node i that meet a box.
func (x *expansion) leafRange(tree sdk.Tree, i int, box []interval) interval {
	node := &tree[i]
	if node.IsLeaf() {
		values := point(node.Value)
		for j, a := range node.Slope {
			values = values.plus(box[j].plus(point(-x.centers[j])).times(point(a)))
		}
		return values
	}
	values, side := interval{inf, -inf}, box[node.Input]
	for child, half := range map[int]interval{node.Left: {-inf, node.Threshold}, node.Right: {math.Nextafter(node.Threshold, inf), inf}} {
		if box[node.Input] = side.intersect(half); !box[node.Input].empty() {
			values = values.hull(x.leafRange(tree, child, box))
		}
	}
	box[node.Input] = side
	return values
}

// An axis is the variable on which the splits on one formula are made.
type axis struct {
	variable int
	// at, if not nil, is the formula as a monotone function of the variable, which lies in ends.
	at   func(float64) float64
	ends interval
	cuts map[float64]float64
}

// newAxis uses the input itself for a formula that is monotone in one input, as a scaler
// or a logarithm is. Any other formula gets a variable.
func (x *expansion) newAxis(e *sdk.Expr) *axis {
	used, nodes := e.Variables(), e.Nodes()
	if len(used) == 0 {
		return &axis{at: func(float64) float64 { return e.Eval(nil) }}
	}
	if j := used[0]; len(used) == 1 && len(nodes) > 1 && j < len(x.base.mappings) && finite(x.ranges[j].width()) {
		alone := e.Substitute(func(int) *sdk.Expr { return sdk.Var(0) })
		a := &axis{variable: j, ends: x.ranges[j], cuts: map[float64]float64{}, at: func(v float64) float64 { return alone.Eval([]float64{v}) }}
		if !math.IsNaN(a.at(a.ends.lower)) && !math.IsNaN(a.at(a.ends.upper)) && monotone(nodes, enclose(nodes, x.ranges)) {
			return a
		}
	}
	return &axis{variable: x.variable(e)}
}

// move rewrites a split on the formula as a split on the variable. Bisection finds the two
// neighbouring floats between which the formula crosses the threshold, so the new split
// agrees with the old one to the last bit.
func (a *axis) move(node *sdk.TreeNode) {
	if node.Input = a.variable; a.at == nil {
		return
	}
	threshold, low, high := node.Threshold, a.ends.lower, a.ends.upper
	lowGoesLeft := a.at(low) <= threshold
	if !lowGoesLeft {
		node.Left, node.Right = node.Right, node.Left
	}
	if a.at(high) <= threshold == lowGoesLeft {
		node.Threshold = math.MaxFloat64
		return
	}
	if _, known := a.cuts[threshold]; !known {
		for middle := low + (high-low)/2; low < middle && middle < high; middle = low + (high-low)/2 {
			if a.at(middle) <= threshold == lowGoesLeft {
				low = middle
			} else {
				high = middle
			}
		}
		a.cuts[threshold] = low
	}
	node.Threshold = a.cuts[threshold]
}

// applyNetwork folds affine formulas into the first layer. Its neurons are then bounded
// over the region, as those of a plain network are.
func (x *expansion) applyNetwork(n *sdk.Network, args []*sdk.Expr) (*sdk.Expr, error) {
	first := n.Layers[0]
	rows := make([][]float64, first.Weights.Rows)
	for i := range rows {
		rows[i] = first.Weights.Row(i)
	}
	if len(n.Layers) == 1 {
		terms := []*sdk.Expr{sdk.Const(0)}
		for k, w := range rows[0] {
			if center, scale := n.Scaling.At(k); w != 0 {
				terms = append(terms, sdk.Mul(sdk.Const(w), sdk.Div(sdk.Sub(args[k], sdk.Const(center)), sdk.Const(scale))))
			}
		}
		return sdk.Add(append(terms, sdk.Const(first.Bias[0]))...), nil
	}
	inputs := x.newAffineInputs(n.Scaling, args, rows, nil)
	if err := x.needRanges(inputs.used); err != nil {
		return nil, err
	}
	folded := sdk.Layer{Weights: sdk.NewMatrix(len(rows), len(inputs.scaling.Center)), Bias: make([]float64, len(rows))}
	values := make([]interval, len(rows))
	for i, row := range rows {
		slope, bias := inputs.combine(row, first.Bias[i])
		copy(folded.Weights.Row(i), slope)
		folded.Bias[i], values[i] = bias, x.linearRange(slope, bias)
	}
	for _, layer := range n.Layers[1:] {
		next := make([]interval, len(layer.Bias))
		for i, bias := range layer.Bias {
			next[i] = point(bias)
			for k, w := range layer.Weights.Row(i) {
				next[i] = next[i].plus(interval{max(values[k].lower, 0), max(values[k].upper, 0)}.times(point(w)))
			}
		}
		values = next
	}
	moved := &sdk.Network{Scaling: inputs.scaling, Layers: append([]sdk.Layer{folded}, n.Layers[1:]...)}
	return sdk.Var(x.define(moved, inputs.used, values[0], role{})), nil
}

// affineInputs holds the scaled inputs of a network, or of linear leaves, as affine
// functions of the variables.
type affineInputs struct {
	// forms has those that have a weight, by input. Each is measured from the variables' centres.
	forms map[int]form
	// used lists the variables that the function reads. Scaling centres all up to the last of them.
	used    []int
	scaling sdk.Scaling
}

// newAffineInputs gives a variable to each nonlinear formula that has a weight in any row.
func (x *expansion) newAffineInputs(scaling sdk.Scaling, args []*sdk.Expr, rows [][]float64, used []int) affineInputs {
	in := affineInputs{forms: map[int]form{}, used: used}
	for k, arg := range args {
		if !slices.ContainsFunc(rows, func(row []float64) bool { return k < len(row) && row[k] != 0 }) {
			continue
		}
		if last(shapesOf(arg.Nodes())) != straight {
			arg = sdk.Var(x.variable(arg))
		}
		center, scale := scaling.At(k)
		slope, _, _ := expand(arg.Nodes(), len(x.Variables))
		in.forms[k] = form{slope: slope, constant: arg.Eval(x.centers) - center}.times(1 / scale)
		in.used = append(in.used, arg.Variables()...)
	}
	slices.Sort(in.used)
	if in.used = slices.Compact(in.used); len(in.used) > 0 {
		n := last(in.used) + 1
		in.scaling = sdk.Scaling{Center: slices.Clone(x.centers[:n]), Scale: slices.Repeat([]float64{1}, n)}
	}
	return in
}

// combine returns bias + weights·inputs as a slope by variable, and the value at the centres.
func (in affineInputs) combine(weights []float64, bias float64) ([]float64, float64) {
	if len(weights) == 0 || len(in.forms) == 0 {
		return nil, bias
	}
	slope := make([]float64, len(in.scaling.Center))
	for _, k := range slices.Sorted(maps.Keys(in.forms)) {
		f := in.forms[k]
		n := min(len(slope), len(f.slope))
		floats.AddScaled(slope[:n], weights[k], f.slope[:n])
		bias += weights[k] * f.constant
	}
	return slope, bias
}

func (x *expansion) needRanges(used []int) error {
	for _, j := range used {
		switch {
		case finite(x.ranges[j].width()):
		case j < len(x.base.mappings):
			return errUnbounded(x.name, x.Variables[j].Name)
		default:
			return fmt.Errorf("%s: an input of its trees or network is a formula that has no limit within the bounds, "+
				"as where a divisor or the argument of log passes 0; narrow the bounds to keep it finite", x.name)
		}
	}
	return nil
}

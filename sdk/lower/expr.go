package lower

import (
	"fmt"
	"math"
	"slices"
	"sync"

	"github.com/dcl-project/dcl/sdk"
)

// addObjective sets the costs. A nonlinear part g becomes a column t with g ≤ t.
func (o *Outline) addObjective() error {
	f, rest, err := o.split("objective", o.source.Objective, 1)
	if err != nil {
		return err
	}
	if rest != nil {
		value, size := o.estimateScale(rest, len(o.mappings))
		t := o.addFree("objective", value, size).form()
		if err := o.addNonlinearRow("objective", rest, len(o.mappings), t.times(-1), -inf, 0); err != nil {
			return err
		}
		f = f.plus(1, t)
	}
	o.unit = o.objectiveUnit(f.slope)
	if !finite(f.constant) || !finite(o.unit) {
		return infeasible("the objective has no finite value")
	}
	o.Program.Offset = f.constant / o.unit
	for j, cost := range f.slope {
		o.Program.Cost[j] = cost / o.unit
	}
	return nil
}

// objectiveUnit returns a power of ten near the largest cost. It leaves out the
// costs of slacks, which are variables with a lower bound only: dividing by a
// penalty would push the real costs under a solver's tolerance.
func (o *Outline) objectiveUnit(costs []float64) float64 {
	// A penalty may cost this much afterwards. More would swamp the other costs in rounding.
	const maxCost = 1e8
	ordinary, all := slices.Clone(costs), 0.0
	for j, p := range o.mappings {
		v := o.source.Variables[j]
		if p.column >= 0 && p.column < len(costs) && finite(v.Lower) && !finite(v.Upper) {
			ordinary[p.column] = 0
		}
	}
	unit := 0.0
	for j := range costs {
		unit, all = max(unit, math.Abs(ordinary[j])), max(all, math.Abs(costs[j]))
	}
	switch {
	case all == 0:
		return 1
	case unit == 0:
		unit = all
	}
	return math.Pow(10, math.Round(math.Log10(max(unit, all/maxCost))))
}

// constrain requires lower ≤ e + extra ≤ upper.
func (o *Outline) constrain(name string, e *sdk.Expr, extra form, lower, upper float64) error {
	sense := 0.0
	switch {
	case !finite(lower):
		sense = 1
	case !finite(upper):
		sense = -1
	}
	f, rest, err := o.split(name, e, sense)
	if err != nil {
		return err
	}
	if rest == nil {
		return o.addRow(name, f.plus(1, extra), lower, upper)
	}
	return o.addNonlinearRow(name, rest, len(o.mappings), f.plus(1, extra), lower, upper)
}

// split writes e as a form plus a nonlinear rest, which may be nil. A sense of
// 1 says that the form may overstate e, as when e is bounded above or
// minimised; −1 that it may understate e; 0 neither.
func (o *Outline) split(name string, e *sdk.Expr, sense float64) (form, *sdk.Expr, error) {
	slope, offset, terms := expand(e.Nodes(), len(o.mappings))
	if len(terms) > 0 && slices.ContainsFunc(e.Variables(), func(j int) bool { return o.mappings[j].column < 0 }) {
		e = e.Substitute(func(j int) *sdk.Expr {
			if o.mappings[j].column < 0 {
				return sdk.Const(o.mappings[j].shift)
			}
			return sdk.Var(j)
		})
		slope, offset, terms = expand(e.Nodes(), len(o.mappings))
	}
	if len(terms) == 0 {
		// Evaluating keeps a difference such as x − 1.7e9 exact.
		return o.affine(slope, e.Eval(o.origin())), nil, nil
	}
	for j, a := range slope {
		offset += a * o.mappings[j].shift
	}
	f, parts := o.affine(slope, offset), sync.OnceValue(func() []*sdk.Expr { return subexpressions(e.Nodes()) })
	var rest []summand
	for _, t := range terms {
		node := e.Nodes()[t.node]
		if side := kinkSide(node.Op); side*t.weight*sense > 0 {
			bound, err := o.addEpigraph(fmt.Sprintf("%s_%s%d", name, node.Op, t.node), node, parts(), parts()[t.node])
			if err != nil {
				return form{}, nil, err
			}
			f = f.plus(t.weight, bound)
			continue
		}
		rest = append(rest, t)
	}
	if len(rest) == 0 {
		return f, nil, nil
	}
	return f, weightedSum(e.Nodes(), rest), nil
}

// weightedSum returns the sum of some nodes.
func weightedSum(nodes []sdk.ExprNode, terms []summand) *sdk.Expr {
	all, sum := append(make([]sdk.ExprNode, 0, len(nodes)+2*len(terms)+1), nodes...), sdk.ExprNode{Op: sdk.OpAdd}
	for _, t := range terms {
		all = append(all, sdk.ExprNode{Op: sdk.OpConst, Value: t.weight}, sdk.ExprNode{Op: sdk.OpMul, Args: []int{len(all), t.node}})
		sum.Args = append(sum.Args, len(all)-1)
	}
	e, _ := sdk.ExprOf(append(all, sum))
	return e
}

// kinkSide is 1 for a convex kink, −1 for a concave one, and otherwise 0.
func kinkSide(op sdk.Op) float64 {
	switch op {
	case sdk.OpAbs, sdk.OpMax:
		return 1
	case sdk.OpMin:
		return -1
	}
	return 0
}

// addEpigraph returns a column t with t ≥ a and t ≥ b for max(a, b), and the like
// for min and abs. That is exact where the problem presses t against them. It spares
// a local search the kink, on which optima tend to lie.
func (o *Outline) addEpigraph(name string, node sdk.ExprNode, parts []*sdk.Expr, whole *sdk.Expr) (form, error) {
	value, size := o.estimateScale(whole, len(o.mappings))
	t := o.addFree(name, value, size).form()
	branches := []*sdk.Expr{parts[node.Args[0]], parts[node.Args[len(node.Args)-1]]}
	lower, upper := -inf, 0.0
	switch node.Op {
	case sdk.OpAbs:
		branches[1] = sdk.Mul(sdk.Const(-1), branches[1])
	case sdk.OpMin:
		lower, upper = 0, inf
	}
	for k, branch := range branches {
		if err := o.constrain(fmt.Sprintf("%s_%d", name, k), branch, t.times(-1), lower, upper); err != nil {
			return form{}, err
		}
	}
	return t, nil
}

// A summand is a nonlinear node of an expression, and its weight in the whole.
type summand struct {
	node   int
	weight float64
}

// expand writes an expression as slope·x + offset + Σ summands, by passing
// weights down through sums and constant multiples.
func expand(nodes []sdk.ExprNode, variables int) (slope []float64, offset float64, terms []summand) {
	slope = make([]float64, variables)
	weights := make([]float64, len(nodes))
	weights[len(nodes)-1] = 1
	for i, node := range slices.Backward(nodes) {
		w := weights[i]
		constant := func(k int) bool { return nodes[node.Args[k]].Op == sdk.OpConst }
		value := func(k int) float64 { return nodes[node.Args[k]].Value }
		switch {
		case w == 0:
		case node.Op == sdk.OpConst:
			offset += w * node.Value
		case node.Op == sdk.OpVar:
			slope[node.Index] += w
		case node.Op == sdk.OpAdd:
			for _, a := range node.Args {
				weights[a] += w
			}
		case node.Op == sdk.OpMul && constant(0):
			weights[node.Args[1]] += w * value(0)
		case node.Op == sdk.OpMul && constant(1):
			weights[node.Args[0]] += w * value(1)
		case node.Op == sdk.OpDiv && constant(1):
			weights[node.Args[0]] += w / value(1)
		case node.Op == sdk.OpPow && constant(1) && value(1) == 1:
			weights[node.Args[0]] += w
		default:
			terms = append(terms, summand{i, w})
		}
	}
	return slope, offset, terms
}

// subexpressions returns each node as an expression of its own.
func subexpressions(nodes []sdk.ExprNode) []*sdk.Expr {
	parts := make([]*sdk.Expr, len(nodes))
	for i, node := range nodes {
		switch node.Op {
		case sdk.OpConst:
			parts[i] = sdk.Const(node.Value)
		case sdk.OpVar:
			parts[i] = sdk.Var(node.Index)
		default:
			parts[i] = operate(node.Op, pick(parts, node.Args))
		}
	}
	return parts
}

// operate applies an operation to as many arguments as it takes.
func operate(op sdk.Op, args []*sdk.Expr) *sdk.Expr {
	// The operation on variables 0, 1, …, which then give way to its arguments.
	pattern := make([]sdk.ExprNode, len(args), len(args)+1)
	top := sdk.ExprNode{Op: op}
	for k := range args {
		pattern[k], top.Args = sdk.ExprNode{Op: sdk.OpVar, Index: k}, append(top.Args, k)
	}
	operation, _ := sdk.ExprOf(append(pattern, top))
	return operation.Substitute(func(k int) *sdk.Expr { return args[k] })
}

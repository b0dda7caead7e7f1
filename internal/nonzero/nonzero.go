// Package nonzero writes the function nonzero of problem files with the operations
// that an [sdk.Expr] has, and finds it there again.
//
// Since 0⁰ is 1 and every positive power of 0 is 0, nonzero(x) is 1 − 0^|x|. That is
// exact at points and over intervals, and its slope is zero. No solver could follow
// it, so a subproblem gets binaries in its place.
package nonzero

import (
	"slices"

	"github.com/dcl-project/dcl/sdk"
)

// Of returns the expression that is 0 where a variable is, and 1 elsewhere.
func Of(variable *sdk.Expr) *sdk.Expr {
	return sdk.Sub(sdk.Const(1), sdk.Pow(sdk.Const(0), sdk.Abs(variable)))
}

// tested returns the variable x if a node is 0^|x|, and otherwise −1.
func tested(nodes []sdk.ExprNode, node sdk.ExprNode) int {
	if node.Op != sdk.OpPow {
		return -1
	}
	base, power := nodes[node.Args[0]], nodes[node.Args[1]]
	if base.Op != sdk.OpConst || base.Value != 0 || power.Op != sdk.OpAbs || nodes[power.Args[0]].Op != sdk.OpVar {
		return -1
	}
	return nodes[power.Args[0]].Index
}

// Variables lists, in rising order, the variables that expressions count.
func Variables(expressions ...*sdk.Expr) (counted []int) {
	for _, e := range expressions {
		nodes := e.Nodes()
		for _, node := range nodes {
			if i := tested(nodes, node); i >= 0 {
				counted = append(counted, i)
			}
		}
	}
	slices.Sort(counted)
	return slices.Compact(counted)
}

// Substitute returns e with used(i) for nonzero of variable i, and with value(i)
// for that variable anywhere else.
func Substitute(e *sdk.Expr, value, used func(i int) *sdk.Expr) *sdk.Expr {
	nodes := slices.Clone(e.Nodes())
	for k, node := range nodes {
		if i := tested(e.Nodes(), node); i >= 0 {
			nodes[k] = sdk.ExprNode{Op: sdk.OpVar, Index: ^i} // A negative number marks it.
		}
	}
	marked, _ := sdk.ExprOf(nodes) // They are the nodes of an expression.
	return marked.Substitute(func(i int) *sdk.Expr {
		if i < 0 {
			return sdk.Sub(sdk.Const(1), used(^i))
		}
		return value(i)
	})
}

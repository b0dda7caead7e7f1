package sdk_test

import (
	"math"
	"reflect"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/dcl-project/dcl/sdk"
)

// 2·x·y is a term of a sum, which takes in its factor, and also an argument of its own.
func sharedTerm() *sdk.Expr {
	term := sdk.Mul(sdk.Const(2), sdk.Mul(sdk.Var(0), sdk.Var(1)))
	return sdk.Add(term, sdk.Const(5), sdk.Mul(sdk.Const(-3), sdk.Sin(term)), term)
}

func TestATermThatIsAlsoAnArgumentCountsInBoth(t *testing.T) {
	x, y, grad := 0.3, -1.2, make([]float64, 2)
	value, slope := 4*x*y+5-3*math.Sin(2*x*y), 4-6*math.Cos(2*x*y)
	got := sharedTerm().Gradient([]float64{x, y}, grad)
	if !floats.EqualApprox(append(grad, got), []float64{slope * y, slope * x, value}, 1e-14) {
		t.Errorf("got %v with the gradient %v, want %v with %v and %v", got, grad, value, slope*y, slope*x)
	}
}

// The checks of plugins compare requests and replies in this way.
func TestUseDoesNotChangeAValidExpression(t *testing.T) {
	used, fresh := sharedTerm(), sharedTerm()
	used.Eval([]float64{1, 2})
	sdk.Add(used, used).Eval([]float64{1, 2})
	if err := fresh.Validate(2); err != nil || !reflect.DeepEqual(used, fresh) {
		t.Errorf("the two differ, or one is not valid: %v", err)
	}
}

func TestAnExpressionFromNodesOwnsThemAndCanBeBuiltOn(t *testing.T) {
	nodes := []sdk.ExprNode{{Op: sdk.OpVar}, {Op: sdk.OpVar, Index: 1}, {Op: sdk.OpMul, Args: []int{0, 1}}}
	product, err := sdk.ExprOf(nodes)
	if err != nil {
		t.Fatal(err)
	}
	nodes[1].Index, nodes[2].Args[0] = 0, 1
	sum, gradient := sdk.Add(product, sdk.Mul(product, product)), make([]float64, 2)
	if got := sum.Gradient([]float64{2, 3}, gradient); got != 42 || gradient[0] != 39 || gradient[1] != 26 || len(sum.Nodes()) != 5 {
		t.Errorf("xy + (xy)² at (2, 3) is %v, with the gradient %v and the nodes %v", got, gradient, sum.Nodes())
	}
}

package explain_test

import (
	"testing"

	"github.com/dcl-project/dcl/core/internal/constraint"
	"github.com/dcl-project/dcl/core/internal/dataset"
	"github.com/dcl-project/dcl/core/internal/explain"
	"github.com/dcl-project/dcl/core/internal/surrogate"
	tp "github.com/dcl-project/dcl/core/internal/testproblem"
	"github.com/dcl-project/dcl/core/problem"
	"github.com/dcl-project/dcl/sdk"
)

func TestModelsInWords(t *testing.T) {
	tree := sdk.Tree{
		{Input: 0, Threshold: 0.4, Left: 1, Right: 2}, {Value: 0},
		{Input: 0, Threshold: 0.8, Left: 3, Right: 4}, {Input: 1, Threshold: 0.5, Left: 5, Right: 6}, {Value: 0}, {Value: 0}, {Value: 0.3},
	}
	terms := []sdk.Term{{Coefficient: -8, Factors: []int{0, 0}}, {Coefficient: 1}, {Coefficient: 2, Factors: []int{1}}}
	table, _ := tp.Load(t, tp.Product, tp.Square(1, 50, 0))
	for want, mean := range map[string]sdk.Function{
		"a tree on 50 rows: if 0.4 < a <= 0.8 and b > 0.5 then y = 0.3": &sdk.Ensemble{Trees: []sdk.Tree{tree}},
		"a polynomial on 50 rows: y = 1 - 2*(a - 0.5)^2 + 2*b":          &sdk.Polynomial{Scaling: sdk.Scaling{Center: []float64{0.5, 0}, Scale: []float64{2, 1}}, Terms: terms},
		"a formula on 50 rows; here it changes by -3 per unit of b":     sdk.Sub(sdk.Const(1), sdk.Mul(sdk.Const(3), sdk.Var(1))),
	} {
		model := &surrogate.Model{Table: table, Model: sdk.Model{Mean: mean}, Sample: dataset.Sample{Rows: table.Survey}}
		if got := explain.Model(model, []float64{0.6, 0.6}); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func TestCompositesInWords(t *testing.T) {
	table, _ := tp.Load(t, tp.Product, tp.Square(1, 50, 0))
	a, b := sdk.Var(0), sdk.Var(1)
	one, two := &sdk.Ensemble{Trees: []sdk.Tree{{{}}}}, &sdk.Ensemble{Trees: []sdk.Tree{{{}}, {{}}}}
	of := func(outer sdk.Function, inner ...sdk.Function) sdk.Function {
		return &sdk.Composite{Inner: inner, Outer: outer}
	}
	for want, mean := range map[string]sdk.Function{
		"a sum of a formula and 2 trees, on 50 rows; here it changes by +1 per unit of b": of(sdk.Add(a, b), b, two),
		"the maximum of a tree and 2 trees, on 50 rows":                                   of(sdk.Max(a, b), one, two),
		"a function of 2 trees on transformed inputs, on 50 rows":                         of(sdk.Exp(a), of(two, sdk.Log(a))),
		"a function of a formula and 4 trees, on 50 rows":                                 of(sdk.Mul(a, b), one, a, one, b, two),
		"a polynomial on the values of a tree and 2 trees, on 50 rows":                    of(&sdk.Polynomial{}, one, two),
	} {
		model := &surrogate.Model{Table: table, Model: sdk.Model{Mean: mean}, Sample: dataset.Sample{Rows: table.Survey}}
		tp.Contains(t, explain.Model(model, []float64{0.6, 0.6}), want)
	}
}

func TestAMissIsSetBesideTheMeasurements(t *testing.T) {
	rows := &problem.Table{Columns: []string{"a", "y"}, Values: sdk.Matrix{Rows: 4, Cols: 2, Data: []float64{1, 1, 2, 5, 3, 3, 4, 4}}}
	table, goals := tp.Load(t, "{variables: [a], learned: [y], minimize: a, constraints: [y >= 1, y >= 4, y >= 7]}", rows)
	lines := explain.Misses(table, goals, constraint.Point{X: []float64{3}, Estimates: constraint.Exact([]float64{3})}, false)
	tp.Contains(t, lines, `["y >= 4": the best point misses it by 1; 2 of 4 measured rows meet it "y >= 7"`, "misses it by 4; no measured row meets it", "misses it by 2]")
}

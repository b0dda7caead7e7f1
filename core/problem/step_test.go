package problem_test

import (
	"errors"
	"fmt"
	"math"
	"testing"

	tp "github.com/dcl-project/dcl/core/internal/testproblem"
	"github.com/dcl-project/dcl/core/problem"
	"github.com/dcl-project/dcl/internal/fault"
	"github.com/dcl-project/dcl/sdk"
)

func amounts() *problem.Table {
	return &problem.Table{
		Columns: []string{"a", "b", "nonzero", "nonzero-count", "y"},
		Values:  sdk.MatrixOf([]float64{0.27, -12, 0, 1, 1}, []float64{0.7, 0, 2, 2, 2}, []float64{0.5, 33, 3, 3, 3}),
		Labels:  map[string][]string{"kind": {"u", "v", "u"}},
	}
}

func TestAStepMovesBoundsInwardsToItsMultiples(t *testing.T) {
	for entry, want := range map[string]string{
		"name: a, step: 0.1":                     "0.3 0.7",
		"name: a, step: 0.1, min: 0.3, max: 0.6": "0.3 0.6",
		"name: b, step: 5":                       "-10 30",
		"name: b, step: 4, type: integer":        "-12 32",
		"name: b, step: 2.5, min: -1, blank: 0":  "0 32.5",
	} {
		v := tp.Parse(t, "{variables: [{"+entry+"}], learned: [y], minimize: y}", amounts()).Variables[0]
		if got := fmt.Sprint(v.Min, v.Max); got != want {
			t.Errorf("%s: the bounds are %s, want %s", entry, got, want)
		}
	}
	p := tp.Parse(t, "{variables: [{name: b, step: 50}], learned: [y], minimize: y}", amounts())
	tp.Contains(t, p.Warnings, "b can only be 0, the one multiple of its step 50")
	tp.Within(t, "the bound after a new row", tp.Must(p.Append(sdk.MatrixOf([]float64{120}), sdk.MatrixOf([]float64{1}))).Variables[0].Max, 100, 100)
}

func TestBadStepsAndCountsAreRefused(t *testing.T) {
	for _, test := range [][3]string{
		{"name: a, step: 1", "a", "no multiple of the step 1 of a is within its bounds, where its column runs from 0.27 to 0.7"},
		{"name: a, step: 5, min: 1, max: 4", "a", "within its min and its max; give a smaller step"},
		{"name: a, step: 0", "a", "the step of a is 0; give a number above zero"},
		{"name: a, step: -1", "a", "the step of a is -1"},
		{"name: a, step: .inf", "a", "infinite"},
		{"name: a, step: fine", "a", "fine"},
		{"name: a, step: 1e-20", "a", "too small"},
		{"name: a, step: 0.1, values: [0.3]", "a", "both a step and values"},
		{"name: a, step: 0.5, type: integer", "a", "not a whole number"},
		{"name: kind, type: categorical, step: 1", "y", "categorical, so it has no step"},
		{"name: a", "nonzero(a, y)", `cannot count the outcome "y"`},
		{"name: a", "nonzero(a - 1)", "only the names of variables"},
		{"name: a", "nonzero()", "nothing to count"},
		{"name: a", "nonzero(a, a)", "twice"},
		{"name: a", "nonzero(c)", `unknown name "c"`},
		{"name: a", "nonzeros(a)", `did you mean "nonzero"`},
		{"name: kind, type: categorical", "nonzero(kind)", "is categorical"},
	} {
		_, _, err := problem.Parse("p.yaml", fmt.Appendf(nil, "variables: [{%s}]\nlearned: [y]\nminimize: %s", test[0], test[1]), problem.Options{Table: amounts()})
		if tp.Contains(t, err, "p.yaml:", test[2]); !errors.Is(err, fault.ErrInput) {
			t.Errorf("%v: %v is no input error", test, err)
		}
	}
}

func TestNonzeroCountsExactlyAndIsStillAName(t *testing.T) {
	p := tp.Parse(t, `
variables: [a, nonzero, {name: c, column: nonzero-count}]
context: [{name: b, value: -3}]
learned: [y]
minimize: 10*nonzero(a, nonzero, b) + nonzero + 100*c
`, amounts())
	named := tp.Parse(t, "{variables: [nonzero-count], learned: [y], minimize: 2*nonzero-count}", amounts())
	tp.Within(t, "twice the column nonzero-count", named.Objective.Eval([]float64{3}), 6, 6)
	for x, want := range map[[3]float64]float64{{0, 0, 0}: 10, {math.SmallestNonzeroFloat64, 0, 1}: 120, {-1e-300, 2, 0}: 32, {math.Copysign(0, -1), 2, 0}: 22} {
		grad := make([]float64, 3)
		if got := p.Objective.Gradient(x[:], grad); got != want || [3]float64(grad) != [3]float64{0, 1, 100} {
			t.Errorf("at %v the objective is %v with slopes %v, want %v", x, got, grad, want)
		}
	}
}

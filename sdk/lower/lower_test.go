package lower_test

import (
	"errors"
	"math"
	"os"
	"strings"
	"testing"

	"github.com/dcl-project/dcl/sdk"
	"github.com/dcl-project/dcl/sdk/lower"
)

// The property tests of the lowering solve its programs, and so are with the solvers.

var inf = math.Inf(1)

func flatten(t *testing.T, s *sdk.Subproblem) *lower.Lowered {
	t.Helper()
	l, err := lower.Flatten(s)
	if err != nil {
		t.Fatal(err)
	}
	if err := l.Program.Validate(); err != nil {
		t.Fatal(err)
	}
	return l
}

func integers(p *sdk.Program) (count int) {
	for _, column := range p.Columns {
		if column.Integer {
			count++
		}
	}
	return count
}

// learned returns the subproblem of minimising f(a, b) over a square.
func learned(f sdk.Function, sets ...sdk.Set) *sdk.Subproblem {
	return &sdk.Subproblem{
		Variables: []sdk.Variable{{Name: "a", Lower: -10, Upper: 10}, {Name: "b", Lower: -10, Upper: 10}, {Name: "y", Lower: -inf, Upper: inf}},
		Objective: sdk.Var(2), Surrogates: []sdk.Surrogate{{F: f, Inputs: 2, Output: 2}}, Sets: sets,
	}
}

func stump(input int, threshold float64) *sdk.Ensemble {
	return &sdk.Ensemble{Trees: []sdk.Tree{{{Input: input, Threshold: threshold, Left: 1, Right: 2}, {Value: 1}, {Value: 2}}}}
}

func TestPointFollowsTheBinariesAcrossAThreshold(t *testing.T) {
	l := flatten(t, learned(stump(0, 0)))
	columns := make([]float64, len(l.Program.Columns))
	for _, noise := range []float64{-1e-7, 0, 1e-7} {
		for left, want := range []float64{2, 1} {
			columns[0], columns[3] = 0.5+noise, float64(left)+noise
			if x := l.Point(columns); x[2] != want || math.Abs(x[0]) > 1e-4 {
				t.Errorf("with the binary at %v got %v, want the leaf %v beside the threshold", columns[3], x, want)
			}
		}
	}
}

func TestSetsRemoveBinaries(t *testing.T) {
	// The neuron relu(a − b) changes sign in each set's bounding box, but not in the set.
	network := &sdk.Network{Layers: []sdk.Layer{
		{Weights: sdk.MatrixOf([]float64{1, -1}), Bias: []float64{0}}, {Weights: sdk.MatrixOf([]float64{1}), Bias: []float64{0}},
	}}
	for name, set := range map[string]sdk.Set{
		"hull":      &sdk.Hull{Points: sdk.MatrixOf([]float64{1, 0}, []float64{5, 4}, []float64{3, 0})},
		"ellipsoid": &sdk.Ellipsoid{Center: []float64{3, 2}, Axes: sdk.MatrixOf([]float64{2, 2}, []float64{0.1, -0.1})},
		"ball":      &sdk.Ball{Center: []float64{3, 0}, Radii: []float64{2, 2}, P: 2},
	} {
		for _, f := range []sdk.Function{network, stump(0, 6)} {
			if without, with := integers(flatten(t, learned(f)).Program), integers(flatten(t, learned(f, set)).Program); without != 1 || with != 0 {
				t.Errorf("%T: got %d binaries in the %s and %d without it, want 0 and 1", f, with, name, without)
			}
		}
	}
}

func TestFixedVariablesFoldAway(t *testing.T) {
	for _, f := range []sdk.Function{
		sdk.Mul(sdk.Var(0), sdk.Exp(sdk.Var(1))), stump(1, 0), &sdk.Polynomial{Terms: []sdk.Term{{Coefficient: 1, Factors: []int{0, 1, 1}}}},
	} {
		s := learned(f)
		s.Constraints = []sdk.Constraint{{Expr: sdk.Mul(sdk.Const(2), sdk.Var(1)), Lower: 6, Upper: 6}}
		l := flatten(t, s)
		if p := l.Program; len(p.Nonlinear) > 0 || integers(p) > 0 || p.Columns[1].Name != "y" {
			t.Errorf("%T: got %+v, want an LP without b", f, p)
		}
		if x := l.Point(make([]float64, len(l.Program.Columns))); x[1] != 3 {
			t.Errorf("%T: got %v, want b = 3", f, x)
		}
	}
}

func TestColumnsAreScaled(t *testing.T) {
	for _, c := range []struct{ origin, width float64 }{{0, 1e-35}, {0, 1e12}, {1.7e9, 4}} {
		s := learned(stump(0, c.origin+c.width/2))
		s.Variables[0].Lower, s.Variables[0].Upper, s.Objective = c.origin, c.origin+c.width, sdk.Var(0)
		p := flatten(t, s).Program
		moderate := func(v float64) bool { return math.Abs(v) >= 0.1 && math.Abs(v) <= 10 }
		if p.Columns[0].Lower != 0 || p.Columns[0].Upper != 1 || !moderate(p.Cost[0]) {
			t.Errorf("%v: got the column %+v with cost %v", c, p.Columns[0], p.Cost[0])
		}
		for _, row := range p.Rows {
			for _, v := range row.Values {
				if !moderate(v) {
					t.Errorf("%v: got the row %+v", c, row)
				}
			}
		}
	}
}

func TestInfeasibilityIsNamed(t *testing.T) {
	for want, change := range map[string]func(*sdk.Subproblem){
		`"too much" leaves no value for a`: func(s *sdk.Subproblem) {
			s.Constraints = []sdk.Constraint{{Name: "too much", Expr: sdk.Var(0), Lower: 11, Upper: inf}}
		},
		"holds no allowed value of b": func(s *sdk.Subproblem) { s.Sets = []sdk.Set{&sdk.Hull{Points: sdk.MatrixOf([]float64{0, 20})}} },
		"no whole number is allowed for a": func(s *sdk.Subproblem) {
			s.Variables[0] = sdk.Variable{Name: "a", Lower: 0.2, Upper: 0.8, Integer: true}
		},
		`"log" has no finite value`: func(s *sdk.Subproblem) {
			s.Variables[0].Upper = -10
			s.Constraints = []sdk.Constraint{{Name: "log", Expr: sdk.Add(sdk.Log(sdk.Var(0)), sdk.Var(1)), Lower: 0, Upper: inf}}
		},
	} {
		s := learned(stump(0, 0))
		change(s)
		if _, err := lower.Flatten(s); !errors.Is(err, lower.ErrInfeasible) || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want infeasibility and %q", err, want)
		}
	}
}

func TestTreesNeedBounds(t *testing.T) {
	s := learned(stump(0, 0))
	s.Variables[0].Upper = inf
	if _, err := lower.Flatten(s); err == nil || errors.Is(err, lower.ErrInfeasible) || !strings.Contains(err.Error(), "finite bounds on their input a") {
		t.Errorf("got %v, want a request for bounds", err)
	}
}

func ExampleWriteLP() {
	cement, water := sdk.Var(0), sdk.Var(1)
	l, err := lower.Flatten(&sdk.Subproblem{
		Variables:   []sdk.Variable{{Name: "cement", Lower: 100, Upper: 500}, {Name: "water", Lower: 100, Upper: 200}},
		Objective:   sdk.Mul(sdk.Const(0.05), cement),
		Constraints: []sdk.Constraint{{Name: "mass", Expr: sdk.Add(cement, water), Lower: 400, Upper: math.Inf(1)}},
	})
	if err == nil {
		err = lower.WriteLP(os.Stdout, l.Program)
	}
	if err != nil {
		panic(err)
	}
	// Output:
	// minimize
	//  cost: +20 c0_cement +0 c1_water +5
	// subject to
	//  r0_mass: +1 c0_cement +0.25 c1_water >= 0.5
	// bounds
	//  0 <= c0_cement <= 1
	//  0 <= c1_water <= 1
	// end
}

package lower_test

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/dcl-project/dcl/sdk"
	"github.com/dcl-project/dcl/sdk/lower"
)

var u, v = sdk.Var(0), sdk.Var(1)

func compose(outer sdk.Function, inner ...sdk.Function) *sdk.Composite {
	return &sdk.Composite{Inner: inner, Outer: outer}
}

func bump(shape sdk.KernelShape) *sdk.Kernel {
	return &sdk.Kernel{Weights: []float64{1}, Basis: sdk.Basis{Shape: shape, Origin: []float64{0, 0}, Metric: sdk.MatrixOf([]float64{1, 1}), Centers: sdk.NewMatrix(1, 1)}}
}

func TestCompositesGetOnlyWhatTheyNeed(t *testing.T) {
	relu := &sdk.Network{Layers: []sdk.Layer{
		{Weights: sdk.MatrixOf([]float64{1}), Bias: []float64{0}}, {Weights: sdk.MatrixOf([]float64{1}), Bias: []float64{0}},
	}}
	// Within it, a − b runs from 1 to 3.
	band := &sdk.Hull{Points: sdk.MatrixOf([]float64{-9, -10}, []float64{10, 7})}
	for name, c := range map[string]struct {
		s                   *sdk.Subproblem
		binaries, nonlinear int
	}{
		"smooth parts":              {learned(compose(sdk.Mul(u, sdk.Exp(v)), bump(sdk.Matern32), compose(bump(sdk.Gaussian), sdk.Tanh(u), v))), 0, 1},
		"planes":                    {learned(compose(sdk.Sub(u, v), sdk.Add(u, v), u)), 0, 0},
		"a plane plus a tree":       {learned(compose(sdk.Add(u, v), v, stump(0, 0))), 1, 0},
		"a formula plus a tree":     {learned(compose(sdk.Add(u, v), sdk.Mul(u, v), stump(0, 0))), 1, 1},
		"a maximum":                 {learned(compose(sdk.Max(u, v), stump(0, 0), stump(1, 0))), 3, 0},
		"a maximum that is decided": {learned(compose(sdk.Max(u, sdk.Const(0)), stump(0, 0))), 1, 0},
		"a tree on a cube":          {learned(compose(stump(0, 8), sdk.Pow(u, sdk.Const(3)))), 1, 0},
		"a tree on a square":        {learned(compose(stump(0, 8), sdk.Pow(u, sdk.Const(2)))), 1, 1},
		"a split within the region": {learned(compose(stump(0, 2), sdk.Sub(u, v)), band), 1, 0},
		"a split outside it":        {learned(compose(stump(0, 0), sdk.Sub(u, v)), band), 0, 0},
		"a neuron that is on in it": {learned(compose(relu, sdk.Sub(u, v)), band), 0, 0},
		"a kink outside it":         {learned(compose(sdk.Add(sdk.Abs(u), v), sdk.Sub(u, v), stump(0, 0)), band), 1, 0},
	} {
		if p := flatten(t, c.s).Program; integers(p) != c.binaries || len(p.Nonlinear) != c.nonlinear {
			t.Errorf("%s: %d binaries and %d nonlinear rows, want %d and %d", name, integers(p), len(p.Nonlinear), c.binaries, c.nonlinear)
		}
	}
}

func TestAMeanAndItsSpreadShareTheirTrees(t *testing.T) {
	s := learned(&sdk.Ensemble{Trees: slices.Concat(stump(0, 1).Trees, stump(1, 2).Trees)})
	alone := flatten(t, s).Program
	s.Variables = append(s.Variables, sdk.Variable{Name: "spread", Lower: -inf, Upper: inf})
	s.Surrogates = append(s.Surrogates, sdk.Surrogate{F: compose(sdk.Sqrt(sdk.Pow(sdk.Sub(u, v), sdk.Const(2))), stump(0, 1), stump(1, 2)), Inputs: 2, Output: 3})
	// The spread adds its own column, and one for the value of each tree.
	if both := flatten(t, s).Program; integers(both) != integers(alone) || len(both.Columns) != len(alone.Columns)+3 {
		t.Errorf("%d columns with %d binaries became %d with %d", len(alone.Columns), integers(alone), len(both.Columns), integers(both))
	}
}

func TestPartsAreBoundedOverTheRegion(t *testing.T) {
	disc := &sdk.Ball{Center: []float64{1, 1}, Radii: []float64{1, 1}, P: 2}
	o, err := lower.NewOutline(learned(compose(stump(0, 2+math.Sqrt2/2), sdk.Add(u, v)), disc))
	if err != nil {
		t.Fatal(err)
	}
	// a + b runs from 2 − √2 to 2 + √2, so the split is three quarters of the way.
	if grid := o.Grids[0]; math.Abs(grid.Upper[0]-0.75) > 1e-4 || math.Abs(grid.Upper[1]-1) > 1e-12 || !strings.HasPrefix(o.Program.Columns[grid.Column].Name, "y_part") {
		t.Errorf("the cells of %s end at %v, want 0.75 and 1", o.Program.Columns[grid.Column].Name, grid.Upper)
	}
}

func TestASolverGetsOnlyTheFunctionsThatItTakes(t *testing.T) {
	smooth, mixed := compose(sdk.Exp(u), bump(sdk.Matern12)), compose(sdk.Add(u, v), bump(sdk.Matern12), stump(0, 0))
	for _, forms := range [][]sdk.Form{nil, {sdk.FormComposite}, {sdk.FormKernelShapes}, {sdk.FormComposite, sdk.FormKernelShapes}} {
		for _, f := range []sdk.Function{bump(sdk.Matern12), smooth, mixed} {
			s := learned(f, &sdk.Level{Inputs: 2, F: f, Upper: 9})
			task, err := lower.For(sdk.Info{Structured: true, Forms: forms}, s)
			if err != nil || task.Request.Subproblem.Validate() != nil || s.Surrogates[0].F != f {
				t.Fatal(err, s)
			}
			given := task.Request.Subproblem
			if f == mixed && !slices.Contains(forms, sdk.FormComposite) {
				if len(given.Surrogates)+len(given.Sets) > 0 {
					t.Errorf("with %v it got more than the flat program", forms)
				}
				continue
			}
			want := slices.DeleteFunc(sdk.FormsOf(f), func(form sdk.Form) bool { return !slices.Contains(forms, form) })
			if f == smooth && !slices.Contains(forms, sdk.FormComposite) {
				want = nil // One expression stands for it all.
			}
			for _, g := range []sdk.Function{given.Surrogates[0].F, given.Sets[0].(*sdk.Level).F} {
				if x := []float64{0.3, 0.4}; !slices.Equal(sdk.FormsOf(g), want) || math.Abs(g.Eval(x)-f.Eval(x)) > 1e-14 {
					t.Errorf("with %v it got %v, which gives %v for %v", forms, sdk.FormsOf(g), g.Eval(x), f.Eval(x))
				}
			}
		}
	}
}

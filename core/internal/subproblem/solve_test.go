package subproblem_test

import (
	"context"
	"errors"
	"math"
	"testing"

	"github.com/dcl-project/dcl/core/internal/component"
	"github.com/dcl-project/dcl/core/internal/dataset"
	"github.com/dcl-project/dcl/core/internal/subproblem"
	"github.com/dcl-project/dcl/core/internal/surrogate"
	tp "github.com/dcl-project/dcl/core/internal/testproblem"
	"github.com/dcl-project/dcl/plugins/solver/simplex"
	"github.com/dcl-project/dcl/sdk"
)

// linearOnly is a structured solver that takes no feature, and none of the newer forms.
type linearOnly struct{}

func (linearOnly) Info() sdk.Info {
	return sdk.Info{Kind: sdk.KindSolver, Name: "linear", Structured: true}
}

func (linearOnly) Solve(ctx context.Context, req sdk.SolveRequest) (sdk.Solution, error) {
	for _, set := range req.Subproblem.Sets {
		if forms, _ := sdk.Needs(set); len(forms) > 0 {
			return sdk.Solution{}, errors.New("a set has no form that this version knows")
		}
	}
	return simplex.New().Solve(ctx, req)
}

func TestASolverGetsOnlyTheSetsThatItTakes(t *testing.T) {
	s := solver(t, "{variables: [a, b], learned: [y], minimize: a, constraints: [a >= 0.7]}")
	s.Component = tp.Must(component.Bind[sdk.Solver]("solver", linearOnly{}, nil))
	around := func(p float64) sdk.Set {
		return &sdk.EnlargedHull{
			Hull:  sdk.Hull{Points: sdk.MatrixOf([]float64{0.5, 0.5})},
			Balls: []sdk.Ball{{Center: []float64{0, 0}, Radii: []float64{0.2, 0.2}, P: p}},
		}
	}
	x := tp.Must(s.Feasible(t.Context(), []float64{0, 0}, []sdk.Set{around(1)})).X
	tp.Within(t, "the way to the diamond's corner", math.Hypot(x[0]-0.7, x[1]-0.5), 0, 1e-6)

	_, err := s.Feasible(t.Context(), []float64{0, 0}, []sdk.Set{around(2)})
	tp.Contains(t, err, "needs a solver of nonlinear programs, and linear is not one")
	_, err = s.Feasible(t.Context(), []float64{0, 0}, []sdk.Set{&sdk.Union{Members: []sdk.Set{around(1), around(1)}}})
	tp.Contains(t, err, "needs a solver of integer programs")
}

// integerOnly is a flat solver without nonlinear rows, which finds nothing.
type integerOnly struct{}

func (integerOnly) Info() sdk.Info {
	return sdk.Info{Kind: sdk.KindSolver, Name: "milp", Features: []sdk.Feature{sdk.FeatureInteger}}
}

func (integerOnly) Solve(context.Context, sdk.SolveRequest) (sdk.Solution, error) {
	return sdk.Solution{Status: sdk.StatusNotFound}, nil
}

func TestACompositeNamesTheFeatureThatASolverLacks(t *testing.T) {
	s := solver(t, tp.Product)
	solve := func(with sdk.Solver, outer, inner sdk.Function) error {
		s.Component = tp.Must(component.Bind("solver", with, nil))
		mean := &sdk.Composite{Inner: []sdk.Function{inner}, Outer: outer}
		model := &surrogate.Model{Table: s.Domain.Table, Model: sdk.Model{Mean: mean}, Sample: dataset.Sample{Rows: s.Domain.Table.Survey}}
		_, err := s.Solve(t.Context(), s.Domain.Relax(subproblem.Relaxation{Start: []float64{0.9, 0.8}, Models: []*surrogate.Model{model}}), 1)
		return err
	}
	tree, exp := &sdk.Ensemble{Trees: []sdk.Tree{{{Threshold: 1.5, Left: 1, Right: 2}, {}, {Value: 1}}}}, sdk.Exp(sdk.Var(0))
	if err := solve(integerOnly{}, tree, exp); err != nil {
		t.Errorf("a tree on a monotone function needs only binaries: %v", err)
	}
	tp.Contains(t, solve(linearOnly{}, tree, exp), "the composite model of y needs a solver of integer programs, and linear is not one")
	tp.Contains(t, solve(integerOnly{}, exp, &sdk.Composite{Inner: []sdk.Function{exp}, Outer: tree}), "model of y needs a solver of nonlinear programs")
}

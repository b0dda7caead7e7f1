package subproblem_test

import (
	"context"
	"errors"
	"math"
	"testing"

	"github.com/dcl-project/dcl/core/internal/component"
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

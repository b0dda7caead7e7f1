package subproblem_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/dcl-project/dcl/core/internal/dataset"
	"github.com/dcl-project/dcl/core/internal/subproblem"
	"github.com/dcl-project/dcl/core/internal/surrogate"
	tp "github.com/dcl-project/dcl/core/internal/testproblem"
	"github.com/dcl-project/dcl/sdk"
)

const grid = "variables: [{name: a, values: [0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9]}, {name: b, values: [0, 0.25, 0.5, 0.75, 1]}]\nlearned: [y]\n"

func TestEnumerationFindsTheBestOfAllDesigns(t *testing.T) {
	// Each goal is written again as a function of a, b, the mean and the spread.
	for text, cost := range map[string]func(a, b, y, s float64) float64{
		"minimize: a + b\nconstraints: [y >= 0.3]": func(a, b, y, s float64) float64 { return a + b + 100*max(0.3-y+2*s, 0) },
		"maximize: y - a":                          func(a, _, y, s float64) float64 { return a - y + s },
		"minimize: b - a\nconstraints: [y^2 <= 0.1, y >= -5]": func(a, b, y, s float64) float64 {
			return b - a + 100*max((y+2*s)*(y+2*s)-0.1, (y-2*s)*(y-2*s)-0.1, 0)
		},
	} {
		table, goals := tp.Load(t, grid+text, tp.Edit(tp.Square(1, 100, 0), func(_ int, row []float64) { row[2] = row[3] }))
		s := &subproblem.Solver{Domain: subproblem.Domain{Table: table, Goals: goals}, Component: solver(t, tp.Product).Component}
		s.Finite = s.Domain.Finite(45)
		for seed := range uint64(10) {
			rng := rand.New(rand.NewPCG(seed, 1))
			wave := func() *sdk.Expr {
				return sdk.Sin(sdk.Add(sdk.Mul(sdk.Const(20*rng.Float64()), sdk.Var(0)), sdk.Mul(sdk.Const(20*rng.Float64()), sdk.Var(1))))
			}
			model := &surrogate.Model{Table: table, Sample: dataset.Sample{Rows: table.Survey}, Margin: surrogate.Margin{Factor: 2}}
			model.Mean, model.Spread = wave(), sdk.Mul(sdk.Const(0.2), sdk.Abs(wave()))
			want := math.Inf(1)
			for k := range 45 {
				if x := []float64{float64(1+k/5) / 10, float64(k%5) / 4}; x[0]+x[1] <= 1.5 {
					want = min(want, cost(x[0], x[1], model.Mean.Eval(x), model.Spread.Eval(x)))
				}
			}
			corner := &sdk.Hull{Points: sdk.MatrixOf([]float64{0, 0}, []float64{1.5, 0}, []float64{0, 1.5})}
			sub := s.Domain.Relax(subproblem.Relaxation{
				Start: []float64{0.5, 0.5}, Models: []*surrogate.Model{model}, Region: []sdk.Set{corner}, Added: make([][2]float64, 1), Penalty: 100,
			})
			solution := tp.Must(s.Solve(t.Context(), sub, 1))
			if tp.Within(t, text, solution.Objective, want-1e-9, want+1e-9); solution.Status != sdk.StatusOptimal || sub.Verify(solution.X) != nil {
				t.Errorf("%s: the solution is %+v", text, solution)
			}
		}
	}
}

func TestOnlyDesignsThatMeetTheKnownConstraintsCount(t *testing.T) {
	s := solver(t, grid+"minimize: a\nconstraints: [a + b == 1.1]")
	if s.Finite = s.Domain.Finite(5); s.Finite == nil || s.Finite.Size() != 2 {
		t.Fatalf("want (0.1, 1) and (0.6, 0.5), got %+v", s.Finite)
	}
	tp.Contains(t, tp.Must(s.Feasible(t.Context(), []float64{0.9, 0.1}, nil)), "{[0.6 0.5] optimal}")
	tp.Contains(t, tp.Must(s.Feasible(t.Context(), []float64{0.9, 0.1}, []sdk.Set{&sdk.Box{Lower: []float64{0, 0}, Upper: []float64{1, 0.4}}})), "{[] infeasible}")
	if solver(t, grid+"minimize: a").Domain.Finite(44) != nil || solver(t, tp.Product).Domain.Finite(1000) != nil {
		t.Error("45 designs, or continuous decisions, were listed")
	}
}

func TestOfEqualDesignsTheSafestWins(t *testing.T) {
	s := solver(t, grid+"minimize: a\nconstraints: [y >= 0.02]")
	s.Finite = s.Domain.Finite(45)
	model := &surrogate.Model{Table: s.Domain.Table, Model: tp.Biased(1, 0, 0), Sample: dataset.Sample{Rows: s.Domain.Table.Survey}}
	sub := s.Domain.Relax(subproblem.Relaxation{Start: []float64{0.1, 0.25}, Models: []*surrogate.Model{model}})
	tp.Contains(t, tp.Must(s.Solve(t.Context(), sub, 1)).X[:2], "[0.1 1]")
}

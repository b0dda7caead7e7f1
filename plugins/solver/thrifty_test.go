package solver_test

import (
	"context"
	"fmt"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/dcl-project/dcl/sdk"
)

// smallGap is far below what these tests can see, so only the shortcuts are on trial.
const smallGap = 1e-6

var thrifty = route{name: "thrifty", solver: withGap{embedded.solver, smallGap}}

// withGap is a solver as the host calls it outside the paper preset.
type withGap struct {
	sdk.Solver
	gap float64
}

func (w withGap) Solve(ctx context.Context, req sdk.SolveRequest) (sdk.Solution, error) {
	req.Gap = w.gap
	return w.Solver.Solve(ctx, req)
}

// withCategories returns the least of x + y in [0, 9]², with x·y at least the product of the
// chosen levels' needs. Without other rows, that is twice the root of the least such product.
func withCategories(needs ...[]float64) (s *sdk.Subproblem, levels [][]*sdk.Expr) {
	s = square(0, 9, sdk.Add(sdk.Var(0), sdk.Var(1)))
	s.Start = []float64{5, 5}
	room := sdk.Mul(sdk.Var(0), sdk.Var(1))
	for _, category := range needs {
		var columns, terms []*sdk.Expr
		for k, need := range category {
			column := sdk.Var(len(s.Variables))
			s.Variables, s.Start = append(s.Variables, sdk.Variable{Name: fmt.Sprint("level", len(s.Variables)), Upper: 1, Integer: true}), append(s.Start, float64(max(1-k, 0)))
			// The square makes a blend of levels look better than any of them.
			columns, terms = append(columns, column), append(terms, times(need, squared(column)))
		}
		s.Constraints = append(s.Constraints, sdk.Constraint{Name: "one level", Expr: sdk.Add(columns...), Lower: 1, Upper: 1})
		room, levels = sdk.Div(room, sdk.Add(terms...)), append(levels, columns)
	}
	s.Constraints = append(s.Constraints, sdk.Constraint{Name: "need", Expr: room, Lower: 1, Upper: inf})
	s.Sets = []sdk.Set{&sdk.Projection{Inputs: len(s.Variables), Coordinates: []int{0, 1}, Set: &sdk.Hull{
		Points: sdk.MatrixOf([]float64{0, 0}, []float64{9, 0}, []float64{0, 9}, []float64{9, 9}, []float64{2, 3}),
	}}}
	return s, levels
}

func TestTheBestOfManyLevelsIsFound(t *testing.T) {
	for seed := range uint64(10) {
		g := newGenerator(seed, 0)
		many, few := make([]float64, 150), make([]float64, 6)
		for _, needs := range [][]float64{many, few} {
			for k := range needs {
				needs[k] = 1 + 3*g.Float64()
			}
		}
		s, levels := withCategories(many, few)
		check := func(label string, need float64) {
			t.Helper()
			if got, want := thrifty.solve(t, s, seed), 2*math.Sqrt(need*slices.Min(few)); got.Status != sdk.StatusLocal || !near(got.Objective, want, 1e-4) {
				t.Errorf("seed %d, %s: got %s %v, want %v", seed, label, got.Status, got.Objective, want)
			}
		}
		check("any level", slices.Min(many))
		s.Constraints = append(s.Constraints, sdk.Constraint{Name: "ceiling", Expr: sdk.Add(sdk.Var(0), times(9, levels[0][floats.MinIdx(many)])), Lower: -inf, Upper: 8.9})
		check("the best level is ruled out", slices.Sorted(slices.Values(many))[1])
		s.Constraints[len(s.Constraints)-1] = sdk.Constraint{Name: "two allowed", Expr: sdk.Add(levels[0][70], levels[0][71]), Lower: 1, Upper: inf}
		check("no start has an allowed level", min(many[70], many[71]))
	}
}

// networks asks three networks for outcomes above those at one point, at a linear cost.
func networks(seed uint64) *generator {
	g := newGenerator(seed, 4)
	target := g.anyPoint()
	for range 3 {
		n := g.network(10)
		y := g.addVariable("y", -inf, inf)
		g.s.Surrogates = append(g.s.Surrogates, sdk.Surrogate{F: n, Inputs: 4, Output: len(g.s.Variables) - 1})
		g.require(y, n.Eval(target)-0.5, inf)
	}
	g.s.Objective = g.linear()
	return g
}

func TestWalksReachTheProvedOptimumOfNetworks(t *testing.T) {
	found, count := 0, 30
	for seed := range uint64(count) {
		g := networks(seed)
		want := embedded.solve(t, g.s, seed)
		if seed%2 == 0 { // This ratio says x₀ − origin ≤ 2·(x₁ − origin + 1), which the proof gets as a linear row.
			a, b := less(sdk.Var(0), g.origin[0]), less(sdk.Var(1), g.origin[1]-1)
			g.require(sdk.Sub(a, times(2, b)), -inf, 0)
			want = embedded.solve(t, g.s, seed)
			g.s.Constraints[3].Expr, g.s.Constraints[3].Upper = sdk.Div(a, b), 2
		}
		got := thrifty.solve(t, g.s, seed)
		if near(got.Objective, want.Objective, 1e-4) {
			found++
		} else if got.Status != sdk.StatusLocal || got.Objective < want.Objective {
			t.Errorf("seed %d: got %s %v, and the optimum is %v", seed, got.Status, got.Objective, want.Objective)
		}
	}
	checkShare(t, found, count)
}

// Only three of the inputs curve. The others end at their cheap bounds.
func TestManyInputsOfWhichFewCurve(t *testing.T) {
	s := &sdk.Subproblem{}
	var costs, squares []*sdk.Expr
	for j := range 40 {
		s.Variables, costs = append(s.Variables, sdk.Variable{Name: fmt.Sprint("x", j), Lower: -1, Upper: 1}), append(costs, sdk.Var(j))
		if j < 3 {
			squares = append(squares, squared(sdk.Var(j)))
		}
	}
	s.Objective = sdk.Add(costs...)
	s.Constraints = []sdk.Constraint{{Name: "c", Expr: sdk.Add(sdk.Add(squares...), times(1e-9, squared(sdk.Add(costs...)))), Lower: -inf, Upper: 0.75}}
	if got := thrifty.solve(t, s, ""); math.Abs(got.Objective+38.5) > 1e-3 {
		t.Errorf("got %v, want −38.5", got.Objective)
	}
}

func TestALongSearchEndsWithinItsGap(t *testing.T) {
	const gap = 0.2
	s := treeWorkload(8, 200, 1, 10, 5)
	want := embedded.solve(t, s, "")
	got := route{name: "gap", solver: withGap{embedded.solver, gap}}.solve(t, s, "")
	if want.Status != sdk.StatusOptimal || got.Status != sdk.StatusOptimal || got.Objective > want.Objective+gap {
		t.Errorf("got %s %v, and the optimum is %s %v", got.Status, got.Objective, want.Status, want.Objective)
	}
}

func TestAStalledSearchClaimsNoProof(t *testing.T) {
	if got := (route{"stalled", thrifty.solver, sdk.Options{"nodes": "20000"}}).solve(t, hard(), ""); got.Status != sdk.StatusLocal || got.X[len(got.X)-1] != 0 {
		t.Errorf("got %s at %v, want a local optimum without slack", got.Status, got.X)
	}
}

func TestThoroughIgnoresTheGap(t *testing.T) {
	s := processWorkload(5, 60, (*workload).region)
	want, got := embedded.solve(t, s, ""), route{"thorough", thrifty.solver, sdk.Options{"thorough": "true"}}.solve(t, s, "")
	if !slices.Equal(got.X, want.X) || slices.Equal(thrifty.solve(t, s, "").X, want.X) {
		t.Errorf("got %v, want the very point of a request without a gap, %v, and another point without the option", got.X, want.X)
	}
}

func TestANearbySearchStaysInTheBasinOfItsStart(t *testing.T) {
	x := sdk.Var(0)
	s := square(-2, 2, sdk.Add(squared(less(squared(x), 1)), times(0.2, x)))
	s.Start = []float64{1, 0}
	for nearby, want := range map[bool]float64{true: 1, false: -1} {
		got, err := thrifty.solver.Solve(t.Context(), sdk.SolveRequest{Subproblem: s, Nearby: nearby})
		if err != nil || math.Abs(got.X[0]-want) > 0.05 {
			t.Errorf("nearby %v: got %v and %v, want x near %v", nearby, got.X, err, want)
		}
	}
}

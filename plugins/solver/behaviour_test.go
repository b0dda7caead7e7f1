package solver_test

import (
	"context"
	"errors"
	"math"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"gonum.org/v1/gonum/floats"

	"github.com/dcl-project/dcl/sdk"
)

var stock = []route{embedded, native, thrifty}

// square returns a subproblem over x and y in [lower, upper].
func square(lower, upper float64, objective *sdk.Expr, constraints ...sdk.Constraint) *sdk.Subproblem {
	return &sdk.Subproblem{
		Variables: []sdk.Variable{{Name: "x", Lower: lower, Upper: upper}, {Name: "y", Lower: lower, Upper: upper}},
		Objective: objective, Constraints: constraints,
	}
}

func times(a float64, e *sdk.Expr) *sdk.Expr { return sdk.Mul(sdk.Const(a), e) }
func less(e *sdk.Expr, a float64) *sdk.Expr  { return sdk.Sub(e, sdk.Const(a)) }
func squared(e *sdk.Expr) *sdk.Expr          { return sdk.Pow(e, sdk.Const(2)) }

func TestClosedForms(t *testing.T) {
	x, y := sdk.Var(0), sdk.Var(1)
	sum, circle := sdk.Add(x, y), sdk.Add(squared(x), squared(y))
	between := func(lower float64, e *sdk.Expr, upper float64) sdk.Constraint {
		return sdk.Constraint{Name: "c", Expr: e, Lower: lower, Upper: upper}
	}
	cases := []struct {
		name   string
		s      *sdk.Subproblem
		status sdk.Status
		want   float64
	}{
		{"a curved valley", square(-5, 5, sdk.Add(times(100, squared(sdk.Sub(y, squared(x)))), squared(less(x, 1)))), sdk.StatusLocal, 0},
		{"a disc", square(-2, 2, sum, between(-inf, circle, 1)), sdk.StatusLocal, -math.Sqrt2},
		{"a circle", square(-2, 2, sdk.Add(squared(less(x, 0.3)), squared(less(y, 0.4))), between(1, circle, 1)), sdk.StatusLocal, 0.25},
		{"a logarithm at its pole", square(0, 4, sum, between(0, sdk.Add(sdk.Log(x), sdk.Log(y)), inf)), sdk.StatusLocal, 2},
		{"a root half undefined", square(-4, 4, sdk.Sub(x, sdk.Sqrt(x)), between(1, y, 1)), sdk.StatusLocal, -0.25},
		{"a ratio", square(0, 4, sdk.Sub(y, x), between(-inf, sdk.Div(x, y), 0.5), between(1, x, inf)), sdk.StatusLocal, 1},
		{"a steep exponential", square(0, 30, times(-1, sum), between(-inf, sdk.Add(sdk.Exp(x), sdk.Exp(y)), 20)), sdk.StatusLocal, -2 * math.Log(10)},
		{"a flat constraint", square(0, 10, sum, between(1e-3, sdk.Exp(times(2, less(sum, 10))), inf)), sdk.StatusLocal, 10 + math.Log(1e-3)/2},
		{"kinks, which are exact", square(-4, 4, sdk.Add(sdk.Abs(less(sum, 1)), sdk.Max(x, y))), sdk.StatusOptimal, 0.5},
		{"no variables that move", square(2, 2, sdk.Mul(x, y), between(8, circle, 8)), sdk.StatusOptimal, 4},
		{"no rows", square(-1, 3, sdk.Sub(x, y)), sdk.StatusOptimal, -4},
		{"no objective", square(-inf, inf, sdk.Const(7), between(1, sum, 1)), sdk.StatusOptimal, 7},
		{"no lower bound", square(-inf, inf, x, between(1, sum, 1)), sdk.StatusUnbounded, inf},
		{"a nonlinear row that cannot be met", square(-1, 1, sum, between(3, circle, inf)), sdk.StatusNotFound, inf},
		{"linear rows that cannot be met", square(-1, 1, circle, between(3, sum, inf)), sdk.StatusInfeasible, inf},
		{"fixed variables that miss", square(2, 2, x, between(9, circle, inf)), sdk.StatusInfeasible, inf},
	}
	eachRoute(t, stock, func(t *testing.T, r route) {
		for _, c := range cases {
			if got := r.solve(t, c.s, c.name); got.Status != c.status || !near(got.Objective, c.want, 1e-4) {
				t.Errorf("%s: got %s %v at %v, want %s %v", c.name, got.Status, got.Objective, got.X, c.status, c.want)
			}
		}
	})
}

// The least of c·x over an ellipsoid is c·centre − ‖Axes·c‖.
func TestEllipsoidInManyDimensions(t *testing.T) {
	eachRoute(t, stock, func(t *testing.T, r route) {
		w := newWorkload(20, 1)
		set := w.round().(*sdk.Ellipsoid)
		floats.Scale(0.5, set.Axes.Data) // clear of the bounds
		w.s.Objective, w.s.Sets = w.linear(), []sdk.Set{set}
		slope, _, _ := w.s.Objective.Linear(20)
		reach := 0.0
		for i := range set.Axes.Rows {
			reach = math.Hypot(reach, floats.Dot(slope, set.Axes.Row(i)))
		}
		if got, want := r.solve(t, w.s, ""), w.s.Objective.Eval(set.Center)-reach; got.Status != sdk.StatusOptimal || !near(got.Objective, want, 1e-6) {
			t.Errorf("got %s %v, want %v", got.Status, got.Objective, want)
		}
	})
}

// Once the penalty is large enough to keep the slack at zero, its size must not matter.
func TestLargePenalties(t *testing.T) {
	eachRoute(t, stock, func(t *testing.T, r route) {
		for _, s := range []*sdk.Subproblem{treeWorkload(4, 40, 1, 1, 4), processWorkload(3, 30, (*workload).region)} {
			slack, base := len(s.Variables)-1, s.Objective
			want := r.solve(t, s, 1e5)
			for _, penalty := range []float64{1e7, 1e10} {
				s.Objective = sdk.Add(base, times(penalty, sdk.Var(slack)))
				if got := r.solve(t, s, penalty); got.X == nil || got.X[slack] != 0 || !near(got.Objective, want.Objective, 1e-5) {
					t.Errorf("penalty %v: got %v at %v, want %v", penalty, got.Objective, got.X, want.Objective)
				}
			}
		}
	})
}

func TestHullOverOutcomes(t *testing.T) {
	eachRoute(t, []route{embedded, native, milp, flat}, func(t *testing.T, r route) {
		// The tree says 2 right of x = 1, and the triangle holds y = 2 only from x = 2 on.
		tree := sdk.Tree{{Threshold: 1, Left: 1, Right: 2}, {Value: 5}, {Value: 2}}
		s := square(0, 4, sdk.Var(0))
		s.Variables[1].Upper = inf
		s.Surrogates = []sdk.Surrogate{{F: &sdk.Ensemble{Trees: []sdk.Tree{tree}}, Inputs: 1, Output: 1}}
		s.Sets = []sdk.Set{&sdk.Hull{Points: sdk.MatrixOf([]float64{0, 0}, []float64{4, 0}, []float64{4, 4})}}
		if got := r.solve(t, s, ""); got.Status != sdk.StatusOptimal || !near(got.Objective, 2, 1e-9) {
			t.Errorf("got %s at %v, want x = 2", got.Status, got.X)
		}
	})
}

func TestSameAnswerWhateverRunsBesideOrBefore(t *testing.T) {
	eachRoute(t, []route{embedded, native, milp}, func(t *testing.T, r route) {
		const count = 24
		var subproblems [count]*sdk.Subproblem
		var alone, together [count]sdk.Solution
		for k := range count {
			subproblems[k] = mixed(uint64(k), len(forms)).s
			alone[k] = r.solve(t, subproblems[k], k)
		}
		var group sync.WaitGroup
		for k := count - 1; k >= 0; k-- {
			group.Go(func() { together[k] = r.solve(t, subproblems[k], k) })
		}
		group.Wait()
		if !slices.ContainsFunc(alone[:], func(s sdk.Solution) bool { return s.X != nil }) {
			t.Error("no subproblem got a point")
		}
		if diff := cmp.Diff(alone, together); diff != "" {
			t.Error(diff)
		}
	})
}

// hard returns a subproblem that takes either solver far longer than any test waits.
func hard() *sdk.Subproblem { return treeWorkload(12, 150, 0, 40, 5) }

func TestNodeLimitGivesAPoint(t *testing.T) {
	got := route{"simplex", embedded.solver, sdk.Options{"nodes": "300"}}.solve(t, hard(), "")
	if got.Status != sdk.StatusLimit || got.X == nil || got.X[len(got.X)-1] != 0 || !strings.Contains(got.Message, "HiGHS") {
		t.Errorf("got %s at %v with %q, want a limit, a point without slack, and advice", got.Status, got.X, got.Message)
	}
}

func TestTimeLimitAndCancellation(t *testing.T) {
	eachRoute(t, []route{embedded, native, milp}, func(t *testing.T, r route) {
		req := sdk.SolveRequest{Subproblem: hard(), Options: r.options, TimeLimit: 50 * time.Millisecond}
		got, err := r.solver.Solve(t.Context(), req)
		if err != nil || got.Status != sdk.StatusLimit || !strings.Contains(got.Message, "time limit") {
			t.Errorf("got %s with %q and %v, want the time limit", got.Status, got.Message, err)
		}
		ctx, cancel := context.WithCancel(t.Context())
		defer time.AfterFunc(50*time.Millisecond, cancel).Stop()
		req.TimeLimit = 0
		if _, err := r.solver.Solve(ctx, req); !errors.Is(err, context.Canceled) {
			t.Errorf("got %v, want the context's error", err)
		}
	})
}

// A handover in the middle of the search passes the incumbent on as a cutoff.
func TestHandoverKeepsTheOptimum(t *testing.T) {
	native.need(t)
	solved := 0
	for seed := range uint64(30) {
		s := mixed(seed, exactForms).s
		want, got := embedded.solve(t, s, seed), route{"handover", native.solver, sdk.Options{"handover": "1"}}.solve(t, s, seed)
		if got.Status != want.Status || !near(got.Objective, want.Objective, 2e-4) {
			t.Errorf("seed %d: got %s %v, want %s %v", seed, got.Status, got.Objective, want.Status, want.Objective)
		}
		if got.Status == sdk.StatusOptimal {
			solved++
		}
	}
	if solved < 15 {
		t.Errorf("only %d of 30 subproblems have an optimum to compare", solved)
	}
}

func TestBadRequests(t *testing.T) {
	eachRoute(t, stock, func(t *testing.T, r route) {
		for want, req := range map[string]sdk.SolveRequest{
			"needs the subproblem": {Program: &sdk.Program{}},
			"uses variable 2":      {Subproblem: square(0, 1, sdk.Var(2))},
			`"starts"`:             {Subproblem: square(0, 1, sdk.Var(0)), Options: sdk.Options{"starts": "0"}},
		} {
			if _, err := r.solver.Solve(t.Context(), req); err == nil || !strings.Contains(err.Error(), want) {
				t.Errorf("got %v, want an error with %q", err, want)
			}
		}
	})
}

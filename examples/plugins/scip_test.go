//go:build unix

package plugins_test

import (
	"context"
	"math"
	"math/rand/v2"
	"os"
	"os/exec"
	"slices"
	"testing"
	"time"

	"github.com/dcl-project/dcl/core/host"
	"github.com/dcl-project/dcl/plugins/learner/cart"
	"github.com/dcl-project/dcl/plugins/learner/forest"
	"github.com/dcl-project/dcl/plugins/learner/lineartree"
	"github.com/dcl-project/dcl/plugins/learner/mlp"
	"github.com/dcl-project/dcl/plugins/learner/poly"
	"github.com/dcl-project/dcl/plugins/region/clusters"
	"github.com/dcl-project/dcl/plugins/region/hull"
	"github.com/dcl-project/dcl/plugins/region/lpball"
	"github.com/dcl-project/dcl/plugins/region/mahalanobis"
	"github.com/dcl-project/dcl/plugins/solver/highs"
	"github.com/dcl-project/dcl/plugins/solver/simplex"
	"github.com/dcl-project/dcl/sdk"
	"github.com/dcl-project/dcl/sdk/conformance"
	"github.com/dcl-project/dcl/sdk/lower"
)

func need(t *testing.T, missing string) {
	if os.Getenv("DCL_TEST_STRICT") == "1" {
		t.Fatal(missing)
	}
	t.Skip(missing)
}

func scip(t *testing.T) sdk.Solver {
	if testing.Short() {
		t.Skip("it runs a Python plugin")
	}
	python, dir := os.Getenv("DCL_TEST_PYTHON"), t.TempDir()
	if python == "" {
		need(t, "DCL_TEST_PYTHON is not set; make test-all sets it")
	}
	if out, err := exec.Command("make", "scip", "PYTHON="+python, "OUT="+dir).CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, out)
	}
	plugins := host.New(host.Config{Dirs: []string{dir}})
	t.Cleanup(plugins.Close)
	solver, err := plugins.Solver(t.Context(), "scip")
	if err != nil {
		t.Fatal(err)
	}
	return solver
}

func TestSCIPConforms(t *testing.T) {
	t.Parallel()
	if report, err := conformance.Check(t.Context(), scip(t)); err != nil || len(report.Skipped) > 0 || !slices.Contains(report.Passed, "hull") {
		t.Error(err, report)
	}
}

// options returns the component's defaults, but for a few trees and nothing else.
func options(c sdk.Component) sdk.Options {
	resolved, _ := c.Info().Resolve(nil)
	if _, ok := resolved["trees"]; ok {
		resolved["trees"] = "3"
	}
	return resolved
}

// subproblem fits a model and a region to random rows in mixed units. It minimises
// a random cost where the model is at least its value at the rows' middle.
func subproblem(t *testing.T, learner sdk.Learner, degree int, region sdk.Region, seed uint64) *sdk.Subproblem {
	const rows = 40
	random, units := rand.New(rand.NewPCG(seed, 0)), []float64{1, 500, 0.01}
	x, y, middle := sdk.NewMatrix(rows, 3), sdk.NewMatrix(rows, 1), make([]float64, 3)
	for i := range rows {
		u := []float64{random.Float64(), random.Float64(), random.Float64()}
		y.Data[i] = u[0]*u[1] + math.Sin(4*u[2]) + u[0] + 0.05*random.NormFloat64()
		for j, unit := range units {
			x.Row(i)[j] = unit * (2 + u[j])
			middle[j] += x.At(i, j) / rows
		}
	}
	models, err := learner.Fit(t.Context(), sdk.FitRequest{X: x, Y: y.Data, MinDegree: degree, MaxDegree: degree, Seed: seed, Options: options(learner)})
	if err != nil {
		t.Fatal(err)
	}
	sets, err := region.Build(t.Context(), sdk.RegionRequest{X: x, Y: y, Center: middle, Options: options(region)})
	if err != nil {
		t.Fatal(err)
	}
	level := models[0].Mean.Eval(middle)
	s := &sdk.Subproblem{
		Objective: sdk.Const(0), Sets: sets, Start: append(middle, level),
		Surrogates:  []sdk.Surrogate{{F: models[0].Mean, Inputs: 3, Output: 3}},
		Constraints: []sdk.Constraint{{Name: "level", Expr: sdk.Var(3), Lower: level - 1e-3, Upper: math.Inf(1)}},
	}
	for j, unit := range units {
		s.Variables = append(s.Variables, sdk.Variable{Name: "x", Lower: 2 * unit, Upper: 3 * unit})
		s.Objective = sdk.Add(s.Objective, sdk.Mul(sdk.Const((0.1+random.Float64())/unit), sdk.Var(j)))
	}
	s.Variables = append(s.Variables, sdk.Variable{Name: "y", Lower: math.Inf(-1), Upper: math.Inf(1), Scale: 1})
	return s
}

func solve(t *testing.T, solver sdk.Solver, s *sdk.Subproblem) sdk.Solution {
	t.Helper()
	solution, err := solver.Solve(t.Context(), sdk.SolveRequest{Subproblem: s, TimeLimit: time.Minute, Options: options(solver)})
	if err == nil {
		err = s.Verify(solution.X)
	}
	if err != nil {
		t.Fatalf("%s: %s: %v", solver.Info().Name, solution.Status, err)
	}
	return solution
}

// The example takes none of the newer sets, so it gets them rewritten.
func TestSCIPAgreesOnUnionsAndEnlargedHulls(t *testing.T) {
	t.Parallel()
	oracle := scip(t)
	for k, region := range []sdk.Region{tuned{clusters.New(), "count", "4"}, tuned{hull.New(), "distance", "0.3"}} {
		for i, learner := range []sdk.Learner{cart.New(), poly.New(), mlp.New()} {
			s := subproblem(t, learner, 1+i%2, region, uint64(10*k+i))
			task, err := lower.For(oracle.Info(), s)
			if err != nil {
				t.Fatal(err)
			}
			best, got := task.Solution(solve(t, oracle, task.Request.Subproblem)), solve(t, simplex.New(), s)
			if err := s.Verify(best.X); err != nil || math.Abs(got.Objective-best.Objective) > 2e-4 {
				t.Errorf("%s in %s: we have %v, and SCIP %v: %v", learner.Info().Name, region.Info().Name, got.Objective, best.Objective, err)
			}
		}
	}
}

func TestSCIPAgreesOnComposites(t *testing.T) {
	t.Parallel()
	oracle, u, v := scip(t), sdk.Var(0), sdk.Var(1)
	s := subproblem(t, forest.New(), 2, hull.New(), 1)
	trees, middle := s.Surrogates[0].F, s.Start[:3]
	other := func(learner sdk.Learner, degree int) sdk.Function {
		return subproblem(t, learner, degree, hull.New(), 2).Surrogates[0].F
	}
	sheared := []sdk.Function{sdk.Add(u, sdk.Mul(sdk.Const(0.001), sdk.Sub(v, sdk.Const(middle[1])))), v, sdk.Var(2)}
	for name, f := range map[string]sdk.Function{
		"physics plus trees": &sdk.Composite{Inner: []sdk.Function{other(poly.New(), 2), trees}, Outer: sdk.Add(u, v)},
		"a product":          &sdk.Composite{Inner: []sdk.Function{other(poly.New(), 1), trees}, Outer: sdk.Mul(u, v)},
		"a minimum":          &sdk.Composite{Inner: []sdk.Function{other(cart.New(), 3), trees}, Outer: sdk.Min(u, v)},
		"a link":             &sdk.Composite{Inner: []sdk.Function{trees}, Outer: sdk.Exp(u)},
		"sheared inputs":     &sdk.Composite{Inner: sheared, Outer: trees},
	} {
		s.Surrogates[0].F, s.Constraints[0].Lower = f, f.Eval(middle)-1e-3
		if best, got := solve(t, oracle, s), solve(t, simplex.New(), s); best.Status != sdk.StatusOptimal || math.Abs(got.Objective-best.Objective) > 2e-4 {
			t.Errorf("%s: we have %v (%s), and SCIP %v (%s)", name, got.Objective, got.Status, best.Objective, best.Status)
		}
	}
}

// A tuned region has one option set.
type tuned struct {
	sdk.Region
	name, value string
}

func (r tuned) Build(ctx context.Context, req sdk.RegionRequest) ([]sdk.Set, error) {
	req.Options[r.name] = r.value
	return r.Region.Build(ctx, req)
}

// Ours must never beat SCIP's proved optimum, must match it when they claim a
// proof, and must reach it in most local searches.
func TestStockSolversAgreeWithSCIP(t *testing.T) {
	t.Parallel()
	const tolerance = 2e-4
	oracle, ours := scip(t), []sdk.Solver{simplex.New(), highs.New()}
	if reason := highs.New().Info().Unavailable; reason != "" {
		need(t, reason)
	}
	searches, found := 0, 0
	for i, c := range []struct {
		learner sdk.Learner
		degree  int
	}{{poly.New(), 1}, {poly.New(), 2}, {poly.New(), 3}, {cart.New(), 4}, {lineartree.New(), 2}, {forest.New(), 3}, {mlp.New(), 1}} {
		for k, region := range []sdk.Region{hull.New(), mahalanobis.New(), lpball.New()} {
			for seed := range 2 {
				s := subproblem(t, c.learner, c.degree, region, uint64(100*i+10*k+seed))
				best := solve(t, oracle, s)
				for _, solver := range ours {
					got := solve(t, solver, s)
					gap := got.Objective - best.Objective
					if best.Status != sdk.StatusOptimal || gap < -tolerance || got.Status == sdk.StatusOptimal && gap > tolerance {
						t.Errorf("%s %d in %s, seed %d: %s has %v (%s), and SCIP %v (%s)", c.learner.Info().Name, c.degree,
							region.Info().Name, seed, solver.Info().Name, got.Objective, got.Status, best.Objective, best.Status)
					}
					if got.Status != sdk.StatusOptimal {
						if searches++; gap <= tolerance {
							found++
						}
					}
				}
			}
		}
	}
	if t.Logf("%d of %d local searches found the global optimum", found, searches); 4*found < 3*searches {
		t.Error("that is fewer than three in four")
	}
}

package solver_test

import (
	"flag"
	"fmt"
	"math"
	"testing"

	"github.com/dcl-project/dcl/sdk"
)

var effort = flag.Uint64("effort", 1, "multiplies the number of random subproblems")

func TestSimplexAgreesWithHiGHS(t *testing.T) {
	native.need(t)
	t.Parallel()
	statuses, count := map[sdk.Status]int{}, 2000
	if testing.Short() {
		count = 300
	}
	for seed := range uint64(count) * *effort {
		s, other := mixed(seed, exactForms).s, native
		if seed%7 == 0 { // HiGHS takes far longer over a MILP.
			other = milp
		}
		ours, theirs := embedded.solve(t, s, seed), other.solve(t, s, seed)
		if ours.Status != theirs.Status || !near(ours.Objective, theirs.Objective, 2e-4) {
			t.Errorf("seed %d: simplex gives %s %v, and %s gives %s %v", seed, ours.Status, ours.Objective, other.name, theirs.Status, theirs.Objective)
		}
		statuses[ours.Status]++
	}
	t.Log(statuses)
	if statuses[sdk.StatusOptimal] < count/2 || statuses[sdk.StatusInfeasible] < count/10 || len(statuses) != 2 {
		t.Errorf("want many optimal and many infeasible subproblems and no others, got %v", statuses)
	}
}

// With whole-number inputs, trying every point gives the exact optimum.
func TestEachFormAndSetMatchesEnumeration(t *testing.T) {
	eachRoute(t, []route{embedded, native, milp, flat, thrifty}, func(t *testing.T, r route) {
		local, found := 0, 0
		eachPair(func(g *generator, label string, exact bool) {
			for j := range g.inputs() {
				g.s.Variables[j].Integer = true
			}
			want, got := g.bruteForce(1), r.solve(t, g.s, label)
			switch proved := got.Status == sdk.StatusOptimal || got.Status == sdk.StatusInfeasible; {
			case exact && !proved && r.name != flat.name:
				t.Errorf("%s: the status is %s", label, got.Status)
			case !near(got.Objective, want, 1e-5) && (proved || got.Objective < want):
				t.Errorf("%s: got %s %v, and enumeration gives %v", label, got.Status, got.Objective, want)
			case !proved:
				if local++; near(got.Objective, want, 1e-5) {
					found++
				}
			}
		})
		checkShare(t, found, local)
	})
}

func TestEachFormAndSetIsNoWorseThanAGrid(t *testing.T) {
	eachRoute(t, []route{embedded, native, flat, thrifty}, func(t *testing.T, r route) {
		local, found := 0, 0
		eachPair(func(g *generator, label string, _ bool) {
			want, got := g.bruteForce(2), r.solve(t, g.s, label)
			good := got.Objective <= want || near(got.Objective, want, 1e-4)
			if got.Status == sdk.StatusLocal || got.Status == sdk.StatusNotFound {
				if local++; good {
					found++
				}
			} else if !good || got.Status == sdk.StatusLimit {
				t.Errorf("%s: got %s %v, and a grid gives %v", label, got.Status, got.Objective, want)
			}
		})
		checkShare(t, found, local)
	})
}

// eachPair draws a subproblem in two inputs for every form with every shape.
func eachPair(visit func(g *generator, label string, exact bool)) {
	seed := uint64(0)
	for range *effort {
		for _, form := range forms {
			for _, shape := range shapes {
				seed++
				g := newGenerator(seed, 2)
				g.learn(float64(seed%2)*100, form.draw(g))
				g.s.Sets = []sdk.Set{shape.draw(g)}
				visit(g, fmt.Sprintf("%s in %s, seed %d", form.name, shape.name, seed), form.exact)
			}
		}
	}
}

// checkShare allows a local search to miss the global optimum now and then.
func checkShare(t *testing.T, found, local int) {
	t.Helper()
	t.Logf("local searches reached the best known point in %d of %d", found, local)
	if local == 0 || 10*found < 9*local {
		t.Error("want at least nine in ten")
	}
}

// Mixtures of all forms, sets, integers and nonlinear known functions.
func TestMixturesGiveVerifiedPoints(t *testing.T) {
	eachRoute(t, []route{embedded, native, thrifty}, func(t *testing.T, r route) {
		local, found := 0, 0
		for seed := range 150 * *effort {
			g := mixed(5*seed+seed%3, len(forms))
			switch known := g.polynomial(2).Expr(); seed % 4 {
			case 0:
				g.require(known, -inf, known.Eval(g.anyPoint()))
			case 1:
				g.s.Objective = sdk.Add(g.s.Objective, sdk.Mul(known, known))
			}
			want, got := g.bruteForce(1), r.solve(t, g.s, seed)
			good := got.Objective <= want || near(got.Objective, want, 1e-4)
			if got.Status == sdk.StatusLocal || got.Status == sdk.StatusNotFound {
				if local++; good {
					found++
				}
			} else if !good || got.Status == sdk.StatusLimit {
				t.Errorf("seed %d: got %s %v, and a grid gives %v", seed, got.Status, got.Objective, want)
			}
		}
		checkShare(t, found, local)
	})
}

// The value that the solver relied on is the optimum, so the answer matches brute
// force only if the tree, evaluated at the point, takes the leaf that the solver chose.
func TestTreesAtAnyScale(t *testing.T) {
	scales := []struct{ origin, step float64 }{{0, 1e-35}, {-3e-35, 1e-35}, {0, 1e9}, {1.7e9, 1}, {-2, 1}}
	eachRoute(t, []route{embedded, native, milp, flat}, func(t *testing.T, r route) {
		for seed := range 50 * *effort {
			g := newGenerator(seed, 2)
			for j, k := range []uint64{seed % 5, seed / 5 % 5} {
				g.rescale(j, scales[k].origin, scales[k].step)
			}
			tree := g.ensemble(1+int(seed/25%2)*2, 4, false)
			y := g.addVariable("y", -inf, inf)
			g.s.Surrogates = []sdk.Surrogate{{F: tree, Inputs: 2, Output: 2}}
			// The tilt presses the point against a split, but is too slight to change the leaf.
			g.s.Objective = sdk.Add(y, sdk.Mul(sdk.Const(1e-4), g.linear()))
			g.s.Sets = []sdk.Set{&sdk.Hull{Points: sdk.MatrixOf(
				[]float64{g.at(0, 0), g.at(1, 0)}, []float64{g.at(0, steps), g.at(1, 0)}, g.gridPoint(),
				[]float64{g.at(0, 0), g.at(1, steps)}, []float64{g.at(0, steps), g.at(1, steps)})}}
			want, got := g.bruteForce(4), r.solve(t, g.s, seed)
			if got.Status != sdk.StatusOptimal || got.X[2] != tree.Eval(got.X[:2]) {
				t.Fatalf("seed %d: got %s at %v", seed, got.Status, got.X)
			}
			if got.Objective > want+2e-6 || got.Objective < want-2e-4 {
				t.Errorf("seed %d: got %v, and brute force gives %v", seed, got.Objective, want)
			}
		}
	})
}

// Leaves far thinner than the column is wide, such as one that holds 1e-35 but
// neither 0 nor 2e-35, are reached and told apart.
func TestThinLeaves(t *testing.T) {
	eachRoute(t, []route{embedded, native, milp, flat}, func(t *testing.T, r route) {
		for _, c := range []struct{ lower, first, second, upper float64 }{
			{0, 0.5e-35, 1.5e-35, 1}, {-1, 0, 1e-35, 1}, {0, 1.7e9 + 0.5, 1.7e9 + 1.5, 1.7e9 + 2}, {1, 2, math.Nextafter(2, 3), 3},
		} {
			for best := range 3 {
				values := [3]float64{1, 1, 1}
				values[best] = 0
				tree := sdk.Tree{{Threshold: c.first, Left: 1, Right: 2}, {Value: values[0]}, {Threshold: c.second, Left: 3, Right: 4}, {Value: values[1]}, {Value: values[2]}}
				got := r.solve(t, &sdk.Subproblem{
					Variables:  []sdk.Variable{{Name: "x", Lower: c.lower, Upper: c.upper}, {Name: "y", Lower: -inf, Upper: inf}},
					Objective:  sdk.Var(1),
					Surrogates: []sdk.Surrogate{{F: &sdk.Ensemble{Trees: []sdk.Tree{tree}}, Inputs: 1, Output: 1}},
				}, c)
				if got.Objective != 0 {
					t.Errorf("%v, leaf %d: got %s at %v", c, best, got.Status, got.X)
				}
			}
		}
	})
}

package solver_test

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/dcl-project/dcl/sdk"
)

var u, v, w = sdk.Var(0), sdk.Var(1), sdk.Var(2)

func compose(outer sdk.Function, inner ...sdk.Function) *sdk.Composite {
	return &sdk.Composite{Inner: inner, Outer: outer}
}

func scaled(weight float64, e *sdk.Expr) *sdk.Expr { return sdk.Mul(sdk.Const(weight), e) }

func logistic(e *sdk.Expr) *sdk.Expr {
	return sdk.Div(sdk.Const(1), sdk.Add(sdk.Const(1), sdk.Exp(scaled(-1, e))))
}

// spreadOver returns the standard deviation of an average's trees.
func spreadOver(forest *sdk.Ensemble) *sdk.Composite {
	c, n := &sdk.Composite{}, float64(len(forest.Trees))
	var values, squares []*sdk.Expr
	for k, tree := range forest.Trees {
		c.Inner, values = append(c.Inner, &sdk.Ensemble{Trees: []sdk.Tree{tree}}), append(values, sdk.Var(k))
	}
	mean := scaled(1/n, sdk.Add(values...))
	for _, value := range values {
		squares = append(squares, sdk.Pow(sdk.Sub(value, mean), sdk.Const(2)))
	}
	c.Outer = sdk.Sqrt(scaled(n, sdk.Add(squares...))) // Each leaf holds its weight 1/n.
	return c
}

// after returns a function on a transform of each input, which maps the grid's steps to about the same range.
func (g *generator) after(transform func(own, next *sdk.Expr) *sdk.Expr, f sdk.Function) *sdk.Composite {
	c := &sdk.Composite{Outer: f}
	at := func(j int) *sdk.Expr {
		return sdk.Div(sdk.Sub(sdk.Var(j), sdk.Const(g.origin[j])), sdk.Const(g.step[j]))
	}
	for j := range g.inputs() {
		c.Inner = append(c.Inner, sdk.Add(sdk.Const(g.origin[j]), scaled(g.step[j], transform(at(j), at((j+1)%g.inputs())))))
	}
	return c
}

func logOf(own, _ *sdk.Expr) *sdk.Expr { return scaled(3, sdk.Log(sdk.Add(own, sdk.Const(1)))) }

func falling(own, _ *sdk.Expr) *sdk.Expr { return sdk.Div(sdk.Const(6), sdk.Add(own, sdk.Const(1))) }

func rotated(own, next *sdk.Expr) *sdk.Expr {
	return sdk.Add(sdk.Const(1.2345), scaled(0.8137, own), scaled(-0.3719, next))
}

func product(own, next *sdk.Expr) *sdk.Expr {
	return sdk.Add(sdk.Const(0.123), scaled(0.1713, sdk.Mul(own, next)))
}

// A proof says which routes prove the optimum of a composite.
type proof int

const (
	never proof = iota
	// A search over cells needs no nonlinear row for a function of trees alone.
	bySearch
	always
)

var composites = []struct {
	name  string
	proof proof
	draw  func(*generator) sdk.Function
}{
	{"plane plus trees", always, func(g *generator) sdk.Function {
		return compose(sdk.Add(u, v), g.polynomial(1), g.ensemble(3, 2, false))
	}},
	{"vote", always, func(g *generator) sdk.Function {
		return compose(sdk.Add(scaled(0.3, u), scaled(-0.7, v), w), g.ensemble(2, 2, false), g.ensemble(1, 2, true), g.network(3))
	}},
	{"maximum of ensembles", always, func(g *generator) sdk.Function {
		return compose(sdk.Max(u, v), g.ensemble(2, 2, false), g.ensemble(2, 2, false))
	}},
	{"kinks", always, func(g *generator) sdk.Function {
		return compose(sdk.Sub(sdk.Min(sdk.Max(u, v), sdk.Const(1)), sdk.Abs(w)), g.network(2), g.ensemble(2, 2, false), g.polynomial(1))
	}},
	{"maximum of planes", always, func(g *generator) sdk.Function { return compose(sdk.Max(u, v), g.polynomial(1), g.polynomial(1)) }},
	{"trees on logarithms", always, func(g *generator) sdk.Function { return g.after(logOf, g.ensemble(3, 2, false)) }},
	{"trees on reciprocals", always, func(g *generator) sdk.Function { return g.after(falling, g.ensemble(3, 2, false)) }},
	{"trees on a rotation", always, func(g *generator) sdk.Function { return g.after(rotated, g.ensemble(2, 2, g.IntN(2) == 0)) }},
	{"network on a rotation", always, func(g *generator) sdk.Function { return g.after(rotated, g.network(4)) }},
	{"trees on trees", always, func(g *generator) sdk.Function {
		outer := newGenerator(g.Uint64(), 2)
		outer.rescale(0, -1.5, 0.5)
		outer.rescale(1, -1.5, 0.5)
		return compose(outer.ensemble(2, 2, g.IntN(2) == 0), g.ensemble(2, 2, false), compose(sdk.Max(u, v), g.ensemble(1, 2, false), g.ensemble(1, 2, false)))
	}},
	{"logistic of trees", bySearch, func(g *generator) sdk.Function { return compose(logistic(u), g.ensemble(4, 2, false)) }},
	{"quotient of trees", bySearch, func(g *generator) sdk.Function {
		return compose(sdk.Div(sdk.Sin(u), v), g.ensemble(2, 2, false), g.ensemble(1, 2, false))
	}},
	{"spread of a forest", bySearch, func(g *generator) sdk.Function { return spreadOver(g.ensemble(4, 2, false)) }},
	{"plane plus a link", bySearch, func(g *generator) sdk.Function {
		return compose(sdk.Add(u, sdk.Tanh(v)), g.polynomial(1), g.ensemble(3, 2, false))
	}},
	{"physics plus trees", never, func(g *generator) sdk.Function {
		return compose(sdk.Add(u, v), g.polynomial(2), g.ensemble(3, 2, false))
	}},
	{"kernel times a tree", never, func(g *generator) sdk.Function { return compose(sdk.Mul(u, v), g.kernel(), g.ensemble(1, 3, false)) }},
	{"maximum of a kernel and trees", never, func(g *generator) sdk.Function { return compose(sdk.Max(u, v), g.kernel(), g.ensemble(2, 2, false)) }},
	{"logistic of a network", never, func(g *generator) sdk.Function { return compose(logistic(u), g.network(4)) }},
	{"network on logarithms", never, func(g *generator) sdk.Function { return g.after(logOf, g.network(3)) }},
	{"linear leaves on logarithms", never, func(g *generator) sdk.Function { return g.after(logOf, g.ensemble(1, 2, true)) }},
	{"trees on products", never, func(g *generator) sdk.Function { return g.after(product, g.ensemble(2, 2, false)) }},
	{"kernel on a rotation", never, func(g *generator) sdk.Function {
		k := g.kernel()
		k.Basis.Shape = sdk.Matern32
		return g.after(rotated, k)
	}},
}

// posed draws a subproblem on two inputs. The seed decides their types, the penalty and the region.
func posed(seed uint64, draw func(*generator) sdk.Function) *generator {
	g := newGenerator(seed, 2)
	if seed%2 == 1 {
		g.vary()
	}
	g.learn([]float64{0, 10, 1e3}[seed%1000%3], draw(g))
	if seed%4 >= 2 {
		g.s.Sets = []sdk.Set{g.hull(8)}
	}
	return g
}

func TestCompositesAreNoWorseThanAGrid(t *testing.T) {
	seeds := 40
	if testing.Short() {
		seeds = 6
	}
	eachRoute(t, []route{embedded, native, milp, flat, bridged, thrifty}, func(t *testing.T, r route) {
		structured := r.name != flat.name && r.name != bridged.name
		found, local := 0, 0
		for i, c := range composites {
			for seed := range seeds {
				g := posed(uint64(1000*i+seed), c.draw)
				got, want := r.solve(t, g.s, []any{c.name, seed}), g.bruteForce(4)
				good := got.Objective <= want || near(got.Objective, want, 1e-3)
				if c.proof == never || c.proof == bySearch && !structured {
					if local++; good {
						found++
					} else if t.Logf("%s, seed %d: %v (%s), and the grid has %v", c.name, seed, got.Objective, got.Status, want); got.Status == sdk.StatusOptimal || got.Status == sdk.StatusInfeasible {
						t.Errorf("%s, seed %d: the status %s is false", c.name, seed, got.Status)
					}
				} else if !good || got.Status != sdk.StatusOptimal && got.Status != sdk.StatusInfeasible {
					t.Errorf("%s, seed %d: %v (%s), but the grid has %v", c.name, seed, got.Objective, got.Status, want)
				}
			}
		}
		checkShare(t, found, local)
	})
}

func stumpAt(threshold, left, right float64) *sdk.Ensemble {
	return &sdk.Ensemble{Trees: []sdk.Tree{{{Threshold: threshold, Left: 1, Right: 2}, {Value: left}, {Value: right}}}}
}

// reaching minimises the objective over two inputs from 0 to 10, where f is at least 1.
func reaching(objective *sdk.Expr, f sdk.Function) *sdk.Subproblem {
	return &sdk.Subproblem{
		Variables: []sdk.Variable{{Name: "a", Upper: 10}, {Name: "b", Upper: 10}, {Name: "y", Lower: 1, Upper: inf, Scale: 1}},
		Objective: objective, Surrogates: []sdk.Surrogate{{F: f, Inputs: 2, Output: 2}},
	}
}

func TestTreesOnAMonotoneInputAreExactToTheLastBit(t *testing.T) {
	eachRoute(t, []route{embedded, milp, flat, bridged}, func(t *testing.T, r route) {
		for i, transform := range []*sdk.Expr{sdk.Log(u), sdk.Div(sdk.Sub(u, sdk.Const(0.1)), sdk.Const(0.3)), sdk.Pow(u, sdk.Const(3)), logistic(u)} {
			for _, at := range []float64{0.1, 1.0 / 3, 7.7} {
				f := compose(stumpAt(transform.Eval([]float64{at}), 1, 0), transform)
				// With the input held at the split from below, no other point is feasible.
				s := reaching(scaled(-1, u), f)
				s.Variables[0].Lower = at
				if got := r.solve(t, s, i); got.Status != sdk.StatusOptimal || !near(got.Objective, -at, 1e-9) {
					t.Errorf("transform %d: %v (%s), want the split at %v", i, got.X, got.Status, at)
				}
			}
		}
	})
}

func TestTreesOnASumKeepToTheirSideOfASplit(t *testing.T) {
	eachRoute(t, []route{embedded, milp, flat, bridged}, func(t *testing.T, r route) {
		sum := sdk.Add(scaled(0.1, u), scaled(0.2, v))
		for sign, stump := range map[float64]*sdk.Ensemble{-1: stumpAt(0.7, 1, 0), 1: stumpAt(0.7, 0, 1)} {
			if got := r.solve(t, reaching(scaled(sign, sum), compose(stump, sum)), sign); got.Status != sdk.StatusOptimal || !near(got.Objective, sign*0.7, 1e-4) {
				t.Errorf("from the side %v: %v (%s)", sign, got.X, got.Status)
			}
		}
		// Whole numbers may lie on the split itself.
		s := reaching(scaled(-1, sdk.Add(u, v)), compose(stumpAt(7, 1, 0), sdk.Add(u, v)))
		s.Variables[0].Integer, s.Variables[1].Integer = true, true
		if got := r.solve(t, s, "integers"); got.Objective != -7 {
			t.Errorf("whole numbers reach %v, want 7", -got.Objective)
		}
	})
}

func TestCompositeLevelSets(t *testing.T) {
	eachRoute(t, []route{embedded, flat, bridged}, func(t *testing.T, r route) {
		bump := &sdk.Kernel{Weights: []float64{math.E}, Basis: sdk.Basis{Shape: sdk.Matern12, Origin: []float64{4}, Metric: sdk.MatrixOf([]float64{1}), Centers: sdk.NewMatrix(1, 1)}}
		// Each is at least 1 from 3 on.
		for i, f := range []sdk.Function{
			compose(sdk.Add(u, v), stumpAt(2, -1, 0.25), scaled(0.25, u)), compose(sdk.Exp(u), stumpAt(3, -1, 1)), bump, compose(bump, u),
		} {
			s := &sdk.Subproblem{
				Variables: slices.Repeat([]sdk.Variable{{Name: "x", Upper: 4}}, 2), Objective: sdk.Add(u, v),
				Sets: []sdk.Set{&sdk.Projection{Inputs: 2, Coordinates: []int{1}, Set: &sdk.Level{Inputs: 1, F: f, Lower: 1, Upper: inf}}},
			}
			if got := r.solve(t, s, i); !near(got.Objective, 3, 1e-4) {
				t.Errorf("function %d: %v at %v, want 3", i, got.Objective, got.X)
			}
		}
	})
}

func TestPolesBeforeTrees(t *testing.T) {
	// The quotient has no limit as b nears its bound of 0, which does no harm.
	s := reaching(sdk.Sub(v, u), compose(stumpAt(2, 1, 0), sdk.Div(u, v)))
	if got := embedded.solve(t, s, "at the edge"); !near(got.Objective, -5, 1e-3) {
		t.Errorf("%v (%s), want a = 10 and b = 5", got.X, got.Status)
	}
	s.Variables[1].Lower = -1
	if _, err := embedded.solver.Solve(t.Context(), sdk.SolveRequest{Subproblem: s}); err == nil || !strings.Contains(err.Error(), "no limit within the bounds") {
		t.Errorf("a pole inside the bounds gave %v", err)
	}
}

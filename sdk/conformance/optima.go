package conformance

import (
	"fmt"
	"math"
	"math/rand/v2"

	"github.com/dcl-project/dcl/sdk"
)

// A knownOptimum is a subproblem solved by hand.
type knownOptimum struct {
	name  string
	needs []sdk.Feature
	sdk.Subproblem
	objective float64
	// convex is set if a local search must find the optimum too.
	convex bool
}

var (
	x, y, z   = sdk.Var(0), sdk.Var(1), sdk.Var(2)
	inf       = math.Inf(1)
	integer   = []sdk.Feature{sdk.FeatureInteger}
	nonlinear = []sdk.Feature{sdk.FeatureNonlinear}
	both      = []sdk.Feature{sdk.FeatureInteger, sdk.FeatureNonlinear}
)

// linear returns Σ coefficients[j]·xⱼ.
func linear(coefficients ...float64) *sdk.Expr {
	terms := make([]*sdk.Expr, len(coefficients))
	for j, c := range coefficients {
		terms[j] = sdk.Mul(sdk.Const(c), sdk.Var(j))
	}
	return sdk.Add(terms...)
}

func between(lower float64, e *sdk.Expr, upper float64) sdk.Constraint {
	return sdk.Constraint{Name: "row", Expr: e, Lower: lower, Upper: upper}
}

// square returns the variables x and y, each from 0 to 4.
func square() []sdk.Variable { return []sdk.Variable{{Name: "x", Upper: 4}, {Name: "y", Upper: 4}} }

// within2D minimises the objective over the square and one set.
func within2D(objective *sdk.Expr, set sdk.Set) sdk.Subproblem {
	return sdk.Subproblem{Variables: square(), Objective: objective, Sets: []sdk.Set{set}}
}

// learned minimises the objective over the square, where z = f(x, y) is at least the threshold.
func learned(objective *sdk.Expr, f sdk.Function, threshold float64) sdk.Subproblem {
	return sdk.Subproblem{
		Variables:   append(square(), sdk.Variable{Name: "z", Lower: -inf, Upper: inf, Scale: 1}),
		Objective:   objective,
		Constraints: []sdk.Constraint{between(threshold, z, inf)},
		Surrogates:  []sdk.Surrogate{{F: f, Inputs: 2, Output: 2}},
		Start:       []float64{3, 2.5, 0},
	}
}

// stump is 0 up to the threshold on one input, and 1 beyond it.
func stump(input int, threshold float64) sdk.Tree {
	return sdk.Tree{{Input: input, Threshold: threshold, Left: 1, Right: 2}, {}, {Value: 1}}
}

func knownOptima() []knownOptimum {
	triangle := sdk.MatrixOf([]float64{1, 1}, []float64{3, 1}, []float64{1, 4})
	center := []float64{2, 2}
	mixed := learned(linear(1, 1), &sdk.Ensemble{Trees: []sdk.Tree{stump(0, 2)}}, 1)
	mixed.Sets = []sdk.Set{&sdk.Ball{Center: center, Radii: []float64{1, 1}, P: 2}}
	return append([]knownOptimum{
		// The vertex (3, 1), where the first two rows meet. The third repeats the first.
		{name: "linear rows", convex: true, objective: -4, Subproblem: sdk.Subproblem{
			Variables: square(), Objective: sdk.Add(sdk.Const(7), linear(-3, -2)),
			Constraints: []sdk.Constraint{between(4, linear(1, 1), 4), between(-1, linear(1, -1), 2), between(8, linear(2, 2), 8)},
		}},
		{name: "hull", convex: true, objective: -5, Subproblem: within2D(linear(-1, -1), &sdk.Hull{Points: triangle})},
		// Half of (1, 4) and half of (3, 1).
		{name: "capped hull", convex: true, objective: -4.5,
			Subproblem: within2D(linear(-1, -1), &sdk.Hull{Points: triangle, Caps: []float64{1, 1, 0.5}})},
		{name: "box", convex: true, objective: -3,
			Subproblem: within2D(linear(1, -1), &sdk.Box{Lower: []float64{1, -inf}, Upper: []float64{2, inf}})},
		// The rows meet at (0.8, 1.6).
		{name: "half-spaces", convex: true, objective: 2.4, Subproblem: within2D(linear(1, 1), &sdk.Polyhedron{
			A: sdk.MatrixOf([]float64{1, 2}, []float64{3, 1}), Lower: []float64{4, 4}, Upper: []float64{inf, inf},
		})},
		// The least of c·x over a p-ball is c·center − ‖c∘radii‖ in the dual norm.
		{name: "1-ball", convex: true, objective: 4 - 1.5,
			Subproblem: within2D(linear(1, 1), &sdk.Ball{Center: center, Radii: []float64{1, 1.5}, P: 1})},
		{name: "3-ball", needs: nonlinear, convex: true, objective: 4 - math.Pow(2, 2.0/3),
			Subproblem: within2D(linear(1, 1), &sdk.Ball{Center: center, Radii: []float64{1, 1}, P: 3})},
		// Over an ellipsoid it is c·center − ‖axes·c‖ = 4 − ‖(1.2, 0.5)‖.
		{name: "ellipsoid", needs: nonlinear, convex: true, objective: 2.7,
			Subproblem: within2D(linear(1, 1), &sdk.Ellipsoid{Center: center, Axes: sdk.MatrixOf([]float64{1, 0.2}, []float64{0, 0.5})})},
		// Only y is held, to [1, 3].
		{name: "projection", convex: true, objective: 1 - 4, Subproblem: within2D(linear(-1, 1), &sdk.Projection{
			Inputs: 2, Coordinates: []int{1}, Set: &sdk.Hull{Points: sdk.MatrixOf([]float64{1}, []float64{3})},
		})},
		// The least over a sum of sets is the sum of the least over each.
		{name: "enlarged hull", convex: true, objective: 2 - 0.75, Subproblem: within2D(linear(1, 1), &sdk.EnlargedHull{
			Hull: sdk.Hull{Points: triangle}, Balls: []sdk.Ball{{Center: []float64{0, 0}, Radii: []float64{0.5, 0.25}, P: inf}},
		})},
		// The hull of both members has a point with x = 3.25 and y = 0.5.
		{name: "union", needs: integer, objective: 2, Subproblem: sdk.Subproblem{
			Variables: square(), Objective: y, Constraints: []sdk.Constraint{between(3.25, x, inf)},
			Sets: []sdk.Set{&sdk.Union{Members: []sdk.Set{
				&sdk.Hull{Points: sdk.MatrixOf([]float64{0, 0}, []float64{3, 0}, []float64{0, 1})}, &sdk.Box{Lower: []float64{3, 2}, Upper: []float64{4, 3}},
			}}},
		}},
		// The relaxation has (3, 1.5), and the best whole point is (4, 0).
		{name: "integers", needs: integer, objective: -20, Subproblem: sdk.Subproblem{
			Variables: []sdk.Variable{{Name: "x", Upper: 9, Integer: true}, {Name: "y", Upper: 9, Integer: true}}, Objective: linear(-5, -4),
			Constraints: []sdk.Constraint{between(-inf, linear(6, 4), 24), between(-inf, linear(1, 2), 6)},
		}},
		// The optimum lies just beyond a split, where a solver and the tree must agree.
		{name: "tree", needs: integer, objective: 1.5, Subproblem: learned(linear(1, 1), &sdk.Ensemble{Trees: []sdk.Tree{stump(0, 1.5)}}, 1)},
		// Any two of the three stumps suffice, and the two on x cost least.
		{name: "ensemble", needs: integer, objective: 2.5,
			Subproblem: learned(linear(1, 1), &sdk.Ensemble{Bias: 1, Trees: []sdk.Tree{stump(0, 1), stump(1, 2), stump(0, 2.5)}}, 3)},
		// relu(x − 1) + 3·relu(y − 2) ≥ 3 costs 4 by x and 3 by y.
		{name: "network", needs: integer, objective: 3, Subproblem: learned(linear(1, 1), &sdk.Network{Layers: []sdk.Layer{
			{Weights: sdk.MatrixOf([]float64{1, 0}, []float64{0, 1}), Bias: []float64{-1, -2}},
			{Weights: sdk.MatrixOf([]float64{1, 3}), Bias: []float64{0}},
		}}, 3)},
		// x·y ≥ 2 is a convex set in the square, and x + y is least at x = y = √2.
		{name: "polynomial", needs: nonlinear, convex: true, objective: 2 * math.Sqrt2,
			Subproblem: learned(linear(1, 1), &sdk.Polynomial{Terms: []sdk.Term{{Coefficient: 1, Factors: []int{0, 1}}}}, 2)},
		// One Gaussian is at least exp(−1/2) on the unit disc around its centre.
		{name: "kernel", needs: nonlinear, convex: true, objective: 4 - math.Sqrt2, Subproblem: learned(linear(1, 1), &sdk.Kernel{
			Weights: []float64{1},
			Basis:   sdk.Basis{Shape: sdk.Gaussian, Origin: center, Metric: sdk.MatrixOf([]float64{1, 0}, []float64{0, 1}), Centers: sdk.NewMatrix(1, 2)},
		}, math.Exp(-0.5))},
		// −(x − 2.2)² has local minima at both ends, and the start lies towards the worse.
		{name: "two local optima", needs: nonlinear, objective: -2.2 * 2.2, Subproblem: sdk.Subproblem{
			Variables: square(), Objective: sdk.Sub(y, sdk.Pow(sdk.Sub(x, sdk.Const(2.2)), sdk.Const(2))), Start: []float64{3.5, 1},
		}},
		// The lowest point of the disc lies on the split.
		{name: "tree in a ball", needs: both, objective: 3, Subproblem: mixed},
	}, optionalForms()...)
}

// optionalForms returns subproblems with composites, and with kernels that are not
// Gaussian. A solver that does not list those forms gets them rewritten.
func optionalForms() []knownOptimum {
	of := func(outer sdk.Function, inner ...sdk.Function) sdk.Function {
		return &sdk.Composite{Inner: inner, Outer: outer}
	}
	sum := func(trees ...sdk.Tree) sdk.Function { return &sdk.Ensemble{Trees: trees} }
	bump := func(shape sdk.KernelShape, alpha float64) sdk.Function {
		return &sdk.Kernel{Weights: []float64{1}, Basis: sdk.Basis{
			Shape: shape, Alpha: alpha, Origin: []float64{2, 2}, Metric: sdk.MatrixOf([]float64{1, 0}, []float64{0, 1}), Centers: sdk.NewMatrix(1, 2),
		}}
	}
	cost := linear(1, 1)
	return []knownOptimum{
		// y/4 reaches 1 only at a cost of 4, and the stump at 1.5.
		{name: "plane plus tree", needs: integer, objective: 1.5, Subproblem: learned(cost, of(sdk.Add(x, y), linear(0, 0.25), sum(stump(0, 1.5))), 1)},
		// The first ensemble reaches 2 at a cost of 3.5, and the second at 3.
		{name: "maximum of ensembles", needs: integer, objective: 3,
			Subproblem: learned(cost, of(sdk.Max(x, y), sum(stump(0, 1), stump(1, 2.5)), sum(stump(0, 2), stump(0, 3))), 2)},
		// log(1 + y) passes 1 at e − 1.
		{name: "tree on a logarithm", needs: integer, objective: math.E - 1,
			Subproblem: learned(cost, of(sum(stump(0, 1)), sdk.Log(sdk.Add(y, sdk.Const(1)))), 1)},
		// x + 2y passes 3 most cheaply at (0, 1.5).
		{name: "tree on a sum", needs: integer, objective: 1.5, Subproblem: learned(cost, of(sum(stump(0, 3)), linear(1, 2)), 1)},
		// exp needs both stumps to reach 5.
		{name: "link around trees", needs: both, objective: 3, Subproblem: learned(cost, of(sdk.Exp(x), sum(stump(0, 1), stump(1, 2))), 5)},
		// (x + 1)(y + 1) ≥ 9 costs 4. Beyond the split 4.5 is enough, which costs 2.5 at (2, 0.5).
		// The product has a slope everywhere, so that a local search can always reach the limit.
		{name: "formula plus tree", needs: both, objective: 2.5,
			Subproblem: learned(cost, of(linear(1, 4.5), sdk.Mul(sdk.Add(x, sdk.Const(1)), sdk.Add(y, sdk.Const(1))), sum(stump(0, 2))), 9)},
		// Each is the unit disc, as in "kernel".
		{name: "smooth composite", needs: nonlinear, convex: true, objective: 4 - math.Sqrt2, Subproblem: learned(cost, of(sdk.Log(x), bump(sdk.Gaussian, 0)), -0.5)},
		{name: "matern12 kernel", needs: nonlinear, convex: true, objective: 4 - math.Sqrt2, Subproblem: learned(cost, bump(sdk.Matern12, 0), 1/math.E)},
		{name: "matern32 kernel", needs: nonlinear, convex: true, objective: 4 - math.Sqrt2,
			Subproblem: learned(cost, bump(sdk.Matern32, 0), (1+math.Sqrt(3))*math.Exp(-math.Sqrt(3)))},
		{name: "rational kernel", needs: nonlinear, convex: true, objective: 4 - math.Sqrt2, Subproblem: learned(cost, bump(sdk.Rational, 2), 0.64)},
	}
}

// slack is the last variable of the subproblems of penalised.
var slack = sdk.Var(3)

// penalised returns subproblems whose threshold has a slack. Their objectives lack its penalty.
func penalised() []knownOptimum {
	relaxed := func(objective *sdk.Expr, f sdk.Function, threshold float64) sdk.Subproblem {
		sub := learned(objective, f, threshold)
		sub.Variables, sub.Start = append(sub.Variables, sdk.Variable{Name: "slack", Upper: inf, Scale: 1}), append(sub.Start, 0)
		sub.Constraints = []sdk.Constraint{between(threshold, sdk.Add(z, slack), inf)}
		return sub
	}
	stumps := &sdk.Ensemble{Trees: []sdk.Tree{stump(0, 1), stump(1, 2), stump(0, 2.5)}}
	return []knownOptimum{
		// x + y ≥ 5 is met most cheaply at (4, 1).
		{name: "large penalty", convex: true, objective: 6, Subproblem: relaxed(linear(1, 2), linear(1, 1), 5)},
		// As in "ensemble".
		{name: "large penalty on trees", needs: integer, objective: 2.5, Subproblem: relaxed(linear(1, 1), stumps, 2)},
		// The three stumps fall short of 4, and the least slack needs them all.
		{name: "large penalty that must be paid", needs: integer, objective: 4.5, Subproblem: relaxed(linear(1, 1), stumps, 4)},
	}
}

// infeasible has rows of which any two can be met, so that no bound gives it away.
func infeasible() *sdk.Subproblem {
	free := sdk.Variable{Name: "free", Lower: -inf, Upper: inf}
	return &sdk.Subproblem{
		Variables: []sdk.Variable{free, free, free}, Objective: sdk.Const(0),
		Constraints: []sdk.Constraint{between(1, sdk.Sub(x, y), inf), between(1, sdk.Sub(y, z), inf), between(1, sdk.Sub(z, x), inf)},
	}
}

func unbounded() *sdk.Subproblem {
	return &sdk.Subproblem{
		Variables: []sdk.Variable{{Name: "x", Upper: inf}, {Name: "y", Upper: inf}}, Objective: linear(-1, -1),
		Constraints: []sdk.Constraint{between(-1, linear(1, -1), 1)},
	}
}

// tied has a whole edge of optima, so a basis kept from another call would show.
// The seed 7 tilts it to one end.
func tied(seed uint64) *sdk.Subproblem {
	sub := &sdk.Subproblem{Variables: square(), Objective: linear(1, 1), Constraints: []sdk.Constraint{between(3, linear(1, 1), inf)}}
	if seed == 7 {
		sub.Objective = linear(1, 2)
	}
	// An expression lists its steps when first used, which must not look like a change.
	sub.Objective.Nodes()
	sub.Constraints[0].Expr.Nodes()
	return sub
}

// marketSplit is the problem of Cornuéjols and Dawande, which takes branch and
// bound hours at this size. Its slacks make every choice feasible.
func marketSplit() *sdk.Subproblem {
	const products, retailers = 6, 50
	random := rand.New(rand.NewPCG(3, 3))
	sub := &sdk.Subproblem{}
	for j := range retailers {
		sub.Variables = append(sub.Variables, sdk.Variable{Name: fmt.Sprint("x", j), Upper: 1, Integer: true})
	}
	var slacks []*sdk.Expr
	for i := range products {
		demands, total := make([]float64, retailers), 0.0
		for j := range demands {
			demands[j] = float64(random.IntN(100))
			total += demands[j]
		}
		over, under := sdk.Var(len(sub.Variables)), sdk.Var(len(sub.Variables)+1)
		sub.Variables = append(sub.Variables, sdk.Variable{Name: fmt.Sprint("over", i), Upper: total}, sdk.Variable{Name: fmt.Sprint("under", i), Upper: total})
		half := math.Floor(total / 2)
		sub.Constraints = append(sub.Constraints, between(half, sdk.Add(linear(demands...), sdk.Sub(under, over)), half))
		slacks = append(slacks, over, under)
	}
	sub.Objective = sdk.Add(slacks...)
	return sub
}

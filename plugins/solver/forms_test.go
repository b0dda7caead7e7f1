package solver_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/dcl-project/dcl/plugins/solver/simplex"
	"github.com/dcl-project/dcl/sdk"
	"github.com/dcl-project/dcl/sdk/lower"
)

var bridged = route{name: "bridged", solver: firstRelease{simplex.New()}}

// A firstRelease solves as the host does with a solver that knows none of the newer forms.
type firstRelease struct{ sdk.Solver }

func (f firstRelease) Solve(ctx context.Context, req sdk.SolveRequest) (sdk.Solution, error) {
	task, err := lower.For(sdk.Info{Structured: true}, req.Subproblem)
	if errors.Is(err, lower.ErrInfeasible) {
		return sdk.Solution{Status: sdk.StatusInfeasible}, nil
	} else if err != nil {
		return sdk.Solution{}, err
	}
	for _, set := range task.Request.Subproblem.Sets {
		if forms, _ := sdk.Needs(set); len(forms) > 0 {
			return sdk.Solution{}, fmt.Errorf("it was given %v", forms)
		}
	}
	for _, s := range task.Request.Subproblem.Surrogates {
		if forms := sdk.FormsOf(s.F); len(forms) > 0 {
			return sdk.Solution{}, fmt.Errorf("it was given %v", forms)
		}
	}
	if err := task.Request.Subproblem.Validate(); err != nil {
		return sdk.Solution{}, err
	}
	got, err := f.Solver.Solve(ctx, task.Request)
	if got = task.Solution(got); got.X != nil {
		claimed := got.Objective
		if got.Objective = req.Subproblem.Objective.Eval(got.X); got.Status == sdk.StatusOptimal && !near(claimed, got.Objective, 1e-2) {
			return sdk.Solution{}, fmt.Errorf("it claims the objective %v for a point with %v", claimed, got.Objective)
		}
	}
	return got, err
}

// memberKinds is how many kinds of set randomMember has.
const memberKinds = 7

// randomMember returns a set in three coordinates with the given units, near 5 units
// from zero, and the least of cost·(x/units) over it, by formula.
func randomMember(rng *rand.Rand, kind int, cost, units []float64) (sdk.Set, float64) {
	draw := func(low, high float64) []float64 {
		return []float64{low + (high-low)*rng.Float64(), low + (high-low)*rng.Float64(), low + (high-low)*rng.Float64()}
	}
	scaled := func(v []float64) []float64 { return floats.MulTo(make([]float64, 3), v, units) }
	ball := func(center []float64, p float64) (sdk.Ball, float64) {
		radii := draw(0.1, 1)
		radii[rng.IntN(3)] *= float64(rng.IntN(2))
		return sdk.Ball{Center: scaled(center), Radii: scaled(radii), P: p},
			floats.Dot(cost, center) - floats.Norm(floats.MulTo(make([]float64, 3), cost, radii), 1/(1-1/p))
	}
	p, center := []float64{1, 1.5, 2, 4, inf}[rng.IntN(5)], draw(3, 7)
	switch kind {
	case 0:
		b, least := ball(center, p)
		return &b, least
	case 1, 2:
		b, least := ball(center, inf)
		lower, upper := b.Bounds()
		if kind == 1 {
			return &sdk.Box{Lower: lower, Upper: upper}, least
		}
		return &sdk.Polyhedron{A: sdk.MatrixOf([]float64{1, 0, 0}, []float64{0, 1, 0}, []float64{0, 0, 1}), Lower: lower, Upper: upper}, least
	case 3:
		a, b := draw(-1, 1), draw(-1, 1)
		return &sdk.Ellipsoid{Center: scaled(center), Axes: sdk.MatrixOf(scaled(a), scaled(b))},
			floats.Dot(cost, center) - math.Hypot(floats.Dot(cost, a), floats.Dot(cost, b))
	}
	var points [][]float64
	var heights []float64
	for range 5 {
		point := draw(3, 7)
		points, heights = append(points, scaled(point)), append(heights, floats.Dot(cost, point))
	}
	slices.Sort(heights)
	hull, least := sdk.Hull{Points: sdk.MatrixOf(points...)}, heights[0]
	if rng.IntN(2) == 0 {
		hull.Caps, least = slices.Repeat([]float64{0.5}, 5), (heights[0]+heights[1])/2
	}
	if kind == 4 {
		return &hull, least
	}
	enlarged := &sdk.EnlargedHull{Hull: hull}
	for _, p := range []float64{p, inf}[:kind-4] {
		b, more := ball(draw(-0.3, 0.3), p)
		enlarged.Balls, least = append(enlarged.Balls, b), least+more
	}
	return enlarged, least
}

func TestProjectionsSumsAndUnionsHaveTheirKnownOptima(t *testing.T) {
	eachRoute(t, []route{embedded, native, milp, flat, bridged, thrifty}, func(t *testing.T, r route) {
		for seed := range 6 * memberKinds {
			rng := rand.New(rand.NewPCG(uint64(seed), 7))
			cost, units := []float64{rng.NormFloat64(), rng.NormFloat64(), rng.NormFloat64()}, []float64{1, 1e4, 1e-3}
			set, want := randomMember(rng, seed%memberKinds, cost, units)
			if others := seed / memberKinds % 3; others > 0 {
				union := &sdk.Union{Members: []sdk.Set{set}}
				for range others {
					member, least := randomMember(rng, rng.IntN(memberKinds), cost, units)
					union.Members, want = append(union.Members, member), min(want, least)
				}
				set = union
			}
			// The variable that the set leaves free goes to its upper bound.
			coordinates := rng.Perm(4)
			s := &sdk.Subproblem{Variables: make([]sdk.Variable, 4), Sets: []sdk.Set{&sdk.Projection{Inputs: 4, Coordinates: coordinates[:3], Set: set}}}
			s.Variables[coordinates[3]], s.Objective = sdk.Variable{Name: "free", Upper: 1}, sdk.Sub(sdk.Const(1), sdk.Var(coordinates[3]))
			for k, j := range coordinates[:3] {
				s.Variables[j] = sdk.Variable{Name: "x", Upper: 10 * units[k]}
				s.Objective = sdk.Add(s.Objective, sdk.Mul(sdk.Const(cost[k]/units[k]), sdk.Var(j)))
			}
			if got := r.solve(t, s, seed); !near(got.Objective, want, 1e-4) {
				t.Errorf("seed %d: %v (%s), want %v", seed, got.Objective, got.Status, want)
			}
		}
	})
}

// islands returns squares of side 1, three apart along the diagonal, as enlarged points.
func islands(count int) *sdk.Union {
	union := &sdk.Union{}
	for k := range count {
		union.Members = append(union.Members, &sdk.EnlargedHull{
			Hull:  sdk.Hull{Points: sdk.MatrixOf([]float64{3 * float64(k), 3 * float64(k)})},
			Balls: []sdk.Ball{{Center: []float64{0.5, 0.5}, Radii: []float64{0.5, 0.5}, P: inf}},
		})
	}
	return union
}

func TestUnionsAreNotBridged(t *testing.T) {
	halfPlane := func(lower, upper float64) sdk.Set {
		return &sdk.Polyhedron{A: sdk.MatrixOf([]float64{1, 0}), Lower: []float64{lower}, Upper: []float64{upper}}
	}
	eachRoute(t, []route{embedded, native, milp, flat, bridged, thrifty}, func(t *testing.T, r route) {
		for _, union := range []sdk.Set{islands(2), &sdk.Union{Members: []sdk.Set{halfPlane(-inf, 1), halfPlane(3, inf)}}} {
			for bounds, want := range map[[2]float64]float64{{1.5, 9}: 3, {1.5, 2.5}: inf, {2, 2}: inf, {3.5, 3.5}: 3.5, {0.5, 9}: 0.5} {
				s := &sdk.Subproblem{
					Variables: []sdk.Variable{{Name: "x", Upper: 9}, {Name: "y", Upper: 9}}, Objective: sdk.Var(0), Sets: []sdk.Set{union},
					Constraints: []sdk.Constraint{{Name: "x", Expr: sdk.Var(0), Lower: bounds[0], Upper: bounds[1]}},
				}
				if got := r.solve(t, s, bounds); !near(got.Objective, want, 1e-6) || got.X == nil && got.Status != sdk.StatusInfeasible {
					t.Errorf("x in %v: %v (%s), want %v", bounds, got.Objective, got.Status, want)
				}
			}
		}
		s := &sdk.Subproblem{
			Variables: []sdk.Variable{{Name: "x", Upper: inf}, {Name: "y", Upper: 9}}, Objective: sdk.Var(0),
			Sets: []sdk.Set{&sdk.Union{Members: []sdk.Set{halfPlane(-inf, 1), halfPlane(3, inf)}}},
		}
		if _, err := r.solver.Solve(t.Context(), sdk.SolveRequest{Subproblem: s}); err == nil || !strings.Contains(err.Error(), "finite bounds on x") {
			t.Errorf("members without an end gave %v", err)
		}
	})
}

// A wide, shallow well lies on the first island, and a narrow, deep one on another.
func TestLocalSearchVisitsEveryMember(t *testing.T) {
	well := func(at, width, depth float64) *sdk.Expr {
		square := func(j int) *sdk.Expr { return sdk.Pow(sdk.Sub(sdk.Var(j), sdk.Const(at)), sdk.Const(2)) }
		return sdk.Mul(sdk.Const(-depth), sdk.Exp(sdk.Div(sdk.Add(square(0), square(1)), sdk.Const(-width*width))))
	}
	eachRoute(t, []route{embedded, native}, func(t *testing.T, r route) {
		for k := 1; k < 10; k++ {
			at := 3*float64(k) + 0.3
			s := &sdk.Subproblem{
				Variables: []sdk.Variable{{Name: "x", Upper: 30}, {Name: "y", Upper: 30}}, Start: []float64{0, 0},
				Objective: sdk.Add(well(0.5, 8, 1), well(at, 0.2, 3)), Sets: []sdk.Set{islands(10)},
			}
			if got := r.solve(t, s, k); got.Objective > -3 || got.Status != sdk.StatusLocal {
				t.Errorf("the well at %v was missed: %v (%s) at %v", at, got.Objective, got.Status, got.X)
			}
		}
	})
}

// Each function is at least 1 only where its second input, which is variable 0, is at least 3.
func TestProjectedLevelSets(t *testing.T) {
	scaling := sdk.Scaling{Center: []float64{7, 1}, Scale: []float64{3, 2}}
	eachRoute(t, []route{embedded, flat, bridged}, func(t *testing.T, r route) {
		for i, f := range []sdk.Function{
			&sdk.Ensemble{Trees: []sdk.Tree{{{Input: 1, Threshold: 3, Left: 1, Right: 2}, {}, {Value: 1}}}},
			&sdk.Ensemble{Scaling: scaling, Trees: []sdk.Tree{{{Input: 1, Threshold: 2, Left: 1, Right: 2}, {}, {Slope: []float64{0, 1}}}}},
			&sdk.Network{Scaling: scaling, Layers: []sdk.Layer{
				{Weights: sdk.MatrixOf([]float64{0, 1}), Bias: []float64{0}}, {Weights: sdk.MatrixOf([]float64{1}), Bias: []float64{0}},
			}},
			&sdk.Polynomial{Scaling: scaling, Terms: []sdk.Term{{Coefficient: 1, Factors: []int{1, 1}}}},
		} {
			s := &sdk.Subproblem{
				Variables: slices.Repeat([]sdk.Variable{{Name: "x", Upper: 4}}, 3), Objective: sdk.Add(sdk.Var(0), sdk.Mul(sdk.Const(2), sdk.Var(2))),
				Sets: []sdk.Set{&sdk.Projection{Inputs: 3, Coordinates: []int{2, 0}, Set: &sdk.Level{Inputs: 2, F: f, Lower: 1, Upper: inf}}},
			}
			if got := r.solve(t, s, i); !near(got.Objective, 3, 1e-4) {
				t.Errorf("function %d: %v at %v, want 3", i, got.Objective, got.X)
			}
		}
	})
}

// On the islands x − y lies in [−1, 1], so the neuron is never on, although their box allows it.
func TestNeuronsAreBoundedOverNewerForms(t *testing.T) {
	for bias, want := range map[float64]int{-1.5: 0, -0.5: 1} {
		network := &sdk.Network{Layers: []sdk.Layer{
			{Weights: sdk.MatrixOf([]float64{1, 1, -1}), Bias: []float64{bias - 1}}, {Weights: sdk.MatrixOf([]float64{1}), Bias: []float64{0}},
		}}
		lowered, err := lower.Flatten(&sdk.Subproblem{
			Variables: []sdk.Variable{{Name: "free", Upper: 1}, {Name: "x", Upper: 9}, {Name: "y", Upper: 9}, {Name: "h", Lower: -inf, Upper: inf}},
			Objective: sdk.Var(3), Surrogates: []sdk.Surrogate{{F: network, Inputs: 3, Output: 3}},
			Sets: []sdk.Set{&sdk.Projection{Inputs: 3, Coordinates: []int{1, 2}, Set: islands(3)}},
		})
		if err != nil {
			t.Fatal(err)
		}
		switches := slices.DeleteFunc(lowered.Program.Columns, func(v sdk.Variable) bool { return !strings.HasSuffix(v.Name, "_on") })
		if len(switches) != want {
			t.Errorf("with the bias %v there are %d binaries for neurons, want %d", bias, len(switches), want)
		}
	}
}

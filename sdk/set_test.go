package sdk_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/dcl-project/dcl/sdk"
)

// Each set here is one whose members a formula can tell.
func TestViolationAgreesWithFormulas(t *testing.T) {
	var cube [][]float64
	for corner := range 16 { // Each corner twice: repeats must do no harm.
		cube = append(cube, []float64{float64(corner&1*2 - 1), float64(corner&2 - 1), float64(corner&4/2 - 1)})
	}
	inf := math.Inf(1)
	l1 := func(x []float64) float64 { return math.Abs(x[0]) + math.Abs(x[1]) + math.Abs(x[2]) }
	lInf := func(x []float64) float64 { return max(math.Abs(x[0]), math.Abs(x[1]), math.Abs(x[2])) }
	cross := sdk.MatrixOf([]float64{1, 0, 0}, []float64{-1, 0, 0}, []float64{0, 1, 0}, []float64{0, -1, 0}, []float64{0, 0, 1}, []float64{0, 0, -1})
	segment := sdk.Hull{Points: sdk.MatrixOf([]float64{-0.25, 0, 0}, []float64{0.25, 0, 0})}
	for name, c := range map[string]struct {
		set   sdk.Set
		gauge func(x []float64) float64 // at most 1 inside
	}{
		"box":   {&sdk.Box{Lower: []float64{-1, -1, -1}, Upper: []float64{1, 1, 1}}, lInf},
		"cube":  {&sdk.Hull{Points: sdk.MatrixOf(cube...)}, lInf},
		"cross": {&sdk.Hull{Points: cross}, l1},
		// With λ⁺ − λ⁻ = x and the rest shared out, a cap of ½ bounds each |x| by ½.
		"capped": {&sdk.Hull{Points: cross, Caps: []float64{.5, .5, .5, .5, .5, .5}}, func(x []float64) float64 { return max(l1(x), 2*lInf(x)) }},
		"ball":   {&sdk.Ball{Center: []float64{0, 0, 0}, Radii: []float64{1, 1, 1}, P: 1}, l1},
		"slab":   {&sdk.Polyhedron{A: sdk.MatrixOf([]float64{1, 1, 0}), Lower: []float64{-inf}, Upper: []float64{1}}, func(x []float64) float64 { return x[0] + x[1] }},
		"level":  {&sdk.Level{Inputs: 3, F: sdk.Mul(sdk.Var(0), sdk.Var(2)), Lower: -inf, Upper: 1}, func(x []float64) float64 { return x[0] * x[2] }},
		"projection": {
			&sdk.Projection{Inputs: 3, Coordinates: []int{2, 0}, Set: &sdk.Ball{Center: []float64{0, 0}, Radii: []float64{1, 0.5}, P: 2}},
			func(x []float64) float64 { return math.Hypot(x[2], 2*x[0]) },
		},
		"capsule": {
			&sdk.EnlargedHull{Hull: segment, Balls: []sdk.Ball{{Center: []float64{0, 0, 0}, Radii: []float64{1, 1, 1}, P: 3}}},
			func(x []float64) float64 { return floats.Norm([]float64{max(math.Abs(x[0])-0.25, 0), x[1], x[2]}, 3) },
		},
		// The segment and the first ball make a square.
		"two balls": {
			&sdk.EnlargedHull{Hull: segment, Balls: []sdk.Ball{
				{Center: []float64{1, 0, 0}, Radii: []float64{0, 0.25, 0}, P: inf}, {Center: []float64{-1, 0, 0}, Radii: []float64{1, 1, 1}, P: 1},
			}},
			func(x []float64) float64 {
				return l1([]float64{max(math.Abs(x[0])-0.25, 0), max(math.Abs(x[1])-0.25, 0), x[2]})
			},
		},
		"union": {
			&sdk.Union{Members: []sdk.Set{&sdk.Hull{Points: cross}, &sdk.Box{Lower: []float64{0.5, 0.5, 0.5}, Upper: []float64{1.5, 1.5, 1.5}}}},
			func(x []float64) float64 { return min(l1(x), 2*lInf([]float64{x[0] - 1, x[1] - 1, x[2] - 1})) },
		},
		"ellipsoid": {
			&sdk.Ellipsoid{Center: []float64{0, 0, 0}, Axes: sdk.MatrixOf([]float64{1, 1, 0}, []float64{.5, -.5, 0}, []float64{0, 0, 1})},
			func(x []float64) float64 { return math.Hypot(math.Hypot((x[0]+x[1])/2, x[0]-x[1]), x[2]) },
		},
	} {
		t.Run(name, func(t *testing.T) {
			if err := c.set.Validate(); err != nil {
				t.Fatal(err)
			}
			lower, upper := c.set.Bounds()
			if len(lower) != 3 || len(upper) != 3 {
				t.Fatalf("the bounds are %v and %v", lower, upper)
			}
			rng := rand.New(rand.NewPCG(1, 1))
			for trial := range 1000 {
				x := []float64{3*rng.Float64() - 1.5, 3*rng.Float64() - 1.5, 3*rng.Float64() - 1.5}
				for j := range trial % 4 { // Faces, edges and corners.
					x[j] = math.Round(2*x[j]) / 2
				}
				gauge, violation := c.gauge(x), c.set.Violation(x, []float64{1, 2, 0.5})
				if gauge <= 1 && violation > 1e-9 || gauge > 1.001 && violation < sdk.Tolerance {
					t.Fatalf("the gauge is %v and the violation %v", gauge, violation)
				}
				if gauge < 1 && (&sdk.Box{Lower: lower, Upper: upper}).Violation(x, []float64{1, 1, 1}) > 0 {
					t.Fatalf("a member is outside the bounds %v and %v", lower, upper)
				}
			}
		})
	}
}

func TestFlatSetsHoldOtherDirectionsFixed(t *testing.T) {
	for name, set := range map[string]sdk.Set{
		"hull":      &sdk.Hull{Points: sdk.MatrixOf([]float64{-1, 5}, []float64{1, 5})},
		"ellipsoid": &sdk.Ellipsoid{Center: []float64{0, 5}, Axes: sdk.MatrixOf([]float64{1, 0})},
		"ball":      &sdk.Ball{Center: []float64{0, 5}, Radii: []float64{1, 0}, P: 2},
	} {
		if got := set.Violation([]float64{0.5, 5.25}, []float64{1, 0.5}); math.Abs(got-0.5) > 1e-12 {
			t.Errorf("%s: the violation is %v, want 0.5", name, got)
		}
	}
}

func TestVerifyNamesWhatAPointMisses(t *testing.T) {
	sub := sdk.Subproblem{
		Variables:   []sdk.Variable{{Name: "x", Upper: 10}, {Name: "n", Upper: 10, Integer: true}, {Name: "y", Upper: 100}},
		Objective:   sdk.Var(0),
		Constraints: []sdk.Constraint{{Name: "sum", Expr: sdk.Add(sdk.Var(0), sdk.Var(1)), Upper: 8}},
		Surrogates:  []sdk.Surrogate{{F: sdk.Mul(sdk.Var(0), sdk.Var(1)), Inputs: 2, Output: 2}},
		Sets:        []sdk.Set{&sdk.Box{Lower: []float64{1}, Upper: []float64{9}}},
	}
	if err := sub.Validate(); err != nil {
		t.Fatal(err)
	}
	if err := sub.Verify([]float64{2, 3, 6}); err != nil {
		t.Errorf("a feasible point fails: %v", err)
	}
	for want, x := range map[string][]float64{
		"outside its bounds": {11, 0, 0}, "whole number": {2, 2.5, 5}, "its model gives 6": {2, 3, 6.01},
		`"sum" is not met`: {6, 3, 18}, "outside set 0": {0.5, 2, 1}, "must be finite": {math.NaN(), 0, 0}, "needs 3": {1},
	} {
		if err := sub.Verify(x); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("at %v: got %v, want an error with %q", x, err, want)
		}
	}
}

// onBoundary returns a random enlarged hull, a point on its boundary and the normal there.
// The point is the middle of a face of the hull, moved by the ball along that normal.
func onBoundary(rng *rand.Rand, d, face int, p float64) (set sdk.Set, x, normal []float64) {
	x, normal = make([]float64, d), make([]float64, d)
	points, u := sdk.NewMatrix(100, d), make([]float64, d)
	ball := sdk.Ball{Center: make([]float64, d), Radii: make([]float64, d), P: p}
	for j := range d {
		if normal[j], ball.Radii[j] = rng.NormFloat64(), 0.1+rng.Float64(); j == 2 {
			ball.Radii[j] = 0
		}
		u[j] = math.Copysign(math.Pow(math.Abs(normal[j]*ball.Radii[j]), 1/(p-1)), normal[j])
	}
	floats.Scale(1/floats.Norm(normal, 2), normal)
	for i := range points.Rows {
		row := points.Row(i)
		for j := range row {
			row[j] = rng.Float64()
		}
		if floats.AddScaled(row, -floats.Dot(row, normal), normal); i < face {
			floats.AddScaled(x, 1/float64(face), row)
		} else {
			floats.AddScaled(row, -rng.Float64(), normal)
		}
	}
	floats.Scale(1/floats.Norm(u, p), u)
	floats.Add(x, floats.MulTo(u, u, ball.Radii))
	return &sdk.EnlargedHull{Hull: sdk.Hull{Points: points}, Balls: []sdk.Ball{ball}}, x, normal
}

// A solver's point lies on the boundary, where a curved set is hardest to measure.
func TestEnlargedHullIsMeasuredWellAtItsBoundary(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for _, d := range []int{2, 8, 30} {
		for _, p := range []float64{1.2, 2, 6} {
			for _, face := range []int{1, d / 2, d} {
				set, x, normal := onBoundary(rng, d, face, p)
				scale := slices.Repeat([]float64{1}, d)
				if got := set.Violation(x, scale); got > sdk.Tolerance/10 {
					t.Errorf("d = %d, p = %v, face of %d: a point on the boundary is outside by %v", d, p, face, got)
				}
				floats.AddScaled(x, 1e-3, normal)
				if got, want := set.Violation(x, scale), 1e-3*floats.Norm(normal, math.Inf(1)); math.Abs(got-want) > 0.05*want {
					t.Errorf("d = %d, p = %v, face of %d: the violation is %v, want %v", d, p, face, got, want)
				}
			}
		}
	}
}

func TestMalformedCompoundSetsAreRefused(t *testing.T) {
	line := &sdk.Box{Lower: []float64{0}, Upper: []float64{1}}
	square := &sdk.Box{Lower: []float64{0, 0}, Upper: []float64{1, 1}}
	projection := &sdk.Projection{Inputs: 1, Coordinates: []int{0}, Set: line}
	union := func(members ...sdk.Set) sdk.Set { return &sdk.Union{Members: members} }
	point := sdk.Hull{Points: sdk.NewMatrix(1, 1)}
	for want, set := range map[string]sdk.Set{
		"has no set":          &sdk.Projection{},
		"another projection":  &sdk.Projection{Inputs: 1, Coordinates: []int{0}, Set: projection},
		"equally many":        &sdk.Projection{Inputs: 3, Coordinates: []int{0}, Set: square},
		"but there are 2":     &sdk.Projection{Inputs: 2, Coordinates: []int{0, 2}, Set: square},
		"twice":               &sdk.Projection{Inputs: 2, Coordinates: []int{1, 1}, Set: square},
		"no members":          union(),
		"missing":             union(nil),
		"but the first has 1": union(line, square),
		"must be finite":      union(&sdk.Box{Lower: []float64{0}, Upper: []float64{math.Inf(1)}}),
		"in one union":        union(union(line)),
		"inside the project":  union(projection),
		"must be a box":       union(&sdk.Level{Inputs: 1, F: sdk.Var(0)}),
		"no points":           &sdk.EnlargedHull{},
		"but the hull has 1":  &sdk.EnlargedHull{Hull: point, Balls: []sdk.Ball{{P: 2}}},
		"at least 1":          &sdk.EnlargedHull{Hull: point, Balls: []sdk.Ball{{Center: []float64{0}, Radii: []float64{1}}}},
		"limit on model size": union(slices.Repeat([]sdk.Set{&sdk.Hull{Points: sdk.NewMatrix(sdk.MaxModelSize/100, 1)}}, 101)...),
	} {
		if err := set.Validate(); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error with %q", err, want)
		}
	}
}

package shadow

import (
	"math"
	"testing"

	"github.com/dcl-project/dcl/sdk"
)

func area(corners [][2]float64) (sum float64) {
	for k, a := range corners {
		b := corners[(k+1)%len(corners)]
		sum += (a[0]*b[1] - a[1]*b[0]) / 2
	}
	return sum
}

var plane = Plane{I: 0, J: 2, Lower: []float64{-5, -5, -4}, Upper: []float64{5, 5, 6}}

func TestShadowsHaveTheirKnownAreas(t *testing.T) {
	inf := math.Inf(1)
	ball := func(p float64) sdk.Set {
		return &sdk.Ball{Center: []float64{1, 0, 1}, Radii: []float64{2, 1, 3}, P: p}
	}
	cross := sdk.MatrixOf([]float64{2, 0, 0}, []float64{-2, 1, 0}, []float64{0, 2, 2}, []float64{0, 3, -2})
	for name, c := range map[string]struct {
		sets []sdk.Set
		want float64
	}{
		"hull":        {[]sdk.Set{&sdk.Hull{Points: cross}}, 8},
		"capped hull": {[]sdk.Set{&sdk.Hull{Points: cross, Caps: []float64{0.5, 0.5, 0.5, 0.5}}}, 4},
		"tilted ellipsoid": {[]sdk.Set{&sdk.Ellipsoid{
			Center: []float64{0, 0, 1}, Axes: sdk.MatrixOf([]float64{2, 1, 2}, []float64{-1, 0, 1}),
		}}, 4 * math.Pi},
		"1-ball":   {[]sdk.Set{ball(1)}, 12},
		"2-ball":   {[]sdk.Set{ball(2)}, 6 * math.Pi},
		"inf-ball": {[]sdk.Set{ball(inf)}, 24},
		"ball and half-open box": {
			[]sdk.Set{ball(2), &sdk.Box{Lower: []float64{1, -inf, -inf}, Upper: []float64{inf, inf, inf}}}, 3 * math.Pi,
		},
		// |x0 − x1| ≤ 1, |x2 − x1| ≤ 1 and |x1| ≤ 1 sweep a square along its diagonal.
		"polyhedron": {[]sdk.Set{&sdk.Polyhedron{
			A:     sdk.MatrixOf([]float64{1, -1, 0}, []float64{0, -1, 1}, []float64{0, 1, 0}),
			Lower: []float64{-1, -1, -1}, Upper: []float64{1, 1, 1},
		}}, 12},
		// Steiner's formula: the area, the perimeter times the radius, and the disc.
		"enlarged hull": {[]sdk.Set{&sdk.EnlargedHull{
			Hull: sdk.Hull{Points: cross}, Balls: []sdk.Ball{{Center: make([]float64, 3), Radii: []float64{1, 1, 1}, P: 2}},
		}}, 8 + 8*math.Sqrt2 + math.Pi},
		"projected union": {[]sdk.Set{&sdk.Projection{Inputs: 3, Coordinates: []int{2, 0}, Set: &sdk.Union{Members: []sdk.Set{
			&sdk.Box{Lower: []float64{-4, -5}, Upper: []float64{-2, -4}}, &sdk.Hull{Points: sdk.MatrixOf([]float64{6, 0}, []float64{6, 3}, []float64{2, 3})},
		}}}}, 2 + 6},
		"projection with a free side": {[]sdk.Set{&sdk.Projection{Inputs: 3, Coordinates: []int{1, 2}, Set: &sdk.Hull{
			Points: sdk.MatrixOf([]float64{0, 1}, []float64{4, 3}),
		}}}, 20},
		"projection beside the plane": {[]sdk.Set{&sdk.Projection{Inputs: 3, Coordinates: []int{1}, Set: &sdk.Hull{Points: sdk.NewMatrix(1, 1)}}}, 100},
		"outside the box":             {[]sdk.Set{&sdk.Hull{Points: sdk.MatrixOf([]float64{9, 0, 0})}}, 0},
	} {
		got := 0.0
		for _, outline := range plane.Outlines(c.sets) {
			got += area(outline)
		}
		if !(math.Abs(got-c.want) <= 0.025*c.want) {
			t.Errorf("%s: area %v, want %v", name, got, c.want)
		}
	}
}

func TestHolesCoverWhatAGeneralSetExcludes(t *testing.T) {
	square := func(j int) *sdk.Expr { return sdk.Mul(sdk.Var(j), sdk.Var(j)) }
	sets := []sdk.Set{&sdk.Level{Inputs: 3, F: sdk.Add(square(0), square(1), square(2)), Lower: 13, Upper: math.Inf(1)}}
	got := 0.0
	for _, hole := range plane.Holes(sets, plane.Outlines(sets)[0], []float64{4, 2, 4}) {
		got += area(hole)
	}
	if want := 9 * math.Pi; math.Abs(got-want) > 0.03*want {
		t.Errorf("the holes have area %v, want %v", got, want)
	}
}

// Package shadow projects a trust region onto the plane of two inputs, so that
// it can be drawn.
//
// A convex set is known by its support h(d), the greatest d·x over the set. Its
// shadow is the intersection of the half-planes d·x ≤ h(d) over the directions
// d in the plane. For several sets this gives the intersection of their
// shadows, which holds the shadow of their intersection.
package shadow

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/optimize/convex/lp"

	"github.com/dcl-project/dcl/sdk"
)

// A Plane is a pair of inputs, in a box that holds all that will be drawn.
type Plane struct {
	I, J int
	// Lower and Upper have a finite side for every input, with Lower < Upper.
	Lower, Upper []float64
}

// Outlines returns the shadow of the sets as convex polygons: one, or one for each
// member of the first union. It leaves out what general sets exclude, and empty polygons.
func (p Plane) Outlines(sets []sdk.Set) (outlines [][][2]float64) {
	left, right, bottom, top := p.Lower[p.I], p.Upper[p.I], p.Lower[p.J], p.Upper[p.J]
	whole := p.cut([][2]float64{{left, bottom}, {right, bottom}, {right, top}, {left, top}}, sets...)
	outlines = append(outlines, whole)
	for _, set := range sets {
		if parts := members(set); parts != nil {
			outlines = nil
			for _, member := range parts {
				outlines = append(outlines, p.cut(whole, member))
			}
			break
		}
	}
	return slices.DeleteFunc(outlines, func(corners [][2]float64) bool { return len(corners) == 0 })
}

// inner returns the set of a projection, or else the set itself.
func inner(set sdk.Set) sdk.Set {
	if projection, ok := set.(*sdk.Projection); ok {
		return projection.Set
	}
	return set
}

// members returns those of a union, each in the union's projection, or nil for another set.
func members(set sdk.Set) (parts []sdk.Set) {
	union, ok := inner(set).(*sdk.Union)
	if !ok {
		return nil
	}
	for _, member := range union.Members {
		if p, ok := set.(*sdk.Projection); ok {
			member = &sdk.Projection{Inputs: p.Inputs, Coordinates: p.Coordinates, Set: member}
		}
		parts = append(parts, member)
	}
	return parts
}

// cut returns the part of a convex polygon that lies in the shadow of each set's hull.
func (p Plane) cut(corners [][2]float64, sets ...sdk.Set) [][2]float64 {
	const directions = 120
	left, right, bottom, top := p.Lower[p.I], p.Upper[p.I], p.Lower[p.J], p.Upper[p.J]
	stride := []int{1, 5, 15, 30}[min(len(p.Lower)/16, 3)]
	for k := range directions {
		sin, cos := math.Sincos(2 * math.Pi * float64(k) / directions)
		d := [2]float64{cos / (right - left), sin / (top - bottom)}
		for _, set := range sets {
			// Each direction of a polyhedron is an LP, which is slow with many inputs.
			if _, slow := inner(set).(*sdk.Polyhedron); slow && k%stride != 0 {
				continue
			}
			// The slack keeps a flat shadow from being rounded away.
			corners = clip(corners, d, p.support(set, d)+1e-6)
		}
	}
	return corners
}

// support returns +Inf where it cannot tell.
func (p Plane) support(set sdk.Set, d [2]float64) float64 {
	along := func(x []float64) float64 { return d[0]*x[p.I] + d[1]*x[p.J] }
	switch s := set.(type) {
	case *sdk.Hull:
		return hullSupport(s, along)
	case *sdk.Projection:
		return p.projectionSupport(s, d)
	case *sdk.EnlargedHull:
		sum := p.support(&s.Hull, d)
		for _, ball := range s.Balls {
			sum += p.support(&ball, d)
		}
		return sum
	case *sdk.Union:
		most := math.Inf(-1)
		for _, member := range s.Members {
			most = max(most, p.support(member, d))
		}
		return most
	case *sdk.Ellipsoid:
		reach := 0.0
		for i := range s.Axes.Rows {
			reach = math.Hypot(reach, along(s.Axes.Row(i)))
		}
		return along(s.Center) + reach
	case *sdk.Ball: // Hölder's inequality, with 1/p + 1/q = 1.
		scaled := []float64{d[0] * s.Radii[p.I], d[1] * s.Radii[p.J]}
		largest := floats.Norm(scaled, math.Inf(1))
		if largest == 0 {
			return along(s.Center)
		}
		return along(s.Center) + largest*floats.Norm([]float64{scaled[0] / largest, scaled[1] / largest}, 1/(1-1/s.P))
	case *sdk.Polyhedron:
		return p.polyhedronSupport(s, d)
	}
	lower, upper := set.Bounds()
	reach := func(d float64, j int) float64 { return max(d*max(lower[j], p.Lower[j]), d*min(upper[j], p.Upper[j])) }
	return reach(d[0], p.I) + reach(d[1], p.J)
}

// projectionSupport takes the box for an input of the plane that the set leaves free.
func (p Plane) projectionSupport(s *sdk.Projection, d [2]float64) (support float64) {
	var within Plane
	for _, j := range s.Coordinates {
		lower, upper := math.Inf(-1), math.Inf(1) // The box says nothing of an outcome.
		if j < len(p.Lower) {
			lower, upper = p.Lower[j], p.Upper[j]
		}
		within.Lower, within.Upper = append(within.Lower, lower), append(within.Upper, upper)
	}
	at := [2]int{slices.Index(s.Coordinates, p.I), slices.Index(s.Coordinates, p.J)}
	for k, j := range [2]int{p.I, p.J} {
		if at[k] < 0 {
			support += max(d[k]*p.Lower[j], d[k]*p.Upper[j])
			at[k], d[k] = at[1-k], 0
		}
	}
	if within.I, within.J = at[0], at[1]; within.I < 0 {
		return support
	}
	return support + within.support(s.Set, d)
}

// hullSupport gives the farthest points as much weight as their caps allow.
func hullSupport(s *sdk.Hull, along func([]float64) float64) float64 {
	heights, order := make([]float64, s.Points.Rows), make([]int, s.Points.Rows)
	for i := range heights {
		heights[i], order[i] = along(s.Points.Row(i)), i
	}
	if len(s.Caps) == 0 {
		return slices.Max(heights)
	}
	slices.SortFunc(order, func(a, b int) int { return cmp.Compare(heights[b], heights[a]) })
	sum, left := 0.0, 1.0
	for _, i := range order {
		share := min(left, s.Caps[i])
		sum, left = sum+share*heights[i], left-share
	}
	return sum
}

// polyhedronSupport solves the dual of max d·x over the polyhedron within the
// box. With x = Lower + width∘u and the rows written G·u ≤ b, that is min b·y
// subject to Gᵀy = width∘d and y ≥ 0, for which the box's rows give a first basis.
func (p Plane) polyhedronSupport(s *sdk.Polyhedron, d [2]float64) (support float64) {
	const maxInputs = 128 // Beyond that, as with hundreds of categories, the dense LP takes too long.
	n := len(p.Lower)
	if s.Dim() != n || n > maxInputs || math.IsInf(floats.Sum(p.Upper), 1) {
		return math.Inf(1)
	}
	defer func() {
		if recover() != nil { // gonum's simplex panics on some degenerate bases.
			support = math.Inf(1)
		}
	}()
	width := floats.SubTo(make([]float64, n), p.Upper, p.Lower)
	target := make([]float64, n)
	target[p.I] = d[0] * width[p.I]
	target[p.J] += d[1] * width[p.J] // In a projection, both may be one input.
	var g, b []float64
	basis := make([]int, n)
	for j := range n {
		if target[j] == 0 { // A degenerate start can make the simplex cycle.
			target[j] = 1e-7 * (1 + math.Sqrt(float64(j)))
		}
		sides := make([]float64, 2*n)
		sides[j], sides[n+j] = 1, -1
		g, b, basis[j] = append(g, sides...), append(b, 1, 0), 2*j
		if target[j] < 0 {
			basis[j]++
		}
	}
	for i := range s.A.Rows {
		row := floats.MulTo(make([]float64, n), s.A.Row(i), width)
		size, offset := floats.Norm(row, 2), floats.Dot(s.A.Row(i), p.Lower)
		for _, side := range [][2]float64{{1, s.Upper[i]}, {-1, s.Lower[i]}} {
			if size > 0 && !math.IsInf(side[1], 0) {
				g, b = append(g, floats.ScaleTo(make([]float64, n), side[0]/size, row)...), append(b, side[0]*(side[1]-offset)/size+1e-7)
			}
		}
	}
	value, _, err := lp.Simplex(b, mat.NewDense(len(b), n, g).T(), target, 1e-9, basis)
	if err != nil {
		return math.Inf(1)
	}
	return value + d[0]*p.Lower[p.I] + d[1]*p.Lower[p.J]
}

// clip cuts a convex polygon down to d·x ≤ limit.
func clip(corners [][2]float64, d [2]float64, limit float64) (kept [][2]float64) {
	for k, a := range corners {
		b := corners[(k+1)%len(corners)]
		overA, overB := d[0]*a[0]+d[1]*a[1]-limit, d[0]*b[0]+d[1]*b[1]-limit
		if overA <= 0 {
			kept = append(kept, a)
		}
		if overA*overB < 0 {
			t := overA / (overA - overB)
			kept = append(kept, [2]float64{a[0] + t*(b[0]-a[0]), a[1] + t*(b[1]-a[1])})
		}
	}
	return kept
}

// Holes returns rectangles that cover what the general sets, which have no
// simple shadow, cut out of the box around some corners, on the plane through x.
func (p Plane) Holes(sets []sdk.Set, outline [][2]float64, x []float64) (holes [][][2]float64) {
	const cells = 64
	var levels []sdk.Set
	for _, set := range sets {
		if _, ok := inner(set).(*sdk.Level); ok && set.Dim() == len(x) {
			levels = append(levels, set)
		}
	}
	if len(levels) == 0 || len(outline) == 0 {
		return nil
	}
	low, high := outline[0], outline[0]
	for _, c := range outline {
		low, high = [2]float64{min(low[0], c[0]), min(low[1], c[1])}, [2]float64{max(high[0], c[0]), max(high[1], c[1])}
	}
	at := func(column, row float64) [2]float64 {
		return [2]float64{low[0] + column/cells*(high[0]-low[0]), low[1] + row/cells*(high[1]-low[1])}
	}
	x = slices.Clone(x)
	scale := floats.SubTo(make([]float64, len(x)), p.Upper, p.Lower)
	cut := func(column, row float64) bool {
		centre := at(column+0.5, row+0.5)
		x[p.I], x[p.J] = centre[0], centre[1]
		return column < cells && slices.ContainsFunc(levels, func(level sdk.Set) bool { return level.Violation(x, scale) > 0 })
	}
	for row := 0.0; row < cells; row++ {
		for end := 0.0; end < cells; end++ {
			start := end
			for cut(end, row) {
				end++
			}
			if end > start {
				holes = append(holes, [][2]float64{at(start, row), at(end, row), at(end, row+1), at(start, row+1)})
			}
		}
	}
	return holes
}

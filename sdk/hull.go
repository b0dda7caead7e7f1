package sdk

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

const (
	// capSumTolerance allows for rounding in caps that are meant to sum to 1.
	capSumTolerance = 1e-9
	// zeroDistance is the distance that counts as inside. It is far below [Tolerance].
	zeroDistance = 1e-10
	// optimalityTolerance is the relative gap, between the distance and its lower bound,
	// at which Wolfe's algorithm stops.
	optimalityTolerance = 1e-9
	// A point is affinely dependent on others if projection leaves less than
	// independenceTolerance of it. That much may be rounding.
	independenceTolerance = 1e-13
)

// Hull is the set of points Σ λᵢ·Points[i] with λ ≥ 0 and Σ λᵢ = 1.
type Hull struct {
	Points Matrix
	// Caps, if not nil, adds λᵢ ≤ Caps[i]. They must sum to at least 1.
	Caps []float64
}

func (*Hull) isSet() {}

// Dim implements [Set].
func (s *Hull) Dim() int { return s.Points.Cols }

// Bounds implements [Set].
func (s *Hull) Bounds() (lower, upper []float64) { return s.Points.Range() }

// Validate implements [Set].
func (s *Hull) Validate() error {
	if s.Points.Rows == 0 {
		return errors.New("the hull has no points")
	}
	err := cmp.Or(validateSize("the hull", len(s.Points.Data)), s.Points.validate("the hull's matrix of points", s.Points.Cols))
	if err != nil || len(s.Caps) == 0 {
		return err
	}
	if err := validateVector("the hull's list of caps", s.Caps, s.Points.Rows); err != nil {
		return err
	}
	if floats.Min(s.Caps) < 0 || floats.Sum(s.Caps) < 1-capSumTolerance {
		return fmt.Errorf("the hull's caps sum to %v and the least is %v; they must sum to at least 1, with none negative",
			floats.Sum(s.Caps), floats.Min(s.Caps))
	}
	return nil
}

// Violation implements [Set]. It finds the nearest point of the hull by Wolfe's
// minimum-norm-point algorithm, so checking a solver's point takes no solver. See
// Wolfe, "Algorithm for a least-distance programming problem", Mathematical
// Programming Study 1, 1974.
func (s *Hull) Violation(x, scale []float64) float64 {
	return largest(leastNorm(s.Dim(), 0, s.oracle(x, scale)))
}

// An oracle returns a point of a convex set that minimises its product with a direction.
type oracle func(direction []float64) []float64

// oracle is that of the hull, with x as the origin and scale as the units.
func (s *Hull) oracle(x, scale []float64) oracle {
	shifted := NewMatrix(s.Points.Rows, s.Dim())
	for i := range shifted.Rows {
		floats.Div(floats.SubTo(shifted.Row(i), s.Points.Row(i), x), scale)
	}
	products := make([]float64, shifted.Rows)
	return func(direction []float64) []float64 { return s.minimisingVertex(shifted, direction, products) }
}

// leastNorm returns the point of a convex set that is nearest to the origin. It may stop
// once that point's length is within accuracy of the least.
func leastNorm(dim int, accuracy float64, minimiser oracle) []float64 {
	nearest := minimiser(make([]float64, dim))
	corral := corral{points: [][]float64{nearest}, weights: []float64{1}}
	// The algorithm is finite on a polytope, where the limit only guards against rounding.
	const baseCycles, cyclesPerDim = 1000, 100
	for range baseCycles + cyclesPerDim*dim {
		distance := floats.Norm(nearest, 2)
		if distance < max(zeroDistance, accuracy) {
			return make([]float64, dim)
		}
		vertex := minimiser(nearest)
		if floats.Dot(nearest, vertex)/distance > distance*(1-optimalityTolerance)-accuracy {
			break
		}
		next := corral.add(vertex)
		if floats.Norm(next, 2) >= distance {
			break
		}
		nearest = next
	}
	return nearest
}

// largest returns the size of the largest coordinate. NaN is infinitely large.
func largest(v []float64) float64 {
	if math.IsNaN(floats.Sum(v)) {
		return math.Inf(1)
	}
	return floats.Norm(v, math.Inf(1))
}

// minimisingVertex returns the point of the hull of points that minimises direction·x.
// It overwrites products, which has room for a value per point.
func (s *Hull) minimisingVertex(points Matrix, direction, products []float64) []float64 {
	for i := range products {
		products[i] = floats.Dot(points.Row(i), direction)
	}
	if len(s.Caps) == 0 {
		return points.Row(floats.MinIdx(products))
	}
	order := make([]int, points.Rows)
	for i := range order {
		order[i] = i
	}
	slices.SortFunc(order, func(a, b int) int { return cmp.Or(cmp.Compare(products[a], products[b]), a-b) })
	vertex, left := make([]float64, points.Cols), 1.0
	for _, i := range order {
		share := min(left, s.Caps[i])
		floats.AddScaled(vertex, share, points.Row(i))
		if left -= share; left <= 0 {
			break
		}
	}
	return vertex
}

// A corral is a convex combination of affinely independent points.
// It is the active set of Wolfe's algorithm.
type corral struct {
	points  [][]float64
	weights []float64
	// edges is an orthonormal basis of the leading points[i+1] − points[0], and
	// factors[i] holds the coordinates of that difference in it.
	edges, factors [][]float64
}

// add takes in a point, drops those that are no longer needed, and returns the
// combination of least norm.
func (c *corral) add(point []float64) []float64 {
	c.points, c.weights = append(c.points, point), append(c.weights, 0)
	for {
		target, nearest := c.affineMinimum()
		step, leaving := 1.0, -1
		for i, w := range c.weights {
			if target[i] < 0 && w/(w-target[i]) <= step {
				step, leaving = w/(w-target[i]), i
			}
		}
		if leaving < 0 {
			c.weights = target
			return nearest
		}
		for i := range c.weights {
			c.weights[i] += step * (target[i] - c.weights[i])
		}
		c.points = slices.Delete(c.points, leaving, leaving+1)
		c.weights = slices.Delete(c.weights, leaving, leaving+1)
		kept := max(leaving-1, 0)
		c.edges, c.factors = c.edges[:kept], c.factors[:kept]
	}
}

// affineMinimum returns the point of least norm in the corral's affine hull,
// and its weights.
func (c *corral) affineMinimum() (weights, nearest []float64) {
	for i := len(c.edges) + 1; i < len(c.points); i++ {
		edge := floats.SubTo(make([]float64, len(c.points[0])), c.points[i], c.points[0])
		before := floats.Norm(edge, 2)
		factor := c.project(edge)
		length := floats.Norm(edge, 2)
		if length > independenceTolerance*before {
			floats.Scale(1/length, edge)
		} else { // The point adds no direction, and gets no weight.
			clear(edge)
			length = 1
		}
		c.edges, c.factors = append(c.edges, edge), append(c.factors, append(factor, length))
	}
	nearest = slices.Clone(c.points[0])
	along := c.project(nearest)
	weights = make([]float64, len(c.points))
	for i := range slices.Backward(along) {
		weights[i+1] = -along[i] / c.factors[i][i]
		floats.AddScaled(along[:i], weights[i+1], c.factors[i][:i])
	}
	weights[0] = 1
	for _, w := range weights[1:] {
		weights[0] -= w
	}
	return weights, nearest
}

// project removes from v its part along the edges, and returns that part's
// coordinates. A second pass restores the orthogonality that rounding loses.
func (c *corral) project(v []float64) []float64 {
	along := make([]float64, len(c.edges), len(c.edges)+1)
	for range 2 {
		for i, edge := range c.edges {
			d := floats.Dot(edge, v)
			floats.AddScaled(v, -d, edge)
			along[i] += d
		}
	}
	return along
}

package sdk

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// roundAccuracy is how well the distance to a curved set is found. No finite number
// of steps finds it exactly, and this is a hundredth of [Tolerance].
const roundAccuracy = 1e-7

// EnlargedHull is the set of sums of a point of Hull and a point of each ball:
// their Minkowski sum. With one ball around zero, it holds the points within that
// ball's distance of the hull.
type EnlargedHull struct {
	Hull  Hull
	Balls []Ball
}

func (*EnlargedHull) isSet() {}

// Dim implements [Set].
func (s *EnlargedHull) Dim() int { return s.Hull.Dim() }

// Bounds implements [Set].
func (s *EnlargedHull) Bounds() (lower, upper []float64) {
	lower, upper = s.Hull.Bounds()
	for _, ball := range s.Balls {
		least, most := ball.Bounds()
		floats.Add(lower, least)
		floats.Add(upper, most)
	}
	return lower, upper
}

// Violation implements [Set]. It is the way to a point of the set that is about the
// nearest, so a point that passes is truly near the set.
func (s *EnlargedHull) Violation(x, scale []float64) float64 {
	rest := &EnlargedHull{Hull: s.Hull, Balls: slices.DeleteFunc(slices.Clone(s.Balls), func(b Ball) bool { return b.round() })}
	curved := len(s.Balls) - len(rest.Balls)
	if curved == 0 {
		return largest(s.nearest(x, scale, 0))
	}
	least := math.Inf(1)
	if curved == 1 {
		ball := s.Balls[slices.IndexFunc(s.Balls, func(b Ball) bool { return b.round() })]
		if least = (&roundSum{rest, ball, x, scale}).violation(); least < Tolerance/2 {
			return least
		}
	}
	return min(least, largest(s.nearest(x, scale, roundAccuracy)))
}

// nearest returns the way from x to the nearest point, in units of scale, as
// [Hull.Violation] finds it. The point of a sum that lies farthest in a direction is the
// sum of such points of its parts.
func (s *EnlargedHull) nearest(x, scale []float64, accuracy float64) []float64 {
	inHull := s.Hull.oracle(x, scale)
	return leastNorm(s.Dim(), accuracy, func(direction []float64) []float64 {
		point := slices.Clone(inHull(direction))
		for _, ball := range s.Balls {
			for j, u := range ball.minimiser(direction, scale) {
				point[j] += (ball.Center[j] + u*ball.Radii[j]) / scale[j]
			}
		}
		return point
	})
}

// Validate implements [Set].
func (s *EnlargedHull) Validate() error {
	if err := s.Hull.Validate(); err != nil {
		return err
	}
	for i, ball := range s.Balls {
		if ball.Dim() != s.Dim() {
			return fmt.Errorf("ball %d of the enlarged hull has %d coordinates, but the hull has %d", i, ball.Dim(), s.Dim())
		}
		if err := ball.Validate(); err != nil {
			return fmt.Errorf("ball %d of the enlarged hull: %w", i, err)
		}
	}
	return validateSize("the enlarged hull", s.size())
}

func (s *EnlargedHull) size() int { return len(s.Hull.Points.Data) + 2*s.Dim()*len(s.Balls) }

// round reports whether the ball's norm is neither of the two that have corners.
func (s *Ball) round() bool { return s.P > 1 && !math.IsInf(s.P, 1) }

// minimiser returns the u with ‖u‖ₚ ≤ 1 that minimises g·u, for g = direction∘Radii/scale.
// Hölder's inequality is tight where |uⱼ| is proportional to |gⱼ|^(1/(p−1)).
func (s *Ball) minimiser(direction, scale []float64) []float64 {
	u := floats.MulTo(make([]float64, len(direction)), direction, s.Radii)
	floats.Div(u, scale)
	most := largest(u)
	if most == 0 {
		return u
	}
	for j, g := range u {
		if g != 0 {
			u[j] = -math.Copysign(math.Pow(math.Abs(g)/most, 1/(s.P-1)), g)
		}
	}
	floats.Scale(1/floats.Norm(u, s.P), u)
	return u
}

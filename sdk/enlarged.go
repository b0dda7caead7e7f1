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
		if least = rest.beyond(&ball, x, scale); least < Tolerance/2 {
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

// beyond returns how far x − y is outside a round ball, for a point y of the polytope s.
// Wolfe's algorithm is slow on a curved boundary, which is where a solver's point lies. So
// this minimises the ball's own norm Σ |uⱼ|ᵖ over y, by Newton's method. Each step is a
// nearest point in a weighted norm, and for p = 2 the first step is exact.
func (s *EnlargedHull) beyond(ball *Ball, x, scale []float64) float64 {
	const (
		maxSteps, maxHalvings = 40, 10
		// A step that closes less than minProgress of the way to the ball shows that x is outside.
		minProgress = 0.01
		// maxWeight bounds the spread of the weights, so that rounding does not take over.
		maxWeight = 1e8
	)
	gauge := func(gap []float64) (u []float64, length float64) {
		u = make([]float64, len(gap))
		for j, radius := range ball.Radii {
			if radius > 0 {
				u[j] = (gap[j] - ball.Center[j]) / radius
			}
		}
		if most := largest(u); most > 0 {
			length = most * floats.Norm(floats.ScaleTo(make([]float64, len(u)), 1/most, u), ball.P)
		}
		return u, length
	}
	// project returns x − y for the y that brings u nearest to a target.
	project := func(target, weights []float64) []float64 {
		aim, units, finest := make([]float64, len(x)), make([]float64, len(x)), 1.0
		for j, radius := range ball.Radii {
			if aim[j], units[j] = x[j]-ball.Center[j]-radius*target[j], radius/math.Sqrt(weights[j]); radius > 0 {
				finest = min(finest, units[j]/scale[j])
			}
		}
		for j, radius := range ball.Radii {
			if radius == 0 { // A heavy weight holds it.
				units[j] = scale[j] * finest / math.Sqrt(maxWeight)
			}
		}
		gap := s.nearest(aim, units, 0)
		for j := range gap {
			gap[j] = x[j] - aim[j] - gap[j]*units[j]
		}
		return gap
	}
	weights := filled(len(x), 1)
	gap := project(make([]float64, len(x)), weights)
	for range maxSteps {
		u, length := gauge(gap)
		if ball.P == 2 || !(length > 1+roundAccuracy) {
			break
		}
		most := largest(u)
		for j, v := range u {
			// Below p = 2 a full Newton step would swing past zero, so it is that of reweighted least squares.
			share := math.Abs(v) / most
			weights[j] = min(max(math.Pow(share, ball.P-2), 1/maxWeight), maxWeight)
			u[j] -= math.Copysign(most*math.Pow(share, ball.P-1), v) / (max(ball.P-1, 1) * weights[j])
		}
		next := project(u, weights)
		_, shorter := gauge(next)
		for i := 0; i < maxHalvings && shorter >= length; i++ {
			floats.Add(next, gap)
			floats.Scale(0.5, next)
			_, shorter = gauge(next)
		}
		if !(length-shorter > minProgress*(length-1)) {
			break
		}
		gap = next
	}
	if math.IsInf(largest(gap), 1) {
		return math.Inf(1)
	}
	return ball.Violation(gap, scale)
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

package sdk

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// A roundSum measures a point x against the sum of a polytope and one round ball.
//
// Wolfe's algorithm is slow on a curved boundary, which is where a solver's point lies. So
// this finds the point y of the polytope that minimises the ball's own norm of the gap
// x − y = Center + Radii∘u, by Newton's method on Σ |uⱼ|ᵖ. Each step is a nearest point in
// a weighted norm, and for p = 2 the first step is exact.
type roundSum struct {
	polytope *EnlargedHull
	ball     Ball
	x, scale []float64
}

const (
	// maxNewtonSteps and maxHalvings only end a search that rounding keeps from converging.
	maxNewtonSteps, maxHalvings = 40, 10
	// A step that closes less than minProgress of the way to the ball shows that x is outside.
	minProgress = 0.01
	// maxWeight bounds the spread of the weights, so that rounding does not take over.
	maxWeight = 1e8
)

// violation returns how far the best gap that it finds is outside the ball.
func (s *roundSum) violation() float64 {
	p, weights := s.ball.P, filled(len(s.x), 1)
	gap := s.project(make([]float64, len(s.x)), weights)
	for range maxNewtonSteps {
		u, length := s.gauge(gap)
		if p == 2 || !(length > 1+roundAccuracy) {
			break
		}
		most := largest(u)
		for j, v := range u {
			// Below p = 2 a full Newton step would swing past zero, so it is that of reweighted least squares.
			share := math.Abs(v) / most
			weights[j] = min(max(math.Pow(share, p-2), 1/maxWeight), maxWeight)
			u[j] -= math.Copysign(most*math.Pow(share, p-1), v) / (max(p-1, 1) * weights[j])
		}
		next := s.project(u, weights)
		_, shorter := s.gauge(next)
		for i := 0; i < maxHalvings && shorter >= length; i++ {
			floats.Add(next, gap)
			floats.Scale(0.5, next)
			_, shorter = s.gauge(next)
		}
		if !(length-shorter > minProgress*(length-1)) {
			break
		}
		gap = next
	}
	if math.IsInf(largest(gap), 1) {
		return math.Inf(1)
	}
	return s.ball.Violation(gap, s.scale)
}

// gauge returns the u of a gap, and its norm.
func (s *roundSum) gauge(gap []float64) (u []float64, length float64) {
	u = make([]float64, len(gap))
	for j, radius := range s.ball.Radii {
		if radius > 0 {
			u[j] = (gap[j] - s.ball.Center[j]) / radius
		}
	}
	if most := largest(u); most > 0 { // Dividing by it keeps a high power from overflowing.
		length = most * floats.Norm(floats.ScaleTo(make([]float64, len(u)), 1/most, u), s.ball.P)
	}
	return u, length
}

// project returns the gap whose u is nearest to a target, by weighted least squares.
func (s *roundSum) project(target, weights []float64) []float64 {
	aim, units, finest := make([]float64, len(s.x)), make([]float64, len(s.x)), 1.0
	for j, radius := range s.ball.Radii {
		if aim[j], units[j] = s.x[j]-s.ball.Center[j]-radius*target[j], radius/math.Sqrt(weights[j]); radius > 0 {
			finest = min(finest, units[j]/s.scale[j])
		}
	}
	for j, radius := range s.ball.Radii {
		if radius == 0 { // A heavy weight holds it.
			units[j] = s.scale[j] * finest / math.Sqrt(maxWeight)
		}
	}
	gap := s.polytope.nearest(aim, units, 0)
	for j := range gap {
		gap[j] = s.x[j] - aim[j] - gap[j]*units[j]
	}
	return gap
}

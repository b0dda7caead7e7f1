// Package front plans the searches that cover a trade-off, and chooses its
// points. It sees a design only as its costs: the objectives, each to minimise.
package front

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/dcl-project/dcl/sdk"
)

const (
	// tieBreak is the weight of the costs that an aim is not about. Without it a
	// search could end at a design that another equals in one cost and beats in the rest.
	tieBreak = 0.01
	// leastBulge is how far a point must stand out from the plane through the
	// ends, in ranges of the front, to be a knee and not noise on a straight line.
	leastBulge = 0.05
)

// An Aim turns several costs into one objective, so a search for a point of the
// front has only the user's constraints. With u = (cost − reference) / scale, it
// is Σ weight·u, plus the greatest u if worst is set. That is the augmented
// Chebyshev function, whose minima also reach the parts of a front that are not convex.
type Aim struct {
	frame
	weights []float64
	worst   bool
}

// A frame gives each cost an origin and a unit.
type frame struct{ reference, scale []float64 }

func (f frame) to(costs []float64) []float64 {
	u := make([]float64, len(costs))
	for k, cost := range costs {
		u[k] = (cost - f.reference[k]) / f.scale[k]
	}
	return u
}

func (f frame) from(u []float64) []float64 {
	costs := make([]float64, len(u))
	for k := range u {
		costs[k] = f.reference[k] + u[k]*f.scale[k]
	}
	return costs
}

// distance returns the greatest difference between two points in one cost.
func (f frame) distance(a, b []float64) float64 {
	return floats.Distance(f.to(a), f.to(b), math.Inf(1))
}

// towards aims at the point where the front crosses a line through the reference, along the scale.
func towards(reference, scale []float64) Aim {
	return Aim{frame{reference, scale}, slices.Repeat([]float64{tieBreak}, len(scale)), true}
}

// Score returns the objective at some costs.
func (a Aim) Score(costs []float64) (score float64) {
	u := a.to(costs)
	for k := range u {
		score += a.weights[k] * u[k]
	}
	if a.worst {
		score += slices.Max(u)
	}
	return score
}

// Expr returns the objective in terms of the costs' expressions.
func (a Aim) Expr(costs []*sdk.Expr) *sdk.Expr {
	var terms []*sdk.Expr
	var worst *sdk.Expr
	for k, cost := range costs {
		u := sdk.Mul(sdk.Const(1/a.scale[k]), sdk.Sub(cost, sdk.Const(a.reference[k])))
		if terms = append(terms, sdk.Mul(sdk.Const(a.weights[k]), u)); k == 0 {
			worst = u
		} else {
			worst = sdk.Max(worst, u)
		}
	}
	if a.worst {
		terms = append(terms, worst)
	}
	return sdk.Add(terms...)
}

// Knee returns the position of the best compromise among the points of a front,
// and the measure that chose it. Each cost counts as a share of its range. The knee
// has the least sum, if the front bends towards the ideal. A straight or hollow
// front has no such point, and the one whose worst share is least stands in.
func (p *Plan) Knee(points [][]float64) (int, Aim) {
	f := p.frameOf(points)
	sum := Aim{frame: f, weights: slices.Repeat([]float64{1}, len(f.scale))}
	ends := math.Inf(1)
	for k := range f.scale {
		ends = min(ends, sum.Score(points[least(points, func(costs []float64) float64 { return costs[k] })]))
	}
	if knee := least(points, sum.Score); sum.Score(points[knee]) < ends-leastBulge {
		return knee, sum
	}
	balance := towards(f.reference, f.scale)
	return least(points, balance.Score), balance
}

// least returns the position of the first item with the least value, or −1 if none is below infinity.
func least[T any](items []T, value func(T) float64) int {
	best, lowest := -1, math.Inf(1)
	for i, item := range items {
		if v := value(item); v < lowest {
			best, lowest = i, v
		}
	}
	return best
}

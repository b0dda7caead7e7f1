package strategy

import (
	"cmp"
	"math"
	"slices"

	"github.com/dcl-project/dcl/sdk"
	"github.com/dcl-project/dcl/sdk/lower"
)

// convex is the relaxation for linear rows and norms.
//
// A norm Σ |uₖ|ᵖ ≤ 1 over n coordinates becomes Σ tₖ ≤ n with tₖ ≥ n·|uₖ|ᵖ, and
// each of those curves is replaced by tangents. A few tangents per coordinate do
// the work of exponentially many cuts on the whole ball, and each round halves
// the distance between the two that matter, which quarters the error.
type convex struct {
	*workspace
	// terms[i][k] is coordinate k of norm i.
	terms [][]power
}

// A power is one coordinate's curve, and the rows that hold its tangents.
type power struct {
	norm     *lower.Norm
	k, bound int
	// tangents are in rising order.
	tangents []tangent
}

// A tangent touches its curve at u = at.
type tangent struct {
	row int
	at  float64
}

const (
	// normTolerance and roughNormTolerance are how far ‖u‖ may exceed 1.
	normTolerance      = 1e-7
	roughNormTolerance = 2e-3
)

func newConvex(w *workspace) relaxation { return addNorms(w) }

func addNorms(w *workspace) *convex {
	c := &convex{workspace: w}
	for i := range w.outline.Norms {
		norm := &w.outline.Norms[i]
		n := float64(len(norm.Columns))
		sum := sdk.Row{Lower: -inf, Upper: n}
		terms := make([]power, len(norm.Columns))
		typical := math.Pow(n, -1/norm.P)
		tangentsKept := 8 + len(terms)/25 // Fewer make more rounds, and more make each round slow.
		for k := range terms {
			t := &terms[k]
			*t = power{norm: norm, k: k, bound: w.addColumn(n, 0)}
			sum.Columns, sum.Values = append(sum.Columns, t.bound), append(sum.Values, 1)
			for s := range tangentsKept {
				at := min(3*typical, 1) * (float64(2*s+1)/float64(tangentsKept) - 1)
				t.tangents = append(t.tangents, tangent{row: w.addRow(t.cut(at)), at: at})
			}
		}
		w.addRow(sum)
		c.terms = append(c.terms, terms)
	}
	return c
}

func (t *power) coordinate(z []float64) float64 {
	return (z[t.norm.Columns[t.k]] - t.norm.Center[t.k]) / t.norm.Radii[t.k]
}

// curve returns n·|u|ᵖ and its slope.
func (t *power) curve(u float64) (value, slope float64) {
	rise := float64(len(t.norm.Columns)) * math.Pow(math.Abs(u), t.norm.P-1)
	return rise * math.Abs(u), math.Copysign(t.norm.P*rise, u)
}

// cut returns the row t ≥ value + slope·(u − at).
func (t *power) cut(at float64) sdk.Row {
	value, slope := t.curve(at)
	perColumn := slope / t.norm.Radii[t.k]
	return sdk.Row{
		Columns: []int{t.bound, t.norm.Columns[t.k]}, Values: []float64{1, -perColumn},
		Lower: value - slope*at - perColumn*t.norm.Center[t.k], Upper: inf,
	}
}

func (c *convex) solve(_ []float64, rough bool) ([]float64, sdk.Status) {
	const mostRounds = 300
	tolerance := normTolerance
	if rough {
		tolerance = roughNormTolerance
	}
	for range mostRounds {
		z, status := c.solveLP()
		if status != sdk.StatusOptimal || c.excess(z) <= tolerance || !c.refine(z) {
			return z, status
		}
	}
	return nil, sdk.StatusLimit
}

func (c *convex) exact(z []float64) bool { return c.excess(z) <= normTolerance }

// excess returns how far the largest norm is above 1.
func (c *convex) excess(z []float64) float64 {
	worst := 0.0
	for _, terms := range c.terms {
		sum := 0.0
		for k := range terms {
			value, _ := terms[k].curve(terms[k].coordinate(z))
			sum += value
		}
		worst = max(worst, math.Pow(sum/float64(len(terms)), 1/terms[0].norm.P)-1)
	}
	return worst
}

// refine puts a tangent wherever z is under a curve, in place of the one that
// matters least. It reports whether it changed any.
func (c *convex) refine(z []float64) (changed bool) {
	for _, terms := range c.terms {
		for k := range terms {
			t := &terms[k]
			u := t.coordinate(z)
			if value, _ := t.curve(u); value-z[t.bound] > normTolerance/10 {
				spare := t.makeRoom(clamp(u, -1, 1))
				row := t.cut(spare.at)
				c.rewrite(spare.row, row.Values, row.Lower, row.Upper)
				changed = true
			}
		}
	}
	return changed
}

// makeRoom moves a tangent to u, and returns it. It takes the one that leaves the
// smallest hole for its distance from u, so that the rest thin out geometrically:
// tangents kept only near u would let the next answer jump far away.
func (t *power) makeRoom(u float64) tangent {
	lines := t.tangents
	spare, least := 0, inf
	for s := range lines {
		before, after := -1.0, 1.0
		if s > 0 {
			before = lines[s-1].at
		}
		if s+1 < len(lines) {
			after = lines[s+1].at
		}
		// The two tangents next to u are binding, and get an infinite hole.
		if hole := (after - before) / miss(u, before, after); hole < least {
			spare, least = s, hole
		}
	}
	lines[spare].at = u
	moved := lines[spare]
	slices.SortFunc(lines, func(a, b tangent) int { return cmp.Compare(a.at, b.at) })
	return moved
}

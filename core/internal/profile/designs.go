package profile

import (
	"math"
	"slices"

	"github.com/dcl-project/dcl/core/internal/constraint"
	"github.com/dcl-project/dcl/core/internal/dataset"
	"github.com/dcl-project/dcl/core/internal/numeric"
	"github.com/dcl-project/dcl/sdk"
)

// Of scannedRows rows, a trade-off shows up to shownRows of each kind: the
// unbeaten ones, the others that meet the constraints, and the rest.
const scannedRows, shownRows = 20_000, 250

// A Design is a measured row, with the objectives by its own measurements.
type Design struct {
	Objectives []float64 `json:"objectives"`
	// Meets reports that it meets the bounds and all constraints.
	Meets bool `json:"meets,omitempty"`
}

// designs returns nil unless the problem is a trade-off.
func designs(t *dataset.Table, g *constraint.Goals) []Design {
	objectives := t.Problem.Objectives
	if len(objectives) < 2 {
		return nil
	}
	beats := func(a, b Design) bool {
		for k, o := range objectives {
			if a.Objectives[k] != b.Objectives[k] && a.Objectives[k] > b.Objectives[k] != o.Maximize {
				return false
			}
		}
		return true
	}
	rules := newRules(t, g)
	var unbeaten, beaten, failing []Design
	for _, row := range numeric.Spaced(t.Size(), scannedRows) {
		x, y := t.X.Row(row), t.Measurements(row)
		d, point := Design{Meets: numeric.Finite(numeric.Sum(y)) && rules.allow(x, nil) && g.Holds(x, constraint.Exact(y))}, slices.Concat(x, y)
		for _, o := range objectives {
			d.Objectives = append(d.Objectives, o.Expr.Eval(point))
		}
		switch {
		case !numeric.Finite(numeric.Sum(d.Objectives)):
		case !d.Meets:
			failing = append(failing, d)
		case slices.ContainsFunc(unbeaten, func(other Design) bool { return beats(other, d) }):
			beaten = append(beaten, d)
		default:
			unbeaten = append(slices.DeleteFunc(unbeaten, func(other Design) bool {
				if beats(d, other) {
					beaten = append(beaten, other)
				}
				return beats(d, other)
			}), d)
		}
	}
	return slices.Concat(numeric.Thin(unbeaten, shownRows), numeric.Thin(beaten, shownRows), numeric.Thin(failing, shownRows))
}

// rules holds the bounds and the known constraints, each widened by a solver's rounding.
type rules struct {
	lower, upper []float64
	known        []sdk.Constraint
}

func newRules(t *dataset.Table, g *constraint.Goals) (r rules) {
	r.lower, r.upper = t.Problem.Bounds()
	for j := range r.lower {
		rounding := sdk.Tolerance * (r.upper[j] - r.lower[j])
		r.lower[j], r.upper[j] = r.lower[j]-rounding, r.upper[j]+rounding
	}
	rows := numeric.Thin(t.Survey, relationRows)
	for _, c := range g.Known {
		size := max(math.Abs(numeric.FiniteOrZero(c.Lower)), math.Abs(numeric.FiniteOrZero(c.Upper)))
		rounding := sdk.Tolerance * numeric.Positive(max(constraint.Deviation(c.Expr, t.Points(rows)), size))
		r.known = append(r.known, sdk.Constraint{Expr: c.Expr, Lower: c.Lower - rounding, Upper: c.Upper + rounding})
	}
	return r
}

// allow reports whether a design keeps the rules. The bounds of the free inputs do not count.
func (r rules) allow(x []float64, free []int) bool {
	for j, v := range x {
		if (v < r.lower[j] || v > r.upper[j]) && !slices.Contains(free, j) {
			return false
		}
	}
	return !slices.ContainsFunc(r.known, func(c sdk.Constraint) bool {
		v := c.Expr.Eval(x)
		return !(v >= c.Lower && v <= c.Upper)
	})
}

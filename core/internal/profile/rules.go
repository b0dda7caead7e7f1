package profile

import (
	"math"
	"slices"

	"github.com/dcl-project/dcl/core/internal/constraint"
	"github.com/dcl-project/dcl/core/internal/dataset"
	"github.com/dcl-project/dcl/core/internal/numeric"
	"github.com/dcl-project/dcl/core/problem"
	"github.com/dcl-project/dcl/sdk"
)

// rules holds the bounds and the known constraints.
type rules struct {
	lower, upper, scale []float64
	known               []problem.Constraint
}

func newRules(t *dataset.Table, g *constraint.Goals) rules {
	r := rules{known: g.Known}
	r.lower, r.upper = t.Problem.Bounds()
	for j, upper := range r.upper {
		r.scale = append(r.scale, numeric.Positive(upper-r.lower[j], math.Abs(upper)))
	}
	return r
}

// allow reports whether a design keeps the rules as closely as a solver's point must.
// The bounds of the free inputs do not count.
func (r rules) allow(x []float64, free []int) bool {
	for j, v := range x {
		if max(r.lower[j]-v, v-r.upper[j]) > sdk.Tolerance*r.scale[j] && !slices.Contains(free, j) {
			return false
		}
	}
	return !slices.ContainsFunc(r.known, func(c problem.Constraint) bool {
		level := sdk.Level{Inputs: len(x), F: c.Expr, Lower: c.Lower, Upper: c.Upper}
		return !(level.Violation(x, r.scale) <= sdk.Tolerance)
	})
}

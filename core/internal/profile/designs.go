package profile

import (
	"slices"

	"github.com/dcl-project/dcl/core/internal/constraint"
	"github.com/dcl-project/dcl/core/internal/dataset"
	"github.com/dcl-project/dcl/core/internal/numeric"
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

package candidate

import (
	"context"
	"slices"

	"github.com/dcl-project/dcl/core/internal/constraint"
	"github.com/dcl-project/dcl/core/internal/surrogate"
)

// CheckCopies sets each model that is a copy beside its original, at the best
// candidate. That loses its support if it had it only from a copy of the auditor,
// and the next best is then checked.
func (j Judge) CheckCopies(ctx context.Context, pool Pool) (err error) {
	for c := pool.Best(); c != nil && c.Copies == nil; c = pool.Best() {
		if c.Copies, err = checks(ctx, c.Models(), c.Point.X); err != nil || c.Finding == nil || !c.Point.Accepted() {
			return err
		}
		audited := c.Copies
		if c.Step != nil {
			if audited, err = checks(ctx, c.Finding.Models, c.Point.X); err != nil {
				return err
			}
		}
		if !j.Domain.Goals.Holds(c.Point.X, corrected(c.Point.Estimates, audited)) {
			c.Point = doubted(c.Point)
		}
	}
	return nil
}

func checks(ctx context.Context, models []*surrogate.Model, x []float64) (all []*surrogate.Check, err error) {
	all = make([]*surrogate.Check, len(models))
	for j, m := range models {
		if all[j], err = m.Check(ctx, x); err != nil {
			return nil, err
		}
	}
	return all, nil
}

// corrected moves estimates by the difference between each copy and its original.
func corrected(estimates []constraint.Estimate, copies []*surrogate.Check) []constraint.Estimate {
	estimates = slices.Clone(estimates)
	for j, c := range copies {
		if e := estimates[j]; c != nil {
			shift := c.Original - c.Predicted
			estimates[j] = constraint.Estimate{Predicted: e.Predicted + shift, Lower: e.Lower + shift, Upper: e.Upper + shift}
		}
	}
	return estimates
}

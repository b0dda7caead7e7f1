package subproblem

import (
	"context"
	"slices"

	"github.com/dcl-project/dcl/core/internal/dataset"
	"github.com/dcl-project/dcl/core/internal/surrogate"
	"github.com/dcl-project/dcl/sdk"
)

// Growth answers a subproblem without a feasible point. The slack relaxes only
// the learned constraints, so the region must have missed the known ones, the
// context or every integer point.
type Growth struct {
	Solver *Solver
	Region Region
	// Seed gives the seed of each region.
	Seed func() uint64
	// MayMove allows a new centre, if the region fails even on all rows.
	MayMove bool
}

// Grown says how to go on. Its zero value stands for the same neighbourhood, with more rows.
type Grown struct {
	// Center, if not nil, is a point to try again around.
	Center []float64
	// Failure, if not empty, says that nothing helps. It is the solver's status on the largest region.
	Failure sdk.Status
	// Empty reports that the largest region holds no point at all, whatever the problem.
	Empty bool
}

// Grow doubles a neighbourhood's least size until its region meets the known
// constraints. The given subproblem has failed, with the given status.
func (g Growth) Grow(ctx context.Context, near *dataset.Neighbourhood, failed Relaxation, status sdk.Status) (Grown, error) {
	t := g.Solver.Domain.Table
	search, err := g.Solver.Feasible(ctx, near.Center, nil)
	if search.X == nil {
		return Grown{Failure: search.Status}, err
	}
	for near.Least = max(near.Least, len(surrogate.Smallest(failed.Models).Rows)); near.Least < t.Size(); status = search.Status {
		near.Least = min(2*near.Least, t.Size())
		samples := make([]dataset.Sample, t.Outcomes())
		for j := range samples {
			if samples[j], err = near.Take(ctx, j, near.Least); err != nil {
				return Grown{}, err
			}
		}
		if failed.Region, err = g.Region.Build(ctx, t, near.Center, samples, g.Seed()); err != nil {
			return Grown{}, err
		}
		if search, err = g.Solver.Feasible(ctx, near.Center, failed.Region); search.X != nil || err != nil {
			return Grown{}, err
		}
	}
	if g.MayMove {
		search, err = g.Solver.Feasible(ctx, near.Center, g.Solver.Domain.WholeHull())
		if err != nil || search.X != nil && !slices.Equal(search.X, near.Center) {
			return Grown{Center: search.X}, err
		}
	}
	empty, err := g.Solver.empty(ctx, near.Center, failed.Region)
	return Grown{Failure: status, Empty: empty}, err
}

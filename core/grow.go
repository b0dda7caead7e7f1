package core

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/dcl-project/dcl/core/problem"
	"github.com/dcl-project/dcl/sdk"
)

// grow answers a subproblem without a feasible point. The slack relaxes only
// the learned constraints, so the region must have missed the known ones, the
// context or every integer point. grow doubles the neighbourhood until its
// region meets them, and returns it with that size. If all rows fail too, it
// moves the centre, since a region around the iterate may never reach.
//
// It returns no neighbourhood when the start has to stop.
func (s *start) grow(ctx context.Context, near *neighbourhood, size int) (*neighbourhood, int, error) {
	possible, err := s.meets(ctx, s.domain(near.center, s.known), nil)
	for possible != nil && size < s.size() {
		size = min(2*size, s.size())
		var rows sample
		if rows, err = near.take(ctx, size); err != nil {
			return nil, 0, err
		}
		var sets []sdk.Set
		if sets, err = s.trustRegion(ctx, near.center, rows, s.rng.Uint64()); err != nil {
			return nil, 0, err
		}
		if x, err := s.meets(ctx, s.domain(near.center, s.known), sets); err != nil {
			return nil, 0, err
		} else if x != nil {
			return near, size, nil
		}
	}
	if possible != nil && slices.Equal(near.center, s.x) {
		var inside []float64
		if inside, err = s.meets(ctx, s.domain(near.center, s.known), s.wholeHull()); inside != nil && !slices.Equal(inside, s.x) {
			return s.around(inside), 0, nil
		}
	}
	if err == nil {
		s.Stop = StopInfeasible
	}
	return nil, 0, err
}

// meets returns a point of the domain within the sets, or nil if the solver finds none.
func (r *run) meets(ctx context.Context, domain *builder, sets []sdk.Set) ([]float64, error) {
	domain.Sets = sets
	solution, err := r.solve(ctx, &domain.Subproblem, r.settings.Seed)
	if err != nil || solution.X == nil {
		return nil, err
	}
	return r.snap(solution.X), nil
}

// wholeHull returns the hull of all rows or, past the limit on a set's size, of
// as many as it allows.
func (t *table) wholeHull() []sdk.Set {
	return []sdk.Set{&sdk.Hull{Points: t.Data.X.Select(spaced(t.size(), sdk.MaxModelSize/10/t.inputs))}}
}

// conflict names the known constraints that cannot be met: a subset that is
// infeasible, and feasible without any one of its members.
func (r *run) conflict(ctx context.Context) (string, error) {
	center := r.Data.X.Row(0)
	for _, scope := range []struct {
		sets        []sdk.Set
		where, cure string
	}{
		{nil, "within the variables' bounds", "relax a constraint, or widen min and max"},
		{r.wholeHull(), "within the range of the data (the hull of all rows)", "relax a constraint, or measure such designs"},
	} {
		x, err := r.meets(ctx, r.domain(center, r.known), scope.sets)
		if err != nil {
			return "", err
		} else if x != nil {
			continue
		}
		culprits := slices.Clone(r.known)
		for i := range slices.Backward(r.known) {
			rest := slices.Delete(slices.Clone(culprits), i, i+1)
			if x, err = r.meets(ctx, r.domain(center, rest), scope.sets); err != nil {
				return "", err
			} else if x == nil {
				culprits = rest
			}
		}
		if len(culprits) == 0 {
			return "no design " + scope.where + " has the context, the bounds and the allowed values that the problem gives; change them, or measure such designs", nil
		}
		return fmt.Sprintf("no design %s meets %s; %s", scope.where, listConstraints(culprits), scope.cure), nil
	}
	return fmt.Sprintf("the %s region misses the known constraints even on all rows, though the data can meet them; try --region=hull", r.region.info.Name), nil
}

func listConstraints(constraints []problem.Constraint) string {
	var names []string
	for _, c := range constraints {
		names = append(names, fmt.Sprintf("%q (%s)", c.Name, c.Place))
	}
	return strings.Join(names, " together with ")
}

package subproblem

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/dcl-project/dcl/core/internal/dataset"
	"github.com/dcl-project/dcl/core/problem"
	"github.com/dcl-project/dcl/sdk"
)

// hullSize is the most numbers in the hull of a whole table, well within the limit on a set's size.
const hullSize = sdk.MaxModelSize / 10

// A Search is the outcome of looking for any design.
type Search struct {
	// X is the design, or nil. Only [sdk.StatusInfeasible] then proves that there is none.
	X      []float64
	Status sdk.Status
}

// Feasible looks for a design within the sets that meets the known constraints.
func (s *Solver) Feasible(ctx context.Context, start []float64, sets []sdk.Set) (Search, error) {
	return s.meeting(ctx, start, s.Domain.Goals.Known, sets)
}

func (s *Solver) meeting(ctx context.Context, start []float64, constraints []problem.Constraint, sets []sdk.Set) (Search, error) {
	b := s.Domain.feasibility(start, constraints, sets)
	solution, err := s.Solve(ctx, &b.Subproblem, s.Seed)
	if err != nil || solution.X == nil {
		return Search{Status: solution.Status}, err
	}
	return Search{s.Domain.Design(solution.X), solution.Status}, nil
}

// empty reports whether the solver finds no point of a region within the range of
// the rows, when it is free of all that the problem asks.
func (s *Solver) empty(ctx context.Context, start []float64, sets []sdk.Set) (bool, error) {
	t, free := s.Domain.Table, *s
	b := newBuilder(t, start, sets)
	free.Finite = nil
	lower, upper := t.Z.Range()
	for j := range lower {
		b.Variables[j].Lower, b.Variables[j].Upper = lower[j], upper[j]
	}
	solution, err := free.Solve(ctx, &b.Subproblem, s.Seed)
	return solution.X == nil && solution.Status != sdk.StatusLimit, err
}

// WholeHull returns the hull of all rows or, of a very large table, of an even
// sample. Outcomes that were measured on different rows get a hull each.
func (d Domain) WholeHull() (hulls []sdk.Set) {
	t := d.Table
	samples := make([]dataset.Sample, t.Outcomes())
	for j := range samples {
		samples[j].Rows = t.RowsOf(j, hullSize/t.Inputs())
	}
	for _, s := range t.Supports(samples) {
		hulls = append(hulls, &sdk.Hull{Points: t.Z.Select(s.Rows)})
	}
	return hulls
}

// Conflict says why no design was found that meets the known constraints, in the
// bounds or in the data, with the solver's status. It returns "" if one does.
func (s *Solver) Conflict(ctx context.Context) (string, sdk.Status, error) {
	start, whole := s.Domain.Table.X.Row(0), s.Domain.WholeHull()
	data := "within the range of the data (the hull of all rows)"
	if slices.ContainsFunc(s.Domain.Table.Columns, func(c dataset.Column) bool { return c.Rows != nil }) {
		data = "within the range of the data (where every outcome was measured)"
	}
	for _, scope := range []struct {
		sets        []sdk.Set
		where, cure string
	}{
		{nil, "within the variables' bounds", "relax a constraint, or widen min and max"},
		{whole, data, "relax a constraint, or measure such designs"},
	} {
		search, err := s.Feasible(ctx, start, scope.sets)
		switch {
		case err != nil:
			return "", "", err
		case search.X != nil:
			continue
		case search.Status == sdk.StatusLimit:
			return "the solver reached its limit before it found a design " + scope.where + " that meets the known constraints; one may exist, so raise solve-time-limit or the solver's own limits", search.Status, nil
		}
		culprits, err := s.irreducible(ctx, start, scope.sets, search.Status)
		if sparsity := s.Domain.sparsity(culprits); sparsity != "" {
			scope.cure = "relax a constraint, or measure such designs: " + sparsity
		}
		switch {
		case search.Status != sdk.StatusInfeasible:
			return fmt.Sprintf("the solver found no design %s that meets %s; its search is local, so one may exist; try a global solver, or %s",
				scope.where, cmp.Or(list(culprits), "the problem's bounds and allowed values"), scope.cure), search.Status, err
		case len(culprits) == 0:
			return "no design " + scope.where + " has the context, the bounds and the allowed values that the problem gives; change them, or measure such designs", search.Status, err
		}
		return fmt.Sprintf("no design %s meets %s; %s", scope.where, list(culprits), scope.cure), search.Status, err
	}
	return "", "", nil
}

// irreducible returns a subset of the known constraints that gets the same status,
// and would not without any one of its members. This is the deletion filter of Guieu
// and Chinneck (INFORMS Journal on Computing 11, 1999), as described for SCIP.
func (s *Solver) irreducible(ctx context.Context, start []float64, sets []sdk.Set, status sdk.Status) ([]problem.Constraint, error) {
	culprits, solver := slices.Clone(s.Domain.Goals.Known), *s
	solver.Finite = nil // Its designs meet every constraint, so dropping one would change nothing.
	for i := range slices.Backward(s.Domain.Goals.Known) {
		rest := slices.Delete(slices.Clone(culprits), i, i+1)
		if search, err := solver.meeting(ctx, start, rest, sets); err != nil {
			return nil, err
		} else if search.X == nil && search.Status == status {
			culprits = rest
		}
	}
	return culprits, nil
}

func list(constraints []problem.Constraint) string {
	var names []string
	for _, c := range constraints {
		names = append(names, fmt.Sprintf("%q (%s)", c.Name, c.Place))
	}
	return strings.Join(names, " together with ")
}

package candidate

import (
	"context"
	"slices"

	"github.com/dcl-project/dcl/core/internal/constraint"
	"github.com/dcl-project/dcl/core/internal/multistart"
	"github.com/dcl-project/dcl/core/internal/numeric"
	"github.com/dcl-project/dcl/core/internal/subproblem"
	"github.com/dcl-project/dcl/sdk"
)

// rowAudits is the most audits that are spent on measured rows.
const rowAudits = 6

// BestRow returns the best row that the problem allows, and that meets the
// constraints by its own measurements. Its score is from those too.
func BestRow(d subproblem.Domain, ranking []multistart.Row) (best multistart.Row, found bool) {
	for _, row := range ranking {
		if row.Outside > 0 || row.Shortfall > 0 {
			break
		}
		x, y := d.Table.X.Row(row.Row), d.Table.Measurements(row.Row)
		if !d.Goals.Holds(x, constraint.Exact(y)) || !d.Allows(x) {
			continue
		}
		if row.Score = d.Goals.Sense * d.Goals.Objective.Eval(slices.Concat(x, y)); numeric.Finite(row.Score) {
			return row, true
		}
	}
	return best, false
}

// considerBestRow gives the best row the benefit of the doubt, where the objective
// is learned. It is ranked as better than predicted, up to what it measured, while
// all other candidates are ranked as worse. So a design that nobody has made wins
// only by a clear gain: a real surface is rougher than a model draws it.
func (j Judge) considerBestRow(ctx context.Context, pool *Pool, ranking []multistart.Row) error {
	if !j.Domain.Goals.LearnedObjective {
		return nil
	}
	row, found := BestRow(j.Domain, ranking)
	if !found || j.refines(pool.Best(), row) {
		return nil
	}
	c := &Candidate{Source: Row, Point: constraint.Point{X: j.Domain.Table.X.Row(row.Row)}}
	if err := j.auditAmong(ctx, *pool, c); err != nil {
		return err
	}
	if c.Point.Accepted() {
		c.Point.Score = min(c.Point.Score, max(row.Score, j.Domain.Goals.Hope(c.Point)))
		*pool = append(*pool, c)
	}
	return nil
}

// refines reports whether a candidate, which may be nil, has a row's categories and
// is predicted to beat what that row measured. A model is trusted that far along
// numbers, where it interpolates, but not across categories.
func (j Judge) refines(c *Candidate, row multistart.Row) bool {
	if c == nil || !c.Point.Accepted() || j.Domain.Goals.Sense*c.Point.Objective >= row.Score {
		return false
	}
	t := j.Domain.Table
	differs := func(input int) bool { return c.Point.X[input] != t.X.At(row.Row, input) }
	return !slices.ContainsFunc(slices.Concat(sdk.Categories(t.InputColumns)...), differs)
}

// ConsiderRows lets measured rows compete with the iterates, the best of them with the benefit of the doubt.
func (j Judge) ConsiderRows(ctx context.Context, pool *Pool, ranking []multistart.Row) error {
	if err := j.considerBestRow(ctx, pool, ranking); err != nil {
		return err
	}
	return j.ConsiderRowsAlike(ctx, pool, ranking)
}

// ConsiderRowsAlike ranks rows as cautiously as any other candidate. It goes through
// the rows that qualify by their own measurements and would beat the best
// candidate, best first, until one is supported. The first of those are mostly
// lucky draws of the noise, so a row that an earlier audit's fit covers and
// rejects gets no audit of its own.
func (j Judge) ConsiderRowsAlike(ctx context.Context, pool *Pool, ranking []multistart.Row) error {
	t, full := j.Domain.Table, len(*pool)+rowAudits
	for _, row := range ranking {
		best := pool.Best()
		if row.Outside > 0 || row.Shortfall > 0 || len(*pool) == full || best != nil && best.Point.Accepted() && row.Score >= best.Point.Score {
			return nil
		}
		point := constraint.Point{X: t.X.Row(row.Row)}
		covering := slices.DeleteFunc(slices.Clone(*pool), func(c *Candidate) bool { return !j.Auditor.Current(c.Finding) || !c.Finding.Covers(row.Row) })
		if earlier := covering.Nearest(t, point.X); earlier != nil {
			point = j.read(point, earlier.Finding, 0)
			if !point.Accepted() || constraint.Compare(point, best.Point) >= 0 {
				continue
			}
		}
		if err := j.Consider(ctx, pool, Row, point); err != nil {
			return err
		}
	}
	return nil
}

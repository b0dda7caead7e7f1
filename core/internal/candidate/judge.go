package candidate

import (
	"context"
	"math"

	"github.com/dcl-project/dcl/core/internal/audit"
	"github.com/dcl-project/dcl/core/internal/constraint"
	"github.com/dcl-project/dcl/core/internal/subproblem"
	"github.com/dcl-project/dcl/core/internal/surrogate"
)

// A Judge gives candidates their verdicts.
type Judge struct {
	Domain  subproblem.Domain
	Auditor *audit.Auditor
}

// audit judges a candidate afresh. The guide is a step near it, and the earlier
// finding warms the fits. Either may be nil.
func (j Judge) audit(ctx context.Context, c *Candidate, guide *Step, earlier *audit.Finding) error {
	var guides []*surrogate.Model
	if guide != nil {
		guides = guide.Relaxation.Models
	}
	finding, err := j.Auditor.At(ctx, c.Point.X, guides, earlier)
	if err == nil {
		c.Finding, c.Point = finding, j.read(c.Point, finding, 0)
	}
	return err
}

// read judges a point by a finding, with a cushion as in [audit.Finding.Estimates].
func (j Judge) read(p constraint.Point, f *audit.Finding, cushion float64) constraint.Point {
	if p = j.Domain.Goals.Judge(p, f.Estimates(p.X, cushion)); p.Accepted() && f.Outside(p.X) != "" {
		return doubted(p)
	}
	return p
}

// doubted withdraws a point's support, and ranks it after all that have theirs.
func doubted(p constraint.Point) constraint.Point {
	p.Verdict, p.Shortfall = constraint.Uncertain, math.SmallestNonzeroFloat64
	return p
}

// auditAmong is guided by a candidate's own step, or else by the pool's nearest.
func (j Judge) auditAmong(ctx context.Context, pool Pool, c *Candidate) error {
	guide := c.Step
	if nearest := pool.Iterates().Nearest(j.Domain.Table, c.Point.X); guide == nil && nearest != nil {
		guide = nearest.Step
	}
	return j.audit(ctx, c, guide, nil)
}

// Consider audits a point that no search found, and adds it to the pool if the problem allows it.
func (j Judge) Consider(ctx context.Context, pool *Pool, source Source, point constraint.Point) error {
	if !j.Domain.Allows(point.X) {
		return nil
	}
	c := &Candidate{Source: source, Point: point}
	err := j.auditAmong(ctx, *pool, c)
	if err == nil {
		*pool = append(*pool, c)
	}
	return err
}

// Renew audits the best candidate again until it is one that was audited on the present rows.
func (j Judge) Renew(ctx context.Context, pool Pool) error {
	for best := pool.Best(); best != nil && best.Finding != nil && !j.Auditor.Current(best.Finding); best = pool.Best() {
		if err := j.auditAmong(ctx, pool, best); err != nil {
			return err
		}
	}
	return nil
}

// Withdraw takes back the support of each candidate that was audited on earlier
// rows. It returns those candidates.
func (j Judge) Withdraw(pool Pool) (stale Pool) {
	for _, c := range pool {
		if c.Finding != nil && !j.Auditor.Current(c.Finding) && c.Point.Accepted() {
			c.Point, stale = doubted(c.Point), append(stale, c)
		}
	}
	return stale
}

package core

import (
	"context"
	"slices"
)

// rowAudits is the most audits that are spent on measured rows.
const rowAudits = 6

// considerRows lets measured rows compete with the iterates. It goes through
// the rows that qualify by their own measurements and would beat the best
// candidate, best first, until one is supported. The first of those are mostly
// lucky draws of the noise, so a row that an earlier audit's fit covers and
// rejects gets no audit of its own.
func (r *run) considerRows(ctx context.Context) error {
	budget := rowAudits
	for _, row := range r.ranking() {
		best := r.best()
		if row.outside > 0 || row.shortfall > 0 || budget == 0 || best != nil && best.accepted() && row.score >= best.score {
			return nil
		}
		c := &candidate{x: r.Data.X.Row(row.row), source: "row"}
		if r.rejects(c, row.row, best) || !r.allows(c.x) {
			continue
		}
		budget--
		if err := r.audit(ctx, c, nil); err != nil {
			return err
		}
		r.candidates = append(r.candidates, c)
	}
	return nil
}

// rejects reports whether the nearest audit that fitted the row makes it no
// better than the best candidate, or does not support it.
func (r *run) rejects(c *candidate, row int, best *candidate) bool {
	var nearest *candidate
	for _, other := range r.candidates {
		if other.audited != r.table {
			continue
		}
		lacks := func(auditor *surrogate) bool { return !slices.Contains(auditor.rows, row) }
		if !slices.ContainsFunc(other.auditors, lacks) &&
			(nearest == nil || r.index.Distance(c.x, other.x) < r.index.Distance(c.x, nearest.x)) {
			nearest = other
		}
	}
	if nearest == nil {
		return false
	}
	r.judge(c, r.estimatesAt(nearest.auditors, c.x), "")
	return !c.accepted() || compareCandidates(c, best) >= 0
}

// considerGiven audits the points that the user gave, such as the answer of the
// run that this one resumes.
func (r *run) considerGiven(ctx context.Context) error {
	for _, s := range r.starts {
		if s.Origin != "given" || !r.settings.audited() || !r.allows(s.x) {
			continue
		}
		c := &candidate{x: s.x, source: "start"}
		if err := r.audit(ctx, c, nil); err != nil {
			return err
		}
		r.candidates = append(r.candidates, c)
	}
	return nil
}

// allows reports whether x has allowed values and meets the known constraints.
func (r *run) allows(x []float64) bool {
	if !slices.Equal(x, r.snap(x)) {
		return false
	}
	b := r.domain(x, nil)
	b.Constraints = nil // Those of listed values, which snap has checked.
	for _, c := range r.known {
		b.Constraints = append(b.Constraints, c.Constraint)
	}
	return b.Verify(b.Start) == nil
}

package core

import (
	"context"
	"errors"
	"math/rand/v2"
	"slices"
	"sync"
	"time"

	"github.com/dcl-project/dcl/sdk"
)

const (
	// cushion is how much of the audit's margin the search adds on top of what
	// the last audit asked for, so that the next does not fail by a hair.
	cushion = 0.05
	// recall is how much of its excess a tightening keeps after one iteration.
	recall = 0.25
)

// A sharedAudit holds one outcome's auditor on all rows, fitted once.
type sharedAudit struct {
	sync.Once
	auditor *surrogate
	err     error
}

// sharedRisk returns the probability with which one end of one interval may be
// passed. The risk 1 − confidence is divided (Bonferroni) among the ends that
// constraints rest on, and among the nominees of which the answer is the best:
// one for each start and one for the measured rows. The iterates of one start
// share their rows, and so their errors, and count as one.
func (r *run) sharedRisk() float64 {
	nominees := r.settings.Starts + 1
	if r.settings.Global {
		nominees = 1
	}
	return (1 - r.settings.Confidence) / float64(r.risks()*nominees)
}

// audit estimates a candidate's outcomes again, by fits that are centred on it
// and that no solver has seen, and gives the verdict. The earlier auditors of
// the same start, if any, warm the fits.
func (r *run) audit(ctx context.Context, c *candidate, earlier []*surrogate) (err error) {
	if !r.settings.audited() {
		return nil
	}
	defer r.clock.audit.since(time.Now())
	auditors := make([]*surrogate, r.outcomes)
	for j := range auditors {
		var s sample
		for _, neighbour := range r.index.Graded(c.x, r.auditSize(c, j)) {
			s.rows = append(s.rows, neighbour.Row)
		}
		slices.Sort(s.rows)
		switch {
		case len(s.rows) == r.size(): // On a small table, all audits are one.
			whole := &r.wholeAudits[j]
			whole.Do(func() { whole.auditor, whole.err = r.fitAuditor(ctx, j, s, nil) })
			auditors[j], err = whole.auditor, whole.err
		case earlier != nil && slices.Equal(s.rows, earlier[j].rows):
			auditors[j] = earlier[j]
		default:
			auditors[j], err = r.fitAuditor(ctx, j, s, warmOf(earlier, j))
		}
		if err != nil {
			return err
		}
	}
	estimates := r.estimatesAt(auditors, c.x)
	if slices.ContainsFunc(estimates, func(e Estimate) bool { return !finite(e.Upper - e.Lower) }) {
		return r.auditor.blame("Fit", errors.New("its model predicts NaN or infinity among its own rows"))
	}
	c.auditors, c.audited = auditors, r.table
	r.judge(c, estimates, "")
	return nil
}

// auditSize returns how many rows audit an outcome. Where the search found that
// more rows spoil the fit, as near a cliff or a pole, the audit stays close too.
// A candidate that is no iterate follows the nearest that is.
func (r *run) auditSize(c *candidate, outcome int) int {
	guide := c.iterate()
	for _, other := range r.candidates {
		if c.iterate() == nil && other.step != nil && (guide == nil || r.index.Distance(c.x, other.x) < r.index.Distance(c.x, guide.x)) {
			guide = other
		}
	}
	if guide == nil || r.settings.AuditRows > 0 || r.settings.paper() {
		return r.sizes.audit
	}
	if size := len(guide.step.models[outcome].rows); size < r.sizes.last {
		return min(2*size, r.sizes.audit)
	}
	return r.sizes.audit
}

// fitAuditor holds rows out only if it must: to choose a degree, or for the
// residuals of a model without a spread.
func (r *run) fitAuditor(ctx context.Context, outcome int, s sample, warm *sdk.Model) (*surrogate, error) {
	rng := rand.New(rand.NewPCG(r.settings.Seed, streamAudit))
	if r.auditor.minDegree == r.auditor.maxDegree {
		models, err := r.fitOn(ctx, r.auditor, outcome, s, r.auditor.maxDegree, warm, rng.Uint64())
		if err != nil {
			return nil, err
		}
		if models[0].Spread != nil {
			auditor := &surrogate{Model: models[0], outcome: outcome, binary: r.Outcomes[outcome].Binary, sample: s}
			r.calibrate(auditor)
			return auditor, nil
		}
	}
	auditor, err := r.validate(ctx, r.auditor, outcome, s, warm, rng)
	if err == nil {
		err = r.refit(ctx, r.auditor, auditor, rng.Uint64())
	}
	if err != nil {
		return nil, err
	}
	r.calibrate(auditor)
	return auditor, nil
}

// estimatesAt returns the auditors' estimates. A prediction beyond all that was
// measured on an auditor's rows is more often an overshoot than a discovery, so
// the interval reaches back as if it had stopped at the last measurement.
func (t *table) estimatesAt(auditors []*surrogate, x []float64) []Estimate {
	estimates := make([]Estimate, len(auditors))
	for j, auditor := range auditors {
		e, measured := auditor.estimate(x), column(t.Data.Y, j, auditor.rows)
		e.Lower -= max(e.Predicted-slices.Max(measured), 0)
		e.Upper += max(slices.Min(measured)-e.Predicted, 0)
		estimates[j] = Estimate{e.Predicted, clip(e.Lower, auditor.binary), clip(e.Upper, auditor.binary)}
	}
	return estimates
}

// tighten carries an audit's finding into the next subproblem. Where the local
// model's interval ended short of the audit's, its margin grows by the gap at
// once; where it was wider than needed, the margin shrinks gradually.
func (s *start) tighten(c *candidate) {
	if c.auditors == nil {
		return
	}
	for j, model := range c.step.models {
		local, audit := model.estimate(c.x), c.estimates[j]
		extra := cushion * (audit.Upper - audit.Lower) / 2
		for end, gap := range [2]float64{local.Lower - audit.Lower, audit.Upper - local.Upper} {
			wanted := gap + extra
			s.tight[j][end] = wanted + recall*max(s.tight[j][end]-wanted, 0)
		}
	}
}

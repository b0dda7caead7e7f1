package core

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"
)

const (
	// significance is the level of the statistical stopping tests.
	significance = 0.05
	// mergeDistance is how near two starts must come, in deviations per input,
	// for the later one to be left to the earlier.
	mergeDistance = 0.1
)

// progress tracks how long ago a start last improved.
type progress struct {
	best *candidate
	idle int
	// since is the step from which iterates were judged on the present rows.
	since int
}

// advance records an iterate. Before any is accepted, progress is a smaller
// shortfall or a move to a better objective; after, a better accepted objective.
func (s *start) advance(c *candidate) {
	p := &s.progress
	gains := func(than *candidate) bool {
		return c.score < than.score-s.settings.StallTol*min(math.Abs(than.score), s.objectiveScale)
	}
	var improved bool
	switch {
	case p.best == nil:
		improved = true
	case p.best.accepted():
		improved = c.accepted() && gains(p.best)
	default:
		improved = c.shortfall < 0.9*p.best.shortfall ||
			c.iterate().record.Slack == 0 && !slices.ContainsFunc(s.path[p.since:], func(before *candidate) bool { return !gains(before) })
	}
	if p.best == nil || compareCandidates(c, p.best) < 0 {
		p.best = c
	}
	if p.idle++; improved {
		p.idle = 0
	}
}

// stopping returns the rule that ends the start at its new iterate, or "".
func (s *start) stopping(c *candidate) Stop {
	s.advance(c)
	set := &s.settings
	// After a failed audit the next subproblem differs, even from the same point.
	settled := !set.audited() || c.accepted() || c.iterate().record.Slack > 0
	idle := c.accepted() && s.progress.idle > 0
	switch {
	case set.Global:
		return StopGlobal
	case settled && s.index.Distance(c.x, s.x) < set.StepTol:
		return StopStep
	case settled && s.revisits(c):
		return StopCycle
	case idle && s.provedAccurate():
		return StopAccurate
	case idle && s.provedOnHeldOut():
		return StopHeldOut
	case set.StallWindow > 0 && s.progress.idle >= set.StallWindow:
		return StopStalled
	case len(s.path)+1 >= set.MaxIter:
		return StopIterations
	}
	return ""
}

// inaccurate is the paper's accuracy stop.
func (s *start) inaccurate() bool {
	return s.settings.ModelTol > 0 && slices.ContainsFunc(s.models, func(m *surrogate) bool { return m.testError > s.settings.ModelTol })
}

// revisits reports whether the iterate returns to one before the last.
func (s *start) revisits(c *candidate) bool {
	earlier := s.path[s.progress.since:max(len(s.path)-1, s.progress.since)]
	return slices.ContainsFunc(earlier, func(before *candidate) bool { return s.index.Distance(c.x, before.x) < s.settings.CycleTol })
}

// provedAccurate is a χ² test that every model's error is below the tolerance:
// with normal residuals, n·(test error / true error)² is χ² with n degrees.
func (s *start) provedAccurate() bool {
	return !slices.ContainsFunc(s.models, func(m *surrogate) bool {
		n := float64(len(m.test.rows))
		return m.testError*math.Sqrt(n/distuv.ChiSquared{K: n}.Quantile(significance)) >= s.settings.ErrorTol
	})
}

// provedOnHeldOut takes the held-out rows that the models, margins included,
// called feasible before they saw them. It is a binomial test that the share of
// those that measured feasible is at least the one asked for.
func (s *start) provedOnHeldOut() bool {
	if s.settings.HoldoutShare == 0 || len(s.learned) == 0 {
		return false
	}
	var passed, failed float64
	for _, row := range s.models[0].test.rows {
		x := s.Data.X.Row(row)
		var estimates []Estimate
		for _, m := range s.models {
			if k := slices.Index(m.test.rows, row); k >= 0 {
				margin := m.margin(x)
				estimates = append(estimates, Estimate{m.predicted[k], m.predicted[k] - margin, m.predicted[k] + margin})
			}
		}
		if len(estimates) < s.outcomes {
			continue
		}
		if slack, _ := s.misses(x, estimates); slack > 0 {
			continue
		}
		if slack, _ := s.misses(x, exact(s.Data.Y.Row(row))); slack > 0 {
			failed++
		} else {
			passed++
		}
	}
	// The Clopper–Pearson lower bound.
	return passed > 0 && distuv.Beta{Alpha: passed, Beta: failed + 1}.Quantile(significance) >= s.settings.HoldoutShare
}

// merge stops each start that has come to where an earlier one still searches.
func (r *run) merge() {
	if r.settings.paper() {
		return
	}
	for i, s := range r.starts {
		joins := func(other *start) bool {
			return other.Stop == "" && r.index.Distance(s.x, other.x) < mergeDistance*math.Sqrt(float64(r.inputs))
		}
		if s.Stop == "" && slices.ContainsFunc(r.starts[:i], joins) {
			s.Stop = StopMerged
		}
	}
}

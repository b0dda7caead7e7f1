package core

import (
	"context"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/dcl-project/dcl/core/problem"
	"github.com/dcl-project/dcl/sdk"
)

const (
	// anchorsTried is how many safe points a failed iterate is pulled back towards.
	anchorsTried = 6
	bisections   = 10
)

// backtrack is a line search from an iterate that failed its audit, back towards
// safe points: local rows that the same audit supports, and the start's best. A
// model can point the right way and still go too far, as a tree does that
// promises its leaf's mean in the leaf's cheapest corner.
//
// It returns a point of the same region with an audit of its own, or nil if
// there is none that would improve on the start's best.
func (s *start) backtrack(ctx context.Context, failed *candidate) (*candidate, error) {
	if failed.auditors == nil || failed.accepted() || s.settings.Global {
		return nil, nil
	}
	best := s.progress.best
	if best != nil && best.accepted() && failed.score >= best.score {
		return nil, nil
	}
	var anchors []*candidate
	for _, x := range s.safePoints(failed) {
		if anchor := s.screen(failed.auditors, x); anchor.accepted() {
			anchors = append(anchors, anchor)
		}
	}
	slices.SortStableFunc(anchors, compareCandidates)
	var found *candidate
	for _, anchor := range anchors[:min(len(anchors), anchorsTried)] {
		c := s.bisect(anchor, failed)
		if (best == nil || compareCandidates(c, best) < 0) && s.allows(c.x) && s.inRegion(failed.step, c.x) {
			found, best = c, c
		}
	}
	if found == nil {
		return nil, nil
	}
	found.source, found.from = "backtrack", failed
	if err := s.audit(ctx, found, failed.auditors); err != nil {
		return nil, err
	}
	failed.record.Backtrack = &Backtrack{X: s.decode(found.x), Objective: found.objective, Verdict: found.verdict, Outcomes: s.byOutcome(found.estimates)}
	return found, nil
}

// safePoints lists the start's best and the local rows that measured feasible,
// each with the failed iterate's context and discrete choices.
func (s *start) safePoints(failed *candidate) [][]float64 {
	var points [][]float64
	if best := s.progress.best; best != nil && best.accepted() {
		points = append(points, slices.Clone(best.x))
	}
	rows := support(failed.step.models).rows
	for _, row := range rows[:min(len(rows), s.sizes.audit)] {
		if slack, _ := s.misses(s.Data.X.Row(row), exact(s.Data.Y.Row(row))); slack == 0 {
			points = append(points, slices.Clone(s.Data.X.Row(row)))
		}
	}
	for _, v := range s.Variables {
		if !v.Context && v.Type == problem.Continuous && len(v.Values) == 0 {
			continue
		}
		for _, x := range points {
			copy(x[v.Input:v.Input+v.Width()], failed.x[v.Input:])
		}
	}
	return points
}

// screen judges a point by auditors that were fitted for another, with a
// cushion so that its own audit is likely to agree.
func (r *run) screen(auditors []*surrogate, x []float64) *candidate {
	estimates := r.estimatesAt(auditors, x)
	for j, e := range estimates {
		extra := cushion * (e.Upper - e.Lower)
		estimates[j] = Estimate{e.Predicted, e.Lower - extra, e.Upper + extra}
	}
	c := &candidate{x: x}
	r.judge(c, estimates, "")
	return c
}

// bisect returns the last point on the way from a safe point to a failed one
// that passes the screen.
func (r *run) bisect(safe, failed *candidate) *candidate {
	way := floats.SubTo(make([]float64, r.inputs), failed.x, safe.x)
	last, passed := safe, 0.0
	for i, stride := 0, 0.5; i < bisections; i, stride = i+1, stride/2 {
		x := r.snap(floats.AddScaledTo(make([]float64, r.inputs), safe.x, passed+stride, way))
		if c := r.screen(failed.auditors, x); c.accepted() {
			last, passed = c, passed+stride
		}
	}
	return last
}

// inRegion reports whether x, with its predictions, lies in a step's trust region.
func (r *run) inRegion(trial *step, x []float64) bool {
	point := slices.Clone(x)
	for _, model := range trial.models {
		point = append(point, model.Mean.Eval(x))
	}
	scale := make([]float64, len(point))
	for j := range scale {
		scale[j] = trial.sub.Variables[j].Unit()
	}
	return !slices.ContainsFunc(trial.sub.Sets, func(set sdk.Set) bool {
		return !(set.Violation(point[:set.Dim()], scale[:set.Dim()]) <= sdk.Tolerance)
	})
}

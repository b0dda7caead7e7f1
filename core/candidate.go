package core

import (
	"cmp"
	"math"

	"gonum.org/v1/gonum/stat/distuv"
)

// A candidate is a point that meets the known constraints, and could be the answer.
type candidate struct {
	x []float64
	// source is as in [Solution].
	source string

	// These come from the audit or, without one, from the local models.
	estimates []Estimate
	verdict   Verdict
	objective float64
	// score ranks accepted candidates: the objective to minimise, with learned
	// outcomes taken cautiously. shortfall ranks the others: their slack in
	// units of the constraints' scales.
	score, slack, shortfall float64
	// auditors made the estimates, on the rows of audited.
	auditors []*surrogate
	audited  *table

	// An iterate has a step, a record, and a position among the result's iterations.
	step     *step
	record   Iteration
	position int
	// A failed iterate may have a retreat, found by backtracking from it.
	retreat, from *candidate
}

// iterate returns the iterate that the candidate is or came from, or nil.
func (c *candidate) iterate() *candidate {
	if c.step != nil {
		return c
	}
	return c.from
}

func (c *candidate) accepted() bool { return accepted(c.verdict, c.slack) }

// compareCandidates puts the better candidate first.
func compareCandidates(a, b *candidate) int {
	return cmp.Or(cmp.Compare(a.shortfall, b.shortfall), cmp.Compare(a.score, b.score))
}

// judge scores a candidate by the given estimates. The verdict is worked out
// unless it is given as [Unchecked].
func (r *run) judge(c *candidate, estimates []Estimate, verdict Verdict) {
	c.estimates, c.verdict = estimates, verdict
	predicted := exact(predictions(estimates))
	c.slack, c.shortfall = r.misses(c.x, estimates)
	objective := r.Objective.Eval(r.pessimism.at(c.x, predicted))
	if !finite(objective) { // As with the logarithm of an outcome that is predicted below zero.
		c.verdict, c.score, c.shortfall = Violated, math.Inf(1), math.Inf(1)
		return
	}
	c.objective, c.score = objective, r.sense()*objective
	if verdict == Unchecked {
		return
	}
	share := caution / max(distuv.UnitNormal.Quantile(1-r.risk), caution)
	cautious := make([]Estimate, len(estimates))
	for j, e := range estimates {
		cautious[j] = Estimate{e.Predicted, e.Predicted - share*(e.Predicted-e.Lower), e.Predicted + share*(e.Upper-e.Predicted)}
	}
	if c.score = r.sense() * r.Objective.Eval(r.pessimism.at(c.x, cautious)); math.IsNaN(c.score) {
		c.score = math.Inf(1)
	}
	c.verdict = Supported
	for i := range r.learned {
		q := &r.learned[i]
		switch {
		case q.miss(c.x, estimates) == 0:
		case q.miss(c.x, predicted) == 0, q.equality() && 2*q.excess(c.x, predicted) <= q.excess(c.x, estimates):
			c.verdict = Uncertain // An equality's target lies inside the interval.
		default:
			c.verdict = Violated
			return
		}
	}
}

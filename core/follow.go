package core

import (
	"context"
	"slices"
	"sync"

	"gonum.org/v1/gonum/floats"

	"github.com/dcl-project/dcl/core/internal/candidate"
	"github.com/dcl-project/dcl/core/internal/constraint"
	"github.com/dcl-project/dcl/core/internal/dataset"
	"github.com/dcl-project/dcl/core/internal/multistart"
	"github.com/dcl-project/dcl/core/internal/stopping"
	"github.com/dcl-project/dcl/core/internal/surrogate"
)

// followerPatience is the most iterations without progress of a start that begins near its end.
const followerPatience = 2

// beyond is how far past an iterate, as a share of its step, the region is tested for its edge.
const beyond = 0.05

// with returns the method for other goals. The rows, the auditor and the risk stay.
func (m *method) with(goals *constraint.Goals) *method {
	other, solver := *m, *m.solver
	other.goals, other.domain.Goals, other.solver = goals, goals, &solver
	other.judge.Domain, solver.Domain = other.domain, other.domain
	other.ranking = sync.OnceValue(func() []multistart.Row { return multistart.Rank(m.table, goals) })
	return &other
}

// atHand returns the iterate nearest to x whose models rest on the present rows, or nil.
func (r *run) atHand(x []float64) *candidate.Candidate {
	t := r.method.table
	return slices.DeleteFunc(slices.Clone(r.candidates), func(c *candidate.Candidate) bool { return c.Step == nil || c.Models()[0].Table != t }).Nearest(t, x)
}

// follow adds a start at x that takes over the work of an earlier candidate, which may
// be nil. If that one's models cover x, the first iteration is a trial on them, and fits nothing.
func (r *run) follow(m *method, x []float64, earlier *candidate.Candidate) {
	follower := *m
	follower.rules.stops = append(slices.Clone(m.rules.stops), stopRule{StopSettled, stopping.Settled{}},
		stopRule{StopStalled, stopping.Stalled(min(m.settings.StallWindow, followerPatience))})
	s := newStart(&follower, len(r.starts), originEarlier, x)
	if s.method = &follower; earlier != nil {
		s.models, s.finding, s.added = earlier.Models(), earlier.Finding, slices.Clone(earlier.Step.Relaxation.Added)
		if stopping.Covers(s.models, s.x) {
			s.borrowed = earlier.Step
		}
	}
	r.starts = append(r.starts, s)
}

// stopped reports whether the region ended just beyond an iterate, where the next
// region may not. If the models have all rows, that one can be built and asked.
func (s *start) stopped(ctx context.Context, m *method, next *candidate.Candidate) bool {
	t, relaxation := m.table, next.Step.Relaxation
	z := t.Transforms.To(next.Point.X)
	way := floats.SubTo(make([]float64, len(z)), z, t.Transforms.To(s.x))
	further := m.domain.Design(floats.AddScaledTo(way, z, beyond, way))
	if relaxation.InRegion(further) {
		return false
	} else if surrogate.Smallest(s.models).Weights != nil || len(surrogate.Smallest(s.models).Rows) < t.Size() {
		return true
	}
	around, err := m.around(next.Point.X).Take(ctx, 0, t.Size())
	if err == nil {
		relaxation.Region, err = m.region.Build(ctx, t, next.Point.X, slices.Repeat([]dataset.Sample{around}, t.Outcomes()), s.rng.Uint64())
	}
	return err != nil || relaxation.InRegion(further) // The next iteration meets the same error.
}

// pursue runs the starts that were added after the first search. They take in no
// new rows, and leave the run's reason to stop as it is.
func (r *run) pursue(ctx context.Context) error {
	defer func(reason Stop) { r.result.Stop = reason }(r.result.Stop)
	if err := r.rounds(ctx, func(context.Context) error { return nil }); err != nil {
		return err
	}
	return r.expired(ctx)
}

// explore seeks the front or the alternatives, once the first search has ended.
func (r *run) explore(ctx context.Context) error {
	best := r.candidates.Best()
	if best == nil || r.tradeOff == nil && (r.settings.Alternatives == 0 || !best.Point.Accepted()) {
		return nil
	}
	r.method.judge.Withdraw(r.candidates)
	if r.tradeOff != nil {
		r.announce(ctx, "seeking the front")
		return r.seekFront(ctx)
	}
	r.announce(ctx, "seeking alternatives")
	return r.seekAlternatives(ctx)
}

// revisits reports whether the run will solve on its iterates' regions again.
func (r *run) revisits() bool { return r.tradeOff != nil || r.settings.Alternatives > 0 || r.priced() }

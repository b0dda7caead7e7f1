package core

import (
	"cmp"
	"context"
	"slices"
	"sync"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/dcl-project/dcl/core/internal/candidate"
	"github.com/dcl-project/dcl/core/internal/constraint"
	"github.com/dcl-project/dcl/core/internal/front"
	"github.com/dcl-project/dcl/core/internal/surrogate"
	"github.com/dcl-project/dcl/internal/fault"
)

// globalRows is the most rows in a global model that serves only for comparison.
const globalRows = 20_000

// search advances all starts in rounds of one iteration, until each has stopped.
func (r *run) search(ctx context.Context) error {
	if m := r.method; m.rules.compareGlobal {
		r.global = sync.OnceValues(func() ([]*surrogate.Model, error) { return m.trainer.Global(ctx, globalRows, m.stream(streamGlobal)) })
		go r.global() //nolint:errcheck // The first round waits for it, and reports its error.
	}
	if r.method.rules.audited {
		defer r.method.judge.Auditor.Prepare(ctx)()
	}
	for _, s := range r.starts { // A given point may be the answer of the run that this one resumes.
		if s.record.Origin == originGiven && r.method.rules.audited {
			if err := r.method.judge.Consider(ctx, &r.candidates, candidate.Start, constraint.Point{X: s.x}); err != nil {
				return err
			}
		}
	}
	if err := r.rounds(ctx, r.refresh); err != nil {
		return err
	}
	return r.finish(ctx)
}

// rounds goes on while any start is active, and calls a function after each round.
func (r *run) rounds(ctx context.Context, after func(context.Context) error) error {
	for slices.ContainsFunc(r.starts, (*start).active) {
		if err := r.expired(ctx); err != nil {
			return err
		}
		if err := r.round(ctx); err != nil {
			return err
		}
		merge(r.method, r.starts)
		if err := after(ctx); err != nil {
			return err
		}
	}
	return nil
}

func (r *run) expired(ctx context.Context) error {
	if !r.deadline.IsZero() && time.Now().After(r.deadline) {
		return errTimeLimit
	}
	return ctx.Err()
}

// round takes one iteration of each start that goes on, in parallel, and then
// records them in order.
func (r *run) round(ctx context.Context) error {
	active := slices.DeleteFunc(slices.Clone(r.starts), func(s *start) bool { return !s.active() })
	iterates := make([]*candidate.Candidate, len(active))
	group, inner := errgroup.WithContext(ctx)
	group.SetLimit(r.settings.workers())
	for i, s := range active {
		group.Go(func() (err error) {
			iterates[i], err = s.advance(inner, cmp.Or(s.method, r.method))
			return err
		})
	}
	failure := group.Wait()
	for i, s := range active {
		r.warn(s.notes...)
		s.notes = nil
		if iterates[i] != nil {
			failure = cmp.Or(failure, r.record(s, iterates[i]))
		}
		// The run's reason is the last start's, unless that start found nothing.
		if !s.active() && (r.result.Stop == "" || s.path.Steps > 0) {
			r.result.Stop = s.record.Stop
		}
	}
	return failure
}

// record adds a start's trial point to the result, and shows it to the observers.
func (r *run) record(s *start, c *candidate.Candidate) (err error) {
	var global []*surrogate.Model
	if r.global != nil {
		global, err = r.global()
	}
	if s.method != nil && r.tradeOff != nil { // The aim of one point means nothing to a reader.
		c.Point, c.Step.Local = front.Scored(r.method.goals, c.Point), front.Scored(r.method.goals, c.Step.Local)
		if back := c.Step.Backtracked; back != nil {
			back.Point = front.Scored(r.method.goals, back.Point)
		}
	}
	record := iteration(r.method, s, c, global)
	c.Step.Position, r.result.Iterations = len(r.result.Iterations), append(r.result.Iterations, record)
	if r.candidates = append(r.candidates, c); c.Step.Backtracked != nil {
		r.candidates = append(r.candidates, c.Step.Backtracked)
	}
	if r.settings.Observe != nil {
		r.settings.Observe(record)
	}
	if r.settings.Inspect != nil {
		err = cmp.Or(err, r.settings.Inspect(record, c.Step.Subproblem))
	}
	if c.Step.Subproblem = nil; !r.settings.Keep && !r.revisits() { // Both can be large.
		c.Step.Relaxation.Region = nil
	}
	return err
}

// refresh takes in new rows. They may move the optimum, so every start that has
// iterations left goes on.
func (r *run) refresh(ctx context.Context) error {
	if r.settings.Refresh == nil {
		return nil
	}
	p, old := r.settings.Refresh(), r.method.table
	if p == nil {
		return nil
	}
	if p.Measurements().X.Rows < old.Measured.X.Rows || p.Data.X.Cols < old.Inputs() || p.Data.Y.Cols != old.Outcomes() {
		return fault.Inputf("the refreshed problem must have the same columns and at least the same rows; make it with Append")
	}
	if err := r.load(ctx, p, old); err != nil {
		return err
	}
	for _, s := range r.starts {
		if s.path.Forget(); s.record.Stop != StopMerged && s.path.Steps > 0 && s.path.Steps < r.method.rules.maxIter {
			s.record.Stop = ""
		}
	}
	return nil
}

// finish completes the candidates once the starts have stopped.
func (r *run) finish(ctx context.Context) error {
	m := r.method
	if err := m.judge.Renew(ctx, r.candidates); err != nil {
		return err
	}
	if err := r.expired(ctx); err != nil {
		return err
	}
	if m.rules.rowsCompete {
		if err := m.judge.ConsiderRows(ctx, &r.candidates, m.ranking()); err != nil {
			return err
		}
	}
	if err := m.judge.CheckCopies(ctx, r.candidates); err != nil {
		return err
	}
	if best := r.candidates.Best(); len(r.result.Iterations) > 0 || best != nil && best.Point.Accepted() || !slices.Contains([]Stop{StopInfeasible, StopNotFound, StopSolverLimit}, r.result.Stop) {
		return nil
	}
	if slices.ContainsFunc(r.starts, func(s *start) bool { return s.empty }) {
		r.result.Diagnosis = append(r.result.Diagnosis, m.region.Emptiness())
		return nil
	}
	conflict, status, err := m.solver.Conflict(ctx)
	switch {
	case err != nil:
		return err
	case conflict != "":
		r.result.Stop = stopWithoutPoint(status)
	default:
		conflict = m.region.Miss(r.result.Stop == StopInfeasible)
	}
	r.result.Diagnosis = append(r.result.Diagnosis, conflict)
	return nil
}

package core

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/dcl-project/dcl/core/internal/candidate"
	"github.com/dcl-project/dcl/core/internal/dataset"
	"github.com/dcl-project/dcl/core/internal/surrogate"
	"github.com/dcl-project/dcl/core/problem"
	"github.com/dcl-project/dcl/internal/fault"
	"github.com/dcl-project/dcl/internal/progress"
)

// grace is how long calls under way may go on after the time limit, so that a
// solver's best point can still be audited.
const grace = 2 * time.Second

var errTimeLimit = errors.New("the time limit was reached")

// A run is the driver of one call of Solve. It owns the starts, the limits and
// the result, and nothing below it can reach it.
type run struct {
	settings   Settings
	components bound
	deadline   time.Time
	method     *method
	starts     []*start
	candidates candidate.Pool
	// global waits for the models that iterates are compared with, or is nil.
	global func() ([]*surrogate.Model, error)
	// tradeOff is nil with one objective. Then chosen holds the answer and the alternatives, if any are sought.
	tradeOff *tradeOff
	chosen   candidate.Pool
	// searched counts the candidates from before the alternatives.
	searched int
	// halted reports that the run was stopped from outside the starts.
	halted bool
	result *Result
}

// Solve optimises a problem.
//
// Ending the context is no error: the result then holds the best answer so far.
// After a fault in a component, Solve returns the error together with the
// result so far. The result is nil only if the run could not begin.
func Solve(ctx context.Context, p *problem.Problem, c Components, s Settings) (*Result, error) {
	result, _, err := solve(ctx, p, c, s)
	return result, err
}

// solve is [Solve], and also returns the method that the run ended with.
func solve(ctx context.Context, p *problem.Problem, c Components, s Settings) (*Result, *method, error) {
	began := time.Now()
	r, err := newRun(ctx, p, c, s, began)
	if err != nil {
		return nil, nil, err
	}
	limited, cancel := context.WithCancel(ctx)
	defer cancel()
	if s.TimeLimit > 0 {
		limited, cancel = context.WithDeadlineCause(limited, r.deadline.Add(grace), errTimeLimit)
		defer cancel()
	}
	r.result.Seconds.Setup = time.Since(began).Seconds()

	r.announce(ctx, "searching")
	if err = r.search(limited); err == nil {
		err = r.explore(limited)
	}
	switch {
	case err == nil:
	case ctx.Err() != nil:
		err = r.halt(StopInterrupted, nil)
	case errors.Is(err, errTimeLimit) || limited.Err() != nil:
		err = r.halt(StopTime, nil)
	default:
		err = r.halt(StopFault, err)
	}
	if err == nil { // A run that was cut short gets a moment to audit its best point on the newest rows.
		last, cancel := context.WithTimeout(context.WithoutCancel(ctx), grace)
		defer cancel()
		if err = r.method.judge.Renew(last, r.candidates); last.Err() != nil {
			err = nil
		}
	}
	if r.conclude(); !r.halted && err == nil {
		r.price(limited)
	}
	if s.Keep {
		progress.Reportf(ctx, "working out what the report shows")
		err = cmp.Or(err, r.trace(ctx, err == nil && ctx.Err() == nil))
	}
	seconds := &r.result.Seconds
	seconds.Learn, seconds.Region = r.components.learner.Clock.Seconds(), r.components.region.Clock.Seconds()
	seconds.Solve, seconds.Audit = r.components.solver.Clock.Seconds(), r.components.auditor.Clock.Seconds()
	seconds.Total = time.Since(began).Seconds()
	return r.result, r.method, err
}

func newRun(ctx context.Context, p *problem.Problem, c Components, s Settings, began time.Time) (r *run, err error) {
	if err := s.validate(); err != nil {
		return nil, err
	}
	r = &run{settings: s, result: &Result{Format: format, Settings: s, Iterations: []Iteration{}}}
	if s.TimeLimit > 0 {
		r.deadline = began.Add(duration(s.TimeLimit))
	}
	if r.components, err = bind(ctx, c, &r.settings, p.Outcomes); err != nil {
		return nil, err
	}
	progress.Reportf(ctx, "examining the table")
	if err := r.load(ctx, p, nil); err != nil {
		return nil, err
	}
	m := r.method
	if s.MinRows > m.table.Size() {
		r.warn(fmt.Sprintf("min-rows is %d, but the table has %d rows; every model uses them all", s.MinRows, m.table.Size()))
	}
	for _, c := range m.goals.Learned {
		if c.Equality() && m.rules.audited {
			r.warn(fmt.Sprintf("%s: no interval fits inside the equality %q, so no answer can be supported; give a range", c.Place, c.Name))
		}
	}
	if r.tradeOff != nil {
		m = r.tradeOff.share(m)
		m.rules.starts += len(s.From) // A resumed run begins at its knee, which is no end.
		m.rules.rowStarts += len(s.From)
	} else if s.FrontPoints > 0 {
		r.warn("front-points has no effect, since the problem has one objective; list two or three under `objectives`")
	}
	r.starts, err = chooseStarts(m, 0, s.From)
	return r, err
}

// load sets the method up for a problem's rows.
func (r *run) load(ctx context.Context, p *problem.Problem, earlier *dataset.Table) error {
	m, err := newMethod(ctx, p, &r.settings, r.components, r.deadline, earlier)
	if err != nil {
		return err
	}
	if earlier != nil && m.table.Inputs() != earlier.Inputs() {
		return fault.Inputf("the refreshed problem must have the same columns and categories; make it with Append")
	}
	if r.tradeOff, err = newTradeOff(m); err != nil {
		return err
	}
	r.method = m
	if r.warn(m.table.Problem.Warnings...); m.sheet != nil {
		r.warn(m.sheet.Warnings...)
	}
	return nil
}

// announce says that a search begins, and after each of its iterations how far it is.
func (r *run) announce(ctx context.Context, search string) {
	progress.Reportf(ctx, "%s", search)
	observe := r.result.Settings.Observe // The run's own copy of the settings is the one that changes.
	r.settings.Observe = func(i Iteration) {
		best := "no answer yet"
		if c := accepted(r.candidates.Best()); c != nil && r.tradeOff != nil {
			best = "some designs found"
		} else if c != nil {
			best = fmt.Sprintf("best so far %.6g", c.Point.Objective)
		}
		active := slices.DeleteFunc(slices.Clone(r.starts), func(s *start) bool { return !s.active() })
		progress.Reportf(ctx, "%s: iteration %d, %d of %d starts ended, %s", search, len(r.result.Iterations), len(r.starts)-len(active), len(r.starts), best)
		if observe != nil {
			observe(i)
		}
	}
}

// halt stops the run from outside the starts, and passes on the error.
func (r *run) halt(reason Stop, err error) error {
	r.result.Stop, r.halted = reason, true
	for _, s := range r.starts {
		s.record.Stop = cmp.Or(s.record.Stop, reason)
	}
	return err
}

func (r *run) warn(warnings ...string) {
	for _, warning := range warnings {
		if !slices.Contains(r.result.Warnings, warning) {
			r.result.Warnings = append(r.result.Warnings, warning)
		}
	}
}

package core

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/dcl-project/dcl/core/problem"
	"github.com/dcl-project/dcl/internal/fault"
	"github.com/dcl-project/dcl/sdk"
)

// grace is how long calls under way may go on after the time limit, so that a
// solver's best point can still be audited.
const grace = 2 * time.Second

var errTimeLimit = errors.New("the time limit was reached")

// A run is the state of one call of Solve.
type run struct {
	settings         Settings
	learner, auditor fitter
	region           part[sdk.Region]
	solver           part[sdk.Solver]
	deadline         time.Time
	clock            struct{ learn, region, solve, audit stopwatch }

	// These follow from the rows.
	*table
	goals
	sizes          sizes
	risk           float64
	objectiveScale float64
	ranking        func() []rankedRow
	wholeAudits    []sharedAudit

	starts     []*start
	candidates []*candidate
	// global waits for the models that iterates are compared with, or is nil.
	global func() ([]*surrogate, error)
	result *Result
}

// Solve optimises a problem.
//
// Ending the context is no error: the result then holds the best answer so far.
// After a fault in a component, Solve returns the error together with the
// result so far. The result is nil only if the run could not begin.
func Solve(ctx context.Context, p *problem.Problem, c Components, s Settings) (*Result, error) {
	began := time.Now()
	r, err := newRun(p, c, s)
	if err != nil {
		return nil, err
	}
	limited, cancel := context.WithCancel(ctx)
	defer cancel()
	if s.TimeLimit > 0 {
		r.deadline = began.Add(duration(s.TimeLimit))
		limited, cancel = context.WithDeadlineCause(limited, r.deadline.Add(grace), errTimeLimit)
		defer cancel()
	}
	r.result.Seconds.Setup = time.Since(began).Seconds()

	err = r.search(limited)
	switch {
	case err == nil:
	case ctx.Err() != nil:
		err = r.halt(StopInterrupted, nil)
	case errors.Is(err, errTimeLimit) || limited.Err() != nil:
		err = r.halt(StopTime, nil)
	default:
		err = r.halt(StopFault, err)
	}
	r.conclude()
	if s.Keep {
		err = cmp.Or(err, r.trace(ctx, err == nil && ctx.Err() == nil))
	}
	seconds := &r.result.Seconds
	seconds.Learn, seconds.Region = r.clock.learn.seconds(), r.clock.region.seconds()
	seconds.Solve, seconds.Audit = r.clock.solve.seconds(), r.clock.audit.seconds()
	seconds.Total = time.Since(began).Seconds()
	return r.result, err
}

func newRun(p *problem.Problem, c Components, s Settings) (*run, error) {
	if err := s.validate(); err != nil {
		return nil, err
	}
	r := &run{settings: s, result: &Result{Format: format, Settings: s, Iterations: []Iteration{}}}
	if err := r.load(p); err != nil {
		return nil, err
	}
	if err := r.bind(c); err != nil {
		return nil, err
	}
	r.warn(p.Warnings...)
	if s.MinRows > r.size() {
		r.warn(fmt.Sprintf("min-rows is %d, but the table has %d rows; every model uses them all", s.MinRows, r.size()))
	}
	for _, q := range r.learned {
		if q.equality() && s.audited() {
			r.warn(fmt.Sprintf("%s: no interval fits inside the equality %q, so no answer can be supported; give a range", q.Place, q.Name))
		}
	}
	return r, r.chooseStarts()
}

// load derives all that follows from a problem's rows.
func (r *run) load(p *problem.Problem) (err error) {
	if rows := p.Data.X.Rows; rows < leastRows {
		return fault.Inputf("%s has %d complete rows, too few to train and test a model; give at least %d, and better ten for each variable",
			p.Data.Source, rows, leastRows)
	}
	r.table = newTable(p, !r.settings.paper())
	r.sizes = newSizes(&r.settings, r.size(), r.inputs)
	r.objectiveScale = positive(deviation(r.values(r.Objective, r.survey)))
	r.ranking, r.wholeAudits = sync.OnceValue(r.rankRows), make([]sharedAudit, r.outcomes)
	r.goals, err = newGoals(r.table)
	r.risk = r.sharedRisk()
	return err
}

// halt stops the run from outside the starts, and passes on the error.
func (r *run) halt(reason Stop, err error) error {
	r.result.Stop = reason
	for _, s := range r.starts {
		s.Stop = cmp.Or(s.Stop, reason)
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

// A stopwatch sums spans of time from several goroutines.
type stopwatch struct{ total atomic.Int64 }

func (w *stopwatch) since(began time.Time) { w.total.Add(int64(time.Since(began))) }

func (w *stopwatch) seconds() float64 { return time.Duration(w.total.Load()).Seconds() }

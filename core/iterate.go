package core

import (
	"context"
	"errors"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/dcl-project/dcl/core/internal/audit"
	"github.com/dcl-project/dcl/core/internal/candidate"
	"github.com/dcl-project/dcl/core/internal/dataset"
	"github.com/dcl-project/dcl/core/internal/stopping"
	"github.com/dcl-project/dcl/core/internal/subproblem"
	"github.com/dcl-project/dcl/core/internal/surrogate"
	"github.com/dcl-project/dcl/sdk"
)

// errNoPoint is the result of a subproblem in which the solver found no feasible point.
var errNoPoint = errors.New("the subproblem has no feasible point")

// A start is one run of Algorithm 1 from one point. Starts share nothing that
// changes while they advance, so their order cannot affect the result.
type start struct {
	record Start
	number int
	rng    *rand.Rand
	// method is nil, for the run's own, unless the start seeks an alternative or a point of a front.
	method *method
	// borrowed, if not nil, is an earlier step whose models and region serve for the next iteration.
	borrowed *candidate.Step
	// x is the iterate, and finding its audit, if any.
	x       []float64
	finding *audit.Finding
	path    stopping.Path
	// models are the latest, and warm the next fits.
	models []*surrogate.Model
	// added is as in [subproblem.Relaxation].
	added [][2]float64
	// latest is the latest subproblem, and status the solver's on it.
	latest subproblem.Relaxation
	status sdk.Status
	// empty reports that the start ended because its region held no point at all.
	empty bool
	// notes are warnings that the run has yet to collect.
	notes []string
}

// iterate is the body of the loop in Algorithm 1 of Öztekin, Öztoprak and Birbil,
// "Optimization with Dynamic Constraint Learning". It returns the trial point,
// or nil if the start stopped without one.
func (s *start) iterate(ctx context.Context, m *method, near *dataset.Neighbourhood) (*candidate.Candidate, error) {
	// Construct a local dataset around the iterate, and fit a local surrogate to it.
	if err := s.learn(ctx, m, near); err != nil {
		return nil, err
	}
	// Terminate if the surrogate is not accurate enough.
	if s.inaccurate(m.settings.ModelTol) {
		s.record.Stop = StopInaccurate
		return nil, nil
	}
	// Define a trust region from the geometry of the local dataset.
	region, err := m.region.Build(ctx, m.table, near.Center, surrogate.Samples(s.models), s.rng.Uint64())
	if err != nil {
		return nil, err
	}
	// Compute a trial point by solving the local subproblem.
	trial, err := s.solve(ctx, m, near.Center, region)
	if trial == nil {
		return nil, err
	}
	return s.move(ctx, m, trial)
}

// retry is an iteration on the borrowed step's models, which are the start's.
func (s *start) retry(ctx context.Context, m *method) (*candidate.Candidate, error) {
	step := s.borrowed
	s.borrowed = nil
	trial, err := s.solve(ctx, m, s.x, step.Relaxation.Region)
	if trial == nil {
		return nil, err
	}
	trial.Step.Center, s.x = step.Center, step.Center
	return s.move(ctx, m, trial)
}

// move ends an iteration, and returns its trial point.
func (s *start) move(ctx context.Context, m *method, trial *candidate.Candidate) (*candidate.Candidate, error) {
	// The paper moves there. An audit may choose a point on the way instead.
	next, err := m.rules.acceptance.Next(ctx, m.judge, trial, candidate.History{Added: s.added, Finding: s.finding, Best: s.path.Best})
	if err != nil {
		return nil, err
	}
	// Terminate if the step is short, or by another rule.
	s.record.Stop = s.stop(ctx, m, next)
	s.x, s.finding = next.Point.X, next.Finding
	return trial, nil
}

// learn fits a local model of each outcome, by Algorithm 2.
func (s *start) learn(ctx context.Context, m *method, near *dataset.Neighbourhood) error {
	defer m.trainer.Learner.Clock.Since(time.Now())
	models, err := m.rules.selection.SelectAll(ctx, m.trainer, near, s.models, s.rng)
	if err == nil {
		s.models = models
	}
	return err
}

func (s *start) inaccurate(tolerance float64) bool {
	return tolerance > 0 && slices.ContainsFunc(s.models, func(m *surrogate.Model) bool { return m.TestError > tolerance })
}

// solve returns the subproblem's solution as a candidate. Without one, it stops
// the start if the solver ran out of time, and otherwise returns errNoPoint.
func (s *start) solve(ctx context.Context, m *method, center []float64, region []sdk.Set) (*candidate.Candidate, error) {
	relaxation := subproblem.Relaxation{Start: center, Models: s.models, Region: region, Added: s.added, Penalty: m.settings.Penalty}
	if m.rules.oneSolve && len(m.ranking()) > 0 {
		relaxation.Start = m.table.X.Row(m.ranking()[0].Row)
	}
	sub := m.domain.Relax(relaxation)
	solution, err := m.solver.Solve(ctx, sub, s.rng.Uint64())
	if s.latest, s.status = relaxation, solution.Status; s.status == sdk.StatusLimit && solution.Message != "" {
		s.notes = append(s.notes, "solver "+m.solver.Component.Info.Name+": "+solution.Message)
	}
	switch {
	case err != nil:
		return nil, err
	case solution.X != nil:
		return candidate.Trial(m.domain, candidate.Step{Center: center, Relaxation: relaxation, Subproblem: &sub.Subproblem, Solution: solution}), nil
	case solution.Status == sdk.StatusLimit:
		s.record.Stop = StopSolverLimit
		return nil, nil
	}
	return nil, errNoPoint
}

// stop adds a point to the path, and returns the rule that ends the start there, or "".
func (s *start) stop(ctx context.Context, m *method, next *candidate.Candidate) Stop {
	relaxed := next.Step.Local.Slack > 0
	s.path.Add(stopping.Iterate{Point: next.Point, Relaxed: relaxed, Tightened: next.Finding != nil && !next.Point.Accepted() && !relaxed},
		m.settings.StallTol, m.goals.ObjectiveScale)
	state := stopping.State{Table: m.table, Goals: m.goals, Trainer: m.trainer, Path: &s.path, From: s.x, Models: s.models}
	if next.Source == candidate.Iterate {
		state.Local = next.Step.Local.Estimates
	}
	state.Stopped = func() bool { return s.stopped(ctx, m, next) }
	for _, rule := range m.rules.stops {
		if rule.Met(state) {
			return rule.reason
		}
	}
	return ""
}

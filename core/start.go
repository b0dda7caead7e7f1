package core

import (
	"context"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/dcl-project/dcl/sdk"
)

// A start is one run of Algorithm 1 from one point. Starts share nothing that
// changes while they advance, so their order cannot affect the result.
type start struct {
	*run
	Start
	number int
	rng    *rand.Rand
	x      []float64
	// models and auditors are those of the last iteration, to warm the next fits.
	models, auditors []*surrogate
	tight            tightening
	path             []*candidate
	progress         progress
	// notes are warnings that the run has yet to collect.
	notes []string
}

// A step is a solved subproblem with all that went into it.
type step struct {
	center   []float64
	models   []*surrogate
	sub      *sdk.Subproblem
	solution sdk.Solution
}

// iterate is the body of Algorithm 1's loop. It returns the new iterate, or nil
// if the start stopped without one.
func (s *start) iterate(ctx context.Context) (*candidate, error) {
	near, least := s.around(s.x), 0
	var trial step
	for attempt := 0; trial.solution.X == nil; attempt++ {
		var err error
		if attempt > 0 {
			if near, least, err = s.grow(ctx, near, len(support(s.models).rows)); near == nil {
				return nil, err
			}
		}
		if err = s.fit(ctx, near, least); err != nil {
			return nil, err
		}
		if s.inaccurate() {
			s.Stop = StopInaccurate
			return nil, nil
		}
		if trial, err = s.step(ctx, near.center); err != nil {
			return nil, err
		}
		if trial.solution.X == nil && trial.solution.Status == sdk.StatusLimit {
			s.Stop = StopSolverLimit
			return nil, nil
		}
	}
	next := s.candidateOf(trial)
	if err := s.audit(ctx, next, s.auditors); err != nil {
		return nil, err
	}
	s.tighten(next)
	var err error
	if next.retreat, err = s.backtrack(ctx, next); err != nil {
		return nil, err
	}
	reached := next
	if next.retreat != nil && next.retreat.accepted() {
		reached = next.retreat
	}
	s.Stop = s.stopping(reached)
	s.x, s.auditors, s.path = reached.x, reached.auditors, append(s.path, reached)
	return next, nil
}

// fit learns a local model of each outcome.
func (s *start) fit(ctx context.Context, near *neighbourhood, least int) (err error) {
	defer s.clock.learn.since(time.Now())
	models := make([]*surrogate, s.outcomes)
	for j := range models {
		if models[j], err = near.learn(ctx, j, least, warmOf(s.models, j), s.rng); err != nil {
			return err
		}
	}
	s.models = models
	return nil
}

// step builds the trust region and solves the subproblem in it.
func (s *start) step(ctx context.Context, center []float64) (step, error) {
	sets, err := s.trustRegion(ctx, center, support(s.models), s.rng.Uint64())
	if err != nil {
		return step{}, err
	}
	from := center
	if s.settings.Global && len(s.ranking()) > 0 { // Its one solve deserves the best start that there is.
		from = s.Data.X.Row(s.ranking()[0].row)
	}
	trial := step{center: center, models: s.models, sub: s.relaxed(from, s.models, sets, s.tight)}
	trial.solution, err = s.solve(ctx, trial.sub, s.rng.Uint64())
	if message := trial.solution.Message; message != "" && trial.solution.Status == sdk.StatusLimit {
		s.notes = append(s.notes, "solver "+s.solver.info.Name+": "+message)
	}
	return trial, err
}

// candidateOf evaluates the local models at a solver's point.
func (s *start) candidateOf(trial step) *candidate {
	c := &candidate{x: s.snap(trial.solution.X), source: "iterate", step: &trial}
	c.record = Iteration{
		Start: s.number, Step: len(s.path), X: s.decode(c.x), Models: map[string]Fit{},
		Subproblem: Subproblem{trial.solution.Rows, trial.solution.Columns, string(trial.solution.Status)},
	}
	local := make([]Estimate, s.outcomes)
	for j, model := range trial.models {
		mean, margin := model.Mean.Eval(c.x), model.margin(c.x)-model.width
		margins := [2]float64{margin + model.added(s.tight[j][0]), margin + model.added(s.tight[j][1])}
		local[j] = Estimate{clip(mean, model.binary), clip(mean-margins[0], model.binary), clip(mean+margins[1], model.binary)}
		fit := Fit{Rows: len(model.rows), Degree: model.Degree, TrainError: model.trainError, TestError: model.testError, Predicted: local[j].Predicted}
		if end := slices.Index(s.ends[j][:], true); end >= 0 {
			fit.Margin = margins[end]
		}
		c.record.Models[s.Outcomes[j].Name] = fit
	}
	s.judge(c, local, Unchecked)
	c.record.Objective, c.record.Slack = c.objective, c.slack
	return c
}

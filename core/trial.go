package core

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/dcl-project/dcl/internal/fault"
	"github.com/dcl-project/dcl/sdk"
	"github.com/dcl-project/dcl/sdk/lower"
)

// trustRegion asks the region for the sets that a sample supports.
func (r *run) trustRegion(ctx context.Context, center []float64, s sample, seed uint64) ([]sdk.Set, error) {
	defer r.clock.region.since(time.Now())
	x, done := lend(r.region.impl, r.Data.X, s.rows)
	defer done()
	req := sdk.RegionRequest{
		X: x, Y: r.Data.Y.Select(s.rows), Weights: s.weights,
		Center: center, Seed: seed, Options: r.region.options,
	}
	sets, err := r.region.impl.Build(ctx, req)
	if err != nil {
		return nil, err
	}
	return sets, r.region.blame("Build", req.Check(sets))
}

// solve hands a subproblem to the solver in the form that it takes, and
// verifies the point that comes back.
func (r *run) solve(ctx context.Context, sub *sdk.Subproblem, seed uint64) (sdk.Solution, error) {
	defer r.clock.solve.since(time.Now())
	req := sdk.SolveRequest{Subproblem: sub, TimeLimit: r.solveLimit(), Seed: seed, Options: r.solver.options}
	var lowered *lower.Lowered
	if !r.solver.info.Structured {
		var err error
		if lowered, err = lower.Flatten(sub); errors.Is(err, lower.ErrInfeasible) {
			return sdk.Solution{Status: sdk.StatusInfeasible}, nil
		} else if err != nil {
			return sdk.Solution{}, fmt.Errorf("cannot lower the subproblem for solver %s: %w", r.solver.info.Name, err)
		}
		req.Subproblem, req.Program = nil, lowered.Program
	}
	solution, err := r.solver.impl.Solve(ctx, req)
	if err == nil {
		err = r.solver.blame("Solve", req.Check(solution))
	}
	switch {
	case err != nil:
		return sdk.Solution{}, err
	case solution.Status == sdk.StatusUnbounded:
		return sdk.Solution{}, r.unbounded()
	case len(solution.X) == 0:
		solution.X = nil
		return solution, nil
	case lowered != nil:
		solution.X = lowered.Point(solution.X)
		solution.Rows, solution.Columns = len(req.Program.Rows)+len(req.Program.Nonlinear), len(req.Program.Columns)
	}
	if err := sub.Verify(solution.X); err != nil {
		return sdk.Solution{}, r.solver.blame("Solve", fmt.Errorf("its point is infeasible: %w", err))
	}
	return solution, nil
}

// unbounded words a solver's claim that the objective falls for ever. Every
// input is bounded, so only an objective with a pole can do that.
func (r *run) unbounded() error {
	if _, _, linear := r.Objective.Linear(r.inputs + r.outcomes); linear {
		return r.solver.blame("Solve", errors.New("it calls a subproblem unbounded whose inputs are all bounded"))
	}
	return fault.Inputf("%s: the objective has no limit within the bounds, as where a divisor or the argument of log reaches 0; narrow min and max to keep it finite", r.Name)
}

// solveLimit returns the time that one subproblem may take, or zero for any.
func (r *run) solveLimit() time.Duration {
	limit := duration(r.settings.SolveTimeLimit)
	if r.deadline.IsZero() {
		return limit
	}
	left := max(time.Until(r.deadline), time.Millisecond)
	if limit == 0 {
		return left
	}
	return min(limit, left)
}

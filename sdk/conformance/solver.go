package conformance

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/dcl-project/dcl/sdk"
	"github.com/dcl-project/dcl/sdk/lower"
)

type solverSuite struct {
	solver  sdk.Solver
	info    sdk.Info
	options sdk.Options
}

func (s solverSuite) checks() []check {
	var checks []check
	for _, known := range knownOptima() {
		checks = append(checks, check{known.name, func(ctx context.Context) error { return s.finds(ctx, known) }})
	}
	for _, known := range penalised() {
		checks = append(checks, check{known.name, func(ctx context.Context) error { return s.bearsPenalties(ctx, known) }})
	}
	return append(checks,
		check{"infeasible", s.seesInfeasibility},
		check{"unbounded", s.seesUnboundedness},
		check{"determinism", s.deterministic},
		check{"time limit", s.keepsTimeLimit},
		check{"cancellation", s.stopsWhenCancelled})
}

// solve returns a solution whose objective the solver has reported rightly.
func (s solverSuite) solve(ctx context.Context, sub *sdk.Subproblem, limit time.Duration) (sdk.Solution, error) {
	solution, err := s.call(ctx, sub, limit, reportsItsObjective)
	if err == nil && len(solution.X) > 0 {
		solution.Objective = sub.Objective.Eval(solution.X)
	}
	return solution, err
}

// call does as the host does: it puts the subproblem in the form that the solver takes,
// checks the reply, and verifies the point. The solution is in the subproblem's terms.
func (s solverSuite) call(ctx context.Context, sub *sdk.Subproblem, limit time.Duration, check func(sdk.SolveRequest, sdk.Solution) error) (sdk.Solution, error) {
	task, err := lower.For(s.info, sub)
	if err != nil {
		return sdk.Solution{}, err
	}
	req := task.Request
	req.TimeLimit, req.Seed, req.Options = limit, 1, s.options
	solution, err := s.solver.Solve(ctx, req)
	if err == nil {
		err = check(req, solution)
	}
	if err != nil || len(solution.X) == 0 {
		return solution, err
	}
	solution = task.Solution(solution)
	if err := sub.Verify(solution.X); err != nil {
		return solution, fmt.Errorf("its point is infeasible: %w", err)
	}
	return solution, nil
}

func reportsItsObjective(req sdk.SolveRequest, solution sdk.Solution) error {
	if err := req.Check(solution); err != nil || len(solution.X) == 0 {
		return err
	}
	const reportTolerance = 1e-4 // Only rounding should part the two.
	if objective := objectiveAt(req, solution.X); math.Abs(solution.Objective-objective) > reportTolerance*(1+math.Abs(objective)) {
		return fmt.Errorf("it reports the objective %v, but its point has %v", solution.Objective, objective)
	}
	return nil
}

func objectiveAt(req sdk.SolveRequest, x []float64) float64 {
	if req.Program == nil {
		return req.Subproblem.Objective.Eval(x)
	}
	sum := req.Program.Offset
	for j, cost := range req.Program.Cost {
		sum += cost * x[j]
	}
	return sum
}

func (s solverSuite) accepts(features ...sdk.Feature) error {
	for _, feature := range features {
		if !slices.Contains(s.info.Features, feature) {
			return skip(fmt.Sprintf("it does not accept the feature %q", feature))
		}
	}
	return nil
}

func (s solverSuite) finds(ctx context.Context, known knownOptimum) error {
	if err := s.accepts(known.needs...); err != nil {
		return err
	}
	solution, err := s.solve(ctx, &known.Subproblem, 6*patience)
	if err != nil {
		return err
	}
	return known.judge(solution)
}

// bearsPenalties solves through [lower.Settle], as the host does, and judges the
// objective without the penalty.
func (s solverSuite) bearsPenalties(ctx context.Context, known knownOptimum) error {
	if err := s.accepts(known.needs...); err != nil {
		return err
	}
	for _, penalty := range []float64{1e4, 1e10, 1e14} {
		sub := known.Subproblem
		sub.Objective = sdk.Add(known.Objective, sdk.Mul(sdk.Const(penalty), slack))
		solution, err := lower.Settle(&sub, func(sub *sdk.Subproblem) (sdk.Solution, error) {
			return s.call(ctx, sub, 6*patience, sdk.SolveRequest.Check)
		})
		if err == nil && len(solution.X) > 0 {
			solution.Objective = known.Objective.Eval(solution.X)
		}
		if err = cmp.Or(err, known.judge(solution)); err != nil {
			return fmt.Errorf("with a penalty of %g: %w", penalty, err)
		}
	}
	return nil
}

func (known knownOptimum) judge(solution sdk.Solution) error {
	const optimumTolerance = 1e-3 // Loose, since solvers stop at gaps of their own.
	missed := math.Abs(solution.Objective-known.objective) > optimumTolerance*(1+math.Abs(known.objective))
	switch {
	case len(solution.X) == 0:
		return fmt.Errorf("the status is %q with no point, but the optimum is %.6g", solution.Status, known.objective)
	case missed && solution.Status == sdk.StatusOptimal:
		return fmt.Errorf("it calls %.6g optimal, but the optimum is %.6g; a point not proved globally optimal has the status %q",
			solution.Objective, known.objective, sdk.StatusLocal)
	case missed && known.convex:
		return fmt.Errorf("it stops at %.6g, but the only local optimum is %.6g", solution.Objective, known.objective)
	}
	return nil
}

func (s solverSuite) seesInfeasibility(ctx context.Context) error {
	solution, err := s.solve(ctx, infeasible(), 6*patience)
	if err == nil && solution.Status != sdk.StatusInfeasible && solution.Status != sdk.StatusNotFound {
		return fmt.Errorf("the status is %q, but no point is feasible", solution.Status)
	}
	return err
}

func (s solverSuite) seesUnboundedness(ctx context.Context) error {
	solution, err := s.solve(ctx, unbounded(), 6*patience)
	if err == nil && solution.Status != sdk.StatusUnbounded && solution.Status != sdk.StatusLimit {
		return fmt.Errorf("the status is %q, but the objective has no lower bound", solution.Status)
	}
	return err
}

func (s solverSuite) deterministic(ctx context.Context) error {
	return repeatable(ctx, tied, func(ctx context.Context, sub *sdk.Subproblem) (sdk.Solution, error) {
		return s.solve(ctx, sub, 0)
	})
}

func (s solverSuite) keepsTimeLimit(ctx context.Context) error {
	const limit = 200 * time.Millisecond
	if err := s.accepts(sdk.FeatureInteger); err != nil {
		return err
	}
	err := within(ctx, limit+patience, func(ctx context.Context) error {
		solution, err := s.solve(ctx, marketSplit(), limit)
		if err == nil && solution.Status == sdk.StatusInfeasible {
			return errors.New("it calls a feasible subproblem infeasible when time runs out")
		}
		return err
	})
	if errors.Is(err, errOverdue) {
		return fmt.Errorf("it was still busy %v after a time limit of %v", patience, limit)
	}
	return err
}

// stopsWhenCancelled sets a time limit as the host would, since many solver
// libraries cannot be interrupted.
func (s solverSuite) stopsWhenCancelled(ctx context.Context) error {
	solve := func(sub *sdk.Subproblem) func(context.Context) error {
		return func(ctx context.Context) error {
			_, err := s.solve(ctx, sub, patience/5)
			return err
		}
	}
	long := tied(0)
	if s.accepts(sdk.FeatureInteger) == nil {
		long = marketSplit()
	}
	return cancellable(ctx, solve(long), solve(tied(0)))
}

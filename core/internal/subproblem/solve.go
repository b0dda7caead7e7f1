package subproblem

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/dcl-project/dcl/core/internal/component"
	"github.com/dcl-project/dcl/internal/fault"
	"github.com/dcl-project/dcl/sdk"
	"github.com/dcl-project/dcl/sdk/lower"
)

// A Solver solves the subproblems of one domain.
type Solver struct {
	Domain    Domain
	Component component.Bound[sdk.Solver]
	// TimeLimit is for one subproblem, and Deadline for all. Zero means none.
	TimeLimit time.Duration
	Deadline  time.Time
	// Seed is for the searches that only ask whether a point exists.
	Seed uint64
	// Finite, if not nil, lists every design. They are then tried in place of the component.
	Finite *Finite
	// nearby is as in [sdk.SolveRequest].
	nearby bool
}

// Nearby returns the solver for small changes to a subproblem that is solved already.
func (s Solver) Nearby() *Solver {
	s.nearby = true
	return &s
}

// Solve returns a verified solution of a subproblem. Without a point, its X is nil.
func (s *Solver) Solve(ctx context.Context, sub *Subproblem, seed uint64) (sdk.Solution, error) {
	began := time.Now()
	defer s.Component.Clock.Since(began)
	if s.Finite != nil {
		return s.Domain.enumerate(ctx, s.Finite, sub)
	}
	var spent time.Duration
	return lower.Settle(&sub.Subproblem, func(settling *sdk.Subproblem) (sdk.Solution, error) {
		defer func() { spent = time.Since(began) }()
		return s.call(ctx, sdk.SolveRequest{
			Subproblem: settling, TimeLimit: s.timeLeft(spent), Seed: seed, Options: s.Component.Options, Gap: sub.gap, Nearby: s.nearby,
		})
	})
}

// call hands a subproblem to the solver in the form that it takes, and verifies
// the point that comes back.
func (s *Solver) call(ctx context.Context, req sdk.SolveRequest) (sdk.Solution, error) {
	solver, sub := s.Component, req.Subproblem
	for _, set := range sub.Sets {
		// A region may need a feature only under some options, and so not declare it.
		if forms, features := sdk.Needs(set); len(forms) > 0 {
			if err := component.Accepts(solver.Info, "the region, with these options,", features); err != nil {
				return sdk.Solution{}, err
			}
		}
	}
	if err := acceptsComposites(solver.Info, sub); err != nil {
		return sdk.Solution{}, err
	}
	task, err := lower.For(solver.Info, sub)
	if errors.Is(err, lower.ErrInfeasible) {
		return sdk.Solution{Status: sdk.StatusInfeasible}, nil
	} else if err != nil {
		return sdk.Solution{}, fmt.Errorf("cannot lower the subproblem for solver %s: %w", solver.Info.Name, err)
	}
	req.Subproblem, req.Program = task.Request.Subproblem, task.Request.Program
	solution, err := solver.Impl.Solve(ctx, req)
	if err == nil {
		err = solver.Blame("Solve", req.Check(solution))
	}
	switch {
	case err != nil:
		return sdk.Solution{}, err
	case solution.Status == sdk.StatusUnbounded:
		return sdk.Solution{}, s.unbounded()
	}
	if solution = task.Solution(solution); solution.X == nil {
		return solution, nil
	}
	if err := sub.Verify(solution.X); err != nil {
		return sdk.Solution{}, solver.Blame("Solve", fmt.Errorf("its point is infeasible: %w", err))
	}
	return solution, nil
}

// acceptsComposites reports a feature that a composite needs and the solver lacks. A learner
// cannot always declare it: what lowering makes of a composite depends on its parts and on the bounds.
func acceptsComposites(solver sdk.Info, sub *sdk.Subproblem) error {
	if component.Accepts(solver, "", []sdk.Feature{sdk.FeatureInteger, sdk.FeatureNonlinear}) == nil {
		return nil
	}
	check := func(who string, part sdk.Subproblem) error {
		return component.Accepts(solver, who, needsWithin(sub, part))
	}
	var err error
	for _, s := range sub.Surrogates {
		if _, ok := s.F.(*sdk.Composite); ok && err == nil {
			err = check("the composite model of "+sub.Variables[s.Output].Name, sdk.Subproblem{Surrogates: []sdk.Surrogate{s}})
		}
	}
	for _, set := range sub.Sets {
		if forms, _ := sdk.Needs(set); slices.Contains(forms, sdk.FormComposite) && err == nil {
			err = check("the composite function of the region", sdk.Subproblem{Sets: []sdk.Set{set}})
		}
	}
	return err
}

// needsWithin lowers some surrogates or sets alone, within the bounds that a subproblem gives
// its variables, and returns the features of that program.
func needsWithin(sub *sdk.Subproblem, part sdk.Subproblem) (needs []sdk.Feature) {
	part.Variables, part.Objective = sub.Variables, sdk.Const(0)
	for _, set := range sub.Sets {
		least, most := set.Bounds()
		part.Sets = append(part.Sets, &sdk.Box{Lower: least, Upper: most})
	}
	for _, c := range sub.Constraints {
		if _, _, linear := c.Expr.Linear(len(sub.Variables)); linear && len(c.Expr.Variables()) == 1 {
			part.Constraints = append(part.Constraints, c)
		}
	}
	flat, err := lower.Flatten(&part)
	if err != nil {
		return nil // Lowering the whole subproblem reports it.
	}
	if slices.ContainsFunc(flat.Program.Columns, func(v sdk.Variable) bool { return v.Integer }) {
		needs = append(needs, sdk.FeatureInteger)
	}
	if len(flat.Program.Nonlinear) > 0 {
		needs = append(needs, sdk.FeatureNonlinear)
	}
	return needs
}

// unbounded words a solver's claim that the objective falls for ever. Every
// input is bounded, so only an objective with a pole can do that.
func (s *Solver) unbounded() error {
	t := s.Domain.Table
	if _, _, linear := s.Domain.Goals.Objective.Linear(t.Inputs() + t.Outcomes()); linear {
		return s.Component.Blame("Solve", errors.New("it calls a subproblem unbounded whose inputs are all bounded"))
	}
	return fault.Inputf("%s: the objective has no limit within the bounds, as where a divisor or the argument of log reaches 0; narrow min and max to keep it finite", t.Problem.Name)
}

// timeLeft returns the time that a subproblem may still take, or zero for any.
func (s *Solver) timeLeft(spent time.Duration) time.Duration {
	own := max(s.TimeLimit-spent, min(s.TimeLimit, time.Millisecond))
	if s.Deadline.IsZero() {
		return own
	}
	left := max(time.Until(s.Deadline), time.Millisecond)
	if own == 0 {
		return left
	}
	return min(own, left)
}

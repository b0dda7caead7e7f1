package front

import (
	"context"
	"slices"

	"golang.org/x/sync/errgroup"
	"gonum.org/v1/gonum/floats"

	"github.com/dcl-project/dcl/core/internal/candidate"
	"github.com/dcl-project/dcl/core/internal/subproblem"
)

// Sketch solves for each aim on the models of the iterate that is best for it, so many at once.
func (o *Objectives) Sketch(ctx context.Context, solver *subproblem.Solver, pool candidate.Pool, workers int) Sketch {
	return func(aims []Aim) ([][]float64, error) {
		iterates, designs := o.Designs(slices.DeleteFunc(slices.Clone(pool), func(c *candidate.Candidate) bool {
			return c.Step == nil || c.Models()[0].Table != o.table
		}))
		promised := make([][]float64, len(aims))
		group, ctx := errgroup.WithContext(ctx)
		group.SetLimit(workers)
		for k := 0; k < len(aims) && len(designs) > 0; k++ {
			group.Go(func() error {
				from, s := iterates[least(designs, func(d Design) float64 { return aims[k].Score(d.Costs) })], *solver
				relaxation := from.Step.Relaxation
				s.Domain.Goals, relaxation.Start = o.Goals(aims[k]), inwards(from.Point.X, iterates)
				solution, err := s.Solve(ctx, s.Domain.Relax(relaxation), s.Seed)
				if err != nil || solution.X == nil {
					return err
				}
				trial := candidate.Trial(s.Domain, candidate.Step{Relaxation: relaxation, Solution: solution})
				if trial.Point.Shortfall < rounding {
					promised[k] = o.design(trial.Point).Costs
				}
				return nil
			})
		}
		err := group.Wait()
		return slices.DeleteFunc(promised, func(costs []float64) bool { return costs == nil || !finite(costs) }), err
	}
}

// inwards moves x halfway to the mean of some candidates. An end of a front is often
// a stationary point for its neighbours' aims, which a local solver would not leave.
func inwards(x []float64, pool candidate.Pool) []float64 {
	moved := floats.ScaleTo(make([]float64, len(x)), 0.5, x)
	for _, c := range pool {
		floats.AddScaled(moved, 0.5/float64(len(pool)), c.Point.X)
	}
	return moved
}

// rounding is the miss of the learned constraints, in their deviations, that a sketch overlooks.
const rounding = 1e-3

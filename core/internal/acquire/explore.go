package acquire

import (
	"context"
	"math"
	"slices"

	"github.com/dcl-project/dcl/core/internal/constraint"
	"github.com/dcl-project/dcl/core/internal/dataset"
	"github.com/dcl-project/dcl/core/internal/numeric"
	"github.com/dcl-project/dcl/core/internal/subproblem"
	"github.com/dcl-project/dcl/core/internal/surrogate"
	"github.com/dcl-project/dcl/core/problem"
	"github.com/dcl-project/dcl/sdk"
)

const (
	// Each solve moves the learned constraints by so many deviations, in turn.
	cautious, hopeful = -1.0, 1.0
	// leastSolves are always made. More are, up to mostSolves for each experiment, while the pool is too small.
	leastSolves, mostSolves = 4, 3
	// tilt is the slope that the second solve adds to the objective, in its deviations per
	// deviation of the variables. Each later solve adds as much again.
	tilt = 0.05
)

// An Explorer holds the parts of a run that find designs. Only a solver can
// follow a nonlinear equality, or reach a corner of many constraints.
type Explorer struct {
	Around    func(center []float64) *dataset.Neighbourhood
	Selection surrogate.Selection
	Trainer   *surrogate.Trainer
	Region    subproblem.Region
	Solver    *subproblem.Solver
}

// explore adds the solutions of subproblems around a design, which have no margins and each have other goals.
func (p *pool) explore(ctx context.Context, center *design, count int) (err error) {
	planner, e := p.planner, p.planner.Explorer
	r := subproblem.Relaxation{Start: center.x}
	if r.Models, err = e.Selection.SelectAll(ctx, e.Trainer, e.Around(center.x), nil, planner.Rand); err != nil {
		return err
	}
	for _, model := range r.Models {
		model.Margin = surrogate.Margin{}
	}
	if r.Region, err = e.Region.Build(ctx, planner.Domain.Table, center.x, surrogate.Samples(r.Models), planner.Rand.Uint64()); err != nil {
		return err
	}
	for k := 0; k < leastSolves || k < mostSolves*count && len(p.designs) < 2*count+leastSolves; k++ {
		optimism := []float64{0, hopeful, cautious}[k%3]
		domain := subproblem.Domain{Table: planner.Domain.Table, Goals: planner.varied(center, optimism, tilt*float64(k))}
		solution, err := e.Solver.Solve(ctx, domain.Relax(r), planner.Rand.Uint64())
		if err != nil || solution.X == nil { // The goals change nothing that decides whether a point exists.
			return err
		}
		if err := p.add(ctx, planner.Domain.Design(solution.X)); err != nil {
			return err
		}
	}
	return nil
}

// varied returns the goals with each learned constraint loosened by so many of its
// deviations at a design, and with a slope in a random direction added to the objective.
func (p *Planner) varied(at *design, optimism, slope float64) *constraint.Goals {
	t, g := p.Domain.Table, *p.Domain.Goals
	g.Learned = slices.Clone(g.Learned)
	normals := stratified(len(at.beliefs), screeningDraws, p.Rand)
	draws := func(yield func([]float64) bool) {
		for _, point := range at.points(normals) {
			if !yield(point) {
				return
			}
		}
	}
	for i := range g.Learned {
		c := &g.Learned[i]
		shift := optimism * min(numeric.FiniteOrZero(constraint.Deviation(c.Expr, draws)), c.Scale)
		c.Cases = slices.Clone(c.Cases)
		for k := range c.Cases {
			c.Cases[k].Bound += c.Cases[k].Side * shift
		}
	}
	slope *= g.ObjectiveScale / math.Sqrt(float64(len(t.Problem.Variables)))
	for _, v := range t.Problem.Variables {
		// A term in a logarithm would make a linear subproblem nonlinear.
		if j := v.Input; slope > 0 && !v.Context && v.Type != problem.Categorical && t.Transforms.At(j).Linear() {
			g.Objective = sdk.Add(g.Objective, sdk.Mul(sdk.Const(slope*p.Rand.NormFloat64()/t.Scale[j]), sdk.Var(j)))
		}
	}
	return &g
}

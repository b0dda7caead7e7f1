package front

import (
	"slices"

	"github.com/dcl-project/dcl/core/internal/candidate"
	"github.com/dcl-project/dcl/core/internal/constraint"
	"github.com/dcl-project/dcl/core/internal/dataset"
	"github.com/dcl-project/dcl/core/internal/numeric"
	"github.com/dcl-project/dcl/internal/fault"
	"github.com/dcl-project/dcl/sdk"
)

// Objectives turns aims into goals, and candidates into designs.
type Objectives struct {
	table      *dataset.Table
	base       *constraint.Goals
	confidence float64
	// costs and each have an entry for each objective.
	costs []*sdk.Expr
	each  []*constraint.Goals
}

// NewObjectives takes the objectives of a table's problem. All goals keep the constraints and the risk of the base.
func NewObjectives(t *dataset.Table, base *constraint.Goals, confidence float64) (o *Objectives, err error) {
	o = &Objectives{table: t, base: base, confidence: confidence}
	for _, objective := range t.Problem.Objectives {
		cost := objective.Expr
		if objective.Maximize {
			cost = sdk.Mul(sdk.Const(-1), cost)
		}
		goals, err := o.minimising(cost)
		if err != nil {
			return nil, fault.Inputf("%w (the objective is %q)", err, objective.Formula)
		}
		o.costs, o.each = append(o.costs, cost), append(o.each, goals)
	}
	_, err = o.minimising(sdk.Add(o.costs...))
	return o, err
}

func (o *Objectives) minimising(cost *sdk.Expr) (*constraint.Goals, error) {
	p, goals := *o.table.Problem, *o.base
	p.Objective, p.Maximize, p.Constraints = cost, false, nil
	own, err := constraint.New(&p, o.table.Points(o.table.Survey), o.confidence, 1)
	if err != nil {
		return nil, err
	}
	goals.Objective, goals.Sense, goals.ObjectiveScale = own.Objective, own.Sense, own.ObjectiveScale
	goals.LearnedObjective, goals.Pessimism = own.LearnedObjective, own.Pessimism
	return &goals, nil
}

// Goals returns those of a search for an aim.
func (o *Objectives) Goals(aim Aim) *constraint.Goals {
	goals, _ := o.minimising(aim.Expr(o.costs)) // It is defined wherever the sum of the costs is.
	return goals
}

// Spreads returns the range of the middle half of each cost over the table, which a long tail does not stretch.
func (o *Objectives) Spreads() (spreads []float64) {
	for _, g := range o.each {
		var values []float64
		for point := range o.table.Points(o.table.Survey) {
			if v := g.Objective.Eval(point); numeric.Finite(v) {
				values = append(values, v)
			}
		}
		slices.Sort(values)
		spreads = append(spreads, numeric.Positive(values[3*len(values)/4]-values[len(values)/4], g.ObjectiveScale))
	}
	return spreads
}

// Designs returns the accepted candidates of a pool, with their costs.
func (o *Objectives) Designs(pool candidate.Pool) (accepted candidate.Pool, designs []Design) {
	for _, c := range pool {
		if d := o.design(c.Point); c.Point.Accepted() && finite(d.Costs) {
			accepted, designs = append(accepted, c), append(designs, d)
		}
	}
	return accepted, designs
}

func (o *Objectives) design(point constraint.Point) (d Design) {
	for _, g := range o.each {
		p := Scored(g, point)
		d.Costs, d.Predicted = append(d.Costs, p.Score), append(d.Predicted, p.Objective)
	}
	return d
}

func finite(costs []float64) bool { return numeric.Finite(numeric.Sum(costs)) }

// Values returns the objectives at a point, as the user wrote them. One that is undefined is zero.
func (o *Objectives) Values(p constraint.Point) (values []float64) {
	p.Objective = 0
	for k, g := range o.each {
		if values = append(values, Scored(g, p).Objective); o.table.Problem.Objectives[k].Maximize {
			values[k] = 0 - values[k]
		}
	}
	return values
}

// Scored returns a point with the objective of other goals, and with its own verdict.
func Scored(g *constraint.Goals, p constraint.Point) constraint.Point {
	// Only the objective is wanted, and a miss can take long to bound.
	alone := *g
	alone.Learned = nil
	scored := alone.Judge(p, p.Estimates)
	p.Objective, p.Score = scored.Objective, scored.Score
	return p
}

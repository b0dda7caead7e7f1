package core

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/dcl-project/dcl/core/problem"
	"github.com/dcl-project/dcl/sdk"
)

const (
	// penaltyFactor says how many deviations of the objective a deviation of
	// slack costs. It must exceed the constraint's multiplier, or the solver
	// buys slack that it does not need.
	penaltyFactor = 1000
	// caution is how many standard deviations worse than its prediction a
	// learned objective is taken to be, so that ignorance does not look like gain.
	caution = 1.0
)

// tightening holds, for each outcome, what audits have added to the margins
// below and above its prediction.
type tightening [][2]float64

// A builder assembles a subproblem.
type builder struct {
	sdk.Subproblem
}

func (b *builder) variable(v sdk.Variable, start float64) *sdk.Expr {
	b.Variables = append(b.Variables, v)
	b.Start = append(b.Start, min(max(start, v.Lower), v.Upper))
	return sdk.Var(len(b.Variables) - 1)
}

func (b *builder) require(name string, e *sdk.Expr, lower, upper float64) {
	b.Constraints = append(b.Constraints, sdk.Constraint{Name: name, Expr: e, Lower: lower, Upper: upper})
}

// domain returns the subproblem of finding any point that the problem allows
// without its outcomes, which are left free.
func (t *table) domain(center []float64, known []problem.Constraint) *builder {
	b := &builder{sdk.Subproblem{Objective: sdk.Const(0)}}
	lower, upper := t.Bounds()
	for j, name := range t.InputNames() {
		scale := positive(t.width[j], upper[j]-lower[j], math.Abs(upper[j]))
		b.variable(sdk.Variable{Name: name, Lower: lower[j], Upper: upper[j], Scale: scale}, center[j])
	}
	for j, outcome := range t.Outcomes {
		b.variable(sdk.Variable{Name: outcome.Name, Lower: math.Inf(-1), Upper: math.Inf(1), Scale: t.deviation[j]}, 0)
	}
	for _, v := range t.Variables {
		if !v.Context {
			b.restrict(v)
		}
	}
	for _, c := range known {
		b.Constraints = append(b.Constraints, c.Constraint)
	}
	return b
}

// restrict holds a decision to whole numbers, to listed values or to one category.
func (b *builder) restrict(v problem.Variable) {
	var choices, values []*sdk.Expr
	switch {
	case v.Type == problem.Categorical:
		for k := range v.Categories {
			b.Variables[v.Input+k].Integer = true
			choices = append(choices, sdk.Var(v.Input+k))
		}
	case len(v.Values) > 0:
		for _, value := range v.Values {
			choice := b.variable(sdk.Variable{Name: fmt.Sprintf("%s=%v", v.Name, value), Upper: 1, Integer: true}, 0)
			choices, values = append(choices, choice), append(values, sdk.Mul(sdk.Const(value-v.Values[0]), choice))
		}
		b.require("the values of "+v.Name, sdk.Sub(sdk.Var(v.Input), sdk.Add(values...)), v.Values[0], v.Values[0])
	default:
		b.Variables[v.Input].Integer = v.Type == problem.Integer
		return
	}
	b.require("one choice of "+v.Name, sdk.Add(choices...), 1, 1)
}

// relaxed returns the paper's relaxed subproblem, with margins:
//
//	minimise f + Σ ρᵢ·sᵢ  subject to  c(x) ≤ 0,  gᵢ(x, ŷ(x) ± margin) ≤ sᵢ,  x in the region.
func (r *run) relaxed(center []float64, models []*surrogate, sets []sdk.Set, tight tightening) *sdk.Subproblem {
	b := r.domain(center, r.known)
	b.Sets = sets
	spreads := make([]*sdk.Expr, len(models))
	for j, model := range models {
		b.Surrogates = append(b.Surrogates, sdk.Surrogate{F: model.Mean, Inputs: r.inputs, Output: r.inputs + j})
		b.Start[r.inputs+j] = finiteOrZero(model.Mean.Eval(center))
		spreads[j] = sdk.Const(0)
		if model.factor > 0 && (r.ends[j] != [2]bool{} || r.pessimism[j] != 0) {
			b.Surrogates = append(b.Surrogates, sdk.Surrogate{F: model.Spread, Inputs: r.inputs, Output: len(b.Variables)})
			spread := b.Variables[r.inputs+j]
			spread.Name = "spread of " + spread.Name
			spreads[j] = b.variable(spread, finiteOrZero(model.Spread.Eval(center)))
		}
	}
	// shifted returns e with each outcome moved to its end of the corner.
	shifted := func(e *sdk.Expr, c corner, margin func(j, end int) *sdk.Expr) *sdk.Expr {
		if !r.settings.audited() {
			return e
		}
		return e.Substitute(func(i int) *sdk.Expr {
			if j := i - r.inputs; j >= 0 && c[j] != 0 {
				return sdk.Add(sdk.Var(i), sdk.Mul(sdk.Const(float64(c[j])), margin(j, (c[j]+1)/2)))
			}
			return sdk.Var(i)
		})
	}
	objective := shifted(r.Objective, r.pessimism, func(j, _ int) *sdk.Expr { return sdk.Mul(sdk.Const(caution), spreads[j]) })
	terms := []*sdk.Expr{sdk.Mul(sdk.Const(r.sense()), objective)}
	rows := support(models).rows
	for _, q := range r.learned {
		slack := b.variable(sdk.Variable{Name: "slack of " + q.Name, Upper: math.Inf(1), Scale: q.scale}, 0)
		terms = append(terms, sdk.Mul(sdk.Const(r.penalty(&q, rows)), slack))
		for _, c := range q.cases {
			e := q.Expr
			if !q.equality() {
				e = shifted(e, c.corner, func(j, end int) *sdk.Expr {
					return sdk.Add(sdk.Mul(sdk.Const(models[j].factor), spreads[j]), sdk.Const(models[j].added(tight[j][end])))
				})
			}
			b.require(q.Name, sdk.Sub(sdk.Mul(sdk.Const(c.side), e), slack), math.Inf(-1), c.side*c.bound)
		}
	}
	b.Objective = sdk.Add(terms...)
	return &b.Subproblem
}

// added returns the part of the margin that does not vary with x. Audits may
// take back a conformal width, which covers noise that the audit sees through.
func (s *surrogate) added(tight float64) float64 { return max(s.width+tight, 0) }

// penalty returns ρ for a requirement.
func (r *run) penalty(q *requirement, rows []int) float64 {
	if r.settings.Penalty > 0 {
		return r.settings.Penalty
	}
	rows = rows[:min(len(rows), surveyed)]
	objective := positive(deviation(r.values(r.Objective, rows)), r.objectiveScale)
	return penaltyFactor * objective / positive(deviation(r.values(q.Expr, rows)), q.scale)
}

// features lists what the problem itself needs from a solver.
func (r *run) features() []sdk.Feature {
	var features []sdk.Feature
	b := r.domain(make([]float64, r.inputs), r.Constraints)
	if slices.ContainsFunc(b.Variables, func(v sdk.Variable) bool { return v.Integer }) {
		features = append(features, sdk.FeatureInteger)
	}
	b.require("", r.Objective, 0, 0)
	for _, c := range b.Constraints {
		if _, _, linear := c.Expr.Linear(len(b.Variables)); !linear {
			return append(features, sdk.FeatureNonlinear)
		}
	}
	return features
}

// snap removes a solver's rounding from the inputs of a point.
func (t *table) snap(point []float64) []float64 {
	x := slices.Clone(point[:t.inputs])
	lower, upper := t.Bounds()
	for j := range x {
		x[j] = min(max(x[j], lower[j]), upper[j]) + 0 // Adding 0 turns −0 into 0.
	}
	for _, v := range t.Variables {
		for k := range v.Categories {
			x[v.Input+k] = math.Round(x[v.Input+k])
		}
		if j := v.Input; len(v.Values) > 0 {
			x[j] = slices.MinFunc(v.Values, func(a, b float64) int { return cmp.Compare(math.Abs(a-x[j]), math.Abs(b-x[j])) })
		} else if v.Type == problem.Integer {
			x[j] = math.Round(x[j]) + 0
		}
	}
	return x
}

func finiteOrZero(v float64) float64 {
	if finite(v) {
		return v
	}
	return 0
}

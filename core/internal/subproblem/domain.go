// Package subproblem builds the paper's subproblem, hands it to the solver and
// verifies the point that comes back.
package subproblem

import (
	"cmp"
	"math"
	"slices"

	"github.com/dcl-project/dcl/core/internal/constraint"
	"github.com/dcl-project/dcl/core/internal/dataset"
	"github.com/dcl-project/dcl/core/problem"
	"github.com/dcl-project/dcl/internal/decimal"
	"github.com/dcl-project/dcl/sdk"
)

// A Domain is the set of designs that a problem allows, whatever their outcomes.
type Domain struct {
	Table *dataset.Table
	Goals *constraint.Goals
}

// feasibility returns the subproblem of finding any design in some sets that meets some constraints.
func (d Domain) feasibility(start []float64, constraints []problem.Constraint, sets []sdk.Set) *builder {
	b := newBuilder(d.Table, start, sets)
	for _, v := range d.Table.Problem.Variables {
		if !v.Context {
			b.restrict(v, start[v.Input])
		}
	}
	b.requireAll(constraints)
	return b
}

// Features lists what the problem itself needs from a solver.
func (d Domain) Features() []sdk.Feature {
	var features []sdk.Feature
	b := d.feasibility(make([]float64, d.Table.Inputs()), d.Table.Problem.Constraints, nil)
	b.require("", b.goal(d.Goals.Objective).expr(nil), 0, 0)
	if slices.ContainsFunc(b.Variables, func(v sdk.Variable) bool { return v.Integer }) {
		features = append(features, sdk.FeatureInteger)
	}
	for _, c := range b.Constraints {
		if _, _, linear := c.Expr.Linear(len(b.Variables)); !linear {
			return append(features, sdk.FeatureNonlinear)
		}
	}
	return features
}

// Design returns the inputs of a point on the working scale, in the user's units
// and without a solver's rounding. A variable with a step is a multiple of it, and a
// counted one that is not used is zero. Other decisions make up for that in the equalities.
func (d Domain) Design(point []float64) []float64 {
	x, counted := d.snap(d.Table.Transforms.From(point[:d.Table.Inputs()])), d.Counted()
	if len(counted) == 0 && !slices.ContainsFunc(d.Table.Problem.Variables, func(v problem.Variable) bool { return v.Step > 0 }) {
		return x
	}
	d.clearUnused(x, counted)
	return d.rebalanced(x)
}

// snap moves x, in place, to the nearest allowed values.
func (d Domain) snap(x []float64) []float64 {
	lower, upper := d.Table.Problem.Bounds()
	for j := range x {
		x[j] = min(max(x[j], lower[j]), upper[j]) + 0 // Adding 0 turns −0 into 0.
	}
	for _, v := range d.Table.Problem.Variables {
		for k := range v.Categories {
			x[v.Input+k] = math.Round(x[v.Input+k])
		}
		if j := v.Input; len(v.Values) > 0 {
			x[j] = slices.MinFunc(v.Values, func(a, b float64) int { return cmp.Compare(math.Abs(a-x[j]), math.Abs(b-x[j])) })
		} else {
			x[j] = decimal.Step(v.Spacing()).Nearest(x[j])
		}
	}
	return x
}

// Allows reports whether x has allowed values and meets the known constraints.
func (d Domain) Allows(x []float64) bool {
	if !slices.Equal(x, d.snap(slices.Clone(x))) {
		return false
	}
	b := newBuilder(d.Table, x, nil)
	b.requireAll(countedAt(d.Goals.Known, x))
	return b.Verify(b.Start) == nil
}

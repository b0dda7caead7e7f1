package subproblem

import (
	"math"
	"slices"

	"github.com/dcl-project/dcl/core/internal/constraint"
	"github.com/dcl-project/dcl/core/internal/dataset"
	"github.com/dcl-project/dcl/core/internal/numeric"
	"github.com/dcl-project/dcl/core/internal/surrogate"
	"github.com/dcl-project/dcl/sdk"
)

// penaltyFactor says how many deviations of the objective a deviation of slack
// costs. It must exceed the constraint's multiplier, or the solver buys slack
// that it does not need.
const penaltyFactor = 1000

const (
	// A gain in the objective does not matter if it is below gapShare of the models' error.
	gapShare = 0.1
	// leastError stands in for the error of a model that fits exactly, since a gap of zero has another meaning.
	leastError = 1e-4
)

// A Relaxation holds what goes into one subproblem.
type Relaxation struct {
	// Start is where a local solver begins.
	Start  []float64
	Models []*surrogate.Model
	Region []sdk.Set
	// Added holds, for each outcome, what audits have added to the margins below
	// and above its prediction. If it is nil, there are no margins at all.
	Added [][2]float64
	// Penalty is ρ, the cost of a unit of slack. Zero derives it from the rows.
	Penalty float64
}

// Relax returns the relaxed subproblem of Öztekin, Öztoprak and Birbil,
// "Optimization with Dynamic Constraint Learning", section 2.3, with margins:
//
//	minimise f + Σ ρᵢ·sᵢ  subject to  c(x) ≤ 0,  gᵢ(x, ŷ(x) ± margin) ≤ sᵢ,  x in the region.
func (d Domain) Relax(r Relaxation) *Subproblem {
	b, inputs := d.feasibility(r.Start, d.Goals.Known, r.Region), d.Table.Inputs()
	spread := d.embed(b, r)
	// towards moves each outcome to its end of a corner.
	towards := func(c constraint.Corner, margin func(j, end int) *sdk.Expr) func(int) *sdk.Expr {
		if r.Added == nil {
			return nil
		}
		return func(i int) *sdk.Expr {
			if j := i - inputs; j >= 0 && c[j] != 0 {
				return sdk.Mul(sdk.Const(float64(c[j])), margin(j, constraint.End(c[j])))
			}
			return nil
		}
	}
	caution := func(j, end int) *sdk.Expr { return sdk.Mul(sdk.Const(constraint.Caution), spread[j][end]) }
	margin := func(j, end int) *sdk.Expr {
		m := r.Models[j].Margin
		return sdk.Add(sdk.Mul(sdk.Const(m.Factor), spread[j][end]), sdk.Const(m.Fixed(r.Added[j][end])))
	}
	objective, local := b.goal(d.Goals.Objective), surrogate.Smallest(r.Models).Rows
	local = local[:min(len(local), dataset.SurveyRows)]
	terms := []*sdk.Expr{sdk.Mul(sdk.Const(d.Goals.Sense), objective.expr(towards(d.Goals.Pessimism, caution)))}
	if b.known, b.rising = terms[0], d.monotone(d.Goals.Objective); d.Goals.LearnedObjective {
		b.known = nil
	}
	deviation := d.deviation(objective, local, d.Goals.ObjectiveScale)
	if d.Table.Examined { // The paper solves each subproblem in full.
		b.gap = gapShare * r.leastError() * deviation
	}
	for _, c := range d.Goals.Learned {
		b.rising = b.rising && d.monotone(c.Expr)
		g, penalty := b.goal(c.Expr), r.Penalty
		if penalty == 0 { // Both deviations are over the local rows, so units cancel.
			penalty = penaltyFactor * deviation / d.deviation(g, local, c.Scale)
		}
		slack := b.variable(sdk.Variable{Name: "slack of " + c.Name, Upper: math.Inf(1), Scale: d.deviation(g, nil, c.Scale)}, 0)
		terms = append(terms, sdk.Mul(sdk.Const(penalty), slack))
		for _, worst := range c.Cases {
			shift := towards(worst.Corner, margin)
			if c.Equality() {
				shift = nil
			}
			b.require(c.Name, sdk.Sub(sdk.Mul(sdk.Const(worst.Side), g.expr(shift)), slack), math.Inf(-1), worst.Side*g.bound(worst.Bound))
			b.relaxed = append(b.relaxed, relaxedRow{len(b.Constraints) - 1, b.last()})
		}
	}
	b.Objective = sdk.Add(terms...)
	return &b.Subproblem
}

// leastError returns the test error of the best model, in deviations of its outcome. The
// objective at the solution is taken to be as uncertain, in its own deviations.
func (r Relaxation) leastError() float64 {
	least := 1.0
	for _, m := range r.Models {
		if m.TestError < least {
			least = max(m.TestError, leastError)
		}
	}
	return least
}

// monotone reports whether an expression is sure to move one way with each outcome.
func (d Domain) monotone(e *sdk.Expr) bool {
	_, _, linear := e.Linear(d.Table.Inputs() + d.Table.Outcomes())
	return linear || !slices.ContainsFunc(e.Variables(), func(i int) bool { return i >= d.Table.Inputs() })
}

// deviation returns that of a goal over some rows or, if that is zero, over the
// table. Overall is the latter in the user's units.
func (d Domain) deviation(g goal, rows []int, overall float64) float64 {
	t := d.Table
	switch j := g.lone - t.Inputs(); {
	case g.lone < 0:
		return numeric.Positive(constraint.Deviation(g.source, t.Points(rows)), overall)
	case j < 0:
		return numeric.Positive(numeric.Deviation(t.Input(g.lone, rows)), t.Scale[g.lone])
	case g.terms[g.lone].transform.Probit:
		return 1
	default:
		return numeric.Positive(numeric.Deviation(t.Outcome(j, rows)), t.Deviation[j])
	}
}

// Estimates returns what the subproblem takes each outcome to be at x, and the
// margins below and above it in the user's units.
func (r Relaxation) Estimates(x []float64) (estimates []constraint.Estimate, margins [][2]float64) {
	margins = make([][2]float64, len(r.Models))
	for j, model := range r.Models {
		if r.Added != nil {
			for end, own := range model.Margins(x) {
				margins[j][end] = own - model.Margin.Width + model.Margin.Fixed(r.Added[j][end])
			}
		}
		e := model.Estimate(model.Within(x, margins[j]))
		if estimates = append(estimates, e); !model.Link().Linear() {
			margins[j] = [2]float64{e.Predicted - e.Lower, e.Upper - e.Predicted}
		}
	}
	return estimates, margins
}

// InRegion reports whether x, with the models' predictions, lies in the trust region.
func (r Relaxation) InRegion(x []float64) bool {
	t := r.Models[0].Table
	z := t.Transforms.To(x)
	point, scale := slices.Clone(z), scales(t)
	for _, set := range r.Region {
		for len(point) < set.Dim() { // Most sets bound no outcome.
			model := r.Models[len(point)-len(z)]
			point = append(point, dataset.Transform{Probit: model.Probit}.From(model.Mean.Eval(z)))
		}
		if !(set.Violation(point[:set.Dim()], scale[:set.Dim()]) <= sdk.Tolerance) {
			return false
		}
	}
	return true
}

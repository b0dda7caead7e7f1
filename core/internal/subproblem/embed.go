package subproblem

import (
	"math"
	"slices"

	"github.com/dcl-project/dcl/core/internal/numeric"
	"github.com/dcl-project/dcl/core/internal/surrogate"
	"github.com/dcl-project/dcl/sdk"
)

// embed ties each outcome to its model. It returns each model's spreads below and
// above its mean, or zero where no goal has use for one.
func (d Domain) embed(b *builder, r Relaxation) (all [][2]*sdk.Expr) {
	inputs, start := d.Table.Inputs(), d.Table.Transforms.To(r.Start)
	tie := func(at stage, f sdk.Function, output int) {
		b.Surrogates = append(b.Surrogates, sdk.Surrogate{F: f, Inputs: inputs, Output: output})
		b.Start[output] = numeric.FiniteOrZero(f.Eval(start))
		b.derive(at, output, func(point []float64) float64 { return f.Eval(point[:inputs]) })
	}
	for j, model := range r.Models {
		output := inputs + j
		if model.Probit {
			output = d.embedProbit(b, model)
		}
		tie(means, model.Mean, output)
		if probability := inputs + j; output != probability {
			b.derive(means, probability, model.Link().Expr(sdk.Var(output)).Eval)
		}
		spread := func(name string, f sdk.Function, used bool) *sdk.Expr {
			if model.Margin.Factor == 0 || !used {
				return sdk.Const(0)
			}
			v := b.Variables[output]
			v.Name = name + v.Name
			e := b.variable(v, 0)
			if tie(spreads, f, b.last()); !neverNegative(f) {
				return b.clipped(b.last())
			}
			return e
		}
		below, above := d.Goals.Ends[j][0] || d.Goals.Pessimism[j] < 0, d.Goals.Ends[j][1] || d.Goals.Pessimism[j] > 0
		if model.SpreadAbove == nil {
			both := spread("spread of ", model.Spread, below || above)
			all = append(all, [2]*sdk.Expr{both, both})
		} else {
			all = append(all, [2]*sdk.Expr{spread("spread below ", model.Spread, below), spread("spread above ", model.SpreadAbove, above)})
		}
	}
	return all
}

// clipped returns a variable that is at least another and at least zero. A spread
// that dips below zero, as where quantiles cross, would otherwise attract the solver.
func (b *builder) clipped(raw int) *sdk.Expr {
	v := b.Variables[raw]
	v.Name, v.Lower = "clipped "+v.Name, 0
	e := b.variable(v, b.Start[raw])
	b.require(v.Name, sdk.Sub(e, sdk.Var(raw)), 0, math.Inf(1))
	b.derive(spreads, b.last(), func(point []float64) float64 { return max(point[raw], 0) })
	return e
}

// neverNegative knows the usual ways to write a spread.
func neverNegative(f sdk.Function) bool {
	switch f := f.(type) {
	case *sdk.KernelSpread:
		return f.Amplitude >= 0
	case *sdk.Composite:
		return neverNegative(f.Outer)
	case *sdk.Expr:
		nodes := f.Nodes()
		sure := make([]bool, len(nodes))
		for i, node := range nodes {
			all := !slices.ContainsFunc(node.Args, func(a int) bool { return !sure[a] })
			sure[i] = node.Op == sdk.OpConst && node.Value >= 0 || slices.Contains([]sdk.Op{sdk.OpSqrt, sdk.OpAbs, sdk.OpExp}, node.Op) ||
				all && (node.Op == sdk.OpAdd || node.Op == sdk.OpMul)
		}
		return sure[len(nodes)-1]
	}
	return false
}

// embedProbit returns the variable for a model of a probit. That is the outcome's
// own, unless the region bounds the probability and so needs it there.
func (d Domain) embedProbit(b *builder, model *surrogate.Model) (output int) {
	output = d.Table.Inputs() + model.Outcome
	probability, probit := b.terms[output].working, b.Variables[output]
	probit.Name, probit.Scale = model.Link().Name(probit.Name), 1
	if b.terms[output].transform = model.Link(); !slices.ContainsFunc(b.Sets, func(set sdk.Set) bool { return set.Dim() > output }) {
		b.Variables[output] = probit
		return output
	}
	b.terms[output].working = b.variable(probit, 0)
	b.require(b.Variables[output].Name, sdk.Sub(probability, model.Link().Expr(b.terms[output].working)), 0, 0)
	return b.last()
}

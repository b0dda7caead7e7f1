package subproblem

import (
	"math"

	"github.com/dcl-project/dcl/core/internal/dataset"
	"github.com/dcl-project/dcl/core/internal/numeric"
	"github.com/dcl-project/dcl/core/problem"
	"github.com/dcl-project/dcl/internal/decimal"
	"github.com/dcl-project/dcl/sdk"
)

// unit returns the size of a large change in a number, on the working scale.
func unit(t *dataset.Table, v problem.Variable) float64 {
	to := t.Transforms.At(v.Input)
	return numeric.Positive(t.Width[v.Input], to.To(v.Max)-to.To(v.Min), math.Abs(to.To(v.Max)))
}

// coarse reports whether a solver can tell a variable's multiples apart. It takes
// a finer step as continuous, and the design is then rounded within its tolerance.
func coarse(t *dataset.Table, v problem.Variable) bool {
	to := t.Transforms.At(v.Input)
	return to.To(v.Min+v.Spacing())-to.To(v.Min) >= sdk.Tolerance*unit(t, v)
}

// countSteps ties a decision to a whole number n of its steps: x = step·n or, on a
// log scale, z = log₁₀(step·n + shift).
func (b *builder) countSteps(v problem.Variable, start float64) {
	t, step := &b.terms[v.Input], decimal.Step(v.Spacing())
	count := sdk.Variable{Name: v.Name, Lower: step.Count(v.Min), Upper: step.Count(v.Max), Integer: true}
	if t.transform.Log && t.transform.Shift == 0 { // No row is at zero, which has no logarithm.
		count.Lower = min(max(count.Lower, 1), count.Upper)
	}
	value := b.variable(count, start/float64(step))
	if v.Step > 0 {
		b.Variables[b.last()].Name, value = "steps of "+v.Name, sdk.Mul(sdk.Const(v.Step), value)
	}
	b.derive(choices, b.last(), func(point []float64) float64 { return step.Count(t.transform.From(point[v.Input])) })
	if !t.transform.Log {
		b.require("the step of "+v.Name, sdk.Sub(t.working, value), 0, 0)
		return
	}
	t.natural = value
	logarithm := sdk.Div(sdk.Log(sdk.Add(value, sdk.Const(t.transform.Shift))), sdk.Const(math.Ln10))
	b.require("the logarithm of "+v.Name, sdk.Sub(t.working, logarithm), 0, 0)
}

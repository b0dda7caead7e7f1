package dataset

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/dcl-project/dcl/internal/decimal"
	"github.com/dcl-project/dcl/internal/parallel"
	"github.com/dcl-project/dcl/sdk"
)

const (
	// digits is how many significant digits survive a logarithm and its inverse.
	// Rounding to them gives back the number that the user wrote.
	digits = 14
	// leastProbability keeps the probit of 0 and 1 finite.
	leastProbability = 1e-9
)

// A Transform takes a column from the user's units to the scale that models
// work on. It rises with the value. The zero Transform changes nothing.
type Transform struct {
	// Log is log₁₀(v + Shift), where v + Shift is taken to be at least Least.
	Log          bool
	Shift, Least float64
	// Probit is the inverse of the normal distribution function.
	Probit bool
}

// Linear reports whether the transform changes nothing.
func (t Transform) Linear() bool { return !t.Log && !t.Probit }

// To takes a value to the working scale. Infinities stay as they are.
func (t Transform) To(v float64) float64 {
	switch {
	case math.IsInf(v, 0) || math.IsNaN(v):
	case t.Log:
		return math.Log10(max(v+t.Shift, t.Least))
	case t.Probit:
		return distuv.UnitNormal.Quantile(min(max(v, leastProbability), 1-leastProbability))
	}
	return v
}

// From takes a value back to the user's units.
func (t Transform) From(w float64) float64 {
	const largest = 300 // An interval's end stays finite.
	switch {
	case t.Log:
		return math.Pow(10, min(w, largest)) - t.Shift
	case t.Probit:
		return distuv.UnitNormal.CDF(w)
	}
	return w
}

// Expr is [Transform.From] as an expression. For the probit it is a logistic
// curve of a cubic, which is within 0.0002 of the normal distribution function.
func (t Transform) Expr(w *sdk.Expr) *sdk.Expr {
	switch {
	case t.Log:
		return sdk.Sub(sdk.Exp(sdk.Mul(sdk.Const(math.Ln10), w)), sdk.Const(t.Shift))
	case t.Probit:
		cubic := sdk.Mul(w, sdk.Add(sdk.Const(0.7988), sdk.Mul(sdk.Const(0.035283), sdk.Mul(w, w))))
		return sdk.Mul(sdk.Const(0.5), sdk.Add(sdk.Const(1), sdk.Tanh(cubic)))
	}
	return w
}

// Name names a column on the working scale.
func (t Transform) Name(column string) string {
	switch {
	case t.Log && t.Shift != 0:
		return fmt.Sprintf("log10(%s + %.4g)", column, t.Shift)
	case t.Log:
		return "log10(" + column + ")"
	case t.Probit:
		return "probit(" + column + ")"
	}
	return column
}

// Transforms has one transform for each input, or is nil if all are linear.
type Transforms []Transform

// At returns the transform of input j.
func (all Transforms) At(j int) Transform {
	if all == nil {
		return Transform{}
	}
	return all[j]
}

// To takes inputs to the working scale. It may return x itself.
func (all Transforms) To(x []float64) []float64 {
	if all == nil {
		return x
	}
	z := make([]float64, len(x))
	for j, v := range x {
		z[j] = all[j].To(v)
	}
	return z
}

// From returns a copy of the inputs in the user's units.
func (all Transforms) From(z []float64) []float64 {
	x := slices.Clone(z)
	for j, t := range all {
		if t.Log {
			x[j] = decimal.Round(t.From(z[j]), digits)
		}
	}
	return x
}

// Matrix takes every row to the working scale. It may return m itself.
func (all Transforms) Matrix(m sdk.Matrix) sdk.Matrix {
	if all == nil {
		return m
	}
	z := sdk.Matrix{Rows: m.Rows, Cols: m.Cols, Data: slices.Clone(m.Data)}
	parallel.Spans(m.Rows, SurveyRows, func(from, to int) {
		for j, t := range all {
			for i := from; i < to && !t.Linear(); i++ {
				z.Row(i)[j] = t.To(m.At(i, j))
			}
		}
	})
	return z
}

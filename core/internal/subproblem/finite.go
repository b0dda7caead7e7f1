package subproblem

import (
	"math"
	"slices"

	"github.com/dcl-project/dcl/core/internal/numeric"
	"github.com/dcl-project/dcl/core/problem"
	"github.com/dcl-project/dcl/internal/decimal"
	"github.com/dcl-project/dcl/sdk"
)

// scanned is how many combinations of values are tried against the known
// constraints, for each design that may be kept. Few recipes on a grid add up.
const scanned = 10

// Finite lists all the designs of a problem whose decisions take only a few values each.
type Finite struct {
	variables []problem.Variable
	// options holds each variable's values or, for a category, the numbers of its allowed inputs.
	options [][]float64
	// kept numbers the combinations that meet the known constraints.
	kept []int
}

// Finite returns the designs that meet the known constraints, or nil if there are more than most.
func (d Domain) Finite(most int) *Finite {
	p := d.Table.Problem
	f, combinations := &Finite{variables: p.Variables}, Combinations(p)
	if combinations > scanned*float64(most) {
		return nil
	}
	for _, v := range p.Variables {
		f.options = append(f.options, optionsOf(v))
	}
	lower, upper := p.Bounds()
	x, scale := make([]float64, len(lower)), make([]float64, len(lower))
	for j := range scale {
		scale[j] = numeric.Positive(upper[j]-lower[j], math.Abs(upper[j]))
	}
	breaks := func(c problem.Constraint) bool {
		return !((&sdk.Level{Inputs: len(x), F: c.Expr, Lower: c.Lower, Upper: c.Upper}).Violation(x, scale) <= sdk.Tolerance)
	}
	for number := range int(combinations) {
		if f.write(x, number); slices.ContainsFunc(d.Goals.Known, breaks) {
			continue
		}
		if f.kept = append(f.kept, number); len(f.kept) > most {
			return nil
		}
	}
	return f
}

// Combinations counts the ways to give each variable an allowed value. It is
// infinite if a decision is continuous.
func Combinations(p *problem.Problem) float64 {
	count := 1.0
	for _, v := range p.Variables {
		switch {
		case v.Type == problem.Categorical || v.Min == v.Max || len(v.Values) > 0:
			count *= float64(len(optionsOf(v)))
		case v.Spacing() > 0:
			count *= decimal.Step(v.Spacing()).Count(v.Max-v.Min) + 1
		default:
			return math.Inf(1)
		}
	}
	return count
}

func optionsOf(v problem.Variable) (options []float64) {
	switch {
	case v.Type == problem.Categorical:
		for _, category := range v.Allowed {
			options = append(options, float64(v.Input+slices.Index(v.Categories, category)))
		}
	case v.Min == v.Max:
		return []float64{v.Min}
	case len(v.Values) > 0:
		return v.Values
	default:
		step := decimal.Step(v.Spacing())
		for k := range int(step.Count(v.Max-v.Min)) + 1 {
			options = append(options, step.Times(step.Count(v.Min)+float64(k)))
		}
	}
	return options
}

// Size counts the designs.
func (f *Finite) Size() int { return len(f.kept) }

// Design writes the inputs of design i, in the user's units, over x.
func (f *Finite) Design(x []float64, i int) { f.write(x, f.kept[i]) }

// write takes a combination's number as one digit for each variable.
func (f *Finite) write(x []float64, number int) {
	for k, v := range f.variables {
		option := f.options[k][number%len(f.options[k])]
		if number /= len(f.options[k]); v.Type == problem.Categorical {
			clear(x[v.Input : v.Input+v.Width()])
			x[int(option)] = 1
		} else {
			x[v.Input] = option
		}
	}
}

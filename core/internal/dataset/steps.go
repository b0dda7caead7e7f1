package dataset

import (
	"github.com/dcl-project/dcl/core/problem"
	"github.com/dcl-project/dcl/internal/decimal"
)

// samplesSteps reports whether the rows were laid out on a variable's steps: all lie
// on one, and they take most of those in their range.
//
// Only then is the variable discrete to components. A hull reaches one gap between
// the rows' values farther along a discrete number. That gap must be the step, or
// else a step would widen the region that it should only thin out.
func (t *Table) samplesSteps(v problem.Variable) bool {
	step := decimal.Step(v.Step)
	if step == 0 {
		return false
	}
	least, most, levels := t.X.At(0, v.Input), t.X.At(0, v.Input), map[float64]bool{}
	for row := range t.Size() {
		value := t.X.At(row, v.Input)
		if !levels[value] && step.Nearest(value) != decimal.Round(value, decimal.Digits) {
			return false
		}
		least, most, levels[value] = min(least, value), max(most, value), true
	}
	// With more than two levels for every three steps, the median gap is one step.
	return 3*float64(len(levels)-1) > 2*step.Count(most-least)
}

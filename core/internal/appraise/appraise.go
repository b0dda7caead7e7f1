// Package appraise judges designs that no search has chosen, each on its own.
package appraise

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/dcl-project/dcl/core/internal/audit"
	"github.com/dcl-project/dcl/core/internal/constraint"
	"github.com/dcl-project/dcl/core/internal/dataset"
	"github.com/dcl-project/dcl/core/internal/numeric"
	"github.com/dcl-project/dcl/core/problem"
	"github.com/dcl-project/dcl/sdk"
)

// An Appraiser judges designs on one table. It is safe for concurrent use.
type Appraiser struct {
	Table    *dataset.Table
	Auditor  *audit.Auditor
	Coverage *Coverage
	// Own holds the goals in the problem's context, and Any gives them for every other.
	Own Goals
	Any func() (Goals, error)
}

// Goals are those of a problem.
type Goals struct {
	*constraint.Goals
	Problem *problem.Problem
}

// An Appraisal is the judgement of one design, as core.Evaluation describes it.
type Appraisal struct {
	// Estimates and Objectives are nil if they are not finite.
	Estimates       []constraint.Estimate
	Objectives      []float64
	Verdict         constraint.Verdict
	Inside          bool
	Broken, Reasons []string
}

// At judges the inputs x.
func (a *Appraiser) At(ctx context.Context, x []float64) (found Appraisal, err error) {
	goals := a.Own
	if !goals.Problem.InContext(x) {
		if goals, err = a.Any(); err != nil {
			return found, err
		}
	}
	finding, err := a.Auditor.Near(ctx, x)
	if err != nil {
		return found, err
	}
	estimates, point := finding.Estimates(x, 0), slices.Clone(x)
	for _, e := range estimates {
		point = append(point, e.Predicted)
	}
	found = Appraisal{Verdict: constraint.Uncertain, Broken: a.broken(goals, x)}
	if slices.ContainsFunc(estimates, func(e constraint.Estimate) bool { return !numeric.Finite(e.Predicted + e.Lower + e.Upper) }) {
		found.Reasons = []string{"the auditor gives no finite prediction here"}
	} else {
		found.Estimates, found.Objectives = estimates, objectives(goals.Problem, point)
		found.Verdict = goals.Judge(constraint.Point{X: x}, estimates).Verdict
		found.Reasons = goals.misses(x, point[len(x):], estimates)
		if found.Objectives == nil {
			found.Verdict, found.Reasons = constraint.Violated, append(found.Reasons, "the objective is undefined here")
		}
	}
	outside := a.Coverage.Outside(x, point[len(x):])
	if outside == "" {
		outside = finding.Outside(x)
	}
	if found.Inside = outside == ""; !found.Inside {
		if found.Reasons = slices.Insert(found.Reasons, 0, outside); found.Verdict == constraint.Supported {
			found.Verdict = constraint.Uncertain
		}
	}
	if len(found.Broken) > 0 {
		found.Verdict = constraint.Violated
	}
	return found, nil
}

// objectives returns the value of each at inputs followed by outcomes, or nil if one is undefined.
func objectives(p *problem.Problem, point []float64) []float64 {
	values := []float64{p.Objective.Eval(point)}
	for k := 1; k < len(p.Objectives); k++ {
		values = append(values, p.Objectives[k].Expr.Eval(point))
	}
	if !numeric.Finite(numeric.Sum(values)) {
		return nil
	}
	return values
}

// broken names the rules of the variables and the known constraints that x breaks, by more than a solver's point may.
func (a *Appraiser) broken(g Goals, x []float64) []string {
	names := g.Problem.Disallowed(x)
	lower, upper := g.Problem.Bounds()
	scale := make([]float64, len(x))
	for j := range scale {
		if scale[j] = numeric.Positive(a.Table.Width[j], upper[j]-lower[j], math.Abs(upper[j])); a.Table.Transforms.At(j).Log {
			scale[j] *= math.Ln10 * numeric.Positive(x[j]+a.Table.Transforms[j].Shift)
		}
	}
	for _, c := range g.Known {
		level := sdk.Level{Inputs: len(x), F: c.Expr, Lower: c.Lower, Upper: c.Upper}
		if !(level.Violation(x, scale) <= sdk.Tolerance) && !slices.Contains(names, c.Name) {
			names = append(names, c.Name)
		}
	}
	return names
}

// misses says by how much the predictions, or else the intervals, miss each learned constraint.
func (g Goals) misses(x, predicted []float64, estimates []constraint.Estimate) (lines []string) {
	for i := range g.Learned {
		c := &g.Learned[i]
		if miss := c.Miss(x, constraint.Exact(predicted)); miss > 0 {
			lines = append(lines, fmt.Sprintf("the prediction misses %s by %.4g", c.Name, miss))
		} else if miss = c.Miss(x, estimates); miss > 0 {
			lines = append(lines, fmt.Sprintf("the interval misses %s by %.4g", c.Name, miss))
		}
	}
	return lines
}

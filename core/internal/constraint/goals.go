// Package constraint works out what a problem's objective and constraints do
// when its outcomes are known only as intervals, and gives the verdict.
package constraint

import (
	"iter"

	"github.com/dcl-project/dcl/core/internal/numeric"
	"github.com/dcl-project/dcl/core/problem"
	"github.com/dcl-project/dcl/internal/fault"
	"github.com/dcl-project/dcl/sdk"
)

// Points yields rows of the table, each as its inputs followed by its outcomes.
type Points = iter.Seq[[]float64]

// Goals holds a problem's objective and constraints, sorted by what they need.
type Goals struct {
	Objective *sdk.Expr
	// Sense is the factor that turns the objective into one to minimise.
	Sense float64
	// ObjectiveScale is the objective's standard deviation over the table.
	ObjectiveScale float64
	// LearnedObjective reports that the objective has an outcome in it.
	LearnedObjective bool
	// Pessimism is the corner that is bad for the objective. It leaves at its
	// prediction an outcome that the objective may both rise and fall with.
	Pessimism Corner

	// Known lists the constraints without outcomes, and Learned the others.
	Known   []problem.Constraint
	Learned []Learned
	// Ends[j] says whether a constraint rests on the lower and on the upper end
	// of outcome j's interval.
	Ends [][2]bool
	// Risk is the probability with which one end of one interval may be passed.
	Risk float64
}

// New sorts a problem's goals. The survey gives their scales.
//
// The risk, 1 − confidence, is divided among the ends that constraints rest on,
// and among the independent candidates that the answer is chosen from. That is
// Bonferroni's correction, as MathWorld describes it.
func New(p *problem.Problem, survey Points, confidence float64, candidates int) (*Goals, error) {
	const undefined = "is undefined on the table's rows; check its divisions, roots and logarithms"
	g := &Goals{Objective: p.Objective, Sense: 1, Ends: make([][2]bool, len(p.Outcomes))}
	if p.Maximize {
		g.Sense = -1
	}
	if !defined(p.Objective, survey) {
		return nil, fault.Inputf("%s: the objective %s", p.Name, undefined)
	}
	space := newSpace(p, survey, confidence)
	g.ObjectiveScale = numeric.Positive(Deviation(p.Objective, survey))
	g.LearnedObjective = space.usesOutcomes(p.Objective)
	g.Pessimism, _ = space.directions(p.Objective, g.Sense)
	for _, c := range p.Constraints {
		if !defined(c.Expr, survey) {
			return nil, fault.Inputf("%s: %q %s", c.Place, c.Name, undefined)
		}
		if !space.usesOutcomes(c.Expr) {
			g.Known = append(g.Known, c)
			continue
		}
		cases, err := space.cases(c)
		if err != nil {
			return nil, err
		}
		g.Learned = append(g.Learned, Learned{Constraint: c, Scale: numeric.Positive(Deviation(c.Expr, survey)), Cases: cases})
	}
	g.Risk = (1 - confidence) / float64(max(g.markEnds(), 1)*candidates)
	return g, nil
}

// markEnds fills in Ends, and counts those that are used.
func (g *Goals) markEnds() (count int) {
	for _, learned := range g.Learned {
		for _, c := range learned.Cases {
			for j, end := range c.Corner {
				if end != 0 && !g.Ends[j][End(end)] {
					g.Ends[j][End(end)] = true
					count++
				}
			}
		}
	}
	return count
}

// Thresholds returns, for each outcome, the numbers that constraints compare it alone with.
func (g *Goals) Thresholds(inputs int) [][]float64 {
	thresholds := make([][]float64, len(g.Ends))
	for _, c := range g.Learned {
		slope, offset, linear := c.Expr.Linear(inputs + len(g.Ends))
		used := c.Expr.Variables()
		if !linear || len(used) != 1 || slope[used[0]] == 0 {
			continue
		}
		for side, bound := range []float64{c.Lower, c.Upper} {
			if j := used[0] - inputs; numeric.Finite(bound) && (side == 0 || !c.Equality()) {
				thresholds[j] = append(thresholds[j], (bound-offset)/slope[used[0]])
			}
		}
	}
	return thresholds
}

// Deviation returns the standard deviation of an expression over the points at
// which it is defined.
func Deviation(e *sdk.Expr, points Points) float64 { return numeric.Deviation(values(e, points)) }

func values(e *sdk.Expr, points Points) (values []float64) {
	for point := range points {
		if v := e.Eval(point); numeric.Finite(v) {
			values = append(values, v)
		}
	}
	return values
}

// defined reports whether an expression has a value at any of the points.
func defined(e *sdk.Expr, points Points) bool {
	for point := range points {
		if numeric.Finite(e.Eval(point)) {
			return true
		}
	}
	return false
}

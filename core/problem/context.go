package problem

import (
	"slices"

	"github.com/dcl-project/dcl/internal/fault"
	"github.com/dcl-project/dcl/sdk"
)

// openGoals holds a file's goals with the context as inputs, or the reason why they cannot be read so.
type openGoals struct {
	goals Problem
	err   error
}

func (l *loader) readOpenGoals() error {
	if !slices.ContainsFunc(l.Variables, func(v Variable) bool { return v.Context }) {
		return nil
	}
	open := *l
	open.Problem, open.anyContext = &Problem{Variables: l.Variables, Outcomes: l.Outcomes}, true
	err := open.readGoals()
	uses := func(e *sdk.Expr) bool {
		return slices.ContainsFunc(l.Variables, func(v Variable) bool {
			return v.Context && slices.ContainsFunc(e.Variables(), func(j int) bool { return j >= v.Input && j < v.Input+v.Width() })
		})
	}
	if err != nil {
		l.open = &openGoals{err: fault.Inputf("the goals hold only for the problem's own context, so leave the context out of the points: %w", err)}
	} else if slices.ContainsFunc(open.Objectives, func(o Objective) bool { return uses(o.Expr) }) ||
		slices.ContainsFunc(open.Constraints, func(c Constraint) bool { return uses(c.Expr) }) {
		l.open = &openGoals{goals: *open.Problem}
	}
	return nil
}

// InContext reports whether the inputs x have the problem's own context.
func (p *Problem) InContext(x []float64) bool {
	own := make([]float64, len(x))
	return !slices.ContainsFunc(p.Variables, func(v Variable) bool {
		if v.Context {
			v.setContext(own)
		}
		return v.Context && !slices.Equal(x[v.Input:][:v.Width()], own[v.Input:][:v.Width()])
	})
}

// AnyContext returns the problem with goals that read the context from the inputs.
// If the file's goals name the context, the result has those, whatever has become of p's.
func (p *Problem) AnyContext() (*Problem, error) {
	if p.open == nil {
		return p, nil
	}
	q, goals := *p, &p.open.goals
	q.Objective, q.Objectives, q.Constraints = goals.Objective, goals.Objectives, goals.Constraints
	return &q, p.open.err
}

package price

import (
	"fmt"
	"math"
	"slices"

	"github.com/dcl-project/dcl/core/internal/constraint"
	"github.com/dcl-project/dcl/core/internal/dataset"
	"github.com/dcl-project/dcl/core/internal/numeric"
	"github.com/dcl-project/dcl/core/problem"
	"github.com/dcl-project/dcl/internal/nonzero"
	"github.com/dcl-project/dcl/sdk"
)

const (
	// A step is about stepShare of a constraint's standard deviation over the rows
	// near the answer, and at most leftShare of the way to a value that it cannot pass.
	stepShare, leftShare = 0.1, 0.2
	// far is a distance from a bound, in steps, beyond which room is not measured.
	far = 1e4
	// A limit is tight if the room to it is within tightSteps of a step and
	// tightMargins of the margin, which is more than a search keeps in hand.
	tightSteps, tightMargins = 0.25, 0.15
)

// A limit is one side of a constraint, or one bound of a variable.
type limit struct {
	kind, name string
	expr       *sdk.Expr
	// position is the constraint's among the learned or the known ones.
	position int
	// side is −1 for a lower limit and +1 for an upper one.
	side, bound, step float64
	// rule marks one such as slag >= 20*nonzero(slag). Its room means nothing, so it has no step.
	rule bool
}

// limits lists the sides of all constraints but equalities, of which no more can be asked.
func limits(t *dataset.Table, g *constraint.Goals, near []int) (all []limit) {
	add := func(kind string, position int, c problem.Constraint) {
		for end, bound := range []float64{c.Lower, c.Upper} {
			if l := (limit{kind: kind, name: c.Name, expr: c.Expr, position: position, side: float64(2*end - 1), bound: bound}); numeric.Finite(bound) && c.Lower < c.Upper {
				l.step, l.rule = l.stepWithin(t, near, c.Upper-c.Lower), kind == Known && weighsCounts(c.Expr, t.Inputs())
				all = append(all, l)
			}
		}
	}
	for i, c := range g.Learned {
		add(Learned, i, c.Constraint)
	}
	for i, c := range g.Known {
		add(Known, i, c)
	}
	return all
}

// stepWithin sizes "a little more" of a limit that is a distance, width, from the one opposite.
func (l limit) stepWithin(t *dataset.Table, near []int, width float64) float64 {
	step := stepShare * numeric.Positive(constraint.Deviation(l.expr, t.Points(near)), constraint.Deviation(l.expr, t.Points(t.Survey)), math.Abs(l.bound))
	if nodes := l.expr.Nodes(); len(nodes) == 1 && nodes[0].Index >= t.Inputs() {
		j := nodes[0].Index - t.Inputs()
		if scale := t.Columns[j].Transform; scale.Log {
			step = numeric.Positive(math.Abs(scale.From(scale.To(l.bound)-l.side*stepShare*numeric.Deviation(t.Outcome(j, near)))-l.bound), step)
		}
		least, most := dataset.Limits(t.Problem.Outcomes[j])
		width = min(width, max(l.side*(l.bound-least), l.side*(l.bound-most)))
	}
	step = round(numeric.Positive(min(step, leftShare*width), step))
	if l.kind != Learned && l.counts(t) {
		return math.Ceil(step)
	}
	return step
}

// counts reports whether the limit and its expression are whole numbers on every row that was surveyed, as a count is.
func (l limit) counts(t *dataset.Table) bool {
	for point := range t.Points(t.Survey) {
		if v := l.expr.Eval(point); v != math.Round(v) {
			return false
		}
	}
	return l.bound == math.Round(l.bound)
}

// weighsCounts reports whether an expression has both a nonzero and an amount.
func weighsCounts(e *sdk.Expr, inputs int) bool {
	amounts := nonzero.Substitute(e, sdk.Var, func(int) *sdk.Expr { return sdk.Const(1) })
	slope, _, linear := amounts.Linear(inputs)
	return len(nonzero.Variables(e)) > 0 && (!linear || slices.ContainsFunc(slope, func(v float64) bool { return v != 0 }))
}

// round returns the nearest of 1, 2 and 5 times a power of ten.
func round(v float64) float64 {
	unit := math.Pow10(int(math.Floor(math.Log10(v))))
	return unit * []float64{1, 2, 5, 10}[min(int(math.Round(3*math.Log10(v/unit))), 3)]
}

// at returns the limit as a constraint with another bound.
func (l limit) at(bound float64) problem.Constraint {
	c := sdk.Constraint{Name: fmt.Sprint(l.name, ", moved"), Expr: l.expr, Lower: math.Inf(-1), Upper: math.Inf(1)}
	set(&c, l.side, bound)
	return problem.Constraint{Constraint: c}
}

func set(c *sdk.Constraint, side, bound float64) {
	if side < 0 {
		c.Lower = bound
	} else {
		c.Upper = bound
	}
}

// room returns by how much the intervals at a point stay within the limit. It is negative if they pass it.
func (l limit) room(x []float64, estimates []constraint.Estimate) float64 {
	strict := constraint.Learned{Constraint: l.at(l.bound - l.side*far*l.step)}
	return far*l.step - min(strict.Miss(x, estimates), 2*far*l.step)
}

// margin returns how much of the room at a point's predictions its intervals take.
func (l limit) margin(p constraint.Point) float64 {
	predicted := make([]float64, len(p.Estimates))
	for j, e := range p.Estimates {
		predicted[j] = e.Predicted
	}
	return l.room(p.X, constraint.Exact(predicted)) - l.room(p.X, p.Estimates)
}

func (l limit) tight(p constraint.Point) bool {
	return !l.rule && l.room(p.X, p.Estimates) <= tightSteps*l.step+tightMargins*l.margin(p)
}

// moved returns goals in which the limit has another bound. An infinite one drops it.
func (l limit) moved(g *constraint.Goals, bound float64) *constraint.Goals {
	moved := *g
	moved.Known, moved.Learned = slices.Clone(g.Known), slices.Clone(g.Learned)
	switch l.kind {
	case Bound:
		moved.Known = append(moved.Known, l.at(bound))
	case Known:
		set(&moved.Known[l.position].Constraint, l.side, bound)
	default:
		c := &moved.Learned[l.position]
		set(&c.Constraint.Constraint, l.side, bound)
		c.Cases = nil
		for _, worst := range g.Learned[l.position].Cases {
			if worst.Side == l.side {
				worst.Bound = bound
			}
			if numeric.Finite(worst.Bound) {
				c.Cases = append(c.Cases, worst)
			}
		}
	}
	return &moved
}

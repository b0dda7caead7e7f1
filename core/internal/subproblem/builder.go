package subproblem

import (
	"fmt"
	"math"
	"slices"

	"github.com/dcl-project/dcl/core/internal/dataset"
	"github.com/dcl-project/dcl/core/internal/numeric"
	"github.com/dcl-project/dcl/core/problem"
	"github.com/dcl-project/dcl/internal/nonzero"
	"github.com/dcl-project/dcl/sdk"
)

// A builder assembles a subproblem. Its first variables are the inputs and the
// outcomes on the working scale, while the problem's expressions are in the user's units.
type builder struct {
	Subproblem
	table *dataset.Table
	// reach is a box around the bounds and the sets, or nil until it is needed.
	reach *sdk.Box
	// terms has one for each variable of the problem's expressions.
	terms []term
}

// A term is a variable of the user's as the subproblem has it.
type term struct {
	transform dataset.Transform
	working   *sdk.Expr
	// natural, if not nil, gives it in the user's units with no nonlinear function.
	natural *sdk.Expr
	// used, if not nil, is nonzero of it.
	used *sdk.Expr
}

func (b *builder) variable(v sdk.Variable, start float64) *sdk.Expr {
	b.Variables = append(b.Variables, v)
	b.Start = append(b.Start, min(max(start, v.Lower), v.Upper))
	return sdk.Var(b.last())
}

// derive says how a variable follows from those of its own and earlier stages.
func (b *builder) derive(at stage, variable int, value func(point []float64) float64) {
	b.rules[at] = append(b.rules[at], func(point []float64) { point[variable] = value(point) })
}

// last returns the number of the newest variable.
func (b *builder) last() int { return len(b.Variables) - 1 }

func (b *builder) require(name string, e *sdk.Expr, lower, upper float64) {
	b.Constraints = append(b.Constraints, sdk.Constraint{Name: name, Expr: e, Lower: lower, Upper: upper})
}

func (b *builder) requireAll(constraints []problem.Constraint) {
	for _, c := range constraints {
		g := b.goal(c.Expr)
		b.require(c.Name, g.expr(nil), g.bound(c.Lower), g.bound(c.Upper))
	}
}

// A goal is an expression of the user's, to be put in the subproblem's variables.
// One that is linear in a lone transformed variable becomes that variable, so
// that a limit on a logarithm or a probability stays linear.
type goal struct {
	*builder
	source *sdk.Expr
	// counts reports that it has a nonzero.
	counts bool
	// lone is that variable or −1, and the expression is offset + slope times it.
	lone          int
	slope, offset float64
}

func (b *builder) goal(e *sdk.Expr) goal {
	g := goal{builder: b, source: e, lone: -1}
	for _, j := range nonzero.Variables(e) {
		if j < b.table.Inputs() {
			b.use(j)
			g.counts = true
		}
	}
	if used := e.Variables(); len(used) == 1 && !b.terms[used[0]].transform.Linear() {
		if slope, offset, linear := e.Linear(len(b.terms)); linear && slope[used[0]] != 0 {
			g.lone, g.slope, g.offset = used[0], slope[used[0]], offset
		}
	}
	return g
}

// expr returns the expression, with each variable moved on its working scale by
// what shift returns for it. Both shift and its result may be nil.
func (g goal) expr(shift func(i int) *sdk.Expr) *sdk.Expr {
	working := func(i int) *sdk.Expr {
		if shift != nil && shift(i) != nil {
			return sdk.Add(g.terms[i].working, shift(i))
		}
		return g.terms[i].working
	}
	switch {
	case g.lone >= 0:
		return sdk.Mul(sdk.Const(math.Copysign(1, g.slope)), working(g.lone))
	case shift == nil && !g.counts && !slices.ContainsFunc(g.source.Variables(), func(i int) bool { return !g.terms[i].transform.Linear() }):
		return g.source
	}
	natural := func(i int) *sdk.Expr {
		if g.terms[i].natural != nil {
			return g.terms[i].natural
		}
		return g.terms[i].transform.Expr(working(i))
	}
	return nonzero.Substitute(g.source, natural, func(i int) *sdk.Expr {
		if i >= g.table.Inputs() { // A formula may spell out for an outcome what nonzero refuses.
			return nonzero.Of(natural(i))
		}
		return g.terms[i].used
	})
}

// bound returns the value of expr at which the user's expression has a given value.
func (g goal) bound(value float64) float64 {
	if g.lone < 0 {
		return value
	}
	return math.Copysign(1, g.slope) * g.terms[g.lone].transform.To((value-g.offset)/g.slope)
}

// scales returns the unit of each input and outcome on the working scale. Tolerances are relative to it.
func scales(t *dataset.Table) []float64 {
	lower, upper := t.Problem.Bounds()
	scale := make([]float64, len(lower), len(lower)+t.Outcomes())
	for j := range scale {
		to := t.Transforms.At(j)
		scale[j] = numeric.Positive(t.Width[j], to.To(upper[j])-to.To(lower[j]), math.Abs(to.To(upper[j])))
	}
	for _, deviation := range t.Deviation {
		scale = append(scale, numeric.Positive(deviation))
	}
	return scale
}

// newBuilder returns the subproblem of finding any point within the bounds and
// some sets. The outcomes are left free.
func newBuilder(t *dataset.Table, start []float64, sets []sdk.Set) *builder {
	b, p := &builder{table: t}, t.Problem
	b.Sets = sets
	b.Objective, b.known, b.rising = sdk.Const(0), sdk.Const(0), true
	lower, upper := p.Bounds()
	scale := scales(t)
	for j, name := range p.InputNames() {
		to := t.Transforms.At(j)
		v := sdk.Variable{Name: to.Name(name), Lower: to.To(lower[j]), Upper: to.To(upper[j]), Scale: scale[j]}
		b.terms = append(b.terms, term{transform: to, working: b.variable(v, to.To(start[j]))})
	}
	for j, outcome := range p.Outcomes {
		to := t.Columns[j].Transform
		v := sdk.Variable{Name: to.Name(outcome.Name), Lower: math.Inf(-1), Upper: math.Inf(1), Scale: t.Deviation[j]}
		b.terms = append(b.terms, term{transform: to, working: b.variable(v, 0)})
	}
	return b
}

// restrict holds a decision to whole numbers, to its steps, to listed values or to one category.
func (b *builder) restrict(v problem.Variable, start float64) {
	var selectors, values, naturals []*sdk.Expr
	switch t := &b.terms[v.Input]; {
	case v.Type == problem.Categorical:
		for k := range v.Categories {
			b.Variables[v.Input+k].Integer = true
			selectors = append(selectors, sdk.Var(v.Input+k))
		}
	case len(v.Values) > 0:
		first := t.transform.To(v.Values[0])
		t.used = sdk.Const(1)
		for _, value := range v.Values {
			choice := b.variable(sdk.Variable{Name: fmt.Sprintf("%s=%v", v.Name, value), Upper: 1, Integer: true}, 0)
			working := t.transform.To(value)
			b.derive(choices, b.last(), func(point []float64) float64 { return numeric.Indicator(point[v.Input] == working) })
			selectors, values = append(selectors, choice), append(values, sdk.Mul(sdk.Const(working-first), choice))
			if naturals = append(naturals, sdk.Mul(sdk.Const(value), choice)); value == 0 {
				t.used = sdk.Sub(t.used, choice)
			}
		}
		if b.require("the values of "+v.Name, sdk.Sub(t.working, sdk.Add(values...)), first, first); t.transform.Log {
			t.natural = sdk.Add(naturals...)
		}
	case v.Type == problem.Integer && t.transform.Log, v.Step > 0 && v.Min < v.Max && coarse(b.table, v):
		b.countSteps(v, start)
		return
	default:
		b.Variables[v.Input].Integer = v.Type == problem.Integer
		return
	}
	b.require("one choice of "+v.Name, sdk.Add(selectors...), 1, 1)
}

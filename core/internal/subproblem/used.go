package subproblem

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/dcl-project/dcl/core/internal/dataset"
	"github.com/dcl-project/dcl/core/internal/numeric"
	"github.com/dcl-project/dcl/core/problem"
	"github.com/dcl-project/dcl/internal/nonzero"
	"github.com/dcl-project/dcl/sdk"
)

// trace is the least amount of a continuous variable that a solver may use, as a
// share of its range. It is a hundred times [sdk.Tolerance], so that no solver's
// rounding turns some into none, or none into some.
const trace = 1e-3

// Counted lists the inputs that stand in a nonzero anywhere in the problem.
func (d Domain) Counted() []int {
	all := []*sdk.Expr{d.Goals.Objective}
	for _, o := range d.Table.Problem.Objectives {
		if o.Expr != nil {
			all = append(all, o.Expr)
		}
	}
	for _, c := range d.Table.Problem.Constraints {
		all = append(all, c.Expr)
	}
	return nonzero.Variables(all...)
}

// variableAt returns the variable that an input belongs to.
func variableAt(t *dataset.Table, input int) problem.Variable {
	all := t.Problem.Variables
	return all[slices.IndexFunc(all, func(v problem.Variable) bool { return v.Input <= input && input < v.Input+v.Width() })]
}

// leastUsed returns how far from zero a variable in use must be, on the working scale.
func leastUsed(t *dataset.Table, v problem.Variable) float64 {
	to := t.Transforms.At(v.Input)
	if coarse(t, v) {
		return to.To(v.Spacing()) - to.To(0)
	}
	return max(trace*min(unit(t, v), to.To(v.Max)-to.To(v.Min)), to.To(v.Spacing())-to.To(0))
}

// clearUnused sets to zero each counted number that is nearer to zero than to the least amount in use.
func (d Domain) clearUnused(x []float64, counted []int) {
	t := d.Table
	for _, j := range counted {
		if j >= len(x) {
			break
		}
		v, to := variableAt(t, j), t.Transforms.At(j)
		if v.Min <= 0 && 0 <= v.Max && len(v.Values) == 0 && math.Abs(to.To(x[j])-to.To(0)) < leastUsed(t, v)/2 {
			x[j] = 0
		}
	}
}

// use gives an input its term for nonzero, unless it has one. With a binary u for
// each side of zero that the bounds and the region reach, of which at most one is 1,
//
//	least·u₊ − reach₋·u₋ ≤ x ≤ reach₊·u₊ − least·u₋,  nonzero(x) = u₊ + u₋.
//
// On a log scale x is the distance from where zero lies on that scale.
func (b *builder) use(j int) {
	t := &b.terms[j]
	if t.used != nil {
		return
	}
	v := variableAt(b.table, j)
	if v.Min > 0 || v.Max < 0 || v.Min == v.Max {
		t.used = sdk.Const(numeric.Indicator(v.Min != 0))
		return
	}
	if b.reach == nil {
		b.reach, _ = b.enclosure(b.table.Inputs())
	}
	zero, least := t.transform.To(0), leastUsed(b.table, v)
	var binaries, floor, ceiling []*sdk.Expr
	for _, side := range []struct {
		name        string
		sign, reach float64
	}{{" above 0", 1, b.reach.Upper[j] - zero}, {" below 0", -1, zero - b.reach.Lower[j]}} {
		if side.reach < least/2 {
			continue
		}
		on := func(point []float64) float64 { return numeric.Indicator(side.sign*(point[j]-zero) > 0) }
		u := b.variable(sdk.Variable{Name: v.Name + side.name, Upper: 1, Integer: true}, on(b.Start))
		b.derive(choices, b.last(), on)
		near, far := side.sign*least, side.sign*max(side.reach, least)
		binaries = append(binaries, u)
		floor, ceiling = append(floor, sdk.Mul(sdk.Const(min(near, far)), u)), append(ceiling, sdk.Mul(sdk.Const(max(near, far)), u))
	}
	b.require("the floor of "+v.Name, sdk.Sub(t.working, sdk.Add(floor...)), zero, math.Inf(1))
	b.require("the ceiling of "+v.Name, sdk.Sub(t.working, sdk.Add(ceiling...)), math.Inf(-1), zero)
	if t.used = sdk.Add(binaries...); len(binaries) > 1 {
		b.require("one sign of "+v.Name, t.used, 0, 1)
	}
}

// countedAt returns constraints in which each nonzero has its value at x.
func countedAt(constraints []problem.Constraint, x []float64) []problem.Constraint {
	constraints = slices.Clone(constraints)
	for k, c := range constraints {
		if len(nonzero.Variables(c.Expr)) > 0 {
			constraints[k].Expr = nonzero.Substitute(c.Expr, sdk.Var, func(j int) *sdk.Expr { return sdk.Const(numeric.Indicator(x[j] != 0)) })
		}
	}
	return constraints
}

// sparsity says, for a diagnosis, how few of the variables that some constraints
// count the rows get by with. It returns "" if a row meets all those that count.
func (d Domain) sparsity(constraints []problem.Constraint) string {
	t := d.Table
	var counting []*sdk.Expr
	constraints = slices.DeleteFunc(slices.Clone(constraints), func(c problem.Constraint) bool { return len(nonzero.Variables(c.Expr)) == 0 })
	for _, c := range constraints {
		counting = append(counting, c.Expr)
	}
	counted := nonzero.Variables(counting...)
	fewest := len(counted)
	for row := range t.Size() {
		x, used := t.X.Row(row), 0
		if !slices.ContainsFunc(constraints, func(c problem.Constraint) bool { return gap(c, x) > 0 }) {
			return ""
		}
		for _, j := range counted {
			used += int(numeric.Indicator(x[j] != 0))
		}
		fewest = min(fewest, used)
	}
	if fewest == 0 {
		return ""
	}
	var names []string
	for _, j := range counted {
		names = append(names, variableAt(t, j).Name)
	}
	uses := strings.Join(names, ", ")
	if len(names) > 1 {
		uses = fmt.Sprintf("at least %d of %s", fewest, uses)
	}
	return "every row uses " + uses + ", so the data says nothing of a design with fewer"
}

package lower

import (
	"fmt"
	"math/rand/v2"
	"reflect"
	"slices"

	"github.com/dcl-project/dcl/sdk"
)

// An expansion is a copy of a subproblem in which composites are taken apart. Each
// ensemble, network and kernel in one gets a new variable, and what is left is a formula in
// the variables. The new variables come last. The surrogates are in the order of evaluation,
// and may read variables that follow their output.
type expansion struct {
	sdk.Subproblem
	// base has the source's variables and sets, and gives bounds over the region.
	base *Outline
	// These are by variable. A centre is a value near the range, for affine functions to be measured from.
	ranges  []interval
	centers []float64
	roles   []role
	// samples are a few points within the bounds.
	samples [][]float64
	// name is that of the composite in hand.
	name string
}

// A role says how a variable is defined.
type role struct {
	// A formula is an expression whose kinks get binaries. A link is a formula in step variables alone.
	formula, link bool
	// A step variable is a sum of trees with constant leaves.
	step bool
	// discrete is set if the variable has finitely many values.
	discrete bool
}

// inOnePiece returns a function as it is lowered whole, or nil for a composite that must
// be taken apart: one that has trees or networks, or that binaries can make linear.
func inOnePiece(f sdk.Function) sdk.Function {
	c, isComposite := f.(*sdk.Composite)
	if !isComposite {
		return f
	}
	smooth, ok := sdk.AsSmooth(c)
	if !ok {
		return nil
	}
	if hasKernel(c) {
		return smooth
	}
	switch e := smooth.Expr(); last(shapesOf(e.Nodes())) {
	case straight:
		return e
	case kinked:
		return nil
	}
	return smooth
}

func hasKernel(f sdk.Function) bool {
	switch f := f.(type) {
	case *sdk.Kernel, *sdk.KernelSpread:
		return true
	case *sdk.Composite:
		return hasKernel(f.Outer) || slices.ContainsFunc(f.Inner, hasKernel)
	}
	return false
}

// expandComposites leaves no composite among the outline's surrogates and level sets.
func (o *Outline) expandComposites() error {
	if !o.hasFunction(func(f sdk.Function) bool { _, ok := f.(*sdk.Composite); return ok }) {
		return nil
	}
	x, err := newExpansion(o)
	if err != nil {
		return err
	}
	for _, s := range o.surrogates {
		if f := inOnePiece(s.F); f != nil {
			x.Surrogates = append(x.Surrogates, sdk.Surrogate{F: f, Inputs: s.Inputs, Output: s.Output})
		} else if err := x.addSurrogate(s); err != nil {
			return err
		}
	}
	var sets []placed
	for _, set := range o.sets {
		if level, ok := set.Set.(*sdk.Level); ok {
			f := inOnePiece(level.F)
			if f == nil {
				if err := x.addLevel(set.name, level); err != nil {
					return err
				}
				continue
			}
			set.Set = &sdk.Level{Inputs: level.Inputs, F: f, Lower: level.Lower, Upper: level.Upper}
		}
		sets = append(sets, set)
	}
	o.source, o.surrogates, o.sets, o.roles = &x.Subproblem, x.Surrogates, sets, x.roles
	return nil
}

// hasFunction reports whether the function of any surrogate or level set passes a test.
func (o *Outline) hasFunction(test func(sdk.Function) bool) bool {
	return slices.ContainsFunc(o.surrogates, func(s sdk.Surrogate) bool { return test(s.F) }) ||
		slices.ContainsFunc(o.sets, func(set placed) bool { level, ok := set.Set.(*sdk.Level); return ok && test(level.F) })
}

func newExpansion(o *Outline) (*expansion, error) {
	const samples = 16 // Enough to tell the size of a range.
	x := &expansion{Subproblem: *o.source, base: &Outline{Program: &sdk.Program{}, source: o.source, sets: o.sets}}
	x.Variables, x.Constraints, x.Start, x.Surrogates = slices.Clip(x.Variables), slices.Clip(x.Constraints), slices.Clip(x.Start), nil
	if err := x.base.mapVariables(); err != nil {
		return nil, err
	}
	for _, p := range x.base.mappings {
		x.ranges, x.centers, x.roles = append(x.ranges, interval{p.lower, p.upper}), append(x.centers, p.shift), append(x.roles, role{discrete: p.integer})
	}
	random := rand.New(rand.NewPCG(1, 1))
	for range samples {
		x.samples = append(x.samples, x.base.pointInBounds(random))
	}
	return x, nil
}

func (x *expansion) addSurrogate(s sdk.Surrogate) error {
	before := len(x.Variables)
	j, err := x.variableFor(x.Variables[s.Output].Name, s.F, s.Inputs)
	if err != nil {
		return err
	}
	// The output takes the place of a variable that was made just for it. The slopes of
	// leaves are over the leading columns, so they must not reach the output's.
	if newest := len(x.Surrogates) - 1; j >= before && j == len(x.Variables)-1 {
		own := &x.Surrogates[newest]
		if _, trees := own.F.(*sdk.Ensemble); !trees || x.roles[j].step || own.Inputs <= s.Output {
			own.Output, x.roles[s.Output] = s.Output, role{formula: x.roles[j].formula, link: x.roles[j].link}
			x.dropNewest()
			return nil
		}
	}
	x.Surrogates = append(x.Surrogates, sdk.Surrogate{F: sdk.Var(j), Inputs: j + 1, Output: s.Output})
	x.roles[s.Output] = role{formula: true, link: x.roles[j].step}
	return nil
}

func (x *expansion) addLevel(name string, level *sdk.Level) error {
	j, err := x.variableFor(name, level.F, level.Inputs)
	x.Constraints = append(x.Constraints, sdk.Constraint{Name: name, Expr: sdk.Var(j), Lower: level.Lower, Upper: level.Upper})
	return err
}

// variableFor returns a variable that equals a function of the leading ones.
func (x *expansion) variableFor(name string, f sdk.Function, inputs int) (int, error) {
	x.name = name
	args := make([]*sdk.Expr, inputs)
	for j := range args {
		if args[j] = sdk.Var(j); x.ranges[j].width() == 0 {
			args[j] = sdk.Const(x.ranges[j].lower)
		}
	}
	e, err := x.apply(f, args)
	if err != nil {
		return 0, err
	}
	return x.variable(e), nil
}

// apply returns f(args) as a formula in the variables.
func (x *expansion) apply(f sdk.Function, args []*sdk.Expr) (e *sdk.Expr, err error) {
	if values, ok := constants(args); ok {
		return sdk.Const(f.Eval(values)), nil
	}
	switch f := f.(type) {
	case *sdk.Composite:
		inner := make([]*sdk.Expr, len(f.Inner))
		for k, part := range f.Inner {
			if inner[k], err = x.apply(part, args); err != nil {
				return nil, err
			}
		}
		return x.apply(f.Outer, inner)
	case *sdk.Ensemble:
		return x.applyEnsemble(f, args)
	case *sdk.Network:
		return x.applyNetwork(f, args)
	case *sdk.Kernel: // Each kernel lies between 0 and 1.
		values := point(f.Bias)
		for _, w := range f.Weights {
			values = values.plus(spanning(0, w))
		}
		return x.applyWhole(f, args, values), nil
	case *sdk.KernelSpread:
		return x.applyWhole(f, args, spanning(0, f.Amplitude)), nil
	case sdk.Smooth:
		return f.Expr().Substitute(func(k int) *sdk.Expr { return args[k] }), nil
	}
	return nil, fmt.Errorf("%s: cannot lower a function of type %T", x.name, f)
}

// A sparse function depends only on some variables, as an expression does.
type sparse struct {
	sdk.Smooth
	used []int
}

// Variables lists them in rising order.
func (s sparse) Variables() []int { return s.used }

// applyWhole gives a variable to a smooth function that would be slow as an expression.
func (x *expansion) applyWhole(f sdk.Smooth, args []*sdk.Expr, values interval) *sdk.Expr {
	c := &sdk.Composite{Outer: f}
	for _, arg := range args {
		c.Inner = append(c.Inner, arg)
	}
	chained, _ := sdk.AsSmooth(c)
	used := sdk.Add(args...).Variables()
	return sdk.Var(x.define(sparse{chained, used}, used, values, role{}))
}

// variable returns a variable that equals a formula.
func (x *expansion) variable(e *sdk.Expr) int {
	if top := last(e.Nodes()); top.Op == sdk.OpVar {
		return top.Index
	}
	used := e.Variables()
	link := len(used) > 0 && !slices.ContainsFunc(used, func(j int) bool { return !x.roles[j].step })
	if !link {
		e = x.withLinks(e)
	}
	return x.define(e, e.Variables(), x.formulaRange(e), role{formula: true, link: link})
}

// withLinks gives a variable to each largest part of a formula that is nonlinear in step variables alone.
func (x *expansion) withLinks(e *sdk.Expr) *sdk.Expr {
	nodes := e.Nodes()
	parts, shapes, steps := subexpressions(nodes), shapesOf(nodes), make([]bool, len(nodes))
	for i, node := range nodes {
		steps[i] = (node.Op != sdk.OpVar || x.roles[node.Index].step) && !slices.ContainsFunc(node.Args, func(a int) bool { return !steps[a] })
		if steps[i] || node.Op == sdk.OpVar {
			continue
		}
		args := pick(parts, node.Args)
		for k, a := range node.Args {
			if steps[a] && shapes[a] != straight {
				args[k] = sdk.Var(x.variable(parts[a]))
			}
		}
		parts[i] = operate(node.Op, args)
	}
	return last(parts)
}

// define returns a variable that equals f, which reads the used variables and has its
// values in an interval. A function that comes twice gets one variable.
func (x *expansion) define(f sdk.Function, used []int, values interval, r role) int {
	for _, s := range x.Surrogates {
		if s.Output >= len(x.base.mappings) && x.ranges[s.Output] == values && same(s.F, f) {
			return s.Output
		}
	}
	j, inputs, seen := len(x.Variables), 0, interval{inf, -inf}
	if len(used) > 0 {
		inputs = last(used) + 1
	}
	for i, sample := range x.samples {
		v := f.Eval(sample[:inputs])
		if x.samples[i] = append(sample, v); finite(v) {
			seen = seen.hull(point(v))
		}
	}
	center := min(max(0, values.lower), values.upper)
	r.discrete = r.step || !slices.ContainsFunc(used, func(j int) bool { return !x.roles[j].discrete })
	x.Variables = append(x.Variables, sdk.Variable{Name: fmt.Sprint(x.name, "_part", j), Lower: values.lower, Upper: values.upper, Scale: scaleOf(values, seen)})
	x.Surrogates = append(x.Surrogates, sdk.Surrogate{F: f, Inputs: inputs, Output: j})
	x.ranges, x.centers, x.roles = append(x.ranges, values), append(x.centers, center), append(x.roles, r)
	if len(x.Start) > 0 {
		x.Start = append(x.Start, center)
	}
	return j
}

func (x *expansion) dropNewest() {
	j := len(x.Variables) - 1
	x.Variables, x.ranges, x.centers, x.roles, x.Start = x.Variables[:j], x.ranges[:j], x.centers[:j], x.roles[:j], x.Start[:min(j, len(x.Start))]
	for i := range x.samples {
		x.samples[i] = x.samples[i][:j]
	}
}

// scaleOf returns the unit of a variable, from its bounds and the values that were seen.
func scaleOf(bounds, seen interval) float64 {
	// Bounds that are this many times wider than what was seen say little of the scale.
	const overestimate = 30
	if seen.width() > 0 && bounds.width() > overestimate*seen.width() {
		return seen.width()
	}
	if !finite(bounds.width()) {
		return 1
	}
	// Samples fill the box, so they range wider than the bounds where the region is flat.
	return max(bounds.width(), minRowScale*seen.width())
}

// formulaRange bounds a formula over the region.
func (x *expansion) formulaRange(e *sdk.Expr) interval {
	nodes := e.Nodes()
	values := enclose(nodes, x.ranges)
	if !finite(last(values).width()) {
		// A pole at the very edge, as of log(x) from 0, is no part of any answer.
		inside := slices.Clone(x.ranges)
		for j, p := range x.base.mappings {
			if edge := feasibilityTolerance * inside[j].width(); finite(edge) && !p.integer {
				inside[j] = interval{p.lower + edge, p.upper - edge}
			}
		}
		values = enclose(nodes, inside)
	}
	if all := last(values); all.empty() || !finite(min(max(0, all.lower), all.upper)) {
		return everything // It has no finite value, which lowering its row will show.
	}
	slope, offset, terms := expand(nodes, len(x.Variables))
	for j, a := range slope {
		offset += a * x.centers[j]
	}
	sum := x.linearRange(slope, offset)
	for _, t := range terms {
		sum = sum.plus(values[t.node].times(point(t.weight)))
	}
	// The second way gains only by the sets. Elsewhere the first is as tight, and rounds as Eval does.
	if both := sum.intersect(last(values)); !both.empty() && both.width() < (1-feasibilityTolerance)*last(values).width() {
		return both
	}
	return last(values)
}

// linearRange bounds atCenter + slope·(x − centers) over the region.
func (x *expansion) linearRange(slope []float64, atCenter float64) interval {
	own := min(len(slope), len(x.base.mappings))
	sum := spanning(x.base.activityBounds(x.base.affine(slope[:own], atCenter)))
	for j := own; j < len(slope); j++ {
		sum = sum.plus(x.ranges[j].plus(point(-x.centers[j])).times(point(slope[j])))
	}
	return sum
}

func same(f, g sdk.Function) bool {
	a, isExpr := f.(*sdk.Expr)
	if b, ok := g.(*sdk.Expr); ok && isExpr {
		return reflect.DeepEqual(a.Nodes(), b.Nodes())
	}
	return reflect.DeepEqual(f, g)
}

// constants returns the values of expressions, if none of them varies.
func constants(exprs []*sdk.Expr) ([]float64, bool) {
	var values []float64
	for _, e := range exprs {
		top := last(e.Nodes())
		if top.Op != sdk.OpConst {
			return nil, false
		}
		values = append(values, top.Value)
	}
	return values, true
}

func last[T any](items []T) T { return items[len(items)-1] }

package solver_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/dcl-project/dcl/sdk"
)

var inf = math.Inf(1)

// A generator draws subproblems in the host's layout: inputs, outputs, slacks.
// Input j takes the values origin[j] + step[j]·k for k from 0 to steps.
type generator struct {
	*rand.Rand
	origin, step []float64
	s            *sdk.Subproblem
}

const steps = 6

func newGenerator(seed uint64, inputs int) *generator {
	g := &generator{Rand: rand.New(rand.NewPCG(seed, 7)), s: &sdk.Subproblem{}}
	for j := range inputs {
		g.origin, g.step = append(g.origin, float64(g.IntN(7)-3)), append(g.step, 1)
		g.s.Variables = append(g.s.Variables, sdk.Variable{Name: fmt.Sprint("x", j)})
		g.rescale(j, g.origin[j], 1)
	}
	return g
}

func (g *generator) rescale(j int, origin, step float64) {
	g.origin[j], g.step[j] = origin, step
	v := &g.s.Variables[j]
	v.Lower, v.Upper, v.Scale = origin, origin+steps*step, steps*step
}

func (g *generator) inputs() int { return len(g.origin) }

func (g *generator) at(j int, k float64) float64 { return g.origin[j] + g.step[j]*k }

func (g *generator) vector(entry func(j int) float64) []float64 {
	v := make([]float64, g.inputs())
	for j := range v {
		v[j] = entry(j)
	}
	return v
}

func (g *generator) normals() []float64 {
	return g.vector(func(int) float64 { return g.NormFloat64() })
}

// gridPoint returns a point of the grid, so that ties and degenerate vertices are common.
func (g *generator) gridPoint() []float64 {
	return g.vector(func(j int) float64 { return g.at(j, float64(g.IntN(steps+1))) })
}

func (g *generator) anyPoint() []float64 {
	return g.vector(func(j int) float64 { return g.at(j, steps*g.Float64()) })
}

func (g *generator) scaling() sdk.Scaling {
	return sdk.Scaling{
		Center: g.vector(func(j int) float64 { return g.at(j, steps/2) }),
		Scale:  g.vector(func(j int) float64 { return g.step[j] * steps / 2 }),
	}
}

// linear returns a function with small whole coefficients on the grid.
func (g *generator) linear() *sdk.Expr {
	var terms []*sdk.Expr
	for j := range g.inputs() {
		terms = append(terms, sdk.Mul(sdk.Const(float64(g.IntN(7)-3)/g.step[j]), sdk.Sub(sdk.Var(j), sdk.Const(g.origin[j]))))
	}
	return sdk.Add(terms...)
}

// tree splits on grid points and half way between them.
func (g *generator) tree(depth int, leaf func() sdk.TreeNode) sdk.Tree {
	var t sdk.Tree
	var grow func(depth int) int
	grow = func(depth int) int {
		at := len(t)
		if t = append(t, leaf()); depth > 0 && (at == 0 || g.IntN(6) > 0) {
			j := g.IntN(g.inputs())
			split := sdk.TreeNode{Input: j, Threshold: g.at(j, float64(g.IntN(2*steps+1))/2)}
			split.Left = grow(depth - 1)
			split.Right = grow(depth - 1)
			t[at] = split
		}
		return at
	}
	grow(depth)
	return t
}

func (g *generator) ensemble(trees, depth int, sloped bool) *sdk.Ensemble {
	e := &sdk.Ensemble{Bias: g.NormFloat64(), Scaling: g.scaling()}
	for range trees {
		e.Trees = append(e.Trees, g.tree(depth, func() sdk.TreeNode {
			leaf := sdk.TreeNode{Value: g.NormFloat64()}
			if sloped && g.IntN(5) > 0 {
				leaf.Slope = g.normals()
			}
			return leaf
		}))
	}
	return e
}

func (g *generator) network(widths ...int) *sdk.Network {
	n, width := &sdk.Network{Scaling: g.scaling()}, g.inputs()
	for _, next := range append(widths, 1) {
		layer := sdk.Layer{Weights: sdk.NewMatrix(next, width)}
		for k := range layer.Weights.Data {
			layer.Weights.Data[k] = g.NormFloat64()
		}
		for range next {
			layer.Bias = append(layer.Bias, g.NormFloat64()/2)
		}
		n.Layers, width = append(n.Layers, layer), next
	}
	return n
}

func (g *generator) polynomial(degree int) *sdk.Polynomial {
	p := &sdk.Polynomial{Scaling: g.scaling()}
	for range 3 * g.inputs() {
		term := sdk.Term{Coefficient: g.NormFloat64()}
		for range g.IntN(degree + 1) {
			term.Factors = append(term.Factors, g.IntN(g.inputs()))
		}
		p.Terms = append(p.Terms, term)
	}
	return p
}

func (g *generator) kernel() *sdk.Kernel {
	n, scaling := g.inputs(), g.scaling()
	k := &sdk.Kernel{Basis: sdk.Basis{Shape: sdk.Matern52, Origin: scaling.Center, Metric: sdk.NewMatrix(n, n)}}
	for j := range n {
		k.Basis.Metric.Row(j)[j] = 1 / scaling.Scale[j]
	}
	var centers [][]float64
	for range 6 {
		centers, k.Weights = append(centers, g.normals()), append(k.Weights, 2*g.NormFloat64())
	}
	k.Basis.Centers = sdk.MatrixOf(centers...)
	return k
}

// forms draws each form of model. The solvers prove optimality for the exact ones.
var forms = []struct {
	name  string
	exact bool
	draw  func(*generator) sdk.Function
}{
	{"tree", true, func(g *generator) sdk.Function { return g.ensemble(1, 4, false) }},
	{"forest", true, func(g *generator) sdk.Function { return g.ensemble(4, 2, false) }},
	{"linear leaves", true, func(g *generator) sdk.Function { return g.ensemble(1+g.IntN(2), 2, true) }},
	{"network", true, func(g *generator) sdk.Function { return g.network([][]int{{5}, {3, 2}}[g.IntN(2)]...) }},
	{"plane", true, func(g *generator) sdk.Function { return g.polynomial(1) }},
	{"absolute value", false, func(g *generator) sdk.Function {
		return sdk.Div(sdk.Abs(sdk.Sub(g.linear(), sdk.Const(2))), sdk.Const(5))
	}},
	{"polynomial", false, func(g *generator) sdk.Function { return g.polynomial(3) }},
	{"kernel", false, func(g *generator) sdk.Function { return g.kernel() }},
	{"expression", false, func(g *generator) sdk.Function { return sdk.Tanh(g.polynomial(2).Expr()) }},
}

const exactForms = 5

func (g *generator) hull(points int) *sdk.Hull {
	var rows [][]float64
	for range points {
		rows = append(rows, g.gridPoint())
	}
	return &sdk.Hull{Points: sdk.MatrixOf(rows...)}
}

func (g *generator) ball(p float64) sdk.Set {
	radius := func(j int) float64 { return g.step[j] * float64(g.IntN(12)) / 2.1 }
	return &sdk.Ball{Center: g.gridPoint(), Radii: g.vector(radius), P: p}
}

// shapes draws each form of set.
var shapes = []struct {
	name string
	draw func(*generator) sdk.Set
}{
	{"hull", func(g *generator) sdk.Set { return g.hull(1 + g.IntN(12)) }},
	{"large hull", func(g *generator) sdk.Set {
		h := g.hull(320)
		for i := range h.Points.Rows {
			if row := h.Points.Row(i); i > 3 {
				floats.AddScaled(row, 0.5*g.Float64(), floats.SubTo(make([]float64, len(row)), g.scaling().Center, row))
			}
		}
		return h
	}},
	{"capped hull", func(g *generator) sdk.Set {
		h := g.hull(10)
		for i := range 10 {
			h.Caps = append(h.Caps, []float64{0, 0.15, 0.4, 1}[i%4])
		}
		return h
	}},
	{"box", func(g *generator) sdk.Set {
		a, b := g.gridPoint(), g.gridPoint()
		return &sdk.Box{Lower: g.vector(func(j int) float64 { return min(a[j], b[j]) }), Upper: g.vector(func(j int) float64 { return max(a[j], b[j]) })}
	}},
	{"polyhedron", func(g *generator) sdk.Set {
		p := &sdk.Polyhedron{A: sdk.NewMatrix(4, g.inputs())}
		for i := range 4 {
			floats.DivTo(p.A.Row(i), g.normals(), g.step)
			middle := floats.Dot(p.A.Row(i), g.scaling().Center)
			p.Lower, p.Upper = append(p.Lower, []float64{-inf, middle - 3}[i%2]), append(p.Upper, middle+3*g.Float64())
		}
		return p
	}},
	{"ellipsoid", func(g *generator) sdk.Set {
		e := &sdk.Ellipsoid{Center: g.gridPoint(), Axes: sdk.NewMatrix(g.inputs()-g.IntN(4)/3, g.inputs())}
		for i := range e.Axes.Rows {
			floats.MulTo(e.Axes.Row(i), g.normals(), g.step)
			floats.Scale(2.5, e.Axes.Row(i))
		}
		return e
	}},
	{"diamond", func(g *generator) sdk.Set { return g.ball(1) }},
	{"ball", func(g *generator) sdk.Set { return g.ball([]float64{1.1, 1.5, 2, 4, 30}[g.IntN(5)]) }},
	{"cube", func(g *generator) sdk.Set { return g.ball(inf) }},
	{"isolation forest", func(g *generator) sdk.Set {
		e := &sdk.Ensemble{}
		for range 3 {
			e.Trees = append(e.Trees, g.tree(3, func() sdk.TreeNode { return sdk.TreeNode{Value: float64(g.IntN(4) / 3)} }))
		}
		return &sdk.Level{Inputs: g.inputs(), F: e, Lower: -inf}
	}},
	{"network level", func(g *generator) sdk.Set {
		n := g.network(3)
		return &sdk.Level{Inputs: g.inputs(), F: n, Lower: n.Eval(g.anyPoint()) - 0.1, Upper: inf}
	}},
}

func (g *generator) addVariable(name string, lower, upper float64) *sdk.Expr {
	g.s.Variables = append(g.s.Variables, sdk.Variable{Name: name, Lower: lower, Upper: upper, Scale: 3})
	return sdk.Var(len(g.s.Variables) - 1)
}

func (g *generator) require(e *sdk.Expr, lower, upper float64) {
	g.s.Constraints = append(g.s.Constraints, sdk.Constraint{Name: fmt.Sprint("c", len(g.s.Constraints)), Expr: e, Lower: lower, Upper: upper})
}

// learn adds the models. Each is in the objective, or in a hard constraint or,
// if there is a penalty, in a constraint with a slack.
func (g *generator) learn(penalty float64, models ...sdk.Function) {
	objective := []*sdk.Expr{g.linear()}
	for _, f := range models {
		g.addVariable("y", -inf, inf)
		g.s.Surrogates = append(g.s.Surrogates, sdk.Surrogate{F: f, Inputs: g.inputs(), Output: len(g.s.Variables) - 1})
	}
	for _, s := range g.s.Surrogates {
		y, level := sdk.Var(s.Output), s.F.Eval(g.anyPoint())
		switch use := g.IntN(4); {
		case use == 0:
			objective = append(objective, sdk.Mul(sdk.Const(10*g.NormFloat64()), y))
		case use == 1 || penalty == 0:
			g.require(y, -inf, level+0.01)
		default:
			slack := g.addVariable("slack", 0, inf)
			g.require(sdk.Add(y, slack), level+g.Float64()/2, inf)
			objective = append(objective, sdk.Mul(sdk.Const(penalty), slack))
		}
	}
	g.s.Objective = sdk.Add(objective...)
}

// addKnown adds linear constraints through grid points: equalities, ranges and
// repeats, which together are often degenerate or infeasible.
func (g *generator) addKnown(count int) {
	for range count {
		e := g.linear()
		level := math.Round(e.Eval(g.gridPoint()))
		sides := [][2]float64{{level, level}, {level - 4, level + 2}, {-inf, level}, {-inf, level + 3}, {level, inf}, {level - 3, inf}}[g.IntN(6)]
		if g.require(e, sides[0], sides[1]); g.IntN(4) == 0 {
			g.require(sdk.Mul(sdk.Const(2), e), 2*sides[0], 2*sides[1])
		}
	}
}

// vary makes some inputs integers, fixes some, and gives some another scale.
func (g *generator) vary() {
	for j := range g.inputs() {
		switch v := &g.s.Variables[j]; g.IntN(12) {
		case 0, 1:
			v.Integer = true
		case 2:
			v.Lower = g.at(j, 3)
			v.Upper = v.Lower
		case 3:
			g.rescale(j, 0, 0x1p-20)
		case 4:
			g.rescale(j, 4096, 1024)
		}
	}
}

// mixed draws a subproblem from the first so many forms, and any shape.
func mixed(seed uint64, formCount int) *generator {
	g := newGenerator(seed, 1+int(seed%5))
	g.vary()
	var models []sdk.Function
	for range g.IntN(3) {
		models = append(models, forms[g.IntN(formCount)].draw(g))
	}
	g.learn([]float64{0, 10, 1e3, 1e5}[g.IntN(4)], models...)
	g.addKnown(g.IntN(3))
	for range 1 + g.IntN(8)/7 {
		g.s.Sets = append(g.s.Sets, shapes[g.IntN(len(shapes))].draw(g))
	}
	return g
}

// complete extends inputs with the outputs and the least slacks that they need.
func (g *generator) complete(inputs []float64) []float64 {
	x := append(slices.Clone(inputs), make([]float64, len(g.s.Variables)-len(inputs))...)
	for _, s := range g.s.Surrogates {
		x[s.Output] = s.F.Eval(inputs)
	}
	for _, c := range g.s.Constraints {
		if used := c.Expr.Variables(); len(used) == 2 && g.s.Variables[used[1]].Name == "slack" {
			x[used[1]] = max(c.Lower-x[used[0]], 0)
		}
	}
	return x
}

// bruteForce returns the least objective over the feasible points whose inputs
// lie on the grid, refined so many times, or +Inf if there are none.
func (g *generator) bruteForce(refine int) float64 {
	best, x := inf, make([]float64, g.inputs())
	var visit func(j int)
	visit = func(j int) {
		if j == len(x) {
			full := g.complete(x)
			if value := g.s.Objective.Eval(full); value < best && g.s.Verify(full) == nil {
				best = value
			}
			return
		}
		for k := range steps*refine + 1 {
			v := g.s.Variables[j]
			if x[j] = g.at(j, float64(k)/float64(refine)); x[j] >= v.Lower && x[j] <= v.Upper && (!v.Integer || k%refine == 0) {
				visit(j + 1)
			}
		}
	}
	visit(0)
	return best
}

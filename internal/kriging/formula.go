package kriging

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/dcl-project/dcl/sdk"
)

// A formula is the nodes of an expression, which its methods add to and return positions in. A model with a
// trend needs expressions, since no other form has one. As a graph, they would cost more than the fit.
type formula struct {
	nodes []sdk.ExprNode
	args  []int
}

func (f *formula) push(node sdk.ExprNode) int {
	f.nodes = append(f.nodes, node)
	return len(f.nodes) - 1
}

func (f *formula) apply(op sdk.Op, args ...int) int {
	if op == sdk.OpAdd && len(args) == 1 {
		return args[0]
	}
	f.args = append(f.args, args...)
	return f.push(sdk.ExprNode{Op: op, Args: f.args[len(f.args)-len(args):]})
}

func (f *formula) number(v float64) int            { return f.push(sdk.ExprNode{Op: sdk.OpConst, Value: v}) }
func (f *formula) input(j int) int                 { return f.push(sdk.ExprNode{Op: sdk.OpVar, Index: j}) }
func (f *formula) add(terms ...int) int            { return f.apply(sdk.OpAdd, terms...) }
func (f *formula) mul(a, b int) int                { return f.apply(sdk.OpMul, a, b) }
func (f *formula) times(factor float64, a int) int { return f.mul(f.number(factor), a) }
func (f *formula) square(a int) int                { return f.mul(a, a) }

// expr returns the last node.
func (f *formula) expr() *sdk.Expr {
	e, _ := sdk.ExprOf(f.nodes) // Each node has the arguments that it takes, from those before it.
	return e
}

// relate returns, for each row, the terms of its product with a standardised point and of their squared
// distance in length scales, and that point's squared norm. Rows with one value of a variable share its terms.
func (m *mixed) relate(f *formula, h []float64) (products, gaps [][]int, norm int) {
	products, gaps = make([][]int, len(m.y)), make([][]int, len(m.y))
	var squares []int
	for a := range m.variables {
		v, reach := &m.variables[a], math.Exp(-h[a])
		var x, z, unseen []int
		for _, j := range v.columns {
			standard := f.apply(sdk.OpDiv, f.add(f.input(j), f.number(-m.center[j])), f.number(v.unit))
			x, z, squares = append(x, standard), append(z, f.times(reach, standard)), append(squares, f.square(standard))
		}
		for _, j := range v.unseen {
			unseen = append(unseen, f.input(j))
		}
		if unseen != nil {
			unseen = []int{f.square(f.times(reach/v.unit, f.add(unseen...)))}
		}
		known := map[float64][2]int{}
		for k := range m.y {
			value := m.standard(k, v.columns[0], v)
			if v.levels != nil {
				value = float64(v.levels[k])
			}
			if _, found := known[value]; !found {
				var product, gap []int
				for place, j := range v.columns {
					own := m.standard(k, j, v)
					product, gap = append(product, f.times(own, x[place])), append(gap, f.square(f.add(z[place], f.number(-reach*own))))
				}
				known[value] = [2]int{f.add(product...), f.add(append(gap, unseen...)...)}
			}
			products[k], gaps[k] = append(products[k], known[value][0]), append(gaps[k], known[value][1])
		}
	}
	return products, gaps, f.add(squares...)
}

// formulas returns the posterior of a process with a trend, given the weights of the rows' covariances.
func (m *mixed) formulas(h, weights []float64) (mean, spread *sdk.Expr) {
	n, v := len(m.y), m.variances(h)
	const nodesPerRow = 64 // It is only a first guess at the memory.
	f := &m.formula
	f.nodes, f.args = slices.Grow(f.nodes[:0], n*(n+nodesPerRow)), slices.Grow(f.args[:0], 2*n*(n+nodesPerRow))
	products, gaps, norm := m.relate(f, h)
	level, slopes, curvature := f.number(levelVariance), f.number(v[linear]), f.number(v[quadratic])
	// trend is its covariance with a point, given their product and their curvature in common.
	trend := func(product, common int) int {
		return f.add(level, f.mul(product, f.add(slopes, f.mul(curvature, product))), common)
	}
	kernel := func(r2 int) int {
		if m.shape == sdk.Gaussian {
			return f.apply(sdk.OpExp, f.times(-0.5, r2))
		}
		t := f.apply(sdk.OpSqrt, f.times(5, r2))
		return f.mul(f.add(f.number(1), t, f.times(5.0/3, r2)), f.apply(sdk.OpExp, f.times(-1, t)))
	}
	rows, covariances := m.inputs(n), make([]int, n)
	for i := range n {
		common := f.times(bowl*v[quadratic]*floats.Dot(rows.Row(i), rows.Row(i)), norm)
		covariances[i] = f.add(f.times(v[smooth], kernel(f.add(gaps[i]...))), trend(f.add(products[i]...), common))
	}
	shared, terms := *f, []int{}
	for i, covariance := range covariances {
		terms = append(terms, f.times(weights[i], covariance))
	}
	f.add(append(terms, f.number(m.yCenter))...)
	mean, *f = f.expr(), shared

	// Forward substitution gives L⁻¹k, whose square is what the rows explain.
	cholesky, solved, explained := m.k.packed(n, 1), make([]int, n), make([]int, n)
	for i, covariance := range covariances {
		row := cholesky[i*(i+1)/2:]
		terms = append(terms[:0], f.times(1/row[i], covariance))
		for j := range i {
			terms = append(terms, f.times(-row[j]/row[i], solved[j]))
		}
		solved[i] = f.add(terms...)
		explained[i] = f.square(solved[i])
	}
	variance := f.add(f.number(v[smooth]), trend(norm, f.times(bowl*v[quadratic], f.square(norm))), f.times(-1, f.add(explained...)))
	f.times(m.yScale, f.apply(sdk.OpSqrt, f.apply(sdk.OpMax, variance, f.number(leastNugget))))
	return mean, f.expr()
}

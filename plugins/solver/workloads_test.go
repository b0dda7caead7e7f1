package solver_test

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/dcl-project/dcl/sdk"
)

// A workload is a subproblem of the kind that the loop makes: a linear cost, and
// a learned outcome that must reach a level which the cheap points miss.
type workload struct {
	*generator
	rows sdk.Matrix
	y    []float64
}

func newWorkload(inputs, rows int) *workload {
	w := &workload{generator: newGenerator(1, inputs), rows: sdk.NewMatrix(rows, inputs)}
	for i := range rows {
		copy(w.rows.Row(i), w.anyPoint())
		y := 0.0
		for j, z := range w.scaling().Apply(w.rows.Row(i)) {
			y += (z - z*z/2) / math.Sqrt(float64(1+j))
		}
		w.y = append(w.y, y+0.1*w.NormFloat64())
	}
	return w
}

// pose asks for mean − 2·spread to reach the outcome's average. spread may be nil.
func (w *workload) pose(set sdk.Set, mean, spread sdk.Function) *sdk.Subproblem {
	n := w.inputs()
	outcome, level := w.addVariable("y", -inf, inf), 0.0
	w.s.Surrogates = []sdk.Surrogate{{F: mean, Inputs: n, Output: n}}
	if spread != nil {
		outcome = sdk.Sub(outcome, sdk.Mul(sdk.Const(2), w.addVariable("spread", -inf, inf)))
		w.s.Surrogates = append(w.s.Surrogates, sdk.Surrogate{F: spread, Inputs: n, Output: n + 1})
	}
	for _, y := range w.y {
		level += y / float64(len(w.y))
	}
	slack := w.addVariable("slack", 0, inf)
	w.require(sdk.Add(outcome, slack), level, inf)
	terms := []*sdk.Expr{sdk.Mul(sdk.Const(1e5), slack)}
	for j := range n {
		terms = append(terms, sdk.Mul(sdk.Const(1+w.Float64()), sdk.Var(j)))
	}
	w.s.Objective, w.s.Sets = sdk.Add(terms...), []sdk.Set{set}
	return w.s
}

// withRows adds known constraints that the middle of the box just meets.
func (w *workload) withRows(count int) *workload {
	for range count {
		e := w.linear()
		w.require(e, e.Eval(w.scaling().Center)-1, inf)
	}
	return w
}

func (w *workload) region() sdk.Set { return &sdk.Hull{Points: w.rows} }

func (w *workload) round() sdk.Set {
	e := &sdk.Ellipsoid{Center: w.scaling().Center, Axes: sdk.NewMatrix(w.inputs(), w.inputs())}
	for i := range e.Axes.Rows {
		floats.ScaleTo(e.Axes.Row(i), 2/math.Sqrt(float64(w.inputs())), w.normals())
	}
	return e
}

// process returns a Gaussian process on the first rows.
func (w *workload) process(centers int) (mean *sdk.Kernel, spread *sdk.KernelSpread) {
	n, scaling := w.inputs(), w.scaling()
	length := 1.5 * math.Sqrt(float64(n))
	basis := sdk.Basis{Shape: sdk.Matern52, Origin: scaling.Center, Metric: sdk.NewMatrix(n, n), Centers: sdk.NewMatrix(centers, n)}
	for j := range n {
		basis.Metric.Row(j)[j] = 1 / scaling.Scale[j] / length
	}
	correlation := mat.NewSymDense(centers, nil)
	for i := range centers {
		floats.ScaleTo(basis.Centers.Row(i), 1/length, scaling.Apply(w.rows.Row(i)))
		for k := range i {
			t := math.Sqrt(5) * floats.Distance(basis.Centers.Row(i), basis.Centers.Row(k), 2)
			correlation.SetSym(i, k, (1+t+t*t/3)*math.Exp(-t))
		}
		correlation.SetSym(i, i, 1.002)
	}
	var cholesky mat.Cholesky
	var weights mat.VecDense
	if !cholesky.Factorize(correlation) || cholesky.SolveVecTo(&weights, mat.NewVecDense(centers, w.y[:centers])) != nil {
		panic("the correlation matrix is singular")
	}
	spread = &sdk.KernelSpread{Basis: basis, Amplitude: 2}
	for i := range centers {
		for k := range i + 1 {
			spread.Cholesky = append(spread.Cholesky, cholesky.RawU().At(k, i))
		}
	}
	return &sdk.Kernel{Basis: basis, Weights: weights.RawVector().Data}, spread
}

// trees returns the average of trees that split the rows at random.
func (w *workload) trees(count, depth int) *sdk.Ensemble {
	var t sdk.Tree
	var grow func(rows []int, depth int) int
	grow = func(rows []int, depth int) int {
		at, j := len(t), w.IntN(w.inputs())
		t = append(t, sdk.TreeNode{})
		threshold := (w.rows.At(rows[w.IntN(len(rows))], j) + w.rows.At(rows[w.IntN(len(rows))], j)) / 2
		var left, right []int
		for _, i := range rows {
			if t[at].Value += w.y[i] / float64(count*len(rows)); w.rows.At(i, j) <= threshold {
				left = append(left, i)
			} else {
				right = append(right, i)
			}
		}
		if depth > 0 && len(right) > 0 {
			split := sdk.TreeNode{Input: j, Threshold: threshold, Left: grow(left, depth-1), Right: grow(right, depth-1)}
			t[at] = split
		}
		return at
	}
	e := &sdk.Ensemble{}
	for range count {
		t = nil
		grow(w.Perm(w.rows.Rows), depth)
		e.Trees = append(e.Trees, t)
	}
	return e
}

func treeWorkload(inputs, rows, known, count, depth int) *sdk.Subproblem {
	w := newWorkload(inputs, rows).withRows(known)
	return w.pose(w.region(), w.trees(count, depth), nil)
}

func processWorkload(inputs, rows int, set func(*workload) sdk.Set) *sdk.Subproblem {
	w := newWorkload(inputs, rows)
	mean, spread := w.process(min(rows, 250))
	return w.pose(set(w), mean, spread)
}

// physics returns a third of the outcome's terms up to a degree, which is 1 or 2.
func (w *workload) physics(degree int) *sdk.Polynomial {
	p := &sdk.Polynomial{Scaling: w.scaling()}
	for j := range w.inputs() {
		weight := 1 / math.Sqrt(float64(1+j)) / 3
		p.Terms = append(p.Terms, []sdk.Term{{Coefficient: weight, Factors: []int{j}}, {Coefficient: -weight / 2, Factors: []int{j, j}}}[:degree]...)
	}
	return p
}

// tanhNetwork returns a random network of one hidden layer, as an expression.
func (w *workload) tanhNetwork(neurons int) *sdk.Expr {
	var terms []*sdk.Expr
	for range neurons {
		terms = append(terms, scaled(w.NormFloat64()/math.Sqrt(float64(neurons)), sdk.Tanh(scaled(0.1, w.linear()))))
	}
	return sdk.Add(sdk.Add(terms...), sdk.Const(-1))
}

// supportVectors returns Gaussian kernels with random centres and weights.
func (w *workload) supportVectors(count int) *sdk.Kernel {
	k := w.kernel()
	k.Bias, k.Basis.Shape, k.Basis.Centers, k.Weights = -1, sdk.Gaussian, sdk.NewMatrix(count, w.inputs()), nil
	for i := range count {
		copy(k.Basis.Centers.Row(i), w.normals())
		k.Weights = append(k.Weights, w.NormFloat64())
	}
	return k
}

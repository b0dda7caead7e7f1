package kriging

import (
	"math"
	"slices"
	"sync"

	"gonum.org/v1/gonum/floats"

	"github.com/dcl-project/dcl/sdk"
)

// A process is the model y ~ N(bias, variance·K) on standardised rows, where
//
//	Kᵢⱼ = shape(‖metric·(xᵢ − xⱼ)‖) + δᵢⱼ·nugget/weightᵢ.
//
// The bias and the variance that fit best follow from the rest in closed form.
type process struct {
	x          sdk.Matrix
	y, weights []float64
	lengths    lengths
	shape      sdk.KernelShape

	// condition sets these: z = metric·x, and alpha = K⁻¹(y − bias).
	z              sdk.Matrix
	alpha          []float64
	bias, variance float64
	*workspace
}

type workspace struct{ k, slopes, scratch, flat, twice block }

var workspaces = sync.Pool{New: func() any { return new(workspace) }}

// condition factorises K and returns the negative log likelihood, less a
// constant, or +Inf if rounding has made K indefinite.
func (p *process) condition(metric sdk.Matrix, nugget float64) float64 {
	n := p.x.Rows
	p.correlate(metric)
	for i := range p.k.rows {
		if p.k.row(i)[i] = 1; i < n {
			p.k.row(i)[i] += nugget / p.weights[i]
		}
	}
	if !p.k.factorize() {
		return math.Inf(1)
	}
	ones := slices.Repeat([]float64{1}, n)
	solvedOnes := slices.Clone(ones)
	p.k.solve(solvedOnes)
	p.bias = floats.Dot(solvedOnes, p.y) / floats.Dot(solvedOnes, ones)
	residual := floats.AddScaledTo(ones, p.y, -p.bias, ones)
	p.alpha = slices.Clone(residual)
	p.k.solve(p.alpha)
	p.variance = max(floats.Dot(residual, p.alpha)/float64(n), 1e-300)
	cost := float64(n) / 2 * math.Log(p.variance)
	for i := range n {
		cost += math.Log(p.k.row(i)[i])
	}
	return cost
}

// correlate fills the upper triangles of k and slopes, using
// ‖a − b‖² = ‖a‖² + ‖b‖² − 2a·b. The padding of k stays zero.
func (p *process) correlate(metric sdk.Matrix) {
	n := p.x.Rows
	p.z = sdk.NewMatrix(n, metric.Rows)
	p.flat.resize(metric.Rows, n)
	p.twice.resize(metric.Rows, n)
	norms := make([]float64, n)
	for i := range n {
		for a := range metric.Rows {
			v := floats.Dot(metric.Row(a), p.x.Row(i))
			p.z.Row(i)[a], p.flat.row(a)[i], p.twice.row(a)[i] = v, v, 2*v
			norms[i] += v * v
		}
	}
	p.k.resize(n, n)
	p.slopes.resize(n, n)
	for top := 0; top < n; top += tileRows {
		first, end := tileStart(top), min(top+tileRows, n)
		for j := first; j < n; j += tileCols {
			p.k.subtract(top, j, &p.flat, &p.twice, 0, metric.Rows)
		}
		for i := top; i < end; i++ {
			row := p.k.row(i)[i+1 : n]
			floats.Add(row, norms[i+1:])
			floats.AddConst(norms[i], row)
			applyShape(p.shape, row, p.slopes.row(i)[i+1:n])
		}
	}
}

// gradient returns the derivatives of the last condition's cost by the matrix
// metricᵀ·metric and by the nugget, and uses up the factor. With
// W = K⁻¹ − α·αᵀ/variance, the derivative by any θ is ½·tr(W·∂K/∂θ). That is
// equation 5.9 of Rasmussen and Williams, as in scikit-learn's GaussianProcessRegressor.
func (p *process) gradient() (byForm sdk.Matrix, byNugget float64) {
	n, d := p.x.Rows, p.x.Cols
	p.k.invert(&p.scratch)
	// slopes becomes G, with Gᵢⱼ = −Wᵢⱼ·∂Kᵢⱼ/∂r² for i < j; degree sums its rows and columns.
	degree, ones := make([]float64, n), slices.Repeat([]float64{1}, n)
	for i := range n {
		w := p.k.row(i)[i:n]
		floats.AddScaled(w, p.alpha[i]/p.variance, p.alpha[i:])
		byNugget -= w[0] / p.weights[i] / 2
		g := p.slopes.row(i)[i+1 : n]
		for j, v := range w[1:] {
			g[j] *= v
		}
		degree[i] += floats.Dot(g, ones[i+1:])
		floats.Add(degree[i+1:], g)
	}
	// −Σ Gᵢⱼ·(xᵢ − xⱼ)(xᵢ − xⱼ)ᵀ = −(Q·X + (Q·X)ᵀ), with Q = Xᵀ(diag(degree)/2 − G).
	inputs, q := &p.flat, &p.twice
	inputs.resize(n, d)
	q.resize(d, n)
	for i := range n {
		copy(inputs.row(i), p.x.Row(i))
		for a, v := range p.x.Row(i) {
			q.row(a)[i] = v * degree[i] / 2
		}
	}
	byForm = sdk.NewMatrix(d, d)
	for top := 0; top < d; top += tileRows {
		for j := 0; j < n; j += tileCols {
			q.subtract(top, j, inputs, &p.slopes, 0, j+tileCols)
		}
	}
	for a := range d {
		for i, v := range q.row(a)[:n] {
			floats.AddScaled(byForm.Row(a), -v, p.x.Row(i))
		}
	}
	for a := range d {
		for b := range a + 1 {
			sum := byForm.At(a, b) + byForm.At(b, a)
			byForm.Row(a)[b], byForm.Row(b)[a] = sum, sum
		}
	}
	return byForm, byNugget
}

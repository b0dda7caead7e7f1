package kriging

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/optimize"

	"github.com/dcl-project/dcl/internal/simd"
	"github.com/dcl-project/dcl/sdk"
)

// This file serves requests that are Plain, as under the paper preset. Their results must never
// change. The search magnifies rounding, so even the order of these sums has to stay.

// A plain process is the model y ~ N(bias, variance·K) on standardised rows, where
//
//	Kᵢⱼ = shape(‖(xᵢ − xⱼ)/lengths‖) + δᵢⱼ·nugget/weightᵢ.
//
// Its hyperparameters are the logarithms of each length scale, and then of the nugget.
// The bias and the variance that fit best follow from those in closed form.
type plain struct {
	x          sdk.Matrix
	y, weights []float64
	shape      sdk.KernelShape

	// condition sets these: alpha = K⁻¹(y − bias).
	alpha          []float64
	bias, variance float64
	*workspace
}

func (f *frame) newPlain(n int, space *workspace) *plain {
	p := &plain{x: f.inputs(n), workspace: space}
	p.y, p.weights = f.outcomes(n)
	return p
}

func (f *frame) learnPlain(ctx context.Context, config Config, space *workspace) (sdk.Model, error) {
	tuned, p, warm := f.newPlain(min(len(f.rows), config.Tuning), space), f.newPlain(len(f.rows), space), f.earlier()
	var h []float64
	least := math.Inf(1)
	for _, tuned.shape = range warm.shapes(config.Shape, tuned.x.Rows) {
		if found, cost := tuned.tune(ctx, warm); h == nil || cost < least-smoothEvidence {
			h, p.shape, least = found, tuned.shape, cost
		}
	}
	if err := ctx.Err(); err != nil {
		return sdk.Model{}, err
	}
	nugget := leastNugget + math.Exp(h[p.x.Cols])
	for ; math.IsInf(p.condition(h, nugget), 1); nugget *= 10 {
		if nugget > 1 {
			return sdk.Model{}, errSingular
		}
	}
	basis, amplitude := f.basis(p.shape, h), f.yScale*math.Sqrt(p.variance)
	floats.Scale(f.yScale, p.alpha)
	return sdk.Model{
		Mean:   &sdk.Kernel{Basis: basis, Bias: f.yCenter + f.yScale*p.bias, Weights: p.alpha},
		Spread: &sdk.KernelSpread{Basis: basis, Amplitude: amplitude, Cholesky: p.k.packed(p.x.Rows, 1)},
		Noise:  amplitude * math.Sqrt(nugget),
	}, nil
}

func (p *plain) guess(length, nugget float64) []float64 {
	return append(slices.Repeat([]float64{math.Log(length)}, p.x.Cols), math.Log(nugget))
}

// tune returns the most probable hyperparameters that L-BFGS finds, and their cost. It searches
// from the best of an earlier model's, which may be nil, and a smooth and a rough guess.
func (p *plain) tune(ctx context.Context, warm *earlier) (best []float64, least float64) {
	const evaluations, settled = 80, 0.03
	usual := usualLength(p.x.Cols)
	starts := [][]float64{p.guess(usual, usualNugget), p.guess(usual/roughShrink, roughNugget)}
	if warm != nil {
		starts = slices.Insert(starts, 0, warm.withNugget())
	}
	least = math.Inf(1)
	for _, h := range starts {
		if cost := p.posterior(h, nil); cost < least {
			best, least = h, cost
		}
	}
	var last []float64
	var cost float64
	grad := make([]float64, len(best))
	evaluate := func(h []float64) float64 {
		if !slices.Equal(h, last) {
			last = slices.Clone(h)
			if cost = p.posterior(last, grad); cost < least {
				best, least = last, cost
			}
		}
		return cost
	}
	problem := optimize.Problem{
		Func: evaluate,
		Grad: func(dst, h []float64) {
			evaluate(h)
			copy(dst, grad)
		},
		Status: func() (optimize.Status, error) { return optimize.NotTerminated, ctx.Err() },
	}
	settings := &optimize.Settings{
		FuncEvaluations: evaluations, GradientThreshold: 10 * settled,
		Converger: &optimize.FunctionConverge{Absolute: settled * float64(len(best)), Iterations: 2},
	}
	// A line search that fails on a flat likelihood still leaves a good point.
	_, _ = optimize.Minimize(problem, best, settings, &optimize.LBFGS{Linesearcher: &optimize.MoreThuente{DecreaseFactor: 1e-4, CurvatureFactor: 0.9}})
	return best, least
}

// posterior returns the negative log posterior of h and, if grad is not nil, its gradient.
func (p *plain) posterior(h, grad []float64) float64 {
	inputs := p.x.Cols
	cost := p.condition(h, leastNugget+math.Exp(h[inputs]))
	if math.IsInf(cost, 0) || math.IsNaN(cost) {
		clear(grad)
		return math.MaxFloat32 // Finite, so that the line search steps back.
	}
	if grad != nil {
		p.gradient(h, grad)
	}
	for j, center := range p.guess(usualLength(inputs), usualNugget) {
		width := lengthWidth
		if j == inputs {
			width = nuggetWidth
		}
		z := (h[j] - center) / width
		if cost += z * z / 2; grad != nil {
			grad[j] += z / width
		}
	}
	return cost
}

// condition factorises K and returns the negative log likelihood, less a
// constant, or +Inf if rounding has made K indefinite.
func (p *plain) condition(h []float64, nugget float64) float64 {
	n := p.x.Rows
	p.correlate(h)
	for i := range p.k.rows {
		if p.k.row(i)[i] = 1; i < n {
			p.k.row(i)[i] += nugget / p.weights[i]
		}
	}
	if !p.k.factorize() {
		return math.Inf(1)
	}
	ones := slices.Repeat([]float64{1}, n)
	solvedOnes := p.k.solve(ones)
	p.bias = floats.Dot(solvedOnes, p.y) / floats.Dot(solvedOnes, ones)
	residual := floats.AddScaledTo(ones, p.y, -p.bias, ones)
	p.alpha = p.k.solve(residual)
	p.variance = max(floats.Dot(residual, p.alpha)/float64(n), 1e-300)
	cost := float64(n) / 2 * math.Log(p.variance)
	for i := range n {
		cost += math.Log(p.k.row(i)[i])
	}
	return cost
}

// correlate fills the upper triangles of k and slopes, using ‖a − b‖² = ‖a‖² + ‖b‖² − 2a·b.
func (p *plain) correlate(h []float64) {
	n, d := p.x.Rows, p.x.Cols
	p.flat.resize(d, n)
	p.twice.resize(d, n)
	norms := make([]float64, n)
	for a := range d {
		reach := math.Exp(-h[a])
		for i := range n {
			v := reach * p.x.At(i, a)
			p.flat.row(a)[i], p.twice.row(a)[i], norms[i] = v, 2*v, norms[i]+v*v
		}
	}
	p.k.resize(n, n)
	p.slopes.resize(n, n)
	for top := 0; top < n; top += tileRows {
		p.k.subtract(top, simd.TileStart(top), len(p.k.upper(top))/tileCols, &p.flat, &p.twice, 0, d)
		for i := top; i < min(top+tileRows, n); i++ {
			row := p.k.row(i)[i+1 : n]
			floats.Add(row, norms[i+1:])
			floats.AddConst(norms[i], row)
			correlation(p.shape).Apply(row, p.slopes.row(i)[i+1:n])
		}
	}
}

// gradient writes that of the last condition's cost. With W = K⁻¹ − α·αᵀ/variance,
// the derivative by any θ is ½·tr(W·∂K/∂θ): Rasmussen and Williams, equation 5.9.
func (p *plain) gradient(h, grad []float64) {
	n, d, byNugget := p.x.Rows, p.x.Cols, 0.0
	p.k.invert(&p.lower)
	p.inverse.gram(&p.lower)
	// slopes becomes G, with Gᵢⱼ = −Wᵢⱼ·∂Kᵢⱼ/∂r² for i < j; degree sums its rows and columns.
	degree, ones := make([]float64, n), slices.Repeat([]float64{1}, n)
	for i := range n {
		w, g := p.inverse.row(i)[i:n], p.slopes.row(i)[i+1:n]
		floats.AddScaled(w, p.alpha[i]/p.variance, p.alpha[i:])
		byNugget -= w[0] / p.weights[i] / 2
		floats.Mul(g, w[1:])
		degree[i] += floats.Dot(g, ones[i+1:])
		floats.Add(degree[i+1:], g)
	}
	// Σ Gᵢⱼ·(xᵢ − xⱼ)² is twice the diagonal of Q·X, with Q = Xᵀ(diag(degree)/2 − G).
	inputs, q := &p.flat, &p.twice
	inputs.resize(n, d)
	q.resize(d, n)
	for i := range n {
		copy(inputs.row(i), p.x.Row(i))
		for a, v := range p.x.Row(i) {
			q.row(a)[i] = v * degree[i] / 2
		}
	}
	for top := 0; top < d; top += tileRows {
		for j := 0; j < n; j += tileCols {
			q.subtract(top, j, 1, inputs, &p.slopes, 0, j+tileCols)
		}
	}
	for a := range d {
		sum := 0.0
		for i, v := range q.row(a)[:n] {
			sum += v * p.x.At(i, a)
		}
		grad[a] = 4 * math.Exp(-2*h[a]) * sum
	}
	grad[d] = math.Exp(h[d]) * byNugget
}

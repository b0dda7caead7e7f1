package kriging

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/dcl-project/dcl/internal/simd"
)

const (
	// Slopes are expected to explain half the variance, and curvature a fifth.
	linearShare, quadraticShare = 0.5, 0.2
	// bowl weighs a curvature that all inputs share, as around a peak, against their own.
	bowl = 0.5
	// A quadratic is trusted only if its test gives a p-value above trustLevel, since
	// one that is wrongly kept gives intervals that are too narrow. Down to
	// rejectLevel the doubt is mild, as it often is for a true quadratic.
	trustLevel, rejectLevel = 0.2, 0.05
	// rankTolerance is the least part of a term, beside the constant's size, that counts as its own.
	rankTolerance = 1e-8
)

// useTrend adds a quadratic whose coefficients have normal priors.
func (m *mixed) useTrend() {
	x, inputs := m.inputs(len(m.y)), float64(len(m.variables))
	product := func(i, j int) float64 { return floats.Dot(x.Row(i), x.Row(j)) }
	m.halves[linear] = half(x.Rows, product)
	m.halves[quadratic] = half(x.Rows, func(i, j int) float64 { return product(i, j)*product(i, j) + bowl*product(i, i)*product(j, j) })
	m.use(linear, linearShare/inputs, varianceWidth)
	m.use(quadratic, quadraticShare/(inputs*inputs), varianceWidth)
}

func (m *mixed) hasTrend() bool { return m.halves[linear] != nil }

// lackOfFit is the F test of a designed experiment. It returns the probability
// that designs stray so far from a true quadratic, given how far their replicates
// stray from each other. It is zero if there is nothing to test that with.
func (m *mixed) lackOfFit() float64 {
	x := m.inputs(len(m.y))
	n, inputs := x.Rows, x.Cols
	terms := (inputs + 1) * (inputs + 2) / 2
	if m.freedom < 2 || !(m.squares > 0) || len(m.sites) > 0 || terms > 2*n {
		return 0
	}
	// Gram and Schmidt's method takes each term's own part out of the residuals. Some terms have none.
	roots, residuals := make([]float64, n), make([]float64, n)
	for i := range n {
		roots[i] = math.Sqrt(m.counts[i] * m.weights[i])
		residuals[i] = roots[i] * m.y[i]
	}
	var basis []float64
	term, shares := make([]float64, n), make([]float64, n)
	remove := func(v []float64) {
		for range 2 { // The second pass takes what rounding left.
			shares = shares[:len(basis)/n]
			simd.Products(shares, basis, v)
			floats.Scale(-1, shares)
			simd.AddRows(v, basis, shares)
		}
	}
	factor := func(i, a int) float64 {
		if a == inputs {
			return 1
		}
		return x.At(i, a)
	}
	for a := range inputs + 1 {
		for b := a; b <= inputs && len(basis) < n*n; b++ {
			for i := range n {
				term[i] = roots[i] * factor(i, a) * factor(i, b)
			}
			if remove(term); floats.Norm(term, 2) > rankTolerance*floats.Norm(roots, 2) {
				floats.Scale(1/floats.Norm(term, 2), term)
				basis = append(basis, term...)
			}
		}
	}
	spare := float64(n - len(basis)/n)
	if remove(residuals); spare == 0 {
		return 0
	}
	return distuv.F{D1: spare, D2: m.freedom}.Survival(floats.Dot(residuals, residuals) / spare / (m.squares / m.freedom))
}

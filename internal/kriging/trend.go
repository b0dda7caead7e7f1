package kriging

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/distuv"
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
	// rankTolerance is the least singular value that counts, beside the greatest.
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
	basis, y := mat.NewDense(n, terms, nil), mat.NewVecDense(n, nil)
	for i := range n {
		point, root := append([]float64{1}, x.Row(i)...), math.Sqrt(m.counts[i]*m.weights[i])
		row := basis.RawRowView(i)[:0]
		for a, u := range point {
			for _, v := range point[a:] {
				row = append(row, root*u*v)
			}
		}
		y.SetVec(i, root*m.y[i])
	}
	var svd mat.SVD
	if !svd.Factorize(basis, mat.SVDThin) || svd.Rank(rankTolerance) >= n {
		return 0
	}
	var coefficients, residuals mat.VecDense
	rank := svd.Rank(rankTolerance)
	svd.SolveVecTo(&coefficients, y, rank)
	residuals.MulVec(basis, &coefficients)
	residuals.SubVec(&residuals, y)
	ratio := mat.Dot(&residuals, &residuals) / float64(n-rank) / (m.squares / m.freedom)
	return distuv.F{D1: float64(n - rank), D2: m.freedom}.Survival(ratio)
}

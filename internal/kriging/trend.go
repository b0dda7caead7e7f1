package kriging

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/dcl-project/dcl/sdk"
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

// withTrend writes the posterior as expressions, since no other form has a
// trend.
func (m *mixed) withTrend(v *[components]float64, basis sdk.Basis, weights []float64) (mean, spread *sdk.Expr) {
	var x, squares []*sdk.Expr
	for _, variable := range m.variables {
		for _, j := range variable.columns {
			standard := sdk.Div(sdk.Sub(sdk.Var(j), sdk.Const(m.center[j])), sdk.Const(variable.unit))
			x, squares = append(x, standard), append(squares, sdk.Mul(standard, standard))
		}
	}
	norm := sdk.Add(squares...)
	// trend is its covariance with a point, given their product and that point's squared norm.
	trend := func(product, otherNorm *sdk.Expr) *sdk.Expr {
		return sdk.Add(sdk.Const(levelVariance), sdk.Mul(product, sdk.Add(sdk.Const(v[linear]), sdk.Mul(sdk.Const(v[quadratic]), product))),
			sdk.Mul(sdk.Mul(sdk.Const(bowl*v[quadratic]), otherNorm), norm))
	}
	n := len(m.y)
	rows, cholesky := m.inputs(n), m.k.packed(n, 1)
	means, solved := []*sdk.Expr{sdk.Const(m.yCenter)}, make([]*sdk.Expr, n)
	variance := []*sdk.Expr{sdk.Const(v[smooth]), trend(norm, norm)}
	for i := range n {
		products := make([]*sdk.Expr, len(x))
		for a := range x {
			products[a] = sdk.Mul(sdk.Const(rows.At(i, a)), x[a])
		}
		own := basis
		own.Centers = basis.Centers.Select([]int{i})
		covariance := sdk.Add((&sdk.Kernel{Basis: own, Weights: []float64{v[smooth]}}).Expr(), trend(sdk.Add(products...), sdk.Const(floats.Dot(rows.Row(i), rows.Row(i)))))
		means = append(means, sdk.Mul(sdk.Const(weights[i]), covariance))
		// Forward substitution gives L⁻¹k, whose square is what the rows explain.
		row, terms := cholesky[i*(i+1)/2:], []*sdk.Expr{covariance}
		for j := range i {
			terms = append(terms, sdk.Mul(sdk.Const(-row[j]), solved[j]))
		}
		solved[i] = sdk.Div(sdk.Add(terms...), sdk.Const(row[i]))
		variance = append(variance, sdk.Mul(sdk.Const(-1), sdk.Mul(solved[i], solved[i])))
	}
	return sdk.Add(means...), sdk.Mul(sdk.Const(m.yScale), sdk.Sqrt(sdk.Max(sdk.Add(variance...), sdk.Const(leastNugget))))
}

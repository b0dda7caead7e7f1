package kriging

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/dcl-project/dcl/internal/simd"
	"github.com/dcl-project/dcl/sdk"
)

// leastNugget keeps a covariance positive definite in floating point.
const leastNugget = 1e-8

// A mixed process is a linear mixed model of a frame's first rows: its covariance is a sum
// of components, each with its own variance. Rows that are not plain numbers enter as sites.
//
// Its hyperparameters are the logarithms of each length scale, and then of the
// variance of each component in use.
type mixed struct {
	*frame
	*workspace
	shape  sdk.KernelShape
	used   []component
	priors []prior
	// profiled reports a request without evidence. The kernel's variance is then no
	// hyperparameter: it is the most likely one, and the noise is a share of it.
	profiled bool
	// designed reports that a quadratic passed its test.
	designed bool

	y, weights, counts []float64
	groups             []int
	// squares sums the replicates' weighted deviations, on freedom degrees of freedom.
	squares, freedom float64
	sites            []site

	// halves holds, for each component that is not diagonal, the upper triangular T
	// for which T + Tᵀ is its covariance at a variance of 1.
	halves [components]*block
	// caps and flat make [simd.Points]. They, the kernel's half and its slopes
	// are for the length scales in correlated, and for the shape in shaped.
	caps, correlated []float64
	shaped           sdk.KernelShape

	// factorized holds the hyperparameters that k was last factorised for, or nothing if sites have moved since.
	// The covariance is then scale·UᵀU, and thin has the columns U⁻ᵀy and U⁻ᵀ1.
	factorized        []float64
	cost, bias, scale float64
}

// newMixed returns a process of the first n rows, without components. Only one at a time may work in a workspace.
func (f *frame) newMixed(n int, space *workspace) *mixed {
	e := f.req.Evidence
	m := &mixed{frame: f, workspace: space, shape: sdk.Matern52, profiled: e == nil, counts: slices.Repeat([]float64{1}, n)}
	m.y, m.weights = f.outcomes(n)
	m.halves[smooth] = &m.correlations
	for k := 0; k < n && e != nil; k++ {
		i := f.rows[k]
		if len(e.Counts) > 0 {
			m.counts[k] = float64(e.Counts[i])
		}
		if len(e.Groups) > 0 {
			m.groups = append(m.groups, e.Groups[i])
		}
		switch {
		case f.req.Binary:
			m.sites = append(m.sites, trials(k, f.req.Y[i], m.counts[k]*m.weights[k]))
		case len(e.Censored) > 0 && e.Censored[i] != 0:
			m.sites = append(m.sites, bound(k, m.y[k], float64(e.Censored[i])))
		case len(e.Scatter) > 0:
			m.squares += m.weights[k] * e.Scatter[i] / f.yScale / f.yScale
			m.freedom += m.counts[k] - 1
		}
	}
	if m.groups != nil {
		m.halves[group] = half(n, func(i, j int) float64 {
			if m.groups[i] == m.groups[j] {
				return 1
			}
			return 0
		})
	}
	return m
}

func half(n int, covariance func(i, j int) float64) *block {
	b := &block{}
	b.resize(n, n)
	for i := range n {
		for j := i; j < n; j++ {
			b.row(i)[j] = covariance(i, j)
		}
		b.row(i)[i] /= 2
	}
	return b
}

// variances returns zero for each component that is not in use.
func (m *mixed) variances(h []float64) (v [components]float64) {
	v[smooth] = 1
	for k, c := range m.used {
		v[c] = math.Exp(h[len(m.variables)+k])
	}
	return v
}

// own returns the part of a component that is row i's alone, at a variance of 1.
func (m *mixed) own(c component, i int) float64 {
	switch c {
	case scatter:
		return 1 / (m.counts[i] * m.weights[i])
	case design:
		return 1 / m.weights[i]
	}
	return leastNugget
}

func correlation(shape sdk.KernelShape) *simd.Shape {
	if shape == sdk.Gaussian {
		return simd.Gaussian
	}
	return simd.Matern
}

// points returns the rows as correlate has placed them.
func (m *mixed) points() *simd.Points {
	return &simd.Points{Z: m.flat.data, Caps: m.caps, Count: m.flat.cols, Stride: m.flat.stride}
}

// correlate sets the kernel's half, and its slopes by the squared distance, for some length scales.
func (m *mixed) correlate(lengths []float64) {
	if m.shaped == m.shape && slices.Equal(m.correlated, lengths) {
		return
	}
	n := len(m.y)
	m.shaped, m.correlated, m.caps = m.shape, append(m.correlated[:0], lengths...), m.caps[:0]
	m.flat.resize(len(lengths), n)
	for a := range m.variables {
		v, z := &m.variables[a], m.flat.row(a)[:n]
		reach := math.Exp(-lengths[a]) / v.unit
		if j := v.columns[0]; v.levels == nil {
			m.caps = append(m.caps, math.Inf(1))
			for k, i := range m.rows[:n] {
				z[k] = reach * (m.req.X.At(i, j) - m.center[j])
			}
			continue
		}
		m.caps = append(m.caps, 2*reach*reach)
		for k := range z {
			z[k] = 2 * reach * float64(v.levels[k])
		}
	}
	m.correlations.reshape(n, n)
	m.slopes.reshape(n, n)
	points, shape := m.points(), correlation(m.shape)
	for i := range n {
		first, row, slopes := simd.TileStart(i), m.correlations.row(i), m.slopes.row(i)
		if at := i*points.Stride + first; i%tileRows == 0 {
			points.Gaps(m.correlations.data, i)
			shape.Tiles(points.Count-first, m.correlations.data[at:], m.slopes.data[at:], points.Stride)
		}
		for j := first; j < i; j++ {
			row[j], slopes[j] = 0, 0
		}
		for j := n; j < len(row); j++ {
			row[j], slopes[j] = 0, 0
		}
		row[i] = 0.5
	}
}

// covary factorises the covariance, and returns the negative log likelihood less
// a constant, or +Inf if rounding has made the covariance indefinite.
func (m *mixed) covary(h []float64) float64 {
	n, v := len(m.y), m.variances(h)
	m.correlate(h[:len(m.variables)])
	m.k.reshape(n, n)
	for i := range n {
		upper := floats.ScaleTo(m.k.upper(i), v[smooth], m.correlations.upper(i))
		row, own := m.k.row(i), leastNugget
		for _, c := range m.used {
			if own += v[c] * m.own(c, i); c != smooth && m.halves[c] != nil {
				floats.AddScaled(upper, v[c], m.halves[c].upper(i))
			}
		}
		if row[i] = 2*row[i] + own; m.hasTrend() {
			floats.AddConst(levelVariance, row[i:n])
		}
	}
	for i := n; i < m.k.rows; i++ {
		clear(m.k.upper(i))
		m.k.row(i)[i] = 1
	}
	for _, s := range m.sites {
		m.k.row(s.row)[s.row] += 1 / s.precision
		m.y[s.row] = s.shift / s.precision
	}
	if !m.k.factorize() {
		return math.Inf(1)
	}
	return m.k.logRoot() + m.misfit() + (m.freedom*math.Log(v[scatter]+leastNugget)+m.squares/(v[scatter]+leastNugget))/2
}

// levelPrecision is that of the constant's prior. A trend has its constant in the covariance.
func (m *mixed) levelPrecision() float64 {
	if m.profiled {
		return 0
	}
	return 1.0 / levelVariance
}

// misfit finds the constant and the scale, and returns the part of the cost that depends on the outcomes.
func (m *mixed) misfit() float64 {
	n := len(m.y)
	m.thin.resize(n, 2)
	for i, y := range m.y {
		m.thin.row(i)[0], m.thin.row(i)[1] = y, 1
	}
	m.k.forward(&m.thin)
	var product, ones float64
	for i := range n {
		row := m.thin.row(i)
		product, ones = product+row[0]*row[1], ones+row[1]*row[1]
	}
	if m.bias, m.scale = 0, 1; !m.hasTrend() {
		m.bias = product / (ones + m.levelPrecision())
	}
	squares := m.bias * m.bias * m.levelPrecision()
	for i := range n {
		squares += m.whitened(i) * m.whitened(i)
	}
	if m.profiled {
		m.scale = max(squares/float64(n), 1e-300)
		return float64(n) / 2 * math.Log(m.scale)
	}
	return squares / 2
}

// whitened returns an entry of U⁻ᵀ(y − bias).
func (m *mixed) whitened(i int) float64 { return m.thin.row(i)[0] - m.bias*m.thin.row(i)[1] }

// alpha returns (UᵀU)⁻¹(y − bias), with zeros for the padding.
func (m *mixed) alpha() []float64 {
	alpha := make([]float64, m.k.rows)
	for i := range m.y {
		alpha[i] = m.whitened(i)
	}
	m.k.backward(alpha)
	return alpha
}

// posterior is covary with the priors added. It is never NaN, and costs nothing when it is repeated.
func (m *mixed) posterior(h []float64) float64 {
	if m.shaped == m.shape && slices.Equal(h, m.factorized) {
		return m.cost
	}
	cost := m.covary(h)
	for j, p := range m.priors {
		z := (h[j] - p.center) / p.width
		cost += z * z / 2
	}
	if math.IsNaN(cost) {
		cost = math.Inf(1)
	}
	m.factorized, m.cost = append(m.factorized[:0], h...), cost
	return cost
}

// leftOut returns the distribution of each row's value, given all other rows, once the factor is
// inverted. See Rasmussen and Williams, "Gaussian Processes for Machine Learning", section 5.4.2.
func (m *mixed) leftOut() []Normal {
	all, precisions, alpha := make([]Normal, len(m.y)), make([]float64, len(m.y)), m.alpha()
	for i := range m.y {
		for j, v := range m.lower.row(i)[:i+1] {
			precisions[j] += v * v
		}
	}
	for i, precision := range precisions {
		all[i] = Normal{m.y[i] - alpha[i]/precision, m.scale / precision}
	}
	for _, s := range m.sites { // A site's stand-in is no part of its value.
		all[s.row].Variance = max(all[s.row].Variance-1/s.precision, leastNugget)
	}
	return all
}

// model writes a factorised process of all rows in the user's units.
func (m *mixed) model(h []float64) sdk.Model {
	v, unit := m.variances(h), m.yScale
	if m.probit() { // What trials share blurs the probability, as more of the unit noise would.
		unit = 1 / math.Sqrt(1+v[design]+v[group])
	}
	n := len(m.y)
	model, weights := sdk.Model{Probit: m.probit()}, m.alpha()[:n]
	if floats.Scale(unit, weights); !model.Probit {
		model.Noise = unit * math.Sqrt(m.scale*(v[scatter]+v[design]+v[group]))
	}
	if m.hasTrend() {
		model.Mean, model.Spread = m.formulas(h, weights)
		return model
	}
	// These forms take the kernel's variance to be 1.
	floats.Scale(v[smooth], weights)
	basis := m.basis(m.shape, h)
	model.Mean = &sdk.Kernel{Basis: basis, Bias: m.yCenter + unit*m.bias, Weights: weights}
	model.Spread = &sdk.KernelSpread{Basis: basis, Amplitude: unit * math.Sqrt(m.scale*v[smooth]), Cholesky: m.k.packed(n, 1/math.Sqrt(v[smooth]))}
	return model
}

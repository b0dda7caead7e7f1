package kriging

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/dcl-project/dcl/sdk"
)

// A component is one source of variance in a mixed model.
type component int

const (
	smooth    component = iota // the kernel
	linear                     // the trend's slopes
	quadratic                  // the trend's squares and products
	scatter                    // between replicates
	design                     // shared by the replicates of one design
	group                      // shared by the rows of one group
	components
)

// A prior is a normal distribution of a hyperparameter's logarithm.
type prior struct{ center, width float64 }

// levelVariance is the prior variance of a process's constant, in standard units.
const levelVariance = 4

// A mixed process is a linear mixed model: its covariance is a sum of components,
// each with its own variance. Rows that are not plain numbers enter as sites.
//
// Its hyperparameters are the logarithms of each length scale, and then of the
// variance of each component in use.
type mixed struct {
	*process
	used   []component
	priors []prior
	// counts, groups and products are nil where no component needs them.
	// products and curvatures are the covariances of the linear and the quadratic trend.
	counts               []float64
	groups               []int
	products, curvatures sdk.Matrix
	// squares sums the replicates' weighted deviations, on freedom degrees of freedom.
	squares, freedom float64
	sites            []site
	// designed reports that a quadratic passed its test.
	designed bool
}

func (m *mixed) use(c component, variance, width float64) {
	m.used, m.priors = append(m.used, c), append(m.priors, prior{math.Log(variance), width})
}

// newMixed chooses the components that some rows call for. The priors are wide:
// they settle only what the rows cannot.
func (f *frame) newMixed(req sdk.FitRequest, rows []int, trend bool, space *workspace) *mixed {
	m, e, inputs := &mixed{process: f.process(req, rows, space)}, req.Evidence, f.lengths.count()
	m.shape, m.counts = sdk.Matern52, slices.Repeat([]float64{1}, len(rows))
	m.priors = slices.Repeat([]prior{{math.Log(usualLength(inputs)), lengthWidth}}, inputs)
	for k, i := range rows {
		if len(e.Counts) > 0 {
			m.counts[k] = float64(e.Counts[i])
		}
		if len(e.Groups) > 0 {
			m.groups = append(m.groups, e.Groups[i])
		}
		switch {
		case req.Binary:
			m.sites = append(m.sites, trials(k, req.Y[i], m.counts[k]*m.weights[k]))
		case len(e.Censored) > 0 && e.Censored[i] != 0:
			m.sites = append(m.sites, bound(k, m.y[k], float64(e.Censored[i])))
		case len(e.Scatter) > 0:
			m.squares += m.weights[k] * e.Scatter[i] / f.yScale / f.yScale
			m.freedom += m.counts[k] - 1
		}
	}
	// Replicates may share all of the noise, as the specimens of one batch do.
	shared, sharedWidth := usualScatter, scatterWidth
	fit := 0.0
	if trend {
		fit = m.lackOfFit()
	}
	if fit > rejectLevel {
		shared = usualGroup
	}
	switch {
	case fit > trustLevel:
		m.designed = true
		shared, sharedWidth = slightShare*m.squares/m.freedom, slightWidth
		m.use(smooth, shared, sharedWidth)
		m.useTrend()
	case req.Binary:
		m.use(smooth, probitVariance, probitWidth)
	case trend:
		m.use(smooth, residualVariance, varianceWidth)
		m.useTrend()
	default:
		m.use(smooth, 1, varianceWidth)
	}
	if !req.Binary {
		m.use(scatter, usualScatter, scatterWidth)
	}
	if slices.Max(m.counts) > 1 {
		m.use(design, shared, sharedWidth)
	}
	if len(slices.Compact(slices.Sorted(slices.Values(m.groups)))) < len(m.groups) {
		m.use(group, usualGroup, groupWidth)
	}
	return m
}

// The priors of the variances, as shares of the outcome's, with the widths of their logarithms.
const (
	varianceWidth = 2.5
	// residualVariance is what a trend leaves to the kernel.
	residualVariance = 0.3
	// probitVariance lets a probability run from about 2% to 98%.
	probitVariance, probitWidth = 4, 1.5
	// Noise is taken to be large until the rows show otherwise. A few rows of pure
	// noise often look like a trend.
	usualScatter, scatterWidth = 0.3, 2.5
	// Groups often share little.
	usualGroup, groupWidth = 0.01, 3.0
	// Where a quadratic fits, what it leaves is this share of the replicates' scatter.
	slightShare, slightWidth = 0.05, 1.0
)

// variances returns zero for each component that is not in use.
func (m *mixed) variances(h []float64) (v [components]float64) {
	for k, c := range m.used {
		v[c] = math.Exp(h[m.lengths.count()+k])
	}
	return v
}

// noise returns the variance of the error that is row i's alone.
func (m *mixed) noise(v *[components]float64, i int) float64 {
	return (v[scatter]/m.counts[i]+v[design])/m.weights[i] + leastNugget*(v[smooth]+v[linear]+v[quadratic]+1)
}

// covary factorises the covariance, and returns the negative log likelihood less
// a constant, or +Inf if rounding has made the covariance indefinite.
func (m *mixed) covary(h []float64) float64 {
	n, v := m.x.Rows, m.variances(h)
	m.correlate(m.lengths.metric(h))
	for i := range m.k.rows {
		if m.k.row(i)[i] = 1; i >= n {
			continue
		}
		row := m.k.row(i)[:n]
		floats.Scale(v[smooth], row[i:])
		row[i] += m.noise(&v, i)
		for j := i; j < n && m.products.Rows > 0; j++ {
			row[j] += levelVariance + v[linear]*m.products.At(i, j) + v[quadratic]*m.curvatures.At(i, j)
		}
		for j := i; j < n && v[group] > 0; j++ {
			if m.groups[j] == m.groups[i] {
				row[j] += v[group]
			}
		}
	}
	for _, s := range m.sites {
		m.k.row(s.row)[s.row] += 1 / s.precision
		m.y[s.row] = s.shift / s.precision
	}
	if !m.k.factorize() {
		return math.Inf(1)
	}
	return m.solve() + (m.freedom*math.Log(v[scatter]+leastNugget)+m.squares/(v[scatter]+leastNugget))/2
}

// solve finds the constant and the weights. A trend has its constant in the covariance.
func (m *mixed) solve() (cost float64) {
	n := m.x.Rows
	if m.bias, m.variance = 0, 1; m.products.Rows == 0 {
		ones := slices.Repeat([]float64{1}, n)
		solved := slices.Clone(ones)
		m.k.solve(solved)
		m.bias = floats.Dot(solved, m.y) / (floats.Dot(solved, ones) + 1.0/levelVariance)
	}
	residual := slices.Clone(m.y)
	floats.AddConst(-m.bias, residual)
	m.alpha = slices.Clone(residual)
	m.k.solve(m.alpha)
	for i := range n {
		cost += math.Log(m.k.row(i)[i])
	}
	return cost + (floats.Dot(residual, m.alpha)+m.bias*m.bias/levelVariance)/2
}

// posterior returns the negative log posterior of h. If grad is not nil, it
// writes the gradient there, and leaves [mixed.leftOut] ready.
func (m *mixed) posterior(h, grad []float64) float64 {
	cost := m.covary(h)
	if math.IsInf(cost, 0) || math.IsNaN(cost) {
		clear(grad)
		return math.MaxFloat32 // Finite, so that a line search steps back.
	}
	if grad != nil {
		m.differentiate(h, grad)
	}
	for j, p := range m.priors {
		z := (h[j] - p.center) / p.width
		if cost += z * z / 2; grad != nil {
			grad[j] += z / p.width
		}
	}
	return cost
}

// differentiate writes the likelihood's gradient. The derivative by the logarithm
// of a variance is ½·tr(W·C), where C is that component's covariance.
func (m *mixed) differentiate(h, grad []float64) {
	n, inputs, v := m.x.Rows, m.lengths.count(), m.variances(h)
	// Over all that the covariance is a sum of, these derivatives add up to total.
	total := (float64(n) - floats.Dot(m.alpha, m.y) + m.bias*floats.Dot(m.alpha, slices.Repeat([]float64{1}, n))) / 2
	byForm, _ := m.gradient() // It leaves −W in the upper triangle of k.
	m.lengths.chain(grad, h, byForm, v[smooth])
	var by [components]float64
	for i := range n {
		w := m.k.row(i)[:n]
		by[scatter] -= w[i] * v[scatter] / m.counts[i] / m.weights[i] / 2
		by[design] -= w[i] * v[design] / m.weights[i] / 2
		for j := i; j < n && (v[group] > 0 || m.products.Rows > 0); j++ {
			share := -w[j] // An entry above the diagonal stands for its mirror too.
			if j == i {
				share /= 2
			}
			if v[group] > 0 && m.groups[j] == m.groups[i] {
				by[group] += share * v[group]
			}
			if m.products.Rows > 0 {
				by[linear] += share * m.products.At(i, j) * v[linear]
				by[quadratic] += share * m.curvatures.At(i, j) * v[quadratic]
				total -= share * levelVariance
			}
		}
	}
	for _, s := range m.sites {
		total += m.k.row(s.row)[s.row] / s.precision / 2
	}
	by[smooth] = total - by[linear] - by[quadratic] - by[scatter] - by[design] - by[group]
	floored := v[scatter] + leastNugget
	by[scatter] += v[scatter] / floored * (m.freedom - m.squares/floored) / 2
	for k, c := range m.used {
		grad[inputs+k] = by[c]
	}
}

// leftOut returns the mean and the variance of row i's value, given all other
// rows. See Rasmussen and Williams, "Gaussian Processes for Machine Learning",
// section 5.4.2, as in GPyTorch's LeaveOneOutPseudoLikelihood.
func (m *mixed) leftOut(i int) (mean, variance float64) {
	variance = 1 / (m.alpha[i]*m.alpha[i] - m.k.row(i)[i])
	return m.y[i] - m.alpha[i]*variance, variance
}

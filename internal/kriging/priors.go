package kriging

import (
	"math"
	"slices"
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

// The priors are wide: they settle only what the rows cannot. Variances are shares of the
// outcome's, and widths are those of logarithms.
const (
	lengthWidth   = 1.5
	varianceWidth = 2.5
	// A nugget is a noise variance as a share of the kernel's.
	usualNugget, nuggetWidth = 0.01, 5
	// levelVariance is that of a process's constant.
	levelVariance = 4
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
	// The rough guess has length scales roughShrink times shorter than usual, and a larger nugget.
	roughShrink, roughNugget = 4, 0.1
	// smoothEvidence is the gain in log likelihood that the Gaussian shape must
	// show. It gives narrower intervals, which are wrong if the outcome is rough.
	smoothEvidence = 2
)

// usualLength is the centre of the length scales' prior, in standard
// deviations. It grows with the inputs, as the distances between rows do.
func usualLength(inputs int) float64 { return 2 * math.Sqrt(float64(inputs)) }

func (m *mixed) use(c component, variance, width float64) {
	m.used, m.priors = append(m.used, c), append(m.priors, prior{math.Log(variance), width})
}

// chooseComponents gives the process those that its rows call for.
func (m *mixed) chooseComponents(trend bool) {
	inputs := len(m.variables)
	if m.priors = slices.Repeat([]prior{{math.Log(usualLength(inputs)), lengthWidth}}, inputs); m.profiled {
		m.use(scatter, usualNugget, nuggetWidth)
		return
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
	case m.req.Binary:
		m.use(smooth, probitVariance, probitWidth)
	case trend:
		m.use(smooth, residualVariance, varianceWidth)
		m.useTrend()
	default:
		m.use(smooth, 1, varianceWidth)
	}
	if !m.req.Binary {
		m.use(scatter, usualScatter, scatterWidth)
	}
	if slices.Max(m.counts) > 1 {
		m.use(design, shared, sharedWidth)
	}
	if len(slices.Compact(slices.Sorted(slices.Values(m.groups)))) < len(m.groups) {
		m.use(group, usualGroup, groupWidth)
	}
}

// guess returns the hyperparameters at the centres of their priors.
func (m *mixed) guess() []float64 {
	h := make([]float64, len(m.priors))
	for j, p := range m.priors {
		h[j] = p.center
	}
	return h
}

// roughGuess is guess for an outcome that varies quickly.
func (m *mixed) roughGuess() []float64 {
	h := m.guess()
	for j := range m.variables {
		h[j] -= math.Log(roughShrink)
	}
	if m.profiled {
		h[len(m.variables)] = math.Log(roughNugget)
	}
	return h
}

// warmGuess returns the hyperparameters that are most like an earlier model's.
func (m *mixed) warmGuess(e *earlier) []float64 {
	if m.profiled {
		return e.withNugget()
	}
	h, inputs, unit := m.guess(), len(m.variables), m.yScale*m.yScale
	copy(h, e.lengths)
	// A model has only the sum of its errors. Replicates show their own part, and the others share the rest.
	noise, sharers, own := e.noise*e.noise/unit, float64(len(m.used)-1), 0.0
	if m.freedom > 0 && m.squares > 0 {
		const leastShare = 0.1
		own, sharers = m.squares/m.freedom, sharers-1
		noise = max(noise-own, leastShare*noise)
	}
	for k, c := range m.used {
		switch {
		case c == smooth:
			h[inputs+k] = math.Log(e.amplitude * e.amplitude / unit)
		case c == scatter && own > 0:
			h[inputs+k] = math.Log(own)
		case c >= scatter && noise > 0:
			h[inputs+k] = math.Log(noise / sharers)
		}
	}
	return h
}

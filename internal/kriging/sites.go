package kriging

import (
	"math"
)

const (
	// leastPrecision keeps a site that says nothing from dividing by zero.
	leastPrecision = 1e-5
	// damping is the share of an update that is made. All sites move at once,
	// and would overshoot together.
	damping = 0.8
	// Sites are settled well enough to choose a step, or to give a model, when their rows move by
	// less than these standard deviations, or after mostSweeps updates.
	roughlySettled, wellSettled, mostSweeps = 0.5, 0.05, 15
	// A likelihood of several trials is integrated on gridPoints points. The grid
	// closes in gridRounds times on where the density is above e^−gridDepth of its peak.
	gridPoints, gridRounds, gridDepth = 33, 3, 12
)

// A site stands for a row whose likelihood is not normal: a bound, or passes
// and fails. Expectation propagation replaces it by the normal likelihood that
// gives the row's value the same mean and variance.
type site struct {
	row int
	// tilt multiplies a normal density by the likelihood. It returns the mean, the
	// variance and the logarithm of the mass of the product.
	tilt func(mean, variance float64) (float64, float64, float64)
	// The stand-in has the mean shift/precision.
	precision, shift float64
}

// bound is the site of a measurement that was above a limit, if side is +1, or below it.
func bound(row int, limit, side float64) site {
	return site{row: row, precision: 1, shift: limit, tilt: func(mean, variance float64) (float64, float64, float64) {
		mean, variance, mass := beyond(side*(mean-limit), variance, 0)
		return limit + side*mean, variance, mass
	}}
}

// trials is the site of count trials, of which a share passed, each with probability Φ(value).
func trials(row int, share, count float64) site {
	s := site{row: row, precision: 1, shift: 2*share - 1}
	s.tilt = func(mean, variance float64) (float64, float64, float64) {
		if side := 2*share - 1; count == 1 && math.Abs(side) == 1 {
			mean, variance, mass := beyond(side*mean, variance, 1)
			return side * mean, variance, mass
		}
		return integrate(mean, variance, func(v float64) float64 { return count * (share*logPhi(v) + (1-share)*logPhi(-v)) })
	}
	return s
}

// beyond tilts by the event that the value, plus noise of the given variance, is positive.
func beyond(mean, variance, noise float64) (tiltedMean, tiltedVariance, logMass float64) {
	root := math.Sqrt(variance + noise)
	z := mean / root
	logMass = logPhi(z)
	hazard := math.Exp(-z*z/2-logMass) / math.Sqrt(2*math.Pi)
	shrink := min(hazard*(z+hazard), 1-leastPrecision)
	return mean + variance*hazard/root, variance * (1 - shrink*variance/(variance+noise)), logMass
}

// logPhi is the logarithm of the normal distribution function.
func logPhi(z float64) float64 {
	const underflow = -35
	if z < underflow {
		return -z*z/2 - math.Log(-z*math.Sqrt(2*math.Pi)) + math.Log1p(-1/(z*z)+3/(z*z*z*z))
	}
	return math.Log(math.Erfc(-z/math.Sqrt2) / 2)
}

// integrate tilts by a concave log likelihood, numerically.
func integrate(mean, variance float64, likelihood func(float64) float64) (tiltedMean, tiltedVariance, logMass float64) {
	reach := math.Sqrt(2 * gridDepth * variance)
	low, high := mean-reach, mean+reach
	var at, density [gridPoints]float64
	var peak, step float64
	for range gridRounds {
		peak, step = math.Inf(-1), (high-low)/(gridPoints-1)
		for k := range at {
			at[k] = low + float64(k)*step
			density[k] = likelihood(at[k]) - (at[k]-mean)*(at[k]-mean)/(2*variance)
			peak = max(peak, density[k])
		}
		low, high = math.Inf(1), math.Inf(-1)
		for k := range at {
			if density[k] > peak-gridDepth {
				low, high = min(low, at[k]-step), max(high, at[k]+step)
			}
		}
		if high-low > step*gridPoints/2 { // Closing in would gain little.
			break
		}
	}
	var mass, first, second float64
	for k, v := range at {
		w, d := math.Exp(density[k]-peak), v-at[gridPoints/2]
		mass, first, second = mass+w, first+w*d, second+w*d*d
	}
	first /= mass
	return at[gridPoints/2] + first, max(second/mass-first*first, step*step/gridPoints), peak + math.Log(mass*step/math.Sqrt(2*math.Pi*variance))
}

// settle updates the sites until the values of their rows move by less than a tolerance, in
// standard deviations. It returns the cost under their true likelihoods.
func (m *mixed) settle(h []float64, tolerance float64) float64 {
	var before []Normal
	share, last := damping, math.Inf(1)
	for sweep := 0; ; sweep++ {
		cost := m.posterior(h)
		if math.IsInf(cost, 1) {
			return cost
		}
		m.k.invert(&m.lower)
		cavities, moved := m.leftOut(), math.Inf(1)
		if before != nil {
			moved = m.moved(before, cavities)
		}
		if moved < tolerance || sweep == mostSweeps {
			return cost - m.correction(cavities)
		}
		if moved > last {
			share *= damping
		}
		m.propagate(cavities, share)
		before, last = cavities, moved
	}
}

// moved returns the root mean square change in the sites' means and deviations, in standard deviations.
func (m *mixed) moved(before, after []Normal) float64 {
	squares := 0.0
	for _, s := range m.sites {
		a, b := before[s.row], after[s.row]
		wider := math.Sqrt(a.Variance) - math.Sqrt(b.Variance)
		squares += ((a.Mean-b.Mean)*(a.Mean-b.Mean) + wider*wider) / b.Variance
	}
	return math.Sqrt(squares / float64(len(m.sites)))
}

// correction returns the sites' log likelihood less their stand-ins'.
func (m *mixed) correction(cavities []Normal) (sum float64) {
	for _, s := range m.sites {
		c := cavities[s.row]
		_, _, logMass := s.tilt(c.Mean, c.Variance)
		gap, spread := s.shift/s.precision-c.Mean, c.Variance+1/s.precision
		sum += logMass + (gap*gap/spread+math.Log(spread))/2
	}
	return sum
}

// propagate moves every site by a share of the way to its goal, given each row's value as the others predict it.
func (m *mixed) propagate(cavities []Normal, share float64) {
	for k := range m.sites {
		m.sites[k].update(cavities[m.sites[k].row], share)
	}
	m.factorized = m.factorized[:0]
}

func (s *site) update(cavity Normal, share float64) {
	mean, variance, _ := s.tilt(cavity.Mean, cavity.Variance)
	precision := max(1/variance-1/cavity.Variance, leastPrecision)
	shift := mean*(precision+1/cavity.Variance) - cavity.Mean/cavity.Variance
	s.precision += share * (precision - s.precision)
	s.shift += share * (shift - s.shift)
}

// inherit takes the sites of a process of the first rows. The other sites start from
// what the rows before them predict.
func (m *mixed) inherit(h []float64, tuned *mixed) {
	fresh := m.sites[copy(m.sites, tuned.sites):]
	for k := range fresh {
		fresh[k].precision, fresh[k].shift = leastPrecision, 0
	}
	if len(fresh) > 0 && !math.IsInf(m.posterior(h), 1) {
		m.k.invert(&m.lower)
		cavities := m.leftOut()
		for k := range fresh {
			fresh[k].update(cavities[fresh[k].row], 1)
		}
		m.factorized = m.factorized[:0]
	}
}

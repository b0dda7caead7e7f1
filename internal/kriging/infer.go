package kriging

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/dcl-project/dcl/sdk"
)

const (
	// Resilient steps start at firstStride and grow or shrink by these factors, up
	// to longestStride. They end after mostSteps, or when all are below lastStride.
	firstStride, longestStride, lastStride = 0.3, 1, 0.06
	lengthen, shorten                      = 1.2, 0.5
	mostSteps                              = 50
	// sweeps is how many updates settle the sites when hyperparameters are fixed.
	sweeps = 8
	// draws is the length of the Markov chain over the hyperparameters.
	draws = 900
	// lengthStep and varianceStep are the deviations of its proposals.
	lengthStep, varianceStep = 1.2, 2
	// These quantiles of the chain stand for the variances of the signal and of the noise.
	signalQuantile, noiseQuantile = 0.6, 0.8
)

// guess returns the hyperparameters at the centres of their priors.
func (m *mixed) guess() []float64 {
	h := make([]float64, len(m.priors))
	for j, p := range m.priors {
		h[j] = p.center
	}
	return h
}

// mode returns the most probable hyperparameters and their cost. It searches from
// the best of some starts, a smooth guess and a rough one.
func (m *mixed) mode(ctx context.Context, starts ...[]float64) ([]float64, float64) {
	rough := m.guess()
	for j := range m.lengths.count() {
		rough[j] -= math.Log(roughShrink)
	}
	if starts = append(starts, m.guess(), rough); len(m.sites) > 0 {
		return m.climb(ctx, starts[0]) // Costs cannot be compared before the sites have settled.
	}
	best, least := starts[0], math.Inf(1)
	for _, h := range starts {
		if cost := m.posterior(h, nil); cost < least {
			best, least = h, cost
		}
	}
	return minimize(ctx, best, m.posterior)
}

// climb updates the sites and the hyperparameters in turn. The cost moves with
// the sites, which would defeat a line search, so it follows the gradient's signs alone.
func (m *mixed) climb(ctx context.Context, start []float64) ([]float64, float64) {
	h, strides := slices.Clone(start), slices.Repeat([]float64{firstStride}, len(start))
	grad, before := make([]float64, len(h)), make([]float64, len(h))
	m.settle(h, sweeps/2)
	for step := 0; step < mostSteps && slices.Max(strides) > lastStride && ctx.Err() == nil; step++ {
		if m.posterior(h, grad) == math.MaxFloat32 {
			return start, m.settle(start, sweeps)
		}
		m.propagate()
		for j, slope := range grad {
			if slope*before[j] > 0 {
				strides[j] = min(strides[j]*lengthen, longestStride)
			} else if slope*before[j] < 0 {
				strides[j], grad[j] = strides[j]*shorten, 0
				continue
			}
			h[j] -= math.Copysign(strides[j], slope)
		}
		grad, before = before, grad
	}
	return h, m.settle(h, sweeps/4)
}

// settle updates the sites some times, and returns the cost under their true likelihoods.
func (m *mixed) settle(h []float64, times int) (cost float64) {
	grad := make([]float64, len(h))
	for range times {
		if cost = m.posterior(h, grad); cost == math.MaxFloat32 {
			return cost
		}
		m.propagate()
	}
	for _, s := range m.sites {
		cost -= s.correction
	}
	return cost
}

// average returns hyperparameters that stand for their whole posterior, which it
// samples by Metropolis steps from the mode. A few rows fit both as noise and as
// a rough function, and the mode would deny one of the two. So each variance is
// taken at an upper quantile, and is near zero only if the rows show that it is.
// A quadratic that passed its test leaves no such doubt, and gets the medians.
func (m *mixed) average(mode []float64) []float64 {
	rng := rand.New(rand.NewPCG(1, 1)) // The same rows give the same model.
	inputs, h, cost := m.lengths.count(), slices.Clone(mode), m.posterior(mode, nil)
	chain := sdk.NewMatrix(len(h), draws)
	for draw := range draws {
		// Two steps in three go to the variances, which matter most.
		j, step := inputs+rng.IntN(len(m.used)), float64(varianceStep)
		if draw%3 == 0 {
			j, step = rng.IntN(inputs), lengthStep
		}
		before := h[j]
		h[j] += step * rng.NormFloat64()
		if next := m.posterior(h, nil); next-cost < rng.ExpFloat64() {
			cost = next
		} else {
			h[j] = before
		}
		for j, v := range h {
			chain.Row(j)[draw] = v
		}
	}
	for j := range h {
		quantile := 0.5
		switch {
		case j < inputs || m.designed:
		case m.used[j-inputs] >= scatter:
			quantile = noiseQuantile
		default:
			quantile = signalQuantile
		}
		slices.Sort(chain.Row(j))
		h[j] = chain.At(j, int(quantile*draws))
	}
	return h
}

// warmStart returns the hyperparameters of an earlier model as a list of one, or nil.
func (m *mixed) warmStart(f *frame, warm *sdk.Model) [][]float64 {
	earlier, _ := f.warmStart(warm)
	if earlier == nil {
		return nil
	}
	h, inputs := m.guess(), m.lengths.count()
	copy(h, earlier[:inputs])
	for k, c := range m.used {
		if c == smooth {
			h[inputs+k] = 2 * math.Log(warm.Spread.(*sdk.KernelSpread).Amplitude/f.yScale)
		} else if c >= scatter && warm.Noise > 0 {
			h[inputs+k] = 2*math.Log(warm.Noise/f.yScale) - math.Log(float64(len(m.used)-1))
		}
	}
	if m.freedom > 0 && m.squares > 0 {
		h[inputs+slices.Index(m.used, scatter)] = math.Log(m.squares / m.freedom)
	}
	return [][]float64{h}
}

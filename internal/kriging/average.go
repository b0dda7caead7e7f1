package kriging

import (
	"math/rand/v2"
	"slices"

	"github.com/dcl-project/dcl/sdk"
)

const (
	// draws is the length of the Markov chain over the hyperparameters.
	draws = 900
	// lengthStep and varianceStep are the deviations of its proposals.
	lengthStep, varianceStep = 1.2, 2
	// These quantiles of the chain stand for the variances of the signal and of the noise.
	signalQuantile, noiseQuantile = 0.6, 0.8
)

// average returns hyperparameters that stand for their whole posterior, which it
// samples by Metropolis steps from the mode. A few rows fit both as noise and as
// a rough function, and the mode would deny one of the two. So each variance is
// taken at an upper quantile, and is near zero only if the rows show that it is.
// A quadratic that passed its test leaves no such doubt, and gets the medians.
func (m *mixed) average(mode []float64) []float64 {
	rng := rand.New(rand.NewPCG(1, 1)) // The same rows give the same model.
	inputs, h, cost := len(m.variables), slices.Clone(mode), m.posterior(mode)
	chain := sdk.NewMatrix(len(h), draws)
	for draw := range draws {
		// Two steps in three go to the variances, which matter most.
		j, step := inputs+rng.IntN(len(m.used)), float64(varianceStep)
		if draw%3 == 0 {
			j, step = rng.IntN(inputs), lengthStep
		}
		before := h[j]
		h[j] += step * rng.NormFloat64()
		if next := m.posterior(h); next-cost < rng.ExpFloat64() {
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

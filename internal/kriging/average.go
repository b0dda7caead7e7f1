package kriging

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/dcl-project/dcl/sdk"
)

const (
	// The Markov chain over the hyperparameters has chainWork draws divided by the squared rows, and at
	// most mostDraws. Fewer rows leave a wider posterior, and make each draw cheaper.
	chainWork, mostDraws = 700_000, 2000
	// A proposal moves one hyperparameter by about stride of its deviation at the mode, given
	// the others. The logarithm of that length varies by jitter.
	stride, jitter = 1.3, 0.3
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
	if math.IsInf(cost, 1) {
		return mode
	}
	// Each hyperparameter keeps its direction until a step is refused, which halves the draws that a
	// random walk needs: Gustafson, "A guided walk Metropolis algorithm", 1998.
	steps, information := make([]float64, len(h)), m.differentiate(mode).information
	for j := range steps {
		steps[j] = stride / math.Sqrt(information.At(j, j))
	}
	draws := min(chainWork/(len(m.y)*len(m.y)), mostDraws)
	chain := sdk.NewMatrix(len(h), draws)
	for draw := range draws {
		// Two steps in three go to the variances, which matter most.
		j := draw / 3 % inputs
		if draw%3 > 0 {
			j = inputs + (draw-draw/3-1)%len(m.used)
		}
		before := h[j]
		h[j] += steps[j] * math.Exp(jitter*rng.NormFloat64())
		if next := m.posterior(h); next-cost < rng.ExpFloat64() {
			cost = next
		} else {
			h[j], steps[j] = before, -steps[j]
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
		h[j] = chain.At(j, int(quantile*float64(draws)))
	}
	return h
}

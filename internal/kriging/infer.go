package kriging

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/dcl-project/dcl/sdk"
)

// Gains are in log likelihood, for each hyperparameter. Chance alone moves that by 0.5.
const (
	// A search ends when a step promises less than leastGain, or after one that gained less than lastGain.
	leastGain, lastGain = 0.01, 0.12
	// A start from which the first step promises more than farGain is far from a mode, and others are tried too.
	farGain = 1
	// A step moves no hyperparameter further than a reach. That shrinks after a step that
	// kept less than poorShare of its promise, and grows after one that kept goodShare.
	longestReach, shortestReach = 2.5, 0.01
	poorShare, goodShare        = 0.25, 0.75
	mostSteps                   = 40
	// A Gaussian kernel is most like a Matérn one when its length scales' logarithms are this much smaller.
	gaussianShrink = 0.5
)

// tune leaves the process with the shape that is asked for or that its rows favour. It returns the most
// probable hyperparameters and their cost. Auto tries the Gaussian shape only on many rows of which some are numbers.
func (m *mixed) tune(ctx context.Context, asked sdk.KernelShape) (best []float64, least float64) {
	if asked == Auto && (m.hasTrend() || len(m.sites) == len(m.y)) {
		asked = sdk.Matern52
	}
	warm, starts := m.earlier(), [][]float64{m.guess(), m.roughGuess()}
	if warm != nil {
		starts = slices.Insert(starts, 0, m.warmGuess(warm))
	}
	var chosen sdk.KernelShape
	var sites []site
	for _, m.shape = range warm.shapes(asked, len(m.y)) {
		if best != nil {
			starts = slices.Insert(starts, 0, slices.Clone(best))
			floats.AddConst(-gaussianShrink, starts[0][:len(m.variables)])
		}
		if h, cost := m.mode(ctx, starts[0], starts[1:]); best == nil || cost < least-smoothEvidence {
			best, least, chosen, sites = h, cost, m.shape, slices.Clone(m.sites)
		}
	}
	m.shape, m.sites = chosen, sites
	return best, least
}

// mode returns the most probable hyperparameters and their cost. It takes Newton steps within
// a trust region, from h or, if that is far from a mode, from the best of h and some others.
func (m *mixed) mode(ctx context.Context, h []float64, others [][]float64) ([]float64, float64) {
	if len(m.sites) > 0 {
		return m.climb(ctx, h)
	}
	cost, reach, size := m.posterior(h), longestReach, float64(len(h))
	var last, lastGradient []float64
	for step := 0; step < mostSteps && ctx.Err() == nil; step++ {
		var local parabola
		if !math.IsInf(m.posterior(h), 1) {
			local = m.differentiate(h)
		}
		if others != nil && (local.gradient == nil || local.promise(reach) > farGain*size) {
			before := cost
			for _, other := range others {
				if c := m.posterior(other); c < cost {
					h, cost = other, c
				}
			}
			if others = nil; cost < before {
				continue
			}
		}
		if others = nil; local.gradient == nil {
			break
		}
		if last != nil {
			local.correct(floats.SubTo(last, h, last), lastGradient)
		}
		last, lastGradient = slices.Clone(h), local.gradient
		var gain float64
		if h, cost, gain = m.descend(h, cost, local, &reach); gain < lastGain*size {
			break
		}
	}
	return h, cost
}

// descend returns the first point that a step from h makes better, with its cost, and the greater
// of the gain and its promise. If no step promises enough, it returns h and no gain.
func (m *mixed) descend(h []float64, cost float64, local parabola, reach *float64) ([]float64, float64, float64) {
	for *reach >= shortestReach {
		step, promised := local.newton(*reach)
		if promised < leastGain*float64(len(h)) {
			break
		}
		next := floats.AddTo(make([]float64, len(h)), h, step)
		gained := cost - m.posterior(next)
		if gained < poorShare*promised {
			*reach = floats.Norm(step, math.Inf(1)) / 2
		} else if gained > goodShare*promised {
			*reach = min(2**reach, longestReach)
		}
		if gained > 0 {
			return next, m.cost, max(gained, promised)
		}
	}
	return h, cost, 0
}

// climb is mode with sites, which it updates in turn with the hyperparameters. The cost moves with the
// sites, so it cannot judge a step. Steps are short, and shrink when one turns back on the last.
func (m *mixed) climb(ctx context.Context, start []float64) ([]float64, float64) {
	h, last, reach := slices.Clone(start), make([]float64, len(start)), 1.0
	m.settle(h, roughlySettled)
	for range mostSteps {
		if math.IsInf(m.posterior(h), 1) || ctx.Err() != nil {
			return start, m.settle(start, wellSettled)
		}
		step, promised := m.differentiate(h).newton(reach)
		if promised < leastGain*float64(len(h)) {
			break
		}
		m.propagate(m.leftOut(), damping)
		if floats.Dot(step, last) < 0 {
			floats.Scale(0.5, step)
			reach = floats.Norm(step, math.Inf(1))
		}
		floats.Add(h, step)
		if last = step; promised < lastGain/2*float64(len(h)) { // With the sites held, a promise falls short of the gain.
			break
		}
	}
	return h, m.settle(h, wellSettled)
}

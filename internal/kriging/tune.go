package kriging

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/optimize"

	"github.com/dcl-project/dcl/sdk"
)

const (
	// leastNugget keeps K positive definite in floating point.
	leastNugget = 1e-8
	// The logarithms of the length scales and the nugget have normal priors of
	// these widths: wide, but enough to settle what a few rows cannot.
	lengthWidth = 1.5
	nuggetWidth = 5
	usualNugget = 0.01
	// The rough guess has length scales roughShrink times shorter, and more noise.
	roughShrink, roughNugget = 4, 0.1
	// settled is the gain in log likelihood, per hyperparameter, below which the
	// search ends. Chance alone moves it by 0.5.
	settled     = 0.03
	evaluations = 80
	// smoothEvidence is the gain in log likelihood that the Gaussian shape must
	// show. It gives narrower intervals, which are wrong if the outcome is rough.
	smoothEvidence = 2
)

// usualLength is the centre of the length scales' prior, in standard
// deviations. It grows with the inputs, as the distances between rows do.
func usualLength(inputs int) float64 { return 2 * math.Sqrt(float64(inputs)) }

// hyper holds the logarithm of each length scale, and then of the nugget.
type hyper []float64

func newHyper(inputs int, length, nugget float64) hyper {
	return append(slices.Repeat([]float64{math.Log(length)}, inputs), math.Log(nugget))
}

func (h hyper) nugget() float64 { return leastNugget + math.Exp(h[len(h)-1]) }

// lengths gives each column of a process the number of its length scale, in rising order.
type lengths []int

func (l lengths) count() int { return l[len(l)-1] + 1 }

// metric returns the diagonal matrix for hyperparameters that begin with the length scales.
func (l lengths) metric(h []float64) sdk.Matrix {
	m := sdk.NewMatrix(len(l), len(l))
	for a, j := range l {
		m.Row(a)[a] = math.Exp(-h[j])
	}
	return m
}

// chain takes a derivative by metricᵀ·metric, times a factor, to those by the length scales.
func (l lengths) chain(grad, h []float64, byForm sdk.Matrix, factor float64) {
	clear(grad[:l.count()])
	for a, j := range l {
		grad[j] += -2 * factor * math.Exp(-2*h[j]) * byForm.At(a, a)
	}
}

// posterior returns the negative log posterior of h and, if grad is not nil, its gradient.
func (p *process) posterior(h hyper, grad []float64) float64 {
	inputs := len(h) - 1
	cost := p.condition(p.lengths.metric(h), h.nugget())
	if math.IsInf(cost, 0) || math.IsNaN(cost) {
		clear(grad)
		return math.MaxFloat32 // Finite, so that the line search steps back.
	}
	if grad != nil {
		byForm, byNugget := p.gradient()
		p.lengths.chain(grad, h, byForm, 1)
		grad[inputs] = math.Exp(h[inputs]) * byNugget
	}
	for j, center := range newHyper(inputs, usualLength(inputs), usualNugget) {
		width := lengthWidth
		if j == inputs {
			width = nuggetWidth
		}
		z := (h[j] - center) / width
		if cost += z * z / 2; grad != nil {
			grad[j] += z / width
		}
	}
	return cost
}

// tuneShape leaves the process with the shape that is asked for or, for Auto,
// that the rows favour, and returns its hyperparameters. A warm start keeps its
// shape unless there are now many more rows to judge by.
func (p *process) tuneShape(ctx context.Context, asked sdk.KernelShape, warm hyper, before sdk.Basis) hyper {
	shapes := []sdk.KernelShape{asked}
	if asked == Auto {
		if shapes = []sdk.KernelShape{sdk.Matern52, sdk.Gaussian}; 5*before.Centers.Rows >= 3*p.x.Rows {
			shapes = []sdk.KernelShape{before.Shape}
		}
	}
	var best hyper
	chosen, least := shapes[0], math.Inf(1)
	for _, p.shape = range shapes {
		h, cost := p.tune(ctx, warm)
		if best == nil || cost < least-smoothEvidence {
			best, chosen, least = h, p.shape, cost
		}
	}
	p.shape = chosen
	return best
}

// tune returns the most probable hyperparameters and their cost, searching from the best of
// the warm start, which may be nil, and a smooth and a rough guess.
func (p *process) tune(ctx context.Context, warm hyper) (hyper, float64) {
	inputs := p.lengths.count()
	best, least := warm, math.Inf(1)
	for _, h := range []hyper{warm, newHyper(inputs, usualLength(inputs), usualNugget), newHyper(inputs, usualLength(inputs)/roughShrink, roughNugget)} {
		if h == nil {
			continue
		}
		if cost := p.posterior(h, nil); cost < least {
			best, least = h, cost
		}
	}
	return minimize(ctx, best, func(h, grad []float64) float64 { return p.posterior(h, grad) })
}

// minimize runs L-BFGS, and returns the best point that it evaluated, with its value.
func minimize(ctx context.Context, start []float64, f func(x, grad []float64) float64) ([]float64, float64) {
	best, least := start, math.Inf(1)
	var last []float64
	var cost float64
	grad := make([]float64, len(start))
	evaluate := func(x []float64) float64 {
		if !slices.Equal(x, last) {
			last = slices.Clone(x)
			if cost = f(last, grad); cost < least {
				best, least = last, cost
			}
		}
		return cost
	}
	problem := optimize.Problem{
		Func: evaluate,
		Grad: func(dst, x []float64) {
			evaluate(x)
			copy(dst, grad)
		},
		Status: func() (optimize.Status, error) { return optimize.NotTerminated, ctx.Err() },
	}
	settings := &optimize.Settings{
		FuncEvaluations: evaluations, GradientThreshold: 10 * settled,
		Converger: &optimize.FunctionConverge{Absolute: settled * float64(len(start)), Iterations: 2},
	}
	// A line search that fails on a flat likelihood still leaves a good point.
	_, _ = optimize.Minimize(problem, start, settings, &optimize.LBFGS{Linesearcher: &optimize.MoreThuente{DecreaseFactor: 1e-4, CurvatureFactor: 0.9}})
	return best, least
}

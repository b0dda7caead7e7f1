package acquire

import (
	"iter"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/dcl-project/dcl/core/internal/numeric"
	"github.com/dcl-project/dcl/internal/parallel"
)

// Errors are taken to be alike over the distance from a design to its spacingRows nearest row,
// since a model errs between rows and is pinned at them. The nugget is the part that is each design's own.
const spacingRows, nugget = 4, 0.01

// stratified returns a Latin hypercube of standard normal draws, with a list for each outcome.
func stratified(outcomes, draws int, rng *rand.Rand) [][]float64 {
	middles := make([]float64, draws)
	for stratum := range middles {
		middles[stratum] = distuv.UnitNormal.Quantile((float64(stratum) + 0.5) / float64(draws))
	}
	normals := make([][]float64, outcomes)
	for j := range normals {
		normals[j] = make([]float64, draws)
		for draw, stratum := range rng.Perm(draws) {
			normals[j][draw] = middles[stratum]
		}
	}
	return normals
}

// predicted returns the design's inputs, followed by its predicted outcomes.
func (d *design) predicted() []float64 {
	point := slices.Clone(d.x)
	for _, belief := range d.beliefs {
		point = append(point, belief.At(0))
	}
	return point
}

// points yields the design's inputs followed by its outcomes in each draw, in one buffer.
func (d *design) points(normals [][]float64) iter.Seq2[int, []float64] {
	return func(yield func(int, []float64) bool) {
		point := d.predicted()
		for draw := range normals[0] {
			for j, belief := range d.beliefs {
				point[len(d.x)+j] = belief.At(normals[j][draw])
			}
			if !yield(draw, point) {
				return
			}
		}
	}
}

// jointLosses returns each design's loss in each of the draws, in which designs that lie close err alike.
func (p *Planner) jointLosses(g *goal, designs []*design) [][]float64 {
	root := p.correlationRoot(designs)
	errors := make([]mat.Dense, p.Domain.Table.Outcomes())
	for j := range errors {
		errors[j].Mul(root, mat.NewDense(len(designs), batchDraws, slices.Concat(stratified(len(designs), batchDraws, p.Rand)...)))
	}
	losses := make([][]float64, len(designs))
	parallel.For(len(designs), together, func(i int) {
		normals := make([][]float64, len(errors))
		for j := range normals {
			normals[j] = errors[j].RawRowView(i)
		}
		losses[i], _ = g.losses(designs[i], normals)
	})
	return losses
}

// correlationRoot returns the Cholesky factor of a Matérn 3/2 correlation between the designs.
func (p *Planner) correlationRoot(designs []*design) *mat.TriDense {
	t := p.Domain.Table
	var spacings []float64
	for _, d := range designs {
		spacings = append(spacings, d.around()[len(d.around())-1].Distance)
	}
	length, correlation := numeric.Positive(numeric.Mean(spacings)), mat.NewSymDense(len(designs), nil)
	for i, a := range designs {
		for k, b := range designs[:i] {
			r := math.Sqrt(3) * t.Distance(a.x, b.x) / length
			correlation.SetSym(i, k, (1-nugget)*numeric.FiniteOrZero((1+r)*math.Exp(-r)))
		}
		correlation.SetSym(i, i, 1)
	}
	var factor mat.Cholesky
	var root mat.TriDense
	factor.Factorize(correlation) // The nugget keeps it positive definite.
	factor.LTo(&root)
	return &root
}

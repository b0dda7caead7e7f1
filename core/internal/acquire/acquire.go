// Package acquire chooses the experiments that are most worth making next.
//
// It takes a batch greedily, by its expected improvement, which it estimates from draws
// of the audit's intervals. So it needs no joint posterior, and any auditor will do.
package acquire

import (
	"cmp"
	"context"
	"math/rand/v2"
	"slices"
	"sync"

	"gonum.org/v1/gonum/floats"

	"github.com/dcl-project/dcl/core/internal/appraise"
	"github.com/dcl-project/dcl/core/internal/audit"
	"github.com/dcl-project/dcl/core/internal/multistart"
	"github.com/dcl-project/dcl/core/internal/nearest"
	"github.com/dcl-project/dcl/core/internal/numeric"
	"github.com/dcl-project/dcl/core/internal/subproblem"
	"github.com/dcl-project/dcl/internal/parallel"
)

const (
	// Each design is tried in screeningDraws draws, and the best shortlist of them together in batchDraws.
	screeningDraws, batchDraws, shortlist = 64, 512, 120
	// separation is the least distance between two experiments, in standard deviations. It
	// is halved up to halvings times to find enough that promise a gain, and up to mostHalvings to find enough at all.
	separation, halvings, mostHalvings = 0.25, 3, 8
	// Designs that promise no gain go by their gain over a bar that is easier by nearMiss of the objective's deviation.
	nearMiss = 0.1
	// reach is how far an experiment may lie beyond the data, as a share of each variable's
	// range. A step outside can open new ground, but farther out the intervals are guesses.
	reach = 0.05
)

// A Planner chooses experiments on one table. It is not safe for concurrent use.
type Planner struct {
	Domain   subproblem.Domain
	Auditor  *audit.Auditor
	Coverage *appraise.Coverage
	// Finite is nil unless the designs can be listed.
	Finite   *subproblem.Finite
	Explorer Explorer
	Ranking  []multistart.Row
	Rand     *rand.Rand
}

// Known is what a run has found.
type Known struct {
	// Best is its answer or, if that is not supported, its best point. It may be nil.
	Best      []float64
	Uncertain bool
	// Supported lists its supported answers, and Visited all its points.
	Supported, Visited [][]float64
}

// A design is a possible experiment.
type design struct {
	x       []float64
	beliefs []audit.Belief
	// gain is its expected improvement alone, and nearGain that over an easier bar. In its
	// best draws, shortfall is its miss of the constraints and lag its loss beyond the bar.
	gain, nearGain, shortfall, lag float64
	// around returns its nearest rows. Few designs need them.
	around func() []nearest.Neighbour
	// near is nil until the design has been tested against the data's reach.
	near *bool
}

func (d *design) measured() bool { return d.around()[0].Distance == 0 }

func compare(a, b *design) int {
	return cmp.Or(cmp.Compare(b.gain, a.gain), cmp.Compare(b.nearGain, a.nearGain), cmp.Compare(a.shortfall, b.shortfall), cmp.Compare(a.lag, b.lag))
}

// Batch returns up to count different designs that the problem allows, the most valuable first.
// If the run's best point is uncertain, it comes first: to measure it is the way to settle it.
func (p *Planner) Batch(ctx context.Context, known Known, count int) (batch [][]float64, err error) {
	pool := &pool{planner: p, seen: map[string]bool{}}
	if err := pool.seed(ctx, known, count); err != nil || len(pool.designs) == 0 {
		return nil, err
	}
	g, err := p.goalOf(ctx, known, pool.designs)
	if err == nil {
		err = pool.evolve(ctx, g, count)
	}
	if err != nil {
		return nil, err
	}
	first := pool.find(known.Best)
	if !known.Uncertain {
		first = nil
	}
	listed := pool.leaders(first, max(shortlist, 2*count), count)
	losses, bars := p.jointLosses(g, listed), slices.Clone(g.bars)
	for len(batch) < count && len(listed) > 0 {
		best, most := 0, 0.0
		for i, d := range listed {
			if gain := improvement(bars, losses[i]); gain > most && !d.measured() && listed[0] != first {
				best, most = i, gain
			}
		}
		for draw, loss := range losses[best] {
			bars[draw] = min(bars[draw], loss)
		}
		batch = append(batch, p.Domain.Round(listed[best].x, nil, nil))
		listed, losses = slices.Delete(listed, best, best+1), slices.Delete(losses, best, best+1)
	}
	return batch, nil
}

// improvement is the mean, over draws, of how far a loss falls below its bar.
func improvement(bars, losses []float64) (mean float64) {
	for draw, loss := range losses {
		if loss < bars[draw] {
			mean += (bars[draw] - loss) / float64(len(losses))
		}
	}
	return mean
}

// screen scores a design on its own.
func (g *goal) screen(d *design) {
	losses, shortfalls := g.losses(d, g.screening)
	if gain := improvement(g.bars, losses); gain > 0 && !d.measured() {
		d.gain = gain
	}
	floats.AddConst(-nearMiss, losses)
	d.nearGain, d.shortfall = improvement(g.bars, losses), slices.Min(shortfalls)
	d.lag = slices.Min(floats.SubTo(losses, losses, g.bars[:len(losses)]))
}

// Probabilities returns the probability that each point meets the learned constraints, with its outcomes taken as independent.
func (p *Planner) Probabilities(ctx context.Context, auditor *audit.Auditor, points [][]float64) ([]float64, error) {
	const draws = 10_000
	goals, all := p.Domain.Goals, slices.Repeat([]float64{1}, len(points))
	if len(goals.Learned) == 0 {
		return all, nil
	}
	normals := stratified(p.Domain.Table.Outcomes(), draws, rand.New(rand.NewPCG(0, 0)))
	return all, parallel.Each(len(points), func(i int) error {
		finding, err := auditor.Near(ctx, points[i])
		if err != nil {
			return err
		}
		d, met := design{x: points[i], beliefs: finding.Beliefs(points[i])}, 0.0
		for _, point := range d.points(normals) {
			met += numeric.Indicator(shortfall(goals, point) == 0)
		}
		all[i] = met / draws
		return nil
	})
}

// believe asks the audit about some points.
func (p *Planner) believe(ctx context.Context, points [][]float64) ([]*design, error) {
	t := p.Domain.Table
	designs := make([]*design, len(points))
	return designs, parallel.Each(len(points), func(i int) error {
		x := points[i]
		finding, err := p.Auditor.Near(ctx, x)
		if err != nil {
			return err
		}
		designs[i] = &design{x: x, beliefs: finding.Beliefs(x), around: sync.OnceValue(func() []nearest.Neighbour {
			return t.Index.Nearest(t.Transforms.To(x), min(spacingRows, t.Size()))
		})}
		return ctx.Err()
	})
}

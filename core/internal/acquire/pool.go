package acquire

import (
	"context"
	"math"
	"slices"

	"github.com/dcl-project/dcl/core/internal/multistart"
	"github.com/dcl-project/dcl/core/internal/replicate"
	"github.com/dcl-project/dcl/core/problem"
	"github.com/dcl-project/dcl/internal/parallel"
)

const (
	// Up to listedDesigns are all tried. That takes about as long as breeding does.
	listedDesigns = 3000
	// bestRows is how many of the best rows begin a pool, and may set the bar.
	bestRows = 20
	// In each of the generations, the best parents have so many children.
	generations, parents, children = 4, 16, 150
)

// A pool holds different designs that the problem allows.
type pool struct {
	planner *Planner
	designs []*design
	seen    map[string]bool
	// screened counts those that have been scored, and complete reports that there are no others.
	screened int
	complete bool
}

// add takes in those of the points that are new and allowed, in their order.
func (p *pool) add(ctx context.Context, points ...[]float64) error {
	if !p.complete {
		points = slices.DeleteFunc(slices.Clone(points), func(x []float64) bool {
			key := replicate.Key(x...)
			seen := p.seen[key]
			p.seen[key] = true
			return seen
		})
		parallel.For(len(points), together, func(i int) {
			if !p.planner.Domain.Allows(points[i]) {
				points[i] = nil
			}
		})
		points = slices.DeleteFunc(points, func(x []float64) bool { return x == nil })
	}
	designs, err := p.planner.believe(ctx, points)
	p.designs = append(p.designs, designs...)
	return err
}

// together is how many designs a core takes at once. One takes too little time to hand over alone.
const together = 8

func (p *pool) find(x []float64) *design {
	if i := slices.IndexFunc(p.designs, func(d *design) bool { return slices.Equal(d.x, x) }); i >= 0 {
		return p.designs[i]
	}
	return nil
}

// seed lists all designs if they are few. Otherwise it takes the run's points, the best rows and a solver's variations.
func (p *pool) seed(ctx context.Context, known Known, count int) error {
	t, finite, seeds := p.planner.Domain.Table, p.planner.Finite, known.Visited
	if p.complete = finite != nil && finite.Size() <= listedDesigns; p.complete {
		seeds = make([][]float64, finite.Size())
		for i := range seeds {
			seeds[i] = make([]float64, t.Inputs())
			finite.Design(seeds[i], i)
		}
	} else {
		for _, row := range p.planner.Ranking[:min(len(p.planner.Ranking), bestRows)] {
			seeds = append(slices.Clip(seeds), p.planner.Domain.Design(t.Transforms.To(multistart.InContext(t.Problem, t.X.Row(row.Row)))))
		}
	}
	if err := p.add(ctx, seeds...); err != nil {
		return err
	}
	if best := p.find(known.Best); best != nil && !p.complete {
		return p.explore(ctx, best, count)
	}
	return nil
}

// evolve screens the pool, and breeds from its best by differential evolution.
func (p *pool) evolve(ctx context.Context, g *goal, count int) error {
	for generation := 0; ; generation++ {
		fresh := p.designs[p.screened:]
		parallel.For(len(fresh), together, func(i int) { g.screen(fresh[i]) })
		p.screened = len(p.designs)
		if slices.SortStableFunc(p.designs, compare); p.complete || generation == generations {
			return nil
		}
		best, born := p.leaders(nil, max(parents, count), count), make([][]float64, max(children, 2*count))
		for k := range born {
			born[k] = p.planner.child(best[k%len(best)].x, best, p.designs)
		}
		if err := p.add(ctx, born...); err != nil {
			return err
		}
	}
}

// child moves a parent along the difference between two designs, which keeps every linear equality
// that all three meet. Where a rule stops a move at a bound, the domain turns the child down.
func (p *Planner) child(parent []float64, best, others []*design) []float64 {
	t, rng := p.Domain.Table, p.Rand
	from, to := parent, others[rng.IntN(len(others))].x
	switch rng.IntN(4) {
	case 0:
		to = best[rng.IntN(len(best))].x
	case 1:
		from, to = best[rng.IntN(len(best))].x, best[rng.IntN(len(best))].x
	case 2:
		to = multistart.InContext(t.Problem, t.X.Row(rng.IntN(t.Size())))
	}
	// Short moves are as common as long ones, and one in three goes backwards.
	share := rng.Float64() * rng.Float64()
	if rng.IntN(3) == 0 {
		share = -share
	}
	x := slices.Clone(parent)
	for _, v := range t.Problem.Variables {
		if j := v.Input; v.Type != problem.Categorical {
			x[j] += share * (to[j] - from[j])
		} else if rng.IntN(len(t.Problem.Variables)) == 0 {
			copy(x[j:j+v.Width()], to[j:])
		}
	}
	return p.Domain.Design(t.Transforms.To(x))
}

// leaders returns up to most of the best designs that lie apart, after a first that may be nil.
// To get the number needed it lets them lie closer, then promise no gain, and at last lie beyond the data's reach.
func (p *pool) leaders(first *design, most, needed int) (chosen []*design) {
	t := p.planner.Domain.Table
	if first != nil {
		chosen = append(chosen, first)
	}
	take := func(halved int, fits func(*design) bool) {
		for _, d := range p.designs {
			crowds := func(other *design) bool {
				return other == d || t.Distance(d.x, other.x) < math.Ldexp(separation, -halved)
			}
			if len(chosen) < most && !slices.ContainsFunc(chosen, crowds) && fits(d) {
				chosen = append(chosen, d)
			}
		}
	}
	for _, pass := range []struct {
		from, to int
		fits     func(*design) bool
	}{
		{0, halvings, func(d *design) bool { return d.gain > 0 && p.planner.inReach(d) }},
		{halvings, mostHalvings, p.planner.inReach},
		{0, mostHalvings, func(*design) bool { return true }},
	} {
		for halved := pass.from; halved <= pass.to && len(chosen) < needed; halved++ {
			take(halved, pass.fits)
		}
	}
	return chosen
}

func (p *Planner) inReach(d *design) bool {
	if d.near == nil {
		d.near = new(p.Coverage.Within(d.x, d.predicted()[len(d.x):], reach))
	}
	return *d.near
}

package strategy

import (
	"math"
	"slices"
)

const (
	// descentSteps is the length of one descent, and descentNodes the nodes that take about as long.
	descentSteps = 60
	descentNodes = 10
	// descentReach is the longest step, as a share of the way to its target. Most are far shorter.
	descentReach = 0.5
	// maxTargets is how many answers of relaxations are kept to step towards.
	maxTargets = 64
)

// A descent is a random search on the true merit, for composites with trees. Their
// relaxations are weak and slow to solve, while a model is quick to evaluate. Each step goes
// part of the way to another point of the region, so it stays within any convex one.
type descent struct {
	*search
	// targets are answers of relaxations. They are cheap points, at which the models may fail.
	targets [][]float64
}

// newDescent returns nil unless there are both composites and trees.
func newDescent(s *search) *descent {
	if len(s.outline.Defined) == 0 || len(s.outline.Grids) == 0 {
		return nil
	}
	return &descent{search: s}
}

// remember keeps a relaxation's answer, in place of an older one if there is no room.
func (d *descent) remember(z []float64) {
	if len(d.targets) < maxTargets {
		d.targets = append(d.targets, slices.Clone(z))
	} else {
		copy(d.targets[d.random.IntN(maxTargets)], z)
	}
}

// run spends some nodes on descents, and on solving in the leaves that each ends in.
func (d *descent) run(nodes int) {
	for end := d.visited + nodes; d.visited < end && d.ctx.Err() == nil; d.visited += descentNodes {
		z := d.outline.Sample(d.random)
		if d.best.x != nil { // Most descents begin near the incumbent.
			z = d.blend(z, d.best.z, math.Sqrt(d.random.Float64()))
		}
		z, merit := d.evaluate(z)
		for range descentSteps {
			trial := d.blend(z, d.outline.Sample(d.random), d.share())
			if len(d.targets) > 0 {
				trial = d.blend(trial, d.targets[d.random.IntN(len(d.targets))], d.share())
			}
			if trial, better := d.evaluate(trial); better < merit {
				z, merit = trial, better
			}
		}
		d.explore(d.newQueue(d.leavesAt(z), true), 1+2*len(d.integers))
	}
}

func (d *descent) share() float64 {
	u := d.random.Float64()
	return descentReach * u * u
}

// blend returns the point that is a share of the way from a to b.
func (d *descent) blend(a, b []float64, share float64) []float64 {
	z := make([]float64, len(d.outline.Program.Columns))
	for j := range z {
		z[j] = a[j] + share*(b[j]-a[j])
	}
	for _, j := range d.integers { // These go together, so that one category stays chosen.
		if z[j] = a[j]; share > 0.5 {
			z[j] = b[j]
		}
	}
	return z
}

// evaluate returns a point with the models' true values, and its merit.
func (d *descent) evaluate(z []float64) ([]float64, float64) {
	z = d.outline.Complete(z, d.cells(d.root, z))
	return z, d.ranker().sampleMerit(z)
}

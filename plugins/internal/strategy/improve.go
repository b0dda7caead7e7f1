package strategy

import (
	"cmp"
	"math"
	"slices"
)

// improve spends some nodes on finding a better incumbent, so that a search that
// meets a limit still has a good point, and one that does not can prune sooner.
// Nothing leaves the main queue, so the proof of optimality does not rest on it.
func (s *search) improve(open *queue, nodes int) {
	saved, doubtful, end := s.saved, s.doubtful, s.visited+nodes
	if len(s.outline.Grids) > 0 {
		s.trySamples(nodes/8, 4*nodes)
	}
	if s.best.x == nil || len(s.outline.Grids) == 0 {
		s.explore(s.newQueue(slices.Clone(open.nodes[0].box), true), nodes/2)
	}
	for s.best.x != nil && s.visited < end && s.ctx.Err() == nil {
		s.visited++
		s.explore(s.newQueue(s.neighbourhood(), false), min(end-s.visited, 50+nodes/8))
	}
	s.saved, s.doubtful = saved, doubtful
}

// trySamples draws points of the region, ranks them by the bound on the leaves
// that they fall in, and solves in the leaves of the best few.
func (s *search) trySamples(tries, samples int) {
	const mostSamples, mostTries = 1000, 30
	var found []*node
	for range min(samples, mostSamples) {
		if s.ctx.Err() != nil {
			return
		}
		n := &node{box: slices.Clone(s.root), bound: -inf}
		cells := s.cells(n.box, s.outline.Sample(s.random))
		for _, f := range s.forests {
			for k := range f.trees {
				f.trees[k].leaf(0, cells, n.box)
			}
		}
		if s.tighten(n) {
			found = append(found, n)
		}
	}
	slices.SortStableFunc(found, func(a, b *node) int { return cmp.Compare(a.bound, b.bound) })
	found = slices.CompactFunc(found, func(a, b *node) bool { return slices.Equal(a.box, b.box) })
	for _, n := range found[:min(len(found), tries, mostTries)] {
		s.explore(s.newQueue(n.box, true), 1+2*len(s.integers))
	}
}

// neighbourhood returns a random box around the incumbent: wide along a few
// sides, and narrow along the rest.
func (s *search) neighbourhood() box {
	b, z := slices.Clone(s.root), s.best.z
	cells := s.cells(b, z)
	for g, cell := range cells {
		share := 0.08 * s.random.Float64()
		if s.random.IntN(len(cells)) < 2 {
			share = s.random.Float64()
		}
		reach := math.Ceil(share * b[g].upper)
		b[g] = b[g].meet(span{float64(cell) - reach, float64(cell) + reach})
	}
	const freeIntegers = 10 // on average
	for k, j := range s.integers {
		if s.random.IntN(len(s.integers)) >= freeIntegers {
			b[len(cells)+k] = span{math.Round(z[j]), math.Round(z[j])}
		}
	}
	return b
}

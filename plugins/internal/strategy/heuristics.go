package strategy

import (
	"cmp"
	"math"
	"slices"
)

const (
	// One sample is solved for every nodesPerTry nodes, which leaves most of the nodes
	// to the other heuristics.
	nodesPerTry = 8
	// Ranking a sample needs no LP, so there are several for each node.
	samplesPerNode = 4
	// maxSamples and maxTries keep sampling short as the batches grow.
	maxSamples = 1000
	maxTries   = 30
	// A neighbourhood gets minNeighbourhoodNodes, and a share of the batch. One hard
	// neighbourhood then cannot take a whole large batch.
	minNeighbourhoodNodes  = 50
	neighbourhoodsPerBatch = 8
	// A neighbourhood is wide along wideSides sides, on average. Along the others it
	// reaches at most narrowShare of the cells, so that it is quick to search.
	wideSides   = 2
	narrowShare = 0.08
	// freeIntegers is how many integers stay free, on average, for the same reason.
	freeIntegers = 10
)

// runHeuristics spends some nodes on primal heuristics: sampling, a dive, and
// large-neighbourhood search. A search that meets a limit then still has a good
// point, and one that does not can prune sooner. Nothing leaves the main queue, so
// the proof of optimality does not rest on them.
func (s *search) runHeuristics(open *queue, nodes int) {
	defer s.aside()()
	end := s.visited + nodes
	if s.descent != nil {
		end += nodes // Bounds on a composite are weak, so its heuristics get as many nodes as the search.
		s.descent.run(nodes)
	} else if len(s.outline.Grids) > 0 && (s.best.x == nil || !s.thrifty) {
		s.trySamples(nodes/nodesPerTry, samplesPerNode*nodes)
	}
	if s.best.x == nil || len(s.outline.Grids) == 0 {
		s.explore(s.newQueue(slices.Clone(open.nodes[0].box), true), nodes/2)
	}
	for s.best.x != nil && s.visited < end && s.ctx.Err() == nil {
		s.visited++
		s.explore(s.newQueue(s.neighbourhood(), false), min(end-s.visited, minNeighbourhoodNodes+nodes/neighbourhoodsPerBatch))
	}
}

// aside begins a heuristic, and returns the function that ends it. The nodes that a
// heuristic drops or loses to rounding are no part of the search.
func (s *search) aside() (end func()) {
	saved, inconclusive := s.saved, s.inconclusive
	return func() { s.saved, s.inconclusive = saved, inconclusive }
}

// trySamples draws points of the region, ranks them by the bound on the leaves
// that they fall in, and solves in the leaves of the best few.
func (s *search) trySamples(tries, samples int) {
	var found []*node
	for range min(samples, maxSamples) {
		if s.ctx.Err() != nil {
			return
		}
		if n := (&node{box: s.leavesAt(s.outline.Sample(s.random)), bound: -inf}); s.tighten(n) {
			found = append(found, n)
		}
	}
	slices.SortStableFunc(found, func(a, b *node) int { return cmp.Compare(a.bound, b.bound) })
	found = slices.CompactFunc(found, func(a, b *node) bool { return slices.Equal(a.box, b.box) })
	for _, n := range found[:min(len(found), tries, maxTries)] {
		s.explore(s.newQueue(n.box, true), 1+2*len(s.integers))
	}
}

// leavesAt returns the box in which every tree has the leaf that it has at z.
func (s *search) leavesAt(z []float64) box {
	b := slices.Clone(s.root)
	cells := s.cells(b, z)
	for _, f := range s.forests {
		for k := range f.trees {
			f.trees[k].leaf(0, cells, b)
		}
	}
	return b
}

// neighbourhood returns a random box around the incumbent: wide along a few
// sides, and narrow along the rest.
func (s *search) neighbourhood() box {
	b, z := slices.Clone(s.root), s.best.z
	cells := s.cells(b, z)
	for g, cell := range cells {
		share := narrowShare * s.random.Float64()
		if s.random.IntN(len(cells)) < wideSides {
			share = s.random.Float64()
		}
		reach := math.Ceil(share * b[g].upper)
		b[g] = b[g].intersect(interval{float64(cell) - reach, float64(cell) + reach})
	}
	for k, j := range s.integers {
		if s.random.IntN(len(s.integers)) >= freeIntegers {
			b[len(cells)+k] = interval{math.Round(z[j]), math.Round(z[j])}
		}
	}
	return b
}

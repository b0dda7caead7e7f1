package strategy

import (
	"cmp"
	"math"
	"slices"
)

const (
	// Branching on up to fewNeurons neurons ends soon, and needs no first point.
	fewNeurons = 20
	// walkSamples is how many points are ranked for the start of each walk.
	walkSamples = 8
	// The best finalWalks walks go on with steps in which freeNeurons neurons may change. Such a
	// step gets stepNodes nodes, and seldom needs them all.
	finalWalks, freeNeurons, stepNodes = 2, 8, 30
	// atKink is the share of a neuron's range within which its input counts as zero.
	atKink = 1e-7
)

// walkKinks gives the search its first incumbent, by a multistart local search over the
// networks. It finds good points long before branching on all neurons does.
//
// With each neuron held on or off a network is linear, so one LP finds the best point of
// that piece. That point lies on some kinks, and a walk crosses them to the next piece.
// The best few walks go on by branching on the neurons that are nearest to their kinks.
func (s *search) walkKinks(nodes int) {
	defer s.aside()()
	var starts [][]float64
	if start := s.outline.Program.Start; start != nil {
		starts = append(starts, slices.Clone(start))
	}
	for range s.starts {
		starts = append(starts, s.rankedSample())
	}
	// Each walk has an incumbent of its own, since another's would prune its first steps.
	var ends []incumbent
	for _, z := range starts {
		s.best = incumbent{cost: inf}
		if s.outline.Activate(z); s.gainsIn(s.piece(z, s.outline.Neurons), nodes) {
			ends = append(ends, s.walk(s.best, 0, nodes))
		}
	}
	byCost := func(a, b incumbent) int { return cmp.Compare(a.cost, b.cost) }
	slices.SortStableFunc(ends, byCost)
	ends = slices.CompactFunc(ends, func(a, b incumbent) bool { return math.Abs(a.cost-b.cost) <= a.negligible })
	for k := range min(len(ends), finalWalks) {
		ends[k] = s.walk(ends[k], freeNeurons, nodes)
	}
	s.best = slices.MinFunc(append(ends, incumbent{cost: inf}), byCost)
}

// rankedSample returns the best of a few points of the region.
func (s *search) rankedSample() (best []float64) {
	least := inf
	for range walkSamples {
		z := s.outline.Sample(s.random)
		if merit := s.ranker().sampleMerit(z); best == nil || merit < least {
			best, least = z, merit
		}
	}
	return best
}

// walk crosses kinks for as long as that gains, and returns its last point. Each step
// leaves so many neurons free.
func (s *search) walk(from incumbent, free, nodes int) incumbent {
	for s.best = from; ; {
		z, distances := slices.Clone(s.best.z), make([]float64, len(s.best.z))
		s.outline.Activate(z)
		for _, j := range s.outline.Neurons {
			if distances[j] = s.rounder.roundingCost(z, j, 1-z[j]); distances[j] < atKink {
				z[j] = 1 - math.Round(s.best.z[j])
			}
		}
		neurons := slices.Clone(s.outline.Neurons)
		slices.SortStableFunc(neurons, func(a, b int) int { return cmp.Compare(distances[a], distances[b]) })
		last := s.best
		if free > 0 { // These walks give the answer, so they take even a gain that hardly matters.
			s.best.negligible = 0
		}
		if !s.gainsIn(s.piece(z, neurons[free:]), nodes) {
			return last
		}
	}
}

// piece returns the box in which some neurons are on or off as in z.
func (s *search) piece(z []float64, neurons []int) box {
	b := slices.Clone(s.root)
	for _, j := range neurons {
		k, _ := slices.BinarySearch(s.integers, j)
		b[len(s.outline.Grids)+k] = interval{z[j], z[j]}
	}
	return b
}

// gainsIn searches a box, and reports whether that gave a better incumbent. The whole
// search may have so many nodes.
func (s *search) gainsIn(b box, nodes int) bool {
	cutoff := s.cutoff()
	s.explore(s.newQueue(b, false), min(stepNodes, nodes-s.visited))
	return s.best.cost < cutoff
}

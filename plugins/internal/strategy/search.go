package strategy

import (
	"cmp"
	"container/heap"
	"math"
	"math/rand/v2"
	"slices"
	"sort"
	"sync"

	"github.com/dcl-project/dcl/sdk"
)

// A search is best-first branch and bound over boxes.
//
// A tree needs no binaries here. Within a box its output is bounded by the leaves
// that the box meets, and a branch cuts the box at a split. For one tree that is a
// best-first search of its leaves. Whole subtrees are pruned by their bounds, and a
// child that holds its parent's answer needs no LP.
//
// On integers it is LP-based branch and bound, as in Achterberg, Koch and Martin,
// "Branching rules revisited", ZIB-Report 04-13, 2004.
type search struct {
	*workspace
	relaxation relaxation
	forests    []*forest
	links      []*link
	completer  *completer
	integers   []int
	// counts says which of the integers count steps, as in [job.stepCounts].
	counts []bool
	// gridded says which columns have a grid.
	gridded      []bool
	root         box
	propagator   *propagator
	rounder      *rounder
	descent      *descent
	random       *rand.Rand
	linearLeaves bool
	unbounded    bool
	pseudocosts  pseudocosts
	// pushed numbers the nodes, and saved counts the floats in their points.
	pushed, saved int
	// ranker returns what knows the cost of a violated constraint.
	ranker func() *local
}

// A node is a box that is still to be searched.
type node struct {
	box   box
	bound float64
	// z, if not nil, is the answer of the parent's relaxation.
	z            []float64
	depth, order int
	// branching is the branch on an integer that made the node, if one did.
	branching branching
}

// A queue yields the node of least bound or, in a dive, the newest.
type queue struct {
	nodes []*node
	dive  bool
}

func (q *queue) Len() int      { return len(q.nodes) }
func (q *queue) Swap(a, b int) { q.nodes[a], q.nodes[b] = q.nodes[b], q.nodes[a] }
func (q *queue) Push(n any)    { q.nodes = append(q.nodes, n.(*node)) }

func (q *queue) Pop() any {
	last := q.nodes[len(q.nodes)-1]
	q.nodes = slices.Delete(q.nodes, len(q.nodes)-1, len(q.nodes))
	return last
}

func (q *queue) Less(a, b int) bool {
	m, n := q.nodes[a], q.nodes[b]
	if q.dive {
		return m.order > n.order
	}
	return cmp.Or(cmp.Compare(m.bound, n.bound), n.depth-m.depth, n.order-m.order) < 0
}

const (
	// firstBatch is how many nodes come before any heuristic, so that short searches do
	// not pay for heuristics. Each batch is half as long again as the last.
	firstBatch = 150
	// A thrifty search ends when one in patienceDivisor of its nodes, and at least
	// minPatience, have gone by without a gain that matters.
	patienceDivisor, minPatience = 40, 1000
	// walkedPatience takes their place after walks over large networks. Bounds on those are
	// too weak for a proof, and branching seldom finds what the walks have missed.
	walkedPatience = 40
)

// branchAndBound searches for at most the given number of nodes.
func (j *job) branchAndBound(relax func(*workspace) relaxation, nodes int) (sdk.Status, error) {
	s := j.newSearch(relax)
	if err := s.open(); err != nil {
		return "", err
	}
	defer s.lp.Close()
	q := s.newQueue(slices.Clone(s.root), false)
	first, patience := firstBatch, max(nodes/patienceDivisor, minPatience)
	if j.thrifty && len(j.outline.Neurons) > fewNeurons {
		j.long, first, patience = true, walkedPatience, walkedPatience
		s.walkKinks(nodes)
	}
	mark, lastGain := s.cutoff(), s.visited
	// Searches that do not end soon give a third of their nodes to heuristics.
	for batch := first; !s.explore(q, min(batch, nodes-s.visited)); batch += batch / 2 {
		if s.visited >= nodes || j.ctx.Err() != nil {
			return sdk.StatusLimit, nil
		}
		if j.long = j.thrifty; s.best.cost < mark {
			mark, lastGain = s.cutoff(), s.visited
		} else if j.thrifty && s.best.x != nil && s.visited-lastGain >= patience {
			return sdk.StatusLocal, nil
		}
		s.runHeuristics(q, min(batch/2, nodes-s.visited))
	}
	if s.unbounded {
		return sdk.StatusUnbounded, nil
	}
	return j.conclude(sdk.StatusInfeasible), nil
}

func (j *job) newSearch(relax func(*workspace) relaxation) *search {
	p := j.outline.Program
	s := &search{workspace: j.newWorkspace(p), random: rand.New(rand.NewPCG(j.seed, 2))}
	s.gridded = make([]bool, len(p.Columns))
	for _, grid := range j.outline.Grids {
		s.root, s.gridded[grid.Column] = append(s.root, interval{0, float64(len(grid.Upper) - 1)}), true
	}
	for k, column := range p.Columns {
		if column.Integer {
			s.integers, s.root = append(s.integers, k), append(s.root, interval{column.Lower, column.Upper})
		}
	}
	s.counts = j.stepCounts(s.integers)
	movable := slices.Clone(s.integers)
	for _, source := range j.outline.Forests {
		f := newForest(s.workspace, source, s.program.Columns)
		s.forests, movable, s.linearLeaves = append(s.forests, f), append(movable, f.output), s.linearLeaves || f.slopes > 0
	}
	for i := range j.outline.Links {
		s.links, movable = append(s.links, newLink(&j.outline.Links[i], s.forests)), append(movable, j.outline.Links[i].Output)
	}
	s.propagator, s.rounder, s.completer = newPropagator(j.outline), newRounder(s.workspace, movable), newCompleter(j.outline)
	s.pseudocosts.rates = make([][2]average, len(s.integers))
	s.relaxation = relax(s.workspace)
	s.ranker = sync.OnceValue(func() *local {
		ranker, isLocal := s.relaxation.(*local)
		if !isLocal {
			ranker = &local{workspace: s.workspace}
			ranker.priceSlacks()
		}
		return ranker
	})
	s.descent = newDescent(s)
	return s
}

// stepCounts says which of some integer columns have more than two values and are no
// input of a model. Such a column counts the steps of an input. Its branches move the
// bound little, and each would have to search the same leaves, so they come last.
func (j *job) stepCounts(integers []int) []bool {
	counts := make([]bool, len(integers))
	if j.source == nil || len(j.outline.Grids) == 0 {
		return counts
	}
	later := j.source.Variables[j.inputs():]
	for k, column := range integers {
		if c := j.outline.Program.Columns[column]; c.Upper-c.Lower > 1 {
			counts[k] = slices.ContainsFunc(later, func(v sdk.Variable) bool { return v.Integer && v.Name == c.Name })
		}
	}
	return counts
}

func (s *search) newQueue(b box, dive bool) *queue {
	return &queue{nodes: []*node{{box: b, bound: -inf}}, dive: dive}
}

// explore visits at most the given number of nodes, and reports whether that
// finished the queue.
func (s *search) explore(q *queue, nodes int) bool {
	for end := s.visited + nodes; q.Len() > 0 && !s.unbounded; {
		if !q.dive && q.nodes[0].bound >= s.cutoff() {
			break
		}
		if s.visited >= end || s.ctx.Err() != nil {
			return false
		}
		n := heap.Pop(q).(*node)
		s.saved -= len(n.z)
		switch {
		case n.bound >= s.cutoff() || !s.tighten(n):
		case !q.dive && q.Len() > 0 && n.bound > q.nodes[0].bound:
			s.push(q, n)
		default:
			s.visited++
			s.visit(q, n)
		}
	}
	return true
}

func (s *search) push(q *queue, n *node) {
	// Past this many floats (64 MiB), nodes drop their points to save memory.
	const maxSaved = 8 << 20
	if s.saved > maxSaved && !q.dive {
		n.z = nil
	}
	s.pushed++
	s.saved += len(n.z)
	n.order = s.pushed
	heap.Push(q, n)
}

// eachDomain calls set with the bounds that the box gives to each of its columns.
func (s *search) eachDomain(b box, set func(column int, bounds interval)) {
	grids := s.outline.Grids
	for k, j := range s.integers {
		set(j, b[len(grids)+k])
	}
	for g := range grids {
		grid := &grids[g]
		bounds := interval{grid.Lower[int(b[g].lower)], grid.Upper[int(b[g].upper)]}
		if s.program.Columns[grid.Column].Integer {
			k, _ := slices.BinarySearch(s.integers, grid.Column)
			bounds = bounds.intersect(b[len(grids)+k])
		}
		set(grid.Column, bounds)
	}
}

// tighten shrinks a node's box and raises its bound without an LP, and computes the
// bounds of the forests in it. It reports whether the node is still worth a visit.
func (s *search) tighten(n *node) bool {
	// A pass can enable another, but the visit does not depend on finishing them.
	const maxPasses = 4
	domains := s.propagator.domains
	for pass := 1; ; pass++ {
		s.propagator.reset()
		empty := false
		s.eachDomain(n.box, func(j int, bounds interval) { domains[j], empty = bounds, empty || bounds.lower > bounds.upper })
		bound := func(j int, bounds interval) {
			domains[j] = domains[j].intersect(bounds.padded())
			empty = empty || domains[j].lower > domains[j].upper
		}
		for _, f := range s.forests {
			f.computeBounds(n.box)
			bound(f.output, f.total)
		}
		for _, l := range s.links {
			if empty || !l.computeBounds() {
				return false
			}
			bound(l.Output, l.total)
		}
		if empty {
			return false
		}
		if n.bound = max(n.bound, s.propagator.run(s.cutoff())); n.bound >= s.cutoff() {
			return false
		}
		if pass == maxPasses {
			return true
		}
		for _, l := range s.links {
			if !l.propagate(domains) {
				return false
			}
		}
		changed := false
		for _, f := range s.forests {
			tightened, possible := f.propagate(domains[f.output], n.box)
			if !possible {
				return false
			}
			changed = changed || tightened
		}
		if !changed {
			return true
		}
	}
}

// load gives the LP a node's bounds, and returns the parent's answer if that is
// still the answer.
func (s *search) load(n *node) []float64 {
	z := n.z
	if s.linearLeaves {
		z = nil
	}
	s.eachDomain(n.box, func(j int, bounds interval) {
		s.restrict(j, bounds.lower, bounds.upper)
		if z != nil && violation(z[j], bounds.lower, bounds.upper) > tolerance {
			z = nil
		}
	})
	z = slices.Clone(z)
	bound := func(j int, total interval) {
		column := s.outline.Program.Columns[j]
		if s.gridded[j] { // Other trees split on it, so it has just been given the bounds of its cells.
			column = s.program.Columns[j]
		}
		lower, upper := clamp(total.lower, column.Lower, column.Upper), clamp(total.upper, column.Lower, column.Upper)
		s.restrict(j, lower, upper)
		if z != nil && !s.tryMove(z, j, clamp(z[j], lower, upper)) {
			z = nil
		}
	}
	for _, f := range s.forests {
		if bound(f.output, f.total); f.slopes > 0 {
			f.writeSlopes(s.workspace)
		}
	}
	for _, l := range s.links {
		bound(l.Output, l.total)
	}
	return z
}

// tryMove gives a column a new value, if its rounding cost is negligible.
func (s *search) tryMove(z []float64, column int, value float64) bool {
	if value != z[column] && s.rounder.roundingCost(z, column, value) > tolerance {
		return false
	}
	z[column] = value
	return true
}

// visit solves a node's relaxation, and either branches or offers its answer.
func (s *search) visit(q *queue, n *node) {
	z, from := s.load(n), n.z
	for _, rough := range []bool{len(n.box) > 0, false} {
		if z == nil {
			var status sdk.Status
			if z, status = s.relaxation.solve(from, rough); z == nil {
				s.pseudocosts.record(n, s.cutoff())
				s.unbounded = status == sdk.StatusUnbounded
				s.inconclusive = s.inconclusive || status == sdk.StatusLimit
				return
			}
			if z = slices.Clone(z); s.descent != nil {
				s.descent.remember(z)
			}
		}
		cost := costOf(s.outline.Program, z) - s.polishMargin(rough)
		s.pseudocosts.record(n, min(cost, s.cutoff()))
		if n.bound = max(n.bound, cost); n.bound >= s.cutoff() {
			return
		}
		cells := s.cells(n.box, z)
		if side, at, ok := s.chooseBranch(n.box, z, cells); ok {
			s.branch(q, n, z, cells, side, at)
			return
		}
		if !rough || s.relaxation.exact(z) {
			if !s.updateIncumbent(z, s.outline.Point(z, cells)) {
				s.inconclusive = true
			}
			return
		}
		from, z = z, nil
	}
}

// polishMargin is how much polishing may still take off a rough local answer's cost.
func (s *search) polishMargin(rough bool) float64 {
	if _, isLocal := s.relaxation.(*local); isLocal && rough {
		return roughStop.reduction
	}
	return 0
}

// cells returns the cell of the box in which z lies, for each grid. A value in
// the gap after a threshold belongs to the cell above.
func (s *search) cells(b box, z []float64) []int {
	cells := make([]int, len(s.outline.Grids))
	for g := range cells {
		grid := &s.outline.Grids[g]
		cells[g] = min(max(sort.SearchFloat64s(grid.Upper, z[grid.Column]-tolerance), int(b[g].lower)), int(b[g].upper))
	}
	return cells
}

// chooseBranch returns a side of the box to cut just above at, or false if z is a
// solution. On the way it makes the free moves that bring z closer to one.
func (s *search) chooseBranch(b box, z []float64, cells []int) (side int, at float64, ok bool) {
	if side, at, ok = s.chooseInteger(b, z, false); ok {
		return side, at, true
	}
	countSide, countAt, fractional := s.chooseInteger(b, z, true)
	if split := s.chooseSplit(z, cells); split != nil && (fractional || s.completer == nil || !s.completer.try(z, cells)) {
		return int(split.grid), split.cell, true
	}
	for g, cell := range cells {
		if grid := &s.outline.Grids[g]; float64(cell) > b[g].lower && z[grid.Column] < grid.Lower[cell]-tolerance {
			return g, float64(cell - 1), true
		}
	}
	return countSide, countAt, fractional
}

// chooseInteger is [search.chooseBranch] among the counts of steps, or among the other integers.
func (s *search) chooseInteger(b box, z []float64, counts bool) (side int, at float64, ok bool) {
	worst, grids := 0.0, len(s.outline.Grids)
	for k, j := range s.integers {
		bounds := b[grids+k]
		value := clamp(z[j], bounds.lower, bounds.upper)
		down, up := math.Floor(value), math.Ceil(value)
		if s.counts[k] != counts || down == up || s.tryMove(z, j, down) || s.tryMove(z, j, up) {
			continue
		}
		if score := s.pseudocosts.score(k, s.rounder.roundingCost(z, j, down), s.rounder.roundingCost(z, j, up)); score > worst {
			side, at, ok, worst = grids+k, down, true, score
		}
	}
	return side, at, ok
}

// chooseSplit returns a split of the forest or link that z gets most wrong, or nil.
func (s *search) chooseSplit(z []float64, cells []int) (chosen *treeNode) {
	worst := 0.0
	consider := func(j int, value float64, split func(cells []int, z []float64, overrated bool) *treeNode) {
		off := inf // A link may be undefined in these cells.
		if finite(value) {
			if off = math.Abs(value - z[j]); s.tryMove(z, j, value) {
				return
			}
		}
		if off > worst {
			if node := split(cells, z, z[j] > value); node != nil {
				chosen, worst = node, off
			}
		}
	}
	for _, f := range s.forests {
		consider(f.output, f.predict(cells, z), f.split)
	}
	for _, l := range s.links {
		consider(l.Output, l.predict(cells, z), l.split)
	}
	return chosen
}

// branch queues the two parts of a node, the more promising one last.
func (s *search) branch(q *queue, n *node, z []float64, cells []int, side int, at float64) {
	below := &node{box: slices.Clone(n.box), bound: n.bound, z: z, depth: n.depth + 1}
	above := &node{box: n.box, bound: n.bound, z: z, depth: n.depth + 1}
	below.box[side].upper, above.box[side].lower = at, at+1
	if k := side - len(cells); k >= 0 {
		below.branching, above.branching = branching{k, 0, s.rounder.roundingCost(z, s.integers[k], at)}, branching{k, 1, s.rounder.roundingCost(z, s.integers[k], at+1)}
	}
	near, far := below, above
	if side < len(cells) && float64(cells[side]) > at || side >= len(cells) && z[s.integers[side-len(cells)]] > at+0.5 {
		near, far = above, below
	}
	if _, isLocal := s.relaxation.(*local); !isLocal {
		far.z = nil
	}
	s.push(q, far)
	s.push(q, near)
}

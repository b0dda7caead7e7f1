package nearest

import (
	"slices"
	"sync"

	"github.com/dcl-project/dcl/internal/parallel"
)

const (
	// In a tree of more than mostExactRows, a graded row may be approximationFactor times as
	// far as the true nearest. In ten dimensions an exact search reads a tenth of a large table.
	mostExactRows, approximationFactor = 10_000, 2
	// A leaf has up to smallLeaf rows, or largeLeaf in such a tree. Scanning a leaf
	// is cheap, and large leaves make few nodes.
	smallLeaf, largeLeaf = 48, 128
	// spanRows is how many rows of a large node one core takes at a time.
	spanRows = 16_384
	// tieTolerance keeps rounding in a running sum from hiding a tie.
	tieTolerance = 1e-12
	// splitSampleSize is how many rows are sampled to choose a split. An exact median
	// would take a pass over all of them.
	splitSampleSize = 31
)

// A tree is a k-d tree over row numbers, which splits on the numbers of a space.
// gonum's copies each point into an interface value and shuffles with the global random
// source, which costs too much memory at a million rows and makes ties depend on the run.
//
// The k-d tree is Bentley's (Communications of the ACM, 1975), as described in the
// scikit-learn User Guide, "Nearest Neighbors". The approximate search has the
// guarantee that scipy.spatial.cKDTree.query documents, with 1 + eps as the factor.
type tree struct {
	*space
	root     *node
	leafSize int
	// factor is that of a graded search.
	factor float64
}

// A node is a leaf with rows, or a split: low holds the rows below the cut, and
// high the rest. It is split when a search first comes to it. In a large table most never are.
type node struct {
	once      sync.Once
	rows      []int32
	column    int
	cut       float64
	low, high *node
}

func newTree(s *space, rows []int32) *tree {
	if len(rows) > mostExactRows {
		return &tree{space: s, root: &node{rows: rows}, leafSize: largeLeaf, factor: approximationFactor}
	}
	return &tree{space: s, root: &node{rows: rows}, leafSize: smallLeaf, factor: 1}
}

func (t *tree) split(n *node) {
	rows := n.rows
	if len(rows) <= t.leafSize || !t.chooseCut(n) {
		return
	}
	// Rows are first judged and then moved, both without a branch, so that reads from memory overlap.
	low := make([]uint8, len(rows))
	parallel.Spans(len(rows), spanRows, func(from, to int) {
		x, column, cut := &t.numbers, n.column, n.cut
		for i := from; i < to; i++ {
			var is uint8
			if x.At(int(rows[i]), column) < cut {
				is = 1
			}
			low[i] = is
		}
	})
	below := 0
	for i, is := range low {
		to := i + int(is)*(below-i)
		rows[to], rows[i], below = rows[i], rows[to], below+int(is)
	}
	n.low, n.high = &node{rows: rows[:below]}, &node{rows: rows[below:]}
}

// chooseCut takes the median of the widest column of a sample, such that
// neither side is empty. It fails if the sampled rows are all alike.
func (t *tree) chooseCut(n *node) bool {
	sample := make([]int, splitSampleSize)
	for i := range sample {
		sample[i] = int(n.rows[i*len(n.rows)/splitSampleSize])
	}
	lower, upper := t.numbers.Select(sample).Range()
	widest := 0.0
	for j, w := range t.numberWeight {
		if width := (upper[j] - lower[j]) * w; width > widest {
			widest, n.column = width, j
		}
	}
	if widest == 0 {
		return false
	}
	values := make([]float64, splitSampleSize)
	for i, row := range sample {
		values[i] = t.numbers.At(row, n.column)
	}
	slices.Sort(values)
	above := slices.IndexFunc(values, func(v float64) bool { return v > values[0] })
	n.cut = values[max(above, splitSampleSize/2)]
	return true
}

// A query gathers up to 2k rows, and then keeps the nearest k of them, which
// is cheaper than a heap.
type query struct {
	*tree
	center      []float64 // the numbers only
	toLevel     []float64 // as from [space.toLevels]
	k           int
	factor      float64
	found       []Neighbour
	limit       float64   // no row farther than this, squared, can be among the k
	cellOffsets []float64 // squared distance to the current cell along each column
	squares     [largeLeaf]float64
}

// search returns the nearest k rows in order, with their squared distances, which are at most
// limit. It passes over cells that cannot hold a row factor times nearer than the k-th so far.
func (t *tree) search(center []float64, k int, factor, limit float64) []Neighbour {
	if k <= 0 {
		return nil
	}
	n := t.numbers.Cols
	room := make([]float64, 2*n)
	q := query{tree: t, center: t.pickNumbers(room[:n], center), toLevel: t.toLevels(center), k: k, factor: factor, limit: limit, cellOffsets: room[n:]}
	q.found = make([]Neighbour, 0, min(2*k, len(t.root.rows)))
	q.visit(t.root, 0)
	q.keepNearest()
	slices.SortFunc(q.found, compare)
	return q.found
}

func (q *query) scan(rows []int32) {
	squares := q.squares[:len(rows)]
	q.measure(squares, rows, q.center)
	for _, hot := range q.hot {
		for i, row := range rows {
			squares[i] += q.toLevel[hot[row]]
		}
	}
	for i, d := range squares {
		if d <= q.limit {
			if q.found = append(q.found, Neighbour{int(rows[i]), d}); len(q.found) == 2*q.k {
				q.keepNearest()
			}
		}
	}
}

func (q *query) visit(n *node, cellDistance float64) {
	if n.once.Do(func() { q.split(n) }); n.low == nil {
		for rows := range slices.Chunk(n.rows, len(q.squares)) {
			q.scan(rows)
		}
		return
	}
	offset := (q.center[n.column] - n.cut) * q.numberWeight[n.column]
	near, far := n.high, n.low
	if offset < 0 {
		near, far = far, near
	}
	q.visit(near, cellDistance)
	before := q.cellOffsets[n.column]
	if cellDistance += offset*offset - before; cellDistance*q.factor*q.factor <= q.limit*(1+tieTolerance) {
		q.cellOffsets[n.column] = offset * offset
		q.visit(far, cellDistance)
		q.cellOffsets[n.column] = before
	}
}

// keepNearest keeps the nearest k rows found, in no order, by quickselect.
func (q *query) keepNearest() {
	if len(q.found) <= q.k {
		return
	}
	found, target := q.found, q.k-1
	for low, high := 0, len(found)-1; low < high; {
		pivot, i, j := found[target], low, high
		for i <= j {
			for found[i].before(pivot) {
				i++
			}
			for pivot.before(found[j]) {
				j--
			}
			if i <= j {
				found[i], found[j] = found[j], found[i]
				i, j = i+1, j-1
			}
		}
		if j < target {
			low = i
		}
		if target < i {
			high = j
		}
	}
	q.found, q.limit = found[:q.k], found[target].Distance
}

package strategy

import (
	"math"

	"github.com/dcl-project/dcl/sdk"
	"github.com/dcl-project/dcl/sdk/lower"
)

// An interval is closed, and its ends may be infinite.
type interval struct{ lower, upper float64 }

func (s interval) intersect(t interval) interval {
	return interval{max(s.lower, t.lower), min(s.upper, t.upper)}
}

// padded widens the interval by the search's tolerance.
func (s interval) padded() interval { return interval{s.lower - tolerance, s.upper + tolerance} }

// A box gives an interval of cells for each grid, and then an interval of values
// for each integer column.
type box []interval

// A tree is a tree of a forest, packed for descents within a box.
type tree struct {
	nodes  []treeNode
	source sdk.Tree
}

// A treeNode is a node of a tree. It is a leaf if left is zero.
type treeNode struct {
	grid, left, right int32
	cell              float64
	// values bounds the predictions of all the leaves below.
	values interval
}

func newTree(source sdk.Tree, o *lower.Outline, columns []sdk.Variable) tree {
	t := tree{nodes: make([]treeNode, len(source)), source: source}
	var pack func(i int) interval
	pack = func(i int) interval {
		node := &source[i]
		f := treeNode{grid: int32(node.Input), left: int32(node.Left), right: int32(node.Right), cell: node.Threshold}
		if node.IsLeaf() {
			f.values = interval{node.Value, node.Value}
			for j, a := range node.Slope {
				if a != 0 { // A column without a slope may have no bounds.
					f.values.lower += min(a*columns[j].Lower, a*columns[j].Upper)
					f.values.upper += max(a*columns[j].Lower, a*columns[j].Upper)
				}
			}
		} else {
			grid := &o.Grids[node.Input]
			side := &columns[grid.Column]
			before := *side
			side.Upper = grid.Upper[int(f.cell)]
			left := pack(node.Left)
			side.Lower, side.Upper = grid.Lower[int(f.cell)+1], before.Upper
			right := pack(node.Right)
			*side = before
			f.values = interval{min(left.lower, right.lower), max(left.upper, right.upper)}
		}
		t.nodes[i] = f
		return f.values
	}
	pack(0)
	return t
}

// descend returns the first node from i down that the box does not decide: a
// leaf, or a split that cuts it.
func (t *tree) descend(i int32, b box) int32 {
	for {
		f := &t.nodes[i]
		switch {
		case f.left == 0:
			return i
		case b[f.grid].upper <= f.cell:
			i = f.left
		case b[f.grid].lower > f.cell:
			i = f.right
		default:
			return i
		}
	}
}

// widen extends found over the leaves below i that meet the box.
func (t *tree) widen(found *interval, i int32, b box) {
	for {
		i = t.descend(i, b)
		f := &t.nodes[i]
		if f.values.lower >= found.lower && f.values.upper <= found.upper {
			return
		}
		if f.left == 0 {
			found.lower, found.upper = min(found.lower, f.values.lower), max(found.upper, f.values.upper)
			return
		}
		t.widen(found, f.left, b)
		i = f.right
	}
}

// reaches reports whether a leaf below i meets the box and can predict a wanted value.
func (t *tree) reaches(wanted interval, i int32, b box) bool {
	f := &t.nodes[t.descend(i, b)]
	if f.values.upper < wanted.lower || f.values.lower > wanted.upper {
		return false
	}
	return f.left == 0 || t.reaches(wanted, f.left, b) || t.reaches(wanted, f.right, b)
}

// propagate shrinks the box past each split from i down that has wanted values on
// one side only. It reports whether the box changed, and whether any are left.
func (t *tree) propagate(wanted interval, i int32, b box) (changed, possible bool) {
	for {
		i = t.descend(i, b)
		f := &t.nodes[i]
		if f.left == 0 {
			return changed, t.reaches(wanted, i, b)
		}
		left, right := t.reaches(wanted, f.left, b), t.reaches(wanted, f.right, b)
		switch {
		case left == right:
			return changed, left
		case left:
			b[f.grid].upper = f.cell
		default:
			b[f.grid].lower = f.cell + 1
		}
		changed = true
	}
}

// leaf returns the leaf below i for the given cells. If b is not nil, it shrinks
// b to that leaf.
func (t *tree) leaf(i int32, cells []int, b box) int32 {
	for f := &t.nodes[i]; f.left != 0; f = &t.nodes[i] {
		left := float64(cells[f.grid]) <= f.cell
		if i = f.right; left {
			i = f.left
		}
		switch {
		case b == nil:
		case left:
			b[f.grid].upper = min(b[f.grid].upper, f.cell)
		default:
			b[f.grid].lower = max(b[f.grid].lower, f.cell+1)
		}
	}
	return i
}

func (t *tree) predict(i int32, cells []int, z []float64) float64 {
	leaf := &t.source[t.leaf(i, cells, nil)]
	value := leaf.Value
	for j, a := range leaf.Slope {
		value += a * z[j]
	}
	return value
}

// A forest is a sum of trees, and what is known of it in the current box.
type forest struct {
	output int
	trees  []tree
	// tops[t] is where the box leaves tree t undecided, and values[t] bounds its
	// predictions there. total is their sum.
	tops   []int32
	values []interval
	total  interval
	// If there are linear leaves, row is the LP's row for the slopes of the
	// decided trees, over the first slopes columns and the output.
	row, slopes int
}

func newForest(w *workspace, source lower.Forest, columns []sdk.Variable) *forest {
	f := &forest{output: source.Output, tops: make([]int32, len(source.Trees)), values: make([]interval, len(source.Trees))}
	for _, t := range source.Trees {
		f.trees = append(f.trees, newTree(t, w.outline, columns))
		for i := range t {
			f.slopes = max(f.slopes, len(t[i].Slope))
		}
	}
	if f.slopes > 0 {
		row := sdk.Row{Values: append(make([]float64, f.slopes), 1), Lower: -inf, Upper: inf}
		for j := range f.slopes {
			row.Columns = append(row.Columns, j)
		}
		row.Columns = append(row.Columns, f.output)
		f.row = w.addRow(row)
	}
	return f
}

// computeBounds finds the interval of each tree within the box.
func (f *forest) computeBounds(b box) {
	f.total = interval{}
	for k := range f.trees {
		f.tops[k], f.values[k] = f.trees[k].descend(0, b), interval{inf, -inf}
		f.trees[k].widen(&f.values[k], f.tops[k], b)
		f.total.lower += f.values[k].lower
		f.total.upper += f.values[k].upper
	}
}

// propagate shrinks the box to where the sum can still be a wanted value. It must
// follow computeBounds on the same box.
func (f *forest) propagate(wanted interval, b box) (changed, possible bool) {
	for k, values := range f.values {
		own := interval{wanted.lower - (f.total.upper - values.upper) - tolerance, wanted.upper - (f.total.lower - values.lower) + tolerance}
		if own.lower <= values.lower && own.upper >= values.upper {
			continue
		}
		tightened, ok := f.trees[k].propagate(own, f.tops[k], b)
		if !ok {
			return false, false
		}
		changed = changed || tightened
	}
	return changed, true
}

// writeSlopes sets the row: output − Σ decided slopes·z lies within the sum of
// the decided leaves' values and the other trees' intervals.
func (f *forest) writeSlopes(w *workspace) {
	values, sides := append(make([]float64, f.slopes), 1), interval{}
	for k, t := range f.trees {
		part := f.values[k]
		if node := &t.source[f.tops[k]]; node.IsLeaf() {
			part = interval{node.Value, node.Value}
			for j, a := range node.Slope {
				values[j] -= a
			}
		}
		sides = interval{sides.lower + part.lower, sides.upper + part.upper}
	}
	w.rewrite(f.row, values, sides.lower, sides.upper)
}

func (f *forest) predict(cells []int, z []float64) float64 {
	sum := 0.0
	for k := range f.trees {
		sum += f.trees[k].predict(f.tops[k], cells, z)
	}
	return sum
}

// split returns the top split of the undecided tree that falls furthest short of
// its best, in the direction in which the LP overrates the forest. It returns
// nil if the box decides every tree.
func (f *forest) split(cells []int, z []float64, overrated bool) *treeNode {
	var chosen *treeNode
	largest := math.Inf(-1)
	for k := range f.trees {
		top := &f.trees[k].nodes[f.tops[k]]
		if top.left == 0 {
			continue
		}
		value := f.trees[k].predict(f.tops[k], cells, z)
		shortfall := value - f.values[k].lower
		if overrated {
			shortfall = f.values[k].upper - value
		}
		if shortfall > largest {
			chosen, largest = top, shortfall
		}
	}
	return chosen
}

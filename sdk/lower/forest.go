package lower

import (
	"math"
	"slices"

	"github.com/dcl-project/dcl/sdk"
)

// splitGap is how far past a threshold the right branch begins, as a share of
// the width of the column. A solver has no strict inequalities, so the gap must
// be wider than its tolerance.
const splitGap = 1e-6

// splitMargin is how far both branches keep from a threshold on a continuous part of a
// composite, as a share of its unit. An input can be moved into its cell afterwards, but a
// part follows from the inputs. So the margin must cover the errors of all the rows between.
const splitMargin = 1e-5

// A Grid cuts a column into cells at every threshold that any tree has on it.
// Cell k runs from Lower[k] to Upper[k]. No cell is empty, but one may be too
// thin to tell from its neighbours by the column's value.
type Grid struct {
	Column       int
	Lower, Upper []float64

	variable int
	// least and most are the ends of the cells in the variable's own units.
	least, most []float64
}

// A Forest requires column Output to equal the sum of its trees.
//
// The trees hold only leaves within the bounds, and are in the program's terms.
// A split goes left if the cell of grid Input is at most Threshold. A leaf's
// Slope, if it has one, is over the leading columns.
type Forest struct {
	Name   string
	Output int
	Trees  []sdk.Tree
}

// addLevelColumn adds a column for the value of an ensemble that is no surrogate.
func (o *Outline) addLevelColumn(name string, e *sdk.Ensemble, lower, upper float64) mapping {
	size := 0.0
	for _, tree := range e.Trees {
		for i := range tree {
			if tree[i].IsLeaf() {
				size = max(size, math.Abs(tree[i].Value))
			}
		}
	}
	if size == 0 {
		size = 1
	}
	p := o.addFree(name, e.Bias, size)
	o.Program.Columns[p.column].Lower, o.Program.Columns[p.column].Upper = p.scaled(lower), p.scaled(upper)
	return p
}

// addForest copies an ensemble's reachable nodes. Until buildGrids has run, splits
// still name a variable and a threshold.
func (o *Outline) addForest(name string, e *sdk.Ensemble, inputs int, output mapping) error {
	if err := o.needBounds(name, inputs); err != nil {
		return err
	}
	forest := Forest{Name: name, Output: output.column}
	p := pruner{outline: o, ensemble: e, scale: output.scale, box: slices.Clone(o.mappings[:inputs]), offset: e.Bias - output.shift}
	trees := e.Trees
	if len(trees) == 0 {
		trees = []sdk.Tree{{{}}}
	}
	for _, tree := range trees {
		p.from, p.to = tree, make(sdk.Tree, 0, len(tree))
		p.copy(0)
		forest.Trees, p.offset = append(forest.Trees, p.to), 0
	}
	o.Forests = append(o.Forests, forest)
	return nil
}

// A pruner copies the part of a tree that lies in a box.
type pruner struct {
	outline  *Outline
	ensemble *sdk.Ensemble
	from, to sdk.Tree
	box      []mapping
	// A leaf's value v becomes (v + offset) / scale.
	offset, scale float64
}

// copy appends what is left of a subtree, and returns the place of its root.
func (p *pruner) copy(i int) int {
	node, at := &p.from[i], len(p.to)
	if node.IsLeaf() {
		p.to = append(p.to, p.leaf(node))
		return at
	}
	side := &p.box[node.Input]
	last, first := node.Threshold, math.Nextafter(node.Threshold, inf)
	if side.integer {
		last, first = math.Floor(last), math.Floor(last)+1
	}
	lower, upper := side.lower, side.upper
	switch {
	case upper <= last:
		return p.copy(node.Left)
	case lower >= first:
		return p.copy(node.Right)
	}
	p.to = append(p.to, sdk.TreeNode{})
	side.upper = last
	left := p.copy(node.Left)
	side.lower, side.upper = first, upper
	right := p.copy(node.Right)
	side.lower = lower
	if a, b := p.to[left], p.to[right]; a.IsLeaf() && b.IsLeaf() && a.Value == b.Value && slices.Equal(a.Slope, b.Slope) {
		p.to = append(p.to[:at], a)
		return at
	}
	p.to[at] = sdk.TreeNode{Input: node.Input, Threshold: last, Left: left, Right: right}
	return at
}

func (p *pruner) leaf(node *sdk.TreeNode) sdk.TreeNode {
	value := node.Value + p.offset
	var slope []float64
	for j, a := range node.Slope {
		center, scale := p.ensemble.Scaling.At(j)
		at := p.outline.mappings[j]
		value += a * (at.shift - center) / scale
		if at.column >= 0 {
			slope = append(slope, a*at.scale/scale/p.scale)
		}
	}
	return sdk.TreeNode{Value: value / p.scale, Slope: slope}
}

// buildGrids gathers the thresholds on each variable, and rewrites the splits in
// terms of cells. All forests share the grids, so no two can disagree on which
// side of a threshold a point is.
func (o *Outline) buildGrids() {
	thresholds := make([][]float64, len(o.mappings))
	o.eachSplit(func(node *sdk.TreeNode) { thresholds[node.Input] = append(thresholds[node.Input], node.Threshold) })
	gridOf := make([]int, len(o.mappings))
	for j, cuts := range thresholds {
		if len(cuts) > 0 {
			slices.Sort(cuts)
			gridOf[j] = len(o.Grids)
			grid := newGrid(j, o.mappings[j], slices.Compact(cuts))
			if j >= o.variables && !o.roles[j].discrete {
				grid.keepMargins(o.mappings[j])
			}
			o.Grids = append(o.Grids, grid)
		}
	}
	o.eachSplit(func(node *sdk.TreeNode) {
		cell, _ := slices.BinarySearch(o.Grids[gridOf[node.Input]].most, node.Threshold)
		node.Input, node.Threshold = gridOf[node.Input], float64(cell)
	})
}

func (o *Outline) eachSplit(visit func(*sdk.TreeNode)) {
	for _, forest := range o.Forests {
		for _, tree := range forest.Trees {
			for i := range tree {
				if !tree[i].IsLeaf() {
					visit(&tree[i])
				}
			}
		}
	}
}

func newGrid(variable int, p mapping, cuts []float64) Grid {
	g := Grid{Column: p.column, variable: variable, least: []float64{p.lower}, most: slices.Concat(cuts, []float64{p.upper})}
	gap := splitGap * p.scale
	if p.integer {
		gap = 1
	}
	for k, cut := range cuts {
		g.least = append(g.least, min(max(cut+gap, math.Nextafter(cut, inf)), g.most[k+1]))
	}
	for k := range g.most {
		g.Lower, g.Upper = append(g.Lower, p.scaled(g.least[k])), append(g.Upper, p.scaled(g.most[k]))
	}
	return g
}

// keepMargins draws each cell in from its thresholds. A cell that is too thin keeps its middle.
func (g *Grid) keepMargins(p mapping) {
	for k := range g.most {
		cell, inner := interval{p.scaled(p.lower), p.scaled(g.most[k])}, interval{p.scaled(p.lower), p.scaled(p.upper)}
		if k > 0 {
			cell.lower = p.scaled(g.most[k-1])
			inner.lower = cell.lower + splitMargin
		}
		if k < len(g.most)-1 {
			inner.upper = cell.upper - splitMargin
		}
		switch {
		case !inner.empty():
		case k == 0:
			inner = point(cell.lower)
		case k == len(g.most)-1:
			inner = point(cell.upper)
		default:
			inner = point(cell.lower + cell.width()/2)
		}
		g.Lower[k], g.Upper[k] = inner.lower, inner.upper
	}
}

package lower

import (
	"fmt"
	"slices"

	"github.com/dcl-project/dcl/sdk"
)

// embedForests writes the forests as rows. A binary wₖ for each threshold, shared by
// all trees, says that the column is in cell k or below, so wₖ ≤ wₖ₊₁. Each leaf has
// an indicator y ≥ 0. The indicators of a tree sum to 1, and at a split on threshold
// k
//
//	Σ y under the left branch ≤ wₖ,   Σ y under the right branch ≤ 1 − wₖ.
//
// This is the formulation of Mišić ("Optimization of tree ensembles", Operations
// Research 68, 2020) and Mistry and co-authors, as stated in the documentation of
// OMLT's GBTBigMFormulation.
func (l *Lowered) embedForests() {
	for _, grid := range l.outline.Grids {
		l.addBinaries(grid)
	}
	var shared map[string][]int
	if l.outline.roles != nil {
		shared = map[string][]int{}
	}
	for _, forest := range l.outline.Forests {
		e := embedding{Lowered: l, shared: shared, box: slices.Clone(l.outline.Program.Columns)}
		e.output = sdk.Row{Name: forest.Name, Columns: []int{forest.Output}, Values: []float64{-1}}
		for t, tree := range forest.Trees {
			e.addTree(fmt.Sprintf("%s_%d", forest.Name, t), tree)
		}
		l.Program.Rows = append(l.Program.Rows, e.output)
	}
}

// addBinaries adds a grid's binaries, and ties its column z to them. With the
// cells [aₖ, bₖ] for k = 0 … n,
//
//	aₙ − Σ (aₖ₊₁ − aₖ)·wₖ ≤ z ≤ bₙ − Σ (bₖ₊₁ − bₖ)·wₖ.
func (l *Lowered) addBinaries(g Grid) {
	p, n := l.Program, len(g.Upper)-1
	name := p.Columns[g.Column].Name
	l.binaries = append(l.binaries, len(p.Columns))
	floor := sdk.Row{Name: name + "_floor", Columns: []int{g.Column}, Values: []float64{1}, Lower: g.Lower[n], Upper: inf}
	ceiling := sdk.Row{Name: name + "_ceiling", Columns: []int{g.Column}, Values: []float64{1}, Lower: -inf, Upper: g.Upper[n]}
	for k := range n {
		cut := fmt.Sprintf("%s_cut%d", name, k)
		w := addColumn(p, sdk.Variable{Name: cut, Upper: 1, Integer: true})
		extend(&floor, w, g.Lower[k+1]-g.Lower[k])
		extend(&ceiling, w, g.Upper[k+1]-g.Upper[k])
		if k > 0 {
			p.Rows = append(p.Rows, sdk.Row{Name: cut, Columns: []int{w - 1, w}, Values: []float64{1, -1}, Lower: -inf, Upper: 0})
		}
	}
	p.Rows = append(p.Rows, floor, ceiling)
}

// An embedding is the state of the descent through one forest.
type embedding struct {
	*Lowered
	output sdk.Row
	// box bounds the columns at the current node.
	box []sdk.Variable
	// shared has the indicators of each tree so far, by its splits. It is nil unless there
	// are composites, in which one tree often serves both a mean and its spread.
	shared map[string][]int

	name string
	tree sdk.Tree
	// indicators lists the columns of the tree's leaves so far, from left to right.
	indicators []int
	// copies has a row for each column that the tree's leaves have slopes on.
	copies []sdk.Row
}

func (e *embedding) addTree(name string, tree sdk.Tree) {
	e.name, e.tree, e.indicators, e.copies = name, tree, nil, nil
	for i := range tree {
		for j := len(e.copies); j < len(tree[i].Slope); j++ {
			e.copies = append(e.copies, sdk.Row{Name: name + "_" + e.box[j].Name, Columns: []int{j}, Values: []float64{-1}})
		}
	}
	if e.shared == nil || len(e.copies) > 0 {
		e.addIndicators()
		return
	}
	var splits []byte
	var values []float64
	for _, node := range tree {
		if splits = fmt.Appendln(splits, node.Input, node.Threshold, node.Left, node.Right); node.IsLeaf() {
			values = append(values, node.Value)
		}
	}
	indicators, known := e.shared[string(splits)]
	if !known {
		e.addIndicators()
		e.shared[string(splits)] = e.indicators
	}
	for k, y := range indicators { // A forest's trees list their leaves from left to right.
		if at := slices.Index(e.output.Columns, y); at >= 0 {
			e.output.Values[at] += values[k]
		} else {
			extend(&e.output, y, values[k])
		}
	}
}

func (e *embedding) addIndicators() {
	e.addSubtree(0)
	linked := slices.DeleteFunc(e.copies, func(row sdk.Row) bool { return len(row.Columns) == 1 })
	e.Program.Rows = append(append(e.Program.Rows, sumOf(e.name, e.indicators, 1, 1)), linked...)
}

func (e *embedding) addSubtree(i int) {
	node, name := &e.tree[i], fmt.Sprintf("%s_%d", e.name, i)
	if node.IsLeaf() {
		e.addLeaf(name, node)
		return
	}
	grid, cell := e.outline.Grids[node.Input], int(node.Threshold)
	side, w := &e.box[grid.Column], e.binaries[node.Input]+cell
	before, first := *side, len(e.indicators)
	side.Upper = grid.Upper[cell]
	e.addSubtree(node.Left)
	middle := len(e.indicators)
	side.Lower, side.Upper = grid.Lower[cell+1], before.Upper
	e.addSubtree(node.Right)
	*side = before
	left, right := sumOf(name+"_left", e.indicators[first:middle], -inf, 0), sumOf(name+"_right", e.indicators[middle:], -inf, 1)
	extend(&left, w, -1)
	extend(&right, w, 1)
	e.Program.Rows = append(e.Program.Rows, left, right)
}

// addLeaf adds a leaf's indicator y. In a tree with linear leaves it also adds a
// copy v of each column, with a·y ≤ v ≤ b·y over the leaf's box [a, b]. The copies
// sum to the column, so the chosen leaf's is the column itself.
//
// This is the hull form of the disjunction over leaves. That disjunction is from
// Ammari and co-authors (Computers & Chemical Engineering 178, 2023), as stated in
// the documentation of OMLT's LinearTreeGDPFormulation.
func (e *embedding) addLeaf(name string, leaf *sdk.TreeNode) {
	p := e.Program
	y := addColumn(p, sdk.Variable{Name: name, Upper: 1})
	e.indicators = append(e.indicators, y)
	extend(&e.output, y, leaf.Value)
	for j, side := range e.box[:len(e.copies)] {
		if !finite(side.Upper - side.Lower) { // It has no slope, but precedes a part of a composite that has.
			continue
		}
		name := name + "_" + side.Name
		v := addColumn(p, sdk.Variable{Name: name, Lower: min(side.Lower, 0), Upper: max(side.Upper, 0)})
		extend(&e.copies[j], v, 1)
		if j < len(leaf.Slope) {
			extend(&e.output, v, leaf.Slope[j])
		}
		floor, ceiling := sumOf(name+"_floor", []int{v}, 0, inf), sumOf(name+"_ceiling", []int{v}, -inf, 0)
		extend(&floor, y, -side.Lower)
		extend(&ceiling, y, -side.Upper)
		p.Rows = append(p.Rows, floor, ceiling)
	}
}

func sumOf(name string, columns []int, lower, upper float64) sdk.Row {
	return sdk.Row{Name: name, Columns: slices.Clone(columns), Values: slices.Repeat([]float64{1}, len(columns)), Lower: lower, Upper: upper}
}

func extend(row *sdk.Row, column int, value float64) {
	if value != 0 {
		row.Columns, row.Values = append(row.Columns, column), append(row.Values, value)
	}
}

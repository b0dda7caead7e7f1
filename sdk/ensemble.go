package sdk

import (
	"cmp"
	"errors"
	"fmt"
)

// Ensemble is Bias plus the sum of its trees. A single tree is an ensemble of
// one, and an average has its weights folded into the leaves.
type Ensemble struct {
	Bias  float64
	Trees []Tree
	// Scaling applies to the slopes of linear leaves only. Splits compare the
	// inputs as they are, so that no rounding can move a point across one.
	Scaling Scaling
}

// A Tree lists its nodes with the root first and every parent before its children.
type Tree []TreeNode

// A TreeNode is a split or, if Left is zero, a leaf.
type TreeNode struct {
	// A split sends x to node Left if x[Input] ≤ Threshold, else to node Right.
	Input       int
	Threshold   float64
	Left, Right int
	// A leaf predicts Value plus, if Slope is not nil, Slope·(scaled inputs).
	Value float64
	Slope []float64
}

// IsLeaf reports whether the node is a leaf.
func (n *TreeNode) IsLeaf() bool { return n.Left == 0 }

// Leaf returns the index of the leaf that holds x.
func (t Tree) Leaf(x []float64) int {
	i := 0
	for !t[i].IsLeaf() {
		if x[t[i].Input] <= t[i].Threshold {
			i = t[i].Left
		} else {
			i = t[i].Right
		}
	}
	return i
}

func (*Ensemble) isFunction() {}

// Eval implements [Function].
func (e *Ensemble) Eval(x []float64) float64 {
	sum := e.Bias
	for _, tree := range e.Trees {
		leaf := &tree[tree.Leaf(x)]
		sum += leaf.Value
		for j, slope := range leaf.Slope {
			center, scale := e.Scaling.At(j)
			sum += slope * ((x[j] - center) / scale)
		}
	}
	return sum
}

// Validate implements [Function].
func (e *Ensemble) Validate(inputs int) error {
	for i, tree := range e.Trees {
		if err := tree.validate(inputs); err != nil {
			return fmt.Errorf("tree %d: %w", i, err)
		}
	}
	return cmp.Or(validateSize("the ensemble", sizeOf(e)), validateFinite("the ensemble's bias", e.Bias), e.Scaling.validate(inputs))
}

func (t Tree) validate(inputs int) error {
	if len(t) == 0 {
		return errors.New("it has no nodes")
	}
	reached := make([]bool, len(t))
	for i := range t {
		node := &t[i]
		if i > 0 && !reached[i] {
			return fmt.Errorf("node %d has no parent before it", i)
		}
		if node.IsLeaf() {
			if err := node.validateLeaf(inputs); err != nil {
				return fmt.Errorf("node %d: %w", i, err)
			}
			continue
		}
		if node.Input < 0 || node.Input >= inputs {
			return fmt.Errorf("node %d splits on input %d, but there are %d inputs", i, node.Input, inputs)
		}
		if err := validateFinite("the threshold", node.Threshold); err != nil {
			return fmt.Errorf("node %d: %w", i, err)
		}
		for _, child := range [2]int{node.Left, node.Right} {
			switch {
			case child < 0 || child >= len(t):
				return fmt.Errorf("node %d has the child %d, but there are %d nodes", i, child, len(t))
			case child <= i:
				return fmt.Errorf("node %d has the child %d, which makes a cycle or puts a child before its parent", i, child)
			case reached[child]:
				return fmt.Errorf("node %d has two parents", child)
			}
			reached[child] = true
		}
	}
	return nil
}

func (n *TreeNode) validateLeaf(inputs int) error {
	if len(n.Slope) > 0 {
		if err := validateVector("the slope", n.Slope, inputs); err != nil {
			return err
		}
	}
	return validateFinite("the value", n.Value)
}

package lower

import (
	"fmt"
	"slices"

	"github.com/dcl-project/dcl/sdk"
)

// A placed set is a set that is no projection, and the variable behind each of its
// coordinates. A level set always holds the leading variables.
type placed struct {
	sdk.Set
	name      string
	variables []int
}

// place takes set i of a subproblem out of its projection, if it is in one.
func place(i int, set sdk.Set) placed {
	name := fmt.Sprintf("set%d", i)
	if p, ok := set.(*sdk.Projection); ok {
		level, isLevel := p.Set.(*sdk.Level)
		if !isLevel {
			return placed{p.Set, name, p.Coordinates}
		}
		inputs := slices.Max(p.Coordinates) + 1
		set = &sdk.Level{Inputs: inputs, F: renumber(level.F, p.Coordinates, inputs), Lower: level.Lower, Upper: level.Upper}
	}
	variables := make([]int, set.Dim())
	for j := range variables {
		variables[j] = j
	}
	return placed{set, name, variables}
}

// renumber returns the function, of the given number of inputs, that reads input k of f at to[k].
func renumber(f sdk.Function, to []int, inputs int) sdk.Function {
	spread := func(values []float64, rest float64) []float64 {
		if len(values) == 0 {
			return nil
		}
		all := slices.Repeat([]float64{rest}, inputs)
		for k, v := range values {
			all[to[k]] = v
		}
		return all
	}
	scaling := func(s sdk.Scaling) sdk.Scaling {
		return sdk.Scaling{Center: spread(s.Center, 0), Scale: spread(s.Scale, 1)}
	}
	switch f := f.(type) {
	case *sdk.Ensemble:
		moved := &sdk.Ensemble{Bias: f.Bias, Scaling: scaling(f.Scaling)}
		for _, tree := range f.Trees {
			tree = slices.Clone(tree)
			for i := range tree {
				if tree[i].Slope = spread(tree[i].Slope, 0); !tree[i].IsLeaf() {
					tree[i].Input = to[tree[i].Input]
				}
			}
			moved.Trees = append(moved.Trees, tree)
		}
		return moved
	case *sdk.Network:
		moved := &sdk.Network{Scaling: scaling(f.Scaling), Layers: slices.Clone(f.Layers)}
		first := sdk.Matrix{Rows: f.Layers[0].Weights.Rows, Cols: inputs}
		for i := range first.Rows {
			first.Data = append(first.Data, spread(f.Layers[0].Weights.Row(i), 0)...)
		}
		moved.Layers[0].Weights = first
		return moved
	case *sdk.Composite:
		moved := &sdk.Composite{Outer: f}
		for _, j := range to {
			moved.Inner = append(moved.Inner, sdk.Var(j))
		}
		return moved
	case sdk.Smooth:
		return f.Expr().Substitute(func(k int) *sdk.Expr { return sdk.Var(to[k]) })
	}
	return nil // Lowering refuses it.
}

// pick returns the values of some variables.
func pick[T any](values []T, variables []int) []T {
	picked := make([]T, len(variables))
	for k, j := range variables {
		picked[k] = values[j]
	}
	return picked
}

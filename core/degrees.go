package core

import (
	"iter"

	"github.com/dcl-project/dcl/sdk"
)

// degrees yields each model of a learner's reply, with its predictions for some
// rows. A nested model comes once for each degree from least up, still uncut.
func (t *table) degrees(models []sdk.Model, least int, rows []int, binary bool) iter.Seq2[sdk.Model, []float64] {
	return func(yield func(sdk.Model, []float64) bool) {
		for _, model := range models {
			if !model.Nested {
				if !yield(model, t.predictRows(&surrogate{Model: model, binary: binary}, rows)) {
					return
				}
				continue
			}
			predicted := predictCuts(model, least, t.Data.X, rows)
			for k := range predicted.Rows {
				values := predicted.Row(k)
				for i, v := range values {
					values[i] = clip(v, binary)
				}
				if model.Degree = least + k; !yield(model, values) {
					return
				}
			}
		}
	}
}

// predictCuts returns a row of predictions for each degree of a nested model,
// from one walk down each tree.
func predictCuts(model sdk.Model, least int, x sdk.Matrix, rows []int) sdk.Matrix {
	whole, most := model.Mean.(*sdk.Ensemble), least
	for _, tree := range whole.Trees {
		most = max(most, min(model.Degree, len(tree)/2)) // No tree is deeper than it has splits.
	}
	predicted := sdk.NewMatrix(most-least+1, len(rows))
	for i := range predicted.Data {
		predicted.Data[i] = whole.Bias
	}
	for _, tree := range whole.Trees {
		for k, row := range rows {
			point, node, depth := x.Row(row), &tree[0], 0
			for degree := least; degree <= most; degree++ {
				for ; depth < degree && !node.IsLeaf(); depth++ {
					next := node.Right
					if point[node.Input] <= node.Threshold {
						next = node.Left
					}
					node = &tree[next]
				}
				predicted.Data[(degree-least)*len(rows)+k] += node.Value
			}
		}
	}
	return predicted
}

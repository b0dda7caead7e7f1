// This plugin serves a learner that is only a function: the mean of the nearest
// rows. The SDK has no form for that, so the learner returns a copy of it.
package main

import (
	"cmp"
	"context"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/dcl-project/dcl/sdk"
	"github.com/dcl-project/dcl/sdk/approximate"
)

func main() { sdk.Serve(learner{}) }

type learner struct{}

func (learner) Info() sdk.Info {
	return sdk.Info{
		Kind:     sdk.KindLearner,
		Name:     "neighbours",
		Version:  "1.0.0",
		Summary:  "The mean of the k nearest rows",
		Degree:   sdk.Degree{Meaning: "none", Min: 1, Max: 1},
		Features: []sdk.Feature{sdk.FeatureNonlinear}, // A copy is a smooth function.
		AnyScale: true,
		Options:  []sdk.Option{{Name: "k", Type: sdk.OptionInt, Default: "5", Min: "1", Help: "how many rows to average"}},
	}
}

func (learner) Fit(ctx context.Context, req sdk.FitRequest) ([]sdk.Model, error) {
	predict := nearestMean(req, req.Options.Int("k"))
	model, err := approximate.Model(ctx, req, approximate.Original{Predict: approximate.Pointwise(predict)})
	return []sdk.Model{model}, err
}

// nearestMean measures distances in each input's range.
func nearestMean(req sdk.FitRequest, k int) func(x []float64) float64 {
	weights := req.Weights
	if weights == nil {
		weights = slices.Repeat([]float64{1}, len(req.Y))
	}
	rows, _ := floats.Find(nil, func(w float64) bool { return w > 0 }, weights, -1)
	lower, upper := req.X.Select(rows).Range()
	return func(x []float64) float64 {
		distances := make([]float64, len(req.Y))
		for _, i := range rows {
			for j, v := range req.X.Row(i) {
				gap := (v - x[j]) / cmp.Or(upper[j]-lower[j], 1)
				distances[i] += gap * gap
			}
		}
		nearest := slices.SortedFunc(slices.Values(rows), func(a, b int) int { return cmp.Compare(distances[a], distances[b]) })
		sum, total := 0.0, 0.0
		for _, i := range nearest[:min(k, len(nearest))] {
			sum, total = sum+weights[i]*req.Y[i], total+weights[i]
		}
		return sum / total
	}
}

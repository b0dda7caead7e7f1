// Package gp learns a Gaussian process: Matérn 5/2 or, for a very smooth outcome,
// Gaussian, with a length scale per input and a noise level fitted by marginal likelihood. Its models carry a
// spread, which makes it the default learner and auditor.
package gp

import (
	"cmp"
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/dcl-project/dcl/sdk"
)

type learner struct{}

// New returns the learner "gp".
func New() sdk.Learner { return learner{} }

func (learner) Info() sdk.Info {
	return sdk.Info{
		Kind: sdk.KindLearner, Name: "gp", Version: "1",
		Summary:  "Gaussian process with a length scale per input, fitted noise and a spread",
		Features: []sdk.Feature{sdk.FeatureNonlinear},
		Degree:   sdk.Degree{Meaning: "none: the likelihood sets the smoothness", Min: 1, Max: 1},
		Options: []sdk.Option{
			{
				Name: "kernel", Type: sdk.OptionString, Default: "auto", Choices: []string{"auto", string(sdk.Matern52), string(sdk.Gaussian)},
				Help: "auto is Matérn 5/2, unless the likelihood clearly favours the smoother Gaussian kernel",
			},
			{Name: "rows", Type: sdk.OptionInt, Default: "2000", Min: "2", Max: "6000", Help: "the most rows in the model; of more it takes a random sample"},
			{Name: "tuning-rows", Type: sdk.OptionInt, Default: "0", Min: "0", Max: "6000", Help: "the most rows that length scales and noise are fitted on; 0 chooses 200 or more, by the inputs and the rows"},
		},
	}
}

func (learner) Fit(ctx context.Context, req sdk.FitRequest) ([]sdk.Model, error) {
	most := req.Options.Int("rows")
	// Each step of the tuning factorises its rows, and a few settle the length scales.
	tuning := cmp.Or(req.Options.Int("tuning-rows"), max(200, min(12*req.X.Cols, 400), min(req.X.Rows, most)/3))
	rows := choose(req, most, tuning)
	if len(rows) == 0 {
		return nil, errors.New("no row has any weight")
	}
	f := newFrame(req, rows)
	if len(f.active) == 0 || f.yScale == 0 {
		return []sdk.Model{f.constant(req.MinDegree, len(rows))}, ctx.Err()
	}
	space := workspaces.Get().(*workspace)
	defer workspaces.Put(space)

	tuned := f.process(req, rows[:min(len(rows), tuning)], space)
	warm, before := f.warmStart(req.Warm)
	h := tuned.tuneShape(ctx, req.Options["kernel"], warm, before)
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	p, metric, nugget := f.process(req, rows, space), h.metric(), h.nugget()
	for p.shape = tuned.shape; math.IsInf(p.condition(metric, nugget), 1); nugget *= 10 {
		if nugget > 1 {
			return nil, errors.New("the rows' correlation matrix cannot be factorised")
		}
	}
	model := f.model(p, metric, nugget)
	model.Degree = req.MinDegree
	return []sdk.Model{model}, nil
}

// choose returns up to most of the rows that have weight. If it has to leave
// some out, here or for tuning, it orders them by a hash of their values. That
// is as good as a shuffle, and overlapping neighbourhoods then keep the same
// rows, so that a warm start is close to its goal.
func choose(req sdk.FitRequest, most, tuning int) []int {
	var rows []int
	for i := range req.X.Rows {
		if req.Weights == nil || req.Weights[i] > 0 {
			rows = append(rows, i)
		}
	}
	if len(rows) <= min(most, tuning) {
		return rows
	}
	keys := make([]uint64, req.X.Rows)
	for _, i := range rows {
		for _, v := range append(req.X.Row(i), req.Y[i]) {
			keys[i] = rand.NewPCG(keys[i], math.Float64bits(v)).Uint64()
		}
	}
	slices.SortStableFunc(rows, func(a, b int) int { return cmp.Compare(keys[a], keys[b]) })
	return rows[:min(len(rows), most)]
}

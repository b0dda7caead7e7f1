// Package kriging fits Gaussian processes. The learner gp is built on it, and
// the host uses it to examine a table before any learner sees it.
package kriging

import (
	"cmp"
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/dcl-project/dcl/sdk"
)

// Auto stands for Matérn 5/2, unless the likelihood clearly favours the Gaussian shape.
const Auto sdk.KernelShape = "auto"

var (
	errNoRows   = errors.New("no row has any weight")
	errSingular = errors.New("the rows' correlation matrix cannot be factorised")
)

// Config bounds the work of a fit.
type Config struct {
	Shape sdk.KernelShape
	// Rows is the most rows in the model, and Tuning the most that
	// hyperparameters are fitted on. Of more, a random sample is taken.
	Rows, Tuning int
}

// Learn returns a model of a request's rows. Without evidence, or for many
// plain rows, it has one noise level and the most probable hyperparameters.
// Otherwise it is the model of [Fit].
func Learn(ctx context.Context, req sdk.FitRequest, config Config) (sdk.Model, error) {
	if e := req.Evidence; e != nil && req.X.Rows > fewRows && !req.Binary && len(e.Counts)+len(e.Groups)+len(e.Censored) == 0 {
		req.Evidence = nil
	}
	f := choose(req, config)
	switch {
	case f == nil:
		return sdk.Model{}, errNoRows
	case f.uniform() && req.Evidence == nil:
		return f.constant(), ctx.Err()
	case f.uniform():
		return f.level().Model, ctx.Err()
	}
	space := borrow()
	defer space.release()
	if req.Plain && req.Evidence == nil {
		return f.learnPlain(ctx, config, space)
	}
	m, h, _, err := f.infer(ctx, config, space)
	if err != nil {
		return sdk.Model{}, err
	}
	return m.model(h), nil
}

// choose frames as many of the rows that have weight as the model may hold, or returns nil. If
// it has to leave some out, here or for tuning, it orders them by a hash of their
// values. That is as good as a shuffle, and overlapping neighbourhoods then keep
// the same rows, so that a warm start is close to its goal.
func choose(req sdk.FitRequest, config Config) *frame {
	var rows []int
	for i := range req.X.Rows {
		if req.Weights == nil || req.Weights[i] > 0 {
			rows = append(rows, i)
		}
	}
	if len(rows) == 0 {
		return nil
	}
	if len(rows) <= min(config.Rows, config.Tuning) {
		return newFrame(req, rows)
	}
	keys := make([]uint64, req.X.Rows)
	for _, i := range rows {
		for _, v := range append(req.X.Row(i), req.Y[i]) {
			if v != 0 || req.Plain { // A category's columns are mostly zeros.
				keys[i] = rand.NewPCG(keys[i], math.Float64bits(v)).Uint64()
			}
		}
	}
	slices.SortStableFunc(rows, func(a, b int) int { return cmp.Compare(keys[a], keys[b]) })
	return newFrame(req, rows[:min(len(rows), config.Rows)])
}

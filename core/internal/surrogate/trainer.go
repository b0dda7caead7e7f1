package surrogate

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"

	"golang.org/x/sync/errgroup"

	"github.com/dcl-project/dcl/core/internal/component"
	"github.com/dcl-project/dcl/core/internal/dataset"
	"github.com/dcl-project/dcl/core/internal/numeric"
	"github.com/dcl-project/dcl/sdk"
)

// An ErrorUnit returns what a residual is divided by in a test error.
// The deviation is the outcome's over the whole table.
type ErrorUnit func(predicted, measured, deviation float64) float64

// Relative gives the paper's rRMSE, which depends on the outcome's units.
func Relative(predicted, measured, _ float64) float64 {
	return max(math.Abs(predicted), math.Abs(measured), 1)
}

// Standardized gives the RMSE in standard deviations of the outcome.
func Standardized(_, _, deviation float64) float64 { return deviation }

// Training holds the rules by which one sample becomes a model.
type Training struct {
	Unit ErrorUnit
	// FirstDegree ends the search at the first degree that is no better, as
	// Algorithm 2 is printed. The authors' experiments try every degree.
	FirstDegree bool
	Margin      MarginRule
}

// A Trainer fits a learner to samples of one table.
type Trainer struct {
	Table   *dataset.Table
	Learner component.Learner
	// Own, which may be nil, holds the learner of each outcome that has its own.
	Own   map[int]component.Learner
	Rules Training
	// Risk is the probability with which each end of an interval may be passed.
	Risk float64
	// Workers limits the calls that [Trainer.Each] makes at once.
	Workers int
}

// Each calls work with 0 to count − 1, side by side, and returns the first error.
func (t *Trainer) Each(ctx context.Context, count int, work func(ctx context.Context, i int) error) error {
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(max(t.Workers, 1))
	for i := range count {
		group.Go(func() error { return work(ctx, i) })
	}
	return group.Wait()
}

// LearnerOf returns the learner of an outcome.
func (t *Trainer) LearnerOf(outcome int) component.Learner {
	if own, ok := t.Own[outcome]; ok {
		return own
	}
	return t.Learner
}

// request asks for models of an outcome on a sample, at every degree.
func (t *Trainer) request(outcome int, s dataset.Sample, warm *sdk.Model, rng *rand.Rand) sdk.FitRequest {
	learner := t.LearnerOf(outcome)
	req := t.Table.Request(outcome, s, learner.Info.Evidence)
	req.MinDegree, req.MaxDegree, req.Warm, req.Seed = learner.MinDegree, learner.MaxDegree, warm, rng.Uint64()
	return req
}

// bestDegree is the inner loop of Algorithm 2: it fits every degree on the
// training part of a sample, and keeps the one with the least test error.
//
// It leaves a nested model whole, with the best degree as its own, since most
// lose to another size. Until it is cut, only predictRows can evaluate it.
func (t *Trainer) bestDegree(ctx context.Context, outcome int, s dataset.Sample, split dataset.Split, warm *sdk.Model, rng *rand.Rand) (*Model, error) {
	train, test := split.Divide(t.Table, s, rng)
	learner, req := t.LearnerOf(outcome), t.request(outcome, train, warm, rng)
	if e := req.Evidence; e != nil && !req.Binary && len(e.Groups)+len(e.Censored) == 0 {
		req.Evidence = nil // This fit only ranks sizes and degrees, so a quick one of the designs' means will do.
	}
	models, err := learner.Fit(ctx, req)
	if err != nil {
		return nil, err
	}
	var best *Model
	for model, predicted := range degrees(t.Table, outcome, models, learner.MinDegree, test.Rows) {
		if testError := t.errorOf(outcome, test, predicted); numeric.Finite(testError) && (best == nil || testError < best.TestError) {
			best = &Model{Model: model, Table: t.Table, Outcome: outcome, Sample: s, tried: s.Rows, Test: test, Predicted: predicted, TestError: testError}
		} else if best != nil && t.Rules.FirstDegree {
			break
		}
	}
	if best != nil {
		best.TrainError = t.errorOf(outcome, train, predictRows(t.Table, best, train.Rows))
	}
	if best == nil || !numeric.Finite(best.TrainError) {
		return nil, learner.Blame("Fit", errors.New("its models predict NaN or infinity on rows of the table"))
	}
	best.remember(learner, req)
	return best, nil
}

// Validate returns the model of the degree that does best on a fresh split of a sample.
func (t *Trainer) Validate(ctx context.Context, outcome int, s dataset.Sample, warm *sdk.Model, rng *rand.Rand) (*Model, error) {
	best, err := t.bestDegree(ctx, outcome, s, nil, warm, rng)
	if err == nil {
		best.cut()
	}
	return best, err
}

// Global fits each outcome once on up to most of its rows, to compare local models with.
func (t *Trainer) Global(ctx context.Context, most int, rng *rand.Rand) (models []*Model, err error) {
	models = make([]*Model, t.Table.Outcomes())
	for j := range models {
		if models[j], err = t.Validate(ctx, j, dataset.Sample{Rows: t.Table.RowsOf(j, most)}, nil, rng); err != nil {
			return nil, err
		}
	}
	return models, nil
}

// Refit fits a model's degree again, on all of its sample. It allows lower
// degrees, since with those rows the chosen one may pass a learner's limits.
func (t *Trainer) Refit(ctx context.Context, m *Model, rng *rand.Rand) error {
	learner, req := t.LearnerOf(m.Outcome), t.request(m.Outcome, m.Sample, new(m.Model), rng)
	req.MaxDegree = m.Degree
	models, err := learner.Fit(ctx, req)
	if err == nil {
		m.Model = models[len(models)-1]
		m.cut()
		m.remember(learner, req)
	}
	return err
}

// FitAll returns a model of a whole sample, with its margin. It holds rows out
// first only if it must: to choose a degree, or for the residuals of a model
// without a spread.
func (t *Trainer) FitAll(ctx context.Context, outcome int, s dataset.Sample, warm *sdk.Model, rng *rand.Rand) (*Model, error) {
	if learner := t.LearnerOf(outcome); learner.MinDegree == learner.MaxDegree {
		req := t.request(outcome, s, warm, rng)
		models, err := learner.Fit(ctx, req)
		if err != nil {
			return nil, err
		}
		if models[0].Spread != nil {
			m := &Model{Model: models[0], Table: t.Table, Outcome: outcome, Sample: s}
			m.remember(learner, req)
			t.Calibrate(m)
			return m, nil
		}
	}
	m, err := t.Validate(ctx, outcome, s, warm, rng)
	if err == nil {
		err = t.Refit(ctx, m, rng)
	}
	if err != nil {
		return nil, err
	}
	t.Calibrate(m)
	return m, nil
}

// Calibrate gives a model its margin.
func (t *Trainer) Calibrate(m *Model) { m.Margin = t.Rules.Margin.Margin(m, t.Risk) }

// errorOf returns the weighted root mean square of the residuals on a sample.
func (t *Trainer) errorOf(outcome int, s dataset.Sample, predicted []float64) float64 {
	squares, total := 0.0, 0.0
	for k, row := range s.Rows {
		y := t.Table.W.At(row, outcome)
		residual := (predicted[k] - y) / t.Rules.Unit(predicted[k], y, t.Table.Deviation[outcome])
		squares += s.Weight(k) * residual * residual
		total += s.Weight(k)
	}
	return math.Sqrt(squares / total)
}

package conformance

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/dcl-project/dcl/sdk"
)

type learnerSuite struct {
	learner sdk.Learner
	info    sdk.Info
	options sdk.Options
	figures *notes
	// own, if not nil, holds the author's rows for one outcome, in random order.
	own *sdk.FitRequest
}

func (s learnerSuite) checks() []check {
	return slices.Concat(s.onAnyColumns(s.followsWeights, realisticTrials(s.info.Evidence)), s.onSetColumns())
}

// onAnyColumns returns the checks that can also run on an author's table.
func (s learnerSuite) onAnyColumns(weights func(context.Context) error, trials []*trial) []check {
	return []check{
		{"fit", s.fitsAtAllDegrees},
		{"features", s.declaresFeatures},
		{"determinism", s.deterministic},
		{"weights", weights},
		{"zero weights", s.ignoresWeightlessRows},
		{"tiny samples", s.takesTinySamples},
		{"warm start", s.takesWarmStart},
		{"between and around the rows", s.onEach(trials, s.holdsUpAwayFromRows)},
		{"fresh points", s.onEach(trials, s.coversFreshPoints)},
		{"probes", s.answersProbes},
		{"cancellation", s.stopsWhenCancelled},
	}
}

// onSetColumns returns the checks that choose their own columns.
func (s learnerSuite) onSetColumns() []check {
	return []check{
		{"units", s.ignoresUnits},
		{"constant and duplicate columns", s.takesDependentColumns},
		{"constant outcome", s.takesConstantOutcome},
		{"pass/fail outcome", s.takesBinaryOutcome},
		{"categories and discrete numbers", s.takesCategories},
	}
}

// sample returns rows of a smooth, slightly noisy function on the unit cube, and
// asks for the lowest two degrees. The author's own rows take their place, as far as they go.
func (s learnerSuite) sample(rows, cols int) sdk.FitRequest {
	if s.own != nil {
		return s.asking(pick(*s.own, upTo(min(rows, s.own.X.Rows))))
	}
	random := rand.New(rand.NewPCG(1, 1))
	req := s.asking(sdk.FitRequest{X: sdk.NewMatrix(rows, cols), Y: make([]float64, rows), Inputs: continuous(cols), Outcome: outcome})
	for i := range rows {
		x := req.X.Row(i)
		for j := range x {
			x[j] = random.Float64()
		}
		req.Y[i] = 3*x[0] + math.Sin(3*x[1]) + x[0]*x[1] + 0.05*random.NormFloat64()
	}
	return req
}

// asking completes a request that has rows, for the lowest two degrees.
func (s learnerSuite) asking(req sdk.FitRequest) sdk.FitRequest {
	req.Seed, req.Options = 1, s.options
	req.MinDegree, req.MaxDegree = s.info.Degree.Min, min(s.info.Degree.Min+1, s.info.Degree.Max)
	return req
}

// fit checks the reply, and returns each model's predictions at the rows.
func (s learnerSuite) fit(ctx context.Context, req sdk.FitRequest) (models []sdk.Model, predictions [][]float64, err error) {
	if models, err = s.learner.Fit(ctx, req); err != nil {
		return nil, nil, err
	}
	if err := req.Check(models); err != nil {
		return nil, nil, err
	}
	if whole := models[0]; whole.Nested {
		models = nil
		for degree := req.MinDegree; degree <= whole.Degree; degree++ {
			models = append(models, whole.Cut(degree))
		}
	}
	for _, model := range models {
		values := make([]float64, req.X.Rows)
		for i := range values {
			values[i] = model.Mean.Eval(req.X.Row(i))
			if ignored := req.Weights != nil && req.Weights[i] == 0; ignored {
				values[i] = 0
			} else if math.IsNaN(values[i]) || math.IsInf(values[i], 0) {
				return nil, nil, fmt.Errorf("the model of degree %d predicts %v at row %d", model.Degree, values[i], i)
			}
		}
		predictions = append(predictions, values)
	}
	return models, predictions, nil
}

// fitsWell requires that some model is no worse than the mean on its own rows.
func (s learnerSuite) fitsWell(ctx context.Context, req sdk.FitRequest) error {
	_, predictions, err := s.fit(ctx, req)
	if err != nil {
		return err
	}
	mean := slices.Repeat([]float64{floats.Sum(req.Y) / float64(len(req.Y))}, len(req.Y))
	const maxErrorRatio = 1.05 // A learner may be a little worse than the mean, but no more.
	if ratio := leastDistance(predictions, req.Y) / floats.Distance(mean, req.Y, 2); ratio > maxErrorRatio && slices.Min(req.Y) < slices.Max(req.Y) {
		return fmt.Errorf("on its own rows, the best model errs %.3g times as much as their mean does; a model must carry its own scaling, and take its inputs in the order of the request", ratio)
	}
	return nil
}

func leastDistance(predictions [][]float64, target []float64) float64 {
	least := math.Inf(1)
	for _, values := range predictions {
		least = min(least, floats.Distance(values, target, 2))
	}
	return least
}

func (s learnerSuite) fitsAtAllDegrees(ctx context.Context) error {
	req := s.sample(60, 3)
	req.MaxDegree = s.info.Degree.Max
	// On an author's many columns, the highest degree alone may pass a learner's limits.
	if err := s.fitsWell(ctx, req); err != nil || s.own != nil {
		return err
	}
	req.MinDegree = req.MaxDegree
	_, _, err := s.fit(ctx, req)
	return err
}

func (s learnerSuite) takesCategories(ctx context.Context) error {
	req := s.sample(60, len(mixed))
	req.Inputs = mixed
	for i := range req.X.Rows {
		row := req.X.Row(i)
		clear(row[2:])
		row[1], row[2+i%usedCategories] = math.Round(4*row[1]), 1
		req.Y[i] += 2 * row[3]
	}
	plain := req
	plain.Plain = true
	return cmp.Or(s.fitsWell(ctx, req), s.fitsWell(ctx, plain))
}

func (s learnerSuite) declaresFeatures(ctx context.Context) error {
	req := s.sample(60, 3)
	models, _, err := s.fit(ctx, req)
	for _, model := range models {
		for _, f := range []sdk.Function{model.Mean, model.Spread, model.SpreadAbove} {
			err = cmp.Or(err, undeclared(s.info, functionNeeds(f, req.X.Cols)))
		}
	}
	return err
}

func (s learnerSuite) deterministic(ctx context.Context) error {
	return repeatable(ctx, func(seed uint64) sdk.FitRequest {
		req := s.sample(40+int(seed%10), 3)
		req.Seed = seed
		return req
	}, func(ctx context.Context, req sdk.FitRequest) ([]byte, error) {
		models, _, err := s.fit(ctx, req)
		if err != nil {
			return nil, err
		}
		return json.Marshal(models)
	})
}

func (s learnerSuite) ignoresUnits(ctx context.Context) error {
	req := s.sample(60, 3)
	for i := range req.Y {
		x := req.X.Row(i)
		x[0], x[1], req.Y[i] = 5000+1000*x[0], 1e-3*x[1], 1e4+100*req.Y[i]
	}
	return s.fitsWell(ctx, req)
}

// followsWeights gives every point two outcomes, 10 apart, and favours each in turn.
func (s learnerSuite) followsWeights(ctx context.Context) error {
	for _, favoured := range []int{0, 1} {
		req := s.sample(60, 3)
		req.Weights = make([]float64, 60)
		target := make([]float64, 60)
		for i := 0; i < 60; i += 2 {
			copy(req.X.Row(i+1), req.X.Row(i))
			req.Y[i+1] = req.Y[i] + 10
			req.Weights[i+favoured], req.Weights[i+1-favoured] = 1, 0.02
			target[i], target[i+1] = req.Y[i+favoured], req.Y[i+favoured]
		}
		_, predictions, err := s.fit(ctx, req)
		if err != nil {
			return err
		}
		if miss := leastDistance(predictions, target) / math.Sqrt(60); miss > 4 {
			return fmt.Errorf("of two outcomes 10 apart, one has 50 times the weight, but the models miss it by %.3g", miss)
		}
	}
	return nil
}

func (s learnerSuite) ignoresWeightlessRows(ctx context.Context) error {
	weighted := func(factor, shift float64) ([][]float64, error) {
		req := s.sample(60, 3)
		for i := range req.Y {
			req.Weights = append(req.Weights, factor*float64(i%4))
			if i%4 == 0 && s.own != nil { // A model may refuse values that its table cannot hold.
				other := (i + int(shift)) % len(req.Y)
				req.Y[i] = req.Y[other]
				copy(req.X.Row(i), req.X.Row(other))
			} else if i%4 == 0 {
				req.Y[i] += 1000 * shift
				floats.AddConst(10*shift, req.X.Row(i))
			}
		}
		_, predictions, err := s.fit(ctx, req)
		return predictions, err
	}
	plain, err1 := weighted(1, 0)
	moved, err2 := weighted(1, 1)
	scaled, err3 := weighted(1.0/64, 0)
	near := func(a, b []float64) bool { return floats.EqualApprox(a, b, 1e-6) }
	switch err := cmp.Or(err1, err2, err3); {
	case err != nil:
		return err
	case !slices.EqualFunc(plain, moved, near):
		return errors.New("moving the rows of weight zero changed the models")
	case !slices.EqualFunc(plain, scaled, near):
		return errors.New("dividing all weights by 64 changed the models, but weights are relative")
	}
	return nil
}

func (s learnerSuite) takesDependentColumns(ctx context.Context) error {
	req := s.sample(60, 6)
	for i := range req.Y {
		x := req.X.Row(i)
		x[2], x[3], x[4], x[5] = x[0], 0.1, 0, 1-x[0]-x[1]
	}
	return s.fitsWell(ctx, req)
}

func (s learnerSuite) takesConstantOutcome(ctx context.Context) error {
	req := s.sample(30, 2)
	req.Y = slices.Repeat([]float64{7}, 30)
	_, predictions, err := s.fit(ctx, req)
	if miss := leastDistance(predictions, req.Y) / math.Sqrt(30); err == nil && miss > 0.07 {
		return fmt.Errorf("every outcome is 7, but the models miss it by %.3g", miss)
	}
	return err
}

func (s learnerSuite) takesTinySamples(ctx context.Context) error {
	twins := s.sample(2, 3)
	copy(twins.X.Row(1), twins.X.Row(0))
	for _, req := range []sdk.FitRequest{s.sample(2, 3), s.sample(3, 8), twins} {
		if _, _, err := s.fit(ctx, req); err != nil {
			return fmt.Errorf("on %d rows of %d inputs: %w", req.X.Rows, req.X.Cols, err)
		}
	}
	return nil
}

func (s learnerSuite) takesBinaryOutcome(ctx context.Context) error {
	req := s.sample(60, 3)
	req.Binary = true
	for i := range req.Y {
		req.Y[i] = math.Round(req.X.At(i, 0))
	}
	return s.fitsWell(ctx, req)
}

func (s learnerSuite) takesWarmStart(ctx context.Context) error {
	models, _, err := s.fit(ctx, s.sample(40, 3))
	if err != nil {
		return err
	}
	req := s.sample(60, 3)
	req.Warm = &models[len(models)-1]
	return s.fitsWell(ctx, req)
}

func (s learnerSuite) stopsWhenCancelled(ctx context.Context) error {
	fit := func(req sdk.FitRequest) func(context.Context) error {
		return func(ctx context.Context) error {
			_, err := s.learner.Fit(ctx, req)
			return err
		}
	}
	long := s.sample(1000, 8)
	long.MaxDegree = s.info.Degree.Max
	return cancellable(ctx, fit(long), fit(s.sample(10, 2)))
}

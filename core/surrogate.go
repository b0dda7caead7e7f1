package core

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/dcl-project/dcl/sdk"
)

// heldShare is the part of a neighbourhood that is held out to test a model.
const heldShare = 0.3

// A sample is some rows of the table, with their weights or nil.
type sample struct {
	rows    []int
	weights []float64
}

func (s *sample) add(from *sample, k int) {
	s.rows = append(s.rows, from.rows[k])
	if from.weights != nil {
		s.weights = append(s.weights, from.weights[k])
	}
}

func (s *sample) weight(k int) float64 {
	if s.weights == nil {
		return 1
	}
	return s.weights[k]
}

// A split remembers which rows are held out, so that it can grow with a
// neighbourhood. A nil one remembers nothing.
type split map[int]bool

// divide assigns the rows that are new to the split at random, and returns the
// two parts. Rows without weight are in neither.
func (held split) divide(s sample, rng *rand.Rand) (train, test sample) {
	out, fresh := make([]bool, len(s.rows)), make([]int, 0, len(s.rows))
	for k, row := range s.rows {
		var seen bool
		if out[k], seen = held[row]; !seen && s.weight(k) > 0 {
			fresh = append(fresh, k)
		}
	}
	rng.Shuffle(len(fresh), func(a, b int) { fresh[a], fresh[b] = fresh[b], fresh[a] })
	for rank, k := range fresh {
		if out[k] = float64(rank) < heldShare*float64(len(fresh)); held != nil {
			held[s.rows[k]] = out[k]
		}
	}
	share := int(heldShare * float64(len(s.rows)))
	train.rows, test.rows = make([]int, 0, len(s.rows)-share), make([]int, 0, share+1)
	for k := range s.rows {
		switch {
		case s.weight(k) == 0:
		case out[k]:
			test.add(&s, k)
		default:
			train.add(&s, k)
		}
	}
	if len(train.rows) == 0 || len(test.rows) == 0 { // Too few rows have weight.
		return s, s
	}
	return train, test
}

// A surrogate is a model of one outcome, with the evidence for it.
type surrogate struct {
	sdk.Model
	outcome int
	binary  bool
	// sample holds the rows that support it, held-out ones included.
	sample
	// test holds the held-out rows, and predicted its predictions for them from
	// before it was refitted on them.
	test                  sample
	predicted             []float64
	trainError, testError float64
	// A model with a spread has the interval ± factor·spread; another, ± width.
	factor, width float64
}

func (s *surrogate) predict(x []float64) float64 {
	return clip(s.Mean.Eval(x), s.binary)
}

// cut makes a nested model a plain one.
func (s *surrogate) cut() { s.Model = s.Cut(s.Degree) }

// warmOf returns the model of an outcome, or nil if there are no models yet.
func warmOf(models []*surrogate, outcome int) *sdk.Model {
	if models == nil {
		return nil
	}
	return &models[outcome].Model
}

func clip(v float64, probability bool) float64 {
	if probability {
		return min(max(v, 0), 1)
	}
	return v
}

// margin returns half the width of the interval at x.
func (s *surrogate) margin(x []float64) float64 {
	if s.Spread == nil || s.factor == 0 {
		return s.width
	}
	return s.factor * max(s.Spread.Eval(x), 0)
}

func (s *surrogate) estimate(x []float64) Estimate {
	mean, margin := s.Mean.Eval(x), s.margin(x)
	return Estimate{clip(mean, s.binary), clip(mean-margin, s.binary), clip(mean+margin, s.binary)}
}

// fitOn asks for models of an outcome on a sample, up to a degree.
func (t *table) fitOn(ctx context.Context, f fitter, outcome int, s sample, maxDegree int, warm *sdk.Model, seed uint64) ([]sdk.Model, error) {
	x, done := lend(f.impl, t.Data.X, s.rows)
	defer done()
	return f.fit(ctx, sdk.FitRequest{
		X: x, Y: column(t.Data.Y, outcome, s.rows), Weights: s.weights,
		Binary: t.Outcomes[outcome].Binary, MinDegree: f.minDegree, MaxDegree: maxDegree, Warm: warm, Seed: seed,
	})
}

// validate is the inner loop of Algorithm 2: it fits every degree on the
// training part of a sample, and keeps the one with the least test error.
func (r *run) validate(ctx context.Context, f fitter, outcome int, s sample, warm *sdk.Model, rng *rand.Rand) (*surrogate, error) {
	train, test := split(nil).divide(s, rng)
	best, err := r.validateOn(ctx, f, outcome, s, train, test, warm, rng.Uint64())
	if err == nil {
		best.cut()
	}
	return best, err
}

// validateOn leaves a nested model whole, with the best degree as its own, since
// most lose to another size. Until it is cut, only predictRows can evaluate it.
func (r *run) validateOn(ctx context.Context, f fitter, outcome int, s, train, test sample, warm *sdk.Model, seed uint64) (*surrogate, error) {
	binary := r.Outcomes[outcome].Binary
	models, err := r.fitOn(ctx, f, outcome, train, f.maxDegree, warm, seed)
	if err != nil {
		return nil, err
	}
	var best *surrogate
	for model, predicted := range r.degrees(models, f.minDegree, test.rows, binary) {
		if testError := r.errorOf(outcome, test, predicted); finite(testError) && (best == nil || testError < best.testError) {
			best = &surrogate{Model: model, outcome: outcome, binary: binary, sample: s, test: test, predicted: predicted, testError: testError}
		} else if best != nil && r.settings.DegreeSearch == "first" {
			break
		}
	}
	if best != nil {
		best.trainError = r.errorOf(outcome, train, r.predictRows(best, train.rows))
	}
	if best == nil || !finite(best.trainError) {
		return nil, f.blame("Fit", errors.New("its models predict NaN or infinity on rows of the table"))
	}
	return best, nil
}

// refit fits the chosen degree again, on the held-out rows too. It allows lower
// degrees, since with those rows the chosen one may pass a learner's limits.
func (r *run) refit(ctx context.Context, f fitter, s *surrogate, seed uint64) error {
	models, err := r.fitOn(ctx, f, s.outcome, s.sample, s.Degree, &s.Model, seed)
	if err == nil {
		s.Model = models[len(models)-1]
		s.cut()
	}
	return err
}

// errorOf returns the weighted root mean square of the residuals. The paper
// divides each by max(|ŷ|, |y|, 1). That depends on units, so the default
// divides by the outcome's deviation.
func (r *run) errorOf(outcome int, s sample, predicted []float64) float64 {
	squares, total := 0.0, 0.0
	for k, row := range s.rows {
		y, unit := r.Data.Y.At(row, outcome), r.deviation[outcome]
		if r.settings.paper() {
			unit = max(math.Abs(predicted[k]), math.Abs(y), 1)
		}
		residual := (predicted[k] - y) / unit
		squares += s.weight(k) * residual * residual
		total += s.weight(k)
	}
	return math.Sqrt(squares / total)
}

// calibrate sets the surrogate's interval so that each end is passed with
// probability r.risk.
func (r *run) calibrate(s *surrogate) {
	if !r.settings.audited() {
		return
	}
	quantile := func(freedom int) float64 {
		return distuv.StudentsT{Sigma: 1, Nu: float64(max(freedom, 3))}.Quantile(1 - r.risk)
	}
	if s.Spread != nil {
		s.factor = quantile(len(s.rows) - r.inputs - 2)
		return
	}
	residuals := column(r.Data.Y, s.outcome, s.test.rows)
	for k, predicted := range s.predicted {
		residuals[k] = math.Abs(residuals[k] - predicted)
	}
	slices.Sort(residuals)
	// Split conformal prediction, with the risk of both ends.
	n := len(residuals)
	if rank := int(math.Ceil(float64(n+1) * (1 - 2*r.risk))); rank <= n {
		s.width = residuals[max(rank, 1)-1]
		return
	}
	// That quantile lies beyond the largest residual: extend by a normal tail.
	s.width = max(residuals[n-1], quantile(n)*floats.Norm(residuals, 2)/math.Sqrt(float64(n)))
}

package audit

import (
	"context"
	"maps"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/dcl-project/dcl/core/internal/dataset"
	"github.com/dcl-project/dcl/core/internal/nearest"
	"github.com/dcl-project/dcl/core/internal/numeric"
	"github.com/dcl-project/dcl/core/internal/surrogate"
	"github.com/dcl-project/dcl/sdk"
)

const (
	// A patch is cut into fewFolds or, with up to smallPatch rows, manyFolds, so
	// that a model of a small table does not lose much.
	fewFolds, manyFolds, smallPatch = 3, 6, 100
	// nearRows is how many held-out rows speak for a point. The nearestRows are also
	// heard alone, since a narrow peak or a cliff touches only a few.
	nearRows, nearestRows = 24, 6
	// pairedRows is how many neighbours a residual is compared with.
	pairedRows = 4
	// significant is how many standard errors show an error that is no chance.
	significant = 2.5
	// gross is the ratio of squared errors to their claim that noise cannot explain.
	gross = 2
	// No squared error counts for more than grossSquare there, since the lone centre of a
	// designed experiment cannot be foreseen. misfitSteps steps size such errors.
	grossSquare, misfitSteps = 20, 12
	// A factor counts no squared error above largestSquare, and starts as if trusted
	// trials had borne the auditor out. One stray row then does not double an interval.
	largestSquare, trusted = 9, 6
	// leastPassVariance bounds the surprise of a pass or a fail, as at a probability of 2%.
	leastPassVariance = 0.02
)

// A trial is one held-out row, on the working scale.
type trial struct {
	predicted, residual float64
	// claimed is the variance that the auditor gave its own error, and noise that of the row.
	claimed, noise float64
	// echo is the residual times the mean of its neighbours'. Noise averages out
	// of that, so it estimates the square of the model's own error.
	echo float64
}

// A score is an auditor's record on the held-out rows of a patch.
type score struct {
	trials map[int]trial
	// index finds those rows, and is nil if there are none.
	index *nearest.Index
	// misfit and factor are those of [score.widening], over the whole patch.
	misfit, factor float64
	// scatter is nil unless intervals are for one new measurement.
	scatter *scatter
	// model is that of one fold, or nil. It warms fits nearby.
	model *sdk.Model
}

// rows lists the held-out rows, in rising order.
func (s *score) rows() []int { return slices.Sorted(maps.Keys(s.trials)) }

// scoreNear cross-validates the auditor on the patch nearest to x.
func (a *Auditor) scoreNear(ctx context.Context, x []float64, outcome int) (*score, error) {
	t := a.trainer.Table
	near := nearestPatch(t, a.scores[outcome], x)
	return near.get(ctx, func() (*score, error) {
		trials, model, err := a.crossValidate(ctx, outcome, a.sample(near.anchor, outcome, a.rules.Rows))
		s := newScore(t, trials)
		if s.model = model; a.rules.Specimen > 0 && !t.Problem.Outcomes[outcome].Binary {
			s.scatter = newScatter(t, outcome, s, a.rules.Specimen)
		}
		return s, err
	})
}

func (a *Auditor) crossValidate(ctx context.Context, outcome int, s dataset.Sample) (map[int]trial, *sdk.Model, error) {
	t, rng, count := a.trainer.Table, a.rng(), fewFolds
	if len(s.Rows) <= smallPatch {
		count = manyFolds
	}
	folds, count := t.Folds(s.Rows, count, rng)
	if count < 2 {
		return nil, nil, nil
	}
	seed, models, found := rng.Uint64(), make([]*surrogate.Model, count), make([]map[int]trial, count)
	test := func(ctx context.Context, fold int, warm *sdk.Model) (err error) {
		others := s.Filter(func(k int) bool { return folds[k] != fold })
		if models[fold], err = a.trainer.FitAll(ctx, outcome, others, warm, rand.New(rand.NewPCG(seed, uint64(fold)))); err == nil {
			found[fold], err = a.tryAll(models[fold], s.Filter(func(k int) bool { return folds[k] == fold }).Rows)
		}
		return err
	}
	// The first fold's model warms the others.
	if err := test(ctx, 0, nil); err != nil {
		return nil, nil, err
	}
	err := a.trainer.Each(ctx, count-1, func(ctx context.Context, i int) error { return test(ctx, i+1, &models[0].Model) })
	for _, trials := range found[1:] {
		maps.Copy(found[0], trials)
	}
	return found[0], &models[0].Model, err
}

func (a *Auditor) tryAll(m *surrogate.Model, rows []int) (map[int]trial, error) {
	trials := map[int]trial{}
	for _, row := range rows {
		if tried, ok := a.try(m, row); ok && !numeric.Finite(tried.residual+tried.claimed) {
			return nil, a.blameNaN()
		} else if ok {
			trials[row] = tried
		}
	}
	return trials, nil
}

// try sets a model against a row that it did not see. A bound that it agrees with says nothing.
func (a *Auditor) try(m *surrogate.Model, row int) (tried trial, ok bool) {
	t, c, x := m.Table, &m.Table.Columns[m.Outcome], m.Table.X.Row(row)
	margins, quantile := m.Margins(x), quantileOf(a.trainer.Risk)
	i := m.Within(x, [2]float64{margins[0] / quantile, margins[1] / quantile})
	fitted := func(v float64) float64 { return surrogate.Fitted(v, m.Binary(), m.Probit) }
	predicted := fitted(i.Mean)
	deviation := (fitted(i.Ends[1]) - fitted(i.Ends[0])) / 2
	if m.SpreadAbove != nil { // Only the side that the row is on was put to the test.
		deviation = fitted(i.Ends[int(numeric.Indicator(t.W.At(row, m.Outcome) > predicted))]) - predicted
	}
	tried = trial{predicted: predicted, residual: t.W.At(row, m.Outcome) - predicted, claimed: deviation * deviation, noise: c.Variance(row)}
	if m.Binary() {
		tried.noise = max(predicted*(1-predicted), leastPassVariance) / float64(c.Count(row))
	} else if side := float64(c.Side(row)); side != 0 {
		tried.residual = c.Transform.To(c.Limits[row]) - predicted
		return tried, side*tried.residual > 0
	}
	// Without noise, rounding must not count as an error.
	rounding := sdk.Tolerance * t.Deviation[m.Outcome]
	tried.noise = max(tried.noise, rounding*rounding)
	return tried, true
}

func newScore(t *dataset.Table, trials map[int]trial) *score {
	s := &score{trials: trials}
	rows := s.rows()
	if len(rows) == 0 {
		return s
	}
	s.index = t.Index.Among(rows)
	var all []trial
	for _, row := range rows {
		var residuals []float64
		for _, neighbour := range s.index.Nearest(t.Z.Row(row), min(2*pairedRows, len(rows))) {
			if t.Group(neighbour.Row) != t.Group(row) && len(residuals) < pairedRows {
				residuals = append(residuals, trials[neighbour.Row].residual)
			}
		}
		tried := trials[row]
		tried.echo = tried.residual * numeric.Sum(residuals) / pairedRows
		trials[row], all = tried, append(all, tried)
	}
	s.misfit = misfit(all)
	s.factor = shortfall(all, s.misfit)
	return s
}

// near returns the trials nearest to a point on the working scale.
func (s *score) near(z []float64) (trials []trial) {
	if s.index == nil {
		return nil
	}
	for _, neighbour := range s.index.Nearest(z, min(nearRows, len(s.trials))) {
		trials = append(trials, s.trials[neighbour.Row])
	}
	return trials
}

// misfit estimates the variance of an auditor's error beyond its claim, or
// returns zero if the trials show none. Neighbours that err the same way show
// one, as do errors that are grossly larger than the claim and the noise.
func misfit(trials []trial) (variance float64) {
	// A trial that was expected to err widely, such as one at the edge, says little.
	var echo, weights, chance float64
	for _, t := range trials {
		w := 1 / (t.claimed + t.noise)
		echo, weights, chance = echo+w*(t.echo-t.claimed), weights+w, chance+w*w*t.echo*t.echo
	}
	// Neighbours are mostly mutual, so each product is counted twice.
	if echo > significant*math.Sqrt(2*chance) {
		variance = echo / weights
	}
	if n := float64(len(trials)); meanSquare(trials, 0, grossSquare) > gross*(1+significant*math.Sqrt(2/n)) {
		// These steps find the variance that brings the mean square down to 1.
		total := n / weights
		for range misfitSteps {
			total *= meanSquare(trials, total-n/weights, grossSquare)
		}
		variance = max(variance, total-n/weights)
	}
	return variance
}

// meanSquare is that of the residuals over their deviations, with a variance added and each square capped.
func meanSquare(trials []trial, added, most float64) (mean float64) {
	for _, t := range trials {
		mean += min(t.residual*t.residual/(t.claimed+t.noise+max(added, 0)), most) / float64(len(trials))
	}
	return mean
}

// widening returns the factor by which the spread at z falls short of the
// errors, and the variance of the error that it leaves out altogether. Each is
// the greater of that nearby and that of the whole patch.
func (s *score) widening(z []float64) (factor, variance float64) {
	trials := s.near(z)
	if len(trials) == 0 {
		return 1, 0
	}
	variance = max(s.misfit, misfit(trials), misfit(trials[:min(len(trials), nearestRows)]))
	return max(shortfall(trials, variance), s.factor), variance
}

// shortfall returns the factor by which deviations fall short of the trials' errors, or 1.
func shortfall(trials []trial, added float64) float64 {
	n := float64(len(trials))
	return math.Sqrt(max((n*meanSquare(trials, added, largestSquare)+trusted)/(n+trusted), 1))
}

// covered counts the trials that fell inside the auditor's intervals for a
// measurement, at a two-sided confidence.
func (s *score) covered(confidence float64) (count int) {
	for _, t := range s.trials {
		if math.Abs(t.residual) <= t.margin(confidence) {
			count++
		}
	}
	return count
}

// margin is half the width of the auditor's interval for the row, at a two-sided confidence.
func (t trial) margin(confidence float64) float64 {
	return distuv.UnitNormal.Quantile((1+confidence)/2) * math.Sqrt(t.claimed+t.noise)
}

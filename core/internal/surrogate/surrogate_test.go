package surrogate_test

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/dcl-project/dcl/core/internal/dataset"
	"github.com/dcl-project/dcl/core/internal/numeric"
	"github.com/dcl-project/dcl/core/internal/surrogate"
	tp "github.com/dcl-project/dcl/core/internal/testproblem"
	"github.com/dcl-project/dcl/sdk"
)

func TestLadders(t *testing.T) {
	for want, ladder := range map[string]surrogate.Ladder{
		"[20 30 40 45]": {First: 20, Step: 10, Last: 45}, "[50 100 250]": {First: 50, Last: 250}, "[15]": {First: 5, Last: 10},
	} {
		var sizes []int
		for _, size := range ladder.Between(15, 1000) {
			sizes = append(sizes, size)
		}
		tp.Contains(t, sizes, want)
	}
}

func trainer(t *testing.T, learner sdk.Learner, rows int, noise float64) *surrogate.Trainer {
	t.Helper()
	table, _ := tp.Load(t, tp.Product, tp.Square(1, rows, noise))
	rules := surrogate.Training{Unit: surrogate.Standardized, Margin: surrogate.Quantile{}}
	return &surrogate.Trainer{Table: table, Learner: tp.Bind(learner), Rules: rules, Risk: 0.05}
}

func TestOnlyAClearRiseEndsTheDefaultSearch(t *testing.T) {
	// The bias grows with the rows: slightly up to 100, and then far.
	learner := tp.Learner(func(req sdk.FitRequest) ([]sdk.Model, error) {
		if req.X.Rows > 100 {
			return []sdk.Model{tp.Biased(1, 1, 0)}, nil
		}
		return []sdk.Model{tp.Biased(1, 0.1+1e-4*float64(req.X.Rows), 0)}, nil
	})
	for want, growth := range map[int]surrogate.GrowthRule{50: surrogate.AnyRise{}, 100: surrogate.ClearRise{Ratio: 1.2, StandardErrors: 2}} {
		train := trainer(t, learner, 200, 0)
		selection := surrogate.Selection{Ladder: surrogate.Ladder{First: 50, Last: 200}, Growth: growth, KeepSplit: true}
		near := train.Table.Around([]float64{0.5, 0.5}, dataset.Nearest{}, nil)
		if got := tp.Must(selection.Select(t.Context(), train, near, 0, nil, rand.New(rand.NewPCG(1, 1)))).Size(); got != want {
			t.Errorf("%T chose %d rows, want %d", growth, got, want)
		}
	}
}

func TestAMarginWithoutASpreadIsAQuantileOfTheNoise(t *testing.T) {
	train := trainer(t, tp.Always(0, 0), 3000, 0.1)
	m := tp.Must(train.FitAll(t.Context(), 0, dataset.Sample{Rows: numeric.Spaced(3000, 3000)}, nil, rand.New(rand.NewPCG(1, 1))))
	// The 95% quantile of the noise is 1.645 deviations.
	tp.Within(t, "the half width", m.Margins([]float64{0.5, 0.5})[0], 0.155, 0.175)
}

func TestAHeldOutRowDoesNotSetItsOwnMargin(t *testing.T) {
	train := trainer(t, tp.Always(0, 0), 20, 0)
	m := tp.Must(train.FitAll(t.Context(), 0, dataset.Sample{Rows: numeric.Spaced(20, 20)}, nil, rand.New(rand.NewPCG(1, 1))))
	m.Predicted[0] += 5 // Only this row has a residual.
	estimates := train.HeldOut(m)
	own, other := estimates[m.Test.Rows[0]], estimates[m.Test.Rows[1]]
	tp.Within(t, "the row's own interval", own.Upper-own.Lower, 0, 1e-12)
	tp.Within(t, "the interval in the other half", other.Upper-other.Lower, 10, 30)
}

func TestSizesAreTriedAgainOnlyOnNewGround(t *testing.T) {
	for name, test := range map[string]struct {
		spread float64
		center []float64
		fits   int
	}{
		"the same rows": {0.1, []float64{0.3, 0.3}, 0}, "nearly the same rows": {0.1, []float64{0.33, 0.3}, 1},
		"other rows": {0.1, []float64{0.9, 0.9}, 4}, "a margin from held-out rows": {0, []float64{0.3, 0.3}, 4},
	} {
		fits := 0
		train := trainer(t, tp.Learner(func(sdk.FitRequest) ([]sdk.Model, error) {
			fits++
			return []sdk.Model{tp.Biased(1, 0.1, test.spread)}, nil
		}), 1000, 0)
		train.Learner.MaxDegree = train.Learner.MinDegree
		selection := surrogate.Selection{
			Ladder: surrogate.Ladder{First: 50, Last: 200}, Growth: surrogate.ClearRise{Ratio: 1.2, StandardErrors: 2}, KeepSplit: true, Refit: true, KeepSize: true,
		}
		rng, near := rand.New(rand.NewPCG(1, 1)), train.Table.Around(test.center, dataset.Nearest{}, nil)
		first := tp.Must(selection.SelectAll(t.Context(), train, train.Table.Around([]float64{0.3, 0.3}, dataset.Nearest{}, nil), nil, rng))
		fits = 0
		second := tp.Must(selection.SelectAll(t.Context(), train, near, first, rng))[0]
		if fits != test.fits || !slices.Equal(second.Sample.Rows, tp.Must(near.Take(t.Context(), 0, 200)).Rows) {
			t.Errorf("%s: it made %d fits, want %d, and rests on %v", name, fits, test.fits, second.Sample.Rows)
		}
	}
}

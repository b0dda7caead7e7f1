package surrogate

import (
	"context"
	"math/rand/v2"
	"slices"

	"github.com/dcl-project/dcl/core/internal/dataset"
	"github.com/dcl-project/dcl/sdk"
)

// Selection holds the rules of Algorithm 2.
type Selection struct {
	Ladder Ladder
	Growth GrowthRule
	// KeepSplit holds the same rows out at every size. The paper splits each afresh.
	KeepSplit bool
	// ColdSizes is how many of the first sizes start from the model that Select
	// is given. Each later one starts from the size before it.
	ColdSizes int
	// Refit fits the chosen model again, on its held-out rows too.
	Refit bool
	// KeepSize tries no sizes again where the last trial still holds; see [Selection.holds]. It needs Refit.
	KeepSize bool
}

// Select is Algorithm 2 of Öztekin, Öztoprak and Birbil, "Optimization with
// Dynamic Constraint Learning". It fits ever larger neighbourhoods until the
// test error rises, and returns the last model before that.
func (s Selection) Select(ctx context.Context, t *Trainer, near *dataset.Neighbourhood, outcome int, warm *sdk.Model, rng *rand.Rand) (*Model, error) {
	var best *Model
	var split dataset.Split
	if s.KeepSplit {
		split = dataset.Split{}
	}
	for rung, size := range s.Ladder.Between(near.Least, t.Table.SizeOf(outcome)) {
		rows, err := near.Take(ctx, outcome, size)
		if err != nil {
			return nil, err
		}
		next, err := t.bestDegree(ctx, outcome, rows, split, warm, rng)
		if err != nil {
			return nil, err
		}
		if best != nil && s.Growth.Worse(t, next, best) {
			break
		}
		if best = next; rung+1 >= s.ColdSizes {
			warm = &best.Model
		}
	}
	if best.cut(); s.Refit {
		if err := t.Refit(ctx, best, rng); err != nil {
			return nil, err
		}
	}
	t.Calibrate(best)
	return best, nil
}

// SelectAll selects a model of each outcome. The earlier models, which may be nil, warm the fits.
func (s Selection) SelectAll(ctx context.Context, t *Trainer, near *dataset.Neighbourhood, earlier []*Model, rng *rand.Rand) (models []*Model, err error) {
	models = make([]*Model, t.Table.Outcomes())
	for j := range models {
		if earlier != nil && s.holds(t, near, earlier[j]) {
			models[j], err = t.recenter(ctx, near, *earlier[j], rng)
		} else {
			models[j], err = s.Select(ctx, t, near, j, Warm(earlier, j), rng)
		}
		if err != nil {
			return nil, err
		}
	}
	return models, nil
}

// holds reports whether an earlier model's trial can stand for one at a new centre: it chose the largest
// size, on the rows around that centre. Held-out rows must have no other job, as choosing a degree or a margin is.
func (s Selection) holds(t *Trainer, near *dataset.Neighbourhood, m *Model) bool {
	learner := t.LearnerOf(m.Outcome)
	return s.KeepSize && m.Table == t.Table && m.Spread != nil && learner.MinDegree == learner.MaxDegree &&
		m.Size() == min(s.Ladder.Last, t.Table.SizeOf(m.Outcome)) && m.Size() >= near.Least && m.around(m.tried, near.Center)
}

// recenter returns a model like an earlier one, of as many rows around a new centre. If they are the same rows, it fits nothing.
func (t *Trainer) recenter(ctx context.Context, near *dataset.Neighbourhood, m Model, rng *rand.Rand) (_ *Model, err error) {
	before := m.Sample
	if m.Sample, err = near.Take(ctx, m.Outcome, m.Size()); err != nil {
		return nil, err
	}
	if before.Weights != nil || m.Sample.Weights != nil || !slices.Equal(slices.Sorted(slices.Values(before.Rows)), slices.Sorted(slices.Values(m.Sample.Rows))) {
		if err := t.Refit(ctx, &m, rng); err != nil {
			return nil, err
		}
	}
	t.Calibrate(&m)
	return &m, nil
}

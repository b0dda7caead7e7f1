package surrogate

import (
	"context"
	"math/rand/v2"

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
		if models[j], err = s.Select(ctx, t, near, j, Warm(earlier, j), rng); err != nil {
			return nil, err
		}
	}
	return models, nil
}

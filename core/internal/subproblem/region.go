package subproblem

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/dcl-project/dcl/core/internal/component"
	"github.com/dcl-project/dcl/core/internal/dataset"
	"github.com/dcl-project/dcl/sdk"
)

// A Region builds trust regions.
type Region struct{ component.Bound[sdk.Region] }

// Check reports a region that cannot do what it says.
func (r Region) Check() error {
	if _, ok := r.Impl.(sdk.Weigher); r.Info.Weighs && !ok {
		return r.Blame("Info", errors.New("it says that it weighs rows, but has no Weigh method"))
	}
	return nil
}

// Build asks for the sets that the outcomes' samples support, one sample for each.
// Outcomes that were measured on different rows get a region each, and all must hold.
func (r Region) Build(ctx context.Context, t *dataset.Table, center []float64, samples []dataset.Sample, seed uint64) (all []sdk.Set, err error) {
	defer r.Clock.Since(time.Now())
	for _, s := range t.Supports(samples) {
		req := sdk.RegionRequest{
			X: t.Z.Select(s.Rows), Y: t.W.Select(s.Rows), Weights: s.Weights, Center: t.Transforms.To(center), Seed: seed, Options: r.Options,
			Inputs: t.InputColumns, Outcomes: t.OutcomeColumns, Plain: !t.Examined,
		}
		sets, err := r.Impl.Build(ctx, req)
		if err == nil {
			err = r.Blame("Build", req.Check(sets))
		}
		if err != nil {
			return nil, err
		}
		all = append(all, sets...)
	}
	return all, nil
}

// Emptiness words the finding that the region holds no point.
func (r Region) Emptiness() string {
	return fmt.Sprintf("the %s region is empty: even on all rows, the solver finds no point of it within their range; "+
		"the problem's constraints are not the cause, so change the region's options, or try another region", r.Info.Name)
}

// Miss words the finding that the region holds no design, though the data does.
// Proved says whether the solver has shown that.
func (r Region) Miss(proved bool) string {
	if proved {
		return fmt.Sprintf("the %s region misses the known constraints even on all rows, though the data can meet them; try --region=hull", r.Info.Name)
	}
	return fmt.Sprintf("the solver found no point in the %s region, though the data can meet the known constraints; try another region or solver, or a longer solve-time-limit", r.Info.Name)
}

// Weigher returns the region's way to weigh rows, or nil if it has none.
func (r Region) Weigher() dataset.Weigh {
	weigher, ok := r.Impl.(sdk.Weigher)
	if !ok || !r.Info.Weighs {
		return nil
	}
	return func(ctx context.Context, req sdk.WeighRequest) ([]float64, error) {
		req.Options = r.Options
		weights, err := weigher.Weigh(ctx, req)
		if err != nil {
			return nil, err
		}
		return weights, r.Blame("Weigh", req.Check(weights))
	}
}

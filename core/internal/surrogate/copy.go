package surrogate

import (
	"context"
	"errors"
	"slices"

	"github.com/dcl-project/dcl/core/internal/component"
	"github.com/dcl-project/dcl/sdk"
)

// An origin is the request that a copy came from. To repeat it is the only way to ask the original.
type origin struct {
	learner component.Learner
	request sdk.FitRequest
}

func (m *Model) remember(learner component.Learner, req sdk.FitRequest) {
	if m.origin = nil; m.Copy != nil {
		m.origin = &origin{learner, req}
	}
}

// A Check sets a copy beside its original at one point, as core.Copy describes it.
type Check struct{ Predicted, Original, Error float64 }

// Check asks a copy's original for its value at x. It returns nil for a model that is no copy.
func (m *Model) Check(ctx context.Context, x []float64) (*Check, error) {
	if m.origin == nil {
		return nil, nil
	}
	learner, req := m.origin.learner, m.origin.request
	req.Probes = sdk.MatrixOf(m.Table.Transforms.To(x))
	models, err := learner.Fit(ctx, req)
	if err != nil {
		return nil, err
	}
	i := slices.IndexFunc(models, func(again sdk.Model) bool { return again.Degree == m.Degree && again.Copy != nil })
	if i < 0 {
		return nil, learner.Blame("Fit", errors.New("it gave a copy, but none when it got the same request with a probe"))
	}
	mean := m.Mean.Eval(req.Probes.Data)
	size := (m.Link().From(mean+m.Copy.Error) - m.Link().From(mean-m.Copy.Error)) / 2
	return &Check{Predicted: m.Natural(mean), Original: m.Natural(models[i].Copy.Values[0]), Error: size}, nil
}

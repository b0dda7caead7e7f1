// Package probe asks a run's learner, region and auditor about given points, as
// if a search had arrived at each. Package bench scores the replies on rows that
// the run did not get.
package probe

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/dcl-project/dcl/core/internal/audit"
	"github.com/dcl-project/dcl/core/internal/constraint"
	"github.com/dcl-project/dcl/core/internal/dataset"
	"github.com/dcl-project/dcl/core/internal/subproblem"
	"github.com/dcl-project/dcl/core/internal/surrogate"
)

// Open is set by package core, which so need not export it. Its type is
//
//	func(context.Context, *problem.Problem, core.Components, core.Settings) (*Probe, error)
var Open any

// Level is the share of new measurements that an interval should hold. It is the
// same for every run, whatever its confidence, so that intervals can be compared.
// A few dozen rows can check 90%, and could not check 99%.
const Level = 0.9

// A Probe holds the parts of one run. It is not safe for concurrent use.
type Probe struct {
	Domain    subproblem.Domain
	Around    func(center []float64) *dataset.Neighbourhood
	Selection surrogate.Selection
	Trainer   *surrogate.Trainer
	Region    subproblem.Region
	// Auditor is nil if the run has no audit.
	Auditor *audit.Auditor
	Rand    *rand.Rand

	// models and finding are the latest, and warm the next fits.
	models  []*surrogate.Model
	finding *audit.Finding
}

// A Reply is what a run makes of a point.
type Reply struct {
	// Measurements has the local model's interval for one new measurement of each outcome.
	Measurements []constraint.Estimate
	// Admitted reports that the point is in the region built around it.
	Admitted bool
	// Supported reports that, besides, the local models with their margins and
	// the audit, if there is one, accept the constraints on outcomes there.
	Supported bool
}

// At judges x.
func (p *Probe) At(ctx context.Context, x []float64) (reply Reply, err error) {
	if err := p.learn(ctx, x); err != nil {
		return reply, err
	}
	for _, model := range p.models {
		reply.Measurements = append(reply.Measurements, measurement(model, x))
	}
	region, err := p.Region.Build(ctx, p.Domain.Table, x, surrogate.Samples(p.models), p.Rand.Uint64())
	if err != nil {
		return reply, err
	}
	relaxation := subproblem.Relaxation{Start: x, Models: p.models, Region: region, Added: make([][2]float64, len(p.models))}
	reply.Admitted = relaxation.InRegion(x)

	goals, point := p.Domain.Goals, constraint.Point{X: x}
	local, _ := relaxation.Estimates(x)
	reply.Supported = reply.Admitted && goals.Evaluate(point, local).Accepted()
	if !reply.Supported || p.Auditor == nil || len(goals.Learned) == 0 {
		return reply, nil
	}
	if p.finding, err = p.Auditor.At(ctx, x, p.models, p.finding); err != nil {
		return reply, err
	}
	reply.Supported = goals.Judge(point, p.finding.Estimates(x, 0)).Accepted() && p.finding.Outside(x) == ""
	return reply, nil
}

// learn fits the local models around x. A model that must take all rows alike is fitted once.
func (p *Probe) learn(ctx context.Context, x []float64) (err error) {
	t, near := p.Domain.Table, p.Around(x)
	if p.models != nil && p.Selection.Ladder.First >= t.Size() && !slices.ContainsFunc(p.models, func(m *surrogate.Model) bool { return m.Sample.Weights != nil }) {
		return nil
	}
	p.models, err = p.Selection.SelectAll(ctx, p.Trainer, near, p.models, p.Rand)
	return err
}

// measurement returns a model's interval for a new measurement at x. A spread
// leaves the noise out, and a margin from held-out residuals already has it.
func measurement(m *surrogate.Model, x []float64) constraint.Estimate {
	margin := surrogate.Quantile{}.Margin(m, (1-Level)/2)
	margins := [2]float64{margin.Width, margin.Width}
	if m.Spread != nil {
		for end, spread := range m.Spreads(x) {
			margins[end] = margin.Factor * math.Hypot(spread, m.Noise)
		}
	}
	return m.Estimate(m.Within(x, margins))
}

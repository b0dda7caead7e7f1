package core

import (
	"context"
	"slices"

	"github.com/dcl-project/dcl/core/internal/audit"
	"github.com/dcl-project/dcl/core/internal/component"
	"github.com/dcl-project/dcl/core/internal/price"
	"github.com/dcl-project/dcl/internal/progress"
	"github.com/dcl-project/dcl/sdk"
)

// priced reports whether the run says what holds its answer back. The paper, which checks no auditor, does not.
func (r *run) priced() bool { return r.tradeOff == nil && r.method.rules.audit.Check }

// solvesOn reports whether prices may use an audit's own models, which judge each step in the
// end. The search's may be too coarse for a small step, as a tree is. With integers, a smooth model is too slow.
func (r *run) solvesOn(f *audit.Finding) bool {
	m := r.method
	return f != nil && f.Models[0].Table == m.table &&
		(m.solver.Finite != nil || !slices.Contains(m.domain.Features(), sdk.FeatureInteger)) &&
		component.Accepts(r.components.solver.Info, "", r.components.auditor.Info.Features) == nil
}

// price adds the prices to a finished result. It changes nothing else: an
// error only ends the list, and the solver has a seed of its own.
func (r *run) price(ctx context.Context) {
	m, answer := r.method, r.candidates.Best()
	if !r.priced() || r.settings.SkipPrices || !r.result.Answered() || r.expired(ctx) != nil {
		return
	}
	progress.Reportf(ctx, "finding what holds the answer back")
	pricer := price.Pricer{
		Solver: m.solver.Nearby(), Enumerate: r.settings.Enumerate, Answer: answer, Pool: r.candidates,
		Confidence: r.settings.Confidence, Workers: r.settings.workers(),
	}
	if near := r.atHand(answer.Point.X); near != nil {
		relaxation := near.Step.Relaxation
		if pricer.Models = &relaxation; r.solvesOn(answer.Finding) {
			relaxation.Models, relaxation.Added = answer.Finding.Models, make([][2]float64, m.table.Outcomes())
		}
	}
	prices, err := pricer.List(ctx)
	if err == nil {
		r.result.Prices = []Price{}
	} else if r.expired(ctx) == nil {
		r.warn("the answer stands, but what holds it back could not all be worked out: " + err.Error())
	}
	for _, p := range prices {
		entry := Price{Kind: p.Kind, Name: p.Name, Words: p.Words}
		if p.Step != nil {
			if entry.Step = (&PriceStep{From: p.Step.From, To: p.Step.To}); p.Step.X != nil {
				entry.Step.Cost, entry.Step.X = &p.Step.Cost, m.table.Decode(p.Step.X)
			}
		}
		r.result.Prices = append(r.result.Prices, entry)
	}
}

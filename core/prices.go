package core

import (
	"context"

	"github.com/dcl-project/dcl/core/internal/price"
)

// priced reports whether the run says what holds its answer back. The paper, which checks no auditor, does not.
func (r *run) priced() bool { return r.tradeOff == nil && r.method.rules.audit.Check }

// price adds the prices to a finished result. It changes nothing else: an
// error only ends the list, and the solver has a seed of its own.
func (r *run) price(ctx context.Context) {
	m, answer := r.method, r.candidates.Best()
	if !r.priced() || !r.result.Answered() || r.expired(ctx) != nil {
		return
	}
	pricer := price.Pricer{Solver: m.quickSolver(), Enumerate: r.settings.Enumerate, Answer: answer, Pool: r.candidates, Confidence: r.settings.Confidence}
	if near := r.atHand(answer.Point.X); near != nil {
		pricer.Models = &near.Step.Relaxation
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

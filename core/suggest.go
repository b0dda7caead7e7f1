package core

import (
	"context"
	"slices"

	"github.com/dcl-project/dcl/core/internal/acquire"
	"github.com/dcl-project/dcl/core/problem"
	"github.com/dcl-project/dcl/internal/fault"
	"github.com/dcl-project/dcl/internal/progress"
)

const (
	// mostSuggestions keeps a batch small. Later experiments should learn from earlier ones.
	mostSuggestions = 100
	// An interval whose ends have more than drawRisk is too short to tell a deviation from.
	drawRisk = 0.15
)

// A Suggestion is an experiment that is worth making, judged as by [Evaluate].
type Suggestion struct {
	Evaluation
	// Probability is that of meeting the learned constraints, in the sense of [Settings.Assure].
	Probability float64 `json:"probability"`
}

// Suggest solves a problem, and returns the result with up to count experiments, the most valuable
// first. They meet the known constraints, lie apart, and are chosen to improve on the answer or to
// settle an uncertain one. There are fewer only if no more designs were found. The result has no prices.
func Suggest(ctx context.Context, p *problem.Problem, c Components, s Settings, count int) ([]Suggestion, *Result, error) {
	if count < 1 || count > mostSuggestions {
		return nil, nil, fault.Inputf("count cannot be %d; give a whole number from 1 to %d", count, mostSuggestions)
	}
	if err := s.needAudit(); err != nil {
		return nil, nil, err
	}
	s.SkipPrices = true
	result, m, err := solve(ctx, p, c, s)
	if err != nil {
		return nil, result, err
	}
	progress.Reportf(ctx, "choosing experiments")
	suggestions, err := m.suggest(ctx, result, count)
	return suggestions, result, err
}

func (m *method) suggest(ctx context.Context, result *Result, count int) ([]Suggestion, error) {
	a, err := m.appraiser(ctx)
	if err != nil {
		return nil, err
	}
	planner := acquire.Planner{
		Domain: m.domain, Auditor: m.judge.Auditor, Coverage: a.Coverage, Finite: m.solver.Finite, Ranking: m.ranking(), Rand: m.stream(streamSuggest),
		Explorer: acquire.Explorer{Around: m.around, Selection: m.rules.selection, Trainer: m.trainer, Region: m.region, Solver: m.solver},
	}
	own := a.Auditor
	if m.ownRisk() > drawRisk {
		own = m.auditor(drawRisk)
		planner.Auditor = own
	}
	batch, err := planner.Batch(ctx, m.known(result), count)
	if err != nil {
		return nil, err
	}
	designs := make([]map[string]any, len(batch))
	for i, x := range batch {
		designs[i] = m.table.Decode(x)
	}
	judged, err := m.evaluate(ctx, a, designs)
	if err != nil {
		return nil, err
	}
	probabilities, err := planner.Probabilities(ctx, own, batch)
	if err != nil {
		return nil, err
	}
	suggestions := make([]Suggestion, len(batch))
	for i := range batch {
		suggestions[i] = Suggestion{judged[i], probabilities[i]}
	}
	return suggestions, nil
}

// known gathers the points of a result.
func (m *method) known(r *Result) (k acquire.Known) {
	visit := func(point map[string]any) []float64 {
		x, _ := problem.Encode(m.table.Problem.Variables, point) // The same variables decoded it.
		k.Visited = append(k.Visited, x)
		return x
	}
	if r.Solution != nil {
		k.Best, k.Uncertain = visit(r.Solution.X), r.Solution.Verdict == Uncertain
		for _, s := range slices.Concat([]Solution{*r.Solution}, r.Front, r.Alternatives) {
			if x := visit(s.X); s.Verdict == Supported {
				k.Supported = append(k.Supported, x)
			}
		}
	}
	for _, iteration := range r.Iterations {
		visit(iteration.X)
	}
	return k
}

package core

import (
	"math"
	"slices"

	"github.com/dcl-project/dcl/core/internal/candidate"
	"github.com/dcl-project/dcl/core/internal/explain"
	"github.com/dcl-project/dcl/core/problem"
	"github.com/dcl-project/dcl/sdk"
)

const (
	// nearestShown is how many measured rows stand beside an answer.
	nearestShown = 3
	// attractionBand is how far from the answer's objective, in deviations of
	// the objective over the table, an iterate still belongs with it.
	attractionBand = 0.25
)

// conclude writes the answer and the description of the run into the result.
func (r *run) conclude() {
	m, result := r.method, r.result
	result.Problem, result.Data = summary(m), Data{Rows: m.table.Measured.X.Rows, Checksum: m.table.Measured.Checksum}
	result.Components, result.Suspect = map[string]Component{}, suspects(m)
	r.components.each(m.table.Problem.Outcomes, func(role string, info sdk.Info, options sdk.Options) {
		result.Components[role] = Component{Name: info.Name, Version: info.Version, Options: options}
	})
	for _, s := range r.starts {
		result.Starts = append(result.Starts, s.record)
	}
	stale := m.judge.Withdraw(r.candidates)
	if r.tradeOff != nil {
		compromise := r.concludeFront()
		result.BestRow = r.tradeOff.bestCompromise(compromise, r.candidates.Best())
	} else {
		result.BestRow = bestRow(m, r.candidates.Best())
	}
	best := r.candidates.Best()
	if best == nil {
		if result.Stop == StopInaccurate {
			result.Diagnosis = append(result.Diagnosis, "the first local model's test error is above model-tol; raise it, or try another learner")
		}
		return
	}
	result.Solution, result.Calibration = r.solution(best), calibration(m, best)
	r.warn(explain.Copies(m.table, m.goals, best.Point, best.Copies)...)
	switch {
	case best.Point.Accepted():
		if r.settings.Alternatives > 0 {
			r.concludeAlternatives(best)
		}
		if r.tradeOff == nil {
			result.Attraction = attraction(m, r.ownCandidates(best), best)
		}
		if m.rules.audit.Check {
			r.warn(explain.Gap(m.table, best.Point.X)...)
		}
	case slices.Contains(stale, best):
		result.Diagnosis = append(result.Diagnosis, "the run ended before this point was audited on the rows that came last; run it again")
	default:
		result.Diagnosis = append(result.Diagnosis, explain.Misses(m.table, m.goals, best.Point, m.rules.audited)...)
		if best.Finding != nil {
			result.Diagnosis = append(result.Diagnosis, explain.Doubts(m.goals, best.Point, best.Finding, m.sheet)...)
		}
	}
}

func solution(m *method, c *candidate.Candidate) *Solution {
	t, p := m.table, c.Point
	solution := &Solution{
		X: t.Decode(p.X), Objective: p.Objective, Verdict: Verdict(p.Verdict), Outcomes: byOutcome(m, p.Estimates),
		Slack: p.Slack, Source: string(c.Source), Models: map[string]string{},
	}
	if c.Step != nil {
		solution.Iteration = &c.Step.Position
	}
	for j, model := range c.Models() {
		name := t.Problem.Outcomes[j].Name
		if solution.Models[name] = explain.Model(model, p.X); c.Copies != nil && c.Copies[j] != nil {
			solution.Copies = append(solution.Copies, Copy{name, c.Copies[j].Predicted, c.Copies[j].Original, c.Copies[j].Error})
		}
	}
	for _, neighbour := range t.Index.Nearest(t.Transforms.To(p.X), min(nearestShown, t.Size())) {
		solution.Nearest = append(solution.Nearest, measuredRow(t, neighbour))
	}
	return solution
}

// ownCandidates leaves out those of the search for alternatives, unless that found the answer.
func (r *run) ownCandidates(answer *candidate.Candidate) candidate.Pool {
	if len(r.chosen) > 0 && r.chosen[0] == answer {
		return r.candidates[:r.searched]
	}
	return r.candidates
}

// attraction gathers the accepted iterates that are nearly as good as the best.
func attraction(m *method, all candidate.Pool, best *candidate.Candidate) *Attraction {
	band := attractionBand * m.goals.ObjectiveScale
	a := &Attraction{Objective: emptyRange(), X: map[string]Range{}, Categories: map[string][]string{}}
	var points []map[string]any
	for _, c := range all {
		if c.Step != nil && c.Point.Accepted() && c.Point.Score <= best.Point.Score+band {
			a.Iterations, points = append(a.Iterations, c.Step.Position), append(points, m.table.Decode(c.Point.X))
			a.Objective = a.Objective.with(c.Point.Objective)
		}
	}
	if len(points) == 0 {
		return nil
	}
	for _, v := range m.table.Problem.Variables {
		numbers, categories := emptyRange(), []string{}
		for _, point := range points {
			switch value := point[v.Name].(type) {
			case float64:
				numbers = numbers.with(value)
			case string:
				categories = append(categories, value)
			}
		}
		if slices.Sort(categories); v.Type == problem.Categorical {
			a.Categories[v.Name] = slices.Compact(categories)
		} else {
			a.X[v.Name] = numbers
		}
	}
	return a
}

func emptyRange() Range { return Range{math.Inf(1), math.Inf(-1)} }

func (r Range) with(v float64) Range { return Range{min(r.Min, v), max(r.Max, v)} }

func summary(m *method) Summary {
	p := m.table.Problem
	s := Summary{Name: p.Name, Variables: slices.Clone(p.Variables), Outcomes: p.Outcomes, Maximize: p.Maximize, Constraints: []string{}, Thresholds: map[string][]float64{}}
	for k, v := range s.Variables {
		if m.table.Transform(v.Input).Log {
			s.Variables[k].Scale = problem.Log
		}
	}
	for _, o := range p.Objectives {
		s.Objectives = append(s.Objectives, problem.Objective{Formula: o.Formula, Maximize: o.Maximize})
	}
	for _, c := range p.Constraints {
		s.Constraints = append(s.Constraints, c.Name)
	}
	for j, thresholds := range m.goals.Thresholds(m.table.Inputs()) {
		if thresholds != nil {
			s.Thresholds[p.Outcomes[j].Name] = thresholds
		}
	}
	return s
}

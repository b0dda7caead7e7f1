package core

import (
	"fmt"
	"math"
	"slices"

	"github.com/dcl-project/dcl/core/problem"
)

const (
	// nearestShown is how many measured rows stand beside an answer.
	nearestShown = 3
	// attractionBand is how far from the answer's objective, in deviations of
	// the objective over the table, an iterate still belongs with it.
	attractionBand = 0.25
)

func (r *run) best() *candidate {
	if len(r.candidates) == 0 {
		return nil
	}
	return slices.MinFunc(r.candidates, compareCandidates)
}

// conclude writes the answer and the description of the run into the result.
func (r *run) conclude() {
	result := r.result
	result.Problem, result.Data = r.summary(), Data{Rows: r.size(), Checksum: r.Data.Checksum}
	result.Components = map[string]Component{"learner": r.learner.record(), "region": r.region.record(), "solver": r.solver.record()}
	if r.settings.audited() {
		result.Components["auditor"] = r.auditor.record()
	}
	for _, s := range r.starts {
		result.Starts = append(result.Starts, s.Start)
	}
	best := r.best()
	if best == nil {
		if result.Stop == StopInaccurate {
			result.Diagnosis = append(result.Diagnosis, "the first local model's test error is above model-tol; raise it, or try another learner")
		}
		return
	}
	result.Solution = r.solution(best)
	if best.accepted() {
		result.Attraction = r.attraction(best)
	} else {
		result.Diagnosis = append(result.Diagnosis, r.nearMiss(best)...)
	}
}

func (r *run) solution(c *candidate) *Solution {
	solution := &Solution{
		X: r.decode(c.x), Objective: c.objective, Verdict: c.verdict, Outcomes: r.byOutcome(c.estimates),
		Slack: c.slack, Source: c.source, Models: map[string]string{},
	}
	models := c.auditors
	if iterate := c.iterate(); iterate != nil {
		models, solution.Iteration = iterate.step.models, &iterate.position
	}
	for j, model := range models {
		solution.Models[r.Outcomes[j].Name] = r.explain(model, c.x)
	}
	for _, neighbour := range r.index.Nearest(c.x, nearestShown) {
		row := Row{Line: r.Data.Lines[neighbour.Row], Distance: neighbour.Distance, X: r.decode(r.Data.X.Row(neighbour.Row)), Outcomes: map[string]float64{}}
		for j, outcome := range r.Outcomes {
			row.Outcomes[outcome.Name] = r.Data.Y.At(neighbour.Row, j)
		}
		solution.Nearest = append(solution.Nearest, row)
	}
	return solution
}

func (t *table) byOutcome(estimates []Estimate) map[string]Estimate {
	named := make(map[string]Estimate, len(estimates))
	for j, e := range estimates {
		named[t.Outcomes[j].Name] = e
	}
	return named
}

// attraction gathers the accepted iterates that are nearly as good as the best.
func (r *run) attraction(best *candidate) *Attraction {
	band := attractionBand * r.objectiveScale
	a := &Attraction{Objective: emptyRange(), X: map[string]Range{}, Categories: map[string][]string{}}
	var points []map[string]any
	for _, c := range r.candidates {
		if iterate := c.iterate(); iterate != nil && c.accepted() && c.score <= best.score+band {
			a.Iterations, points = append(a.Iterations, iterate.position), append(points, r.decode(c.x))
			a.Objective = a.Objective.with(c.objective)
		}
	}
	if len(points) == 0 {
		return nil
	}
	for _, v := range r.Variables {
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

// nearMiss says how near the best candidate, and the data, come to each learned
// constraint that is missed.
func (r *run) nearMiss(best *candidate) []string {
	var lines []string
	for i := range r.learned {
		q := &r.learned[i]
		miss := q.miss(best.x, best.estimates)
		if miss == 0 {
			continue
		}
		meeting, nearestRow, nearestGap := 0, -1, math.Inf(1)
		for row := range r.size() {
			value := q.Expr.Eval(r.point(row))
			if gap := max(q.Lower-value, value-q.Upper); gap <= 0 {
				meeting++
			} else if gap < nearestGap {
				nearestRow, nearestGap = row, gap
			}
		}
		line := fmt.Sprintf("%q: the best point misses it by %.4g", q.Name, miss)
		if r.settings.audited() {
			line += " at this confidence"
		}
		if meeting == 0 && nearestRow >= 0 {
			line += fmt.Sprintf("; no measured row meets it, and the nearest (line %d) misses it by %.4g", r.Data.Lines[nearestRow], nearestGap)
		} else {
			line += fmt.Sprintf("; %d of %d measured rows meet it", meeting, r.size())
		}
		lines = append(lines, line)
	}
	return lines
}

func (r *run) summary() Summary {
	s := Summary{Name: r.Name, Variables: r.Variables, Outcomes: r.Outcomes, Maximize: r.Maximize, Constraints: []string{}, Thresholds: map[string][]float64{}}
	for _, c := range r.Constraints {
		s.Constraints = append(s.Constraints, c.Name)
	}
	for _, q := range r.learned {
		slope, offset, linear := q.Expr.Linear(r.inputs + r.outcomes)
		used := q.Expr.Variables()
		if !linear || len(used) != 1 || slope[used[0]] == 0 {
			continue
		}
		name := r.Outcomes[used[0]-r.inputs].Name
		for _, bound := range slices.Compact([]float64{q.Lower, q.Upper}) {
			if finite(bound) {
				s.Thresholds[name] = append(s.Thresholds[name], (bound-offset)/slope[used[0]])
			}
		}
	}
	return s
}

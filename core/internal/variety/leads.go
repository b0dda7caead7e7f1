package variety

import (
	"context"
	"slices"

	"github.com/dcl-project/dcl/core/internal/candidate"
	"github.com/dcl-project/dcl/core/internal/constraint"
	"github.com/dcl-project/dcl/core/internal/stopping"
	"github.com/dcl-project/dcl/core/internal/subproblem"
)

// mostSplits limits the solves behind one call of [Leads.Take]. A split solves up to two subproblems for each variable.
const mostSplits = 6

// Leads finds the next best designs on models that searches have fitted already. It
// is Lawler's procedure for the k best solutions: a box whose best design is like a
// chosen one is split around that design, and each part is solved.
type Leads struct {
	Space   *Space
	Solver  *subproblem.Solver
	sources []*candidate.Candidate
	open    []*Lead
}

// A Lead is the best design in a box, by the models of an earlier candidate.
type Lead struct {
	Point constraint.Point
	From  *candidate.Candidate
	box   []side
	taken bool
}

// Covers reports whether x lies well within the rows of models that are open.
func (l *Leads) Covers(x []float64) bool {
	return slices.ContainsFunc(l.sources, func(c *candidate.Candidate) bool { return stopping.Covers(c.Models(), x) })
}

// Add opens the models of an iterate, unless others cover it.
func (l *Leads) Add(c *candidate.Candidate) {
	if !slices.Contains(l.sources, c) && !l.Covers(c.Point.X) {
		l.sources, l.open = append(l.sources, c), append(l.open, &Lead{Point: c.Point, From: c, taken: true})
	}
}

// Take returns up to count of the best leads that differ from the chosen designs and
// from each other, and that promise to beat a rival, which may be nil. It gives none twice.
func (l *Leads) Take(ctx context.Context, chosen [][]float64, rival *candidate.Candidate, count int) (taken []*Lead, err error) {
	var points [][]float64
	for i, splits := 0, 0; i < len(l.open) && len(taken) < count; i++ {
		slices.SortStableFunc(l.open[i:], func(a, b *Lead) int { return constraint.Compare(a.Point, b.Point) })
		lead := l.open[i]
		switch k := l.Space.alike(lead.Point.X, chosen); {
		case rival != nil && constraint.Compare(lead.Point, rival.Point) >= 0:
			return taken, nil
		case k >= 0 && splits < mostSplits && len(taken) == 0:
			l.open, i, splits = slices.Delete(l.open, i, i+1), i-1, splits+1
			if err := l.split(ctx, lead, chosen[k]); err != nil {
				return nil, err
			}
		case k < 0 && !lead.taken && l.Space.Differs(lead.Point.X, points...):
			lead.taken, taken, points = true, append(taken, lead), append(points, lead.Point.X)
		}
	}
	return taken, nil
}

func (l *Leads) split(ctx context.Context, lead *Lead, chosen []float64) error {
	relaxation := lead.From.Step.Relaxation
	relaxation.Start = lead.Point.X
	for _, box := range l.Space.split(lead.box, chosen) {
		solver := *l.Solver
		solver.Domain.Goals = l.Space.within(solver.Domain.Goals, box)
		solution, err := solver.Solve(ctx, solver.Domain.Relax(relaxation), solver.Seed)
		if err != nil {
			return err
		} else if solution.X == nil {
			continue
		}
		point := candidate.Trial(solver.Domain, candidate.Step{Relaxation: relaxation, Solution: solution}).Point
		if lead.From.Finding != nil { // It is then ranked as cautiously as its rivals.
			point = solver.Domain.Goals.Judge(point, point.Estimates)
		}
		l.open = append(l.open, &Lead{Point: point, From: lead.From, box: box})
	}
	return nil
}

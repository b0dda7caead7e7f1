package candidate

import (
	"context"

	"github.com/dcl-project/dcl/core/internal/audit"
	"github.com/dcl-project/dcl/core/internal/constraint"
	"github.com/dcl-project/dcl/core/internal/surrogate"
)

// History is what an acceptance rule knows of a search.
type History struct {
	// Added is as in [subproblem.Relaxation]. A rule may change its numbers.
	Added [][2]float64
	// Finding is the audit of the last iterate, and Best the best so far. Either may be nil.
	Finding *audit.Finding
	Best    *constraint.Point
}

// An Acceptance rule says where a search moves to.
type Acceptance interface {
	// Next judges a trial point, and returns it or another candidate.
	Next(ctx context.Context, j Judge, trial *Candidate, h History) (*Candidate, error)
}

// Trusting is the paper's rule: move to the trial point, and believe the local models.
type Trusting struct{}

// Next implements [Acceptance].
func (Trusting) Next(_ context.Context, _ Judge, trial *Candidate, _ History) (*Candidate, error) {
	return trial, nil
}

// Auditing audits the trial point, and adjusts the search's margins by the result.
type Auditing struct {
	// BacktrackRows is how many local rows a failed iterate may be pulled back
	// towards. Zero turns backtracking off.
	BacktrackRows int
}

// Next implements [Acceptance].
func (a Auditing) Next(ctx context.Context, j Judge, trial *Candidate, h History) (*Candidate, error) {
	step, models := trial.Step, trial.Step.Relaxation.Models
	if err := j.audit(ctx, trial, step, h.Finding); err != nil {
		return nil, err
	}
	tighten(h.Added, models, trial.Finding, trial.Point.X)
	if trial.Point.Accepted() || a.BacktrackRows == 0 {
		return trial, nil
	}
	rows := surrogate.Smallest(models).Rows
	search := lineSearch{
		domain: j.Domain, rows: rows[:min(len(rows), a.BacktrackRows)], best: h.Best,
		screen:   func(x []float64) constraint.Point { return j.read(constraint.Point{X: x}, trial.Finding, cushion) },
		inRegion: step.Relaxation.InRegion,
	}
	found := search.backtrack(trial.Point)
	if found == nil {
		return trial, nil
	}
	rounded := j.Domain.Round(found.X, models, func(x []float64) float64 { return search.screen(x).Shortfall })
	back := &Candidate{Source: Backtrack, Point: search.screen(rounded), Step: step}
	if err := j.audit(ctx, back, step, trial.Finding); err != nil {
		return nil, err
	}
	if step.Backtracked = back; back.Point.Accepted() {
		return back, nil
	}
	return trial, nil
}

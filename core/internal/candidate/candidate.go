// Package candidate holds the points that could be a run's answer, and the
// rules by which a point becomes one.
package candidate

import (
	"slices"

	"github.com/dcl-project/dcl/core/internal/audit"
	"github.com/dcl-project/dcl/core/internal/constraint"
	"github.com/dcl-project/dcl/core/internal/dataset"
	"github.com/dcl-project/dcl/core/internal/subproblem"
	"github.com/dcl-project/dcl/core/internal/surrogate"
	"github.com/dcl-project/dcl/sdk"
)

// A Source says where a candidate came from.
type Source string

// The sources.
const (
	Iterate   Source = "iterate"
	Backtrack Source = "backtrack"
	Row       Source = "row"
	Start     Source = "start"
)

// A Candidate is a point that meets the known constraints.
type Candidate struct {
	Source Source
	// Point is judged by the Finding or, if that is nil, by the local models.
	Point   constraint.Point
	Finding *audit.Finding
	// Step is nil unless the candidate is an iterate or was backtracked from one.
	Step *Step
	// Copies is nil until [Judge.CheckCopies] sets it, with nil for each of the Models that is no copy.
	Copies []*surrogate.Check
}

// Models returns those that chose the candidate: the search's, or else the audit's.
func (c *Candidate) Models() []*surrogate.Model {
	if c.Step != nil {
		return c.Step.Relaxation.Models
	}
	return c.Finding.Models
}

// A Step is one solved subproblem, with all that went into it.
type Step struct {
	Center     []float64
	Relaxation subproblem.Relaxation
	Subproblem *sdk.Subproblem
	Solution   sdk.Solution
	// Local is the solver's point as the local models see it, with their Margins there.
	Local   constraint.Point
	Margins [][2]float64
	// Backtracked is the point that a failed iterate was pulled back to, or nil.
	Backtracked *Candidate
	// Position is the step's among all those of a run.
	Position int
}

// Trial returns a solved step's point, rounded and judged by the local models.
func Trial(d subproblem.Domain, s Step) *Candidate {
	x := d.Round(d.Design(s.Solution.X), s.Relaxation.Models, func(x []float64) float64 {
		estimates, _ := s.Relaxation.Estimates(x)
		return d.Goals.Evaluate(constraint.Point{X: x}, estimates).Shortfall
	})
	estimates, margins := s.Relaxation.Estimates(x)
	s.Local, s.Margins = d.Goals.Evaluate(constraint.Point{X: x}, estimates), margins
	return &Candidate{Source: Iterate, Point: s.Local, Step: &s}
}

// A Pool lists the candidates of a run, in the order that they were found.
type Pool []*Candidate

// Best returns nil if the pool is empty.
func (p Pool) Best() *Candidate {
	if len(p) == 0 {
		return nil
	}
	return slices.MinFunc(p, func(a, b *Candidate) int { return constraint.Compare(a.Point, b.Point) })
}

// Iterates returns the candidates that a solver gave.
func (p Pool) Iterates() Pool {
	return slices.DeleteFunc(slices.Clone(p), func(c *Candidate) bool { return c.Source != Iterate })
}

// Nearest returns nil if the pool is empty.
func (p Pool) Nearest(t *dataset.Table, x []float64) (found *Candidate) {
	for _, c := range p {
		if found == nil || t.Distance(x, c.Point.X) < t.Distance(x, found.Point.X) {
			found = c
		}
	}
	return found
}

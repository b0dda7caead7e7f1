// Package stopping keeps the path of one search, and holds the rules that end it.
package stopping

import (
	"math"
	"slices"

	"github.com/dcl-project/dcl/core/internal/constraint"
	"github.com/dcl-project/dcl/core/internal/dataset"
	"github.com/dcl-project/dcl/core/internal/surrogate"
)

// shortfallRatio is how far a shortfall must fall to count as progress.
const shortfallRatio = 0.9

// An Iterate is a point that a search moved to.
type Iterate struct {
	constraint.Point
	// Relaxed reports that its subproblem needed slack.
	Relaxed bool
	// Tightened reports that it failed an audit, so that the next subproblem
	// differs even from the same point.
	Tightened bool
}

// A Path is the history of one search. The zero value has made no step.
type Path struct {
	// Steps counts all iterates.
	Steps int
	// Iterates lists those that were judged on the present rows, and Best is the best of them.
	Iterates []Iterate
	Best     *constraint.Point
	// Idle counts the iterates since the last that made progress.
	Idle int
}

// Forget drops what was judged on earlier rows.
func (p *Path) Forget() { *p = Path{Steps: p.Steps} }

// Add records an iterate. Until one is accepted, progress is a smaller shortfall
// or a move to a better objective. After that it is a better accepted objective.
//
// A gain counts if it is above a share, tolerance, of the objective or of its
// scale, whichever is less.
func (p *Path) Add(next Iterate, tolerance, scale float64) {
	gains := func(than constraint.Point) bool {
		return next.Score < than.Score-tolerance*min(math.Abs(than.Score), scale)
	}
	var progress bool
	switch {
	case p.Best == nil:
		progress = true
	case p.Best.Accepted():
		progress = next.Accepted() && gains(*p.Best)
	default:
		progress = next.Shortfall < shortfallRatio*p.Best.Shortfall ||
			!next.Relaxed && !slices.ContainsFunc(p.Iterates, func(before Iterate) bool { return !gains(before.Point) })
	}
	if p.Best == nil || constraint.Compare(next.Point, *p.Best) < 0 {
		p.Best = &next.Point
	}
	if p.Idle++; progress {
		p.Idle = 0
	}
	p.Steps, p.Iterates = p.Steps+1, append(p.Iterates, next)
}

// State is what a rule sees, just after a step.
type State struct {
	Table   *dataset.Table
	Goals   *constraint.Goals
	Trainer *surrogate.Trainer
	Path    *Path
	// From is the point that the step began at, and Models are those fitted there.
	From   []float64
	Models []*surrogate.Model
	// Local holds the models' estimates at the iterate. It is nil if they did not choose it.
	Local []constraint.Estimate
	// Stopped reports whether the region ends just beyond the iterate.
	Stopped func() bool
}

func (s State) last() Iterate { return s.Path.Iterates[len(s.Path.Iterates)-1] }

// resting reports an accepted iterate that gained nothing.
func (s State) resting() bool { return s.last().Accepted() && s.Path.Idle > 0 }

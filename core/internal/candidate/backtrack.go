package candidate

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/dcl-project/dcl/core/internal/constraint"
	"github.com/dcl-project/dcl/core/internal/subproblem"
	"github.com/dcl-project/dcl/core/problem"
)

const (
	// anchorsTried is how many safe points a failed iterate is pulled back towards.
	anchorsTried = 6
	// bisections find the last safe point to a thousandth of the way.
	bisections = 10
)

// A lineSearch goes from an iterate that failed its audit back towards safe
// points. A model can point the right way and still go too far, as a tree does
// that promises its leaf's mean in the leaf's cheapest corner.
type lineSearch struct {
	domain subproblem.Domain
	// screen judges a point by the failed audit's models, with a cushion so that
	// its own audit is likely to agree.
	screen func(x []float64) constraint.Point
	// inRegion reports whether a point is in the iterate's trust region.
	inRegion func(x []float64) bool
	// rows lists the local rows. Those that the same audit supports are safe.
	rows []int
	// best is the search's best point so far, or nil. If it is accepted, it is safe.
	best *constraint.Point
}

// backtrack returns a point of the region that is likely to pass an audit of its
// own, or nil if there is none that would improve on the best.
func (s lineSearch) backtrack(failed constraint.Point) (found *constraint.Point) {
	best := s.best
	if best != nil && best.Accepted() && failed.Score >= best.Score {
		return nil
	}
	for _, anchor := range s.anchors(failed.X) {
		p, _ := Bisect(s.domain, anchor, failed.X, bisections, func(x []float64) (constraint.Point, bool) {
			p := s.screen(x)
			return p, p.Accepted()
		})
		if (best == nil || constraint.Compare(p, *best) < 0) && s.domain.Allows(p.X) && s.inRegion(p.X) {
			found, best = &p, &p
		}
	}
	return found
}

// anchors returns the best of the safe points that the failed audit supports.
func (s lineSearch) anchors(failed []float64) (anchors []constraint.Point) {
	goals, counts := s.domain.Goals, len(s.domain.Counted()) > 0
	var points []constraint.Point
	for _, x := range s.safePoints(failed) {
		p := constraint.Point{X: x}
		if !goals.LearnedObjective { // They can be ranked before they are screened, which costs far more.
			p.Score = goals.Sense * goals.Objective.Eval(x)
		}
		points = append(points, p)
	}
	slices.SortStableFunc(points, constraint.Compare)
	for _, p := range points {
		// On the way between two designs, the ingredients of both are used.
		if p = s.screen(p.X); p.Accepted() && (!counts || s.domain.Allows(between(s.domain, p.X, failed, 0.5))) {
			anchors = append(anchors, p)
		}
		if len(anchors) == anchorsTried && !goals.LearnedObjective {
			break
		}
	}
	slices.SortStableFunc(anchors, constraint.Compare)
	return anchors[:min(len(anchors), anchorsTried)]
}

// safePoints lists the best point and the rows that measured feasible, each with
// the failed iterate's context and discrete choices. A variable with a step is no such
// choice: it moves along the way, from one multiple to the next.
func (s lineSearch) safePoints(failed []float64) (points [][]float64) {
	t := s.domain.Table
	if s.best != nil && s.best.Accepted() {
		points = append(points, slices.Clone(s.best.X))
	}
	for _, row := range s.rows {
		if s.domain.Goals.Holds(t.X.Row(row), constraint.Exact(t.Y.Row(row))) {
			points = append(points, slices.Clone(t.X.Row(row)))
		}
	}
	for _, v := range t.Problem.Variables {
		if v.Step > 0 || !v.Context && v.Type == problem.Continuous && len(v.Values) == 0 {
			continue
		}
		for _, x := range points {
			copy(x[v.Input:v.Input+v.Width()], failed[v.Input:])
		}
	}
	return points
}

// Bisect halves the way from a safe point to a failed one some times. It returns the
// last point that the judge passes, and whether that is another than the safe one.
func Bisect(d subproblem.Domain, safe constraint.Point, failed []float64, times int, judge func(x []float64) (constraint.Point, bool)) (last constraint.Point, moved bool) {
	last, passed := safe, 0.0
	for i, stride := 0, 0.5; i < times; i, stride = i+1, stride/2 {
		if p, passes := judge(between(d, safe.X, failed, passed+stride)); passes {
			last, passed = p, passed+stride
		}
	}
	return last, passed > 0
}

// between returns the design at a share of the way from one point to another, on the working scale.
func between(d subproblem.Domain, safe, failed []float64, share float64) []float64 {
	from := d.Table.Transforms.To(safe)
	way := floats.SubTo(make([]float64, len(failed)), d.Table.Transforms.To(failed), from)
	return d.Design(floats.AddScaledTo(make([]float64, len(way)), from, share, way))
}

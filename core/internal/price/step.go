package price

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/dcl-project/dcl/core/internal/candidate"
	"github.com/dcl-project/dcl/core/internal/constraint"
	"github.com/dcl-project/dcl/core/internal/numeric"
	"github.com/dcl-project/dcl/core/internal/subproblem"
	"github.com/dcl-project/dcl/core/internal/surrogate"
	"github.com/dcl-project/dcl/internal/decimal"
	"github.com/dcl-project/dcl/sdk"
)

const (
	// tries is how often a step is solved, each time with what the audit said of the last.
	tries = 3
	// A solve keeps marginCushion of the audit's margin in hand, as a search does, and at least stepCushion of a step.
	marginCushion, stepCushion = 0.05, 0.002
	// The anchors best safe points, among the pool and the near rows, are each moved
	// towards the answer by so many bisections.
	anchors, bisections = 3, 8
	// riskCut is how much of its risk the next confidence leaves: 99% after 95%.
	riskCut = 0.2
)

// stricter prices the first step of a limit that the answer does not meet already.
func (p *Pricer) stricter(ctx context.Context, l limit) (*Step, error) {
	answer := p.Answer.Point
	room := max(l.room(answer.X, answer.Estimates), 0)
	to := decimal.Round(l.bound-l.side*l.step*(math.Floor(room/l.step+tightSteps)+1), exactDigits)
	q := question{Pricer: p, goals: l.moved(p.Solver.Domain.Goals, to), limits: slices.Clone(p.limits)}
	if i := slices.Index(q.limits, l); i >= 0 {
		q.limits[i].bound = to
	}
	return q.answer(ctx, l.bound, to)
}

// surer prices the next confidence.
func (p *Pricer) surer(ctx context.Context) (*Step, error) {
	g := p.Solver.Domain.Goals
	risk := round(riskCut * (1 - p.Confidence))
	q := question{Pricer: p, goals: g, limits: p.limits, risk: g.Risk * risk / (1 - p.Confidence)}
	return q.answer(ctx, p.Confidence, decimal.Round(1-risk, exactDigits))
}

// A question asks for the best design under stricter goals, or at a smaller risk if that is not zero.
type question struct {
	*Pricer
	goals  *constraint.Goals
	limits []limit
	risk   float64
}

// answer sets the best design beside the best that the same means find with no limit
// moved. Otherwise whatever the search left ungained would hide a part of the cost.
func (q question) answer(ctx context.Context, from, to float64) (*Step, error) {
	best, err := q.best(ctx)
	var base *constraint.Point
	if best != nil {
		base, err = q.base()
	}
	if err != nil || best == nil {
		return &Step{From: from, To: to}, err
	}
	return &Step{From: from, To: to, Cost: max(q.goals.Sense*(best.Objective-cmp.Or(base, &q.Answer.Point).Objective), 0), X: best.X}, nil
}

// best returns nil if it finds no design.
func (q question) best(ctx context.Context) (*constraint.Point, error) {
	s := *q.Solver
	var safe []constraint.Point
	last, snug := q.judge(q.Answer.Point.X), false
	failed := []constraint.Point{last}
	for try := 0; try < tries && q.Models != nil; try++ {
		s.Domain.Goals = q.aligned(q.goals, q.limits, last)
		x, err := q.solve(ctx, &s, q.Models.Region)
		if err != nil {
			return nil, err
		} else if x == nil || try > 0 && slices.Equal(x, last.X) {
			break
		}
		if last = q.judge(x); last.Accepted() {
			safe, snug = append(safe, last), slices.ContainsFunc(q.limits, func(l limit) bool { return l.kind == Learned && l.tight(last) })
			break
		}
		failed = append(failed[:1], last)
	}
	s.Domain.Goals = q.goals
	for _, c := range q.Pool {
		if point := c.Point; point.Accepted() {
			if c.Finding != nil {
				point = q.widened(point, c.Finding.Models)
			}
			if q.goals.Holds(point.X, point.Estimates) && s.Domain.Allows(point.X) {
				safe = append(safe, point)
			}
		}
	}
	if !snug && len(q.goals.Learned) > 0 {
		safe = q.between(s.Domain, safe, failed)
	}
	if len(safe) == 0 {
		return nil, nil
	}
	return new(slices.MinFunc(safe, constraint.Compare)), nil
}

// between adds safe rows, and the last safe points on the way to those that failed. A
// tree jumps from leaf to leaf, but the audit can support a design between the two.
func (q question) between(d subproblem.Domain, safe, failed []constraint.Point) []constraint.Point {
	t := d.Table
	passes := func(x []float64) (constraint.Point, bool) {
		point := q.judge(x)
		return point, point.Accepted() && d.Allows(x)
	}
	for _, row := range q.near {
		if x := t.X.Row(row); q.goals.Holds(x, constraint.Exact(t.Y.Row(row))) {
			if point, ok := passes(x); ok {
				safe = append(safe, point)
			}
		}
	}
	slices.SortStableFunc(safe, constraint.Compare)
	for _, anchor := range safe[:min(len(safe), anchors)] {
		for _, target := range failed {
			if !(target.Score < anchor.Score) {
				continue
			}
			if last, moved := candidate.Bisect(d, anchor, target.X, bisections, passes); moved && q.inRegion(last.X) {
				safe = append(safe, q.judge(d.Round(last.X, nil, func(x []float64) float64 { return numeric.Indicator(!q.judge(x).Accepted()) })))
			}
		}
	}
	return safe
}

// judge judges x by the question's goals and risk.
func (q question) judge(x []float64) constraint.Point {
	point := q.read(q.goals, x)
	if f := q.Answer.Finding; f != nil {
		if point = q.widened(point, f.Models); !q.goals.Holds(x, point.Estimates) || f.Outside(x) != "" {
			point.Verdict = constraint.Uncertain
		}
	}
	return point
}

// widened stretches a point's intervals to the question's risk, as the margins of the audit's models grow.
func (q question) widened(p constraint.Point, models []*surrogate.Model) constraint.Point {
	if q.risk == 0 {
		return p
	}
	p.Estimates = slices.Clone(p.Estimates)
	for j, m := range models {
		wider, e := surrogate.Quantile{}.Margin(m, q.risk), &p.Estimates[j]
		ratio, mean := (wider.Factor+wider.Width)/(m.Margin.Factor+m.Margin.Width), m.Link().To(e.Predicted)
		for _, end := range []*float64{&e.Lower, &e.Upper} {
			if ratio > 1 && math.Abs(*end) < constraint.Unbounded {
				*end = m.Natural(mean + ratio*(m.Link().To(*end)-mean))
			}
		}
	}
	return p
}

// read judges x as the answer was judged: by its audit, or else by the models that chose it.
func (p *Pricer) read(g *constraint.Goals, x []float64) constraint.Point {
	if f := p.Answer.Finding; f != nil {
		return g.Judge(constraint.Point{X: x}, f.Estimates(x, 0))
	}
	estimates, _ := p.Answer.Step.Relaxation.Estimates(x)
	return g.Evaluate(constraint.Point{X: x}, estimates)
}

// aligned returns the goals for a solve. Each learned limit is moved by the
// difference, at a point, between the room that the models see and the room that was judged.
func (p *Pricer) aligned(g *constraint.Goals, limits []limit, judged constraint.Point) *constraint.Goals {
	if p.Models == nil {
		return g
	}
	estimates, _ := p.Models.Estimates(judged.X)
	for _, l := range limits {
		if l.kind == Learned {
			cushion := max(marginCushion*l.margin(judged), stepCushion*l.step)
			g = l.moved(g, l.bound-l.side*(l.room(judged.X, estimates)-l.room(judged.X, judged.Estimates)+cushion))
		}
	}
	return g
}

// solve returns the best design in a region by the models at hand, or nil.
func (p *Pricer) solve(ctx context.Context, s *subproblem.Solver, region []sdk.Set) ([]float64, error) {
	relaxation := *p.Models
	relaxation.Start, relaxation.Region = p.Answer.Point.X, region
	solution, err := s.Solve(ctx, s.Domain.Relax(relaxation), s.Seed)
	if err != nil || solution.X == nil {
		return nil, err
	}
	return candidate.Trial(s.Domain, candidate.Step{Relaxation: relaxation, Solution: solution}).Point.X, nil
}

func (p *Pricer) inRegion(x []float64) bool {
	return p.Models != nil && p.Models.InRegion(x)
}

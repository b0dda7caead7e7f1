package core

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/dcl-project/dcl/core/internal/candidate"
	"github.com/dcl-project/dcl/core/internal/component"
	"github.com/dcl-project/dcl/core/internal/front"
	"github.com/dcl-project/dcl/internal/fault"
)

// A tradeOff holds the objectives of a run that has several, and the plan of its front.
type tradeOff struct {
	*front.Objectives
	plan *front.Plan
}

// newTradeOff returns nil for a problem with one objective.
func newTradeOff(m *method) (*tradeOff, error) {
	if len(m.table.Problem.Objectives) < 2 {
		return nil, nil
	}
	if m.settings.Alternatives > 0 {
		return nil, fault.Inputf("%s has several objectives, and its front already offers different designs; drop alternatives, and set front-points", m.table.Problem.Name)
	}
	objectives, err := front.NewObjectives(m.table, m.goals, m.settings.Confidence)
	if err != nil {
		return nil, err
	}
	t := &tradeOff{objectives, front.NewPlan(m.settings.FrontPoints, objectives.Spreads(), m.solver.Finite != nil)}
	return t, component.Accepts(m.solver.Component.Info, "the trade-off", t.aimed(m, t.plan.Ends()[0]).domain.Features())
}

func (t *tradeOff) aimed(m *method, aim front.Aim) *method { return m.with(t.Goals(aim)) }

// share returns the method with one objective's share of the starts.
func (t *tradeOff) share(m *method) *method {
	part, count := *m, len(t.plan.Ends())
	part.rules.starts = (m.rules.starts + count - 1) / count
	part.rules.rowStarts = min(m.rules.rowStarts, part.rules.starts)
	return &part
}

// seekFront searches for the ends of the front, and then for the points between, in waves.
// The first search was for the first objective, so that end needs only a follower.
func (r *run) seekFront(ctx context.Context) error {
	m, t := r.method, r.tradeOff
	defer r.rank(m)
	var wave []*method
	for k, aim := range t.plan.Ends() {
		end := t.aimed(m, aim)
		if wave = append(wave, end); k == 0 {
			r.followAim(end)
		} else {
			r.addStarts(t.share(end))
		}
	}
	for len(wave) > 0 {
		if err := r.pursue(ctx); err != nil {
			return err
		}
		for _, aimed := range wave {
			if err := r.finishAim(ctx, aimed); err != nil {
				return err
			}
		}
		_, designs := t.Designs(r.candidates)
		aims, err := t.plan.Next(designs, t.Sketch(ctx, m.solver.Nearby(), r.candidates, r.settings.workers()))
		if wave = nil; err != nil {
			return err
		}
		for _, aim := range aims {
			wave = append(wave, t.aimed(m, aim))
			r.followAim(wave[len(wave)-1])
		}
	}
	return nil
}

// rank scores all candidates by a method's objective. Their verdicts stay.
func (r *run) rank(m *method) {
	for _, c := range r.candidates {
		c.Point = front.Scored(m.goals, c.Point)
	}
}

// followAim starts from the best that is known for an aim: a candidate, or a measured row.
func (r *run) followAim(m *method) {
	r.rank(m)
	best := r.candidates.Best().Point
	x := best.X
	if rows := m.ranking(); len(rows) > 0 && (!best.Accepted() || rows[0].Shortfall == 0 && rows[0].Score < best.Score) {
		x = m.table.X.Row(rows[0].Row)
	}
	r.follow(m, x, r.atHand(x))
}

// finishAim completes the candidates for an aim, as finish does for the first search.
func (r *run) finishAim(ctx context.Context, m *method) error {
	if r.rank(m); m.rules.rowsCompete {
		// Over a whole front, some row is always lucky. So none gets the benefit of the doubt.
		if err := m.judge.ConsiderRowsAlike(ctx, &r.candidates, m.ranking()); err != nil {
			return err
		}
	}
	return m.judge.CheckCopies(ctx, r.candidates)
}

// concludeFront writes the front, and makes its knee the best candidate. It returns the method that ranks rows as the knee was chosen.
func (r *run) concludeFront() *method {
	m, t, result := r.method, r.tradeOff, r.result
	pool, designs := t.Designs(r.candidates)
	var chosen candidate.Pool
	var points [][]float64
	result.Front = []Solution{}
	for _, i := range t.plan.Choose(designs) {
		chosen, points, result.Front = append(chosen, pool[i]), append(points, designs[i].Predicted), append(result.Front, *r.solution(pool[i]))
	}
	if len(chosen) == 0 {
		return t.aimed(m, t.plan.Ends()[0])
	}
	switch wanted := t.plan.Points(); {
	case len(chosen) == wanted:
	case r.halted:
		result.Notes = append(result.Notes, fmt.Sprintf("The run ended early, with %d of the front's %d points.", len(chosen), wanted))
	case len(chosen) == 1:
		result.Notes = append(result.Notes, "The objectives do not conflict: as far as the data can tell, this one design is the best in each.")
	default:
		result.Notes = append(result.Notes, fmt.Sprintf("Found %d of the %d points: no further design was found that offers another trade-off.", len(chosen), wanted))
	}
	knee, measure := t.plan.Knee(points)
	chosen[knee].Point.Score = math.Inf(-1)
	return t.aimed(m, measure)
}

// solution describes a candidate, with each objective of a trade-off.
func (r *run) solution(c *candidate.Candidate) *Solution {
	s := solution(r.method, c)
	if r.tradeOff != nil {
		s.Objectives = r.tradeOff.Values(c.Point)
	}
	return s
}

// bestCompromise returns the best measured row by a method that has the knee's measure, with its own objectives.
func (t *tradeOff) bestCompromise(m *method, knee *candidate.Candidate) *BestRow {
	best := bestRow(m, knee)
	if row, found := candidate.BestRow(m.domain, m.ranking()); found {
		for _, o := range m.table.Problem.Objectives {
			best.Objectives = append(best.Objectives, o.Expr.Eval(slices.Concat(m.table.X.Row(row.Row), m.table.Measurements(row.Row))))
		}
		best.Objective = best.Objectives[0]
	}
	return best
}

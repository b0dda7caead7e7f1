package core

import (
	"math"
	"slices"

	"github.com/dcl-project/dcl/core/problem"
	"github.com/dcl-project/dcl/internal/fault"
	"github.com/dcl-project/dcl/sdk"
)

// mostUndirected limits the outcomes that one constraint may be non-monotone
// in, since each doubles its corners.
const mostUndirected = 6

// A corner says, for each outcome, which end of its interval to take: −1 the
// lower, +1 the upper, 0 the prediction.
type corner []int

// at returns the inputs followed by the outcomes at the corner.
func (c corner) at(x []float64, estimates []Estimate) []float64 {
	point := slices.Clone(x)
	for j, e := range estimates {
		point = append(point, [3]float64{e.Lower, e.Predicted, e.Upper}[c[j]+1])
	}
	return point
}

// A requirement is a constraint that involves learned outcomes.
type requirement struct {
	problem.Constraint
	// scale is the deviation of the expression over the table.
	scale float64
	cases []worstCase
}

// A worstCase is one side of a requirement at a corner that is bad for it:
// side·(expression − bound) ≤ 0.
type worstCase struct {
	side, bound float64
	corner      corner
}

// excess returns by how much the requirement is missed, in the worst case that
// the intervals allow. It is not positive if the requirement holds.
func (q *requirement) excess(x []float64, estimates []Estimate) float64 {
	worst := math.Inf(-1)
	for _, c := range q.cases {
		excess := c.side * (q.Expr.Eval(c.corner.at(x, estimates)) - c.bound)
		if math.IsNaN(excess) {
			return math.Inf(1)
		}
		worst = max(worst, excess)
	}
	return worst
}

// miss is excess, with what is within a solver's tolerance counted as zero.
func (q *requirement) miss(x []float64, estimates []Estimate) float64 {
	if excess := q.excess(x, estimates); excess > 1e-7*q.scale {
		return excess
	}
	return 0
}

func (q *requirement) equality() bool { return q.Lower == q.Upper }

// exact turns values into estimates without uncertainty.
func exact(values []float64) []Estimate {
	estimates := make([]Estimate, len(values))
	for j, v := range values {
		estimates[j] = Estimate{v, v, v}
	}
	return estimates
}

func predictions(estimates []Estimate) []float64 {
	return make(corner, len(estimates)).at(nil, estimates)
}

// goals is the problem's objective and constraints, sorted by what they need.
type goals struct {
	known   []problem.Constraint
	learned []requirement
	// pessimism is the corner that is bad for the objective.
	pessimism corner
	// ends[j] says whether a requirement rests on the lower and on the upper end
	// of outcome j's interval.
	ends [][2]bool
}

func newGoals(t *table) (goals, error) {
	g := goals{ends: make([][2]bool, t.outcomes)}
	const undefined = "is undefined on the table's rows; check its divisions, roots and logarithms"
	defined := func(e *sdk.Expr) bool {
		return slices.ContainsFunc(t.survey, func(row int) bool { return finite(e.Eval(t.point(row))) })
	}
	if !defined(t.Objective) {
		return g, fault.Inputf("%s: the objective %s", t.Name, undefined)
	}
	g.pessimism, _ = t.directions(t.Objective, t.sense())
	for _, c := range t.Constraints {
		if !defined(c.Expr) {
			return g, fault.Inputf("%s: %q %s", c.Place, c.Name, undefined)
		}
		if !t.usesOutcomes(c.Expr) {
			g.known = append(g.known, c)
			continue
		}
		q := requirement{Constraint: c, scale: positive(deviation(t.values(c.Expr, t.survey)))}
		for _, side := range []worstCase{{side: -1, bound: c.Lower}, {side: 1, bound: c.Upper}} {
			if !finite(side.bound) {
				continue
			}
			worst, undirected := t.directions(c.Expr, side.side)
			if len(undirected) > mostUndirected {
				return g, fault.Inputf("%s: %q both rises and falls with %d outcomes, and the limit is %d; split it into simpler constraints",
					c.Place, c.Name, len(undirected), mostUndirected)
			}
			for _, side.corner = range corners(worst, undirected) {
				q.cases = append(q.cases, side)
				g.markEnds(side.corner)
			}
		}
		g.learned = append(g.learned, q)
	}
	return g, nil
}

func (g *goals) markEnds(c corner) {
	for j, end := range c {
		if end != 0 {
			g.ends[j][(end+1)/2] = true
		}
	}
}

// risks counts the ends of intervals that requirements rest on.
func (g *goals) risks() int {
	count := 0
	for _, ends := range g.ends {
		for _, used := range ends {
			if used {
				count++
			}
		}
	}
	return max(count, 1)
}

// misses sums by how much the intervals miss the requirements: in their own
// units, and in units of their scales.
func (g *goals) misses(x []float64, estimates []Estimate) (slack, shortfall float64) {
	for i := range g.learned {
		miss := min(g.learned[i].miss(x, estimates), 1e300)
		slack += miss
		shortfall += miss / g.learned[i].scale
	}
	return slack, shortfall
}

func (t *table) usesOutcomes(e *sdk.Expr) bool {
	used := e.Variables()
	return len(used) > 0 && used[len(used)-1] >= t.inputs
}

// directions returns the corner at which side·e is greatest, judging by its
// slopes at rows of the table. It lists apart the outcomes with slopes of both
// signs or of neither.
func (t *table) directions(e *sdk.Expr, side float64) (worst corner, undirected []int) {
	worst = make(corner, t.outcomes)
	if !t.usesOutcomes(e) {
		return worst, nil
	}
	rows := t.survey
	if _, _, linear := e.Linear(t.inputs + t.outcomes); linear {
		rows = rows[:1]
	}
	rises, falls := make([]bool, t.outcomes), make([]bool, t.outcomes)
	grad := make([]float64, t.inputs+t.outcomes)
	for _, row := range rows {
		e.Gradient(t.point(row), grad)
		for j, slope := range grad[t.inputs:] {
			rises[j] = rises[j] || side*slope > 0
			falls[j] = falls[j] || side*slope < 0
		}
	}
	for _, v := range e.Variables() {
		switch j := v - t.inputs; {
		case j < 0:
		case rises[j] == falls[j]:
			undirected = append(undirected, j)
		case rises[j]:
			worst[j] = 1
		default:
			worst[j] = -1
		}
	}
	return worst, undirected
}

// corners returns base, and base with each choice of ends for the undirected outcomes.
func corners(base corner, undirected []int) []corner {
	all := []corner{base}
	for choice := 0; len(undirected) > 0 && choice < 1<<len(undirected); choice++ {
		c := slices.Clone(base)
		for bit, j := range undirected {
			c[j] = 2*(choice>>bit&1) - 1
		}
		all = append(all, c)
	}
	return all
}

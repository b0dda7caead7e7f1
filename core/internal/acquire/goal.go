package acquire

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/dcl-project/dcl/core/internal/constraint"
	"github.com/dcl-project/dcl/core/internal/numeric"
	"github.com/dcl-project/dcl/core/problem"
)

const (
	// barRows is the most measured rows that are tried for the bar.
	barRows = 200
	// Of several objectives, a loss is the worst weighted one plus augment times their
	// sum. Each is counted from a point that is beyond the best by utopia times its range.
	augment, utopia = 0.05, 0.1
)

// A goal turns outcomes into one loss. Each draw weighs several objectives in its own
// way, by Chebyshev's rule, so that a batch spreads along their front.
type goal struct {
	*constraint.Goals
	objectives []problem.Objective
	// best and span are each objective's, as one to minimise, and weights those of each draw.
	best, span []float64
	weights    [][]float64
	// bars holds the loss that an experiment must beat in each draw.
	bars []float64
	// screening holds the errors that every design is screened with.
	screening [][]float64
}

// goalOf sets the bar at the best that is in hand. If nothing is, any design that meets the constraints is a gain.
func (p *Planner) goalOf(ctx context.Context, known Known, pool []*design) (*goal, error) {
	t := p.Domain.Table
	g := &goal{Goals: p.Domain.Goals, objectives: t.Problem.Objectives, screening: stratified(t.Outcomes(), screeningDraws, p.Rand)}
	if len(g.objectives) < 2 {
		g.objectives = []problem.Objective{{Expr: t.Problem.Objective, Maximize: t.Problem.Maximize}}
	}
	costs, answers, err := p.inHand(ctx, g, known)
	if err != nil {
		return nil, err
	}
	pick, margin := slices.Min[[]float64], 0.0
	if len(costs) == 0 {
		pick, margin = slices.Max[[]float64], utopia
		for _, d := range pool {
			costs = appendFinite(costs, g.costs(nil, d.predicted()))
		}
	}
	if len(costs) == 0 { // The objective is undefined at every prediction.
		costs = append(costs, make([]float64, len(g.objectives)))
	}
	g.scale(costs, p)
	losses := make([]float64, len(costs))
	for draw := range batchDraws {
		weights := make([]float64, len(g.objectives))
		for k := range weights {
			weights[k] = p.Rand.ExpFloat64()
		}
		floats.Scale(1/numeric.Sum(weights), weights)
		g.weights = append(g.weights, weights)
		for i := range costs {
			losses[i] = g.loss(costs[i], draw)
		}
		// A row that beats the answers is one that the audit doubts, so half of the draws do without the rows.
		if answers > 0 && draw%2 == 0 {
			g.bars = append(g.bars, slices.Min(losses[:answers]))
		} else {
			g.bars = append(g.bars, pick(losses)+margin)
		}
	}
	return g, nil
}

func appendFinite(all [][]float64, costs []float64) [][]float64 {
	if !numeric.Finite(numeric.Sum(costs)) {
		return all
	}
	return append(all, costs)
}

// inHand returns the predicted costs of the designs that an experiment must beat: so many
// supported answers, and then the good measured rows. A prediction takes a row's luck out of it.
// An answer to one learned objective counts only for want of rows, since nobody has measured its gain.
func (p *Planner) inHand(ctx context.Context, g *goal, known Known) (costs [][]float64, answers int, err error) {
	if len(known.Supported) == 0 {
		return nil, 0, nil
	}
	var rows [][]float64
	for _, row := range p.Ranking {
		if row.Outside == 0 && row.Shortfall == 0 {
			rows = append(rows, p.Domain.Table.X.Row(row.Row))
		}
	}
	if len(g.objectives) > 1 { // The ranking knows only the first.
		rows = numeric.Thin(rows, barRows)
	} else {
		rows = rows[:min(len(rows), bestRows)]
	}
	designs, err := p.believe(ctx, slices.Concat(known.Supported, rows))
	if err != nil {
		return nil, 0, err
	}
	for k, d := range designs {
		if point := d.predicted(); shortfall(g.Goals, point) == 0 {
			costs = appendFinite(costs, g.costs(nil, point))
		}
		if k < len(known.Supported) {
			answers = len(costs)
		}
	}
	if g.LearnedObjective && len(g.objectives) == 1 && len(costs) > answers {
		return costs[answers:], 0, nil
	}
	return costs, answers, nil
}

// scale takes each objective's range over the costs that no others dominate, or else its deviation over the table.
func (g *goal) scale(costs [][]float64, p *Planner) {
	front := slices.DeleteFunc(slices.Clone(costs), func(a []float64) bool {
		return slices.ContainsFunc(costs, func(b []float64) bool {
			return slices.EqualFunc(a, b, func(own, other float64) bool { return other <= own }) && !slices.Equal(a, b)
		})
	})
	for k, o := range g.objectives {
		least, most := math.Inf(1), math.Inf(-1)
		for _, cost := range front {
			least, most = min(least, cost[k]), max(most, cost[k])
		}
		t := p.Domain.Table
		g.best, g.span = append(g.best, least), append(g.span, numeric.Positive(most-least, constraint.Deviation(o.Expr, t.Points(t.Survey))))
	}
}

// costs writes the objectives at a point, as numbers to minimise, over a buffer that may be nil.
func (g *goal) costs(buffer, point []float64) []float64 {
	buffer = buffer[:0]
	for _, o := range g.objectives {
		buffer = append(buffer, (1-2*numeric.Indicator(o.Maximize))*o.Expr.Eval(point))
	}
	return buffer
}

func (g *goal) loss(costs []float64, draw int) float64 {
	worst, sum := math.Inf(-1), 0.0
	for k, cost := range costs {
		weighted := g.weights[draw][k] * ((cost-g.best[k])/g.span[k] + utopia)
		worst, sum = max(worst, weighted), sum+weighted
	}
	return worst + augment*sum
}

// losses returns a design's loss and shortfall in each draw. The loss is infinite where it misses a constraint.
func (g *goal) losses(d *design, normals [][]float64) (losses, shortfalls []float64) {
	losses, shortfalls = make([]float64, len(normals[0])), make([]float64, len(normals[0]))
	var costs []float64
	for draw, point := range d.points(normals) {
		if losses[draw], shortfalls[draw] = math.Inf(1), shortfall(g.Goals, point); shortfalls[draw] > 0 {
			continue
		}
		if costs == nil || g.LearnedObjective || len(costs) > 1 {
			costs = g.costs(costs, point)
		}
		if loss := g.loss(costs, draw); numeric.Finite(loss) {
			losses[draw] = loss
		}
	}
	return losses, shortfalls
}

// shortfall sums the misses of the learned constraints at inputs followed by outcomes, each in its own scale.
func shortfall(g *constraint.Goals, point []float64) (total float64) {
	for i := range g.Learned {
		c := &g.Learned[i]
		value := c.Expr.Eval(point)
		if !numeric.Finite(value) {
			return math.Inf(1)
		}
		total += max(c.Lower-value, value-c.Upper, 0) / c.Scale
	}
	return total
}

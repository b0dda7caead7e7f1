package kernel

import (
	"context"
	"math"

	"github.com/dcl-project/dcl/sdk"
)

// primal runs the primal simplex method on the true costs, from a feasible point.
// It takes the largest reduced cost, and turns to Bland's rule while it stalls,
// which cannot cycle. It returns [sdk.StatusLimit] to ask for a fresh inverse.
func (l *lp) primal(ctx context.Context) sdk.Status {
	l.price()
	stalled := 0
	for pivots := range l.mostPivots() {
		if pivots%64 == 63 && ctx.Err() != nil {
			break
		}
		if l.updates > 2*refactorAfter {
			binding := len(l.binding)
			if l.refactor(l.scratch); len(l.binding) != binding {
				break
			}
			l.settle()
			l.price()
		}
		bland := stalled > stallAfter+2*len(l.binding)
		q := l.improvingColumn(bland)
		if q < 0 {
			return sdk.StatusOptimal
		}
		l.solveColumn(l.column, q)
		p, bound, step := l.blockingRow(math.Copysign(1, -l.reduced[q]), bland)
		if stalled++; step > primalTolerance {
			stalled = 0
		}
		switch width := l.upper[q] - l.lower[q]; {
		case p < 0 && width == inf:
			return sdk.StatusUnbounded
		case width <= step:
			l.flip([]entry{{row: q}})
			continue
		}
		if l.tableauRow(l.row, p); !l.consistent(p, q) && l.updates > 0 {
			break
		}
		l.pivot(p, q, bound)
	}
	return sdk.StatusLimit
}

// improvingColumn returns a nonbasic variable whose move lowers the cost, or −1.
func (l *lp) improvingColumn(first bool) int {
	best, least := -1, -l.dualTolerance
	for _, j := range l.free {
		if l.places[j] < 0 && math.Abs(l.reduced[j]) > l.dualTolerance {
			return j
		}
	}
	for j, side := range l.sides {
		if d := side * l.reduced[j]; d < least {
			if first {
				return j
			}
			best, least = j, d
		}
	}
	return best
}

// blockingRow is Harris's ratio test for a move along the current column. It
// returns the position that blocks it, or −1, with its bound and the step.
func (l *lp) blockingRow(direction float64, bland bool) (position int, bound, step float64) {
	ahead := func(p int) (bound, room, rate float64) {
		j := l.heads[p]
		if rate = direction * l.column[p]; rate > 0 {
			return l.lower[j], l.x[j] - l.lower[j], rate
		}
		return l.upper[j], l.upper[j] - l.x[j], -rate
	}
	limit := inf
	for p := range l.heads {
		if _, room, rate := ahead(p); rate > pivotTolerance {
			limit = min(limit, (max(room, 0)+primalTolerance/2)/rate)
		}
	}
	position, step = -1, inf
	best := -inf
	for p, j := range l.heads {
		b, room, rate := ahead(p)
		if rate <= pivotTolerance || room == inf || room/rate > limit {
			continue
		}
		score := rate
		if bland && rate > 1e-6 {
			score = float64(len(l.x) - j)
		}
		if score > best {
			position, bound, step, best = p, b, max(room, 0)/rate, score
		}
	}
	return position, bound, step
}

package kernel

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/dcl-project/dcl/sdk"
)

// A candidate is a variable that could enter the basis in a dual step.
type candidate struct {
	variable int
	// Its reduced cost, of size room, reaches zero after a step of room/rate.
	room, rate float64
}

// dual runs the dual simplex method until the point is feasible, with exact
// steepest-edge pricing and a bound-flipping ratio test. It returns
// [sdk.StatusLimit] to ask for a fresh inverse.
func (l *lp) dual(ctx context.Context) sdk.Status {
	stalled := 0
	for pivots := range l.mostPivots() {
		if pivots%64 == 63 && ctx.Err() != nil {
			break
		}
		if l.updates > 2*refactorAfter {
			l.prepare()
		}
		p := l.leavingRow()
		if p < 0 {
			return sdk.StatusOptimal
		}
		j := l.heads[p]
		bound := min(max(l.x[j], l.lower[j]), l.upper[j])
		l.tableauRow(l.row, p)
		q := l.enteringColumn(l.x[j] - bound)
		if q < 0 {
			return l.verdict(p)
		}
		if l.solveColumn(l.column, q); !l.consistent(p, q) && l.updates > 0 {
			break
		}
		if l.reduced[q]*l.sides[q] <= 0 { // Within the tolerance, and it must not step back.
			l.reduced[q] = 0
		}
		if stalled++; math.Abs(l.reduced[q]) > l.dualTolerance {
			stalled = 0
		}
		l.pivot(p, q, bound)
		if stalled > stallAfter+len(l.binding) {
			l.perturbCosts()
			stalled = 0
		}
	}
	return sdk.StatusLimit
}

// leavingRow returns the position whose variable is furthest outside its bounds,
// for the length of its edge, or −1 if none is.
func (l *lp) leavingRow() int {
	best, largest := -1, 0.0
	for p, j := range l.heads {
		miss := l.lower[j] - l.x[j]
		if over := l.x[j] - l.upper[j]; over > miss {
			miss = over
		}
		if miss <= primalTolerance || miss <= 1e-14*math.Abs(l.x[j]) {
			continue
		}
		if score := miss * miss / l.edgeWeight(p); !(score <= largest) {
			best, largest = p, score
		}
	}
	return best
}

// enteringColumn is the ratio test for a variable that is excess above its bound,
// or −excess below it. It returns −1 if no variable can mend that.
//
// Each pass takes the candidates whose ratios tie within the tolerance (Harris's
// rule). If moving them all to their other bounds still leaves an excess, they
// move and the test goes on. Otherwise the largest pivot among them enters.
func (l *lp) enteringColumn(excess float64) int {
	direction, left := math.Copysign(1, excess), math.Abs(excess)
	candidates, limit := l.gather(direction)
	l.change = l.change[:0]
	for len(candidates) > 0 {
		best, mended, next, later := candidate{}, 0.0, inf, candidates[:0]
		flips := len(l.change)
		for _, c := range candidates {
			// Dividing, as the limit did, ensures that the candidate that set it passes.
			if c.room/c.rate > limit {
				later, next = append(later, c), min(next, (c.room+l.dualTolerance)/c.rate)
				continue
			}
			if c.rate > best.rate {
				best = c
			}
			mended += c.rate * (l.upper[c.variable] - l.lower[c.variable])
			l.change = append(l.change, entry{row: c.variable})
		}
		if left -= mended; left <= primalTolerance {
			l.flip(l.change[:flips])
			return best.variable
		}
		candidates, limit = later, next
	}
	return -1
}

// gather lists the candidates, and returns the longest step that the first pass
// may take.
func (l *lp) gather(direction float64) ([]candidate, float64) {
	list, limit, slack := l.candidates[:0], inf, l.dualTolerance
	// No step passes a candidate that has no other bound, so those beyond wall
	// can be left out. That is nearly all of a hull's multipliers.
	wall := inf
	sides, reduced := l.sides[:len(l.row)], l.reduced[:len(l.row)]
	for j, a := range l.row {
		rate, room := direction*a*sides[j], reduced[j]*sides[j]
		if room > wall*rate || rate <= pivotTolerance {
			continue
		}
		room = max(room, 0)
		ratio := (room + slack) / rate
		if list, limit = append(list, candidate{j, room, rate}), min(limit, ratio); l.upper[j]-l.lower[j] == inf {
			wall = min(wall, ratio)
		}
	}
	for _, j := range l.free {
		if rate := math.Abs(l.row[j]); l.places[j] < 0 && rate > pivotTolerance {
			list, limit = append(list, candidate{j, 0, rate}), min(limit, slack/rate)
		}
	}
	l.candidates = list
	return list, limit
}

// flip moves nonbasic variables to their other bounds.
func (l *lp) flip(variables []entry) {
	for _, e := range variables {
		j := e.row
		target := l.lower[j]
		if l.sides[j] > 0 {
			target = l.upper[j]
		}
		l.solveColumn(l.column, j)
		l.shiftBasics(target-l.x[j], l.column)
		l.x[j], l.sides[j] = target, -l.sides[j]
	}
}

// verdict checks the proof of infeasibility in the tableau's row p. That row is a
// combination of the constraints however inexact the inverse, so it proves the
// claim if the basic variables are really absent from it and the point meets it.
func (l *lp) verdict(p int) sdk.Status {
	if l.updates == 0 {
		return sdk.StatusInfeasible
	}
	own := l.heads[p]
	miss, residual := max(l.lower[own]-l.x[own], l.x[own]-l.upper[own]), floats.Dot(l.row, l.x)
	for _, j := range l.heads {
		if j != own && math.Abs(l.row[j]) > pivotTolerance {
			return sdk.StatusLimit
		}
	}
	if math.Abs(residual) > primalTolerance/10 || miss < 1e-7 {
		return sdk.StatusLimit
	}
	return sdk.StatusInfeasible
}

// perturbCosts breaks the ties that keep the dual method on one spot.
func (l *lp) perturbCosts() {
	for j, side := range l.sides {
		l.reduced[j] += side * l.perturbation()
	}
	l.priced = false
}

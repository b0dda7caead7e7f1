package lp

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/dcl-project/dcl/sdk"
)

// A candidate is a variable that could enter the basis in a dual step.
type candidate struct {
	variable int
	// Its reduced cost, made positive, reaches zero after a step of reducedCost/pivot.
	reducedCost, pivot float64
}

// dual runs the dual simplex method until the point is feasible, with exact
// steepest-edge pricing and a bound-flipping ratio test. It returns
// [sdk.StatusLimit] to ask for a fresh inverse.
func (l *lp) dual(ctx context.Context) sdk.Status {
	stalled := 0
	for pivots := range l.maxPivots() {
		if pivots%cancelCheckEvery == cancelCheckEvery-1 && ctx.Err() != nil {
			break
		}
		if l.updates > 2*refactorAfter {
			l.prepare()
		}
		p := l.leavingRow()
		if p < 0 {
			return sdk.StatusOptimal
		}
		j := l.basic[p]
		bound := min(max(l.x[j], l.lower[j]), l.upper[j])
		l.tableauRow(l.row, p)
		q := l.enteringColumn(l.x[j] - bound)
		if q < 0 {
			return l.checkFarkas(p)
		}
		if l.solveColumn(l.column, q); !l.consistent(p, q) && l.updates > 0 {
			break
		}
		if l.reduced[q]*l.directions[q] <= 0 { // Within the tolerance, and it must not step back.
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

// An infeasibleRow is a position whose basic variable is outside its bounds.
type infeasibleRow struct {
	position              int
	infeasibility, weight float64
}

// leavingRow is dual steepest-edge pricing. It returns the position with the largest
// squared infeasibility for its edge weight, or −1 if all are feasible.
func (l *lp) leavingRow() int {
	rows := l.infeasible[:0]
	for p, j := range l.basic {
		infeasibility := l.lower[j] - l.x[j]
		if over := l.x[j] - l.upper[j]; over > infeasibility {
			infeasibility = over
		}
		if infeasibility <= primalTolerance || infeasibility <= roundoff*math.Abs(l.x[j]) {
			continue
		}
		rows = append(rows, infeasibleRow{position: p, infeasibility: infeasibility})
	}
	if l.infeasible = rows; len(rows) > 1 {
		l.weighEdges(rows)
	}
	best, largest := -1, 0.0
	for _, r := range rows {
		if score := r.infeasibility * r.infeasibility / r.weight; !(score <= largest) {
			best, largest = r.position, score
		}
	}
	return best
}

// enteringColumn is the bound-flipping ratio test. The leaving variable is above its
// upper bound if excess is positive, and below its lower bound if it is negative.
// The result is −1 if no variable can remove the excess.
//
// Each pass takes the candidates whose ratios tie within the tolerance, as in
// Harris's ratio test (see blockingRow). Flipping them to their other bounds lowers
// the slope of the dual objective. If the slope stays positive, they flip and the
// test goes on. Otherwise the largest pivot among them enters.
func (l *lp) enteringColumn(excess float64) int {
	direction, slope := math.Copysign(1, excess), math.Abs(excess)
	candidates, limit := l.listCandidates(direction)
	l.change = l.change[:0]
	for len(candidates) > 0 {
		best, slopeDrop, next, later := candidate{}, 0.0, inf, candidates[:0]
		flips := len(l.change)
		for _, c := range candidates {
			// Dividing, as the limit did, ensures that the candidate that set it passes.
			if c.reducedCost/c.pivot > limit {
				later, next = append(later, c), min(next, (c.reducedCost+l.dualTolerance)/c.pivot)
				continue
			}
			if c.pivot > best.pivot {
				best = c
			}
			slopeDrop += c.pivot * (l.upper[c.variable] - l.lower[c.variable])
			l.change = append(l.change, entry{row: c.variable})
		}
		if slope -= slopeDrop; slope <= primalTolerance {
			l.flipBounds(l.change[:flips])
			return best.variable
		}
		candidates, limit = later, next
	}
	return -1
}

// listCandidates lists the candidates, and returns the longest step that the first pass
// may take.
func (l *lp) listCandidates(direction float64) ([]candidate, float64) {
	list, limit, tolerance := l.candidates[:0], inf, l.dualTolerance
	// No step passes a candidate that has no other bound, so those beyond maxStep
	// can be left out. That is nearly all of a hull's multipliers.
	maxStep := inf
	directions, reduced := l.directions[:len(l.row)], l.reduced[:len(l.row)]
	for j, a := range l.row {
		pivot, reducedCost := direction*a*directions[j], reduced[j]*directions[j]
		if reducedCost > maxStep*pivot || pivot <= pivotTolerance {
			continue
		}
		reducedCost = max(reducedCost, 0)
		ratio := (reducedCost + tolerance) / pivot
		if list, limit = append(list, candidate{j, reducedCost, pivot}), min(limit, ratio); l.upper[j]-l.lower[j] == inf {
			maxStep = min(maxStep, ratio)
		}
	}
	for _, j := range l.free {
		if pivot := math.Abs(l.row[j]); l.positions[j] < 0 && pivot > pivotTolerance {
			list, limit = append(list, candidate{j, 0, pivot}), min(limit, tolerance/pivot)
		}
	}
	l.candidates = list
	return list, limit
}

// flipBounds moves nonbasic variables to their other bounds.
func (l *lp) flipBounds(variables []entry) {
	for _, e := range variables {
		j := e.row
		target := l.lower[j]
		if l.directions[j] > 0 {
			target = l.upper[j]
		}
		l.solveColumn(l.column, j)
		l.shiftBasics(target-l.x[j], l.column)
		l.x[j], l.directions[j] = target, -l.directions[j]
	}
}

// checkFarkas checks the certificate of infeasibility in the current row of the
// tableau, which is row p. That row is a combination of the constraints, however
// inexact the inverse. So it is a proof if the other basic variables are really
// absent from it, and the point meets it.
func (l *lp) checkFarkas(p int) sdk.Status {
	if l.updates == 0 {
		return sdk.StatusInfeasible
	}
	leaving := l.basic[p]
	infeasibility, residual := max(l.lower[leaving]-l.x[leaving], l.x[leaving]-l.upper[leaving]), floats.Dot(l.row, l.x)
	for _, j := range l.basic {
		if j != leaving && math.Abs(l.row[j]) > pivotTolerance {
			return sdk.StatusLimit
		}
	}
	if math.Abs(residual) > primalTolerance/10 || infeasibility < residualTolerance {
		return sdk.StatusLimit
	}
	return sdk.StatusInfeasible
}

// perturbCosts breaks the ties that make the dual method stall.
func (l *lp) perturbCosts() {
	for j, direction := range l.directions {
		l.reduced[j] += direction * l.perturbation()
	}
	l.priced = false
}

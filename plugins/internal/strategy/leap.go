package strategy

import (
	"math"

	"github.com/dcl-project/dcl/sdk"
)

const (
	// maxLeaps is how often the tangents are taken at a node before a run takes over.
	maxLeaps = 3
	// spareFailures is by how many the nodes at which leaps failed may outnumber the others.
	spareFailures = 2
)

// leap solves a node by LPs without a trust region, with the tangents at the parent's
// point and then at each answer. That is enough where the nonlinear rows are idle or
// nearly straight, as known constraints often are. The LP then stays warm, while a trust
// region around a point that the node has cut off would undo its basis.
//
// It returns not-found if the tangents are too poor. It soon stops trying if they often are.
func (l *local) leap(from []float64, rough bool) ([]float64, sdk.Status) {
	if l.leapBalance < -spareFailures {
		return nil, sdk.StatusNotFound
	}
	r := &slpRun{local: l, current: l.evaluate(from)}
	for leaps := 0; r.current != nil && leaps < maxLeaps; leaps++ {
		r.linearise()
		z, status := l.solveLP()
		if status == sdk.StatusInfeasible { // Tangents are elastic, so the linear rows are the cause.
			return nil, status
		} else if z == nil {
			break
		}
		if r.current = l.evaluate(z); r.current == nil {
			break
		}
		if r.landed(fineStop) {
			l.polished = z
		} else if !rough || !r.landed(roughStop) {
			continue
		}
		l.leapBalance++
		return z, status
	}
	l.leapBalance--
	return nil, sdk.StatusNotFound
}

// landed reports whether the LP's answer, which is the current point, meets each
// nonlinear row and is still on the side of each that bound the LP.
func (r *slpRun) landed(rule stoppingRule) bool {
	p := r.current
	for i := range r.nonlinear {
		c := &r.nonlinear[i]
		value := activity(&c.linear, p.z) + p.values[i]
		room := min(math.Abs(value-c.linear.Lower), math.Abs(value-c.linear.Upper))
		if math.Abs(r.lp.Dual(c.row))*p.rowScales[i]*room > rule.reduction || p.z[c.over]+p.z[c.under] > tolerance {
			return false
		}
	}
	return r.maxViolation(p) <= rule.violation
}

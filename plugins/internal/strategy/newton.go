package strategy

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/dcl-project/dcl/sdk"
)

// A quadraticModel turns the LP of a run into Newton's method. In a narrow curved
// valley a linear model allows only short steps, and their small reductions look
// like convergence.
//
// Write the Hessian of the Lagrangian as Σ λₖ·qₖ·qₖᵀ, with negative λ left out. A
// step d then costs Σ vₖ²/2 more, where vₖ = √λₖ·qₖ·d. Each vₖ is a row. Its
// parabola is made piecewise linear, with a bounded column for each segment. The
// segments grow geometrically. So the step is right to within a constant factor in
// every direction, however unequal the λ are.
type quadraticModel struct {
	// moving lists the places, among the inputs, of those that are not fixed.
	moving []int
	rows   []sdk.Row
	// The rows begin at firstRow in the LP, and the segments at firstColumn.
	firstRow, firstColumn int
	// at is the point for which the rows were last written, and factorised that of their Hessian.
	at, factorised *evaluation
}

const (
	// firstSegment is so short that its v²/2 is below the reduction of newtonStop.
	firstSegment = 2e-5
	// With segmentGrowth, the segments reach about 1 in few columns. The last has no
	// end.
	segmentGrowth = 2.5
	segments      = 13
	// vertexStep is the longest step, in widths, that shows a nearby vertex.
	vertexStep = 1e-3
	// minCoefficient keeps the rounding errors of the eigenvectors out of the LP.
	minCoefficient = 1e-9
)

// polish takes a rough run to its optimum, and reports whether that is feasible.
func (r *slpRun) polish() bool {
	if r.numbers() > r.newtonInputs {
		return r.converge(feasibleStop)
	}
	if newton := r.withQuadraticModel(); newton != nil {
		defer newton.lp.Close()
		if newton.converge(newtonStop) {
			r.current, r.penalties = newton.current, newton.penalties
			if newton.converged {
				return true
			}
		}
	}
	return r.converge(fineStop)
}

// withQuadraticModel returns a copy of the run on an LP of its own, or nil if that
// cannot help. At a vertex, SLP is Newton's method already.
func (r *slpRun) withQuadraticModel() *slpRun {
	if r.isAtVertex() {
		return nil
	}
	l := *r.local
	l.workspace = r.newWorkspace(r.program)
	q := &quadraticModel{firstRow: len(l.program.Rows), firstColumn: len(l.program.Columns)}
	var columns []int
	for k, j := range r.inputs {
		if column := r.program.Columns[j]; column.Lower < column.Upper && !r.held(j) {
			q.moving, columns = append(q.moving, k), append(columns, j)
		}
	}
	for range q.moving {
		row := sdk.Row{Columns: slices.Clone(columns), Values: make([]float64, len(columns))}
		from, to := 0.0, firstSegment*math.Sqrt(r.costScale(r.current.z))
		for segment := range segments {
			length := to - from
			if segment == segments-1 {
				length = inf
			}
			for _, sign := range []float64{1, -1} {
				row.Columns, row.Values = append(row.Columns, l.addColumn(length, (from+to)/2)), append(row.Values, sign)
			}
			from, to = to, segmentGrowth*to
		}
		l.addRow(row)
		q.rows = append(q.rows, row)
	}
	if len(q.moving) == 0 || l.open() != nil {
		return nil
	}
	return &slpRun{
		local: &l, quadratic: q, current: r.current, penalties: slices.Clone(r.penalties), duals: slices.Clone(r.duals),
		radii: slices.Repeat([]float64{initialRadius / 2}, len(r.inputs)), last: make([]float64, len(r.inputs)),
	}
}

// isAtVertex reports whether the LP at the current point takes a step that is
// both short and well inside the trust region.
func (r *slpRun) isAtVertex() bool {
	r.linearise()
	r.setTrustRegion()
	z, _ := r.solveLP()
	for k, j := range r.inputs {
		if z == nil || math.Abs(z[j]-r.current.z[j]) > min(r.radii[k]/2, vertexStep)*r.widths[k] {
			return false
		}
	}
	return true
}

// write sets the rows for the run's current point.
func (q *quadraticModel) write(r *slpRun) {
	if q.at == r.current {
		return
	}
	if q.at == nil || r.distance(q.factorised.z, r.current.z) >= r.hessianReach {
		q.factorise(r)
	}
	q.at = r.current
	for i, row := range q.rows {
		side := 0.0
		for a, k := range q.moving {
			side += row.Values[a] * r.current.z[r.inputs[k]]
		}
		r.lp.SetSides(q.firstRow+i, side, side)
	}
}

// factorise gives the rows the Hessian at the run's current point.
func (q *quadraticModel) factorise(r *slpRun) {
	var eigen mat.EigenSym
	if q.factorised = r.current; !eigen.Factorize(q.hessian(r), true) {
		return
	}
	var directions mat.Dense
	eigen.VectorsTo(&directions)
	for i, lambda := range eigen.Values(nil) {
		values := slices.Clone(q.rows[i].Values)
		for a, k := range q.moving {
			if values[a] = math.Sqrt(max(lambda, 0)) * directions.At(a, i) / r.widths[k]; !(math.Abs(values[a]) > minCoefficient) {
				values[a] = 0
			}
		}
		q.rows[i].Values = values
		r.lp.SetValues(q.firstRow+i, values)
	}
}

// hessian differences the exact gradients of −Σ dualᵢ·gᵢ, by inputs in widths.
func (q *quadraticModel) hessian(r *slpRun) *mat.SymDense {
	// A longer step adds truncation error, and a shorter one rounding error.
	const step = 1e-6
	n := len(q.moving)
	h := mat.NewSymDense(n, nil)
	z, change := slices.Clone(r.current.z), make([]float64, len(r.current.z))
	for a, k := range q.moving {
		j, signed := r.inputs[k], step
		if z[j]+step*r.widths[k] > r.program.Columns[j].Upper {
			signed = -step
		}
		z[j] += signed * r.widths[k]
		for i, row := range r.nonlinear {
			if r.duals[i] == 0 || !slices.Contains(row.inputs, j) {
				continue
			}
			grad := make([]float64, len(row.inputs))
			row.gradient(z, grad)
			for at, input := range row.inputs {
				change[input] -= r.duals[i] * (grad[at] - r.current.gradients[i][at]) / signed
			}
		}
		for b, other := range q.moving {
			if v := change[r.inputs[other]] * r.widths[other]; finite(v) && b >= a {
				h.SetSym(a, b, v)
			}
		}
		z[j] = r.current.z[j]
		clear(change)
	}
	return h
}

// cost returns what the segments add to the LP's cost at z.
func (q *quadraticModel) cost(p *sdk.Program, z []float64) float64 {
	sum := 0.0
	for j := q.firstColumn; j < len(z); j++ {
		sum += p.Cost[j] * z[j]
	}
	return sum
}

package strategy

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/dcl-project/dcl/sdk"
)

// A curvature turns a walk's LP into Newton's method. In a narrow curved valley a
// linear model can only creep, and its small gains look like convergence.
//
// With the Hessian of the Lagrangian written as Σ λₖ·qₖ·qₖᵀ, negative λ left out,
// a step d costs Σ vₖ²/2 more, where vₖ = √λₖ·qₖ·d. Each vₖ is a row, and its
// parabola is a chain of bounded columns whose lengths grow geometrically. So the
// step is right to within a constant factor in every direction, however unequal
// the λ are.
type curvature struct {
	// moving lists the places, among the inputs, of those that are not fixed.
	moving []int
	rows   []sdk.Row
	// The rows begin at firstRow in the LP, and the chains at firstColumn.
	firstRow, firstColumn int
	// at is the point for which the rows were last written.
	at *probe
}

// polish takes a rough walk to its optimum, and reports whether that is feasible.
func (w *walk) polish() bool {
	if newton := w.withCurvature(); newton != nil {
		defer newton.lp.Close()
		if newton.run(exactly) {
			w.at, w.weights = newton.at, newton.weights
			if newton.converged {
				return true
			}
		}
	}
	return w.run(finely)
}

// withCurvature returns a copy of the walk on an LP of its own, or nil if that
// cannot help: at a vertex, the linear walk is Newton's method already.
func (w *walk) withCurvature() *walk {
	const shortest, growth, links = 2e-5, 2.5, 13
	if w.isAtVertex() {
		return nil
	}
	l := *w.local
	l.workspace = w.newWorkspace(w.program)
	c := &curvature{firstRow: len(l.program.Rows), firstColumn: len(l.program.Columns)}
	var columns []int
	for k, j := range w.inputs {
		if column := w.program.Columns[j]; column.Lower < column.Upper {
			c.moving, columns = append(c.moving, k), append(columns, j)
		}
	}
	for range c.moving {
		row := sdk.Row{Columns: slices.Clone(columns), Values: make([]float64, len(columns))}
		from, to := 0.0, shortest*math.Sqrt(w.costScale(w.at.z))
		for link := range links {
			length := to - from
			if link == links-1 {
				length = inf
			}
			for _, sign := range []float64{1, -1} {
				row.Columns, row.Values = append(row.Columns, l.addColumn(length, (from+to)/2)), append(row.Values, sign)
			}
			from, to = to, growth*to
		}
		l.addRow(row)
		c.rows = append(c.rows, row)
	}
	if len(c.moving) == 0 || l.open() != nil {
		return nil
	}
	return &walk{
		local: &l, curvature: c, at: w.at, weights: slices.Clone(w.weights), duals: slices.Clone(w.duals),
		radii: slices.Repeat([]float64{firstRadius / 2}, len(w.inputs)), last: make([]float64, len(w.inputs)),
	}
}

// isAtVertex reports whether the LP at the current point takes a step that is
// both short and well inside the box.
func (w *walk) isAtVertex() bool {
	w.linearise()
	w.confine()
	z, _ := w.solveLP()
	for k, j := range w.inputs {
		if z == nil || math.Abs(z[j]-w.at.z[j]) > min(w.radii[k]/2, 1e-3)*w.widths[k] {
			return false
		}
	}
	return true
}

// write sets the rows for the walk's current point.
func (c *curvature) write(w *walk) {
	if c.at == w.at {
		return
	}
	c.at = w.at
	var eigen mat.EigenSym
	if !eigen.Factorize(c.hessian(w), true) {
		return
	}
	var directions mat.Dense
	eigen.VectorsTo(&directions)
	for i, lambda := range eigen.Values(nil) {
		values, side := slices.Clone(c.rows[i].Values), 0.0
		for a, k := range c.moving {
			if v := math.Sqrt(max(lambda, 0)) * directions.At(a, i) / w.widths[k]; math.Abs(v) > 1e-9 {
				values[a], side = v, side+v*w.at.z[w.inputs[k]]
			}
		}
		w.lp.SetValues(c.firstRow+i, values)
		w.lp.SetSides(c.firstRow+i, side, side)
	}
}

// hessian differences the exact gradients of −Σ dualᵢ·gᵢ, by inputs in widths.
func (c *curvature) hessian(w *walk) *mat.SymDense {
	const step = 1e-6
	n := len(c.moving)
	h := mat.NewSymDense(n, nil)
	z, change := slices.Clone(w.at.z), make([]float64, len(w.at.z))
	for a, k := range c.moving {
		j, signed := w.inputs[k], step
		if z[j]+step*w.widths[k] > w.program.Columns[j].Upper {
			signed = -step
		}
		z[j] += signed * w.widths[k]
		for i, curve := range w.curves {
			if w.duals[i] == 0 || !slices.Contains(curve.inputs, j) {
				continue
			}
			grad := make([]float64, len(curve.inputs))
			curve.gradient(z, grad)
			for at, input := range curve.inputs {
				change[input] -= w.duals[i] * (grad[at] - w.at.gradients[i][at]) / signed
			}
		}
		for b, other := range c.moving {
			if v := change[w.inputs[other]] * w.widths[other]; finite(v) && b >= a {
				h.SetSym(a, b, v)
			}
		}
		z[j] = w.at.z[j]
		clear(change)
	}
	return h
}

// cost returns what the chains add to the LP's cost at z.
func (c *curvature) cost(p *sdk.Program, z []float64) float64 {
	sum := 0.0
	for j := c.firstColumn; j < len(z); j++ {
		sum += p.Cost[j] * z[j]
	}
	return sum
}

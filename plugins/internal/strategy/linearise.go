package strategy

import (
	"slices"

	"gonum.org/v1/gonum/floats"
)

// An evaluation is a point, with the smooth terms of the nonlinear rows and their
// gradients there.
type evaluation struct {
	z, values []float64
	gradients [][]float64
	// rowScales holds what each nonlinear row is multiplied by there.
	rowScales []float64
}

// maxGradient is the size of gradient that counts as a pole. No LP could be solved
// accurately with it.
const maxGradient = 1e12

// evaluate returns nil where a nonlinear row or its gradient is undefined.
func (l *local) evaluate(z []float64) *evaluation {
	p := &evaluation{z: z, values: make([]float64, len(l.nonlinear)), gradients: make([][]float64, len(l.nonlinear))}
	for i, c := range l.nonlinear {
		p.gradients[i] = make([]float64, len(c.inputs))
		p.values[i] = c.gradient(z, p.gradients[i])
		if !finite(p.values[i]) || !(floats.Norm(p.gradients[i], 1) < maxGradient) {
			return nil
		}
		p.rowScales = append(p.rowScales, c.rowScale(activity(&c.linear, z)+p.values[i], p.gradients[i]))
	}
	return p
}

// linearise writes the nonlinear rows' tangents at the current point into the LP.
func (r *slpRun) linearise() {
	for i, c := range r.nonlinear {
		values := slices.Clone(c.fixed)
		floats.Add(values[:len(c.inputs)], r.current.gradients[i])
		floats.Scale(r.current.rowScales[i], values[:len(values)-2]) // all but over and under
		r.lp.SetValues(c.row, values)
		r.setLinearisedSides(i, r.current)
	}
	if r.quadratic != nil {
		r.quadratic.write(r)
	}
}

// setLinearisedSides sets the sides of linearised row i so that it is exact at p.
func (r *slpRun) setLinearisedSides(i int, p *evaluation) {
	c, constant := &r.nonlinear[i], p.values[i]
	for k, j := range c.inputs {
		constant -= r.current.gradients[i][k] * p.z[j]
	}
	r.lp.SetSides(c.row, (c.linear.Lower-constant)*r.current.rowScales[i], (c.linear.Upper-constant)*r.current.rowScales[i])
}

// setTrustRegion bounds the inputs by the trust region.
func (r *slpRun) setTrustRegion() {
	for k, j := range r.inputs {
		column, reach := r.program.Columns[j], r.radii[k]*r.widths[k]
		if r.held(j) {
			reach = 0
		}
		r.lp.SetBounds(j, clamp(r.current.z[j]-reach, column.Lower, column.Upper), clamp(r.current.z[j]+reach, column.Lower, column.Upper))
	}
}

func (r *slpRun) rowViolation(i int, p *evaluation) float64 {
	c := &r.nonlinear[i]
	return violation(activity(&c.linear, p.z)+p.values[i], c.linear.Lower, c.linear.Upper)
}

func (r *slpRun) maxViolation(p *evaluation) float64 {
	worst := 0.0
	for i := range r.nonlinear {
		worst = max(worst, r.rowViolation(i, p)*p.rowScales[i])
	}
	return worst
}

func (r *slpRun) merit(p *evaluation) float64 {
	sum := costOf(r.outline.Program, p.z)
	for i, penalty := range r.penalties {
		sum += penalty * r.rowViolation(i, p)
	}
	return sum
}

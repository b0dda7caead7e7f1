package strategy

import (
	"slices"

	"gonum.org/v1/gonum/floats"
)

// A probe is a point, and the curves' smooth terms and gradients there.
type probe struct {
	z, values []float64
	gradients [][]float64
	// boosts holds what each curve's row is multiplied by there.
	boosts []float64
}

// evaluate returns nil where a curve or its gradient is undefined.
func (l *local) evaluate(z []float64) *probe {
	p := &probe{z: z, values: make([]float64, len(l.curves)), gradients: make([][]float64, len(l.curves))}
	for i, c := range l.curves {
		p.gradients[i] = make([]float64, len(c.inputs))
		p.values[i] = c.gradient(z, p.gradients[i])
		if !finite(p.values[i]) || !(floats.Norm(p.gradients[i], 1) < 1e12) {
			return nil
		}
		p.boosts = append(p.boosts, c.boost(activity(&c.linear, z)+p.values[i], p.gradients[i]))
	}
	return p
}

// linearise writes the curves' tangents at the current point into the LP.
func (w *walk) linearise() {
	for i, c := range w.curves {
		values := slices.Clone(c.fixed)
		floats.Add(values[:len(c.inputs)], w.at.gradients[i])
		floats.Scale(w.at.boosts[i], values[:len(values)-2]) // all but over and under
		w.lp.SetValues(c.row, values)
		w.place(i, w.at)
	}
	if w.curvature != nil {
		w.curvature.write(w)
	}
}

// place sets the sides of curve i's row so that it is exact at p.
func (w *walk) place(i int, p *probe) {
	c, constant := &w.curves[i], p.values[i]
	for k, j := range c.inputs {
		constant -= w.at.gradients[i][k] * p.z[j]
	}
	w.lp.SetSides(c.row, (c.linear.Lower-constant)*w.at.boosts[i], (c.linear.Upper-constant)*w.at.boosts[i])
}

// confine bounds the inputs by the box.
func (w *walk) confine() {
	for k, j := range w.inputs {
		column, reach := w.program.Columns[j], w.radii[k]*w.widths[k]
		w.lp.SetBounds(j, clamp(w.at.z[j]-reach, column.Lower, column.Upper), clamp(w.at.z[j]+reach, column.Lower, column.Upper))
	}
}

func (w *walk) missAt(i int, p *probe) float64 {
	c := &w.curves[i]
	return miss(activity(&c.linear, p.z)+p.values[i], c.linear.Lower, c.linear.Upper)
}

func (w *walk) violation(p *probe) float64 {
	worst := 0.0
	for i := range w.curves {
		worst = max(worst, w.missAt(i, p)*p.boosts[i])
	}
	return worst
}

func (w *walk) merit(p *probe) float64 {
	sum := costOf(w.outline.Program, p.z)
	for i, weight := range w.weights {
		sum += weight * w.missAt(i, p)
	}
	return sum
}

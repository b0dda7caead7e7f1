package approximate

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/dcl-project/dcl/sdk"
	"github.com/dcl-project/dcl/sdk/internal/around"
)

const (
	// rounds is how often the metric is learned again, and the most steps of the search for its length. More gain little.
	rounds = 5
	// stretch is one step of that search.
	stretch = 1.6
)

// An expansion is a fitted sum of Gaussians.
type expansion struct {
	candidate
	kernel *sdk.Kernel
	// metric maps the scaled inputs to u. Values has a row for each kernel, and a column for each point.
	metric, u, values sdk.Matrix
}

// mapped returns the rows of z under a metric.
func mapped(z, metric sdk.Matrix) sdk.Matrix {
	u := sdk.NewMatrix(z.Rows, metric.Rows)
	for i := range z.Rows {
		for a := range metric.Rows {
			u.Row(i)[a] = floats.Dot(z.Row(i), metric.Row(a))
		}
	}
	return u
}

func times(factor float64, m sdk.Matrix) sdk.Matrix {
	m.Data = floats.ScaleTo(make([]float64, len(m.Data)), factor, m.Data)
	return m
}

// expand fits Gaussians at scaled centres.
func (s *sample) expand(y []float64, centers, metric sdk.Matrix) expansion {
	e := expansion{metric: metric, u: mapped(s.z, metric), values: sdk.NewMatrix(centers.Rows, s.z.Rows)}
	basis := sdk.Basis{Shape: sdk.Gaussian, Origin: s.scaling.Center, Metric: times(1, metric), Centers: mapped(centers, metric)}
	halfSquare := func(v []float64) float64 { return floats.Dot(v, v) / 2 }
	ofPoints := each(e.u, halfSquare)
	for k, ofCenter := range each(basis.Centers, halfSquare) {
		center, row := basis.Centers.Row(k), e.values.Row(k)
		for i := range row {
			row[i] = math.Exp(floats.Dot(e.u.Row(i), center) - ofPoints[i] - ofCenter)
		}
	}
	for a := range metric.Rows {
		floats.Div(basis.Metric.Row(a), s.scaling.Scale)
	}
	e.kernel = &sdk.Kernel{Basis: basis}
	e.kernel.Weights, e.kernel.Bias, e.error = regress(e.values, y)
	e.form = e.kernel
	return e
}

// learnMetric shortens the length scales in the directions in which the last fit
// is steep, and then searches for their common factor.
func (s *sample) learnMetric(y []float64, centers sdk.Matrix, done func(candidate) bool) expansion {
	axes := sdk.NewMatrix(len(s.varying), s.z.Cols)
	for a, j := range s.varying {
		axes.Row(a)[j] = 1
	}
	best := s.expand(y, centers, s.normalised(axes))
	// descend takes steps for as long as they gain, and reports whether any did.
	descend := func(step func() sdk.Matrix) (gained bool) {
		for round := 0; round < rounds && !done(best.candidate); round++ {
			next := s.expand(y, centers, step())
			if !(next.error < best.error) {
				break
			}
			best, gained = next, true
		}
		return gained
	}
	descend(func() sdk.Matrix { return s.normalised(s.steepDirections(best)) })
	if !descend(func() sdk.Matrix { return times(stretch, best.metric) }) {
		descend(func() sdk.Matrix { return times(1/stretch, best.metric) })
	}
	return best
}

// normalised scales a metric so that the points lie one length scale from their middle, on average.
func (s *sample) normalised(metric sdk.Matrix) sdk.Matrix {
	u, variance := mapped(s.z, metric), 0.0
	for a := range u.Cols {
		_, deviation := around.Moments(around.Column(u, a))
		variance += deviation * deviation
	}
	if variance == 0 {
		return metric
	}
	return times(1/math.Sqrt(variance), metric)
}

// steepDirections returns a metric along the eigenvectors of the mean outer
// product of the fit's gradients, known as the active subspace.
func (s *sample) steepDirections(e expansion) sdk.Matrix {
	n := len(s.varying)
	outer, inU, slope := mat.NewSymDense(n, nil), make([]float64, e.u.Cols), mat.NewVecDense(n, nil)
	for i := range e.u.Rows {
		clear(inU)
		total := 0.0
		for k, weight := range e.kernel.Weights {
			term := weight * e.values.At(k, i)
			floats.AddScaled(inU, term, e.kernel.Basis.Centers.Row(k))
			total += term
		}
		floats.AddScaled(inU, -total, e.u.Row(i))
		for b, j := range s.varying {
			sum := 0.0
			for a, g := range inU {
				sum += g * e.metric.At(a, j)
			}
			slope.SetVec(b, sum)
		}
		outer.SymRankOne(outer, 1, slope)
	}
	var eigen mat.EigenSym
	if !eigen.Factorize(outer, true) {
		return e.metric
	}
	var directions mat.Dense
	eigen.VectorsTo(&directions)
	metric := sdk.NewMatrix(n, s.z.Cols)
	for a, steepness := range eigen.Values(nil) {
		for b, j := range s.varying {
			// The square root would be the slope itself. Its root again keeps the directions that the last fit missed.
			metric.Row(a)[j] = math.Pow(max(steepness, 0), 0.25) * directions.At(b, a)
		}
	}
	return metric
}

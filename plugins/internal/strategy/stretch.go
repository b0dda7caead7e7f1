package strategy

import (
	"math"
	"slices"
)

const (
	// With up to fewInputs inputs an LP is cheap, and the widths stay as they are.
	fewInputs = 12
	// stretchSamples is how many gradients show where the rows curve.
	stretchSamples = 4
	// maxStretch lets the first step cross the whole range of an input in which no row curves.
	maxStretch = 100
)

// stretchWidths scales the trust region by the rows' curvature in each input. Of many
// inputs, a model depends on few. A tight box on the others would do no good, and each of
// its sides would bring one more point of a hull into the LP's basis.
func (l *local) stretchWidths() {
	if l.numbers() <= fewInputs {
		return
	}
	points := make([]*evaluation, stretchSamples)
	for n := range points {
		if points[n] = l.evaluate(l.outline.Sample(l.random)); points[n] == nil {
			return
		}
	}
	// An input's curvature is its greatest in any row, as a share of that row's greatest.
	curvatures := make([]float64, len(l.inputs))
	for i, c := range l.nonlinear {
		changes := make([]float64, len(l.inputs))
		for at, j := range c.inputs {
			k, _ := slices.BinarySearch(l.inputs, j)
			for n := 1; n < len(points) && !l.isLevel[j]; n++ {
				changes[k] += math.Abs(points[n].gradients[i][at]-points[n-1].gradients[i][at]) * l.widths[k]
			}
		}
		most := max(slices.Max(changes), minWidth)
		for k, change := range changes {
			curvatures[k] = max(curvatures[k], change/most)
		}
	}
	for k, curvature := range curvatures {
		l.widths[k] *= min(1/math.Sqrt(curvature), maxStretch)
	}
}

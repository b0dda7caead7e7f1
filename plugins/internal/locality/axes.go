package locality

import (
	"errors"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/dcl-project/dcl/plugins/internal/sample"
)

// An Axis is a principal direction of standardised columns.
type Axis struct {
	// Direction is a unit vector with one value per column.
	Direction []float64
	// Deviation is the rows' standard deviation along it, or zero if they are flat.
	Deviation float64
}

// Axes returns the principal axes of the columns. Rows that are flat to within
// a solver's tolerance, such as the rounded parts of a mixture, count as flat.
func Axes(s sample.Standard) ([]Axis, error) {
	const minVariance = 1e-11 // As a deviation it is 3·10⁻⁶, a little under sdk.Tolerance.
	d := len(s.Columns)
	if d == 0 {
		return nil, nil
	}
	correlation := mat.NewSymDense(d, nil)
	for j, column := range s.Columns {
		for k := j; k < d; k++ {
			correlation.SetSym(j, k, floats.Dot(column, s.Columns[k])/float64(len(column)))
		}
	}
	var eigen mat.EigenSym
	if !eigen.Factorize(correlation, true) {
		return nil, errors.New("the principal axes of the rows could not be found")
	}
	var vectors mat.Dense
	eigen.VectorsTo(&vectors)
	axes := make([]Axis, d)
	for k, variance := range eigen.Values(nil) {
		axes[k].Direction = mat.Col(nil, k, &vectors)
		if variance > minVariance {
			axes[k].Deviation = math.Sqrt(variance)
		}
	}
	return axes, nil
}

// Project returns each row's product with a direction. There must be a column.
func Project(s sample.Standard, direction []float64) []float64 {
	projections := make([]float64, len(s.Columns[0]))
	for k, column := range s.Columns {
		floats.AddScaled(projections, direction[k], column)
	}
	return projections
}

// InUnits turns a normal on the standardised columns into one on the inputs.
func InUnits(rows sample.Standard, direction []float64) []float64 {
	normal, length := make([]float64, len(rows.Scaling.Scale)), floats.Norm(direction, 2)
	for k, j := range rows.Inputs {
		normal[j] = direction[k] / length / rows.Scaling.Scale[j]
	}
	return normal
}

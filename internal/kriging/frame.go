package kriging

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/dcl-project/dcl/sdk"
)

// A variable is a number or a category that varies among a fit's rows. It has one length scale.
type variable struct {
	// columns lists a number's column, or those of the levels that rows have, and unseen the other levels'.
	columns, unseen []int
	// unit is the standard deviation of a number. A category's columns share one, so that all levels are
	// equally far apart, and two rows differ on average as much in a category as in a number.
	unit float64
	// levels gives each row's place in columns. It is nil for a number.
	levels []int
}

// A frame holds the rows of a fit, and maps between the user's units and standardised ones.
type frame struct {
	req       sdk.FitRequest
	rows      []int
	variables []variable
	// center holds each column's mean.
	center          []float64
	yCenter, yScale float64
}

func newFrame(req sdk.FitRequest, rows []int) *frame {
	f := &frame{req: req, rows: rows, center: make([]float64, req.X.Cols)}
	var categories [][]int
	if !req.Plain {
		categories = sdk.Categories(req.Inputs)
	}
	for j := 0; j < req.X.Cols; j++ {
		if k := slices.IndexFunc(categories, func(columns []int) bool { return columns[0] == j }); k >= 0 && f.addCategory(j, len(categories[k])) {
			j += len(categories[k]) - 1
			continue
		}
		v := variable{columns: []int{j}}
		if f.center[j], v.unit = moments(rows, func(i int) float64 { return req.X.At(i, j) }); v.unit > 0 {
			f.variables = append(f.variables, v)
		}
	}
	f.yCenter, f.yScale = moments(rows, func(i int) float64 { return req.Y[i] })
	return f
}

// addCategory reports whether each row has one 1 in some columns, and otherwise zeros. If so, it takes them.
func (f *frame) addCategory(first, width int) bool {
	v, counts := variable{levels: make([]int, len(f.rows))}, make([]int, width)
	for k, i := range f.rows {
		row := f.req.X.Row(i)[first:][:width]
		if v.levels[k] = slices.Index(row, 1); v.levels[k] < 0 || floats.Dot(row, row) != 1 {
			return false
		}
		counts[v.levels[k]]++
	}
	places := make([]int, width)
	for level, count := range counts {
		share := float64(count) / float64(len(f.rows))
		if f.center[first+level], v.unit = share, v.unit+share*(1-share); count > 0 {
			places[level], v.columns = len(v.columns), append(v.columns, first+level)
		} else {
			v.unseen = append(v.unseen, first+level)
		}
	}
	for k, level := range v.levels {
		v.levels[k] = places[level]
	}
	if v.unit = math.Sqrt(v.unit); v.unit > 0 {
		f.variables = append(f.variables, v)
	}
	return true
}

// moments returns a mean and a standard deviation, which is exactly zero for
// equal values and does not underflow for tiny ones.
func moments(rows []int, value func(row int) float64) (mean, deviation float64) {
	first, n, largest := value(rows[0]), float64(len(rows)), 0.0
	for _, i := range rows {
		mean += (value(i) - first) / n
		largest = max(largest, math.Abs(value(i)-first))
	}
	if largest == 0 {
		return first, 0
	}
	for _, i := range rows {
		z := (value(i) - first - mean) / largest
		deviation += z * z / n
	}
	return first + mean, largest * math.Sqrt(deviation)
}

// standard returns column j of a variable in the k-th row, standardised.
func (f *frame) standard(k, j int, v *variable) float64 {
	return (f.req.X.At(f.rows[k], j) - f.center[j]) / v.unit
}

// inputs returns the first n rows in the columns that vary, standardised.
func (f *frame) inputs(n int) sdk.Matrix {
	var data []float64
	for k := range n {
		for a := range f.variables {
			for _, j := range f.variables[a].columns {
				data = append(data, f.standard(k, j, &f.variables[a]))
			}
		}
	}
	return sdk.Matrix{Rows: n, Cols: len(data) / n, Data: data}
}

// outcomes returns the first n rows' standardised outcomes, and their weights beside the heaviest row's.
func (f *frame) outcomes(n int) (y, weights []float64) {
	y, weights = make([]float64, n), slices.Repeat([]float64{1}, n)
	for k, i := range f.rows[:n] {
		y[k] = (f.req.Y[i] - f.yCenter) / f.yScale
	}
	if f.req.Weights != nil {
		heaviest := slices.Max(f.req.Weights)
		for k, i := range f.rows[:n] {
			weights[k] = max(f.req.Weights[i]/heaviest, 1e-12)
		}
	}
	return y, weights
}

// basis returns a kernel at each row, for hyperparameters that begin with the logarithms of the length
// scales. The unseen levels of a category share one more coordinate, and so are as far from the rows as any other.
func (f *frame) basis(shape sdk.KernelShape, h []float64) sdk.Basis {
	size := 0
	for _, v := range f.variables {
		size += len(v.columns) + min(len(v.unseen), 1)
	}
	b := sdk.Basis{Shape: shape, Origin: slices.Clone(f.center), Metric: sdk.NewMatrix(size, len(f.center)), Centers: sdk.NewMatrix(len(f.rows), size)}
	first := 0
	for a, v := range f.variables {
		reach := math.Exp(-h[a])
		for place, j := range slices.Concat(v.columns, v.unseen) {
			if b.Metric.Row(first + min(place, len(v.columns)))[j] = reach / v.unit; v.levels != nil {
				b.Origin[j] = 0 // Most of a design's columns then drop out.
			}
		}
		for k := range f.rows {
			if v.levels == nil {
				b.Centers.Row(k)[first] = reach * f.standard(k, v.columns[0], &v)
			} else {
				b.Centers.Row(k)[first+v.levels[k]] = reach / v.unit
			}
		}
		first += len(v.columns) + min(len(v.unseen), 1)
	}
	return b
}

// An earlier is what a fit can take from a model of ours on other rows.
type earlier struct {
	// lengths holds the logarithms of its length scales, in this frame's units.
	lengths          []float64
	amplitude, noise float64
	shape            sdk.KernelShape
	rows             int
}

// earlier returns nil unless the request's warm model is a Gaussian process on the same columns.
func (f *frame) earlier() *earlier {
	if f.req.Warm == nil {
		return nil
	}
	spread, ok := f.req.Warm.Spread.(*sdk.KernelSpread)
	if !ok || spread.Basis.Metric.Cols != len(f.center) || !(spread.Amplitude > 0) {
		return nil
	}
	e := &earlier{amplitude: spread.Amplitude, noise: f.req.Warm.Noise, shape: spread.Basis.Shape, rows: spread.Basis.Centers.Rows}
	for _, v := range f.variables {
		reach := 0.0
		for b := range spread.Basis.Metric.Rows {
			reach = math.Hypot(reach, spread.Basis.Metric.At(b, v.columns[0])*v.unit)
		}
		length := math.Log(usualLength(len(f.variables)))
		if reach > 0 {
			length = -math.Log(reach)
		}
		e.lengths = append(e.lengths, length)
	}
	return e
}

// withNugget returns its hyperparameters for a process with one noise level, which is relative to the signal.
func (e *earlier) withNugget() []float64 {
	ratio := e.noise / e.amplitude
	return append(slices.Clone(e.lengths), math.Log(max(ratio*ratio-leastNugget, leastNugget/10)))
}

// shapes lists the shapes to try on n rows. Under [Auto], an earlier model, which
// may be nil, keeps its shape unless there are now many more rows to judge by.
func (e *earlier) shapes(asked sdk.KernelShape, n int) []sdk.KernelShape {
	both := []sdk.KernelShape{sdk.Matern52, sdk.Gaussian}
	switch {
	case asked != Auto:
		return []sdk.KernelShape{asked}
	case e != nil && 5*e.rows >= 3*n && slices.Contains(both, e.shape):
		return []sdk.KernelShape{e.shape}
	}
	return both
}

// constant is the model of rows whose inputs or outcomes are all alike.
func (f *frame) constant() sdk.Model {
	return sdk.Model{Mean: sdk.Const(f.yCenter), Spread: sdk.Const(f.yScale / math.Sqrt(float64(len(f.rows)))), Noise: f.yScale}
}

package kriging

import (
	"math"
	"slices"

	"github.com/dcl-project/dcl/sdk"
)

// A frame maps between the user's units and the standardised ones of a process.
type frame struct {
	// active lists the columns that vary, and lengths says which length scale each has.
	active  []int
	lengths lengths
	// unseen lists, for each length scale, the columns of the categories that no row has.
	unseen          [][]int
	center, scale   []float64
	yCenter, yScale float64
	heaviest        float64
}

func newFrame(req sdk.FitRequest, rows []int) *frame {
	f := &frame{center: make([]float64, req.X.Cols), scale: make([]float64, req.X.Cols), heaviest: 1}
	for j := range f.center {
		f.center[j], f.scale[j] = moments(rows, func(i int) float64 { return req.X.At(i, j) })
	}
	for _, columns := range variables(req) {
		f.add(columns)
	}
	f.yCenter, f.yScale = moments(rows, func(i int) float64 { return req.Y[i] })
	if req.Weights != nil {
		f.heaviest = slices.Max(req.Weights)
	}
	return f
}

// variables returns the columns of each variable: one for a number, and all of a category's.
func variables(req sdk.FitRequest) (all [][]int) {
	var categories [][]int
	if !req.Plain {
		categories = sdk.Categories(req.Inputs)
	}
	for j := 0; j < req.X.Cols; j += len(all[len(all)-1]) {
		if len(categories) > 0 && categories[0][0] == j {
			all, categories = append(all, categories[0]), categories[1:]
		} else {
			all = append(all, []int{j})
		}
	}
	return all
}

// add gives a variable one length scale, unless it is constant. Its columns share
// one unit, so that all categories are equally far apart, and two rows differ on
// average as much in a category as in a number.
func (f *frame) add(columns []int) {
	unit := 0.0
	for _, j := range columns {
		unit = math.Hypot(unit, f.scale[j])
	}
	if unit == 0 {
		return
	}
	var unseen []int
	for _, j := range columns {
		if f.scale[j] > 0 {
			f.active, f.lengths = append(f.active, j), append(f.lengths, len(f.unseen))
		} else {
			unseen = append(unseen, j)
		}
		f.scale[j] = unit
	}
	f.unseen = append(f.unseen, unseen)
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

func (f *frame) process(req sdk.FitRequest, rows []int, space *workspace) *process {
	p := &process{x: sdk.NewMatrix(len(rows), len(f.active)), lengths: f.lengths, workspace: space}
	for k, i := range rows {
		for a, j := range f.active {
			p.x.Row(k)[a] = (req.X.At(i, j) - f.center[j]) / f.scale[j]
		}
		weight := 1.0
		if req.Weights != nil {
			weight = max(req.Weights[i]/f.heaviest, 1e-12)
		}
		p.y, p.weights = append(p.y, (req.Y[i]-f.yCenter)/f.yScale), append(p.weights, weight)
	}
	return p
}

// warmStart recovers the hyperparameters and the basis of an earlier model, if
// it is one of ours.
func (f *frame) warmStart(warm *sdk.Model) (hyper, sdk.Basis) {
	if warm == nil {
		return nil, sdk.Basis{}
	}
	spread, ok := warm.Spread.(*sdk.KernelSpread)
	if !ok || spread.Basis.Metric.Cols != len(f.center) || !(spread.Amplitude > 0) {
		return nil, sdk.Basis{}
	}
	ratio := warm.Noise / spread.Amplitude
	h := newHyper(f.lengths.count(), usualLength(f.lengths.count()), max(ratio*ratio-leastNugget, leastNugget/10))
	for a, j := range f.active {
		reach := 0.0
		for b := range spread.Basis.Metric.Rows {
			reach = math.Hypot(reach, spread.Basis.Metric.At(b, j)*f.scale[j])
		}
		if reach > 0 {
			h[f.lengths[a]] = -math.Log(reach)
		}
	}
	return h, spread.Basis
}

// model writes a conditioned process in the user's units.
func (f *frame) model(p *process, metric sdk.Matrix, nugget float64) sdk.Model {
	basis := sdk.Basis{Shape: p.shape, Origin: f.center, Metric: sdk.NewMatrix(metric.Rows, len(f.center)), Centers: p.z}
	for b := range metric.Rows {
		for a, j := range f.active {
			basis.Metric.Row(b)[j] = metric.At(b, a) / f.scale[j]
		}
	}
	f.placeUnseen(&basis, metric)
	n := p.x.Rows
	mean := &sdk.Kernel{Basis: basis, Bias: f.yCenter + f.yScale*p.bias, Weights: make([]float64, n)}
	spread := &sdk.KernelSpread{Basis: basis, Amplitude: f.yScale * math.Sqrt(p.variance), Cholesky: make([]float64, n*(n+1)/2)}
	for k := range n {
		mean.Weights[k] = f.yScale * p.alpha[k]
		for i, v := range p.k.row(k)[k:n] {
			spread.Cholesky[(k+i)*(k+i+1)/2+k] = v
		}
	}
	return sdk.Model{Mean: mean, Spread: spread, Noise: spread.Amplitude * math.Sqrt(nugget)}
}

// placeUnseen adds one coordinate for the unseen categories of each variable. They
// are then as far from the rows as any other category is.
func (f *frame) placeUnseen(basis *sdk.Basis, metric sdk.Matrix) {
	for variable, unseen := range f.unseen {
		if len(unseen) == 0 {
			continue
		}
		a, row := slices.Index(f.lengths, variable), make([]float64, len(f.center))
		for _, j := range unseen {
			row[j] = metric.At(a, a) / f.scale[j]
		}
		basis.Metric.Rows, basis.Metric.Data = basis.Metric.Rows+1, append(basis.Metric.Data, row...)
	}
	if seen := basis.Centers; seen.Cols < basis.Metric.Rows {
		basis.Centers = sdk.NewMatrix(seen.Rows, basis.Metric.Rows)
		for i := range seen.Rows {
			copy(basis.Centers.Row(i), seen.Row(i))
		}
	}
}

// constant is the model of rows whose inputs or outcomes are all alike.
func (f *frame) constant(rows int) sdk.Model {
	return sdk.Model{Mean: sdk.Const(f.yCenter), Spread: sdk.Const(f.yScale / math.Sqrt(float64(rows))), Noise: f.yScale}
}

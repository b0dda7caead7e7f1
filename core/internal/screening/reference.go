package screening

import (
	"context"
	"math"
	"reflect"
	"slices"

	"github.com/dcl-project/dcl/core/internal/dataset"
	"github.com/dcl-project/dcl/internal/kriging"
	"github.com/dcl-project/dcl/sdk"
)

const (
	// The reference holds up to referenceRows designs, and is tuned on tuningRows.
	// It only has to tell a slip from noise, and must cost little beside a run.
	referenceRows, tuningRows = 300, 150
	// mostWork bounds its rows times the table's, since it predicts every one.
	mostWork = 100_000_000
)

// A reference is a Gaussian process of one outcome.
type reference struct {
	kriging.Fitted
	// request is what it was fitted to, without a warm model.
	request   sdk.FitRequest
	inputs    dataset.Transforms
	transform dataset.Transform
	// designs lists those that it was given.
	designs []int
	// leftOut holds, for each of those, the outcome as the others predict it.
	leftOut map[int]kriging.Normal
}

// A fitting says what a reference is fitted to.
type fitting struct {
	outcome int
	scales  Scales
	rows    int
	// warm and weight, which takes a design, may be nil.
	warm   *reference
	weight func(design int) float64
}

func (s *Sheet) referenceRows() int {
	return min(referenceRows, max(mostWork/s.y.Rows, tuningRows/2))
}

func (s *Sheet) fit(ctx context.Context, f fitting) (*reference, error) {
	r := &reference{inputs: f.scales.Inputs, transform: f.scales.Outcomes[f.outcome], designs: s.sample(f.outcome, f.rows), leftOut: map[int]kriging.Normal{}}
	e := &sdk.Evidence{}
	req := sdk.FitRequest{X: sdk.NewMatrix(len(r.designs), s.measured.X.Cols), Binary: s.problem.Outcomes[f.outcome].Binary, Evidence: e}
	req.Inputs = dataset.Describe(s.problem.Variables, r.inputs)
	for k, d := range r.designs {
		sum := s.summarize(d, f.outcome, r.transform)
		copy(req.X.Row(k), r.inputs.To(s.measured.X.Row(s.first(d))))
		req.Y, req.Weights = append(req.Y, sum.mean), append(req.Weights, 1)
		e.Counts, e.Scatter, e.Censored = append(e.Counts, sum.count), append(e.Scatter, sum.scatter), append(e.Censored, sum.side)
		if s.measured.Groups != nil {
			e.Groups = append(e.Groups, s.measured.Groups[s.first(d)])
		}
		if f.weight != nil {
			req.Weights[k] = f.weight(d)
		}
	}
	if r.request = req; f.warm != nil && f.warm.transform == r.transform && slices.Equal(f.warm.inputs, r.inputs) {
		// In a long table, most cells that are set aside were not among its rows. An older fit of
		// the same rows would not do, since a warm start can lead to a better optimum.
		if slices.Equal(f.warm.designs, r.designs) && reflect.DeepEqual(f.warm.request, req) {
			return f.warm, nil
		}
		req.Warm = &f.warm.Model
	}
	fitted, err := s.fits.fit(ctx, req)
	if err != nil {
		return nil, err
	}
	r.Fitted = *fitted
	heaviest := slices.Max(req.Weights)
	r.Scatter, r.Design = r.Scatter*heaviest, r.Design*heaviest
	for position, k := range r.Rows {
		n := r.LeftOut[position]
		// From the variance of the design's mean to that of one measurement.
		n.Variance += r.Scatter * (1 - 1/float64(e.Counts[k])) / req.Weights[k]
		r.leftOut[r.designs[k]] = n
	}
	return r, nil
}

// mean is the expected outcome at inputs on the working scale.
func (r *reference) mean(z []float64) float64 { return r.Model.Mean.Eval(z) }

func (r *reference) noise() float64 { return r.Scatter + r.Design + r.Group }

// predict returns the distribution of a new measurement at x, on the working scale.
func (r *reference) predict(x []float64) kriging.Normal {
	z := r.inputs.To(x)
	return kriging.Normal{Mean: r.mean(z), Variance: r.variance(z)}
}

// variance is that of a new measurement at inputs on the working scale.
func (r *reference) variance(z []float64) float64 {
	spread := r.Model.Spread.Eval(z)
	return spread*spread + r.noise()
}

// logDensity is that of a normal distribution, less a constant.
func logDensity(n kriging.Normal, v float64) float64 {
	return -((v-n.Mean)*(v-n.Mean)/n.Variance + math.Log(n.Variance)) / 2
}

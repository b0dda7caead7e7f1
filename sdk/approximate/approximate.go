// Package approximate makes a model from any function that predicts.
//
// A model must travel to the host as data. If yours has no exact form in package
// sdk, a learner can return a copy of it, and list [sdk.FeatureNonlinear]:
//
//	func (learner) Fit(ctx context.Context, req sdk.FitRequest) ([]sdk.Model, error) {
//		predict := train(req.X, req.Y, req.Weights) // a func(x []float64) float64
//		model, err := approximate.Model(ctx, req, approximate.Original{Predict: approximate.Pointwise(predict)})
//		return []sdk.Model{model}, err
//	}
package approximate

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/dcl-project/dcl/sdk"
	"github.com/dcl-project/dcl/sdk/internal/around"
)

const (
	// The points that a copy is fitted to, those that choose among copies, and those that measure the chosen one's error.
	train, choose, fresh = 1500, 300, 300
	// A spread is copied as its logarithm. So that a zero cannot rule that fit, it is at least this share of its mean.
	leastSpread = 0.05
)

// How many kernels learn the metric, and then how many a copy may have. A solver's
// time grows with them, and a spread needs less precision than a mean.
var meanSizes, spreadSizes = []int{100, 150, 300}, []int{40, 40}

// A Func returns one number for each row of points, which has the columns of the request.
type Func func(points sdk.Matrix) ([]float64, error)

// Pointwise returns the Func that calls f on each point.
func Pointwise(f func(x []float64) float64) Func {
	return func(points sdk.Matrix) ([]float64, error) { return each(points, f), nil }
}

// An Original is a model that cannot travel.
type Original struct {
	// Predict gives the outcome, or the probability of a pass. It is called once on
	// about 2,000 points, and once more on the request's probes if there are any.
	Predict Func
	// Spread, if not nil, gives the standard deviation of Predict's error against the
	// noise-free outcome. The copy's own error is added to it. Without it, the host
	// takes its margin from rows that it holds out.
	Spread Func
	// Noise is as in [sdk.Model].
	Noise float64
	// Degree is the degree to report. Zero means the least that the request asks for.
	Degree int
}

// Model copies the original where a search may go: between and around the rows of
// the request. The copy is smooth: a plane, a quadratic or a sum of Gaussians.
// [sdk.Model.Copy] says how close it is.
func Model(ctx context.Context, req sdk.FitRequest, original Original) (sdk.Model, error) {
	rows, err := weightyRows(req)
	switch {
	case err != nil:
		return sdk.Model{}, err
	case original.Predict == nil:
		return sdk.Model{}, errors.New("the original has no Predict")
	case !finite(original.Noise) || original.Noise < 0:
		return sdk.Model{}, fmt.Errorf("the noise is %v, but must be finite and not negative", original.Noise)
	}
	points := around.Draw(rows, req.Inputs, train+choose+fresh, rand.New(rand.NewPCG(req.Seed, 0)))
	values, err := ask("Predict", original.Predict, points, req.Inputs, math.Inf(-1))
	if err != nil {
		return sdk.Model{}, err
	}
	s := newSample(head(points, train+choose), around.Scaling(rows, req.Inputs))
	// Many originals are built on the rows, so kernels there copy them best.
	mean := s.fit(ctx, values[:train+choose], distinct(slices.Max(meanSizes), rows, head(points, train)), meanSizes)

	squares := 0.0
	for i := train + choose; i < points.Rows; i++ {
		copied, value := mean.Eval(points.Row(i)), values[i]
		if req.Binary { // The host clips a probability.
			copied, value = min(max(copied, 0), 1), min(max(value, 0), 1)
		}
		squares += (copied - value) * (copied - value)
	}
	model := sdk.Model{Degree: cmp.Or(original.Degree, req.MinDegree), Mean: mean, Noise: original.Noise, Copy: &sdk.Copy{Error: math.Sqrt(squares / fresh)}}
	if original.Spread != nil {
		spreads, err := ask("Spread", original.Spread, s.x, req.Inputs, 0)
		if err != nil {
			return sdk.Model{}, err
		}
		model.Spread = s.fitSpread(ctx, spreads, model.Copy.Error)
	}
	if req.Probes.Rows > 0 {
		model.Copy.Values, err = ask("Predict", original.Predict, req.Probes, req.Inputs, math.Inf(-1))
	}
	if err = cmp.Or(err, ctx.Err()); err != nil {
		return sdk.Model{}, err
	}
	return model, nil
}

func weightyRows(req sdk.FitRequest) (sdk.Matrix, error) {
	var kept []int
	for i := range req.X.Rows {
		if req.Weights == nil || req.Weights[i] > 0 {
			kept = append(kept, i)
		}
	}
	rows := req.X.Select(kept)
	if len(rows.Data) == 0 || slices.ContainsFunc(rows.Data, func(v float64) bool { return !finite(v) }) {
		return rows, errors.New("the request needs at least one row of positive weight, and its inputs must be finite")
	}
	if len(req.Inputs) > 0 && len(req.Inputs) != rows.Cols {
		return rows, fmt.Errorf("the request describes %d inputs, but its rows have %d", len(req.Inputs), rows.Cols)
	}
	return rows, nil
}

// fitSpread returns a function that is positive everywhere, unless every spread and the copy's error are zero.
func (s *sample) fitSpread(ctx context.Context, spreads []float64, copyError float64) sdk.Function {
	logs := make([]float64, len(spreads))
	for i, spread := range spreads {
		logs[i] = math.Hypot(spread, copyError)
	}
	level, deviation := around.Moments(logs)
	if deviation == 0 {
		return sdk.Const(level)
	}
	for i, total := range logs {
		logs[i] = math.Log(max(total, leastSpread*level))
	}
	form := s.fit(ctx, logs, distinct(slices.Max(spreadSizes), head(s.x, train)), spreadSizes)
	// A fit to logarithms is too low on average. The shift makes the mean square of original / copy 1.
	square := 0.0
	for i, fitted := range each(s.x, form.Eval) {
		square += math.Exp(2*(logs[i]-fitted)) / float64(len(logs))
	}
	shifted := sdk.Add(sdk.Var(0), sdk.Const(math.Log(square)/2))
	capped := sdk.Min(shifted, sdk.Const(slices.Max(logs)+math.Ln10)) // It then stays finite far from the rows.
	return &sdk.Composite{Inner: []sdk.Function{form}, Outer: sdk.Exp(capped)}
}

// ask returns the values of the author's function, once they are checked.
func ask(name string, f Func, points sdk.Matrix, columns []sdk.Column, least float64) ([]float64, error) {
	values, err := f(sdk.Matrix{Rows: points.Rows, Cols: points.Cols, Data: slices.Clone(points.Data)})
	if err != nil {
		return nil, fmt.Errorf("%s failed on a matrix of %d points and %d columns: %w", name, points.Rows, points.Cols, err)
	}
	if len(values) != points.Rows {
		return nil, fmt.Errorf("%s returned %d values for %d points, but must return one for each", name, len(values), points.Rows)
	}
	if i := slices.IndexFunc(values, func(v float64) bool { return !finite(v) || v < least }); i >= 0 {
		rule := "finite"
		if least == 0 {
			rule += " and not negative"
		}
		return nil, fmt.Errorf("%s returned %.6g at %s; it must be %s between the rows and a little beyond them", name, values[i], around.Words(points.Row(i), columns), rule)
	}
	return slices.Clone(values), nil // The function may use its slice again.
}

func finite(v float64) bool { return !math.IsNaN(v) && !math.IsInf(v, 0) }

func each(points sdk.Matrix, f func([]float64) float64) []float64 {
	values := make([]float64, points.Rows)
	for i := range values {
		values[i] = f(points.Row(i))
	}
	return values
}

// head returns up to n first rows, sharing their storage.
func head(m sdk.Matrix, n int) sdk.Matrix {
	n = min(n, m.Rows)
	return sdk.Matrix{Rows: n, Cols: m.Cols, Data: m.Data[:n*m.Cols]}
}

// distinct returns the first n rows of the lists that differ from each other.
func distinct(n int, lists ...sdk.Matrix) sdk.Matrix {
	var kept [][]float64
	for _, list := range lists {
		for i := 0; i < list.Rows && len(kept) < n; i++ {
			if row := list.Row(i); !slices.ContainsFunc(kept, func(other []float64) bool { return slices.Equal(row, other) }) {
				kept = append(kept, row)
			}
		}
	}
	return sdk.MatrixOf(kept...)
}

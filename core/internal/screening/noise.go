package screening

import (
	"context"
	"math"
	"slices"

	"github.com/dcl-project/dcl/core/internal/dataset"
	"github.com/dcl-project/dcl/core/internal/numeric"
	"github.com/dcl-project/dcl/internal/kriging"
	"github.com/dcl-project/dcl/internal/parallel"
	"github.com/dcl-project/dcl/sdk"
)

const (
	// noiseRows is the fewest designs in which the noise is allowed to vary.
	noiseRows = 30
	// largestSquare caps a squared score, so that one stray row is no trend.
	largestSquare = 12
	// widestRatio bounds the variance between its usual value and its extremes.
	widestRatio = 30
	// patchEvidence is the gain in log likelihood, on designs left out, that patches of noise must show.
	// They are looked for only if noise is noiseShare of those designs' squared error.
	// Otherwise a quiet patch is one where the model happened to fit.
	patchEvidence, noiseShare = 5, 1.0 / 3
	// leastRoot bounds the cube root of a patch's variance, beside the mean root.
	leastRoot = 0.3
	// mostLoss is the factor by which weights may raise the squared error of rows left
	// out. Weights that do worse have taken a rough part of the surface for a noisy one.
	mostLoss = 1.2
)

// weigh fits a reference again, with a weight for each design that is the inverse
// of its relative variance. It returns the same one, and no weights, unless the
// rows show that the noise varies.
func (s *Sheet) weigh(ctx context.Context, even *reference, f fitting) (*reference, func(design int) float64, error) {
	e := s.errorsOf(even, f.outcome)
	if len(e.designs) < noiseRows || !(numeric.Sum(e.squares) > 0) {
		return even, nil, nil
	}
	trend := e.trend()
	if trend == nil {
		return even, nil, nil
	}
	patches, before := noPatches, s.leftOutError(even, f.outcome)
	if even.noise() >= noiseShare*before {
		var err error
		if patches, err = e.patches(ctx, trend, dataset.Describe(s.problem.Variables, even.inputs)); err != nil {
			return nil, nil, err
		}
	}
	f.weight = func(design int) float64 {
		point := e.pointOf(design)
		return min(max(1/trend(point)/patches(design, point), 1.0/widestRatio), widestRatio) / widestRatio
	}
	r, err := s.fit(ctx, f)
	if err != nil || s.leftOutError(r, f.outcome) > mostLoss*before {
		return even, nil, err
	}
	return r, f.weight, nil
}

// leftOutError returns the mean squared error of a reference's designs, each predicted by the others.
func (s *Sheet) leftOutError(r *reference, outcome int) (mean float64) {
	for _, d := range r.designs {
		e := s.summarize(d, outcome, r.transform).mean - r.leftOut[d].Mean
		mean += e * e / float64(len(r.designs))
	}
	return mean
}

// errorSizes holds the squared errors of some designs when left out, over their variances.
type errorSizes struct {
	designs []int
	squares []float64
	// points holds the pointOf each: its inputs, and then its expected outcome.
	points  [][]float64
	pointOf func(design int) []float64
}

func (s *Sheet) errorsOf(r *reference, outcome int) (e errorSizes) {
	e.pointOf = func(design int) []float64 {
		z := r.inputs.To(s.measured.X.Row(s.first(design)))
		return append(slices.Clip(z), r.mean(z))
	}
	e.designs = slices.DeleteFunc(s.sample(outcome, 2*referenceRows), func(d int) bool { return s.summarize(d, outcome, r.transform).side != 0 })
	e.points, e.squares = make([][]float64, len(e.designs)), make([]float64, len(e.designs))
	parallel.For(len(e.designs), spanPredictions, func(k int) {
		d := e.designs[k]
		e.points[k] = e.pointOf(d)
		expected, held := r.leftOut[d]
		if z, mean := e.points[k][:s.measured.X.Cols], e.points[k][s.measured.X.Cols]; !held {
			expected = kriging.Normal{Mean: mean, Variance: r.variance(z)}
		}
		sum := s.summarize(d, outcome, r.transform)
		variance := expected.Variance - r.Scatter*(1-1/float64(sum.count))
		e.squares[k] = min((sum.mean-expected.Mean)*(sum.mean-expected.Mean)/variance, largestSquare)
	})
	return e
}

// trend returns the relative variance at a point by a few terms, or nil if none is worth it.
func (e errorSizes) trend() func(point []float64) float64 {
	model := selectTerms(e.points, e.squares)
	if len(model.terms) == 0 {
		return nil
	}
	usual := math.Log(numeric.Mean(e.squares))
	return func(point []float64) float64 {
		total := model.level - usual
		for _, t := range model.terms {
			total += t.slope * t.at(point)
		}
		return math.Exp(total)
	}
}

func noPatches(int, []float64) float64 { return 1 }

// patches returns the factor by which a design's variance differs from the trend,
// as where one kind of specimen is quiet and another is not. It fits a Gaussian
// process to the cube roots of the squares, which are nearly normal. A design's own
// error plays no part in its factor.
func (e errorSizes) patches(ctx context.Context, trend func([]float64) float64, inputs []sdk.Column) (func(design int, point []float64) float64, error) {
	req := sdk.FitRequest{X: sdk.MatrixOf(e.points...), Inputs: append(inputs, sdk.Column{}), Evidence: &sdk.Evidence{}}
	for k, square := range e.squares {
		req.Y = append(req.Y, math.Cbrt(square/trend(e.points[k])))
	}
	fitted, err := kriging.Fit(ctx, req, kriging.Config{Shape: sdk.Matern52, Rows: referenceRows, Tuning: tuningRows})
	if err != nil {
		return nil, err
	}
	least := leastRoot * numeric.Mean(req.Y)
	cube := func(root float64) float64 {
		root = max(root, least)
		return root * root * root
	}
	leftOut, n := map[int]float64{}, float64(len(fitted.Rows))
	var plain, patched, logs float64
	for position, k := range fitted.Rows {
		variance, square := cube(fitted.LeftOut[position].Mean), e.squares[k]/trend(e.points[k])
		leftOut[e.designs[k]], plain, patched, logs = variance, plain+square/n, patched+square/variance/n, logs+math.Log(variance)
	}
	if !((n*math.Log(plain/patched)-logs)/2 > patchEvidence) {
		return noPatches, nil
	}
	return func(design int, point []float64) float64 {
		variance, held := leftOut[design]
		if !held {
			variance = cube(fitted.Model.Mean.Eval(point))
		}
		return variance * patched / plain
	}, nil
}

// noiseOf returns the variances that a reference found.
func noiseOf(r *reference, heaviest float64) dataset.Noise {
	return dataset.Noise{Scatter: r.Scatter / heaviest, Design: r.Design / heaviest, Group: r.Group}
}

package screening

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/dcl-project/dcl/core/internal/dataset"
	"github.com/dcl-project/dcl/core/internal/numeric"
	"github.com/dcl-project/dcl/internal/kriging"
)

const (
	// noiseRows is the fewest designs in which the noise is allowed to vary.
	noiseRows = 30
	// mostTerms is how many features its logarithm may follow.
	mostTerms = 3
	// termEvidence is the gain in log likelihood that a feature must show, beyond
	// what the best of so many shows by chance.
	termEvidence = 3
	// largestSquare caps a squared score, so that one stray row is no trend.
	largestSquare = 12
	// widestRatio bounds the variance between its usual value and its extremes.
	widestRatio = 30
	// noisePasses is how often the weights are fitted. One pass makes them too even,
	// since the errors of an unweighted fit carry the noise of one part into another.
	noisePasses = 3
	// mostLoss is the factor by which weights may raise the squared error of rows left
	// out. Weights that do worse have taken a rough part of the surface for a noisy one.
	mostLoss = 1.1
	// scoringSteps is how many steps of Fisher scoring fit the terms.
	scoringSteps = 8
)

// A term is one feature of the logarithm of the noise's variance. A feature is
// an input or the expected outcome, standardised, or the square of one.
type term struct {
	column      int
	square      bool
	center      float64
	scale       float64
	least, most float64
	slope       float64
}

func (t term) at(point []float64) float64 {
	z := (min(max(point[t.column], t.least), t.most) - t.center) / t.scale
	if t.square {
		return (z*z - 1) / math.Sqrt2
	}
	return z
}

// weigh fits a reference again, with a weight for each design that is the inverse
// of its relative variance. It returns the same one, and no weights, unless the
// rows show that the noise varies.
func (s *Sheet) weigh(ctx context.Context, even *reference, f fitting) (r *reference, weight func(design int) float64, err error) {
	mean := kriging.Means(even.Model.Mean)
	pointOf := func(design int) []float64 {
		z := even.inputs.To(s.measured.X.Row(s.first(design)))
		return append(slices.Clip(z), mean(z))
	}
	var levels float64
	var all []term
	r, designs := even, s.sample(f.outcome, 2*referenceRows)
	for range noisePasses {
		points, squares := s.squaredScores(r, f.outcome, designs, pointOf)
		if len(points) < noiseRows || !(numeric.Sum(squares) > 0) {
			break
		}
		level, terms := selectTerms(points, squares, all)
		if len(terms) == 0 {
			break
		}
		for k := range all {
			terms[k].slope += all[k].slope
		}
		level += levels - math.Log(numeric.Mean(squares))
		f.weight = func(design int) float64 {
			point, total := pointOf(design), level
			for _, t := range terms {
				total += t.slope * t.at(point)
			}
			return min(max(math.Exp(-total), 1.0/widestRatio), widestRatio) / widestRatio
		}
		next, err := s.fit(ctx, f)
		if err != nil || s.leftOutError(next, f.outcome) > mostLoss*s.leftOutError(even, f.outcome) {
			return r, weight, err
		}
		r, weight, levels, all, f.warm, designs = next, f.weight, level, terms, next, next.designs
	}
	return r, weight, nil
}

// leftOutError returns the mean squared error of a reference's designs, each predicted by the others.
func (s *Sheet) leftOutError(r *reference, outcome int) (mean float64) {
	for _, d := range r.designs {
		e := s.summarize(d, outcome, r.transform).mean - r.leftOut[d].Mean
		mean += e * e / float64(len(r.designs))
	}
	return mean
}

// squaredScores returns the squared errors of some designs when left out, over their variances.
func (s *Sheet) squaredScores(r *reference, outcome int, designs []int, pointOf func(int) []float64) (points [][]float64, squares []float64) {
	for _, d := range designs {
		if sum, expected := s.summarize(d, outcome, r.transform), s.expect(r, d); sum.side == 0 {
			variance := expected.Variance - r.scatterOf(d)*(1-1/float64(sum.count))
			points = append(points, pointOf(d))
			squares = append(squares, min((sum.mean-expected.Mean)*(sum.mean-expected.Mean)/variance, largestSquare))
		}
	}
	return points, squares
}

// selectTerms adds the best feature to a model of the squares, while one is clearly
// worth it. It begins with the features of some earlier terms.
func selectTerms(points [][]float64, squares []float64, earlier []term) (level float64, terms []term) {
	var features []term
	for j := range points[0] {
		values := make([]float64, len(points))
		for k, point := range points {
			values[k] = point[j]
		}
		t := term{column: j, center: numeric.Mean(values), scale: numeric.Deviation(values), least: slices.Min(values), most: slices.Max(values)}
		if t.scale > 0 {
			squared := t
			squared.square = true
			features = append(features, t, squared)
		}
	}
	for _, t := range earlier {
		t.slope = 0
		terms = append(terms, t)
	}
	level, best := fitTerms(points, squares, terms)
	for len(terms) < mostTerms {
		var winner []term
		needed := best + termEvidence + math.Log(float64(len(features)))
		for _, t := range features {
			trial := append(slices.Clone(terms), t)
			if other, likelihood := fitTerms(points, squares, trial); likelihood > needed {
				winner, level, best, needed = trial, other, likelihood, likelihood
			}
		}
		if winner == nil {
			break
		}
		terms = winner
	}
	return level, terms
}

// fitTerms sets the slopes of a log-linear model of the variance, by Fisher scoring
// on one coefficient at a time. It returns the intercept and the log likelihood.
func fitTerms(points [][]float64, squares []float64, terms []term) (level, likelihood float64) {
	n := len(points)
	logs, columns := make([]float64, n), make([][]float64, len(terms))
	for i, t := range terms {
		for _, point := range points {
			columns[i] = append(columns[i], t.at(point))
		}
		floats.AddScaled(logs, t.slope, columns[i])
	}
	excess := make([]float64, n)
	update := func() {
		for k := range excess {
			excess[k] = squares[k] * math.Exp(-logs[k])
		}
		scale := numeric.Mean(excess)
		level = math.Log(scale)
		floats.Scale(1/scale, excess)
		floats.AddConst(-1, excess)
	}
	update()
	for range scoringSteps {
		for i, column := range columns {
			step := min(max(floats.Dot(column, excess)/(floats.Dot(column, column)+1), -1), 1)
			terms[i].slope += step
			floats.AddScaled(logs, step, column)
			update()
		}
	}
	return level, -(numeric.Sum(logs) + float64(n)*level) / 2
}

// noiseOf returns the variances that a reference found.
func noiseOf(r *reference, heaviest float64) dataset.Noise {
	return dataset.Noise{Scatter: r.Scatter / heaviest, Design: r.Design / heaviest, Group: r.Group}
}

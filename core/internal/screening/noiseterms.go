package screening

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/dcl-project/dcl/core/internal/numeric"
)

const (
	// mostTerms is how many features the logarithm of the noise may follow.
	mostTerms = 3
	// termEvidence is the gain in log likelihood that a feature must show, beyond
	// what the best of so many shows by chance.
	termEvidence = 3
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

// selectTerms adds the best feature to a model of the squares, while one is clearly worth it.
func selectTerms(points [][]float64, squares []float64) (level float64, terms []term) {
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
	level, best := fitTerms(points, squares, nil)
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

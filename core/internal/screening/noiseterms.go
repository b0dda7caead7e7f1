package screening

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/dcl-project/dcl/core/internal/numeric"
	"github.com/dcl-project/dcl/internal/parallel"
)

const (
	// mostTerms is how many features the logarithm of the noise may follow.
	mostTerms = 3
	// termEvidence is the gain in log likelihood that a feature must show, beyond
	// what the best of so many shows by chance.
	termEvidence = 3
	// termRows is the fewest designs in which a feature must not be zero. One or two
	// rows of a rare category are no trend.
	termRows = 3
	// Fisher scoring fits the terms in up to scoringSteps. It ends once all steps are below
	// leastStep, which moves the variance by a thousandth.
	scoringSteps, leastStep = 8, 1e-3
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
	// values holds the feature at each of the designs that it is fitted on.
	values []float64
}

func (t term) at(point []float64) float64 {
	z := (min(max(point[t.column], t.least), t.most) - t.center) / t.scale
	if t.square {
		return (z*z - 1) / math.Sqrt2
	}
	return z
}

// featuresOf returns the features that have enough rows, and counts all that vary.
func featuresOf(points [][]float64) (features []term, varying int) {
	values := make([]float64, len(points))
	for j := range points[0] {
		for k, point := range points {
			values[k] = point[j]
		}
		t := term{column: j, center: numeric.Mean(values), scale: numeric.Deviation(values), least: slices.Min(values), most: slices.Max(values)}
		if !(t.scale > 0) {
			continue
		}
		if varying += 2; len(values)-count(values, 0) < termRows {
			continue
		}
		for _, t.square = range []bool{false, true} {
			t.values = make([]float64, len(points))
			for k, point := range points {
				t.values[k] = t.at(point)
			}
			features = append(features, t)
		}
	}
	return features, varying
}

// selectTerms adds the best feature to a model of the squares, while one is clearly worth it.
func selectTerms(points [][]float64, squares []float64) noiseModel {
	features, varying := featuresOf(points)
	best, trials := fitTerms(squares, nil), make([]noiseModel, len(features))
	for len(best.terms) < mostTerms && len(features) > 0 {
		parallel.For(len(features), 1, func(k int) { trials[k] = fitTerms(squares, append(slices.Clone(best.terms), features[k])) })
		winner := slices.MaxFunc(trials, func(a, b noiseModel) int { return cmp.Compare(a.likelihood, b.likelihood) })
		if !(winner.likelihood > best.likelihood+termEvidence+math.Log(float64(varying))) {
			break
		}
		best = winner
	}
	return best
}

// A noiseModel is a log-linear model of the variance, with its intercept and its log likelihood.
type noiseModel struct {
	terms             []term
	level, likelihood float64
}

// fitTerms sets the terms' slopes, by Fisher scoring on one at a time.
func fitTerms(squares []float64, terms []term) noiseModel {
	n, level := len(squares), 0.0
	logs, excess := make([]float64, n), make([]float64, n)
	for _, t := range terms {
		floats.AddScaled(logs, t.slope, t.values)
	}
	update := func() {
		for k := range excess {
			if excess[k] = squares[k]; logs[k] != 0 {
				excess[k] *= math.Exp(-logs[k])
			}
		}
		scale := numeric.Mean(excess)
		level = math.Log(scale)
		floats.Scale(1/scale, excess)
		floats.AddConst(-1, excess)
	}
	update()
	for round, moved := 0, true; moved && round < scoringSteps; round++ {
		moved = false
		for i, t := range terms {
			step := min(max(floats.Dot(t.values, excess)/(floats.Dot(t.values, t.values)+1), -1), 1)
			if math.Abs(step) < leastStep {
				continue
			}
			terms[i].slope, moved = t.slope+step, true
			floats.AddScaled(logs, step, t.values)
			update()
		}
	}
	return noiseModel{terms, level, -(numeric.Sum(logs) + float64(n)*level) / 2}
}

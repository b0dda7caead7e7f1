// Package surrogate fits the local model of an outcome, by the paper's
// Algorithm 2, and gives it a margin.
package surrogate

import (
	"math"
	"slices"

	"github.com/dcl-project/dcl/core/internal/constraint"
	"github.com/dcl-project/dcl/core/internal/dataset"
	"github.com/dcl-project/dcl/sdk"
)

// A Model is a learner's model of one outcome, with the evidence for it. Its
// methods take points in the user's units, and its functions on the working scale.
type Model struct {
	sdk.Model
	Table   *dataset.Table
	Outcome int
	// Sample holds the rows that support it, held-out ones included.
	Sample dataset.Sample
	// tried lists the rows on which its size and degree were chosen.
	tried []int
	// Test holds the held-out rows. Predicted holds its predictions for them, and
	// validated the model that made those, from before it was fitted again on them.
	Test                  dataset.Sample
	Predicted             []float64
	validated             sdk.Model
	TrainError, TestError float64
	Margin                Margin
	// origin is nil unless the model is a copy.
	origin *origin
}

// An Interval is a prediction on a model's own scale, with its lower and upper end.
type Interval struct {
	Mean float64
	Ends [2]float64
}

// Size counts the rows that support the model.
func (m *Model) Size() int { return len(m.Sample.Rows) }

// Covers reports whether the model was fitted on the rows around x, so that a new one would say much the same there.
func (m *Model) Covers(x []float64) bool { return m.around(m.Sample.Rows, x) }

// around reports whether some rows include most of those nearest to x.
func (m *Model) around(rows []int, x []float64) bool {
	// They must include coveredShare of the nearest, counted up to coreShare of their own number.
	const coveredShare, coreShare = 0.9, 0.25
	t, shared := m.Table, 0
	if len(rows) == t.SizeOf(m.Outcome) {
		return true
	}
	nearest := t.IndexOf(m.Outcome).Graded(t.Transforms.To(x), int(math.Ceil(coreShare*float64(len(rows)))))
	for _, neighbour := range nearest {
		if slices.Contains(rows, neighbour.Row) {
			shared++
		}
	}
	return float64(shared) >= coveredShare*float64(len(nearest))
}

// Binary reports whether the outcome is a probability.
func (m *Model) Binary() bool { return m.Table.Problem.Outcomes[m.Outcome].Binary }

// Link takes the outcome from the user's units to the model's own scale.
func (m *Model) Link() dataset.Transform {
	if m.Probit {
		return dataset.Transform{Probit: true}
	}
	return m.Table.Columns[m.Outcome].Transform
}

// Fitted takes a value of a model's mean to the table's working scale. Only a
// probability differs there, and is kept between 0 and 1.
func Fitted(mean float64, binary, probit bool) float64 {
	if binary {
		return min(max(dataset.Transform{Probit: probit}.From(mean), 0), 1)
	}
	return mean
}

// Fitted returns the model's value on the working scale, at inputs on that scale.
func (m *Model) Fitted(z []float64) float64 { return Fitted(m.Mean.Eval(z), m.Binary(), m.Probit) }

// Natural takes a value on the model's own scale to the user's units, within the outcome's limits.
func (m *Model) Natural(v float64) float64 {
	least, most := dataset.Limits(m.Table.Problem.Outcomes[m.Outcome])
	return min(max(m.Link().From(v), least), most)
}

// Predict returns the outcome at x, in the user's units.
func (m *Model) Predict(x []float64) float64 { return m.Natural(m.Mean.Eval(m.Table.Transforms.To(x))) }

// Spreads returns the spreads below and above the mean at x. The model must have a spread.
func (m *Model) Spreads(x []float64) [2]float64 {
	z := m.Table.Transforms.To(x)
	below := max(m.Spread.Eval(z), 0)
	if m.SpreadAbove == nil {
		return [2]float64{below, below}
	}
	return [2]float64{below, max(m.SpreadAbove.Eval(z), 0)}
}

// Margins returns how far the interval at x reaches below and above the mean, on the model's own scale.
func (m *Model) Margins(x []float64) [2]float64 {
	if m.Spread == nil || m.Margin.Factor == 0 {
		return [2]float64{m.Margin.Width, m.Margin.Width}
	}
	spreads := m.Spreads(x)
	return [2]float64{m.Margin.Factor*spreads[0] + m.Margin.Width, m.Margin.Factor*spreads[1] + m.Margin.Width}
}

// Within returns the prediction at x with the given margins below and above it.
func (m *Model) Within(x []float64, margins [2]float64) Interval {
	mean := m.Mean.Eval(m.Table.Transforms.To(x))
	return Interval{mean, [2]float64{mean - margins[0], mean + margins[1]}}
}

// Estimate takes an interval to the user's units.
func (m *Model) Estimate(i Interval) constraint.Estimate {
	return constraint.Estimate{Predicted: m.Natural(i.Mean), Lower: m.Natural(i.Ends[0]), Upper: m.Natural(i.Ends[1])}
}

// cut makes a nested model a plain one.
func (m *Model) cut() {
	m.Model = m.Cut(m.Degree)
	if m.validated.Mean == nil {
		m.validated = m.Model
	}
}

// Warm returns the model of an outcome to start a fit from, or nil if there are no models yet.
func Warm(models []*Model, outcome int) *sdk.Model {
	if models == nil {
		return nil
	}
	return &models[outcome].Model
}

// Smallest returns the rows of the model that has the fewest. Where all outcomes
// were measured on the same rows, every model rests on those.
func Smallest(models []*Model) dataset.Sample {
	return slices.MinFunc(models, func(a, b *Model) int { return a.Size() - b.Size() }).Sample
}

// Samples returns the sample of each model.
func Samples(models []*Model) []dataset.Sample {
	samples := make([]dataset.Sample, len(models))
	for j, m := range models {
		samples[j] = m.Sample
	}
	return samples
}

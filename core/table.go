package core

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/dcl-project/dcl/core/internal/nearest"
	"github.com/dcl-project/dcl/core/problem"
	"github.com/dcl-project/dcl/sdk"
)

const (
	// leastRows is the fewest rows that can be split to train and test a model.
	leastRows = 4
	// surveyed is the most rows that a scale or a direction is estimated from.
	surveyed = 2000
)

// A table is a problem with what the run derives from its rows. It is replaced
// whole when more rows arrive.
type table struct {
	*problem.Problem
	inputs, outcomes int
	index            *nearest.Index
	// scale is the unit of each input in distances, and width its range.
	scale, width []float64
	// deviation is the standard deviation of each outcome.
	deviation []float64
	// survey lists evenly spaced rows.
	survey []int
}

func newTable(p *problem.Problem, scaled bool) *table {
	t := &table{Problem: p, inputs: p.Data.X.Cols, outcomes: p.Data.Y.Cols}
	t.survey = spaced(p.Data.X.Rows, surveyed)
	lower, upper := p.Data.X.Range()
	t.scale, t.width = slices.Repeat([]float64{1}, t.inputs), make([]float64, t.inputs)
	for j := range t.width {
		t.width[j] = upper[j] - lower[j]
	}
	if scaled {
		for _, v := range p.Variables {
			// Two categories stay √2 apart, as two random values of a number do.
			if j := v.Input; v.Type != problem.Categorical {
				t.scale[j] = positive(deviation(column(p.Data.X, j, t.survey)), t.width[j])
			}
		}
	}
	for j := range t.outcomes {
		t.deviation = append(t.deviation, positive(deviation(column(p.Data.Y, j, t.survey))))
	}
	t.index = nearest.New(p.Data.X, t.scale)
	return t
}

func (t *table) size() int { return t.Data.X.Rows }

// point returns a row's inputs followed by its outcomes, as expressions take them.
func (t *table) point(row int) []float64 {
	return slices.Concat(t.Data.X.Row(row), t.Data.Y.Row(row))
}

// values evaluates an expression on rows, leaving out those where it is undefined.
func (t *table) values(e *sdk.Expr, rows []int) []float64 {
	values := make([]float64, 0, len(rows))
	point := make([]float64, t.inputs+t.outcomes)
	for _, row := range rows {
		copy(point[copy(point, t.Data.X.Row(row)):], t.Data.Y.Row(row))
		if v := e.Eval(point); finite(v) {
			values = append(values, v)
		}
	}
	return values
}

// sense is the factor that turns the objective into one to minimise.
func (t *table) sense() float64 {
	if t.Maximize {
		return -1
	}
	return 1
}

func (t *table) decode(x []float64) map[string]any { return problem.Decode(t.Variables, x) }

// spaced returns up to most evenly spaced numbers below n.
func spaced(n, most int) []int {
	picks := make([]int, min(n, most))
	for i := range picks {
		picks[i] = i * n / len(picks)
	}
	return picks
}

func column(m sdk.Matrix, j int, rows []int) []float64 {
	values := make([]float64, len(rows))
	for k, row := range rows {
		values[k] = m.At(row, j)
	}
	return values
}

// deviation is the standard deviation, and exactly zero for equal values.
func deviation(values []float64) float64 {
	if len(values) == 0 || slices.Min(values) == slices.Max(values) {
		return 0
	}
	centered := slices.Clone(values)
	floats.AddConst(-sum(values)/float64(len(values)), centered)
	return floats.Norm(centered, 2) / math.Sqrt(float64(len(values)))
}

// sum adds in order. gonum's floats.Sum, and with it stat.Mean, adds in an order
// that depends on the slice's address, so its last bit varies between runs.
func sum(values []float64) float64 {
	total := 0.0
	for _, v := range values {
		total += v
	}
	return total
}

// positive returns the first value that can serve as a scale, or 1.
func positive(values ...float64) float64 {
	for _, v := range values {
		if v > 0 && finite(v) {
			return v
		}
	}
	return 1
}

func finite(v float64) bool { return !math.IsNaN(v) && !math.IsInf(v, 0) }

package screening

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/dcl-project/dcl/core/internal/dataset"
	"github.com/dcl-project/dcl/core/problem"
	"github.com/dcl-project/dcl/internal/decimal"
	"github.com/dcl-project/dcl/internal/parallel"
	"github.com/dcl-project/dcl/sdk"
)

// Rows returns one row for each design that is left, on the given scales.
func (s *Sheet) Rows(ctx context.Context, scales Scales) (dataset.Rows, error) {
	// designs lists those that are left, in the order of the file.
	designs := make([]int, 0, s.designs.count())
	for d := range s.designs.count() {
		if slices.ContainsFunc(s.designs.members(d), func(row int32) bool { return s.live(int(row)) }) {
			designs = append(designs, d)
		}
	}
	rows := dataset.Rows{
		Problem: s.problem, Measured: s.written, X: s.measured.X, Y: sdk.NewMatrix(len(designs), s.y.Cols),
		Transforms: scales.Inputs, Columns: make([]dataset.Column, s.y.Cols), Groups: s.measured.Groups, Examined: true,
	}
	if len(designs) < s.y.Rows {
		rows.Groups, rows.Source = nil, make([]int, 0, len(designs))
		for _, d := range designs {
			if rows.Source = append(rows.Source, s.first(d)); s.measured.Groups != nil {
				rows.Groups = append(rows.Groups, s.measured.Groups[s.first(d)])
			}
		}
		rows.X = rows.X.Select(rows.Source)
		rows.Problem = s.narrowed(rows.X)
	}
	return rows, parallel.Each(s.y.Cols, func(j int) error {
		r, weight, err := s.weighted(ctx, scales, j)
		if err == nil {
			rows.Columns[j] = s.column(r, j, designs, weight, &rows.Y)
		}
		return err
	})
}

// narrowed returns the problem with each bound that is the end of its column moved
// to the end of the rows that are left, so that a sentinel sets no bound.
func (s *Sheet) narrowed(x sdk.Matrix) *problem.Problem {
	p := *s.problem
	p.Variables = slices.Clone(p.Variables)
	least, most := s.measured.X.Range()
	lower, upper := x.Range()
	for k, v := range p.Variables {
		if j := v.Input; v.Type != problem.Categorical && !v.Context && len(v.Values) == 0 {
			step := decimal.Step(v.Spacing())
			if v.Min == step.Ceil(least[j]) {
				p.Variables[k].Min = min(step.Ceil(lower[j]), v.Max)
			}
			if v.Max == step.Floor(most[j]) {
				p.Variables[k].Max = max(step.Floor(upper[j]), p.Variables[k].Min)
			}
		}
	}
	return &p
}

// weighted returns an outcome's reference on some scales, with weights if its noise varies.
func (s *Sheet) weighted(ctx context.Context, scales Scales, outcome int) (r *reference, weight func(int) float64, err error) {
	r = s.references[outcome]
	f := fitting{outcome: outcome, scales: scales, rows: s.referenceRows(), warm: r}
	// Cells that were set aside and then cleared belong to the noise.
	if !scales.Equal(s.Chosen) || !slices.Equal(r.designs, s.sample(outcome, f.rows)) {
		if r, err = s.fit(ctx, f); err != nil {
			return nil, nil, err
		}
	}
	if s.problem.Outcomes[outcome].Binary || r.noise() == 0 {
		return r, nil, nil
	}
	return s.weigh(ctx, r, f)
}

// column gathers the evidence on an outcome, and writes its values into y.
func (s *Sheet) column(r *reference, outcome int, designs []int, weight func(int) float64, y *sdk.Matrix) dataset.Column {
	c, n := dataset.Column{Transform: r.transform}, len(designs)
	measured := make([]int, 0, n)
	for row, d := range designs {
		sum, x := s.summarize(d, outcome, r.transform), s.measured.X.Row(s.first(d))
		value := sum.limit
		switch {
		case sum.count == 0 && r.Model.Probit:
			value = distuv.UnitNormal.CDF(r.mean(r.inputs.To(x)))
		case sum.count == 0:
			value = r.transform.From(r.mean(r.inputs.To(x)))
		case sum.side != 0:
			set(&c.Censored, n, 0, row, sum.side)
			set(&c.Limits, n, 0, row, sum.limit)
			value = r.transform.From(beyond(sum, r.mean(r.inputs.To(x)), r.noise()))
		}
		if y.Row(row)[outcome] = value; sum.count > 0 {
			measured = append(measured, row)
		}
		if sum.count > 1 {
			set(&c.Counts, n, 1, row, sum.count)
			set(&c.Scatter, n, 0, row, sum.scatter)
		}
	}
	if len(measured) < n {
		c.Rows = measured
	}
	heaviest := 1.0
	if weight != nil {
		c.Weights = make([]float64, n)
		parallel.Spans(n, spanPredictions, func(from, to int) {
			for row := from; row < to; row++ {
				c.Weights[row] = weight(designs[row])
			}
		})
		heaviest = slices.Max(c.Weights)
		floats.Scale(1/heaviest, c.Weights)
	}
	c.Noise = noiseOf(r, heaviest)
	return c
}

// set writes an entry of a list, which it first makes if need be.
func set[T any](list *[]T, size int, otherwise T, i int, value T) {
	if *list == nil {
		*list = slices.Repeat([]T{otherwise}, size)
	}
	(*list)[i] = value
}

// beyond returns the expected value of a measurement that is known to pass a bound.
func beyond(bound summary, mean, variance float64) float64 {
	// Past this many deviations the bound itself is as good an estimate.
	const far = 8
	side, deviation := float64(bound.side), math.Sqrt(variance)
	z := side * (mean - bound.mean) / deviation
	if !(z > -far) {
		return bound.mean
	}
	return mean + side*deviation*distuv.UnitNormal.Prob(z)/distuv.UnitNormal.CDF(z)
}

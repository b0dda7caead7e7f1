// Package dataset holds a problem's rows with their scales, and finds the rows
// around a point.
//
// Points are in the user's units. Models, regions and distances use the working
// scale, on which a column that spans decades is a logarithm.
package dataset

import (
	"cmp"
	"iter"
	"math"
	"slices"

	"github.com/dcl-project/dcl/core/internal/nearest"
	"github.com/dcl-project/dcl/core/internal/numeric"
	"github.com/dcl-project/dcl/core/problem"
	"github.com/dcl-project/dcl/internal/fault"
	"github.com/dcl-project/dcl/sdk"
)

const (
	// LeastRows is the fewest rows that can be split to train and test a model.
	LeastRows = 4
	// SurveyRows is the most rows that a scale is estimated from.
	SurveyRows = 2000
)

// A Table holds rows and what follows from them. It never changes, and is
// replaced whole when more rows arrive.
type Table struct {
	Rows
	// Z and W are X and Y on the working scale, as are the fields below.
	Z, W  sdk.Matrix
	Index *nearest.Index
	// Scale is the unit of each input in distances, and Width its range.
	Scale, Width []float64
	// Deviation is the standard deviation of each outcome, or 1 if that is zero.
	Deviation []float64
	// Survey lists up to [SurveyRows] evenly spaced rows.
	Survey []int
	// InputColumns and OutcomeColumns describe Z and W to components.
	InputColumns, OutcomeColumns []sdk.Column
}

// CheckSize refuses a problem that has fewer than [LeastRows].
func CheckSize(p *problem.Problem, rows int) error {
	if rows >= LeastRows {
		return nil
	}
	return fault.Inputf("%s has %d complete rows, too few to train and test a model; give at least %d, and better ten for each variable",
		p.Data.Source, rows, LeastRows)
}

// New indexes rows. Distances are in each number's standard deviations if
// standardize is set, and otherwise in its units.
func New(rows Rows, standardize bool) (*Table, error) {
	p := rows.Problem
	if err := CheckSize(p, rows.X.Rows); err != nil && !rows.Examined {
		return nil, err
	}
	t := &Table{Rows: rows, Z: rows.Transforms.Matrix(rows.X), W: rows.Y, Survey: numeric.Spaced(rows.X.Rows, SurveyRows)}
	t.Columns, t.InputColumns = slices.Clone(rows.Columns), Describe(p.Variables, rows.Transforms)
	if slices.ContainsFunc(t.Columns, func(c Column) bool { return c.Transform.Log }) {
		var outcomes Transforms
		for _, c := range t.Columns {
			outcomes = append(outcomes, c.Transform)
		}
		t.W = outcomes.Matrix(t.Y)
	}
	lower, upper := t.Z.Range()
	t.Scale, t.Width = slices.Repeat([]float64{1}, t.Inputs()), make([]float64, t.Inputs())
	for j := range t.Width {
		t.Width[j] = upper[j] - lower[j]
	}
	for _, v := range p.Variables {
		if t.samplesSteps(v) {
			t.InputColumns[v.Input].Type = sdk.ColumnDiscrete
		}
		// Two categories stay √2 apart, as two random values of a number do.
		if j := v.Input; standardize && v.Type != problem.Categorical {
			t.Scale[j] = numeric.Positive(numeric.Deviation(t.Input(j, t.Survey)), t.Width[j])
		}
	}
	var categories [][]int
	if t.Examined { // The paper's distances must not change, even by rounding.
		categories = sdk.Categories(t.InputColumns)
	}
	t.Index = nearest.New(t.Z, t.Scale, categories...)
	for j := range t.Columns {
		t.OutcomeColumns = append(t.OutcomeColumns, describeOutcome(p.Outcomes[j], t.Columns[j].Transform))
		t.Deviation = append(t.Deviation, numeric.Positive(numeric.Deviation(t.Outcome(j, t.RowsOf(j, SurveyRows)))))
		if c := &t.Columns[j]; c.Rows != nil {
			c.index = t.Index.Among(c.Rows)
		}
	}
	return t, nil
}

// Size counts the rows.
func (t *Table) Size() int { return t.X.Rows }

// SizeOf counts the rows that have an outcome.
func (t *Table) SizeOf(outcome int) int {
	if rows := t.Columns[outcome].Rows; rows != nil {
		return len(rows)
	}
	return t.Size()
}

// RowsOf returns up to most evenly spaced rows that have an outcome.
func (t *Table) RowsOf(outcome, most int) []int {
	if rows := t.Columns[outcome].Rows; rows != nil {
		return numeric.Thin(rows, most)
	}
	return numeric.Spaced(t.Size(), most)
}

// IndexOf returns the index of the rows that have an outcome.
func (t *Table) IndexOf(outcome int) *nearest.Index { return cmp.Or(t.Columns[outcome].index, t.Index) }

// Measurement returns the position in Measured of a row's first measurement.
func (t *Table) Measurement(row int) int { return entry(t.Source, row, row) }

// Line returns the line of a row's first measurement.
func (t *Table) Line(row int) int { return t.Measured.Lines[t.Measurement(row)] }

// Group returns the number that a row shares with the others of its group.
func (t *Table) Group(row int) int { return entry(t.Groups, row, row) }

// Inputs counts the inputs.
func (t *Table) Inputs() int { return t.X.Cols }

// Variables counts the inputs with a category as one, unless the rows are taken as they stand.
func (t *Table) Variables() int {
	if t.Examined {
		return len(t.Problem.Variables)
	}
	return t.Inputs()
}

// Outcomes counts the outcomes.
func (t *Table) Outcomes() int { return t.Y.Cols }

// Input returns the values of input j on some rows, on the working scale.
func (t *Table) Input(j int, rows []int) []float64 { return column(t.Z, j, rows) }

// Outcome returns the values of outcome j on some rows, on the working scale.
func (t *Table) Outcome(j int, rows []int) []float64 { return column(t.W, j, rows) }

func column(m sdk.Matrix, j int, rows []int) []float64 {
	values := make([]float64, len(rows))
	for k, row := range rows {
		values[k] = m.At(row, j)
	}
	return values
}

// Transform returns that of an input or, numbered after those, of an outcome.
func (t *Table) Transform(column int) Transform {
	if column < t.Inputs() {
		return t.Transforms.At(column)
	}
	return t.Columns[column-t.Inputs()].Transform
}

// Distance returns the distance between two points.
func (t *Table) Distance(a, b []float64) float64 {
	return t.Index.Distance(t.Transforms.To(a), t.Transforms.To(b))
}

// Point writes a row's inputs and then its outcomes, as expressions take them,
// over the start of a buffer that may be nil.
func (t *Table) Point(buffer []float64, row int) []float64 {
	return append(append(buffer[:0], t.X.Row(row)...), t.Y.Row(row)...)
}

// Measurements returns a row's outcomes as they were measured: the mean of
// replicates, the limit for a bound, and NaN for an outcome that it lacks.
func (t *Table) Measurements(row int) []float64 {
	y := slices.Clone(t.Y.Row(row))
	for j := range y {
		if c := &t.Columns[j]; !c.Has(row) {
			y[j] = math.NaN()
		} else if c.Side(row) != 0 {
			y[j] = c.Limits[row]
		}
	}
	return y
}

// Points yields the [Table.Point] of each of some rows, in one buffer.
func (t *Table) Points(rows []int) iter.Seq[[]float64] {
	return func(yield func([]float64) bool) {
		var point []float64
		for _, row := range rows {
			if point = t.Point(point, row); !yield(point) {
				return
			}
		}
	}
}

// Decode returns inputs by variable, as results show them.
func (t *Table) Decode(x []float64) map[string]any { return problem.Decode(t.Problem.Variables, x) }

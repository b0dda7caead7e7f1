package conformance

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/dcl-project/dcl/sdk"
	"github.com/dcl-project/dcl/sdk/internal/around"
)

// A Table holds an author's own rows, for a component that needs certain columns.
type Table struct {
	// X holds the inputs and Y the outcomes, with NaN for one that is missing.
	X, Y sdk.Matrix
	// Inputs and Outcomes describe their columns. A learner is checked on each outcome.
	Inputs, Outcomes []sdk.Column
}

// ErrTable marks a fault of a [Suite]'s table, not of the component.
var ErrTable = errors.New("the checks cannot use the table")

func (t *Table) validate() error {
	const leastRows = 4
	switch {
	case t == nil:
		return nil
	case t.X.Cols == 0 || t.Y.Cols == 0 || len(t.Inputs) != t.X.Cols || len(t.Outcomes) != t.Y.Cols:
		return fmt.Errorf("it has %d inputs and %d outcomes, and describes %d and %d; it needs some of both, all described", t.X.Cols, t.Y.Cols, len(t.Inputs), len(t.Outcomes))
	case t.X.Rows != t.Y.Rows || len(t.X.Data) != t.X.Rows*t.X.Cols || len(t.Y.Data) != t.Y.Rows*t.Y.Cols:
		return errors.New("its X and Y must be whole matrices with equally many rows")
	case slices.ContainsFunc(t.X.Data, func(v float64) bool { return math.IsNaN(v) || math.IsInf(v, 0) }):
		return errors.New("its inputs must be finite")
	}
	for j, o := range t.Outcomes {
		if rows := len(t.rowsWith(j)); rows < leastRows {
			return fmt.Errorf("it has %d rows with a value of %s; give at least %d", rows, o.Name, leastRows)
		}
	}
	return nil
}

func (t *Table) rowsWith(outcome int) []int {
	return slices.DeleteFunc(upTo(t.Y.Rows), func(i int) bool { return math.IsNaN(t.Y.At(i, outcome)) })
}

// nearest returns up to n rows in order of their distance from one, and the distances.
func nearest(x sdk.Matrix, columns []sdk.Column, from, n int) (rows []int, distances []float64) {
	scaling, all := around.Scaling(x, columns), make([]float64, x.Rows)
	center := scaling.Apply(x.Row(from))
	for i := range all {
		all[i] = floats.Distance(scaling.Apply(x.Row(i)), center, 2)
	}
	rows = upTo(x.Rows)
	slices.SortStableFunc(rows, func(a, b int) int { return cmp.Compare(all[a], all[b]) })
	rows = rows[:min(n, len(rows))]
	for _, i := range rows {
		distances = append(distances, all[i])
	}
	return rows, distances
}

// ruledOut skips checks that choose their own columns, which an author's table does not allow.
func ruledOut(checks []check) []check {
	for k := range checks {
		checks[k].run = func(context.Context) error { return skip("it needs other columns than the problem's") }
	}
	return checks
}

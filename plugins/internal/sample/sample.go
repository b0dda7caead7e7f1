// Package sample checks the rows that a learner is asked to fit, and puts them
// in the one form that the learners work on.
package sample

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/dcl-project/dcl/sdk"
)

// negligible is the share of the largest weight below which a row is lost in
// the rounding of sums, and so is left out.
const negligible = 1e-12

// Rows holds at least one row. Its weights are positive and have a mean of 1.
// X and Y may be the request's own, and must not be changed.
type Rows struct {
	X    sdk.Matrix
	Y, W []float64
}

// Of checks a request, and returns its rows without those of no weight.
func Of(req sdk.FitRequest) (Rows, error) {
	if err := check(req); err != nil {
		return Rows{}, err
	}
	if len(req.Weights) == 0 {
		return Rows{X: req.X, Y: req.Y, W: slices.Repeat([]float64{1}, len(req.Y))}, nil
	}
	largest := slices.Max(req.Weights)
	if largest == 0 || slices.Min(req.Weights) < 0 {
		return Rows{}, errors.New("the weights must not be negative or all zero")
	}
	var (
		rows  Rows
		kept  []int
		total float64
	)
	for i, w := range req.Weights {
		if w /= largest; w > negligible {
			kept, rows.Y, rows.W = append(kept, i), append(rows.Y, req.Y[i]), append(rows.W, w)
			total += w
		}
	}
	for i := range rows.W {
		rows.W[i] *= float64(len(kept)) / total
	}
	rows.X = req.X.Select(kept)
	return rows, nil
}

func check(req sdk.FitRequest) error {
	n := req.X.Rows
	switch {
	case req.MinDegree < 0 || req.MaxDegree < max(req.MinDegree, 1):
		return fmt.Errorf("the degrees run from %d to %d, but the lowest degree is 1", req.MinDegree, req.MaxDegree)
	case len(req.Y) != n || len(req.Weights) != 0 && len(req.Weights) != n:
		return fmt.Errorf("there are %d rows, %d outcomes and %d weights", n, len(req.Y), len(req.Weights))
	}
	return Check(req.X, req.Y, req.Weights)
}

// Check reports whether x is whole and has a row, and all values are finite.
func Check(x sdk.Matrix, vectors ...[]float64) error {
	if x.Rows < 1 {
		return errors.New("there are no rows")
	}
	if len(x.Data) != x.Rows*x.Cols {
		return fmt.Errorf("the %d×%d matrix of rows has %d values", x.Rows, x.Cols, len(x.Data))
	}
	for _, values := range append([][]float64{x.Data}, vectors...) {
		for _, v := range values {
			if !(math.Abs(v) <= math.MaxFloat64) {
				return fmt.Errorf("the rows hold %v, but must be finite", v)
			}
		}
	}
	return nil
}

// Outcome returns Y standardised, with the centre and the scale that undo it.
func (r Rows) Outcome() (y []float64, center, scale float64) {
	standard := Standardise(sdk.Matrix{Rows: len(r.Y), Cols: 1, Data: r.Y})
	center, scale = standard.Scaling.At(0)
	if len(standard.Columns) == 0 {
		return make([]float64, len(r.Y)), center, 0
	}
	return standard.Columns[0], center, scale
}

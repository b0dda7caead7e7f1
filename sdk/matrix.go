package sdk

import (
	"fmt"
	"math"
)

// Matrix is a dense matrix stored row by row.
//
// Row and At take a pointer, because Go would copy a struct of this size for
// each call, which takes several times as long as reading an element.
type Matrix struct {
	Rows, Cols int
	Data       []float64
}

// NewMatrix returns a matrix of zeros.
func NewMatrix(rows, cols int) Matrix {
	return Matrix{Rows: rows, Cols: cols, Data: make([]float64, rows*cols)}
}

// MatrixOf copies rows of equal length into a matrix.
func MatrixOf(rows ...[]float64) Matrix {
	m := Matrix{Rows: len(rows)}
	for _, row := range rows {
		m.Cols = len(row)
		m.Data = append(m.Data, row...)
	}
	return m
}

// Row returns row i, sharing the matrix's storage.
func (m *Matrix) Row(i int) []float64 { return m.Data[i*m.Cols : (i+1)*m.Cols : (i+1)*m.Cols] }

// At returns the element in row i and column j.
func (m *Matrix) At(i, j int) float64 { return m.Data[i*m.Cols+j] }

// Select copies the given rows into a new matrix.
func (m Matrix) Select(rows []int) Matrix {
	out := NewMatrix(len(rows), m.Cols)
	for k, i := range rows {
		copy(out.Row(k), m.Row(i))
	}
	return out
}

// Range returns the least and the greatest value of each column.
func (m Matrix) Range() (lower, upper []float64) {
	lower, upper = filled(m.Cols, math.Inf(1)), filled(m.Cols, math.Inf(-1))
	for i := range m.Rows {
		for j, v := range m.Row(i) {
			if v < lower[j] {
				lower[j] = v
			}
			if v > upper[j] {
				upper[j] = v
			}
		}
	}
	return lower, upper
}

// validate checks that the matrix is whole, finite and has the given width.
func (m Matrix) validate(name string, cols int) error {
	if m.Rows < 0 || m.Rows > 0 && m.Cols != cols {
		return fmt.Errorf("%s is %d×%d, but needs %d columns", name, m.Rows, m.Cols, cols)
	}
	return validateVector(name, m.Data, m.Rows*cols)
}

// validateVector checks that v holds n finite numbers.
func validateVector(name string, v []float64, n int) error {
	if len(v) != n {
		return fmt.Errorf("%s has %d values, but needs %d", name, len(v), n)
	}
	return validateFinite(name, v...)
}

func validateFinite(name string, values ...float64) error {
	for _, v := range values {
		if !(math.Abs(v) <= math.MaxFloat64) {
			return fmt.Errorf("%s holds %v, but must be finite", name, v)
		}
	}
	return nil
}

// validateInterval admits infinite ends, but no NaN and no empty interval.
func validateInterval(name string, lower, upper float64) error {
	if lower <= upper && !math.IsInf(lower, 1) && !math.IsInf(upper, -1) {
		return nil
	}
	return fmt.Errorf("%s runs from %v to %v, which holds no number", name, lower, upper)
}

func filled(n int, v float64) []float64 {
	out := make([]float64, n)
	for i := range out {
		out[i] = v
	}
	return out
}

package nearest

import (
	"slices"

	"github.com/dcl-project/dcl/sdk"
)

// A space holds a table's rows in the form that distances are measured on. A
// category takes one look-up there, however many 0/1 columns it has.
type space struct {
	// weight is 1/scale for each column of the table.
	weight []float64
	// numbers holds the columns that are in no category. They have the places
	// numberColumns in the table, and the weights numberWeight.
	numbers       sdk.Matrix
	numberColumns []int
	numberWeight  []float64
	// categories lists the columns of each category, and hot the one that is 1 in each row.
	categories [][]int
	hot        [][]int32
}

func newSpace(x sdk.Matrix, scale []float64, categories [][]int) *space {
	s, inCategory := &space{weight: make([]float64, x.Cols), numbers: x}, make([]bool, x.Cols)
	for _, columns := range categories {
		if hot := hotColumns(x, columns); hot != nil {
			s.categories, s.hot = append(s.categories, columns), append(s.hot, hot)
			for _, j := range columns {
				inCategory[j] = true
			}
		}
	}
	for j, unit := range scale {
		if s.weight[j] = 1 / unit; !inCategory[j] {
			s.numberColumns, s.numberWeight = append(s.numberColumns, j), append(s.numberWeight, 1/unit)
		}
	}
	if s.categories != nil {
		s.numbers = sdk.NewMatrix(x.Rows, len(s.numberColumns))
		for i := range x.Rows {
			s.pickNumbers(s.numbers.Row(i), x.Row(i))
		}
	}
	return s
}

// hotColumns returns which of some adjacent columns is 1 in each row, or nil unless the others are all 0.
func hotColumns(x sdk.Matrix, columns []int) []int32 {
	hot, filled := make([]int32, x.Rows), func(v float64) bool { return v != 0 }
	for i := range hot {
		values := x.Row(i)[columns[0]:][:len(columns)]
		k := slices.IndexFunc(values, filled)
		if k < 0 || values[k] != 1 || slices.ContainsFunc(values[k+1:], filled) {
			return nil
		}
		hot[i] = int32(columns[k])
	}
	return hot
}

func (s *space) pickNumbers(numbers, point []float64) []float64 {
	for k, j := range s.numberColumns {
		numbers[k] = point[j]
	}
	return numbers
}

// toLevels returns, for each column of a category, the squared distance from
// center to a row of that level. The center may be a blend of levels.
func (s *space) toLevels(center []float64) []float64 {
	if s.categories == nil {
		return nil
	}
	squares := make([]float64, len(center))
	for _, columns := range s.categories {
		toZeros := 0.0
		for _, j := range columns {
			squares[j] = square(center[j] * s.weight[j])
			toZeros += squares[j]
		}
		for _, j := range columns {
			squares[j] = toZeros - squares[j] + square((1-center[j])*s.weight[j])
		}
	}
	return squares
}

func square(v float64) float64 { return v * v }

func squaredDistance(a, b, weight []float64) float64 {
	sum := 0.0
	b, weight = b[:len(a)], weight[:len(a)]
	for j, v := range a {
		sum += square((v - b[j]) * weight[j])
	}
	return sum
}

// measure writes the squared distance in the numbers from center to each of some rows.
// It takes four rows at a time, so that an addition need not wait for the one before.
func (s *space) measure(squares []float64, rows []int32, center []float64) {
	x, n := &s.numbers, len(center)
	weight := s.numberWeight[:n]
	for ; len(rows) >= 4; rows, squares = rows[4:], squares[4:] {
		a, b, c, d := x.Data[int(rows[0])*n:][:n], x.Data[int(rows[1])*n:][:n], x.Data[int(rows[2])*n:][:n], x.Data[int(rows[3])*n:][:n]
		var sumA, sumB, sumC, sumD float64
		for j, v := range center {
			w := weight[j]
			sumA += square((a[j] - v) * w)
			sumB += square((b[j] - v) * w)
			sumC += square((c[j] - v) * w)
			sumD += square((d[j] - v) * w)
		}
		squares[0], squares[1], squares[2], squares[3] = sumA, sumB, sumC, sumD
	}
	for k, row := range rows {
		squares[k] = squaredDistance(x.Row(int(row)), center, weight)
	}
}

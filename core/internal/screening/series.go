package screening

import (
	"math"
	"slices"
	"sync"

	"github.com/dcl-project/dcl/core/internal/numeric"
	"github.com/dcl-project/dcl/internal/parallel"
	"github.com/dcl-project/dcl/sdk"
)

// A series is a column of the rows that are left. Its ends settle most questions,
// so that few columns of a long table are ever copied or sorted.
type series struct {
	of     *sdk.Matrix
	column int
	rows   []int32
	// leastPositive is infinite if no value is above zero.
	least, most, leastPositive float64
}

// seriesOf reads some columns in one pass over the rows that it is told to keep.
func seriesOf(m *sdk.Matrix, columns []int, keep func(row int) bool) []series {
	all, rows := make([]series, len(columns)), make([]int32, 0, m.Rows)
	for row := range m.Rows {
		if keep(row) {
			rows = append(rows, int32(row))
		}
	}
	for k, j := range columns {
		all[k] = series{of: m, column: j, rows: rows, least: math.Inf(1), most: math.Inf(-1), leastPositive: math.Inf(1)}
	}
	var mu sync.Mutex
	blank := slices.Clone(all)
	parallel.Spans(len(rows), spanRows, func(from, to int) {
		part := slices.Clone(blank)
		for _, row := range rows[from:to] {
			values := m.Row(int(row))
			for k := range part {
				part[k].see(values[part[k].column])
			}
		}
		mu.Lock()
		defer mu.Unlock()
		for k, c := range part {
			all[k].least, all[k].most, all[k].leastPositive = min(all[k].least, c.least), max(all[k].most, c.most), min(all[k].leastPositive, c.leastPositive)
		}
	})
	return all
}

func (c *series) see(v float64) {
	if v < c.least {
		c.least = v
	}
	if v > c.most {
		c.most = v
	}
	if v < c.leastPositive && v > 0 {
		c.leastPositive = v
	}
}

// inputs returns the series of each of [Sheet.numbers].
func (s *Sheet) inputs() []series {
	var columns []int
	for _, v := range s.numbers() {
		columns = append(columns, v.Input)
	}
	return seriesOf(&s.measured.X, columns, s.live)
}

func (s *Sheet) input(j int) series { return seriesOf(&s.measured.X, []int{j}, s.live)[0] }

func (s *Sheet) outcome(j int) series {
	return seriesOf(&s.y, []int{j}, func(row int) bool { return s.has(row, j) })[0]
}

func (c *series) at(row int32) float64 { return c.of.At(int(row), c.column) }

// values returns up to most of them, evenly spaced.
func (c *series) values(most int) []float64 {
	values := make([]float64, min(len(c.rows), most))
	for k, i := range numeric.Spaced(len(c.rows), most) {
		values[k] = c.at(c.rows[i])
	}
	return values
}

// where returns the rows whose values pass a test.
func (c *series) where(test func(float64) bool) (rows []int) {
	for _, row := range c.rows {
		if test(c.at(row)) {
			rows = append(rows, int(row))
		}
	}
	return rows
}

package screening

import (
	"cmp"
	"math"
	"slices"

	"github.com/dcl-project/dcl/core/internal/dataset"
	"github.com/dcl-project/dcl/core/internal/numeric"
	"github.com/dcl-project/dcl/internal/kriging"
	"github.com/dcl-project/dcl/internal/parallel"
	"github.com/dcl-project/dcl/internal/robust"
)

// A cell is one measurement of an outcome, with what the other rows expect of it.
type cell struct {
	row, design int
	value       float64
	expected    kriging.Normal
	// side is as in [sdk.Evidence.Censored].
	side int8
	// edge reports that one of its inputs is at the edge.
	edge bool
}

// residual is zero for a bound that the expected value is within.
func (c *cell) residual() float64 {
	if r := c.value - c.expected.Mean; float64(c.side)*r >= 0 {
		return r
	}
	return 0
}

func (c *cell) score() float64 { return c.residual() / math.Sqrt(c.expected.Variance) }

func (c *cell) odd(deviation float64) bool {
	size := math.Abs(c.score())
	return size > oddScore*deviation || size > edgeScore*deviation && c.edge
}

// firstCells returns up to sampledDesigns of an outcome's measurements that can be doubted, as if at random.
func (s *Sheet) firstCells(outcome int) (cells []cell) {
	if !s.doubt || s.problem.Outcomes[outcome].Binary {
		return nil
	}
	cells = make([]cell, 0, min(s.y.Rows, sampledDesigns))
	for k := 0; k < s.designs.count() && len(cells) < sampledDesigns; k++ {
		d := int(s.designs.shuffled[k])
		for _, row := range s.designs.members(d) {
			cells = s.appendCell(cells, outcome, d, int(row))
		}
	}
	return cells[:min(len(cells), sampledDesigns)]
}

// allCells returns an outcome's first cells, and then the others in the order of the file, which is the fastest to read.
func (s *Sheet) allCells(outcome int, first []cell) []cell {
	cells, taken := append(make([]cell, 0, s.y.Rows), first...), make([]bool, s.y.Rows)
	for _, c := range first {
		taken[c.row] = true
	}
	for d := range s.designs.count() {
		for _, row := range s.designs.members(d) {
			if !taken[row] {
				cells = s.appendCell(cells, outcome, d, int(row))
			}
		}
	}
	return cells
}

func (s *Sheet) appendCell(cells []cell, outcome, design, row int) []cell {
	if !s.has(row, outcome) {
		return cells
	}
	return append(cells, cell{row: row, design: design, side: int8(s.side(row, outcome)), value: s.Chosen.Outcomes[outcome].To(s.y.At(row, outcome))})
}

// score sets what each cell is expected to be, and returns the robust deviation of their scores.
func (s *Sheet) score(r *reference, cells []cell) float64 {
	s.expectRoughly(r, cells)
	var sizes []float64
	for k := 0; k < len(cells) && len(sizes) < dataset.SurveyRows; k++ {
		if cells[k].side == 0 {
			sizes = append(sizes, math.Abs(cells[k].score()))
		}
	}
	deviation := 1.0
	if len(sizes) >= farRows {
		deviation = numeric.Positive(robust.Median(sizes) / medianScore)
	}
	s.expectOdd(r, cells, deviation)
	return deviation
}

// expectRoughly gives each cell its mean, and the usual variance, since its own is costly.
func (s *Sheet) expectRoughly(r *reference, cells []cell) {
	var variances []float64
	for _, d := range r.designs {
		variances = append(variances, r.leftOut[d].Variance)
	}
	usual := robust.Median(variances)
	eachCell(cells, func(c *cell) {
		x := s.measured.X.Row(c.row)
		expected, held := r.leftOut[c.design]
		if !held {
			expected = kriging.Normal{Mean: r.mean(r.inputs.To(x)), Variance: usual}
		}
		c.expected, c.edge = expected, s.edges.any(x)
	})
}

// expectOdd gives each cell that may be odd its own variance.
func (s *Sheet) expectOdd(r *reference, cells []cell, deviation float64) {
	eachCell(cells, func(c *cell) {
		if !c.odd(deviation) {
			return
		}
		if _, held := r.leftOut[c.design]; !held {
			c.expected.Variance = r.variance(r.inputs.To(s.measured.X.Row(c.row)))
		}
	})
}

func eachCell(cells []cell, work func(*cell)) {
	parallel.For(len(cells), spanPredictions, func(k int) { work(&cells[k]) })
}

// oddRows returns, in order, the rows of the cells with the largest scores.
func oddRows(cells []cell, deviation float64) (rows []int) {
	var odd []*cell
	for k := range cells {
		if cells[k].odd(deviation) {
			odd = append(odd, &cells[k])
		}
	}
	if most := int(math.Ceil(oddShare * float64(len(cells)))); len(odd) > most {
		slices.SortStableFunc(odd, func(a, b *cell) int { return cmp.Compare(math.Abs(b.score()), math.Abs(a.score())) })
		odd = odd[:most]
	}
	for _, c := range odd {
		rows = append(rows, c.row)
	}
	slices.Sort(rows)
	return rows
}

package screening

import (
	"cmp"
	"math"
	"slices"

	"github.com/dcl-project/dcl/core/internal/dataset"
	"github.com/dcl-project/dcl/core/problem"
	"github.com/dcl-project/dcl/internal/parallel"
	"github.com/dcl-project/dcl/sdk"
)

// designs numbers the sets of replicates in the order of the file.
type designs struct {
	rows []int32
	// Design d has rows[starts[d]:starts[d+1]], in rising order.
	starts []int32
	// shuffled lists the designs by a hash of their inputs. That is as good as a shuffle
	// that ignores the order of the rows. Designs that differ only in their group are adjacent.
	shuffled []int32
}

func (d *designs) count() int { return len(d.starts) - 1 }

func (d *designs) members(design int) []int32 { return d.rows[d.starts[design]:d.starts[design+1]] }

func hash(values []float64) (h uint64) {
	const odd = 0x9e3779b97f4a7c15
	for _, v := range values {
		h = (h ^ math.Float64bits(v)) * odd
		h = (h ^ h>>32) * odd
	}
	return h ^ h>>29
}

// findDesigns gathers the rows that have the same inputs and the same group.
func findDesigns(m *problem.Measurements) designs {
	compare := func(a, b keyed) int {
		if a.key != b.key {
			return cmp.Compare(a.key, b.key)
		}
		if order := slices.Compare(m.X.Row(int(a.row)), m.X.Row(int(b.row))); order != 0 || m.Groups == nil {
			return order
		}
		return m.Groups[a.row] - m.Groups[b.row]
	}
	rows := sortedByHash(m.X)
	for from, to := 0, 1; from < len(rows); from, to = to, to+1 {
		for to < len(rows) && rows[to].key == rows[from].key {
			to++
		}
		if to > from+1 {
			slices.SortStableFunc(rows[from:to], compare)
		}
	}
	// of gives each row the first row of its design, and later the design's number.
	of, d := make([]int32, len(rows)), designs{rows: make([]int32, len(rows)), shuffled: make([]int32, 0, len(rows))}
	for k, row := range rows {
		if k == 0 || compare(rows[k-1], row) != 0 {
			d.shuffled = append(d.shuffled, row.row)
		}
		of[row.row] = d.shuffled[len(d.shuffled)-1]
	}
	d.starts = make([]int32, 1, len(d.shuffled)+1)
	for row, first := range of {
		if int(first) == row {
			of[row], d.starts = int32(d.count()), append(d.starts, 0)
		}
		of[row] = of[first]
		d.starts[of[row]+1]++
	}
	for design := range d.count() {
		d.starts[design+1] += d.starts[design]
		d.shuffled[design] = of[d.shuffled[design]]
	}
	next := slices.Clone(d.starts)
	for row, design := range of {
		d.rows[next[design]] = int32(row)
		next[design]++
	}
	return d
}

// A keyed row has the hash of its inputs.
type keyed struct {
	key uint32
	row int32
}

// sortedByHash is a radix sort. Rows with one key stay in order.
func sortedByHash(x sdk.Matrix) []keyed {
	const bits, digits = 11, 1 << 11
	rows, spare := make([]keyed, x.Rows), make([]keyed, x.Rows)
	parallel.Spans(x.Rows, spanRows, func(from, to int) {
		for i := from; i < to; i++ {
			rows[i] = keyed{uint32(hash(x.Row(i))), int32(i)}
		}
	})
	for shift := 0; shift < 32; shift += bits {
		var next [digits + 1]int32
		for _, row := range rows {
			next[row.key>>shift%digits+1]++
		}
		for digit := range digits {
			next[digit+1] += next[digit]
		}
		for _, row := range rows {
			digit := row.key >> shift % digits
			spare[next[digit]] = row
			next[digit]++
		}
		rows, spare = spare, rows
	}
	return rows
}

// A summary stands for the replicates of one design in one outcome, on the working scale.
type summary struct {
	count         int
	mean, scatter float64
	// side is that of the replicates that are bounds. Their mean with the others is a bound too.
	side int
	// limit is the mean in the user's units. It is exact if all replicates agree.
	limit float64
}

func (s *Sheet) summarize(design, outcome int, t dataset.Transform) (sum summary) {
	below, above, alike := false, false, true
	for _, member := range s.designs.members(design) {
		row := int(member)
		if !s.has(row, outcome) {
			continue
		}
		y := s.y.At(row, outcome)
		alike, sum.limit = alike && (sum.count == 0 || y == sum.limit), y
		below, above = below || s.side(row, outcome) < 0, above || s.side(row, outcome) > 0
		sum.count++
		w := t.To(y)
		step := w - sum.mean
		sum.mean += step / float64(sum.count)
		sum.scatter += step * (w - sum.mean)
	}
	if !alike {
		sum.limit = t.From(sum.mean)
	}
	if below && !above {
		sum.side = -1
	} else if above && !below {
		sum.side = 1
	}
	return sum
}

// sample returns up to most designs that have an outcome, as if at random.
func (s *Sheet) sample(outcome, most int) []int {
	return s.sampleOf(most, func(row int32) bool { return s.has(int(row), outcome) })
}

// sampleOf returns up to most designs with a row that counts, as if at random.
func (s *Sheet) sampleOf(most int, counts func(row int32) bool) (designs []int) {
	for _, d := range s.designs.shuffled {
		if len(designs) == most {
			break
		}
		if slices.ContainsFunc(s.designs.members(int(d)), counts) {
			designs = append(designs, int(d))
		}
	}
	return designs
}

// first returns a design's first row.
func (s *Sheet) first(design int) int { return int(s.designs.members(design)[0]) }

package kernel

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// A basis is a choice of one basic variable for each row of A·x + s = 0, and the
// inverse of their columns. Variable j < n is column j, and n + i is row i's s.
//
// The inverse is explicit and stored by column. The column of a row whose own s
// is basic is a unit vector, and is not stored, so the work of a pivot grows with
// the number of binding rows and hardly with the rest.
type basis struct {
	a *matrix
	n int
	// heads[p] is the variable at position p; places[j] is j's position, or −1.
	heads, places []int
	// binding lists the rows whose s is not basic, and inverse holds their columns.
	binding []int
	inverse [][]float64
	// updates counts the changes since the inverse was computed afresh.
	updates int
	entries []entry
}

func newBasis(a *matrix, n int) basis {
	m := len(a.rows)
	b := basis{a: a, n: n, heads: make([]int, m), places: make([]int, n+m), inverse: make([][]float64, m)}
	b.reset()
	return b
}

// reset makes every s basic.
func (b *basis) reset() {
	for j := range b.n {
		b.places[j] = -1
	}
	for i := range b.heads {
		b.heads[i], b.places[b.n+i] = b.n+i, i
	}
	b.binding, b.updates = b.binding[:0], 0
}

// addInverse adds weight times column i of the inverse to sum.
func (b *basis) addInverse(sum []float64, weight float64, i int) {
	if p := b.places[b.n+i]; p >= 0 {
		sum[p] += weight
	} else {
		floats.AddScaled(sum, weight, b.inverse[i])
	}
}

// solveColumn overwrites out with B⁻¹ times the column of variable j.
func (b *basis) solveColumn(out []float64, j int) {
	clear(out)
	if j >= b.n {
		b.addInverse(out, 1, j-b.n)
		return
	}
	b.entries = b.a.column(b.entries[:0], j)
	for _, e := range b.entries {
		b.addInverse(out, e.value, e.row)
	}
}

// tableauRow overwrites out with row p of B⁻¹·[A I].
func (b *basis) tableauRow(out []float64, p int) {
	clear(out)
	add := func(weight float64, i int) {
		out[b.n+i] = weight
		b.a.addRow(out, weight, i)
	}
	for _, i := range b.binding {
		if weight := b.inverse[i][p]; math.Abs(weight) > 1e-14 {
			add(weight, i)
		}
	}
	if own := b.heads[p] - b.n; own >= 0 {
		add(1, own)
	}
}

// edgeWeight returns the squared norm of row p of the inverse.
func (b *basis) edgeWeight(p int) float64 {
	sum := 0.0
	if b.heads[p] >= b.n {
		sum = 1
	}
	for _, i := range b.binding {
		sum += b.inverse[i][p] * b.inverse[i][p]
	}
	return sum
}

// exchange makes variable j basic at position p. column is from solveColumn.
func (b *basis) exchange(p, j int, column []float64) {
	if i := b.heads[p] - b.n; i >= 0 {
		if b.inverse[i] == nil {
			b.inverse[i] = make([]float64, len(b.heads))
		}
		clear(b.inverse[i])
		b.inverse[i][p] = 1
		b.binding = append(b.binding, i)
	}
	if j >= b.n {
		at := slices.Index(b.binding, j-b.n)
		b.binding = slices.Delete(b.binding, at, at+1)
	}
	for _, i := range b.binding {
		if v := b.inverse[i]; v[p] != 0 {
			ratio := v[p] / column[p]
			floats.AddScaled(v, -ratio, column)
			v[p] = ratio
		}
	}
	b.places[b.heads[p]], b.heads[p], b.places[j] = -1, j, p
	b.updates++
}

// changeRow follows a change in row i, by the Sherman–Morrison formula. An entry
// of change has a position for its row. If the new basis is nearly singular, it
// returns false and leaves the inverse for refactor to mend.
func (b *basis) changeRow(i int, change []entry, scratch []float64) bool {
	times := func(v []float64) (sum float64) {
		for _, e := range change {
			sum += e.value * v[e.row]
		}
		return sum
	}
	if p := b.places[b.n+i]; p >= 0 {
		for _, k := range b.binding {
			b.inverse[k][p] -= times(b.inverse[k])
		}
		return true
	}
	pivot := 1 + times(b.inverse[i])
	if size := math.Abs(pivot); size < 1e-3 || size > 1e3 {
		return false
	}
	copy(scratch, b.inverse[i])
	for _, k := range b.binding {
		floats.AddScaled(b.inverse[k], -times(b.inverse[k])/pivot, scratch)
	}
	b.updates++
	return true
}

// refactor computes the inverse afresh, by Gauss–Jordan elimination with partial
// pivoting. A column that depends on the others gives way to an s.
func (b *basis) refactor(scratch []float64) {
	columns := slices.DeleteFunc(slices.Clone(b.heads), func(j int) bool { return j >= b.n })
	slices.Sort(columns)
	vacant := slices.Clone(b.binding)
	b.reset()
	for _, j := range columns {
		b.solveColumn(scratch, j)
		best, largest := -1, 1e-11*max(1, floats.Norm(scratch, inf))
		for k, p := range vacant {
			if size := math.Abs(scratch[p]); size > largest {
				best, largest = k, size
			}
		}
		if best >= 0 {
			b.exchange(vacant[best], j, scratch)
			vacant = slices.Delete(vacant, best, best+1)
		}
	}
	b.updates = 0
}

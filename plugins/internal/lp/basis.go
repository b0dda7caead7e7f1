package lp

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

const (
	// A Sherman–Morrison update divides by its pivot. Outside this range it would lose
	// more than three digits.
	maxUpdatePivot = 1e3
	minUpdatePivot = 1e-3
	// singularTolerance is the relative size of pivot below which a column counts as
	// dependent on the others.
	singularTolerance = 1e-11
)

// A basis is a choice of one basic variable for each row of A·x + s = 0, and the
// inverse of their columns. Variable j < n is column j, and n + i is the slack of
// row i.
//
// The inverse is explicit and stored by column. A row whose slack is basic has a
// unit vector for its column, which is not stored. So the work of a pivot grows with
// the number of binding rows, and hardly with the rest.
type basis struct {
	a *matrix
	n int
	// basic[p] is the variable at position p. positions[j] is j's position, or −1.
	basic, positions []int
	// binding lists the rows whose slack is not basic, and inverse holds their columns.
	binding []int
	inverse [][]float64
	// updates counts the changes since the inverse was computed afresh.
	updates int
	entries []entry
}

func newBasis(a *matrix, n int) basis {
	m := len(a.rows)
	b := basis{a: a, n: n, basic: make([]int, m), positions: make([]int, n+m), inverse: make([][]float64, m)}
	b.reset()
	return b
}

// reset makes every slack basic.
func (b *basis) reset() {
	for j := range b.n {
		b.positions[j] = -1
	}
	for i := range b.basic {
		b.basic[i], b.positions[b.n+i] = b.n+i, i
	}
	b.binding, b.updates = b.binding[:0], 0
}

// addInverse adds weight times column i of the inverse to sum.
func (b *basis) addInverse(sum []float64, weight float64, i int) {
	if p := b.positions[b.n+i]; p >= 0 {
		sum[p] += weight
	} else {
		floats.AddScaled(sum, weight, b.inverse[i])
	}
}

// solveColumn overwrites out with B⁻¹ times the column of variable j (FTRAN).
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
		if weight := b.inverse[i][p]; math.Abs(weight) > roundoff {
			add(weight, i)
		}
	}
	if own := b.basic[p] - b.n; own >= 0 {
		add(1, own)
	}
}

// weighEdges sets the dual steepest-edge weights: the squared norms of rows of the
// inverse. It goes through the inverse as it is stored, four columns at a time.
func (b *basis) weighEdges(rows []infeasibleRow) {
	for k := range rows {
		if r := &rows[k]; b.basic[r.position] >= b.n {
			r.weight = 1
		}
	}
	binding := b.binding
	for ; len(binding) >= 4; binding = binding[4:] {
		s, t, u, v := b.inverse[binding[0]], b.inverse[binding[1]], b.inverse[binding[2]], b.inverse[binding[3]]
		t, u, v = t[:len(s)], u[:len(s)], v[:len(s)]
		for k := range rows {
			p := rows[k].position
			rows[k].weight = rows[k].weight + s[p]*s[p] + t[p]*t[p] + u[p]*u[p] + v[p]*v[p]
		}
	}
	for _, i := range binding {
		v := b.inverse[i]
		for k := range rows {
			rows[k].weight += v[rows[k].position] * v[rows[k].position]
		}
	}
}

// exchange makes variable j basic at position p. column is from solveColumn.
func (b *basis) exchange(p, j int, column []float64) {
	if i := b.basic[p] - b.n; i >= 0 {
		if b.inverse[i] == nil {
			b.inverse[i] = make([]float64, len(b.basic))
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
	b.positions[b.basic[p]], b.basic[p], b.positions[j] = -1, j, p
	b.updates++
}

// changeRow follows a change in row i, by the Sherman–Morrison formula. An entry
// of change has a position for its row. If the new basis is nearly singular, it
// returns false and leaves the inverse for refactor to rebuild.
func (b *basis) changeRow(i int, change []entry, scratch []float64) bool {
	times := func(v []float64) (sum float64) {
		for _, e := range change {
			sum += e.value * v[e.row]
		}
		return sum
	}
	if p := b.positions[b.n+i]; p >= 0 {
		for _, k := range b.binding {
			b.inverse[k][p] -= times(b.inverse[k])
		}
		return true
	}
	pivot := 1 + times(b.inverse[i])
	if size := math.Abs(pivot); size < minUpdatePivot || size > maxUpdatePivot {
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
// pivoting. A column that depends on the others gives way to a slack.
func (b *basis) refactor(scratch []float64) {
	columns := slices.DeleteFunc(slices.Clone(b.basic), func(j int) bool { return j >= b.n })
	slices.Sort(columns)
	vacant := slices.Clone(b.binding)
	b.reset()
	for _, j := range columns {
		b.solveColumn(scratch, j)
		best, largest := -1, singularTolerance*max(1, floats.Norm(scratch, inf))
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

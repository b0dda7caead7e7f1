package strategy

import (
	"slices"

	"github.com/dcl-project/dcl/sdk"
)

// tolerance is how far a column or a row may be missed within the search.
const tolerance = 2e-9

// A propagator bounds a node without an LP. The span of a forest, passed through
// the rows that hold its output, bounds the slack and so the cost; the cutoff,
// passed back, says what the forest must predict.
type propagator struct {
	program *sdk.Program
	// rows are the short rows that hold a forest's output.
	rows []*sdk.Row
	// objective holds the costs that are not zero.
	objective sdk.Row
	// spans is by column. Only those in touched ever differ from the program's.
	spans   []span
	touched []int
}

func newPropagator(p *sdk.Program, forests []*forest) *propagator {
	const longestRow = 64
	pr := &propagator{program: p, spans: make([]span, len(p.Columns)), objective: sdk.Row{Lower: -inf}}
	for j, cost := range p.Cost {
		if cost != 0 {
			pr.objective.Columns, pr.objective.Values = append(pr.objective.Columns, j), append(pr.objective.Values, cost)
		}
	}
	pr.touched = slices.Clone(pr.objective.Columns)
	for _, f := range forests {
		pr.touched = append(pr.touched, f.output)
	}
	for i := range p.Rows {
		row := &p.Rows[i]
		holds := func(f *forest) bool { return slices.Contains(row.Columns, f.output) }
		if len(row.Columns) <= longestRow && slices.ContainsFunc(forests, holds) {
			pr.rows, pr.touched = append(pr.rows, row), append(pr.touched, row.Columns...)
		}
	}
	slices.Sort(pr.touched)
	pr.touched = slices.Compact(pr.touched)
	return pr
}

func (pr *propagator) reset() {
	for _, j := range pr.touched {
		pr.spans[j] = span{pr.program.Columns[j].Lower, pr.program.Columns[j].Upper}
	}
}

// run narrows the spans, and returns a lower bound on the cost, which is +Inf if
// no point in them is feasible and under the cutoff.
func (pr *propagator) run(cutoff float64) float64 {
	if !pr.narrowAll() {
		return inf
	}
	bound := 0.0
	for k, j := range pr.objective.Columns {
		bound += pr.spans[j].times(pr.objective.Values[k]).lower
	}
	if pr.objective.Upper = cutoff; finite(cutoff) && !(pr.narrow(&pr.objective) && pr.narrowAll()) {
		return inf
	}
	return bound
}

func (pr *propagator) narrowAll() bool {
	for _, row := range pr.rows {
		if !pr.narrow(row) {
			return false
		}
	}
	return true
}

func (s span) times(a float64) span {
	if a < 0 {
		return span{a * s.upper, a * s.lower}
	}
	return span{a * s.lower, a * s.upper}
}

// A total is a sum of ends of spans, from which a term can be taken out again.
type total struct {
	sum      float64
	infinite int
}

func (t *total) add(v float64) {
	if finite(v) {
		t.sum += v
	} else {
		t.infinite++
	}
}

// without returns the sum less its term v, or endless if that is infinite.
func (t total) without(v, endless float64) float64 {
	switch {
	case finite(v) && t.infinite == 0:
		return t.sum - v
	case !finite(v) && t.infinite == 1:
		return t.sum
	}
	return endless
}

// narrow bounds each column of a row by the row's sides less the other terms. It
// reports whether every span is still not empty.
func (pr *propagator) narrow(row *sdk.Row) bool {
	var least, most total
	for k, j := range row.Columns {
		term := pr.spans[j].times(row.Values[k])
		least.add(term.lower)
		most.add(term.upper)
	}
	for k, j := range row.Columns {
		term := pr.spans[j].times(row.Values[k])
		room := span{row.Lower - most.without(term.upper, inf) - tolerance, row.Upper - least.without(term.lower, -inf) + tolerance}
		if pr.spans[j] = pr.spans[j].meet(room.times(1 / row.Values[k])); pr.spans[j].lower > pr.spans[j].upper {
			return false
		}
	}
	return true
}

// A mover tells whether one column of an LP's answer can take another value at no
// cost. That spares a branch when the LP's choice of it was arbitrary.
type mover struct {
	program *sdk.Program
	// entries lists the rows of each column that may be moved.
	entries map[int][]entry
}

type entry struct {
	row   *sdk.Row
	value float64
}

// newMover prepares the given columns, apart from those that have a cost or that
// a nonlinear row holds.
func newMover(w *workspace, columns []int) *mover {
	p := w.outline.Program
	m := &mover{program: p, entries: map[int][]entry{}}
	free := make([]bool, len(p.Columns))
	for _, j := range columns {
		free[j] = true
	}
	var held [][]int
	for _, c := range w.outline.Curves {
		held = append(held, c.Inputs, c.Row.Columns)
	}
	for _, n := range w.outline.Norms {
		held = append(held, n.Columns)
	}
	for _, g := range w.outline.Grids {
		held = append(held, []int{g.Column})
	}
	for _, f := range w.outline.Forests {
		for _, t := range f.Trees {
			for i := range t {
				clear(free[:len(t[i].Slope)])
			}
		}
	}
	for _, j := range slices.Concat(held...) {
		free[j] = false
	}
	for _, j := range columns {
		if free[j] {
			m.entries[j] = nil
		}
	}
	for i := range p.Rows {
		for k, j := range p.Rows[i].Columns {
			if free[j] {
				m.entries[j] = append(m.entries[j], entry{&p.Rows[i], p.Rows[i].Values[k]})
			}
		}
	}
	return m
}

// harm returns how far the rows would be missed, or the cost rise, if the column
// had the given value.
func (m *mover) harm(z []float64, column int, value float64) float64 {
	step := value - z[column]
	entries, free := m.entries[column]
	if !free {
		return max(step, -step)
	}
	worst := max(m.program.Cost[column]*step, miss(value, m.program.Columns[column].Lower, m.program.Columns[column].Upper))
	for _, e := range entries {
		worst = max(worst, miss(activity(e.row, z)+e.value*step, e.row.Lower, e.row.Upper))
	}
	return worst
}

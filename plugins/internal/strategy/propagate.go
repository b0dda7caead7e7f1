package strategy

import (
	"slices"

	"github.com/dcl-project/dcl/sdk"
	"github.com/dcl-project/dcl/sdk/lower"
)

// tolerance is how far a bound or a row may be violated within the search. It is
// twice the primal tolerance of the engines, so that their answers pass.
const tolerance = 2e-9

// A propagator bounds a node by domain propagation, without an LP. The interval of a
// forest, passed through the rows that hold its output, bounds the slack and so the
// cost. The cutoff, passed back, says what the forest must predict.
type propagator struct {
	program *sdk.Program
	// rows are the short rows that hold a forest's output, or a part of a composite.
	rows []*sdk.Row
	// objective holds the costs that are not zero.
	objective sdk.Row
	// domains is by column. Only those in touched ever differ from the program's.
	domains []interval
	touched []int
}

func newPropagator(o *lower.Outline) *propagator {
	// A longer row, such as one of a hull, is slow to propagate and seldom tightens a
	// bound.
	const maxRowLength = 64
	p := o.Program
	pr := &propagator{program: p, domains: make([]interval, len(p.Columns)), objective: sdk.Row{Lower: -inf}}
	for j, cost := range p.Cost {
		if cost != 0 {
			pr.objective.Columns, pr.objective.Values = append(pr.objective.Columns, j), append(pr.objective.Values, cost)
		}
	}
	outputs := slices.Clone(o.Defined)
	for _, f := range o.Forests {
		outputs = append(outputs, f.Output)
	}
	pr.touched = slices.Concat(pr.objective.Columns, outputs)
	for i := range p.Rows {
		row := &p.Rows[i]
		holds := func(output int) bool { return slices.Contains(row.Columns, output) }
		if len(row.Columns) <= maxRowLength && slices.ContainsFunc(outputs, holds) {
			pr.rows, pr.touched = append(pr.rows, row), append(pr.touched, row.Columns...)
		}
	}
	if len(o.Defined) > 0 { // The rows of formulas follow the constraints, and bounds pass both ways.
		back := slices.Clone(pr.rows)
		slices.Reverse(back)
		pr.rows = append(pr.rows, back...)
	}
	slices.Sort(pr.touched)
	pr.touched = slices.Compact(pr.touched)
	return pr
}

func (pr *propagator) reset() {
	for _, j := range pr.touched {
		pr.domains[j] = interval{pr.program.Columns[j].Lower, pr.program.Columns[j].Upper}
	}
}

// run narrows the domains, and returns a lower bound on the cost, which is +Inf if
// no point in them is feasible and under the cutoff.
func (pr *propagator) run(cutoff float64) float64 {
	if !pr.narrowAll() {
		return inf
	}
	bound := 0.0
	for k, j := range pr.objective.Columns {
		bound += pr.domains[j].times(pr.objective.Values[k]).lower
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

func (s interval) times(a float64) interval {
	if a < 0 {
		return interval{a * s.upper, a * s.lower}
	}
	return interval{a * s.lower, a * s.upper}
}

// An activityBound is a sum of ends of intervals, from which a term can be taken out
// again.
type activityBound struct {
	sum      float64
	infinite int
}

func (t *activityBound) add(v float64) {
	if finite(v) {
		t.sum += v
	} else {
		t.infinite++
	}
}

// without returns the sum less its term v, or infinity if that is infinite.
func (t activityBound) without(v, infinity float64) float64 {
	switch {
	case finite(v) && t.infinite == 0:
		return t.sum - v
	case !finite(v) && t.infinite == 1:
		return t.sum
	}
	return infinity
}

// narrow bounds each column of a row by the row's sides less the other terms. It
// reports whether every domain is still not empty.
func (pr *propagator) narrow(row *sdk.Row) bool {
	var least, most activityBound
	for k, j := range row.Columns {
		term := pr.domains[j].times(row.Values[k])
		least.add(term.lower)
		most.add(term.upper)
	}
	for k, j := range row.Columns {
		term := pr.domains[j].times(row.Values[k])
		implied := interval{row.Lower - most.without(term.upper, inf) - tolerance, row.Upper - least.without(term.lower, -inf) + tolerance}
		if pr.domains[j] = pr.domains[j].intersect(implied.times(1 / row.Values[k])); pr.domains[j].lower > pr.domains[j].upper {
			return false
		}
	}
	return true
}

// A rounder tells whether one column of an LP's answer can take another value at no
// cost. That spares a branch when the LP's choice of it was arbitrary.
type rounder struct {
	program *sdk.Program
	// entries lists the rows of each column that may be moved.
	entries map[int][]entry
}

type entry struct {
	row   *sdk.Row
	value float64
}

// newRounder prepares the given columns, apart from those that have a cost or that
// a nonlinear row holds.
func newRounder(w *workspace, columns []int) *rounder {
	p := w.outline.Program
	m := &rounder{program: p, entries: map[int][]entry{}}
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

// roundingCost returns how far the rows would be violated, or the cost rise, if the column
// had the given value.
func (m *rounder) roundingCost(z []float64, column int, value float64) float64 {
	step := value - z[column]
	entries, free := m.entries[column]
	if !free {
		return max(step, -step)
	}
	worst := max(m.program.Cost[column]*step, violation(value, m.program.Columns[column].Lower, m.program.Columns[column].Upper))
	for _, e := range entries {
		worst = max(worst, violation(activity(e.row, z)+e.value*step, e.row.Lower, e.row.Upper))
	}
	return worst
}

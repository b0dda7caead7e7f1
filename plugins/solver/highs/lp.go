package highs

import (
	"cmp"
	"context"
	"maps"
	"math"
	"slices"

	"github.com/dcl-project/dcl/plugins/internal/strategy"
	"github.com/dcl-project/dcl/sdk"
)

// An lp is a linear program in a HiGHS instance, which keeps its basis from one
// run to the next.
//
// A large hull has thousands of multipliers, of which an answer uses a few, and
// HiGHS's time grows with the columns it holds. So columns that rest at zero wait
// outside until the duals, or the proof of infeasibility, call for them.
type lp struct {
	instance
	columns []sdk.Variable
	cost    []float64
	rows    []sdk.Row
	// places[j] is column j's number in HiGHS, or −1; held is the reverse.
	places, held []int
	// mixed lists the rows that have waiting columns.
	mixed []int
	// moved holds, by number in HiGHS, the columns whose bounds it has yet to learn.
	moved map[int32]struct{}

	x, duals, scores []float64
}

const (
	// fewestColumns is the size from which waiting pays for the extra runs.
	fewestColumns = 300
	// fewestWaiting is the length of a row whose columns may wait.
	fewestWaiting = 60
	// callbackFrom is the number of rows from which a run may be long enough to
	// need interrupting.
	callbackFrom = 500
)

// open implements [strategy.Engine].Open.
func (l *library) open(p *sdk.Program) (strategy.LP, error) {
	m := &lp{
		instance: l.newInstance(), columns: slices.Clone(p.Columns), cost: p.Cost, rows: slices.Clone(p.Rows),
		places: make([]int, len(p.Columns)), moved: map[int32]struct{}{},
		x: make([]float64, len(p.Columns)), duals: make([]float64, len(p.Rows)), scores: make([]float64, len(p.Columns)),
	}
	m.setStringOptionValue(m.h, "presolve", "off")
	m.setIntOptionValue(m.h, "simplex_scale_strategy", 0)
	if len(p.Columns) < fewestColumns {
		// Steepest-edge weights and perturbed costs take longer to set up and to undo
		// than the few pivots of a small LP.
		m.setIntOptionValue(m.h, "simplex_dual_edge_weight_strategy", 1) // Devex
		m.setDoubleOptionValue(m.h, "dual_simplex_cost_perturbation_multiplier", 0)
	}
	m.setDoubleOptionValue(m.h, "primal_feasibility_tolerance", 1e-9)
	m.setDoubleOptionValue(m.h, "dual_feasibility_tolerance", 1e-8)
	var rows packed
	for _, row := range p.Rows {
		rows.begin(0, row.Lower, row.Upper)
	}
	first := m.firstColumns()
	if !m.appendRows(&rows) || !m.admit(first) {
		m.close()
		return nil, errRefused
	}
	m.mixed = slices.DeleteFunc(m.mixed, func(i int) bool {
		return !slices.ContainsFunc(m.rows[i].Columns, func(j int) bool { return m.places[j] < 0 })
	})
	return m, nil
}

// firstColumns lists the columns that do not wait. Those that do are the ones
// with no cost and a lower bound of zero that occur only in long rows.
func (m *lp) firstColumns() []int {
	needed := make([]bool, len(m.columns))
	for i, row := range m.rows {
		if m.mixed = append(m.mixed, i); len(row.Columns) < fewestWaiting {
			for _, j := range row.Columns {
				needed[j] = true
			}
		}
	}
	var first []int
	waiting := 0
	for j, c := range m.columns {
		m.places[j] = -1
		// A sample gives the first run something to work with.
		if needed[j] || len(m.columns) < fewestColumns || m.cost[j] != 0 || c.Lower != 0 || waiting < 2*len(m.rows) && waiting < fewestWaiting {
			first = append(first, j)
		}
		if !needed[j] {
			waiting++
		}
	}
	return first
}

// admit gives waiting columns to HiGHS.
func (m *lp) admit(columns []int) bool {
	type entry struct {
		row   int
		value float64
	}
	before := len(m.held)
	for _, j := range columns {
		m.places[j], m.held = len(m.held), append(m.held, j)
	}
	entries := make([][]entry, len(columns))
	for _, i := range m.mixed {
		for k, j := range m.rows[i].Columns {
			if at := m.places[j] - before; at >= 0 {
				entries[at] = append(entries[at], entry{i, m.rows[i].Values[k]})
			}
		}
	}
	var p packed
	for at, j := range columns {
		p.begin(m.cost[j], m.columns[j].Lower, m.columns[j].Upper)
		for _, e := range entries[at] {
			p.add(e.row, e.value)
		}
	}
	return m.appendColumns(&p)
}

func (m *lp) SetBounds(j int, lower, upper float64) {
	if m.columns[j].Lower == lower && m.columns[j].Upper == upper {
		return
	}
	m.columns[j].Lower, m.columns[j].Upper = lower, upper
	if m.places[j] >= 0 {
		m.moved[int32(m.places[j])] = struct{}{}
	} else if lower != 0 {
		m.admit([]int{j})
	}
}

func (m *lp) SetValues(i int, values []float64) {
	row := &m.rows[i]
	for k, j := range row.Columns {
		if m.places[j] >= 0 && values[k] != row.Values[k] {
			m.changeCoeff(m.h, int32(i), int32(m.places[j]), values[k])
		}
	}
	row.Values = slices.Clone(values)
}

func (m *lp) SetSides(i int, lower, upper float64) { m.changeRowBounds(m.h, int32(i), lower, upper) }
func (m *lp) Dual(i int) float64                   { return m.duals[i] }
func (m *lp) Close()                               { m.close() }

func (m *lp) Point() []float64 {
	z := make([]float64, len(m.columns))
	for at, j := range m.held {
		z[j] = m.x[at]
	}
	return z
}

func (m *lp) Solve(ctx context.Context) sdk.Status {
	if len(m.rows) >= callbackFrom {
		m.watch(ctx, callbackSimplexInterrupt)
	}
	m.sendBounds()
	for ctx.Err() == nil {
		status := m.runOnce(ctx)
		if status == sdk.StatusOptimal {
			m.getSolution(m.h, m.x, nil, nil, m.duals)
		}
		wanted := m.wanted(status)
		if len(wanted) == 0 {
			return status
		}
		if !m.admit(wanted) {
			break
		}
	}
	return sdk.StatusLimit
}

// runOnce runs HiGHS from its basis and, if that fails, afresh with its scaling.
func (m *lp) runOnce(ctx context.Context) sdk.Status {
	m.run(m.h)
	status := m.status()
	if status == sdk.StatusLimit && ctx.Err() == nil {
		m.clearSolver(m.h)
		m.setIntOptionValue(m.h, "simplex_strategy", 4) // primal
		m.run(m.h)
		status = m.status()
		m.setIntOptionValue(m.h, "simplex_strategy", 1) // dual
	}
	return status
}

func (m *lp) sendBounds() {
	if len(m.moved) == 0 {
		return
	}
	set := slices.Sorted(maps.Keys(m.moved))
	lower, upper := make([]float64, len(set)), make([]float64, len(set))
	for k, at := range set {
		lower[k], upper[k] = m.columns[m.held[at]].Lower, m.columns[m.held[at]].Upper
	}
	m.changeColsBoundsBySet(m.h, int32(len(set)), set, lower, upper)
	clear(m.moved)
}

// wanted returns the best of the waiting columns that could change the result of
// a run: those with yᵀa > 0, where y holds the duals or the dual ray.
func (m *lp) wanted(status sdk.Status) []int {
	if len(m.held) == len(m.columns) || status == sdk.StatusUnbounded {
		return nil
	}
	var exists int32
	if status == sdk.StatusInfeasible {
		m.getDualRay(m.h, &exists, m.duals)
	}
	known := status == sdk.StatusOptimal && len(m.held) > 0 || exists != 0
	clear(m.scores)
	largest := 0.0
	for _, i := range m.mixed {
		if y, row := m.duals[i], &m.rows[i]; y != 0 {
			largest = max(largest, math.Abs(y))
			for k, j := range row.Columns {
				m.scores[j] += y * row.Values[k]
			}
		}
	}
	least := 1e-9 + 1e-13*largest
	if exists != 0 {
		least = 1e-11 * largest
	}
	var wanted []int
	for j, score := range m.scores {
		if m.places[j] < 0 && (score > least || !known) {
			wanted = append(wanted, j)
		}
	}
	if most := 2*len(m.mixed) + len(m.held)/4; known && len(wanted) > most {
		slices.SortFunc(wanted, func(a, b int) int { return cmp.Or(cmp.Compare(m.scores[b], m.scores[a]), a-b) })
		wanted = wanted[:most]
	}
	return wanted
}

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

// A model is a linear program in a HiGHS instance, which keeps its basis from one
// run to the next.
//
// A large hull has thousands of multipliers, and an answer uses few of them. HiGHS's
// time grows with the columns that it holds. So the model uses sifting, a form of
// column generation: HiGHS holds only a working set of columns. The others stay at
// zero until the duals, or the dual ray, price them in.
type model struct {
	instance
	columns []sdk.Variable
	cost    []float64
	rows    []sdk.Row
	// positions[j] is column j's number in HiGHS, or −1. workingSet is the reverse.
	positions, workingSet []int
	// siftedRows lists the rows that have columns outside the working set.
	siftedRows []int
	// changedBounds holds, by number in HiGHS, the columns whose bounds it has yet to learn.
	changedBounds map[int32]struct{}

	x, duals, scores []float64
}

const (
	// minSiftingColumns is the size from which sifting pays for the extra runs.
	minSiftingColumns = 300
	// minSiftedRowLength is the length from which a row is taken for one of a hull. Only
	// columns of such rows are left out.
	minSiftedRowLength = 60
	// callbackFrom is the number of rows from which a run may be long enough to
	// need interrupting.
	callbackFrom = 500
)

const (
	// primalTolerance is that of package lp, so that the strategies can treat both
	// engines alike.
	primalTolerance = 1e-9
	// dualTolerance is far inside the default gap.
	dualTolerance = 1e-8
	// A column prices in if yᵀa passes pricingTolerance, plus relativePricingTolerance
	// times the largest dual. The second term allows for the rounding of large duals.
	pricingTolerance         = 1e-9
	relativePricingTolerance = 1e-13
	// rayTolerance takes their place for a dual ray. It is relative, since a ray has no
	// scale.
	rayTolerance = 1e-11
)

// open implements [strategy.Engine].Open.
func (l *library) open(p *sdk.Program) (strategy.LP, error) {
	m := &model{
		instance: l.newInstance(), columns: slices.Clone(p.Columns), cost: p.Cost, rows: slices.Clone(p.Rows),
		positions: make([]int, len(p.Columns)), changedBounds: map[int32]struct{}{},
		x: make([]float64, len(p.Columns)), duals: make([]float64, len(p.Rows)), scores: make([]float64, len(p.Columns)),
	}
	m.setStringOptionValue(m.h, "presolve", "off")
	m.setIntOptionValue(m.h, "simplex_scale_strategy", 0)
	if len(p.Columns) < minSiftingColumns {
		// Steepest-edge weights and perturbed costs take longer to set up and to undo
		// than the few pivots of a small LP.
		m.setIntOptionValue(m.h, "simplex_dual_edge_weight_strategy", 1) // Devex
		m.setDoubleOptionValue(m.h, "dual_simplex_cost_perturbation_multiplier", 0)
	}
	// Without perturbed costs the dual method can cycle, and a small LP does not watch the clock.
	const leastPivots, pivotsPerLine = 1000, 20
	m.setIntOptionValue(m.h, "simplex_iteration_limit", int32(min(leastPivots+pivotsPerLine*(len(p.Rows)+len(p.Columns)), math.MaxInt32)))
	m.setDoubleOptionValue(m.h, "primal_feasibility_tolerance", primalTolerance)
	m.setDoubleOptionValue(m.h, "dual_feasibility_tolerance", dualTolerance)
	var rows packed
	for _, row := range p.Rows {
		rows.begin(0, row.Lower, row.Upper)
	}
	first := m.firstColumns()
	if !m.appendRows(&rows) || !m.addToWorkingSet(first) {
		m.close()
		return nil, errRefused
	}
	m.siftedRows = slices.DeleteFunc(m.siftedRows, func(i int) bool {
		return !slices.ContainsFunc(m.rows[i].Columns, func(j int) bool { return m.positions[j] < 0 })
	})
	return m, nil
}

// firstColumns returns the first working set. It leaves out the columns that have no
// cost, have a lower bound of zero, and occur only in long rows.
func (m *model) firstColumns() []int {
	needed := make([]bool, len(m.columns))
	for i, row := range m.rows {
		if m.siftedRows = append(m.siftedRows, i); len(row.Columns) < minSiftedRowLength {
			for _, j := range row.Columns {
				needed[j] = true
			}
		}
	}
	var first []int
	optional := 0
	for j, c := range m.columns {
		m.positions[j] = -1
		// A sample gives the first run something to work with.
		if needed[j] || len(m.columns) < minSiftingColumns || m.cost[j] != 0 || c.Lower != 0 || optional < 2*len(m.rows) && optional < minSiftedRowLength {
			first = append(first, j)
		}
		if !needed[j] {
			optional++
		}
	}
	return first
}

// addToWorkingSet gives columns to HiGHS.
func (m *model) addToWorkingSet(columns []int) bool {
	type entry struct {
		row   int
		value float64
	}
	before := len(m.workingSet)
	for _, j := range columns {
		m.positions[j], m.workingSet = len(m.workingSet), append(m.workingSet, j)
	}
	entries := make([][]entry, len(columns))
	for _, i := range m.siftedRows {
		for k, j := range m.rows[i].Columns {
			if at := m.positions[j] - before; at >= 0 {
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

func (m *model) SetBounds(j int, lower, upper float64) {
	if m.columns[j].Lower == lower && m.columns[j].Upper == upper {
		return
	}
	m.columns[j].Lower, m.columns[j].Upper = lower, upper
	if m.positions[j] >= 0 {
		m.changedBounds[int32(m.positions[j])] = struct{}{}
	} else if lower != 0 {
		m.addToWorkingSet([]int{j})
	}
}

func (m *model) SetValues(i int, values []float64) {
	row := &m.rows[i]
	for k, j := range row.Columns {
		if m.positions[j] >= 0 && values[k] != row.Values[k] {
			m.changeCoeff(m.h, int32(i), int32(m.positions[j]), values[k])
		}
	}
	row.Values = slices.Clone(values)
}

func (m *model) SetSides(i int, lower, upper float64) { m.changeRowBounds(m.h, int32(i), lower, upper) }
func (m *model) Dual(i int) float64                   { return m.duals[i] }
func (m *model) Close()                               { m.close() }

func (m *model) Point() []float64 {
	z := make([]float64, len(m.columns))
	for at, j := range m.workingSet {
		z[j] = m.x[at]
	}
	return z
}

func (m *model) Solve(ctx context.Context) sdk.Status {
	if len(m.rows) >= callbackFrom {
		m.watch(ctx, callbackSimplexInterrupt)
	}
	m.sendBounds()
	for ctx.Err() == nil {
		status := m.runOnce(ctx)
		if status == sdk.StatusOptimal {
			m.getSolution(m.h, m.x, nil, nil, m.duals)
		}
		wanted := m.price(status)
		if len(wanted) == 0 {
			return status
		}
		if !m.addToWorkingSet(wanted) {
			break
		}
	}
	return sdk.StatusLimit
}

// runOnce runs HiGHS from its basis and, if that fails, afresh with its scaling.
func (m *model) runOnce(ctx context.Context) sdk.Status {
	m.run(m.h)
	status := m.status()
	if status == sdk.StatusLimit && ctx.Err() == nil {
		m.clearSolver(m.h)
		m.setDoubleOptionValue(m.h, "dual_simplex_cost_perturbation_multiplier", 1) // Later runs could cycle too.
		m.setIntOptionValue(m.h, "simplex_strategy", 4)                             // primal
		m.run(m.h)
		status = m.status()
		m.setIntOptionValue(m.h, "simplex_strategy", 1) // dual
	}
	return status
}

func (m *model) sendBounds() {
	if len(m.changedBounds) == 0 {
		return
	}
	set := slices.Sorted(maps.Keys(m.changedBounds))
	lower, upper := make([]float64, len(set)), make([]float64, len(set))
	for k, at := range set {
		lower[k], upper[k] = m.columns[m.workingSet[at]].Lower, m.columns[m.workingSet[at]].Upper
	}
	m.changeColsBoundsBySet(m.h, int32(len(set)), set, lower, upper)
	clear(m.changedBounds)
}

// price returns the best of the columns outside the working set that could change
// the result of a run. These have yᵀa > 0, where y holds the duals or the dual ray.
func (m *model) price(status sdk.Status) []int {
	if len(m.workingSet) == len(m.columns) || status == sdk.StatusUnbounded {
		return nil
	}
	var exists int32
	if status == sdk.StatusInfeasible {
		m.getDualRay(m.h, &exists, m.duals)
	}
	known := status == sdk.StatusOptimal && len(m.workingSet) > 0 || exists != 0
	clear(m.scores)
	largest := 0.0
	for _, i := range m.siftedRows {
		if y, row := m.duals[i], &m.rows[i]; y != 0 {
			largest = max(largest, math.Abs(y))
			for k, j := range row.Columns {
				m.scores[j] += y * row.Values[k]
			}
		}
	}
	least := pricingTolerance + relativePricingTolerance*largest
	if exists != 0 {
		least = rayTolerance * largest
	}
	var wanted []int
	for j, score := range m.scores {
		if m.positions[j] < 0 && (score > least || !known) {
			wanted = append(wanted, j)
		}
	}
	// A round adds about two columns for each row, and more as the working set grows.
	if most := 2*len(m.siftedRows) + len(m.workingSet)/4; known && len(wanted) > most {
		slices.SortFunc(wanted, func(a, b int) int { return cmp.Or(cmp.Compare(m.scores[b], m.scores[a]), a-b) })
		wanted = wanted[:most]
	}
	return wanted
}

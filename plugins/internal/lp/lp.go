// Package lp is a bounded-variable simplex method in pure Go. It is built for small,
// dense LPs that are solved again and again after small changes.
//
// The dual method, with steepest-edge pricing and the bound-flipping ratio test, is
// described by Huangfu and Hall, "Parallelizing the dual revised simplex method",
// Mathematical Programming Computation 10, 2018.
package lp

import (
	"context"
	"math"
	"sync"

	"gonum.org/v1/gonum/floats"

	"github.com/dcl-project/dcl/plugins/internal/strategy"
	"github.com/dcl-project/dcl/sdk"
)

const (
	// primalTolerance is how far a variable may pass a bound. It is far inside
	// [sdk.Tolerance].
	primalTolerance = 1e-9
	// A reduced cost counts as zero within baseDualTolerance, plus relativeDualTolerance
	// times the largest multiplier. Under a large penalty the multipliers are large, and
	// so is their rounding.
	baseDualTolerance     = 1e-9
	relativeDualTolerance = 1e-13
	// pivotTolerance is the smallest pivot. A smaller one may be rounding error.
	pivotTolerance = 1e-9
	// pivotMismatch is the relative difference between the pivot by row and by column
	// that shows an inaccurate inverse.
	pivotMismatch = 1e-6
	// residualTolerance is the largest residual of A·x + s = 0 with which an answer is
	// trusted.
	residualTolerance = 1e-7
	// roundoff is the size, relative to 1, of a few dozen rounding errors.
	roundoff = 1e-14
	// refactorAfter is how many updates the inverse may take, since each adds error.
	refactorAfter = 150
	// stallAfter is how many degenerate pivots in a row suggest cycling. Each binding
	// row allows more.
	stallAfter = 30
	// perturbationSize is the least perturbation of a cost, in dual tolerances. It must
	// be well above 1 to break a tie.
	perturbationSize = 1e3
	// cancelCheckEvery is the number of pivots between checks of the context, which
	// keeps their cost small.
	cancelCheckEvery = 64
)

var inf = math.Inf(1)

// An lp is: minimise cost·x subject to A·x + s = 0, with bounds on x and s.
type lp struct {
	basis
	// These are by variable, the columns first and then the rows' slacks s.
	lower, upper, cost []float64
	x, reduced         []float64
	// directions holds +1 for a nonbasic variable that may rise, −1 for one that may
	// fall, and 0 for one that is basic, fixed or free.
	directions []float64
	// free lists the variables that were nonbasic and strictly between their
	// bounds when the solve began.
	free []int

	// priced is set while reduced belongs to the true costs and the current rows.
	priced bool
	// stale is set when the inverse no longer belongs to the rows.
	stale         bool
	dualTolerance float64
	// randomState is the state of the generator of perturbations.
	randomState uint64

	row, column, scratch []float64
	candidates           []candidate
	infeasible           []infeasibleRow
	change               []entry
	memory               arena
}

// Open loads a program's columns and linear rows. It never fails.
func Open(p *sdk.Program) (strategy.LP, error) { return open(p), nil }

// pool holds LPs whose memory the next may take. Most LPs are solved in less
// time than the system needs to hand out fresh memory for them.
var pool = sync.Pool{New: func() any { return new(lp) }}

func open(p *sdk.Program) *lp { return pool.Get().(*lp).load(p) }

// load keeps nothing of the last program but its memory.
func (l *lp) load(p *sdk.Program) *lp {
	n, m := len(p.Columns), len(p.Rows)
	memory := l.memory.reset()
	vector := memory.take
	*l = lp{
		basis: newBasis(newMatrix(p, &memory), n),
		lower: vector(n + m), upper: vector(n + m), cost: vector(n + m), x: vector(n + m), reduced: vector(n + m),
		directions: vector(n + m), row: vector(n + m), column: vector(m), scratch: vector(m),
		candidates: l.candidates, infeasible: l.infeasible, change: l.change,
	}
	l.memory = memory
	copy(l.cost, p.Cost)
	for j, c := range p.Columns {
		l.SetBounds(j, c.Lower, c.Upper)
	}
	for i, row := range p.Rows {
		l.SetSides(i, row.Lower, row.Upper)
	}
	return l
}

func (l *lp) SetBounds(j int, lower, upper float64) { l.lower[j], l.upper[j] = lower, upper }
func (l *lp) SetSides(i int, lower, upper float64)  { l.SetBounds(l.n+i, -upper, -lower) }
func (l *lp) Point() []float64                      { return append([]float64{}, l.x[:l.n]...) }
func (l *lp) Dual(i int) float64                    { return -l.reduced[l.n+i] }
func (l *lp) Close()                                { pool.Put(l) }

func (l *lp) SetValues(i int, values []float64) {
	l.change = l.change[:0]
	for k, j := range l.a.columns[i] {
		v := l.a.at(i, j)
		if *v == values[k] {
			continue
		}
		if p := l.positions[j]; p >= 0 {
			l.change = append(l.change, entry{p, values[k] - *v})
		}
		*v = values[k]
		l.priced = l.priced && l.positions[l.n+i] >= 0
	}
	if len(l.change) > 0 && !l.stale {
		l.stale = !l.changeRow(i, l.change, l.scratch)
	}
}

// Solve reaches a feasible basis by the dual method. Costs are shifted wherever the
// last basis is not dual feasible. The primal method then reaches the optimum of the
// true costs. After a change of bounds alone, it has nothing to do.
func (l *lp) Solve(ctx context.Context) sdk.Status {
	// Each new attempt refactors the basis. Half way, the basis itself is given up for
	// the slack basis.
	const attempts = 8
	for attempt := range attempts {
		if ctx.Err() != nil {
			break
		}
		if attempt == attempts/2 {
			l.reset()
			l.stale = true
		}
		l.prepare()
		status := l.dual(ctx)
		if status == sdk.StatusOptimal && !l.priced {
			status = l.primal(ctx)
		}
		switch {
		case status == sdk.StatusOptimal && l.refine() < residualTolerance && l.leavingRow() < 0:
			return status
		case status == sdk.StatusInfeasible, status == sdk.StatusUnbounded && l.updates == 0:
			return status
		}
		l.stale = true
	}
	return sdk.StatusLimit
}

// prepare makes the basis dual feasible, and computes its point.
func (l *lp) prepare() {
	if l.stale || l.updates > refactorAfter {
		l.refactor(l.scratch)
		l.stale, l.priced = false, false
	}
	if !l.priced {
		l.computeReducedCosts()
	}
	l.free = l.free[:0]
	for j, p := range l.positions {
		if p >= 0 {
			l.directions[j] = 0
		} else {
			l.placeNonbasic(j)
		}
	}
	l.refine()
}

// placeNonbasic puts a nonbasic variable at the bound that its reduced cost favours. If it
// has no such bound, the cost is shifted instead.
func (l *lp) placeNonbasic(j int) {
	d, lower, upper := l.reduced[j], l.lower[j], l.upper[j]
	falls := d < -l.dualTolerance || d <= l.dualTolerance && l.directions[j] < 0
	switch {
	case lower == upper:
		l.x[j], l.directions[j] = lower, 0
		return
	case upper < inf && (falls || lower == -inf):
		l.x[j], l.directions[j] = upper, -1
	case lower > -inf:
		l.x[j], l.directions[j] = lower, 1
	default:
		l.x[j], l.directions[j], l.free = 0, 0, append(l.free, j)
		if math.Abs(d) > l.dualTolerance {
			l.reduced[j], l.priced = 0, false
		}
		return
	}
	if d*l.directions[j] < -l.dualTolerance {
		l.reduced[j], l.priced = l.directions[j]*l.perturbation(), false
	}
}

// computeReducedCosts sets reduced to cost − yᵀ·[A I], with yᵀ = basic costs·B⁻¹.
func (l *lp) computeReducedCosts() {
	copy(l.reduced, l.cost)
	l.change = l.change[:0]
	for p, j := range l.basic {
		if l.cost[j] != 0 {
			l.change = append(l.change, entry{p, l.cost[j]})
		}
	}
	largest := 0.0
	for _, i := range l.binding {
		y := 0.0
		for _, e := range l.change {
			y += e.value * l.inverse[i][e.row]
		}
		if y != 0 {
			l.reduced[l.n+i], largest = -y, max(largest, math.Abs(y))
			l.a.addRow(l.reduced, -y, i)
		}
	}
	for _, j := range l.basic {
		l.reduced[j] = 0
	}
	l.priced, l.dualTolerance = true, baseDualTolerance+relativeDualTolerance*largest
}

// refine is one step of iterative refinement. It corrects the basic variables by the
// residual of A·x + s = 0, and returns the size of that residual. This keeps the
// point accurate when the inverse has drifted.
func (l *lp) refine() float64 {
	residual := l.scratch
	copy(residual, l.x[l.n:])
	for j, v := range l.x[:l.n] {
		if v != 0 {
			l.entries = l.a.column(l.entries[:0], j)
			for _, e := range l.entries {
				residual[e.row] += e.value * v
			}
		}
	}
	clear(l.column)
	largest := 0.0
	for i, r := range residual {
		if r != 0 {
			l.addInverse(l.column, r, i)
			largest = max(largest, math.Abs(r)/max(1, math.Abs(l.x[l.n+i])))
		}
	}
	l.shiftBasics(1, l.column)
	return largest
}

// shiftBasics follows a step in a nonbasic variable whose column, times B⁻¹, is given.
func (l *lp) shiftBasics(step float64, column []float64) {
	for p, j := range l.basic {
		l.x[j] -= step * column[p]
	}
}

// pivot brings variable q into the basis at position p, whose variable leaves at
// the given bound. row and column hold the tableau's row p and column q.
func (l *lp) pivot(p, q int, bound float64) {
	leaving := l.basic[p]
	step := (l.x[leaving] - bound) / l.column[p]
	l.shiftBasics(step, l.column)
	l.x[q] += step
	l.x[leaving] = bound
	theta := l.reduced[q] / l.row[q]
	if theta != 0 {
		floats.AddScaled(l.reduced, -theta, l.row)
	}
	l.reduced[q], l.reduced[leaving], l.directions[q] = 0, -theta, 0
	switch {
	case l.lower[leaving] == l.upper[leaving]:
	case bound == l.lower[leaving]:
		l.directions[leaving] = 1
	default:
		l.directions[leaving] = -1
	}
	l.exchange(p, q, l.column)
}

// consistent reports whether the pivot is the same by row as by column, which it
// is while the inverse is accurate.
func (l *lp) consistent(p, q int) bool {
	return math.Abs(l.row[q]-l.column[p]) <= pivotMismatch*math.Abs(l.column[p])
}

// maxPivots bounds the pivots of one phase. The bound is generous, since it only has
// to end a cycle.
func (l *lp) maxPivots() int {
	const base, perRow, perColumn = 1000, 50, 2
	return base + perRow*len(l.basic) + perColumn*l.n
}

// perturbation returns a small positive number from a linear congruential generator,
// so the sequence is fixed.
func (l *lp) perturbation() float64 {
	l.randomState = l.randomState*6364136223846793005 + 1442695040888963407
	return perturbationSize * l.dualTolerance * (1 + float64(l.randomState>>40)/(1<<24))
}

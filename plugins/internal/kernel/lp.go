// Package kernel is a bounded-variable simplex method in pure Go, built for what
// the strategies ask: small, dense LPs, solved again and again after small changes.
package kernel

import (
	"context"
	"math"
	"sync"

	"gonum.org/v1/gonum/floats"

	"github.com/dcl-project/dcl/plugins/internal/strategy"
	"github.com/dcl-project/dcl/sdk"
)

const (
	primalTolerance = 1e-9
	pivotTolerance  = 1e-9
	// refactorAfter is how many updates the inverse may take.
	refactorAfter = 150
	// stallAfter is how many pivots without progress call for a perturbation.
	stallAfter = 30
)

var inf = math.Inf(1)

// An lp is: minimise cost·x subject to A·x + s = 0, with bounds on x and s.
type lp struct {
	basis
	// These are by variable, the columns first and then the rows' s.
	lower, upper, cost []float64
	x, reduced         []float64
	// sides holds +1 for a nonbasic variable that may rise, −1 for one that may
	// fall, and 0 for one that is basic, fixed or free.
	sides []float64
	// free lists the variables that were nonbasic and strictly between their
	// bounds when the solve began.
	free []int

	// priced is set while reduced belongs to the true costs and the current rows.
	priced bool
	// stale is set when the inverse no longer belongs to the rows.
	stale         bool
	dualTolerance float64
	// noise is the state of the generator of perturbations.
	noise uint64

	row, column, scratch []float64
	candidates           []candidate
	change               []entry
	memory               arena
}

// Open loads a program's columns and linear rows. It never fails.
func Open(p *sdk.Program) (strategy.LP, error) { return open(p), nil }

// closed holds LPs whose memory the next may take. Most LPs are solved in less
// time than the system needs to hand out fresh memory for them.
var closed = sync.Pool{New: func() any { return new(lp) }}

func open(p *sdk.Program) *lp { return closed.Get().(*lp).load(p) }

// load keeps nothing of the last program but its memory.
func (l *lp) load(p *sdk.Program) *lp {
	n, m := len(p.Columns), len(p.Rows)
	memory := l.memory.reset()
	vector := memory.take
	*l = lp{
		basis: newBasis(newMatrix(p, &memory), n),
		lower: vector(n + m), upper: vector(n + m), cost: vector(n + m), x: vector(n + m), reduced: vector(n + m),
		sides: vector(n + m), row: vector(n + m), column: vector(m), scratch: vector(m),
		candidates: l.candidates, change: l.change,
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
func (l *lp) Close()                                { closed.Put(l) }

func (l *lp) SetValues(i int, values []float64) {
	l.change = l.change[:0]
	for k, j := range l.a.columns[i] {
		v := l.a.at(i, j)
		if *v == values[k] {
			continue
		}
		if p := l.places[j]; p >= 0 {
			l.change = append(l.change, entry{p, values[k] - *v})
		}
		*v = values[k]
		l.priced = l.priced && l.places[l.n+i] >= 0
	}
	if len(l.change) > 0 && !l.stale {
		l.stale = !l.changeRow(i, l.change, l.scratch)
	}
}

// Solve reaches a feasible basis by the dual method, with the costs shifted
// wherever the last basis does not suit them, and then the optimum by the primal
// method. After a change of bounds alone, the second has nothing to do.
func (l *lp) Solve(ctx context.Context) sdk.Status {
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
		case status == sdk.StatusOptimal && l.settle() < 1e-7 && l.leavingRow() < 0:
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
		l.price()
	}
	l.free = l.free[:0]
	for j, p := range l.places {
		if p >= 0 {
			l.sides[j] = 0
		} else {
			l.rest(j)
		}
	}
	l.settle()
}

// rest puts a nonbasic variable at the bound that its reduced cost favours. If it
// has no such bound, the cost is shifted instead.
func (l *lp) rest(j int) {
	d, lower, upper := l.reduced[j], l.lower[j], l.upper[j]
	falls := d < -l.dualTolerance || d <= l.dualTolerance && l.sides[j] < 0
	switch {
	case lower == upper:
		l.x[j], l.sides[j] = lower, 0
		return
	case upper < inf && (falls || lower == -inf):
		l.x[j], l.sides[j] = upper, -1
	case lower > -inf:
		l.x[j], l.sides[j] = lower, 1
	default:
		l.x[j], l.sides[j], l.free = 0, 0, append(l.free, j)
		if math.Abs(d) > l.dualTolerance {
			l.reduced[j], l.priced = 0, false
		}
		return
	}
	if d*l.sides[j] < -l.dualTolerance {
		l.reduced[j], l.priced = l.sides[j]*l.perturbation(), false
	}
}

// price computes the reduced costs, cost − yᵀ·[A I] with yᵀ = cost of the basis·B⁻¹.
func (l *lp) price() {
	copy(l.reduced, l.cost)
	l.change = l.change[:0]
	for p, j := range l.heads {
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
	for _, j := range l.heads {
		l.reduced[j] = 0
	}
	// Under a large penalty the multipliers are large, and so is their rounding.
	l.priced, l.dualTolerance = true, 1e-9+1e-13*largest
}

// settle corrects the basic variables by the residual of A·x + s = 0, and returns
// the residual's size. This keeps the point accurate when the inverse has drifted.
func (l *lp) settle() float64 {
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
	for p, j := range l.heads {
		l.x[j] -= step * column[p]
	}
}

// pivot brings variable q into the basis at position p, whose variable leaves at
// the given bound. row and column hold the tableau's row p and column q.
func (l *lp) pivot(p, q int, bound float64) {
	leaving := l.heads[p]
	step := (l.x[leaving] - bound) / l.column[p]
	l.shiftBasics(step, l.column)
	l.x[q] += step
	l.x[leaving] = bound
	theta := l.reduced[q] / l.row[q]
	if theta != 0 {
		floats.AddScaled(l.reduced, -theta, l.row)
	}
	l.reduced[q], l.reduced[leaving], l.sides[q] = 0, -theta, 0
	switch {
	case l.lower[leaving] == l.upper[leaving]:
	case bound == l.lower[leaving]:
		l.sides[leaving] = 1
	default:
		l.sides[leaving] = -1
	}
	l.exchange(p, q, l.column)
}

// consistent reports whether the pivot is the same by row as by column, which it
// is while the inverse is accurate.
func (l *lp) consistent(p, q int) bool {
	return math.Abs(l.row[q]-l.column[p]) <= 1e-6*math.Abs(l.column[p])
}

// mostPivots bounds the pivots of one phase.
func (l *lp) mostPivots() int { return 1000 + 50*len(l.heads) + 2*l.n }

// perturbation returns a small positive number, from a fixed sequence.
func (l *lp) perturbation() float64 {
	l.noise = l.noise*6364136223846793005 + 1442695040888963407
	return 1e3 * l.dualTolerance * (1 + float64(l.noise>>40)/(1<<24))
}

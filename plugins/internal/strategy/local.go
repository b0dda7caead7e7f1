package strategy

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/dcl-project/dcl/sdk"
	"github.com/dcl-project/dcl/sdk/lower"
)

// local is the relaxation for smooth nonlinear rows: a search from several
// starts, each of them a [walk].
type local struct {
	*workspace
	curves []curve
	// inputs lists the columns that any curve is nonlinear in.
	inputs []int
	// widths holds the range of each input at the root, or 1 if it has no end.
	widths []float64
	random *rand.Rand
	// elasticCost is the price of missing a linearised row.
	elasticCost float64
	// priced holds the price of missing each linear row.
	priced []float64
	// pool holds the starts, which every node shares.
	pool   [][]float64
	solves int
	// polished is the last point that met the tight tolerances.
	polished []float64
}

// A curve is a nonlinear row, and the row of the LP that holds its tangent.
type curve struct {
	linear   sdk.Row
	inputs   []int
	gradient func(z, grad []float64) float64

	row int
	// The LP's row has the inputs' coefficients first. fixed holds the part of
	// each coefficient that comes from the linear row.
	fixed []float64
	// over and under are columns that let the tangent be missed, at a price.
	over, under int
}

func newLocal(w *workspace) relaxation {
	l := &local{workspace: w, random: rand.New(rand.NewPCG(w.seed, 1))}
	l.elasticCost = max(1e4, 10*floats.Norm(w.program.Cost, inf))
	for i := range w.outline.Curves {
		c := &w.outline.Curves[i]
		l.addCurve(curve{linear: c.Row, inputs: c.Inputs, gradient: c.Gradient})
	}
	for _, norm := range w.outline.Norms {
		l.addCurve(curve{linear: sdk.Row{Lower: -inf, Upper: 1}, inputs: norm.Columns, gradient: normGradient(norm)})
	}
	slices.Sort(l.inputs)
	l.inputs = slices.Compact(l.inputs)
	for _, j := range l.inputs {
		width := w.program.Columns[j].Upper - w.program.Columns[j].Lower
		if !(width > 0 && width < 1e3) && !(w.program.Columns[j].Integer && finite(width)) {
			width = 1
		}
		l.widths = append(l.widths, max(width, 1e-9))
	}
	for i := range w.outline.Program.Rows {
		price, _ := l.price(&w.outline.Program.Rows[i])
		l.priced = append(l.priced, price)
	}
	return l
}

func (l *local) addCurve(c curve) {
	columns := slices.Clone(c.inputs)
	c.fixed = make([]float64, len(columns))
	for k, j := range c.linear.Columns {
		if at := slices.Index(c.inputs, j); at >= 0 {
			c.fixed[at] = c.linear.Values[k]
		} else {
			columns, c.fixed = append(columns, j), append(c.fixed, c.linear.Values[k])
		}
	}
	c.over, c.under = l.addColumn(inf, l.elasticCost), l.addColumn(inf, l.elasticCost)
	columns, c.fixed = append(columns, c.over, c.under), append(c.fixed, -1, 1)
	c.row = l.addRow(sdk.Row{Columns: columns, Values: slices.Clone(c.fixed), Lower: c.linear.Lower, Upper: c.linear.Upper})
	l.curves, l.inputs = append(l.curves, c), append(l.inputs, c.inputs...)
}

// boost returns the factor that gives the curve's tangent a coefficient of 1, if
// it is flatter than that. A function such as an exponential is far flatter in
// places than its typical scale, and a miss there would pass for rounding.
func (c *curve) boost(value float64, grad []float64) float64 {
	distance := min(math.Abs(value-c.linear.Lower), math.Abs(value-c.linear.Upper))
	return 1 / clamp(max(floats.Norm(grad, inf), floats.Norm(c.linear.Values, inf), 1e-4*distance), 1e-100, 1)
}

// normGradient differentiates ‖u‖ₚ itself. Unlike its p-th power it grows
// linearly, so its tangents are good far from the ball.
func normGradient(n lower.Norm) func(z, grad []float64) float64 {
	return func(z, grad []float64) float64 {
		for k, j := range n.Columns {
			grad[k] = (z[j] - n.Center[k]) / n.Radii[k]
		}
		largest := floats.Norm(grad, inf)
		if largest == 0 {
			return 0
		}
		floats.Scale(1/largest, grad)
		length := floats.Norm(grad, n.P)
		for k, u := range grad {
			grad[k] = math.Copysign(math.Pow(math.Abs(u)/length, n.P-1), u) / n.Radii[k]
		}
		return largest * length
	}
}

func (l *local) exact(z []float64) bool {
	// The search may have moved columns of the copy, but never a curve's.
	return l.polished != nil && !slices.ContainsFunc(l.inputs, func(j int) bool { return z[j] != l.polished[j] })
}

// thoroughSolves is how many nodes get several starts. Later ones go on from
// their parent's point.
const thoroughSolves = 24

func (l *local) solve(from []float64, rough bool) ([]float64, sdk.Status) {
	defer l.release()
	l.solves++
	count := l.starts
	switch {
	case from != nil && (l.solves > thoroughSolves || !rough):
		count = 1
	case from != nil:
		count = (count + 3) / 4
	default:
		from = l.outline.Program.Start
	}
	if l.pool == nil && (count > 1 || from == nil) {
		l.pool = l.chooseStarts(l.starts)
	}
	starts := l.pool
	if from != nil {
		starts = append([][]float64{from}, starts...)
	}
	z, status := l.race(starts[:count], rough)
	if status == sdk.StatusNotFound && l.solves == 1 {
		z, status = l.race(l.chooseStarts(2*count), rough)
	}
	return z, status
}

// race takes a few steps from every start, walks the best third roughly to the end,
// and polishes the best of those.
func (l *local) race(starts [][]float64, rough bool) ([]float64, sdk.Status) {
	var walks []*walk
	for _, start := range starts {
		w, status := l.enter(start)
		if status == sdk.StatusInfeasible || status == sdk.StatusUnbounded {
			return nil, status
		}
		if w != nil {
			w.sprint()
			walks = append(walks, w)
		}
	}
	byPromise := func(a, b *walk) int { return cmp.Compare(a.promise, b.promise) }
	slices.SortStableFunc(walks, byPromise)
	var finalists []*walk
	for _, w := range walks {
		if 3*len(finalists) < len(starts) && (w.converged || w.run(roughly)) {
			w.promise, finalists = w.merit(w.at), append(finalists, w)
		}
	}
	slices.SortStableFunc(finalists, byPromise)
	for _, w := range finalists {
		if rough {
			return w.at.z, sdk.StatusOptimal
		}
		if w.polish() {
			l.polished = w.at.z
			return w.at.z, sdk.StatusOptimal
		}
	}
	return nil, sdk.StatusNotFound
}

// release lifts the trust region.
func (l *local) release() {
	for _, j := range l.inputs {
		l.lp.SetBounds(j, l.program.Columns[j].Lower, l.program.Columns[j].Upper)
	}
}

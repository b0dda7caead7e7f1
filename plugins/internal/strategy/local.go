package strategy

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/dcl-project/dcl/sdk"
	"github.com/dcl-project/dcl/sdk/lower"
)

// local is the relaxation for smooth nonlinear rows. It is a multistart search, with
// an [slpRun] from each start.
type local struct {
	*workspace
	nonlinear []nonlinearRow
	// inputs lists the columns that any row is nonlinear in.
	inputs []int
	// widths holds the range of each input at the root, or 1 if it has no end.
	widths []float64
	random *rand.Rand
	// elasticCost is the cost of violating a linearised row by 1.
	elasticCost float64
	// slackCosts holds the cost of violating each linear row by 1.
	slackCosts []float64
	// pool holds the starts, which every node shares.
	pool   [][]float64
	solves int
	// polished is the last point that met the tight tolerances.
	polished []float64
	// categories holds the columns of each category that a row is nonlinear in. While
	// holding is set, a run keeps their values.
	categories [][]int
	holding    bool
	// isLevel is by column, and marks those of the categories.
	isLevel []bool
	// leapBalance counts the nodes at which [local.leap] worked, less those at which it failed.
	leapBalance int
}

// A nonlinearRow is a smooth constraint, and the row of the LP that holds its
// tangent.
type nonlinearRow struct {
	linear   sdk.Row
	inputs   []int
	value    func(z []float64) float64
	gradient func(z, grad []float64) float64

	row int
	// The LP's row has the inputs' coefficients first. fixed holds the part of
	// each coefficient that comes from the linear row.
	fixed []float64
	// over and under are elastic columns, which let the tangent be violated at a cost.
	over, under int
}

const (
	// The elastic cost is far above ordinary costs, and above the penalty of any slack.
	// The LP then violates a tangent only as a last resort.
	minElasticCost    = 1e4
	elasticCostFactor = 10
	// maxWidth is the range from which bounds say nothing of the scale of a continuous
	// input. Lowering has scaled such an input to about 1.
	maxWidth = 1e3
	// minWidth is a floor, since steps are divided by the width.
	minWidth = 1e-9
)

func newLocal(w *workspace) relaxation {
	l := &local{workspace: w, random: rand.New(rand.NewPCG(w.seed, 1))}
	l.elasticCost = max(minElasticCost, elasticCostFactor*floats.Norm(w.program.Cost, inf))
	for i := range w.outline.Curves {
		c := &w.outline.Curves[i]
		l.addNonlinearRow(nonlinearRow{linear: c.Row, inputs: c.Inputs, value: c.Value, gradient: c.Gradient})
	}
	for _, norm := range w.outline.Norms {
		gradient := normGradient(norm)
		value := func(z []float64) float64 { return gradient(z, make([]float64, len(norm.Columns))) }
		l.addNonlinearRow(nonlinearRow{linear: sdk.Row{Lower: -inf, Upper: 1}, inputs: norm.Columns, value: value, gradient: gradient})
	}
	if l.isLevel = make([]bool, len(w.program.Columns)); w.thrifty {
		l.findCategories()
	}
	slices.Sort(l.inputs)
	l.inputs = slices.Compact(l.inputs)
	for _, j := range l.inputs {
		width := w.program.Columns[j].Upper - w.program.Columns[j].Lower
		if !(width > 0 && width < maxWidth) && !(w.program.Columns[j].Integer && finite(width)) {
			width = 1
		}
		l.widths = append(l.widths, max(width, minWidth))
	}
	if l.priceSlacks(); w.thrifty {
		l.stretchWidths()
	}
	return l
}

func (l *local) priceSlacks() {
	for i := range l.outline.Program.Rows {
		slackCost, _ := l.slackCost(&l.outline.Program.Rows[i])
		l.slackCosts = append(l.slackCosts, slackCost)
	}
}

func (l *local) addNonlinearRow(c nonlinearRow) {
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
	l.nonlinear, l.inputs = append(l.nonlinear, c), append(l.inputs, c.inputs...)
}

// rowScale returns the factor that raises the largest coefficient of the tangent to
// 1, if it is smaller. A function such as an exponential is far flatter in places
// than its typical scale. A violation there would pass for rounding.
func (c *nonlinearRow) rowScale(value float64, grad []float64) float64 {
	const (
		// distanceShare keeps the scaled sides of a flat row within 10⁴ of its value.
		distanceShare = 1e-4
		// minRowNorm prevents a division by zero.
		minRowNorm = 1e-100
	)
	distance := min(math.Abs(value-c.linear.Lower), math.Abs(value-c.linear.Upper))
	return 1 / clamp(max(floats.Norm(grad, inf), floats.Norm(c.linear.Values, inf), distanceShare*distance), minRowNorm, 1)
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
	// The search may have moved columns of the copy, but never those of a nonlinear row.
	return l.polished != nil && !slices.ContainsFunc(l.inputs, func(j int) bool { return z[j] != l.polished[j] })
}

const (
	// multistartNodes is how many nodes get several starts. Later ones go on from their
	// parent's point, which keeps a long search cheap.
	multistartNodes = 24
	// childStartsDivisor cuts the starts of a child node, whose parent's point is a good
	// start already.
	childStartsDivisor = 4
	// retryFactor gives the root more starts if the first ones find no point, since the
	// whole search would end there.
	retryFactor = 2
)

func (l *local) solve(from []float64, rough bool) ([]float64, sdk.Status) {
	defer l.clearTrustRegion()
	l.solves++
	if l.long && from == nil { // A heuristic's box has no parent, and there are too many for a multistart each.
		if from = l.best.z; from == nil {
			from = l.outline.Program.Start
		}
	}
	if l.thrifty && from != nil && len(l.categories) == 0 {
		if z, status := l.leap(from, rough); status != sdk.StatusNotFound {
			return z, status
		}
	}
	count, polishing := l.starts, from != nil && !rough
	switch {
	case from != nil && (l.solves > multistartNodes || !rough):
		count = 1
	case from != nil:
		count = (count + childStartsDivisor - 1) / childStartsDivisor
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
	if l.holding = len(l.categories) > 0; l.holding {
		finalists, _ := l.multistart(starts[:count])
		if len(finalists) > 0 && !polishing {
			finalists = slices.Compact(slices.Insert(finalists, 0, l.bestLevels(finalists)))
		}
		if z := l.choose(finalists, rough); z != nil {
			return z, sdk.StatusOptimal
		}
		l.holding = false // Other levels may have a point, and only branching can rule that out.
	}
	finalists, status := l.multistart(starts[:count])
	z := l.choose(finalists, rough)
	if z == nil && status == sdk.StatusNotFound && l.solves == 1 {
		finalists, status = l.multistart(l.chooseStarts(retryFactor * count))
		z = l.choose(finalists, rough)
	}
	if z == nil {
		return nil, status
	}
	return z, sdk.StatusOptimal
}

// choose returns the point of the first finalist or, unless a rough one will do, of the
// first that can be polished. It may return nil.
func (l *local) choose(finalists []*slpRun, rough bool) []float64 {
	for _, r := range finalists {
		if rough {
			return r.current.z
		}
		if r.polish() {
			l.polished = r.current.z
			return r.current.z
		}
	}
	return nil
}

// clearTrustRegion lifts the trust region.
func (l *local) clearTrustRegion() {
	for _, j := range l.inputs {
		l.lp.SetBounds(j, l.program.Columns[j].Lower, l.program.Columns[j].Upper)
	}
}

package constraint

import (
	"cmp"
	"math"
	"slices"

	"github.com/dcl-project/dcl/sdk"
)

const (
	// mostCuts limits the bisections behind one ceiling, which inner loops ask for.
	// A smooth peak in one outcome needs about fifteen.
	mostCuts = 64
	// closeEnough is the relative gap between a ceiling and a value that is
	// reached, at which bisection stops. It is well below [tolerance].
	closeEnough = 1e-9
	// smallExpression is how many nodes, or variables, fit on the stack. Most
	// constraints do, and are then enclosed with no allocation.
	smallExpression = 32
)

// ceiling returns a number that side·e does not exceed at the inputs x, for any
// outcomes within their intervals. It is +∞ if e may be undefined there.
//
// If no outcome occurs twice, it is the greatest value itself. Otherwise it is
// tightened towards that, but no further once it is below enough.
func ceiling(e *sdk.Expr, side float64, x []float64, estimates []Estimate, enough float64) float64 {
	if !slices.ContainsFunc(estimates, func(e Estimate) bool { return e.Lower != e.Upper }) {
		var small [smallExpression]float64
		point := append(slices.Grow(small[:0], len(x)+len(estimates)), x...)
		for _, estimate := range estimates {
			point = append(point, estimate.Lower)
		}
		return orInfinity(side * e.Eval(point))
	}
	var smallBox [smallExpression]interval
	var smallSteps [smallExpression]step
	b := box(slices.Grow(smallBox[:0], len(x)+len(estimates)))
	for _, v := range x {
		b = append(b, exactly(v))
	}
	for _, estimate := range estimates {
		b = append(b, between(estimate.Lower, estimate.Upper))
	}
	nodes := e.Nodes()
	whole := enclose(nodes, b, slices.Grow(smallSteps[:0], len(nodes))[:len(nodes)])
	if top := whole.ceiling(side); whole.repeated == 0 || top < enough {
		return top
	}
	search := bisection{expr: e, side: side, steps: make([]step, len(nodes)), reached: math.Inf(-1)}
	return search.ceiling(slices.Clone(b), enough)
}

func (e enclosure) ceiling(side float64) float64 {
	if !e.defined {
		return math.Inf(1)
	}
	return e.greatest(side)
}

func orInfinity(v float64) float64 {
	if math.IsNaN(v) {
		return math.Inf(1)
	}
	return v
}

// A bisection bounds side·expr by branch and bound. Its parts always hold the
// greatest value, so their highest ceiling is valid whenever it stops.
type bisection struct {
	expr  *sdk.Expr
	side  float64
	steps []step
	// reached is the greatest value seen at a point.
	reached float64
}

// A part is a box with its ceiling.
type part struct {
	box     box
	ceiling float64
	// loose lists the variables in which a cut can lower the ceiling.
	loose []int
}

func (s *bisection) ceiling(whole box, enough float64) float64 {
	parts := []part{s.examine(slices.Clone(whole))}
	for cuts := 0; ; cuts++ {
		highest := parts[len(parts)-1]
		top := max(highest.ceiling, s.reached)
		if cuts == mostCuts || top < enough || top <= s.reached+closeEnough*math.Abs(s.reached) {
			return top
		}
		halves := highest.box.halves(whole, highest.loose)
		if halves == nil {
			return top
		}
		parts = append(parts[:len(parts)-1], s.examine(halves[0]), s.examine(halves[1]))
		slices.SortStableFunc(parts, func(a, b part) int { return cmp.Compare(a.ceiling, b.ceiling) })
	}
}

// examine shrinks a box to its worse end in each variable that the expression is
// monotone in, and bounds what is left. It takes the lower of two ceilings: the
// enclosure's, and the mean value theorem's, f(middle) + Σ |slope|·radius. The
// error of the second falls with the square of the width.
func (s *bisection) examine(b box) part {
	nodes := s.expr.Nodes()
	e, rise := enclose(nodes, b, s.steps), math.Inf(1)
	if e.defined && !slices.ContainsFunc(s.steps, func(s step) bool { return s.value.unbounded() }) {
		rise = s.shrink(b)
		e = enclose(nodes, b, s.steps)
	}
	p := part{box: b, ceiling: e.ceiling(s.side)}
	if e.repeated == 0 {
		s.reached = max(s.reached, p.ceiling)
		return p
	}
	for i, a := range b {
		if !a.exact() && e.repeated&only(i) != 0 {
			p.loose = append(p.loose, i)
		}
	}
	if !slices.ContainsFunc(b, interval.unbounded) {
		middle := orInfinity(s.side * s.expr.Eval(b.middle()))
		s.reached, p.ceiling = max(s.reached, middle), min(p.ceiling, orInfinity(middle+rise))
	}
	return p
}

// shrink fixes the monotone variables of the box that was last enclosed. It
// returns how far the others can lift the expression above its value in the middle.
func (s *bisection) shrink(b box) (rise float64) {
	for i, a := range b {
		if a.exact() {
			continue
		}
		switch d := slope(s.expr.Nodes(), s.steps, i).times(exactly(s.side)); {
		case d.lo >= 0:
			b[i] = exactly(a.hi)
		case d.hi <= 0:
			b[i] = exactly(a.lo)
		default:
			rise += d.abs().hi * a.width() / 2
		}
	}
	return rise
}

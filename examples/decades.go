package examples

import (
	"fmt"
	"math"
	"slices"
)

// A stretch maps a span to the numbers from 1 to 10^decades, so that equal steps
// become equal ratios.
type stretch struct {
	span
	decades float64
}

func (s stretch) apply(v float64) float64 { return math.Pow(10, s.decades*s.share(v)) }

// formula is apply for an expression.
func (s stretch) formula(of string) string {
	return fmt.Sprintf("10^(%v*(%s - (%v))/%v)", s.decades, of, s.low, s.high-s.low)
}

// inverse is the former value in terms of the stretched one.
func (s stretch) inverse() string {
	return fmt.Sprintf("%v + %v*log10(%s)", s.low, (s.high-s.low)/s.decades, s.name)
}

func (s stretch) column(rows *sheet, j int) {
	for i := range rows.values.Rows {
		rows.values.Row(i)[j] = s.apply(rows.values.At(i, j))
	}
}

// stretchInput makes the first input span decades.
func (g *generator) stretchInput(rows *sheet) {
	if g.rough.inputDecades == 0 {
		return
	}
	s := stretch{g.inputs[0], g.rough.inputDecades}
	s.column(rows, 0)
	g.statement.substitute(s.name, s.inverse())
}

// stretchOutcomes makes the constrained outcomes span decades or, if there are
// none, the learned objective. Their noise becomes multiplicative.
func (g *generator) stretchOutcomes(rows *sheet) {
	if g.rough.outcomeDecades == 0 {
		return
	}
	limits := g.statement.limits(g.outcomes)
	for k, name := range g.outcomes {
		own := slices.IndexFunc(limits, func(l limit) bool { return l.outcome == k })
		if own < 0 && len(limits) > 0 {
			continue
		}
		values, reach := g.survey(k), 3*g.deviation
		s := stretch{span{name, round(slices.Min(values) - reach), round(slices.Max(values) + reach)}, g.rough.outcomeDecades}
		s.column(rows, rows.inputs+k)
		g.statement.substitute(name, s.inverse())
		g.statement.Truth[name] = s.formula(g.statement.Truth[name])
		if own >= 0 {
			l := limits[own]
			l.threshold = s.apply(l.threshold)
			g.statement.setLimit(l, name)
		}
	}
}

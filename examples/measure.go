package examples

import (
	"fmt"
	"math"

	"github.com/dcl-project/dcl/core/problem"
	"github.com/dcl-project/dcl/internal/robust"
)

const groupColumn = "batch"

// measure turns drawn designs, whose outcomes are standard normal errors, into
// rows of measurements.
func (g *generator) measure(drawn *problem.Table) *sheet {
	rows := &sheet{columns: drawn.Columns, values: drawn.Values, inputs: len(g.inputs), binary: -1}
	deviations := make([]float64, len(g.truth))
	for k, outcome := range g.truth {
		switch {
		case g.how.absolute:
			deviations[k] = g.how.noise
		case g.how.sample == "ccd": // The centre runs would shrink the spread.
			deviations[k] = g.how.noise * robust.Spread(g.survey(k))
		default:
			deviations[k] = g.how.noise * robust.Spread(evaluate(outcome, rows.values))
		}
	}
	g.group(rows)
	g.replicate(rows)
	g.varyNoise(rows)
	chance := g.makeBinary(rows)
	for k, outcome := range g.truth {
		for i, v := range evaluate(outcome, rows.values) {
			cell := &rows.values.Row(i)[rows.inputs+k]
			switch {
			case rows.inputs+k != rows.binary:
				*cell = v + deviations[k]**cell
			case math.Erfc(-*cell/math.Sqrt2)/2 < chance(v): // The error's rank is uniform, and is shared as the error is.
				*cell = 1
			default:
				*cell = 0
			}
		}
	}
	return rows
}

// blend adds a row's own error, scaled by the ratio, to a shared one. Both are
// standard normal and so is the result: sharing does not change the noise.
func blend(shared, own, ratio float64) float64 { return (shared + ratio*own) / math.Hypot(1, ratio) }

// group deals the designs at random into groups of one size, which share an error.
func (g *generator) group(rows *sheet) {
	const within = 0.3
	if g.rough.groups == 0 {
		return
	}
	rng := g.stream("groups")
	shared := make([]float64, g.rough.groups*len(g.truth))
	for n := range shared {
		shared[n] = rng.NormFloat64()
	}
	for i, place := range rng.Perm(rows.values.Rows) {
		group, errs := place%g.rough.groups, rows.values.Row(i)[rows.inputs:]
		for k, own := range errs {
			errs[k] = blend(shared[group*len(errs)+k], own, within)
		}
		rows.groups = append(rows.groups, fmt.Sprint("B", group+1))
	}
	g.statement.Group, g.statement.changed = groupColumn, true
}

// replicate gives each design several specimens, which share its error.
func (g *generator) replicate(rows *sheet) {
	const within = 0.1
	if g.rough.specimens == 0 {
		return
	}
	designs := make([]int, rows.values.Rows*g.rough.specimens)
	for i := range designs {
		designs[i] = i / g.rough.specimens
	}
	rows.keep(designs)
	rng := g.stream("specimens")
	for i := range designs {
		errs := rows.values.Row(i)[rows.inputs:]
		for k, shared := range errs {
			errs[k] = blend(shared, rng.NormFloat64(), within)
		}
	}
}

// varyNoise makes the errors grow along one input, and leaves those in the middle
// of its range. The seed picks the input and the direction, so that an optimum
// is as often on the noisy side as on the quiet one.
func (g *generator) varyNoise(rows *sheet) {
	if g.rough.uneven == 0 {
		return
	}
	rng := g.stream("uneven")
	j, direction := rng.IntN(rows.inputs), float64(2*rng.IntN(2)-1)
	for i := range rows.values.Rows {
		row := rows.values.Row(i)
		factor := math.Pow(g.rough.uneven, direction*(g.inputs[j].share(row[j])-0.5))
		for k := rows.inputs; k < len(row); k++ {
			row[k] *= factor
		}
	}
}

// makeBinary restates the first constrained outcome as passes and fails, and
// returns the probability of a pass at a true value. That is logistic in the
// margin and is the one required at the threshold, so the feasible set stays.
func (g *generator) makeBinary(rows *sheet) func(float64) float64 {
	if g.rough.passFail == 0 {
		return nil
	}
	s := &g.statement
	l := s.limits(g.outcomes)[0]
	// The log of the odds rises by 2 from the threshold to the median design that passes.
	width := g.deviation
	if margins := l.margins(g.survey(l.outcome)); len(margins) > 0 {
		width = round(margins[len(margins)/2] / 2)
	}
	odds := math.Log(g.rough.passFail / (1 - g.rough.passFail))
	old := g.outcomes[l.outcome]
	name := old + "_ok"
	rows.binary = rows.inputs + l.outcome
	rows.columns[rows.binary] = name
	s.Learned[l.outcome] = map[string]string{"name": name, "type": "binary"}
	s.Truth[name] = fmt.Sprintf("0.5 + 0.5*tanh((%v + (%s - (%v))/(%v))/2)", odds, s.Truth[old], l.threshold, l.side*width)
	delete(s.Truth, old)
	s.setLimit(limit{constraint: l.constraint, side: 1, threshold: g.rough.passFail}, name)
	return func(v float64) float64 { return 0.5 + 0.5*math.Tanh((odds+l.margin(v)/width)/2) }
}

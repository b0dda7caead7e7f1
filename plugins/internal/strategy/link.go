package strategy

import (
	"math"
	"slices"

	"github.com/dcl-project/dcl/sdk"
	"github.com/dcl-project/dcl/sdk/lower"
)

// A link is a function of forests, and what is known of it in the current box. Like a
// forest, it is bounded within the box, and is exact once the box decides its trees.
type link struct {
	*lower.Link
	forests []*forest
	total   interval
	// least and most are scratch space, with an entry for each forest and one for the output.
	least, most []float64
}

// maxLinkValue stands in for an infinite bound, as of a quotient whose divisor could still
// be zero. The LP would otherwise be unbounded where the subproblem is not.
const maxLinkValue = 1e9

// isWide reports a nonlinear link of many forests, such as the spread of a forest. Its nodes
// are slow and its bounds seldom prune, so it gets as few nodes as a local search.
func isWide(l lower.Link) bool {
	const maxNarrow = 8 // Links and maxima that users write have far fewer.
	return !l.Linear && len(l.Inputs) > maxNarrow
}

func newLink(source *lower.Link, forests []*forest) *link {
	n := len(source.Inputs) + 1
	l := &link{Link: source, least: make([]float64, n), most: make([]float64, n)}
	for _, column := range source.Inputs {
		l.forests = append(l.forests, forests[slices.IndexFunc(forests, func(f *forest) bool { return f.output == column })])
	}
	return l
}

// narrow tightens the scratch space from the forests' bounds and a wanted output.
func (l *link) narrow(wanted interval) bool {
	for k, f := range l.forests {
		l.least[k], l.most[k] = f.total.lower, f.total.upper
	}
	l.least[len(l.forests)], l.most[len(l.forests)] = wanted.lower, wanted.upper
	return l.Narrow(l.least, l.most)
}

// computeBounds follows that of the forests, and reports whether the link has a finite value.
func (l *link) computeBounds() bool {
	defined := l.narrow(interval{-inf, inf})
	least, most := l.least[len(l.forests)], l.most[len(l.forests)]
	l.total = interval{clamp(least, -maxLinkValue, maxLinkValue), clamp(most, -maxLinkValue, maxLinkValue)}
	return defined && least < inf && most > -inf
}

// propagate passes the domain of the output back to the forests, and reports whether any values are left.
func (l *link) propagate(domains []interval) bool {
	wanted := domains[l.Output]
	if wanted.lower <= l.total.lower && wanted.upper >= l.total.upper {
		return true
	}
	if !l.narrow(wanted.padded()) {
		return false
	}
	for k, f := range l.forests {
		domains[f.output] = domains[f.output].intersect(interval{l.least[k], l.most[k]}.padded())
	}
	return true
}

func (l *link) predict(cells []int, z []float64) float64 {
	for k, f := range l.forests {
		l.least[k] = f.predict(cells, z)
	}
	return l.Gradient(l.least[:len(l.forests)], l.most[:len(l.forests)])
}

// split returns a split of the forest whose range moves the link most, or nil if the box
// decides them all. Slopes are taken at the ends that the LP leans to, since that is where
// a maximum shows which forest gives it its bound.
func (l *link) split(cells []int, z []float64, overrated bool) (chosen *treeNode) {
	const minSlope = 1e-9 // Where no forest has a slope, the widest is split.
	ends, slopes := l.least[:len(l.forests)], l.most[:len(l.forests)]
	for k, f := range l.forests {
		if ends[k] = f.total.lower; overrated {
			ends[k] = f.total.upper
		}
	}
	l.Gradient(ends, slopes)
	largest := -inf
	for k, f := range l.forests {
		slope := slopes[k]
		if !finite(slope) {
			slope = 0
		}
		if score := max(math.Abs(slope), minSlope) * (f.total.upper - f.total.lower); score > largest {
			if split := f.split(cells, z, overrated == (slope >= 0)); split != nil {
				chosen, largest = split, score
			}
		}
	}
	return chosen
}

// A completer moves all the parts of composites to their true values at once. The rounder
// moves one column at a time, which the row of a formula never allows.
type completer struct {
	outline *lower.Outline
	// rows are those that hold a defined column.
	rows []*sdk.Row
}

// newCompleter returns nil if there are no composites, or if a norm holds an outcome.
func newCompleter(o *lower.Outline) *completer {
	defined := make([]bool, len(o.Program.Columns))
	for _, j := range o.Defined {
		defined[j] = true
	}
	holds := func(columns []int) bool { return slices.ContainsFunc(columns, func(j int) bool { return defined[j] }) }
	if len(o.Defined) == 0 || slices.ContainsFunc(o.Norms, func(n lower.Norm) bool { return holds(n.Columns) }) {
		return nil
	}
	c := &completer{outline: o}
	for i := range o.Program.Rows {
		if row := &o.Program.Rows[i]; holds(row.Columns) {
			c.rows = append(c.rows, row)
		}
	}
	return c
}

// try makes the move, if it neither raises the cost nor violates anything more than before.
func (c *completer) try(z []float64, cells []int) bool {
	p, moved := c.outline.Program, c.outline.Complete(z, cells)
	worse := func(measure func([]float64) float64) bool { return !(measure(moved) <= measure(z)+tolerance) }
	if worse(func(z []float64) float64 { return costOf(p, z) }) {
		return false
	}
	for _, j := range c.outline.Defined {
		if !finite(moved[j]) || worse(func(z []float64) float64 { return violation(z[j], p.Columns[j].Lower, p.Columns[j].Upper) }) {
			return false
		}
	}
	for _, row := range c.rows {
		if worse(func(z []float64) float64 { return violation(activity(row, z), row.Lower, row.Upper) }) {
			return false
		}
	}
	for i := range c.outline.Curves {
		curve := &c.outline.Curves[i]
		grad := make([]float64, len(curve.Inputs))
		if worse(func(z []float64) float64 {
			return violation(activity(&curve.Row, z)+curve.Gradient(z, grad), curve.Row.Lower, curve.Row.Upper)
		}) {
			return false
		}
	}
	copy(z, moved)
	return true
}

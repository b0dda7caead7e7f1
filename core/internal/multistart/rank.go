package multistart

import (
	"cmp"
	"math"
	"slices"

	"github.com/dcl-project/dcl/core/internal/constraint"
	"github.com/dcl-project/dcl/core/internal/dataset"
	"github.com/dcl-project/dcl/core/internal/numeric"
	"github.com/dcl-project/dcl/internal/parallel"
)

const (
	// ranked is how many of the best rows a ranking keeps.
	ranked = 4000
	// The cores share the rows in up to mostSpans spans, of at least leastSpan rows. In a
	// long span most rows are dismissed by their objective alone.
	mostSpans, leastSpan = 4, 1000
	// missStep is the step, in standard deviations, in which misses count. Where
	// no row is exactly feasible, as with a context, the nearly feasible are
	// then ordered by objective.
	missStep = 0.25
	// rounding is the miss, in standard deviations, that counts as none.
	rounding = 1e-6
)

// A Row is a measured row judged as a design, by its own measurements.
type Row struct {
	Row int
	// Outside says how far it is from the bounds, the context and the known
	// constraints, and Shortfall how far from the learned ones, in deviations.
	Outside, Shortfall float64
	// Score is the objective to minimise.
	Score float64
}

func (r Row) class() float64 { return math.Ceil((r.Outside + r.Shortfall) / missStep) }

func compare(a, b Row) int {
	if classA, classB := a.class(), b.class(); classA != classB {
		return cmp.Compare(classA, classB)
	}
	return cmp.Or(cmp.Compare(a.Score, b.Score), a.Row-b.Row)
}

// best returns the best rows in order, as many as a ranking keeps.
func best(rows []Row) []Row {
	slices.SortFunc(rows, compare)
	return rows[:min(len(rows), ranked)]
}

func miss(v, lower, upper, scale float64) float64 {
	if gap := max(lower-v, v-upper) / scale; !(gap <= rounding) {
		return gap
	}
	return 0
}

// Rank orders the rows from best to worst design, and keeps the best few thousand.
func Rank(t *dataset.Table, g *constraint.Goals) []Row {
	lower, upper := t.Problem.Bounds()
	lower, upper = t.Transforms.To(lower), t.Transforms.To(upper)
	scales := make([]float64, len(g.Known))
	parallel.For(len(g.Known), 1, func(i int) {
		c := g.Known[i]
		scales[i] = numeric.Positive(constraint.Deviation(c.Expr, t.Points(t.Survey)), math.Abs(numeric.FiniteOrZero(c.Lower)), math.Abs(numeric.FiniteOrZero(c.Upper)))
	})
	spans, size := make([][]Row, mostSpans), max(t.Size()/mostSpans+1, leastSpan)
	parallel.Spans(t.Size(), size, func(from, to int) { spans[from/size] = rankSpan(t, g, lower, upper, scales, from, to) })
	return best(slices.Concat(spans...))
}

// rankSpan returns the best of some adjacent rows, and perhaps others, in no order. It takes
// the bounds on the working scale, and the scale of each known constraint.
func rankSpan(t *dataset.Table, g *constraint.Goals, lower, upper, scales []float64, from, to int) []Row {
	rows := make([]Row, 0, min(to-from, 2*ranked))
	var worst *Row
	var point []float64
	for i := from; i < to; i++ {
		point = t.Point(point, i)
		row := Row{Row: i, Score: g.Sense * g.Objective.Eval(point)}
		if worst != nil && compare(row, *worst) > 0 {
			continue
		}
		for j, z := range t.Z.Row(i) {
			if !(lower[j] <= z && z <= upper[j]) {
				row.Outside += miss(z, lower[j], upper[j], t.Scale[j])
			}
		}
		for k, c := range g.Known {
			row.Outside += miss(c.Expr.Eval(point), c.Lower, c.Upper, scales[k])
		}
		for _, c := range g.Learned {
			value := c.Expr.Eval(point)
			shortfall := miss(value, c.Lower, c.Upper, c.Scale)
			if shortfall == 0 && t.Examined && (value < c.Lower || value > c.Upper) { // Over decades, what is small may be no rounding.
				shortfall = c.Miss(t.X.Row(i), constraint.Exact(t.Y.Row(i))) / c.Scale
			}
			row.Shortfall += shortfall
		}
		if !numeric.Finite(row.Score+row.Outside+row.Shortfall) || worst != nil && compare(row, *worst) > 0 {
			continue
		}
		if rows = append(rows, row); len(rows) == 2*ranked {
			rows = best(rows)
			worst = &rows[ranked-1]
		}
	}
	return rows
}

package core

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/dcl-project/dcl/core/problem"
	"github.com/dcl-project/dcl/internal/fault"
)

// Each use of randomness has its own stream of the seed. Start i has streamStarts + i.
const (
	streamAudit = iota
	streamGlobal
	streamStack
	streamStarts
)

// chooseStarts takes the points given, then good measured rows that lie apart,
// and leaves at least a quarter of the starts to random points. The paper's one
// start is random.
func (r *run) chooseStarts() error {
	count := r.settings.Starts
	if r.settings.Global {
		r.addStart("center", r.centroid())
		return nil
	}
	for _, point := range r.settings.From[:min(len(r.settings.From), count)] {
		x, err := problem.Encode(r.Variables, point)
		if err != nil {
			return fault.Inputf("a starting point does not fit the problem: %w", err)
		}
		r.addStart("given", x)
	}
	if !r.settings.paper() {
		r.startAtRows(max(count*3/4, 1))
	}
	for len(r.starts) < count {
		r.addStart("random", nil)
	}
	return nil
}

// addStart begins a start at x, with the context put in. If x is nil it takes
// a random point inside the hull: a blend of n + 1 rows, since a blend of all
// would always be near their mean.
func (r *run) addStart(origin string, x []float64) {
	s := &start{run: r, number: len(r.starts), tight: make(tightening, r.outcomes)}
	s.rng = rand.New(rand.NewPCG(r.settings.Seed, uint64(streamStarts+s.number)))
	if x == nil {
		x = make([]float64, r.inputs)
		shares := make([]float64, r.inputs+1)
		for k := range shares {
			shares[k] = s.rng.ExpFloat64()
		}
		for _, share := range shares {
			floats.AddScaled(x, share/sum(shares), r.Data.X.Row(s.rng.IntN(r.size())))
		}
	}
	s.x = r.inContext(x)
	s.Start = Start{Origin: origin, X: r.decode(s.x)}
	r.starts = append(r.starts, s)
}

// startAtRows adds starts, up to count in all, at the best rows that are not
// among the near neighbours of an earlier start.
func (r *run) startAtRows(count int) {
	covered := map[int]bool{}
	cover := func(x []float64) {
		for _, neighbour := range r.index.Graded(x, min(r.sizes.last/2, r.size()/(2*count))) {
			covered[neighbour.Row] = true
		}
	}
	for _, s := range r.starts {
		cover(s.x)
	}
	for _, row := range r.ranking() {
		if len(r.starts) >= count {
			return
		}
		if !covered[row.row] {
			r.addStart("row", r.Data.X.Row(row.row))
			cover(r.Data.X.Row(row.row))
		}
	}
}

func (t *table) centroid() []float64 {
	x := make([]float64, t.inputs)
	for _, row := range t.survey {
		floats.AddScaled(x, 1/float64(len(t.survey)), t.Data.X.Row(row))
	}
	return x
}

// inContext returns x with the context's values in place of its own.
func (t *table) inContext(x []float64) []float64 {
	x = slices.Clone(x)
	lower, _ := t.Bounds()
	for _, v := range t.Variables {
		if v.Context {
			copy(x[v.Input:v.Input+v.Width()], lower[v.Input:])
		}
	}
	return x
}

// A rankedRow is a measured row judged as a design, by its own measurements.
type rankedRow struct {
	row int
	// outside says how far it is from the bounds, the context and the known
	// constraints, and shortfall how far from the learned ones, in deviations.
	outside, shortfall float64
	score              float64
}

// rankRows orders the rows from best to worst design. Misses count in steps of
// a quarter deviation, so that where no row is exactly feasible, as with a
// context, the nearly feasible are ordered by objective. It keeps the best few
// thousand.
func (r *run) rankRows() []rankedRow {
	const kept, coarse = 4000, 0.25
	lower, upper := r.Bounds()
	scales := make([]float64, len(r.known))
	for i, c := range r.known {
		scales[i] = positive(deviation(r.values(c.Expr, r.survey)), math.Abs(finiteOrZero(c.Lower)), math.Abs(finiteOrZero(c.Upper)))
	}
	class := func(row rankedRow) float64 { return math.Ceil((row.outside + row.shortfall) / coarse) }
	order := func(a, b rankedRow) int {
		return cmp.Or(cmp.Compare(class(a), class(b)), cmp.Compare(a.score, b.score), a.row-b.row)
	}
	miss := func(v, lower, upper, scale float64) float64 {
		if gap := max(lower-v, v-upper) / scale; !(gap <= 1e-6) {
			return gap
		}
		return 0
	}
	var ranked []rankedRow
	var worst *rankedRow
	point := make([]float64, r.inputs+r.outcomes)
	for i := range r.size() {
		copy(point[copy(point, r.Data.X.Row(i)):], r.Data.Y.Row(i))
		row := rankedRow{row: i, score: r.sense() * r.Objective.Eval(point)}
		if worst != nil && order(row, *worst) > 0 {
			continue
		}
		for j := range r.inputs {
			row.outside += miss(point[j], lower[j], upper[j], r.scale[j])
		}
		for k, c := range r.known {
			row.outside += miss(c.Expr.Eval(point), c.Lower, c.Upper, scales[k])
		}
		for _, q := range r.learned {
			row.shortfall += miss(q.Expr.Eval(point), q.Lower, q.Upper, q.scale)
		}
		if !finite(row.score + row.outside + row.shortfall) {
			continue
		}
		if ranked = append(ranked, row); len(ranked) == 2*kept {
			slices.SortFunc(ranked, order)
			ranked = ranked[:kept]
			worst = &ranked[kept-1]
		}
	}
	slices.SortFunc(ranked, order)
	return ranked[:min(len(ranked), kept)]
}

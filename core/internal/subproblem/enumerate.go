package subproblem

import (
	"cmp"
	"container/heap"
	"context"
	"math"

	"github.com/dcl-project/dcl/sdk"
)

// A stage is one step in working out a subproblem's variables from its inputs.
// Each costs more than the one before.
type stage int

const (
	choices stage = iota // which value each decision has
	means
	spreads
	stages
)

// A Subproblem is an [sdk.Subproblem] whose variables all follow from its inputs.
type Subproblem struct {
	sdk.Subproblem
	// rules write variables of a point, stage by stage.
	rules [stages][]func(point []float64)
	// relaxed lists the rows that have a slack.
	relaxed []relaxedRow
	// known is the part of the objective that no slack adds to, or nil if that needs an outcome.
	known *sdk.Expr
	// rising reports that the objective cannot fall as a spread grows.
	rising bool
	// gap is as in [sdk.SolveRequest].
	gap float64
}

// A relaxedRow holds the numbers of a constraint and of the slack that it subtracts.
type relaxedRow struct{ constraint, slack int }

// complete works out a point's variables up to a stage, with the least slacks. Those
// of later stages are zero. It returns by how much the tightest learned constraint
// is missed, in its own scale, which is negative if all have room to spare.
func (s *Subproblem) complete(point, inputs []float64, last stage) (miss float64) {
	clear(point[copy(point, inputs):])
	for _, rules := range s.rules[:last+1] {
		for _, rule := range rules {
			rule(point)
		}
	}
	miss = math.Inf(-1)
	for _, r := range s.relaxed {
		row := s.Constraints[r.constraint]
		excess := row.Expr.Eval(point) - row.Upper + point[r.slack]
		point[r.slack], miss = max(point[r.slack], excess), max(miss, excess/s.Variables[r.slack].Unit())
	}
	return miss
}

// An entry is a design with lower bounds on its objective and its miss, from the
// stages up to one. Those of the last stage are exact. Of designs with one
// objective the safest wins, and then the nearest to the start.
type entry struct {
	bound, miss, distance float64
	design                int
	stage                 stage
}

// refine works out an entry's bounds at its stage.
func (s *Subproblem) refine(e *entry, point, inputs []float64) {
	e.bound, e.miss = math.Inf(-1), math.Inf(-1)
	switch {
	case e.stage == spreads:
		e.miss = s.complete(point, inputs, e.stage)
		e.bound = s.Objective.Eval(point)
	case e.stage == means && s.rising:
		s.complete(point, inputs, e.stage)
		e.bound = s.Objective.Eval(point)
	case s.known != nil:
		s.complete(point, inputs, choices)
		e.bound = s.known.Eval(point)
	}
}

type queue []entry

func (q queue) Len() int      { return len(q) }
func (q queue) Swap(a, b int) { q[a], q[b] = q[b], q[a] }
func (q queue) Less(a, b int) bool {
	return cmp.Or(cmp.Compare(q[a].bound, q[b].bound), cmp.Compare(q[a].miss, q[b].miss),
		cmp.Compare(q[a].distance, q[b].distance), q[a].design-q[b].design) < 0
}
func (q *queue) Push(e any) { *q = append(*q, e.(entry)) }
func (q *queue) Pop() any {
	last := (*q)[len(*q)-1]
	*q = (*q)[:len(*q)-1]
	return last
}

// enumerate solves a subproblem exactly, by a best-first search through a finite
// set of designs. A design's bound is refined only while it is the least, so most
// designs never need their spreads or a test against the region.
func (d Domain) enumerate(ctx context.Context, f *Finite, sub *Subproblem) (sdk.Solution, error) {
	t := d.Table
	x, point := make([]float64, t.Inputs()), make([]float64, len(sub.Variables))
	inputs := func(design int) []float64 {
		f.Design(x, design)
		return t.Transforms.To(x)
	}
	var open queue
	box, scale := sub.enclosure(t.Inputs())
	for design := range f.Size() {
		if z := inputs(design); box.Violation(z, scale) <= sdk.Tolerance {
			open = append(open, entry{distance: t.Index.Distance(z, sub.Start[:len(z)]), design: design})
			sub.refine(&open[len(open)-1], point, z)
		}
	}
	solution := sdk.Solution{Status: sdk.StatusInfeasible, Rows: len(sub.Constraints), Columns: len(sub.Variables)}
	for heap.Init(&open); len(open) > 0 && ctx.Err() == nil; {
		e := &open[0]
		if e.stage < spreads {
			e.stage++
			sub.refine(e, point, inputs(e.design))
			heap.Fix(&open, 0)
			continue
		}
		if sub.complete(point, inputs(e.design), e.stage); math.Abs(e.bound) < math.Inf(1) && sub.Verify(point) == nil {
			solution.Status, solution.X, solution.Objective = sdk.StatusOptimal, point, e.bound
			break
		}
		heap.Pop(&open)
	}
	return solution, ctx.Err()
}

// enclosure returns a box around the region, and the scale of each input.
func (s *Subproblem) enclosure(inputs int) (box *sdk.Box, scale []float64) {
	box = &sdk.Box{}
	for _, v := range s.Variables[:inputs] {
		box.Lower, box.Upper, scale = append(box.Lower, v.Lower), append(box.Upper, v.Upper), append(scale, v.Unit())
	}
	for _, set := range s.Sets {
		lower, upper := set.Bounds()
		for j := range inputs {
			box.Lower[j], box.Upper[j] = max(box.Lower[j], lower[j]), min(box.Upper[j], upper[j])
		}
	}
	return box, scale
}

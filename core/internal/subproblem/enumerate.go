package subproblem

import (
	"cmp"
	"container/heap"
	"context"
	"math"
	"slices"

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
	// rules write variables of a point, stage by stage, and slacks then writes the least slacks.
	rules  [stages][]func(point []float64)
	slacks []func(point []float64)
	// known is the part of the objective that no slack adds to, or nil if that needs an outcome.
	known *sdk.Expr
	// rising reports that the objective cannot fall as a spread grows.
	rising bool
}

// complete works out a point's variables up to a stage. Those of later stages are zero.
func (s *Subproblem) complete(point, inputs []float64, last stage) {
	clear(point[copy(point, inputs):])
	for _, rule := range slices.Concat(s.rules[:last+1]...) {
		rule(point)
	}
	for _, rule := range s.slacks {
		rule(point)
	}
}

// bound returns a lower bound on the objective at some inputs, from the stages
// up to one. That of the last stage is the objective itself.
func (s *Subproblem) bound(point, inputs []float64, last stage) float64 {
	switch {
	case last == choices && s.known == nil, last == means && !s.rising:
		return math.Inf(-1)
	case last == choices:
		s.complete(point, inputs, last)
		return s.known.Eval(point)
	}
	s.complete(point, inputs, last)
	return s.Objective.Eval(point)
}

// An entry is a design with the bound of a stage. Of equal designs the one nearest to the start wins.
type entry struct {
	bound, distance float64
	design          int
	stage           stage
}

type queue []entry

func (q queue) Len() int      { return len(q) }
func (q queue) Swap(a, b int) { q[a], q[b] = q[b], q[a] }
func (q queue) Less(a, b int) bool {
	return cmp.Or(cmp.Compare(q[a].bound, q[b].bound), cmp.Compare(q[a].distance, q[b].distance), q[a].design-q[b].design) < 0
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
			open = append(open, entry{sub.bound(point, z, choices), t.Index.Distance(z, sub.Start[:len(z)]), design, choices})
		}
	}
	solution := sdk.Solution{Status: sdk.StatusInfeasible, Rows: len(sub.Constraints), Columns: len(sub.Variables)}
	for heap.Init(&open); len(open) > 0 && ctx.Err() == nil; {
		e := &open[0]
		if e.stage < stages-1 {
			e.stage++
			e.bound = sub.bound(point, inputs(e.design), e.stage)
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

package bench

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/dcl-project/dcl/core/internal/numeric"
	"github.com/dcl-project/dcl/core/internal/replicate"
	"github.com/dcl-project/dcl/core/problem"
	"github.com/dcl-project/dcl/internal/fault"
)

const (
	// defaultHidden designs cost about as many fits as one solve.
	defaultHidden = 30
	// One design in mostHidden may be hidden. More would make it another table.
	mostHidden = 4
	// perAnchor designs are hidden around each of the best. The best are mostly
	// lucky measurements, so they must be a small part of what is scored.
	perAnchor = 10
	// One design in passingShare should meet the constraints on outcomes. Most near
	// a constrained optimum fail, and with those alone no arm could support a row.
	passingShare = 3
	// missStep is the step, in spreads, in which misses count. Where no row is
	// exactly feasible, as with a context, the nearly feasible then go by objective.
	missStep = 0.25
	// leastKept designs must be left for a run.
	leastKept = 8
)

// hidden holds the rows that a run is scored on, and does not get.
type hidden struct {
	rows problem.Measurements
	// designs lists the rows of each.
	designs [][]int
}

// hide returns the instance without some designs of the best part of its table.
// That part has twice as many, and the seed chooses among them.
func (in *instance) hide(count int, seed uint64) (*instance, error) {
	rows := in.Measurements()
	designs := replicate.Designs(rows.X)
	count = min(count, len(designs)/mostHidden)
	part := in.bestPart(rows, designs, in.nearBest(rows, designs, (count+perAnchor-1)/perAnchor), 2*count)
	h, held := &hidden{rows: rows}, newWithholding(rows, designs)
	for _, k := range rand.New(rand.NewPCG(seed, 0)).Perm(len(part)) {
		if len(h.designs) < count && held.add(part[k]) {
			h.designs = append(h.designs, designs[part[k]])
		}
	}
	if len(h.designs) == 0 {
		return nil, fault.Inputf("%s has %d designs, and none near the best can be hidden with its replicates and its group so that half of the designs, and at least %d, are left; give more rows or smaller groups, or remove `hide`",
			in.Data.Source, len(designs), leastKept)
	}
	var kept []int
	for i := range rows.X.Rows {
		if !held.gone[held.designOf[i]] {
			kept = append(kept, i)
		}
	}
	rest := *in
	rest.Problem, rest.hidden = in.Select(kept), h
	rest.checksum = rest.Measurements().Checksum
	return &rest, nil
}

// bestPart takes designs in the order given. Going by place, not by outcome, it has
// rows that fail beside those that pass. It reaches farther only for its share of the latter.
func (in *instance) bestPart(rows problem.Measurements, designs [][]int, order []int, size int) (part []int) {
	var others []int
	for _, d := range order {
		if len(part) < size/passingShare && in.read(rows, designs[d][0]).shortfall <= tolerance {
			part = append(part, d)
		} else if len(others) < size {
			others = append(others, d)
		}
	}
	return append(part, others...)[:size]
}

// nearBest orders the designs by their distance from the nearest of the best few.
func (in *instance) nearBest(rows problem.Measurements, designs [][]int, few int) []int {
	classes, costs, order := make([]float64, len(designs)), make([]float64, len(designs)), make([]int, len(designs))
	for d, members := range designs {
		order[d] = d
		for _, i := range members {
			r := in.read(rows, i)
			if !r.qualifies() {
				classes[d] += 1 + math.Floor((r.outside+r.shortfall)/missStep)
			}
			if costs[d] += r.cost / float64(len(members)); math.IsNaN(r.cost) {
				classes[d] = math.Inf(1)
			}
		}
		classes[d] /= float64(len(members))
	}
	slices.SortStableFunc(order, func(a, b int) int {
		return cmp.Or(cmp.Compare(classes[a], classes[b]), cmp.Compare(costs[a], costs[b]))
	})

	// Distances are in standard deviations, and two categories are √2 apart, as in a search.
	scales := slices.Repeat([]float64{1}, rows.X.Cols)
	for _, v := range in.Variables {
		if v.Type != problem.Categorical {
			column := make([]float64, len(designs))
			for d, members := range designs {
				column[d] = rows.X.At(members[0], v.Input)
			}
			scales[v.Input] = numeric.Positive(numeric.Deviation(column))
		}
	}
	distances := slices.Repeat([]float64{math.Inf(1)}, len(designs))
	for _, best := range order[:few] {
		for d, members := range designs {
			squares := 0.0
			for j, v := range rows.X.Row(members[0]) {
				step := (v - rows.X.At(designs[best][0], j)) / scales[j]
				squares += step * step
			}
			distances[d] = min(distances[d], squares)
		}
	}
	// Ties go by the table's order, since the ranking would bring in the outcomes.
	slices.SortFunc(order, func(a, b int) int { return cmp.Or(cmp.Compare(distances[a], distances[b]), a-b) })
	return order
}

// A withholding is the set of designs that a run does not get. A hidden design takes
// along all that share a group with it, since those would give away its error.
type withholding struct {
	designs          [][]int
	designOf, groups []int
	// inGroup lists the designs that have a row in each group.
	inGroup map[int][]int
	gone    map[int]bool
}

func newWithholding(rows problem.Measurements, designs [][]int) *withholding {
	w := &withholding{designs: designs, designOf: make([]int, rows.X.Rows), groups: rows.Groups, inGroup: map[int][]int{}, gone: map[int]bool{}}
	for d, members := range designs {
		for _, i := range members {
			if w.designOf[i] = d; w.groups != nil {
				w.inGroup[w.groups[i]] = append(w.inGroup[w.groups[i]], d)
			}
		}
	}
	return w
}

// add withholds a design, unless that would leave too few.
func (w *withholding) add(design int) bool {
	more := []int{design}
	for _, i := range w.designs[design] {
		if w.groups != nil {
			more = append(more, w.inGroup[w.groups[i]]...)
		}
	}
	slices.Sort(more)
	more = slices.DeleteFunc(slices.Compact(more), func(d int) bool { return w.gone[d] })
	if left := len(w.designs) - len(w.gone) - len(more); left < leastKept || 2*left < len(w.designs) {
		return false
	}
	for _, d := range more {
		w.gone[d] = true
	}
	return true
}

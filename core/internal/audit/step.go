package audit

import (
	"cmp"
	"math"
	"slices"
	"sync"

	"github.com/dcl-project/dcl/core/internal/surrogate"
	"github.com/dcl-project/dcl/sdk"
)

const (
	// A gap in the measured values is a step if it is stepShare of their range,
	// stepRatio times any other gap, and has stepRows on each side.
	stepShare, stepRatio, stepRows = 0.25, 2, 3
	// A smooth outcome can have such a gap too, as between the levels of a designed
	// experiment. So most neighbours on one side must differ by less than stepMiss
	// of it, and some held-out row nearby must have been missed by more.
	stepMiss = 0.25
	// A point that is stepEdge of the way from one side to the other may be on either.
	stepEdge = 0.1
	// The sides are drawn from sideRows neighbours for each input, and for one more.
	sideRows = 8
)

// A step is a range of values that no row has, as between failed and successful
// runs. Its zero value is no step.
type step struct {
	low, high float64
	// confirmed waits until it is needed, since it searches for every row's neighbours.
	confirmed func() bool
}

func (s step) above(value float64) bool { return value > (s.low+s.high)/2 }

// findStep looks for a step in a model's rows, whose values are given in order.
func findStep(m *surrogate.Model, sorted []float64) (s step) {
	second := 0.0
	for k := stepRows; k+stepRows <= len(sorted); k++ {
		gap := sorted[k] - sorted[k-1]
		if second = max(second, min(gap, s.high-s.low)); gap > s.high-s.low {
			s = step{low: sorted[k-1], high: sorted[k]}
		}
	}
	if gap := s.high - s.low; gap < stepShare*(sorted[len(sorted)-1]-sorted[0]) || gap < stepRatio*second {
		return step{}
	}
	s.confirmed = sync.OnceValue(func() bool { return s.abrupt(m) })
	return s
}

// abrupt reports whether most rows differ little, beside the step, from the nearest on their own side.
func (s step) abrupt(m *surrogate.Model) bool {
	t, balance := m.Table, 0
	for _, row := range m.Sample.Rows {
		value := t.W.At(row, m.Outcome)
		for _, n := range t.IndexOf(m.Outcome).Graded(t.Z.Row(row), min(sideRows, t.SizeOf(m.Outcome))) {
			if other := t.W.At(n.Row, m.Outcome); n.Row != row && s.above(other) == s.above(value) {
				balance += cmp.Compare(stepMiss*(s.high-s.low), math.Abs(other-value))
				break
			}
		}
	}
	return balance > 0
}

// spanStep widens an interval to the other side of a step, if z may be there. A
// model draws a slope across a step, but the outcome is on one side or the other.
func (v *view) spanStep(r *Reading, z []float64) {
	s := v.step
	gap := s.high - s.low
	if gap == 0 || !slices.ContainsFunc(v.score.near(z), func(t trial) bool { return math.Abs(t.residual) >= stepMiss*gap }) || !s.confirmed() {
		return
	}
	// These say how far z is from each side, by the prediction or by the rows around it.
	fromLow, fromHigh := (r.Mean-s.low)/gap, (s.high-r.Mean)/gap
	if low, high := v.sides(z); low+high > 0 && !math.IsInf(low+high, 1) {
		fromLow, fromHigh = max(fromLow, low/(low+high)), max(fromHigh, high/(low+high))
	}
	r.AtStep = min(fromLow, fromHigh) > 0
	r.Ends[0] -= min(max(fromHigh, 0)/stepEdge, 1) * max(r.Ends[0]-s.low, 0)
	r.Ends[1] += min(max(fromLow, 0)/stepEdge, 1) * max(s.high-r.Ends[1], 0)
}

// sides returns the distances from z to the hulls of its neighbours below and above the step.
func (v *view) sides(z []float64) (low, high float64) {
	t, outcome := v.model.Table, v.model.Outcome
	rows := map[bool][]int{}
	for _, n := range t.IndexOf(outcome).Graded(z, min(sideRows*(t.Inputs()+1), t.SizeOf(outcome))) {
		above := v.step.above(t.W.At(n.Row, outcome))
		rows[above] = append(rows[above], n.Row)
	}
	if len(rows) < 2 {
		return math.Inf(1), math.Inf(1)
	}
	distance := func(rows []int) float64 { return (&sdk.Hull{Points: t.Z.Select(rows)}).Violation(z, t.Scale) }
	return distance(rows[false]), distance(rows[true])
}

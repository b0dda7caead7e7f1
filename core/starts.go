package core

import (
	"math"
	"slices"

	"github.com/dcl-project/dcl/core/internal/multistart"
	"github.com/dcl-project/dcl/core/problem"
	"github.com/dcl-project/dcl/internal/fault"
)

// These are the [Start.Origin] of a point of [Settings.From], and of a search that goes on from earlier work.
const originGiven, originEarlier = "given", "earlier"

// newStart begins at x or, if that is nil, at a random point.
func newStart(m *method, number int, origin string, x []float64) *start {
	s := &start{number: number, rng: m.stream(streamStarts + number)}
	if x == nil {
		x = multistart.Random(m.table, s.rng)
	}
	if m.rules.audited {
		s.added = make([][2]float64, m.table.Outcomes())
	}
	s.x = multistart.InContext(m.table.Problem, x)
	s.record = Start{Origin: origin, X: m.table.Decode(s.x)}
	return s
}

// addStarts adds the starts of a search by another method.
func (r *run) addStarts(m *method) {
	starts, _ := chooseStarts(m, len(r.starts), nil) // Only a given point can be refused.
	for _, s := range starts {
		s.method, r.starts = m, append(r.starts, s)
	}
}

// chooseStarts takes the points given, then good measured rows that lie apart,
// and then random points. It numbers them from first.
func chooseStarts(m *method, first int, given []map[string]any) (starts []*start, err error) {
	var taken [][]float64
	add := func(origin string, x []float64) {
		s := newStart(m, first+len(starts), origin, x)
		starts, taken = append(starts, s), append(taken, s.x)
	}
	if m.rules.oneSolve {
		add("center", multistart.Centroid(m.table))
		return starts, nil
	}
	for _, point := range given[:min(len(given), m.rules.starts)] {
		x, err := problem.Encode(m.table.Problem.Variables, point)
		if err != nil {
			return nil, fault.Inputf("a starting point does not fit the problem: %w", err)
		}
		add(originGiven, x)
	}
	if count := m.rules.rowStarts; count > len(starts) {
		// Starts share at most half a neighbourhood, and cover at most half the table.
		reach := min(m.rules.selection.Ladder.Last/2, m.table.Size()/(2*count))
		for _, row := range multistart.Apart(m.table, m.ranking(), taken, count-len(starts), reach) {
			add("row", m.table.X.Row(row))
		}
	}
	for len(starts) < m.rules.starts {
		add("random", nil)
	}
	return starts, nil
}

func (s *start) active() bool { return s.record.Stop == "" }

// merge stops each start that has come to where an earlier one still searches with the same goals.
func merge(m *method, starts []*start) {
	reach := m.rules.mergeDistance * math.Sqrt(float64(m.table.Inputs()))
	for i, s := range starts {
		joins := func(other *start) bool {
			return other.active() && other.method == s.method && m.table.Distance(s.x, other.x) < reach
		}
		if s.active() && slices.ContainsFunc(starts[:i], joins) {
			s.record.Stop = StopMerged
		}
	}
}

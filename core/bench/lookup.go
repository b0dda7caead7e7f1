package bench

import (
	"fmt"
	"math"
	"slices"

	"github.com/dcl-project/dcl/core/internal/comparison"
	"github.com/dcl-project/dcl/core/internal/replicate"
	"github.com/dcl-project/dcl/core/problem"
	"github.com/dcl-project/dcl/internal/robust"
	"github.com/dcl-project/dcl/sdk"
)

// A screen is a truth that is looked up, with what a gap is measured against.
type screen struct {
	*problem.Lookup
	rows map[string]int
	// best and median are costs among the allowed designs that truly meet the constraints; NaN if none does.
	best, median float64
	warnings     []string
}

func newScreen(in *instance) *screen {
	l := in.truth.Lookup
	s := &screen{Lookup: l, rows: make(map[string]int, l.X.Rows), best: math.NaN()}
	var costs []float64
	listed := 0
	for d := range l.X.Rows {
		s.rows[replicate.Key(l.X.Row(d)...)] = d
		point := slices.Concat(l.X.Row(d), l.Y.Row(d))
		if in.outside(l.Variables, point) > sdk.Tolerance {
			continue
		}
		if listed++; in.holds(point) && !math.IsNaN(in.cost(point)) {
			costs = append(costs, in.cost(point))
		}
	}
	if s.median = robust.Median(costs); len(costs) > 0 {
		s.best = slices.Min(costs)
	} else {
		s.warnings = append(s.warnings, fmt.Sprintf("%s: no design of %s meets the constraints, so every answer will fail", in.Name, in.Data.Source))
	}
	// Known constraints may rule out just the designs that are missing.
	if allowed := combinations(l.Variables); float64(listed) < allowed && !slices.Contains(in.learned, false) {
		s.warnings = append(s.warnings, fmt.Sprintf("%s: the variables allow %.6g designs, and %s has %d of them; any other answer cannot be looked up, and counts as failing",
			in.Name, allowed, in.Data.Source, listed))
	}
	return s
}

func combinations(variables []problem.Variable) float64 {
	n := 1.0
	for _, v := range variables {
		n *= float64(max(len(v.Values), len(v.Allowed), 1))
	}
	return n
}

// find returns the design that has the inputs x.
func (s *screen) find(x []float64) (design int, found bool) {
	design, found = s.rows[replicate.Key(x...)]
	return design, found
}

// score adds to the record of an answer that is in the table.
func (s *screen) score(record *comparison.Record, in *instance, point []float64) {
	if design, _ := s.find(point[:s.X.Cols]); !s.Drawn[design] {
		record.New = 1
	}
	if record.Optimum = comparison.Number(s.best); in.Maximize {
		record.Optimum = -record.Optimum
	}
	if record.Holds == 1 {
		record.Gap = s.gap(in.cost(point))
	}
}

// gap places the cost of an answer that holds between the optimum, 0, and the median design that holds, 1.
func (s *screen) gap(cost float64) comparison.Number {
	switch {
	case cost <= s.best:
		return 0
	case cost < s.median:
		return comparison.Number((cost - s.best) / (s.median - s.best))
	}
	return 1
}

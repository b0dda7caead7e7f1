// Package variety says when two designs really differ, and finds where to search
// for one that differs from all that are chosen.
package variety

import (
	"fmt"
	"math"
	"slices"

	"github.com/dcl-project/dcl/core/internal/constraint"
	"github.com/dcl-project/dcl/core/internal/dataset"
	"github.com/dcl-project/dcl/core/problem"
	"github.com/dcl-project/dcl/internal/decimal"
	"github.com/dcl-project/dcl/sdk"
)

const (
	// Rule words [Space.Differs] for the user.
	Rule = "in a category, or in a number by a quarter of its range"
	// share is that part of the range.
	share = 0.25
	// A search must go nearlyAll of the way, and a design counts after enough of it. So
	// a level at just that distance is reached, and rounding loses no design.
	nearlyAll, enough = 0.9999, 0.999
)

// A Space measures how far designs are apart. Numbers are on the working scale.
type Space struct {
	table *dataset.Table
	axes  []axis
}

// An axis is an input that can vary, with the range that both its bounds and the rows allow.
type axis struct {
	input              int
	category           bool
	step               decimal.Step
	least, most, reach float64
}

// New returns the space of a table's problem.
func New(t *dataset.Table) *Space {
	s := &Space{table: t}
	lower, upper := t.Problem.Bounds()
	lower, upper = t.Transforms.To(lower), t.Transforms.To(upper)
	first, last := t.Z.Range()
	for _, v := range t.Problem.Variables {
		for j := v.Input; j < v.Input+v.Width(); j++ {
			a := axis{input: j, step: decimal.Step(v.Step), category: v.Type == problem.Categorical, least: max(lower[j], first[j]), most: min(upper[j], last[j])}
			if a.reach = share * (a.most - a.least); a.category {
				a.reach = 1
			}
			if a.most > a.least {
				s.axes = append(s.axes, a)
			}
		}
	}
	return s
}

// A side holds an input at or above a value if its sign is +1, and at or below if it is −1.
type side struct {
	input       int
	sign, value float64
}

// clearest returns the side of a chosen design that x is most clearly on, and by how many reaches.
func (s *Space) clearest(x, chosen []float64) (clearest side, distance float64) {
	z, center := s.table.Transforms.To(x), s.table.Transforms.To(chosen)
	for _, a := range s.axes {
		// To leave a category is to be free to take any other.
		if move := (z[a.input] - center[a.input]) / a.reach; math.Abs(move) > distance && (!a.category || move < 0) {
			clearest, distance = a.exit(center, math.Copysign(1, move)), math.Abs(move)
		}
	}
	return clearest, distance
}

func (a axis) exit(center []float64, sign float64) side {
	if a.category {
		return side{a.input, sign, center[a.input] + sign}
	}
	return side{a.input, sign, center[a.input] + sign*nearlyAll*a.reach}
}

// Differs reports whether x differs from each of the chosen designs.
func (s *Space) Differs(x []float64, chosen ...[]float64) bool { return s.alike(x, chosen) < 0 }

// alike returns the position of the first chosen design that x does not differ from, or −1.
func (s *Space) alike(x []float64, chosen [][]float64) int {
	return slices.IndexFunc(chosen, func(other []float64) bool {
		_, distance := s.clearest(x, other)
		return distance < enough
	})
}

// Beyond returns goals that keep a search on the same side of each chosen design as x, which differs from them.
func (s *Space) Beyond(g *constraint.Goals, x []float64, chosen [][]float64) *constraint.Goals {
	sides := make([]side, len(chosen))
	for i, other := range chosen {
		sides[i], _ = s.clearest(x, other)
	}
	return s.within(g, sides)
}

// within adds sides as known constraints, which are linear and take no share of the risk.
func (s *Space) within(g *constraint.Goals, sides []side) *constraint.Goals {
	bounded, names := *g, s.table.Problem.InputNames()
	bounded.Known = slices.Clone(g.Known)
	for _, b := range sides {
		c := sdk.Constraint{Name: fmt.Sprintf("%s apart from another design", names[b.input]), Expr: sdk.Var(b.input), Lower: math.Inf(-1), Upper: math.Inf(1)}
		value := s.table.Transforms.At(b.input).From(b.value)
		if step := s.axes[slices.IndexFunc(s.axes, func(a axis) bool { return a.input == b.input })].step; step > 0 {
			value = b.sign * step.Ceil(b.sign*value) // Rounding then keeps a design on its side.
		}
		if b.sign > 0 {
			c.Lower = value
		} else {
			c.Upper = value
		}
		bounded.Known = append(bounded.Known, problem.Constraint{Constraint: c})
	}
	return &bounded
}

// split cuts a box, less the designs that are like a chosen one, into boxes that do not overlap.
func (s *Space) split(box []side, chosen []float64) (parts [][]side) {
	center := s.table.Transforms.To(chosen)
	for _, a := range s.axes {
		for _, sign := range []float64{-1, 1} {
			exit := a.exit(center, sign)
			stay := side{a.input, -sign, exit.value}
			if a.category {
				stay.value = center[a.input]
			}
			closed := func(other side) bool {
				return other == stay || other.input == a.input && other.sign != sign && sign*(exit.value-other.value) > 0
			}
			if exit.value >= a.least && exit.value <= a.most && (!a.category || sign < 0) && !slices.ContainsFunc(box, closed) {
				parts, box = append(parts, append(slices.Clone(box), exit)), append(slices.Clone(box), stay)
			}
		}
	}
	return parts
}

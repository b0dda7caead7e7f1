package subproblem

import (
	"math"
	"slices"

	"github.com/dcl-project/dcl/core/internal/numeric"
	"github.com/dcl-project/dcl/core/internal/surrogate"
	"github.com/dcl-project/dcl/core/problem"
	"github.com/dcl-project/dcl/internal/decimal"
	"github.com/dcl-project/dcl/sdk"
)

const (
	// shortDigits is how many significant digits a number keeps, of itself or of its range
	// if that is smaller. Its last digit is then worth no more than [sdk.Tolerance] of the range.
	shortDigits = 6
	// extraDigits is how many more are tried before a design is left as it is.
	extraDigits = 6
	// dust is the share of a range below which a number is a solver's way to write zero.
	dust = 1e-7
	// settled is the share of the last digit within which a number was round already.
	settled = 1e-3
	// sweeps is how often each number may move by one in its last digit.
	sweeps = 8
)

// Round returns a design beside x whose numbers are short decimals, so that what is
// audited can be printed and made. It is within the bounds and in the same leaves of
// the models' trees. It misses no known constraint by more than x does, and where x
// has no shortfall it has none. Shortfall may be nil.
//
// The paper rounds nothing, so on rows that are taken as they stand it returns x.
func (d Domain) Round(x []float64, models []*surrogate.Model, shortfall func(x []float64) float64) []float64 {
	if !d.Table.Examined {
		return x
	}
	r := rounding{domain: d, from: x, equalities: d.equalities(), room: d.room(x)}
	if shortfall != nil && shortfall(x) == 0 {
		r.shortfall = shortfall
	}
	for _, c := range d.Goals.Known {
		r.gaps = append(r.gaps, gap(c, x))
	}
	for _, m := range models {
		r.functions = append(r.functions, m.Mean, m.Spread, m.SpreadAbove)
	}
	r.spareSplits()
	for extra := 0; extra <= extraDigits; extra++ {
		if rounded := r.search(extra); rounded != nil {
			return rounded
		}
	}
	return x
}

// A rounding holds what a rounded design must keep of the design that it comes from.
type rounding struct {
	domain     Domain
	from, room []float64
	equalities equalities
	// gaps has one for each known constraint.
	gaps      []float64
	functions []sdk.Function
	// shortfall is nil unless the design meets the learned constraints.
	shortfall func(x []float64) float64
}

// spareSplits leaves little room to each input that lies at a split, so that others balance the equalities.
func (r rounding) spareSplits() {
	const (
		// near is a share of the room: more than the rounding of several other inputs.
		near = 1e-4
		// kept is above [recurring], since other inputs can move a pivot back over a split.
		kept = 3e-2
	)
	for j := 0; j < len(r.room) && len(r.equalities) > 0; j++ {
		for _, sign := range []float64{-1, 1} {
			moved := slices.Clone(r.from)
			if moved[j] += sign * near * r.room[j]; r.crossings(moved) > 0 {
				r.room[j] *= kept
				break
			}
		}
	}
}

// crossings is as the function, for all the models and a design in the user's units.
func (r rounding) crossings(design []float64) (total float64) {
	from, to := r.domain.Table.Transforms.To(r.from), r.domain.Table.Transforms.To(design)
	for _, f := range r.functions {
		total += crossings(f, from, to)
	}
	return total
}

// lastDigit returns the worth of the last digit that a number keeps.
func (r rounding) lastDigit(v problem.Variable, extra int) decimal.Step {
	t, size, width := r.domain.Table, math.Abs(r.from[v.Input]), v.Max-v.Min
	if !t.Transforms.At(v.Input).Log {
		if width = min(unit(t, v), width); size < dust*width {
			size = width
		}
	}
	size = numeric.Positive(min(size, width), width)
	return decimal.Step(math.Pow10(int(math.Floor(math.Log10(size))) + 1 - shortDigits - extra))
}

// A move changes one input by one in its last digit.
type move struct {
	input int
	digit decimal.Step
	sign  float64
}

// search rounds each number to the nearest, and then moves last digits for as long
// as that lessens the harm. It returns nil if some harm is left.
func (r rounding) search(extra int) []float64 {
	x := slices.Clone(r.from)
	var moves []move
	for _, v := range r.domain.Table.Problem.Variables {
		if !continuous(v) {
			continue
		}
		j, digit := v.Input, r.lastDigit(v, extra)
		x[j] = min(max(digit.Nearest(x[j]), digit.Ceil(v.Min)), digit.Floor(v.Max))
		// A number that was round stays so, unless it has crossed a split that lies on it.
		if change := r.from[j] - x[j]; math.Abs(change) > settled*float64(digit) {
			moves = append(moves, move{j, digit, math.Copysign(1, change)}, move{j, digit, -math.Copysign(1, change)})
		} else if change != 0 && x[j] != 0 {
			moves = append(moves, move{j, digit, math.Copysign(1, change)})
		}
	}
	best, least := r.try(x, math.Inf(1))
	for sweep, moved := 0, true; moved && sweep < sweeps; sweep++ {
		moved = false
		for _, m := range moves {
			if least == 0 {
				return best
			}
			before := x[m.input]
			x[m.input] = m.digit.Times(m.digit.Count(before) + m.sign)
			if design, harm := r.try(x, least); harm < least {
				best, least, moved = design, harm, true
			} else {
				x[m.input] = before
			}
		}
	}
	if least == 0 {
		return best
	}
	return nil
}

// try balances the equalities at x, and returns that design with the harm that it does.
// A harm that is sure to reach a limit is not worked out in full. Misses count by their
// squares, so that moves of one input at a time can find the way into a corner.
func (r rounding) try(x []float64, limit float64) (design []float64, harm float64) {
	d, design := r.domain, slices.Clone(x)
	r.equalities.balance(design, r.room)
	for _, v := range d.Table.Problem.Variables {
		if value := design[v.Input]; continuous(v) && !(v.Min <= value && value <= v.Max) {
			return nil, math.Inf(1)
		}
	}
	for k, c := range d.Goals.Known {
		if miss := gap(c, design); !(miss <= r.gaps[k]) {
			harm += miss * miss
		}
	}
	if harm += r.crossings(design); r.shortfall != nil && harm < limit {
		miss := r.shortfall(design)
		harm += miss * miss
	}
	return design, harm
}

// crossings looks at the splits on the way to one point's leaves. It counts those that
// another point is on the other side of, and adds how far.
func crossings(f sdk.Function, from, to []float64) (total float64) {
	switch f := f.(type) {
	case *sdk.Ensemble:
		for _, tree := range f.Trees {
			for node := &tree[0]; !node.IsLeaf(); {
				left, next := from[node.Input] <= node.Threshold, node.Right
				if left != (to[node.Input] <= node.Threshold) {
					total += 1 + math.Abs(to[node.Input]-node.Threshold)
				}
				if left {
					next = node.Left
				}
				node = &tree[next]
			}
		}
	case *sdk.Composite:
		var innerFrom, innerTo []float64
		_, formula := f.Outer.(*sdk.Expr)
		for _, inner := range f.Inner {
			if total += crossings(inner, from, to); !formula {
				innerFrom, innerTo = append(innerFrom, inner.Eval(from)), append(innerTo, inner.Eval(to))
			}
		}
		total += crossings(f.Outer, innerFrom, innerTo)
	}
	return total
}

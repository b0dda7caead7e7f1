package lower

import (
	"math"
	"slices"

	"github.com/dcl-project/dcl/sdk"
)

// An interval is closed, and its ends may be infinite. It is empty if they cross or are NaN.
//
// This file is interval arithmetic on expressions. It does not round outwards, so its
// callers allow for rounding.
type interval struct{ lower, upper float64 }

var (
	everything = interval{-inf, inf}
	positive   = interval{0, inf}
)

func point(v float64) interval { return interval{v, v} }

func spanning(a, b float64) interval { return interval{min(a, b), max(a, b)} }

func (s interval) empty() bool { return !(s.lower <= s.upper) }

func (s interval) width() float64 { return s.upper - s.lower }

func (s interval) straddles() bool { return s.lower < 0 && s.upper > 0 }

func (s interval) hasZero() bool { return s.lower <= 0 && s.upper >= 0 }

func (s interval) intersect(t interval) interval {
	return interval{max(s.lower, t.lower), min(s.upper, t.upper)}
}

func (s interval) hull(t interval) interval {
	return interval{min(s.lower, t.lower), max(s.upper, t.upper)}
}

func (s interval) negated() interval { return interval{-s.upper, -s.lower} }

func (s interval) plus(t interval) interval { return interval{s.lower + t.lower, s.upper + t.upper} }

func (s interval) times(t interval) interval {
	product := func(a, b float64) float64 {
		if a == 0 || b == 0 { // An infinite end is never reached.
			return 0
		}
		return a * b
	}
	return spanning(product(s.lower, t.lower), product(s.lower, t.upper)).hull(spanning(product(s.upper, t.lower), product(s.upper, t.upper)))
}

func (s interval) over(t interval) interval {
	switch {
	case t.straddles() || t == point(0):
		return everything
	case t.lower < 0:
		return s.negated().over(t.negated())
	case t.lower == 0 || !finite(t.upper):
		return s.times(interval{1 / t.upper, 1 / math.Abs(t.lower)})
	}
	return spanning(s.lower/t.lower, s.lower/t.upper).hull(spanning(s.upper/t.lower, s.upper/t.upper))
}

// through applies a rising function.
func (s interval) through(f func(float64) float64) interval { return interval{f(s.lower), f(s.upper)} }

func (s interval) abs() interval {
	return interval{max(s.lower, -s.upper, 0), max(-s.lower, s.upper)}
}

func (s interval) power(t interval) interval {
	switch p := t.lower; {
	case p == 2 && t.upper == 2:
		return s.abs().through(func(v float64) float64 { return v * v })
	case p != t.upper && s.lower < 0:
		return everything
	case p != t.upper:
		return s.through(math.Log).times(t).through(math.Exp)
	case p < 0:
		return point(1).over(s.power(point(-p)))
	case math.Mod(p, 2) == 0:
		s = s.abs()
	case math.Mod(p, 1) != 0:
		s.lower = max(s.lower, 0)
	}
	return s.through(func(v float64) float64 { return math.Pow(v, t.lower) })
}

// wave applies the sine or the cosine, given where it has a crest.
func (s interval) wave(f func(float64) float64, crest float64) interval {
	if !(s.width() < 2*math.Pi) {
		return interval{-1, 1}
	}
	holds := func(at float64) bool { return at+2*math.Pi*math.Ceil((s.lower-at)/(2*math.Pi)) <= s.upper }
	values := spanning(f(s.lower), f(s.upper))
	if holds(crest) {
		values.upper = 1
	}
	if holds(crest + math.Pi) {
		values.lower = -1
	}
	return values
}

// enclose returns an interval for each node that holds all its values, for variables in the
// given intervals. Points at which a node is undefined do not count.
func enclose(nodes []sdk.ExprNode, variables []interval) []interval {
	values := make([]interval, len(nodes))
	for i := range nodes {
		switch node := &nodes[i]; node.Op {
		case sdk.OpConst:
			values[i] = point(node.Value)
		case sdk.OpVar:
			values[i] = variables[node.Index]
		case sdk.OpAdd:
			for _, a := range node.Args {
				values[i] = values[i].plus(values[a])
			}
		default:
			values[i] = encloseOne(node, values)
		}
	}
	return values
}

func encloseOne(node *sdk.ExprNode, values []interval) interval {
	a, b := values[node.Args[0]], values[node.Args[len(node.Args)-1]]
	if a.empty() || b.empty() {
		return point(math.NaN())
	}
	switch node.Op {
	case sdk.OpMul:
		if node.Args[0] == node.Args[1] {
			return a.power(point(2))
		}
		return a.times(b)
	case sdk.OpDiv:
		return a.over(b)
	case sdk.OpPow:
		return a.power(b)
	case sdk.OpMin:
		return interval{min(a.lower, b.lower), min(a.upper, b.upper)}
	case sdk.OpMax:
		return interval{max(a.lower, b.lower), max(a.upper, b.upper)}
	case sdk.OpExp:
		return a.through(math.Exp)
	case sdk.OpLog:
		return a.intersect(positive).through(math.Log)
	case sdk.OpSqrt:
		return a.intersect(positive).through(math.Sqrt)
	case sdk.OpAbs:
		return a.abs()
	case sdk.OpSin:
		return a.wave(math.Sin, math.Pi/2)
	case sdk.OpCos:
		return a.wave(math.Cos, 0)
	case sdk.OpTanh:
		return a.through(math.Tanh)
	}
	return everything
}

// contract narrows the variables to where the last node can have a wanted value, and
// reports whether it can. The values are those of enclose. It inverts each operation in
// turn, from the result down, as the constraint solvers' HC4 algorithm does.
func contract(nodes []sdk.ExprNode, values []interval, wanted interval, variables []interval) bool {
	wants := slices.Clone(values)
	wants[len(nodes)-1] = wanted.intersect(values[len(nodes)-1])
	for i := len(nodes) - 1; i >= 0; i-- {
		switch node, want := &nodes[i], wants[i]; {
		case want.empty():
			return false
		case want == values[i], node.Op == sdk.OpConst:
		case node.Op == sdk.OpVar:
			variables[node.Index] = variables[node.Index].intersect(want)
		default:
			for k, a := range node.Args {
				allowed := invert(node, k, want, values[i], values)
				noise := roundoff * min(allowed.abs().upper, values[a].abs().upper)
				if allowed = allowed.plus(interval{-noise, noise}); !math.IsNaN(allowed.width()) {
					wants[a] = wants[a].intersect(allowed)
				}
			}
		}
	}
	return true
}

// invert bounds argument k of a node that has the values whole, and must have a wanted one.
func invert(node *sdk.ExprNode, k int, want, whole interval, values []interval) interval {
	own, other := values[node.Args[k]], values[node.Args[len(node.Args)-1-k]]
	switch op := node.Op; {
	case op == sdk.OpAdd && finite(whole.width()):
		noise := roundoff * whole.abs().upper
		return interval{want.lower - (whole.upper - own.upper) - noise, want.upper - (whole.lower - own.lower) + noise}
	case op == sdk.OpMul && !other.hasZero():
		return want.over(other)
	case op == sdk.OpDiv && k == 0:
		return want.times(other)
	case op == sdk.OpDiv && !want.hasZero():
		return other.over(want)
	case op == sdk.OpPow && k == 0 && other == point(2):
		return interval{-math.Sqrt(want.upper), math.Sqrt(want.upper)}
	case op == sdk.OpAbs:
		return interval{-want.upper, want.upper}
	case op == sdk.OpMax && other.upper < want.lower, op == sdk.OpMin && other.lower > want.upper:
		return want
	case op == sdk.OpMax:
		return interval{-inf, want.upper}
	case op == sdk.OpMin:
		return interval{want.lower, inf}
	}
	inverse := inverses[node.Op]
	if inverse == nil {
		return everything
	}
	// An end that has not moved may be saturated, and then has no accurate inverse.
	allowed := everything
	if want.lower > whole.lower {
		allowed.lower = inverse(want.lower)
	}
	if want.upper < whole.upper {
		allowed.upper = inverse(want.upper)
	}
	return allowed
}

// inverses has those of the rising functions.
var inverses = map[sdk.Op]func(float64) float64{
	sdk.OpExp: math.Log, sdk.OpLog: math.Exp, sdk.OpTanh: math.Atanh, sdk.OpSqrt: func(v float64) float64 { return v * v },
}

// monotone reports whether an expression of one variable provably never falls, or never
// rises. It passes the sign of the derivative through the nodes, whose values are those of enclose.
func monotone(nodes []sdk.ExprNode, values []interval) bool {
	slopes := make([]interval, len(nodes))
	for i, node := range nodes {
		if node.Op == sdk.OpVar {
			slopes[i] = positive
		}
		for k, a := range node.Args {
			slopes[i] = slopes[i].plus(slopes[a].times(partialSign(node, k, values)))
		}
	}
	return !slopes[len(nodes)-1].straddles() && !slopes[len(nodes)-1].empty()
}

// partialSign returns an interval with the signs of a node's derivative by argument k.
func partialSign(node sdk.ExprNode, k int, values []interval) interval {
	a, b := values[node.Args[0]], values[node.Args[len(node.Args)-1]]
	switch node.Op {
	case sdk.OpMul:
		return values[node.Args[1-k]]
	case sdk.OpDiv:
		if b.hasZero() { // Even at an end, since the sign of a zero decides which infinity it gives.
			return everything
		}
		return [2]interval{b, a.negated()}[k]
	case sdk.OpPow:
		if a.hasZero() && b.lower < 0 || a.lower < 0 && b.width() > 0 {
			return everything
		}
		return [2]interval{b.times(a.power(b.plus(point(-1)))), a.plus(point(-1))}[k]
	case sdk.OpAbs:
		return a
	case sdk.OpSin:
		return a.wave(math.Cos, 0)
	case sdk.OpCos:
		return a.wave(math.Sin, math.Pi/2).negated()
	}
	return positive
}

package sdk

import (
	"slices"
	"sync"
)

// A tape is an expression made ready for many evaluations. A sum takes in the constant
// factors of its terms, which make up most of the nodes of a large model.
type tape struct {
	// Step 0 is the constant 1, which a constant term of a sum multiplies. The result is last.
	steps []step
	terms []weighted
}

// A step is an operation on the values of the steps a and b. For [OpVar], a is the
// variable's number. For [OpAdd], the terms run from a to b.
type step struct {
	op    Op
	a, b  int32
	value float64
}

// A weighted term is the value of a step times a constant.
type weighted struct {
	weight float64
	step   int32
}

func newTape(nodes []ExprNode) tape {
	// factored writes an argument of a sum as a weight times a node, or times 1 if that is −1.
	factored := func(i int) (weight float64, node int) {
		switch n := &nodes[i]; {
		case n.Op == OpConst:
			return n.Value, -1
		case n.Op == OpMul && nodes[n.Args[0]].Op == OpConst:
			return nodes[n.Args[0]].Value, n.Args[1]
		}
		return 1, i
	}
	// places[i+1] is first 1 if node i needs a step, and then the place of that step.
	places, steps, terms := make([]int32, len(nodes)+1), 1, 0
	places[len(nodes)] = 1
	for i := range slices.Backward(nodes) {
		if places[i+1] == 0 {
			continue
		}
		steps++
		for _, a := range nodes[i].Args {
			if nodes[i].Op == OpAdd {
				_, a = factored(a)
				terms++
			}
			places[a+1] = 1
		}
	}
	t := tape{steps: append(make([]step, 0, steps), step{op: OpConst, value: 1}), terms: make([]weighted, 0, terms)}
	places[0] = 0
	for i := range nodes {
		if places[i+1] == 0 {
			continue
		}
		n := &nodes[i]
		s := step{op: n.Op, value: n.Value, a: int32(n.Index)}
		if n.Op == OpAdd {
			s.a = int32(len(t.terms))
			for _, a := range n.Args {
				weight, node := factored(a)
				t.terms = append(t.terms, weighted{weight, places[node+1]})
			}
			s.b = int32(len(t.terms))
		} else if len(n.Args) > 0 {
			s.a, s.b = places[n.Args[0]+1], places[n.Args[len(n.Args)-1]+1]
		}
		places[i+1], t.steps = int32(len(t.steps)), append(t.steps, s)
	}
	return t
}

// forward overwrites values with those of the steps, and returns the last.
func (t *tape) forward(x, values []float64) float64 {
	for i := range t.steps {
		switch s := &t.steps[i]; s.op {
		case OpAdd:
			sum := 0.0
			for _, term := range t.terms[s.a:s.b] {
				sum += float64(term.weight * values[term.step]) // The conversion rounds the product, on every processor.
			}
			values[i] = sum
		case OpMul:
			values[i] = values[s.a] * values[s.b]
		case OpConst:
			values[i] = s.value
		case OpVar:
			values[i] = x[s.a]
		default:
			values[i] = s.op.of(values[s.a], values[s.b])
		}
	}
	return values[len(t.steps)-1]
}

// backward adds the gradient to grad, by reverse-mode differentiation. The adjoints must be zero.
func (t *tape) backward(grad, values, adjoints []float64) {
	adjoints[len(t.steps)-1] = 1
	for i := len(t.steps) - 1; i > 0; i-- {
		s, weight := &t.steps[i], adjoints[i]
		if weight == 0 {
			continue
		}
		switch s.op {
		case OpAdd:
			for _, term := range t.terms[s.a:s.b] {
				adjoints[term.step] += weight * term.weight
			}
		case OpConst:
		case OpVar:
			grad[s.a] += weight
		default:
			a, b := values[s.a], values[s.b]
			adjoints[s.a] += weight * s.op.partial(0, a, b, values[i])
			if n, _ := s.op.arity(); n == 2 && t.steps[s.b].op != OpConst {
				adjoints[s.b] += weight * s.op.partial(1, a, b, values[i])
			}
		}
	}
}

// scratch holds memory for the values of tapes.
var scratch = sync.Pool{New: func() any { return new([]float64) }}

// borrow returns so many numbers of any value. They go back to [scratch] after use.
func borrow(size int) *[]float64 {
	buffer := scratch.Get().(*[]float64)
	if cap(*buffer) < size {
		*buffer = make([]float64, size)
	}
	*buffer = (*buffer)[:size]
	return buffer
}

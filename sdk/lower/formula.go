package lower

import (
	"fmt"
	"slices"

	"github.com/dcl-project/dcl/sdk"
)

// A shape says how far an expression is from linear.
type shape int

const (
	straight shape = iota
	// kinked is piecewise linear: it has maxima, minima or absolute values.
	kinked
	curved
)

// shapesOf returns the shape of each node.
func shapesOf(nodes []sdk.ExprNode) []shape {
	shapes := make([]shape, len(nodes))
	for i, node := range nodes {
		constant := func(k int) bool { return nodes[node.Args[k]].Op == sdk.OpConst }
		switch op := node.Op; {
		case op == sdk.OpConst, op == sdk.OpVar, op == sdk.OpAdd:
		case op == sdk.OpMul && (constant(0) || constant(1)), op == sdk.OpDiv && constant(1):
		case op == sdk.OpPow && constant(1) && nodes[node.Args[1]].Value == 1:
		case kinkSide(op) != 0:
			shapes[i] = kinked
		default:
			shapes[i] = curved
		}
		for _, a := range node.Args {
			shapes[i] = max(shapes[i], shapes[a])
		}
	}
	return shapes
}

// addFormula requires a variable to equal a formula. Its piecewise linear terms are
// embedded exactly, with a neuron for each kink:
//
//	max(a, b) = a + relu(b − a),   min(a, b) = a − relu(a − b),   |a| = max(a, −a).
func (o *Outline) addFormula(name string, e *sdk.Expr, output mapping) error {
	nodes, ranges := e.Nodes(), make([]interval, len(o.mappings))
	for j, p := range o.mappings {
		ranges[j] = interval{p.lower, p.upper}
	}
	shapes, rest := shapesOf(nodes), output.form().times(-1)
	if !slices.Contains(shapes, kinked) || slices.ContainsFunc(e.Variables(), func(j int) bool { return !finite(ranges[j].width()) }) {
		return o.constrain(name, e, rest, 0, 0)
	}
	k := kinks{Outline: o, name: name, nodes: nodes, values: enclose(nodes, ranges), done: map[int]form{}}
	linear, terms := k.linearPart(len(nodes) - 1)
	rest = rest.plus(1, linear)
	var curves []summand
	for _, t := range terms {
		if shapes[t.node] == curved {
			curves = append(curves, t)
		} else {
			rest = rest.plus(t.weight, k.kink(t.node))
		}
	}
	if k.err != nil {
		return k.err
	}
	return o.constrain(name, weightedSum(nodes, curves), rest, 0, 0)
}

// kinks is the state of the embedding of one formula. It keeps the first error.
type kinks struct {
	*Outline
	name   string
	nodes  []sdk.ExprNode
	values []interval
	done   map[int]form
	err    error
}

// linearPart splits node i into an affine form and the other terms.
func (k *kinks) linearPart(i int) (form, []summand) {
	slope, offset, terms := expand(k.nodes[:i+1], len(k.mappings))
	for j, a := range slope {
		offset += a * k.mappings[j].shift
	}
	return k.affine(slope, offset), terms
}

// piecewise returns the form of a node that is not curved.
func (k *kinks) piecewise(i int) form {
	f, terms := k.linearPart(i)
	for _, t := range terms {
		f = f.plus(t.weight, k.kink(t.node))
	}
	return f
}

func (k *kinks) kink(i int) form {
	if f, ok := k.done[i]; ok {
		return f
	}
	node := k.nodes[i]
	a, b := k.piecewise(node.Args[0]), k.piecewise(last(node.Args))
	first, second := k.values[node.Args[0]], k.values[last(node.Args)]
	if node.Op == sdk.OpAbs {
		b, second = b.times(-1), second.negated()
	}
	side := kinkSide(node.Op)
	excess := b.plus(-1, a).times(side)
	bounds := spanning(k.activityBounds(excess)).intersect(second.plus(first.negated()).times(point(side)))
	relu, err := k.addNeuron(fmt.Sprintf("%s_%s%d", k.name, node.Op, i), excess, bounds.lower, bounds.upper)
	if k.done[i] = a.plus(side, relu); k.err == nil {
		k.err = err
	}
	return k.done[i]
}

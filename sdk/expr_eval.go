package sdk

import "math"

// Eval implements [Function].
func (e *Expr) Eval(x []float64) float64 {
	t := e.list()
	values := borrow(len(t.steps))
	defer scratch.Put(values)
	return t.forward(x, *values)
}

// Gradient implements [Smooth], by reverse-mode differentiation. At a kink it
// returns one of the subgradients.
func (e *Expr) Gradient(x, grad []float64) float64 {
	t := e.list()
	both := borrow(2 * len(t.steps))
	defer scratch.Put(both)
	values, adjoints := (*both)[:len(t.steps)], (*both)[len(t.steps):]
	value := t.forward(x, values)
	clear(grad)
	clear(adjoints)
	t.backward(grad, values, adjoints)
	return value
}

// Linear reports whether the expression is affine in the first n variables,
// and if so returns it as offset + slope·x.
func (e *Expr) Linear(n int) (slope []float64, offset float64, ok bool) {
	nodes := e.Nodes()
	constant := func(node ExprNode, k int) bool { return nodes[node.Args[k]].Op == OpConst }
	for _, node := range nodes {
		switch {
		case node.Op == OpConst, node.Op == OpVar, node.Op == OpAdd:
		case node.Op == OpMul && (constant(node, 0) || constant(node, 1)):
		case node.Op == OpDiv && constant(node, 1):
		case node.Op == OpPow && constant(node, 1) && nodes[node.Args[1]].Value == 1:
		default:
			return nil, 0, false
		}
	}
	slope = make([]float64, n)
	return slope, e.Gradient(make([]float64, n), slope), true
}

// of applies an operation of one or two arguments. The second is ignored if there is one.
func (op Op) of(a, b float64) float64 {
	switch op {
	case OpMul:
		return a * b
	case OpDiv:
		return a / b
	case OpPow:
		if b == 2 {
			return a * a
		}
		return math.Pow(a, b)
	case OpMin:
		return min(a, b)
	case OpMax:
		return max(a, b)
	case OpExp:
		return math.Exp(a)
	case OpLog:
		return math.Log(a)
	case OpSqrt:
		return math.Sqrt(a)
	case OpAbs:
		return math.Abs(a)
	case OpSin:
		return math.Sin(a)
	case OpCos:
		return math.Cos(a)
	case OpTanh:
		return math.Tanh(a)
	}
	return math.NaN()
}

// partial returns the derivative of the operation, whose value is v, by argument k.
func (op Op) partial(k int, a, b, v float64) float64 {
	switch op {
	case OpMul:
		return [2]float64{b, a}[k]
	case OpDiv:
		return [2]float64{1 / b, -v / b}[k]
	case OpPow:
		return powerPartial(k, a, b, v)
	case OpMin, OpMax:
		if (v == a) == (k == 0) {
			return 1
		}
		return 0
	case OpExp:
		return v
	case OpLog:
		return 1 / a
	case OpSqrt:
		return powerPartial(0, a, 0.5, v)
	case OpAbs:
		return math.Copysign(1, a)
	case OpSin:
		return math.Cos(a)
	case OpCos:
		return -math.Sin(a)
	case OpTanh:
		return 1 - v*v
	}
	return 1
}

// powerPartial differentiates v = aᵇ. At a = 0 a root's slope is infinite; it
// is cut to a steep finite one, so that a norm has the gradient 0 at its
// centre and not NaN.
func powerPartial(k int, a, b, v float64) float64 {
	const maxSlope = 1e8
	switch {
	case k == 1 && a == 0:
		return 0
	case k == 1:
		return v * math.Log(a)
	case b == 0:
		return 0
	case a == 0 && b < 1:
		return maxSlope
	case b == 2:
		return 2 * a
	}
	return b * math.Pow(a, b-1)
}

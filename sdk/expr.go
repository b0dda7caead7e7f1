package sdk

import (
	"fmt"
	"slices"
	"sync"
)

// Op is an operation in an expression.
type Op string

// The operations. OpConst and OpVar take no arguments; OpAdd takes any number;
// OpMul, OpDiv, OpPow, OpMin and OpMax take two; the rest take one.
const (
	OpConst Op = "const"
	OpVar   Op = "var"
	OpAdd   Op = "add"
	OpMul   Op = "mul"
	OpDiv   Op = "div"
	OpPow   Op = "pow"
	OpMin   Op = "min"
	OpMax   Op = "max"
	OpExp   Op = "exp"
	OpLog   Op = "log"
	OpSqrt  Op = "sqrt"
	OpAbs   Op = "abs"
	OpSin   Op = "sin"
	OpCos   Op = "cos"
	OpTanh  Op = "tanh"
)

// Expr is an algebraic expression over numbered variables: the general form,
// for known functions and for surrogates that fit no other. It never changes
// once built, and a part that is used twice is evaluated once.
type Expr struct {
	op    Op
	value float64
	index int
	// args is nil if an operation was made from a list of nodes. Its listing is then set from the start.
	args []*Expr

	once    sync.Once
	listing *listing
}

// A listing holds an expression's nodes and its tape. They are made together, so that
// reflect.DeepEqual does not see whether a listed expression has been evaluated.
type listing struct {
	nodes []ExprNode
	tape
}

// An ExprNode is one step in the evaluation of an expression.
type ExprNode struct {
	Op Op
	// Args are the positions of earlier nodes.
	Args []int
	// Value is the value of an [OpConst].
	Value float64
	// Index is the number of an [OpVar].
	Index int
}

// Const returns the constant v.
func Const(v float64) *Expr { return &Expr{op: OpConst, value: v} }

// Var returns variable number i.
func Var(i int) *Expr { return &Expr{op: OpVar, index: i} }

// Add returns the sum of the terms.
func Add(terms ...*Expr) *Expr { return apply(OpAdd, slices.Clone(terms)...) }

// Sub returns a − b.
func Sub(a, b *Expr) *Expr { return Add(a, Mul(Const(-1), b)) }

// Mul returns a·b.
func Mul(a, b *Expr) *Expr { return apply(OpMul, a, b) }

// Div returns a/b.
func Div(a, b *Expr) *Expr { return apply(OpDiv, a, b) }

// Pow returns a to the power b.
func Pow(a, b *Expr) *Expr { return apply(OpPow, a, b) }

// Min returns the lesser of a and b.
func Min(a, b *Expr) *Expr { return apply(OpMin, a, b) }

// Max returns the greater of a and b.
func Max(a, b *Expr) *Expr { return apply(OpMax, a, b) }

// Exp returns eᵃ.
func Exp(a *Expr) *Expr { return apply(OpExp, a) }

// Log returns the natural logarithm of a.
func Log(a *Expr) *Expr { return apply(OpLog, a) }

// Sqrt returns the square root of a.
func Sqrt(a *Expr) *Expr { return apply(OpSqrt, a) }

// Abs returns the absolute value of a.
func Abs(a *Expr) *Expr { return apply(OpAbs, a) }

// Sin returns the sine of a.
func Sin(a *Expr) *Expr { return apply(OpSin, a) }

// Cos returns the cosine of a.
func Cos(a *Expr) *Expr { return apply(OpCos, a) }

// Tanh returns the hyperbolic tangent of a.
func Tanh(a *Expr) *Expr { return apply(OpTanh, a) }

// apply builds an operation, or its value if every argument is constant.
func apply(op Op, args ...*Expr) *Expr { return new(Expr).become(op, args) }

// become is [apply] in the memory of a blank expression. It may return an argument instead.
func (e *Expr) become(op Op, args []*Expr) *Expr {
	switch {
	case op == OpAdd && len(args) == 1:
		return args[0]
	case slices.ContainsFunc(args, func(a *Expr) bool { return a.op != OpConst }):
		e.op, e.args = op, args
	case op == OpAdd:
		e.op = OpConst
		for _, a := range args {
			e.value += a.value
		}
	default:
		e.op, e.value = OpConst, op.of(args[0].value, args[len(args)-1].value)
	}
	return e
}

// ExprOf is the inverse of [Expr.Nodes].
func ExprOf(nodes []ExprNode) (*Expr, error) {
	nodes, count := slices.Clone(nodes), 0
	for i := range nodes {
		count += len(nodes[i].Args)
	}
	args := make([]int, 0, count)
	for i := range nodes {
		if n := &nodes[i]; len(n.Args) > 0 {
			args = append(args, n.Args...)
			n.Args = slices.Clip(args[len(args)-len(n.Args):])
		}
	}
	return exprOf(nodes)
}

// exprOf is [ExprOf] for nodes that it may keep.
func exprOf(nodes []ExprNode) (*Expr, error) {
	if len(nodes) == 0 {
		return nil, fmt.Errorf("the expression has no nodes")
	}
	for i, node := range nodes {
		arity, known := node.Op.arity()
		if !known {
			return nil, fmt.Errorf("node %d of the expression has the unknown operation %q", i, node.Op)
		}
		if node.Op != OpAdd && len(node.Args) != arity {
			return nil, fmt.Errorf("node %d of the expression gives %s %d arguments, but it takes %d", i, node.Op, len(node.Args), arity)
		}
		for _, a := range node.Args {
			if a < 0 || a >= i {
				return nil, fmt.Errorf("node %d of the expression uses node %d, which does not come before it", i, a)
			}
		}
	}
	if len(nodes) == 1 || !canonical(nodes) {
		return rebuild(nodes, Var), nil
	}
	e := &Expr{op: nodes[len(nodes)-1].Op}
	e.once.Do(func() { e.listing = &listing{nodes, newTape(nodes)} })
	return e, nil
}

func (op Op) arity() (n int, known bool) {
	switch op {
	case OpConst, OpVar, OpAdd:
		return 0, true
	case OpExp, OpLog, OpSqrt, OpAbs, OpSin, OpCos, OpTanh:
		return 1, true
	case OpMul, OpDiv, OpPow, OpMin, OpMax:
		return 2, true
	}
	return 0, false
}

// Substitute returns the expression with each variable i replaced by with(i).
func (e *Expr) Substitute(with func(i int) *Expr) *Expr { return rebuild(e.Nodes(), with) }

func rebuild(nodes []ExprNode, variable func(int) *Expr) *Expr {
	count := 0
	for i := range nodes {
		count += len(nodes[i].Args)
	}
	built, memory, free := make([]*Expr, len(nodes)), make([]Expr, len(nodes)), make([]*Expr, count)
	for i := range nodes {
		switch node, e := &nodes[i], &memory[i]; node.Op {
		case OpConst:
			built[i], e.op, e.value = e, OpConst, node.Value
		case OpVar:
			built[i] = variable(node.Index)
		default:
			args := free[:len(node.Args):len(node.Args)]
			for k, a := range node.Args {
				args[k] = built[a]
			}
			built[i], free = e.become(node.Op, args), free[len(args):]
		}
	}
	return built[len(built)-1]
}

// canonical reports whether [Expr.Nodes] could have given the nodes: each is used, and none would be folded away.
func canonical(nodes []ExprNode) bool {
	used := make([]bool, len(nodes))
	for i := range nodes {
		node := &nodes[i]
		varies := node.Op == OpConst || node.Op == OpVar
		for _, a := range node.Args {
			used[a], varies = true, varies || nodes[a].Op != OpConst
		}
		if !varies || node.Op == OpAdd && len(node.Args) == 1 {
			return false
		}
	}
	return slices.Index(used, false) == len(nodes)-1
}

// Nodes lists the steps of the evaluation, the result last. The caller must
// not change them.
func (e *Expr) Nodes() []ExprNode { return e.list().nodes }

func (e *Expr) list() *listing {
	e.once.Do(func() {
		nodes := e.findNodes()
		e.listing = &listing{nodes, newTape(nodes)}
	})
	return e.listing
}

// findNodes is a depth-first search. Its stack is explicit because a plugin chooses the depth.
func (e *Expr) findNodes() []ExprNode {
	type visit struct {
		expr *Expr
		next int
	}
	// found lists the expressions in the order of their nodes, and args their arguments' positions.
	// pending holds the positions of the arguments so far of those on the stack.
	var found []*Expr
	var args, pending []int
	position, unfolded := map[*Expr]int{}, map[*Expr]*Expr{}
	for stack := []visit{{expr: e}}; len(stack) > 0; {
		top := &stack[len(stack)-1]
		if expr := top.expr; top.next == len(expr.args) {
			position[expr] = len(found)
			own := len(pending) - len(expr.args)
			args = append(args, pending[own:]...)
			pending, found, stack = append(pending[:own], len(found)), append(found, expr), stack[:len(stack)-1]
			continue
		}
		next := top.expr.args[top.next]
		if top.next++; next.args == nil && next.op != OpConst && next.op != OpVar && next.op != "" {
			if unfolded[next] == nil {
				unfolded[next] = rebuild(next.Nodes(), Var)
			}
			next = unfolded[next]
		}
		if at, done := position[next]; done {
			pending = append(pending, at)
		} else {
			stack = append(stack, visit{expr: next})
		}
	}
	nodes := make([]ExprNode, len(found))
	for i, expr := range found {
		nodes[i] = ExprNode{Op: expr.op, Value: expr.value, Index: expr.index}
		if n := len(expr.args); n > 0 {
			nodes[i].Args, args = args[:n:n], args[n:]
		}
	}
	return nodes
}

// Variables lists, in rising order, the variables that the expression uses.
func (e *Expr) Variables() []int {
	var used []int
	for _, node := range e.Nodes() {
		if node.Op == OpVar {
			used = append(used, node.Index)
		}
	}
	slices.Sort(used)
	return slices.Compact(used)
}

func (*Expr) isFunction() {}

// Expr implements [Smooth].
func (e *Expr) Expr() *Expr { return e }

// Validate implements [Function].
func (e *Expr) Validate(inputs int) error {
	if e == nil || e.op == "" {
		return fmt.Errorf("the expression is missing")
	}
	for _, node := range e.Nodes() {
		if node.Op == OpVar && (node.Index < 0 || node.Index >= inputs) {
			return fmt.Errorf("the expression uses variable %d, but there are %d", node.Index, inputs)
		}
		if err := validateFinite("a constant in the expression", node.Value); err != nil {
			return err
		}
	}
	return validateSize("the expression", sizeOf(e))
}

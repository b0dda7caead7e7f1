package formula

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/expr-lang/expr/ast"

	"github.com/dcl-project/dcl/internal/fault"
	"github.com/dcl-project/dcl/internal/text"
	"github.com/dcl-project/dcl/sdk"
)

// Expression compiles an expression that gives one number.
func (s *Scope) Expression(source string) (*sdk.Expr, error) {
	p, err := s.parse(source)
	if err != nil {
		return nil, err
	}
	v, err := p.value(p.root)
	if err != nil {
		return nil, err
	}
	if v.size() != 1 {
		return nil, fmt.Errorf("%s gives %d values, but one is needed; pick a row or a column, as in dot(prices[\"today\"])", text.Quote(p.source), v.size())
	}
	e, err := v.at(0)
	if err != nil {
		return nil, err
	}
	return e, p.finite(e)
}

// functions holds those of one argument. The rest are nil, and have cases in call.
var functions = map[string]func(*sdk.Expr) *sdk.Expr{
	"exp": sdk.Exp, "log": sdk.Log, "ln": sdk.Log, "sqrt": sdk.Sqrt, "abs": sdk.Abs, "sin": sdk.Sin, "cos": sdk.Cos, "tanh": sdk.Tanh,
	"log10": func(a *sdk.Expr) *sdk.Expr { return sdk.Div(sdk.Log(a), sdk.Const(math.Ln10)) },
	"min":   nil, "max": nil, "dot": nil, countName: nil,
}

var products = map[string]func(a, b *sdk.Expr) *sdk.Expr{"*": sdk.Mul, "/": divide, "^": sdk.Pow}

func divide(a, b *sdk.Expr) *sdk.Expr {
	if v, ok := constant(b); ok && v == 0 {
		return sdk.Const(math.NaN())
	}
	return sdk.Div(a, b)
}

func negate(a *sdk.Expr) *sdk.Expr { return sdk.Mul(sdk.Const(-1), a) }

func constant(e *sdk.Expr) (float64, bool) {
	nodes := e.Nodes()
	return nodes[0].Value, len(nodes) == 1 && nodes[0].Op == sdk.OpConst
}

func (p *parsed) value(node ast.Node) (value, error) {
	if p.depth++; p.depth > maxDepth {
		return value{}, errTooDeep
	}
	defer func() { p.depth-- }()
	switch n := node.(type) {
	case *ast.IdentifierNode:
		t, _ := p.token(n)
		e, err := p.leaf(t)
		return single(e), err
	case *ast.UnaryNode:
		if n.Operator == "+" {
			return p.value(n.Node)
		}
		return p.apply([]ast.Node{n.Node}, func(a []*sdk.Expr) *sdk.Expr { return negate(a[0]) })
	case *ast.BinaryNode:
		return p.binary(n)
	case *ast.CallNode:
		return p.call(n)
	case *ast.MemberNode:
		return p.index(n)
	}
	return value{}, errors.New("square brackets only follow the name of a table; group terms with ( and )")
}

func (p *parsed) leaf(t token) (*sdk.Expr, error) {
	switch {
	case t.kind == number:
		v, err := strconv.ParseFloat(strings.ReplaceAll(t.text, "_", ""), 64)
		if err != nil {
			return nil, fmt.Errorf("the number %s is too large; change the units", text.Quote(t.text))
		}
		return sdk.Const(v), nil
	case t.kind == label:
		return nil, fmt.Errorf("%s is text, not a number; write a name between backticks, and compare text only with a categorical variable, in brackets", text.Quote(t.text))
	case (t.text == "pi" || t.text == "π") && p.byName[t.text] == nil:
		return sdk.Const(math.Pi), nil
	}
	symbol, err := p.lookup(t.text)
	switch {
	case err != nil:
		return nil, err
	case symbol.Table != nil:
		return nil, fmt.Errorf("%s is a table; use dot(%s), or pick a row or a column as in %[2]s[\"label\"]", text.Quote(t.text), t.text)
	case symbol.Value == nil:
		return nil, fmt.Errorf("%s is categorical, not a number; test it in brackets, as in (%s == %q), which is 1 or 0", text.Quote(t.text), t.text, symbol.Categories[0])
	}
	return symbol.Value, nil
}

func (p *parsed) binary(n *ast.BinaryNode) (value, error) {
	if op, ok := products[n.Operator]; ok {
		return p.apply([]ast.Node{n.Left, n.Right}, func(a []*sdk.Expr) *sdk.Expr { return op(a[0], a[1]) })
	}
	if n.Operator == "+" || n.Operator == "-" {
		return p.sum(n)
	}
	if e, isTest, err := p.test(n); isTest {
		return single(e), err
	}
	return value{}, errors.New("a comparison of numbers cannot be part of an expression; make it a constraint of its own")
}

// sum flattens a chain of + and -, so that its length is not a depth.
func (p *parsed) sum(n *ast.BinaryNode) (value, error) {
	var terms []ast.Node
	var minus []bool
	for {
		terms, minus = append(terms, n.Right), append(minus, n.Operator == "-")
		left, ok := n.Left.(*ast.BinaryNode)
		if !ok || left.Operator != "+" && left.Operator != "-" {
			break
		}
		n = left
	}
	terms, minus = append(terms, n.Left), append(minus, false)
	slices.Reverse(terms)
	slices.Reverse(minus)
	return p.apply(terms, func(a []*sdk.Expr) *sdk.Expr {
		for i := range a {
			if minus[i] {
				a[i] = negate(a[i])
			}
		}
		return sdk.Add(a...)
	})
}

func (p *parsed) call(n *ast.CallNode) (value, error) {
	t, _ := p.token(n.Callee)
	f, known := functions[t.text]
	switch {
	case t.kind != word || !known && p.byName[t.text] != nil:
		return value{}, fmt.Errorf("%s is not a function; put * before the bracket", text.Quote(t.text))
	case !known:
		return value{}, fmt.Errorf("unknown function %s; %s", text.Quote(t.text), fault.Suggest(t.text, slices.Sorted(maps.Keys(functions))))
	case t.text == countName:
		return p.count(n.Arguments)
	case t.text == "min" || t.text == "max":
		if len(n.Arguments) < 2 {
			return value{}, fmt.Errorf("%s takes two arguments or more; separate them with commas", t.text)
		}
		pick := map[string]func(a, b *sdk.Expr) *sdk.Expr{"min": sdk.Min, "max": sdk.Max}[t.text]
		return p.apply(n.Arguments, func(a []*sdk.Expr) *sdk.Expr {
			for _, next := range a[1:] {
				a[0] = pick(a[0], next)
			}
			return a[0]
		})
	case len(n.Arguments) != 1:
		return value{}, fmt.Errorf("%s takes one argument, but has %d; write decimals with a point", t.text, len(n.Arguments))
	case t.text == "dot":
		return p.dot(n.Arguments[0])
	}
	return p.apply(n.Arguments, func(a []*sdk.Expr) *sdk.Expr { return f(a[0]) })
}

// test compiles `ligand == "L3"`, or its negation, to a term that is 1 or 0.
func (p *parsed) test(n *ast.BinaryNode) (e *sdk.Expr, isTest bool, err error) {
	name, category := n.Left, n.Right
	if symbol := p.symbol(name); symbol == nil || symbol.Categories == nil {
		name, category = category, name
	}
	symbol := p.symbol(name)
	t, isLeaf := p.token(category)
	if symbol == nil || symbol.Categories == nil || !isLeaf || n.Operator != "==" && n.Operator != "!=" {
		return nil, false, nil
	}
	i := slices.Index(symbol.Categories, t.text)
	if i < 0 {
		return nil, true, fmt.Errorf("%s has no category %s; %s", symbol.Name, text.Quote(t.text), fault.Suggest(t.text, symbol.Categories))
	}
	if n.Operator == "!=" {
		return sdk.Sub(sdk.Const(1), symbol.Indicators[i]), true, nil
	}
	return symbol.Indicators[i], true, nil
}

// finite refuses an expression in which folding constants gave no number.
func (p *parsed) finite(e *sdk.Expr) error {
	for _, node := range e.Nodes() {
		if math.IsNaN(node.Value) || math.IsInf(node.Value, 0) {
			return fmt.Errorf("part of %s has no finite value; look for a division by zero, or a root or logarithm out of range", text.Quote(p.source))
		}
	}
	return nil
}

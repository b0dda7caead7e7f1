package formula

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/expr-lang/expr/ast"

	"github.com/dcl-project/dcl/internal/text"
	"github.com/dcl-project/dcl/sdk"
)

// Constraints compiles a comparison or a range, with its constant sides as
// bounds. Over a table it gives one constraint for each label. It drops those
// that the context alone meets.
func (s *Scope) Constraints(source string) ([]sdk.Constraint, error) {
	p, err := s.parse(source)
	if err != nil {
		return nil, err
	}
	if n, ok := p.root.(*ast.BinaryNode); ok {
		if e, isTest, err := p.test(n); err != nil {
			return nil, err
		} else if isTest {
			return p.between(p.source, []*sdk.Expr{e, sdk.Const(1)}, true)
		}
	}
	nodes, equal, err := p.chain()
	if err != nil {
		return nil, err
	}
	sides := make([]value, len(nodes))
	for k, node := range nodes {
		if sides[k], err = p.value(node); err != nil {
			return nil, err
		}
	}
	lead, err := align(sides)
	if err != nil {
		return nil, err
	}
	if lead.size() == 0 || !slices.ContainsFunc(p.tokens, func(t token) bool { return t.kind == word }) {
		return nil, fmt.Errorf("%s constrains nothing; name a variable or an outcome in it", text.Quote(p.source))
	}
	return p.forEachLabel(lead, sides, equal)
}

func (p *parsed) forEachLabel(lead value, sides []value, equal bool) (all []sdk.Constraint, err error) {
	for i := range lead.size() {
		name, at := p.source, make([]*sdk.Expr, len(sides))
		if lead.axis != nil {
			name += " for " + lead.labels[i]
		}
		for k, side := range sides {
			if at[k], err = side.at(i); err != nil {
				return nil, err
			}
		}
		constraints, err := p.between(name, at, equal)
		if err != nil {
			return nil, err
		}
		all = append(all, constraints...)
	}
	return all, nil
}

// chain returns the sides of a comparison, least first.
func (p *parsed) chain() (sides []ast.Node, equal bool, err error) {
	n, _ := p.root.(*ast.BinaryNode)
	links := []*ast.BinaryNode{n}
	if n != nil && n.Operator == "&&" {
		// The parser writes a <= b <= c as a <= b && b <= c.
		left, _ := n.Left.(*ast.BinaryNode)
		right, _ := n.Right.(*ast.BinaryNode)
		links = []*ast.BinaryNode{left, right}
	}
	for _, link := range links {
		switch {
		case link == nil || !slices.Contains([]string{"<=", ">=", "==", "<", ">", "!=", "&&"}, link.Operator):
			return nil, false, fmt.Errorf("%s is not a comparison; write one with <=, >= or ==, and decimals with a point", text.Quote(p.source))
		case link.Operator == "<", link.Operator == ">":
			return nil, false, fmt.Errorf("a solver cannot keep the strict %q in %s; use %[1]s=", link.Operator, text.Quote(p.source))
		case link.Operator == "!=":
			return nil, false, errors.New(`!= only compares a categorical variable with a category; for a number, list the allowed "values"`)
		case link.Operator == "&&", link.Operator != links[0].Operator:
			return nil, false, fmt.Errorf("%s is not a range; write one as 1 <= x <= 2, or split it", text.Quote(p.source))
		}
	}
	sides = []ast.Node{links[0].Left}
	for _, link := range links {
		sides = append(sides, link.Right)
	}
	if links[0].Operator == ">=" {
		slices.Reverse(sides)
	}
	return sides, links[0].Operator == "==", nil
}

// between turns sides that rise, or are equal, into constraints.
func (p *parsed) between(name string, sides []*sdk.Expr, equal bool) (all []sdk.Constraint, err error) {
	for _, side := range sides {
		if err := cmp.Or(p.finite(side), p.spend(terms(side)+len(name)/100)); err != nil {
			return nil, err
		}
	}
	for k := range len(sides) - 1 {
		c := bound(sides[k], sides[k+1], equal)
		c.Name = name
		if k > 0 && len(all) > 0 && all[0].Expr == c.Expr {
			c.Lower, c.Upper, all = max(c.Lower, all[0].Lower), min(c.Upper, all[0].Upper), nil
		}
		v, fixed := constant(c.Expr)
		switch slack := 1e-12 * math.Abs(v); {
		case c.Lower > c.Upper:
			return nil, fmt.Errorf("%s can never be met, since %v is above %v; swap or correct the ends", text.Quote(name), c.Lower, c.Upper)
		case fixed && (v < c.Lower-slack || v > c.Upper+slack):
			return nil, fmt.Errorf("%s can never be met: no decision changes it, and it is false; correct it, or the context", text.Quote(name))
		case !fixed:
			all = append(all, c)
		}
	}
	return all, nil
}

// bound writes low ≤ high, or low = high, as Lower ≤ Expr ≤ Upper.
func bound(low, high *sdk.Expr, equal bool) sdk.Constraint {
	c := sdk.Constraint{Expr: low, Lower: math.Inf(-1), Upper: math.Inf(1)}
	level, fixed := constant(high)
	if fixed {
		c.Upper = level
	} else if level, fixed = constant(low); fixed {
		c.Expr, c.Lower = high, level
	} else {
		c.Expr, c.Upper, level = sdk.Sub(low, high), 0, 0
	}
	if equal {
		c.Lower, c.Upper = level, level
	}
	return c
}

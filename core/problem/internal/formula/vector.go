package formula

import (
	"errors"
	"fmt"
	"slices"

	"github.com/expr-lang/expr/ast"

	"github.com/dcl-project/dcl/core/problem/internal/table"
	"github.com/dcl-project/dcl/internal/fault"
	"github.com/dcl-project/dcl/internal/text"
	"github.com/dcl-project/dcl/sdk"
)

// A value is one number, or one for each label along a side of a table. They
// are worked out on demand, so that cells which nothing uses may hold anything.
type value struct {
	// axis is nil for one number.
	*axis
	at func(i int) (*sdk.Expr, error)
	// spare lets labels go unused: a table may list more nutrients than have a requirement.
	spare bool
}

func single(e *sdk.Expr) value {
	return value{at: func(int) (*sdk.Expr, error) { return e, nil }}
}

func (v value) size() int {
	if v.axis == nil {
		return 1
	}
	return len(v.labels)
}

// An axis holds the labels of a table's rows or of its columns.
type axis struct {
	table  string
	labels []string
	names  *table.Names
	// first is the position in the table of the first label.
	first int
}

// find returns the position of a label, or -1.
func (a *axis) find(label string) (int, error) {
	switch found := a.names.Find(label); len(found) {
	case 0:
		return -1, nil
	case 1:
		return found[0], nil
	}
	return 0, fmt.Errorf("%s has the label %s twice; rename or remove one", a.table, text.Quote(label))
}

func (a *axis) require(label string) (int, error) {
	i, err := a.find(label)
	if i < 0 {
		return 0, fmt.Errorf("%s has no label %s; %s", a.table, text.Quote(label), fault.Suggest(label, a.labels))
	}
	return i, err
}

// apply combines values label by label. One number goes with every label.
func (p *parsed) apply(nodes []ast.Node, combine func([]*sdk.Expr) *sdk.Expr) (value, error) {
	args := make([]value, len(nodes))
	for k, node := range nodes {
		var err error
		if args[k], err = p.value(node); err != nil {
			return value{}, err
		}
	}
	result, err := align(args)
	result.at = func(i int) (*sdk.Expr, error) {
		parts := make([]*sdk.Expr, len(args))
		for k, arg := range args {
			var err error
			if parts[k], err = arg.at(i); err != nil {
				return nil, err
			}
		}
		return combine(parts), p.spend(len(parts))
	}
	return result, err
}

// align puts the values on the same labels, and returns a value that has them.
func align(values []value) (value, error) {
	var lead value
	for _, v := range values {
		if v.axis != nil && (lead.axis == nil || lead.spare && !v.spare) {
			lead = v
		}
	}
	for k, v := range values {
		if v.axis == nil || v.axis == lead.axis {
			continue
		}
		for i := 0; i < len(v.labels) && (!v.spare || lead.spare); i++ {
			if _, err := lead.require(v.labels[i]); err != nil {
				return value{}, err
			}
		}
		values[k].at = func(i int) (*sdk.Expr, error) {
			j, err := v.require(lead.labels[i])
			if err != nil {
				return nil, err
			}
			return v.at(j)
		}
	}
	return lead, nil
}

// sides returns a table's axes: its rows, and then its columns.
func (s *Scope) sides(grid *table.Grid) *[2]axis {
	if s.axes[grid] == nil {
		// The first column holds labels, unless it is named for a variable and holds numbers.
		first := min(1, len(grid.Columns))
		if len(grid.Rows) > 0 {
			corner := table.NewNames(grid.Columns[:1])
			named := slices.ContainsFunc(s.symbols, func(v Symbol) bool {
				return v.Value != nil && (corner.Find(v.Name) != nil || corner.Find(v.Column) != nil)
			})
			if _, err := grid.At(0, 0); err == nil && named {
				first = 0
			}
		}
		s.axes[grid] = &[2]axis{
			{grid.Name, grid.Rows, table.NewNames(grid.Rows), 0},
			{grid.Name, grid.Columns[first:], table.NewNames(grid.Columns[first:]), first},
		}
	}
	return s.axes[grid]
}

// slice returns row i of a table for side 0, and column i for side 1.
func (s *Scope) slice(grid *table.Grid, side, i int) value {
	sides := s.sides(grid)
	return value{axis: &sides[1-side], at: func(j int) (*sdk.Expr, error) {
		var cell [2]int
		cell[side], cell[1-side] = i, j
		v, err := grid.At(cell[0], cell[1]+sides[1].first)
		return sdk.Const(v), err
	}}
}

// index compiles prices["today"], prices["today"]["rice"] and prices["today"][ligand].
func (p *parsed) index(n *ast.MemberNode) (value, error) {
	key, isLeaf := p.token(n.Property)
	if !isLeaf {
		return value{}, errors.New(`square brackets hold one label, as in prices["today"]`)
	}
	if symbol := p.symbol(n.Node); symbol != nil && symbol.Table != nil {
		return p.pick(symbol.Table, key.text)
	}
	v, err := p.value(n.Node)
	if err != nil {
		return value{}, err
	}
	if v.axis == nil {
		return value{}, fmt.Errorf("what stands before [%s] is one number, not a table; remove the square brackets", text.Quote(key.text))
	}
	labels, weights := []string{key.text}, []*sdk.Expr{sdk.Const(1)}
	if symbol := p.symbol(n.Property); symbol != nil && symbol.Categories != nil {
		labels, weights = symbol.Categories, symbol.Indicators
	}
	positions := make([]int, len(labels))
	for k, label := range labels {
		if positions[k], err = v.require(label); err != nil {
			return value{}, err
		}
	}
	e, err := p.weigh(v, positions, weights)
	return single(e), err
}

func (p *parsed) pick(grid *table.Grid, label string) (value, error) {
	sides := p.sides(grid)
	row, rowErr := sides[0].find(label)
	column, columnErr := sides[1].find(label)
	switch {
	case rowErr != nil:
		return value{}, rowErr
	case row >= 0 && column >= 0:
		return value{}, fmt.Errorf("%s is both a row and a column of %s; rename one of them", text.Quote(label), grid.Name)
	case row >= 0:
		return p.slice(grid, 0, row), nil
	case column >= 0:
		return p.slice(grid, 1, column), columnErr
	}
	return value{}, fmt.Errorf("%s has no row or column %s; %s", grid.Name, text.Quote(label), fault.Suggest(label, slices.Concat(sides[0].labels, sides[1].labels)))
}

// weigh returns Σ v[positions[k]]·weights[k], without the terms that are zero.
func (s *Scope) weigh(v value, positions []int, weights []*sdk.Expr) (*sdk.Expr, error) {
	var summands []*sdk.Expr
	for k, i := range positions {
		e, err := v.at(i)
		if err == nil {
			err = s.spend(terms(e))
		}
		if err != nil {
			return nil, err
		}
		if c, ok := constant(e); !ok || c != 0 {
			summands = append(summands, sdk.Mul(e, weights[k]))
		}
	}
	return sdk.Add(summands...), nil
}

// dot compiles the sum of each coefficient times the variable that its label
// names. For a whole table, it gives one sum for each label of the other side.
func (p *parsed) dot(node ast.Node) (value, error) {
	symbol := p.symbol(node)
	if symbol == nil || symbol.Table == nil {
		v, err := p.value(node)
		if err != nil {
			return value{}, err
		}
		if v.axis == nil {
			return value{}, errors.New(`dot takes a table, or a row or a column of one, as in dot(prices["today"])`)
		}
		m := p.match(v.axis)
		if m.err != nil {
			return value{}, m.err
		}
		e, err := p.weigh(v, m.positions, m.variables)
		return single(e), err
	}
	sides := p.sides(symbol.Table)
	m, other := p.match(&sides[0]), 1
	if across := p.match(&sides[1]); len(across.positions) > len(m.positions) {
		m, other = across, 0
	} else if m.err == nil && len(across.positions) == len(m.positions) {
		m.err = fmt.Errorf("both the rows and the columns of %s name variables; pick a row or a column", symbol.Table.Name)
	}
	return value{axis: &sides[other], spare: true, at: func(i int) (*sdk.Expr, error) {
		return p.weigh(p.slice(symbol.Table, other, i), m.positions, m.variables)
	}}, m.err
}

// A match pairs labels with the variables that they name.
type match struct {
	positions []int
	variables []*sdk.Expr
	err       error
}

// match allows spare labels, or decisions without a label, but not both: that
// is what a misspelt label looks like.
func (s *Scope) match(a *axis) (m match) {
	owner, lacking := make([]string, len(a.labels)), ""
	for _, symbol := range s.symbols {
		if symbol.Value == nil {
			continue
		}
		i, err := a.find(symbol.Name)
		if i < 0 {
			i, err = a.find(symbol.Column)
		}
		switch {
		case err != nil:
			m.err = err
		case i >= 0 && owner[i] != "":
			m.err = fmt.Errorf("the label %s in %s fits both %s and %s; give each a label of its own", text.Quote(a.labels[i]), a.table, owner[i], symbol.Name)
		case i >= 0:
			owner[i], m.positions, m.variables = symbol.Name, append(m.positions, i), append(m.variables, symbol.Value)
		case symbol.Decision && lacking == "":
			lacking = symbol.Name
		}
	}
	spare := slices.Index(owner, "")
	switch {
	case m.err != nil:
	case m.positions == nil:
		m.err = fmt.Errorf("no label in %s names a variable; label the coefficients with the variables' names or columns", a.table)
	case spare >= 0 && lacking != "":
		m.err = fmt.Errorf("%s has no coefficient for %s, and its label %s names no variable; correct the label, or add a coefficient of 0",
			a.table, text.Quote(lacking), text.Quote(a.labels[spare]))
	default:
		m.err = s.spend(len(a.labels) + len(s.symbols))
	}
	return m
}

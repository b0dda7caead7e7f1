package problem

import (
	"cmp"
	"slices"

	"github.com/dcl-project/dcl/sdk"
)

// Sorted returns a copy of the problem with its decisions, and then its context,
// in the order of their names. The inputs are numbered to match.
func (p *Problem) Sorted() *Problem {
	order := make([]int, len(p.Variables))
	for k := range order {
		order[k] = k
	}
	late := map[bool]int{true: 1}
	slices.SortFunc(order, func(a, b int) int {
		u, v := p.Variables[a], p.Variables[b]
		return cmp.Or(late[u.Context]-late[v.Context], cmp.Compare(u.Name, v.Name))
	})
	q, moved, next := *p, make([]int, countInputs(p.Variables)), 0
	q.Variables, q.stated = nil, nil
	for _, k := range order {
		v := p.Variables[k]
		for i := range v.Width() {
			moved[v.Input+i] = next + i
		}
		v.Input, next = next, next+v.Width()
		if q.Variables = append(q.Variables, v); len(p.stated) == len(order) {
			q.stated = append(q.stated, p.stated[k])
		}
	}
	columns := func(m sdk.Matrix) sdk.Matrix {
		sorted := sdk.NewMatrix(m.Rows, m.Cols)
		for i, value := range m.Data {
			sorted.Data[i-i%m.Cols+moved[i%m.Cols]] = value
		}
		return sorted
	}
	q.Data.X = columns(p.Data.X)
	q.renumber(func(i int) *sdk.Expr {
		if i < len(moved) {
			i = moved[i]
		}
		return sdk.Var(i)
	})
	if p.partial != nil {
		q.partial = new(*p.partialRows())
		q.partial.x = columns(q.partial.x)
	}
	return &q
}

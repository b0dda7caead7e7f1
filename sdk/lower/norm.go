package lower

import (
	"fmt"
	"math"

	"github.com/dcl-project/dcl/sdk"
)

// A Norm is the convex row Σ |(z[Columns[k]] − Center[k]) / Radii[k]|ᴾ ≤ 1,
// with 1 < P < ∞ and positive radii.
type Norm struct {
	Name          string
	Columns       []int
	Center, Radii []float64
	P             float64
}

func (n *Norm) constraint() sdk.Constraint {
	terms := make([]*sdk.Expr, len(n.Columns))
	for k, column := range n.Columns {
		u := sdk.Div(sdk.Add(sdk.Var(column), sdk.Const(-n.Center[k])), sdk.Const(n.Radii[k]))
		if n.P != 2 {
			u = sdk.Abs(u)
		}
		terms[k] = sdk.Pow(u, sdk.Const(n.P))
	}
	return sdk.Constraint{Name: n.Name, Expr: sdk.Add(terms...), Lower: -inf, Upper: 1}
}

// An ellipsoid is a set, its variables, and the columns of its coordinates u.
type ellipsoid struct {
	set                *sdk.Ellipsoid
	variables, columns []int
}

// addEllipsoid adds columns u with ‖u‖₂ ≤ 1, and the rows x = centre + Σ uᵢ·axisᵢ.
// These hold fixed the directions that no axis spans.
func (o *Outline) addEllipsoid(name string, set *sdk.Ellipsoid, variables []int) error {
	norm := Norm{Name: name, P: 2, Center: make([]float64, set.Axes.Rows)}
	for i := range set.Axes.Rows {
		column := addColumn(o.Program, sdk.Variable{Name: fmt.Sprintf("%s_u%d", name, i), Lower: -1, Upper: 1})
		norm.Columns, norm.Radii = append(norm.Columns, column), append(norm.Radii, 1)
	}
	for k, j := range variables {
		f := form{slope: make([]float64, len(o.Program.Columns)), constant: -set.Center[k]}
		for i, column := range norm.Columns {
			f.slope[column] = -set.Axes.At(i, k)
		}
		if err := o.addRow(name+"_"+o.source.Variables[j].Name, f.plus(1, o.mappings[j].form()), 0, 0); err != nil {
			return err
		}
	}
	if len(norm.Columns) > 1 { // In one dimension the bounds say it all.
		o.Norms = append(o.Norms, norm)
		o.ellipsoids = append(o.ellipsoids, ellipsoid{set, variables, norm.Columns})
	}
	return nil
}

// addBall bounds Σ |uⱼ|ᵖ, where uⱼ = (xⱼ − centreⱼ) / radiusⱼ, by what the fixed
// variables leave of 1. For p = ∞ the bounds have done that already.
func (o *Outline) addBall(name string, set *sdk.Ball, variables []int) error {
	if math.IsInf(set.P, 1) {
		return nil
	}
	norm, remaining := Norm{Name: name, P: set.P}, 1.0
	for j, variable := range variables {
		switch p := o.mappings[variable]; {
		case set.Radii[j] == 0:
		case p.column < 0:
			remaining -= math.Pow(max(math.Abs(p.shift-set.Center[j])-feasibilityTolerance*p.unit, 0)/set.Radii[j], set.P)
		default:
			norm.Columns = append(norm.Columns, p.column)
			norm.Center, norm.Radii = append(norm.Center, p.scaled(set.Center[j])), append(norm.Radii, set.Radii[j]/p.scale)
		}
	}
	if remaining < 0 {
		return infeasible("the fixed variables lie outside the trust region")
	}
	for k := range norm.Radii {
		norm.Radii[k] *= max(math.Pow(remaining, 1/set.P), feasibilityTolerance)
	}
	switch {
	case len(norm.Columns) == 0:
	case set.P == 1:
		o.addL1Ball(norm)
	default:
		o.Norms = append(o.Norms, norm)
	}
	return nil
}

// addL1Ball writes the ball for p = 1 exactly: uⱼ = aⱼ − bⱼ with a, b ≥ 0 and
// Σ (aⱼ + bⱼ) ≤ 1.
func (o *Outline) addL1Ball(n Norm) {
	p := o.Program
	sum := sdk.Row{Name: n.Name, Lower: -inf, Upper: 1}
	for k, column := range n.Columns {
		name := n.Name + "_" + p.Columns[column].Name
		a := addColumn(p, sdk.Variable{Name: name + "_above", Upper: 1})
		b := addColumn(p, sdk.Variable{Name: name + "_below", Upper: 1})
		sum.Columns, sum.Values = append(sum.Columns, a, b), append(sum.Values, 1, 1)
		p.Rows = append(p.Rows, sdk.Row{
			Name: name, Columns: []int{column, a, b}, Values: []float64{1, -n.Radii[k], n.Radii[k]},
			Lower: n.Center[k], Upper: n.Center[k],
		})
	}
	p.Rows = append(p.Rows, sum)
}

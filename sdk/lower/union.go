package lower

import (
	"fmt"
	"reflect"

	"gonum.org/v1/gonum/floats"

	"github.com/dcl-project/dcl/sdk"
)

// addUnion adds a binary δₖ for each member, with Σ δₖ = 1, and a part that lies in
// δₖ times that member. So the chosen member's part is the point, and the rest are zero.
//
// For hulls, boxes and polyhedra this is the disaggregated formulation of Balas
// ("Disjunctive programming: properties of the convex hull of feasible points", Discrete
// Applied Mathematics 89, 1998), whose relaxation is the hull of the union. A norm
// keeps ‖u‖ ≤ 1 beside −δ ≤ u ≤ δ, which is exact where δ is 0 or 1.
func (s *sum) addUnion(set placed, union *sdk.Union) error {
	members, balls := sharedBalls(union.Members)
	gates := make([]int, len(members))
	for i, member := range members {
		name := fmt.Sprintf("%s_member%d", set.name, i)
		gates[i] = addColumn(s.Program, sdk.Variable{Name: name, Upper: 1, Integer: true})
		if err := s.addParts(placed{member, name, set.variables}, gates[i]); err != nil {
			return err
		}
	}
	s.Program.Rows = append(s.Program.Rows, sumOf(set.name+"_choice", gates, 1, 1))
	s.addConstant(s.addBalls(set.name, balls, always), always)
	return nil
}

// sharedBalls takes the balls off members that are all enlarged by the same ones.
// Enlarging their union instead gives the same set, with one copy of the balls.
func sharedBalls(members []sdk.Set) (hulls []sdk.Set, balls []sdk.Ball) {
	for i, member := range members {
		enlarged, ok := member.(*sdk.EnlargedHull)
		if !ok || i > 0 && !reflect.DeepEqual(enlarged.Balls, balls) {
			return members, nil
		}
		hulls, balls = append(hulls, &enlarged.Hull), enlarged.Balls
	}
	return hulls, balls
}

// addGated returns a new column v with lower·δ ≤ v ≤ upper·δ.
func (s *sum) addGated(name string, lower, upper float64, gate int) int {
	v := addColumn(s.Program, sdk.Variable{Name: name, Lower: min(lower, 0), Upper: max(upper, 0)})
	if gate != always {
		s.addGatedRows(sumOf(name, []int{v}, lower, upper), gate)
	}
	return v
}

// addGatedRows adds a row with each finite side multiplied by δ.
func (s *sum) addGatedRows(row sdk.Row, gate int) {
	add := func(name string, side, lower, upper float64) {
		if finite(side) {
			half := sumOf(name, row.Columns, lower, upper)
			copy(half.Values, row.Values)
			extend(&half, gate, -side)
			s.Program.Rows = append(s.Program.Rows, half)
		}
	}
	add(row.Name+"_floor", row.Lower, 0, inf)
	add(row.Name+"_ceiling", row.Upper, -inf, 0)
}

// addCopy adds a copy v of the variables, with lower·δ ≤ A·v ≤ upper·δ. The variables'
// bounds hold v at zero where δ is, even if the polyhedron has no end.
func (s *sum) addCopy(set placed, form *sdk.Polyhedron, gate int) error {
	copies, shifts, units := make([]int, len(s.at)), make([]float64, len(s.at)), make([]float64, len(s.at))
	for k, at := range s.at {
		name := s.source.Variables[set.variables[k]].Name
		if !finite(at.upper - at.lower) {
			return fmt.Errorf("%s: a polyhedron in a union needs finite bounds on %s; add a box to the region", set.name, name)
		}
		copies[k] = s.addGated(set.name+"_"+name, (at.lower-at.shift)/at.unit, (at.upper-at.shift)/at.unit, gate)
		shifts[k], units[k] = at.shift, at.unit
		s.addTerm(k, copies[k], at.unit)
	}
	for i := range form.A.Rows {
		slope, offset := floats.MulTo(make([]float64, len(units)), form.A.Row(i), units), floats.Dot(form.A.Row(i), shifts)
		size := floats.Norm(slope, inf)
		if size == 0 {
			size = 1
		}
		row := sdk.Row{Name: fmt.Sprintf("%s_%d", set.name, i), Lower: (form.Lower[i] - offset) / size, Upper: (form.Upper[i] - offset) / size}
		for k, a := range slope {
			extend(&row, copies[k], a/size)
		}
		s.addGatedRows(row, gate)
	}
	return nil
}

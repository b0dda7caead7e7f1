package lower

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/dcl-project/dcl/sdk"
)

// A sum writes the variables of a set as a sum of parts, with a row for each variable:
//
//	xⱼ − shiftⱼ = Σ parts.
//
// A hull is one part. An enlarged hull has one more for each ball, and a union has
// parts for each member.
type sum struct {
	*Outline
	at []mapping
	// links has each variable's row, which is divided by its size. A size of zero marks
	// a fixed variable that the set cannot move, and that needs no row.
	links []sdk.Row
	sizes []float64
}

// always is the gate of a part that is in no union. Any other gate is a binary column
// δ, and its part is zero where δ is.
const always = -1

// addSum lowers a hull, an enlarged hull or a union.
func (o *Outline) addSum(set placed) error {
	s := sum{Outline: o}
	lower, upper := set.Bounds()
	for k, j := range set.variables {
		at, link := o.mappings[j], sdk.Row{Name: set.name + "_" + o.source.Variables[j].Name}
		farthest := max(math.Abs(lower[k]-at.shift), math.Abs(upper[k]-at.shift))
		size := min(max(farthest, minRowScale*at.unit), at.unit)
		if at.column >= 0 {
			extend(&link, at.column, -at.scale/size)
		} else if farthest <= feasibilityTolerance*at.unit {
			size = 0
		}
		s.at, s.links, s.sizes = append(s.at, at), append(s.links, link), append(s.sizes, size)
	}
	if err := s.addParts(set, always); err != nil {
		return err
	}
	for k, link := range s.links {
		if s.sizes[k] > 0 {
			o.Program.Rows = append(o.Program.Rows, link)
		}
	}
	return nil
}

// addParts adds a point of the set, less the shifts.
func (s *sum) addParts(set placed, gate int) error {
	name, center := set.name, make([]float64, len(s.at))
	switch form := set.Set.(type) {
	case *sdk.Hull:
		s.addHull(name, form, gate)
	case *sdk.EnlargedHull:
		s.addHull(name, &form.Hull, gate)
		center = s.addBalls(name, form.Balls, gate)
	case *sdk.Union:
		return s.addUnion(set, form)
	case *sdk.Polyhedron:
		return s.addCopy(set, form, gate)
	case *sdk.Ellipsoid:
		s.addAxes(name, form.Axes, gate)
		center = s.shifted(form.Center)
	case *sdk.Ball:
		s.addRadii(name, form.Radii, form.P, gate)
		center = s.shifted(form.Center)
	case *sdk.Box:
		radii := make([]float64, len(s.at))
		for k, lower := range s.shifted(form.Lower) {
			radii[k] = (form.Upper[k] - form.Lower[k]) / 2
			center[k] = lower + radii[k]
		}
		s.addRadii(name, radii, inf, gate)
	default:
		return fmt.Errorf("%s: cannot lower a set of type %T", name, form)
	}
	s.addConstant(center, gate)
	return nil
}

func (s *sum) shifted(x []float64) []float64 {
	moved := make([]float64, len(x))
	for k, at := range s.at {
		moved[k] = x[k] - at.shift
	}
	return moved
}

// addTerm adds value times a column to coordinate k.
func (s *sum) addTerm(k, column int, value float64) {
	if a := value / s.sizes[k]; s.sizes[k] > 0 && math.Abs(a) > roundoff {
		extend(&s.links[k], column, a)
	}
}

func (s *sum) addConstant(values []float64, gate int) {
	for k, v := range values {
		if link := &s.links[k]; gate != always {
			s.addTerm(k, gate, v)
		} else if s.sizes[k] > 0 {
			link.Lower -= v / s.sizes[k]
			link.Upper = link.Lower
		}
	}
}

// addHull adds Σ λᵢ·(pᵢ − shift), with a column λᵢ for each point pᵢ and Σ λᵢ = 1, or δ.
//
// Without caps λ has no upper bound: its sum implies one, and stating it would only
// give the simplex method more vertices to visit.
func (s *sum) addHull(name string, set *sdk.Hull, gate int) {
	p, n := s.Program, set.Points.Rows
	p.Columns, p.Cost = slices.Grow(p.Columns, n), slices.Grow(p.Cost, n)
	total := sdk.Row{Name: name + "_sum", Columns: make([]int, n), Values: make([]float64, n), Lower: 1, Upper: 1}
	// The names share one string, since most solvers never read them.
	var names strings.Builder
	var digits [20]byte
	names.Grow(n * (len(name) + 1 + len(strconv.Itoa(n))))
	for i := range n {
		from := names.Len()
		names.WriteString(name)
		names.WriteByte('_')
		names.Write(strconv.AppendInt(digits[:0], int64(i), 10))
		column := sdk.Variable{Name: names.String()[from:], Upper: inf}
		if len(set.Caps) > 0 && set.Caps[i] < 1 {
			column.Upper = set.Caps[i]
		}
		total.Columns[i], total.Values[i] = addColumn(p, column), 1
	}
	for k, at := range s.at {
		link := &s.links[k]
		link.Columns, link.Values = slices.Grow(link.Columns, n), slices.Grow(link.Values, n)
		for i, column := range total.Columns {
			s.addTerm(k, column, set.Points.At(i, k)-at.shift)
		}
	}
	if gate != always {
		extend(&total, gate, -1)
		total.Lower, total.Upper = 0, 0
	}
	p.Rows = append(p.Rows, total)
}

// addBalls adds each ball without its centre, and returns the sum of the centres.
func (s *sum) addBalls(name string, balls []sdk.Ball, gate int) []float64 {
	center := make([]float64, len(s.at))
	for i, ball := range balls {
		s.addRadii(fmt.Sprintf("%s_ball%d", name, i), ball.Radii, ball.P, gate)
		for k, c := range ball.Center {
			center[k] += c
		}
	}
	return center
}

// addRadii adds radii∘u, with ‖u‖ₚ ≤ 1.
func (s *sum) addRadii(name string, radii []float64, p float64, gate int) {
	var columns []int
	for k, radius := range radii {
		if radius > 0 {
			columns = append(columns, s.addGated(fmt.Sprintf("%s_u%d", name, k), -1, 1, gate))
			s.addTerm(k, columns[len(columns)-1], radius)
		}
	}
	s.addUnitBall(name, columns, p)
}

// addAxes adds Σ uᵢ·axisᵢ, with ‖u‖₂ ≤ 1.
func (s *sum) addAxes(name string, axes sdk.Matrix, gate int) {
	columns := make([]int, axes.Rows)
	for i := range columns {
		columns[i] = s.addGated(fmt.Sprintf("%s_u%d", name, i), -1, 1, gate)
		for k, a := range axes.Row(i) {
			s.addTerm(k, columns[i], a)
		}
	}
	s.addUnitBall(name, columns, 2)
}

// addUnitBall bounds the p-norm of columns that lie in [−1, 1].
func (o *Outline) addUnitBall(name string, columns []int, p float64) {
	norm := Norm{Name: name, P: p, Columns: columns, Center: make([]float64, len(columns)), Radii: slices.Repeat([]float64{1}, len(columns))}
	switch {
	case len(columns) < 2 || math.IsInf(p, 1): // The bounds say it all.
	case p == 1:
		o.addL1Ball(norm)
	default:
		o.Norms = append(o.Norms, norm)
	}
}

package sdk

import (
	"cmp"
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// A Set is a part of a trust region. Its forms are [*Box], [*Hull],
// [*Polyhedron], [*Ellipsoid], [*Ball], [*Level], [*EnlargedHull], [*Union]
// and [*Projection].
type Set interface {
	// Dim returns the number of coordinates.
	Dim() int
	// Bounds returns a box that holds the set. Its sides may be infinite.
	Bounds() (lower, upper []float64)
	// Violation says how far x is outside the set, and is zero inside. It
	// measures coordinate j in units of scale[j], which must be positive.
	Violation(x, scale []float64) float64
	// Validate reports the first reason why the set is malformed.
	Validate() error
	isSet()
}

// Box is the set Lower ≤ x ≤ Upper. A side may be infinite.
type Box struct {
	Lower, Upper []float64
}

func (*Box) isSet() {}

// Dim implements [Set].
func (s *Box) Dim() int { return len(s.Lower) }

// Bounds implements [Set].
func (s *Box) Bounds() (lower, upper []float64) {
	return append(lower, s.Lower...), append(upper, s.Upper...)
}

// Violation implements [Set].
func (s *Box) Violation(x, scale []float64) float64 {
	worst := 0.0
	for j, v := range x {
		worst = max(worst, outside(v, s.Lower[j], s.Upper[j])/scale[j])
	}
	return worst
}

// Validate implements [Set].
func (s *Box) Validate() error { return validateIntervals("the box", s.Lower, s.Upper, len(s.Lower)) }

// Polyhedron is the intersection of half-spaces Lower ≤ A·x ≤ Upper. A side
// may be infinite.
type Polyhedron struct {
	A            Matrix
	Lower, Upper []float64
}

func (*Polyhedron) isSet() {}

// Dim implements [Set].
func (s *Polyhedron) Dim() int { return s.A.Cols }

// Bounds implements [Set].
func (s *Polyhedron) Bounds() (lower, upper []float64) { return unbounded(s.Dim()) }

// Violation implements [Set].
func (s *Polyhedron) Violation(x, scale []float64) float64 {
	worst := 0.0
	for i := range s.A.Rows {
		if gap := outside(floats.Dot(s.A.Row(i), x), s.Lower[i], s.Upper[i]); gap != 0 {
			worst = max(worst, gap/sensitivity(s.A.Row(i), scale))
		}
	}
	return worst
}

// Validate implements [Set].
func (s *Polyhedron) Validate() error {
	return cmp.Or(validateSize("the polyhedron", len(s.A.Data)),
		s.A.validate("the polyhedron's matrix", s.A.Cols),
		validateIntervals("the polyhedron", s.Lower, s.Upper, s.A.Rows))
}

// Ellipsoid is the set of points Center + Σ uᵢ·Axes[i] with ‖u‖₂ ≤ 1. With
// fewer axes than coordinates it is flat: the other directions are held fixed.
type Ellipsoid struct {
	Center []float64
	Axes   Matrix
}

func (*Ellipsoid) isSet() {}

// Dim implements [Set].
func (s *Ellipsoid) Dim() int { return len(s.Center) }

// Bounds implements [Set].
func (s *Ellipsoid) Bounds() (lower, upper []float64) {
	radii := make([]float64, s.Dim())
	for i := range s.Axes.Rows {
		for j, a := range s.Axes.Row(i) {
			radii[j] = math.Hypot(radii[j], a)
		}
	}
	return around(s.Center, radii)
}

// Violation implements [Set]. It measures the way to a point of the ellipsoid
// near x: the least-squares u, damped as little as brings it into the ball.
func (s *Ellipsoid) Violation(x, scale []float64) float64 {
	gap := floats.SubTo(make([]float64, len(x)), x, s.Center)
	floats.Div(gap, scale)
	if s.Axes.Rows == 0 {
		return floats.Norm(gap, math.Inf(1))
	}
	axes := mat.NewDense(s.Axes.Rows, s.Dim(), nil)
	axes.Apply(func(i, j int, _ float64) float64 { return s.Axes.At(i, j) / scale[j] }, axes)
	var svd mat.SVD
	if !svd.Factorize(axes, mat.SVDThinV) {
		return math.Inf(1)
	}
	var directions mat.Dense
	svd.VTo(&directions)
	lengths := svd.Values(nil)
	var along mat.VecDense
	along.MulVec(directions.T(), mat.NewVecDense(len(gap), gap))
	u := make([]float64, len(lengths))
	normAt := func(damping float64) float64 {
		for i, length := range lengths {
			u[i] = length * along.AtVec(i) / (length*length + damping)
		}
		return floats.Norm(u, 2)
	}
	// Bisect on log₂ of the damping. The range covers any ordinary scale of axes,
	// and the halvings take it down to rounding.
	const maxLogDamping, bisections = 200.0, 60
	low, high := -maxLogDamping, maxLogDamping
	for range bisections {
		if middle := (low + high) / 2; normAt(math.Exp2(middle)) > 1 {
			low = middle
		} else {
			high = middle
		}
	}
	normAt(math.Exp2(high))
	for i, length := range lengths {
		floats.AddScaled(gap, -u[i]*length, mat.Col(nil, i, &directions))
	}
	return floats.Norm(gap, math.Inf(1))
}

// Validate implements [Set].
func (s *Ellipsoid) Validate() error {
	return cmp.Or(validateSize("the ellipsoid", len(s.Axes.Data)),
		validateFinite("the ellipsoid's centre", s.Center...),
		s.Axes.validate("the ellipsoid's matrix of axes", s.Dim()))
}

// Ball is the set of points Center + Radii∘u with ‖u‖ₚ ≤ 1, for P from 1 to
// +Inf. A radius of zero holds its coordinate fixed.
type Ball struct {
	Center, Radii []float64
	P             float64
}

func (*Ball) isSet() {}

// Dim implements [Set].
func (s *Ball) Dim() int { return len(s.Center) }

// Bounds implements [Set].
func (s *Ball) Bounds() (lower, upper []float64) { return around(s.Center, s.Radii) }

// Violation implements [Set]. It measures the way back along the ray from the centre.
func (s *Ball) Violation(x, scale []float64) float64 {
	u := make([]float64, len(x))
	for j, radius := range s.Radii {
		if radius > 0 {
			u[j] = min(max((x[j]-s.Center[j])/radius, -1), 1)
		}
	}
	shrink := 1 / max(1, floats.Norm(u, s.P))
	worst := 0.0
	for j, radius := range s.Radii {
		worst = max(worst, math.Abs(x[j]-s.Center[j]-shrink*u[j]*radius)/scale[j])
	}
	return worst
}

// Validate implements [Set].
func (s *Ball) Validate() error {
	if s.P < 1 || math.IsNaN(s.P) {
		return fmt.Errorf("the ball's p is %v, but must be at least 1", s.P)
	}
	if len(s.Radii) > 0 && floats.Min(s.Radii) < 0 {
		return errors.New("the ball has a negative radius")
	}
	return cmp.Or(validateFinite("the ball's centre", s.Center...), validateVector("the ball's list of radii", s.Radii, s.Dim()))
}

// Level is the general set Lower ≤ F(x) ≤ Upper, over Inputs coordinates. A
// side may be infinite.
type Level struct {
	Inputs       int
	F            Function
	Lower, Upper float64
}

func (*Level) isSet() {}

// Dim implements [Set].
func (s *Level) Dim() int { return s.Inputs }

// Bounds implements [Set].
func (s *Level) Bounds() (lower, upper []float64) { return unbounded(s.Dim()) }

// Violation implements [Set]. For a smooth function it is the distance to first
// order; for another, the excess relative to the value.
func (s *Level) Violation(x, scale []float64) float64 {
	value := s.F.Eval(x)
	gap := outside(value, s.Lower, s.Upper)
	if gap == 0 || math.IsInf(gap, 1) {
		return gap
	}
	if smooth, ok := AsSmooth(s.F); ok {
		grad := make([]float64, len(x))
		smooth.Gradient(x, grad)
		return gap / max(sensitivity(grad, scale), math.Abs(value), gap)
	}
	return gap / max(1, math.Abs(value))
}

// Validate implements [Set].
func (s *Level) Validate() error {
	if s.F == nil {
		return errors.New("the level set has no function")
	}
	return cmp.Or(s.F.Validate(s.Inputs), validateInterval("the level set", s.Lower, s.Upper))
}

// outside returns the distance from v to an interval; NaN is infinitely far.
func outside(v, lower, upper float64) float64 {
	if math.IsNaN(v) || math.IsInf(v, 0) {
		return math.Inf(1)
	}
	return max(lower-v, v-upper, 0)
}

// sensitivity returns how much slope·x can change when each x[j] moves by scale[j].
func sensitivity(slope, scale []float64) float64 {
	sum := 0.0
	for j, a := range slope {
		sum += math.Abs(a) * scale[j]
	}
	return sum
}

func unbounded(n int) (lower, upper []float64) {
	return filled(n, math.Inf(-1)), filled(n, math.Inf(1))
}

func around(center, radii []float64) (lower, upper []float64) {
	n := len(center)
	return floats.SubTo(make([]float64, n), center, radii), floats.AddTo(make([]float64, n), center, radii)
}

func validateIntervals(name string, lower, upper []float64, n int) error {
	if len(lower) != n || len(upper) != n {
		return fmt.Errorf("%s has %d lower and %d upper sides, but needs %d of each", name, len(lower), len(upper), n)
	}
	for i := range lower {
		if err := validateInterval("a side of "+name, lower[i], upper[i]); err != nil {
			return err
		}
	}
	return nil
}

package sdk

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"sync"

	"gonum.org/v1/gonum/floats"

	"github.com/dcl-project/dcl/internal/simd"
)

// KernelShape names a correlation k(r) that falls from 1 with the distance r.
type KernelShape string

// The shapes of kernel.
const (
	// Matern52 is (1 + √5·r + 5r²/3)·exp(−√5·r).
	Matern52 KernelShape = "matern52"
	// Gaussian is exp(−r²/2).
	Gaussian KernelShape = "gaussian"
	// Matern12 is exp(−r).
	Matern12 KernelShape = "matern12"
	// Matern32 is (1 + √3·r)·exp(−√3·r).
	Matern32 KernelShape = "matern32"
	// Rational is the rational quadratic (1 + r²/2α)^−α, where α is [Basis.Alpha].
	Rational KernelShape = "rational"
)

var kernelShapes = []KernelShape{Gaussian, Matern12, Matern32, Matern52, Rational}

// A Basis is a list of kernels. With z = Metric·(x − Origin), kernel i has the
// value k(‖z − Centers[i]‖). A length scale per input is a diagonal Metric.
type Basis struct {
	Shape   KernelShape
	Origin  []float64
	Metric  Matrix
	Centers Matrix
	// Alpha is positive for the shape [Rational], and otherwise zero.
	Alpha float64
}

// Kernel is the expansion Bias + Σ Weights[i]·kᵢ(x).
type Kernel struct {
	Basis   Basis
	Bias    float64
	Weights []float64
}

// KernelSpread is the posterior standard deviation of a Gaussian process:
// Amplitude·sqrt(1 − ‖L⁻¹k(x)‖²), where L·Lᵀ is the correlation matrix of the
// centres with the noise added.
type KernelSpread struct {
	Basis     Basis
	Amplitude float64
	// Cholesky holds the lower triangle of L row by row: 1, 2, 3, … values.
	Cholesky []float64
}

// varianceFloor keeps the square root in a spread differentiable.
const varianceFloor = 1e-12

// A kernelScratch holds a basis's kernels at one point: the mapped point z, and
// each kernel's value and its slope by the squared distance.
type kernelScratch struct {
	z, values, slopes, shifted []float64
	used                       []int
}

var kernelScratches = sync.Pool{New: func() any { return new(kernelScratch) }}

func (s *kernelScratch) release() { kernelScratches.Put(s) }

func resized(v []float64, n int) []float64 { return slices.Grow(v[:0], n)[:n] }

// at evaluates the kernels at x.
func (b *Basis) at(x []float64) *kernelScratch {
	s := kernelScratches.Get().(*kernelScratch)
	s.z, s.values, s.slopes = resized(s.z, b.Metric.Rows), resized(s.values, b.Centers.Rows), resized(s.slopes, b.Centers.Rows)
	s.shifted, s.used = floats.SubTo(resized(s.shifted, len(x)), x, b.Origin), s.used[:0]
	for j, v := range s.shifted {
		if v != 0 {
			s.used = append(s.used, j)
		}
	}
	const sparse = 8 // With so many columns for each that is not zero, as with categories, picking is quicker.
	if sparse*len(s.used) > len(x) {
		simd.Products(s.z, b.Metric.Data, s.shifted)
	} else {
		for a := range s.z {
			row, sum := b.Metric.Row(a), 0.0
			for _, j := range s.used {
				sum += row[j] * s.shifted[j]
			}
			s.z[a] = sum
		}
	}
	simd.Distances(s.values, b.Centers.Data, s.z)
	switch b.Shape {
	case Matern52:
		simd.Matern.Apply(s.values, s.slopes)
	case Gaussian:
		simd.Gaussian.Apply(s.values, s.slopes)
	default:
		for i, r2 := range s.values {
			s.values[i], s.slopes[i] = b.rarerShape(r2)
		}
	}
	return s
}

// rarerShape returns k and dk/d(r²) at the squared distance r2.
func (b *Basis) rarerShape(r2 float64) (k, slope float64) {
	switch b.Shape {
	case Matern12:
		if r2 == 0 { // The peak is a kink, and 0 is one of its subgradients.
			return 1, 0
		}
		r := math.Sqrt(r2)
		k = math.Exp(-r)
		return k, -k / (2 * r)
	case Matern32:
		t := math.Sqrt(3 * r2)
		e := math.Exp(-t)
		return (1 + t) * e, -1.5 * e
	}
	u := r2 / (2 * b.Alpha)
	k = math.Exp(-b.Alpha * math.Log1p(u))
	return k, -k / (2 * (1 + u))
}

// chain overwrites grad with the gradient of factor·Σ weights[i]·kᵢ(x). It uses the scratch up.
func (b *Basis) chain(grad []float64, s *kernelScratch, factor float64, weights []float64) {
	total := 0.0
	for i, w := range weights {
		s.slopes[i] *= -2 * factor * w
		total -= s.slopes[i]
	}
	floats.Scale(total, s.z)
	simd.AddRows(s.z, b.Centers.Data, s.slopes)
	clear(grad)
	simd.AddRows(grad, b.Metric.Data, s.z)
}

func (b *Basis) exprs() []*Expr {
	z := make([]*Expr, b.Metric.Rows)
	for a := range z {
		var terms []*Expr
		for j, m := range b.Metric.Row(a) {
			if m != 0 {
				terms = append(terms, Mul(Const(m), Sub(Var(j), Const(b.Origin[j]))))
			}
		}
		z[a] = Add(terms...)
	}
	kernels := make([]*Expr, b.Centers.Rows)
	for i := range kernels {
		squares := make([]*Expr, len(z))
		for a, c := range b.Centers.Row(i) {
			squares[a] = Pow(Sub(z[a], Const(c)), Const(2))
		}
		kernels[i] = b.exprAt(Add(squares...))
	}
	return kernels
}

func (b *Basis) exprAt(r2 *Expr) *Expr {
	decay := func(t *Expr) *Expr { return Exp(Mul(Const(-1), t)) }
	switch b.Shape {
	case Gaussian:
		return Exp(Mul(Const(-0.5), r2))
	case Matern12:
		return decay(Sqrt(r2))
	case Matern32:
		t := Sqrt(Mul(Const(3), r2))
		return Mul(Add(Const(1), t), decay(t))
	case Rational:
		return Pow(Add(Const(1), Div(r2, Const(2*b.Alpha))), Const(-b.Alpha))
	}
	t := Sqrt(Mul(Const(5), r2))
	return Mul(Add(Const(1), t, Mul(Const(5.0/3), r2)), decay(t))
}

func (b *Basis) size() int { return len(b.Metric.Data) + len(b.Centers.Data) }

func (b *Basis) validate(inputs int) error {
	switch {
	case !slices.Contains(kernelShapes, b.Shape):
		return fmt.Errorf("the kernel's shape is %q, but must be one of %q", b.Shape, kernelShapes)
	case b.Shape == Rational && !(b.Alpha > 0 && b.Alpha < math.Inf(1)):
		return fmt.Errorf("the rational kernel's alpha is %v, but must be positive and finite", b.Alpha)
	case b.Shape != Rational && b.Alpha != 0:
		return fmt.Errorf("the kernel's alpha is %v, but only the shape %q has one", b.Alpha, Rational)
	}
	return cmp.Or(
		validateSize("the kernel", b.size()),
		validateVector("the kernel's origin", b.Origin, inputs),
		b.Metric.validate("the kernel's metric", inputs),
		b.Centers.validate("the kernel's matrix of centres", b.Metric.Rows))
}

func (*Kernel) isFunction() {}

// Eval implements [Function].
func (f *Kernel) Eval(x []float64) float64 {
	s := f.Basis.at(x)
	defer s.release()
	return f.Bias + floats.Dot(f.Weights, s.values)
}

// Gradient implements [Smooth].
func (f *Kernel) Gradient(x, grad []float64) float64 {
	s := f.Basis.at(x)
	defer s.release()
	f.Basis.chain(grad, s, 1, f.Weights)
	return f.Bias + floats.Dot(f.Weights, s.values)
}

// Expr implements [Smooth].
func (f *Kernel) Expr() *Expr {
	terms := []*Expr{Const(f.Bias)}
	for i, k := range f.Basis.exprs() {
		terms = append(terms, Mul(Const(f.Weights[i]), k))
	}
	return Add(terms...)
}

// Validate implements [Function].
func (f *Kernel) Validate(inputs int) error {
	return cmp.Or(f.Basis.validate(inputs),
		validateFinite("the kernel's bias", f.Bias),
		validateVector("the kernel's list of weights", f.Weights, f.Basis.Centers.Rows))
}

func (*KernelSpread) isFunction() {}

func (f *KernelSpread) row(i int) []float64 { return f.Cholesky[i*(i+1)/2:][:i+1] }

// variance overwrites k with L⁻¹k and returns 1 − ‖L⁻¹k‖².
func (f *KernelSpread) variance(k []float64) float64 {
	simd.Solve(f.Cholesky, k)
	return max(1-floats.Dot(k, k), varianceFloor)
}

// Eval implements [Function].
func (f *KernelSpread) Eval(x []float64) float64 {
	s := f.Basis.at(x)
	defer s.release()
	return f.Amplitude * math.Sqrt(f.variance(s.values))
}

// Gradient implements [Smooth].
func (f *KernelSpread) Gradient(x, grad []float64) float64 {
	s := f.Basis.at(x)
	defer s.release()
	variance := f.variance(s.values)
	root := math.Sqrt(variance)
	if variance == varianceFloor {
		clear(grad)
		return f.Amplitude * root
	}
	simd.SolveTransposed(f.Cholesky, s.values)
	f.Basis.chain(grad, s, -f.Amplitude/root, s.values)
	return f.Amplitude * root
}

// Expr implements [Smooth].
func (f *KernelSpread) Expr() *Expr {
	v := f.Basis.exprs()
	squares := make([]*Expr, len(v))
	for i := range v {
		row := f.row(i)
		terms := []*Expr{v[i]}
		for j, l := range row[:i] {
			terms = append(terms, Mul(Const(-l), v[j]))
		}
		v[i] = Div(Add(terms...), Const(row[i]))
		squares[i] = Pow(v[i], Const(2))
	}
	return Mul(Const(f.Amplitude), Sqrt(Max(Sub(Const(1), Add(squares...)), Const(varianceFloor))))
}

// Validate implements [Function].
func (f *KernelSpread) Validate(inputs int) error {
	n := f.Basis.Centers.Rows
	err := cmp.Or(f.Basis.validate(inputs),
		validateSize("the kernel's spread", len(f.Cholesky)),
		validateFinite("the spread's amplitude", f.Amplitude),
		validateVector("the Cholesky factor", f.Cholesky, n*(n+1)/2))
	if err != nil {
		return err
	}
	for i := range n {
		if f.row(i)[i] <= 0 {
			return fmt.Errorf("the Cholesky factor's diagonal is %v in row %d, but must be positive", f.row(i)[i], i)
		}
	}
	return nil
}

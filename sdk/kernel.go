package sdk

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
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

// at returns k and dk/d(r²) at the squared distance r2.
func (b *Basis) at(r2 float64) (k, slope float64) {
	switch b.Shape {
	case Gaussian:
		k = math.Exp(-r2 / 2)
		return k, -k / 2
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
	case Rational:
		u := r2 / (2 * b.Alpha)
		k = math.Exp(-b.Alpha * math.Log1p(u))
		return k, -k / (2 * (1 + u))
	}
	t := math.Sqrt(5 * r2)
	e := math.Exp(-t)
	return (1 + t + t*t/3) * e, -5.0 / 6 * (1 + t) * e
}

// values returns the mapped point, and each kernel's value and slope there.
func (b *Basis) values(x []float64) (z, k, slope []float64) {
	shifted := floats.SubTo(make([]float64, len(x)), x, b.Origin)
	z = make([]float64, b.Metric.Rows)
	for a := range z {
		z[a] = floats.Dot(b.Metric.Row(a), shifted)
	}
	both := make([]float64, 2*b.Centers.Rows)
	k, slope = both[:b.Centers.Rows], both[b.Centers.Rows:]
	for i := range k {
		r2 := 0.0
		for a, c := range b.Centers.Row(i) {
			r2 += (z[a] - c) * (z[a] - c)
		}
		k[i], slope[i] = b.at(r2)
	}
	return z, k, slope
}

// chain overwrites grad with the gradient of Σ weights[i]·kᵢ(x).
func (b *Basis) chain(grad, z, slope, weights []float64) {
	dz := make([]float64, len(z))
	for i, w := range weights {
		factor := 2 * w * slope[i]
		for a, c := range b.Centers.Row(i) {
			dz[a] += factor * (z[a] - c)
		}
	}
	clear(grad)
	for a, d := range dz {
		floats.AddScaled(grad, d, b.Metric.Row(a))
	}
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
	_, k, _ := f.Basis.values(x)
	return f.Bias + floats.Dot(f.Weights, k)
}

// Gradient implements [Smooth].
func (f *Kernel) Gradient(x, grad []float64) float64 {
	z, k, slope := f.Basis.values(x)
	f.Basis.chain(grad, z, slope, f.Weights)
	return f.Bias + floats.Dot(f.Weights, k)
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
	for i := range k {
		row := f.row(i)
		k[i] = (k[i] - floats.Dot(row[:i], k[:i])) / row[i]
	}
	return max(1-floats.Dot(k, k), varianceFloor)
}

// Eval implements [Function].
func (f *KernelSpread) Eval(x []float64) float64 {
	_, k, _ := f.Basis.values(x)
	return f.Amplitude * math.Sqrt(f.variance(k))
}

// Gradient implements [Smooth].
func (f *KernelSpread) Gradient(x, grad []float64) float64 {
	z, v, slope := f.Basis.values(x)
	variance := f.variance(v)
	root := math.Sqrt(variance)
	if variance == varianceFloor {
		clear(grad)
		return f.Amplitude * root
	}
	for i := len(v) - 1; i >= 0; i-- { // v ← L⁻ᵀv
		row := f.row(i)
		v[i] /= row[i]
		floats.AddScaled(v[:i], -v[i], row[:i])
	}
	f.Basis.chain(grad, z, slope, v)
	floats.Scale(-f.Amplitude/root, grad)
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

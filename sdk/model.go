package sdk

import (
	"cmp"
	"errors"
	"fmt"
	"math"
)

// MaxModelSize is the most numbers that a function or a set may hold.
const MaxModelSize = 20_000_000

// A Model is a fitted surrogate of one outcome.
type Model struct {
	// Degree is the degree that the learner fitted it at.
	Degree int
	// Mean predicts the outcome.
	Mean Function
	// Spread, if not nil, is the standard deviation of Mean's error against
	// the noise-free outcome. The host uses it for margins and audits.
	Spread Function
	// Noise is the standard deviation of a measurement around the noise-free
	// outcome. It is read only beside a Spread.
	Noise float64
	// Nested lets one model stand for every degree from the least asked for up
	// to its own, which spares a learner of trees a copy for each depth. Mean is
	// then an [*Ensemble] without slopes whose splits have values too, and at
	// degree d the nodes at depth d count as leaves. There is no Spread.
	Nested bool
	// Probit reports that Mean and Spread are on the probit scale: the
	// probability of a pass is Φ(Mean). It is allowed only in reply to a Binary
	// request with Evidence, and not with Nested.
	Probit bool
	// SpreadAbove, if not nil, makes the interval lopsided. It takes the place of
	// Spread above the mean, and Spread then holds only below it. For a model of
	// quantiles, each is the distance to a quantile over that of a standard normal.
	SpreadAbove Function
	// Copy is not nil if Mean only approximates a model that cannot travel.
	Copy *Copy
}

// A Copy says how a model's mean compares with the original that it was fitted to.
type Copy struct {
	// Error is the root mean square of their difference, at points among the rows
	// that the copy was not fitted to.
	Error float64
	// Values holds the original's value at each of [FitRequest.Probes], on the scale of the mean.
	Values []float64
}

// A Function maps inputs, in the user's units, to a number. Its forms are
// [*Polynomial], [*Ensemble], [*Network], [*Kernel], [*KernelSpread] and
// [*Expr], each of which carries its own scaling, and [*Composite], which combines them.
type Function interface {
	// Eval returns the function's value at x.
	Eval(x []float64) float64
	// Validate reports the first reason why the function cannot be evaluated
	// on the given number of inputs, or is larger than [MaxModelSize].
	Validate(inputs int) error
	isFunction()
}

// Smooth is a function with a gradient almost everywhere, which solvers treat
// as a nonlinear row. That is every form but [*Ensemble], [*Network] and
// [*Composite]; for the last, see [AsSmooth].
type Smooth interface {
	Function
	// Gradient returns the value at x and overwrites grad, which is as long as x.
	Gradient(x, grad []float64) float64
	// Expr returns the same function as an expression.
	Expr() *Expr
}

// Validate reports the first reason why the model cannot be evaluated on the
// given number of inputs.
func (m Model) Validate(inputs int) error {
	if m.Mean == nil {
		return errors.New("the model has no mean")
	}
	if err := m.Mean.Validate(inputs); err != nil {
		return err
	}
	if m.Nested {
		if err := m.validateNested(); err != nil {
			return err
		}
	}
	if m.Spread != nil {
		if err := m.Spread.Validate(inputs); err != nil {
			return fmt.Errorf("spread: %w", err)
		}
	}
	if m.SpreadAbove != nil {
		if m.Spread == nil {
			return errors.New("the model has a spread above its mean, but none below")
		}
		if err := m.SpreadAbove.Validate(inputs); err != nil {
			return fmt.Errorf("spread above: %w", err)
		}
	}
	if m.Copy != nil && !(m.Copy.Error >= 0 && m.Copy.Error < math.Inf(1)) {
		return fmt.Errorf("the error of the model's copy is %v, but must be finite and not negative", m.Copy.Error)
	}
	if m.Noise < 0 {
		return fmt.Errorf("the model's noise is %v, but cannot be negative", m.Noise)
	}
	return validateFinite("the model's noise", m.Noise)
}

// Scaling maps an input x to (x − Center) / Scale. Its zero value changes nothing.
type Scaling struct {
	Center, Scale []float64
}

// Apply returns the scaled copy of x.
func (s Scaling) Apply(x []float64) []float64 {
	z := make([]float64, len(x))
	for j, v := range x {
		center, scale := s.At(j)
		z[j] = (v - center) / scale
	}
	return z
}

// At returns the centre and the scale of input j.
func (s *Scaling) At(j int) (center, scale float64) {
	if len(s.Scale) == 0 {
		return 0, 1
	}
	return s.Center[j], s.Scale[j]
}

func (s Scaling) expr(j int) *Expr {
	center, scale := s.At(j)
	return Div(Sub(Var(j), Const(center)), Const(scale))
}

func (s Scaling) validate(inputs int) error {
	if len(s.Center) == 0 && len(s.Scale) == 0 {
		return nil
	}
	for j, scale := range s.Scale {
		if scale <= 0 {
			return fmt.Errorf("the scale of input %d is %v, but must be positive", j, scale)
		}
	}
	return cmp.Or(validateVector("the scaling's centre", s.Center, inputs), validateVector("the scale", s.Scale, inputs))
}

func validateSize(name string, size int) error {
	if size > MaxModelSize {
		return fmt.Errorf("%s holds %d numbers; the limit on model size is %d", name, size, MaxModelSize)
	}
	return nil
}

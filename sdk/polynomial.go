package sdk

import (
	"cmp"
	"fmt"
	"slices"
)

// Polynomial is a sum of terms in the scaled inputs.
type Polynomial struct {
	Scaling Scaling
	Terms   []Term
}

// A Term is Coefficient times the product of the scaled inputs in Factors.
// A power repeats its input: 3·z₀²·z₂ has the factors 0, 0, 2.
type Term struct {
	Coefficient float64
	Factors     []int
}

func (*Polynomial) isFunction() {}

// Eval implements [Function].
func (p *Polynomial) Eval(x []float64) float64 {
	z := p.Scaling.Apply(x)
	sum := 0.0
	for _, term := range p.Terms {
		product := term.Coefficient
		for _, j := range term.Factors {
			product *= z[j]
		}
		sum += product
	}
	return sum
}

// Gradient implements [Smooth].
func (p *Polynomial) Gradient(x, grad []float64) float64 {
	z := p.Scaling.Apply(x)
	clear(grad)
	sum := 0.0
	var before []float64 // before[k] is the product of all that precedes factor k
	for _, term := range p.Terms {
		before = before[:0]
		product := term.Coefficient
		for _, j := range term.Factors {
			before = append(before, product)
			product *= z[j]
		}
		sum += product
		after := 1.0
		for k, j := range slices.Backward(term.Factors) {
			grad[j] += before[k] * after
			after *= z[j]
		}
	}
	for j := range grad {
		_, scale := p.Scaling.At(j)
		grad[j] /= scale
	}
	return sum
}

// Expr implements [Smooth].
func (p *Polynomial) Expr() *Expr {
	scaled := map[int]*Expr{}
	terms := make([]*Expr, len(p.Terms))
	for i, term := range p.Terms {
		terms[i] = Const(term.Coefficient)
		for _, j := range term.Factors {
			if scaled[j] == nil {
				scaled[j] = p.Scaling.expr(j)
			}
			terms[i] = Mul(terms[i], scaled[j])
		}
	}
	return Add(terms...)
}

// Validate implements [Function].
func (p *Polynomial) Validate(inputs int) error {
	for i, term := range p.Terms {
		if err := validateFinite("a coefficient of the polynomial", term.Coefficient); err != nil {
			return err
		}
		for _, j := range term.Factors {
			if j < 0 || j >= inputs {
				return fmt.Errorf("term %d of the polynomial uses input %d, but there are %d inputs", i, j, inputs)
			}
		}
	}
	return cmp.Or(validateSize("the polynomial", sizeOf(p)), p.Scaling.validate(inputs))
}

package sdk

import (
	"errors"
	"fmt"

	"gonum.org/v1/gonum/floats"
)

// Composite is Outer(Inner₁(x), …, Innerₖ(x)). Its parts may have any form, this one
// too, and [Var] as an inner function passes an input on. A formula plus trees is
//
//	&Composite{Inner: []Function{formula, trees}, Outer: Add(Var(0), Var(1))}
type Composite struct {
	Inner []Function
	// Outer has one input for each inner function.
	Outer Function
}

// maxCompositeDepth is how many composites may lie inside each other. Each is two
// messages deep, and protobuf libraries commonly stop at 100.
const maxCompositeDepth = 32

var errTooDeep = fmt.Errorf("more than %d composites lie inside each other; combine their parts in one outer expression", maxCompositeDepth)

func (*Composite) isFunction() {}

// Eval implements [Function].
func (c *Composite) Eval(x []float64) float64 {
	values := make([]float64, len(c.Inner))
	for k, f := range c.Inner {
		values[k] = f.Eval(x)
	}
	return c.Outer.Eval(values)
}

// Validate implements [Function]. The limit on size is for all parts together.
func (c *Composite) Validate(inputs int) error {
	size := 0
	return validatePart(c, inputs, 0, &size)
}

// validatePart adds to size as it goes. So it ends soon even if parts are shared so
// often that writing them out would not.
func validatePart(f Function, inputs, depth int, size *int) error {
	const numbersPerPart = 16 // About the memory that an empty part takes.
	c, isComposite := f.(*Composite)
	switch {
	case f == nil || isComposite && c == nil:
		return errors.New("it is missing")
	case !isComposite:
		if err := f.Validate(inputs); err != nil {
			return err
		}
	case depth == maxCompositeDepth:
		return errTooDeep
	}
	*size += numbersPerPart + sizeOf(f)
	if err := validateSize("the composite", *size); err != nil || !isComposite {
		return err
	}
	for k, inner := range c.Inner {
		if err := validatePart(inner, inputs, depth+1, size); err != nil {
			return locate(fmt.Sprint("inner function ", k), err)
		}
	}
	return locate("the outer function", validatePart(c.Outer, len(c.Inner), depth+1, size))
}

func locate(part string, err error) error {
	if err == nil || errors.Is(err, errTooDeep) {
		return err
	}
	return fmt.Errorf("%s of the composite: %w", part, err)
}

// sizeOf counts the numbers that a function holds itself, as [MaxModelSize] does.
func sizeOf(f Function) (size int) {
	const numbersPerNode = 5 // The fields of a TreeNode, apart from its slope.
	switch f := f.(type) {
	case *Polynomial:
		for _, term := range f.Terms {
			size += 1 + len(term.Factors)
		}
	case *Ensemble:
		for _, tree := range f.Trees {
			for k := range tree {
				size += numbersPerNode + len(tree[k].Slope)
			}
		}
	case *Network:
		for _, layer := range f.Layers {
			size += len(layer.Weights.Data) + len(layer.Bias)
		}
	case *Kernel:
		size = f.Basis.size()
	case *KernelSpread:
		size = f.Basis.size() + len(f.Cholesky)
	case *Expr:
		for _, node := range f.Nodes() {
			size += 1 + len(node.Args)
		}
	}
	return size
}

// AsSmooth returns a valid function as a [Smooth] one, if it is of such a form or is a
// composite whose parts all are.
func AsSmooth(f Function) (Smooth, bool) {
	c, ok := f.(*Composite)
	if !ok {
		smooth, ok := f.(Smooth)
		return smooth, ok
	}
	chain := &smoothComposite{Composite: c, inner: make([]Smooth, len(c.Inner))}
	for k, inner := range c.Inner {
		if chain.inner[k], ok = AsSmooth(inner); !ok {
			return nil, false
		}
	}
	if chain.outer, ok = AsSmooth(c.Outer); !ok {
		return nil, false
	}
	return chain, true
}

type smoothComposite struct {
	*Composite
	inner []Smooth
	outer Smooth
}

// Gradient implements [Smooth], by the chain rule.
func (c *smoothComposite) Gradient(x, grad []float64) float64 {
	values, weights, jacobian := make([]float64, len(c.inner)), make([]float64, len(c.inner)), NewMatrix(len(c.inner), len(x))
	for k, f := range c.inner {
		values[k] = f.Gradient(x, jacobian.Row(k))
	}
	value := c.outer.Gradient(values, weights)
	clear(grad)
	for k, weight := range weights {
		if weight != 0 { // A part that has no effect may have no gradient.
			floats.AddScaled(grad, weight, jacobian.Row(k))
		}
	}
	return value
}

// Expr implements [Smooth].
func (c *smoothComposite) Expr() *Expr {
	inner := each(c.inner, Smooth.Expr)
	return c.outer.Expr().Substitute(func(k int) *Expr { return inner[k] })
}

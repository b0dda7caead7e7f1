package sdk

import (
	"cmp"
	"slices"

	"github.com/dcl-project/dcl/sdk/internal/packed"
	"github.com/dcl-project/dcl/sdk/internal/pb"
)

func encodeModel(m Model) *pb.Model {
	message := &pb.Model{
		Degree: encodeInt(m.Degree), Mean: encodeFunction(m.Mean), Spread: encodeFunction(m.Spread), Noise: m.Noise,
		Nested: m.Nested, Probit: m.Probit, SpreadAbove: encodeFunction(m.SpreadAbove),
	}
	if m.Copy != nil {
		message.Copy = &pb.Copy{Error: m.Copy.Error, Values: packed.Bytes(m.Copy.Values)}
	}
	return message
}

func (d *decoder) model(m *pb.Model) Model {
	model := Model{
		Degree: int(m.GetDegree()), Mean: d.function(m.GetMean()), Spread: d.function(m.GetSpread()), Noise: m.GetNoise(),
		Nested: m.GetNested(), Probit: m.GetProbit(), SpreadAbove: d.function(m.GetSpreadAbove()),
	}
	if c := m.GetCopy(); c != nil {
		model.Copy = &Copy{Error: c.GetError(), Values: d.floats(c.GetValues())}
	}
	return model
}

func encodeFunction(f Function) *pb.Function {
	switch f := f.(type) {
	case *Polynomial:
		return &pb.Function{Form: &pb.Function_Polynomial{Polynomial: encodePolynomial(f)}}
	case *Ensemble:
		return &pb.Function{Form: &pb.Function_Ensemble{Ensemble: &pb.Ensemble{
			Bias: f.Bias, Trees: each(f.Trees, encodeTree), Scaling: encodeScaling(f.Scaling),
		}}}
	case *Network:
		layers := each(f.Layers, func(l Layer) *pb.Layer {
			return &pb.Layer{Weights: encodeMatrix(l.Weights), Bias: packed.Bytes(l.Bias)}
		})
		return &pb.Function{Form: &pb.Function_Network{Network: &pb.Network{Scaling: encodeScaling(f.Scaling), Layers: layers}}}
	case *Kernel:
		return &pb.Function{Form: &pb.Function_Kernel{Kernel: &pb.Kernel{
			Basis: encodeBasis(f.Basis), Bias: f.Bias, Weights: packed.Bytes(f.Weights),
		}}}
	case *KernelSpread:
		return &pb.Function{Form: &pb.Function_KernelSpread{KernelSpread: &pb.KernelSpread{
			Basis: encodeBasis(f.Basis), Amplitude: f.Amplitude, Cholesky: packed.Bytes(f.Cholesky),
		}}}
	case *Expr:
		return &pb.Function{Form: &pb.Function_Expr{Expr: encodeExpr(f)}}
	case *smoothComposite:
		return encodeFunction(f.Composite)
	case *Composite:
		return &pb.Function{Form: &pb.Function_Composite{Composite: &pb.Composite{
			Inner: each(f.Inner, encodePart), Outer: encodeFunction(f.Outer),
		}}}
	}
	return nil
}

// encodePart gives a missing function a message without a form, since a list cannot hold nil.
func encodePart(f Function) *pb.Function { return cmp.Or(encodeFunction(f), &pb.Function{}) }

func (d *decoder) function(m *pb.Function) Function {
	if m == nil {
		return nil
	}
	switch form := m.GetForm().(type) {
	case *pb.Function_Polynomial:
		return d.polynomial(form.Polynomial)
	case *pb.Function_Ensemble:
		f := form.Ensemble
		return &Ensemble{Bias: f.GetBias(), Trees: each(f.GetTrees(), d.tree), Scaling: d.scaling(f.GetScaling())}
	case *pb.Function_Network:
		layers := each(form.Network.GetLayers(), func(l *pb.Layer) Layer {
			return Layer{Weights: d.matrix(l.GetWeights()), Bias: d.floats(l.GetBias())}
		})
		return &Network{Scaling: d.scaling(form.Network.GetScaling()), Layers: layers}
	case *pb.Function_Kernel:
		f := form.Kernel
		return &Kernel{Basis: d.basis(f.GetBasis()), Bias: f.GetBias(), Weights: d.floats(f.GetWeights())}
	case *pb.Function_KernelSpread:
		f := form.KernelSpread
		return &KernelSpread{Basis: d.basis(f.GetBasis()), Amplitude: f.GetAmplitude(), Cholesky: d.floats(f.GetCholesky())}
	case *pb.Function_Expr:
		return d.expr(form.Expr)
	case *pb.Function_Composite:
		return d.composite(form.Composite)
	}
	d.fail("a function has no form that this version knows")
	return nil
}

func (d *decoder) composite(m *pb.Composite) *Composite {
	if d.composites == maxCompositeDepth {
		d.fail("%w", errTooDeep)
		return nil
	}
	d.composites++
	defer func() { d.composites-- }()
	return &Composite{Inner: each(m.GetInner(), d.function), Outer: d.function(m.GetOuter())}
}

func encodeScaling(s Scaling) *pb.Scaling {
	if len(s.Center) == 0 && len(s.Scale) == 0 {
		return nil
	}
	return &pb.Scaling{Center: packed.Bytes(s.Center), Scale: packed.Bytes(s.Scale)}
}

func (d *decoder) scaling(m *pb.Scaling) Scaling {
	return Scaling{Center: d.floats(m.GetCenter()), Scale: d.floats(m.GetScale())}
}

func encodeBasis(b Basis) *pb.Basis {
	return &pb.Basis{
		Shape: string(b.Shape), Origin: packed.Bytes(b.Origin), Metric: encodeMatrix(b.Metric), Centers: encodeMatrix(b.Centers), Alpha: b.Alpha,
	}
}

func (d *decoder) basis(m *pb.Basis) Basis {
	return Basis{
		Shape: KernelShape(m.GetShape()), Alpha: m.GetAlpha(),
		Origin: d.floats(m.GetOrigin()), Metric: d.matrix(m.GetMetric()), Centers: d.matrix(m.GetCenters()),
	}
}

func encodePolynomial(p *Polynomial) *pb.Polynomial {
	m := &pb.Polynomial{Scaling: encodeScaling(p.Scaling), Sizes: make([]int32, len(p.Terms))}
	coefficients := make([]float64, len(p.Terms))
	for i, term := range p.Terms {
		coefficients[i], m.Sizes[i] = term.Coefficient, encodeInt(len(term.Factors))
		m.Factors = appendInts(m.Factors, term.Factors)
	}
	m.Coefficients = packed.Bytes(coefficients)
	return m
}

func (d *decoder) polynomial(m *pb.Polynomial) *Polynomial {
	coefficients := d.floats(m.GetCoefficients())
	if !d.parallel("a polynomial's terms", len(coefficients), len(m.GetSizes())) {
		return nil
	}
	p := &Polynomial{Scaling: d.scaling(m.GetScaling()), Terms: make([]Term, len(coefficients))}
	for i, factors := range split(d, "a polynomial's factors", decodeInts(m.GetFactors()), m.GetSizes()) {
		p.Terms[i] = Term{Coefficient: coefficients[i], Factors: factors}
	}
	return p
}

func encodeTree(t Tree) *pb.Tree {
	n := len(t)
	ints, floats := make([]int32, 3*n), make([]float64, 2*n)
	m := &pb.Tree{Input: ints[:n], Left: ints[n : 2*n], Right: ints[2*n:]}
	threshold, value := floats[:n], floats[n:]
	var slopes []float64
	for i := range t {
		node := &t[i]
		m.Input[i], m.Left[i], m.Right[i] = encodeInt(node.Input), encodeInt(node.Left), encodeInt(node.Right)
		threshold[i], value[i] = node.Threshold, node.Value
		if len(node.Slope) > 0 {
			if m.SlopeSizes == nil {
				m.SlopeSizes = make([]int32, n)
			}
			m.SlopeSizes[i], slopes = encodeInt(len(node.Slope)), append(slopes, node.Slope...)
		}
	}
	m.Threshold, m.Value, m.Slopes = packed.Bytes(threshold), packed.Bytes(value), packed.Bytes(slopes)
	return m
}

func (d *decoder) tree(m *pb.Tree) Tree {
	threshold, value := d.floats(m.GetThreshold()), d.floats(m.GetValue())
	input, left, right := m.GetInput(), m.GetLeft(), m.GetRight()
	slopes := split(d, "a tree's slopes", d.floats(m.GetSlopes()), m.GetSlopeSizes())
	if len(slopes) > 0 {
		d.parallel("a tree's values and slopes", len(value), len(slopes))
	}
	if !d.parallel("a tree", len(input), len(threshold), len(left), len(right), len(value)) {
		return nil
	}
	t := make(Tree, len(value))
	for i := range t {
		node := &t[i]
		node.Input, node.Left, node.Right = int(input[i]), int(left[i]), int(right[i])
		node.Threshold, node.Value = threshold[i], value[i]
	}
	for i, slope := range slopes {
		t[i].Slope = slope
	}
	return t
}

// wireOps lists the operations by their number in the protocol.
var wireOps = []Op{
	pb.Op_OP_CONST: OpConst, pb.Op_OP_VAR: OpVar, pb.Op_OP_ADD: OpAdd, pb.Op_OP_MUL: OpMul, pb.Op_OP_DIV: OpDiv,
	pb.Op_OP_POW: OpPow, pb.Op_OP_MIN: OpMin, pb.Op_OP_MAX: OpMax, pb.Op_OP_EXP: OpExp, pb.Op_OP_LOG: OpLog,
	pb.Op_OP_SQRT: OpSqrt, pb.Op_OP_ABS: OpAbs, pb.Op_OP_SIN: OpSin, pb.Op_OP_COS: OpCos, pb.Op_OP_TANH: OpTanh,
}

func encodeExpr(e *Expr) *pb.Expr {
	if e == nil {
		return nil
	}
	nodes := e.Nodes()
	m := &pb.Expr{Ops: make([]pb.Op, len(nodes)), Sizes: make([]int32, len(nodes)), Args: make([]int32, 0, 2*len(nodes))}
	constants := make([]float64, 0, len(nodes)/2)
	for i := range nodes {
		node := &nodes[i]
		m.Ops[i], m.Sizes[i] = pb.Op(slices.Index(wireOps, node.Op)), encodeInt(len(node.Args))
		m.Args = appendInts(m.Args, node.Args)
		switch node.Op {
		case OpConst:
			constants = append(constants, node.Value)
		case OpVar:
			m.Variables = append(m.Variables, encodeInt(node.Index))
		}
	}
	m.Constants = packed.Bytes(constants)
	return m
}

func (d *decoder) expr(m *pb.Expr) *Expr {
	ops, constants, variables := m.GetOps(), d.floats(m.GetConstants()), m.GetVariables()
	// A step takes far more memory than its bytes, so the limit comes first.
	if err := validateSize("the expression", len(ops)+len(m.GetArgs())); err != nil {
		d.fail("%w", err)
	}
	if !d.parallel("an expression's steps", len(ops), len(m.GetSizes())) {
		return nil
	}
	nodes := make([]ExprNode, len(ops))
	for i, args := range split(d, "an expression's arguments", decodeInts(m.GetArgs()), m.GetSizes()) {
		switch op := ops[i]; {
		case op <= pb.Op_OP_UNSPECIFIED || int(op) >= len(wireOps):
			d.fail("step %d of an expression has the unknown operation %d", i, op)
			return nil
		case op == pb.Op_OP_CONST && len(constants) > 0:
			nodes[i].Value, constants = constants[0], constants[1:]
		case op == pb.Op_OP_VAR && len(variables) > 0:
			nodes[i].Index, variables = int(variables[0]), variables[1:]
		case op == pb.Op_OP_CONST || op == pb.Op_OP_VAR:
			d.fail("step %d of an expression has no constant or variable left for it", i)
		}
		nodes[i].Op, nodes[i].Args = wireOps[ops[i]], args
	}
	if len(constants)+len(variables) > 0 {
		d.fail("an expression has more constants or variables than steps that use them")
	}
	e, err := exprOf(nodes)
	if err != nil {
		d.fail("%w", err)
		return nil
	}
	return e
}

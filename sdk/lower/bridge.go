package lower

import (
	"slices"

	"github.com/dcl-project/dcl/sdk"
)

// A Task is a subproblem as one solver takes it, and the way back from its answer.
type Task struct {
	// Request has its Subproblem or its Program, and nothing else.
	Request sdk.SolveRequest

	variables int
	flat      *Lowered
}

// For prepares a valid subproblem for a solver. It is for hosts.
//
// A solver that is not structured gets the flat program. A structured one gets the
// subproblem, with each form that its [sdk.Info.Forms] lacks rewritten as forms of the
// first release. The new variables come last. Such a rewriting is called a bridge in
// Legat, Dowson, Dias Garcia and Lubin, "MathOptInterface: a data structure for
// mathematical optimization problems", INFORMS Journal on Computing 34, 2022.
//
// Those forms cannot say that trees or networks are parts of a composite. A structured
// solver without composites then gets the flat program, written as a subproblem.
func For(solver sdk.Info, s *sdk.Subproblem) (Task, error) {
	b := bridge{Subproblem: *s, accepted: solver.Forms}
	if !solver.Structured || blankOutline(s).hasFunction(b.cannotRewrite) {
		flat, err := Flatten(s)
		if err != nil {
			return Task{}, err
		}
		if solver.Structured {
			return Task{Request: sdk.SolveRequest{Subproblem: asSubproblem(flat.Program)}, flat: flat}, nil
		}
		return Task{Request: sdk.SolveRequest{Program: flat.Program}, flat: flat}, nil
	}
	b.Surrogates = slices.Clone(s.Surrogates)
	for i := range b.Surrogates {
		b.Surrogates[i].F = b.rewrite(b.Surrogates[i].F)
	}
	b.Variables, b.Constraints, b.Start = slices.Clone(s.Variables), slices.Clip(s.Constraints), slices.Clip(s.Start)
	if err := b.rewriteSets(s); err != nil {
		return Task{}, err
	}
	return Task{Request: sdk.SolveRequest{Subproblem: &b.Subproblem}, variables: len(s.Variables)}, nil
}

// Solution takes a checked reply to the request back to the terms of the subproblem.
func (t Task) Solution(reply sdk.Solution) sdk.Solution {
	switch {
	case len(reply.X) == 0:
		reply.X = nil
	case t.flat == nil:
		reply.X = reply.X[:t.variables:t.variables]
	default:
		p := t.flat.Program
		reply.X, reply.Objective = t.flat.Point(reply.X), t.flat.Unit*reply.Objective
		reply.Rows, reply.Columns = len(p.Rows)+len(p.Nonlinear), len(p.Columns)
	}
	return reply
}

// A bridge is a copy of a subproblem that is being rewritten.
type bridge struct {
	sdk.Subproblem
	accepted []sdk.Form
}

func (b *bridge) accepts(forms []sdk.Form) bool {
	return !slices.ContainsFunc(forms, func(form sdk.Form) bool { return !slices.Contains(b.accepted, form) })
}

// cannotRewrite reports a composite that the solver does not take, and that is no expression.
func (b *bridge) cannotRewrite(f sdk.Function) bool {
	return !b.accepts([]sdk.Form{sdk.FormComposite}) && inOnePiece(f) == nil
}

// rewrite returns a function in forms that the solver takes.
func (b *bridge) rewrite(f sdk.Function) sdk.Function {
	if b.accepts(sdk.FormsOf(f)) {
		return f
	}
	c, isComposite := f.(*sdk.Composite)
	if !isComposite || !b.accepts([]sdk.Form{sdk.FormComposite}) {
		smooth, _ := sdk.AsSmooth(f)
		return smooth.Expr()
	}
	rewritten := &sdk.Composite{Outer: b.rewrite(c.Outer)}
	for _, inner := range c.Inner {
		rewritten.Inner = append(rewritten.Inner, b.rewrite(inner))
	}
	return rewritten
}

// asSubproblem writes a program as a subproblem with the same objective.
func asSubproblem(p *sdk.Program) *sdk.Subproblem {
	s := &sdk.Subproblem{Variables: p.Columns, Start: p.Start}
	columns, costs := make([]*sdk.Expr, len(p.Columns)), sdk.Row{}
	for j, cost := range p.Cost {
		columns[j] = sdk.Var(j)
		extend(&costs, j, cost)
	}
	s.Objective = sdk.Add(sdk.Const(p.Offset), rowConstraint(costs, columns).Expr)
	for _, row := range p.Rows {
		s.Constraints = append(s.Constraints, rowConstraint(row, columns))
	}
	s.Constraints = append(s.Constraints, p.Nonlinear...)
	return s
}

// rowConstraint writes a row in terms of an expression for each column.
func rowConstraint(row sdk.Row, columns []*sdk.Expr) sdk.Constraint {
	terms := make([]*sdk.Expr, len(row.Columns))
	for k, j := range row.Columns {
		terms[k] = sdk.Mul(sdk.Const(row.Values[k]), columns[j])
	}
	return sdk.Constraint{Name: row.Name, Expr: sdk.Add(terms...), Lower: row.Lower, Upper: row.Upper}
}

// addVariable returns a new variable.
func (b *bridge) addVariable(v sdk.Variable) *sdk.Expr {
	if b.Variables = append(b.Variables, v); len(b.Start) > 0 {
		b.Start = append(b.Start, min(max(0, v.Lower), v.Upper))
	}
	return sdk.Var(len(b.Variables) - 1)
}

// rewriteSets lowers the sets that the solver does not take, as for a flat program,
// and reads the columns and rows back. So each set has one formulation.
func (b *bridge) rewriteSets(source *sdk.Subproblem) error {
	var rewritten []placed
	b.Sets = nil
	for i, set := range source.Sets {
		if forms, _ := sdk.Needs(set); b.accepts(forms) {
			b.Sets = append(b.Sets, set)
			continue
		}
		inner := place(i, set)
		if level, isLevel := inner.Set.(*sdk.Level); isLevel {
			b.Sets = append(b.Sets, &sdk.Level{Inputs: level.Inputs, F: b.rewrite(level.F), Lower: level.Lower, Upper: level.Upper})
		} else {
			rewritten = append(rewritten, inner)
		}
	}
	if len(rewritten) == 0 {
		return nil
	}
	o := &Outline{Program: &sdk.Program{}, source: &sdk.Subproblem{Variables: source.Variables, Sets: source.Sets}, sets: rewritten}
	if err := o.mapVariables(); err != nil {
		return err
	}
	if err := o.addSets(); err != nil {
		return err
	}
	for _, set := range rewritten { // The rows rely on the tightened bounds.
		for _, j := range set.variables {
			v, at := &b.Variables[j], o.mappings[j]
			v.Lower, v.Upper, v.Scale = at.lower, at.upper, at.unit
		}
	}
	b.readBack(o)
	return nil
}

// readBack adds an outline's own columns as variables, and its rows and norms as constraints.
func (b *bridge) readBack(o *Outline) {
	var columns []*sdk.Expr
	for j, at := range o.mappings {
		if at.column >= 0 {
			columns = append(columns, sdk.Div(sdk.Add(sdk.Var(j), sdk.Const(-at.shift)), sdk.Const(at.scale)))
		}
	}
	for _, column := range o.Program.Columns[len(columns):] {
		if !finite(column.Upper) { // It is a multiplier of a hull, and some solvers need bounds.
			column.Upper = 1
		}
		columns = append(columns, b.addVariable(column))
	}
	for _, row := range o.Program.Rows {
		b.Constraints = append(b.Constraints, rowConstraint(row, columns))
	}
	for _, norm := range o.Norms {
		c := norm.constraint()
		c.Expr = c.Expr.Substitute(func(j int) *sdk.Expr { return columns[j] })
		b.Constraints = append(b.Constraints, c)
	}
}

package sdk

import (
	"github.com/dcl-project/dcl/sdk/internal/packed"
	"github.com/dcl-project/dcl/sdk/internal/pb"
)

func encodeSubproblem(s *Subproblem) *pb.Subproblem {
	return &pb.Subproblem{
		Variables:   encodeVariables(s.Variables),
		Objective:   encodeExpr(s.Objective),
		Constraints: each(s.Constraints, encodeConstraint),
		Surrogates: each(s.Surrogates, func(s Surrogate) *pb.Surrogate {
			return &pb.Surrogate{F: encodeFunction(s.F), Inputs: encodeInt(s.Inputs), Output: encodeInt(s.Output)}
		}),
		Sets:  each(s.Sets, encodeSet),
		Start: packed.Bytes(s.Start),
	}
}

func (d *decoder) subproblem(m *pb.Subproblem) *Subproblem {
	return &Subproblem{
		Variables:   d.variables(m.GetVariables()),
		Objective:   d.expr(m.GetObjective()),
		Constraints: each(m.GetConstraints(), d.constraint),
		Surrogates: each(m.GetSurrogates(), func(s *pb.Surrogate) Surrogate {
			return Surrogate{F: d.function(s.GetF()), Inputs: int(s.GetInputs()), Output: int(s.GetOutput())}
		}),
		Sets:  each(m.GetSets(), d.set),
		Start: d.floats(m.GetStart()),
	}
}

func encodeProgram(p *Program) *pb.Program {
	return &pb.Program{
		Columns: encodeVariables(p.Columns), Cost: packed.Bytes(p.Cost), Offset: p.Offset,
		Rows: encodeRows(p.Rows), Nonlinear: each(p.Nonlinear, encodeConstraint), Start: packed.Bytes(p.Start),
	}
}

func (d *decoder) program(m *pb.Program) *Program {
	return &Program{
		Columns: d.variables(m.GetColumns()), Cost: d.floats(m.GetCost()), Offset: m.GetOffset(),
		Rows: d.rows(m.GetRows()), Nonlinear: each(m.GetNonlinear(), d.constraint), Start: d.floats(m.GetStart()),
	}
}

func encodeVariables(variables []Variable) *pb.Variables {
	return &pb.Variables{
		Names:   each(variables, func(v Variable) string { return v.Name }),
		Lower:   packed.Bytes(each(variables, func(v Variable) float64 { return v.Lower })),
		Upper:   packed.Bytes(each(variables, func(v Variable) float64 { return v.Upper })),
		Integer: each(variables, func(v Variable) bool { return v.Integer }),
		Scale:   packed.Bytes(each(variables, func(v Variable) float64 { return v.Scale })),
	}
}

func (d *decoder) variables(m *pb.Variables) []Variable {
	names, integer := m.GetNames(), m.GetInteger()
	lower, upper, scale := d.floats(m.GetLower()), d.floats(m.GetUpper()), d.floats(m.GetScale())
	if !d.parallel("the variables", len(names), len(lower), len(upper), len(integer), len(scale)) {
		return nil
	}
	variables := make([]Variable, len(names))
	for j := range variables {
		variables[j] = Variable{Name: names[j], Lower: lower[j], Upper: upper[j], Integer: integer[j], Scale: scale[j]}
	}
	return variables
}

func encodeConstraint(c Constraint) *pb.Constraint {
	return &pb.Constraint{Name: c.Name, Expr: encodeExpr(c.Expr), Lower: c.Lower, Upper: c.Upper}
}

func (d *decoder) constraint(m *pb.Constraint) Constraint {
	return Constraint{Name: m.GetName(), Expr: d.expr(m.GetExpr()), Lower: m.GetLower(), Upper: m.GetUpper()}
}

func encodeRows(rows []Row) *pb.Rows {
	m := &pb.Rows{
		Names: each(rows, func(r Row) string { return r.Name }),
		Lower: packed.Bytes(each(rows, func(r Row) float64 { return r.Lower })),
		Upper: packed.Bytes(each(rows, func(r Row) float64 { return r.Upper })),
		Sizes: each(rows, func(r Row) int32 { return encodeInt(len(r.Columns)) }),
	}
	var values []float64
	for _, row := range rows {
		m.Columns, values = appendInts(m.Columns, row.Columns), append(values, row.Values...)
	}
	m.Values = packed.Bytes(values)
	return m
}

func (d *decoder) rows(m *pb.Rows) []Row {
	names, lower, upper := m.GetNames(), d.floats(m.GetLower()), d.floats(m.GetUpper())
	columns := split(d, "the rows' columns", decodeInts(m.GetColumns()), m.GetSizes())
	values := split(d, "the rows' values", d.floats(m.GetValues()), m.GetSizes())
	if !d.parallel("the rows", len(names), len(lower), len(upper), len(columns)) {
		return nil
	}
	rows := make([]Row, len(names))
	for i := range rows {
		rows[i] = Row{Name: names[i], Columns: columns[i], Values: values[i], Lower: lower[i], Upper: upper[i]}
	}
	return rows
}

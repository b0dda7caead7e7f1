package main

import (
	"math"
	"slices"

	"github.com/spf13/cobra"

	"github.com/dcl-project/dcl/core/problem"
	"github.com/dcl-project/dcl/internal/fault"
	"github.com/dcl-project/dcl/sdk"
	"github.com/dcl-project/dcl/sdk/conformance"
)

// ownTable returns the rows of --problem for the conformance suite, or nil without that flag.
func ownTable(cmd *cobra.Command) (*conformance.Table, error) {
	from, only := origin{file: stringFlag(cmd, "problem")}, stringFlag(cmd, "outcome")
	if from.file == "" && only != "" {
		return nil, fault.Inputf("--outcome names an outcome of your problem; give its file with --problem")
	} else if from.file == "" {
		return nil, nil
	}
	if err := from.checkFile(); err != nil {
		return nil, err
	}
	p, _, err := from.load(cmd)
	if err != nil {
		return nil, err
	}
	warn(cmd, p.Warnings...)
	rows := p.Measurements()
	table := &conformance.Table{X: rows.X}
	table.X.Data = slices.Clone(rows.X.Data)
	for _, v := range p.Variables {
		table.Inputs = append(table.Inputs, inputColumns(v)...)
		if v.Scale == problem.Log {
			if err := takeLogs(table.X, v.Input, &table.Inputs[v.Input]); err != nil {
				return nil, err
			}
		}
	}
	return table, addOutcomes(table, p, only)
}

func inputColumns(v problem.Variable) []sdk.Column {
	number := sdk.Column{Name: v.Name, Header: v.Column, Type: sdk.ColumnContinuous, Context: v.Context}
	columns := slices.Repeat([]sdk.Column{number}, v.Width())
	for k := range v.Categories {
		columns[k].Type, columns[k].Category = sdk.ColumnCategory, v.Categories[k]
	}
	if v.Type == problem.Integer || len(v.Values) > 0 {
		columns[0].Type = sdk.ColumnDiscrete
	}
	return columns
}

// addOutcomes adds the outcome of the given name, or all of them. A bound counts as missing.
func addOutcomes(table *conformance.Table, p *problem.Problem, only string) error {
	var names []string
	var kept []int
	for j, o := range p.Outcomes {
		if names = append(names, o.Name); only == "" || only == o.Name {
			kept = append(kept, j)
		}
	}
	if len(kept) == 0 {
		return fault.Inputf("the problem learns no outcome %q; %s", only, fault.Suggest(only, names))
	}
	rows := p.Measurements()
	table.Y = sdk.NewMatrix(rows.Y.Rows, len(kept))
	for k, j := range kept {
		for i := range rows.Y.Rows {
			if table.Y.Row(i)[k] = rows.Y.At(i, j); rows.Censored != nil && rows.Censored[i*rows.Y.Cols+j] != 0 {
				table.Y.Row(i)[k] = math.NaN()
			}
		}
		o := p.Outcomes[j]
		c := sdk.Column{Name: o.Name, Header: o.Column, Type: sdk.ColumnContinuous}
		if o.Binary {
			c.Type = sdk.ColumnBinary
		}
		if o.Scale == problem.Log {
			if err := takeLogs(table.Y, k, &c); err != nil {
				return err
			}
		}
		table.Outcomes = append(table.Outcomes, c)
	}
	return nil
}

// takeLogs puts column j on the log scale that a problem file asks for. If it has
// zeros, it is shifted by half its least positive value.
func takeLogs(m sdk.Matrix, j int, c *sdk.Column) error {
	least, zeros := math.MaxFloat64, false
	for i := range m.Rows {
		switch v := m.At(i, j); {
		case v < 0:
			return fault.Inputf("%q holds %v, which has no logarithm; correct it, or remove `scale: log`", c.Header, v)
		case v > 0:
			least = min(least, v)
		case v == 0:
			zeros = true
		}
	}
	if c.Log = true; zeros {
		c.Shift = least / 2
	}
	for i := range m.Rows {
		m.Row(i)[j] = math.Log10(m.At(i, j) + c.Shift)
	}
	return nil
}

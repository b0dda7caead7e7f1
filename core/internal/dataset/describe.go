package dataset

import (
	"github.com/dcl-project/dcl/core/problem"
	"github.com/dcl-project/dcl/sdk"
)

// Describe returns what components are told of the inputs.
func Describe(variables []problem.Variable, transforms Transforms) (columns []sdk.Column) {
	for _, v := range variables {
		to := transforms.At(v.Input)
		c := sdk.Column{Name: v.Name, Header: v.Column, Type: sdk.ColumnContinuous, Context: v.Context, Log: to.Log, Shift: to.Shift}
		if v.Type == problem.Integer || len(v.Values) > 0 {
			c.Type = sdk.ColumnDiscrete
		}
		if v.Type != problem.Categorical {
			columns = append(columns, c)
		}
		for _, category := range v.Categories {
			c.Type, c.Category = sdk.ColumnCategory, category
			columns = append(columns, c)
		}
	}
	return columns
}

func describeOutcome(o problem.Outcome, to Transform) sdk.Column {
	c := sdk.Column{Name: o.Name, Header: o.Column, Type: sdk.ColumnContinuous, Log: to.Log, Shift: to.Shift}
	if o.Binary {
		c.Type = sdk.ColumnBinary
	}
	return c
}

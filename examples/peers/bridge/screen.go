package main

import (
	"context"
	"encoding/json"
	"fmt"
	"os"
	"slices"

	"github.com/dcl-project/dcl/core/problem"
	"github.com/dcl-project/dcl/examples"
)

// A measured is a design with its outcome, and what the problem makes of the two.
type measured struct {
	X         map[string]any `json:"x"`
	Outcome   float64        `json:"outcome"`
	Objective float64        `json:"objective"`
	Holds     bool           `json:"holds"`
}

// screen returns a problem whose truth is a table, the sample that a seed draws, and the truth of every design.
func screen(ctx context.Context, name string) (any, error) {
	var seed uint64
	if err := json.NewDecoder(os.Stdin).Decode(&seed); err != nil {
		return nil, err
	}
	p, truth, err := examples.Load(ctx, name, seed, problem.Options{})
	if err != nil {
		return nil, err
	}
	if truth == nil || truth.Lookup == nil || len(p.Outcomes) != 1 {
		return nil, fmt.Errorf("%s does not have one outcome that is looked up in a table", name)
	}
	list := func(variables []problem.Variable, d problem.Data) (all []measured) {
		for i := range d.X.Rows {
			point := slices.Concat(d.X.Row(i), d.Y.Row(i))
			broken := slices.ContainsFunc(p.Constraints, func(c problem.Constraint) bool {
				value := c.Expr.Eval(point)
				return value < c.Lower || value > c.Upper
			})
			all = append(all, measured{problem.Decode(variables, d.X.Row(i)), d.Y.At(i, 0), p.Objective.Eval(point), !broken})
		}
		return all
	}
	values, constraints := map[string]any{}, []string{}
	var names []string
	for _, v := range truth.Lookup.Variables {
		if names, values[v.Name] = append(names, v.Name), v.Values; v.Type == problem.Categorical {
			values[v.Name] = v.Categories
		}
	}
	for _, c := range p.Constraints {
		constraints = append(constraints, c.Name)
	}
	return map[string]any{
		"variables": names, "values": values, "outcome": p.Outcomes[0].Name,
		"objective": p.Objectives[0].Formula, "maximize": p.Maximize, "constraints": constraints,
		"sample": list(p.Variables, p.Data), "designs": list(truth.Lookup.Variables, problem.Data{X: truth.Lookup.X, Y: truth.Lookup.Y}),
	}, nil
}

package problem_test

import (
	"fmt"
	"log"

	"github.com/dcl-project/dcl/core/problem"
	"github.com/dcl-project/dcl/sdk"
)

func ExampleParse() {
	rows := &problem.Table{
		Columns: []string{"time", "yield"},
		Values:  sdk.MatrixOf([]float64{60, 41}, []float64{300, 72}, []float64{600, 65}),
		Labels:  map[string][]string{"ligand": {"L1", "L3", "L1"}},
	}
	p, _, err := problem.Parse("reaction.yaml", []byte(`
variables: [time, {name: ligand, type: categorical}]
learned: [yield]
minimize: time + 100*(ligand == "L3")
constraints: [yield >= 60]
`), problem.Options{Table: rows})
	if err != nil {
		log.Fatal(err)
	}
	second := p.Data.X.Row(1)
	fmt.Println(p.InputNames())
	fmt.Println(problem.Decode(p.Variables, second), "costs", p.Objective.Eval(second))
	// Output:
	// [time ligand=L1 ligand=L3]
	// map[ligand:L3 time:300] costs 400
}

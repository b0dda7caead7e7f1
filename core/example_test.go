package core_test

import (
	"context"
	"fmt"
	"log"
	"math/rand/v2"

	"github.com/dcl-project/dcl/core"
	"github.com/dcl-project/dcl/core/problem"
	"github.com/dcl-project/dcl/plugins/learner/gp"
	"github.com/dcl-project/dcl/plugins/region/hull"
	"github.com/dcl-project/dcl/plugins/solver/simplex"
	"github.com/dcl-project/dcl/sdk"
)

// The shortest fence around a plot whose area is known only from noisy surveys.
func ExampleSolve() {
	rng := rand.New(rand.NewPCG(1, 1))
	table := &problem.Table{Columns: []string{"width", "depth", "area"}, Values: sdk.NewMatrix(100, 3)}
	for i := range table.Values.Rows {
		width, depth := 20*rng.Float64(), 20*rng.Float64()
		copy(table.Values.Row(i), []float64{width, depth, width*depth + rng.NormFloat64()})
	}
	p, _, err := problem.Parse("fence.yaml", []byte(`
variables: [width, depth]
learned: [area]
minimize: 2*(width + depth)
constraints: [area >= 100]
`), problem.Options{Table: table})
	if err != nil {
		log.Fatal(err)
	}
	settings, _ := core.NewSettings(core.PresetDefault)
	components := core.Components{Learner: gp.New(), Region: hull.New(), Solver: simplex.New(), Auditor: gp.New()}
	result, err := core.Solve(context.Background(), p, components, settings)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s: %.0f m of fence\n", result.Solution.Verdict, result.Solution.Objective)
	// Output: supported: 40 m of fence
}

package bench

import (
	"testing"

	"github.com/dcl-project/dcl/core"
)

func TestTheTruthChoosesAmongExperimentsAndTheBestRow(t *testing.T) {
	in := parsed(t, "{data: '-', variables: x, learned: y, minimize: x, constraints: y >= 4, truth: 2*x}", "x,y\n0,0\n1,2\n3,6\n4,8\n")
	for want, made := range map[float64][]float64{3: {1.5, 3.5}, 2.25: {2.5, 1.9, 2.25}} {
		var suggestions []core.Suggestion
		for _, x := range made {
			suggestions = append(suggestions, core.Suggestion{Evaluation: core.Evaluation{X: map[string]any{"x": x}, Objective: &x}})
		}
		if got := in.scoreExperiments(&core.Result{}, suggestions); float64(got.TrueObjective) != want || got.Holds != 1 {
			t.Errorf("after %v: got %+v, want %v", made, got, want)
		}
	}
}

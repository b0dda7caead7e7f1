package bench

import (
	"github.com/dcl-project/dcl/core"
	"github.com/dcl-project/dcl/core/internal/comparison"
)

// scoreExperiments makes a run's experiments by asking the truth. It records the one
// that is truly best as the answer, unless the table's best row is as good.
func (in *instance) scoreExperiments(run *core.Result, suggestions []core.Suggestion) comparison.Record {
	answer := in.bestRow()
	answer.Stop, answer.Iterations = run.Stop, run.Iterations
	best := in.score(answer, nil)
	for _, s := range suggestions {
		if s.Objective == nil {
			continue
		}
		answer.Solution = &core.Solution{X: s.X, Objective: *s.Objective, Outcomes: s.Outcomes}
		made := in.score(answer, nil)
		better := made.TrueObjective < best.TrueObjective
		if in.Maximize {
			better = made.TrueObjective > best.TrueObjective
		}
		if made.Holds == 1 && (better || best.Holds != 1) {
			best = made
		}
	}
	best.Verdict = string(core.Unchecked)
	return best
}

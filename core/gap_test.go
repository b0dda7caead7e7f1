package core_test

import (
	"context"
	"slices"
	"sync"
	"testing"

	"github.com/dcl-project/dcl/sdk"
)

// A gapRecorder notes the gap of each subproblem of the search.
type gapRecorder struct {
	sdk.Solver
	mu   sync.Mutex
	gaps []float64
}

func (r *gapRecorder) Solve(ctx context.Context, req sdk.SolveRequest) (sdk.Solution, error) {
	if !req.Nearby && len(req.Subproblem.Surrogates) > 0 {
		r.mu.Lock()
		r.gaps = append(r.gaps, req.Gap)
		r.mu.Unlock()
	}
	return r.Solver.Solve(ctx, req)
}

func TestTheGapFollowsTheNoiseAndThePaperHasNone(t *testing.T) {
	gaps := func(settings string, noise float64) (least, most float64) {
		c, s := configure(t, settings)
		recorder := &gapRecorder{Solver: c.Solver}
		c.Solver = recorder
		run(t, parse(t, product, square(1, 60, noise)), c, s)
		return slices.Min(recorder.gaps), slices.Max(recorder.gaps)
	}
	leastQuiet, mostQuiet := gaps("learner=poly", 0.001)
	leastNoisy, _ := gaps("learner=poly", 0.05)
	if _, paper := gaps("preset=paper learner=poly", 0.05); paper != 0 || leastQuiet <= 0 || leastNoisy < 5*mostQuiet {
		t.Errorf("the gaps are %v to %v with little noise, at least %v with 50 times as much, and %v in the paper", leastQuiet, mostQuiet, leastNoisy, paper)
	}
}

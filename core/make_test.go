package core_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/dcl-project/dcl/core"
	"github.com/dcl-project/dcl/core/internal/testproblem"
	"github.com/dcl-project/dcl/core/problem"
	"github.com/dcl-project/dcl/sdk"
)

// sheen is best with three parts. Of two, it is best at a = 0.6 and b = 0.4.
func sheen(x []float64) float64 {
	return 10*x[0] + 6*x[1] + 5*x[2] + 2*x[3] + 20*x[0]*x[1] + 12*x[0]*x[2] + 12*x[1]*x[2] + 60*x[0]*x[1]*x[2]
}

// blends draws mixtures of four parts, of which each row uses at least some.
func blends(seed uint64, least int) *problem.Table {
	rng := rand.New(rand.NewPCG(seed, 5))
	return testproblem.Edit(&problem.Table{Columns: []string{"a", "b", "c", "d", "y"}, Values: sdk.NewMatrix(90, 5)}, func(i int, row []float64) {
		total := 0.0
		for _, j := range rng.Perm(4)[:min(least+i%3/2, 4)] {
			row[j] = 0.05 + rng.Float64()
			total += row[j]
		}
		for j := range 4 {
			row[j] /= total
		}
		row[4] = sheen(row) + 0.02*rng.NormFloat64()
	})
}

func recipe(t *testing.T, r *core.Result) (x []float64) {
	t.Helper()
	answer(t, r)
	for _, name := range []string{"a", "b", "c", "d"} {
		x = append(x, r.Solution.X[name].(float64))
	}
	return x
}

const sparse = `
variables: [a, b, c, d]
learned: [y]
minimize: 3*a + b + c + d
constraints:
  - y >= 12
  - a + b + c + d == 1
  - nonzero(a, b, c, d) <= 2
`

func TestASparseRecipeIsExactAndNearlyTheBest(t *testing.T) {
	t.Parallel()
	best := math.Inf(1)
	for k := range 16 * 1001 {
		x, share := make([]float64, 4), float64(k/16)/1000
		x[k%4] += share
		if x[k/4%4] += 1 - share; sheen(x) >= 12 {
			best = min(best, 1+2*x[0])
		}
	}
	for flags, slack := range map[string]float64{"starts=2": 0.04, "learner=cart starts=2": 0.15, "learner=poly region=lpball starts=1": 0.08, "preset=paper learner=poly": 0.15} {
		r := solve(t, sparse, blends(1, 2), flags+" max-iter=4")
		x := recipe(t, r)
		if parts := slices.DeleteFunc(slices.Clone(x), func(v float64) bool { return v == 0 }); len(parts) != 2 {
			t.Errorf("%s: the recipe is %v", flags, x)
		}
		least, rounding := best-0.002, 3e-16
		if r.Solution.Verdict != core.Supported { // The paper has no margin, and rounds nothing.
			least, rounding = best-slack, 1e-8
		}
		within(t, flags+": the sum", x[0]+x[1]+x[2]+x[3], 1-rounding, 1+rounding)
		within(t, flags+": the objective", r.Solution.Objective, least, best+slack)
	}
}

func TestRowsOfThreePartsSupportNoRecipeOfTwo(t *testing.T) {
	t.Parallel()
	r := solve(t, sparse, blends(1, 3), "learner=poly starts=1")
	if contains(t, r.Diagnosis, `"nonzero(a, b, c, d) <= 2"`, "every row uses at least 3 of a, b, c, d"); r.Solution != nil {
		t.Errorf("got %+v", r.Solution)
	}
}

func TestAnswersAreMultiplesOfTheirSteps(t *testing.T) {
	t.Parallel()
	// The cheapest multiples with a·b ≥ 0.22 are 0.5 and 0.45, where a·b is 0.225.
	const text = "{variables: [{name: a, step: 0.1}, {name: b, step: 0.05}], learned: [y], minimize: a + 1.1*b, constraints: [y >= 0.22]}"
	for _, flags := range []string{"starts=1", "starts=1 enumerate=0", "preset=paper learner=poly"} {
		if a, b := answer(t, solve(t, text, square(1, 120, 0.001), flags)); a != 0.5 || b != 0.45 {
			t.Errorf("%s: the answer is %v and %v", flags, a, b)
		}
	}
}

func TestBacktrackingMovesFromStepToStep(t *testing.T) {
	t.Parallel()
	const text = "{variables: [{name: a, step: 0.001}, {name: b, step: 0.001}], learned: [y], minimize: a + b, constraints: [y >= 0.25]}"
	c, s := configure(t, "starts=1 max-iter=1")
	c.Learner, c.Auditor = always(0.1, 0.001), always(0, 0.001)
	r := run(t, parse(t, text, square(1, 100, 0)), c, s)
	a, b := answer(t, r)
	if within(t, "a·b", a*b, 0.25, 0.256); r.Solution.Source != "backtrack" || a != math.Round(1000*a)/1000 || b != math.Round(1000*b)/1000 {
		t.Errorf("got %+v", r.Solution)
	}
}

func TestRoundingLeavesNoSlackWhereNoAuditFollows(t *testing.T) {
	t.Parallel()
	for seed := range uint64(5) {
		a, b := answer(t, solve(t, product, square(seed, 80, 0.01), "learner=poly confidence=0 starts=1 max-iter=1"))
		if a != math.Round(1e6*a)/1e6 || b != math.Round(1e6*b)/1e6 {
			t.Errorf("seed %d: %v and %v have more than six digits", seed, a, b)
		}
	}
}

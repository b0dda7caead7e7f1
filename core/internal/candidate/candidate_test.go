package candidate_test

import (
	"errors"
	"math/rand/v2"
	"testing"

	"github.com/dcl-project/dcl/core/internal/audit"
	"github.com/dcl-project/dcl/core/internal/candidate"
	"github.com/dcl-project/dcl/core/internal/constraint"
	"github.com/dcl-project/dcl/core/internal/dataset"
	"github.com/dcl-project/dcl/core/internal/multistart"
	"github.com/dcl-project/dcl/core/internal/subproblem"
	"github.com/dcl-project/dcl/core/internal/surrogate"
	tp "github.com/dcl-project/dcl/core/internal/testproblem"
	"github.com/dcl-project/dcl/sdk"
)

// judge audits with the true function, and a spread of 0.001.
func judge(t *testing.T) candidate.Judge {
	t.Helper()
	table, goals := tp.Load(t, tp.Product, tp.Square(1, 100, 0))
	rules := surrogate.Training{Unit: surrogate.Standardized, Margin: surrogate.Quantile{}}
	trainer := &surrogate.Trainer{Table: table, Learner: tp.Bind(tp.Always(0, 0.001)), Rules: rules, Risk: goals.Risk}
	auditor := audit.New(trainer, audit.Rules{Rows: 100}, func() *rand.Rand { return rand.New(rand.NewPCG(1, 1)) })
	return candidate.Judge{Domain: subproblem.Domain{Table: table, Goals: goals}, Auditor: auditor}
}

func TestAcceptanceRulesOnAnOptimisticModel(t *testing.T) {
	for _, test := range []struct {
		rule         candidate.Acceptance
		verdict      constraint.Verdict
		truth, added float64
	}{
		{candidate.Trusting{}, constraint.Unchecked, 0.16, 0},
		{candidate.Auditing{}, constraint.Violated, 0.16, 0.1},
		{candidate.Auditing{BacktrackRows: 100}, constraint.Supported, 0.25, 0.1},
	} {
		j := judge(t)
		model := &surrogate.Model{Table: j.Domain.Table, Model: tp.Biased(1, 0.1, 0), Sample: dataset.Sample{Rows: j.Domain.Table.Survey}}
		relaxation := subproblem.Relaxation{Start: []float64{0.4, 0.4}, Models: []*surrogate.Model{model}, Added: make([][2]float64, 1)}
		trial := candidate.Trial(j.Domain, candidate.Step{Relaxation: relaxation, Subproblem: &j.Domain.Relax(relaxation).Subproblem, Solution: sdk.Solution{X: relaxation.Start}})
		next := tp.Must(test.rule.Next(t.Context(), j, trial, candidate.History{Added: relaxation.Added})).Point
		if next.Verdict != test.verdict {
			t.Errorf("%#v: the verdict is %s, want %s", test.rule, next.Verdict, test.verdict)
		}
		tp.Within(t, "a·b", next.X[0]*next.X[1], test.truth, test.truth+0.003)
		tp.Within(t, "the margin added below", relaxation.Added[0][0], test.added, test.added+0.003)
	}
}

func TestRowsCompeteOnlyWhileTheyWouldWin(t *testing.T) {
	for a, want := range map[float64]candidate.Source{0.503: candidate.Start, 0.9: candidate.Row} {
		j := judge(t)
		var pool candidate.Pool
		err := errors.Join(j.Consider(t.Context(), &pool, candidate.Start, constraint.Point{X: []float64{a, a}}),
			j.ConsiderRows(t.Context(), &pool, multistart.Rank(j.Domain.Table, j.Domain.Goals)))
		if best := pool.Best(); err != nil || best.Source != want || !best.Point.Accepted() || len(pool) > 2 {
			t.Errorf("from %v, the best of %d is %+v: %v", a, len(pool), best, err)
		}
	}
}

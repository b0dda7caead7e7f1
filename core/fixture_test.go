package core_test

import (
	"context"
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/dcl-project/dcl/core"
	"github.com/dcl-project/dcl/core/problem"
	"github.com/dcl-project/dcl/plugins/learner/cart"
	"github.com/dcl-project/dcl/plugins/learner/gp"
	"github.com/dcl-project/dcl/plugins/learner/poly"
	"github.com/dcl-project/dcl/plugins/region/hull"
	"github.com/dcl-project/dcl/plugins/region/lpball"
	"github.com/dcl-project/dcl/plugins/region/weighted"
	"github.com/dcl-project/dcl/plugins/solver/simplex"
	"github.com/dcl-project/dcl/sdk"
)

// product is the problem of most tests. With y = a·b its optimum is 1, at (½, ½).
const product = `
variables: [a, b]
learned: [y]
minimize: a + b
constraints: [y >= 0.25]
`

// square draws rows from the unit square, with the outcomes y = a·b and z = a − b.
func square(seed uint64, rows int, noise float64) *problem.Table {
	rng := rand.New(rand.NewPCG(seed, 0))
	table := &problem.Table{Columns: []string{"a", "b", "y", "z"}, Values: sdk.NewMatrix(rows, 4)}
	for i := range rows {
		a, b := rng.Float64(), rng.Float64()
		copy(table.Values.Row(i), []float64{a, b, a*b + noise*rng.NormFloat64(), a - b + noise*rng.NormFloat64()})
	}
	return table
}

func parse(t *testing.T, text string, table *problem.Table) *problem.Problem {
	t.Helper()
	p, _, err := problem.Parse("test.yaml", []byte(text), problem.Options{Table: table})
	if err != nil {
		t.Fatal(err)
	}
	return p
}

// configure reads flags such as "preset=paper max-iter=3"; a preset comes first.
func configure(t *testing.T, flags string) (core.Components, core.Settings) {
	t.Helper()
	s, _ := core.NewSettings("")
	for flag := range strings.FieldsSeq(flags) {
		var err error
		if name, value, _ := strings.Cut(flag, "="); name == "preset" {
			s, err = core.NewSettings(value)
		} else {
			err = s.Set(name, value)
		}
		if err != nil {
			t.Fatal(err)
		}
	}
	learners := map[string]sdk.Learner{"gp": gp.New(), "poly": poly.New(), "cart": cart.New()}
	regions := map[string]sdk.Region{"hull": hull.New(), "lpball": lpball.New(), "weighted": weighted.New()}
	return core.Components{Learner: learners[s.Learner], Region: regions[s.Region], Solver: simplex.New(), Auditor: learners[s.Auditor]}, s
}

func run(t *testing.T, p *problem.Problem, c core.Components, s core.Settings) *core.Result {
	t.Helper()
	result, err := core.Solve(t.Context(), p, c, s)
	if err != nil {
		t.Fatal(err)
	}
	return result
}

func solve(t *testing.T, text string, table *problem.Table, flags string) *core.Result {
	t.Helper()
	c, s := configure(t, flags)
	return run(t, parse(t, text, table), c, s)
}

// answer returns a and b of a result that must have an answer.
func answer(t *testing.T, r *core.Result) (a, b float64) {
	t.Helper()
	if !r.Answered() {
		t.Fatalf("no answer: %s, %v, %+v", r.Stop, r.Diagnosis, r.Solution)
	}
	return r.Solution.X["a"].(float64), r.Solution.X["b"].(float64)
}

func within(t *testing.T, name string, got, least, most float64) {
	t.Helper()
	if !(least <= got && got <= most) {
		t.Errorf("%s is %v, want %v to %v", name, got, least, most)
	}
}

func contains(t *testing.T, got any, wants ...string) {
	t.Helper()
	for _, want := range wants {
		if !strings.Contains(fmt.Sprint(got), want) {
			t.Errorf("%q lacks %q", fmt.Sprint(got), want)
		}
	}
}

// A learnerFunc is a learner with degrees 1 to 5.
type learnerFunc func(sdk.FitRequest) ([]sdk.Model, error)

func (learnerFunc) Info() sdk.Info {
	return sdk.Info{Kind: sdk.KindLearner, Name: "custom", Degree: sdk.Degree{Min: 1, Max: 5}}
}

func (f learnerFunc) Fit(_ context.Context, req sdk.FitRequest) ([]sdk.Model, error) { return f(req) }

// biased is the true y = a·b plus a bias, with a spread if that is positive.
func biased(degree int, bias, spread float64) sdk.Model {
	model := sdk.Model{Degree: degree, Mean: sdk.Add(sdk.Mul(sdk.Var(0), sdk.Var(1)), sdk.Const(bias))}
	if spread > 0 {
		model.Spread = sdk.Const(spread)
	}
	return model
}

func always(bias, spread float64) learnerFunc {
	return func(req sdk.FitRequest) ([]sdk.Model, error) {
		return []sdk.Model{biased(req.MinDegree, bias, spread)}, nil
	}
}

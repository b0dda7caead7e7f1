package subproblem_test

import (
	"fmt"
	"testing"

	"github.com/dcl-project/dcl/core/internal/component"
	"github.com/dcl-project/dcl/core/internal/dataset"
	"github.com/dcl-project/dcl/core/internal/subproblem"
	"github.com/dcl-project/dcl/core/internal/surrogate"
	tp "github.com/dcl-project/dcl/core/internal/testproblem"
	"github.com/dcl-project/dcl/plugins/solver/simplex"
	"github.com/dcl-project/dcl/sdk"
)

func solver(t *testing.T, text string) *subproblem.Solver {
	t.Helper()
	table, goals := tp.Load(t, text, tp.Square(1, 100, 0))
	return &subproblem.Solver{Domain: subproblem.Domain{Table: table, Goals: goals}, Component: tp.Must(component.Bind("solver", simplex.New(), nil))}
}

func TestMarginsMoveTheOptimumAsTheFormulaSays(t *testing.T) {
	s := solver(t, tp.Product)
	model := &surrogate.Model{Table: s.Domain.Table, Model: tp.Biased(1, 0, 0.02), Sample: dataset.Sample{Rows: s.Domain.Table.Survey}, Margin: surrogate.Margin{Factor: 3}}
	// The least a + b with a·b ≥ c is 2√c. With margins, c = 0.25 + 3·0.02 + 0.05.
	for want, added := range map[float64][][2]float64{1: nil, 1.2: {{0.05, 9}}} {
		relaxation := subproblem.Relaxation{Start: []float64{0.9, 0.8}, Models: []*surrogate.Model{model}, Added: added}
		x := tp.Must(s.Solve(t.Context(), s.Domain.Relax(relaxation), 1)).X[:2]
		estimates, _ := relaxation.Estimates(x)
		tp.Within(t, "a + b", x[0]+x[1], want-1e-4, want+1e-4)
		tp.Within(t, "the interval's lower end", estimates[0].Lower, 0.25-1e-5, 0.25+1e-5)
	}
}

func TestDesignAndAllows(t *testing.T) {
	d := solver(t, "{variables: [{name: a, values: [0.2, 0.6]}, {name: b, min: 0, max: 1}], learned: [y], minimize: a, constraints: [b <= 2*a]}").Domain
	tp.Contains(t, d.Design([]float64{0.5, 1.001, 7}), "[0.6 1]")
	for x, want := range map[[2]float64]bool{{0.6, 1}: true, {0.2, 0.5}: false, {0.5, 0.5}: false} {
		if d.Allows(x[:]) != want {
			t.Errorf("Allows(%v) is not %v", x, want)
		}
	}
}

func TestAConflictNamesOnlyItsMembers(t *testing.T) {
	const text = "{variables: [a, b], learned: [y], minimize: a, constraints: [a >= 0.4, b <= 0.9, b >= %v, a + b <= 0.8]}"
	conflict, status, err := solver(t, fmt.Sprintf(text, 0.5)).Conflict(t.Context())
	tp.Contains(t, conflict, `meets "a >= 0.4" (test.yaml:1) together with "b >= 0.5" (test.yaml:1) together with "a + b <= 0.8"`)
	if err != nil || status != sdk.StatusInfeasible {
		t.Errorf("the status is %s: %v", status, err)
	}
	if conflict, _, err := solver(t, fmt.Sprintf(text, 0.3)).Conflict(t.Context()); conflict != "" || err != nil {
		t.Errorf("a feasible problem has the conflict %q: %v", conflict, err)
	}
}

func TestANegativeSpreadGivesNoRoom(t *testing.T) {
	s := solver(t, tp.Product)
	model := &surrogate.Model{Table: s.Domain.Table, Model: tp.Biased(1, 0, 0), Sample: dataset.Sample{Rows: s.Domain.Table.Survey}, Margin: surrogate.Margin{Factor: 3}}
	model.Spread = sdk.Mul(sdk.Const(0.1), sdk.Sub(sdk.Var(0), sdk.Const(0.8)))
	sub := s.Domain.Relax(subproblem.Relaxation{Start: []float64{0.9, 0.8}, Models: []*surrogate.Model{model}, Added: make([][2]float64, 1)})
	x := tp.Must(s.Solve(t.Context(), sub, 1)).X
	tp.Within(t, "a + b", x[0]+x[1], 1-1e-4, 1+1e-4)
}

package subproblem_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/dcl-project/dcl/core/internal/component"
	"github.com/dcl-project/dcl/core/internal/constraint"
	"github.com/dcl-project/dcl/core/internal/dataset"
	"github.com/dcl-project/dcl/core/internal/subproblem"
	"github.com/dcl-project/dcl/core/internal/surrogate"
	tp "github.com/dcl-project/dcl/core/internal/testproblem"
	"github.com/dcl-project/dcl/core/problem"
	"github.com/dcl-project/dcl/plugins/solver/simplex"
	"github.com/dcl-project/dcl/sdk"
)

// cube returns a solver on 60 rows of a, b and c between 0 and 1, with a on the given scale.
func cube(t *testing.T, text string, scale dataset.Transform, edit func(i int, row []float64)) *subproblem.Solver {
	t.Helper()
	rng := rand.New(rand.NewPCG(1, 2))
	table := tp.Edit(&problem.Table{Columns: []string{"a", "b", "c", "y"}, Values: sdk.NewMatrix(60, 4)}, func(i int, row []float64) {
		if copy(row, []float64{rng.Float64(), rng.Float64(), rng.Float64(), rng.Float64()}); edit != nil {
			edit(i, row)
		}
	})
	rows := dataset.AsGiven(tp.Parse(t, "learned: [y]\n"+text, table))
	if rows.Examined = true; scale.Log {
		rows.Transforms = dataset.Transforms{scale, {}, {}}
	}
	data := tp.Must(dataset.New(rows, true))
	goals := tp.Must(constraint.New(data.Problem, data.Points(data.Survey), 0.95, 1))
	return &subproblem.Solver{Domain: subproblem.Domain{Table: data, Goals: goals}, Component: tp.Must(component.Bind("solver", simplex.New(), nil))}
}

func modelOf(s *subproblem.Solver, mean sdk.Function) []*surrogate.Model {
	return []*surrogate.Model{{Table: s.Domain.Table, Model: sdk.Model{Mean: mean}, Sample: dataset.Sample{Rows: s.Domain.Table.Survey}}}
}

// optimum solves one subproblem without a region, and returns its rounded design.
func optimum(t *testing.T, s *subproblem.Solver, mean sdk.Function) []float64 {
	t.Helper()
	models := modelOf(s, mean)
	solution := tp.Must(s.Solve(t.Context(), s.Domain.Relax(subproblem.Relaxation{Start: []float64{0.5, 0.5, 0.5}, Models: models}), 1))
	if solution.X == nil {
		t.Fatalf("the subproblem is %s", solution.Status)
	}
	x := s.Domain.Round(s.Domain.Design(solution.X), models, nil)
	if !s.Domain.Allows(x) {
		t.Errorf("%v is not allowed", x)
	}
	return x
}

func used(values ...float64) float64 {
	return float64(len(slices.DeleteFunc(values, func(v float64) bool { return v == 0 })))
}

// randomTree returns a full tree of depth four.
func randomTree(rng *rand.Rand, threshold func() float64) *sdk.Ensemble {
	tree := make(sdk.Tree, 31)
	for i := range tree {
		if tree[i].Value = rng.Float64(); 2*i+2 < len(tree) {
			tree[i] = sdk.TreeNode{Input: rng.IntN(3), Threshold: threshold(), Left: 2*i + 1, Right: 2*i + 2}
		}
	}
	return &sdk.Ensemble{Trees: []sdk.Tree{tree}}
}

var shifted = dataset.Transform{Log: true, Shift: 0.005, Least: 1e-5}

func TestStepsAndCountsAgainstBruteForce(t *testing.T) {
	const variables = "variables: [{name: a, step: 0.1, min: 0, max: 1}, {name: b, step: 0.05, min: -1, max: 1}, {name: c, values: [0, 0.2, 0.5]}]\n"
	// Each goal is written again, as a cost and whether the constraints hold. Some splits lie on a step.
	for text, cost := range map[string]func(a, b, c, y float64) (float64, bool){
		"minimize: y + 0.1*a - 0.1*b": func(a, b, _, y float64) (float64, bool) { return y + 0.1*a - 0.1*b, true },
		"minimize: y - a + b - c\nconstraints:\n- nonzero(a, b, c) <= 1": func(a, b, c, y float64) (float64, bool) {
			return y - a + b - c, used(a, b, c) <= 1
		},
		"minimize: y + a + abs(b) + c\nconstraints:\n- nonzero(a, b, c) >= 2\n- a >= 0.3*nonzero(a)": func(a, b, c, y float64) (float64, bool) {
			return y + a + math.Abs(b) + c, used(a, b, c) >= 2 && (a == 0 || a >= 0.3)
		},
		"minimize: y + 0.2*nonzero(a, b) + 0.1*nonzero(c)\nconstraints: [a + b + c == 0.7]": func(a, b, c, y float64) (float64, bool) {
			return y + 0.2*used(a, b) + 0.1*used(c), math.Abs(a+b+c-0.7) < 1e-9
		},
	} {
		for seed := range uint64(12) {
			rng, scale := rand.New(rand.NewPCG(seed, 3)), []dataset.Transform{{}, {}, shifted}[seed%3]
			s := cube(t, variables+text, scale, nil)
			if seed%2 == 1 {
				s.Finite = s.Domain.Finite(11 * 41 * 3)
			}
			tree, want := randomTree(rng, func() float64 { return float64(rng.IntN(30)-10) / 20 }), math.Inf(1)
			at := func(x []float64) (float64, bool) {
				return cost(x[0], x[1], x[2], tree.Eval(s.Domain.Table.Transforms.To(x)))
			}
			var best [][]float64
			for k := range 11 * 41 * 3 {
				x := []float64{float64(k%11) / 10, float64(k/11%41-20) / 20, []float64{0, 0.2, 0.5}[k/11/41]}
				value, allowed := at(x)
				if k%17 == 0 && allowed != s.Domain.Allows(x) {
					t.Fatalf("%s: Allows(%v) is not %v", text, x, allowed)
				}
				if allowed && value < want-1e-9 {
					want, best = value, nil
				}
				if allowed && value < want+1e-9 {
					best = append(best, x)
				}
			}
			if x := optimum(t, s, tree); !slices.ContainsFunc(best, func(b []float64) bool { return slices.Equal(b, x) }) {
				got, _ := at(x)
				t.Errorf("%s, seed %d: %v costs %v, but %v costs %v", text, seed, x, got, best[0], want)
			}
		}
	}
}

func TestContinuousAmountsAreZeroOrReallyUsed(t *testing.T) {
	const variables = "variables: [{name: a, min: 0, max: 1}, {name: b, min: -1, max: 1}, {name: c, min: 0, max: 1}]\n"
	for text, want := range map[string]string{
		"minimize: a + 2*b + 3*c\nconstraints:\n- a + b + c == 1\n- nonzero(a, b, c) <= 1":                                 "[1 0 0]",
		"minimize: 2*a + 3*b + c\nconstraints:\n- a + b + c == 1\n- nonzero(a, b, c) <= 2\n- -0.25 <= b <= 1\n- c <= 0.75": "[0.25 0 0.75]",
		"minimize: a + 9*abs(b) + 2*c\nconstraints:\n- a + c >= 0.1\n- a >= 0.3*nonzero(a)":                                "[0 0 0.1]",
		"minimize: a + 9*abs(b) + 2*c\nconstraints:\n- a + c >= 0.2\n- a >= 0.3*nonzero(a)":                                "[0.3 0 0]",
		"minimize: 5*nonzero(a) - 4*a + b + nonzero(b)/2 + c":                                                              "[0 -1 0]",
		"minimize: 5*nonzero(a) - 6*a + b + 2*nonzero(b) + c":                                                              "[1 0 0]",
	} {
		for _, scale := range []dataset.Transform{{}, shifted} {
			if got := fmt.Sprint(optimum(t, cube(t, variables+text, scale, nil), sdk.Const(0))); got != want {
				t.Errorf("%s, with %+v: got %s, want %s", text, scale, got, want)
			}
		}
	}
	s := cube(t, variables+"maximize: c\nconstraints:\n- a + b + c == 1\n- b >= 0\n- nonzero(a, b) >= 1", dataset.Transform{}, nil)
	x := optimum(t, s, sdk.Const(0))
	tp.Within(t, "the least amount in use", x[0]+x[1], 9e-4, 1e-3)
	tp.Within(t, "the sum", x[0]+x[1]+x[2], 1-3e-16, 1+3e-16)
	if !s.Domain.Allows([]float64{1e-300, 0, 1}) || s.Domain.Allows([]float64{0, 0, 1}) {
		t.Error("a given design is not counted exactly")
	}
	tp.Contains(t, s.Domain.Design([]float64{2e-5, 0.25, 0.74998}), "[0 0.25", " 0.7")
	x = s.Domain.Design([]float64{2e-5, 0.25, 0.74998})
	tp.Within(t, "the sum without a solver's dust", x[0]+x[1]+x[2], 1-3e-16, 1+3e-16)
}

func TestAStepWithManyValuesIsOneInteger(t *testing.T) {
	for step, want := range map[float64]string{1e-4: "[0.3334 0 0]", 1e-8: "[0.33333333 0 0]"} {
		s := cube(t, fmt.Sprintf("variables: [{name: a, step: %v, min: 0}, {name: b, min: 0}, {name: c, min: 0}]\nminimize: a + b + c\nconstraints: [3*a >= 1]", step), dataset.Transform{}, nil)
		tp.Contains(t, optimum(t, s, sdk.Const(0)), want)
		tp.Within(t, "the variables", float64(len(s.Domain.Relax(subproblem.Relaxation{Start: make([]float64, 3), Models: modelOf(s, sdk.Const(0))}).Variables)), 4, 5)
	}
}

func TestAStepIsDiscreteOnlyWhereTheRowsSampleIt(t *testing.T) {
	const text = "variables: [{name: a, step: 0.1}, {name: b, step: 0.01}, {name: c, step: 0.1}]\nminimize: a"
	s := cube(t, text, dataset.Transform{}, func(i int, row []float64) { row[0], row[1] = float64(i%5)*0.1, float64(i%3)/2 })
	for j, want := range []sdk.ColumnType{sdk.ColumnDiscrete, sdk.ColumnContinuous, sdk.ColumnContinuous} {
		if got := s.Domain.Table.InputColumns[j].Type; got != want {
			t.Errorf("input %d is %s, want %s", j, got, want)
		}
	}
}

func TestAConflictSaysThatNoRowIsSparseEnough(t *testing.T) {
	for _, test := range [][3]string{
		{"a, b, c", "nonzero(a, b, c) <= 2", "every row uses at least 3 of a, b, c"},
		{"{name: a, min: 0}, b, c", "nonzero(a) == 0", "every row uses a, so"},
		{"{name: a, min: 0, step: 0.2}, {name: b, min: 0, step: 0.2}, {name: c, step: 0.2}", "nonzero(a, b) <= 1", "at least 2 of a, b"},
	} {
		s := cube(t, fmt.Sprintf("variables: [%s]\nminimize: a\nconstraints:\n- b <= 5\n- %s", test[0], test[1]), dataset.Transform{}, nil)
		s.Finite = s.Domain.Finite(1000)
		conflict, _, err := s.Conflict(t.Context())
		if tp.Contains(t, conflict, fmt.Sprintf("meets %q (test.yaml:6);", test[1]), test[2]); err != nil {
			t.Error(err)
		}
	}
}

func digitsOf(v float64) int {
	mantissa, _, _ := strings.Cut(strconv.FormatFloat(math.Abs(v), 'e', -1, 64), "e")
	return len(strings.Replace(mantissa, ".", "", 1))
}

func TestRoundingKeepsLeavesAndConstraints(t *testing.T) {
	crossed := 0
	for text, holds := range map[string]func(a, b, c float64) bool{
		"[]":                                   func(_, _, _ float64) bool { return true },
		"[a + b + c == 1]":                     func(a, b, c float64) bool { return math.Abs(a+b+c-1) < 1e-15 },
		"[a + b + c == 1.2, a == 2*b]":         func(a, b, c float64) bool { return math.Abs(a+b+c-1.2) < 3e-15 && math.Abs(a-2*b) < 3e-15 },
		"[3*a + 7*b >= 4.1, 7*b - 3*c <= 1.7]": func(a, b, c float64) bool { return 3*a+7*b >= 4.1-1e-14 && 7*b-3*c <= 1.7+1e-14 },
		"[b == 0.45*a + 0.1]":                  func(a, b, _ float64) bool { return math.Abs(b-0.45*a-0.1) < 1e-15 },
		"[a*b >= 0.2]":                         func(a, b, _ float64) bool { return a*b >= 0.2-1e-15 },
	} {
		short := 0
		const seeds = 30
		for seed := range uint64(seeds) {
			rng := rand.New(rand.NewPCG(seed, 4))
			s := cube(t, "variables: [a, b, c]\nminimize: 5*y + a + 0.7*b + 0.3*c\nconstraints: "+text, dataset.Transform{}, nil)
			var mean sdk.Function = randomTree(rng, rng.Float64)
			if seed%2 == 1 {
				mean = &sdk.Composite{Inner: []sdk.Function{sdk.Sqrt(sdk.Var(0)), sdk.Mul(sdk.Const(0.9), sdk.Var(1)), sdk.Var(2)}, Outer: mean}
			}
			models := modelOf(s, mean)
			raw := s.Domain.Design(tp.Must(s.Solve(t.Context(), s.Domain.Relax(subproblem.Relaxation{Start: []float64{0.5, 0.5, 0.5}, Models: models}), 1)).X)
			x, plain := s.Domain.Round(raw, models, nil), make([]float64, 3)
			for j, v := range raw {
				plain[j] = tp.Must(strconv.ParseFloat(fmt.Sprintf("%.6g", v), 64))
				tp.Within(t, "the move", x[j]-v, -2e-5, 2e-5)
			}
			if mean.Eval(x) != mean.Eval(raw) || !s.Domain.Allows(x) || !holds(x[0], x[1], x[2]) || max(digitsOf(x[0]), digitsOf(x[1]), digitsOf(x[2])) > 11 {
				t.Errorf("%s, seed %d: %v became %v", text, seed, raw, x)
			}
			if max(digitsOf(x[0]), digitsOf(x[1]), digitsOf(x[2])) <= 9 {
				short++
			}
			if mean.Eval(plain) != mean.Eval(raw) {
				crossed++
			}
		}
		// An equality passes on the decimals of a small part, and adds those of a coefficient.
		tp.Within(t, text+": the share of designs with at most nine digits", float64(short)/seeds, 0.9, 1)
	}
	if crossed == 0 {
		t.Error("plain rounding crosses no split either")
	}
}
